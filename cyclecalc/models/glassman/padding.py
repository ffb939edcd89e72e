"""Solves small sets of unlike arrangement as one array, since NumPy's cost is mostly per call.

Each set is padded to the widest engine among them with parts that do nothing: compressors and
turbines with a share of zero, intercoolers and burners that are switched off. On a gas of fixed
composition such a part changes no digit, so a set's results are those that it has alone.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from cyclecalc.core.points import Points
from cyclecalc.deck.variables import element
from cyclecalc.models.glassman.build import build_engine
from cyclecalc.models.glassman.cycle import solve_cycle
from cyclecalc.models.glassman.edition import Edition
from cyclecalc.models.glassman.results import TRUE_FUEL_POWER, WARMING, tabulate
from cyclecalc.models.glassman.variables import FUEL_COMPRESSED, TABLE, shafts
from cyclecalc.models.model import Case, Inputs
from cyclecalc.models.stacks import rows_of, stacked_inputs

# Nearly all sets settle within this many recuperator passes. One that does not is solved apart.
_MOST_PASSES = 6

_OPTIONAL = frozenset(variable.first for variable in TABLE if variable.optional) - {"RCDEL"}
# Every element, with a value at which it does nothing.
_IDLE = {
    key: 0.0 if variable.name in ("RCCOSP", "TSPLIT", "WCAOWA", "ICOOL", "IBURN") else 1.0
    for variable in TABLE
    if not variable.optional
    for key in variable.keys.values()
}
# By the first word of a station's name: a variable that a set holds only if it has that station.
_WITNESSES = {
    "intercooler": "RINT",
    "compressor": "ETAC",
    "burner": "RBURN",
    "turbine": "ETAT",
    "mix": "ETAT",
}

_Value = TypeVar("_Value")


def family(case: Case) -> Hashable | None:
    """Equal for sets that can be padded alike; None if a set uses more than the 1974 variables."""
    values = case.values
    if not _OPTIONAL.isdisjoint(values):
        return None
    return case.model, values["IU"], values["KPOLY"], values["NSHAFT"]


def solve_padded(
    cases: Sequence[Case], edition: Edition, stations: Callable[[Case], bool]
) -> list[Points | None]:
    """The points of each set of one family, or None for a set that must be solved apart."""
    rows = rows_of(cases)
    engine = build_engine(_padded_inputs(cases), edition._replace(most_passes=_MOST_PASSES))
    cycle = solve_cycle(engine, rows[-1].stop)
    points = tabulate(engine, cycle, edition, any(map(stations, cases)))
    # An idle part turns an impossible state into NaN, which could change the message given.
    is_sure = (points.remarks["coldest"] > 0) & np.isfinite(cycle.power) & ~cycle.unsettled
    witness = {name: _witness(name) for name in (*points.stations, *points.remarks)}

    def without_padding(case: Case) -> Points:
        def own(parts: Mapping[str, _Value]) -> dict[str, _Value]:
            return {name: part for name, part in parts.items() if witness[name] in case.values}

        shown = own(points.stations) if stations(case) else {}
        return Points(points.outcomes, points.columns, shown, own(points.remarks))

    return [
        without_padding(case)[own] if is_sure[own].all() else None
        for case, own in zip(cases, rows, strict=True)
    ]


def _padded_inputs(cases: Sequence[Case]) -> Inputs:
    inputs = stacked_inputs(cases, [_padded(case.values) for case in cases])
    for j in shafts(cases[0].values):
        for key in element("NCOMP", *j), element("NTURB", *j):
            inputs[key] = max(case.values[key] for case in cases)
    return inputs


def _padded(values: Mapping[str, float]) -> dict[str, float]:
    padded = {key: values.get(key, idle) for key, idle in _IDLE.items()}
    if values["ITF"] < FUEL_COMPRESSED:
        # Fuel that is supplied at a boundless pressure leaves its compressor as it came.
        supplied_T = values["TF" if values["ITF"] else "TR"]
        padded |= {"ITF": FUEL_COMPRESSED, "TFIN": supplied_T, "PRFIN": np.inf}
    return padded


def _witness(name: str) -> str:
    """The key that a set holds if the station or remark of this name is its own; all hold IU."""
    if name == TRUE_FUEL_POWER:
        return "ETACF"
    part, *position = name.removeprefix(WARMING).split("_")
    return element(_WITNESSES[part], *map(int, position)) if part in _WITNESSES else "IU"
