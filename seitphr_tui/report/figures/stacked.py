"""A run's or a study's charts, one above the other, as a Matplotlib figure for Python users."""

import io
import textwrap
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from seitphr_tui.errors import InputError
from seitphr_tui.report.figures.group_plots import coverage_plots
from seitphr_tui.report.figures.plots import run_plots
from seitphr_tui.report.figures.study_plots import study_plots
from seitphr_tui.report.figures.style import WIDTH, Plot, nth_style, own_style
from seitphr_tui.report.figures.tier_band import tier_plots
from seitphr_tui.runs.run import Run
from seitphr_tui.studies.study import Study

_CAPTION_WIDTH = 115  # characters


class NotebookFigure(Figure):
    """Shows itself in a notebook. It is not pyplot's, so it opens no window and is not kept."""

    def _repr_png_(self) -> bytes:
        with own_style():
            self.savefig(buffer := io.BytesIO(), format="png")
        return buffer.getvalue()


def run_figure(run: Run) -> Figure:
    if not run.decisions:
        raise InputError("The run has no week yet, so there is nothing to plot. Step it first.")
    plots = [*run_plots([(run, nth_style(0))]), *coverage_plots(run), *tier_plots(run)]
    return _stacked(run.scenario.name, plots)


def study_figure(study: Study) -> Figure:
    if not study.summaries:
        raise InputError("No run of the study has finished. Its table() has their errors.")
    return _stacked(study.scenario.name, study_plots(study))


def _stacked(title: str, plots: Sequence[Plot]) -> Figure:
    with own_style():
        heights = [plot.height for plot in plots]
        figure = NotebookFigure(figsize=(WIDTH, max(sum(heights), 4)), layout="constrained")
        figure.suptitle(title, fontweight="bold")
        rows = figure.subplots(len(plots), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        for axes, plot in zip(rows, plots, strict=True):
            caption = textwrap.wrap(plot.caption, _CAPTION_WIDTH)
            axes.set_title(plot.title, pad=7 + 10 * len(caption))
            axes.annotate(
                "\n".join(caption),
                (0, 1),
                (0, 3),
                "axes fraction",
                "offset points",
                size=8,
                va="bottom",
            )
            plot.draw(axes)
            if plot.legend:
                # Labels are given apart, or Matplotlib would drop those that start with "_".
                lines = [Line2D([], [], **style.line) for style in plot.legend]
                axes.legend(lines, [style.label for style in plot.legend])
            axes.label_outer()
    return figure
