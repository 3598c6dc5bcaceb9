"""The charts of runs and of studies, for the report and for `plot()` alike."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from seitphr_tui.model.parameters import Array
from seitphr_tui.report.figures import panels
from seitphr_tui.report.figures.style import (
    INK,
    LIMIT,
    LineStyle,
    from_zero,
    limit_style,
    nth_style,
    plain_x,
)
from seitphr_tui.report.sweep_lines import SweepLines, sweep_lines
from seitphr_tui.report.weekly_series import group_factors, weekly
from seitphr_tui.report.wording.study_words import shortened
from seitphr_tui.runs.run import Run
from seitphr_tui.runs.summary import NOTICEABLE_CUT
from seitphr_tui.structure import DAYS_PER_WEEK
from seitphr_tui.studies.statistics import Statistics
from seitphr_tui.studies.study import Study

WIDTH, _HEIGHT = 8.6, 2.5  # inches
_OBSERVED_WEEKS = 12
_LONGEST_LABEL = 10
_MOST_NAMES = 9  # of that length, along the x axis


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    draw: Callable[[Axes], None]
    legend: Sequence[LineStyle] = ()  # kept apart, since in HTML a name of any length can wrap
    height: float = _HEIGHT


def run_plots(drawn: panels.StyledRuns) -> Iterator[Plot]:
    """All the runs on shared charts."""
    runs = [run for run, _ in drawn]
    starts = {run.scenario.start_date for run in runs}
    start = starts.pop() if len(starts) == 1 else None
    observed = [_observed(run) for run in runs]
    span = (min(weeks.min(initial=0) for weeks, _ in observed), max(r.summary.weeks for r in runs))
    legend = [line for _, line in drawn] if len(runs) > 1 else []

    def plot(title: str, caption: str, draw: Callable[..., None]) -> Plot:
        def whole(axes: Axes) -> None:
            draw(axes, drawn)
            axes.set_xlim(span)
            panels.week_axis(axes, start)

        return Plot(title, caption, whole, legend)

    def icu(axes: Axes, _: panels.StyledRuns) -> None:
        for (weeks, beds), (_run, line) in zip(observed, drawn, strict=True):
            axes.plot(weeks, beds, ".", color=line.colour, markersize=3)
        panels.icu(axes, drawn)

    seen = " Dots are observed occupancy." if any(weeks.size for weeks, _ in observed) else ""
    yield plot("Intensive care", f"Beds in use each day. {_cap_text(drawn, 'icu_cap')}{seen}", icu)
    marks = " Dots mark weeks set by hand." * any(_by_hand(run).size for run in runs)
    marks += " Triangles mark edits to the assumptions." * any(_edits(run) for run in runs)
    yield plot("Contacts", f"1 is life as usual; 0.4 is a cut of 60%.{marks}", _contacts)
    tests = f"Mass tests and those of symptomatic cases together. {_cap_text(drawn, 'test_cap')}"
    yield plot("Tests", tests, panels.tests)
    yield plot(
        "Spread if every measure were lifted",
        "The people that one case would infect. Below the red line at 1, herd immunity is reached.",
        panels.reproduction,
    )


def _cap_text(drawn: panels.StyledRuns, name: str) -> str:
    cap = panels.shared_cap(drawn, name)
    if cap is None:
        return "Thin lines are each run's cap."
    return "There is no cap." if np.isnan(cap).all() else "The red line is the cap."


def _observed(run: Run) -> tuple[Array, Array]:
    """The observations from shortly before the run on: their weeks, and their beds."""
    start, observed = run.scenario.start_date, run.scenario.observed
    weeks = np.array([(day - start).days / DAYS_PER_WEEK for day in observed.dates if start])
    recent = weeks >= -_OBSERVED_WEEKS
    return weeks[recent], np.array(observed.icu)[recent]


def _by_hand(run: Run) -> Array:
    manual = (week.week for week in run.decisions if week.status == "manual")
    return np.array(list(manual) if run.kind == "mpc" else [], dtype=int)


def _edits(run: Run) -> list[int]:
    return [change.week for change in run.changes if change.week <= len(run.decisions)]


def _contacts(axes: Axes, drawn: panels.StyledRuns) -> None:
    panels.contacts(axes, drawn)
    for run, line in drawn:
        manual, edits = _by_hand(run), np.array(_edits(run))
        delta = weekly(run, "delta")[manual.astype(int) - 1]
        axes.plot(manual - 0.5, delta, "o", color=line.colour, markersize=4)
        axes.plot(edits - 1, 0 * edits + 0.04, "^", color=line.colour, markersize=7)


def group_plots(run: Run) -> Iterator[Plot]:
    """Who is restricted and who is tested, where that differs from group to group."""
    cuts, theta = 1 - group_factors(run), weekly(run, "theta")
    rows = max(len(run.scenario.population.groups), 3)
    height = 1.3 + 0.17 * rows + 0.15 * bool(run.scenario.start_date)
    if np.ptp(cuts, axis=1).max() >= NOTICEABLE_CUT:
        draw = partial(_heat, run, cuts, "Oranges", "Cut in contacts")
        caption = "The share of its usual contacts that each group gives up."
        yield Plot("Who is restricted", caption, draw, height=height)
    if theta.any():
        draw = partial(_heat, run, theta, "Blues", "Tested a day")
        caption = "The share of each group's undetected people that gets a mass test each day (θ)."
        yield Plot("Who is tested", caption, draw, height=height)


def _heat(run: Run, values: Array, colours: str, label: str, axes: Axes) -> None:
    weeks, groups = values.shape
    extent = (0, weeks, groups - 0.5, -0.5)
    image = axes.imshow(
        values.T, colours, aspect="auto", vmin=0, extent=extent, interpolation="none"
    )
    names = run.scenario.population.groups
    axes.set_yticks(range(groups), [shortened(name, _LONGEST_LABEL) for name in names])
    axes.grid(False)
    panels.week_axis(axes, run.scenario.start_date)
    thickness = 0.5 / max(groups, 3)
    scale = axes.inset_axes((0.6, 1 + thickness, 0.4, thickness))
    bar = axes.figure.colorbar(image, cax=scale, location="top", format=PercentFormatter(1))
    bar.ax.locator_params(nbins=4)
    scale.text(-0.03, 0.5, label, transform=scale.transAxes, ha="right", va="center")


def study_plots(study: Study) -> Iterator[Plot]:
    statistics = Statistics.of(study)
    return _ensemble_plots(study, statistics) if statistics else _sweep_plots(study)


def _ensemble_plots(study: Study, statistics: Statistics) -> Iterator[Plot]:
    icu, start = statistics.icu_fan, study.scenario.start_date
    bands = "The line is the median; the dark band holds half of the runs, the light one 90%."

    def icu_fan(axes: Axes) -> None:
        panels.by_week(axes, icu.highest, LineStyle(INK), linewidth=0.6)
        panels.by_week(axes, icu.cap, limit_style(), linewidth=1, zorder=3)
        _fan(icu.bands, f"Peak ICU, {icu.unit}", start, axes)

    caption = f"{bands} The thin line is each week's highest run, and the red line the cap."
    yield Plot("Intensive care", caption, icu_fan, height=1.15 * _HEIGHT)
    yield Plot("Contacts", bands, partial(_fan, statistics.delta, "Contact factor δ", start))


def _fan(bands: Array, label: str, start: date | None, axes: Axes) -> None:
    least, lower, _, upper, most = np.column_stack([bands, bands[:, -1]])
    edges, line = np.arange(len(least)), nth_style(0)
    for low, high, shade in ((least, most, 0.16), (lower, upper, 0.3)):
        axes.fill_between(
            edges, low, high, step="post", color=line.colour, alpha=shade, linewidth=0
        )
    panels.by_week(axes, bands[len(bands) // 2], line)
    from_zero(axes, label)
    panels.week_axis(axes, start)


def _sweep_plots(study: Study) -> Iterator[Plot]:
    plot = sweep_lines(study)
    caption = "Each point is a run."
    if any(line.broken for line in plot.lines):
        caption += " A red cross marks one that broke a cap."
    legend = [nth_style(number, line.label) for number, line in enumerate(plot.lines) if line.label]
    yield Plot(plot.title, caption, partial(_sweep, plot), legend)


def _sweep(plot: SweepLines, axes: Axes) -> None:
    for number, line in enumerate(plot.lines):
        width = 1.6 if plot.ticks is None else 0
        axes.plot(*np.transpose(line.points), "o", linewidth=width, ms=4, **nth_style(number).line)
        if line.broken:
            axes.plot(*np.transpose(line.broken), "x", color=LIMIT, markersize=10)
    plain_x(axes)
    if plot.ticks is not None:
        named = plot.ticks[:: 1 + len(plot.ticks) // _MOST_NAMES]
        longest = _LONGEST_LABEL * _MOST_NAMES // len(named)
        axes.set_xticks([x for x, _ in named], [shortened(name, longest) for _, name in named])
        axes.set_xlim(-0.5, len(plot.ticks) - 0.5)
    axes.margins(x=0.04)
    axes.set_xlabel(plot.key)
    from_zero(axes, plot.figure)
