"""Fills the main screen from a scene. Importing this loads NumPy and plotext."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from rich.text import Text
from textual.screen import Screen
from textual.widgets import Static

from seitphr_tui.report.terminal.chart import Marker, draw, legend
from seitphr_tui.report.wording import words
from seitphr_tui.tui import commentary
from seitphr_tui.tui.charts import belief, detail, matrix, plan
from seitphr_tui.tui.charts.scene import Figure, Scene
from seitphr_tui.tui.week_rows import WeekRows
from seitphr_tui.tui.widgets import Picture, WeekTable, set_text

_CONTACTS = "contacts"
_FIGURES: dict[str, tuple[Callable[[Scene], Figure] | None, ...]] = {
    "plan": (
        plan.icu_figure,
        plan.delta_figure,
        plan.theta_figure,
        plan.r_figure,
    ),
    "detail": (
        detail.population_figure,
        detail.infected_figure,
        detail.icu_by_group_figure,
        detail.tests_figure,
    ),
    _CONTACTS: (None, matrix.kept_by_group_figure),  # the matrix is no chart
    "belief": (
        belief.close_up_figure,
        belief.cases_figure,
        belief.transmission_figure,
        belief.severity_figure,
    ),
}
_EXPENDABLE = ("so far", "herd immunity", "95%", "true", "plan", "pinned", "cap")
_SHARE_OF_WIDTH = {1: 1.0, 2: 0.45, 4: 0.5}  # of a chart, by their number, as in the stylesheet
_BORDER_CELLS = 6  # corners and padding around a title


@dataclass(frozen=True)
class Look:
    """How the user has chosen to look at the run."""

    marker: Marker
    view: str = "plan"
    zoom: int | None = None  # the chart that fills the screen, from 1


def views_of(scene: Scene) -> list[str]:
    offered = {_CONTACTS: matrix.has_matrix(scene), "belief": belief.has_beliefs(scene.run)}
    return ["plan", "detail", *(view for view, applies in offered.items() if applies)]


def charts_in(view: str) -> int:
    return len(_FIGURES[view])


def present(screen: Screen[None], scene: Scene, look: Look) -> None:
    wide, tall = screen.has_class("-wide"), screen.has_class("-tall")
    views = views_of(scene)
    _present_charts(screen, scene, look, tall)
    set_text(screen.query_one("#title", Static), _title(scene))
    set_text(screen.query_one("#tabs", Static), _tabs(views, look.view, scene))
    width = screen.size.width - 2
    for name, text in (
        ("#headline", commentary.headline(scene, width)),
        ("#verdict", commentary.verdict(scene, not (wide and tall))),
    ):
        label = screen.query_one(name, Static)
        # Not `height: auto`, which keeps its first value when the first update comes this early.
        label.styles.height = min(len(text.wrap(screen.app.console, max(width, 1))), 2)
        set_text(label, text)
    if wide and tall:
        set_text(screen.query_one("#notes", Static), commentary.notes(scene))
        title = "Outcome" if scene.then.finished else "Why" if scene.week else "How it works"
        screen.query_one("#why").border_title = title
    rows = cache(partial(WeekRows, scene))
    screen.query_one(WeekTable).show(rows, len(scene.run.decisions), scene.week)
    small = screen.query_one("#matrix", Picture)
    small.display = _CONTACTS in views and look.view != _CONTACTS
    if small.display:
        small.styles.width = matrix.glance_width(scene.run.scenario.population.groups) + (
            4 if tall else 2
        )
        small.show(partial(matrix.draw_glance, scene))


def _present_charts(screen: Screen[None], scene: Scene, look: Look, tall: bool) -> None:
    makers = _FIGURES[look.view]
    shown = [look.zoom] if look.zoom else range(1, len(makers) + 1)
    screen.set_class(len(shown) == 1, "-one-chart")
    screen.set_class(len(shown) == 2, "-two-charts")
    room = int(screen.size.width * _SHARE_OF_WIDTH[len(shown)]) - _BORDER_CELLS
    framed = tall or len(shown) <= 2
    for number, panel in enumerate(screen.query(".chart").results(Picture), start=1):
        panel.display = number in shown
        if not panel.display:
            continue
        name, key, alarm = "Contacts kept, by pair", Text(), False
        if (make := makers[number - 1]) is None:
            panel.show(partial(matrix.draw_matrix, scene))
        else:
            figure = make(scene)
            name = figure.title if framed else figure.short_title
            key, alarm = legend(figure.chart), figure.alarm
            key.stylize_before(scene.inks.muted)
            panel.show(partial(draw, figure.chart, marker=look.marker))
        title = Text.assemble((f"{number} ", scene.inks.muted), (name, "bold"))
        if framed:
            panel.border_title, panel.border_subtitle = title, _fitted(key, room)
        else:
            panel.border_title = Text.assemble(title, "  ", _fitted(key, room - title.cell_len))
        panel.set_class(alarm, "-alarm")


def _fitted(key: Text, room: int) -> Text:
    """A legend, tightened if it must be; then the entries that say least give way."""
    if key.cell_len <= room:
        return key
    entries = [e[1:] if e.plain[0] == e.plain[1] else e for e in key.split("  ") if len(e) > 1]
    for label in _EXPENDABLE:
        if sum(entry.cell_len + 1 for entry in entries) - 1 > room:
            entries = [entry for entry in entries if not entry.plain.endswith(f" {label}")]
    return Text(" ").join(entries)


def _title(scene: Scene) -> Text:
    name, method = scene.run.scenario.name, words.method_text(scene.then)
    return Text.assemble((name, "bold"), (f" · {method}", scene.inks.muted))


def _tabs(views: list[str], current: str, scene: Scene) -> Text:
    inks = scene.inks
    return Text("  ").join(
        Text.assemble((view, f"bold underline {inks.past}" if view == current else inks.muted)).on(
            click=f"screen.view('{view}')"
        )
        for view in views
    )
