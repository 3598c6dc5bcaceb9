"""Choosing rows: by --where, by --region, and by asking when several things share one table."""

import shlex
from collections.abc import Hashable, Sequence
from dataclasses import replace

from seitphr_tui.errors import InputError, nearest, quoted
from seitphr_tui.tables.cells import Kind, plain
from seitphr_tui.tables.numbers import number_readings
from seitphr_tui.tables.table import SHEET, Table, listed, matching

EVERY = "*"
_REGION = (
    r"(.* )?(country|countries|region|location|entity|area|state|nation|land|bundesland|geo|pays)"
    r"( .*)?|iso ?3c?|iso code|name"
)


def select_where(*tables: Table) -> list[Table]:
    """Each table's rows that fit --where. A condition holds for the tables that have its column."""
    selected = list(tables)
    for name, values in tables[0].reading.where.items():
        columns = [table.find(name) for table in selected]
        on_sheets = plain(name) == SHEET and any(", sheet " in table.source for table in tables)
        if all(column is None for column in columns) and not on_sheets:
            tables[-1].column(name)
        selected = [
            table if column is None else _with_values(table, column, values)
            for table, column in zip(selected, columns, strict=True)
        ]
    return selected


def _with_values(table: Table, column: int, values: Sequence[str]) -> Table:
    levels, kept = table.levels(column), set()
    for value in values:
        same = [level for level in levels if value == EVERY or level == value.strip()]
        same += [level for level in levels if _same(level, value.strip())]
        if not same:
            raise table.error(
                f"no row has {quoted(value)} in {table.label(column)}. The nearest is "
                f"{quoted(nearest(value[:80], levels))}, of {listed(levels)}."
            )
        kept.update(same)
    rows = [row for row in table.rows if row.cells[column] in kept]
    table.notes.append(
        f"Kept {len(rows):,} of {len(table.rows):,} rows, where {table.label(column)} is "
        f"{listed(level for level in levels if level in kept)}."
    )
    return replace(table, rows=rows, chosen=table.chosen | {column})


def _same(cell: str, value: str) -> bool:
    """Alike but for letter case and accents, or the same number: a spreadsheet makes 1 of 01."""
    if number := number_readings(value):
        return not set(number.values()).isdisjoint(number_readings(cell).values())
    return bool(plain(value)) and plain(cell) == plain(value) and ("+" in cell) == ("+" in value)


def select_region(table: Table) -> Table:
    """The rows of --region. A table that names no regions is taken to be that region's."""
    region = table.reading.region
    if region is None:
        return table
    named = [at for at in table.named(_REGION) if table.kind(at) == Kind.TEXT]
    texts = [*named, *(at for at in table.columns if table.kind(at) == Kind.TEXT)]
    found = [(at, names) for at in texts if (names := matching(region, table.levels(at)))]
    if found:
        column, names = min(found, key=lambda match: plain(match[1][0]) != plain(region))
        return _with_values(table, column, names)
    if named and table.chosen.isdisjoint(named):
        levels = [level for at in named for level in table.levels(at)]
        raise table.error(
            f"it has no region {quoted(region)}. The nearest is "
            f"{quoted(nearest(region[:80], levels))}; give that to --region, or pick the rows "
            f"with {where_flag(table, named[0], 'NAME')}."
        )
    return table


def where_flag(table: Table, column: int, value: str) -> str:
    """The flag as it would be typed."""
    return f"--where {shlex.quote(f'{table.names[column]}={value}')}"


def choice_needed(table: Table, column: int, regions: bool = False) -> InputError:
    levels = table.levels(column)
    flag = where_flag(table, column, levels[0])
    if regions and column in table.named(_REGION):
        flag = f"--region NAME, as in --region {shlex.quote(levels[0])}"
    return table.error(
        f"{table.label(column)} has {len(levels):,} different values: {listed(levels)}. Choose one "
        f"with {flag}, or add them all up with {where_flag(table, column, EVERY)}."
    )


def require_one_row_each(table: Table, keys: Sequence[Hashable], what: str) -> None:
    """Refuse rows that share a key and the values that the user chose, naming what parts them."""
    seen: dict[Hashable, int] = {}
    for at, (key, row) in enumerate(zip(keys, table.rows, strict=True)):
        first = seen.setdefault((key, *(row.cells[column] for column in sorted(table.chosen))), at)
        if first == at:
            continue
        earlier = table.rows[first]
        # A column of values differs from row to row; one of labels repeats.
        labels = [
            column
            for column in table.columns
            if row.cells[column] != earlier.cells[column]
            and len(table.levels(column)) <= len(table.rows) / 2
        ]
        if not labels:
            raise table.error(f"it repeats the {what} of row {earlier.number}. Keep one.", row)
        regions, years = table.named(_REGION), table.named(r".*\b(year|time|date|jahr)\b.*")
        best = max(labels, key=lambda c: (table.kind(c) == Kind.TEXT, c in regions, c in years))
        raise choice_needed(table, best, regions=True)
