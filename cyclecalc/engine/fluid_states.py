"""How elements name a state by its boiling point, which only a real fluid has."""

from collections.abc import Sequence

import numpy as np

from cyclecalc.core import units
from cyclecalc.core.arrays import Array, Mask
from cyclecalc.deck.variables import FRACTION, NOT_NEGATIVE, Variable
from cyclecalc.engine.circuit import circuit_of
from cyclecalc.engine.element import AnyElement, LayoutError
from cyclecalc.engine.inputs import Declaration, optional
from cyclecalc.gas.real import RealFluid, RealStream
from cyclecalc.gas.stream import Stream

QUALITY = optional(
    "QUALITY",
    "Quality, which is the vapour's fraction of the mass; in place of T",
    allowed=FRACTION,
)
CANNOT_BOIL = (
    "goes by the boiling point of a fluid that has none at its pressure, which is above the "
    "critical point or below the triple point"
)


def difference(name: str, meaning: str, preset: float | None = None) -> Variable:
    return optional(name, meaning, units.TEMPERATURE, NOT_NEGATIVE, preset)


def needs_real_fluid(
    element: AnyElement,
    others: Sequence[AnyElement],
    about: Declaration | None = None,
    owner: "AnyElement | None" = None,
) -> None:
    """Raises LayoutError. `about` is the input of the `owner` that asks for one."""
    circuit, owner = circuit_of(element, others), owner or element
    if not (circuit and circuit.is_real):
        what = f"has {about.variable.name}, which is" if about and about.variable else "is"
        holds = f"{circuit.spoken} holds an ideal gas" if circuit else "it stands in the air's path"
        message = f"{owner.spoken} {what} for a fluid that boils, such as WATER, but {holds}."
        raise LayoutError(owner.name, message, about)


def saturated(
    like: Stream, p: Array, quality: Array | float, warming: Array | None = None
) -> Stream:
    """The same fluid and flow at that quality; and then so much warmer, or colder."""
    assert isinstance(like.gas, RealFluid)
    boiling = like.gas.saturated(p, quality, like.flow)
    if warming is None or not warming.any():
        return boiling
    h = np.where(warming == 0, boiling.h, like.gas.h(boiling.T + warming, p))
    return boiling.with_enthalpy(h, p)


def cannot_boil(stream: Stream) -> Mask:
    if not isinstance(stream, RealStream):
        return np.zeros(1, bool)
    return np.isnan(stream.gas.saturated(stream.p, 0.0).T) & np.isfinite(stream.p)
