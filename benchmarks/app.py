"""The app in a pseudo-terminal: start to first frame, and how soon a key is answered while solving.

Both are timed from outside, up to the moment when the expected text reaches the terminal.
"""

import fcntl
import os
import pty
import random
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

APP = (sys.executable, "-m", "seitphr_tui")
EMPTY_APP = (
    sys.executable,
    "-c",
    "from textual.app import App\n"
    "from textual.widgets import Static\n"
    "class Empty(App):\n"
    "    def compose(self): yield Static('first frame')\n"
    "Empty().run()",
)
SIZE = (140, 40)
STARTS = 9
ROUNDS = 4
# The flags of each run, and text that only its answer puts on the screen for each `v` in turn.
DETAIL, CONTACTS, DEATHS, PLAN = "Susceptible", "kept, by pair", "Deaths so far", "cases per case"
SOLVES = {
    "horizon 4": (("--horizon", "4"), (DETAIL, DEATHS, PLAN)),
    "horizon 12": ((), (DETAIL, DEATHS, PLAN)),
    "horizon 104, age": (
        ("--horizon", "104", "--strategy", "age"),
        (DETAIL, CONTACTS, DEATHS, PLAN),
    ),
    "Italy, tiers, vaccine": (
        ("--country", "italy", "--strategy", "tiers"),
        (DETAIL, CONTACTS, "Doses a day", "Calendar of tiers", PLAN),
    ),
}
ESCAPE = "\x1b"
# Each other key, such a text, and whether it opens a dialog.
KEYS = (
    ("1", "back", False),
    ("1", PLAN, False),
    ("?", "Help: keys", True),
    ("o", "Override week", True),
    ("e", "Assumptions from", True),
    ("n", "Start a new run", True),
)


class Terminal:
    """A program's screen and keyboard."""

    def __init__(self, descriptor: int, process: subprocess.Popen[bytes]) -> None:
        self._descriptor, self.process = descriptor, process

    def press(self, keys: str) -> None:
        os.write(self._descriptor, keys.encode())

    def read(self, seconds: float, until: str | None = None) -> bytes:
        """What is written in the next seconds, or up to a text that must come within them."""
        seen, deadline = b"", time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            if select.select([self._descriptor], [], [], left)[0]:
                seen += os.read(self._descriptor, 1 << 16)
                if until is not None and until.encode() in seen:
                    return seen
        if until is not None:
            raise TimeoutError(f"{until!r} did not appear. The screen ended with {seen[-500:]!r}")
        return seen


@contextmanager
def terminal(command: Sequence[str], folder: str | os.PathLike[str]) -> Iterator[Terminal]:
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", SIZE[1], SIZE[0], 0, 0))
    size = {"COLUMNS": str(SIZE[0]), "LINES": str(SIZE[1])}
    environment = {**os.environ, **size, "TERM": "xterm-256color", "COLORTERM": "truecolor"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    process = subprocess.Popen(
        command, cwd=folder, env=environment, stdin=theirs, stdout=theirs, stderr=theirs
    )
    try:
        yield Terminal(ours, process)
    finally:
        process.kill()
        process.wait()
        os.close(ours)
        os.close(theirs)


def seconds_to(text: str, command: Sequence[str], folder: str) -> float:
    started = time.perf_counter()
    with terminal(command, folder) as screen:
        screen.read(300, until=text)
        return time.perf_counter() - started


def key_latencies(
    flags: Sequence[str], views: Sequence[str], folder: str
) -> dict[bool, list[float]]:
    """Milliseconds while the run plays, for keys that open a dialog (True) and for the others."""
    pause = random.Random(0)
    latencies: dict[bool, list[float]] = {False: [], True: []}
    # So few beds that the solver has work in every one of the weeks.
    command = (*APP, "--weeks", "1040", "--set", "capacity.icu_beds=1000", *flags)
    with terminal(command, folder) as screen:
        screen.read(300, until="week 0 of")
        screen.press("p")
        for key, answer, opens_dialog in [*KEYS, *(("v", text, False) for text in views)] * ROUNDS:
            screen.read(pause.uniform(0.3, 0.5))
            started = time.perf_counter()
            screen.press(key)
            screen.read(10, until=answer)
            latencies[opens_dialog].append(1000 * (time.perf_counter() - started))
            if opens_dialog:  # which pauses
                screen.read(0.2)
                screen.press(ESCAPE)
                screen.read(0.6)  # a key too soon after would read as alt and that key
                screen.press("p")
    return latencies


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        seconds_to("week 0 of", APP, folder)  # fills the caches
        starts = [
            (
                seconds_to("first frame", EMPTY_APP, folder),
                seconds_to("R_NGM", APP, folder),
                seconds_to("Press space", APP, folder),
            )
            for _ in range(STARTS)
        ]
        empty, first, drawn = map(statistics.median, zip(*starts, strict=True))
        print(f"Start at {SIZE[0]}×{SIZE[1]}, median of {STARTS}")
        print(f"  an empty Textual app   {empty:5.2f} s")
        print(f"  our first frame        {first:5.2f} s  {first / empty:.2f}× (target: at most 2×)")
        print(f"  our charts drawn       {drawn:5.2f} s  {drawn / empty:.2f}×")
        print(f"Key to answer while solving: median and worst of {ROUNDS} presses of each key")
        print(f"  {'(target: 100 ms)':<22}{'on the charts':>18}{'opening a dialog':>20}")
        for name, (flags, views) in SOLVES.items():
            charts, dialogs = (
                f"{statistics.median(times):.0f} / {max(times):.0f} ms"
                for times in key_latencies(flags, views, folder).values()
            )
            print(f"  {name:<22}{charts:>18}{dialogs:>20}")


if __name__ == "__main__":
    main()
