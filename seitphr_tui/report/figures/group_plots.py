"""The charts of one run by group and by setting: who is restricted, tested and vaccinated."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from seitphr_tui.model.parameters import Array
from seitphr_tui.report.figures import panels
from seitphr_tui.report.figures.style import LONGEST_LABEL, Plot, from_zero, nth_style
from seitphr_tui.report.weekly_series import group_factors, weekly
from seitphr_tui.report.wording.study_words import shortened
from seitphr_tui.runs.run import Run
from seitphr_tui.runs.summary import NOTICEABLE_CUT
from seitphr_tui.structure import DAYS_PER_WEEK


def group_plots(run: Run) -> Iterator[Plot]:
    """Only those in which the groups, or the settings, differ."""
    scenario, table = run.scenario, run.weeks_table()
    groups, settings = scenario.population.groups, list(scenario.transmission.settings or ())

    def heat(title: str, caption: str, names: Sequence[str], *drawing: Any) -> Plot:
        height = 1.3 + 0.17 * max(len(names), 3) + 0.15 * bool(scenario.start_date)
        return Plot(title, caption, partial(_heat, run, names, *drawing), height=height)

    closed = 1 - np.array([table[f"factor_{name}"] for name in settings], dtype=float).T
    if settings and (np.ptp(closed, axis=1) >= NOTICEABLE_CUT).any():
        caption = "The share of its usual contacts that each setting loses."
        yield heat("Which settings are cut", caption, settings, closed, "Oranges", "Cut")
    cuts, theta = 1 - group_factors(run), weekly(run, "theta")
    if np.ptp(cuts, axis=1).max() >= NOTICEABLE_CUT:
        caption = "The share of its usual contacts that each group gives up."
        yield heat("Who is restricted", caption, groups, cuts, "Oranges", "Cut in contacts")
    if theta.any():
        caption = "The share of each group's undetected people that gets a mass test each day (θ)."
        yield heat("Who is tested", caption, groups, theta, "Blues", "Tested a day")
    if run.summary.total_doses:
        doses = np.array([table[f"doses_{i + 1}"] for i in range(len(groups))]).T
        share = DAYS_PER_WEEK * doses / _people(run)
        caption = "The share of each group that gets a dose each week."
        yield heat("Who gets the doses", caption, groups, share, "Greens", "Dosed a week")


def coverage_plots(run: Run) -> Iterator[Plot]:
    if run.vaccinated is None or not run.vaccinated.any():
        return
    coverage = 100 * run.vaccinated / _people(run)
    lines = [nth_style(*group) for group in enumerate(run.scenario.population.groups)]

    def draw(axes: Axes) -> None:
        for shares, line in zip(coverage.T, lines, strict=True):
            panels.by_day(axes, shares, line)
        from_zero(axes, "Vaccinated, %", top=100)
        panels.week_axis(axes, run.scenario.start_date)

    yield Plot("Vaccine coverage", "The share of each group that a dose protects.", draw, lines)


def _people(run: Run) -> Array:
    return np.asarray(np.multiply(run.scenario.population.size, run.scenario.population.shares))


def _heat(
    run: Run, names: Sequence[str], values: Array, colours: str, label: str, axes: Axes
) -> None:
    weeks, rows = values.shape
    extent = (0, weeks, rows - 0.5, -0.5)
    image = axes.imshow(
        values.T, colours, aspect="auto", vmin=0, extent=extent, interpolation="none"
    )
    axes.set_yticks(range(rows), [shortened(name, LONGEST_LABEL) for name in names])
    axes.grid(False)
    panels.week_axis(axes, run.scenario.start_date)
    thickness = 0.5 / max(rows, 3)
    scale = axes.inset_axes((0.6, 1 + thickness, 0.4, thickness))
    bar = axes.figure.colorbar(image, cax=scale, location="top", format=PercentFormatter(1))
    bar.ax.locator_params(nbins=4)
    scale.text(-0.03, 0.5, label, transform=scale.transAxes, ha="right", va="center")
