"""The one table reader: named columns of cells, read as numbers or dates a column at a time."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from seitphr_tui.data.cells import Kind, is_missing, kind_of, plain
from seitphr_tui.data.dates import ORDERS, date_readings, numeric_date
from seitphr_tui.data.grid import Row, read_sheets
from seitphr_tui.data.layout import Layout, find_layout
from seitphr_tui.data.numbers import (
    MARKS,
    is_ambiguous,
    mark_of_counts,
    number_readings,
    proven_mark,
)
from seitphr_tui.errors import InputError, nearest, quoted

SHEET = "sheet"  # what --where calls a workbook's sheets
_MOST_LISTED = 6
_SAMPLE_ROWS = 500


@dataclass(frozen=True)
class Reading:
    """What the user has said about a table. Each field is a command-line flag."""

    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    region: str | None = None
    decimal: str | None = None
    dates: str | None = None


@dataclass(frozen=True, eq=False)
class Table:
    source: str
    names: list[str]  # a column with no heading is named by its position, from 1
    rows: list[Row]
    has_header: bool
    remarks: str
    reading: Reading
    every_row: list[Row]  # before any were selected
    notes: list[str]  # what was understood, in sentences; shared with selections from this table
    chosen: frozenset[int] = frozenset()  # the columns whose values the user picked

    @property
    def columns(self) -> range:
        return range(len(self.names))

    def error(self, message: str, row: Row | None = None) -> InputError:
        return InputError(f"{self.source}{f', row {row.number}' if row else ''}: {message}")

    def keeping(self, rows: Iterable[Row]) -> "Table":
        return replace(self, rows=list(rows))

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def levels(self, column: int) -> list[str]:
        """The column's different values, in the order of their first rows."""
        return list(dict.fromkeys(self.cells(column)))

    def label(self, column: int) -> str:
        return f"column {quoted(self.names[column]) if self.has_header else column + 1}"

    def named(self, pattern: str) -> list[int]:
        """The columns whose whole name, in plain lower-case words, fits a regular expression."""
        return [at for at, name in enumerate(self.names) if re.fullmatch(pattern, plain(name))]

    def find(self, name: str) -> int | None:
        """The column of this name, in any letter case, or at this position."""
        found = [at for at in self.columns if self.names[at] == name] or [
            at for at in self.columns if plain(self.names[at]) == plain(name)
        ]
        if len(found) > 1:
            raise self.error(
                f"{len(found)} columns are named {quoted(name)}. Give the position of one in "
                f"place of its name: {listed(str(at + 1) for at in found)}."
            )
        positions = {str(at + 1): at for at in self.columns}
        return found[0] if found else positions.get(name)

    def column(self, name: str) -> int:
        if (found := self.find(name)) is None:
            raise self.error(
                f"there is no column {quoted(name)}. The nearest is "
                f"{quoted(nearest(name[:80], self.names))}, of {listed(self.names)}."
            )
        return found

    def kind(self, column: int) -> Kind:
        """What most of the column's filled cells hold."""
        cells = (row.cells[column] for row in self.rows)
        sample = [cell for cell in cells if not is_missing(cell)]
        counts = Counter(map(kind_of, sample[:: len(sample) // _SAMPLE_ROWS + 1]))
        return counts.most_common(1)[0][0] if counts else Kind.MISSING

    def amounts(self, column: int, *, counts: bool) -> list[float | None]:
        """The column as numbers from 0 up, None where missing.

        `counts` are people, so `1,234` may be over a thousand; elsewhere it cannot be.
        """
        readings = {}
        for row in self.rows:
            cell = row.cells[column]
            if cell in readings or is_missing(cell):
                continue
            readings[cell] = reading = _readings(cell, counts)
            if not reading or not 0 <= min(reading.values()) <= 1e15:
                raise self.error(
                    f"{quoted(cell)} in {self.label(column)} is not "
                    f"{'a usable amount, from 0 up' if reading else 'a number'}. Correct it.",
                    row,
                )
        mark = self._decimal_mark(column, readings)
        values = {cell: r.get(mark, min(r.values())) for cell, r in readings.items()}
        return [values.get(row.cells[column]) for row in self.rows]

    def whole_column(self, column: int, *, counts: bool) -> list[float]:
        """`amounts`, where none may be missing."""
        values = self.amounts(column, counts=counts)
        if None in values:
            row = self.rows[values.index(None)]
            raise self.error(f"{self.label(column)} has no value. Fill it in.", row)
        return [value or 0.0 for value in values]

    def _decimal_mark(self, column: int, readings: dict[str, dict[str, float]]) -> str:
        doubtful = next((cell for cell, found in readings.items() if is_ambiguous(found)), None)
        if doubtful is None:
            return "."
        mark = (
            MARKS.get(self.reading.decimal or "")
            or proven_mark(row.cells[column] for row in self.every_row)
            or mark_of_counts(readings.values())
            or proven_mark(cell for row in self.every_row for cell in row.cells)
        )
        if mark is None and "," in doubtful:
            mark = "."  # people are counted whole far more often than to three decimals
        if mark is None:
            raise self.error(
                f"{quoted(doubtful)} in {self.label(column)} may be a decimal or have a thousands "
                "separator. Name the decimal mark, with --decimal point or --decimal comma.",
                self.rows[self.cells(column).index(doubtful)],
            )
        if mark not in doubtful and not any("--decimal" in note for note in self.notes):
            self.notes.append(
                f"Numbers such as {doubtful} are read as thousands (--decimal overrules that)."
            )
        return mark

    def dates(self, column: int) -> list[date]:
        readings: dict[str, dict[str, date]] = {}
        proofs: dict[str, Row] = {}
        for row in self.rows:
            if (cell := row.cells[column]) in readings:
                continue
            serial = numeric_date(cell)
            readings[cell] = dict.fromkeys(ORDERS, serial) if serial else date_readings(cell)
            if not readings[cell]:
                raise self.error(
                    f"{quoted(cell)} in {self.label(column)} is not a date. Write it like "
                    "2020-10-20, or delete the row.",
                    row,
                )
            if len(readings[cell]) == 1:
                proofs.setdefault(next(iter(readings[cell])), row)
        order = self._date_order(column, readings, proofs)
        return [readings[row.cells[column]][order] for row in self.rows]

    def _date_order(
        self, column: int, readings: dict[str, dict[str, date]], proofs: dict[str, Row]
    ) -> str:
        order = self.reading.dates or next(iter(proofs), None)
        for other, row in proofs.items():
            if other != order:
                cause = "--dates says" if self.reading.dates else "earlier dates are"
                raise self.error(
                    f"{quoted(row.cells[column])} is {other}, but {cause} {order}. "
                    "Spell all the dates one way.",
                    row,
                )
        for cell, reading in readings.items():
            if order is None and len(days := sorted(set(reading.values()))) > 1:
                raise self.error(
                    f"{quoted(cell)} may be {days[0]} or {days[1]}. Add --dates {ORDERS[0]} or "
                    f"--dates {ORDERS[1]}.",
                    self.rows[self.cells(column).index(cell)],
                )
        return order or ORDERS[0]


def _readings(cell: str, counts: bool) -> dict[str, float]:
    if counts:
        return number_readings(cell)
    scale = 100 if cell.endswith("%") else 1
    readings = number_readings(cell.removesuffix("%").strip())
    return {".": min(readings.values()) / scale} if readings else {}


def listed(values: Iterable[str]) -> str:
    """Users' names for a message: the first few, and how many more."""
    names = list(values)
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(quoted(name, 48) for name in names[:_MOST_LISTED]) + more


def matching(wanted: str, names: Iterable[str]) -> list[str]:
    """The names that are `wanted` in any spelling; failing that, the only one that starts so."""
    words, spelt = plain(wanted), {name: plain(name) for name in names}
    same = [name for name, other in spelt.items() if other == words]
    longer = [name for name, other in spelt.items() if other.startswith(f"{words} ")]
    return same or (longer if len(longer) == 1 else [])


def read_table(path: Path, reading: Reading) -> Table:
    """The table in a text file or a workbook, with every row. `selection` narrows it."""
    sheets = read_sheets(path)
    asked = next((v[0] for name, v in reading.where.items() if plain(name) == SHEET), None)
    asked = None if "" in sheets else asked
    names = matching(asked or reading.region or "", sheets)
    if asked and not names:
        raise _no_sheet(path, asked, list(sheets))
    layouts = {name: find_layout(sheets[name]()) for name in names or sheets}
    layouts = {name: layout for name, layout in layouts.items() if layout.body}
    if len(layouts) > 1:  # a sheet of notes may hold a number or two
        layouts = {name: found for name, found in layouts.items() if len(found.body) > 2} or layouts
    if not layouts:
        raise InputError(f"{path} holds no rows of numbers. Check that it is the right file.")
    if len(layouts) > 1:
        raise _no_sheet(path, reading.region, list(layouts))
    [(name, layout)] = layouts.items()
    table = _table(f"{path}, sheet {quoted(name)}" if name else str(path), layout, reading)
    if len(sheets) > 1:
        table.notes.append(f"Read the sheet {quoted(name)}, of {len(sheets)}.")
    return table


def _no_sheet(path: Path, wanted: str | None, sheets: list[str]) -> InputError:
    cause = f"has {len(sheets)} sheets: {listed(sheets)}"
    if wanted:
        cause = (
            f"has no sheet {quoted(wanted)}; the nearest is {quoted(nearest(wanted[:80], sheets))}"
        )
    return InputError(
        f"{path} {cause}. Choose one with --region NAME (in `new`), or --where {SHEET}=NAME."
    )


def _table(source: str, layout: Layout, reading: Reading) -> Table:
    header, body = layout.header, layout.body
    if header and header == [row.cells[0] for row in body[: len(header) + 1]]:
        header = ["", *header]  # R writes no heading over its row names
    if header and all(
        len(r.cells) > len(header) and kind_of(r.cells[-1]) == Kind.AGES for r in body
    ):
        header = [*header, ""]  # and row names may stand last
    widths = Counter(len(row.cells) for row in body)
    limit = len(header) or max(widths.most_common(1)[0][0], len(body[0].cells))
    for row in body:
        if len(row.cells) > limit:
            raise InputError(
                f"{source}, row {row.number}: it has {len(row.cells)} cells, but the "
                f"{'header has' if header else 'other rows have'} {limit}. Name every column, and "
                "put quotes round a number or a name that holds the separator."
            )
        row.cells.extend([""] * (limit - len(row.cells)))
    names = header or [""] * limit
    used = [at for at, name in enumerate(names) if name or any(row.cells[at] for row in body)]
    if len(used) < limit:
        body = [Row(row.number, [row.cells[at] for at in used]) for row in body]
    names = [names[at] or str(position) for position, at in enumerate(used, start=1)]
    remarks = " ".join(cell for row in layout.remarks for cell in row.cells)
    notes = []
    if layout.remarks:
        numbers = [str(row.number) for row in layout.remarks]
        shown = ", ".join(numbers[:_MOST_LISTED]) + ", …" * (len(numbers) > _MOST_LISTED)
        notes.append(
            f"Passed over text outside the table, in row{'s' * (len(numbers) > 1)} {shown}."
        )
    return Table(source, names, body, bool(header), remarks, reading, body, notes)
