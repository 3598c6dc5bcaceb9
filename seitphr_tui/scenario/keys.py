"""Every scenario key with its parser, and the flat `table.key` form that files are merged in."""

import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from seitphr_tui.errors import InputError, nearest, quoted
from seitphr_tui.scenario import limits
from seitphr_tui.scenario.schema import COMPARTMENTS, Event
from seitphr_tui.scenario.values import Parser, array, choice, day, flag, number, text, whole

_people = number(0, limits.MAX_POPULATION)
_beds = number(1e-3, limits.MAX_POPULATION)
_tests = number(0, 100 * limits.MAX_POPULATION)
_fraction = number(0, 1)
_rate = number(limits.MIN_RATE, limits.MAX_RATE)
_factor = number(0.1, 10)

NO_TESTS = (
    "is below 1, so a single symptomatic case would break the test cap and force a lockdown. "
    "For no mass testing, set control.mass_testing = false"
)


def _per_group(entry: Parser) -> Parser:
    return array(entry, limits.MAX_GROUPS)


def _contact_floor(value: Any) -> float | str:
    if str(value).strip().lower() == "auto":
        return "auto"
    try:
        return _fraction(value)
    except InputError:
        raise InputError(f'must be "auto" or a number from 0 to 1, not {quoted(value)}') from None


EVENT_KINDS = ("icu_beds", "tests_per_week", "transmission")
EVENT_KEYS: dict[str, Parser] = {
    "week": whole(1, limits.MAX_WEEKS + limits.MAX_LOOKAHEAD),
    "icu_beds": _beds,
    "tests_per_week": _tests,
    "transmission": _factor,
    "announced": flag,
}


def _event(table: Any) -> Event:
    if not isinstance(table, Mapping):
        raise InputError("must be a table such as {week = 30, icu_beds = 8000}")
    fields = {}
    for key, value in table.items():
        if key not in EVENT_KEYS:
            mend = nearest(str(key)[:80], EVENT_KEYS)
            raise InputError(f"has an unknown key {quoted(key)}. The nearest valid one is {mend}")
        try:
            fields[key] = EVENT_KEYS[key](value)
        except InputError as error:
            raise InputError(f"{key} {error}") from None
    if "week" not in fields:
        raise InputError("has no week. Add the week from which it holds, such as week = 30")
    if fields.keys().isdisjoint(EVENT_KINDS):
        raise InputError(f"changes nothing. Add one of {', '.join(EVENT_KINDS)}")
    if fields.get("tests_per_week", 1) < 1:
        raise InputError(f"tests_per_week {NO_TESTS}")
    return Event(**fields)


STATE_KEYS = tuple(f"initial.state.{compartment}" for compartment in COMPARTMENTS)
RATE_NAMES = ("gamma", "eta_s", "eta_m", "eta_a", "tau_s", "tau_o", "rho", "sigma")

KEYS: dict[str, Parser] = {
    "name": text,
    "start_date": day,
    "population.size": number(limits.MIN_POPULATION, limits.MAX_POPULATION),
    "population.groups": _per_group(text),
    "population.shares": _per_group(number(limits.MIN_SHARE, 1)),
    "transmission.beta": array(_per_group(number(0, 1e6)), limits.MAX_GROUPS, "row"),
    "transmission.r0": number(0.01, limits.MAX_R0),
    "disease.pi_s": _per_group(_fraction),
    "disease.pi_m": _per_group(_fraction),
    "disease.pi_a": _per_group(_fraction),
    **{f"disease.{name}": _rate for name in RATE_NAMES},
    "capacity.icu_beds": _beds,
    "capacity.tests_per_week": _tests,
    "initial.exposed": _people,
    "initial.infectious": _people,
    **{key: _per_group(_people) for key in STATE_KEYS},
    "control.strategy": choice("uniform", "age", "testing"),
    "control.horizon": whole(1, limits.MAX_HORIZON),
    "control.lookahead": whole(0, limits.MAX_LOOKAHEAD),
    "control.weeks": whole(1, limits.MAX_WEEKS),
    "control.kappa": number(0, 1000),
    "control.contact_floor": _contact_floor,
    "control.mass_testing": flag,
    "control.integrator": choice("rk4", "rk45"),
    "control.feedback": choice("state", "reports"),
    "control.learning": flag,
    "control.caution": number(0, 10),
    "world.transmission": _factor,
    "world.severity": _factor,
    "world.report_noise": _fraction,
    "world.report_delay": whole(0, limits.MAX_REPORT_DELAY),
    "world.seed": whole(0, 2**63 - 1),
    "events": array(_event, limits.MAX_EVENTS),
    "observed.dates": array(day, limits.MAX_OBSERVATIONS),
    "observed.icu": array(_people, limits.MAX_OBSERVATIONS),
    "observed.contact_level": number(0, 10),
}
_TABLES = {key.rpartition(".")[0] for key in KEYS} - {""}
_FILE_KEYS = ("format", "extends")


def flatten(tables: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as dotted keys. Raises for a key that no scenario has."""
    flat: dict[str, Any] = {}
    for name, value in tables.items():
        key = f"{prefix}{name}"
        if key in KEYS:
            flat[key] = value
        elif isinstance(value, Mapping) and key in _TABLES:
            flat |= flatten(value, f"{key}.")
        else:
            raise InputError(_unknown(key, _TABLES if isinstance(value, Mapping) else KEYS))
    return flat


def _unknown(key: str, choices: Iterable[str]) -> str:
    last = key.rpartition(".")[2]
    if key in _TABLES:
        example = next(known for known in KEYS if known.startswith(f"{key}."))
        return f"{key} is a table, not a value. Set one of its keys, such as {example}."
    if last in _FILE_KEYS:
        return f"{last} belongs at the top of a scenario file, before the first [table]."
    misplaced = [known for known in KEYS if known.rpartition(".")[2].lower() == last.lower()]
    mend = nearest(key[:80], misplaced or [*choices, *_FILE_KEYS, "events"])
    return f"unknown key {quoted(key)}. The nearest valid one is {mend}."


def parse_value(key: str, typed: str) -> Any:
    """A value as typed after `--set KEY=`: TOML, or else a bare string."""
    try:
        document = tomllib.loads(f"value = {typed}")
    except (ValueError, RecursionError):
        return typed.strip()
    value = document["value"]
    if len(document) > 1 or (key == "name" and not isinstance(value, str)):
        return typed.strip()
    return value
