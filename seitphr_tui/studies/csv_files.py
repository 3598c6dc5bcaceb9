"""The CSV files of a study's folder."""

import numpy as np

from seitphr_tui.files import columns_csv, csv_text
from seitphr_tui.studies.statistics import PERCENTS, Statistics
from seitphr_tui.studies.study import Study, spelt_out


def runs_csv(study: Study) -> str:
    return columns_csv({name: list(map(spelt_out, c)) for name, c in study.columns().items()})


def bands_csv(statistics: Statistics | None) -> str:
    """A row a week: the quantiles behind the fan charts."""
    header = ["week", *(f"{name}_p{p}" for name in ("icu_peak", "delta") for p in PERCENTS)]
    weeks = np.vstack([statistics.icu_peak, statistics.delta]).T.tolist() if statistics else []
    return csv_text(header, ([week, *row] for week, row in enumerate(weeks, start=1)))
