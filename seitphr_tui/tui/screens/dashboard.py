"""The main screen's layout, and the ways of looking at a run.

It paints once before NumPy and plotext are loaded, which is why some imports wait in methods.
"""

import time
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Grid, Horizontal, Vertical, VerticalScroll
from textual.screen import Screen
from textual.widgets import Static

from seitphr_tui.tui import keys
from seitphr_tui.tui.backend.protocol import Edit, Preview, Undo
from seitphr_tui.tui.inks import Inks, inks_of
from seitphr_tui.tui.widgets import Hint, Picture, WeekTable, key_hints, set_text
from seitphr_tui.tui.workspace import Workspace

if TYPE_CHECKING:
    from seitphr_tui.report.terminal.chart import Marker
    from seitphr_tui.tui.backend.session import Session
    from seitphr_tui.tui.charts.scene import Scene

SMALLEST = (72, 20)
_MARKERS: tuple["Marker", ...] = ("braille", "block", "ascii")
_FIRST_TITLES = ("ICU", "δ contacts", "θ tests", "R_NGM")
_COMPILING = "Compiling the kernels"
_SPINNER = "|/-\\"
_BEAT_SECONDS = 0.125
_BEATS_PER_WEEK = 2  # in play; any faster, and most keys would wait for a frame
_LOADING_SECONDS = 6.0  # kernels that take longer are not in the cache yet
_QUIET_SECONDS = 0.2  # work that ends sooner is not announced, so the status does not flicker
_SECONDS_BETWEEN_DRAWINGS = 0.08  # of results that come faster, the keyboard gets the time


class Dashboard(Screen[None]):
    AUTO_FOCUS = ""
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (34, "-tall")]  # noqa: RUF012

    def __init__(self, workspace: Workspace, marker: "Marker") -> None:
        super().__init__()
        self.workspace, self.marker = workspace, marker
        self.view = "plan"
        self.zoom: int | None = None
        self.selected: int | None = None  # a past week; None follows the run
        self._beats = count()
        self._drawn: tuple[object, ...] = ()
        self._next_drawing = self._held_until = self._idle_at = self._ready_at = time.monotonic()

    @cached_property
    def session(self) -> "Session":
        self.set_interval(_BEAT_SECONDS, self._beat)
        return self.workspace.session

    @property
    def inks(self) -> Inks:
        return inks_of(self.app)

    @property
    def scene(self) -> "Scene":
        from seitphr_tui.tui.charts.scene import Scene

        session, weeks = self.session, len(self.session.run.decisions)
        week = min(self.selected or weeks, weeks)
        return Scene(session.run, week, self.inks, session.pinned, session.preview)

    def compose(self) -> ComposeResult:
        with Horizontal(id="top"):
            yield Static(Text(self.workspace.scenario.name, "bold"), id="title")
            yield Static(id="tabs")
            yield Static(_COMPILING, id="status")
        with Grid(id="charts"):
            for number, title in enumerate(_FIRST_TITLES, start=1):
                chart = Picture(f"chart-{number}", "chart")
                chart.border_title = f"{number} {title}"
                yield chart
        with Vertical(id="bottom"):
            yield Static(id="headline")
            yield Static(id="verdict")
            with Horizontal(id="panels"):
                with VerticalScroll(id="why", can_focus=False):
                    yield Static(id="notes")
                yield WeekTable()
                yield Picture("matrix")
        yield Static(id="keys")
        yield Static(id="too-small")

    def on_mount(self) -> None:
        self.query_one("#matrix").border_title = "Contacts kept"
        self.query_one(WeekTable).border_title = "Decisions"
        for label in self.query(Static):
            label.auto_links = False
        self.app.theme_changed_signal.subscribe(self, lambda _: self.redraw())
        self._show_keys(keys.hints(self.app.size.width, False, None, False))
        self.call_after_refresh(self.redraw)

    def on_resize(self) -> None:
        (width, height), notice = self.app.size, self.query_one("#too-small", Static)
        notice.display = width < SMALLEST[0] or height < SMALLEST[1]
        notice.update(
            f"The window is too small: {width}×{height}.\n"
            f"Make it at least {SMALLEST[0]}×{SMALLEST[1]}, or press q to quit."
        )
        if self._drawn:
            self.call_after_refresh(self.redraw)

    def hear_worker(self) -> None:
        self.session.receive()
        if not self.session.pending or time.monotonic() >= self._next_drawing:
            self._redraw_unless_held()

    def hold_drawing(self) -> None:
        """Let a dialog that is opening be painted before any week that arrives meanwhile."""
        self._held_until = time.monotonic() + _QUIET_SECONDS

    def _redraw_unless_held(self) -> None:
        if time.monotonic() >= self._held_until:
            self.redraw()

    def _beat(self) -> None:
        if next(self._beats) % _BEATS_PER_WEEK == 0:
            self.session.tick()
        if self.session.ready or self.session.broken:
            self._ready_at = time.monotonic()
        self._redraw_unless_held()

    def redraw(self) -> None:
        """Bring the screen up to date. This costs little when nothing has changed."""
        from seitphr_tui.tui.presenter import Look, charts_in, present, views_of

        if not self.app.is_running or not self.is_attached:
            return
        scene = self.scene
        if self.view not in views_of(scene):
            self.view = "plan"
        if self.zoom and self.zoom > charts_in(self.view):
            self.zoom = None
        look = Look(self.marker, self.view, self.zoom)
        if not scene.in_the_past:
            self.selected = None
        if (scene, look, self.size, self.classes) != self._drawn:
            present(self, scene, look)
            self._drawn = (scene, look, self.size, self.classes)
            self._next_drawing = time.monotonic() + _SECONDS_BETWEEN_DRAWINGS
        set_text(self.query_one("#status", Static), self._status(scene))
        escape = "back" if self.zoom or self.selected else "stop" if self._labouring else None
        self._show_keys(
            keys.hints(self.size.width, self.session.playing, escape, scene.in_the_past)
        )

    def _show_keys(self, hints: list[Hint]) -> None:
        set_text(self.query_one("#keys", Static), key_hints(hints, self.inks, self.app.size.width))

    @property
    def _labouring(self) -> bool:
        if not self.session.pending:
            self._idle_at = time.monotonic()
        return time.monotonic() - self._idle_at > _QUIET_SECONDS

    def _status(self, scene: "Scene") -> Text:
        session, inks, work = self.session, self.inks, ""
        if not session.ready and not session.broken:
            first_start = time.monotonic() - self._ready_at > _LOADING_SECONDS
            work = _COMPILING + (" (first start only)" if first_start else "")
        elif self._labouring:
            doing = {Undo: "Undoing", Edit: "Editing", Preview: "Previewing"}
            work = session.progress or doing.get(type(session.pending[0]), "Planning")
        waiting = len(session.pending) - session.ready
        if work:
            spinner = _SPINNER[int(time.monotonic() / _BEAT_SECONDS) % len(_SPINNER)]
            queue = f" (+{waiting} waiting)" if waiting > 0 else ""
            return Text(f"{spinner} {work}{queue}", inks.plan)
        if scene.in_the_past:
            return Text(f" AS OF WEEK {scene.week} ", inks.badge(inks.plan))
        weeks = f"week {scene.week} of {scene.run.scenario.control.weeks}"
        return Text.assemble(("playing · " if session.playing else "", inks.good), weeks)

    def on_picture_clicked(self, message: Picture.Clicked) -> None:
        if message.picture.id == "matrix":
            self.action_view("contacts")
        else:
            self.action_zoom(self.query(".chart").nodes.index(message.picture) + 1)

    def on_week_table_picked(self, message: WeekTable.Picked) -> None:
        self.action_select(message.week)

    def action_select(self, week: int | None) -> None:
        self.selected = week
        self.redraw()

    def action_move(self, weeks: int) -> None:
        self.action_select(max(self.scene.week + weeks, 1))

    def action_zoom(self, chart: int) -> None:
        self.zoom = None if self.zoom == chart else chart
        self.redraw()

    def action_view(self, view: str | None = None) -> None:
        from seitphr_tui.tui.presenter import views_of

        views = views_of(self.scene)
        shown = views.index(self.view) if self.view in views else -1
        self.view, self.zoom = view or views[(shown + 1) % len(views)], None
        self.redraw()

    def action_marker(self) -> None:
        self.marker = _MARKERS[(_MARKERS.index(self.marker) + 1) % len(_MARKERS)]
        self.redraw()

    def action_theme(self) -> None:
        self.app.theme = "light" if self.app.current_theme.dark else "dark"
