"""The stations that a plant has, and its cycle as streams and the processes between them."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from cyclecalc.engine.solved import Process, Role, SolvedEngine
from cyclecalc.models.hiller.cycle import Cycle, Plant

_NO_ACCOUNT = (
    "a $COEF/$PARAM deck has no exergy account: it gives no fuel, heat source temperature or cp."
)
_SHAFT = "1"
_PARTNERS = {Role.COLD_SIDE: "recuperator_hot", Role.HOT_SIDE: "recuperator_cold"}


class Station(NamedTuple):
    number: int  # in the report's figure 1
    name: str
    role: Role  # of the component whose exit it is


_STATIONS = (
    Station(6, "inlet", Role.INLET),
    Station(7, "first_compressor", Role.COMPRESSOR),
    Station(8, "intercooler", Role.COOLER),
    Station(9, "compressor", Role.COMPRESSOR),
    Station(10, "recuperator_cold", Role.COLD_SIDE),
    Station(1, "heater", Role.BURNER),
    Station(2, "first_turbine", Role.TURBINE),
    Station(3, "reheater", Role.BURNER),
    Station(4, "turbine", Role.TURBINE),
    Station(5, "recuperator_hot", Role.HOT_SIDE),
)


def stations_of(plant: Plant) -> list[Station]:
    absent: list[int] = []
    if not plant.is_intercooled:
        absent += 7, 8
    if not plant.is_reheated:
        absent += 2, 3
    return [station for station in _STATIONS if station.number not in absent]


def solved_engine(plant: Plant, cycle: Cycle) -> SolvedEngine:
    """Heat and power are per unit of flow and over cp. A heater is a burner with no fuel."""
    stations = stations_of(plant)
    streams = {station.name: cycle.streams[station.number] for station in stations}
    processes: list[Process] = []
    for before, (_, name, role) in pairwise(stations):
        gain = streams[name].h - streams[before.name].h
        process = Process(name=name, role=role, inlets=(before.name,), outlets=(name,))
        if role in (Role.COMPRESSOR, Role.TURBINE):
            position = str(1 + sum(earlier.role is role for earlier in processes))
            process = replace(process, shaft=_SHAFT, shaft_power=-gain, position=position)
        elif role in _PARTNERS and not plant.effectiveness.any():
            process = replace(process, role=Role.DUCT)
        else:
            process = replace(process, heat=gain, partner=_PARTNERS.get(role, ""))
        processes.append(process)
    load = Process(
        name="load", role=Role.LOAD, shaft=_SHAFT, shaft_power=-cycle.work, power_out=cycle.work
    )
    return SolvedEngine(
        streams=streams,
        stations=tuple(streams),
        processes=(*processes, load),
        outcomes=cycle.outcomes,
        is_per_unit_air=True,
        published_numbers={station.name: station.number for station in stations},
        why_no_account=_NO_ACCOUNT,
    )
