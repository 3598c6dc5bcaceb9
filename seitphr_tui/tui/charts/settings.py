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

GLANCE_WIDTH = 26
_PERCENT_WIDTH, _LONGEST_NAME = 6, 10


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
    """The cut in each setting, with a bar; in two columns and with none if lines are few."""
    names, colours = _names(snap), snap.colours
    week = snap.preview or snap.decision or snap.first_plan
    levels = np.ones(len(names)) if week is None else _levels(week, len(names))[0]
    across = 1 if len(names) <= height else 2
    room = (width + 2) // across - 2 - _PERCENT_WIDTH
    margin = min(max(map(cell_len, names)), _LONGEST_NAME, room)
    bar = room - margin - 1 if across == 1 else 0
    entries = []
    for name, level in zip(names, levels, strict=True):
        entry = Text(set_cell_size(fitted(name, margin), margin), colours.muted)
        if math.isnan(level):
            entries.append(entry.append("?".rjust(_PERCENT_WIDTH)))
            continue
        cut = f"{1 - level:.0%}"
        entry.append((cut if cut == "0%" else f"-{cut}").rjust(_PERCENT_WIDTH), colours.text)
        if bar > 0:
            long = round((1 - level) * bar)
            entry.append(" " + "━" * long, colours.plan).append("·" * (bar - long), colours.ghost)
        entries.append(entry)
    lines = [Text("  ").join(entries[at : at + across]) for at in range(0, len(names), across)]
    return Text("\n").join(lines[:height])
