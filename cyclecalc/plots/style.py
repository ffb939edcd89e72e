"""The look that all pictures share, and writing them out."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ParamSpec

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from cyclecalc.core.errors import printable
from cyclecalc.core.units import Unit
from cyclecalc.models.measures import Measure

Arguments = ParamSpec("Arguments")

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PINK, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
PURPLE, BROWN = "#5E3C99", "#8C510A"
INK, GREY, FAINT = "#222222", "#6B6B6B", "#C9C9C9"
SERIES = (BLUE, RED, GREEN, ORANGE, PINK, SKY, INK)

_SETTINGS: dict[Any, Any] = {
    "font.size": 10,
    "text.parse_math": False,  # a $ in a file's name is text
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "cyclecalc",
}
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_HEAD = 0.75  # inches


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class _NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been used."""
        with house_style():
            return encode(self, "png", dpi=100)


def picture(
    format: str,
    draw: Callable[Arguments, Figure],
    *arguments: Arguments.args,
    **named: Arguments.kwargs,
) -> bytes:
    """The file of the figure that `draw` makes."""
    with house_style():
        return encode(draw(*arguments, **named), format)


def finished(
    draw: Callable[Arguments, Figure], *arguments: Arguments.args, **named: Arguments.kwargs
) -> Figure:
    """A figure that keeps its look outside the house style. Ticks are made only when drawn."""
    with house_style():
        figure = draw(*arguments, **named)
        figure.draw_without_rendering()
    return figure


def new_figure(width: float, height: float, title: str, subtitle: str) -> Figure:
    """`height` leaves out the titles."""
    whole = height + _HEAD
    figure = _NotebookFigure((width, whole), layout="constrained")
    FigureCanvasAgg(figure)
    engine: Any = figure.get_layout_engine()
    engine.set(rect=(0, 0, 1, height / whole), w_pad=0.12, h_pad=0.08)

    def fitted(text: str, per_inch: float) -> str:
        room = int(width * per_inch)
        return text if len(text) <= room else "..." + text[3 - room :]

    left = 0.15 / width
    figure.text(
        left,
        1 - 0.34 / whole,
        textwrap.shorten(printable(title), int(width * 8), placeholder="..."),
        size=14,
        weight="bold",
    )
    figure.text(left, 1 - 0.58 / whole, fitted(printable(subtitle), 14), size=9, color=GREY)
    return figure


def encode(figure: Figure, format: str, dpi: int = 150) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=format, dpi=dpi, metadata=_UNDATED.get(format))
    return stream.getvalue()


def with_unit(name: str, unit: Unit) -> str:
    return f"{name}, {unit.label}" if unit.label else name


def axis_label(measure: Measure) -> str:
    words = f"{measure.station} {measure.column.stem}".strip().replace("_", " ")
    name = measure.column.label or {"sfc": "SFC", "tsfc": "TSFC"}.get(words, words.capitalize())
    return with_unit(name, measure.column.quantity.unit(measure.system))


def logarithmic_x(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
