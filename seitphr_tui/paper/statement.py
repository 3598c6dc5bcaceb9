"""A statement of the paper with its verdict, and the small tests that verdicts are made of."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.report.weekly_series import weekly
from seitphr_tui.runs.run import Run

Runs = Mapping[Any, Run]
Indices = NDArray[np.intp]

CONSTANT_WEEKS = 156  # the paper keeps a constant δ for three years
AT_CAP = 0.99
WEEKS_PER_MONTH = 52 / 12


@dataclass(frozen=True)
class Statement:
    paper: str  # in our own words
    ours: str
    criterion: str  # what we took the words to mean
    agrees: bool | None  # None if it could not be computed


def falls(values: Iterable[float]) -> bool:
    return all(later < earlier for earlier, later in pairwise(values))


def listed(values: Iterable[float], form: str = ".4g") -> str:
    return ", ".join(format(value, form) for value in values)


def distancing_weeks(run: Run) -> Indices:
    """The weeks, counted from 0, in which contacts are cut by 1% or more."""
    return np.flatnonzero(weekly(run, "delta") <= 0.99)


def at_test_cap(run: Run, weeks: Indices) -> int:
    """How many of these weeks use all their tests."""
    return int((weekly(run, "tests_peak") >= AT_CAP * weekly(run, "test_cap"))[weeks].sum())
