"""What a run says of itself is true."""

from dataclasses import replace

import numpy as np
import pytest

import seitphr_tui as st
from seitphr_tui.report.wording.decisions import advice_text, reason_sentences
from seitphr_tui.report.wording.outcomes import outcome_sentences, summary_rows
from seitphr_tui.runs.review import reviewed
from seitphr_tui.scenario.building import changed
from tests.cases import finished, germany_with, weekly


def after(run, weeks):
    return st.ClosedLoop(replace(run, decisions=run.decisions[:weeks]))


def holds_when_lifted(run):
    """Whether the cap holds in a run that takes the same measures, and then none for 26 weeks."""
    longer = changed(run.scenario, {"control.weeks": len(run.decisions) + 26})
    delta, theta = np.append(weekly(run, "delta"), [1] * 26), weekly(run, "theta")
    lifted = st.simulate(longer, delta=delta, theta=np.pad(theta, ((0, 26), (0, 0))))
    return lifted.icu[len(run.icu) :].max() <= 1.001 * run.scenario.capacity.icu_beds


def test_an_open_loop_that_lifts_because_it_ends_is_not_called_safe():
    run = st.solve_open_loop(st.load_scenario("india", {"control.weeks": 30}))
    assert (run.summary.cap_held, run.decisions[-1].delta > 0.9) == (True, True)
    assert run.summary.safe_to_lift is holds_when_lifted(run).item() is False
    assert "not safe to lift all measures after week 30" in " ".join(outcome_sentences(run))


def test_lifting_is_safe_from_the_week_in_which_a_simulation_shows_it(germany_run):
    first = weekly(germany_run, "safe_to_lift").argmax() + 1
    early, late = (after(germany_run, weeks).run for weeks in (first - 1, first))
    assert (holds_when_lifted(early), holds_when_lifted(late)) == (False, True)
    assert f"It is safe to lift all measures after week {first}" in " ".join(
        outcome_sentences(late)
    )


@pytest.mark.parametrize(("week", "is_safe"), [(28, False), (29, True)])
def test_safe_to_lift_looks_26_weeks_ahead(week, is_safe):
    keys = {"transmission.r0": 1.1, "events": [{"week": week, "icu_beds": 1}]}
    assert st.simulate(germany_with(keys, weeks=2)).summary.safe_to_lift is is_safe


def test_a_dip_in_transmission_is_not_herd_immunity():
    events = [{"week": 2, "transmission": 0.35}, {"week": 4, "transmission": 1}]
    run = st.simulate(germany_with({"events": events}, weeks=30))
    below = (np.flatnonzero(weekly(run, "r_ngm_lifted") < 1) + 1).tolist()
    assert below == [2, 3, *range(run.summary.herd_immunity_week, 31)]
    short = after(run, 6).run
    assert short.summary.herd_immunity_week is None
    assert "though it was below 1 for a time" in " ".join(outcome_sentences(short))


def test_an_announced_event_replaces_an_earlier_surprise():
    events = [
        {"week": 10, "transmission": 0.8},
        {"week": 45, "transmission": 1.2, "announced": True},
    ]
    run = st.run_mpc(germany_with({"events": events}, weeks=54))
    assert run.summary.cap_held
    for week in (40, 44, 45, 46):
        expected = run.decisions[week - 1].forecast.r_ngm_lifted[max(45 - week, 0)]
        assert expected == pytest.approx(run.decisions[max(week, 45) - 1].r_ngm_lifted, rel=0.03)


def test_a_preview_plans_the_free_controls_as_the_override_will(germany_run):
    loop = after(germany_run, 30)
    forecast = loop.preview(theta=0, weeks=12)
    weeks = loop.override(theta=0, weeks=12)
    assert not forecast.theta[:12].any()
    assert forecast.icu.max() == pytest.approx(10_000, rel=1e-3)
    assert max(week.icu_peak for week in weeks) == pytest.approx(10_000, rel=1e-3)
    assert weeks[0].delta == forecast.delta[0]


def test_a_preview_leaves_the_run_as_it_is():
    loop = st.ClosedLoop(germany_with())
    before = loop.run
    loop.preview()
    assert (loop.run is before, loop.run.contact_floor) == (True, None)


def test_a_cost_keeps_the_unit_of_the_weeks_that_it_adds_up(germany_run):
    loop = after(germany_run, 30)
    loop.edit({"control.strategy": "testing"})
    assert dict(summary_rows(loop.run))["Cost"] == f"{loop.run.summary.cost:.5g}"
    loop.step()
    assert "tests" not in dict(summary_rows(loop.run))["Cost"]
    assert "adds unlike units" in " ".join(outcome_sentences(loop.run))


def test_only_remedies_that_were_tried_and_held_are_named():
    keys = {"transmission.r0": 2.5, "control.contact_floor": 0.49, "control.weeks": 24}
    run = st.run_mpc(germany_with(keys))
    assert (len(run.breaches_so_far), advice_text(run)) == (1, None)
    run = reviewed(run)
    assert "a look-ahead (control.lookahead = 52)" in advice_text(run)
    for remedy in (*run.review.held, *run.review.failed):
        key, _, value = remedy.partition("(")[2].removesuffix(")").partition(" = ")
        again = finished(st.ClosedLoop(germany_with(keys, {key: value.strip('"')})))
        assert (remedy in advice_text(run)) == (not again.breaches_so_far)


def test_a_cap_that_binds_only_where_the_horizon_ends_is_said_to(germany_run):
    first, later = (
        " ".join(reason_sentences(germany_run, germany_run.decisions[w])) for w in (0, 40)
    )
    assert "on day 84 (in 84 days), which is the horizon's last day" in first
    assert "last day" not in later


def test_mass_tests_take_only_what_unforeseen_symptomatic_cases_leave():
    keys = {"initial.exposed": 2e5, "world.transmission": 1.5}
    week = st.ClosedLoop(germany_with(keys)).step()
    assert 0 < week.theta.sum() < week.forecast.theta[0].sum()
    assert week.test_cap * (1 - 1e-4) < week.tests_peak <= week.test_cap


def test_a_plans_last_weeks_are_marked_only_while_measures_must_go_on(germany_run):
    during, afterwards = (germany_run.decisions[week].forecast for week in (30, 90))
    lifting = during.delta[during.advice_weeks :]
    assert lifting[-1] > 0.95 > 0.65 > during.delta[: during.advice_weeks].max()
    assert afterwards.advice_weeks == 12


def test_fewer_beds_hold_from_the_first_moment_of_their_week():
    events = [{"week": 6, "icu_beds": 8000, "announced": True}]
    keys = {"initial.exposed": 3e6, "capacity.icu_beds": 30_000, "events": events}
    run = st.solve_open_loop(germany_with(keys, weeks=6, mass_testing=False, contact_floor=0))
    assert run.decisions[0].status == "optimal"
    assert run.icu[36] < run.icu[35] == pytest.approx(8000, rel=1e-4)
