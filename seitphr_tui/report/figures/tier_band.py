"""A run's tiers as a band along its weeks. Height and name tell each tier without its colour."""

from collections.abc import Iterator

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from seitphr_tui.model.parameters import Model
from seitphr_tui.model.tiers import Ladder
from seitphr_tui.report.figures import panels
from seitphr_tui.report.figures.style import INK, Plot
from seitphr_tui.report.wording.study_words import shortened
from seitphr_tui.report.wording.tiers import stretches
from seitphr_tui.runs.run import Run
from seitphr_tui.scenario.ladder import tiers_of

_SHADES = (0.08, 0.6)  # of the colour map, light enough for dark text
_BAND_CHARACTERS = 105  # that fit along the whole band
_UPRIGHT_CHARACTERS = 16  # that fit from its bottom to its top


def tier_colours(run: Run) -> dict[str, str]:
    """Each tier of the scenario, from the mildest to the strictest."""
    model = Model.of(run.scenario)
    ladder = Ladder.of(model, tiers_of(run.scenario), run.scenario.control)
    order = np.argsort(-model.mean_factor(ladder.factors), kind="stable")
    shades = colormaps["YlOrRd"](np.linspace(*_SHADES, len(order)))
    return {ladder.names[tier]: to_hex(shade) for tier, shade in zip(order, shades, strict=True)}


def tier_plots(run: Run) -> Iterator[Plot]:
    held = [(s.tier, s) for s in stretches([week.tier for week in run.decisions]) if s.tier]
    if not held:
        return
    colours, weeks = tier_colours(run), len(run.decisions)
    levels = {name: level for level, name in enumerate(colours, start=1)}

    def draw(axes: Axes) -> None:
        for name, stretch in held:
            middle = stretch.first_week - 1 + stretch.weeks / 2
            axes.bar(middle, levels[name], stretch.weeks, color=colours[name], ec=INK, lw=0.5)
            room = _BAND_CHARACTERS * stretch.weeks / weeks
            if room >= 1.7:
                upright = room < min(len(name) + 1, _UPRIGHT_CHARACTERS)
                text = shortened(name, _UPRIGHT_CHARACTERS if upright else int(room))
                at = middle, 0.03 * len(levels)
                axes.text(*at, text, rotation=90 * upright, ha="center", va="bottom", size=8)
        axes.set_ylim(0, 1.02 * len(levels))
        axes.set_yticks(list(levels.values())[:: 1 + len(levels) // 8])
        axes.set_ylabel("Tier")
        axes.grid(False, axis="x")
        panels.week_axis(axes, run.scenario.start_date)

    key = "; ".join(f"{level} {shortened(name, 40)}" for name, level in levels.items())
    yield Plot("Tiers", f"Higher is stricter: {key}.", draw, height=2.1)
