import csv
import shutil
from pathlib import Path

import polars as pl
import pytest
import tomlkit

import seitphr_tui as st
from seitphr_tui.studies.folder import load_study
from tests.cases import EARLY_VACCINE, TIERS, germany_with
from tests.studies.helpers import SAMPLES

WEIGHT = "control.health_weight"
SHORT = ("frontier", "--weeks", 4, "--set", "initial.exposed=100000", "--jobs", 1)


def test_each_point_is_that_weights_open_loop_and_says_what_the_next_buys(cli):
    runs = cli(*SHORT, "--weights", "30,0", "--json", "--out", "f").json["runs"]
    lax, strict = runs
    assert [run["set"] for run in runs] == [{WEIGHT: 0}, {WEIGHT: 30}]
    alone = st.solve_open_loop(germany_with({"initial.exposed": 1e5}, weeks=4, health_weight=30))
    assert strict["cost"] == pytest.approx(alone.summary.cost)
    assert lax["deaths_averted"] == lax["deaths"] - strict["deaths"] > 0
    assert lax["extra_lockdown_days"] == strict["measures_cost"] - lax["measures_cost"] > 0
    rows = list(csv.DictReader(Path("f/runs.csv").read_text().splitlines()))
    assert [row["next_weight"] for row in rows] == ["30.0", ""]

    more = cli(*SHORT, "--weights", "0,10,30", "--out", "f")
    assert "already holds 2 of these 3 runs" in more.err
    text = " ".join(more.out.split())
    assert all(words in text for words in ("averts", "open loop", "value judgement"))
    assert "its weights include 10" in cli(*SHORT, "--weights", "0,30", "--out", "f").err
    assert "are open loops" in cli(*SHORT, "--closed-loop", "--out", "f").err


def test_a_frontier_that_was_stopped_among_its_added_weights_goes_on(cli):
    journal = shutil.copytree(SAMPLES / "frontier-2", Path("f")) / "journal.jsonl"
    whole = load_study(Path("f"))
    assert whole.design.runs > len(whole.design.asked)
    journal.write_bytes(b"".join(journal.read_bytes().splitlines(keepends=True)[:-1]))
    Path("same.toml").write_text(tomlkit.dumps(whole.scenario.as_tables()), encoding="utf-8")
    result = cli("frontier", "--scenario", "same.toml", "--jobs", 1, "--out", "f", "--json")
    assert f"already holds {whole.design.runs - 1} of" in result.err
    assert {run["set"][WEIGHT] for run in result.json["runs"]} >= set(whole.design.weights)


def test_tiers_with_a_vaccine_in_the_closed_loop():
    scenario = germany_with(EARLY_VACCINE, TIERS, strategy="tiers", weeks=4, horizon=4)
    study = st.frontier(scenario, [0, 30], closed_loop=True, jobs=1)
    frame = pl.DataFrame(study.table())
    alone = st.run_mpc(st.load_scenario("germany", scenario.as_tables() | {WEIGHT: 30}))
    assert frame["deaths"][1] == pytest.approx(alone.summary.deaths)
    assert "tiers MPC" in study._repr_html_()
    assert study.plot().axes[0].get_ylabel() == "Deaths"


def test_under_age_the_days_are_those_that_the_weight_prices():
    scenario = germany_with({"initial.exposed": 1e5}, strategy="age", weeks=3)
    run = {name: value for name, (value,) in st.frontier(scenario, [30], jobs=1).table().items()}
    life = 30 * 365 * run["years_lost"] / 83e6
    unit = (run["cost"] - run["measures_cost"]) / life
    assert run["lockdown_days"] == pytest.approx(run["measures_cost"] / unit)
    assert unit < 0.5


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--strategy", "testing"], 'strategy "testing"'),
        (["--scenario", "bare.toml"], "no disease.fatality and no disease.years_lost"),
        (["--set", "disease.fatality=[0,0,0]"], "No life is lost"),
        (["--set", f"{WEIGHT}=3"], "Give --weights"),
        (["--weeks", 300], "--closed-loop"),
        *(
            (["--weights", bad], "from 0 to 1,000")
            for bad in ("", "1,,2", "x", "nan", "1e9", "true")
        ),
        (["--weights=-1"], "from 0 to 1,000"),
        (["--weights", "3,3.0"], "3 twice"),
        (["--weights", "1,000"], "comma inside"),
        (["--weights", ",".join(map(str, range(60)))], "limit of 50"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(cli, germany, words, message):
    tables = germany.as_tables()
    del tables["disease"]["fatality"], tables["disease"]["years_lost"]
    Path("bare.toml").write_text(tomlkit.dumps(tables), encoding="utf-8")
    result = cli("frontier", *words, "--out", "f")
    assert (result.status, result.err.count("\n"), Path("f").exists()) == (2, 1, False)
    assert message in result.err


@pytest.mark.parametrize("weights", [[], 3, {1: 2}, [None], range(10**12)])
def test_bad_weights_from_python_name_no_flag(germany, weights):
    with pytest.raises(st.InputError, match=r"(?<!-)weights"):
        st.frontier(germany, weights)
