"""The values to vary and the ranges to spread, typed or from Python, checked before any work."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from seitphr_tui.errors import InputError, quoted
from seitphr_tui.scenario.keys import KEYS, flatten, parse_value
from seitphr_tui.studies.design import (
    MAX_RUNS,
    SEED_KEY,
    Design,
    Draws,
    Grid,
    ScenarioSource,
    Spread,
    whole_number,
)
from seitphr_tui.studies.study import Study

Assignment = tuple[str, Any]  # a key, and its values or the text typed after KEY=

_NOT_SPREAD = {
    SEED_KEY: "each run draws its own. Use --seed",
    "control.weeks": "the runs must be equally long to be set side by side. Use --weeks",
}
_MAX_SEED = 2**63 - 1
_MOST_RUNS_TRIED = 500  # few enough to refuse at once
_QUOTED = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'""")


def sweep_of(source: ScenarioSource, assignments: Sequence[Assignment]) -> Study:
    """Raises unless the keys exist and some point of the grid is a valid scenario."""
    if not assignments:
        raise InputError("--vary names no key. Give at least one, with its values.")
    vary = [(key, _values(key, given)) for key, given in assignments]
    keys = [{name for v in values for name in _keys("--vary", key, v)} for key, values in vary]
    _refuse_repeats("--vary", [name for names in keys for name in names], source)
    grid = Grid(dict(vary))
    if grid.runs > MAX_RUNS:
        raise InputError(
            f"The grid has {grid.runs:,} points, past the limit of {MAX_RUNS:,}. "
            "Vary fewer keys, or give fewer values."
        )
    return _study(source, grid)


def ensemble_of(
    source: ScenarioSource, assignments: Sequence[Assignment], runs: Any, seed: Any
) -> Study:
    """Raises unless every range lies within its key's limits."""
    runs = whole_number("--runs", runs, 1, MAX_RUNS)
    seed = whole_number("--seed", seed, 0, _MAX_SEED)
    draws = Draws(runs, seed, {key: _spread(key, typed) for key, typed in assignments})
    _refuse_repeats("--spread", [key for key, _ in assignments], source)
    if SEED_KEY in source.overrides:
        raise InputError(f"{SEED_KEY} cannot be set for an ensemble: {_NOT_SPREAD[SEED_KEY]}.")
    study = _study(source, draws)
    noisy = study.scenario.world.report_noise and study.scenario.control.feedback == "reports"
    if not (draws.spread or noisy):
        raise InputError(
            "With no --spread, and no noisy reports for the controller to read, every run "
            "would be the same. Add one, such as --spread world.transmission=0.9:1.1."
        )
    return study


def split_values(typed: str) -> list[str]:
    """Split at the commas that lie outside brackets and quotes."""
    pieces, start, depth, at = [], 0, 0, 0
    while at < len(typed):
        character = typed[at]
        # Inside a bare word, such as d'Ivoire, a quote is only a letter.
        if character in "\"'" and (depth or not typed[start:at].strip()):
            at = match.end() - 1 if (match := _QUOTED.match(typed, at)) else at
        elif character in "[{":
            depth += 1
        elif character in "]}":
            depth = max(depth - 1, 0)
        elif character == "," and depth == 0:
            pieces.append(typed[start:at].strip())
            start = at + 1
        at += 1
    return [*pieces, typed[start:].strip()]


def _values(key: str, given: Any) -> list[Any]:
    values = _typed_values(key, given) if isinstance(given, str) else _listed_values(key, given)
    if (repeat := _first_repeat(json.dumps(value) for value in values)) is not None:
        raise InputError(
            f"--vary {key} lists {quoted(json.loads(repeat))} twice. Give each value once."
        )
    return values


def _listed_values(key: str, given: Any) -> list[Any]:
    with suppress(TypeError):  # it cannot be gone through
        if not isinstance(given, Mapping) and (values := list(islice(given, MAX_RUNS + 1))):
            if len(values) > MAX_RUNS:
                raise InputError(f"--vary {key} is past the limit of {MAX_RUNS:,} values.")
            return [_plain(value, str(value)) for value in values]
    raise InputError(f"--vary {key} is {quoted(given)}. Give a list of one or more values.")


def _typed_values(key: str, typed: str) -> list[Any]:
    given = f"--vary {quoted(f'{key}={typed}')}"
    pieces = split_values(typed)
    if not all(pieces):
        raise InputError(f"{given} has an empty value. List values between commas: 5000,10000.")
    if any(re.fullmatch(r"0\d\d", piece) for piece in pieces[1:]):
        raise InputError(
            f"{given} seems to have commas inside its numbers, but commas part the values. "
            "Write 10000 or 10_000."
        )
    pieces = [piece.encode(errors="backslashreplace").decode() for piece in pieces]
    return [_plain(parse_value(key, piece), piece) for piece in pieces]


def _plain(value: Any, text: str) -> Any:
    """The value as JSON can hold it: an array becomes a list, and a date, or `nan`, text."""

    def simpler(item: Any) -> Any:
        return item.tolist() if hasattr(item, "tolist") else str(item)

    try:
        return json.loads(json.dumps(value, default=simpler, allow_nan=False))
    except (TypeError, ValueError, RecursionError):
        return text


def _keys(flag: str, key: str, value: Any) -> list[str]:
    """The scenario keys that a value sets; a table sets several."""
    try:
        return list(flatten({key: value}))
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _first_repeat(names: Iterable[str]) -> str | None:
    seen = set()
    for name in names:
        if name in seen:
            return name
        seen.add(name)
    return None


def _refuse_repeats(flag: str, keys: Sequence[str], source: ScenarioSource) -> None:
    if key := _first_repeat(keys):
        raise InputError(f"{flag} names {key} twice. Name it once, with all that it is to take.")
    if key := _first_repeat([*source.overrides, *keys]):
        raise InputError(f"{key} has both one fixed value and {flag}. Give one of the two.")


def _spread(key: str, given: Any) -> Spread:
    _keys("--spread", key, None)
    if key in _NOT_SPREAD:
        raise InputError(f"{key} cannot be spread: {_NOT_SPREAD[key]}.")
    typed = given
    if not isinstance(given, str):
        ends = _plain(given, "")
        if not (isinstance(ends, list) and len(ends) == 2):
            raise InputError(f"--spread {key} is {quoted(given)}. Give a pair, (low, high).")
        typed = ":".join(map(json.dumps, ends))
    ends = typed.split(":")
    if len(ends) != 2:
        raise InputError(
            f"--spread {quoted(f'{key}={typed}')} is not of the form KEY=LOW:HIGH, "
            "as in world.transmission=0.9:1.1."
        )
    try:
        low, high = (KEYS[key](parse_value(key, end)) for end in ends)
    except InputError as error:
        if "number" in str(error):
            raise InputError(f"--spread: {key} {error}.") from None
        low = high = None
    if type(low) not in (int, float) or type(high) not in (int, float):
        raise InputError(
            f"--spread draws one number between two others, which {quoted(f'{key}={typed}')} "
            "cannot give. Use sweep --vary for lists and words."
        )
    if low > high:
        raise InputError(f"--spread {key} runs from {low:g} down to {high:g}. Put the lower first.")
    return Spread(float(low), float(high), whole=isinstance(low, int))


def _study(source: ScenarioSource, design: Design) -> Study:
    """One invalid run is a finding; if all are, it is the input that is wrong."""
    errors = []
    stride = design.runs // _MOST_RUNS_TRIED | 1
    for index in range(0, design.runs, stride):
        try:
            scenario = source.scenario(design.settings(index))
        except InputError as error:
            errors.append(error)
            continue
        with suppress(InputError):  # it may be valid only with the varied keys
            scenario = source.scenario({})
        return Study(scenario, design, source.r0)
    raise errors[0]
