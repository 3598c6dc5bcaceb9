"""How the commands scale: two workers against one, ten times the runs, ten times the weeks.

Each figure is a ratio of whole commands, start-up and saving included, taken in this same run.
"""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from seitphr_tui.studies.workers.mapping import cores

SWEEP_RUNS = 100
ENSEMBLE_RUNS = 20
WEEKS = 104
_SAMPLE_SECONDS = 0.1
_MB = 1e6


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float  # the peak of the command and its workers together
    saved_megabytes: float
    document: dict[str, object]


def measure(*words: object, watch_memory: bool = True) -> Measured:
    """Watching the memory takes a little of a core, which two busy workers would miss."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, printed = Path(scratch, "out"), Path(scratch, "printed.json")
        command = [sys.executable, "-m", "seitphr_tui", *map(str, words), "--json", "--out", folder]
        peak, started = 0, time.perf_counter()
        with (
            printed.open("w") as stdout,
            subprocess.Popen(command, stdout=stdout, stderr=subprocess.DEVNULL) as program,
        ):
            while watch_memory and program.poll() is None:
                peak = max(peak, _resident_bytes(program.pid))
                with suppress(subprocess.TimeoutExpired):
                    program.wait(_SAMPLE_SECONDS)
        seconds = time.perf_counter() - started
        if program.returncode != 0:
            raise RuntimeError(f"{words} ended with status {program.returncode}")
        document = json.loads(printed.read_text())
        if any("error" in run for run in document.get("runs", ())):
            raise RuntimeError(f"{words} had failed runs")
        saved = sum(path.stat().st_size for path in folder.iterdir())
        return Measured(seconds, peak / _MB, saved / _MB, document)


def _resident_bytes(pid: int) -> int:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        return sum(process.memory_info().rss for process in (parent, *parent.children()))
    return 0


def two_workers() -> str:
    beds = ",".join(str(8000 + 40 * step) for step in range(SWEEP_RUNS))
    sweep = ("sweep", "--vary", f"capacity.icu_beds={beds}")
    one, two = (measure(*sweep, "--jobs", jobs, watch_memory=False) for jobs in (1, 2))
    if one.document != two.document:
        raise RuntimeError("the results depend on the number of workers")
    return (
        f"Sweep of {SWEEP_RUNS} runs, two workers against one: {one.seconds / two.seconds:.2f}× "
        f"({one.seconds:.1f} s, {two.seconds:.1f} s; target at least 1.8×)"
    )


def tenfold(what: str, flag: str, size: int, *words: object) -> str:
    small, large = (measure(*words, flag, times * size) for times in (1, 10))
    return (
        f"{10 * size:,} {what} against {size}: {large.seconds / small.seconds:.2f}× the time "
        f"({small.seconds:.1f} s, {large.seconds:.1f} s; target at most 10×), "
        f"{large.megabytes / small.megabytes:.2f}× the memory "
        f"({large.megabytes - small.megabytes:+.0f} MB on {small.megabytes:.0f} MB, for "
        f"{large.saved_megabytes - small.saved_megabytes:+.1f} MB of results on disk)"
    )


def main() -> None:
    measure("sweep", "--vary", "control.weeks=1")  # so that the kernels are compiled
    print(two_workers() if cores() > 1 else "Two workers need two cores; there is one.", flush=True)
    ensemble = ("ensemble", "--spread", "world.transmission=0.9:1.1", "--jobs", 2)
    print(tenfold("runs of an ensemble", "--runs", ENSEMBLE_RUNS, *ensemble), flush=True)
    print(tenfold("weeks", "--weeks", WEEKS, "--batch"))


if __name__ == "__main__":
    main()
