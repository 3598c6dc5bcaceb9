"""The Textual app. It only wires things together."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen

from seitphr_tui.tui.keys import KEYS
from seitphr_tui.tui.screens.main import MainScreen
from seitphr_tui.tui.state import AppState
from seitphr_tui.tui.themes import THEMES

if TYPE_CHECKING:
    from seitphr_tui.report.terminal.chart import Marker

_WARNING_SECONDS = 12


class PlannerApp(App[None]):
    TITLE = "seitphr-tui"
    CSS_PATH = "app.tcss"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", show=False, priority=True)]

    def __init__(self, state: AppState, marker: "Marker" = "braille", theme: str = "dark") -> None:
        super().__init__()
        for ours in THEMES:
            self.register_theme(ours)
        self.theme = theme
        self.animation_level = "none"
        self.main_screen = MainScreen(state, marker)
        state.warn = partial(self.notify, severity="error", timeout=_WARNING_SECONDS, markup=False)

    def get_default_screen(self) -> Screen[None]:
        return self.main_screen

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if screen is not self.main_screen:
            yield SystemCommand("Quit", "Leave; work done by hand is saved", self.action_quit)
            return
        offers = [(key.title, f"{key.help} ({key.label})", key.action) for key in KEYS]
        offers += [
            (f"Chart {n}", f"Fill the screen with it ({n})", f"zoom({n})") for n in range(1, 5)
        ]
        if self.main_screen.session.pinned:
            offers.append(("Unpin", "Take the pinned run off the charts", "unpin"))
        for title, text, action in offers:
            if self.main_screen.applies(action):
                yield SystemCommand(title, text, partial(self.run_action, action, self.main_screen))
