"""What dialogs share: a titled box that esc closes, and fields checked as they are typed.

The time to open a dialog goes with its number of widgets, so all its keys share one.
"""

from abc import abstractmethod
from typing import ClassVar, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Input, Static

from seitphr_tui.errors import InputError
from seitphr_tui.tui.forms.fields import Choice, Sheet
from seitphr_tui.tui.themes import colours_of
from seitphr_tui.tui.widgets import Hint, key_hints

Outcome = TypeVar("Outcome")
MOVE: Hint = ("↑↓", "move", "screen.move(1)")
CANCEL: Hint = ("esc", "cancel", "screen.close")


class Dialog(ModalScreen[Outcome | None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "close", "Close", priority=True),
        Binding("q", "app.quit", "Quit"),
    ]

    def __init__(self, heading: str, *hints: Hint) -> None:
        super().__init__()
        self._heading, self._hints = heading, hints

    def compose(self) -> ComposeResult:
        with Vertical(id="box") as box:
            box.border_title = Text(self._heading)
            yield from self.compose_body()
            keys = Static(key_hints(self._hints, colours_of(self.app), 72), id="dialog-keys")
            keys.auto_links = False
            yield keys

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        event.refresh_styles = False  # they have only just been applied

    @abstractmethod
    def compose_body(self) -> ComposeResult: ...

    def action_close(self, outcome: Outcome | None = None) -> None:
        if self.is_active:  # a key pressed twice must not close the screen beneath as well
            self.dismiss(outcome)


class Form(Dialog[Outcome]):
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority, the focus has moved before the next key of a burst is handed to a field.
        Binding("up,shift+tab", "move(-1)", show=False, priority=True),
        Binding("down,tab", "move(1)", show=False, priority=True),
    ]

    sheet: Sheet | None = None  # the form's fields, if they are all on one

    async def action_move(self, by: int) -> None:
        if self.sheet:
            await self.sheet.move(by)
        else:
            (self.focus_next if by > 0 else self.focus_previous)()

    def typed(self, name: str) -> str:
        if self.sheet:
            return self.sheet.value(name).strip()
        field = self.query_one(f"#{name}")
        assert isinstance(field, Input | Choice)
        return field.value.strip()

    def say(self, message: str, tone: str = "") -> None:
        label = self.query_one("#message", Static)
        label.update(Text(message), layout=False)
        if label.classes != frozenset(tone.split()):
            label.set_classes(tone)

    def blame(self, name: str | None, error: InputError | None = None) -> None:
        """Mark the one field at fault and say why; with no name, clear the marks."""
        for field in self.query(Input):
            field.set_class(field.id == name, "-wrong")
        if error is not None:
            self.say(f"✗ {str(error).rstrip('.')}.", "-bad")

    @abstractmethod
    def check(self) -> object:
        """Judge the fields, and say what is wrong or what they will do."""

    @abstractmethod
    def action_submit(self) -> None: ...

    def on_mount(self) -> None:
        self.check()

    def on_input_changed(self) -> None:
        self.check()

    def on_choice_changed(self) -> None:
        self.check()

    def on_input_submitted(self) -> None:
        self.action_submit()
