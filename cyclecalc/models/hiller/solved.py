"""A solved plant, as streams and the processes between them."""

from dataclasses import replace
from itertools import pairwise

from cyclecalc.engine.solved import Process, Role, SolvedEngine
from cyclecalc.models.hiller.cycle import Cycle, Plant
from cyclecalc.models.hiller.stations import stations_of

_NO_ACCOUNT = (
    "a $COEF/$PARAM deck has no exergy account: it gives no fuel, heat source temperature or cp."
)
_SHAFT = "1"
_PARTNERS = {Role.COLD_SIDE: "recuperator_hot", Role.HOT_SIDE: "recuperator_cold"}


def solved_engine(plant: Plant, cycle: Cycle) -> SolvedEngine:
    """Heat and power are per unit of flow and over cp. A heater is a burner with no fuel."""
    stations = stations_of(plant)
    streams = {station.name: cycle.streams[station.number] for station in stations}
    processes: list[Process] = []
    for before, (_, name, kind) in pairwise(stations):
        role = Role(kind)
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
