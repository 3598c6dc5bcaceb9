"""Plans in tiers: against every sequence, and the rules that they must keep."""

from itertools import groupby, product

import numpy as np
import pytest

import seitphr_tui as st
from seitphr_tui.report.wording.tiers import price_of_tiers_text
from seitphr_tui.runs.review import reviewed
from tests import reference
from tests.cases import LADDER

THREE = {"Open": 1, "Closures": 0.5, "Lockdown": 0.2}


def in_tiers(ladder=LADDER, source="germany", **keys):
    tiers = [{"name": name, "contacts": delta} for name, delta in ladder.items()]
    usual = {"control.strategy": "tiers", "control.mass_testing": False, "tiers": tiers}
    return st.load_scenario(source, usual | {k.replace("__", "."): v for k, v in keys.items()})


def stays(tiers):
    return [len(list(weeks)) for _, weeks in groupby(tiers)]


def every_safe_cost(scenario, weeks):
    """The cost of each lawful sequence that holds the cap, and could go on holding it after."""
    control, beta = scenario.control, np.array(scenario.transmission.beta)

    def after(state, deltas):
        betas, thetas = np.multiply.outer(deltas, beta), np.zeros((len(deltas), 3))
        states = reference.simulate(scenario, state, betas, thetas, rtol=1e-6)
        held = reference.loads(scenario, states, thetas)[0].max() <= scenario.capacity.icu_beds
        return states[-1, -1] if held else None

    def costs(state, deltas):
        if state is None:
            return
        owed = control.min_weeks - stays(deltas)[-1] if deltas else 0
        if len(deltas) == weeks:
            changes = len(stays(deltas)) - 1
            cost = 7 * ((1 - np.array(deltas)) ** 2).sum() + control.change_cost * changes
            yield cost, lambda: after(state, deltas[-1:] * owed + [0.2] * 6) is not None
            return
        for delta in deltas[-1:] if owed > 0 else THREE.values():
            yield from costs(after(state, [delta]), [*deltas, delta])

    ranked = sorted(costs(reference.start(scenario), []), key=lambda option: option[0])
    return (cost for cost, has_a_way_on in ranked if has_a_way_on())


@pytest.mark.parametrize(
    ("seed", "min_weeks", "weeks"), [(0, 1, 4), (1, 2, 6), (2, 2, 6), (3, 3, 8), (4, 3, 8)]
)
def test_a_short_plan_is_the_best_of_every_sequence(seed, min_weeks, weeks):
    random = np.random.default_rng(seed)
    scenario = in_tiers(
        THREE,
        control__weeks=weeks,
        control__min_weeks=min_weeks,
        control__change_cost=random.choice([0, 0.5, 2]),
        initial__exposed=random.uniform(1e5, 2.5e5) * (4 if weeks < 6 else 1),
        transmission__r0=random.uniform(2.3, 3),
    )
    run = st.solve_open_loop(scenario)
    best = next(every_safe_cost(scenario, weeks))
    assert best > 0
    assert run.summary.cost == pytest.approx(best)
    assert run.decisions[0].status == "optimal"


def test_the_reference_case_comes_near_the_best_known_cost_and_is_not_called_optimal():
    run = st.run_mpc(in_tiers(control__lookahead=104))
    assert 61.8 < run.summary.cost < 1.02 * 71.85  # the lower bound is the plan with free δ
    assert reference.replay(run, rtol=1e-7).icu.max() <= 10_010
    assert min(stays([week.tier for week in run.decisions])) >= 3
    assert run.decisions[0].status == "feasible"
    assert reviewed(run).review.free_cost == pytest.approx(61.8, rel=0.005)


@pytest.mark.parametrize(("horizon", "min_weeks"), list(product((1, 3), (1, 6))))
def test_even_a_short_horizon_leaves_a_safe_way_on(horizon, min_weeks):
    keys = {"control__horizon": horizon, "control__min_weeks": min_weeks}
    run = st.run_mpc(in_tiers(control__weeks=40, **keys))
    assert (run.summary.cap_held, run.summary.infeasible_weeks) == (True, 0)
    assert min(stays([week.tier for week in run.decisions])[:-1]) >= min_weeks


def test_a_cost_of_change_makes_for_fewer_changes():
    free, dear = (
        st.run_mpc(in_tiers(control__change_cost=cost, control__weeks=50)).summary
        for cost in (0, 10)
    )
    assert dear.tier_changes < free.tier_changes
    assert dear.cap_held


def test_where_no_sequence_holds_the_cap_the_harm_is_least():
    scenario = in_tiers(initial__exposed=6e6, control__weeks=12)
    run, strictest = st.run_mpc(scenario), st.simulate(scenario, tier="Lockdown")

    def excess(run):
        return np.maximum(run.icu - 10_000, 0).sum()

    assert run.decisions[0].status == "infeasible"
    assert excess(run) == pytest.approx(excess(strictest), rel=1e-3)


def test_tests_are_used_within_their_cap_and_spare_measures():
    keys = {"control__lookahead": 52, "control__weeks": 30, "capacity__tests_per_week": 2e7}
    tested, untested = (
        st.run_mpc(in_tiers(control__mass_testing=testing, **keys)) for testing in (True, False)
    )
    assert tested.summary.cost < 0.9 * untested.summary.cost
    assert reference.replay(tested, rtol=1e-7).tests.max() <= 1.001 * 2e7 / 7


def test_a_tier_set_by_hand_is_kept_and_undo_and_resume_repeat_the_run(tmp_path):
    loop = st.ClosedLoop(in_tiers(control__lookahead=40, control__weeks=14))
    loop.step()
    loop.override(tier="Lockdown")
    loop.run.save(tmp_path / "run")
    resumed = st.ClosedLoop(st.load_run(tmp_path / "run"))
    for each in (loop, resumed):
        while not each.finished:
            each.step()
    resumed.undo(5)
    while not resumed.finished:
        resumed.step()
    assert loop.run.weeks_table()["tier"][1:4] == ["Lockdown"] * 3
    assert resumed.run.weeks_table() == loop.run.weeks_table()


def test_tiers_that_break_the_cap_are_given_no_price():
    run = reviewed(st.run_mpc(in_tiers(initial__exposed=6e6, control__weeks=4)))
    assert "No price of tiers" in price_of_tiers_text(run)


def test_doses_do_no_worse_than_a_fixed_priority_for_the_old():
    keys = {"control.strategy": "tiers", "control.weeks": 30}
    keys |= {"vaccine.doses_per_week": 1e6, "vaccine.efficacy_severe": 0.5}
    chosen, fixed = (
        st.run_mpc(st.load_scenario("germany", keys | order)).summary
        for order in ({}, {"vaccine.priority": ["60+"]})
    )
    assert chosen.cost <= 1.001 * fixed.cost
    assert chosen.deaths <= 1.02 * fixed.deaths
