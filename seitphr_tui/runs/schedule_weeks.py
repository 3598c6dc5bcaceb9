"""The weeks that each row of a schedule stands for."""

import re

from seitphr_tui.errors import quoted
from seitphr_tui.scenario.limits import MAX_WEEKS
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.structure import DAYS_PER_WEEK
from seitphr_tui.tables.cells import Kind, is_total
from seitphr_tui.tables.numbers import number_readings
from seitphr_tui.tables.table import Table, listed

WEEK_HEADING = r"weeks?|from week|week (no|nr|number)|woche|semaine"
_WEEK_RANGE = re.compile(r"(\d{1,6}) ?(?:-|–|to) ?(\d{1,6})")


def in_week_order(
    table: Table, scenario: Scenario, controls: set[int]
) -> tuple[Table, list[tuple[int, int | None]]]:
    spans: list[tuple[int, int | None]]
    dated = [at for at in table.columns if table.kind(at) == Kind.DATE]
    weeks = table.named(WEEK_HEADING)
    dated = dated or table.named("date")  # as a spreadsheet's day numbers, perhaps
    for at in [*weeks, *dated][:1]:
        table = table.keeping(row for row in table.rows if not is_total(row.cells[at]))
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
