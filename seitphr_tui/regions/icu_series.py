"""ICU occupancy by day, from a register's table."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress, pairwise
from pathlib import Path

from seitphr_tui.errors import quoted
from seitphr_tui.regions.daily_sums import daily_sums, without_repeats
from seitphr_tui.scenario.limits import MAX_OBSERVATIONS
from seitphr_tui.tables.cells import Kind, is_total, plain
from seitphr_tui.tables.dates import numeric_date
from seitphr_tui.tables.reader import paused_gc, read_table
from seitphr_tui.tables.selection import choice_needed, select_where
from seitphr_tui.tables.table import ReadOptions, Table, listed
from seitphr_tui.tables.totals import columns_to_add, without_double_counts

MAX_GAP_DAYS = 183
_DATE = r"(.* )?(date|day|datum|data|jour|fecha|tag|time|week)( .*)?"
# The headings of national registers and of Our World in Data, then anything that says ICU.
_OCCUPANCY = (
    r"icu|icu (patients|occupancy)|faelle covid aktuell|terapia intensiva|rea|reanimation"
    r"|covidoccupiedmvbeds|inicucurrently",
    r"(?!.*\b(new|admi\w+|free|available|capacity|cap|total|cum\w*|per|rate)\b)"
    r".*\b(icu|uci|intensive care)\b.*",
    r"value|obs value|count|patients|occupancy",
)
_NEVER_SUMMED = (
    r"entity|country( name| code)?|location|iso code|iso ?3c?"
    r"|indicator|variable|measure|metric|unit of measure|series|source"
)
_CODED = r"sexe?|gender|cl age\d*|age( group)?|(.* )?(id|code)"
_RATE = re.compile(r".*\b(per (million|100 ?000|100k|capita|cent|1m)|percent(age)?)\b.*")


@dataclass(frozen=True)
class IcuSeries:
    dates: tuple[date, ...]  # rising
    icu: tuple[float, ...]
    notes: tuple[str, ...] = ()


@paused_gc()
def read_series(
    path: Path, reading: ReadOptions, columns: Sequence[str] = (), until: date | None = None
) -> IcuSeries:
    """Patients in intensive care on each day that has a whole figure, up to `until`."""
    [table] = select_where(read_table(path, reading, "icu"))
    dated = _date_column(table)
    table = _without_total_rows(table, dated)
    days = table.dates(dated)
    if until is not None:
        if until < min(days):
            raise table.error(f"it starts on {min(days)}, after --until {until}. Give a later day.")
        table = table.keeping(compress(table.rows, (day <= until for day in days)))
    table = _without_rates(table)
    for at in table.named(_NEVER_SUMMED):
        if at not in table.chosen and _varies_within_a_day(table, at, table.dates(dated)):
            raise choice_needed(table, at)

    labels = _label_columns(table, table.dates(dated))
    counted = sorted(set(map(table.column, columns))) or [
        _occupancy_column(table, {dated, *labels})
    ]
    for at in counted:
        if at == dated or _RATE.fullmatch(plain(table.names[at])):
            raise table.error(
                f"{table.label(at)} is not a count of patients. Name one that is, with --column."
            )
    labels = [at for at in labels if at not in counted]
    read_from = " and ".join(map(table.label, counted))
    table.notes.append(f"Patients are read from {read_from}, and dates from {table.label(dated)}.")
    table = without_repeats(table, table.dates(dated), labels)
    days, values = table.dates(dated), _patients(table, counted)
    for at in labels:
        kept = without_double_counts(table, at, days, values)
        table = table.keeping(compress(table.rows, kept))
        days, values = list(compress(days, kept)), list(compress(values, kept))
    by_day = daily_sums(table, labels, days, values)
    _check_span(table, days, by_day, counted[0])
    return IcuSeries(tuple(by_day), tuple(by_day.values()), tuple(table.notes))


def _patients(table: Table, columns: list[int]) -> list[float | None]:
    values = {at: table.amounts(at, counts=True) for at in columns}
    if len(columns) == 1:
        return values[columns[0]]
    rows = zip(*(values[at] for at in columns_to_add(table, values)), strict=True)
    return [None if None in row else sum(filter(None, row)) for row in rows]


def _date_column(table: Table) -> int:
    named = table.named(_DATE)
    found = [at for at in table.columns if table.kind(at) == Kind.DATE] or [
        at for at in named if numeric_date(table.rows[0].cells[at])
    ]
    if not found:
        raise table.error(
            f"none of its columns holds dates ({listed(table.names)}). Give a row for each day, "
            "with a date such as 2020-10-20."
        )
    return max(found, key=lambda at: (len(table.levels(at)), at in named))


def _without_total_rows(table: Table, dated: int) -> Table:
    undated = {cell for cell in table.levels(dated) if not cell or is_total(cell)}
    totals = {n for n, cells in table.rows if cells[dated] in undated and any(map(is_total, cells))}
    if totals:
        table.notes.append(f"Left out totals that are of no one day, from row {min(totals)}.")
    return table.keeping(row for row in table.rows if row.number not in totals)


def _without_rates(table: Table) -> Table:
    """A long table may give each figure twice: as patients, and per million people."""
    for at in table.columns:
        levels = table.levels(at)
        rates = [name for name in levels if "per" in name.lower() and _RATE.fullmatch(plain(name))]
        if rates and len(rates) == len(levels):
            raise table.error(
                f"{quoted(rates[0])} is a rate, and the fit needs a count of patients. "
                "Choose other rows with --where."
            )
        if rates and at in table.named(_NEVER_SUMMED):
            table.notes.append(f"Left out {listed(rates)}: a rate, not a count of patients.")
            table = table.keeping(row for row in table.rows if row.cells[at] not in rates)
        elif rates and _varies_within_a_day(table, at, table.dates(_date_column(table))):
            raise choice_needed(table, at)
    return table


def _varies_within_a_day(table: Table, column: int, days: Sequence[date]) -> bool:
    return len(set(zip(days, table.cells(column), strict=True))) > len(set(days))


def _label_columns(table: Table, days: Sequence[date]) -> list[int]:
    """The columns that tell a day's rows apart: text, or codes that come back day after day."""
    day_count = len(set(days))
    if len(days) < 1.5 * day_count:
        return [
            at
            for at in table.columns
            if table.kind(at) == Kind.TEXT and _varies_within_a_day(table, at, days)
        ]
    labels = []
    for at in table.columns:
        days_of = Counter(cell for _, cell in set(zip(days, table.cells(at), strict=True)))
        regular = [count for count in days_of.values() if count >= 0.8 * day_count]
        recurring = len(regular) > 1 and sum(regular) >= 0.9 * days_of.total()
        worded = at in table.named(_CODED) or table.kind(at) in (Kind.TEXT, Kind.AGES)
        if days_of.total() > day_count and (recurring or worded):
            labels.append(at)
    # Keep only those that say something new, and words before codes.
    kept: list[int] = []
    told = day_count
    for at in sorted(labels, key=lambda at: table.kind(at) == Kind.NUMBER):
        if (now := len(set(zip(days, *map(table.cells, [*kept, at]), strict=True)))) > told:
            kept, told = [*kept, at], now
        elif table.kind(at) != Kind.NUMBER:
            kept.append(at)
    return kept


def _occupancy_column(table: Table, others: set[int]) -> int:
    numeric = [at for at in table.columns if at not in others and table.kind(at) == Kind.NUMBER]
    for pattern in _OCCUPANCY:
        if len(found := table.named(pattern)) == 1:
            return found[0]
        if found:
            numeric = found
            break
    if len(numeric) == 1:
        return numeric[0]
    names = [table.names[at] for at in numeric or table.columns]
    raise table.error(
        f"it is not plain which column counts the patients in intensive care: {listed(names)}. "
        "Name it with --column NAME."
    )


def _check_span(table: Table, days: list[date], by_day: dict[date, float], counted: int) -> None:
    if not by_day:
        raise table.error(f"{table.label(counted)} has no values. Name another, with --column.")
    steps = Counter((later - earlier).days for earlier, later in pairwise(by_day))
    for earlier, later in pairwise(by_day):
        if (later - earlier).days > MAX_GAP_DAYS:
            raise table.error(
                f"nothing is reported between {earlier} and {later}, past the limit of "
                f"{MAX_GAP_DAYS} days. Check both years, or delete the rows before the gap.",
                table.rows[days.index(later)],
            )
    first, last = min(by_day), max(by_day)
    if (last - first).days >= MAX_OBSERVATIONS:
        raise table.error(f"it spans more than the limit of {MAX_OBSERVATIONS:,} days. Use fewer.")
    usual = steps.most_common(1)[0][0] if steps else 1
    missing = (last - first).days // usual + 1 - len(by_day)
    pace = {1: "daily", 7: "weekly"}.get(usual, "dated")
    table.notes.append(
        f"{len(by_day):,} {pace} values from {first} to {last}"
        f"{f', with {missing:,} missing' if missing > 0 else ''}; the highest is "
        f"{max(by_day.values()):,.0f}, on {max(by_day, key=by_day.__getitem__)}."
    )
    if any(value != round(value) for value in by_day.values()):
        table.notes.append("Some values are not whole numbers: check that they count patients.")
