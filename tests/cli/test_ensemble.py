import json
import shutil
import statistics
from pathlib import Path

import numpy as np
import pytest
import tomlkit

import seitphr_tui as st
from tests.studies.helpers import SAMPLES, SHORT

NOISY = {"control.feedback": "reports", "world.report_noise": 0.05}
SPREAD = ("--spread", "world.transmission=0.9:1.1")


def test_runs_are_seeded_one_by_one_and_a_longer_ensemble_goes_on(cli):
    sets = [word for key, value in NOISY.items() for word in ("--set", f"{key}={value}")]
    ensemble = ("ensemble", *SHORT, *sets, *SPREAD, "--seed", 3, "--out", "worlds")
    short = cli(*ensemble, "--runs", 2, "--jobs", 1, "--json").json
    longer = cli(*ensemble, "--runs", 5, "--jobs", 2, "--json")
    assert "already holds 2 of these 5" in longer.err
    runs = longer.json["runs"]
    assert runs[:2] == short["runs"]

    keys = {"control.weeks": 3, "initial.exposed": 200000, **NOISY}
    alone = [st.run_mpc(st.load_scenario("germany", keys | run["set"])) for run in runs]
    costs = [run.summary.cost for run in alone]
    assert [run["cost"] for run in runs] == costs
    assert len(set(costs)) == 5
    assert longer.json["quantiles"]["cost"]["p50"] == statistics.median(costs)
    assert longer.json["cap_held_share"] == statistics.mean(run.summary.cap_held for run in alone)
    bands = np.genfromtxt("worlds/bands.csv", delimiter=",", names=True)
    peaks = [statistics.median(run.decisions[at].icu_peak for run in alone) for at in range(3)]
    assert bands["icu_peak_p50"].tolist() == peaks

    shown = cli(*ensemble, "--runs", 5).out
    for text in ("Peak ICU by week", "5–95%", "▒", "Median", "of 5 runs ("):
        assert text in shown


def test_an_ensemble_of_format_1_is_recognised_by_its_command(cli):
    shutil.copytree(SAMPLES / "ensemble-1", "worlds")
    scenario = json.loads(Path("worlds/study.json").read_text())["scenario"]
    Path("mine.toml").write_text(tomlkit.dumps(scenario))
    command = ("ensemble", "--scenario", "mine.toml", *SPREAD, "--runs", 4, "--seed", 1)
    result = cli(*command, "--out", "worlds", "--json")
    assert "already holds 4 of these 4" in result.err
    table = np.genfromtxt(SAMPLES / "ensemble-1/runs.csv", delimiter=",", skip_header=1)
    assert [run["set"]["world.transmission"] for run in result.json["runs"]] == table[:, 1].tolist()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "every run would be the same"),
        (["--spread", "world.transmision=1:2"], "nearest valid one is world.transmission"),
        (["--spread", "world.transmission=1.1"], "KEY=LOW:HIGH"),
        (["--spread", "world.transmission=1.1:0.9"], "lower first"),
        (["--spread", "world.transmission=0:1"], "from 0.1 to 10"),
        (["--spread", "world.transmission=1:nan"], "must be a number"),
        (["--spread", "world.report_delay=0.5:3"], "whole number"),
        (["--spread", "disease.pi_s=0:1"], "Use sweep"),
        (["--spread", "name=a:b"], "Use sweep"),
        (["--spread", "world.seed=1:9"], "Use --seed"),
        (["--spread", "control.weeks=1:9"], "Use --weeks"),
        ([*SPREAD, *SPREAD], "twice"),
        ([*SPREAD, "--set", "world.seed=4"], "Use --seed"),
        ([*SPREAD, "--runs", "10001"], "from 1 to 10,000"),
        ([*SPREAD, "--seed", "-1"], "--seed must be"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, words, message):
    result = cli("ensemble", *words, "--out", "out")
    assert (result.status, result.out) == (2, "")
    assert message in result.err
    assert not Path("out").exists()
