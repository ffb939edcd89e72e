"""The 1974 solver and the network solver share no layout or iteration, so each checks the other."""

from pathlib import Path

import pytest
from engines import text_of
from random_decks import random_deck
from support import TABLE_I, assert_close, simple, solve

AGREEMENT = 1e-6
BLEND = simple("FUEL='METHANE','HYDROGEN', FSHARE=.7,.3, IVOL=1, W=.02, ITF=1, TF=800.")
IDLE_MACHINES = simple(
    "NSHAFT=3, NCOMP=2,0,0, NTURB=2,1,1, RCCOSP=1.,0., TSPLIT=1.,0., TSPLIT(1,2)=1.,\n"
    " TSPLIT(1,3)=1., WCAOWA=.02,.03, R32=.98, R76=.97, WLAOWA=.01"
)
FLYING = simple(
    "NSHAFT=2, NCOMP=1,1, NTURB=1,1, RCSHSP=.6,.4, RCCOSP(1,2)=1., TSPLIT(1,2)=1., POWFAC=.9,\n"
    " VFLT=600., ALT=20000., ETAMC=.98, ETAMT=.97, ETAETA=.85, WAIR=30."
)
NAMED = {
    "blend": BLEND,
    "idle machines": IDLE_MACHINES,
    "flight with no jet": FLYING,
    "flight with the best jet": FLYING.replace("WAIR", "IJET=2, CNOZ=.96, WAIR"),
    **{name: text_of(name) for name in ("table_i", "turboprop_fig15", "turboprop_fig16")},
}
# Seed 4 is no engine. Seeds 6 and 39 burn nearly all their oxygen, so a first guess runs out of it.
RANDOM = {f"seed {n}": random_deck(n, sound=True, sets=1) for n in (0, 1, 2, 3, 5, 6, 7, 8, 39)}


def converted(cli, text, *options):
    """The network deck, and the ratio that it was taken at."""
    Path("old.inp").write_text(text)
    ran = cli("convert", "old.inp", *options)
    assert ran.code == 0, ran.err
    assert "differs" not in ran.err
    first = ran.out.splitlines()[0]
    return ran.out, float(first.rpartition("at ratio ")[2].rstrip("."))


@pytest.mark.parametrize("name", [*NAMED, *RANDOM])
def test_a_converted_deck_gives_the_same_engine(cli, name):
    text = (NAMED | RANDOM)[name]
    network, ratio = converted(cli, text, "--model", "frozen")
    old, new = solve(text, "frozen", RC=ratio), solve(network)
    assert new["status"][0] == "ok"
    dry_air = new["fuel_flow_kg_per_s"][0] / old["fuel_air_ratio"][0]
    speed = new["ram_drag_n"][0] / new["air_flow_kg_per_s"][0]
    thrust = (new["gross_thrust_n"][0] if "gross_thrust_n" in new else 0) - new["ram_drag_n"][0]
    power = new["plant_power_kw"][0] + thrust * speed / 1000
    assert_close(power / dry_air, old["power_kj_per_kg"][0], AGREEMENT)
    assert_close(new["efficiency"][0], old["efficiency"][0], AGREEMENT)
    assert_close(new["exhaust_temperature_k"][0], old["exhaust_temperature_k"][0], AGREEMENT)
    for station in new.stations.keys() & old.stations.keys():
        for column in "temperature_k", "pressure_kpa":
            assert_close(
                new.stations[station][column][0], old.stations[station][column][0], AGREEMENT
            )
    air = old.stations["inlet"]["flow_ratio"][0] * dry_air
    assert_close(new["air_flow_kg_per_s"][0], air, AGREEMENT)


def test_the_random_decks_hold_every_feature(cli):
    decks = "".join(converted(cli, RANDOM[f"seed {n}"])[0] for n in (1, 2, 6))
    for word in "shaft_5", "POWFAC", "EXPANSION", "SHARE=", "leakage", "coolant", "WFUEL", "FOLLOW":
        assert word in decks


@pytest.mark.parametrize("model", ["corrected", "frozen"])
@pytest.mark.parametrize("name", ["blend", "table_i", "flight with the best jet"])
def test_full_throttle_in_the_design_air_is_the_design_point(name, model):
    design, run = (solve(NAMED[name], model, RC=10, **point) for point in ({}, {"THROTTLE": 1}))
    for column in design:
        if design[column].dtype.kind == "f":
            assert_close(run[column], design[column], AGREEMENT, 1e-9)
    for station in run.stations.keys() & design.stations.keys():
        for column in "temperature_k", "pressure_kpa", "fuel_air_ratio":
            assert_close(run.stations[station][column], design.stations[station][column], AGREEMENT)


def test_off_design_an_input_deck_is_its_converted_deck(cli):
    point = {"THROTTLE": 0.7, "DT": 15}
    network, _ = converted(cli, TABLE_I.read_text(), "--set", "RC=30")
    old, new = solve(TABLE_I, "frozen", RC=30, **point), solve(network, **point)
    for column in "plant_power_kw", "efficiency", "firing_temperature_k", "surge_margin_percent":
        assert_close(old[column], new[column], AGREEMENT)
    assert_close(old.stations["ambient"]["temperature_k"], 288 + 15, 1e-12)


def test_throttle_scales_the_power_and_reheaters_follow_the_main_burner():
    full, part = (solve(TABLE_I, "corrected", RC=30, THROTTLE=share) for share in (1, 0.7))
    assert_close(part["plant_power_kw"], 0.7 * full["plant_power_kw"], 1e-8)
    main = part.stations["burner_1_1"]["temperature_k"]
    assert main[0] < 1300
    for reheater in "burner_2_1", "burner_1_2", "burner_2_2":
        assert_close(part.stations[reheater]["temperature_k"], main, 1e-9)


def test_a_points_altitude_returns_to_the_standard_atmosphere():
    ambient = solve(simple("TS0=540., PS0=14., POINT.ALT=10000."), "frozen", RC=10).stations[
        "ambient"
    ]
    # The U.S. Standard Atmosphere of 1976, at 3048 m.
    assert_close(ambient["temperature_k"], 268.338, 1e-5)
    assert_close(ambient["pressure_kpa"], 69.682, 1e-5)


def test_on_the_reports_gas_enthalpy_is_still_from_the_elements_at_298_k():
    deck = simple("TS0=536.67, THROTTLE=1., W=.01")
    ambient = solve(deck, "corrected", RC=10).stations["ambient"]
    # Only the vapour has a heat of formation: -241.826 MJ/kmol, at 18.016 kg/kmol.
    assert_close(ambient["absolute_enthalpy_kj_per_kg"], -241826 / 18.016 * 0.01 / 1.01, 1e-6)
