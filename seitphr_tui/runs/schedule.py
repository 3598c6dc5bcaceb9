"""Weekly controls from a table: a run's own weeks.csv, or one typed in a spreadsheet."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from seitphr_tui.errors import quoted
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.scenario.limits import MAX_THETA, MAX_WEEKS
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.structure import DAYS_PER_WEEK
from seitphr_tui.tables.cells import Kind, is_total, plain
from seitphr_tui.tables.numbers import number_readings
from seitphr_tui.tables.table import Table, listed

_WEEK = r"weeks?|from week|week (no|nr|number)|woche|semaine"
_DELTA = r"delta|δ|contact (factor|level)"
_TIER = r"tier|tier name"
_THETA, _DOSES = ("theta", "theta|θ"), ("doses", "doses")
_BETA = re.compile(r"(?:beta|β) ?(\d{1,3}) (\d{1,3})")
_WEEK_RANGE = re.compile(r"(\d{1,6}) ?(?:-|–|to) ?(\d{1,6})")
_RESULTS = r"icu peak|tests peak|r ngm|r ngm lifted|status|cost|icu cap|date"
_ROUNDING = 0.005  # a spreadsheet may have saved fewer digits


@dataclass(frozen=True, eq=False)
class Schedule:
    first_weeks: list[int]
    last_weeks: list[int | None]  # None: until the next row
    controls: dict[str, Any]  # keywords of `simulate`, each with an entry per row
    strategy: str | None  # the one that could have chosen them, if `uniform` could not

    @property
    def last_week(self) -> int:
        return self.last_weeks[-1] or self.first_weeks[-1]

    def weekly(self, weeks: int) -> dict[str, Any]:
        """The keywords of `simulate`. A week that no row covers has no measures."""
        row_of = np.full(weeks, -1)
        ends = [*(week - 1 for week in self.first_weeks[1:]), weeks]
        for row, first in enumerate(self.first_weeks):
            row_of[first - 1 : self.last_weeks[row] or ends[row]] = row

        def spread(name: str, rows: Any) -> Any:
            if name == "tier":
                return [[*rows, None][row] for row in row_of]
            if isinstance(rows, dict):
                return {setting: spread(name, each) for setting, each in rows.items()}
            neutral = np.full_like(rows[:1], name in ("factors", "settings"))
            return np.concatenate([rows, neutral])[row_of]

        return {name: spread(name, rows) for name, rows in self.controls.items()}


def is_a_runs_record(table: Table) -> bool:
    """Whether the table is the weeks.csv of a run, and not a typed plan."""
    return bool(table.named("status") and table.named("r ngm lifted"))


def schedule_in(table: Table, scenario: Scenario) -> Schedule:
    deltas, tiers, model = table.named(_DELTA), table.named(_TIER), Model.of(scenario)
    thetas, doses = (_group_columns(table, scenario, *kind) for kind in (_THETA, _DOSES))
    betas = [at for at, name in enumerate(table.names) if _BETA.fullmatch(plain(name))]
    settings = _setting_columns(table, scenario)
    controls = {*deltas, *tiers, *thetas, *doses, *betas, *settings}
    if not controls:
        raise table.error(
            f"none of its columns is a control ({listed(table.names)}). Give it a header row such "
            "as week,delta or week,delta,theta_1 or week,tier."
        )
    for found in (deltas, tiers, table.named(_WEEK)):
        if len(found) > 1:
            raise table.error(f"{listed(table.names[at] for at in found)} say the same. Keep one.")
    used = {*controls, *table.named(_WEEK), *table.named(_RESULTS), *table.chosen}
    if unused := [name for at, name in enumerate(table.names) if at not in used]:
        table.notes.append(f"Passed over the columns {listed(unused)}: they are not controls.")
    if not is_a_runs_record(table) and sum(map(bool, (tiers, settings, deltas or betas))) > 1:
        raise table.error(
            "it gives contacts in two ways. Keep only the tier, the factors or delta."
        )

    table, spans = _in_week_order(table, scenario, controls)
    given, strategy = _contacts(table, model, tiers, settings, deltas, betas)
    for name, columns, most in (("theta", thetas, MAX_THETA), ("doses", doses, model.size)):
        if columns:
            given[name] = np.zeros((len(table.rows), model.groups))
        for at, groups in columns.items():
            given[name][:, groups] = _control(table, at, 0.0, most)[:, None]
    return Schedule([first for first, _ in spans], [last for _, last in spans], given, strategy)


def _contacts(
    table: Table,
    model: Model,
    tiers: list[int],
    settings: dict[int, str],
    deltas: list[int],
    betas: list[int],
) -> tuple[dict[str, Any], str | None]:
    """A run's own table gives them in several ways. The first that covers every week is taken."""

    def covers(columns: Iterable[int]) -> bool:
        return not is_a_runs_record(table) or all(r.cells[at] for r in table.rows for at in columns)

    if tiers and covers(tiers):
        names: list[str | None] = [None]
        for row in table.rows:
            names.append(row.cells[tiers[0]] or names[-1])
        return {"tier": names[1:]}, "tiers"
    if settings and covers(settings):
        levels = {name: _control(table, at, 1.0, 1.0) for at, name in settings.items()}
        if not deltas or np.ptp(list(levels.values()), axis=0).any():
            return {"settings": levels}, "settings"
    delta = _control(table, deltas[0], 1.0, 1.0) if deltas else None
    factors = np.ones((len(table.rows), model.groups, model.groups))
    if delta is not None:
        factors *= delta[:, None, None]
    if betas:
        factors = _factors(table, betas, model, factors, delta)
    return {"factors": factors}, "age" if np.ptp(factors, axis=(1, 2)).any() else None


def _group_columns(
    table: Table, scenario: Scenario, stem: str, pattern: str
) -> dict[int, list[int]]:
    """The groups that each column is for: one by its number or its name, or all for a plain θ."""
    names = scenario.population.groups
    known = {plain(name): [at] for at, name in enumerate(names)}
    known |= {str(at + 1): [at] for at in range(len(names))}
    known |= {"": list(range(len(names)))} if stem == _THETA[0] or len(names) == 1 else {}
    columns: dict[int, list[int]] = {}
    for at, name in enumerate(table.names):
        if match := re.fullmatch(f"(?:{pattern}) ?(.*)", plain(name)):
            if match[1] not in known:
                raise table.error(
                    f"{table.label(at)} is for no group of this scenario, which has {len(names)}. "
                    f"Use {stem}_1 to {stem}_{len(names)}, or name the right scenario."
                )
            if any(set(known[match[1]]) & set(groups) for groups in columns.values()):
                raise table.error(f"{table.label(at)} sets a group a second time. Keep one.")
            columns[at] = known[match[1]]
    return columns


def _setting_columns(table: Table, scenario: Scenario) -> dict[int, str]:
    names = scenario.transmission.settings or {}
    known = {plain(f"{stem}{name}"): name for name in names for stem in ("", "factor_")}
    for at, name in enumerate(map(plain, table.names)):
        if name.startswith("factor ") and name not in known and not is_a_runs_record(table):
            raise table.error(
                f"{table.label(at)} is for no setting of this scenario, which has "
                f"{listed(names) or 'none'}. Rename it, or name the right scenario."
            )
    return {at: known[plain(name)] for at, name in enumerate(table.names) if plain(name) in known}


def _in_week_order(
    table: Table, scenario: Scenario, controls: set[int]
) -> tuple[Table, list[tuple[int, int | None]]]:
    spans: list[tuple[int, int | None]]
    dated = [at for at in table.columns if table.kind(at) == Kind.DATE]
    if weeks := table.named(_WEEK):
        table = table.keeping(row for row in table.rows if not is_total(row.cells[weeks[0]]))
    if weeks and weeks[0] not in dated:
        spans = [_span(table, at, weeks[0]) for at in range(len(table.rows))]
    elif dated:
        spans = [(week, None) for week in _weeks_of_dates(table, dated[0], scenario)]
    elif len(table.names) > 1 and 0 not in controls:
        raise table.error(f"it has no column of weeks ({listed(table.names)}). Name one `week`.")
    else:
        spans = [(week, None) for week in range(1, len(table.rows) + 1)]
        table.notes.append("There is no column of weeks, so the rows are weeks 1, 2, 3 and so on.")
    if not spans:
        raise table.error("it has no weeks. Add a row for each change.")
    order = sorted(range(len(spans)), key=lambda at: spans[at][0])
    table, spans = table.keeping(table.rows[at] for at in order), [spans[at] for at in order]
    taken = 0
    for row, (first, last) in zip(table.rows, spans, strict=True):
        if not 1 <= first <= (last or first) <= MAX_WEEKS or last == 0:
            raise table.error(f"weeks run from 1 to {MAX_WEEKS:,}. Correct this one.", row)
        if first <= taken:
            raise table.error(f"week {first} is given twice. Keep one row for it.", row)
        taken = last or first
    return table, spans


def _span(table: Table, position: int, column: int) -> tuple[int, int | None]:
    row = table.rows[position]
    cell = row.cells[column].lower().removeprefix("week").strip()
    if match := _WEEK_RANGE.fullmatch(cell):
        return int(match[1]), int(match[2])
    week = min(number_readings(cell).values(), default=0.5)
    if not week.is_integer():
        raise table.error(
            f"{quoted(row.cells[column])} is not a week. Write one like 5, or a range like 5-12.",
            row,
        )
    return int(week), None


def _weeks_of_dates(table: Table, column: int, scenario: Scenario) -> list[int]:
    start = scenario.start_date
    if start is None:
        raise table.error(
            "it gives dates, but the scenario has none. Add a column `week`, or set the first "
            "day with --set start_date=2020-03-02."
        )
    days = [(day - start).days for day in table.dates(column)]
    if min(days) < 0:
        row = table.rows[days.index(min(days))]
        raise table.error(f"it lies before the scenario's start, {start}. Delete it.", row)
    if any(day % DAYS_PER_WEEK for day in days):
        table.notes.append(f"A date stands for its whole week, counted from {start}.")
    return [day // DAYS_PER_WEEK + 1 for day in days]


def _control(table: Table, column: int, before: float, most: float) -> Array:
    """A column's values, in which an empty cell keeps the value above it."""
    values, kept = [], []
    for row, value in zip(table.rows, table.amounts(column, counts=False), strict=True):
        if value is None:
            kept.append(row.number)
        elif value > most:
            raise table.error(
                f"{table.label(column)} is {value:g}, but must be from 0 to {most:g}. "
                "Write 60% as 0.6.",
                row,
            )
        before = before if value is None else value
        values.append(before)
    if kept:
        table.notes.append(
            f"Where {table.label(column)} has no value (first in row {kept[0]}), it is unchanged."
        )
    return np.array(values)


def _factors(
    table: Table, columns: list[int], model: Model, uniform: Array, delta: Array | None
) -> Array:
    """The contact factors that give the β columns, checked against δ where both are given."""
    groups = range(1, model.groups + 1)
    column_of = {tuple(map(int, re.findall(r"\d+", table.names[at]))): at for at in columns}
    if len(columns) != model.groups**2 or set(column_of) != {
        (i, j) for i in groups for j in groups
    }:
        raise table.error(
            f"it has {len(columns)} beta columns, and this scenario needs beta_1_1 to "
            f"beta_{model.groups}_{model.groups}. Name the scenario that it was made for, or "
            "keep only delta."
        )
    beta = np.array(
        [table.whole_column(column_of[i, j], counts=False) for i in groups for j in groups]
    )
    beta = beta.T.reshape(uniform.shape)
    both_ways = model.beta + model.beta.T
    factors = np.divide(
        beta + beta.swapaxes(1, 2), both_ways, out=uniform.copy(), where=both_ways > 0
    )
    factors = np.minimum(factors, 1)
    misfit = np.abs(factors * model.beta - beta).max(axis=(1, 2)) / model.beta.max()
    for at, row in enumerate(table.rows):
        if misfit[at] > _ROUNDING:
            raise table.error(
                "its beta columns are not this scenario's β times symmetric factors from 0 to 1. "
                "Name the scenario that it was made for, or delete those columns to follow delta.",
                row,
            )
        implied = float(model.mean_factor(factors[at]))
        if delta is not None and abs(implied - delta[at]) > _ROUNDING:
            raise table.error(
                f"delta is {delta[at]:.4g}, but its beta columns give {implied:.4g}. Delete the "
                "beta columns to follow delta, or name the scenario that it was made for.",
                row,
            )
        if np.ptp(factors[at]) < 1e-9:
            factors[at] = factors[at].mean() if delta is None else delta[at]
    return np.asarray(factors)
