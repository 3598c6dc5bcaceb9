import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import seitphr_tui as st
from seitphr_tui.errors import InputWarning
from seitphr_tui.studies.statistics import Statistics
from tests.cases import EARLY_VACCINE, SETTINGS, germany_with
from tests.studies.helpers import SHORT

HOSTILE = "<script>$\\frac$ & co"
KEYS = {"control.weeks": 3, "initial.exposed": 200_000}


@pytest.fixture(scope="module")
def short():
    return st.load_scenario("germany", KEYS)


@pytest.fixture(scope="module")
def mixed():
    vary = {
        "capacity.icu_beds": [5000, 1e4],
        "control.contact_floor": ["auto", 7],
        "disease.pi_s": np.array([[0.0053, 0.0031, 0.0302]]),
        "control.horizon": np.arange(4, 5),
    }
    with pytest.warns(InputWarning, match=r"2 of 4 runs failed. Run 2: .*contact_floor"):
        return st.sweep(st.load_scenario("germany", {**KEYS, "name": HOSTILE}), vary, jobs=1)


def test_a_sweep_equals_single_runs_and_both_libraries_take_its_table(mixed):
    single = st.load_scenario("germany", {**KEYS, "capacity.icu_beds": 5000, "control.horizon": 4})
    cost = st.run_mpc(single).summary.cost
    assert pd.DataFrame(mixed.table())["cost"][0] == pytest.approx(cost)
    frame = pl.DataFrame(mixed.table())
    assert frame["capacity.icu_beds"].to_list() == [5000, 5000, 10_000, 10_000]
    assert frame["control.contact_floor"].to_list() == ["auto", "7"] * 2
    assert (frame["cap_held"].dtype, frame["cost"].null_count()) == (pl.Boolean, 2)


def test_a_sweep_shows_itself_and_names_stay_text(mixed):
    html = mixed._repr_html_()
    assert ("<script>" in html, "&lt;script&gt;" in html, html.count("<tr>")) == (False, True, 5)
    assert repr(mixed).endswith("2 of 4 runs>")
    figure = mixed.plot()
    [line] = figure.axes[0].lines[:1]
    assert line.get_ydata().tolist() == mixed.table()["cost"][::2]
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_an_ensemble_goes_on_in_the_commands_folder(cli, short):
    spread = ("--spread", "world.transmission=0.9:1.1")
    first = cli("ensemble", *SHORT, *spread, "--runs", 2, "--jobs", 1, "--out", "e", "--json").json
    lines, ranges = [], {"world.transmission": (0.9, 1.1)}
    study = st.ensemble(short, ranges, runs=3, out="e", progress=lines.append)
    assert lines == ["3 of 3 runs"]
    assert study.table()["cost"][:2] == [run["cost"] for run in first["runs"]]
    rows = list(csv.DictReader(Path("e/runs.csv").read_text().splitlines()))
    assert list(rows[0]) == list(study.table())
    assert [float(row["cost"]) for row in rows] == study.table()["cost"]
    assert "of 3 runs" in study._repr_html_()
    assert len(study.plot().axes) == 2
    with pytest.raises(st.InputError, match=r"another seed.* add force=True"):
        st.ensemble(short, ranges, seed=1, out="e")


def test_a_sweep_of_vaccine_weight_and_waning_shows_deaths_and_the_cost_of_measures():
    vary = {
        "control.health_weight": [0, 30],
        "vaccine.priority": [["60+"]],
        "disease.immunity_days": [200],
    }
    study = st.sweep(germany_with(EARLY_VACCINE, weeks=4, horizon=4), vary, jobs=1)
    table, (cost, deaths) = study.table(), study.plot().axes
    assert table["deaths"][1] < table["deaths"][0]
    assert cost.lines[0].get_ydata().tolist() == table["measures_cost"] != table["cost"]
    assert deaths.lines[0].get_ydata().tolist() == table["deaths"]
    assert all(f"<th>{name}</th>" in study._repr_html_() for name in ("Deaths", "Doses"))


def test_an_ensemble_of_tiers_by_setting_spreads_the_vaccine():
    scenario = germany_with(EARLY_VACCINE, SETTINGS, strategy="tiers", weeks=4, horizon=4)
    spread = {"vaccine.uptake": (0.1, 0.9), "vaccine.start_week": (1, 3), "world.severity": (1, 2)}
    study = st.ensemble(scenario, spread, runs=2, jobs=1)
    table, quantiles = study.table(), Statistics.of(study).as_json()["quantiles"]
    assert table["total_doses"][0] != table["total_doses"][1]
    assert quantiles["deaths"]["p50"] == pytest.approx(np.mean(table["deaths"]))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import seitphr_tui as st\nprint('top')\n"
        "print(st.sweep('germany', {'control.weeks': [1, 2]}, jobs=1).table()['weeks'])"
    )
    assert subprocess.check_output([sys.executable, script], text=True) == "top\n[1, 2]\n"


@pytest.mark.parametrize(
    ("function", "given", "options", "message"),
    [
        ("sweep", {}, {}, "names no key"),
        ("sweep", [1], {}, "Give a dictionary"),
        ("sweep", {"control.horizon": 3}, {}, "Give a list"),
        ("sweep", {"control.horizon": []}, {}, "Give a list"),
        ("sweep", {"control.horizon": [3, 3]}, {}, "twice"),
        ("sweep", {"control.horizon": [np.nan]}, {}, "whole number"),
        ("sweep", {"control.horizon": range(10**12)}, {}, "limit of 10,000"),
        ("sweep", {"control.horizn": [3]}, {}, "nearest valid one is control.horizon"),
        ("sweep", {"control.horizon": [3]}, {"jobs": 0}, "^jobs must be"),
        ("ensemble", None, {}, "every run would be the same"),
        ("ensemble", {"world.severity": 1.1}, {}, "Give a pair"),
        ("ensemble", {"world.severity": (2, 1)}, {}, "lower first"),
        ("ensemble", {"world.severity": (1, 2)}, {"runs": 2.5}, "^runs must be"),
    ],
)
def test_bad_input_names_no_flag(short, function, given, options, message):
    with pytest.raises(st.InputError, match=message) as error:
        getattr(st, function)(short, given, **options)
    assert "--" not in str(error.value)
