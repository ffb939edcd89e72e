"""The equilibrium gas against cea, wherever mass action serves it, and where it hands over."""

from functools import cache

import numpy as np
import pytest
from support import assert_close

from cyclecalc.components import flame
from cyclecalc.core.extras import require
from cyclecalc.gas import dissociation, lean, reacting, species
from cyclecalc.gas.analysis import moles_in
from cyclecalc.gas.equilibrium import Equilibrium
from cyclecalc.gas.mixture import Frozen
from cyclecalc.gas.stream import State, Stream

pytest.importorskip("cea")

FUELS = {
    "kerosene": {"C": 12, "H": 23},
    "hydrogen": {"H": 2},
    "ammonia": {"N": 1, "H": 3},
    "biogas": {"C": 1, "H": 2.4, "O": 0.8},
    "carbon monoxide": {"C": 1, "O": 1},
}
TRACE = 1e-13  # kg/kg of each element that is absent, without which cea has no answer
# cea leaves species below a mole fraction of 1e-8 out of its sums, and of its balance of elements.
# So its own properties have steps of this relative size, and its species a blur, in kmol/kg.
STEP, BLUR = 2e-8, 1e-9
ELEMENTS = ("C", "H", "O", "N", "Ar")
# The agreement that docs/gases.md claims. That of h and of s is in the kelvins that it is worth.
KELVINS, OF_CP_AND_GAMMA, OF_R, OF_SPECIES = 0.05, 1e-3, 2e-5, 1e-5


@pytest.fixture(autouse=True)
def _quiet():
    with np.errstate(all="ignore"):
        yield


def burnt(fuel, equivalence, water=0.0, oxidant=None):
    """The composition. `water` is humidity or steam, per unit of dry air."""
    air = species.humid_air(water + 0 * equivalence) if oxidant is None else oxidant[:, None]
    fuel = species.composition_of(fuel)[:, None]
    ratio = -equivalence * air[species.OXYGEN] / fuel[species.OXYGEN]
    return (air + ratio * fuel) / (1 + ratio)


def sample(fuel, size=150, coldest=700, hottest=2800, oxidant=None):
    """From a trace of fuel to all but stoichiometric, from dry to twice as much steam as air."""
    random = np.random.default_rng(1)
    equivalence = random.permutation(
        np.append(random.random(size - size // 5), 1 - np.geomspace(1e-4, 0.1, size // 5))
    )
    composition = burnt(fuel, equivalence, random.choice([0, 0, 0.03, 0.3, 2], size), oxidant)
    T, p = random.uniform(coldest, hottest, size), 10 ** random.uniform(3, 7.5, size)
    return composition, T, p


@cache
def _solver():
    cea = require("cea")
    products, reactants = cea.Mixture(dissociation.PRODUCTS), cea.Mixture(list(ELEMENTS))
    return cea, cea.EqSolver(products, reactants=reactants, trace=1e-30)


def by_cea(composition, T, p):
    """A State on NASA's datum, and the kmol/kg of each product. Each point starts afresh."""
    (cea, solver), rows = _solver(), []
    n2, ar, o2, co2, h2o = composition[:5]
    atoms = np.array([co2, 2 * h2o, 2 * (o2 + co2) + h2o, 2 * n2, ar]).T
    masses = np.maximum(atoms * [species.ATOMS[name.upper()] for name in ELEMENTS], TRACE)
    for own, own_T, own_p in zip(masses, T.tolist(), p.tolist(), strict=True):
        found = cea.EqSolution(solver)
        for stop in 2500.0, (2500 * own_T) ** 0.5, own_T, own_T, own_T:
            solver.solve(found, cea.TP, stop, own_p / 1e5, own.copy())
        assert found.converged
        heats = 1e3 * found.enthalpy, 1e3 * found.entropy, 1e3 * found.cp_eq
        rows.append([*heats, cea.R / found.M, found.gamma_s, *found.nj])
    columns = np.array(rows).T
    return State(*columns[:5]), dict(zip(dissociation.PRODUCTS, columns[5:], strict=True))


@pytest.fixture
def calls(monkeypatch):
    """The temperatures for which cea is asked."""
    asked = []

    def equilibrate(elements, T, *others):
        asked.extend(T[T > 0])
        return dissociation.equilibrate(elements, T, *others)

    monkeypatch.setattr(reacting, "equilibrate", equilibrate)
    return asked


def assert_as_cea(composition, T, p):
    (expected, moles), gas = by_cea(composition, T, p), Equilibrium(composition)
    found = gas.state(T, p)
    h, s = found.h + gas.datum, found.s + species.entropy_offset(composition)
    assert_close((h - expected.h) / expected.cp, 0, atol=KELVINS)
    assert_close((s - expected.s) * T / expected.cp, 0, atol=KELVINS)
    assert_close([found.cp, found.gamma], [expected.cp, expected.gamma], rtol=OF_CP_AND_GAMMA)
    assert_close(found.R, expected.R, rtol=OF_R)
    analysis = moles_in(Stream(gas, T, p, 1 + 0 * T))
    for name, own in moles.items():
        blur = BLUR * (
            1 / moles["O2"] + ("C" in name) / moles["CO2"] + ("H" in name) / moles["H2O"]
        )
        assert_close((analysis[name] - own) / ((OF_SPECIES + blur) * own + TRACE), 0, atol=1)


@pytest.mark.parametrize("fuel", FUELS)
def test_states_and_species_are_those_of_cea(fuel, calls):
    assert_as_cea(*sample(FUELS[fuel]))
    assert 20 < len(calls) < 120  # so both paths were taken


@pytest.mark.parametrize("fuel", ["kerosene", "hydrogen"])
def test_so_are_those_of_a_flame_in_oxygen(fuel):
    assert_as_cea(*sample(FUELS[fuel], 60, oxidant=species.composition_of({"O": 2}, 0)))


def test_unburnt_fuel_only_dilutes_the_rest():
    composition, T, p = sample({"C": 1, "H": 4, "IC": 0.2, "IH": 0.8}, 40)
    fuel, rest = composition.copy(), composition.copy()
    fuel[:5], rest[5:] = 0, 0
    mass = 1 - 16.04246 * fuel[species.NAMES.index("CH4")]
    share = rest[:8].sum(axis=0) / composition[:8].sum(axis=0)
    expected, _ = by_cea(rest, T, p * share)
    h = Equilibrium(composition).h(T, p) - Frozen(fuel).h(T, p) + species.enthalpy_offset(rest)
    assert_close((h / mass - expected.h) / expected.cp, 0, atol=KELVINS)


def test_cea_keeps_the_hot_the_stoichiometric_and_the_rich(calls):
    equivalence = np.array([0.4, 0.6, 0.8, 0.4, 1.0, 0.98, 1.5])
    T = np.array([1700.0, 2200, 2000, 2800, 1500, 2100, 800])
    Equilibrium(burnt(FUELS["kerosene"], equivalence)).state(T, np.full(7, 2e6))
    assert calls == list(T[3:])


def along(coordinate, x):
    """States on a line that starts in lean gas and ends in that of cea, as `x` goes from 0 to 1."""
    equivalence, T, p = {
        "T": (0.7, 1900 + 600 * x, 1e5),
        "T at high pressure": (0.4, 2300 + 500 * x, 3e7),
        "p": (0.6, 2100, 1e6 / 1e3**x),
        "fuel": (0.6 + 0.39 * x, 2000, 2e5),
        "fuel when cool": (0.997 + 0.002 * x, 1500, 1e5),
    }[coordinate]
    composition = burnt(FUELS["kerosene"], equivalence + 0 * x)
    return Equilibrium(composition).state(T + 0 * x, p + 0 * x)


@pytest.mark.parametrize("coordinate", ["T", "T at high pressure", "p", "fuel", "fuel when cool"])
def test_the_hand_over_has_no_step_and_no_kink(coordinate, calls, monkeypatch):
    """The gap from cea alone closes gradually, and so does the gap in a slope by differences."""
    x, probe = np.linspace(0, 1, 301), 1e-6
    here = np.array(along(coordinate, x))
    assert 0 < len(calls) < len(x)
    ahead = np.array(along(coordinate, x + probe))
    monkeypatch.setattr(lean, "STRAINS", (-2.0, -1.0))
    exact, exact_ahead = (np.array(along(coordinate, own)) for own in (x, x + probe))
    gap, slope = here / exact - 1, (ahead / exact_ahead - here / exact) / probe
    assert_close(gap[:, -1], 0, atol=1e-10)
    assert_close(slope, 0, atol=0.01)
    # A step would be missed by the slopes on both sides of it, and a kink by their mean.
    missed = np.diff(gap) - (slope[:, 1:] + slope[:, :-1]) / 2 * np.diff(x)
    assert_close(missed / (0.01 * np.abs(gap).max(axis=1, keepdims=True) + STEP), 0, atol=1)


@pytest.mark.parametrize("fuel", ["kerosene", "hydrogen"])
def test_properties_are_the_derivatives_of_one_another(fuel):
    composition, T, p = sample(FUELS[fuel], coldest=701)
    gas, step = Equilibrium(composition), 1e-5
    here = gas.state(T, p)

    def slopes(by_T, by_p):
        """Of h, s and ln V."""
        up, down = (gas.state(T * np.exp(x * by_T), p * np.exp(x * by_p)) for x in (step, -step))
        log_V = np.log(up.R / down.R) / (2 * step) + by_T - by_p
        return (up.h - down.h) / (2 * step), (up.s - down.s) / (2 * step), log_V

    (h_T, s_T, V_T), (h_p, s_p, V_p) = slopes(1, 0), slopes(0, 1)
    assert_close(h_T, T * s_T, rtol=1e-4)  # dh = T ds + v dp
    assert_close(h_p - T * s_p, here.R * T, rtol=1e-4)
    assert_close(h_T / T, here.cp, rtol=OF_CP_AND_GAMMA)
    assert_close(-1 / (V_p + here.R * V_T**2 / here.cp), here.gamma, rtol=OF_CP_AND_GAMMA)


def answers(composition, T, p):
    gas, flow = Equilibrium(composition), 1 + 0 * T
    start, fuel = Stream(gas, T, p, flow), species.composition_of(FUELS["kerosene"])[:, None]
    carried, fuel = flame.carried_by(start), flame.reactant(fuel, np.zeros(1))

    def feed(ratio):
        return carried + ratio * fuel, flow + ratio

    exact = flame.stoichiometric(carried, fuel)
    found = [
        *gas.state(T, p),
        start.with_enthalpy(start.h, p).T,
        start.with_enthalpy(start.h - 1e5, p / 2).T,
        start.after_ds(10.0, p / 3).T,
        start.throttled(np.where(p > 1e6, p, 0.9 * p)).T,
        *gas.reach(start, start.h - 1e5, 0.9),
        flame.ratio_for(Equilibrium, feed, T + 100, p, 0 * T, exact, T < 0),
    ]
    analysis = moles_in(start)
    return np.array([*found, *(analysis.get(name, 0 * T) for name in ("O2", "CO", "NO", "CH4"))])


def test_lean_gas_is_independent_of_its_neighbours_to_the_bit(monkeypatch):
    """They are air, gas with unburnt fuel, cold gas, and rich gas that is for cea."""
    monkeypatch.setattr(lean, "_BLOCK", 25)
    random, unburnt = np.random.default_rng(2), {"C": 1, "H": 4, "IC": 0.1, "IH": 0.4}
    composition = np.hstack(
        [
            burnt(FUELS["kerosene"], np.append(random.uniform(0.05, 0.6, 30), [0, 0, 0]), 0.01),
            burnt(unburnt, np.array([0.2, 0.4, 0.5])),
            burnt(FUELS["kerosene"], np.array([1.0, 1.4])),
        ]
    )
    T, p = random.permutation(np.linspace(400, 1900, 38)), random.uniform(1e5, 2e6, 38)
    together = answers(composition, T, p)[:, :36]
    assert np.isfinite(together).all()
    for own in [*([n] for n in range(36)), list(range(35, 23, -1)), list(range(25))]:
        assert_close(answers(composition[:, own], T[own], p[own]), together[:, own])


@pytest.mark.parametrize("size", [1, 30])
@pytest.mark.parametrize(
    ("T", "p"), [(np.nan, 1e5), (1e4, 1e5), (1500, 0), (1500, -1), (1500, np.inf)]
)
def test_a_state_that_cannot_be_is_nan(size, T, p):
    gas = Equilibrium(burnt(FUELS["kerosene"], np.full(size, 0.4)))
    found = gas.state(np.full(size, T, float), np.full(size, p, float))
    assert np.isnan(found.s).all()


def test_a_lean_burner_never_asks_cea(calls):
    air, T, p = species.humid_air(np.zeros(3)), np.array([900.0, 1600, 2100]), np.full(3, 2e6)
    carried = flame.carried_by(Stream(Equilibrium(air), np.full(3, 700.0), p, np.ones(3)))
    fuel = flame.reactant(species.composition_of(FUELS["hydrogen"])[:, None], np.zeros(1))

    def feed(ratio):
        return carried + ratio * fuel, 1 + ratio

    exact = flame.stoichiometric(carried, fuel)
    rows, flow = feed(flame.ratio_for(Equilibrium, feed, T, p, 0 * T, exact, T < 0))
    assert_close(flame.adiabatic_flame(Equilibrium, rows, flow, 0.8 * T, p).T, T, rtol=1e-10)
    assert not calls
