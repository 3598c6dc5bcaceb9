import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some

from seitphr_tui.report.terminal.axes import round_ticks
from seitphr_tui.report.terminal.chart import Chart, Curve, Mark, ShadedBand, draw, legend

MARGIN = 6
# The bit of each dot of a braille cell, top row first (Unicode, "Braille Patterns").
BITS = [(0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80)]


def canvas(chart, columns=20, rows=5, marker="braille"):
    lines = draw(chart, columns + MARGIN, rows + 1, marker).plain.split("\n")
    return [line[MARGIN:] for line in lines[:-1]]


def dots(*series, marks=()):
    """The dots drawn, on a canvas of 40 by 20 whose units are dots."""
    lines = canvas(Chart(series, marks=marks, x_range=(0, 39), y_range=(0, 19)))
    return {
        (2 * column + across, 19 - 4 * row - down)
        for row, line in enumerate(lines)
        for column, character in enumerate(line)
        for down, pair in enumerate(BITS)
        for across, bit in enumerate(pair)
        if 0x2800 <= ord(character) <= 0x28FF and ord(character) & bit
    }


def test_a_line_lands_on_its_dots():
    assert dots(Curve([0, 19], [0, 19])) == {(i, i) for i in range(20)}


def test_steps_hold_their_value_and_rise_straight():
    expected = {(x, 2) for x in range(11)} | {(10, y) for y in range(2, 9)}
    expected |= {(x, 8) for x in range(10, 31)}
    assert dots(Curve([0, 10, 30], [2, 8], shape="steps")) == expected


def test_points_are_not_joined_and_those_outside_are_left_out():
    points = Curve([1, 5, 50, 7, 9], [1, 9, 3, -1, math.nan], shape="points")
    assert dots(points) == {(1, 1), (5, 9)}


def test_a_dotted_line_has_every_second_dot():
    assert dots(Curve([0, 39], [5, 5], dash="dotted")) == {(x, 5) for x in range(0, 40, 2)}


def test_a_gap_in_the_data_is_a_gap_in_the_line():
    drawn = dots(Curve([0, 5, 10, 15, 20], [3, 3, math.inf, 3, 3]))
    assert drawn == {(x, 3) for x in (*range(6), *range(15, 21))}


def test_a_line_from_far_outside_is_cut_at_the_edges():
    assert dots(Curve([-1e12, 1e12], [4, 4])) == {(x, 4) for x in range(40)}
    assert dots(Curve([0, 39], [1e200, 1e200]), Curve([0, 39], [-1, -1])) == set()


def test_thinning_keeps_a_spike():
    y = np.zeros(100_000)
    y[50_001] = 19
    assert max(height for _, height in dots(Curve(np.linspace(0, 39, y.size), y))) == 19


def test_a_curve_just_under_a_mark_does_not_erase_it():
    mark = Mark(10)
    assert dots(marks=[mark]) < dots(Curve([0, 39], [9, 9]), marks=[mark])


def test_a_band_and_a_vertical_mark_lie_under_the_curves():
    chart = Chart(
        [Curve([0, 19], [2, 2])],
        [ShadedBand([10, 19], [1, 1], [3, 3])],
        [Mark(2, vertical=True)],
        (0, 19),
        (0, 4),
    )
    edge, shaded = "  ┊" + " " * 17, "  ┊" + " " * 7 + "░" * 10
    assert canvas(chart, marker="ascii") == [edge, shaded, "*" * 20, shaded, edge]


def test_each_series_keeps_its_style_and_tag():
    chart = Chart([Curve([0, 1], [1, 1], "red", "[b]up", tag="a"), Curve([0, 1], [0, 0], "blue")])
    text = draw(chart, 30, 6)
    lines = text.split("\n")
    assert [span.style for span in lines[0].spans] == ["dim", "red"]
    assert [span.style for span in lines[4].spans] == ["dim", "blue"]
    assert "a" in lines[0].plain
    assert legend(chart).plain == "━━a [b]up"


@pytest.mark.parametrize(
    ("span", "most", "labels"),
    [
        ((0, 11_000), 3, ["0", "5k", "10k"]),
        ((0, 1.05), 6, ["0", "0.2", "0.4", "0.6", "0.8", "1"]),
        ((-30, 104), 4, ["0", "50", "100"]),
        ((0, 8.3e7), 2, ["0", "50M"]),
    ],
)
def test_ticks_are_round(span, most, labels):
    assert [label for _, label in round_ticks(span, most)] == labels


@pytest.mark.parametrize("rows", [3, 4, 5, 6, 10, 11, 17, 40])
def test_y_ticks_are_evenly_spaced_and_a_value_is_drawn_in_the_row_of_its_tick(rows):
    lines = draw(Chart([Curve([0, 1], [0, 0])], y_reach=(0, 11_000)), 30, rows + 1).plain
    ticks = {row: line[:5] for row, line in enumerate(lines.split("\n")) if "┤" in line}
    assert len(set(np.diff(list(ticks)))) == 1
    for row, label in ticks.items():
        value = float(label.replace("k", "e3"))
        chart = Chart([Curve([0, 1], [value] * 2)], y_reach=(0, 11_000))
        assert [bool(line.strip()) for line in canvas(chart, rows=rows)].index(True) == row


def test_a_series_behind_another_lends_it_no_dots():
    front = Curve([0, 19], [9, 9], "blue")
    both = dots(Curve([0, 39], [10, 10], "red", behind=True), front)
    assert both == dots(front) | {(x, 10) for x in range(20, 40)}


def test_ticks_can_be_kept_whole():
    assert [value for value, _ in round_ticks((0, 10), 5, least_step=1)] == [0, 5, 10]
    assert [value for value, _ in round_ticks((0, 2), 9, least_step=1)] == [0, 1, 2]


@given(
    some.lists(some.tuples(some.floats(), some.floats()), max_size=12),
    some.sampled_from(["line", "points"]),
    some.sampled_from(["solid", "dashed", "dotted"]),
    some.sampled_from(["braille", "block", "ascii"]),
    some.integers(0, 200),
    some.integers(0, 60),
)
def test_any_numbers_fill_exactly_the_size_asked_for(points, shape, dash, marker, width, height):
    x, y = np.array(sorted(points)).reshape(-1, 2).T
    chart = Chart([Curve(x, y, shape=shape, dash=dash, tag="x")], [ShadedBand(x, y, y)])
    text = draw(chart, width, height, marker).plain
    if text or (width > 20 and height > 1):
        assert [len(line) for line in text.split("\n")] == [width] * height
