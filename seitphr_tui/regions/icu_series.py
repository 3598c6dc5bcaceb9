"""ICU occupancy by day, from a register's table."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress, pairwise
from pathlib import Path
from statistics import median_low, mode

import numpy as np

from seitphr_tui.errors import quoted
from seitphr_tui.regions.icu_headings import RATE, means_icu, patient_columns
from seitphr_tui.regions.totals import Values, counted_once, divides_a_whole, pivot, sum_of_columns
from seitphr_tui.scenario.limits import MAX_OBSERVATIONS
from seitphr_tui.tables.cells import Kind, is_total, plain
from seitphr_tui.tables.dates import numeric_date
from seitphr_tui.tables.reader import paused_gc, read_table
from seitphr_tui.tables.selection import choice_needed, require_one_row_each, select_where
from seitphr_tui.tables.table import ReadOptions, Table, listed

MAX_GAP_DAYS = 183
_DATE = r"(.* )?(date|day|datum|data|jour|fecha|tag|time|week)( .*)?"
_STILL_EXPECTED_DAYS = 14  # a part is missed for this long after its last report
_NEGLIGIBLE_SHARE, _NEGLIGIBLE_BEDS = 0.02, 2


@dataclass(frozen=True)
class IcuSeries:
    dates: tuple[date, ...]  # rising
    icu: tuple[float, ...]
    notes: tuple[str, ...] = ()
    source: str = "icu"


def read_series(
    path: Path, reading: ReadOptions, columns: Sequence[str] = (), until: date | None = None
) -> IcuSeries:
    return series_in(read_table(path, reading, "icu"), columns, until)


@paused_gc()
def series_in(table: Table, columns: Sequence[str], until: date | None) -> IcuSeries:
    """Patients in intensive care on each day that has a whole figure, up to `until`."""
    [table] = select_where(table)
    dated = _date_column(table)
    table = _in_date_order(_without_rates(table), dated, until or date.max)
    counted = patient_columns(table, dated, columns)
    read_from = " and ".join(map(table.label, counted))
    table.notes.append(f"Patients are read from {read_from}, and dates from {table.label(dated)}.")
    days = table.dates(dated)
    values = sum_of_columns(table, {at: table.amounts(at, counts=True) for at in counted})
    labels = _part_columns(table, days, [dated, *counted])

    def keep(kept: list[bool]) -> None:
        nonlocal table, days, values
        table = table.keeping(compress(table.rows, kept))
        days, values = list(compress(days, kept)), list(compress(values, kept))

    if dated not in table.chosen:  # --where date=* adds up a day's rows, whatever they are
        keep(_first_copies(table, labels, days, values))
        keys = list(zip(days, *map(table.cells, labels), strict=True))
        mend = f"Keep one. If they are parts of one whole, {table.where(dated, '*')} adds them up."
        require_one_row_each(table, keys, "date", counted, means_icu, mend)
    for at in table.holding(Kind.TEXT) if labels else ():  # countries over regions, for instance
        groups = table.levels(at)
        coarser = 1 < len(groups) < len(table.levels(labels[-1])) and "" not in groups
        if coarser and at not in labels and not divides_a_whole(table, at):
            raise choice_needed(table, at, "They may not be parts of one whole")
    for at in list(labels):
        if at not in table.chosen and (care := list(filter(means_icu, table.levels(at)))):
            raise choice_needed(table, at, "They may not all be in intensive care", care)
        if not all(kept := counted_once(table, at, days, values)):
            keep(kept)
            labels.remove(at)
    if not (by_day := _daily_sums(table, labels, days, values)):
        raise table.error(f"{read_from} has no values. Name another, with --column.")
    _check_gaps(table, days, list(by_day), until)
    table.notes.extend(_description(by_day))
    return IcuSeries(tuple(by_day), tuple(by_day.values()), tuple(table.notes), table.source)


def _date_column(table: Table) -> int:
    named = table.named(_DATE)
    found = table.holding(Kind.DATE) or [at for at in named if numeric_date(table.cells(at)[0])]
    if not found:
        raise table.error(
            f"none of its columns holds dates ({listed(table.names)}). Give a row for each day, "
            "with a date such as 2020-10-20."
        )
    return max(found, key=lambda at: (len(table.levels(at)), at in named))


def _without_rates(table: Table) -> Table:
    """A long table may give each figure twice: as patients, and per million people."""
    for at in table.holding(Kind.TEXT):
        levels = table.levels(at)
        if rates := [name for name in levels if RATE.fullmatch(plain(name))]:
            if len(rates) == len(levels):
                raise table.error(
                    f"{quoted(rates[0])} is a rate, and the fit needs a count of patients. "
                    "Choose other rows with --where."
                )
            table.notes.append(f"Left out {listed(rates)}: a rate, not a count of patients.")
            table = table.keeping(row for row in table.rows if row.cells[at] not in rates)
    return table


def _in_date_order(table: Table, dated: int, until: date) -> Table:
    """The rows of the days up to `until`, without totals that are of no one day."""
    undated = {cell for cell in table.levels(dated) if not cell or is_total(cell)}
    totals = {n for n, cells in table.rows if cells[dated] in undated and any(map(is_total, cells))}
    if totals:
        table.notes.append(f"Left out totals that are of no one day, from row {min(totals)}.")
    table = table.keeping(row for row in table.rows if row.number not in totals)
    days = table.dates(dated)
    if until < min(days):
        raise table.error(f"it starts on {min(days)}, after --until {until}. Give a later day.")
    order = sorted(range(len(days)), key=days.__getitem__)
    return table.keeping(table.rows[at] for at in order if days[at] <= until)


def _part_columns(table: Table, days: list[date], others: list[int]) -> list[int]:
    """The columns that divide a day's rows into parts, without those that tell nothing new."""
    totalled = [at for at in table.holding(Kind.TEXT) if any(map(is_total, table.levels(at)))]
    totalled *= means_icu(table.names[others[-1]])  # or it may be the total of ICU and wards
    found = [at for at in table.columns if at in totalled or divides_a_whole(table, at)]
    found = [at for at in found if at not in others]
    found.sort(
        key=lambda at: (at not in table.chosen, -len(table.levels(at)), table.kind(at) != Kind.TEXT)
    )
    labels, told = list[int](), len(set(days))
    for at in found:
        if (now := len(set(zip(days, *map(table.cells, [*labels, at]), strict=True)))) > told:
            labels, told = [at, *labels], now
    return sorted(labels, key=lambda at: len(table.levels(at)))


def _first_copies(table: Table, labels: list[int], days: list[date], values: Values) -> list[bool]:
    """A row that repeats a figure, perhaps to correct another cell, is counted once."""
    words = table.holding(Kind.TEXT) * (len(days) > 1.5 * len(set(days)))  # parts may agree too
    keys = list(zip(days, *map(table.cells, {*labels, *words}), strict=True))
    filled = {key for key, value in zip(keys, values, strict=True) if value is not None}
    first = {pair: at for at, pair in reversed(list(enumerate(zip(keys, values, strict=True))))}
    kept = {at for (key, value), at in first.items() if value is not None or key not in filled}
    if repeats := [row.number for at, row in enumerate(table.rows) if at not in kept]:
        table.notes.append(f"Left out repeated rows: {len(repeats):,}, from row {min(repeats)}.")
    return [at in kept for at in range(len(days))]


def _daily_sums(
    table: Table, labels: list[int], days: list[date], values: Values
) -> dict[date, float]:
    """The sum of each day's rows. A day is left out if parts that would matter are missing."""
    parts = list(zip(*map(table.cells, labels), strict=True)) or [()] * len(days)
    reports, rows_of = pivot(table, parts, days, values), Counter(days)
    sums, reported = np.nansum(reports, axis=0), ~np.isnan(reports)
    counts = reported.sum(axis=0)
    whole = counts > 0
    if (most := max(rows_of.values())) > 1:
        across = "".join(f", across {table.label(at)}" for at in labels)
        table.notes.append(f"Rows of one day are summed: up to {most:,}{across}.")
        ordinals = np.array([day.toordinal() for day in rows_of])
        for at, (day, rows) in enumerate(zip(ordinals, rows_of.values(), strict=True)):
            blank = counts[at] < rows and bool(labels)
            ends = day - _STILL_EXPECTED_DAYS + 1, day + _STILL_EXPECTED_DAYS * blank
            near = slice(*np.searchsorted(ordinals, ends))
            if blank or counts[near].max(initial=0) > counts[at]:
                lacking = np.nan_to_num(reports[~reported[:, at], near]).max(axis=1).sum()
                whole[at] &= lacking <= max(_NEGLIGIBLE_SHARE * sums[at], _NEGLIGIBLE_BEDS)
    if short := list(compress(rows_of, ~whole)):
        table.notes.append(f"Left out days with values missing: {len(short):,}, from {short[0]}.")
    return dict(compress(zip(rows_of, sums.tolist(), strict=True), whole))


def _check_gaps(table: Table, days: list[date], dates: list[date], until: date | None) -> None:
    """Refuse a long gap, and a shorter one that cuts off a stray date or two."""
    gaps = [(later - earlier).days for earlier, later in pairwise(dates)]
    far, few = max(14, 4 * median_low(gaps or [0])), min(3, len(dates) / 3)
    for at, gap in enumerate(gaps, start=1):
        last_few = len(dates) - at <= few and not until  # --until may cut just after a gap
        if gap > MAX_GAP_DAYS or (gap > far and (at <= few or last_few)):
            stray = dates[at - (at <= few)]
            raise table.error(
                f"{stray} lies far from the other dates: nothing is reported between "
                f"{dates[at - 1]} and {dates[at]}. Correct it, or delete the rows on one side.",
                table.rows[days.index(stray)],
            )
    if sum(gaps) >= MAX_OBSERVATIONS:
        raise table.error(f"it spans more than the limit of {MAX_OBSERVATIONS:,} days. Use fewer.")


def _description(by_day: dict[date, float]) -> Iterator[str]:
    gaps = [(later - earlier).days for earlier, later in pairwise(by_day)]
    usual = mode(gaps or [1])
    missing, pace = sum(gaps) // usual - len(gaps), {1: "daily", 7: "weekly"}.get(usual, "dated")
    yield (
        f"{len(by_day):,} {pace} values from {min(by_day)} to {max(by_day)}"
        f"{f', with {missing:,} missing' if missing > 0 else ''}; the highest is "
        f"{max(by_day.values()):,.0f}, on {max(by_day, key=by_day.__getitem__)}."
    )
    if any(value != round(value) for value in by_day.values()):
        yield "Some values are not whole numbers: check that they count patients."
