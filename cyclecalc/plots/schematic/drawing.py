"""Paints a schematic."""

import math
import re

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from cyclecalc.core.units import System
from cyclecalc.engine.solved import SolvedEngine
from cyclecalc.plots import style
from cyclecalc.plots.schematic.captions import Captions
from cyclecalc.plots.schematic.marks import CELL, Box, Mark, Outline, Stroke, Words
from cyclecalc.plots.schematic.parts import Parts
from cyclecalc.plots.schematic.sheet import Run, Sheet, compose
from cyclecalc.plots.schematic.symbols import SHAFT

_NARROWEST = 75  # leaves room for the titles
_BORDER = 1.5
_BREAK = 0.45  # on either side of a line, in the one that it crosses


def schematic(engine: SolvedEngine, system: System, title: str, subtitle: str) -> Figure:
    """Of the engine's first point."""
    engine = engine.single()
    captions = Captions(engine, system)
    sheet = compose(Parts(engine), captions)
    span = Box.union(mark.box() for mark in sheet.marks()).grown(_BORDER, _BORDER)
    page = span.grown(max(_NARROWEST - span.width, 0) / 2, 0)
    key = _wrapped(sheet.key, page.width - 2 * _BORDER)
    key = key._replace(x=page.left + _BORDER, y=page.bottom - 0.8)
    page = page._replace(bottom=key.box().bottom - 1)
    width, height = CELL * page.width, CELL * page.height
    figure = style.new_figure(width, height, title, subtitle)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, height / figure.get_figheight()))
    axes.set(xlim=(page.left, page.right), ylim=(page.bottom, page.top))
    axes.axis("off")
    _paint_sheet(axes, sheet)
    _paint(axes, key)
    return figure


def _wrapped(sentences: list[str], width: float) -> Words:
    lines = [""]
    for phrase in (
        phrase for sentence in sentences for phrase in re.split("(?<=, )", sentence + "  ")
    ):
        if lines[-1] and Words(lines[-1] + phrase).width > width:
            lines.append("")
        lines[-1] += phrase
    return Words("\n".join(map(str.rstrip, lines)), across=1, up=-1, colour=style.GREY)


def _paint_sheet(axes: Axes, sheet: Sheet) -> None:
    """Marks are painted in the order in which they are added."""
    for run in sheet.runs:
        _paint_run(axes, run)
    for symbol in sheet.symbols.values():
        for mark in symbol.marks:
            _paint(axes, mark)
    for label in sheet.labels:
        _paint(axes, label)


def _paint_run(axes: Axes, run: Run) -> None:
    for x, y in run.crossings:
        square = [(x + a * _BREAK, y + b * _BREAK) for a, b in ((-1, -1), (-1, 1), (1, 1), (1, -1))]
        axes.add_artist(Polygon(square, fc="white", lw=0, zorder=2))
    _paint(axes, run.stroke)


def _paint(axes: Axes, mark: Mark) -> None:
    if isinstance(mark, Outline):
        axes.add_artist(Polygon(mark.points, fc=mark.fill, ec=mark.edge, lw=1.2, zorder=2))
    elif isinstance(mark, Stroke):
        _paint_stroke(axes, mark)
    else:
        box = mark.box()
        axes.text(
            mark.x,
            (box.bottom + box.top) / 2,
            mark.text,
            ha=("right", "center", "left")[mark.across + 1],
            va="center",
            size=mark.size,
            color=mark.colour,
            weight="bold" if mark.is_bold else "normal",
        )


def _paint_stroke(axes: Axes, stroke: Stroke) -> None:
    points = list(stroke.points)
    if stroke.has_arrow:
        (a, b), (x, y) = points[-2:]
        scale = (0.55 + 0.25 * stroke.width) / math.hypot(x - a, y - b)
        dx, dy = scale * (x - a), scale * (y - b)
        barbs = [(x - dx + side * dy, y - dy - side * dx) for side in (-0.42, 0.42)]
        axes.add_artist(Polygon([(x, y), *barbs], fc=stroke.colour, lw=0, zorder=2))
        points[-1] = x - 0.8 * dx, y - 0.8 * dy
    xs, ys = zip(*points, strict=True)
    axes.add_artist(
        Line2D(
            xs,
            ys,
            color=stroke.colour,
            lw=stroke.width,
            ls=(0, (3, 2)) if stroke.is_dashed else "-",
            antialiased=stroke.width < SHAFT,  # the joints of a shaft would show
            solid_capstyle="butt",
            solid_joinstyle="miter",
            zorder=2,
        )
    )
