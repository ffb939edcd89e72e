"""The exergy account, against the second law and against Cantera."""

import cantera
import pytest
from random_decks import random_deck
from scipy.optimize import brentq
from support import TABLE_III


# Seed 4 is no engine: its reheater is set colder than the gas that enters it.
@pytest.mark.parametrize("seed", [seed for seed in range(41) if seed != 4])
def test_the_account_closes_and_nothing_is_destroyed_negatively(cli, seed):
    ran = cli("exergy", "-", "--format", "json", stdin=random_deck(seed, sound=True, sets=1))
    assert ran.code == 0, ran.err
    items = ran.json["items"]
    for column in ("exergy_kj_per_kg", "energy_kj_per_kg"):
        supplied = sum(item[column] for item in items if item["kind"] == "input")
        spent = sum(
            item[column] for item in items if item["kind"] in ("output", "destroyed", "lost")
        )
        assert spent == pytest.approx(supplied, rel=1e-9)
    assert min(i["exergy_kj_per_kg"] for i in items if i["kind"] in ("destroyed", "lost")) > 0


def test_a_recuperated_cycle_against_cantera(cli):
    """Case 18 of the independent reference, solved here from species data alone."""
    T0, p0, ratio, firing = 288.15, 101325.0, 6, 1400
    names = ["N2", "O2", "Ar", "CO2", "H2O", "CH4"]
    gas = cantera.Solution(
        thermo="ideal-gas",
        species=[s for s in cantera.Species.list_from_file("nasa_gas.yaml") if s.name in names],
    )

    def state(pair, value, p, fuel=0.0):
        masses = {"N2": 0.755184, "O2": 0.231387 - 3.98916 * fuel, "Ar": 0.012882}
        gas.TPY = 900, p, masses | {"CO2": 0.000547 + 2.74319 * fuel, "H2O": 2.24597 * fuel}
        setattr(gas, pair, (value, p))
        return gas.T, gas.h, gas.s

    def cycle(fuel):
        air, hot = state("TP", T0, p0), state("TP", firing, 0.97 * ratio * p0, fuel)
        squeezed = state(
            "HP", air[1] + (state("SP", air[2], ratio * p0)[1] - air[1]) / 0.88, ratio * p0
        )
        spent = state("HP", hot[1] - 0.9 * (hot[1] - state("SP", hot[2], p0, fuel)[1]), p0, fuel)
        duty = 0.9 * (state("TP", spent[0], ratio * p0)[1] - squeezed[1])
        heated, stack = (
            state("HP", squeezed[1] + duty, ratio * p0),
            state("HP", spent[1] - duty / (1 + fuel), p0, fuel),
        )
        return air, squeezed, heated, hot, spent, stack

    gas.TPX = T0, p0, "CH4:1"
    fuel_h, fuel_s = gas.h, gas.s
    f = brentq(lambda f: cycle(f)[2][1] + f * fuel_h - (1 + f) * cycle(f)[3][1], 0.001, 0.04)
    air, squeezed, heated, hot, spent, stack = (s for _, _, s in cycle(f))
    generated = {
        "compressor 1,1": squeezed - air,
        "burner 1,1": (1 + f) * hot - heated - f * fuel_s,
        "turbine 1,1": (1 + f) * (spent - hot),
        "recuperator": heated - squeezed + (1 + f) * (stack - spent),
    }
    deck = """ $INPUT IU=1, TS0=288.15, PS0=10.1325, KPOLY=0, ETAC=.88, ETAT=.9, ETAB=1., RBURN=.97,
      HVF=50025.4E3, TR=288.15, HOC=.33569, TTI=1400., ER=.9, RCMIN=6., RCMAX=6. $"""
    account = cli("exergy", "-", "--format", "json", stdin=deck).json
    ours = {
        i["component"]: i["exergy_kj_per_kg"] for i in account["items"] if i["kind"] == "destroyed"
    }
    assert ours == pytest.approx({name: T0 * s / 1e3 for name, s in generated.items()}, rel=0.01)

    def potential(name, fraction):
        gas.TPX = T0, p0 * fraction, f"{name}:1"
        return gas.gibbs_mole

    (stated,) = account["sets"]
    dead = {
        name: potential(name, stated["dead_mole_fractions"][name]) for name in ("O2", "CO2", "H2O")
    }
    chemical = (potential("CH4", 1) + 2 * dead["O2"] - dead["CO2"] - 2 * dead["H2O"]) / 16.043e3
    assert stated["fuel_chemical_exergy_kj_per_kg"] == pytest.approx(chemical, rel=1e-3)


def test_duties_follow_from_table_iii(cli):
    """The recuperator warms 0.909 of the flow from 504.4 to 903.9 K, at a cp near 1.085."""
    rows = {row["component"]: row for row in cli("exergy", TABLE_III, "--format", "csv").rows}
    assert rows["recuperator duty"]["energy_kj_per_kg"] == pytest.approx(
        0.909 * 399.5 * 1.085, rel=5e-3
    )
    assert rows["intercooler 1,2 heat"]["energy_kj_per_kg"] == pytest.approx(1.01 * 64.91, rel=2e-3)
    assert rows["unburnt fuel"]["energy_share"] == pytest.approx(0.02, rel=1e-3)


def test_the_table_states_its_basis(cli):
    out = cli("exergy", TABLE_III).out
    assert "Dead state: 288.00 K" in out
    assert max(map(len, out.splitlines())) <= 80
    assert "--model corrected" in cli("exergy", TABLE_III, "--model", "1974").err
