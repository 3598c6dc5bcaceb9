"""The CSV files of a study's folder."""

import json
from typing import Any

import numpy as np

from seitphr_tui.files import csv_text
from seitphr_tui.runs.summary import Summary
from seitphr_tui.studies.statistics import PERCENTS, Statistics
from seitphr_tui.studies.study import Study

_FIGURES = [name for name in Summary.__struct_fields__ if name != "breaches"]


def runs_csv(study: Study) -> str:
    """A row a run: its number, its varied keys, its summary, and why it failed if it did."""
    rows = (
        [
            entry.index + 1,
            *map(_cell, study.design.settings(entry.index).values()),
            *(_cell(getattr(entry.summary, name, None)) for name in _FIGURES),
            entry.error,
        ]
        for entry in study.ordered
    )
    return csv_text(["run", *study.design.keys, *_FIGURES, "error"], rows)


def _cell(value: Any) -> Any:
    spelt_out = isinstance(value, bool | list | dict)
    return json.dumps(value, ensure_ascii=False) if spelt_out else value


def bands_csv(statistics: Statistics | None) -> str:
    """A row a week: the quantiles behind the fan charts."""
    header = ["week", *(f"{name}_p{p}" for name in ("icu_peak", "delta") for p in PERCENTS)]
    weeks = np.vstack([statistics.icu_peak, statistics.delta]).T.tolist() if statistics else []
    return csv_text(header, ([week, *row] for week, row in enumerate(weeks, start=1)))
