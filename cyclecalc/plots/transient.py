"""A transient's pictures: its history, and its path on the compressor maps."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, NoAnswer
from cyclecalc.core.points import TIME, Points
from cyclecalc.core.units import System
from cyclecalc.engine.performance import LIMIT
from cyclecalc.engine.transient.figures import NEARLY
from cyclecalc.models.measures import find_output, measures_of
from cyclecalc.models.model import Block
from cyclecalc.plots import style
from cyclecalc.plots.labels import Labeller
from cyclecalc.plots.maps import Path, compressor_maps, operating_line
from cyclecalc.study.transient import Run

_SAMPLES, _MOST_NODES = 400, 4000
_MOST_ADDED = 6
_SHADES = (style.ORANGE, style.SKY, style.PINK, style.GREEN)


class _Panel(NamedTuple):
    label: str
    curves: dict[str, Array]


def transient_figure(
    run: Run, kind: str, system: System | None, added: Sequence[str], title: str | None
) -> Figure:
    if not run.has_run:
        raise NoAnswer(f"there is nothing to draw. {' '.join(run.verdict.sentences('si'))}")
    if len(added) > _MOST_ADDED:
        raise CyclecalcError(f"a picture takes up to {_MOST_ADDED} of --of.")
    nodes, case = run.history.times, run.case
    nodes = nodes[:: -(-len(nodes) // _MOST_NODES)]
    block = run.at(np.union1d(nodes, np.linspace(0, run.history.end, _SAMPLES)))
    block = block._replace(points=Points.join([run.transient.first_block().points, block.points]))
    where = f"{case.place.source}, from set {case.number}; model {case.model.name}"
    if kind == "map":
        return _maps(run, block, title or "The transient on the compressor maps", where)
    system = system or case.system
    panels = list(_panels(run, block, system, added))
    return _history(run, block, panels, system, title or "Transient", where)


def _panels(run: Run, block: Block, system: System, added: Sequence[str]) -> Iterator[_Panel]:
    case, points = block.case, block.points

    def of(*names: str) -> Iterator[_Panel]:
        for measure in measures_of(case, names, system):
            if not measure.column.words:
                yield _Panel(style.axis_label(measure), {"": measure.of(points)})

    yield from of("plant_power" if "plant_power" in points.columns else "net_thrust")
    if speeds := {
        name: 100 * points.stations[name]["speed"] for name in run.transient.moving_shafts
    }:
        yield _Panel("Speed, % of design", speeds)
    yield from of("fuel_flow", "loop_flow")
    if hot := measures_of(case, ["firing_temperature", "exhaust_temperature"], system):
        label = style.with_unit("Temperature", hot[0].column.quantity.unit(system))
        yield _Panel(label, {m.column.stem.partition("_")[0]: m.of(points) for m in hot})
    margins = {
        name: own["surge_margin"] for name, own in points.stations.items() if "surge_margin" in own
    }
    if margins:
        yield _Panel("Surge margin, %", margins)
    yield from of(*(column.stem for column in case.model.columns(case) if column.is_dial))
    yield from of(*(find_output(case, text, system, points.stations).name for text in added))


def _history(
    run: Run, block: Block, panels: Sequence[_Panel], system: System, title: str, where: str
) -> Figure:
    times, verdict = block.points.columns[TIME.stem], run.verdict
    figure = style.new_figure(9, 1.1 + 1.65 * len(panels), title, where)
    every = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(every, panels, strict=True):
        for n, (name, values) in enumerate(panel.curves.items()):
            axes.plot(times, values, color=style.SERIES[n % len(style.SERIES)], lw=1.7, label=name)
        if any(panel.curves):
            axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=9)
        axes.set_ylabel(panel.label.replace(", ", ",\n"))
        axes.margins(0.02, 0.15)
        axes.grid(True)
        _keep_flat(axes)
        if verdict.ending:
            axes.axvline(verdict.end, color=style.RED, ls="--", lw=1)
    every[-1].set_xlabel("Time, s")
    every[0].set_title("\n".join(verdict.sentences(system)), loc="left", size=9.5, wrap=True)
    _shade(figure, list(every), block)
    if (rise := verdict.rise) and rise.time is not None:
        _mark(every[0], times, panels[0].curves[""], rise.time, f"{NEARLY:.0%}")
    for shaft, share, time, _ in verdict.excursions:
        _mark(every[1], times, panels[1].curves[shaft.name], time, f"{share:+.2%}")
    figure.align_ylabels()
    return figure


def _keep_flat(axes: Axes) -> None:
    """Or the noise in a steady value would fill the panel."""
    low, high = axes.get_ylim()
    if (room := 0.005 * abs(high) - (high - low)) > 0:
        axes.set_ylim(low - room, high + room)


def _shade(figure: Figure, panels: Sequence[Axes], block: Block) -> None:
    """The spans in which a limit holds the throttle, and those in which values are extrapolated."""
    case, columns = block.case, block.points.columns
    times, shown = columns[TIME.stem], {}
    spans = [("Off the maps", style.GREY, columns.get("off_map", 0 * times) == 1)]
    for column in (own for own in case.model.columns(case) if own.stem == LIMIT.stem):
        spans += [
            (f"At the limit of {name}", _SHADES[n % len(_SHADES)], columns[LIMIT.stem] == n + 1)
            for n, name in enumerate(column.words[1:])
        ]
    for label, colour, is_in in spans:
        for is_shaded, rows in groupby(range(len(times)), is_in.__getitem__):
            first, *rest = rows
            last = min((rest or [first])[-1] + 1, len(times) - 1)
            for axes in panels if is_shaded else ():
                shown[label] = axes.axvspan(
                    times[first], times[last], color=colour, alpha=0.2, lw=0
                )
    if shown:
        figure.legend(shown.values(), shown, loc="outside lower center", ncols=2, fontsize=9)


def _mark(axes: Axes, times: Array, values: Array, time: float, text: str) -> None:
    value = float(np.interp(time, times, values))
    axes.plot(time, value, "o", color=style.INK, mfc="white", ms=6)
    Labeller(axes).place(text, time, value, -20, size=9)


def _maps(run: Run, block: Block, title: str, where: str) -> Figure:
    charts = run.transient.charts()
    if not charts:
        raise CyclecalcError("this engine has no compressor, and so no map to draw.")
    steady, times = run.transient.throttle_line(), block.points.columns[TIME.stem]
    ending = run.verdict.ending
    last = f"{times[-1]:.3g} s" + (f", {ending.status.replace('_', ' ')}" if ending else "")
    paths = [Path(operating_line([block], chart.station), "0 s", last) for chart in charts]
    lines = [operating_line([steady], chart.station) if steady else None for chart in charts]
    return compressor_maps(charts, lines, title, where, paths)
