"""What the two kinds of network deck share, once their numbers are in SI."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cyclecalc.components.maps import CompressorMap
from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.errors import Diagnostic, error
from cyclecalc.core.fortran import print_records
from cyclecalc.core.points import Column, Outcomes, Points
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.variables import Range
from cyclecalc.gas.species import FITTED_TEMPERATURES
from cyclecalc.models.flowsheet import SPEED_STRIDE, Flowsheet, MapChart
from cyclecalc.models.model import Block, Case, Inputs, Model, Outputs, Review, StudyRules
from cyclecalc.models.network import results
from cyclecalc.models.network.graph import Network
from cyclecalc.models.network.machines import USUAL_LINE, compressor_maps
from cyclecalc.models.network.run import Run

_SUMMARIES = {
    "frozen": "a network of components on NASA's species data, burnt completely",
    "equilibrium": "a network of components, with the burnt gas in chemical equilibrium",
}
_POINTS_AT_ONCE = 1024  # Newton's method works on many copies of each


def usual_gas(deck: WrittenDeck) -> str:
    entries = [*(entry for group in deck.groups for entry in group.entries), *deck.overrides]
    switches = [entry.value for entry in entries if entry.key == "ICEC"]
    return "equilibrium" if any(switches[-1:]) else "frozen"


def impossible(entry: Entry, allowed: Range) -> Diagnostic | None:
    if allowed.holds(entry.value):
        return None
    return error(f"{entry} is impossible: it must be {allowed.describe(False)}.", entry.place)


def outputs_of(network: Network, merit: str) -> Outputs:
    headline = ("efficiency", "plant_power") if network.loads else ("tsfc", "net_thrust")
    return Outputs(results.STATIONS, merit, headline)


def common_fields(name: str, deck: WrittenDeck) -> dict[str, Any]:
    return {
        "name": name,
        "summary": _SUMMARIES[name],
        "table": deck.table,
        "studies": StudyRules(effort=50, fixed_keys=frozenset({"ICEC", "ISOOT"})),
        "review": _NetworkReview,
        "libraries": ("cea",) if name == "equilibrium" else (),
    }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NetworkModel(Model):
    """Bound to one deck, since its layout decides what its variables are."""

    laid_out: Network | None = None  # in the model of a checked deck

    @property
    def network(self) -> Network:
        assert self.laid_out
        return self.laid_out

    @abstractmethod
    def run(self, inputs: Inputs, size: int) -> Run: ...

    @abstractmethod
    def heading(self, case: Case) -> list[str]:
        """The lines that open a set's printout."""

    def solve(self, inputs: Inputs, size: int, stations: bool) -> Points:
        parts = []
        for start in range(0, size, _POINTS_AT_ONCE):
            rows = slice(start, start + _POINTS_AT_ONCE)
            own = {
                key: value[rows] if isinstance(value, np.ndarray) and value.ndim else value
                for key, value in inputs.items()
            }
            with np.errstate(all="ignore"):
                parts.append(
                    (
                        rows,
                        results.tabulate(
                            self.run(own, min(_POINTS_AT_ONCE, size - start)), stations
                        ),
                    )
                )
        return Points.gather(Outcomes(size), parts, [], {})

    def columns(self, case: Case) -> tuple[Column, ...]:
        return results.columns(self.network)

    def flowsheet(self, inputs: Inputs) -> Flowsheet:
        with np.errstate(all="ignore"):
            return results.flowsheet(self.run(inputs, 1))

    def map_charts(self, inputs: Inputs) -> list[MapChart]:
        with np.errstate(all="ignore"):
            numbers = self.run(inputs, 1).numbers
            return [
                _chart(
                    node.outlets[0],
                    compressor_maps(node, ratio)[0][0],
                    ratio,
                    numbers[f"{node.name}.design_eta"],
                    numbers[f"{node.name}.design_line"] - USUAL_LINE,
                )
                for node in self.network.of_kind("compressor")
                for ratio in [numbers[f"{node.name}.design_ratio"]]
            ]

    def printouts(self, blocks: Sequence[Block], asa: bool) -> list[bytes]:
        return [self._printout(block, asa) for block in blocks]

    def _printout(self, block: Block, asa: bool) -> bytes:
        first, *rest = self.heading(block.case)
        lines = [f"1{first}", *(f" {line}" for line in rest), *_listing(block)]
        return print_records(lines, asa)


def _chart(station: str, own: CompressorMap, ratio: Array, eta: Array, line: Array) -> MapChart:
    low, high, first, last = own.extent
    step = 0.05 if high - low < 0.6 else 0.1
    speeds = np.arange(np.ceil(low / step - 1e-9), high / step + 1e-9) * step
    fine, lines = np.meshgrid(
        np.linspace(speeds[0], speeds[-1], SPEED_STRIDE * (len(speeds) - 1) + 1),
        np.linspace(first, last, 41),
        indexing="ij",
    )
    found = own.at(fine.ravel(), lines.ravel()).over(own.at(np.ones(1), line))
    flow, rise, efficiency = (v.reshape(fine.shape) for v in found[:3])
    return MapChart(
        station, fine[:, 0], flow, 1 + rise * (ratio - 1), efficiency * eta, float(ratio[0])
    )


def _listing(block: Block) -> Iterator[str]:
    case, points = block.case, block.points
    outcome = points.outcomes.known[points.outcomes.codes[0]]
    if outcome.reason:
        yield f"0NO SOLUTION: {outcome.reason.upper()}"
        return
    shown = [
        c
        for c in results.STATIONS
        if c.heading or c.stem in ("efficiency", "speed", "surge_margin", "area")
    ]
    width = max(map(len, points.stations)) + 1
    yield (
        "0"
        + "STATION".ljust(width)
        + "".join(f"{(c.heading or c.stem.partition('_')[0]).upper():>11}" for c in shown)
    )
    yield (
        " "
        + " " * width
        + "".join(f"{c.quantity.unit(case.system).label.upper():>11}" for c in shown)
    )
    for name, state in points.stations.items():
        values = [
            c.convert(state[c.stem], case.system)[0] if c.stem in state else np.nan for c in shown
        ]
        cells = [
            f"{v:11.{c.decimals if c.heading or v < 5 else 1}f}" if v == v else " " * 11
            for c, v in zip(shown, values, strict=True)
        ]
        yield f" {name.upper():{width}}" + "".join(cells)
    yield " "
    for column in case.model.columns(case):
        value = column.convert(points.columns[column.stem], case.system)[0]
        name, unit = column.stem.replace("_", " "), column.quantity.unit(case.system).label
        yield f" {name:24}{value:12.{column.decimals}f} {unit}".upper()


class _NetworkReview(Review):
    def see(self, block: Block) -> None:
        for name, values in block.points.remarks.items():
            if name != "hottest":
                words, more = (
                    name.removeprefix(results.OFF_MAP),
                    ". Column off_map marks all such points",
                )
                self._note(block, values > 0, words, more)
            elif block.case.model.name == "frozen":
                words = "the gas passes 3000 K, where only --model equilibrium holds"
                self._note(block, values > FITTED_TEMPERATURES[1], words)

    def _note(self, block: Block, where: Mask, words: str, more: str = "") -> None:
        text = f"{words}; values there are extrapolated{more}"
        place = block.case.place._replace(text="")
        self.warn_once(words, block, where & block.points.outcomes.solved, place, lambda _: text)
