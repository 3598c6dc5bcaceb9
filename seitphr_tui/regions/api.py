"""The public `fit`: the command's work, on a file or on values that are already in Python."""

import os
import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Literal

from seitphr_tui.errors import InputError, InputWarning, quoted
from seitphr_tui.regions.fitted_scenario import fit_scenario
from seitphr_tui.regions.icu_series import read_series, series_in
from seitphr_tui.scenario.building import checked_scenario
from seitphr_tui.scenario.schema import Scenario
from seitphr_tui.tables.dates import ORDERS, single_date
from seitphr_tui.tables.numbers import MARKS
from seitphr_tui.tables.sheets import Row, cell_text
from seitphr_tui.tables.table import ReadOptions, Table


def fit(
    scenario: Scenario,
    icu: str | os.PathLike[str] | Mapping[Any, Any] | Any,
    *,
    column: str | Sequence[str] = (),
    where: Mapping[str, Any] | None = None,
    until: date | str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    dates: Literal["day-first", "month-first"] | None = None,
) -> Scenario:
    """Estimate the state from ICU occupancy, and return a scenario that starts on its last day.

    Args:
        scenario: The population and the disease. It is not changed.
        icu: The patients in intensive care on each of n days, in people: the path of a table, or
            a mapping or pandas Series from date to count. Dates may be `date`s, timestamps or text
            such as "2020-10-20", in any order. None and NaN are missing days. A fit needs n ≥ 4,
            over at least 10 days.
        column, where, until, decimal, dates: As the flags of `seitphr-tui fit`, which the error
            messages name. `where` maps a column to one value, or to a list of values to add up.

    Returns:
        The scenario with `start_date` on the last day, and with `initial.state` giving the people
        in each compartment on that day, each of shape (groups,). `observed.dates` and
        `observed.icu`, of shape (n,), hold the series, and `observed.contact_level` the recent
        contacts as a factor on β. `observed.warnings` are also issued as Python warnings.

    Raises:
        InputError: The series is ambiguous, too short, or too large for the population.

    Example:
        >>> import seitphr_tui as st
        >>> icu = {"2020-10-04": 420, "2020-10-11": 545, "2020-10-18": 770, "2020-10-25": 1290}
        >>> today = st.fit(st.load_scenario("germany"), icu)
        >>> today.start_date
        datetime.date(2020, 10, 25)
    """
    checked_scenario(scenario)
    for name, value, known in (("decimal", decimal, MARKS), ("dates", dates, ORDERS)):
        if value not in (None, *known):
            raise InputError(f"{name} is {quoted(value)}. Give {' or '.join(map(repr, known))}.")
    conditions = {name: _texts(values) for name, values in (where or {}).items()}
    reading = ReadOptions(conditions, decimal=decimal, dates=dates)
    last = None if until is None else single_date("until", cell_text(until), dates)
    if isinstance(icu, str | os.PathLike):
        series = read_series(Path(os.path.expanduser(icu)), reading, _texts(column), last)
    else:
        table = _table(icu, reading)
        series = series_in(table, table.names[1:], last)
    fitted, _ = fit_scenario(scenario, series, last)
    for sentence in fitted.observed.warnings:
        warnings.warn(sentence, InputWarning, stacklevel=2)
    return fitted


def _texts(values: Any) -> list[str]:
    return list(map(cell_text, values if isinstance(values, list | tuple | set) else [values]))


def _table(icu: Any, reading: ReadOptions) -> Table:
    """As a table, so that the values meet the same checks as a file's."""
    if not hasattr(icu, "items") or hasattr(icu, "columns") or not len(icu):
        raise InputError(
            f"icu is an empty or unsuitable {type(icu).__name__}. Give a path, or a mapping or "
            'pandas Series from date to patients, as in frame.set_index("date")["icu"].'
        )
    rows = [Row(at, list(map(cell_text, pair))) for at, pair in enumerate(icu.items(), start=1)]
    name = getattr(icu, "name", None)
    names = ["date", name if isinstance(name, str) and name.lower() != "date" else "icu"]
    return Table("icu", names, rows, True, "", reading, rows, [])
