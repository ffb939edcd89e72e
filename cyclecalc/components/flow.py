"""Ducts, mixers and heat exchangers. Equation numbers are those of Glassman (1974)."""

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.gas.real import RealStream
from cyclecalc.gas.stream import Deferred, Stream


def duct(inlet: Stream, recovery: Array) -> Stream:
    """Lose total pressure at constant enthalpy. Eqs. (6), (41)."""
    return inlet.throttled(inlet.p * recovery)


def corrected_flow(stream: Stream) -> Array:
    """Flow times the root of temperature, over pressure. Only ratios of it have a meaning."""
    return stream.flow * np.sqrt(stream.T) / stream.p


def relative_flow(stream: Stream, design_flow: Array) -> Array:
    """Corrected flow over that of the design point; 1 where the design point has none."""
    return np.where(design_flow > 0, corrected_flow(stream) / design_flow, 1)


def mix(main: Stream, source: Stream, added: Array) -> Stream:
    """Mix in a flow `added` of `source`, at the main pressure. Eqs. (37)-(40), (45), (46)."""
    mixing = np.count_nonzero(added)
    if not mixing:
        return main
    flow = main.flow + added
    share = added / flow
    h, mixed = main.h + share * (source.h - main.h), main
    if main.gas.defers:
        gas = main.gas.blend(source.gas, share)
        mixed = Deferred.between(main, source, share, gas, h, main.p, flow)
    else:
        mixed = main.blended(source, share, flow).with_enthalpy(h, main.p)
    if mixing == np.size(added) or isinstance(mixed, RealStream):
        return mixed

    def find_T() -> Array:
        return np.where(added == 0, main.T, mixed.T)

    if main.gas.defers:
        return Deferred(mixed.gas, h, main.p, flow, mixed.rough_T, find_T)
    return mixed.at(find_T(), main.p)


def recuperated_heat(cold: Stream, hot_T: Array, effectiveness: Array) -> Array:
    """The cold side's enthalpy rise, J/kg: a share of what would bring it to `hot_T`. Eq. (43)."""
    return effectiveness * (cold.gas.h(hot_T, cold.p) - cold.h)


def scaled_effectiveness(design: Array, flow_ratio: Array) -> Array:
    """Of equal streams in counterflow, whose conductance goes as the 0.8 power of their flow.

    Their effectiveness is N / (1 + N), where N is conductance over heat capacity flow.
    """
    units = flow_ratio**-0.2 * design
    return units / (units + 1 - design)


def add_heat(inlet: Stream, heat: Array, recovery: Array) -> Stream:
    """One side of a heat exchanger, gaining `heat` J/kg. Eqs. (18), (42), (44)."""
    if not heat.any():
        return duct(inlet, recovery)
    return inlet.with_enthalpy(inlet.h + heat, inlet.p * recovery)
