"""Lean gas in equilibrium, in closed form: nine minor species by the law of mass action.

Amounts are partial pressures in bar. The formulas take arrays or plain floats, and give the same
bits for both. So they keep to + - * / and square roots, and take exp and log from NumPy.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Number: TypeAlias = Any  # a float, or an array of them
Numbers: TypeAlias = Sequence[Number]


class Functions(NamedTuple):
    sqrt: Callable[[Number], Number]
    log: Callable[[Number], Number]
    exp_of_each: Callable[[Numbers], Numbers]


OF_FLOATS = Functions(math.sqrt, lambda x: float(np.log(x)), lambda xs: np.exp(xs).tolist())
OF_ARRAYS = Functions(np.sqrt, np.log, lambda xs: [np.exp(x, out=x) for x in xs])


class Shift(NamedTuple):
    """How far the gas has moved from complete combustion."""

    minors: Numbers  # in the order of MINORS
    majors: Numbers  # N2, O2, CO2 and H2O
    undissociated: Numbers  # the same, with what the minor species have taken of them
    growth: Number  # the share of the moles that dissociation has added, as first estimated
    strain: Number  # the share of the majors that takes part. The error is of its third power


def _minors(
    K: Numbers, n2: Number, o2: Number, carbon: Number, h2o: Number, f: Functions
) -> Numbers:
    """`carbon` is CO2 and CO together."""
    k_no, k_oh, k_co, k_h2, k_o, k_h, k_no2, k_n2o, k_ho2 = K
    n, o, w = f.sqrt(n2), f.sqrt(o2), f.sqrt(h2o)
    root_o = f.sqrt(o)
    hydroxyl = w * root_o
    return (
        k_no * n * o,
        k_oh * hydroxyl,
        k_co * carbon / (o + k_co),
        k_h2 * h2o / o,
        k_o * o,
        k_h * w / root_o,
        k_no2 * n * o2,
        k_n2o * n2 * o,
        k_ho2 * hydroxyl * o,
    )


def _taken(minors: Numbers) -> Numbers:
    """The N2, O2 and H2O that these amounts are made of."""
    no, oh, co, h2, o, h, no2, n2o, ho2 = minors
    return (
        (no + no2) * 0.5 + n2o,
        (no + o + n2o - co - h2) * 0.5 + (oh - h) * 0.25 + no2 + ho2 * 0.75,
        (oh + h + ho2) * 0.5 + h2,
    )


def _gained(minors: Numbers) -> Number:
    """The moles of these amounts, less those that they are made of."""
    _, oh, co, h2, o, h, no2, n2o, ho2 = minors
    return (co + h2 + o - no2 - n2o) * 0.5 + (oh - ho2) * 0.25 + h * 0.75


def _buffer(minors: Numbers) -> Number:
    """The O2 that they take for a unit rise in the logarithm of its pressure."""
    no, oh, co, h2, o, _, no2, _, _ = minors
    return (no + co + h2 + o) * 0.25 + oh * 0.0625 + no2


def shift(K: Numbers, fractions: Numbers, bar: Number, f: Functions) -> Shift:
    """From the mole fractions of N2, O2, CO2 and H2O after complete combustion.

    The minor species of that gas tell how much of each major one is left, by one step of Newton's
    method. They are then found again from what is left.
    """
    n2, o2, carbon, h2o = [x * bar for x in fractions]
    first = _minors(K, n2, o2, carbon, h2o, f)
    (of_n2, of_o2, of_h2o), growth, buffer = _taken(first), _gained(first) / bar, _buffer(first)
    strain = buffer / o2 + of_h2o / h2o + of_n2 / n2
    kept = 1.0 - growth
    whole = n2 * kept, o2 * kept, carbon * kept, h2o * kept
    o2 = o2 - o2 * (of_o2 + o2 * growth) / (o2 + buffer)
    n2, h2o = whole[0] - of_n2, whole[3] - of_h2o
    minors = _minors(K, n2, o2, whole[2], h2o, f)
    return Shift(minors, (n2, o2, whole[2] - minors[2], h2o), whole, growth, strain)


def constants(
    reactions: Sequence[Sequence[float]], T: Number, log_T: Number, f: Functions
) -> tuple[Numbers, Numbers, Numbers]:
    """For each minor species: K, the heat of reaction over RT, and its rise with T over R."""
    inverse = 1.0 / T
    logs, heats, capacities = [], [], []
    for a, b, c, d in reactions:
        falling, rising = inverse * b, T * d
        logs.append(log_T * c + a + falling + rising)
        level = rising + c
        heats.append(level - falling)
        capacities.append(level + rising)
    return f.exp_of_each(logs), heats, capacities


def pure(polynomial: Numbers, T: Number, log_T: Number) -> Numbers:
    """h, s at 1 bar and cp of a gas that does not react, by NASA's polynomial of nine terms."""
    a1, a2, a3, a4, a5, a6, a7, h0, s0 = polynomial
    square = T * T
    t1, t2, t4, t5, t6, t7 = (
        a1 / square,
        a2 / T,
        a4 * T,
        a5 * square,
        a6 * square * T,
        a7 * square * square,
    )
    return (
        (a3 - t1 + t4 * 0.5 + t5 * (1 / 3) + t6 * 0.25 + t7 * 0.2) * T + a2 * log_T + h0,
        a3 * log_T - t2 + t4 + (t5 - t1) * 0.5 + t6 * (1 / 3) + t7 * 0.25 + s0,
        t1 + t2 + a3 + t4 + t5 + t6 + t7,
    )


def properties(
    reactions: Sequence[Sequence[float]],
    polynomial: Numbers,
    fractions: Numbers,
    frozen_R: Number,
    T: Number,
    bar: Number,
    f: Functions,
) -> Numbers:
    """h, s, cp, R, the isentropic exponent, and the strain."""
    log_T = f.log(T)
    K, heats, capacities = constants(reactions, T, log_T, f)
    minors, majors, whole, growth, strain = shift(K, fractions, bar, f)
    n2, o2, _, h2o = majors

    # These are what dissociation adds to h / RT, to cp / R and to -G / RT.
    heat = capacity = 0.0
    fall = -0.5 * bar * growth * growth
    warming = []  # how each species would rise with ln T, if the majors stayed as they are
    for amount, own_heat, own_capacity in zip(minors, heats, capacities, strict=True):
        rise = amount * own_heat
        warming.append(rise)
        heat += rise
        capacity += rise * own_heat + amount * own_capacity
        fall += amount
    for left, total in zip(majors, whole, strict=True):
        taken = total - left
        fall += taken * taken / (total + left + left) * 1.5  # -total ln(left / total) - taken

    # The majors do run short, which holds the minors back.
    held = warming[2] * minors[2] / whole[2]
    capacity -= held * heats[2]
    warming[2] = warming[2] - held
    (of_n2, of_o2, of_h2o), swelling = _taken(warming), _gained(warming)
    _, oh, co, h2, o, h, no2, _, _ = minors
    o2_fall = of_o2 / (o2 + _buffer(minors))
    capacity -= of_o2 * o2_fall + of_n2 * of_n2 / n2 + of_h2o * of_h2o / (h2o + oh * 0.25 + h2)
    capacity += swelling * swelling / bar
    burnable, hydroxyl = (co + h2) * 0.25, oh * 0.0625
    # These are the derivatives of ln V by ln T and by -ln p.
    by_T = (swelling - o2_fall * (o * 0.25 + hydroxyl - burnable)) / bar + 1.0
    by_p = (burnable + hydroxyl + (o + no2) * 0.25 + h * 0.5625) / bar + 1.0

    h, s, cp = pure(polynomial, T, log_T)
    scale = frozen_R / (bar - bar * growth)
    R, cp = frozen_R + scale * _gained(minors), cp + scale * capacity
    return (
        h + scale * T * heat,
        s - frozen_R * f.log(bar) + scale * (heat + fall),
        cp,
        R,
        cp / (cp * by_p - R * by_T * by_T),
        strain,
    )
