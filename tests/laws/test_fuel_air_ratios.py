"""Each fuel-air ratio has the basis that docs/outputs.md states, by a balance of masses."""

import pytest
from engines import run
from rigs import EXACT, JET, STATIONARY, ahead_of, design, given, solved
from support import INPUTS, assert_close, simple, solve

HUMIDITY = 0.01
AIR = 20.0  # kg/s, moist, as the rigs give it
HUMID = given(STATIONARY, INLET=f"W={HUMIDITY}")
PLANT = simple(f"W={HUMIDITY}, WAIR=50., RCMIN=10., RCMAX=10., WCAOWA=.05")


def test_a_network_counts_moist_air():
    engine = design(HUMID)
    assert_close([engine.air_flow, engine.burner.flow], [AIR, AIR + engine.fuel_flow], EXACT)
    found = [engine.fuel_air_ratio, engine.burner.fuel_air_ratio]
    assert_close(found, engine.fuel_flow / AIR, EXACT)


def test_injected_water_is_air_at_a_station_but_not_overall():
    engine = design(ahead_of("BURNER", HUMID, "INJECTOR FLOW=1."))
    assert_close(engine.fuel_air_ratio, engine.fuel_flow / AIR, EXACT)
    assert_close(engine.burner.fuel_air_ratio, engine.fuel_flow / (AIR + 1), EXACT)


def test_bleed_and_condensate_leave_a_station_but_not_the_overall_ratio():
    engine = design(ahead_of("BURNER", HUMID, "COOLER T=300.", "BLEED SHARE=.1"))
    assert engine.cooler.condensate > 0.1
    left = 0.9 * (AIR - engine.cooler.condensate)
    assert_close(engine.fuel_air_ratio, engine.fuel_flow / AIR, EXACT)
    assert_close(engine.burner.fuel_air_ratio, engine.fuel_flow / left, EXACT)


def test_far_is_a_burners_own_fuel_over_its_air_and_water():
    deck = ahead_of("NOZZLE", JET, "INJECTOR FLOW=1.", "BURNER NAME='reheat', FAR=.01")
    engine = design(given(deck, INLET=f"W={HUMIDITY}"))
    assert_close(engine.reheat.fuel_flow, 0.01 * (AIR + 1), EXACT)
    assert_close(engine.reheat.fuel_air_ratio, 0.01 + engine.burner.fuel_flow / (AIR + 1), EXACT)


@pytest.mark.parametrize(("blowout", "status"), [(0.00999, "ok"), (0.01001, "flameout")])
def test_blowout_is_counted_as_far_is(blowout, status):
    reheat = f"BURNER NAME='reheat', FAR=.01, BLOWOUT={blowout}"
    assert run(ahead_of("NOZZLE", JET, "INJECTOR FLOW=1.", reheat))["status"][0] == status


@pytest.mark.parametrize("oxidant", ["OXYGEN", "AIR"])
def test_carried_oxidant_is_fuel_at_a_station_but_not_overall(oxidant):
    generator = f"GASGEN FROM='turbine', FLOW=.1, OXFLOW=.5, OXIDANT='{oxidant}'"
    engine = design(ahead_of("NOZZLE", JET, generator, "BURNER NAME='reheat', FAR=.01"))
    fuel = engine.burner.fuel_flow + 0.1 + 0.01 * AIR
    assert_close(engine.fuel_air_ratio, fuel / AIR, EXACT)
    assert_close(engine.nozzle.fuel_air_ratio, (fuel + 0.5) / AIR, EXACT)
    assert_close(engine.gasgen.mixture_ratio, 0.1 / 0.5, EXACT)


def test_an_nnep_deck_counts_as_a_network_does():
    text = (INPUTS / "nnep_air_turbo_ramjet.inp").read_text()
    result = solve(text.partition(" &D DRAW=F")[0])
    air, generator = result["air_flow_kg_per_s"], result.stations["station_6"]
    duct_fuel = result.stations["station_8"]["fuel_flow_kg_per_s"]
    assert_close(duct_fuel, 0.058 * air, EXACT)  # its SPEC(4) is -0.058
    fuel, carried = duct_fuel + generator["fuel_flow_kg_per_s"], generator["flow_kg_per_s"]
    assert_close(result["fuel_air_ratio"], fuel / air, EXACT)
    assert_close(result.stations["station_9"]["fuel_air_ratio"], (duct_fuel + carried) / air, EXACT)


@pytest.mark.parametrize("model", ["1974", "corrected", "frozen", "equilibrium"])
def test_an_input_deck_counts_dry_air(model):
    result = solve(PLANT, model)
    dry_air = 50 * 0.45359237
    assert_close(result["fuel_air_ratio"], result["fuel_flow_kg_per_s"] / dry_air, 1e-6)
    burner, exhaust = result.stations["burner_1_1"], result.stations["exhaust"]
    assert_close(exhaust["flow_ratio"], 1 + HUMIDITY + result["fuel_air_ratio"], EXACT)
    assert_close(exhaust["fuel_air_ratio"], result["fuel_air_ratio"], EXACT)
    assert_close(burner["fuel_air_ratio"], result["fuel_air_ratio"] / 0.95, EXACT)


def test_off_design_it_counts_the_dry_air_of_the_point():
    result = solve(PLANT, "corrected", THROTTLE=0.8, **{"POINT.W": 0.005})
    dry_air = result.stations["inlet"]["flow_kg_per_s"] / 1.005
    ratio = result["fuel_flow_kg_per_s"] / dry_air
    assert_close(result["air_flow_kg_per_s"], dry_air, EXACT)
    assert_close(result["fuel_air_ratio"], ratio, EXACT)
    assert_close(result.stations["burner_1_1"]["fuel_air_ratio"], ratio / 0.95, EXACT)


def test_once_converted_it_counts_moist_air(cli, tmp_path):
    (tmp_path / "plant.inp").write_text(PLANT)
    assert cli("convert", tmp_path / "plant.inp", "-o", tmp_path / "network.inp")[0] == 0
    (network,) = solved((tmp_path / "network.inp").read_text())
    dry = solve(PLANT, "frozen")["fuel_air_ratio"]
    assert_close(network.fuel_air_ratio * (1 + HUMIDITY), dry, 1e-6)
