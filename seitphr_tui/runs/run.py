"""The one result type: a record, with the means to save it and open it again."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from seitphr_tui.files import Columns
from seitphr_tui.runs.record import Record
from seitphr_tui.runs.storage.csv_files import day_columns, week_columns
from seitphr_tui.runs.storage.folder import read_run, save_run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Run(Record):
    """The scenario as it started, the edits made on the way, and a decision for each week.

    Attributes:
        summary: The outcome in a few numbers, such as `cost`, `icu_peak` and `cap_held`.
        decisions: One for each week, with its controls and its figures.
        icu: (days,) beds in use, from day 0. A run of n weeks has 7n + 1 days.
        tests: (days,) tests a day.
        people: (days, groups, compartments) people.

    Example:
        >>> import seitphr_tui as st
        >>> run = st.simulate(st.load_scenario("germany", {"control.weeks": 2}), delta=0.5)
        >>> run.icu.shape, run.people.shape
        ((15,), (15, 3, 11))
        >>> run.weeks_table()["week"]
        [1, 2]
        >>> run.plot().savefig("run.png")
    """

    def weeks_table(self) -> Columns:
        """The columns of `weeks.csv`, a value a week. pandas and Polars take them as they are."""
        return week_columns(self)

    def days_table(self) -> Columns:
        """The columns of `days.csv`, a value a day from day 0: people, beds and tests a day."""
        return day_columns(self)

    def plot(self) -> "Figure":
        """A Matplotlib figure of intensive care, contacts, tests and R_NGM over the weeks."""
        from seitphr_tui.report.figures.stacked import run_figure

        return run_figure(self)

    def _repr_html_(self) -> str:
        from seitphr_tui.report.html.notebook import run_html

        return run_html(self)

    def save(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write `run.json`, `weeks.csv` and `days.csv`; over an earlier run only with `force`."""
        save_run(self, Path(folder), force)


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Read a run from its folder. Raises `InputError` if there is none, or if it is damaged.

    Example:
        >>> import seitphr_tui as st
        >>> st.simulate(st.load_scenario("germany", {"control.weeks": 2})).save("two-weeks")
        >>> st.load_run("two-weeks").summary.weeks
        2
    """
    return Run(**vars(read_run(Path(folder))))
