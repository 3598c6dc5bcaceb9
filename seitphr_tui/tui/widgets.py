"""The widgets of the main screen. They draw what they are handed, and know nothing of runs."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from rich.text import Text
from textual import events
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.widget import Widget
from textual.widgets import Static

from seitphr_tui.tui.themes import Colours

if TYPE_CHECKING:
    from seitphr_tui.tui.screens.week_rows import WeekRows

Hint = tuple[str, str, str]  # a key, a word for it, and its action


def _strips(widget: Widget, text: Text, style: Style) -> list[Strip]:
    segments = Segment.apply_style(text.render(widget.app.console), style)
    width = widget.size.width
    return [Strip(line).adjust_cell_length(width, style) for line in Segment.split_lines(segments)]


class ChartPanel(Widget):
    """Text drawn for the widget's size. Only the lines that differ are painted again."""

    ALLOW_SELECT = False

    class Clicked(Message):
        def __init__(self, panel: "ChartPanel") -> None:
            super().__init__()
            self.panel = panel

    def __init__(self, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes)
        self._draw: Callable[[int, int], Text] = lambda width, height: Text()
        self._lines: list[Strip] | None = None
        self._size_drawn = Size()
        self._titles: tuple[Text, Text] | None = None

    def show(self, draw: Callable[[int, int], Text], resizing: bool) -> None:
        """While the layout is `resizing`, drawing waits until the new size is known."""
        before, self._draw, self._lines = self._lines, draw, None
        if resizing or before is None or self._size_drawn != self.size:
            self.refresh()
            return
        pairs = enumerate(zip_longest(before, self._drawn()))
        if changed := [y for y, (old, new) in pairs if list(old or ()) != list(new or ())]:
            self.refresh(*(Region(0, y, self._size_drawn.width, 1) for y in changed))

    def set_titles(self, top: Text, bottom: Text) -> None:
        if (top, bottom) != self._titles:  # setting one repaints every line
            self._titles = self.border_title, self.border_subtitle = top, bottom

    def _drawn(self) -> list[Strip]:
        if self._lines is None:
            self._size_drawn = self.size
            self._lines = _strips(self, self._draw(*self._size_drawn), self.rich_style)
        return self._lines

    def render_lines(self, crop: Region) -> list[Strip]:
        if self._size_drawn != self.size:
            self._lines = None
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        lines = self._drawn()
        return lines[y] if y < len(lines) else Strip.blank(self._size_drawn.width, self.rich_style)

    def on_click(self) -> None:
        self.post_message(self.Clicked(self))


class WeekTable(ScrollView, can_focus=False):
    """The decisions so far under a fixed head. Only visible rows are formatted, so a week of a
    long run costs no more than one of a short run."""

    ALLOW_SELECT = False

    class Picked(Message):
        def __init__(self, week: int) -> None:
            super().__init__()
            self.week = week

    def __init__(self) -> None:
        super().__init__()
        self._rows_for: Callable[[int], WeekRows] | None = None
        self._weeks = self._selected = 0

    def show(self, rows_for: Callable[[int], "WeekRows"], weeks: int, selected: int) -> None:
        moved = (weeks, selected) != (self._weeks, self._selected)
        self._rows_for, self._weeks, self._selected = rows_for, weeks, selected
        self.virtual_size = Size(0, weeks + 1)
        if moved:
            self._reveal()
        self.refresh()

    def on_resize(self) -> None:
        self._reveal()

    def _reveal(self) -> None:
        with_head = Region(0, max(self._selected - 1, 0), 1, 2)
        self.scroll_to_region(with_head, animate=False, force=True, immediate=True)

    def render_line(self, y: int) -> Strip:
        week, style = y and y + self.scroll_offset.y, self.rich_style
        if self._rows_for is None or week > self._weeks:
            return Strip.blank(self.size.width, style)
        rows = self._rows_for(self.size.width)
        if week and week == self._selected:
            style += Style(bold=True, bgcolor=self.app.current_theme.panel)
        return _strips(self, rows.row(week) if week else rows.head(), style)[0]

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset is not None and 0 < offset.y <= self._weeks - self.scroll_offset.y:
            self.post_message(self.Picked(offset.y + self.scroll_offset.y))


def key_hints(hints: Sequence[Hint], colours: Colours, width: int) -> Text:
    """Keys with their words, each running its action on a click; spaced out if there is room."""
    parts = [
        Text.assemble((key, f"bold {colours.past}"), (f" {word}", colours.text)).on(click=action)
        for key, word, action in hints
    ]
    spare = (width - sum(part.cell_len for part in parts) - 1) // max(len(parts) - 1, 1)
    return Text(" " * min(max(spare, 1), 3)).join(parts)


def fitted(name: str, width: int) -> str:
    return name if cell_len(name) <= width else set_cell_size(name, max(width - 1, 0)) + "…"


def set_text(label: Static, text: Text) -> None:
    """Update a label only if it changes: an update lays the screen out again."""
    if label.content != text or getattr(label.content, "style", None) != text.style:
        label.update(text)
