"""From solved engines to a block of points, and from their cautions to warnings."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from cyclecalc.core import units
from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.errors import Place
from cyclecalc.core.points import Column, Outcomes, Points, Rows
from cyclecalc.core.units import System
from cyclecalc.engine import outputs
from cyclecalc.engine.catalog import element_classes
from cyclecalc.engine.element import AnyElement
from cyclecalc.engine.elements.compressor import Compressor
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.failures import PRESSURE_UNIT
from cyclecalc.engine.inputs import cut
from cyclecalc.engine.performance import judged, performance, station_state
from cyclecalc.engine.solved import Caution, SolvedEngine
from cyclecalc.models.model import Block, Flaw, Inputs, Review, system_of

_CAUTION = "caution"
_MOST_NAMED = 12  # warnings about machines that are off their maps


@cache
def station_columns() -> tuple[Column, ...]:
    """Result files keep this order, so a newer element's columns follow the machines'."""
    kinds: list[type[AnyElement]] = [Compressor, Shaft, *element_classes().values()]
    further = [column for kind in kinds for column in kind.station_columns]
    return tuple(dict.fromkeys([*outputs.SHARED, *further]))


def solve_in_parts(
    run: Callable[[Inputs, int], SolvedEngine],
    inputs: Inputs,
    size: int,
    at_once: int,
    columns: Sequence[Column],
    stations: bool,
) -> Points:
    parts, system = [], system_of({"IU": 2, **inputs})
    for start in range(0, size, at_once):
        rows = slice(start, min(start + at_once, size))
        with np.errstate(all="ignore"):
            engine = run(of_rows(inputs, rows), rows.stop - start)
            parts.append((rows, tabulate(engine, performance(engine), columns, stations, system)))
    return Points.gather(Outcomes(size), parts, [], {})


def of_rows(inputs: Inputs, rows: Rows) -> Inputs:
    return {key: cut(value, rows) if np.ndim(value) else value for key, value in inputs.items()}


def tabulate(
    engine: SolvedEngine,
    found: dict[str, Array],
    columns: Sequence[Column],
    stations: bool,
    system: System,
) -> Points:
    """`found` holds its overall performance, by stem."""
    return as_points(judged(engine, found), found, columns, stations, system)


def as_points(
    engine: SolvedEngine,
    found: dict[str, Array],
    columns: Sequence[Column],
    stations: bool,
    system: System,
) -> Points:
    """The same, with no verdict on that performance."""
    states = {
        name: {column.stem: values for column, values in station_state(engine, name).items()}
        for name in (dict.fromkeys([*engine.stations, *engine.outputs]) if stations else ())
    }
    remarks = {
        _Remark.of(caution).name: caution.where.astype(float)
        for caution in engine.cautions
        if caution.where.any()
    }
    outcomes = _with_pressures_in(engine.outcomes, system)
    return Points.of(outcomes, {}, {c.stem: found[c.stem] for c in columns}, states, remarks)


def _with_pressures_in(outcomes: Outcomes, system: System) -> Outcomes:
    unit, twin = units.PRESSURE.unit(system), outcomes.copy()
    twin.quoted /= unit.size
    twin.known = [
        o._replace(quotes=o.quotes.replace(PRESSURE_UNIT, unit.label)) for o in twin.known
    ]
    return twin


class _Remark(NamedTuple):
    """A caution, as the name under which a block's remarks hold it."""

    kind: str
    element: str
    words: str

    @classmethod
    def of(cls, caution: Caution) -> "_Remark":
        kind = "unphysical" if caution.is_unphysical else "off map" if caution.is_off_map else ""
        return cls(kind, caution.element, caution.words)

    @property
    def name(self) -> str:
        return "|".join([_CAUTION, *self])

    @classmethod
    def among(cls, points: Points) -> dict["_Remark", Mask]:
        return {
            cls(*name.split("|", 3)[1:]): values > 0
            for name, values in points.remarks.items()
            if name.startswith(_CAUTION)
        }


def unphysical(points: Points) -> Mask:
    flaws = [
        where for remark, where in _Remark.among(points).items() if remark.kind == "unphysical"
    ]
    flawed: Mask = np.any([np.zeros(len(points), bool), *flaws], axis=0)
    return flawed


FLAW = Flaw("a cooler heats the gas, or an efficiency passes 1", unphysical)


class CautionReview(Review):
    """Warns once of each caution.

    The check of the deck has covered each `doubted` one, unless a study varies its input.
    """

    def __init__(self, places: Mapping[str, Place], doubted: Mapping[str, str]) -> None:
        super().__init__()
        self._places, self._doubted = places, doubted
        self._off_map: set[str] = set()

    def see(self, block: Block) -> None:
        for remark, where in _Remark.among(block.points).items():
            if remark.words not in self._doubted or self._doubted[remark.words] in block.varied:
                self._warn(block, where & block.points.outcomes.solved, remark)

    def _warn(self, block: Block, where: Mask, remark: _Remark) -> None:
        words = remark.words
        if remark.kind == "off map":
            if where.any() and words not in self._off_map and len(self._off_map) >= _MOST_NAMED:
                words = "further machines are past surge or off their maps"
            elif where.any():
                self._off_map.add(words)
            words += "; values there are extrapolated. Column off_map marks all such points"
        place = self._places.get(remark.element) or block.case.place._replace(text="")
        self.warn_once(words, block, where, place, lambda _: words)
