"""Plans that a planner could follow, away from the paper's scenario too."""

import numpy as np
import pytest
from scipy.optimize import minimize

import seitphr_tui as st
from benchmarks.steadiness import unsteadiness
from seitphr_tui.report.wording.decisions import reason_sentences
from seitphr_tui.report.wording.outcomes import outcome_sentences
from seitphr_tui.scenario.building import changed
from tests.cases import germany_with, weekly
from tests.random_scenarios import draw


def said_of(run):
    return " ".join(outcome_sentences(run))


@pytest.mark.parametrize("case", [("uniform", "germany", 4), ("uniform", "india", 1.5)], ids=str)
def test_a_sample_of_the_steadiness_benchmark(case):
    assert unsteadiness(case) == []


def test_a_floor_given_as_a_number_is_the_exact_problem():
    auto, zero = (
        st.run_mpc(germany_with({"transmission.r0": 4}, contact_floor=floor, weeks=25))
        for floor in ("auto", 0)
    )
    assert auto.floor_in_force == pytest.approx(0.75 / 4)
    assert zero.summary.min_delta < 0.05 < auto.floor_in_force <= auto.summary.min_delta


def test_the_automatic_floor_allows_for_the_worst_season():
    keys = {"transmission.r0": 3, "transmission.seasonality": 0.25, "start_date": "2021-07-05"}
    assert st.run_mpc(germany_with(keys, weeks=1)).floor_in_force == pytest.approx(0.75 / 3.75)


def test_the_automatic_floor_gives_way_to_the_cap_and_a_given_one_does_not():
    keys = {"control.strategy": "age", "events": [{"week": 20, "transmission": 1.5}]}
    run = st.run_mpc(st.load_scenario("india", keys | {"control.weeks": 30}))
    assert run.summary.cap_held
    assert weekly(run, "factors")[:20].min() >= run.floor_in_force > weekly(run, "factors").min()
    assert "under their automatic floor, to protect a cap" in said_of(run)
    fixed = st.run_mpc(changed(run.scenario, {"control.contact_floor": run.floor_in_force}))
    assert (fixed.summary.cap_held, weekly(fixed, "factors").min()) == (False, run.floor_in_force)


def test_the_floor_does_not_give_way_for_a_trifle():
    icu = {
        "2020-09-27": 2900,
        "2020-10-04": 2700,
        "2020-10-11": 2480,
        "2020-10-18": 2270,
        "2020-10-25": 2080,
    }
    with pytest.warns(UserWarning, match="starts only on"):
        scenario = st.fit(st.load_scenario("spain", {"control.weeks": 6}), icu)
    run, shutdown = st.run_mpc(scenario), st.simulate(scenario, delta=0)
    excess, least = (
        np.maximum(r.icu - scenario.capacity.icu_beds, 0).sum() for r in (run, shutdown)
    )
    assert 0 < 0.9 * excess <= least < excess
    assert run.summary.min_delta >= run.floor_in_force > 0.25


@pytest.mark.parametrize(
    ("plan", "strategy", "before"),
    [(st.run_mpc, "uniform", 1), (st.solve_open_loop, "uniform", 0.4), (st.run_mpc, "age", 1)],
)
def test_max_change_limits_each_weeks_move(plan, strategy, before):
    keys = {"observed.contact_level": before, "control.strategy": strategy, "control.weeks": 16}
    free, slow = (plan(germany_with(keys, max_change=m, contact_floor=0.3)) for m in (1, 0.05))
    moves = [np.abs(np.diff(weekly(r, "factors"), axis=0, prepend=before)) for r in (free, slow)]
    assert moves[0].max() > 0.06
    assert (moves[1].max(), slow.summary.cap_held) == (pytest.approx(0.05, abs=1e-6), True)


def test_under_max_change_a_plan_is_as_cheap_as_a_plain_optimiser_finds():
    keys = {"initial.exposed": 6e5, "observed.contact_level": 0.6, "control.mass_testing": False}
    scenario = germany_with(keys, max_change=0.05, contact_floor=0, weeks=9)

    def slack(delta):
        moves, icu = np.diff(delta, prepend=0.6), st.simulate(scenario, delta=delta).icu
        return np.concatenate([0.05 - moves, 0.05 + moves, 1 - icu / 10_000])

    best = minimize(
        lambda delta: 7 * ((1 - delta) ** 2).sum(),
        np.full(9, 0.55),
        method="SLSQP",
        bounds=[(0, 1)] * 9,
        constraints={"type": "ineq", "fun": slack},
        options={"eps": 1e-5},
    )
    run = st.solve_open_loop(scenario)
    assert (best.success, run.summary.cost) == (True, pytest.approx(best.fun, rel=2e-4))
    assert np.diff(weekly(run, "delta")).max() == pytest.approx(0.05)


def test_after_an_override_max_change_counts_from_its_level():
    loop = st.ClosedLoop(germany_with(max_change=0.05))
    planned = loop.preview(delta=0.4, weeks=2).delta[:4]
    loop.override(delta=0.4, weeks=2)
    assert (*planned, loop.step().delta) == pytest.approx((0.4, 0.4, 0.45, 0.5, 0.45))


def test_max_change_gives_way_only_to_a_cap_and_says_so():
    run = st.run_mpc(germany_with({"initial.exposed": 4e5}, max_change=0.02, weeks=10))
    moves = np.diff(weekly(run, "delta"), prepend=1)
    assert (run.summary.cap_held, moves.min() < -0.03, moves.max() < 0.02001) == (True,) * 3
    assert not st.simulate(run.scenario, delta=1 - 0.02 * np.arange(1, 11)).summary.cap_held
    hurried = run.decisions[moves.argmin()]
    assert "faster than control.max_change allows" in " ".join(reason_sentences(run, hurried))
    assert "faster than control.max_change allows" in said_of(run)


def test_a_cap_on_mass_tests_alone_is_the_named_remedy_for_scarce_tests():
    scarce, mended = (
        st.run_mpc(germany_with({f"capacity.{key}": 10_000}, weeks=26))
        for key in ("tests_per_week", "mass_tests_per_week")
    )
    assert scarce.summary.icu_peak < 500
    assert "give capacity.mass_tests_per_week" in said_of(scarce)
    assert (mended.summary.cap_held, mended.summary.icu_peak > 9000) == (True, True)
    assert weekly(mended, "mass_tests").sum(axis=1).max() == pytest.approx(10_000 / 7, rel=0.01)
    assert mended.summary.tests_peak > 10_000
    assert "tests that forced" not in said_of(mended)


def test_max_change_gives_way_as_far_as_the_test_cap_needs_too():
    assert not st.ClosedLoop(draw(518)).step().forecast.breaches
