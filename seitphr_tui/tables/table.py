"""A table: named columns of cells, read as numbers or dates a whole column at a time."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import filterfalse

from seitphr_tui.errors import InputError, nearest, quoted
from seitphr_tui.tables.cells import Kind, is_missing, kind_of, plain
from seitphr_tui.tables.dates import ORDERS, date_readings, numeric_date
from seitphr_tui.tables.numbers import (
    MARKS,
    is_ambiguous,
    mark_of_counts,
    number_readings,
    proven_mark,
)
from seitphr_tui.tables.sheets import Row

SHEET = "sheet"  # what --where calls a workbook's sheets
MOST_LISTED = 6
_SAMPLE_ROWS = 500


@dataclass(frozen=True)
class ReadOptions:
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
    reading: ReadOptions
    every_row: list[Row]  # before any were selected
    notes: list[str]  # what was understood, in sentences; shared with selections from this table
    chosen: frozenset[int] = frozenset()  # the columns whose values the user picked
    _cells: dict[int, list[str]] = field(default_factory=dict, init=False)

    @property
    def columns(self) -> range:
        return range(len(self.names))

    def error(self, message: str, row: Row | None = None) -> InputError:
        return InputError(f"{self.source}{f', row {row.number}' if row else ''}: {message}")

    def keeping(self, rows: Iterable[Row]) -> "Table":
        kept = list(rows)
        return self if kept == self.rows else replace(self, rows=kept)

    def cells(self, column: int) -> list[str]:
        if column not in self._cells:
            self._cells[column] = [row.cells[column] for row in self.rows]
        return self._cells[column]

    def levels(self, column: int) -> list[str]:
        """The column's different values, in the order of their first rows."""
        return list(dict.fromkeys(self.cells(column)))

    def row_of(self, column: int, cell: str) -> Row:
        """The first row with this in the column."""
        return self.rows[self.cells(column).index(cell)]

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
        cells = self.cells(column)
        sample = [cell for cell in cells[:: len(cells) // _SAMPLE_ROWS + 1] if not is_missing(cell)]
        counts = Counter(map(kind_of, sample or filterfalse(is_missing, self.levels(column))))
        return counts.most_common(1)[0][0] if counts else Kind.MISSING

    def amounts(self, column: int, *, counts: bool) -> list[float | None]:
        """The column as numbers from 0 up, None where missing.

        `counts` are people, so `1,234` may be over a thousand; elsewhere it cannot be.
        """
        readings = {}
        for cell in filterfalse(is_missing, self.levels(column)):
            readings[cell] = reading = _readings(cell, counts)
            if not reading or not 0 <= min(reading.values()) <= 1e15:
                raise self.error(
                    f"{quoted(cell)} in {self.label(column)} is not "
                    f"{'a usable amount, from 0 up' if reading else 'a number'}. Correct it.",
                    self.row_of(column, cell),
                )
        mark = self._decimal_mark(column, readings)
        values = {cell: r.get(mark, min(r.values())) for cell, r in readings.items()}
        return list(map(values.get, self.cells(column)))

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
                self.row_of(column, doubtful),
            )
        if mark not in doubtful and not any("--decimal" in note for note in self.notes):
            self.notes.append(
                f"Numbers such as {doubtful} are read as thousands (--decimal overrules that)."
            )
        return mark

    def dates(self, column: int) -> list[date]:
        readings: dict[str, dict[str, date]] = {}
        proofs: dict[str, str] = {}  # for each order, the first cell that fits no other
        for cell in self.levels(column):
            serial = numeric_date(cell)
            readings[cell] = dict.fromkeys(ORDERS, serial) if serial else date_readings(cell)
            if not readings[cell]:
                raise self.error(
                    f"{quoted(cell)} in {self.label(column)} is not a date. Write it like "
                    "2020-10-20, or delete the row.",
                    self.row_of(column, cell),
                )
            if len(readings[cell]) == 1:
                proofs.setdefault(next(iter(readings[cell])), cell)
        order = self._date_order(column, readings, proofs)
        return [readings[cell][order] for cell in self.cells(column)]

    def _date_order(
        self, column: int, readings: dict[str, dict[str, date]], proofs: dict[str, str]
    ) -> str:
        order = self.reading.dates or next(iter(proofs), None)
        for other, cell in proofs.items():
            if other != order:
                cause = "--dates says" if self.reading.dates else "earlier dates are"
                raise self.error(
                    f"{quoted(cell)} is {other}, but {cause} {order}. Spell all the dates one way.",
                    self.row_of(column, cell),
                )
        for cell, reading in readings.items():
            if order is None and len(days := sorted(set(reading.values()))) > 1:
                raise self.error(
                    f"{quoted(cell)} may be {days[0]} or {days[1]}. Add --dates {ORDERS[0]} or "
                    f"--dates {ORDERS[1]}.",
                    self.row_of(column, cell),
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
    more = f" and {len(names) - MOST_LISTED:,} more" if len(names) > MOST_LISTED else ""
    return ", ".join(quoted(name, 48) for name in names[:MOST_LISTED]) + more


def matching(wanted: str, names: Iterable[str]) -> list[str]:
    """The names that are `wanted` in any spelling; failing that, the only one that starts so."""
    words, spelt = plain(wanted), {name: plain(name) for name in names}
    same = [name for name, other in spelt.items() if other == words]
    longer = [name for name, other in spelt.items() if other.startswith(f"{words} ")]
    return same or (longer if len(longer) == 1 else [])
