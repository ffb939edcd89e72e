"""Outputs against inputs: performance curves, carpets and contours."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from cyclecalc.core.arrays import Array
from cyclecalc.models.measures import Measure
from cyclecalc.models.model import Case
from cyclecalc.plots import style
from cyclecalc.plots.labels import Labeller

DASHES = ("-", "--", ":")
MAX_CURVES = len(style.SERIES) * len(DASHES)  # that can be told apart
_MOST_LINES = 13  # each way, in a carpet


class Curve(NamedTuple):
    label: str
    x: Array
    outputs: list[Array]
    off_map: NDArray[np.bool_]


class Side(NamedTuple):
    """One input of a grid."""

    name: str
    label: str
    values: Array


def set_labels(cases: Sequence[Case], apart: Collection[str]) -> dict[int, str]:
    """By number: what a legend calls each set. The keys in `apart` do not tell sets apart."""
    if len(cases) == 1:
        return {cases[0].number: ""}
    # Elements that share one entry, such as every TTI under ITTI=0, are named once.
    keys = dict.fromkeys(
        entry.key if entry.key in case.values else key
        for case in cases
        for key, entry in case.entries.items()
        if key not in apart
    )
    differing = [key for key in keys if len({case.values.get(key) for case in cases}) > 1]
    labels = {}
    for case in cases:
        own = [key for key in differing if key in case.values and len(differing) <= 3]
        changes = ", ".join(f"{key}={case.spelt(key, case.values[key])}" for key in own)
        labels[case.number] = f"Set {case.number}: {changes}" if changes else f"Set {case.number}"
    return labels


def legend_columns(labels: Iterable[str]) -> int:
    return max(1, min(4, 100 // (8 + max(map(len, labels)))))


def _best(measure: Measure, values: Array, off_map: NDArray[np.bool_]) -> int | None:
    """The flat index of the optimum on the maps, if more or less is plainly better."""
    values = np.where(off_map, np.nan, values)
    if not measure.column.better or np.isfinite(values).sum() < 2:
        return None
    return int(np.nanargmax(measure.column.better * values))


def performance(
    curves: Sequence[Curve], x_label: str, measures: Sequence[Measure], title: str, subtitle: str
) -> Figure:
    legend_height = 0.22 * len(curves) * (len(curves) > 1)
    figure = style.new_figure(
        8.5, 0.7 + 2.4 * max(1.6, len(measures)) + legend_height / 2, title, subtitle
    )
    panels = figure.subplots(len(measures), sharex=True, squeeze=False)[:, 0]
    optima = []
    for n, (axes, measure) in enumerate(zip(panels, measures, strict=True)):
        for k, curve in enumerate(curves):
            colour, y = style.SERIES[k % len(style.SERIES)], curve.outputs[n]
            dashes = DASHES[k // len(style.SERIES) % len(DASHES)]
            marker = "o" if np.isfinite(y).sum() < 8 else ""
            axes.plot(
                curve.x,
                y,
                color=colour,
                ls=dashes,
                lw=1.8,
                marker=marker,
                ms=4,
                label="_" if n else curve.label,
            )
            if curve.off_map.any():
                axes.plot(curve.x[curve.off_map], y[curve.off_map], "x", color=style.RED, ms=9)
            if (best := _best(measure, y, curve.off_map)) is not None:
                at_end = best in (0, len(y) - 1)
                axes.plot(
                    curve.x[best],
                    y[best],
                    "D",
                    color=colour,
                    mfc="white" if at_end else colour,
                    ms=6.5,
                )
                text = (
                    f"{y[best]:.{measure.column.decimals}f} at {curve.x[best]:.4g}"
                    + " (end)" * at_end
                )
                optima.append(
                    (axes, text, curve.x[best], y[best], 90 * measure.column.better, colour)
                )
        axes.set_ylabel(style.axis_label(measure))
        axes.margins(0.04, 0.18)
        axes.grid(True)
    every_x = np.concatenate([curve.x for curve in curves])
    if every_x.min() > 0 and every_x.max() > 22 * every_x.min():
        style.logarithmic_x(panels[-1])
    panels[-1].set_xlabel(x_label)
    figure.align_ylabels()
    if len(curves) > 1:
        columns = legend_columns(curve.label for curve in curves)
        figure.legend(loc="outside lower center", ncols=columns, fontsize=9)
    labellers = {axes: Labeller(axes) for axes in panels}
    for axes, text, x, y_best, toward, colour in optima:
        labellers[axes].place(text, x, y_best, toward, size=8.5, color=colour)
    return figure


def carpet(
    sides: Sequence[Side],
    measures: Sequence[Measure],
    grids: Sequence[Array],
    title: str,
    subtitle: str,
) -> Figure:
    """`grids` are the two outputs, with a row for each value of the first input."""
    figure = style.new_figure(8.5, 5.6, title, subtitle)
    axes = figure.add_subplot()
    ends = []
    for side, colour, (xs, ys) in zip(
        sides, (style.RED, style.BLUE), (grids, [g.T for g in grids]), strict=True
    ):
        stride = -(-len(side.values) // _MOST_LINES)
        for n, (value, x, y) in enumerate(
            zip(side.values[::stride], xs[::stride], ys[::stride], strict=True)
        ):
            axes.plot(x, y, color=colour, lw=1.2, label="_" if n else side.label)
            if (solved := np.flatnonzero(np.isfinite(x + y))).size:
                ends.append((f"{value:g}", np.column_stack([x, y])[solved[-2:]], colour))
    axes.set(xlabel=style.axis_label(measures[0]), ylabel=style.axis_label(measures[1]))
    axes.margins(0.09)
    axes.grid(True)
    figure.legend(loc="outside lower center", ncols=2)
    labeller = Labeller(axes)
    for text, last, colour in ends:
        onward = np.subtract(*axes.transData.transform(last[[-1, 0]]))
        labeller.place(
            text,
            last[-1, 0],
            last[-1, 1],
            np.degrees(np.arctan2(*onward[::-1])),
            size=8.5,
            color=colour,
        )
    return figure


def contour(
    sides: Sequence[Side],
    measure: Measure,
    grid: Array,
    off_map: NDArray[np.bool_],
    title: str,
    subtitle: str,
) -> Figure:
    figure = style.new_figure(8.5, 5.4, title, subtitle)
    axes = figure.add_subplot(facecolor="#EDEDED")
    x, y = sides[0].values, sides[1].values
    # A few very poor points would otherwise take most of the colours.
    low, high = np.nanpercentile(
        grid, [4 * (measure.column.better > 0), 100 - 4 * (measure.column.better < 0)]
    )
    if high - low > 1e-9 * abs(high):
        levels = MaxNLocator(12).tick_values(low, high)
        filled = axes.contourf(x, y, grid.T, levels, cmap="YlGnBu", extend="both", alpha=0.75)
        lines = axes.contour(x, y, grid.T, levels, colors=style.GREY, linewidths=0.5)
        figure.colorbar(filled, label=style.axis_label(measure), ticks=levels).add_lines(lines)
    axes.set(
        xlabel=sides[0].label,
        ylabel=sides[1].label,
        xlim=(x.min(), x.max()),
        ylim=(y.min(), y.max()),
    )
    notes = ["Grey: no solution."] * bool(np.isnan(grid).any())
    if (best := _best(measure, grid, off_map)) is not None:
        i, j = np.unravel_index(best, grid.shape)
        axes.plot(x[i], y[j], "D", color=style.RED, mec="white", ms=8, clip_on=False, zorder=5)
        where = f"{sides[0].name}={x[i]:g}, {sides[1].name}={y[j]:g}"
        which = "the best on the maps" if off_map.any() else "the best"
        notes.insert(0, f"Diamond: {which}, {grid[i, j]:.{measure.column.decimals}f}, at {where}.")
    axes.set_title(" ".join(notes), loc="left", size=9)
    return figure
