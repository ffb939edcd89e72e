"""The values from which a design point is sought."""

from dataclasses import replace

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.engine.controls import TOLERANCE, Equations
from cyclecalc.engine.element import Balance, EngineState, Handle
from cyclecalc.engine.elements.gas_generator import GasGenerator
from cyclecalc.engine.elements.injector import Injector
from cyclecalc.engine.elements.inlet import Inlet
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.inputs import cut
from cyclecalc.engine.network import Network
from cyclecalc.numerics.newton import Rows, newton

_ROUNDS = 2  # of better guesses
_MOST_SCALE = 20  # on a first guess of the air flow, as its output may be far off too
_ANCHORS, _FEWEST_POINTS = 16, 48
_STENCIL = 6  # anchors through which a polynomial is laid
_CLOSE = 1e-3  # residuals from which a point can reach only its own solution


def guessed(described: Network) -> Network:
    """With each element's own guesses, and from there through its stages."""
    start, elements = _guessed(described), described.elements
    for easier in (stage for own in elements.values() for stage in own.stages(elements)):
        eased = described.at(None, easier).elements.values()
        balance = Balance.of(*(own.design_balance() for own in eased))
        found = _solutions(Equations(start.at(None, easier), balance), _CLOSE / 10)
        start = start.at(None, dict(zip(balance.unknowns, found, strict=True)))
    return start


def _solutions(equations: Equations, tolerance: float) -> Array:
    """A row for each unknown, with the best values that were found."""
    unknowns, points = equations.balance.unknowns, equations.start.points
    x, _ = newton(
        equations.residuals(), np.zeros((len(unknowns), points)), tolerance, 30, patience=5
    )
    solved = equations.state(x, np.arange(points)).elements
    return np.array([solved[key].value_of(own) for key, own in unknowns])


def _guessed(described: Network) -> Network:
    state = described.run(guesses=True)
    if any(own.offtake.any() for own in state.having(Shaft)) and (flow := _scaled_flow(state)):
        # An offtake does not go with the flow, so the turbines are guessed again.
        state = described.at(None, flow).run(guesses=True)
    start = replace(described, elements=state.elements)
    for rounds_left in reversed(range(_ROUNDS)):
        values = {
            handle: value
            for element in state.elements.values()
            for handle, value in element.better_guess(state.point_of(element), state).items()
        }
        if not values:
            return start.at(None, _scaled_flow(state)) if rounds_left else start
        start = start.at(None, values)
        state = start.run() if rounds_left else state
    return start


def _scaled_flow(state: EngineState) -> dict[Handle, Array]:
    """The air flow that gives the wanted thrust or power, where all other flows go with it."""
    inlets, elements = state.having(Inlet), state.elements.values()
    if len(inlets) != 1 or any(
        own.circuit or isinstance(own, Injector | GasGenerator) for own in elements
    ):
        return {}
    (inlet,) = inlets
    wanted = inlet.power if inlet.thrust is None else inlet.thrust
    if wanted is None:
        return {}
    scale = wanted / (state.plant_power if inlet.thrust is None else state.net_thrust)
    scale = np.where(scale > 0, np.clip(scale, 1 / _MOST_SCALE, _MOST_SCALE), 1)
    return {inlet.handle(Inlet.flow): inlet.flow * scale}


def from_neighbours(described: Network, balance: Balance) -> Network:
    """A few points are solved first, and the rest start on curves through those.

    A point that the curves miss, as where a grid starts a new row, takes its own guesses.
    """
    if described.points < _FEWEST_POINTS:
        return guessed(described)
    everyone = np.arange(described.points)
    anchors = np.linspace(0, everyone[-1], _ANCHORS).round().astype(int)
    few = Equations(guessed(described.at(anchors, {})), _at(balance, anchors))
    values = _interpolated(_solutions(few, TOLERANCE / 100), anchors, everyone)
    start = described.at(None, dict(zip(balance.unknowns, values, strict=True)))
    errors = Equations(start, balance).errors(start.run(), everyone)
    if not (missed := everyone[~(np.abs(errors).max(axis=0) < _CLOSE)]).size:
        return start
    own = guessed(described.at(missed, {}))
    for row, handle in zip(values, balance.unknowns, strict=True):
        row[missed] = own.value(handle)
    return described.at(None, dict(zip(balance.unknowns, values, strict=True)))


def _at(balance: Balance, rows: Rows) -> Balance:
    cuts = (own._replace(target=cut(own.target, rows)) for own in balance.residuals)
    return balance._replace(residuals=tuple(cuts))


def _interpolated(values: Array, anchors: Rows, places: Rows) -> Array:
    """By Lagrange's formula. `values` has a column for each anchor."""
    first = np.clip(np.searchsorted(anchors, places) - _STENCIL // 2, 0, len(anchors) - _STENCIL)
    stencil, found = first + np.arange(_STENCIL)[:, None], np.zeros((len(values), len(places)))
    for n, own in enumerate(stencil):
        others = anchors[np.delete(stencil, n, axis=0)]
        found += values[:, own] * np.prod((places - others) / (anchors[own] - others), axis=0)
    return found
