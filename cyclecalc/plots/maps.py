"""Compressor maps, each with the engine's operating line."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cyclecalc.core.arrays import Array
from cyclecalc.engine.maps.lookup import OnMap
from cyclecalc.engine.maps.vanes import with_vanes
from cyclecalc.engine.point_variables import PREFIX
from cyclecalc.engine.solved import MapChart
from cyclecalc.models.model import Block
from cyclecalc.plots import style
from cyclecalc.plots.labels import Labeller

_ACROSS = 3
_BANDS = np.array([-0.15, -0.1, -0.06, -0.03, -0.01, 0.01])  # about the best efficiency


class OperatingLine(NamedTuple):
    flow: Array
    ratio: Array
    caveat: str


class Path(NamedTuple):
    """Of a transient, with a label for each end."""

    line: OperatingLine
    first: str
    last: str


def operating_line(blocks: Sequence[Block], station: str) -> OperatingLine:
    """Each point at its own speed and R-line, although vanes and wear rescale the map under it."""
    flow, ratio = (
        np.concatenate([block.points.stations[station][stem] for block in blocks])
        for stem in ("corrected_flow", "pressure_ratio")
    )
    vanes, wear, angle = (
        np.concatenate([_setting(block, station, word, usual) for block in blocks])
        for word, usual in (("VANES", 1), ("FLOWFAC", 1), ("MAPANGLE", np.inf))
    )
    one, is_solved = np.ones(1), np.isfinite(flow)
    opened = with_vanes(OnMap(flow / wear, ratio - 1, one, one > 0), 1 / vanes, 0 * one)
    caveats = []
    if (np.abs([vanes - 1, wear - 1])[:, is_solved] > 1e-6).any():
        caveats.append(
            "Points lie at their true speeds and\nR-lines, with the flows and ratios\n"
            "of open vanes and no wear."
        )
    if len(np.unique(angle[is_solved].round(6))) > 1:
        caveats.append("MAPANGLE moves, and the map is that of one angle.")
    return OperatingLine(opened.flow, 1 + opened.rise, "\n".join(caveats))


def _setting(block: Block, machine: str, word: str, usual: float) -> Array:
    """As a schedule or a control has moved it, or else a study, or else the deck."""
    given: dict[str, float | Array] = {**block.case.values, **block.varied}
    key = f"{machine.upper()}.{word}"
    value = given.get(PREFIX + key, given.get(key, usual))
    moved = block.points.columns.get(f"{machine}_{word.lower()}", value)
    return np.broadcast_to(moved, len(block.points))


def compressor_maps(
    charts: Sequence[MapChart],
    lines: Sequence[OperatingLine | None],
    title: str,
    subtitle: str,
    paths: Sequence[Path] = (),
) -> Figure:
    across, down = min(len(charts), _ACROSS), -(-len(charts) // _ACROSS)
    figure = style.new_figure(4.5 + 3.2 * across, 1 + 4.6 * down, title, subtitle)
    panels = [figure.add_subplot(down, across, n + 1) for n in range(len(charts))]
    for axes, chart, line in zip(panels, charts, lines, strict=True):
        _draw(figure, axes, chart, line)
    for axes, path in zip(panels, paths, strict=False):
        axes.plot(*path.line[:2], color=style.PURPLE, lw=2, label="Transient")
        axes.plot(path.line.flow[[0, -1]], path.line.ratio[[0, -1]], "o", color=style.PURPLE, ms=5)
    entries = panels[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=3 if paths and across < 2 else 5)
    for place, (axes, chart) in enumerate(zip(panels, charts, strict=True)):
        labeller = Labeller(axes)
        for line, *labels in paths[place : place + 1]:
            for text, end in zip(labels, (0, -1), strict=True):
                labeller.place(text, line.flow[end], line.ratio[end], -45, color=style.PURPLE)
        for n in np.flatnonzero(chart.is_drawn)[::-1]:
            speed, flow, ratio = chart.speeds[n], chart.flow[n], chart.ratio[n]
            if flow[0] > axes.get_xlim()[0] + 0.03:
                labeller.place(
                    f"{speed:.4g}",
                    flow[0],
                    ratio[0],
                    135,
                    reach=9,
                    size=8,
                    color=style.GREY,
                )
    return figure


def _draw(figure: Figure, axes: Axes, chart: MapChart, line: OperatingLine | None) -> None:
    efficiency = np.ma.masked_invalid(chart.efficiency)
    levels = np.round(efficiency.max(), 2) + _BANDS
    bands = axes.contourf(chart.flow, chart.ratio, efficiency, levels, cmap="YlGnBu", alpha=0.45)
    figure.colorbar(bands, ax=axes, label="Efficiency", location="top", aspect=35, shrink=0.9)
    speed_lines = axes.plot(
        chart.flow[chart.is_drawn].T, chart.ratio[chart.is_drawn].T, color=style.GREY, lw=0.8
    )
    speed_lines[0].set_label("Corrected speed over design")
    axes.plot(chart.flow[:, 0], chart.ratio[:, 0], color=style.RED, lw=1.6, label="Surge line")
    if line:
        axes.plot(*line[:2], "o-", color=style.BLUE, ms=3.5, lw=1.4, label="Operating line")
    axes.plot(1, chart.design_ratio, "D", color="black", mfc="white", ms=7, label="Design point")
    axes.set(xlabel=f"Corrected flow over design, {chart.station}", ylabel="Pressure ratio")
    if line and line.caveat:
        axes.text(0.02, 0.98, line.caveat, transform=axes.transAxes, va="top", size=8)
    axes.margins(0.08)
    axes.use_sticky_edges = False
    axes.set_ylim(bottom=1)
