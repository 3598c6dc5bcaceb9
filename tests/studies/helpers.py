"""Work for workers, which must be able to import it, and the programs that tests start."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil

from seitphr_tui.errors import InputError

ROOT = Path(__file__).parents[2]
SAMPLES = Path(__file__).parent / "samples"
# A few weeks in which the cap already binds.
SHORT = ("--weeks", 3, "--set", "initial.exposed=200000")


def square_or_fail(item):
    if item == "raise":
        raise ZeroDivisionError("no luck")
    if item == "refuse":
        raise InputError("Mend it.")
    if item == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    return item * item


def surroundings(_):
    import numpy  # noqa: F401
    from threadpoolctl import threadpool_info

    return os.getpid(), {
        pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"
    }


def start(*words, **options):
    """A Python program in a process group of its own, as a shell would start it."""
    return subprocess.Popen(
        [sys.executable, *map(str, words)],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options},
        start_new_session=True,
    )


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
