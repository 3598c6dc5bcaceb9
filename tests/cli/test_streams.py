import io
import os
import shlex
import shutil
import subprocess
import sys

import pytest

import seitphr_tui as st
from seitphr_tui.cli import interrupts
from seitphr_tui.cli.commands import COMMANDS
from tests.studies.helpers import ROOT

RUN = ROOT / "tests" / "samples" / "run-format-1-open-loop"
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")


def in_shell(line, **options):
    command = f"{shlex.quote(sys.executable)} -m seitphr_tui {line}"
    return subprocess.run(
        command, shell=True, cwd=ROOT, stderr=subprocess.PIPE, text=True, **options
    )


@needs_linux
@pytest.mark.parametrize(
    "line",
    [
        "--help >/dev/full",
        "presets >/dev/full",
        "presets germany >&-",
        "compare {run} {run} --json >/dev/full",
    ],
)
def test_lost_output_is_one_message_and_exit_2(line):
    done = in_shell(line.format(run=shlex.quote(str(RUN))))
    assert done.returncode == 2
    [message] = done.stderr.splitlines()
    assert "Standard output cannot be written" in message


@needs_linux
def test_the_run_is_saved_even_if_nothing_can_be_printed(tmp_path):
    line = f"--batch --weeks 2 --json --out {shlex.quote(str(tmp_path))} >/dev/full 2>/dev/full"
    assert in_shell(line).returncode == 2
    assert st.load_run(tmp_path).finished


def test_a_reader_that_has_left_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    done = in_shell("presets", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "")


def test_with_standard_error_closed_no_message_reaches_the_results(cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", None)
        assert cli("--batch", "--weeks", 1, "--json").json["weeks"] == 1
        assert cli("presets", "atlantis").out == ""


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_narrow_encoding_loses_no_sign(cli, monkeypatch, encoding):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
        cli("simulate", "--weeks", 3, "--delta", 0.5, "--out", "a", "--set", "name=Plzeň 東")
        cli("simulate", "--weeks", 3, "--delta", 0.9, "--out", "b")
        cli("compare", "a", "b")
        cli("ensemble", "--weeks", 2, "--runs", 1, "--spread", "world.severity=1:2")
    text = stream.buffer.getvalue().decode(encoding)
    assert "?" not in text
    assert "-40.0 points" in text
    assert ("δ = 0.5" if encoding == "cp437" else "delta = 0.5") in text
    assert text.count("\\") == text.count("Plzen \\u6771") > 0


def test_the_command_to_go_on_pastes(cli, monkeypatch):
    def press_ctrl_c():
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(interrupts, "check", press_ctrl_c)
        stopped = cli("--batch", "--weeks", 3, "--out", "Ann's runs/a b")
    assert stopped.status == 130
    assert cli(*shlex.split(stopped.err.partition("Go on with: ")[2])[1:]).status == 0
    assert st.load_run("Ann's runs/a b").finished


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [("sw", "sweep"), ("sweep --va", "--vary"), ("--preset ita", "italy"), ("--bat", "--batch")],
)
def test_bash_completes(cli, typed, offered):
    trial = f"""
        COMP_WORDS=(seitphr-tui {typed}); COMP_CWORD={len(typed.split())}
        $(complete -p seitphr-tui | sed 's/.*-F //; s/ .*//'); echo "${{COMPREPLY[@]}}"
    """
    script = cli("--completion", "bash").out + trial
    assert subprocess.check_output(["bash"], input=script, text=True).split() == [offered]


@pytest.mark.parametrize("shell", ["zsh", "fish", "tcsh", "powershell"])
def test_each_completion_script_knows_every_command(cli, shell):
    script = cli("--completion", shell).out
    assert [name for name in COMMANDS if name not in script] == []
