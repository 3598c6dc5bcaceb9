"""A chart as an SVG image inside the page."""

import base64

from matplotlib.figure import Figure

from seitphr_tui.report.figures.style import WIDTH, Plot, render

_PLOT_LEFT, _PLOT_RIGHT = 0.11, 0.955  # the same in every chart, so that their weeks line up


def data_url(plot: Plot) -> str:
    def whole(figure: Figure) -> None:
        axes = figure.subplots()
        plot.draw(axes)
        figure.draw_without_rendering()
        box = axes.get_position()
        figure.set_layout_engine("none")
        axes.set_position((_PLOT_LEFT, box.y0, _PLOT_RIGHT - _PLOT_LEFT, box.height))

    svg = render(whole, (WIDTH, plot.height), "svg")
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
