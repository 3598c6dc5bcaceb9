"""The charts of sweeps, ensembles and frontiers."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from seitphr_tui.model.parameters import Array
from seitphr_tui.report.figures import panels
from seitphr_tui.report.figures.style import (
    HEIGHT,
    INK,
    LIMIT,
    LONGEST_LABEL,
    LineStyle,
    Plot,
    from_zero,
    limit_style,
    nth_style,
    plain_x,
)
from seitphr_tui.report.sweep_lines import SweepLines, sweep_figures
from seitphr_tui.report.wording import frontier_words, words
from seitphr_tui.report.wording.study_words import shortened
from seitphr_tui.runs.run import Run
from seitphr_tui.studies.design import Weights
from seitphr_tui.studies.statistics import Statistics
from seitphr_tui.studies.study import Study
from seitphr_tui.studies.tradeoff import Point

_MOST_NAMES = 9  # of the longest length, along the x axis
_LABEL_ROOM = 0.035  # of the axes; points that are closer share a label


def study_plots(study: Study, runs: panels.StyledRuns = ()) -> list[Plot]:
    """A frontier also shows those of `runs` that can be set against it."""
    if isinstance(study.design, Weights):
        return [_frontier_plot(study, runs)]
    if statistics := Statistics.of(study):
        return list(_ensemble_plots(study, statistics))
    return list(map(_sweep_plot, sweep_figures(study)))


def _ensemble_plots(study: Study, statistics: Statistics) -> Iterator[Plot]:
    icu, start = statistics.icu_fan, study.scenario.start_date
    bands = "The line is the median; the dark band holds half of the runs, the light one 90%."

    def icu_fan(axes: Axes) -> None:
        panels.by_week(axes, icu.highest, LineStyle(INK), linewidth=0.6)
        panels.by_week(axes, icu.cap, limit_style(), linewidth=1, zorder=3)
        _fan(icu.bands, f"Peak ICU, {icu.unit}", start, axes)

    caption = f"{bands} The thin line is each week's highest run, and the red line the cap."
    yield Plot("Intensive care", caption, icu_fan, height=1.15 * HEIGHT)
    yield Plot("Contacts", bands, partial(_fan, statistics.delta, "Contact factor δ", start))


def _fan(bands: Array, label: str, start: date | None, axes: Axes) -> None:
    least, lower, _, upper, most = np.column_stack([bands, bands[:, -1]])
    edges, line = np.arange(len(least)), nth_style(0)
    for low, high, shade in ((least, most, 0.16), (lower, upper, 0.3)):
        axes.fill_between(
            edges, low, high, step="post", color=line.colour, alpha=shade, linewidth=0
        )
    panels.by_week(axes, bands[len(bands) // 2], line)
    from_zero(axes, label)
    panels.week_axis(axes, start)


def _sweep_plot(plot: SweepLines) -> Plot:
    caption = "Each point is a run."
    if any(line.broken for line in plot.lines):
        caption += " A red cross marks one that broke a cap."
    legend = [nth_style(number, line.label) for number, line in enumerate(plot.lines) if line.label]
    return Plot(plot.title, caption, partial(_sweep, plot), legend)


def _sweep(plot: SweepLines, axes: Axes) -> None:
    for number, line in enumerate(plot.lines):
        width = 1.6 if plot.ticks is None else 0
        axes.plot(*np.transpose(line.points), "o", linewidth=width, ms=4, **nth_style(number).line)
        if line.broken:
            axes.plot(*np.transpose(line.broken), "x", color=LIMIT, markersize=10)
    plain_x(axes)
    if plot.ticks is not None:
        named = plot.ticks[:: 1 + len(plot.ticks) // _MOST_NAMES]
        longest = LONGEST_LABEL * _MOST_NAMES // len(named)
        axes.set_xticks([x for x, _ in named], [shortened(name, longest) for _, name in named])
        axes.set_xlim(-0.5, len(plot.ticks) - 0.5)
    axes.margins(x=0.04)
    axes.set_xlabel(plot.key)
    from_zero(axes, plot.figure)


def _frontier_plot(study: Study, runs: panels.StyledRuns) -> Plot:
    tradeoff = study.tradeoff()
    beside = [(run, line) for run, line in runs if _is_comparable(run, study)]

    def draw(axes: Axes) -> None:
        def plot(points: Sequence[Point], style: str, colour: str = INK, **more: Any) -> None:
            days, deaths = [point.days for point in points], [point.deaths for point in points]
            axes.plot(days, deaths, style, color=colour, clip_on=False, **more)

        for step in tradeoff.steps:
            plot((step.lax, step.strict), ":" if step.is_jump else "-", linewidth=1.2)
        plot(tradeoff.curve, "o", markersize=5)
        plot(list(tradeoff.beaten_by), "x", LIMIT, markersize=7)
        for run, line in beside:
            at = (run.summary.measures_cost or 0) / study.lockdown_cost, run.summary.deaths or 0
            axes.plot(*at, "D", color=line.colour, markersize=7, zorder=1.5)
            name = shortened(line.label, 2 * LONGEST_LABEL)
            axes.annotate(name, at, (-6, -6), textcoords="offset points", ha="right", va="top")
        margin = 0.12 * axes.dataLim.width or 1
        axes.set_xlim(max(axes.dataLim.x0 - margin, 0), axes.dataLim.x1 + margin)
        axes.set_xlabel(frontier_words.DAYS_LABEL)
        plain_x(axes)
        from_zero(axes, "Deaths", top=1.05 * axes.dataLim.y1)
        _name_weights(axes, tradeoff.points)

    caption = "Each dot is a plan, under its health weight. Lower left is better."
    if any(step.is_jump for step in tradeoff.steps):
        caption += " The dotted line is a jump: no plan was found along it."
    caption += " A red cross is off the frontier." * bool(tradeoff.beaten_by)
    caption += " Diamonds are this report's runs." * bool(beside)
    if len(beside) < len(runs):
        caption += " Runs of another length, population, disease or unit of cost are left out."
    return Plot(frontier_words.TITLE, caption, draw, height=1.5 * HEIGHT)


def _is_comparable(run: Run, study: Study) -> bool:
    ours, theirs = run.scenario, study.scenario
    return (
        run.summary.weeks == theirs.control.weeks
        and (ours.population, ours.disease) == (theirs.population, theirs.disease)
        and not words.unlike_costs([words.cost_unit(run), theirs.control.strategy])
    )


def _name_weights(axes: Axes, points: Sequence[Point]) -> None:
    room = _LABEL_ROOM * np.array([np.ptp(axes.get_xlim()), 1.5 * axes.get_ylim()[1]])
    labels: dict[tuple[float, float], list[str]] = {}
    for point in points:
        at = point.days, point.deaths
        near = next((spot for spot in labels if (abs(np.subtract(spot, at)) < room).all()), at)
        labels.setdefault(near, []).append(f"{point.weight:g}")
    for spot, names in labels.items():
        text = ", ".join(names) if len(names) < 4 else f"{names[0]} to {names[-1]}"
        axes.annotate(text, spot, (4, 5), textcoords="offset points")
