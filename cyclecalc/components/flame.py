"""Burning any reactants: lean, stoichiometric or rich. Gordon (1991), NASA CR-187208."""

from collections.abc import Callable

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.gas.fuels import NamedFuel
from cyclecalc.gas.mixture import Frozen, Mixture
from cyclecalc.gas.species import OXYGEN, composition_of, enthalpy_offset, formation
from cyclecalc.gas.stream import Stream
from cyclecalc.numerics.roots import find_root, root_near

# Equivalence ratios that may bracket a rich flame.
_RICH_STEPS = (1.1, 1.5, 2, 3, 4.5, 7, 11, 18, 30)


def reactant(composition: Array, enthalpy: Array) -> Array:
    """A composition with one more row: its enthalpy, moved from NASA's datum to the gases' own."""
    h = enthalpy - enthalpy_offset(composition)
    return np.array(np.broadcast_arrays(*composition, h))


def fuel_reactant(fuel: NamedFuel, release: Array, unburnt: Array) -> Array:
    """The reactant that would give `release` J/kg at 298.15 K, if none of it stayed `unburnt`.

    Only its hydrocarbons and hydrogen can stay so, since the gases hold no other fuel.
    """
    atoms, (carbon, hydrogen, _) = fuel.atoms, fuel.hydrocarbon
    composition = composition_of(atoms)
    enthalpy = formation(composition) + release
    if unburnt.any():
        left = {"IC": unburnt * carbon, "IH": unburnt * hydrogen}
        burnt = {"C": atoms["C"] - left["IC"], "H": atoms["H"] - left["IH"]}
        composition = composition_of({**atoms, **burnt, **left})
    return reactant(composition, enthalpy)


def carried_by(stream: Stream) -> Array:
    """The rows of a reactant, times the stream's flow. Such flows add."""
    assert isinstance(stream.gas, Mixture)
    rows: Array = np.array(np.broadcast_arrays(*stream.gas.composition, stream.h))
    return rows * stream.flow


def stoichiometric(oxidant: Array, fuel: Array) -> Array:
    """The fuel that uses up the oxygen of `oxidant`."""
    ratio: Array = -oxidant[OXYGEN] / fuel[OXYGEN]
    return ratio


def adiabatic_flame(kind: type[Mixture], carried: Array, flow: Array, T: Array, p: Array) -> Stream:
    """The stream that reactants become, without loss of heat. The search starts at `T`."""
    return Stream(kind(carried[:-1] / flow), T, p, flow).with_enthalpy(carried[-1] / flow, p)


def ratio_for(
    kind: type[Mixture],
    feed: Callable[[Array], tuple[Array, Array]],
    T: Array,
    p: Array,
    leanest: Array,
    exact: Array,
    rich: Mask,
) -> Array:
    """The mixture ratio that burns to `T`, on the lean or `rich` side of `exact`; or NaN.

    `feed` gives what is carried in at a ratio, and its mass flow.
    """

    def surplus(ratio: Array, kind: type[Mixture] = kind) -> Array:
        carried, flow = feed(ratio)
        # As a flow of heat, this is linear in the ratio but for dissociation.
        excess: Array = carried[-1] - flow * kind(carried[:-1] / flow).h(T, p)
        return excess

    # Frozen gas tells nearly where a lean flame is. That spares the costly stoichiometric state.
    low, high = surplus(leanest, Frozen), surplus(exact, Frozen)
    slope = (high - low) / (exact - leanest)
    guess = np.where((T > 0) & ~rich, leanest - low / slope, np.nan)
    ratio = root_near(surplus, guess, slope, leanest, exact)
    is_sought = np.isnan(ratio) & (T > 0)
    if not np.count_nonzero(is_sought):
        return ratio
    leanest, exact = np.where(is_sought, leanest, np.nan), np.where(is_sought, exact, np.nan)
    return np.where(is_sought, _bracketed(surplus, leanest, exact, rich & is_sought), ratio)


def _bracketed(
    surplus: Callable[[Array], Array], leanest: Array, exact: Array, rich: Mask
) -> Array:
    near, far, searching = exact, leanest, rich
    for richness in _RICH_STEPS:
        if not searching.any():
            break
        far = np.where(searching, richness * exact, far)
        left = surplus(np.where(searching, far, np.nan))
        goes_on = left > 0
        if richness == _RICH_STEPS[0]:
            # The hottest flame is a little rich, so the first step may still be on the way up.
            goes_on |= surplus(exact) < 0
        searching = searching & goes_on
        near = np.where(searching, far, near)
    return find_root(surplus, near, far)
