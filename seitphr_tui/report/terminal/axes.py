"""Round ticks for terminal charts, and where their labels go."""

import math
from collections.abc import Sequence

Range = tuple[float, float]
Ticks = Sequence[tuple[float, str]]

MOST_Y_TICKS = 7
# What each step costs in room: a less round one must save some to be chosen.
_STEPS = {1: 1, 2: 1, 5: 1, 2.5: 1.1, 4: 1.2, 1.5: 1.25, 3: 1.25, 6: 1.3}
_COST_PER_ROW = 0.03  # and so must sparse ticks


def round_ticks(span: Range, most: int, least_step: float = 0.0) -> Ticks:
    """At most `most` multiples of 1, 2, 2.5 or 5 times a power of ten, with short labels."""
    low, high = span
    power = 10.0 ** math.floor(math.log10((high - low) / max(most, 1)))
    for step in (max(power * factor, least_step) for factor in (1, 2, 2.5, 5, 10, 20, 50)):
        multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        if len(multiples) <= most and (least_step == 0 or step % least_step == 0):
            break
    return [(step * multiple, short_number(step * multiple)) for multiple in multiples]


def short_number(value: float) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "B"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{suffix}"
    return f"{value:.4g}"


def even_axis(span: Range, rows: int, down: int) -> tuple[Range, Ticks]:
    """A tight range around `span` that puts round ticks a whole number of rows apart."""
    below = (down - 1) // 2  # dots under the lowest tick, which sits in the middle of its cell
    above = rows * down - 1 - below
    power = 10.0 ** math.floor(math.log10((span[1] - span[0]) / 10))
    _, apart, step, low = min(
        (step / apart * cost * (1 + _COST_PER_ROW * apart), apart, step, low)
        for factor, cost in _STEPS.items()
        for step in (power * factor * tens for tens in (1, 10, 100))
        for low in [step * math.floor(span[0] / step + 1e-9)]
        for apart in range(max(math.ceil(rows / MOST_Y_TICKS), 2), max((rows + 1) // 2, 3))
        if low + above * step / (apart * down) >= span[1]
    )
    dot = step / (apart * down)
    values = (low + step * tick for tick in range((rows - 1) // apart + 1))
    ticks = [(value, short_number(round(value / step) * step)) for value in values]
    return (low - below * dot, low + above * dot), ticks


def tick_line(ticks: Sequence[tuple[int, str]], width: int) -> str:
    line = ""
    for column, label in ticks:
        start = max(min(column - len(label) // 2, width - len(label)), 0)
        if (start > len(line) or not line) and len(label) <= width:
            line = line.ljust(start) + label
    return line.ljust(width)
