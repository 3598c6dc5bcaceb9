"""A table: named columns of cells, read as numbers or dates a whole column at a time."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import filterfalse

from seitphr_tui.errors import InputError, nearest, quoted
from seitphr_tui.shell import quote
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
    regions: Sequence[str] = ()
    decimal: str | None = None
    dates: str | None = None

    def of(self, own: str, other: str) -> "ReadOptions":
        """For one of two files. A column or a region written as `own:NAME` is for it alone."""

        def mine(names: Iterable[str]) -> dict[str, str]:
            shared = {name: name for name in names if not name.startswith((f"{own}:", f"{other}:"))}
            return shared | {n.partition(":")[2]: n for n in names if n.startswith(f"{own}:")}

        where = {name: self.where[typed] for name, typed in mine(self.where).items()}
        regions = mine([n for n in self.regions if n.startswith(f"{own}:")]) or mine(self.regions)
        return replace(self, where=where, regions=list(regions))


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
    sheet: str = ""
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

    def bad_cell(self, column: int, cell: str, fault: str) -> InputError:
        message = f"{quoted(cell)} in {self.label(column)} {fault}"
        return self.error(message, self.row_of(column, cell))

    def label(self, column: int) -> str:
        return f"column {quoted(self.names[column]) if self.has_header else column + 1}"

    def where(self, column: int, value: str) -> str:
        """The flag that chooses this value, as it would be typed."""
        return f"--where {quote(f'{self.names[column]}={value}')}"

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

    def holding(self, kind: Kind) -> list[int]:
        return [at for at in self.columns if self.kind(at) == kind]

    def amounts(self, column: int, *, counts: bool) -> list[float | None]:
        """The column as numbers from 0 up, None where missing.

        `counts` are people, so `1,234` may be over a thousand; elsewhere it cannot be.
        """
        readings = {}
        for cell in filterfalse(is_missing, self.levels(column)):
            readings[cell] = reading = _readings(cell, counts)
            if not reading or not 0 <= min(reading.values()) <= 1e15:
                wanted = "a usable amount, from 0 up" if reading else "a number"
                raise self.bad_cell(column, cell, f"is not {wanted}. Correct it.")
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
            mend = "Name the decimal mark, with --decimal point or --decimal comma."
            raise self.bad_cell(column, doubtful, f"may be a decimal or in the thousands. {mend}")
        if mark not in doubtful and not any("--decimal" in note for note in self.notes):
            self.notes.append(
                f"Numbers such as {doubtful} are read as thousands (--decimal overrules that)."
            )
        return mark

    def dates(self, column: int) -> list[date]:
        """Day and month stand in the order of --dates, or of the first date that fits only one."""
        readings = {
            cell: dict.fromkeys(ORDERS, day) if (day := numeric_date(cell)) else date_readings(cell)
            for cell in self.levels(column)
        }
        proofs = (order for found in readings.values() if len(found) == 1 for order in found)
        order = self.reading.dates or next(proofs, None)
        for cell, found in readings.items():
            days = sorted(set(found.values()))
            if not found:
                fault = "is not a date. Write it like 2020-10-20, or delete the row."
            elif order and order not in found:
                cause = "--dates says" if self.reading.dates else "earlier dates are"
                fault = f"is {min(found)}, but {cause} {order}. Spell all the dates one way."
            elif not order and len(days) > 1:
                fault = f"may be {days[0]} or {days[1]}. Add --dates {' or --dates '.join(ORDERS)}."
            else:
                continue
            raise self.bad_cell(column, cell, fault)
        return [readings[cell][order or ORDERS[0]] for cell in self.cells(column)]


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
