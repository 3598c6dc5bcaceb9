"""What dialogs share: a titled box that esc closes, and fields checked as they are typed.

The time to open a dialog goes with its number of widgets, so labels share one, and so do keys.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import ClassVar, TypeVar

from rich.cells import cell_len
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.message import Message
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input, Static

from seitphr_tui.errors import InputError
from seitphr_tui.tui.themes import colours_of
from seitphr_tui.tui.widgets import Hint, fitted, key_hints

Outcome = TypeVar("Outcome")
MOVE: Hint = ("↑↓", "move", "app.focus_next")
CANCEL: Hint = ("esc", "cancel", "screen.close")
_FIELD_WIDTH, _LONGEST_OPTION = 20, 30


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
    """One of a few words, with as many of its neighbours on show as fit."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,space", "turn(1)", show=False),
        Binding("left", "turn(-1)", show=False),
        Binding("enter", "screen.submit", show=False),
    ]

    class Changed(Message):
        pass

    def __init__(self, name: str, options: Sequence[str], picked: int = 0) -> None:
        super().__init__(id=name)
        self._options, self.picked, self.auto_links = options, picked, False
        self._labels = [f" {fitted(word, _LONGEST_OPTION)} " for word in options]
        self.full_width = sum(map(cell_len, self._labels))

    @property
    def value(self) -> str:
        return self._options[self.picked]

    def render(self) -> Text:
        shown = list(range(len(self._labels)))
        room = self.size.width - (0 if self.full_width <= self.size.width else 2)
        while shown[1:] and sum(cell_len(self._labels[number]) for number in shown) > room:
            shown.pop(0 if self.picked - shown[0] > shown[-1] - self.picked else -1)
        parts = [(self._labels[number], number) for number in shown]
        parts = [("←", shown[0] - 1)] * (shown[0] > 0) + parts
        parts += [("→", shown[-1] + 1)] * (shown[-1] + 1 < len(self._labels))
        return Text().join(
            Text.assemble((label, "bold reverse" if number == self.picked else "")).on(
                click=f"pick({number})"
            )
            for label, number in parts
        )

    def action_turn(self, by: int) -> None:
        self.action_pick(self.picked + by)

    def action_pick(self, number: int) -> None:
        self.picked = number % len(self._options)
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


def fields(rows: Sequence[tuple[str, Widget, str]], label_width: int = 0) -> Widget:
    """Rows of a label, a field and a hint. The fields lie on one sheet that holds all the words."""
    margin = max(label_width, *(len(label) for label, _, _ in rows)) + 2
    lines = []
    for line, (label, field, hint) in enumerate(rows):
        width = max(_FIELD_WIDTH, field.full_width if isinstance(field, Choice) else 0)
        field.styles.offset, field.styles.width = (margin, line), width
        lines.append(Content.assemble(label.ljust(margin + width + 2), (hint, "$muted")))
    sheet = Static(Content("\n").join(lines), classes="sheet")
    return Vertical(sheet, *(field for _, field, _ in rows), classes="fields")


def entry(name: str, value: str = "", placeholder: str = "") -> Input:
    field = Input(placeholder=placeholder, id=name, max_length=2000, validate_on=[])
    with field.prevent(Input.Changed):  # or a form would be checked once for each of its fields
        field.value = value
    field.cursor_blink = False
    return field
