"""From the rows of a series to one figure a day."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import median_low

from seitphr_tui.tables.sheets import Row
from seitphr_tui.tables.table import Table

Parts = dict[object, dict[date, float]]  # the reports of each ward, district or age group

_STILL_EXPECTED = timedelta(14)  # a part is missed for this long after its last report
_NEGLIGIBLE_SHARE, _NEGLIGIBLE_BEDS = 0.02, 2


def without_repeats(table: Table, days: Sequence[date], labels: Sequence[int]) -> Table:
    """Wards with no label of their own may agree by chance, so only an extra row is a copy."""
    keys = list(zip(days, *map(table.cells, labels), strict=True))
    rows_of = Counter(keys)
    if max(rows_of.values()) == 1:
        return table
    counts_of = defaultdict(list)
    for key, count in rows_of.items():
        counts_of[key[1:]].append(count)
    usual = {part: median_low(counts) for part, counts in counts_of.items()}
    all_twice = min(Counter(tuple(row.cells) for row in table.rows).values()) > 1
    seen: set[tuple[str, ...]] = set()
    kept: list[Row] = []
    repeats: list[Row] = []
    for key, row in zip(keys, table.rows, strict=True):
        cells, extra = tuple(row.cells), all_twice or rows_of[key] > usual[key[1:]]
        (repeats if extra and cells in seen else kept).append(row)
        seen.add(cells)
    if repeats:
        table.notes.append(
            f"Left out exact copies of rows: {len(repeats):,}, from row {repeats[0].number}."
        )
    return table.keeping(kept)


def daily_sums(
    table: Table, labels: Sequence[int], days: Sequence[date], values: Sequence[float | None]
) -> dict[date, float]:
    """The sum of each day's rows, in order of date. A day that lacks a part is left out."""
    parts: Parts = defaultdict(dict)
    rows_of: Counter[date] = Counter()
    blanks: list[tuple[object, date]] = []
    for row, day, value in zip(table.rows, days, values, strict=True):
        rows_of[day] += 1
        part = tuple(row.cells[at] for at in labels) or rows_of[day]
        if value is None:
            blanks.append((part, day))
        else:
            parts[part][day] = parts[part].get(day, 0.0) + value
    sums: dict[date, float] = defaultdict(float)
    for reports in parts.values():
        for day, value in reports.items():
            sums[day] += value
    if (most := max(rows_of.values())) > 1:
        several = [day for day, count in rows_of.items() if count > 1]
        across = [table.label(at) for at in labels if len(table.levels(at)) > 1]
        table.notes.append(
            f"Rows of one day are summed: up to {most:,} rows, on {_days_text(several)}"
            f"{', across ' + ' and '.join(across) if across else ''} (--where selects)."
        )
        if not labels:
            _refuse_unlabelled_total(table, parts, sums)

    short = _short_days(parts, blanks, sums) if median_low(rows_of.values()) > 1 else set()
    if short:
        table.notes.append(f"Left out {_days_text(short)} on which some of the rows are missing.")
    if empty := rows_of.keys() - sums.keys():
        table.notes.append(f"Left out {_days_text(empty)} with no value.")
    return {day: sums[day] for day in sorted(sums.keys() - short)}


def _refuse_unlabelled_total(table: Table, parts: Parts, sums: dict[date, float]) -> None:
    largest: dict[date, float] = defaultdict(float)
    for reports in parts.values():
        for day, value in reports.items():
            largest[day] = max(largest[day], value)
    if len(parts) > 2 and any(sums.values()) and all(2 * largest[d] == sums[d] for d in sums):
        raise table.error(
            "on every day one row is the total of the others, and no column tells them apart. "
            "Delete the totals or the parts."
        )


def _short_days(
    parts: Parts, blanks: list[tuple[object, date]], sums: dict[date, float]
) -> set[date]:
    """Days with fewer reports than those before, where the absent ones would have mattered."""
    days = sorted(sums)
    reported = {part: sorted(reports) for part, reports in parts.items()}
    lacking: dict[date, float] = defaultdict(float)  # going by each absent part's nearest report
    for part, dates in reported.items():
        for day, following in pairwise([*dates, date.max]):
            end = bisect_left(days, min(following, day + _STILL_EXPECTED))
            for absent in days[bisect_right(days, day) : end]:
                lacking[absent] += parts[part][day]
    for part, day in blanks:
        if part in reported and day < (first := reported[part][0]) < day + _STILL_EXPECTED:
            lacking[day] += parts[part][first]

    reports = Counter(day for dates in reported.values() for day in dates)
    with_blanks = {day for _, day in blanks}
    short = set()
    for at, day in enumerate(days):
        before = days[bisect_right(days, day - _STILL_EXPECTED) : at]
        fewer = day in with_blanks or any(reports[other] > reports[day] for other in before)
        if fewer and lacking[day] > max(_NEGLIGIBLE_SHARE * sums[day], _NEGLIGIBLE_BEDS):
            short.add(day)
    return short


def _days_text(days: Sequence[date] | set[date]) -> str:
    if len(days) == 1:
        return f"one day ({min(days)})"
    return f"{len(days):,} days (between {min(days)} and {max(days)})"
