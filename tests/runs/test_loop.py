from contextlib import ExitStack

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import seitphr_tui as st
from seitphr_tui.runs.storage.document import encode
from seitphr_tui.runs.threads import one_blas_thread
from tests import reference

NOISY = {
    "control.feedback": "reports",
    "world.report_noise": 0.05,
    "world.report_delay": 10,
    "world.transmission": 1.07,
    "world.seed": 3,
}
WORLDS = [
    {},
    {"world.transmission": 1.1},
    NOISY,
    {"control.strategy": "age", "control.lookahead": 24},
]


def stepped(loop, weeks):
    for _ in range(weeks):
        loop.step()
    return loop


@pytest.mark.parametrize("keys", WORLDS, ids=str)
def test_undo_and_resume_lead_to_the_very_same_record(keys, tmp_path):
    scenario = st.load_scenario("germany", keys | {"control.weeks": 9})
    straight = st.ClosedLoop(scenario)
    stepped(straight, 3).edit({"capacity.icu_beds": 9000, "control.horizon": 10})
    stepped(straight, 3).run.save(tmp_path)
    expected = encode(stepped(straight, 3).run)

    assert encode(stepped(st.ClosedLoop(st.load_run(tmp_path)), 3).run) == expected
    straight.undo(7)
    assert straight.week == 3
    assert encode(stepped(straight, 7).run) == expected


def test_a_short_run_is_the_start_of_a_long_one(germany_run):
    short = st.run_mpc(st.load_scenario("germany", {"control.weeks": 20}))
    assert np.array_equal(short.people, germany_run.people[:141])


def test_the_record_is_what_an_independent_model_gives(germany_run):
    weeks, scenario = germany_run.decisions[:30], germany_run.scenario
    thetas = np.array([week.theta for week in weeks])
    betas = [week.delta * np.array(scenario.transmission.beta) for week in weeks]
    states = reference.simulate(scenario, weeks[0].states[0], betas, thetas)
    icu, tests = reference.loads(scenario, states, thetas)
    np.testing.assert_allclose([week.icu for week in weeks], icu, rtol=1e-6, atol=1e-6)
    np.testing.assert_allclose([week.tests for week in weeks], tests, rtol=1e-6)
    costs = [7 * ((1 - week.delta) ** 2 + 1e-5 * week.theta.sum()) for week in weeks]
    assert [week.cost for week in weeks] == pytest.approx(costs)


def test_admissions_are_the_severe_share_of_all_infections(germany):
    run = st.simulate(germany)
    infected = run.people[0].sum(axis=1) - run.people[-1, :, 0]
    assert run.summary.total_infections == pytest.approx(infected.sum() - 1672 - 524)
    severe = infected @ reference.course_shares(germany)[0]
    assert run.summary.icu_admissions == pytest.approx(severe, rel=1e-4)


def test_the_seed_decides_the_reports():
    def reports(seed):
        scenario = st.load_scenario("germany", NOISY | {"world.seed": seed})
        run = st.simulate(scenario, delta=0.5)
        return np.concatenate([week.reports[:, 0] for week in run.decisions]) / run.icu[1:]

    assert np.array_equal(reports(1), reports(1))
    assert not np.array_equal(reports(1), reports(2))
    assert (reports(1).mean(), reports(1).std()) == pytest.approx((1, 0.05), abs=0.005)


def test_an_override_is_previewed_applied_and_recovered_from(germany):
    loop = stepped(st.ClosedLoop(germany), 20)
    forecast = loop.preview(delta=1, weeks=3)
    assert loop.week == 21
    assert [breach.cap for breach in forecast.breaches] == ["icu"]
    manual = loop.override(delta=1, weeks=3)
    assert [(week.status, week.delta) for week in manual] == [("manual", 1)] * 3
    assert max(week.tests_peak for week in manual) <= 1.2e6 / 7
    stepped(loop, 15)
    assert loop.run.summary.icu_peak == pytest.approx(forecast.breaches[0].peak, rel=1e-3)
    assert loop.run.decisions[-1].status == "optimal"


def test_an_override_leaves_the_other_controls_to_the_controller(germany, germany_run):
    (week,) = st.ClosedLoop(germany).override(theta=[0, 0, 0.5])
    # Tests that break their cap anyway are no reason for a lockdown.
    assert week.delta == pytest.approx(germany_run.decisions[0].delta, abs=0.06)
    assert week.theta.tolist() == [0, 0, 0.5]
    assert [breach.cap for breach in week.forecast.breaches] == ["tests"]


def test_contact_factors_by_hand_give_the_mean_delta(germany):
    (week,) = st.ClosedLoop(germany).override(factors=[[1, 1, 0], [1, 1, 0], [0, 0, 0]])
    kept = 0.14**2 * 0.46 + 2 * 0.14 * 0.58 * 0.48 + 0.58**2 * 0.63
    assert week.delta == pytest.approx(kept / 0.4167, rel=5e-3)


@pytest.mark.parametrize(
    ("controls", "message"),
    [
        ({}, "at least one"),
        ({"delta": 1.2}, "from 0 to 1"),
        ({"delta": float("nan")}, "from 0 to 1"),
        ({"delta": "half"}, "must be numbers"),
        ({"theta": [0, 0]}, "2 entries"),
        ({"delta": 1, "factors": 1}, "not both"),
        ({"factors": np.triu(np.ones((3, 3)))}, "symmetric"),
        ({"delta": 1, "weeks": 105}, "from 1 to 104"),
    ],
)
def test_a_bad_override_changes_nothing(germany, controls, message):
    loop = st.ClosedLoop(germany)
    with pytest.raises(st.InputError, match=message):
        loop.override(**controls)
    assert loop.week == 1


def test_edits_take_effect_and_are_recorded(germany):
    loop = stepped(st.ClosedLoop(germany), 2)
    loop.edit({"control.strategy": "age", "capacity.tests_per_week": "7000000"})
    week = loop.step()
    assert (week.strategy, week.test_cap) == ("age", 1e6)
    assert len(set(week.factors.ravel())) == 6
    assert loop.run.contact_floor == pytest.approx(0.312, abs=5e-4)
    assert [(change.week, len(change.values)) for change in loop.run.changes] == [(3, 2)]
    assert loop.run.scenario == germany


def test_an_edit_of_beds_outranks_past_events_but_not_later_ones():
    events = [{"week": 1, "icu_beds": 8000}, {"week": 4, "icu_beds": 7000}]
    loop = stepped(st.ClosedLoop(st.load_scenario("germany", {"events": events})), 2)
    loop.edit({"capacity.icu_beds": 9000})
    assert [week.icu_cap for week in stepped(loop, 2).run.decisions] == [8000, 8000, 9000, 7000]


def test_a_new_edit_drops_those_that_an_undo_left_ahead(germany):
    loop = stepped(st.ClosedLoop(germany), 3)
    loop.edit({"capacity.icu_beds": 9000})
    loop.undo(99)
    loop.edit({"control.horizon": 8})
    assert stepped(loop, 4).run.decisions[-1].icu_cap == 10_000


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"disease.gamma": 1}, "cannot change during a run"),
        ({"control.horizon": 0}, "from 1 to 104"),
        ({"control.weeks": 1}, "already has 2 weeks"),
        ({"events": [{"week": 1, "icu_beds": 5}]}, "already happened"),
    ],
)
def test_a_bad_edit_changes_nothing(germany, values, message):
    loop = stepped(st.ClosedLoop(germany), 2)
    before = loop.run
    with pytest.raises(st.InputError, match=message):
        loop.edit(values)
    assert loop.run is before


def test_the_blas_limit_lasts_until_its_last_holder_is_done():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2), ExitStack() as second:
        with one_blas_thread():
            second.enter_context(one_blas_thread())
        assert threads() == {1}
        second.close()
        assert threads() == {2}


@pytest.mark.parametrize("call", ["ClosedLoop", "run_mpc", "simulate", "solve_open_loop"])
def test_a_name_in_place_of_a_scenario_gets_a_message(call):
    with pytest.raises(st.InputError, match="load_scenario"):
        getattr(st, call)("germany")


def test_a_finished_loop_says_so(germany_run):
    with pytest.raises(st.InputError, match="has finished"):
        st.ClosedLoop(germany_run).step()


def test_simulating_a_runs_own_controls_repeats_it(germany_run):
    weeks = germany_run.decisions
    again = st.simulate(
        germany_run.scenario, delta=[w.delta for w in weeks], theta=[w.theta for w in weeks]
    )
    assert np.array_equal(again.people, germany_run.people)
    assert again.summary.cost == germany_run.summary.cost
