"""What dialogs share: a titled box that esc closes, and fields checked as they are typed.

The time to open a dialog goes with its number of widgets, so labels share one, and so do keys.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar, TypeVar

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input, Static

from seitphr_tui.errors import InputError
from seitphr_tui.tui.themes import colours_of
from seitphr_tui.tui.widgets import Hint, key_hints

Outcome = TypeVar("Outcome")
MOVE: Hint = ("↑↓", "move", "app.focus_next")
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


class Choice(Static, can_focus=True):
    """One of a few words, all on show."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,space", "turn(1)", show=False),
        Binding("left", "turn(-1)", show=False),
        Binding("enter", "screen.submit", show=False),
    ]

    class Changed(Message):
        pass

    def __init__(self, name: str, options: Sequence[str], value: str) -> None:
        super().__init__(id=name)
        self._options, self.value, self.auto_links = options, value, False

    def render(self) -> Text:
        return Text().join(
            Text.assemble((f" {word} ", "bold reverse" if word == self.value else "")).on(
                click=f"pick({number})"
            )
            for number, word in enumerate(self._options)
        )

    def action_turn(self, by: int) -> None:
        self.action_pick(self._options.index(self.value) + by)

    def action_pick(self, number: int) -> None:
        self.value = self._options[number % len(self._options)]
        self.refresh()
        self.post_message(self.Changed())


class Form(Dialog[Outcome]):
    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority, the focus has moved before the next key of a burst is handed to a field.
        Binding("up,shift+tab", "app.focus_previous", show=False, priority=True),
        Binding("down,tab", "app.focus_next", show=False, priority=True),
    ]

    def typed(self, name: str) -> str:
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


def fields(rows: Sequence[tuple[str, Widget, str]]) -> Horizontal:
    """Rows of a label, a field and a hint."""
    labels, widgets, hints = zip(*rows, strict=True)
    column = Static("\n".join(labels))
    column.styles.width = max(map(len, labels)) + 2
    return Horizontal(
        column,
        Vertical(*widgets, classes="entries"),
        Static("\n".join(hints), classes="hints"),
        classes="fields",
    )


def entry(name: str, value: str = "", placeholder: str = "") -> Input:
    field = Input(placeholder=placeholder, id=name, max_length=2000, validate_on=[])
    with field.prevent(Input.Changed):  # or a form would be checked once for each of its fields
        field.value = value
    field.cursor_blink = False
    return field
