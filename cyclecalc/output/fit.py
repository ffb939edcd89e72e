"""An engine that has been fitted to measured rows: its terminal tables and its data files."""

from collections.abc import Sequence
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from rich.console import Console

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import count
from cyclecalc.models.measures import Measure
from cyclecalc.models.model import Block
from cyclecalc.output.results import Output
from cyclecalc.output.terminal import figure, new_table, one_line, pages, title

_MOST_ROWS = 40  # in a terminal table
_LABEL = 20  # characters
_NEAR_ZERO = 0.1  # of a column's rms


def scale_of(measured: Array) -> Array:
    """What a relative residual is taken of: the reading, unless it is near zero for its column."""
    largest = np.nanmax(np.abs(measured))
    if largest < 1e-30:
        return np.ones(len(measured))
    typical = largest * np.sqrt(np.nanmean((measured / largest) ** 2))
    scale: Array = np.maximum(np.abs(measured), _NEAR_ZERO * typical)
    return scale


class Estimate(NamedTuple):
    """A free input, in the deck's units."""

    name: str
    value: float
    low: float  # these two are NaN if the data do not fix it
    high: float
    start: float
    unit: str


class Compared(NamedTuple):
    """A measured output. Its arrays have a place for each row of the table, and NaN in gaps."""

    measure: Measure
    measured: Array
    modelled: Array
    sigmas: Array | None

    @property
    def residuals(self) -> Array:
        return self.modelled - self.measured

    @property
    def relative(self) -> Array:
        return self.residuals / scale_of(self.measured)

    @property
    def rows(self) -> int:
        return int(np.isfinite(self.residuals).sum())

    @property
    def rms(self) -> float:
        """Of the relative residuals."""
        return float(np.sqrt(np.nanmean(self.relative**2))) if self.rows else np.nan


class Fitted(NamedTuple):
    block: Block
    estimates: Sequence[Estimate]
    compared: Sequence[Compared]
    notes: Sequence[str]

    def describe(self) -> str:
        case, size = self.block.case, len(self.block.points)
        used = int(np.isfinite([own.residuals for own in self.compared]).any(axis=0).sum())
        rows = count(size, "row") if used == size else f"{used:,} of {count(size, 'row')}"
        return f"{case.place.source}, set {case.number}, model {case.model.name}, fitted to {rows}"

    def write(self, format: str, stream: BinaryIO) -> None:
        """A row for each of the table's. A format that has a head gets the summary there."""
        block, system = self.block, self.compared[0].measure.system
        how = Output(format, system, (*block.varied,), (*block.texts,), about=self.summary())
        how.write([block.case], [block], stream)

    def summary(self) -> dict[str, Any]:
        return {
            "inputs": [_plain(own._asdict()) for own in self.estimates],
            "outputs": [
                _plain({"name": own.measure.name, "rows": own.rows, "relative_rms": own.rms})
                for own in self.compared
            ],
            "notes": list(self.notes),
        }


def show_summary(console: Console, fitted: Fitted) -> None:
    inputs = new_table(["Input", "Start", "Fitted", "95% interval", "Unit"], left=[0, 3, 4])
    for own in fitted.estimates:
        inputs.add_row(own.name, figure(own.start), *_value_and_interval(own), own.unit)
    outputs = new_table(["Output", "Rows", "Mean", "RMS", "Worst", "In case"], left=[0, 5])
    for output in fitted.compared:
        cells = [output.measure.name, f"{output.rows:,}"]
        if output.rows:
            gaps = output.relative
            worst = int(np.nanargmax(np.abs(gaps)))
            cells += [_percent(float(np.nanmean(gaps))), f"{output.rms:.2%}", _percent(gaps[worst])]
            cells.append(_label(fitted.block, worst))
        outputs.add_row(*cells)
    console.print(title(fitted.describe()), inputs, "", outputs)


def show_residuals(console: Console, fitted: Fitted) -> None:
    """Of a long table, the rows with no solution and then the worst."""
    block, gaps = fitted.block, np.array([own.relative for own in fitted.compared])
    statuses, size = block.points.outcomes.statuses(), len(block.points)
    failed = np.flatnonzero(statuses != "ok")[: _MOST_ROWS // 2]
    worst = np.argsort(-np.nan_to_num(np.abs(gaps), nan=-1).max(axis=0), kind="stable")
    rows = sorted([*dict.fromkeys([*failed.tolist(), *worst.tolist()])][:_MOST_ROWS])
    labels = [_label(block, row) for row in rows]
    remarks = [
        block.texts["note"][row] if statuses[row] == "ok" else statuses[row].replace("_", " ")
        for row in rows
    ]
    room = console.width - max(map(len, ["Case", *labels])) - max(map(len, remarks)) - 4
    which = "" if len(rows) == size else f", for the {len(rows)} worst rows; -o FILE writes all"
    console.print("", title(f"Model less measurement{which}"), sep="\n")
    for page, shown in enumerate(_pages([_heading(own) for own in fitted.compared], room)):
        table = new_table(["Case", *shown.values(), ""], left=[0, len(shown) + 1])
        for row, label, remark in zip(rows, labels, remarks, strict=True):
            table.add_row(label, *(_percent(gaps[n, row]) for n in shown), remark)
        console.print(*[""] * bool(page), table)


def _pages(headings: Sequence[str], room: int) -> list[dict[int, str]]:
    """The headings by their places, as many at a time as fit."""
    widths = (max(8, *map(len, heading.split("\n"))) + 2 for heading in headings)
    return [{n: headings[n] for n in page} for page in pages(widths, room)]


def _heading(own: Compared) -> str:
    station, stem = own.measure.station, own.measure.column.stem
    return f"{station}.\n{stem}" if station else "_\n".join(stem.rsplit("_", 1))


def _value_and_interval(own: Estimate) -> tuple[str, str]:
    """With the digits that show the interval's width."""
    if np.isnan(own.low):
        return figure(own.value), "not fixed by the data"
    size = max(abs(own.low), abs(own.high), 1e-30)
    decimals = max(0, 1 - int(np.floor(np.log10(max((own.high - own.low) / 2, 1e-5 * size)))))
    value, low, high = (f"{number:.{decimals}f}" for number in (own.value, own.low, own.high))
    return value, f"{low} to {high}"


def _label(block: Block, row: int) -> str:
    return one_line(block.texts["case"][row], _LABEL)


def _percent(share: float) -> str:
    if np.isnan(share):
        return ""
    return f"{round(share, 4) + 0.0:+.2%}" if abs(share) < 1e3 else f"{100 * share:+.1e}%"


def _plain(members: dict[str, Any]) -> dict[str, Any]:
    """JSON has no NaN."""
    return {name: value if value == value else None for name, value in members.items()}
