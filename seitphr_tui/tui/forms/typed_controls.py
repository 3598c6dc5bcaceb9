"""Controls as a user types them: numbers in a line, checked as `ClosedLoop.override` will."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from seitphr_tui.errors import InputError, quoted
from seitphr_tui.model.parameters import Array
from seitphr_tui.runs.manual import checked_factors, checked_theta
from seitphr_tui.scenario.limits import MAX_POPULATION, MAX_THETA
from seitphr_tui.scenario.values import number

_DECIMAL_COMMA = re.compile(r"\d+,\d+%?")


def parse_delta(typed: str) -> float:
    try:
        return number(0, 1)(typed)
    except InputError:
        raise InputError(
            f"δ is the share of contacts kept, from 0 to 1, not {quoted(typed)}. "
            "0.4 cuts them by 60%"
        ) from None


def parse_theta(typed: str, groups: int) -> Any:
    """One rate for all groups or one for each, as 0.003 or as 0.3%."""
    rates = _numbers("θ", typed, MAX_THETA, percent=True)
    if len(rates) not in (1, groups):
        raise InputError(
            f"θ has {len(rates)} numbers. Give one, or one for each of {groups} groups"
        )
    return np.asarray(checked_theta(rates[0] if len(rates) == 1 else rates, groups)).tolist()


def parse_factors(typed: str, groups: int) -> Any:
    """The matrix row by row: all of it, or each row from the diagonal on."""
    values, pairs = _numbers("A factor", typed, 1), np.triu_indices(groups)
    if len(values) == len(pairs[0]):
        matrix = np.zeros((groups, groups))
        matrix[pairs] = matrix[pairs[::-1]] = values
    elif len(values) == groups**2:
        matrix = np.reshape(values, (groups, groups))
    else:
        raise InputError(
            f"{len(values)} factors are given. Give {len(pairs[0])}, each row from the diagonal "
            f"on, or all {groups**2}"
        )
    return np.asarray(checked_factors(None, matrix, groups)).tolist()


def parse_settings(typed: str, names: Sequence[str]) -> dict[str, float]:
    levels = _numbers("A setting's factor", typed, 1)
    if len(levels) != len(names):
        raise InputError(f"Give a factor for each of the {len(names)} settings, not {len(levels)}")
    return dict(zip(names, levels, strict=True))


def parse_doses(typed: str, groups: int) -> list[float]:
    """People a day in each group, or a single 0 for none at all."""
    if re.search(r"\d,\d", typed):
        raise InputError("Write doses with no commas, and with spaces between the groups")
    doses = _numbers("Doses", typed, MAX_POPULATION)
    if len(doses) != groups and doses != [0]:
        raise InputError(f"Give doses for each of the {groups} groups, or 0 for none at all")
    return doses * (groups // len(doses))


def numbers_text(values: Array) -> str:
    return " ".join(f"{value:.12g}" for value in values)


def theta_text(theta: Array) -> str:
    return " ".join(f"{100 * rate:.3g}%" if rate >= 1e-6 else "0" for rate in theta)


def factors_text(factors: Array) -> str:
    rows = (row[start:].round(2) for start, row in enumerate(factors))
    return "; ".join(" ".join(f"{factor:g}" for factor in row) for row in rows)


def _numbers(name: str, typed: str, most: float, percent: bool = False) -> list[float]:
    values = []
    for word in re.split(r"[\s;\[\]]+", typed):
        if _DECIMAL_COMMA.fullmatch(word):
            raise InputError(
                f"{quoted(word)} could be one number or two. Use a decimal point, and spaces "
                "between numbers"
            )
        for part in filter(None, word.split(",")):
            scale = 100 if percent and part.endswith("%") else 1
            try:
                values.append(number(0, most * scale)(part[:-1] if scale > 1 else part) / scale)
            except InputError as error:
                raise InputError(f"{name} {error}") from None
    return values
