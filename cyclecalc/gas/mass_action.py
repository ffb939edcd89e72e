"""Lean gas in equilibrium, in closed form: nine minor species by the law of mass action.

Amounts are partial pressures in bar. The formulas take arrays or plain floats. They keep to
+ - * / and square roots, which give the same bits for both. They are written out term by term,
since loops would double their time.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

Number: TypeAlias = Any  # a float, or an array of them
Numbers: TypeAlias = Sequence[Number]
Root: TypeAlias = Callable[[Number], Number]


def pure(polynomial: Numbers, T: Number, log_T: Number) -> Numbers:
    """h, s at 1 bar and cp of a gas that does not react, by NASA's polynomial of nine terms."""
    a1, a2, a3, a4, a5, a6, a7, h0, s0 = polynomial
    square = T * T
    t1, t2, t4, t5 = a1 / square, a2 / T, a4 * T, a5 * square
    t6, t7 = a6 * square * T, a7 * square * square
    return (
        (a3 - t1 + t4 * 0.5 + t5 * (1 / 3) + t6 * 0.25 + t7 * 0.2) * T + a2 * log_T + h0,
        a3 * log_T - t2 + t4 + (t5 - t1) * 0.5 + t6 * (1 / 3) + t7 * 0.25 + s0,
        t1 + t2 + a3 + t4 + t5 + t6 + t7,
    )


def depletion(K: Numbers, fractions: Numbers, bar: Number, sqrt: Root) -> Numbers:
    """What dissociation takes from the major species, by one step of Newton's method.

    `fractions` are those of N2, O2, CO2 and H2O after complete combustion. The answer holds:
    - the pressures of those four, as the added moles dilute them;
    - what is taken from N2, O2 and H2O;
    - the share of all moles that is added;
    - the strain, which is about the share that takes part. The error goes as its third power.
    """
    k_no, k_oh, k_co, k_h2, k_o, _, _, _, _ = K
    x_n2, x_o2, x_co2, x_h2o = fractions
    n2, o2, co2, h2o = x_n2 * bar, x_o2 * bar, x_co2 * bar, x_h2o * bar
    root_o2 = sqrt(o2)
    no, oh, o = k_no * sqrt(n2) * root_o2, k_oh * sqrt(h2o * root_o2), k_o * root_o2
    co, h2 = k_co * co2 / (root_o2 + k_co), k_h2 * h2o / root_o2

    fuel, oh_quarter = co + h2, oh * 0.25
    growth = ((fuel + o) * 0.5 + oh_quarter) / bar
    of_n2, of_h2o = no * 0.5, oh * 0.5 + h2
    # This is how the O2 that is taken answers to what is left of it.
    buffer = (no + o + fuel + oh_quarter) * 0.25 / o2
    of_o2 = ((no + o - fuel) * 0.5 + oh_quarter - o2 * growth * buffer) / (buffer + 1.0)
    kept, strain = 1.0 - growth, buffer + of_h2o / h2o + of_n2 / n2
    return n2 * kept, o2 * kept, co2 * kept, h2o * kept, of_n2, of_o2, of_h2o, growth, strain


def dissociation(
    K: Numbers, heats: Numbers, capacities: Numbers, depleted: Numbers, bar: Number, sqrt: Root
) -> Numbers:
    """What the minor species add to h / RT, s / R, cp / R and the moles, all as pressures.

    Then come the derivatives of ln V by ln T and by -ln p. `heats` are those of the reactions over
    RT, and `capacities` their changes of cp over R.
    """
    k_no, k_oh, k_co, k_h2, k_o, k_h, k_no2, k_n2o, k_ho2 = K
    q_no, q_oh, q_co, q_h2, q_o, q_h, q_no2, q_n2o, q_ho2 = heats
    c_no, c_oh, c_co, c_h2, c_o, _, _, _, _ = capacities
    all_n2, all_o2, carbon, all_h2o, of_n2, of_o2, of_h2o, growth, _ = depleted

    n2, o2, h2o = all_n2 - of_n2, all_o2 - of_o2, all_h2o - of_h2o
    root_n2, root_o2 = sqrt(n2), sqrt(o2)
    hydroxyl = sqrt(h2o * root_o2)
    no, oh, o = k_no * root_n2 * root_o2, k_oh * hydroxyl, k_o * root_o2
    co, h2, h = k_co * carbon / (root_o2 + k_co), k_h2 * h2o / root_o2, k_h * hydroxyl / root_o2
    no2, n2o, ho2 = k_no2 * root_n2 * o2, k_n2o * n2 * root_o2, k_ho2 * hydroxyl * root_o2
    fuel = co + h2
    moles = (fuel + o - no2 - n2o) * 0.5 + (oh - ho2) * 0.25 + h * 0.75

    # This is the fall in G / RT. The majors' terms are series for -all ln(left / all) - taken.
    fall = no + oh + fuel + o + h + no2 + n2o + ho2
    fall += (of_o2 * of_o2 / (all_o2 + o2 + o2) + co * co / (carbon * 3.0 - co - co)) * 1.5
    fall += (of_n2 * of_n2 / n2 + of_h2o * of_h2o / all_h2o - bar * growth * growth) * 0.5

    # Each of these is a species' heat, and also its rise with ln T while the majors stay the same.
    r_no, r_oh, r_co, r_h2, r_o = no * q_no, oh * q_oh, co * q_co, h2 * q_h2, o * q_o
    r_h, r_no2, r_n2o, r_ho2 = h * q_h, no2 * q_no2, n2o * q_n2o, ho2 * q_ho2
    heat = r_no + r_oh + r_co + r_h2 + r_o + r_h + r_no2 + r_n2o + r_ho2

    # The majors do run short as T rises, which holds the minors back.
    r_co = r_co - r_co * co / carbon
    r_fuel, r_oh_quarter, oh_quarter = r_co + r_h2, r_oh * 0.25, oh * 0.25
    for_o2, for_h2o = (r_no + r_o - r_fuel) * 0.5 + r_oh_quarter, (r_oh + r_h) * 0.5 + r_h2
    swelling = (r_fuel + r_o - r_no2) * 0.5 + r_oh_quarter + r_h * 0.75
    o2_fall = for_o2 / (o2 + (no + o + fuel + oh_quarter) * 0.25)
    capacity = r_no * q_no + r_oh * q_oh + r_co * q_co + r_h2 * q_h2 + r_o * q_o
    capacity += r_h * q_h + r_no2 * q_no2 + r_n2o * q_n2o + r_ho2 * q_ho2
    capacity += no * c_no + oh * c_oh + co * c_co + h2 * c_h2 + o * c_o + swelling * swelling / bar
    capacity -= for_o2 * o2_fall + for_h2o * for_h2o / h2o + r_no * r_no / n2 * 0.25

    by_T = (swelling - o2_fall * (o + oh_quarter - fuel) * 0.25) / bar + 1.0
    by_p = (fuel + o + oh_quarter + no2 + h * 2.25) * 0.25 / bar + 1.0
    return heat, heat + fall, capacity, moles, by_T, by_p


def properties(
    frozen: Numbers, frozen_R: Number, added: Numbers, growth: Number, T: Number, bar: Number
) -> Numbers:
    """h, s, cp, R and the isentropic exponent, from those of `pure` and of `dissociation`."""
    (h, s, cp), (heat, entropy, capacity, moles, by_T, by_p) = frozen, added
    scale = frozen_R / (bar - bar * growth)  # turns a pressure into R times the moles in 1 kg
    R, cp = frozen_R + scale * moles, cp + scale * capacity
    return h + scale * T * heat, s + scale * entropy, cp, R, cp / (cp * by_p - R * by_T * by_T)
