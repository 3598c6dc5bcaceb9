"""The paper's statements on simulations and open-loop plans, in sections 3 and 4.1 to 4.3."""

from collections.abc import Iterator

import numpy as np

from seitphr_tui.model.parameters import Model
from seitphr_tui.paper.statement import (
    AT_CAP,
    CONSTANT_WEEKS,
    WEEKS_PER_MONTH,
    Runs,
    Statement,
    at_test_cap,
    distancing_weeks,
    falls,
    listed,
)
from seitphr_tui.report.weekly_series import group_factors, mean_theta, weekly
from seitphr_tui.report.wording.words import count, rough_count
from seitphr_tui.runs.run import Run
from seitphr_tui.scenario.reproduction import basic_reproduction_number
from seitphr_tui.structure import DAYS_PER_WEEK, S

_MIDDLE, _OLDEST = 1, 2


def no_measures(runs: Runs) -> Iterator[Statement]:
    groups, merged = runs["groups"].icu, runs["merged"].icu
    model = Model.of(runs["groups"].scenario)
    r0 = basic_reproduction_number(model.disease, model.beta, model.shares)
    yield Statement("R₀ is 2.5.", f"{r0:.3f}", "It rounds to 2.5.", round(r0, 1) == 2.5)
    yield Statement(
        "With no measures, more than 100,000 people need intensive care at once.",
        f"{count(groups.max())} on day {groups.argmax()}",
        "The peak is above 100,000.",
        bool(groups.max() > 100_000),
    )
    yield Statement(
        "Three age groups give a faster epidemic than one, with a lower ICU peak.",
        f"One group: {count(merged.max())} on day {merged.argmax()}",
        "The peak is earlier and lower.",
        bool(groups.argmax() < merged.argmax() and groups.max() < merged.max()),
    )


def testing_alone(runs: Runs) -> Iterator[Statement]:
    run = runs["testing"]
    yield _holds_until_immunity("Testing alone", run)
    load = run.icu / run.scenario.capacity.icu_beds
    first = int(np.argmax(load >= AT_CAP))
    last = DAYS_PER_WEEK * (run.summary.herd_immunity_week or len(run.decisions))
    lowest = float(load[first : max(first, last) + 1].min())
    yield Statement(
        "Once the ICUs are full they stay full, until herd immunity.",
        f"At least {lowest:.1%} full from day {first} to day {last}",
        "Occupancy stays above 95%.",
        lowest > 0.95,
    )
    rate = float(mean_theta(run).max())
    yield Statement(
        "The mean testing rate climbs to about 0.5 a day.",
        f"{rate:.3f}",
        "Its peak, weighted by group size, rounds to 0.5.",
        round(rate, 1) == 0.5,
    )
    tests = float(run.tests[: 65 * DAYS_PER_WEEK].mean())
    yield Statement(
        "That takes more than 12 million tests a day, on average over 65 weeks.",
        rough_count(tests),
        "The mean is above 12 million.",
        tests > 12e6,
    )


def _holds_until_immunity(subject: str, run: Run) -> Statement:
    summary = run.summary
    return Statement(
        f"{subject} can hold the cap and reach herd immunity within two years.",
        f"Peak {count(summary.icu_peak)} beds; immunity {_immunity(run)}",
        "The caps hold within 0.1%, and R_NGM without measures falls below 1.",
        summary.cap_held and summary.herd_immunity_week is not None,
    )


def _immunity(run: Run) -> str:
    week = run.summary.herd_immunity_week
    return "not reached" if week is None else f"in week {week}"


def constant_distancing(runs: Runs) -> Iterator[Statement]:
    largest = runs["largest"].summary.min_delta
    yield Statement(
        "The largest constant δ that holds the ICU cap is 0.487.",
        f"{largest:.4f}",
        "Over three years, it is within 0.001 of that.",
        abs(largest - 0.487) <= 0.001,
    )
    deltas = sorted((key for key in runs if key != "largest"), reverse=True)
    release = DAYS_PER_WEEK * CONSTANT_WEEKS
    peak_days = [int(runs[delta].icu[:release].argmax()) for delta in deltas]
    susceptible = [runs[delta].people[:, :, S].sum(axis=1) for delta in deltas]
    infected = [float(1 - people[release] / people[0]) for people in susceptible]
    yield Statement(
        "A stricter constant δ draws the epidemic out, and infects fewer people.",
        f"δ = {listed(deltas)}: peaks on days {listed(peak_days, 'd')}; "
        f"{listed(infected, '.0%')} infected",
        "Each stricter δ peaks later and infects fewer in three years.",
        falls(reversed(peak_days)) and falls(infected),
    )
    waves = [float(runs[delta].icu[release:].max()) for delta in deltas]
    yield Statement(
        "The stricter it was, the larger the second wave once it is lifted.",
        f"ICU peaks, in the same order: {'; '.join(map(rough_count, waves))}",
        "Each stricter δ has a higher peak after its release.",
        falls(reversed(waves)),
    )


def uniform_distancing(runs: Runs) -> Iterator[Statement]:
    run = runs["uniform"]
    yield _holds_until_immunity("Distancing, with the given tests,", run)
    weeks, delta = distancing_weeks(run), weekly(run, "delta")
    full = at_test_cap(run, weeks)
    yield Statement(
        "All the tests are used for as long as contacts are cut.",
        f"In {full} of {len(weeks)} such weeks",
        "Each week with a cut of 1% or more reaches 99% of the test cap.",
        0 < full == len(weeks),
    )
    share = _middle_share(run)
    yield Statement(
        "Only the middle group is tested.",
        f"It gets {share:.1%} of the mass tests",
        "It gets at least 99.9%.",
        share >= 0.999,
    )
    least = run.summary.min_delta
    yield Statement(
        "δ falls to about 0.3.", f"{least:.3f}", "It rounds to 0.3.", round(least, 1) == 0.3
    )
    mild, locked = int(np.argmax(delta < 0.9)), np.flatnonzero(delta < 0.4)
    months = float(weeks[-1] - locked[-1]) / WEEKS_PER_MONTH if locked.size else 0.0
    yield Statement(
        "A few free weeks come first, then 2 to 4 of lockdown, then a year of easing.",
        f"{mild} weeks, {len(locked)} weeks, {months:.1f} months",
        "δ is 0.9 or more for at least 3 weeks, below 0.4 for 2 to 4, and back at 1 after 10 to "
        "14 months.",
        mild >= 3 and 2 <= len(locked) <= 4 and 10 <= months <= 14,
    )


def _middle_share(run: Run) -> float:
    tests = weekly(run, "mass_tests").sum(axis=0)
    return float(tests[_MIDDLE] / tests.sum()) if tests.any() else 0.0


def distancing_by_age(runs: Runs) -> Iterator[Statement]:
    run, uniform = runs["age"], runs["uniform"]
    model = Model.of(run.scenario)
    mean_beta = float(model.shares @ model.beta @ model.shares)
    yield Statement(
        "With no measures, the mean contact rate is 0.4167.",
        f"{mean_beta:.5f}",
        "It is within 0.001 of that, since β is printed to two decimals.",
        abs(mean_beta - 0.4167) <= 0.001,
    )
    weeks, share = distancing_weeks(run), _middle_share(run)
    full = at_test_cap(run, weeks)
    yield Statement(
        "Again the tests are mostly used up, and nearly all go to the middle group.",
        f"In {full} of {len(weeks)} weeks of distancing; it gets {share:.1%}",
        "Over half of those weeks reach the cap, and it gets at least 95%.",
        full > len(weeks) / 2 and share >= 0.95,
    )
    lost, lost_uniformly = (float((1 - weekly(one, "delta")).sum()) for one in (run, uniform))
    yield Statement(
        "It restricts less than uniform distancing.",
        f"{lost:.1f} weeks' worth of contacts are lost, against {lost_uniformly:.1f}",
        "The sum of 1 − δ is smaller, and the caps hold.",
        lost < lost_uniformly and run.summary.cap_held,
    )
    cuts = (1 - group_factors(run))[weeks].sum(axis=0) / max(len(weeks), 1)
    yield Statement(
        "The oldest are restricted most, and the middle group least.",
        f"Mean cuts of {listed(cuts, '.0%')}, from young to old",
        "So it is for each group's contacts, over the weeks of distancing.",
        bool(cuts.argmax() == _OLDEST and cuts.argmin() == _MIDDLE),
    )
    ours, theirs = run.summary.herd_immunity_week, uniform.summary.herd_immunity_week
    yield Statement(
        "It ends the epidemic several months sooner.",
        f"Immunity {_immunity(run)}; under uniform, {_immunity(uniform)}",
        "Herd immunity comes at least two months sooner.",
        bool(ours and theirs and theirs - ours >= 2 * WEEKS_PER_MONTH),
    )
