"""Forecasts of ICU occupancy 14 days ahead, by `fit` and by two rules of thumb.

Give it Our World in Data's long table of hospital figures for all four countries, or any one
series with --preset. Each forecast reads the file anew, only up to its own day.
"""

import sys
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from seitphr_tui.cli.parsing import Parser
from seitphr_tui.cli.table_options import add_table_options, reading_from
from seitphr_tui.errors import InputError
from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.regions.fitting import fit_series, forecast
from seitphr_tui.regions.icu_series import read_series
from seitphr_tui.scenario.loading import load_scenario
from seitphr_tui.tables.table import ReadOptions

COUNTRIES = ("Germany", "Italy", "France", "United Kingdom")
WEEK, AHEAD = timedelta(7), timedelta(14)
ORIGINS = [date(2020, 9, 6) + AHEAD * step for step in range(15)]  # to 2021-03-21
METHODS = ("fit", "no change", "last week's growth")


def errors(path: Path, reading: ReadOptions, columns: list[str], preset: str) -> Array:
    """(forecasts, methods): relative errors, for each origin that the series can score."""
    model, whole = Model.of(load_scenario(preset)), read_series(path, reading, columns)
    truth = dict(zip(whole.dates, whole.icu, strict=True))
    rows = []
    for origin in ORIGINS:
        if all(truth.get(day) for day in (origin - WEEK, origin, origin + AHEAD)):
            fit = fit_series(model, read_series(path, reading, columns, until=origin))
            today, growth = truth[origin], truth[origin] / truth[origin - WEEK]
            forecasts = [forecast(model, fit, 2)[AHEAD.days], today, today * growth**2]
            rows.append(np.abs(np.array(forecasts) / truth[origin + AHEAD] - 1))
    if not rows:
        raise InputError(f"{path} has no values from {ORIGINS[0]} to {ORIGINS[-1]} to score.")
    return np.array(rows)


def main(argv: list[str] | None = None) -> None:
    parser = Parser("python -m benchmarks.backtest", __doc__, "")
    parser.usage = "%(prog)s FILE [options]"
    parser.add_argument("file", metavar="FILE", type=Path, help="a daily ICU series")
    parser.add_argument("--preset", metavar="NAME", help="the preset or scenario of one series")
    parser.add_argument(
        "--column", metavar="NAME", action="append", default=[], help="the column of patients"
    )
    add_table_options(parser)
    args = parser.parse_args(argv)
    reading = reading_from(args)
    cases = {args.preset: reading}
    if args.preset is None:
        cases = {
            name.lower().replace(" ", "-"): replace(
                reading, where={"entity": [name], **reading.where}
            )
            for name in COUNTRIES
        }
    found = {name: errors(args.file, case, args.column, name) for name, case in cases.items()}
    found["all"] = np.vstack(list(found.values()))
    print(f"{'Mean error':<16}{'forecasts':>10}{''.join(f'{name:>20}' for name in METHODS)}")
    for name, rows in found.items():
        print(f"{name:<16}{len(rows):>10}{''.join(f'{mean:>20.1%}' for mean in rows.mean(axis=0))}")


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(str(error))
