"""From the command line into the app and out again, with nothing lost on the way out."""

import gc
import signal
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from seitphr_tui.errors import InputError
from seitphr_tui.tui.state import AppState

if TYPE_CHECKING:
    from seitphr_tui.report.terminal.chart import Marker

_SECONDS_FOR_WORK_BY_HAND = 2.0
# Garbage is collected in small lots, and seldom in full: a large lot would hold up a key.
_SMALL_COLLECTIONS = (5_000, 1, 1_000)
_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@dataclass
class ExitInfo:
    """How the app ended, and what was saved on leaving."""

    interrupted: bool = False
    crashed: bool = False
    pinned_in: Path | None = None
    problems: list[str] = field(default_factory=list)


def run_app(state: AppState, marker: "Marker", theme: str) -> ExitInfo:
    gc.set_threshold(*_SMALL_COLLECTIONS)
    import asyncio

    from seitphr_tui.tui.app import PlannerApp

    ending = ExitInfo()
    app = PlannerApp(state, marker, theme)

    def on_signal(*_: object) -> None:
        ending.interrupted = True
        with suppress(RuntimeError):  # the screen has closed already, and we are saving
            asyncio.get_running_loop().call_soon_threadsafe(app.exit)

    numbers = [getattr(signal, name) for name in _ENDING_SIGNALS if hasattr(signal, name)]
    usual = {number: signal.signal(number, on_signal) for number in numbers}
    worker = state.worker  # it loads the kernels while the screen is set up
    try:
        app.run()
        ending.crashed = bool(app.return_code)
    finally:
        save_and_close(state, ending)
        worker.close()
        for number, handler in usual.items():
            signal.signal(number, handler)
    return ending


def save_and_close(state: AppState, ending: ExitInfo) -> None:
    session, saver = state.session, state.saver
    state.warn = ending.problems.append
    if not session.finish_manual_work(_SECONDS_FOR_WORK_BY_HAND):
        ending.problems.append("The last override or edit was not worked out yet, so it is lost.")
    try:
        saver.save_on_exit(session.run)
        ending.pinned_in = saver.save_manual_work(session.pinned) if session.pinned else None
    except InputError as error:
        ending.problems.append(f"Not saved: {error}")
