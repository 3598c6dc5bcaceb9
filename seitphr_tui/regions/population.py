"""People by age: by band or single year, wide or long, whole or split by sex."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, compress

import numpy as np

from seitphr_tui.errors import quoted
from seitphr_tui.tables import ages
from seitphr_tui.tables.cells import Kind, is_total, kind_of, plain
from seitphr_tui.tables.selection import require_one_row_each
from seitphr_tui.tables.sheets import Row
from seitphr_tui.tables.table import Table, listed
from seitphr_tui.tables.totals import columns_to_add, total_column, without_double_counts

_MALE = r"m|males?|men|man|mannlich|manner|hommes?|maschi|hombres|mannen|popmale"
_FEMALE = r"f|w|females?|women|woman|weiblich|frauen|femmes?|femmine|mujeres|vrouwen|popfemale"
_SEX = r"sex|sexe|sexo|sesso|gender|geschlecht|geslacht"
_AGE = r"(.* )?(age|ages|agegrp|agegroup|alter|altersgruppe|eta|edad|leeftijd|band)( .*)?"
_NOT_PEOPLE = r"agegrp\w+|age (start|end|span|from|to|min|max)|index|id|year|.*\b(percent|pct)\b.*"
_PEOPLE = r"population|pop|poptotal|total|people|persons|value|obs value|count|n"
_UNKNOWN_AGE = r"unk|(age )?(unknown|not stated|unbekannt|inconnu)"
_SEXED_BAND = re.compile(
    rf"(?:({_MALE}|{_FEMALE}|t|total|both|pop|population)[ _.:]*)?(.+?)"
    rf"(?:[ _.:]+({_MALE}|{_FEMALE}|t|total|both))?"
)


@dataclass(frozen=True, eq=False)
class Census:
    counts: list[float]  # by band, youngest first, in the table's own unit
    starts: list[int] | None  # the first age of each band, if the file gives them
    end: int  # where the last band stops
    says_thousands: bool


def census_in(table: Table, columns: Sequence[str]) -> Census:
    """`columns` are those to add up, if the user named any."""
    heading = plain(" ".join([table.remarks, *table.names]))
    lengthened = _lengthened(table)
    table = lengthened or table
    aged = _age_column(table)
    if aged is None:
        values = _people(table, set(), columns)
        return Census(values, None, ages.OLDEST, _says_thousands(heading))
    table, bands = _with_bands(table, aged)
    sex = _sex_column(table)
    keys = bands if sex is None else list(zip(bands, table.cells(sex), strict=True))
    require_one_row_each(table, keys, "ages")
    parts = table.chosen if sex is None else table.chosen | {sex}
    if lengthened is None:
        values = _people(table, {aged, *parts}, columns)
    elif columns:
        raise table.error(
            "it has a column for each age, so there is none to choose. Drop --column."
        )
    else:
        values = table.whole_column(1, counts=True)
    for at in sorted(parts):
        kept = without_double_counts(table, at, bands, values)
        table = table.keeping(compress(table.rows, kept))
        bands, values = list(compress(bands, kept)), list(compress(values, kept))
        _require_every_age(table, at, bands)

    by_band = dict.fromkeys(sorted(bands, key=lambda band: band.low), 0.0)
    for band, value in zip(bands, values, strict=True):
        by_band[band] += value
    thousands = _says_thousands(heading)
    if ages.are_indices(by_band):
        lows = [band.low for band in by_band]
        if len(set(np.diff(lows))) > 1:
            raise table.error(
                f"{table.label(aged)} has a gap, or does not start at age 0. Give every age."
            )
        return Census(list(by_band.values()), None, ages.OLDEST, thousands)
    try:
        tiles = ages.tile(by_band)
    except ValueError as error:
        raise table.error(f"{error}. Give each age once, from 0.") from None
    if sums := [ages.span_text(b.low, b.high or b.low + 1) for b in by_band if b not in tiles]:
        table.notes.append(f"Left out {listed(sums)}: totals of finer bands in the table.")
    spans = list(tiles.values())
    return Census([by_band[b] for b in tiles], [low for low, _ in spans], spans[-1][1], thousands)


def _says_thousands(heading: str) -> bool:
    return bool(re.search(r"\b(thousands?|in 1 ?000|x ?1 ?000|000s|tausend|milliers)\b", heading))


def _lengthened(table: Table) -> Table | None:
    """A table with a column for each age, as rows of an age and a count; None for any other."""
    wide = {}
    for at, name in enumerate(table.names if table.has_header else []):
        match = _SEXED_BAND.fullmatch(name.lower())
        made_up = name == str(at + 1) and "0" not in table.names
        if match and ages.parse_band(match[2]) and not made_up:
            wide[at] = (match[2], match[1] or match[3] or "")
    if len(wide) < 2 or any(table.kind(at) == Kind.AGES for at in table.columns):
        return None
    for name in table.names[min(wide) : max(wide)]:
        if kind_of(name) == Kind.DATE:
            raise table.error(f"the heading {quoted(name)} is not an age band. {ages.HOW_TO_WRITE}")
    rest = [at for at in table.columns if at not in wide]
    sexed = any(sex for _, sex in wide.values())
    rows = [
        Row(row.number, [band, row.cells[at], *[sex] * sexed, *(row.cells[i] for i in rest)])
        for row in table.rows
        for at, (band, sex) in wide.items()
    ]
    added = ["age", "population", *["sex"] * sexed]
    return replace(
        table,
        names=[*added, *(table.names[at] for at in rest)],
        rows=rows,
        every_row=[Row(r.number, ["", r.cells[at]]) for r in table.every_row for at in wide],
        chosen=frozenset(len(added) + rest.index(at) for at in table.chosen if at in rest),
    )


def _age_column(table: Table) -> int | None:
    def holds_ages(at: int) -> bool:
        levels = table.levels(at)
        return sum(ages.parse_band(level) is not None for level in levels) >= 0.7 * len(levels)

    named = table.named(_AGE)
    found = [at for at in table.columns if holds_ages(at) and len(table.levels(at)) > 1]
    if len(table.names) == 1:
        return None
    if not found and not named:
        raise table.error(
            f"neither a column nor the headings give ages ({listed(table.names)}). "
            f"{ages.HOW_TO_WRITE}"
        )
    return max(
        found or named,
        key=lambda at: (table.kind(at) == Kind.AGES, at in named, "0" in table.levels(at)),
    )


def _with_bands(table: Table, aged: int) -> tuple[Table, list[ages.AgeBand]]:
    parsed = {label: ages.parse_band(label) for label in table.levels(aged)}
    others = [label for label, band in parsed.items() if band is None]
    for label in others:
        row = table.row_of(aged, label)
        total = is_total(label) or (not label and any(map(is_total, row.cells)))
        if not (total or re.fullmatch(_UNKNOWN_AGE, plain(label))):
            raise table.error(
                f"{quoted(label)} in {table.label(aged)} is not an age. {ages.HOW_TO_WRITE}", row
            )
    if len(others) == len(parsed):
        raise table.error(f"{table.label(aged)} holds no ages. {ages.HOW_TO_WRITE}")
    if others:
        table.notes.append(f"Left out {listed(name or 'Total' for name in others)}: not an age.")
    bands = [parsed[label] for label in table.cells(aged)]
    return table.keeping(compress(table.rows, bands)), [band for band in bands if band]


def _sex_column(table: Table) -> int | None:
    for at in table.columns:
        levels = [plain(level) for level in table.levels(at)[:10]]
        both = all(any(re.fullmatch(sex, level) for level in levels) for sex in (_MALE, _FEMALE))
        if both or at in table.named(_SEX):
            return at
    return None


def _require_every_age(table: Table, column: int, bands: list[ages.AgeBand]) -> None:
    levels, given = table.levels(column), set(zip(table.cells(column), bands, strict=True))
    if len(levels) > 1:
        table.notes.append(f"Added up {listed(levels)}, of {table.label(column)}.")
    if len(given) < len(levels) * len(set(bands)):
        for row, band in zip(table.rows, bands, strict=True):
            for level in levels:
                if (level, band) not in given:
                    raise table.error(f"{quoted(level)} has no row for these ages. Add one.", row)


def _people(table: Table, labels: set[int], columns: Sequence[str]) -> list[float]:
    chosen = sorted({table.column(name) for name in columns}) or _count_columns(table, labels)
    values = {at: table.whole_column(at, counts=True) for at in chosen}
    added = [values[at] for at in columns_to_add(table, values)]
    return [sum(row) for row in zip(*added, strict=True)]


def _count_columns(table: Table, labels: set[int]) -> list[int]:
    """The column of people, or those of both sexes and any total beside them."""
    unfit = labels | set(table.named(_NOT_PEOPLE))
    numeric = [at for at in table.columns if at not in unfit and table.kind(at) == Kind.NUMBER]
    people = [at for at in numeric if at in table.named(_PEOPLE)]
    numeric = [at for at in numeric if at in people or len(table.levels(at)) > 1] or numeric
    male, female = (
        [at for at in table.named(rf"(.* )?({sex})( .*)?") if at not in labels]
        for sex in (_MALE, _FEMALE)
    )
    if len(numeric) <= 6:
        for trio in combinations(numeric, 3):
            values = {at: table.amounts(at, counts=True) for at in trio}
            if total_column(values) is not None:
                return list(trio)
    if len(people) == 1:
        return people
    if len(male) == len(female) == 1:
        return [*male, *female]
    if len(numeric) == 1 and not (male or female):
        return numeric
    names = [table.names[at] for at in numeric or table.columns]
    raise table.error(
        f"it is not plain which columns count everyone once: {listed(names)}. Name the right one "
        "with --column NAME, or repeat that flag to add several up."
    )
