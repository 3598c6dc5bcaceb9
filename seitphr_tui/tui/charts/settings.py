"""Which settings are cut: home, school, work and the like."""

import math
from itertools import cycle

import numpy as np
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from seitphr_tui.control.forecast import Forecast
from seitphr_tui.model.parameters import Array
from seitphr_tui.runs.decision import Decision
from seitphr_tui.tui.charts.snapshot import Snapshot, TitledChart, as_steps
from seitphr_tui.tui.widgets import fitted

GLANCE_WIDTH = 25
_PERCENT_WIDTH, _LONGEST_NAME = 5, 10


def has_settings(snap: Snapshot) -> bool:
    """Whether contacts are, or may be, cut setting by setting."""
    scenario, week = snap.then.current_scenario, snap.preview or snap.decision
    recorded = week is not None and week.settings is not None
    return bool(scenario.transmission.settings) and (recorded or scenario.control.info.by_setting)


def _names(snap: Snapshot) -> list[str]:
    return list(snap.run.scenario.transmission.settings or ())


def _levels(record: Decision | Forecast, count: int) -> Array:
    """(weeks, settings). One δ holds for every setting; factors by pair say nothing of them."""
    if record.settings is not None:
        return np.atleast_2d(record.settings)
    delta = np.where(np.ptp(record.factors, axis=(-2, -1)) > 0, np.nan, record.delta)
    return np.asarray(np.reshape(delta, (-1, 1)) * np.ones(count))


def settings_chart(snap: Snapshot) -> TitledChart:
    names, colours, series = _names(snap), snap.colours, []
    weeks = [_levels(week, len(names)) for week in snap.run.decisions]
    past = np.concatenate([np.empty((0, len(names))), *weeks])
    ahead = _levels(snap.forecast, len(names))[snap.lived :] if snap.forecast else past[:0]
    for place, (name, colour) in enumerate(zip(names, cycle(colours.groups), strict=False)):
        tag = colours.tag(chr(ord("a") + place))
        series += snap.planned(as_steps(ahead[:, place]), colour)
        series += snap.history(as_steps(past[:, place], colour, name, tag))
    return TitledChart("Contacts kept, by setting", "By setting", snap.chart(series, 1))


def draw_glance(snap: Snapshot, width: int, height: int) -> Text:
    """A bar for each setting; in two columns and with no bars if the lines are too few."""
    names, colours = _names(snap), snap.colours
    week = snap.preview or snap.decision or snap.first_plan
    levels = np.ones(len(names)) if week is None else _levels(week, len(names))[0]
    across = 1 if len(names) <= height else 2
    room = (width + 1) // across - 1 - _PERCENT_WIDTH
    margin = min(max(map(cell_len, names)), _LONGEST_NAME, room)
    bar = room - margin - 1 if across == 1 else 0
    entries = []
    for name, level in zip(names, levels, strict=True):
        entry = Text(set_cell_size(fitted(name, margin), margin), colours.muted)
        if math.isnan(level):
            entries.append(entry.append("?".rjust(_PERCENT_WIDTH)))
            continue
        entry.append(f"{level:.0%}".rjust(_PERCENT_WIDTH), colours.text)
        if bar > 0:
            kept = round(level * bar)
            entry.append(" " + "━" * kept, colours.past).append("·" * (bar - kept), colours.ghost)
        entries.append(entry)
    lines = [Text(" ").join(entries[at : at + across]) for at in range(0, len(names), across)]
    return Text("\n").join(lines[:height])
