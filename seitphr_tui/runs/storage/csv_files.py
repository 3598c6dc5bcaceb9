"""The two CSV files of a run folder."""

import numpy as np

from seitphr_tui.files import csv_text
from seitphr_tui.runs.record import Record
from seitphr_tui.structure import COMPARTMENTS, DAYS_PER_WEEK


def weeks_csv(run: Record) -> str:
    groups = range(1, len(run.scenario.population.groups) + 1)
    beta = np.array(run.scenario.transmission.beta)
    header = [
        "week",
        "delta",
        *(f"beta_{i}_{j}" for i in groups for j in groups),
        *(f"theta_{i}" for i in groups),
        *("icu_peak", "tests_peak", "r_ngm", "r_ngm_lifted", "status", "cost", "icu_cap"),
    ]
    rows = [
        [
            week.week,
            week.delta,
            *(week.factors * beta).ravel().tolist(),
            *week.theta.tolist(),
            *(week.icu_peak, week.tests_peak, week.r_ngm, week.r_ngm_lifted, week.status),
            *(week.cost, week.icu_cap),
        ]
        for week in run.decisions
    ]
    return _dated_csv(run, header, rows, DAYS_PER_WEEK)


def days_csv(run: Record) -> str:
    groups = range(1, len(run.scenario.population.groups) + 1)
    header = ["day", *(f"{name}_{i}" for i in groups for name in COMPARTMENTS), "icu", "tests"]
    rows: list[list[object]] = []
    if run.decisions:
        columns = np.column_stack([run.people.reshape(len(run.people), -1), run.icu, run.tests])
        rows = [[day, *values] for day, values in enumerate(columns.tolist())]
    return _dated_csv(run, header, rows, 1)


def _dated_csv(run: Record, header: list[str], rows: list[list[object]], days_per_row: int) -> str:
    """With a last column for each row's first date, if the scenario has dates."""
    if run.scenario.start_date is None:
        return csv_text(header, rows)
    dated = ([*row, run.scenario.date_of(days_per_row * at)] for at, row in enumerate(rows))
    return csv_text([*header, "date"], dated)
