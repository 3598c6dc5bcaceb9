"""From a survey to a scenario: β, the groups' shares and π. See docs/regions.md."""

from collections.abc import Sequence
from dataclasses import dataclass

import msgspec
import numpy as np

from seitphr_tui.errors import InputError
from seitphr_tui.model.parameters import Array
from seitphr_tui.regions.survey import Survey
from seitphr_tui.scenario.building import changed
from seitphr_tui.scenario.limits import MAX_GROUPS, MIN_SHARE
from seitphr_tui.scenario.loading import load_scenario
from seitphr_tui.scenario.reproduction import basic_reproduction_number
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.tables import ages

PAPER_GROUPS = (0, 15, 60)
_COURSES = ("pi_s", "pi_m", "pi_a")


@dataclass(frozen=True)
class RegionSettings:
    """What a region needs beyond its two tables."""

    name: str
    groups: Sequence[int]  # the first age of each
    size: float
    r0: float
    icu_beds: float
    tests_per_week: float


def build_region(survey: Survey, given: RegionSettings) -> Scenario:
    """The paper's disease in this population, with its start scaled to the size."""
    if len(given.groups) > MAX_GROUPS:
        raise InputError(
            f"--groups gives {len(given.groups)} groups, past the limit of {MAX_GROUPS}. Use fewer."
        )
    paper = load_scenario("germany")
    names = ages.band_names(given.groups)
    people = survey.people(given.groups)
    shares = people / people.sum()
    if shares.min() < MIN_SHARE:
        raise InputError(
            f"The group {names[shares.argmin()]} has next to nobody in it. Merge it with another "
            "in --groups."
        )
    severity = _overlap(survey, given.groups, PAPER_GROUPS) / people[:, None]
    courses = {name: _rounded(severity @ getattr(paper.disease, name)) for name in _COURSES}

    beta = contacts_between(survey, survey.contacts, given.groups) / np.outer(people, people)
    unscaled = basic_reproduction_number(
        msgspec.structs.replace(paper.disease, **courses), beta, shares
    )
    if not unscaled > 0:
        raise InputError("Only bands with nobody in them have contacts. Check both tables.")
    scale = given.size / paper.population.size
    values = {
        "name": given.name,
        "population.size": given.size,
        "population.groups": names,
        "population.shares": _rounded(shares),
        "transmission.beta": [_rounded(row) for row in (beta + beta.T) / 2 * given.r0 / unscaled],
        **{f"disease.{name}": course for name, course in courses.items()},
        "capacity.icu_beds": given.icu_beds,
        "capacity.tests_per_week": given.tests_per_week,
        "initial.exposed": float(f"{scale * (paper.initial.exposed or 0):.6g}"),
        "initial.infectious": float(f"{scale * (paper.initial.infectious or 0):.6g}"),
        "control.mass_testing": given.tests_per_week >= 1,
    }
    return changed(paper, values)


def contacts_between(survey: Survey, contacts: Array, groups: Sequence[int]) -> Array:
    """All the daily contacts between each two groups, as the mean of both sides' counts."""
    of_bands = _overlap(survey, groups, survey.starts)
    split = of_bands / np.maximum(of_bands.sum(axis=0), 1e-300)
    totals = _contact_totals(survey, contacts)
    return np.asarray(split @ ((totals + totals.T) / 2) @ split.T)


def reciprocity_gap(survey: Survey, transposed: bool = False) -> float:
    """How far the two sides' counts of the same contacts differ: Σ|T − Tᵀ| / Σ(T + Tᵀ)."""
    totals = _contact_totals(survey, survey.contacts.T if transposed else survey.contacts)
    return float(np.abs(totals - totals.T).sum() / max(2 * totals.sum(), 1e-300))


def _contact_totals(survey: Survey, contacts: Array) -> Array:
    return np.asarray(survey.people(survey.starts)[:, None] * contacts)


def _overlap(survey: Survey, rows: Sequence[int], columns: Sequence[int]) -> Array:
    """The people who are in both a band of `rows` and one of `columns`, each given by its start."""
    finest = sorted({*rows, *columns})
    both = np.zeros((len(rows), len(columns)))
    at = tuple(np.searchsorted(starts, finest, side="right") - 1 for starts in (rows, columns))
    np.add.at(both, at, survey.people(finest))
    return both


def _rounded(values: Array) -> tuple[float, ...]:
    """To eight figures: more than any survey holds, and short enough to read."""
    return tuple(float(f"{value:.8g}") for value in values)
