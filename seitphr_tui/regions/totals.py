"""When rows may be added up, so that nobody is counted twice. See docs/tables.md."""

import re
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from seitphr_tui.errors import quoted
from seitphr_tui.model.parameters import Array
from seitphr_tui.tables.ages import parse_band
from seitphr_tui.tables.cells import is_total, plain
from seitphr_tui.tables.selection import choice_needed
from seitphr_tui.tables.sheets import MAX_CELLS
from seitphr_tui.tables.table import Table, listed

Values = Sequence[float | None]

MALE = r"m|males?|men|man|mannlich|manner|hommes?|maschi|hombres|mannen|popmale"
FEMALE = r"f|w|females?|women|woman|weiblich|frauen|femmes?|femmine|mujeres|vrouwen|popfemale"
SEX = r"sex|sexe|sexo|sesso|gender|geschlecht|geslacht"
# Headings over values that divide one whole, and values that do so under any heading.
PARTS_HEADING = (
    r"((id|code|name|nom|nhs|codice|denominazione) )*(regio(n|ne)?|district|county|state|dep"
    r"|provinc(e|ia|ie)|departement|[ck]anton|bundesland|(land)?kreis|ccaa|prefecture|hospital"
    rf"|municipality|trust|{SEX}|cl age\d*|age( group)?)( ?(id|code|name))?"
)
_PARTS = (
    rf"{MALE}|{FEMALE}|adults?|child(ren)?|pa?ediatric|neonatal|erwachsene|kinder|[np]icu"
    r"|north|south|east|west"
)
_ROUNDED, _NEARLY = 0.002, 0.02  # a total often holds a few of unknown sex or place
_LEAST_EVIDENCE = 100  # smaller counts add up by chance


def pivot(
    table: Table, parts: Sequence[Hashable], keys: Sequence[Hashable], values: Values
) -> Array:
    """(parts, keys): the sums, NaN where there is no value, in order of first appearance."""
    rows, columns = ({name: at for at, name in enumerate(dict.fromkeys(n))} for n in (parts, keys))
    if (size := len(rows) * len(columns)) > MAX_CELLS:
        raise table.error(f"its rows fall into {len(rows):,} parts. Choose fewer, with --where.")
    cells = [rows[part] * len(columns) + columns[k] for part, k in zip(parts, keys, strict=True)]
    numbers = np.array(values, float)
    sums, known = (np.bincount(cells, w, size) for w in (np.nan_to_num(numbers), numbers >= 0))
    return np.where(known, sums, np.nan).reshape(len(rows), -1)


def divides_a_whole(table: Table, column: int) -> bool:
    """Whether the user, the heading or the values say that the column names parts."""
    levels = table.levels(column)
    told = column in table.chosen or column in table.named(PARTS_HEADING)
    return told or _are_alike([level for level in levels if not is_total(level)] or levels)


def counted_once(table: Table, column: int, keys: Sequence[Hashable], values: Values) -> list[bool]:
    """Which rows to add up across `column`, for each day or age: its total alone, or all."""
    labels, levels = table.cells(column), table.levels(column)
    sums = pivot(table, labels, keys, values)
    reported, sums = ~np.isnan(sums), np.nan_to_num(sums)
    if reported.sum(axis=0).max() < 2:
        return [True] * len(labels)
    sizes, zeros = sums.sum(axis=1), [level.strip("0.") == "" != level for level in levels]
    ranked = sorted(range(len(levels)), key=lambda at: (-sizes[at], not zeros[at]))
    top = next((at for at in ranked if is_total(levels[at])), ranked[0])
    total, rest = sums[top], (sums.sum(axis=0) - sums[top]) * reported[top]
    gap = np.abs(total - rest) @ (reported.sum(axis=0) > 1) / max(sizes[top], 1e-9)
    if is_total(levels[top]) or (zeros[top] and len(levels) > 2):  # registers code the whole as 0
        equal = gap <= _NEARLY
    else:
        equal = gap <= _ROUNDED and sizes[top] >= _LEAST_EVIDENCE and np.count_nonzero(sizes) > 2
    if not (equal or (is_total(levels[top]) and rest.sum() <= sizes[top])):
        _require_like_parts(table, column, sums, reported, ranked)
        return [True] * len(labels)
    table.notes.append(
        f"{quoted(levels[top])} in {table.label(column)} is the total of the other values there, "
        f"so only its rows are counted ({table.where(column, 'VALUE')} picks another)."
    )
    stand_in = equal & ~reported[top] & (reported.sum(axis=0) == len(levels) - 1)
    parts_count = dict(zip(dict.fromkeys(keys), stand_in, strict=True))
    return [(name == levels[top]) != parts_count[k] for name, k in zip(labels, keys, strict=True)]


def _require_like_parts(
    table: Table, column: int, sums: Array, reported: NDArray[np.bool], ranked: list[int]
) -> None:
    """Ask if one value may include another. Values that the user chose need proof of that."""
    levels = table.levels(column)
    for at in ranked[:10]:
        if parts := [levels[part] for part in _parts_of(at, sums, ranked)]:
            cause = f"{quoted(levels[at])} is the sum of {listed(parts)}"
            raise choice_needed(table, column, cause, [levels[ranked[0]]], addable=False)
    shares = sums.sum(axis=1) / np.maximum(reported @ sums.sum(axis=0), 1e-9)  # while each reports
    second, first = np.sort(shares)[-2:]
    two_sexes = column in table.named(SEX) and {*levels} == {"1", "2"}
    outsize = first > min(0.47, max(0.2, 1.5 * second)) or any(map(is_total, levels))
    outsize = outsize and not (_are_alike(levels) or two_sexes)
    suspect = next(filter(is_total, levels), levels[shares.argmax()])
    cause, days = f"{quoted(suspect)} may be a total of others", reported.sum(axis=1)
    if column in table.chosen:
        if outsize and len(levels) > 2:
            table.notes.append(f"Warning: {cause} in {table.label(column)} that are added to it.")
    elif days[days >= 0.75 * reported.any(axis=0).sum()].sum() < 0.9 * days.sum():
        cause = "Some are often missing, which the parts of one whole would not be"
        raise choice_needed(table, column, cause, [levels[ranked[0]]])
    elif outsize:
        raise choice_needed(table, column, cause, [levels[ranked[0]]])


def _are_alike(levels: Sequence[str]) -> bool:
    """Values that cannot include each other: sexes, adults and children, or separate ages."""
    bands = sorted(band[:2] for band in map(parse_band, levels) if band and band.high)
    if len(bands) == len(levels):
        return all((a[1] or 0) <= b[0] + 1 for a, b in pairwise(bands))
    return all(re.fullmatch(_PARTS, plain(level)) for level in levels)


def _parts_of(whole: int, sums: Array, ranked: list[int]) -> list[int]:
    """Rows that add up to row `whole`, among the largest, the following or the preceding."""
    size = sums[whole].sum()
    for order in (ranked, range(whole + 1, len(sums)), range(whole - 1, -1, -1)):
        left, parts = sums[whole], list[int]()
        for at in order if size >= _LEAST_EVIDENCE else ():
            if at != whole and sums[at].any() and (sums[at] <= left + _ROUNDED * sums[whole]).all():
                left, parts = left - sums[at], [*parts, at]
                if len(parts) > 1 and np.abs(left).sum() <= _ROUNDED * size:
                    return parts
    return []


def total_column(values: Mapping[int, Values]) -> int | None:
    """Of three columns or more, the one that is the sum of the others."""
    numbers = np.nan_to_num(np.array(list(values.values()), float))
    top = int(numbers.sum(axis=1).argmax())
    gap = np.abs(2 * numbers[top] - numbers.sum(axis=0)).sum()
    return list(values)[top] if len(values) > 2 and gap <= _ROUNDED * numbers[top].sum() else None


def sum_of_columns(table: Table, values: Mapping[int, Values]) -> list[float | None]:
    """Each row's sum over these columns, or only the one that is their total."""
    total = total_column(values)
    parts = listed(table.names[at] for at in values if at != total)
    if total is not None:
        table.notes.append(
            f"The total of the columns {parts} is {table.label(total)}, so it alone is counted "
            "(--column NAME picks another)."
        )
        return list(values[total])
    if len(values) > 1:
        table.notes.append(f"Added up the columns {parts}.")
    rows = zip(*values.values(), strict=True)
    return [None if None in row else sum(filter(None, row), 0.0) for row in rows]
