"""Charts for a terminal: plain data in, Rich text out.

plotext draws the curves. It aborts the process on a NaN and hangs on a point far off the axes, so
it is only ever given whole dot positions close to the canvas. It has one global figure: call
`draw` from one thread only.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

import numpy as np
import plotext
from numpy.typing import ArrayLike, NDArray
from rich.text import Text

from seitphr_tui.report.terminal import axes
from seitphr_tui.report.terminal.axes import Range, Ticks, round_ticks

Marker = Literal["braille", "block", "ascii"]
Dash = Literal["solid", "dashed", "dotted"]
_Array = NDArray[np.float64]
_Cells = list[list[tuple[str, str]]]  # rows, top first, of a character and its Rich style

_DOTS_PER_CELL = {"braille": (2, 4), "block": (2, 2), "ascii": (1, 1)}
_DOTS_ON_AND_PERIOD = {"dashed": (4, 6), "dotted": (1, 2)}
_SAMPLES = {"solid": "━━", "dashed": "╍╍", "dotted": "··"}
_ASCII = {"solid": "*", "dashed": "-", "dotted": "."}
_CELLS_BETWEEN_TAGS = 14
_LABEL_WIDTH = 5  # at least, so that charts above one another share their x axis
_HUGE = 1e100
_FIRST_COLOUR, _COLOURS = 16, 240  # plotext's colour numbers stand for our series
_PAINTED = re.compile(r"\x1b\[38;5;(\d+)m(?:\x1b\[48[\d;]*m)?([^\x1b]*)|\x1b\[[\d;]*m|([^\x1b]+)")


@dataclass(frozen=True, eq=False)
class Curve:
    """A curve over rising `x`. Steps hold y[i] from x[i] to x[i + 1], so they have one x more."""

    x: ArrayLike
    y: ArrayLike
    style: str = ""
    label: str = ""
    shape: Literal["line", "steps", "points"] = "line"
    dash: Dash = "solid"
    tag: str = ""  # a character along a line, to tell it without colour; for points, their glyph
    behind: bool = False  # a cell has one colour: this one's dots give way in a later curve's cells


@dataclass(frozen=True, eq=False)
class ShadedBand:
    """A shaded range. With a blank glyph and a style such as `on grey23`, it tints its cells."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    style: str = "dim"
    label: str = ""
    glyph: str = "░"


@dataclass(frozen=True)
class Mark:
    """A line across the whole chart, at a value of y or, if vertical, of x."""

    at: float
    style: str = "dim"
    label: str = ""
    vertical: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    """Later series lie on top. A range left out covers the data, and for y also zero."""

    series: Sequence[Curve] = ()
    bands: Sequence[ShadedBand] = ()
    marks: Sequence[Mark] = ()
    x_range: Range | None = None
    y_range: Range | None = None
    x_ticks: Callable[[Range, int], Ticks] | None = None  # from the range and the columns
    axis_style: str = "dim"
    x_name: str = ""  # a short word, left of the ticks
    y_suffix: str = ""
    y_ticks: Callable[[Range, int], Ticks] | None = None  # from the range and the most that fit
    y_reach: Range | None = None  # cover this in place of the data, with ticks evenly spaced


def legend(chart: Chart) -> Text:
    """One line that names what has a label. It goes beside the chart, where it covers no data."""
    samples = [
        (s.tag or "·" if s.shape == "points" else _SAMPLES[s.dash] + tag, s.style, s.label)
        for s in chart.series
        for tag in ["" if s.tag == s.label else s.tag]
    ]
    samples += [(band.glyph * 2, band.style, band.label) for band in chart.bands]
    samples += [("┊" if m.vertical else _SAMPLES["dashed"], m.style, m.label) for m in chart.marks]
    return Text("  ").join(
        Text.assemble((sample, style), f" {label}") for sample, style, label in samples if label
    )


def draw(chart: Chart, width: int, height: int, marker: Marker = "braille") -> Text:
    """The chart with its axes, as `height` lines of `width` cells; nothing if it cannot fit."""
    rows = height - 1
    x_range, y_range = _ranges(chart)
    y_ticks = (chart.y_ticks or round_ticks)(y_range, min(max(rows // 2 + 1, 2), axes.MOST_Y_TICKS))
    if chart.y_range is None and chart.y_ticks is None and rows > 2:
        y_range, y_ticks = axes.even_axis(y_range, rows, _DOTS_PER_CELL[marker][1])
    y_ticks = [(y, label + chart.y_suffix) for y, label in y_ticks]
    margin = max([_LABEL_WIDTH, *(len(label) for _, label in y_ticks)])
    columns = width - margin - 1
    if rows < 1 or columns < 2:
        return Text()
    canvas = _Canvas(x_range, y_range, columns, rows, marker)
    across = (mark for mark in chart.marks if not mark.vertical)
    levels = [Curve(x_range, [mark.at] * 2, mark.style, dash="dashed") for mark in across]
    cells = canvas.layered([*levels, *chart.series])
    for mark in chart.marks:
        if mark.vertical and x_range[0] <= mark.at <= x_range[1]:
            _underlay(cells, range(rows), canvas.column(mark.at), "┊", mark.style)
    for band in reversed(chart.bands):
        canvas.shade(cells, band)

    labels = {canvas.row(value): label for value, label in y_ticks}
    text = Text(no_wrap=True, overflow="crop")
    for row, line in enumerate(cells):
        tick = "┤" if row in labels else "│"
        text.append(f"{labels.get(row, ''):>{margin}}{tick}", chart.axis_style)
        for style, run in groupby(line, key=lambda cell: cell[1]):
            text.append("".join(character for character, _ in run), style or None)
        text.append("\n")
    ticks = chart.x_ticks(x_range, columns) if chart.x_ticks else round_ticks(x_range, columns // 8)
    inside = [(x, label) for x, label in sorted(ticks) if x_range[0] <= x <= x_range[1]]
    placed = [(margin + 1 + canvas.column(x), label) for x, label in inside]
    if chart.x_name:
        placed.insert(0, (0, chart.x_name))
    return text.append(axes.tick_line(placed, width), chart.axis_style)


def _ranges(chart: Chart) -> tuple[Range, Range]:
    xs = [*(s.x for s in chart.series), *(band.x for band in chart.bands)]
    ys = [0, *(s.y for s in chart.series), *(e for b in chart.bands for e in (b.low, b.high))]
    for mark in chart.marks:
        (xs if mark.vertical else ys).append(mark.at)
    given = chart.y_range or chart.y_reach
    return _extent([chart.x_range] if chart.x_range else xs), _extent([given] if given else ys)


def _extent(arrays: Sequence[ArrayLike]) -> Range:
    values = np.concatenate([np.empty(0), *map(_floats, arrays)])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    distinct = high - low > max(1e-9 * abs(low), 1 / _HUGE)
    return low, high if distinct else low + max(abs(low), 1.0)


def _floats(values: ArrayLike) -> _Array:
    array = np.asarray(values, dtype=float).ravel()
    return np.where(np.isfinite(array), array.clip(-_HUGE, _HUGE), np.nan)


def _underlay(cells: _Cells, rows: range, column: int, glyph: str, style: str) -> None:
    for row in rows:
        character, own = cells[row][column]
        if character == " " and not own:
            cells[row][column] = (glyph, style)
        elif glyph == " ":
            cells[row][column] = (character, f"{style} {own}")


class _Canvas:
    """Turns values into dots, counted from the lower left, and dots into cells."""

    def __init__(self, x: Range, y: Range, columns: int, rows: int, marker: Marker) -> None:
        self._x, self._y, self._columns, self._rows, self._marker = x, y, columns, rows, marker
        self._across, self._down = _DOTS_PER_CELL[marker]
        self._width, self._height = columns * self._across, rows * self._down

    def _dot_x(self, x: ArrayLike) -> _Array:
        return (_floats(x) - self._x[0]) / (self._x[1] - self._x[0]) * (self._width - 1)

    def _dot_y(self, y: ArrayLike) -> _Array:
        dots = (_floats(y) - self._y[0]) / (self._y[1] - self._y[0]) * (self._height - 1)
        return dots.clip(-self._height, 2 * self._height)

    def column(self, x: float) -> int:
        return round(self._dot_x(x).item()) // self._across

    def row(self, y: float) -> int:
        return self._rows - 1 - round(self._dot_y(y).item()) // self._down

    def shade(self, cells: _Cells, band: ShadedBand) -> None:
        x, low, high = self._dot_x(band.x), self._dot_y(band.low), self._dot_y(band.high)
        known = np.isfinite(x + low + high)
        if not known.any():
            return
        x, columns = x[known] / self._across, np.arange(self._columns)
        columns = columns[(columns >= np.floor(x[0])) & (columns <= x[-1])]
        edges = (np.interp(columns, x, edge[known]).round() // self._down for edge in (low, high))
        for column, bottom, top in zip(columns, *edges, strict=True):
            rows = range(max(self._rows - 1 - int(top), 0), self._rows - max(int(bottom), 0))
            _underlay(cells, rows, column, band.glyph, band.style)

    def layered(self, series: Sequence[Curve]) -> _Cells:
        cells = self._curves(series)
        if not any(one.behind for one in series):
            return cells
        front = self._curves([one for one in series if not one.behind])
        return [
            [alone if alone[1] == cell[1] else cell for alone, cell in zip(*rows, strict=True)]
            for rows in zip(front, cells, strict=True)
        ]

    def _curves(self, series: Sequence[Curve]) -> _Cells:
        series = series[-_COLOURS:]
        figure = plotext.figure
        plotext.terminal.limit(False, False)
        figure.clear.data()
        figure.plot_size(self._columns, self._rows).axes(False).canvas("default")
        figure.ruler(0).lim(0, self._width).alignment("edge").frequency(0)
        figure.ruler(1).lim(0, self._height).alignment("edge").frequency(0)
        tags = []
        for number, one in enumerate(series):
            plain = {"braille": "braille", "block": "hd"}.get(self._marker, _ASCII[one.dash])
            symbol = (one.shape == "points" and one.tag) or plain
            marker = plotext.marker(symbol, pixel=plotext.pixel(_FIRST_COLOUR + number))
            for dots, joined in self._strokes(one):
                if dots.size:
                    signal = figure.signal(*(dots + 0.5).T.tolist(), marker=marker)
                    # A quarter of the time would go on finding our colours, for a cycle unused.
                    signal._get_unique_pixels = list
                    figure.draw(signal.lines() if joined else signal)
            if one.tag and one.shape != "points":
                tags += [(dot, one) for dot in self._tag_dots(one, number)]
        cells: _Cells = []
        for line in figure.build().string().split("\n")[: self._rows]:
            cells.append([])
            for colour, painted, blank in _PAINTED.findall(line):
                style = series[int(colour) - _FIRST_COLOUR].style if colour else ""
                cells[-1] += [(c, style if c != " " else "") for c in painted or blank]
        for (x, y), one in tags:
            cells[self._rows - 1 - y // self._down][x // self._across] = (one.tag, one.style)
        return cells

    def _paths(self, series: Curve) -> Iterator[_Array]:
        """The unbroken stretches of a curve as (n, 2) dots, cut at the left and right edges."""
        x, y = self._dot_x(series.x), self._dot_y(series.y)
        if series.shape == "steps":
            x, y = x.repeat(2)[1:-1], y.repeat(2)
        known = np.isfinite(x + y)
        for part in np.split(np.arange(len(x)), np.flatnonzero(np.diff(known)) + 1):
            if part.size and known[part[0]] and x[part[-1]] >= 0 and x[part[0]] < self._width:
                ends = x[part[[0, -1]]].clip(0, self._width - 1)
                inside = part[(x[part] >= ends[0]) & (x[part] <= ends[1])]
                first, last = np.column_stack([ends, np.interp(ends, x[part], y[part])])
                yield np.vstack([first, np.column_stack([x[inside], y[inside]]), last]).round()

    def _strokes(self, series: Curve) -> Iterator[tuple[_Array, bool]]:
        """Dots for plotext, and whether it is to join them."""
        if series.shape == "points":
            dots = np.column_stack([self._dot_x(series.x), self._dot_y(series.y)]).round()
            yield np.unique(self._visible(dots), axis=0), False
            return
        for path in map(_thinned, self._paths(series)):
            if series.dash == "solid":
                yield path, True
            else:
                dots = _walk(path)
                on, period = _DOTS_ON_AND_PERIOD[series.dash]
                drawn = (np.arange(len(dots)) % period < on) | (self._marker == "ascii")
                yield self._visible(dots[drawn]), False

    def _visible(self, dots: _Array) -> _Array:
        return np.asarray(dots[((dots >= 0) & (dots < (self._width, self._height))).all(axis=1)])

    def _tag_dots(self, series: Curve, number: int) -> Iterator[tuple[int, int]]:
        """Staggered by series, so that curves that run together each show their tag."""
        spacing = _CELLS_BETWEEN_TAGS * self._across
        for path in self._paths(series):
            first, last = path[[0, -1], 0]
            back = number * self._across % min(spacing, last - first + 1)
            x = np.arange(last - back, first - 1, -spacing)
            dots = np.column_stack([x, np.interp(x, *path.T).round()])
            yield from self._visible(dots).astype(int).tolist()


def _thinned(path: _Array) -> _Array:
    """The same picture from fewer points: plotext's time goes with their number."""
    starts = np.flatnonzero(np.diff(path[:, 0], prepend=np.nan))
    y, last = path[:, 1], np.append(starts[1:], len(path)) - 1
    spans = (y[starts], np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts), y[last])
    path = np.column_stack([path[starts, 0].repeat(4), np.column_stack(spans).ravel()])
    path = path[np.diff(path, axis=0, prepend=np.nan).any(axis=1)]
    moves = np.diff(path, axis=0)
    heading = np.arctan2(moves[:, 1], moves[:, 0])
    return np.asarray(path[np.diff(heading, prepend=np.nan, append=np.nan) != 0])


def _walk(path: _Array) -> _Array:
    """Every dot along a path."""
    distance = np.append(0, np.abs(np.diff(path, axis=0)).max(axis=1, initial=0).cumsum())
    steps = np.arange(distance[-1] + 1)
    return np.column_stack([np.interp(steps, distance, axis) for axis in path.T]).round()
