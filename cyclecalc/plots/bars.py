"""Bar charts: the exergy account, the tornado of sensitivities, and a histogram."""

from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from cyclecalc.core.arrays import Array
from cyclecalc.core.units import System
from cyclecalc.engine.account import Account, Kind
from cyclecalc.models.measures import Measure
from cyclecalc.output.account import IDLE_JETS, KINDS, spell, unit_of
from cyclecalc.output.sheet import Row
from cyclecalc.plots import style

_COLOURS: dict[Kind, str] = {"output": style.GREEN, "destroyed": style.RED, "lost": style.ORANGE}
_MOST_BARS = 15


def exergy_bars(account: Account, system: System, title: str, subtitle: str) -> Figure:
    unit, supplied = unit_of(account, system), account.total("input")
    groups: dict[str, dict[Kind, float]] = defaultdict(lambda: dict.fromkeys(_COLOURS, 0.0))
    for item in account.items:
        if item.kind in _COLOURS and item.exergy:
            groups[item.group][item.kind] += item.exergy / unit.size
    names = sorted(
        groups, key=lambda name: (groups[name]["output"] > 0, sum(groups[name].values()))
    )
    figure = style.new_figure(8.5, 1.0 + 0.34 * len(names), title, subtitle)
    axes = figure.add_subplot()
    ends = np.zeros(len(names))
    for kind, colour in _COLOURS.items():
        widths = np.array([groups[name][kind] for name in names])
        if widths.any():
            axes.barh(names, widths, 0.68, ends, color=colour, label=KINDS[kind])
        ends += widths
    for row, end in enumerate(ends):
        text = f"{spell(end * unit.size, account, system, 1)}  ({end * unit.size / supplied:.1%})"
        axes.annotate(
            text, (max(end, 0), row), (5, 0), textcoords="offset points", va="center", size=9
        )
    axes.set_xlim(min(0, ends.min()), 1.25 * ends.max())
    axes.xaxis.set_major_formatter("{x:,.10g}")
    per = f"{unit.label} of inlet air" if account.air_flow is None else unit.label
    label = f"Exergy, {per}, out of {spell(supplied, account, system, 1)} supplied"
    axes.set_xlabel(f"{label}\n{IDLE_JETS}" if account.has_idle_jets else label)
    axes.tick_params(axis="y", length=0)
    axes.legend(loc="lower right")
    return figure


def tornado(rows: list[Row], title: str, subtitle: str) -> Figure:
    rows = [row for row in rows if abs(float(row["elasticity"])) > 0][:_MOST_BARS][::-1]
    figure = style.new_figure(8.5, 1.3 + 0.3 * len(rows), title, subtitle)
    axes = figure.add_subplot()
    names = [f"{row['input']} = {float(row['value']):.5g}" for row in rows]
    changes = np.array([float(row["elasticity"]) for row in rows])
    axes.barh(names, -changes, 0.68, color=style.ORANGE)
    axes.barh(names, changes, 0.68, color=style.BLUE)
    for row, change in enumerate(changes):
        offset, side = (4, "left") if change > 0 else (-4, "right")
        axes.annotate(
            f"{change:+.3f}",
            (change, row),
            (offset, 0),
            textcoords="offset points",
            ha=side,
            va="center",
        )
    axes.axvline(0, color=style.INK, lw=0.8)
    axes.margins(x=0.12)
    axes.set_xlabel("Change, %")
    axes.tick_params(axis="y", length=0)
    keys = [
        Patch(color=style.BLUE, label="Input 1% higher"),
        Patch(color=style.ORANGE, label="Input 1% lower"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=2)
    return figure


def histogram(samples: Array, row: Row, measure: Measure, title: str, subtitle: str) -> Figure:
    figure = style.new_figure(8.5, 4.4, title, subtitle)
    axes = figure.add_subplot()
    solved = samples[np.isfinite(samples)]
    low, high = np.percentile(solved, [0.05, 99.95])
    pad = 0.0 if high - low > 1e-9 * abs(high) else 0.01 * abs(high) or 1.0
    weights = np.full(len(solved), 100 / len(samples))
    bins = int(np.clip(len(solved) ** 0.5 / 2, 5, 60))
    axes.hist(
        solved,
        bins,
        range=(low - pad, high + pad),
        weights=weights,
        color=style.SKY,
        ec="white",
        lw=0.5,
    )
    marks = [
        ("p5", "5th percentile", ":"),
        ("p50", "Median", "-"),
        ("p95", "95th percentile", "--"),
    ]
    for name, label, dashes in marks:
        axes.axvline(
            float(row[name]), color=style.INK, lw=1.2, ls=dashes, label=f"{label} {row[name]:.5g}"
        )
    axes.set(xlabel=style.axis_label(measure), ylabel="Share of samples, %")
    figure.legend(loc="outside lower center", ncols=3)
    return figure
