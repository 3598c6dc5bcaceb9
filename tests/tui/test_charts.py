"""What each chart holds, checked against the run itself."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

import seitphr_tui as st
from seitphr_tui.report.terminal.chart import draw
from seitphr_tui.tui import captions
from seitphr_tui.tui.charts import belief as belief_charts
from seitphr_tui.tui.charts import calendar, detail, health, matrix, tiers
from seitphr_tui.tui.charts import plan as plan_charts
from seitphr_tui.tui.charts.snapshot import Snapshot
from seitphr_tui.tui.themes import DARK
from tests.tui.helpers import NOISY, VACCINE, groups, run_of, scenario

CHARTS = [
    getattr(module, name)
    for module in (plan_charts, detail, belief_charts, matrix, health)
    for name in vars(module)
    if name.endswith("_chart")
    and name[0] != "_"
    and getattr(module, name).__module__ == module.__name__
]


TEXTS = (matrix.draw_matrix, matrix.draw_glance, tiers.draw_bands, calendar.draw_calendar)


def now(run, **options):
    return Snapshot(run, len(run.decisions), DARK, **options)


def curve(titled, label):
    (one,) = [series for series in titled.chart.series if series.label == label]
    return np.asarray(one.x), np.asarray(one.y)


def test_the_forecast_starts_where_the_past_ends(week_24):
    plan = week_24.decisions[-1].forecast
    icu, delta = plan_charts.icu_chart(now(week_24)), plan_charts.delta_chart(now(week_24))
    (past_x, past), (x, ahead) = curve(icu, "so far"), curve(icu, "plan")
    assert (past_x[-1], x[0], x[-1]) == (24, 24, 23 + plan.advice_weeks)
    assert ahead[0] == pytest.approx(past[-1], rel=1e-3)
    assert curve(delta, "so far")[1].tolist() == [week.delta for week in week_24.decisions]
    assert curve(delta, "plan")[0].tolist() == list(range(24, 24 + plan.advice_weeks))
    assert curve(delta, "plan")[1].tolist() == plan.delta[1 : plan.advice_weeks].tolist()


def test_the_weeks_that_ease_only_because_the_horizon_ends_are_not_drawn_as_advice(week_24):
    plan, titled = week_24.decisions[-1].forecast, plan_charts.delta_chart(now(week_24))
    x, delta = curve(titled, "not advice")
    assert (x[0], x[-1]) == (23 + plan.advice_weeks, 35)
    assert delta.tolist() == plan.delta[plan.advice_weeks :].tolist()
    assert delta[-1] > 0.9 > 0.6 > curve(titled, "plan")[1].max()
    for make in (plan_charts.icu_chart, plan_charts.theta_chart, plan_charts.r_chart):
        dotted = [one for one in make(now(week_24)).chart.series if one.dash == "dotted"]
        assert {one.style for one in dotted if one.x[-1] > x[0]} == {DARK.ghost}
    assert f"From week {x[0] + 1} the plan is grey" in captions.notes(now(week_24)).plain


def test_a_past_week_shows_the_plan_as_it_stood(week_24):
    titled = plan_charts.delta_chart(Snapshot(week_24, 10, DARK))
    assert curve(titled, "so far")[0][-1] == titled.chart.marks[0].at == 10
    plan = week_24.decisions[9].forecast
    assert curve(titled, "plan")[1].tolist() == plan.delta[1 : plan.advice_weeks].tolist()


def test_a_preview_starts_with_the_weeks_set_by_hand(week_24):
    preview = st.ClosedLoop(week_24).preview(delta=0.3, weeks=2)
    x, delta = curve(plan_charts.delta_chart(now(week_24, preview=preview)), "preview")
    assert (x[0], *delta[:2]) == (24, 0.3, 0.3)


def test_the_cap_line_follows_events_and_edits_left_ahead():
    loop = st.ClosedLoop(scenario(control__weeks=20, events=[{"week": 15, "icu_beds": 8000}]))
    loop.override(delta=1, weeks=4)
    loop.edit({"capacity.icu_beds": 12_000, "capacity.tests_per_week": 700_000})
    loop.undo(2)
    _, beds = curve(plan_charts.icu_chart(now(loop.run)), "cap")
    assert beds.tolist() == [10_000] * 4 + [12_000] * 10 + [8000] * 6
    _, tests = curve(detail.tests_chart(now(loop.run)), "cap")
    assert tests == pytest.approx([1_200_000 / 7] * 4 + [100_000] * 16)
    assert "Still ahead. From week 5" in captions.notes(now(loop.run)).plain


def test_only_the_reports_that_have_arrived_are_shown():
    run = run_of(3, **NOISY)
    titled = plan_charts.icu_chart(now(run))
    x, reports = curve(titled, "reports")
    assert x[-1] == 18 / 7
    assert reports.tolist() == [r for week in run.decisions for r in week.reports[:, 0]][:18]
    assert curve(titled, "belief")[1] == [run.decisions[-1].belief.icu]
    assert np.array_equal(titled.chart.bands[0].high, run.decisions[-1].forecast.icu_band[1, 7:])


def test_the_believed_transmission_includes_what_was_announced():
    run = run_of(4, events=[{"week": 3, "transmission": 1.2, "announced": True}])
    titled = belief_charts.transmission_chart(now(run))
    assert curve(titled, "true")[1][:4] == pytest.approx([1, 1, 1.2, 1.2])
    assert curve(titled, "belief")[1] == pytest.approx([1, 1, 1.2, 1.2], rel=0.01)


def test_observations_lie_before_the_start_on_an_axis_of_dates():
    start = date(2020, 11, 2)
    dated = scenario(
        start_date=start,
        observed__dates=[start - timedelta(weeks=weeks) for weeks in (100, 8, 0)],
        observed__icu=[90_000, 300, 2000],
        observed__contact_level=0.6,
    )
    snapshot = now(st.Run(dated))
    titled = plan_charts.icu_chart(snapshot)
    assert [values.tolist() for values in curve(titled, "observed")] == [[-8, 0], [300, 2000]]
    assert (60 / 7, "Jan 2021") in snapshot.ticks(snapshot.x_range, 60)
    assert snapshot.ticks((0, 4), 60)[:2] == [(0, "2 Nov"), (1, "9 Nov")]
    assert curve(plan_charts.delta_chart(snapshot), "recent")[1].tolist() == [0.6, 0.6]
    assert "about 60%" in captions.verdict(snapshot, True).plain


def test_the_parts_of_the_detail_view_add_up():
    run = st.simulate(scenario(control__weeks=10, **groups(16)), delta=0.9)
    by_age = detail.icu_by_group_chart(now(run)).chart.series
    assert [series.label for series in by_age][-2:] == ["75-79", "11 others"]
    assert sum(series.y for series in by_age) == pytest.approx(run.icu)
    people = detail.population_chart(now(run)).chart.series
    assert sum(series.y for series in people) == pytest.approx(83e6)


def test_the_matrix_gives_each_pairs_factor():
    factors = [[0.1, 0.2, 0.3], [0.2, 0.4, 0.5], [0.3, 0.5, 0.6]]
    snapshot = now(st.simulate(scenario(control__weeks=1), factors=factors))
    assert matrix.has_matrix(snapshot)
    assert [line.split() for line in matrix.draw_glance(snapshot, 24, 4).plain.split("\n")] == [
        ["0-14", "15-59", "60+"],
        ["0-14", "0.10", "0.20", "0.30"],
        ["15-59", "0.20", "0.40", "0.50"],
        ["60+", "0.30", "0.50", "0.60"],
    ]


ODD_RUNS = {
    "empty": lambda: st.Run(scenario(**NOISY)),
    "one group": lambda: run_of(2, **groups(1)),
    "sixteen groups": lambda: run_of(2, **groups(16), initial__exposed=300_000),
    "nobody infected": lambda: run_of(2, initial__exposed=0, initial__infectious=0),
    "a village": lambda: run_of(2, population__size=3000, capacity__icu_beds=0.5),
    "overrun": lambda: run_of(2, initial__exposed=6e6, control__horizon=1),
    "testing": lambda: run_of(2, control__strategy="testing"),
    "no mass tests": lambda: run_of(2, control__mass_testing=False, capacity__tests_per_week=0),
    "mass tests": lambda: run_of(2, capacity__mass_tests_per_week=0),
    "a vaccine": lambda: run_of(2, **VACCINE),
    "twelve tiers": lambda: st.simulate(
        scenario(tiers=[{"name": f"{n} " * 40, "contacts": n / 12} for n in range(12)]),
        tier=[f"{week % 12} " * 40 for week in range(104)],
    ),
    "reports": lambda: run_of(2, **NOISY | {"world__report_delay": 28}),
    "simulation": lambda: st.simulate(scenario(control__weeks=300, start_date=date(2500, 1, 1))),
    "open loop": lambda: st.solve_open_loop(scenario(control__weeks=3)),
}


@pytest.mark.parametrize("name", ODD_RUNS)
def test_every_picture_of_an_odd_run_fits_its_place(name, week_24):
    run = ODD_RUNS[name]()
    plain = replace(DARK, monochrome=True)
    for snapshot in (now(run), Snapshot(run, min(len(run.decisions), 1), plain, pinned=week_24)):
        for titled in CHARTS:
            lines = draw(titled(snapshot).chart, 39, 7).plain.split("\n")
            assert [len(line) for line in lines] == [39] * 7
        for width, height in ((30, 3), (37, 13), (76, 17)):
            for picture in TEXTS:
                lines = picture(snapshot, width, height).plain.split("\n")
                assert len(lines) <= height
                assert max(map(len, lines)) <= width
        assert captions.notes(snapshot, in_full=True).plain
