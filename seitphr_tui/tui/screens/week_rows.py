"""The lines of the table of decisions, with as many columns as fit."""

from collections.abc import Callable
from dataclasses import dataclass

from rich.text import Text

from seitphr_tui.report.wording import words
from seitphr_tui.runs.decision import Decision
from seitphr_tui.runs.summary import breaches_in
from seitphr_tui.structure import DAYS_PER_WEEK
from seitphr_tui.tui.charts.snapshot import Snapshot

_STATUS_WIDTH = 20
_GAP = "  "


@dataclass(frozen=True)
class _Column:
    head: str
    width: int
    rank: int  # the highest goes first when room is short
    cell: Callable[[Decision], str]


class WeekRows:
    def __init__(self, snap: Snapshot, width: int) -> None:
        self._scene = snap
        scenario = snap.run.scenario
        digits = len(words.count(scenario.population.size))
        columns = [
            _Column("Week", 4, 0, lambda week: str(week.week)),
            _Column("δ", 5, 0, lambda week: f"{week.delta:.3f}"),
            _Column("Cut", 4, 5, lambda week: f"{1 - week.delta:.0%}"),
            _Column("Mass tests", max(digits, 10), 1, lambda w: words.count(w.mass_tests.sum())),
            _Column(
                "ICU",
                len(words.count(10 * scenario.capacity.icu_beds)),
                0,
                lambda week: words.count(week.icu_peak),
            ),
            _Column("R", 5, 4, lambda week: f"{week.r_ngm:.2f}"),
            _Column("R lifted", 8, 3, lambda week: f"{week.r_ngm_lifted:.2f}"),
        ]
        if scenario.start_date is not None:
            starts = _Column(
                "From", 10, 2, lambda week: str(scenario.date_of(DAYS_PER_WEEK * (week.week - 1)))
            )
            columns.insert(1, starts)
        while sum(column.width + len(_GAP) for column in columns) + _STATUS_WIDTH > width:
            spare = max(columns, key=lambda column: column.rank)
            if spare.rank == 0:
                break
            columns.remove(spare)
        self._columns = columns

    def head(self) -> Text:
        heads = "".join(column.head.rjust(column.width) + _GAP for column in self._columns)
        return Text(f" {heads}Status", self._scene.colours.muted)

    def row(self, week: int) -> Text:
        run, colours = self._scene.run, self._scene.colours
        decision, selected = run.decisions[week - 1], week == self._scene.week
        cells = "".join(
            column.cell(decision).rjust(column.width) + _GAP for column in self._columns
        )
        status_colours = {
            "optimal": colours.muted,
            "infeasible": colours.bad,
            "manual": colours.good,
        }
        text = Text.assemble(
            ("▌" if selected else " ", colours.past),
            cells,
            (decision.status, status_colours.get(decision.status, colours.plan)),
        )
        if breaches_in([decision]):
            text.append(" over cap", f"bold {colours.bad}")
        if week == run.summary.herd_immunity_week:
            text.append(" herd immune", f"bold {colours.good}")
        if any(change.week == week for change in run.changes):
            text.append(" edited", colours.plan)
        return text
