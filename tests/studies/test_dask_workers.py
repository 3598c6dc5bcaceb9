"""Against a real scheduler and real workers, all on loopback."""

import json
import os
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from seitphr_tui.errors import InputError
from seitphr_tui.studies.workers import dask_cluster
from seitphr_tui.studies.workers.failure import Failure
from seitphr_tui.studies.workers.mapping import map_items
from tests.studies.helpers import (
    ROOT,
    SHORT,
    square_or_fail,
    start,
    wait_until,
)

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def __enter__(self):
        file = self.folder / "scheduler.json"
        self.scheduler = self._start("dask_scheduler", "--port", 0, "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        return self

    def add_worker(self):
        self._start("dask_worker", self.address, "--nthreads", 2, "--no-nanny")

    def _start(self, program, *words):
        settings = {
            "PYTHONPATH": str(ROOT),
            "OPENBLAS_NUM_THREADS": "2",
            "DASK_TEMPORARY_DIRECTORY": str(self.folder),
            "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0",
        }
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = start(
            "-m",
            f"distributed.cli.{program}",
            *words,
            *LOOPBACK,
            env=os.environ | settings,
            **quiet,
        )
        self.callback(process.wait)
        self.callback(process.kill)
        return process


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("dask")) as running:
        running.add_worker()
        running.add_worker()
        yield running


def test_a_cluster_gives_the_numbers_of_local_processes(cli, cluster):
    sweep = ("sweep", *SHORT, "--vary", "capacity.icu_beds=5000,-1,8000,9000,10000", "--json")
    remote = cli(*sweep, "--scheduler", cluster.address)
    assert remote.status == 0
    assert remote.json == cli(*sweep, "--jobs", 1).json
    assert [bool(run["cost"]) for run in remote.json["runs"]] == [True, False, True, True, True]


def test_an_exception_takes_only_its_own_item(cluster):
    outcomes = dict(map_items(square_or_fail, [*range(20), "raise"], scheduler=cluster.address))
    assert outcomes.pop(20) == Failure("ZeroDivisionError: no luck")
    assert outcomes == {number: number**2 for number in range(20)}


def test_another_release_on_the_cluster_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(dask_cluster, "__version__", "0.0.0")
    with pytest.raises(InputError, match=r"Install 0\.0\.0 there"):
        list(map_items(square_or_fail, [1], scheduler=cluster.address))


def test_it_waits_for_a_worker_survives_its_death_and_notices_the_schedulers(tmp_path):
    with Cluster(tmp_path) as own:
        notes = []

        def notify(words):
            notes.append(words)
            own.add_worker()

        [(_, died)] = map_items(square_or_fail, ["die"], scheduler=own.address, notify=notify)
        assert "no workers" in notes[0]
        assert "worker died" in died.message

        outcomes = map_items(
            square_or_fail, [1], scheduler=own.address, notify=lambda _: own.scheduler.kill()
        )
        with pytest.raises(InputError, match="stopped answering"):
            list(outcomes)


def test_an_address_where_nothing_answers(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(dask_cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        result = cli("sweep", "--vary", "control.horizon=3,4", "--scheduler", address)
    assert result.status == 2
    assert f"No Dask scheduler answers at '{address}'" in result.err


def test_a_missing_extra_is_named(cli, cluster, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = cli("sweep", "--vary", "control.horizon=3,4", "--scheduler", cluster.address)
    assert result.status == 2
    assert "seitphr-tui[dask]" in result.err
