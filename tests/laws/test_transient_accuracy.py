"""The errors of the integration, against solutions that are known apart from it."""

from functools import cache

import numpy as np
import pytest
from engines import points
from numpy.polynomial import Chebyshev
from support import assert_close
from transients import JET, SLUG_FT2, in_time, marched, on_a_fixed_mesh, schedule, steady

from cyclecalc.numerics.marching import System, march
from cyclecalc.numerics.radau import Steps

START = JET + points("FUELFLOW=1.8")


def _circling(x, t):
    """A point that circles ever faster, with its rate of turning as an algebraic unknown."""
    across, up, rate = x
    return -rate * up, rate * across, rate**3 + rate - (1 + t) ** 3 - (1 + t) * (across**2 + up**2)


def _error_of_circling(times, x):
    angle = times + times**2 / 2
    return abs(x - [np.cos(angle), np.sin(angle), 1 + times]).max()


def test_the_error_on_a_fixed_mesh_falls_at_the_fifth_order():
    errors = []
    for steps in 8, 16, 32:
        times, x = marched(_circling, 2, [1, 0, 1], np.linspace(0, 1, steps + 1))
        assert np.diff(times).max() == 1 / steps
        errors.append(_error_of_circling(times, x))
    assert_close(-np.diff(np.log2(errors)), 5, atol=0.05)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-7])
def test_a_stiff_equation_meets_its_tolerance_in_few_steps(tolerance):
    def results(x, t):
        return [-1e5 * (x[0] - np.cos(t)) - np.sin(t)]

    times, (x,) = marched(results, 1, [2], np.array([0.0, 10.0]), tolerance)
    assert_close(x, np.cos(times) + np.exp(-1e5 * times), atol=tolerance)
    assert times[-1] == 10 and len(times) < 200


def test_branches_of_very_different_slopes_are_told_apart_in_few_rounds():
    """The unknown meets the lower of two ceilings, of which one is steep and concave."""

    def results(x, t):
        return np.array([x[1] - x[0], 300 * (np.log(x[1]) - t), x[1] - 2])

    system = System(results, 1, lambda past: past.argmax(axis=-1))
    rounds = list(march(system, np.ones(2), np.linspace(0, 1, 201), 1e-5))
    steps = Steps.joined(rounds)
    assert_close(steps.at_nodes[1], np.minimum(np.exp(steps.times), 2), atol=1e-6)
    assert len(rounds) < 25


@cache
def _rotor_and_surplus():
    """Kinetic energy in J, by the surplus power in W that it has at a fuel flow of 2.2 lb/s.

    The steady solver gives it, since an offtake of that power holds the engine at that speed.
    """
    offtakes = 1050 * (1 - np.cos(np.linspace(0, np.pi, 17)))  # hp
    held = steady(JET + points(*(f"FUELFLOW=2.2, SHAFT.OFFTAKE={hp:.12f}" for hp in offtakes)))
    return Chebyshev.fit(745.69987158227 * offtakes, _energy(held["shaft.rpm"][1:]), 12)


def _energy(rpm):
    return 10 * SLUG_FT2 * (rpm * np.pi / 30) ** 2 / 2


def _error_of_speed(run):
    """Its greatest share. The time to a speed is the integral of dE / P, by Gauss's rule."""
    energy, found = _rotor_and_surplus(), _energy(run["shaft.rpm"])
    powers = np.full(len(found), 1e6)
    for _ in range(8):
        powers -= (energy(powers) - found) / energy.deriv()(powers)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    spans = np.log(powers / powers[0])
    slopes = energy.deriv()(powers[0] * np.exp(np.outer(spans, nodes + 1) / 2))
    times = slopes @ weights * spans / 2
    return abs((times - run["time_s"]) * powers / (2 * found)).max()


def _step_of_fuel(steps=1):
    return START + schedule("FUELFLOW", *((t, 2.2) for t in np.linspace(0, 1, steps + 1)))


def test_an_engine_s_error_on_a_fixed_mesh_falls_at_the_fifth_order():
    """These steps are a third and a sixth of its time constant. Shorter ones meet rounding."""
    coarse, fine = (_error_of_speed(on_a_fixed_mesh(_step_of_fuel(n), 1, 0.125)) for n in (16, 32))
    assert_close(np.log2(coarse / fine), 5, atol=0.35)


def test_an_engine_s_error_falls_with_the_tolerance_and_stays_within_it():
    tolerances = np.array([1e-5, 1e-7])
    runs = (in_time(_step_of_fuel(), 1, 0.05, "--tolerance", own) for own in tolerances)
    errors = np.array([_error_of_speed(run) for run in runs])
    assert_close(errors / tolerances, 0, atol=0.2)
    assert errors[1] < errors[0] / 50
