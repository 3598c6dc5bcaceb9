import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import seitphr_tui as st
from seitphr_tui.cli.commands import COMMANDS
from seitphr_tui.runs.storage.document import encode


def test_json_is_all_of_standard_output(cli, germany_run):
    done = cli("--batch", "--preset", "germany", "--json", "--out", "run")
    assert done.status == 0
    assert done.json["cost"] == germany_run.summary.cost
    assert (done.json["herd_immunity_week"], done.json["cap_held"]) == (73, True)
    assert {"icu_peak", "tests_peak", "min_delta", "weeks"} <= done.json.keys()
    assert "104/104" in done.err
    assert encode(st.load_run("run")) == encode(germany_run)


def test_the_summary_keeps_names_as_text_and_mentions_the_look_ahead(cli):
    done = cli("--batch", "--weeks", 2, "--set", "name=[/bold] :smile: [red]town")
    assert "[/bold] :smile: [red]town" in done.out
    assert "--lookahead" in done.out


def test_a_broken_cap_is_saved_and_exits_3_also_on_resuming(cli):
    first = cli("--batch", "--horizon", 2, "--weeks", 14, "--out", "run")
    assert first.status == 3
    assert "ICU cap broke in week 12" in first.out
    again = cli("--batch", "--resume", "run")
    assert (again.status, again.out) == (3, first.out)


def test_resuming_with_more_weeks_equals_one_long_run(cli):
    cli("--batch", "--weeks", 5, "--out", "parts")
    cli("--batch", "--resume", "parts", "--weeks", 9)
    cli("--batch", "--weeks", 9, "--out", "whole")
    for name in ("run.json", "weeks.csv", "days.csv"):
        assert Path("parts", name).read_bytes() == Path("whole", name).read_bytes()


def test_open_loop_is_saved_like_any_run(cli):
    done = cli("--batch", "--open-loop", "--weeks", 30, "--json", "--out", "run")
    assert st.load_run("run").summary.cost == done.json["cost"] > 0
    assert "cannot be extended" in cli("--batch", "--resume", "run", "--weeks", 40).err


def test_earlier_results_need_force(cli):
    cli("--batch", "--weeks", 1, "--out", "run")
    assert cli("--batch", "--weeks", 2, "--out", "run").status == 2
    assert st.load_run("run").summary.weeks == 1
    assert cli("--batch", "--weeks", 2, "--out", "run", "--force").status == 0


def test_a_folder_holds_a_run_or_a_study_and_never_both(cli):
    run = ("--batch", "--weeks", 1, "--out", "here")
    study = ("sweep", "--weeks", 1, "--vary", "control.horizon=2", "--jobs", 1, "--out", "here")
    cli(*run)
    assert cli(*study, "--force").status == 0
    assert sorted(os.listdir("here")) == ["journal.jsonl", "runs.csv", "study.json"]
    assert "give its command again" in cli("--batch", "--resume", "here").err
    assert cli(*run).status == 2
    assert cli(*run, "--force").status == 0
    assert sorted(os.listdir("here")) == ["days.csv", "run.json", "weeks.csv"]


def test_a_tilde_means_home(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    cli("--batch", "--weeks", 1, "--out=~/run")
    assert st.load_run(tmp_path / "home" / "run").finished


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "--batch"),
        ("--json", "Add --batch"),
        ("sweeep", "nearest is sweep"),
        ("--batch --horizn 3", "nearest option is --horizon"),
        ("--batch --horizon many", "control.horizon"),
        ("--batch --set horizon", "KEY=VALUE"),
        ("--batch --weeks 3 --set control.weeks=4", "disagree"),
        ("--batch --preset atlantis", "no preset"),
        ("--batch --scenario none.toml", "does not exist"),
        ("--batch --resume nowhere", "holds no run.json"),
        ("--batch --resume nowhere --horizon 3", "only --weeks"),
        ("--batch --open-loop --weeks 500", "limit of 208"),
        ("--batch --out /dev/null/run", "cannot be written"),
        ("--batch --out=", "name is empty"),
        ("presets atlantis", "no preset"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(cli, words, message):
    done = cli(*words.split())
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert len(done.err.splitlines()) == 1


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_help_has_examples(cli, command):
    done = cli(*command.split(), "--help")
    assert done.status == 0
    assert f"  seitphr-tui {command}" in done.out.partition("examples:")[2]


def test_version(cli):
    assert cli("--version").out.strip() == f"seitphr-tui {st.__version__}"


def test_a_printed_preset_is_a_scenario_file(cli, germany):
    assert "germany" in cli("presets").out
    Path("mine.toml").write_text(cli("presets", "germany").out, encoding="utf-8")
    assert st.load_scenario("mine.toml") == germany


@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_an_interrupted_run_opens_and_goes_on_to_the_same_numbers(tmp_path, how, status):
    keys = {"control.feedback": "reports", "control.weeks": 1040}
    command = [sys.executable, "-m", "seitphr_tui", "--batch", "--out", tmp_path]
    command += [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        while not ((tmp_path / "run.json").exists() and st.load_run(tmp_path).decisions):
            assert process.poll() is None
            time.sleep(0.05)
        process.send_signal(how)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == status
    saved = st.load_run(tmp_path)
    straight = st.ClosedLoop(saved.scenario)
    for _ in saved.decisions:
        straight.step()
    assert st.ClosedLoop(saved).step().delta == straight.step().delta
