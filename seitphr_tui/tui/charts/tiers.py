"""Tiers by name, as bands along the weeks.

Colour only repeats what a band's row or its label says, so all of it can be read without.
"""

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
from rich.cells import cell_len
from rich.text import Text
from textual.color import Color

from seitphr_tui.model.parameters import Model
from seitphr_tui.model.tiers import Ladder
from seitphr_tui.report.terminal.axes import tick_line
from seitphr_tui.report.wording.tiers import Stretch, stretches
from seitphr_tui.scenario.ladder import tiers_of
from seitphr_tui.tui.charts.snapshot import NOT_ADVICE, Snapshot, TitledText
from seitphr_tui.tui.widgets import fitted

_Phase = Literal["so far", "plan", "end"]
_MOST_LINES_APART = 4
_GLYPHS: dict[_Phase, str] = {"end": "░", "plan": "▒", "so far": "█"}


class TierLook(NamedTuple):
    number: int  # from 1, the mildest
    colour: str
    contacts: str  # what it keeps of them, in words


def has_tiers(snap: Snapshot) -> bool:
    week = snap.preview or snap.decision
    return snap.then.current_scenario.control.info.in_tiers or bool(week and week.tier)


@lru_cache(maxsize=2)
def looks(snap: Snapshot) -> dict[str, TierLook]:
    """The ladder from its mildest tier to its strictest."""
    scenario, colours = snap.run.scenario, snap.colours
    model = Model.of(scenario)
    ladder = Ladder.of(model, tiers_of(scenario), scenario.control)
    kept = model.mean_factor(ladder.factors)
    mild, middle, strict = map(Color.parse, (colours.good, colours.plan, colours.bad))
    found = {}
    for rank, tier in enumerate(np.argsort(-kept, kind="stable")):
        share = 2 * rank / max(len(kept) - 1, 1)
        colour = mild.blend(middle, share) if share < 1 else middle.blend(strict, share - 1)
        contacts = f"{kept[tier]:4.0%}"
        if np.ptp(ladder.levels[tier]) > 0:
            levels = zip(model.settings, ladder.levels[tier], strict=True)
            contacts += f" ({', '.join(f'{n} {level:.0%}' for n, level in levels if level < 1)})"
        ink = colours.text if colours.monochrome else colour.hex
        found[ladder.names[tier]] = TierLook(rank + 1, ink, contacts)
    return found


def phases(snap: Snapshot) -> dict[_Phase, list[Stretch]]:
    """The stretches that were lived, those planned, and those at the horizon's end."""
    plan = snap.forecast
    ahead = list(plan.tier or ())[snap.lived :] if plan else []
    advice = max(plan.advice_weeks - snap.lived, 0) if plan else 0
    return {
        "end": stretches(ahead[advice:], snap.week + advice + 1),
        "plan": stretches(ahead[:advice], snap.week + 1),
        "so far": stretches([week.tier for week in snap.then.decisions]),
    }


def tiers_panel(snap: Snapshot) -> TitledText:
    labels = {"so far": "so far", "plan": "preview" if snap.preview else "plan", "end": NOT_ADVICE}
    key = Text("  ").join(
        Text(f"{2 * _GLYPHS[phase]} {labels[phase]}")
        for phase, found in reversed(phases(snap).items())
        if found and found[0].first_week <= snap.x_range[1]
    )
    return TitledText("Tiers", "Tiers", partial(draw_bands, snap), key)


def draw_bands(snap: Snapshot, width: int, height: int) -> Text:
    """A row for each tier, the mildest on top, filled in the weeks when it is in force."""
    ladder, colours, by_phase = looks(snap), snap.colours, phases(snap)
    margin = min(max(*map(cell_len, ladder), len("12 others")), width // 3)
    columns = width - margin - 1
    if height < 2 or columns < 2:
        return Text()
    rows = _rows(snap, [one for found in by_phase.values() for one in found], height - 1)
    now, lines = min(_column(snap, snap.week, columns), columns - 1), []
    for names in rows:
        cells = [("┊" if column == now else " ", colours.muted) for column in range(columns)]
        for phase, found in by_phase.items():
            for stretch in (one for one in found if one.tier in names):
                colour = colours.ghost if phase == "end" else ladder[str(stretch.tier)].colour
                for column in _columns(snap, stretch, columns):
                    cells[column] = (_GLYPHS[phase], colour)
        label = fitted(names[0] if len(names) == 1 else f"{len(names)} others", margin)
        current = snap.decision is not None and snap.decision.tier in names
        name = (" " * (margin - cell_len(label)) + label, "bold" if current else colours.muted)
        lines.append(Text.assemble(name, ("┤", colours.muted), *_merged(cells)))
    gap = Text(" " * margin + "│" + " " * now + "┊", colours.muted)
    step = min((height - 2) // max(len(rows) - 1, 1), _MOST_LINES_APART)
    lowest = (height - 2 - step * (len(rows) - 1)) // 2
    placed = {lowest + step * number: line for number, line in enumerate(reversed(lines))}
    spaced = [placed.get(above_axis, gap) for above_axis in reversed(range(height - 1))]
    return Text("\n").join([*spaced, _axis(snap, margin + 1, columns)])


def _rows(snap: Snapshot, found: Sequence[Stretch], most: int) -> list[list[str]]:
    """If the rows are too few, unused tiers go first; then those furthest from now share one."""
    names = list(looks(snap))
    if len(names) <= most:
        return [[name] for name in names]
    nearest = sorted(found, key=lambda s: max(s.first_week - snap.week, snap.week - s.last_week))
    used = list(dict.fromkeys(stretch.tier for stretch in nearest if stretch.tier))
    named = list(dict.fromkeys([*used, *names]))[: most - (len(used) > most)]
    rest = [name for name in used if name not in named]
    return [[name] for name in names if name in named] + ([rest] if rest else [])


def draw_band(snap: Snapshot, width: int) -> Text:
    """One band over its axis. Each stretch bears its tier's number and, if it fits, its name."""
    ladder, colours, by_phase = looks(snap), snap.colours, phases(snap)
    cells, labels = [(" ", "")] * width, ""
    for phase in ("plan", "so far"):
        for stretch in (one for one in by_phase[phase] if one.tier):
            for column in _columns(snap, stretch, width):
                cells[column] = (_GLYPHS[phase], ladder[str(stretch.tier)].colour)
    weeks = [one.tier for one in (*by_phase["so far"], *by_phase["plan"]) for _ in range(one.weeks)]
    for stretch in stretches(weeks):
        span = _columns(snap, stretch, width)
        if stretch.tier and (gap := span.start - cell_len(labels)) >= 0:
            number = ladder[stretch.tier].number
            options = (f"▏{number} {stretch.tier}", f"▏{number}", "")
            labels += " " * gap + next(text for text in options if cell_len(text) <= len(span))
    band = Text.assemble(*_merged(cells))
    return Text("\n").join([Text(labels, colours.text), band, _axis(snap, 0, width)])


def _column(snap: Snapshot, week: float, columns: int) -> int:
    low, high = snap.x_range
    return round((week - low) / (high - low) * columns)


def _columns(snap: Snapshot, stretch: Stretch, columns: int) -> range:
    """At least one, however short the stretch, unless it lies past the axis."""
    if stretch.first_week > snap.x_range[1]:
        return range(0)
    start = min(_column(snap, stretch.first_week - 1, columns), columns - 1)
    return range(start, min(max(_column(snap, stretch.last_week, columns), start + 1), columns))


def _merged(cells: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
    return [(glyph * len(list(run)), style) for (glyph, style), run in groupby(cells)]


def _axis(snap: Snapshot, margin: int, columns: int) -> Text:
    low, high = snap.x_range
    ticks = [tick for tick in snap.ticks(snap.x_range, columns) if low <= tick[0] <= high]
    placed = [(margin + _column(snap, week, columns), label) for week, label in sorted(ticks)]
    if not snap.run.scenario.start_date:
        placed.insert(0, (0, "week"))
    return Text(tick_line(placed, margin + columns), snap.colours.muted)
