"""From the command line into the app and out again, with nothing lost on the way out."""

import gc
import signal
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from seitphr_tui.errors import InputError
from seitphr_tui.tui.workspace import Workspace

if TYPE_CHECKING:
    from seitphr_tui.report.terminal.chart import Marker

_SECONDS_FOR_WORK_BY_HAND = 2.0
_RARE_COLLECTIONS = (30_000, 10, 50)  # a full one holds up a key for longer than a frame does
_ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")


@dataclass
class Farewell:
    """How the app ended, and what was saved on leaving."""

    interrupted: bool = False
    crashed: bool = False
    pinned_in: Path | None = None
    problems: list[str] = field(default_factory=list)


def run_app(workspace: Workspace, marker: "Marker", theme: str) -> Farewell:
    gc.set_threshold(*_RARE_COLLECTIONS)
    import asyncio

    from seitphr_tui.tui.app import PlannerApp

    farewell = Farewell()
    app = PlannerApp(workspace, marker, theme)

    def on_signal(*_: object) -> None:
        farewell.interrupted = True
        with suppress(RuntimeError):  # the screen has closed already, and we are saving
            asyncio.get_running_loop().call_soon_threadsafe(app.exit)

    numbers = [getattr(signal, name) for name in _ENDING_SIGNALS if hasattr(signal, name)]
    usual = {number: signal.signal(number, on_signal) for number in numbers}
    worker = workspace.worker  # it loads the kernels while the screen is set up
    try:
        app.run()
        farewell.crashed = bool(app.return_code)
    finally:
        leave(workspace, farewell)
        worker.close()
        for number, handler in usual.items():
            signal.signal(number, handler)
    return farewell


def leave(workspace: Workspace, farewell: Farewell) -> None:
    session, keeper = workspace.session, workspace.keeper
    workspace.warn = farewell.problems.append
    if not session.finish_by_hand(_SECONDS_FOR_WORK_BY_HAND):
        farewell.problems.append("The last override or edit was not worked out yet, so it is lost.")
    try:
        keeper.put_away(session.run)
        farewell.pinned_in = keeper.rescue(session.pinned) if session.pinned else None
    except InputError as error:
        farewell.problems.append(f"Not saved: {error}")
