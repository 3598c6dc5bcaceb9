"""Numbers with either decimal mark, and with or without thousands separators."""

import math
import re
from collections.abc import Iterable

MARKS = {"point": ".", "comma": ","}


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<by>[{separator} '’_])(?:\d{{2,3}}(?P=by))*\d{{3}}"
    return re.compile(
        rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_LONGEST = 64


def number_readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that fits it. `1,234` has two that differ."""
    if len(cell) > _LONGEST:
        return {}
    if cell.isascii() and cell.isdigit():
        return dict.fromkeys(_PATTERNS, float(cell))
    cell = cell.replace("−", "-")
    readings = {}
    for mark, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(cell):
            bare = cell.replace(match["by"], "") if match["by"] else cell
            if math.isfinite(value := float(bare.replace(mark, "."))):
                readings[mark] = value + 0.0
    return readings


def is_ambiguous(readings: dict[str, float]) -> bool:
    return len(set(readings.values())) > 1


def proven_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark, if some cells fit only that one and none fits only the other."""
    marks: set[str] = set()
    for cell in cells:
        if ("." in cell or "," in cell) and len(readings := number_readings(cell)) == 1:
            marks.update(readings)
    return marks.pop() if len(marks) == 1 else None


def mark_of_counts(readings: Iterable[dict[str, float]]) -> str | None:
    """The decimal mark that makes thousands of `1.020`, if it stands among counts like `987`."""
    largest_bare, least_marked, marks = 0.0, math.inf, set()
    for reading in readings:
        if is_ambiguous(reading):
            least_marked = min(least_marked, *reading.values())
            marks.add(max(reading, key=reading.__getitem__))
        else:
            largest_bare = max(largest_bare, *reading.values())
    return marks.pop() if len(marks) == 1 and largest_bare > 10 * least_marked else None


def exact_text(value: float) -> str:
    """A workbook's number as text that has only one reading."""
    text = repr(value).removesuffix(".0")
    return f"{text}0" if is_ambiguous(number_readings(text)) else text
