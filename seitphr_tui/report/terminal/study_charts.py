"""The terminal charts of a sweep, an ensemble and a frontier, each under its title."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from seitphr_tui.model.parameters import Array
from seitphr_tui.report.sweep_lines import SweepLines, sweep_figures
from seitphr_tui.report.terminal.axes import Range, round_ticks
from seitphr_tui.report.terminal.chart import Chart, Curve, ShadedBand
from seitphr_tui.report.wording import frontier_words
from seitphr_tui.report.wording.study_words import shortened
from seitphr_tui.studies.statistics import Statistics
from seitphr_tui.studies.study import Study
from seitphr_tui.studies.tradeoff import Point

_STYLES = ("cyan", "yellow", "magenta", "green", "blue", "white")
_TAGS = "abcdef"
_TICK_ROOM = 64  # characters, for all the names along an axis


def sweep_charts(study: Study) -> Iterator[tuple[str, Chart]]:
    for plot in sweep_figures(study):
        yield plot.title, _sweep_chart(plot)


def _sweep_chart(plot: SweepLines) -> Chart:
    lines, marks = [], []
    for line, style, tag in zip(plot.lines, _STYLES, _TAGS, strict=False):
        x, y = np.transpose(line.points)
        if plot.ticks is None:
            lines.append(Curve(x, y, style))
        glyph = tag if len(plot.lines) > 1 else "o"
        marks.append(Curve(x, y, f"bold {style}", line.label, "points", tag=glyph))
    if broken := [point for line in plot.lines for point in line.broken]:
        x, y = np.transpose(sorted(broken))
        marks.append(Curve(x, y, "bold red", "broke a cap", "points", tag="x"))
    if plot.ticks is None:
        return Chart([*lines, *marks])
    ticks = [(x, shortened(name, max(_TICK_ROOM // len(plot.ticks), 8))) for x, name in plot.ticks]
    return Chart(marks, x_range=(-0.5, len(ticks) - 0.5), x_ticks=lambda *_: ticks)


def ensemble_charts(statistics: Statistics) -> Iterator[tuple[str, Chart]]:
    icu = statistics.icu_fan
    weeks = np.arange(1, len(icu.cap) + 1)
    limits = [
        Curve(weeks, icu.cap, "red", "cap", dash="dashed"),
        Curve(weeks, icu.highest, "yellow", "highest", dash="dotted"),
    ]
    yield f"Peak ICU by week, {icu.unit}", _fan(icu.bands, limits)
    yield "Contact factor δ by week", _fan(statistics.delta, [], (0, 1))


def _fan(bands: Array, others: list[Curve], y_range: Range | None = None) -> Chart:
    weeks = np.arange(1, bands.shape[1] + 1)
    least, lower, median, upper, most = bands
    return Chart(
        [*others, Curve(weeks, median, "bold cyan", "median")],
        [
            ShadedBand(weeks, least, most, "cyan dim", "5–95%", "░"),
            ShadedBand(weeks, lower, upper, "cyan", "25–75%", "▒"),
        ],
        y_range=y_range,
        x_ticks=lambda span, columns: round_ticks(span, columns // 8, least_step=1),
    )


def frontier_charts(study: Study) -> Iterator[tuple[str, Chart]]:
    """No line is drawn across a jump, since no plan was found along it."""
    tradeoff = study.tradeoff()

    def curve(points: Iterable[Point], *looks: Any, **more: Any) -> Curve:
        x, y = np.transpose(sorted((point.days, point.deaths) for point in points))
        return Curve(x, y, *looks, **more)

    if not tradeoff.curve:
        return
    series = [curve((s.lax, s.strict), "cyan") for s in tradeoff.steps if not s.is_jump]
    if tradeoff.beaten_by:
        series.append(curve(tradeoff.beaten_by, "bold red", "off the frontier", "points", tag="x"))
    series.append(curve(tradeoff.curve, "bold cyan", "a weight's plan", "points", tag="o"))
    yield f"{frontier_words.TITLE}, in lockdown days", Chart(series)
