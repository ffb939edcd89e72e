"""A radial turbine at equal equivalent flow, speed and work, and equal Reynolds number."""

from typing import NamedTuple

import numpy as np

from cyclecalc.components.machines import expand, expand_for_work
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Outcome, Outcomes
from cyclecalc.models.similarity.edition import Edition
from cyclecalc.models.similarity.gases import PerfectGas
from cyclecalc.models.similarity.operation import Figures, Operation, choked
from cyclecalc.models.similarity.passage import Passage

FIXED_LOSS = 0.4  # Table XII
TOO_MUCH_WORK = Outcome("no_expansion", "no pressure ratio gives the work that similarity asks for")


class Turbine(NamedTuple):
    """At least one of the two static figures is given."""

    diameter: Array
    nozzle_area: Array  # normal to the flow
    exit_area: Array
    static_ratio: Array | None
    static_efficiency: Array | None


def match_turbine(
    machine: Turbine, point: Operation, gas: PerfectGas, edition: Edition, outcomes: Outcomes
) -> dict[str, Figures]:
    """The figures of the known gas, of the new one, and of standard air."""
    T, air = point.T, edition.air
    work = expand(point.inlet, np.log(point.ratio), point.efficiency, polytropic=False).work
    static_ratio = machine.static_ratio
    if static_ratio is None:
        assert machine.static_efficiency is not None
        static_ratio = ratio_for(point, work, machine.static_efficiency)
    implied = _static_efficiency(point, work, static_ratio)
    stated = implied if machine.static_efficiency is None else machine.static_efficiency
    static_efficiency = stated if edition.trusts_redundant_efficiency else implied

    def figures(side: str, at: Operation, work: Array, static_ratio: Array) -> Figures:
        outcomes.fail(np.isinf(at.ratio) | np.isinf(static_ratio), TOO_MUCH_WORK)
        exit_T, exit_p = T - work / at.gas.specific_heat, at.p / at.ratio
        nozzle = Passage.of(at.gas, T, at.p, at.flow / machine.nozzle_area)
        exit = Passage.of(at.gas, exit_T, exit_p, at.flow / machine.exit_area)
        outcomes.fail(nozzle.is_choked, choked("stator", side))
        outcomes.fail(exit.is_choked, choked("rotor exit", side))
        nozzle_v, exit_v = edition.find_velocity(nozzle), edition.find_velocity(exit)
        if side == "known" and edition.inverts_exit_pressure:
            exit_p = at.p * at.ratio
        exit_density = at.gas.density(exit_T, exit_p) * at.gas.static_share(exit_v)
        U = edition.tip_speed * machine.diameter * at.speed
        jet = np.sqrt(2 * work / at.efficiency)
        return at.figures() | {
            "static_pressure_ratio": static_ratio,
            "static_efficiency": stated,
            "implied_static_efficiency": _static_efficiency(at, work, static_ratio),
            "temperature_ratio": exit_T / T,
            "stator_critical_ratio": nozzle_v / nozzle.sonic,
            "stator_velocity": nozzle_v * at.gas.sound_speed(T),
            "exit_critical_ratio": exit_v / exit.sonic,
            "jet_velocity": jet,
            "gamma_factor": air.choking_function / at.gas.choking_function(),
            "tip_speed": U,
            "blade_jet_ratio": U / jet,
            "work": work,
            "power": work * at.flow,
            "torque": work * at.flow * machine.diameter / (2 * U),
            "specific_speed": at.specific_speed(exit_density, work / at.efficiency),
            "reynolds": 2 * at.flow / (at.gas.viscosity * machine.diameter),
        }

    known = figures("known", point, work, static_ratio)
    scale = gas.critical_speed(T) / point.gas.critical_speed(T)
    flow, new_work = point.flow_in(gas), work * scale**2
    choking = point.gas.choking_function() / gas.choking_function()
    similar = point._replace(
        gas=gas,
        p=point.p * flow / point.flow * scale * choking,
        flow=flow,
        speed=point.speed * scale,
    )
    similar = similar._replace(ratio=ratio_for(similar, new_work, point.efficiency))
    new = figures("new", similar, new_work, ratio_for(similar, new_work, static_efficiency))
    standard = _in_standard_air(point, known, static_efficiency, edition, outcomes)
    return {"known": known, "new": new, "air": standard}


def ratio_for(point: Operation, work: Array, efficiency: Array) -> Array:
    return point.p / expand_for_work(point.inlet, work, efficiency, polytropic=False).outlet.p


def _static_efficiency(point: Operation, work: Array, static_ratio: Array) -> Array:
    return work / (point.gas.specific_heat * point.T * (1 - static_ratio**-point.gas.exponent))


def _in_standard_air(
    point: Operation, known: Figures, static_efficiency: Array, edition: Edition, outcomes: Outcomes
) -> Figures:
    """BRAYTURB lines 210-275."""
    air = edition.air
    scale = air.critical_speed / point.gas.critical_speed(point.T)
    force = known["gamma_factor"] * air.p / point.p
    work = known["work"] * scale**2

    def ratio(efficiency: Array) -> Array:
        left = 1 - work / (air.specific_heat * air.T * efficiency)
        outcomes.fail(left <= 0, TOO_MUCH_WORK)
        return left ** (-air.gamma / (air.gamma - 1))

    return {
        "flow": point.flow * force / scale,
        "speed": point.speed * scale,
        "pressure_ratio": ratio(point.efficiency),
        "static_pressure_ratio": ratio(static_efficiency),
        "static_blade_jet_ratio": known["tip_speed"]
        * scale
        / np.sqrt(2 * work / static_efficiency),
        "work": work,
        "torque": known["torque"] * force,
    }
