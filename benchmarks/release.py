"""This checkout against an earlier revision, in turns, each in processes of its own."""

import io
import json
import os
import resource
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import seitphr_tui as st

FIRST_RELEASE = "d165cf4"
CHECKOUT = Path(__file__).resolve().parents[1]
HARD = {"transmission.r0": 4, "control.contact_floor": 0.31, "control.lookahead": 52}

SLOWEST_SEED = 487  # of the random scenarios, at the first release

# For each line that it reads, runs that random scenario or `germany` with those overrides.
_RUNNER = """
import json, sys, time
import seitphr_tui as st
from tests.random_scenarios import draw

st.run_mpc  # Loads the solver, so that no run pays for the imports.
print(json.dumps(st.__file__), flush=True)
for line in sys.stdin:
    case = json.loads(line)
    scenario = draw(case) if isinstance(case, int) else st.load_scenario("germany", case)
    wall, cpu = time.perf_counter(), time.process_time()
    cost = st.run_mpc(scenario).summary.cost
    print(json.dumps([time.perf_counter() - wall, time.process_time() - cpu, cost]), flush=True)
"""


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float
    cost: float


@dataclass
class Version:
    """A source tree, with a kernel cache that starts empty and a process that stays warm."""

    source: Path
    scratch: Path

    def __enter__(self) -> "Version":
        self.runner = self._python("-c", _RUNNER)
        imported = Path(self._answer()).resolve()
        if not imported.is_relative_to(self.source.resolve()):
            raise SystemExit(f"Python imported {imported}, not the package in {self.source}.")
        return self

    def __exit__(self, *_: object) -> None:
        self.runner.communicate()

    def _python(self, *words: str) -> subprocess.Popen[str]:
        places = {"PYTHONPATH": str(self.source), "NUMBA_CACHE_DIR": str(self.scratch / "kernels")}
        # An installed package has its bytecode, so both trees may write theirs.
        environment = os.environ | places | {"PYTHONDONTWRITEBYTECODE": ""}
        self.scratch.mkdir(exist_ok=True)
        return subprocess.Popen(
            [sys.executable, *words],
            cwd=self.scratch,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def _answer(self) -> Any:
        if line := self.runner.stdout.readline():
            return json.loads(line)
        raise SystemExit(f"A run in {self.source} failed:\n{self.runner.stderr.read()}")

    def run(self, case: dict[str, float] | int) -> Timing:
        print(json.dumps(case), file=self.runner.stdin, flush=True)
        return Timing(*self._answer())

    def command(self) -> Timing:
        with tempfile.TemporaryDirectory() as folder:
            wall, cpu = time.perf_counter(), _children_cpu_seconds()
            program = self._python("-m", "seitphr_tui", "--batch", "--out", f"{folder}/run")
            errors = program.communicate()[1]
            wall, cpu = time.perf_counter() - wall, _children_cpu_seconds() - cpu
            if program.returncode:
                raise SystemExit(f"--batch failed in {self.source}:\n{errors}")
            return Timing(wall, cpu, st.load_run(f"{folder}/run").summary.cost)

    def first_start(self) -> Timing:
        """What an empty kernel cache adds to the command."""
        shutil.rmtree(self.scratch / "kernels", ignore_errors=True)
        cold, warm = self.command(), self.command()
        return Timing(cold.seconds - warm.seconds, cold.cpu_seconds - warm.cpu_seconds, cold.cost)


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def unpack(revision: str, folder: Path) -> Path:
    git = ["git", "-C", CHECKOUT, "archive", "--end-of-options", revision]
    archive = subprocess.run(git, capture_output=True)
    if archive.returncode:
        raise SystemExit(
            f"git could not export {revision}: {archive.stderr.decode().strip()}\n"
            "Name a revision of this repository. A shallow clone needs `git fetch --unshallow`."
        )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder, filter="data")
    return folder


def compare(
    title: str, measure: Callable[[Version], Timing], versions: tuple[Version, Version], turns: int
) -> None:
    """Print a row of medians. The two versions take turns at going first."""
    timings: tuple[list[Timing], list[Timing]] = ([], [])
    for turn in range(turns):
        for side in (turn % 2, 1 - turn % 2):
            timings[side].append(measure(versions[side]))
    then, now = (Timing(*map(median, zip(*side, strict=True))) for side in timings)
    print(
        f"| {title} | {then.seconds:.2f} s | {now.seconds:.2f} s "
        f"| {then.seconds / now.seconds:.2f}× | {then.cpu_seconds / now.cpu_seconds:.2f}× "
        f"| {then.cost:.3f} | {now.cost:.3f} |",
        flush=True,
    )


def main(revision: str = FIRST_RELEASE) -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        Version(unpack(revision, Path(scratch, "source")), Path(scratch, "then")) as then,
        Version(CHECKOUT, Path(scratch, "now")) as now,
    ):
        versions = (then, now)
        print(f"| | At {revision} | Now | Speed-up | In CPU time | Cost then | Cost now |")
        print("|---" * 7 + "|")
        compare("Compiling, on the first start", Version.first_start, versions, turns=4)
        compare("The whole `--batch` command", Version.command, versions, turns=11)
        for version in versions:
            version.run({})
            version.run(HARD | {"control.weeks": 1})
        compare("The default run, warm", lambda version: version.run({}), versions, turns=11)
        title = "A hard run: R₀ 4, floor 0.31, look-ahead 52"
        compare(title, lambda version: version.run(HARD), versions, turns=1)
        title = "The slowest random scenario"
        compare(title, lambda version: version.run(SLOWEST_SEED), versions, turns=1)
