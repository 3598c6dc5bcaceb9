"""The Textual app. It only wires things together."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.screen import Screen

from seitphr_tui.tui.inks import THEMES
from seitphr_tui.tui.keys import KEYS
from seitphr_tui.tui.screens.cockpit import Cockpit
from seitphr_tui.tui.workspace import Workspace

if TYPE_CHECKING:
    from seitphr_tui.report.terminal.chart import Marker

_WARNING_SECONDS = 12


class WorkerReplied(Message):
    pass


class PlannerApp(App[None]):
    TITLE = "seitphr-tui"
    CSS_PATH = "app.tcss"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", show=False, priority=True)]

    def __init__(
        self, workspace: Workspace, marker: "Marker" = "braille", theme: str = "dark"
    ) -> None:
        super().__init__()
        for ours in THEMES:
            self.register_theme(ours)
        self.theme = theme
        self.animation_level = "none"
        self.cockpit = Cockpit(workspace, marker)
        workspace.warn = partial(
            self.notify, severity="error", timeout=_WARNING_SECONDS, markup=False
        )

    def get_default_screen(self) -> Screen[None]:
        return self.cockpit

    def on_ready(self) -> None:
        self.cockpit.workspace.worker.wake = lambda: self.post_message(WorkerReplied())
        self.post_message(WorkerReplied())

    def on_unmount(self) -> None:
        self.cockpit.workspace.worker.wake = lambda: None

    def on_worker_replied(self) -> None:
        self.cockpit.hear_worker()

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if screen is not self.cockpit:
            yield SystemCommand("Quit", "Leave; work done by hand is saved", self.action_quit)
            return
        offers = [(key.title, f"{key.help} ({key.label})", key.action) for key in KEYS]
        offers += [
            (f"Chart {n}", f"Fill the screen with it ({n})", f"zoom({n})") for n in range(1, 5)
        ]
        if self.cockpit.session.pinned:
            offers.append(("Unpin", "Take the pinned run off the charts", "unpin"))
        for title, text, action in offers:
            if self.cockpit.applies(action):
                yield SystemCommand(title, text, partial(self.run_action, action, self.cockpit))
