"""A fitted engine's outputs against the measurements, a panel for each."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cyclecalc.output.fit import Compared, Fitted
from cyclecalc.plots import style

_MOST_PANELS = 12
_CROWD = 200  # rows, from which they are small and have no error bars


def parity(fitted: Fitted, title: str | None = None) -> Figure:
    shown, subtitle = fitted.compared[:_MOST_PANELS], fitted.describe()
    if len(shown) < len(fitted.compared):
        subtitle += f"; the first {len(shown)} of {len(fitted.compared)} outputs"
    across = 2 if len(shown) == 4 else min(len(shown), 3)
    down, side = -(-len(shown) // across), (6.0, 4.2, 3.7)[across - 1]
    figure = style.new_figure(
        side * across, (side + 0.25) * down + 0.3, title or "Model and measurement", subtitle
    )
    keys: dict[str, Artist] = {}
    for n, own in enumerate(shown, 1):
        axes = figure.add_subplot(down, across, n)
        _panel(axes, own)
        handles, labels = axes.get_legend_handles_labels()
        keys |= dict(zip(labels, handles, strict=True))
    figure.legend(
        [*keys.values()], [*keys], loc="outside lower center", ncols=len(keys), fontsize=9
    )
    return figure


def _panel(axes: Axes, own: Compared) -> None:
    x, y, is_crowd = own.measured, own.modelled, own.rows >= _CROWD
    both = np.concatenate([x, y[~np.isnan(x)]])
    low, high = np.nanmin(both), np.nanmax(both)
    margin = max(0.08 * (high - low), 1e-3 * abs(high)) or 1
    ends = low - margin, high + margin
    axes.plot(ends, ends, color=style.GREY, lw=1, label="Equal")
    axes.plot(
        x, y, "o", color=style.BLUE, ms=2 if is_crowd else 5, mew=0, alpha=0.5 if is_crowd else 1,
        label="A row", rasterized=own.rows > 10 * _CROWD,
    )  # fmt: skip
    if own.sigmas is not None and not is_crowd:
        lefts, rights = x - own.sigmas, x + own.sigmas
        axes.hlines(y, lefts, rights, color=style.SKY, lw=1, zorder=1, label="Stated uncertainty")
    if (lost := x[np.isnan(y) & ~np.isnan(x)]).size:
        floor = np.full(len(lost), ends[0])
        axes.plot(lost, floor, "x", color=style.RED, ms=7, clip_on=False, label="Left out")
    axes.set(xlim=ends, ylim=ends, xlabel="Measured", ylabel="Model", aspect="equal")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(5))
    misfit = f"{own.rms:.2%} rms" if own.rows else "no row solves"
    axes.set_title(f"{style.axis_label(own.measure)}\n{misfit}", loc="left", size=10)
    axes.grid(True)
