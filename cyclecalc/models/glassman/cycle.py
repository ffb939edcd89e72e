"""The multishaft cycle, component by component. Equation numbers are those of Glassman (1974).

Flows and powers are per unit of dry inlet air. A point that has failed is carried along with
the others, and its numbers are discarded at the end.
"""

from typing import NamedTuple

import numpy as np

from cyclecalc.components.burner import burn
from cyclecalc.components.flight import expand_jet, ram
from cyclecalc.components.flow import add_heat, duct, mix, recuperated_heat
from cyclecalc.components.machines import compress, expand, expand_for_work
from cyclecalc.core.arrays import Array, Mask, as_array, choose
from cyclecalc.core.points import NOT_CONVERGED, Outcome, Outcomes
from cyclecalc.gas.stream import Stream
from cyclecalc.models.glassman.engine import Engine, Fuel, Shaft, station

# The report's five messages, in its order.
COMPRESSOR_TOO_HOT = Outcome("compressor_too_hot", "compressor exit is hotter than turbine inlet")
PRESSURE_TOO_LOW = Outcome("pressure_too_low", "a turbine expands below the exhaust pressure")
RECUPERATOR_REVERSED = Outcome("recuperator_reversed", "exhaust is colder than compressor exit")
POWER_TOO_LOW = Outcome("power_too_low", "the last shaft's turbines cannot drive its compressors")
OXYGEN_USED_UP = Outcome("oxygen_used_up", "a burner needs more oxygen than is left")

NO_CORE_FLOW = Outcome("no_core_flow", "coolant and leakage take all of the air")
NO_NET_POWER = Outcome("no_net_power", "the engine gives no net power")
NO_FUEL = Outcome("no_fuel", "no positive fuel flow gives the burner temperatures")

_PRESSURE_MARGIN = 0.9999  # the listing's allowance for round-off
_ZERO = as_array(0.0)


class Path:
    """Streams in flow order, each under the name of the component that it leaves."""

    def __init__(self) -> None:
        self.streams: dict[str, Stream] = {}
        self.work: dict[str, Array] = {}  # J per kg through each machine

    def add(self, name: str, stream: Stream, work: Array | None = None) -> Stream:
        self.streams[name] = self.last = stream
        if work is not None:
            self.work[name] = work
        return stream


class FuelState(NamedTuple):
    """Fuel as it enters the burners."""

    T: Array
    h: Array  # above the heating value's reference temperature
    work: Array  # to compress it, J/kg


class Cycle(NamedTuple):
    outcomes: Outcomes
    streams: dict[str, Stream]
    work: dict[str, Array]
    fuel: FuelState
    fuel_flow: Array
    power: Array  # net output, with the work of any jet
    shaft_power: Array  # the part that the shafts deliver
    last_surplus: Array  # of the last shaft
    jet_velocity: Array
    thrust: Array
    unsettled: Mask  # the recuperator loop ran out of passes, whatever else went wrong


class _HotEnd(NamedTuple):
    """One pass through the burners and turbines."""

    path: Path
    outcomes: Outcomes
    fuel_flow: Array
    surplus: Array  # turbine power less compressor power
    last_surplus: Array


def solve_cycle(engine: Engine, size: int) -> Cycle:
    outcomes = Outcomes(size)
    fuel = _supply_fuel(engine.fuel, engine.ratio)
    cold, loads = _compress(engine)
    compressed = cold.last
    outcomes.fail(engine.firing_T < compressed.T, COMPRESSOR_TOO_HOT, compressed.T, engine.firing_T)

    recuperator = engine.recuperator
    bled = sum(turbine.coolant for shaft in engine.shafts for turbine in shaft.turbines)
    core_flow = compressed.flow * (1 - bled - recuperator.leakage)  # eq. (17)
    outcomes.fail(core_flow <= 0, NO_CORE_FLOW)
    delivery = cold.add("delivery", compressed.with_flow(core_flow))
    coolant = compressed
    if cooler := engine.coolant_cooler:
        coolant = compressed.at(choose(cooler.is_on, cooler.T, compressed.T), compressed.p)

    hot, heated, heat, unsettled = _recuperate(engine, delivery, coolant, loads, fuel, outcomes)
    cold.add("recuperator_cold", heated)
    path, outcomes = hot.path, hot.outcomes
    gas = path.add("diffuser", duct(path.last, engine.diffuser_recovery))
    gas = add_heat(gas, -heat * delivery.flow / gas.flow, recuperator.hot_recovery)  # eq. (44)
    path.add("recuperator_hot", gas)
    exhaust = path.add("exhaust", mix(gas, compressed, compressed.flow * recuperator.leakage))

    # Eqs. (47), (48)
    power = shaft_power = engine.conversion * (hot.surplus - hot.fuel_flow * fuel.work)
    velocity = thrust = _ZERO
    if flight := engine.flight:
        jet, velocity = expand_jet(exhaust, engine.ambient.p, flight.velocity_coefficient)
        thrust = path.add("jet", jet).flow * velocity - engine.ambient.flow * flight.speed
        power = shaft_power + thrust * flight.speed
    if not engine.rules.accepts_losses:
        outcomes.fail(hot.fuel_flow <= 0, NO_FUEL)
        outcomes.fail(power <= 0, NO_NET_POWER)
    outcomes.fail(hot.fuel_flow == 0, NO_FUEL)
    outcomes.fail(power == 0, NO_NET_POWER)
    outcomes.fail(~np.isfinite(power + exhaust.T + exhaust.p + heated.T), NOT_CONVERGED)
    streams, work = cold.streams | path.streams, cold.work | path.work
    return Cycle(
        outcomes,
        streams,
        work,
        fuel,
        hot.fuel_flow,
        power,
        shaft_power,
        hot.last_surplus,
        velocity,
        thrust,
        unsettled,
    )


def _supply_fuel(fuel: Fuel, ratio: Array) -> FuelState:
    if fuel.capacity is None:
        return FuelState(fuel.T, _ZERO, _ZERO)
    T, work = fuel.T, _ZERO
    if fuel.compressor and fuel.iteration:
        T, work = fuel.compressor.run(fuel.capacity, ratio, fuel.iteration)
    return FuelState(T, fuel.capacity.h(T) - fuel.capacity.h(fuel.reference_T), work)  # eq. (C4)


def _compress(engine: Engine) -> tuple[Path, list[Array]]:
    """The air's path to the last compressor's exit, and the power that each shaft spends on it."""
    path = Path()
    air = path.add("ambient", engine.ambient)
    if engine.flight:
        air = path.add("ram", ram(air, engine.flight.speed))
    air = inlet = path.add("inlet", duct(air, engine.inlet_recovery))
    log_ratio = np.log(engine.ratio)
    loads: list[Array] = []
    for shaft in reversed(engine.shafts):
        total = _ZERO
        for position, exponent, eta, cooler in shaft.compressors:
            if cooler:
                T = cooler.T
                if T is None:
                    T = air.T - cooler.effectiveness * (air.T - inlet.T)  # type: ignore[operator]
                cooled = air.at(choose(cooler.is_on, T, air.T), air.p * cooler.recovery)  # eq. (15)
                air = path.add(station("intercooler", position), cooled)
            air, work = compress(air, log_ratio * exponent, eta, engine.polytropic)
            path.add(station("compressor", position), air, work)
            total = total + work
        if engine.flight:
            total = total / engine.flight.compressor_mechanical
        loads.insert(0, air.flow * total)  # eq. (14)
    return path, loads


def _recuperate(
    engine: Engine,
    delivery: Stream,
    coolant: Stream,
    loads: list[Array],
    fuel: FuelState,
    earlier: Outcomes,
) -> tuple[_HotEnd, Stream, Array, Mask]:
    """Repeat the hot end until the air entering it settles.

    Also gives that air, its heat, and the points that never settled.
    A point that has settled keeps its inputs, so that later passes only repeat its answer.
    """
    recuperator, rules = engine.recuperator, engine.rules
    effectiveness = recuperator.effectiveness
    T = delivery.T + effectiveness * (engine.firing_T - delivery.T) / 2  # eq. (19)
    p = delivery.p * recuperator.cold_recovery  # eq. (18)
    losses = recuperator.hot_recovery * engine.diffuser_recovery * engine.exit_static_ratio
    exit_p = engine.ambient.p / losses  # eq. (36), as the listing has it
    before = None
    for _ in range(rules.most_passes):
        hot = _fire(engine, delivery.at(T, p), coolant, exit_p, loads, fuel, earlier.copy())
        gas = hot.path.last
        reversed_ = (gas.T < delivery.T) & (effectiveness > 0)
        hot.outcomes.fail(reversed_, RECUPERATOR_REVERSED, gas.T, delivery.T)
        heat = recuperated_heat(delivery, gas.T, effectiveness)
        heated = add_heat(delivery, heat, recuperator.cold_recovery)
        alive = (hot.outcomes if rules.judges_every_pass else earlier).solved
        moving = alive & (np.abs(heated.T - T) > rules.tolerance)
        if not moving.any():
            break
        step = heated.T - T
        if rules.extrapolates and before is not None:
            slope = (heated.T - before[1]) / (T - before[0])
            step = step / (1 - np.clip(slope, -1, 0.95))  # the secant method
        before = T, heated.T
        T = choose(moving, T + step if rules.extrapolates else heated.T, T)
        if rules.exit_pressure_drifts:
            exit_p = choose(moving, gas.p, exit_p)
    hot.outcomes.fail(moving, NOT_CONVERGED)
    return hot, heated, heat, moving


def _fire(
    engine: Engine,
    gas: Stream,
    coolant: Stream,
    exit_p: Array,
    loads: list[Array],
    fuel: FuelState,
    outcomes: Outcomes,
) -> _HotEnd:
    path = Path()
    fuel_flow = surplus = _ZERO
    mechanical = engine.flight.turbine_mechanical if engine.flight else 1.0
    lowest_p = exit_p * _PRESSURE_MARGIN
    for shaft, load in zip(engine.shafts, loads, strict=True):
        is_last = shaft is engine.shafts[-1]
        log_ratio = _last_expansion(shaft, gas.p, exit_p) if is_last else _ZERO
        power = _ZERO if is_last else load * shaft.power_factor  # eq. (29)
        for position, split, eta, coolant_share, burner in shaft.turbines:
            if burner:
                release = burner.eta * engine.fuel.heating_value + fuel.h
                T = choose(burner.is_on, burner.T, gas.T)
                gas, added, rich = burn(gas, T, burner.recovery, release)
                path.add(station("burner", position), gas)
                outcomes.fail(rich & burner.is_on, OXYGEN_USED_UP._replace(component=position))
                fuel_flow = fuel_flow + added
            if is_last:
                gas, work = expand(gas, log_ratio * split, eta, engine.polytropic)
                power = power + mechanical * gas.flow * work
            else:
                work = power * (split / mechanical) / gas.flow  # eq. (30)
                gas, work = expand_for_work(gas, work, eta, engine.polytropic)
            path.add(station("turbine", position), gas, work)
            too_low = PRESSURE_TOO_LOW._replace(component=position)
            outcomes.fail(gas.p < lowest_p, too_low, exit_p, gas.p)
            gas = path.add(
                station("mix", position), mix(gas, coolant, coolant.flow * coolant_share)
            )
        surplus = surplus + (power - load)
    outcomes.fail(power < load, POWER_TOO_LOW)
    return _HotEnd(path, outcomes, fuel_flow, surplus, power - load)


def _last_expansion(shaft: Shaft, inlet_p: Array, exit_p: Array) -> Array:
    """ln of the pressure ratio that is left for a shaft's turbines after its burners' losses."""
    ratio = inlet_p / exit_p
    for turbine in shaft.turbines:
        if turbine.burner:
            ratio = ratio * turbine.burner.recovery
    return np.log(ratio)
