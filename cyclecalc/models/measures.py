"""How users name an output: by a column's name, by its stem, or as STATION.COLUMN."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, excerpt, suggest
from cyclecalc.core.points import Column, Points
from cyclecalc.core.units import SYSTEMS, System
from cyclecalc.models.model import Case

_MOST_LISTED = 30  # stations, in a message
_Stations = Mapping[str, Mapping[str, Array]]


class Measure(NamedTuple):
    """An output column, or a column of one station, in the units that its name carries."""

    column: Column
    system: System
    station: str = ""

    @property
    def name(self) -> str:
        own = self.column.name(self.system)
        return f"{self.station}.{own}" if self.station else own

    def of(self, points: Points) -> Array:
        source = points.stations.get(self.station, {}) if self.station else points.columns
        values = source.get(self.column.stem, np.full(len(points), np.nan))
        return self.column.convert(values, self.system)


def station_in(text: str) -> str:
    """The station that an output's name starts with, if any."""
    return _parts(text)[0]


def measures_of(case: Case, texts: Iterable[str], system: System) -> list[Measure]:
    """Those of the outputs that the set has a column for, each once. Stations go unchecked."""
    found = (_look_up(case, text, system) for text in texts)
    return list(dict.fromkeys(measure for measure in found if measure))


def find_measure(case: Case, text: str, system: System | None = None) -> Measure:
    """An output of numbers. A stem, such as `power`, is in `system` or else the deck's units."""
    measure = find_output(case, text, system)
    if measure.column.words:
        raise CyclecalcError(f"{measure.name} is a column of words. Name an output of numbers.")
    return measure


def find_output(
    case: Case, text: str, system: System | None = None, stations: _Stations | None = None
) -> Measure:
    """The `stations` that it must be among are those of the case's first point, unless given."""
    measure = _look_up(case, text, system or case.system)
    if measure is None:
        raise _no_column(case, text)
    if measure.station:
        stations = stations or case.model.solve(case.inputs(0, 1), 1, True).stations
        _check_station(case, measure, _parts(text)[1], stations)
    return measure


def why_lacking(cases: Sequence[Case], text: str) -> CyclecalcError | None:
    """What is wrong with an output's name, unless one of the sets has that output."""
    first = None
    tried = set()
    for case in cases:
        if case.arrangement not in tried:
            tried.add(case.arrangement)
            try:
                find_output(case, text)
            except CyclecalcError as failure:
                first = first or failure
            else:
                return None
    return first


def _parts(text: str) -> tuple[str, str]:
    station, _, name = text.strip().lower().rpartition(".")
    return station, name


def _columns(case: Case, station: str) -> Sequence[Column]:
    return case.model.outputs.stations if station else case.model.columns(case)


def _look_up(case: Case, text: str, system: System) -> Measure | None:
    station, name = _parts(text)
    near = [column for column in _columns(case, station) if name.startswith(column.stem)]
    found = [Measure(c, system, station) for c in near if c.stem == name]
    found += [Measure(c, s, station) for s in SYSTEMS for c in near if c.name(s) == name]
    return found[0] if found else None


def _no_column(case: Case, text: str) -> CyclecalcError:
    station, name = _parts(text)
    columns = _columns(case, station)
    if not columns:
        return CyclecalcError(f"{excerpt(text)} is not an output: this deck has no stations.")
    lacking = () if station else case.model.outputs.lacking.items()
    known = [*(c.name(s) for s in SYSTEMS for c in columns), *(c.stem for c in columns)]
    if station and any(c.stem == f"{station}_{name}" for c in case.model.columns(case)):
        return CyclecalcError(f"{excerpt(text)} is not an output. Write {station}_{name}.")
    hint = (
        "".join(f" {why}" for starts, why in lacking if name.startswith(starts))
        or suggest(name, known)
        or f" There are: {', '.join(column.name(case.system) for column in columns)}."
    )
    return CyclecalcError(f"{excerpt(text)} is not an output.{hint}")


def _check_station(case: Case, measure: Measure, name: str, stations: _Stations) -> None:
    having = [s for s, state in stations.items() if measure.column.stem in state]
    if measure.station in having:
        return
    hint = "" if measure.station in stations else suggest(measure.station, having)
    if not hint and 0 < len(having) <= _MOST_LISTED:
        hint = f" These have it: {', '.join(having)}."
    raise CyclecalcError(
        f"set {case.number} has no station {excerpt(measure.station)} with {name}.{hint}"
    )
