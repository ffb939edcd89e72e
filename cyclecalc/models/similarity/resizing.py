"""A geometrically similar machine of another size. Cummings (1989), sections 3.3 and 4.2.

The report gives the rule in words: adjust the flow and the inlet pressure, recompute the Reynolds
number, and correct the efficiency for it. The machine keeps its Mach numbers and flow angles, so
with s for the ratio of sizes and rho a for inlet total density times speed of sound:

    speed ~ a / s      work ~ a**2      flow ~ rho a s**2      Reynolds number ~ rho a s / viscosity
"""

from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.models.similarity.gases import PerfectGas
from cyclecalc.models.similarity.operation import Figures, Operation


class Duty(NamedTuple):
    """What is asked of the scaled machine. At most two of the last four are given."""

    gas: PerfectGas  # the new gas, with its viscosity at `T`
    T: Array
    diameter: Array | None
    p: Array | None
    flow: Array | None
    reynolds: Array | None


class Resized(NamedTuple):
    point: Operation  # its efficiency and pressure ratio are yet to be corrected
    size_ratio: Array
    work: Array
    reynolds: Array


def resize(matched: Figures, diameter: Array, duty: Duty) -> Resized:
    """`matched` is the machine as built, in the new gas.

    Where the duty leaves a choice, the size is kept, and after that the inlet pressure.
    """
    sound = np.sqrt(duty.T / matched["inlet_temperature"])
    viscosity = duty.gas.viscosity / matched["viscosity"]
    # Each value that is given fixes the product of the ratio of rho a and a power of s.
    products: dict[int, Array] = {}
    if duty.p is not None:
        products[0] = duty.p / matched["inlet_pressure"] / sound
    if duty.reynolds is not None:
        products[1] = duty.reynolds / matched["reynolds"] * viscosity
    if duty.flow is not None:
        products[2] = duty.flow / matched["flow"]
    (power, product), *others = products.items() or [(0, 1 / sound)]
    size = np.ones_like(diameter) if duty.diameter is None else duty.diameter / diameter
    for other_power, other in others:
        size = (other / product) ** (1 / (other_power - power))
    flux = product / size**power
    point = Operation(
        gas=duty.gas,
        T=duty.T,
        p=matched["inlet_pressure"] * flux * sound,
        flow=matched["flow"] * flux * size**2,
        speed=matched["speed"] * sound / size,
        ratio=matched["pressure_ratio"],
        efficiency=matched["efficiency"],
    )
    reynolds = matched["reynolds"] * flux * size / viscosity
    return Resized(point, size, matched["work"] * sound**2, reynolds)


def resized_figures(machine: Resized, matched: Figures, diameter: Array) -> Figures:
    """Those of either kind of machine. `diameter` is that of the machine as built."""
    point, work = machine.point, machine.work
    sound = np.sqrt(point.T / matched["inlet_temperature"])
    tip_speed, new_diameter = matched["tip_speed"] * sound, diameter * machine.size_ratio
    return point.figures() | {
        "size_ratio": machine.size_ratio,
        "tip_diameter": new_diameter,
        "tip_speed": tip_speed,
        "work": work,
        "power": work * point.flow,
        "torque": work * point.flow * new_diameter / (2 * tip_speed),
        "reynolds": machine.reynolds,
    }
