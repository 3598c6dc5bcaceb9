"""The package as it is used from a script or a notebook."""

import csv
import doctest
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pytest

import seitphr_tui as st

HOSTILE = "<script>$\\frac$ & co"


@pytest.fixture(scope="module")
def run():
    keys = {"name": HOSTILE, "start_date": "2021-01-04", "control.weeks": 3, "initial.exposed": 2e5}
    return st.run_mpc(st.load_scenario("germany", keys))


@pytest.mark.parametrize(("name", "rows", "second"), [("weeks", 3, 11), ("days", 22, 5)])
def test_a_table_is_its_csv_file_in_pandas_and_in_polars(run, tmp_path, name, rows, second):
    run.save(tmp_path)
    table, path = getattr(run, f"{name}_table")(), tmp_path / f"{name}.csv"
    frame = pl.DataFrame(table)
    assert frame.equals(pl.read_csv(path, try_parse_dates=True))
    assert (frame.height, frame["date"][1]) == (rows, date(2021, 1, second))
    header = next(csv.reader(path.read_text().splitlines()))
    assert list(pd.DataFrame(table).dropna().columns) == header


def test_the_figure_draws_the_run(run):
    figure = run.plot()
    icu, contacts, *_ = figure.axes
    assert any(np.array_equal(line.get_ydata(), run.icu) for line in icu.lines)
    assert contacts.lines[0].get_ydata()[:-1].tolist() == run.weeks_table()["delta"]
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_notebook_shows_the_summary_and_names_stay_text(run):
    html = run._repr_html_()
    assert ("<script>" in html, "&lt;script&gt;" in html) == (False, True)
    assert f"{run.summary.icu_peak:,.0f} beds" in html


def test_nothing_prints_a_screenful(run):
    week, loop = run.decisions[1], st.ClosedLoop(run)
    for thing in (run, run.scenario, week, week.forecast, loop):
        assert len(repr(thing)) < 160
    assert f"week 2, optimal: δ {week.delta:.3f}" in repr(week)


def test_a_run_with_no_week_yet(germany):
    run = st.Run(germany)
    assert pl.DataFrame(run.weeks_table()).height == pl.DataFrame(run.days_table()).height == 0
    assert "No week" in run._repr_html_()
    with pytest.raises(st.InputError, match="nothing to plot"):
        run.plot()


@pytest.mark.parametrize("name", sorted(set(st.__all__) - {"__version__", "InputError"}))
def test_each_public_name_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(getattr(st, name), name, globs={}):
        runner.run(test)
    assert (runner.failures, runner.tries > 0) == (0, True)
