"""The fields of forms: typed text, a choice of words, and a sheet of labelled rows of them."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.content import Content
from textual.events import Click
from textual.geometry import Region
from textual.message import Message
from textual.widgets import Input, Static

from seitphr_tui.tui.widgets import fitted

_FIELD_WIDTH, _LONGEST_OPTION = 20, 30
_ROWS_MADE_AT_ONCE = 3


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


def entry(name: str, value: str = "", placeholder: str = "") -> Input:
    field = Input(placeholder=placeholder, id=name, max_length=2000, validate_on=[])
    with field.prevent(Input.Changed):  # or a form would be checked once for each of its fields
        field.value = value
    field.cursor_blink = False
    return field


class FormRow(NamedTuple):
    name: str
    label: str
    hint: str = ""
    value: str = ""
    options: Sequence[str] = ()  # with none, it is typed


class Sheet(Vertical):
    """Rows of a label, a field and a hint.

    Twenty inputs would take too long to open. So all the text is one widget, and a row's input is
    laid over it when the cursor first gets there.
    """

    def __init__(self, rows: Sequence[FormRow], label_width: int = 0) -> None:
        super().__init__()
        self._rows, self._fields = list(rows), dict[str, Input | Choice]()
        self._margin = max(label_width, *(len(row.label) for row in rows)) + 2
        self._paper = Static(self._text(), classes="paper")

    def compose(self) -> ComposeResult:
        yield self._paper
        for line, row in enumerate(self._rows):
            if row.options or line < _ROWS_MADE_AT_ONCE:
                yield self._new_field(line)

    def _text(self) -> Content:
        return Content("\n").join(
            Content.assemble(
                row.label.ljust(self._margin),
                (set_cell_size(fitted(row.value, _FIELD_WIDTH), _FIELD_WIDTH), "on $panel"),
                (f"  {row.hint}", "$muted"),
            )
            for row in self._rows
        )

    def _new_field(self, line: int) -> Input | Choice:
        name, _, _, value, options = self._rows[line]
        field = Choice(name, options, options.index(value)) if options else entry(name, value)
        field.styles.offset = (self._margin, line)
        field.styles.width = max(_FIELD_WIDTH, getattr(field, "full_width", 0))
        self._fields[name] = field
        return field

    def value(self, name: str) -> str:
        field = self._fields.get(name) or next(row for row in self._rows if row.name == name)
        return field.value

    def show(self, rows: Sequence[FormRow]) -> None:
        """Add typed rows at the end, or take them away. What was typed in them is kept."""
        self._rows = list(rows)
        self._paper.update(self._text())
        for name, field in self._fields.items():
            field.display = any(row.name == name for row in rows)

    async def go_to(self, name: str) -> None:
        line = [row.name for row in self._rows].index(name)
        if name not in self._fields:
            await self.mount(self._new_field(line))
        self.screen.set_focus(self._fields[name], scroll_visible=False)
        self.scroll_to_region(Region(0, line, 1, 1), animate=False, immediate=True)

    async def move(self, by: int) -> None:
        names, focused = [row.name for row in self._rows], self.screen.focused
        line = names.index(focused.id) if focused and focused.id in names else 0
        await self.go_to(names[(line + by) % len(names)])

    async def on_click(self, event: Click) -> None:
        if (place := event.get_content_offset(self._paper)) is not None:
            await self.go_to(self._rows[place.y].name)
