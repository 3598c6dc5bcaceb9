"""Who is restricted: the contact factors by pair of groups, as large as the room allows."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from rich.cells import cell_len, set_cell_size
from rich.text import Text
from textual.color import Color

from seitphr_tui.model.parameters import Array, Model
from seitphr_tui.tui.charts.snapshot import Snapshot, TitledChart, TitledText, as_steps, by_group
from seitphr_tui.tui.themes import Colours
from seitphr_tui.tui.widgets import fitted

_SHADES = " ░▒▓█"
_LONGEST_NAME = 12
_WIDEST_CELL, _TALLEST_CELL = 14, 5
_NUMBER_WIDTH = 4
_MOST_GROUPS_AT_A_GLANCE = 4


def has_matrix(snap: Snapshot) -> bool:
    """Whether groups are, or may be, restricted unequally."""
    unequal = np.ptp(factors_on_show(snap)) > 0
    return bool(unequal or snap.then.current_scenario.control.info.by_pair)


def factors_on_show(snap: Snapshot) -> Array:
    if snap.preview:
        return np.asarray(snap.preview.factors[0])
    groups = len(snap.run.scenario.population.groups)
    return snap.decision.factors if snap.decision else np.ones((groups, groups))


def _kept_by_group(snap: Snapshot, factors: ArrayLike) -> Array:
    """(weeks, G): each group's factors, weighted by how much it meets each other group."""
    model = Model.of(snap.run.scenario)
    contacts = model.beta * model.shares + 1e-12
    weekly = np.reshape(factors, (-1, model.groups, model.groups))
    return np.asarray((weekly * contacts).sum(axis=2) / contacts.sum(axis=1))


def kept_by_group_chart(snap: Snapshot) -> TitledChart:
    past = _kept_by_group(snap, [week.factors for week in snap.run.decisions])
    ahead = _kept_by_group(snap, snap.forecast.factors[snap.lived :] if snap.forecast else [])
    series = []
    for members, colour, label, tag in by_group(snap, (1 - past).sum(axis=0)):
        series += snap.planned(as_steps(ahead[:, members].mean(axis=1)), colour)
        series += snap.history(as_steps(past[:, members].mean(axis=1), colour, label, tag))
    return TitledChart("Contacts kept, by group", "By group", snap.chart(series, 1))


def matrix_panel(snap: Snapshot) -> TitledText:
    return TitledText("Contacts kept, by pair", "By pair", partial(draw_matrix, snap))


def glance_width(names: Sequence[str]) -> int:
    """The columns that `draw_glance` needs beside the table."""
    return 6 + 6 * min(len(names), _MOST_GROUPS_AT_A_GLANCE)


def draw_glance(snap: Snapshot, width: int, height: int) -> Text:
    """The matrix if its numbers fit, or else the groups that are restricted most."""
    names, colours = snap.run.scenario.population.groups, snap.colours
    if len(names) <= min(_MOST_GROUPS_AT_A_GLANCE, height - 1):
        return draw_matrix(snap, width, height)
    kept = _kept_by_group(snap, factors_on_show(snap))[0]
    text = Text("Most restricted (v: all pairs)", colours.muted)
    for group in np.argsort(kept, kind="stable")[: max(height - 1, 0)]:
        name = set_cell_size(fitted(names[group], _LONGEST_NAME), _LONGEST_NAME)
        text.append(f"\n{name} keep {kept[group]:.0%}", colours.text)
    return text


def draw_matrix(snap: Snapshot, width: int, height: int) -> Text:
    names, factors = snap.run.scenario.population.groups, factors_on_show(snap)
    groups, colours = len(names), snap.colours
    margin = min(_name_width(names), max(width - groups * 6, 6))
    across, down = min((width - margin) // groups, _WIDEST_CELL), (height - 1) // groups
    if across < _NUMBER_WIDTH or down < 1:
        return _heat_map(factors, colours, width, height)
    down = min(down, _TALLEST_CELL, max(across // 3, 1)) - 1 | 1
    indent = " " * ((width - margin - groups * across) // 2)
    heads = (fitted(_head(name, across - 1), across - 1).center(across) for name in names)
    text = Text("\n" * ((height - 1 - groups * down) // 2))
    text.append(indent + " " * margin + "".join(heads), colours.muted)
    for name, row in zip(names, factors, strict=True):
        for line in range(down):
            middle = line == down // 2
            label = fitted(name if middle else "", margin - 1)
            text.append(f"\n{indent}{' ' * (margin - 1 - cell_len(label))}{label} ", colours.muted)
            for factor in row:
                number = f"{factor:.2f}" if across > _NUMBER_WIDTH else _three_wide(factor)
                style = f"{colours.text} on {_tint(factor, colours)}"
                text.append((number if middle else "").center(across), style)
    return text


def _name_width(names: Sequence[str]) -> int:
    return min(max(map(cell_len, names)), _LONGEST_NAME) + 1


def _head(name: str, width: int) -> str:
    """`15-59` is `15` where there is no room for more."""
    return name if cell_len(name) <= width else name.partition("-")[0]


def _three_wide(factor: float) -> str:
    return "1" if factor >= 0.995 else f"{factor:.2f}"[1:]


def _tint(factor: float, colours: Colours) -> str:
    return Color.parse(colours.panel).blend(Color.parse(colours.bad), 0.55 * (1 - factor)).hex


def _heat_map(factors: Array, colours: Colours, width: int, height: int) -> Text:
    """Too many groups for numbers: the mean of each block of pairs, youngest at the top left."""
    groups = len(factors)
    rows = np.array_split(np.arange(groups), min(max(height - 1, 1), groups))
    columns = np.array_split(np.arange(groups), min(max(width, 1), groups))
    wide = min(max(width // len(columns), 1), 3)
    text = Text()
    for row in rows:
        for column in columns:
            factor = float(factors[np.ix_(row, column)].mean())
            if not colours.monochrome:
                text.append(" " * wide, f"on {_tint(factor, colours)}")
            else:
                text.append(_SHADES[round((1 - factor) * (len(_SHADES) - 1))] * wide)
        text.append("\n")
    return text.append(
        f"{factors.min():.2f} to {factors.max():.2f}; click to enlarge", colours.muted
    )
