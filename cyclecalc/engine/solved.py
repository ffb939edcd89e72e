"""A solved engine, as streams and the processes between them. Every view of an engine reads this.

Everything is in SI, with one number for each point or one that stands for all. Temperatures and
pressures are totals, seen from the engine, except in the ambient air and in a nozzle's jet.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask, as_array
from cyclecalc.core.points import Column, Outcomes
from cyclecalc.gas.stream import Stream

ZERO = as_array(0.0)
AMBIENT = "ambient"  # the station of the air that the first inlet takes in
SPEED_STRIDE = 4  # in a MapChart, every fourth speed is a round one


class Role(Enum):
    """What a process does, which decides how it is drawn."""

    INLET = "inlet"
    DUCT = "duct"
    COMPRESSOR = "compressor"
    TURBINE = "turbine"
    BURNER = "burner"
    COOLER = "cooler"
    COLD_SIDE = "cold side"  # of a heat exchanger
    HOT_SIDE = "hot side"
    SPLITTER = "splitter"
    MIXER = "mixer"
    BLEED = "bleed"  # side streams leave the main one, which is the first outlet
    RETURN = "return"  # side streams join the main one, which is the first inlet
    NOZZLE = "nozzle"
    EXHAUST = "exhaust"
    SHAFT = "shaft"
    LOAD = "load"  # takes power from a shaft, and has no streams
    DRIVE = "drive"  # gives power to a shaft, and has no streams


class Supply(NamedTuple):
    """Fuel or oxidant that the engine carries, as it enters a burner."""

    flow: Array
    reactant: Array  # its composition and then its enthalpy, per kg, as the flame takes them
    heating_value: Array = ZERO  # lower; zero for an oxidant
    unreleased: Array = ZERO  # J/kg that combustion efficiency has taken off that enthalpy


class MapChart(NamedTuple):
    """A compressor's map, on a grid of speeds and of R-lines from surge to choke."""

    station: str
    speeds: Array
    flow: Array
    ratio: Array
    efficiency: Array
    design_ratio: float


@dataclass(frozen=True, kw_only=True)
class Process:
    """What an element does to the streams. A cooled turbine, for one, has two processes.

    The flows of mass and of energy that are named here balance.
    """

    name: str  # the element's
    role: Role
    inlets: tuple[str, ...] = ()
    outlets: tuple[str, ...] = ()
    partner: str = ""  # the name of an exchanger's other side
    shaft: str = ""
    shaft_power: Array = ZERO  # W given to the shaft; negative if taken from it
    power_out: Array = ZERO  # W that leave the engine as work; negative if they enter it
    friction: Array = ZERO  # W of work that turn into heat in the surroundings
    heat: Array = ZERO  # W gained by the gas, from the partner or else from the surroundings
    supplies: tuple[Supply, ...] = ()
    velocity: Array = ZERO  # of the air that meets an inlet, or of a nozzle's jet
    thrust: Array = ZERO  # a nozzle's gross thrust, or the negative of an inlet's ram drag
    chart: Callable[[], MapChart] | None = None  # of the first point


class Caution(NamedTuple):
    """Something about solved points that a user should hear of."""

    where: Mask
    words: str
    is_off_map: bool = False
    is_unphysical: bool = False  # no engine could be so, and no search may choose it


@dataclass(frozen=True, kw_only=True)
class SolvedEngine:
    """A stream that no process makes is taken in, and one that none takes leaves the engine."""

    streams: Mapping[str, Stream]
    stations: tuple[str, ...]  # the streams that tables list; the rest lie inside elements
    processes: tuple[Process, ...]  # in flow order; those with no streams come last
    outcomes: Outcomes
    flight_speed: Array = ZERO
    is_per_unit_air: bool = False  # flows and powers are per kg/s of dry air, as it has no size
    outputs: Mapping[str, Mapping[Column, Array]] = field(default_factory=dict)  # by station
    totals: Mapping[Column, Array] = field(default_factory=dict)  # summed over the elements
    cautions: tuple[Caution, ...] = ()

    def having(self, *roles: Role) -> list[Process]:
        return [process for process in self.processes if process.role in roles]

    def total(self, of: Callable[[Process], Array], *roles: Role) -> Array:
        """The sum over the processes in these roles, or over all."""
        counted = self.having(*roles) if roles else self.processes
        return sum(map(of, counted), np.zeros(len(self.outcomes.codes)))
