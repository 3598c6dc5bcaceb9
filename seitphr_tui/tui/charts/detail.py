"""The detail view: the compartments, ICU load by group, and tests against their cap."""

from dataclasses import replace

import numpy as np

from seitphr_tui.control.forecast import daily
from seitphr_tui.report.terminal.axes import Range, Ticks, round_ticks, short_number
from seitphr_tui.report.terminal.chart import Series
from seitphr_tui.scenario.schema import DAYS_PER_WEEK, IA, IM, IS, RK, RU, TO, TS, E, H, P, S
from seitphr_tui.tui.charts.scene import Figure, Scene, as_steps, by_day, by_group, highest

_NOBODY = 0.01  # below the axis, which starts at one person
# A label, a tag and the compartments of each curve.
_Curves = dict[str, tuple[str, list[int]]]
_EVERYBODY: _Curves = {
    "S": ("S", [S]),
    "E to H": ("i", [E, IS, IM, IA, TS, TO, P, H]),
    "RU": ("U", [RU]),
    "RK": ("K", [RK]),
}
_INFECTED: _Curves = {
    "E": ("E", [E]),
    "I": ("I", [IS, IM, IA]),
    "T": ("T", [TS, TO]),
    "P": ("P", [P]),
    "H": ("H", [H]),
}


def population_figure(scene: Scene) -> Figure:
    chart = scene.chart(_compartments(scene, _EVERYBODY), scene.run.scenario.population.size)
    return Figure("Susceptible, infected, removed unknown and known", "People", chart)


def infected_figure(scene: Scene) -> Figure:
    """On a log scale: a hundred are infectious for each one in intensive care."""
    curves = _compartments(scene, _INFECTED)
    logs = [replace(one, y=np.log10(np.maximum(one.y, _NOBODY))) for one in curves]
    chart = replace(scene.chart(logs, max(highest(logs), 1)), y_ticks=_powers_of_ten)
    return Figure("Exposed, infectious, tested, pre-ICU, in ICU (log)", "Infected", chart)


def _powers_of_ten(span: Range, most: int) -> Ticks:
    return [(power, short_number(10**power)) for power, _ in round_ticks(span, most, least_step=1)]


def _compartments(scene: Scene, curves: _Curves) -> list[Series]:
    people, series = scene.run.people.sum(axis=1), []
    for (label, (tag, members)), ink in zip(curves.items(), scene.inks.groups, strict=False):
        curve = by_day(people[:, members].sum(axis=1), ink, label, scene.inks.tag(tag))
        series += scene.history(curve)
    return series


def icu_by_group_figure(scene: Scene) -> Figure:
    beds, series = scene.run.people[:, :, H], []
    for members, ink, label, tag in by_group(scene, beds.sum(axis=0)):
        series += scene.history(by_day(beds[:, members].sum(axis=1), ink, label, tag))
    chart = scene.chart(series, max(highest(series), 1))
    return Figure("ICU beds by age group", "ICU by age", chart)


def tests_figure(scene: Scene) -> Figure:
    run, inks, forecast, series = scene.run, scene.inks, scene.forecast, []
    so_far = [DAYS_PER_WEEK * (week.test_cap or np.nan) for week in run.decisions]
    caps = scene.cap("tests_per_week", so_far) / DAYS_PER_WEEK
    if not run.current_scenario.control.caps_tests:
        caps[len(so_far) :] = np.nan
    if not np.isnan(caps).all():
        series.append(replace(as_steps(caps, inks.bad, "cap"), dash="dashed"))
    if scene.pinned:
        series.append(scene.as_pinned(by_day(scene.pinned.tests)))
    if forecast and len(forecast.tests) > scene.lived:
        series.append(scene.planned(by_day(daily(forecast.tests[scene.lived :]))))
    mass = [week.mass_tests.sum() for week in run.decisions]
    series += scene.history(as_steps(mass, inks.good, "mass", inks.tag("m")))
    series += scene.history(by_day(run.tests, inks.past, "all"))
    broken = any(breach.cap == "tests" for breach in scene.then.summary.breaches)
    return Figure("Tests a day", "Tests", scene.chart(series, 1.1 * highest(series)), broken)
