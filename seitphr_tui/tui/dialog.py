"""What dialogs share: a titled box that esc closes, and fields checked as they are typed."""

from abc import abstractmethod
from typing import ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Button, Input, Label, Static

from seitphr_tui.errors import InputError

Outcome = TypeVar("Outcome")


class Dialog(ModalScreen[Outcome | None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "close", "Close", priority=True),
        Binding("q", "app.quit", "Quit"),
    ]

    def __init__(self, heading: str, keys: str) -> None:
        super().__init__()
        self._heading, self._keys = heading, keys

    def compose(self) -> ComposeResult:
        with Vertical(id="box") as box:
            box.border_title, box.border_subtitle = Text(self._heading), self._keys
            yield from self.compose_body()

    @abstractmethod
    def compose_body(self) -> ComposeResult: ...

    def close(self, outcome: Outcome | None = None) -> None:
        if self.is_active:  # a key pressed twice must not close the screen beneath as well
            self.dismiss(outcome)

    def action_close(self) -> None:
        self.close()


class Form(Dialog[Outcome]):
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "app.focus_previous", show=False),
        Binding("down", "app.focus_next", show=False),
    ]

    def typed(self, name: str) -> str:
        return self.query_one(f"#{name}", Input).value.strip()

    def say(self, message: str, tone: str = "") -> None:
        label = self.query_one("#message", Static)
        label.update(Text(message))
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
    def submit(self) -> None: ...

    def on_mount(self) -> None:
        self.check()

    def on_input_changed(self) -> None:
        self.check()

    def on_select_changed(self) -> None:
        self.check()

    def on_checkbox_changed(self) -> None:
        self.check()

    def on_input_submitted(self) -> None:
        self.submit()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "submit":
            self.submit()
        elif event.button.id == "cancel":
            self.close()


def row(label: str, field: Widget, hint: str = "") -> Horizontal:
    return Horizontal(Label(label), field, Label(Text(hint), classes="hint"), classes="row")


def entry(name: str, value: str = "", placeholder: str = "") -> Input:
    field = Input(value, placeholder, id=name, compact=True, max_length=2000)
    field.cursor_blink = False
    return field


def buttons(**labels: str) -> Horizontal:
    made = (Button(label, id=name, compact=True) for name, label in labels.items())
    return Horizontal(*made, classes="buttons")
