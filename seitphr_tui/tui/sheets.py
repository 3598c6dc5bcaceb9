"""Dialogs that are only read: help, why, and the comparison with a pinned run."""

from collections.abc import Iterable, Sequence
from typing import ClassVar

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Button, Static

from seitphr_tui.runs import words
from seitphr_tui.runs.comparison import compare
from seitphr_tui.tui import commentary, help_text
from seitphr_tui.tui.dialog import Dialog, buttons
from seitphr_tui.tui.inks import Inks
from seitphr_tui.tui.scene import Scene

_LONGEST_CELL = 200


class _Sheet(Dialog[str]):
    AUTO_FOCUS = "VerticalScroll"

    def __init__(
        self, heading: str, parts: Iterable[RenderableType], keys: str = "↑↓ scroll · esc close"
    ) -> None:
        super().__init__(heading, keys)
        self._parts = parts

    def compose_body(self) -> ComposeResult:
        yield VerticalScroll(*(Static(part) for part in self._parts), classes="sheet")


def _table(rows: Iterable[Sequence[str]], *styles: str) -> Table:
    table = Table.grid(padding=(0, 3))
    for number, style in enumerate(styles):
        table.add_column(style=style, no_wrap=number == 0, overflow="fold")
    for row in rows:
        cells = (c if len(c) <= _LONGEST_CELL else c[:_LONGEST_CELL] + "…" for c in row)
        table.add_row(*map(Text, cells))
    return table


class HelpSheet(_Sheet):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark", "close", show=False)]

    def __init__(self, inks: Inks) -> None:
        parts: list[RenderableType] = []
        for heading, body in help_text.SECTIONS.items():
            parts.append(Text(heading, "bold underline"))
            parts.append(Text(body) if isinstance(body, str) else _table(body, inks.past, ""))
        super().__init__("Help: keys, charts, symbols and the model", parts)


class WhySheet(_Sheet):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("w", "close", show=False)]

    def __init__(self, scene: Scene) -> None:
        parts: list[RenderableType] = [commentary.headline(scene, 0), commentary.notes(scene, True)]
        if scene.decision:
            parts.append(_table(words.summary_rows(scene.then), scene.inks.muted, ""))
            if not scene.then.finished:
                parts.append(Text(commentary.immunity(scene.then), scene.inks.muted))
        super().__init__("Why this decision", parts)


class CompareSheet(_Sheet):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("c", "close", show=False),
        Binding("p", "choose('pin')", show=False),
        Binding("x", "choose('unpin')", show=False),
    ]

    def __init__(self, scene: Scene) -> None:
        assert scene.pinned is not None
        inks, comparison = scene.inks, compare([scene.pinned, scene.run])
        rows = [("", "PINNED", "THIS RUN"), *comparison.figure_rows()]
        if comparison.assumptions:
            rows += [("", "", ""), *comparison.assumption_rows()]
        parts: list[RenderableType] = [_table(rows, inks.muted, inks.pinned, inks.past)]
        if comparison.notes:
            parts.append(Text("\n".join(comparison.notes), inks.plan))
        super().__init__("This run against the pinned one", parts)

    def compose_body(self) -> ComposeResult:
        yield from super().compose_body()
        yield buttons(close="Close", pin="Pin this run instead (p)", unpin="Unpin (x)")

    def action_choose(self, action: str | None) -> None:
        self.close(action)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.close(None if event.button.id == "close" else event.button.id)
