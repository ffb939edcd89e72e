"""The corrected model against independent results and against conservation laws."""

from itertools import pairwise

import numpy as np
import pytest
from random_decks import random_deck
from support import (
    INDEPENDENT,
    TABLE_I,
    TABLE_III,
    assert_close,
    printed,
    read_csv,
    reference_deck,
    simple,
    solve,
)

import cyclecalc
from cyclecalc.core.arrays import as_array
from cyclecalc.gas.combustion import humid_air
from cyclecalc.gas.stream import Stream


def test_fuel_power_of_table_iii():
    """Eq. (C8), solved to convergence, gives 1.64 kW where the program printed 0.1919."""
    assert solve(TABLE_III, "corrected")["fuel_power_kj_per_kg"][0] == printed("1.64")
    assert solve(TABLE_III, "1974")["fuel_power_kj_per_kg"][0] == printed("0.1919")


@pytest.mark.parametrize("row", read_csv(INDEPENDENT / "independent_reference.csv"))
def test_corrected_agrees_with_cantera(row):
    result = solve(reference_deck(row), "corrected")
    assert result["efficiency"][0] == pytest.approx(row["frozen_efficiency"], abs=0.0015)


@pytest.mark.parametrize("seed", range(60))
def test_mass_and_energy_close(seed):
    """The first law over the whole engine, from its stations and the deck's own values."""
    deck = cyclecalc.parse_deck(random_deck(seed, sound=True, sets=1))
    values = deck.values("corrected")[0]
    result = cyclecalc.solve(deck, "corrected")
    ok = result["status"] == "ok"
    degree, joule = (1, 1e-3) if values["IU"] == 1 else (1 / 1.8, 2.326)
    stations = {
        name: {k: v[ok] for k, v in state.items()} for name, state in result.stations.items()
    }
    flow = {name: state["flow_ratio"] for name, state in stations.items()}
    H = {
        name: state["flow_ratio"] * state["enthalpy_kj_per_kg"] for name, state in stations.items()
    }
    fuel = result["fuel_air_ratio"][ok]
    assert_close(flow["exhaust"], flow["ambient"] + fuel, rtol=1e-9)

    def fuel_h(T):  # kJ/kg above TR, from T in the deck's degrees
        terms = [values.get(name, 0) / (n + 1) for n, name in enumerate(["AF", "BF", "CF"])]
        return joule * sum(
            c * (T ** (n + 1) - values["TR"] ** (n + 1)) for n, c in enumerate(terms)
        )

    supplied_T = values.get("TFIN", values.get("TF", values["TR"]))
    fuel_power = result["fuel_power_kj_per_kg"][ok]
    entering = H["ambient"] + fuel * fuel_h(supplied_T)
    leaving = H["exhaust"] + result["power_kj_per_kg"][ok] / values["ETAETA"]
    leaving += fuel_power * (1 - 1 / (values["ITF"] % 10 + 1))  # the fuel's intercoolers
    for before, name in pairwise(stations):
        if name.startswith("intercooler"):
            leaving += H[before] - H[name]
        if name.startswith("burner"):
            eta = values["ETAB({},{})".format(*name.split("_")[1:])]
            entering += (flow[name] - flow[before]) * eta * values["HVF"] * joule
        if name.startswith("mix") and values["ITCOOL"]:
            air = humid_air(*map(as_array, (values["W"], 0, 0, 0)), 4184.0, 8314.0)
            drop = air.h(stations["delivery"]["temperature_k"], 0) - air.h(
                values["TCOOL"] * degree, 0
            )
            leaving += (flow[name] - flow[before]) * drop / 1e3
    assert_close(leaving, entering, rtol=1e-9)


def test_corrected_has_one_set_of_constants():
    result = solve(TABLE_I, "corrected")
    assert_close(
        result["efficiency"] * result["fuel_air_ratio"] * 43390,
        result["power_kj_per_kg"],
        rtol=1e-13,
    )
    assert_close(result["sfc_kg_per_kwh"] * result["efficiency"] * 43390, 3600, rtol=1e-13)


def test_corrected_converts_presets_and_carried_values():
    result = solve(simple("RCMAX=5.") + " $INPUT IU=1 $\n", "corrected")
    assert result["power_kj_per_kg"][1] == pytest.approx(result["power_kj_per_kg"][0], rel=1e-12)
    assert result.warnings == ()


def test_corrected_judges_only_the_converged_recuperator():
    """The first estimate of eq. (19) is too cold here, and asks for too much fuel."""
    deck = simple("TTI=3500., HVF=6000., ER=.95, RCMIN=2., RCMAX=2.")
    assert solve(deck, "1974")["status"][0] == "oxygen_used_up"
    assert solve(deck, "corrected")["status"][0] == "ok"


def test_corrected_does_not_compound_a_wrong_split():
    deck = simple("NTURB=3, TSPLIT=3*.333, ER=.9, RCMAX=5.")
    assert solve(deck, "1974")["status"][0] == "power_too_low"
    whole = solve(deck.replace("3*.333", ".333,.333,.334"), "corrected")
    assert_close(solve(deck, "corrected")["efficiency"], whole["efficiency"], rtol=2e-3)


@pytest.mark.parametrize("model", ["1974", "corrected"])
@pytest.mark.parametrize("seed", range(12))
def test_a_point_is_the_same_alone_and_in_a_batch(model, seed):
    first = random_deck(seed, sound=True, sets=1)
    changes = ["ER=0., WCAOWA=0., WLAOWA=0.", "ER=.8, WCAOWA=.02, WLAOWA=.01, W=.02, HOC=.2"]
    together = solve(first + "".join(f" $INPUT {change} $\n" for change in changes), model)
    assert "ok" in together["status"][::3]
    for row in range(0, len(together["rc"]), 3):
        change = ["", *changes][together["set"][row] - 1]
        alone = solve(first.removesuffix("$\n") + f", {change} $", model, RC=together["rc"][row])
        assert alone["status"][0] == together["status"][row]
        if alone["status"][0] == "ok":
            assert {name: alone[name][0] for name in alone if name != "set"} == {
                name: together[name][row] for name in alone if name != "set"
            }


def test_long_sets_are_cut_into_blocks_without_a_seam():
    result = solve(TABLE_I, "corrected", RCDEL=0.005)
    assert_close(result["rc"][::1000], np.arange(5, 101, 5))
    assert_close(result["efficiency"][::1000], solve(TABLE_I, "corrected")["efficiency"])


def test_gas_identities():
    air = humid_air(*map(as_array, (0.01, 0.3, 298, 1e-6)), 4184.0, 8314.46)
    T, p = np.linspace(250, 1900, 12), as_array(1e5)
    start = Stream(air, T, p, as_array(1))
    _, gas = air.burn(start, T + 80, p, as_array(43e6))
    start = Stream(gas, T, p, as_array(1))
    assert_close((gas.h(T + 0.01, p) - gas.h(T - 0.01, p)) / 0.02, gas.cp(T, p), rtol=1e-8)
    assert_close(start.with_enthalpy(gas.h(T + 70, p), p).T, T + 70, rtol=1e-12)
    raised = start.after_ds(0.0, p * 1.001)
    assert_close(raised.h - start.h, gas.R(T, p) * (T + raised.T) / 2 * np.log(1.001), rtol=1e-7)
    assert_close(np.log(gas.reach(start, raised.h, 1.0)[1] / p), np.log(1.001), rtol=1e-9)
