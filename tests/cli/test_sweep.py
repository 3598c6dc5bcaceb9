import csv
import json
import os
import signal
from itertools import product
from pathlib import Path

import psutil
import pytest

import seitphr_tui as st
from seitphr_tui.studies.folder import load_study
from tests.studies.helpers import SHORT, has_ended, start, wait_until


def test_a_grid_equals_single_runs_on_any_number_of_workers(cli):
    sweep = ("sweep", *SHORT, "--vary", "capacity.icu_beds=100,-1,9000", "control.horizon=4,8")
    result = cli(*sweep, "--jobs", 3, "--json", "--out", "grid")
    assert result.status == 0
    runs = result.json["runs"]
    assert [tuple(run["set"].values()) for run in runs] == list(product([100, -1, 9000], [4, 8]))
    for run in runs:
        if run["set"]["capacity.icu_beds"] < 0:
            assert run["cost"] is None
            assert "capacity.icu_beds must be a number" in run["error"]
            continue
        keys = {"control.weeks": 3, "initial.exposed": 200000, **run["set"]}
        alone = st.run_mpc(st.load_scenario("germany", keys)).summary.as_json()
        assert run == json.loads(json.dumps({"set": run["set"], **alone}))
    assert not runs[0]["cap_held"]
    assert "2 runs failed" in result.err
    assert cli(*sweep, "--jobs", 1, "--json").json == result.json

    rows = list(csv.DictReader(Path("grid/runs.csv").read_text().splitlines()))
    assert [float(row["cost"]) if row["cost"] else None for row in rows] == [
        r["cost"] for r in runs
    ]
    assert [row["control.horizon"] for row in rows] == ["4", "8"] * 3

    shown = cli(*sweep, "--out", "grid")
    assert "already holds 4 of these 6 runs" in shown.err
    for text in ("broke ICU", "failed", "Cost against capacity.icu_beds", "control.horizon = 8"):
        assert text in shown.out
    other = cli(*sweep, "--lookahead", 20, "--out", "grid")
    assert other.status == 2
    assert "control.lookahead differs" in other.err


def test_names_stay_text(cli):
    result = cli("sweep", "--weeks", 1, "--vary", 'name=[/x],"=1+1, b"', "--out", "o", "--jobs", 1)
    assert "[/x]" in result.out
    rows = csv.DictReader(Path("o/runs.csv").read_text().splitlines())
    assert [row["name"] for row in rows] == ["[/x]", "'=1+1, b"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["capacity.icu_bed=1,2"], "nearest valid one is capacity.icu_beds"),
        (["world={severity=1},{severty=2}"], "nearest valid one is world.severity"),
        (["capacity.icu_beds"], "KEY=VALUE"),
        (["capacity.icu_beds=1,,2"], "empty value"),
        (["capacity.icu_beds=5,000,10,000"], "commas inside its numbers"),
        (["capacity.icu_beds=7,7"], "twice"),
        (["capacity.icu_beds=-1,many"], "must be a number"),
        (["control.horizon=3", "--vary", "control.horizon=4"], "twice"),
        (["control.horizon=3,4", "--horizon", "5"], "one fixed value"),
        (["control.horizon=3,4", "--set", "control.wekes=5"], "control.weeks"),
        (["control.horizon=3,4", "--jobs", "0"], "--jobs must be a whole number from 1"),
        (["control.horizon=3,4", "--scheduler", " "], "--scheduler is empty"),
        (
            [f"control.{key}={','.join(map(str, range(1, 102)))}" for key in ("weeks", "horizon")],
            "10,201 points, past the limit of 10,000",
        ),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, words, message):
    result = cli("sweep", "--vary", *words, "--out", "out")
    assert (result.status, result.out) == (2, "")
    assert message in result.err
    assert not Path("out").exists()


def test_a_runs_folder_is_not_written_into(cli, germany):
    st.simulate(germany).save("mine")
    result = cli("sweep", "--vary", "control.horizon=3,4", "--out", "mine")
    assert result.status == 2
    assert "--force" in result.err


def test_finished_runs_outlive_ctrl_c_and_kill_and_no_worker_does(cli, tmp_path):
    # The last run is long enough to be still under way when the signal comes.
    values = "{weeks=1},{weeks=2},{weeks=1040,horizon=104,strategy='age'}"
    sweep = ("sweep", "--vary", f"control={values}", "--out", "out", "--jobs", 1, "--json")
    journal = tmp_path / "out/journal.jsonl"

    def stopped_by(send):
        with start("-m", "seitphr_tui", *sweep) as program:
            try:
                wait_until(lambda: journal.exists() and journal.read_bytes().count(b"\n") == 2)
                children = psutil.Process(program.pid).children()
            finally:
                send(program.pid)
            out, err = program.communicate()
        assert children
        wait_until(lambda: all(map(has_ended, children)))
        assert load_study(tmp_path / "out").pending == [2]
        return program.returncode, out, err

    stopped_by(lambda pid: os.kill(pid, signal.SIGKILL))
    first = journal.read_bytes().splitlines(keepends=True)[0].replace(b'"weeks":1,', b'"weeks":77,')
    journal.write_bytes(first)
    status, out, err = stopped_by(lambda pid: os.killpg(pid, signal.SIGINT))
    assert status == 130
    assert [run["weeks"] for run in json.loads(out)["runs"]] == [77, 2]  # not made again
    assert "Give the same command to go on" in err
    assert "Traceback" not in err
    assert len((tmp_path / "out/runs.csv").read_text().splitlines()) == 3
