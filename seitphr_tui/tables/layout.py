"""Where the table lies among a file's rows: what is title, header, body and footnote."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from seitphr_tui.tables.ages import OLDEST
from seitphr_tui.tables.cells import Kind, is_missing, kind_of, plain
from seitphr_tui.tables.sheets import Row

_SAMPLE_ROWS = 200
_YEARS = range(1900, 2101)
_HEADINGS = {"date", "day", "week", "age", "datum", "jour", "data"}


class TableLayout(NamedTuple):
    header: list[str]  # empty if there is none
    body: list[Row]
    remarks: list[Row]  # titles, units and footnotes


def find_layout(rows: list[Row], headings: set[str]) -> TableLayout:
    """Rows are data as far as their cells are of the kinds that fill their columns."""
    kinds = _column_kinds(rows[:_SAMPLE_ROWS])

    def likeness(row: Row) -> float:
        if Kind.DATE not in kinds.values() and _is_blank(row.cells, kinds):
            return 1
        held = [(kind_of(row.cells[at]), kind) for at, kind in kinds.items() if at < len(row.cells)]
        alike = [_alike(found, kind) for found, kind in held if found != Kind.MISSING]
        if len(row.cells) == 1 and kind_of(row.cells[0]) == Kind.NUMBER and max(kinds, default=0):
            return 0.25 * sum(alike)  # a year as a title, perhaps
        return sum(alike) / max(len(alike), len(kinds) / 2, 1)

    def is_data(row: Row, least: float) -> bool:
        return likeness(row) > least and not _is_numeric_header(row.cells, kinds)

    first = next((at for at, row in enumerate(rows[:_SAMPLE_ROWS]) if is_data(row, 0.5)), None)
    if first is None:
        return TableLayout([], [], rows)
    while first > 0 and is_data(rows[first - 1], 0.25):
        first -= 1
    last = len(rows)
    while not is_data(rows[last - 1], 0):
        last -= 1

    width = max(kinds) + 1
    wide = [row for row in rows[:first] if len(row.cells) >= min(2, width)]
    header = max(wide, key=lambda row: _header_rank(row, width, headings), default=None)
    remarks = [row for row in (*rows[:first], *rows[last:]) if row is not header]
    names = header.cells if header else []
    return TableLayout(names, [row for row in rows[first:last] if row.cells != names], remarks)


def layout_under(rows: list[Row], heading: str) -> TableLayout | None:
    """A table with a column of names, which may hold no number at all: it is known by a heading."""

    def is_header(row: Row) -> bool:
        return any(re.fullmatch(heading, plain(cell)) for cell in row.cells)

    found = [row for row in rows[:_SAMPLE_ROWS] if is_header(row)]
    if (header := max(found, key=lambda row: len(row.cells), default=None)) is None:
        return None
    first, last = rows.index(header) + 1, len(rows)
    while len(header.cells) > 1 and last > first and _is_footnote(rows[last - 1].cells):
        last -= 1
    body = [row for row in rows[first:last] if row.cells != header.cells]
    return TableLayout(header.cells, body, [*rows[: first - 1], *rows[last:]])


def _is_footnote(cells: list[str]) -> bool:
    return not any(cells[1:]) and kind_of(cells[0]) == Kind.TEXT


def _is_blank(cells: list[str], kinds: dict[int, Kind]) -> bool:
    """A row of the table whose values are all missing, such as an age that nobody surveyed."""
    labelled = kinds.get(0) == Kind.AGES == kind_of(cells[0])
    return (labelled or (cells[0].isalpha() and is_missing(cells[0]))) and all(
        map(is_missing, cells[1:])
    )


def _alike(found: Kind, usual: Kind) -> bool:
    return found == usual or (usual == Kind.AGES and found == Kind.NUMBER)


def _header_rank(row: Row, width: int, headings: set[str]) -> tuple[int, bool, int]:
    """The fullest row names the columns; then one with a known word; then the lowest."""
    known = any(plain(c) in _HEADINGS | headings and c[0] not in "([" for c in row.cells)
    filled = list(filter(None, row.cells))
    return min(len(filled), width) + min(len(set(filled)), width), known, row.number


def _column_kinds(rows: list[Row]) -> dict[int, Kind]:
    """The usual kind of each column that holds numbers, dates or ages."""
    counts: dict[int, Counter[Kind]] = {}
    for row in reversed(rows):  # so that a tie goes to the lower row, and not to a header
        kinds = list(map(kind_of, row.cells))
        if Kind.NUMBER in kinds or Kind.DATE in kinds:
            for at, kind in enumerate(kinds):
                if kind != Kind.MISSING:
                    counts.setdefault(at, Counter())[kind] += 1
    usual = {at: count.most_common(1)[0][0] for at, count in sorted(counts.items())}
    return {at: kind for at, kind in usual.items() if kind != Kind.TEXT}


def _is_numeric_header(cells: list[str], kinds: dict[int, Kind]) -> bool:
    """A header of ages 0, 1, 2, … or of years."""
    numbers = [cell for cell in cells if kind_of(cell) == Kind.NUMBER]
    if not numbers or not all(cell.isascii() and cell.isdigit() for cell in numbers):
        return False
    values = list(map(int, numbers))
    if all(value in _YEARS for value in values):
        return any(kind_of(cell) == Kind.TEXT for at, cell in enumerate(cells) if at in kinds)
    rising = all(a < b for a, b in pairwise(values))
    return rising and len(values) >= 8 and values[0] == 0 and values[-1] < OLDEST
