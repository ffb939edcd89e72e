"""A solved engine as columns: its overall performance, and the state at each station."""

from dataclasses import replace
from functools import reduce

import numpy as np

from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column, Outcome
from cyclecalc.engine import emissions, outputs
from cyclecalc.engine.elements.compressor import Compressor
from cyclecalc.engine.elements.exchanger import HotSide
from cyclecalc.engine.elements.inlet import Inlet
from cyclecalc.engine.elements.load import Load
from cyclecalc.engine.elements.nozzle import Nozzle
from cyclecalc.engine.elements.sink import Sink
from cyclecalc.engine.elements.turbine import Turbine
from cyclecalc.engine.fired import Fired
from cyclecalc.engine.sizing import Engine
from cyclecalc.engine.solved import Caution, Process, Role, SolvedEngine
from cyclecalc.gas.mixture import Mixture
from cyclecalc.gas.real import RealStream
from cyclecalc.gas.species import ADDED
from cyclecalc.gas.stream import Stream

PLANT_POWER = Column(
    "plant_power", "Delivered to the loads, less what pumps draw", units.POWER, "Power", 1, 1
)
SFC = Column("sfc", "Fuel flow over that power", units.FUEL_PER_WORK, "SFC", better=-1)
SPECIFIC_POWER = Column("power", "Per unit of inlet air flow", units.SPECIFIC_POWER, "", 2, 1)
NET_THRUST = Column("net_thrust", "Gross thrust minus ram drag", units.FORCE, "Thrust", 1, 1)
GROSS_THRUST = Column("gross_thrust", "Of all nozzles", units.FORCE, "", 1)
SPECIFIC_THRUST = Column(
    "specific_thrust", "Net, per unit of inlet air flow", units.SPECIFIC_THRUST, "", 2, 1
)
TSFC = Column("tsfc", "Fuel and carried oxidant over net thrust", units.TSFC, "TSFC", better=-1)
EFFICIENCY = Column(
    "efficiency",
    "Shaft and thrust power over the fuel's heating value, heat input and any motor's power",
    heading="Efficiency",
    better=1,
)
SURGE_MARGIN = Column("surge_margin", "The least of any compressor", units.PERCENT, "Surge", 1)
AIR_FLOW = Column("air_flow", "Moist air into all inlets", units.MASS_FLOW, "Air", 2)
FUEL_FLOW = Column("fuel_flow", "Into all burners and gas generators", units.MASS_FLOW)
FUEL_AIR_RATIO = Column("fuel_air_ratio", "Fuel flow over moist inlet air flow", decimals=5)
OVERALL_RATIO = Column(
    "overall_pressure_ratio",
    "The highest compressor exit over the first inlet; or a circuit's highest over its lowest",
    heading="OPR",
    decimals=2,
)
FIRING_TEMPERATURE = Column(
    "firing_temperature",
    "After the first lit burner or gas generator",
    units.TEMPERATURE,
    "Firing",
    1,
)
EXHAUST_TEMPERATURE = Column(
    "exhaust_temperature", "Total, at the hottest exit", units.TEMPERATURE, "", 1
)
OFF_MAP = Column("off_map", "1 if a machine is past surge or off its map", decimals=0)
HEAT_RATE = Column(
    "heat_rate",
    "The fuel's heating value and any heat input, over the power",
    units.HEAT_RATE,
    "",
    0,
    -1,
)
EXHAUST_FLOW = Column("exhaust_flow", "From all nozzles and exhausts", units.MASS_FLOW, "", 2)
RAM_DRAG = Column("ram_drag", "Inlet air flow times flight speed", units.FORCE, "", 1)
LIMIT = Column("limit", "The OF of the limit that holds the engine back, if any", heading="Limit")
TOTAL_EFFICIENCY = Column(
    "total_efficiency", "As efficiency, with the process heat added to the power", better=1
)
COMMON_COLUMNS = (
    PLANT_POWER, SFC, NET_THRUST, GROSS_THRUST, TSFC, EFFICIENCY, SURGE_MARGIN, AIR_FLOW, FUEL_FLOW,
    FIRING_TEMPERATURE, EXHAUST_TEMPERATURE, EXHAUST_FLOW, HEAT_RATE, RAM_DRAG,
)  # fmt: skip


def columns_of(engine: Engine) -> tuple[Column, ...]:
    own = [column for element in engine.elements for column in element.engine_columns]
    sinks, cooled = engine.having(Sink), {side.circuit for side in engine.having(HotSide)}
    turning = {turbine.circuit for turbine in engine.having(Turbine)}
    if any(sink.circuit in cooled | turning for sink in sinks):
        own.append(outputs.HEAT_INPUT)
    if any(sink.is_product for sink in sinks):
        own += [outputs.PROCESS_HEAT, TOTAL_EFFICIENCY]
    general = _of_air_breathers(engine) if engine.having(Inlet) else _of_circuits(engine)
    return tuple(dict.fromkeys([*general, *own, *emissions.columns_of(engine.elements)]))


def _of_circuits(engine: Engine) -> list[Column]:
    has_maps = any(compressor.has_map for compressor in engine.having(Compressor))
    by_maps = [SURGE_MARGIN, OFF_MAP] if has_maps else []
    return [PLANT_POWER, EFFICIENCY, outputs.HEAT_INPUT, OVERALL_RATIO, HEAT_RATE, *by_maps]


def _of_air_breathers(engine: Engine) -> list[Column]:
    has_load = bool(engine.having(Load))
    is_fired = any(isinstance(element, Fired) for element in engine.elements)
    columns: list[Column] = [PLANT_POWER, SFC, SPECIFIC_POWER] if has_load else []
    if engine.having(Nozzle):
        columns += [NET_THRUST, GROSS_THRUST, SPECIFIC_THRUST]
    if has_load or not is_fired:
        columns.append(EFFICIENCY)
    else:
        columns += [TSFC, EFFICIENCY._replace(heading="")]
    if any(compressor.has_map for compressor in engine.having(Compressor)):
        columns.append(SURGE_MARGIN)
    columns += [AIR_FLOW, FUEL_FLOW, FUEL_AIR_RATIO, OVERALL_RATIO]
    if is_fired:
        columns.append(FIRING_TEMPERATURE)
    columns += [EXHAUST_TEMPERATURE, OFF_MAP]
    if has_load:
        columns.append(HEAT_RATE)
    return [*columns, EXHAUST_FLOW, RAM_DRAG]


def performance(engine: SolvedEngine, with_emissions: bool = True) -> dict[str, Array]:
    """Every overall column by its stem, whether or not it has a meaning for this engine."""
    streams, exits = engine.streams, engine.having(Role.NOZZLE, Role.EXHAUST)
    power = engine.total(lambda process: process.power_out, Role.LOAD, Role.PUMP)
    gross_thrust = engine.total(lambda process: process.thrust, Role.NOZZLE)
    ram_drag = 0 - engine.total(lambda process: process.thrust, Role.INLET)
    air = engine.total(lambda process: streams[process.inlets[0]].flow, Role.INLET)
    fuel = engine.total(lambda process: process.supplies[0].flow, Role.BURNER)
    carried = engine.total(lambda process: sum(s.flow for s in process.supplies) + 0 * air)
    heat = engine.total(_heat_of_fuel) + engine.totals.get(outputs.HEAT_INPUT, 0)
    supplied, thrust = heat + _electric_power(engine), gross_thrust - ram_drag
    firing_T = next((streams[own.outlets[0]].T for own in engine.having(Role.INLET)), 0 * air)
    for burner in reversed(engine.having(Role.BURNER)):
        firing_T = np.where(burner.supplies[0].flow > 0, streams[burner.outlets[0]].T, firing_T)
    margins = [
        own[outputs.SURGE_MARGIN] for own in engine.outputs.values() if outputs.SURGE_MARGIN in own
    ]
    off_map = [caution.where for caution in engine.cautions if caution.is_off_map]
    found = {
        PLANT_POWER: power,
        SFC: fuel / power,
        SPECIFIC_POWER: power / air,
        NET_THRUST: thrust,
        GROSS_THRUST: gross_thrust,
        SPECIFIC_THRUST: thrust / air,
        TSFC: carried / thrust,
        EFFICIENCY: (power + thrust * engine.flight_speed) / supplied,
        SURGE_MARGIN: reduce(np.minimum, margins, np.inf + 0 * air),
        AIR_FLOW: air,
        FUEL_FLOW: fuel,
        FUEL_AIR_RATIO: fuel / air,
        OVERALL_RATIO: _overall_ratio(engine),
        FIRING_TEMPERATURE: firing_T,
        EXHAUST_TEMPERATURE: reduce(
            np.maximum, [streams[s].T for s in _arriving(engine, exits)], 0 * air
        ),
        OFF_MAP: reduce(np.maximum, off_map, np.zeros(len(air))),
        HEAT_RATE: heat / power,
        EXHAUST_FLOW: engine.total(lambda e: streams[e.inlets[0]].flow, Role.NOZZLE, Role.EXHAUST),
        RAM_DRAG: ram_drag,
        LIMIT: np.zeros(len(air)),
        **engine.totals,
    }
    found[TOTAL_EFFICIENCY] = found[EFFICIENCY] + found.get(outputs.PROCESS_HEAT, 0) / supplied
    if with_emissions:
        found |= emissions.figures(engine, found[EFFICIENCY], supplied)
    return {column.stem: values for column, values in found.items()}


def _overall_ratio(engine: SolvedEngine) -> Array:
    def pressures(circuit: str, *roles: Role) -> list[Array]:
        processes = engine.having(*roles) if roles else engine.processes
        own = (process for process in processes if process.circuit == circuit and process.outlets)
        return [engine.streams[process.outlets[0]].p for process in own]

    if faces := pressures("", Role.INLET):
        return reduce(np.maximum, pressures("", Role.COMPRESSOR), faces[0]) / faces[0]
    every = pressures((engine.having(Role.TURBINE) or engine.processes)[0].circuit)
    return reduce(np.maximum, every) / reduce(np.minimum, every)


def _arriving(engine: SolvedEngine, exits: list[Process]) -> list[str]:
    """The station ahead of each exit, before any bleed that goes to the exit has joined it."""
    ahead = {joining.outlets[0]: joining.inlets[0] for joining in engine.having(Role.RETURN)}
    inlets = (own.inlets[0] for own in exits)
    return [name if name in engine.stations else ahead[name] for name in inlets]


def _heat_of_fuel(process: Process) -> Array:
    return sum((supply.flow * supply.heating_value for supply in process.supplies), np.zeros(1))


def _electric_power(engine: SolvedEngine) -> Array:
    return -engine.total(lambda drive: drive.power_out, Role.DRIVE)


def judged(engine: SolvedEngine, found: dict[str, Array]) -> SolvedEngine:
    """With the failures and cautions that only its overall performance shows."""
    outcomes, cautions = engine.outcomes.copy(), list(engine.cautions)
    is_driven = _electric_power(engine) + engine.totals.get(outputs.HEAT_INPUT, 0) > 0
    unfed = Outcome("no_fuel", "no burner is lit")
    if not engine.having(Role.BURNER):
        unfed = Outcome("no_heat_input", "nothing heats the plant")
    outcomes.fail((found[FUEL_FLOW.stem] <= 0) & ~is_driven, unfed)
    if engine.having(Role.LOAD):
        reason = "the loads get less power than is drawn from them"
        outcomes.fail(found[PLANT_POWER.stem] <= 0, Outcome("no_net_power", reason))
    else:
        outcomes.fail(
            found[NET_THRUST.stem] <= 0, Outcome("no_net_thrust", "ram drag exceeds the thrust")
        )
    if engine.having(Role.INLET) and not engine.having(Role.NOZZLE):
        words = (
            "the engine moves but has no nozzle, so it bears the whole ram drag. "
            "A $NOZZLE with PR, in place of the $EXHAUST, would win thrust back"
        )
        cautions.append(Caution(found[RAM_DRAG.stem] > 0, words, engine.having(Role.INLET)[0].name))
    explained = [caution.where for caution in cautions if caution.is_unphysical]
    passes = (found[EFFICIENCY.stem] > 1) & ~reduce(np.logical_or, explained, np.zeros(1, bool))
    words = "the efficiency passes 1, so energy enters that the heating value does not count"
    cautions.append(Caution(passes, words, is_unphysical=True))
    return replace(engine, outcomes=outcomes, cautions=tuple(cautions))


def station_state(engine: SolvedEngine, station: str) -> dict[Column, Array]:
    """A shaft has no stream, but may have outputs."""
    state = stream_state(engine.streams[station]) if station in engine.stations else {}
    return {**state, **engine.outputs.get(station, {})}


def stream_state(stream: Stream) -> dict[Column, Array]:
    state = {outputs.TEMPERATURE: stream.T, outputs.PRESSURE: stream.p, outputs.FLOW: stream.flow}
    if isinstance(stream.gas, Mixture):
        added = stream.gas.composition[ADDED]
        state[outputs.FUEL_AIR_RATIO] = np.where(added < 1 - 1e-9, added / (1 - added), np.nan)
    state[outputs.ENTHALPY] = stream.h + stream.gas.datum
    if isinstance(stream, RealStream):
        state[outputs.QUALITY] = stream.quality
    return state
