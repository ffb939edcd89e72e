"""A radial compressor at equal flow and work coefficients, density ratio and Reynolds number."""

from typing import NamedTuple

import numpy as np

from cyclecalc.components.machines import compress
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Outcome, Outcomes
from cyclecalc.models.similarity.edition import Edition
from cyclecalc.models.similarity.gases import PerfectGas
from cyclecalc.models.similarity.operation import Figures, Operation, choked
from cyclecalc.models.similarity.passage import Passage
from cyclecalc.models.similarity.scaling import Known

FIXED_LOSS = 0.0  # Table VI
NO_BLADE_WORK = Outcome("invalid", "windage takes all of the work")


class Compressor(NamedTuple):
    diameter: Array
    inlet_area: Array
    exit_area: Array
    windage: Array  # its share of the work coefficient
    impeller_ratio: Array
    impeller_efficiency: Array | None


def implied_efficiency(point: Operation, impeller_ratio: Array) -> Array:
    """The impeller does all of the stage's work, so its pressure ratio fixes its efficiency."""
    x = point.gas.exponent
    return point.efficiency * (impeller_ratio**x - 1) / (point.ratio**x - 1)


def ratio_for(point: Operation, work: Array, efficiency: Array) -> Array:
    return _ratio_at(point.gas, work / (point.gas.specific_heat * point.T), efficiency)


def _ratio_at(gas: PerfectGas, rise: Array, efficiency: Array) -> Array:
    """`rise` is that of the total temperature, as a fraction of the inlet's."""
    return (1 + efficiency * rise) ** (1 / gas.exponent)


def match_compressor(
    machine: Compressor, point: Operation, gas: PerfectGas, edition: Edition, outcomes: Outcomes
) -> dict[str, Figures]:
    """The figures of the known gas and of the new one."""
    implied = implied_efficiency(point, machine.impeller_ratio)
    stated = implied if machine.impeller_efficiency is None else machine.impeller_efficiency
    outlet, work = compress(point.inlet, np.log(point.ratio), point.efficiency, polytropic=False)
    tip_speed = edition.tip_speed * machine.diameter * point.speed
    swirl = work / tip_speed - machine.windage * tip_speed
    outcomes.fail(swirl <= 0, NO_BLADE_WORK)

    old, T = point.gas, point.T
    inlet = Passage.of(old, T, point.p, point.flow / machine.inlet_area)
    impeller_p = point.p * machine.impeller_ratio
    exit = Passage.of(old, outlet.T, impeller_p, point.flow / machine.exit_area, swirl)
    outcomes.fail(inlet.is_choked, choked("inlet", "known"))
    outcomes.fail(exit.is_choked, choked("impeller exit", "known"))
    inlet_v, exit_v = edition.find_velocity(inlet), edition.find_velocity(exit)

    def figures(at: Operation, work: Array, ratio: Array, inlet_v: Array, exit_v: Array) -> Figures:
        heating = 1 + work / (at.gas.specific_heat * T)
        statics = at.gas.static_share(exit_v) / at.gas.static_share(inlet_v)
        density = at.gas.density(T, at.p) * at.gas.static_share(inlet_v)
        U = edition.tip_speed * machine.diameter * at.speed
        return at.figures() | {
            "impeller_pressure_ratio": ratio,
            "impeller_efficiency": stated,
            "implied_impeller_efficiency": implied_efficiency(at, ratio),
            "temperature_ratio": heating,
            "inlet_velocity_ratio": inlet_v,
            "exit_velocity_ratio": exit_v,
            "density_ratio": ratio / heating * statics,
            "corrected_speed": at.speed / np.sqrt(T / edition.air.T),
            "tip_speed": U,
            "work": work,
            "power": work * at.flow,
            "work_coefficient": work / U**2,
            "slip_factor": work / U**2 - machine.windage,
            "flow_coefficient": at.flow / (density * machine.inlet_area * U),
            "specific_speed": at.specific_speed(density, work * at.efficiency),
            "reynolds": density * U * machine.diameter / at.gas.viscosity,
        }

    before = figures(point, work, machine.impeller_ratio, inlet_v, exit_v)
    known = Known(
        T=T,
        sound_speed=old.sound_speed(T),
        inlet_velocity=before["flow_coefficient"] * tip_speed,
        iterated_inlet_v=inlet_v,
        exit_velocity=exit_v * old.sound_speed(outlet.T),
        swirl=swirl,
        exit_v=exit_v,
        area_ratio=machine.inlet_area / machine.exit_area,
        work=work,
        impeller_ratio=machine.impeller_ratio,
        impeller_efficiency=stated if edition.trusts_redundant_efficiency else implied,
        density_ratio=before["density_ratio"],
    )
    scale, new_ratio, new_exit_v = edition.find_speed(known, gas)
    v, flow = known.inlet_v(gas, scale), point.flow_in(gas)
    new_exit = known.exit(gas, scale, new_ratio)
    outcomes.fail(v > gas.critical_speed(T) / gas.sound_speed(T), choked("inlet", "new"))
    outcomes.fail(
        new_exit_v > np.hypot(new_exit.sonic, new_exit.swirl), choked("impeller exit", "new")
    )
    density = flow / (machine.inlet_area * known.inlet_velocity * scale * gas.static_share(v))
    similar = point._replace(
        gas=gas,
        p=density * gas.gas_constant * T,
        flow=flow,
        speed=point.speed * scale,
        ratio=_ratio_at(gas, known.heating(gas, scale) - 1, point.efficiency),
    )
    return {"known": before, "new": figures(similar, work * scale**2, new_ratio, v, new_exit_v)}
