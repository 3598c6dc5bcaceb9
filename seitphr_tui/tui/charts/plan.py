"""The first view: ICU occupancy, the two controls and R_NGM, each with its forecast."""

from dataclasses import replace

import numpy as np

from seitphr_tui.control.forecast import CAP_TOLERANCE
from seitphr_tui.report.terminal.chart import Mark, Series
from seitphr_tui.runs.run import Run
from seitphr_tui.scenario.schema import DAYS_PER_WEEK
from seitphr_tui.tui.charts.scene import Figure, Scene, as_steps, by_day, by_group, highest

_RECENT_WEEKS = 4
_ROOM_OVER_CAP = 1.1
_MOST_ROOM_FOR_BAND = 1.4


def icu_figure(scene: Scene) -> Figure:
    run, inks, forecast = scene.run, scene.inks, scene.forecast
    caps = scene.cap("icu_beds", [week.icu_cap for week in run.decisions])
    series = [replace(as_steps(caps, inks.bad, "cap"), dash="dashed")]
    if scene.observed_weeks.size:
        shown = scene.observed_weeks >= scene.x_range[0]
        observed = np.array(run.scenario.observed.icu)[shown]
        series.append(
            Series(scene.observed_weeks[shown], observed, inks.text, "observed", "points")
        )
    if scene.pinned:
        series.append(scene.as_pinned(by_day(scene.pinned.icu)))
    reported = has_reports(run)
    if reported:
        series.append(reports(scene, 0))
    bands = []
    if forecast:
        ahead = slice(DAYS_PER_WEEK * scene.lived, None)
        series.append(scene.planned(by_day(forecast.icu[ahead])))
        if forecast.icu_band is not None:
            bands.append(scene.band(series[-1].x, *forecast.icu_band[:, ahead]))
    series += scene.history(by_day(run.icu, inks.past, "true" if reported else "so far"))
    broken = any(breach.cap == "icu" for breach in scene.then.summary.breaches)
    if broken:
        icu = scene.then.icu
        limits = np.append(caps[: scene.week].repeat(DAYS_PER_WEEK), caps[scene.week - 1])
        series.append(by_day(np.where(icu > limits * (1 + CAP_TOLERANCE), icu, np.nan), inks.bad))
    if reported and scene.decision and (belief := scene.decision.belief):
        series.append(
            Series([scene.week - 1], [belief.icu], inks.good, "belief", "points", tag="◆")
        )
    top = max(highest(series), _ROOM_OVER_CAP * caps.max())
    if bands:
        top = float(np.clip(np.max(bands[0].high), top, _MOST_ROOM_FOR_BAND * top))
    return Figure("ICU beds in use", "ICU", scene.chart(series, top, bands=bands), broken)


def has_reports(run: Run) -> bool:
    return run.scenario.control.feedback == "reports"


def reports(scene: Scene, column: int) -> Series:
    """The daily reports, of ICU occupancy (0) or of cases (1), that have arrived."""
    weeks = [week.reports[:, column] for week in scene.then.decisions]
    values = np.concatenate([np.empty(0), *weeks])
    values = values[: max(len(values) - scene.run.scenario.world.report_delay, 0)]
    days = np.arange(1, len(values) + 1)
    return Series(days / DAYS_PER_WEEK, values, scene.inks.muted, "reports", "points", behind=True)


def delta_figure(scene: Scene) -> Figure:
    run, inks, series = scene.run, scene.inks, []
    if (level := run.scenario.observed.contact_level) is not None:
        series.append(
            Series([-_RECENT_WEEKS, 0], [level] * 2, inks.text, "recent", tag=inks.tag("r"))
        )
    if scene.pinned:
        series.append(scene.as_pinned(as_steps([week.delta for week in scene.pinned.decisions])))
    if scene.forecast:
        series.append(scene.planned(as_steps(scene.forecast.delta[scene.lived :])))
    series += scene.history(as_steps([week.delta for week in run.decisions], inks.past, "so far"))
    by_hand = [week.delta if week.status == "manual" else np.nan for week in scene.then.decisions]
    if run.kind == "mpc" and not np.isnan(by_hand).all():
        series.append(as_steps(by_hand, inks.good, "manual", inks.tag("m")))
    chart = scene.chart(series, max(highest(series), 1))
    return Figure("δ: share of contacts kept", "δ contacts", chart)


def theta_figure(scene: Scene) -> Figure:
    scenario, forecast = scene.run.scenario, scene.forecast
    groups = len(scenario.population.groups)

    def percent(run: Run) -> np.ndarray:
        return 100 * np.array([week.theta for week in run.decisions]).reshape(-1, groups)

    past = percent(scene.run)
    ahead = 100 * forecast.theta[scene.lived :] if forecast else past[:0]
    weights = past.sum(axis=0) + ahead.sum(axis=0)
    series = []
    if scene.pinned and scene.pinned.decisions:
        most = [100 * week.theta.max() for week in scene.pinned.decisions]
        series.append(scene.as_pinned(as_steps(most)))
    for members, ink, label, tag in by_group(scene, weights):
        if weights.any() and not weights[members].any():
            continue  # a flat line at zero would only hide those of the tested groups
        series.append(scene.planned(as_steps(ahead[:, members].max(axis=1)), ink))
        series += scene.history(as_steps(past[:, members].max(axis=1), ink, label, tag))
    # With no tests yet, the scale is that of the capacity spread over everybody.
    evenly = 100 * scenario.capacity.tests_per_week / DAYS_PER_WEEK / scenario.population.size
    top = max(highest(series), float(np.clip(evenly, 0.05, 1)))
    return Figure("θ: share mass-tested a day", "θ tests", scene.chart(series, top, suffix="%"))


def r_figure(scene: Scene) -> Figure:
    inks, forecast, series = scene.inks, scene.forecast, []

    def weekly(run: Run, name: str) -> Series:
        values = [getattr(week, name) for week in run.decisions]
        return Series(np.arange(1, len(values) + 1), values)

    kinds = (
        ("r_ngm", inks.past, "with measures", ""),
        ("r_ngm_lifted", inks.good, "lifted", inks.tag("L")),
    )
    if scene.pinned:
        series.append(scene.as_pinned(weekly(scene.pinned, "r_ngm"), ""))
        series.append(scene.as_pinned(weekly(scene.pinned, "r_ngm_lifted")))
    for name, ink, label, tag in kinds:
        if forecast:
            values = getattr(forecast, name)
            series.append(
                scene.planned(Series(np.arange(len(values)) + 1 - scene.lived, values), ink)
            )
        series += scene.history(replace(weekly(scene.run, name), style=ink, label=label, tag=tag))
    marks = [Mark(1, inks.muted)]
    if (week := scene.then.summary.herd_immunity_week) is not None:
        marks.append(Mark(week, inks.good, "herd immunity", vertical=True))
    chart = scene.chart(series, max(highest(series), 2), marks=marks)
    return Figure("R_NGM: new cases per case", "R_NGM", chart)
