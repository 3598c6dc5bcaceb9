"""Dialogs that are only read: help, why, and the comparison with a pinned run."""

from collections.abc import Iterable, Sequence
from textwrap import wrap
from typing import ClassVar

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from seitphr_tui.report.comparison import compare
from seitphr_tui.report.wording import words
from seitphr_tui.tui import commentary, help_text
from seitphr_tui.tui.charts.scene import Scene
from seitphr_tui.tui.forms.dialog import Dialog
from seitphr_tui.tui.inks import Inks
from seitphr_tui.tui.widgets import Hint

_LONGEST_CELL = 200
_WIDE_BOX, _BOX_EDGES = 92, 5  # as in the stylesheet


class _Sheet(Dialog[str]):
    AUTO_FOCUS = "VerticalScroll"

    def __init__(self, heading: str, parts: Iterable[RenderableType], *hints: Hint) -> None:
        scroll: Hint = ("↑↓", "scroll", "screen.page")
        super().__init__(heading, scroll, ("esc", "close", "screen.close"), *hints)
        self._parts = parts

    def compose_body(self) -> ComposeResult:
        yield VerticalScroll(*(Static(part) for part in self._parts), classes="sheet")

    def action_page(self) -> None:
        self.query_one(VerticalScroll).scroll_page_down(animate=False)


def _listing(rows: Sequence[tuple[str, str]], style: str, width: int) -> Text:
    """Terms with their hanging explanations."""
    margin = max(len(term) for term, _ in rows) + 3
    indent = "\n" + " " * margin
    return Text("\n").join(
        Text.assemble((term.ljust(margin), style), indent.join(wrap(text, max(width - margin, 20))))
        for term, text in rows
    )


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

    def __init__(self, inks: Inks, window: int) -> None:
        width = min(window, _WIDE_BOX) - _BOX_EDGES
        sections = (
            Text.assemble(
                (f"{heading}\n", "bold underline"),
                body if isinstance(body, str) else _listing(body, inks.past, width),
            )
            for heading, body in help_text.SECTIONS.items()
        )
        super().__init__("Help: keys, charts, symbols and the model", [Text("\n\n").join(sections)])


class WhySheet(_Sheet):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("w", "close", show=False)]

    def __init__(self, scene: Scene) -> None:
        parts: list[RenderableType] = [commentary.headline(scene, 0), commentary.notes(scene, True)]
        if scene.decision:
            parts.append(_listing(words.summary_rows(scene.then), scene.inks.muted, _WIDE_BOX))
        super().__init__("Why this decision", parts)


class CompareSheet(_Sheet):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("c", "close", show=False),
        Binding("p", "close('pin')", show=False),
        Binding("x", "close('unpin')", show=False),
    ]

    def __init__(self, scene: Scene) -> None:
        assert scene.pinned is not None
        inks, comparison = scene.inks, compare([scene.pinned, scene.run])
        rows = [("", "PINNED", "THIS RUN"), *comparison.figure_rows()]
        if comparison.assumptions:
            rows += comparison.assumption_rows()
        parts: list[RenderableType] = [_table(rows, inks.muted, inks.pinned, inks.past)]
        if comparison.notes:
            parts.append(Text("\n".join(comparison.notes), inks.plan))
        super().__init__(
            "This run against the pinned one",
            parts,
            ("p", "pin this run instead", "screen.close('pin')"),
            ("x", "unpin", "screen.close('unpin')"),
        )
