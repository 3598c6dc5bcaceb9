"""The real command in a pseudo-terminal."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import seitphr_tui as st
from tests.tui.helpers import PATIENCE, assert_same_numbers, scenario

pytest.importorskip("termios", reason="Windows has no pseudo-terminals")
from benchmarks.app import APP, terminal


def test_without_a_terminal_it_points_to_batch(cli):
    result = cli("--preset", "germany")
    assert (result.status, "Add --batch" in result.err) == (2, True)


@pytest.mark.parametrize("flags", [("--marker", "block"), ("--theme", "light")])
def test_the_apps_flags_are_refused_in_batch(cli, flags):
    result = cli("--batch", *flags)
    assert (result.status, flags[0] in result.err) == (2, True)


def test_a_finished_run_needs_no_terminal_for_its_summary(cli):
    st.simulate(scenario(control__weeks=20)).save("out")
    result = cli("--resume", "out")
    assert (result.status, "The ICU cap broke" in result.out) == (3, True)


def test_the_apps_process_starts_light_and_never_loads_the_solver():
    check = """
import pkgutil, sys
import seitphr_tui.cli.plan, seitphr_tui.tui.app
assert not {"numpy", "plotext"} & set(sys.modules)
for module in pkgutil.walk_packages(seitphr_tui.tui.__path__, "seitphr_tui.tui."):
    __import__(module.name)
import seitphr_tui.cli.output, seitphr_tui.runs.storage.folder
assert not {"numba", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", check], check=True)


@pytest.mark.parametrize(("ending", "status"), [("\x03", 0), (signal.SIGTERM, 130)])
def test_however_it_ends_work_by_hand_is_saved_and_resumes(ending, status):
    with terminal((*APP, "--marker", "ascii", "--theme", "light"), ".") as screen:
        screen.read(PATIENCE, until="Compiling the kernels")
        screen.press("  o0.5\r")  # typed ahead, all at once
        screen.read(PATIENCE, until="Week 3: cut contacts by 50%")
        if isinstance(ending, str):
            screen.press(ending)
        else:
            screen.process.send_signal(ending)
        screen.read(PATIENCE, until="--resume runs/germany-spring-2020")
        assert screen.process.wait(PATIENCE) == status
    expected = st.ClosedLoop(scenario())
    expected.step(), expected.step(), expected.override(delta=0.5)
    assert_same_numbers(st.load_run("runs/germany-spring-2020"), expected.run)


def test_a_resumed_run_is_written_back_and_ends_with_its_summary():
    whole = scenario(control__weeks=3)
    st.run_mpc(scenario(control__weeks=2)).save("out")
    with terminal((*APP, "--resume", "out", "--weeks", "3"), ".") as screen:
        screen.read(PATIENCE, until="Week 2:")
        screen.press(" ")
        screen.read(PATIENCE, until="FINISHED")
        screen.press("q")
        screen.read(PATIENCE, until="Saved in out")
        assert screen.process.wait(PATIENCE) == 0
    assert_same_numbers(st.load_run("out"), st.run_mpc(whole))
    assert not Path("runs").exists()


def test_a_save_just_before_quitting_is_finished():
    with terminal(APP, ".") as screen:
        screen.read(PATIENCE, until="R_NGM")
        screen.press(" ")
        screen.read(PATIENCE, until="Week 1:")
        screen.press("sq")
        screen.read(PATIENCE, until="--resume runs/germany-spring-2020")
    assert len(st.load_run("runs/germany-spring-2020").decisions) == 1


def test_the_worker_ends_with_an_app_that_is_killed_mid_solve():
    slow = ("--preset", "germany-fine", "--strategy", "age", "--horizon", "104")
    with terminal((*APP, *slow), ".") as screen:
        screen.read(PATIENCE, until="week 0 of")
        screen.press("p")
        screen.read(PATIENCE, until="iteration")
        (worker,) = psutil.Process(screen.process.pid).children()
    deadline = time.monotonic() + PATIENCE
    while not ended(worker):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_first_frame_does_not_wait_for_the_charts():
    with terminal(APP, ".") as screen:
        written = screen.read(PATIENCE, until="Press space")
    assert b"quit" in written.partition(b"Press space")[0]  # the bottom line of an earlier frame
