"""Compressors and turbines. Equation numbers are those of Glassman (1974)."""

from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.gas.stream import Stream


class Machined(NamedTuple):
    outlet: Stream
    work: Array  # J per kg of the machine's flow; positive for compressors and turbines alike


def compress(inlet: Stream, log_ratio: Array, eta: Array, polytropic: bool) -> Machined:
    """Raise the pressure by the factor exp(`log_ratio`)."""
    p = inlet.p * np.exp(log_ratio)  # eq. (8)
    if polytropic:
        outlet = inlet.along_polytrope(log_ratio, 1 / eta - 1, p)  # eq. (12)
        return Machined(outlet, outlet.h - inlet.h)  # eq. (13)
    ideal = inlet.after_ds(0.0, p)
    work = (ideal.h - inlet.h) / eta  # eqs. (9), (10)
    return Machined(inlet.toward(ideal, 1 / eta, inlet.h + work, p), work)  # eq. (11)


def expand(inlet: Stream, log_ratio: Array, eta: Array, polytropic: bool) -> Machined:
    """Lower the pressure by the factor exp(`log_ratio`)."""
    p = inlet.p / np.exp(log_ratio)
    if polytropic:
        outlet = inlet.along_polytrope(log_ratio, 1 - eta, p)  # eq. (35)
        return Machined(outlet, inlet.h - outlet.h)  # eq. (31)
    ideal = inlet.after_ds(0.0, p)
    work = eta * (inlet.h - ideal.h)  # eqs. (32)-(34)
    return Machined(inlet.toward(ideal, eta, inlet.h - work, p), work)


def expand_for_work(inlet: Stream, work: Array, eta: Array, polytropic: bool) -> Machined:
    """Expand as far as it takes to give `work`. If no expansion can, the pressure ends at zero."""
    if polytropic:
        T, p = inlet.gas.reach(inlet, inlet.h - work, eta)  # eqs. (31), (35)
        ideal_T = T
    else:
        ideal_T, p = inlet.gas.reach(inlet, inlet.h - work / eta, 1.0)  # eqs. (32)-(34)
        T = inlet.gas.T_at_enthalpy(inlet, inlet.h - work, p)  # eq. (31)
    exhausted = ideal_T <= 0
    if np.count_nonzero(exhausted):
        p = np.where(exhausted, 0.0, p)
    return Machined(inlet.at(T, p), work)
