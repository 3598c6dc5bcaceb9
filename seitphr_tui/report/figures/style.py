"""Matplotlib, set up once for the report and for the paper's figures."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

# Okabe and Ito's colours, which stay apart for the colour-blind; the dashes do so in grey print.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#7a5195", "#6b6b00")
_DASHES: tuple[tuple[float, ...], ...] = ((), (4, 1.5), (1, 1), (5, 1.5, 1, 1.5))
INK, LIMIT = "#1f2933", "#c0262d"
WIDTH, HEIGHT = 8.6, 2.5  # of a chart, in inches
LONGEST_LABEL = 10
_DOTS_PER_INCH = 110
_SVG_FIELDS = ("Creator", "Date", "Format", "Type")
_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # a user's $ is a dollar
    "svg.fonttype": "none",  # so the browser's fonts draw any script
    "svg.hashsalt": "seitphr-tui",  # the same runs give the same bytes
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#7b8794",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.xmargin": 0,
    "grid.color": "#e8ebee",
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.6,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), INK),
}


@dataclass(frozen=True)
class LineStyle:
    colour: str
    dashes: tuple[float, ...] = ()
    label: str = ""

    @property
    def line(self) -> dict[str, Any]:
        """Keywords for a Matplotlib line."""
        style = (0, self.dashes) if self.dashes else "solid"
        return {"color": self.colour, "linestyle": style, "label": self.label}


@dataclass(frozen=True)
class Plot:
    title: str
    caption: str
    draw: Callable[[Axes], None]
    legend: Sequence[LineStyle] = ()  # kept apart, since in HTML a name of any length can wrap
    height: float = HEIGHT


def nth_style(number: int, label: str = "") -> LineStyle:
    """The first 28 are all different."""
    return LineStyle(_COLOURS[number % len(_COLOURS)], _DASHES[number % len(_DASHES)], label)


def limit_style(label: str = "") -> LineStyle:
    return LineStyle(LIMIT, (4, 3), label)


@contextmanager
def own_style() -> Iterator[None]:
    """Our settings, whatever the user's own Matplotlib settings are."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def render(
    draw: Callable[[Figure], None], size: tuple[float, float], kind: Literal["png", "svg"]
) -> bytes:
    """Draw on a figure of `size` inches."""
    buffer = io.BytesIO()
    with own_style():
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        unsigned = {"Software": None} if kind == "png" else dict.fromkeys(_SVG_FIELDS)
        figure.savefig(buffer, format=kind, dpi=_DOTS_PER_INCH, metadata=unsigned)
    return buffer.getvalue()


def _short(value: float, _position: object = None) -> str:
    for size, suffix in ((1e9, " bn"), (1e6, " M")):
        if abs(value) >= size:
            return f"{value / size:,.6g}{suffix}"
    return f"{value:,.6g}"


def from_zero(axes: Axes, label: str, top: float | None = None) -> None:
    """Finish a y axis that starts at zero. Call it after drawing."""
    highest = axes.dataLim.y1 if top is None else top
    axes.set_ylim(0, 1.06 * highest if highest > 0 else 1)
    axes.set_ylabel(label)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(_short))


def plain_x(axes: Axes) -> None:
    axes.xaxis.set_major_formatter(FuncFormatter(_short))
