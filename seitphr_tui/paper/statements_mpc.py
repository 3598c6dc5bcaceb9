"""The paper's statements on the closed loop, in sections 4.4 and 4.5."""

from collections.abc import Iterator

import numpy as np

from seitphr_tui.paper.statement import Runs, Statement, at_test_cap, falls, listed
from seitphr_tui.report.weekly_series import weekly
from seitphr_tui.report.wording.words import count
from seitphr_tui.runs.run import Run
from seitphr_tui.structure import DAYS_PER_WEEK

_SHORTEST, _USUAL = 3, 12  # the horizons that the paper names
_NEARLY_FULL = 0.95


def axes_of(runs: Runs) -> tuple[list[float], list[float]]:
    """The rising values of the two parts of the keys."""
    return sorted({first for first, _ in runs}), sorted({second for _, second in runs})


def horizons(runs: Runs) -> Iterator[Statement]:
    lengths = sorted(key for key in runs if key != "open" and key >= _SHORTEST)
    costs = [runs[length].summary.cost for length in lengths]
    yield Statement(
        "The longer the horizon, the less distancing is needed in all.",
        f"K = {listed(lengths)} cost {listed(costs, '.2f')}",
        "The cost falls with each longer horizon.",
        falls(costs),
    )
    best = runs["open"].summary.cost
    yield Statement(
        "A long horizon comes close to the open-loop plan.",
        f"K = {lengths[-1]} costs {costs[-1]:.3f}, the open loop {best:.3f}",
        "The longest horizon costs within 1% of it.",
        abs(costs[-1] / best - 1) <= 0.01,
    )
    short, usual = _full_weeks(runs[_SHORTEST]), _full_weeks(runs[_USUAL])
    yield Statement(
        "With K = 3 the ICUs fill sooner, and they empty sooner too.",
        f"Full from week {short[0]} to {short[1]}; with K = 12, from {usual[0]} to {usual[1]}",
        "The first and the last week above 95% both come before those of K = 12.",
        0 < short[0] < usual[0] and short[1] < usual[1],
    )
    shorter = runs[_SHORTEST - 1].summary
    yield Statement(
        "A still shorter horizon can break the ICU cap.",
        f"K = 2 peaks at {count(shorter.icu_peak)} beds",
        "K = 2 breaks it, and K = 3 does not.",
        any(b.cap == "icu" for b in shorter.breaches) and runs[_SHORTEST].summary.cap_held,
    )


def _full_weeks(run: Run) -> tuple[int, int]:
    """The first and the last, or zeros."""
    days = np.flatnonzero(run.icu > _NEARLY_FULL * run.scenario.capacity.icu_beds)
    first, last = (days[[0, -1]] // DAYS_PER_WEEK + 1).tolist() if days.size else (0, 0)
    return first, last


def more_tests(runs: Runs) -> Iterator[Statement]:
    lengths, factors = axes_of(runs)
    costs = {length: [runs[length, tests].summary.cost for tests in factors] for length in lengths}
    yield Statement(
        "The more tests there are, the less distancing is needed.",
        f"{listed(factors)} times the tests cost {listed(costs[_USUAL], '.1f')} at K = 12",
        f"The cost falls with each step, at K = {listed(lengths)}.",
        all(map(falls, costs.values())),
    )
    deltas = np.array([weekly(runs[_USUAL, tests], "delta") for tests in factors])
    lower = int((np.diff(deltas, axis=0) < -0.001).any(axis=0).sum())
    yield Statement(
        "More tests lift the whole curve of δ.",
        f"Least δ {listed(deltas.min(axis=1), '.3f')}; it drops in {lower} weeks",
        "At K = 12 the least δ rises, and no week's δ drops by more than 0.001.",
        lower == 0 and falls(-deltas.min(axis=1)),
    )


def more_beds(runs: Runs) -> Iterator[Statement]:
    test_factors, bed_factors = axes_of(runs)
    costs = np.array([[runs[t, b].summary.cost for b in bed_factors] for t in test_factors])
    usual = test_factors.index(1)
    given = costs[usual]
    beds = [runs[1, factor].scenario.capacity.icu_beds for factor in bed_factors]
    today, doubled = bed_factors.index(1), bed_factors.index(2)
    held = sum(run.summary.cap_held for run in runs.values())
    shown = sorted({0, today, doubled, len(beds) - 1})
    yield Statement(
        "The more beds there are, the less distancing is needed.",
        "; ".join(f"{count(beds[at])} beds cost {given[at]:.1f}" for at in shown)
        + ("" if held == len(runs) else f"; {len(runs) - held} runs broke a cap"),
        "The cost falls with each step, at each test capacity, and the caps hold.",
        all(map(falls, costs)) and held == len(runs),
    )

    # What 1,000 more beds save, at each test capacity.
    scarce, ample = (
        1000 * (costs[:, start] - costs[:, end]) / (beds[end] - beds[start])
        for start, end in ((0, 1), (doubled, -1))
    )
    levels_off = ample < scarce / 10
    yield Statement(
        "Every bed counts while they are few; past twice the given number, more add little.",
        f"1,000 more beds save {scarce[usual]:.2f} at the fewest, "
        f"and {ample[usual]:.2f} past {count(beds[doubled])}",
        "Past twice the given beds, one saves under a tenth of what it does at the fewest.",
        bool(levels_off[usual]),
    )
    shift = float(np.abs(costs - given).max())
    yield Statement(
        "Halving or doubling the tests hardly changes that picture.",
        f"Costs move by {shift:.1f} at most, on a curve from {given[0]:.1f} to {given[-1]:.1f}",
        "The curve levels off as before, and moves by under a tenth of its span.",
        bool(levels_off.all() and shift < np.ptp(given) / 10),
    )
    fewest = runs[1, bed_factors[0]]
    full = at_test_cap(fewest, np.arange(len(fewest.decisions)))
    yield Statement(
        "With too few beds, all the tests are used all the time.",
        f"In {full} of {len(fewest.decisions)} weeks, with {count(beds[0])} beds",
        "With the fewest beds, every week reaches 99% of the test cap.",
        full == len(fewest.decisions),
    )
    by_beds = float(1 - given[doubled] / given[today])
    by_tests = float(1 - costs[test_factors.index(2), today] / given[today])
    yield Statement(
        "Beds matter much more than tests.",
        f"Twice the beds save {by_beds:.0%} of the cost, twice the tests {by_tests:.0%}",
        "Twice the beds save at least three times as much.",
        by_beds >= 3 * by_tests,
    )
