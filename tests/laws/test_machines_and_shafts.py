"""A network's compressors, turbines, bleeds, shafts and loads at the design point."""

import pytest
from cantera_gas import DATA, Gas, gas_at
from pytest import approx
from rigs import EXACT, FREE_TURBINE, JET, STATIONARY, ahead_of, design, given, solved

AIR = Gas()


def compressor_work(T, ratio, eta, polytropic):
    """Along a polytrope, cp dT/T is R dp/p over the efficiency."""
    if polytropic:
        return AIR.isentropic_rise(T, ratio ** (1 / eta))
    return AIR.isentropic_rise(T, ratio) / eta


def turbine_work(gas, T, ratio, eta, polytropic):
    if polytropic:
        return -gas.isentropic_rise(T, ratio**-eta)
    return -eta * gas.isentropic_rise(T, 1 / ratio)


@pytest.mark.parametrize("kpoly", [0, 1])
def test_a_compressor_s_work(kpoly):
    engine = design(given(JET, COMPRESSOR=f"KPOLY={kpoly}"))
    outlet, work = engine.compressor, compressor_work(288.15, 10, 0.85, kpoly)
    assert outlet.p == approx(10 * 101325, rel=EXACT)
    assert (outlet.power, outlet.T) == approx((20 * work, AIR.T_at(AIR.h(288.15) + work)), rel=DATA)


@pytest.mark.parametrize("kpoly", [0, 1])
def test_a_turbine_s_work(kpoly):
    engine = design(given(STATIONARY, TURBINE=f"KPOLY={kpoly}"))
    outlet, gas = engine.turbine, gas_at(engine.burner)
    work = turbine_work(gas, 1400, 9.6, 0.88, kpoly)
    assert outlet.pressure_ratio == approx(9.6, rel=EXACT)
    assert (outlet.power, outlet.T) == approx(
        (outlet.flow * work, gas.T_at(gas.h(1400) - work)), rel=DATA
    )


@pytest.mark.parametrize("kpoly", [0, 1])
def test_off_design_machines_work_at_the_efficiency_and_ratio_that_they_report(kpoly):
    deck = given(JET, COMPRESSOR=f"KPOLY={kpoly}", TURBINE=f"KPOLY={kpoly}")
    point = solved(deck, "T=1100., DT=20.")[1]
    compressor, turbine = point.compressor, point.turbine
    taken = compressor_work(308.15, compressor.p / point.inlet.p, compressor.efficiency, kpoly)
    gained = turbine_work(
        gas_at(turbine), 1100, point.burner.p / turbine.p, turbine.efficiency, kpoly
    )
    assert compressor.power == approx(compressor.flow * taken, rel=DATA)
    assert turbine.power == approx(turbine.flow * gained, rel=DATA)


def test_a_turbine_pays_for_the_bearings_and_the_offtake_at_every_point():
    for point in solved(JET + " $SHAFT ETA=.9, OFFTAKE=400. $\n", "T=1250."):
        given_up = point.burner.flow * (point.burner.h - point.turbine.h)
        taken_up = point.inlet.flow * (point.compressor.h - point.inlet.h)
        assert 0.9 * given_up == approx(taken_up + 400e3, rel=EXACT)


def test_a_load_gets_its_shaft_s_surplus_times_its_efficiency():
    deck = given(STATIONARY, LOAD="ETA=.8") + " $SHAFT ETA=.9, OFFTAKE=400. $\n"
    for point in solved(deck, "T=1250."):
        surplus = 0.9 * point.turbine.power - point.compressor.power - 400e3
        assert point.plant_power == approx(0.8 * surplus, rel=EXACT)


def test_each_shaft_has_its_own_balance():
    engine = design(FREE_TURBINE + " $SHAFT NAME='out', ETA=.9, OFFTAKE=400. $\n")
    assert engine.turbine.power == approx(engine.compressor.power, rel=EXACT)
    assert engine.plant_power == approx(0.9 * engine.free.power - 400e3, rel=EXACT)


@pytest.mark.parametrize("deck", [JET, STATIONARY], ids=["no load", "load"])
def test_turbines_on_one_shaft_divide_its_power_by_their_shares(deck):
    engine = design(
        ahead_of("TURBINE", deck, "TURBINE NAME='first', ETA=.8, SHARE=3.") + " $SHAFT ETA=.9 $\n"
    )
    assert engine.first.power == approx(3 * engine.turbine.power, rel=EXACT)
    assert 0.9 * 4 * engine.turbine.power == approx(
        engine.compressor.power + getattr(engine, "plant_power", 0), rel=EXACT
    )


@pytest.mark.parametrize(
    ("words", "pressure", "work"),
    [("PRESSURE=.3, WORK=.6", 0.3, 0.6), ("PRESSURE=.3", 0.3, 1), ("WORK=.6", 1, 0.6)],
)
def test_a_bleed_from_within_a_compressor_saves_the_rest_of_the_work(words, pressure, work):
    whole = design(JET)
    engine, rise = (
        design(ahead_of("BURNER", JET, f"BLEED SHARE=.1, {words}")),
        whole.compressor.h - whole.inlet.h,
    )
    bleed, outlet = engine.bleed, engine.compressor
    assert (bleed.flow, outlet.flow, outlet.T) == approx((2, 18, whole.compressor.T), rel=EXACT)
    assert bleed.p == approx(101325 * (1 + 9 * pressure), rel=EXACT)
    assert bleed.h - engine.inlet.h == approx(work * rise, rel=EXACT)
    assert (outlet.power, engine.turbine.power) == approx([(18 + 2 * work) * rise] * 2, rel=EXACT)


def test_bleeds_of_one_kind_are_shares_of_the_same_flow():
    bleeds = (
        "BLEED NAME='a', SHARE=.1, WORK=.5", "BLEED NAME='b', SHARE=.05, WORK=.7",
        "BLEED NAME='c', SHARE=.1", "BLEED NAME='d', SHARE=.02",
    )  # fmt: skip
    engine = design(ahead_of("BURNER", JET, *bleeds))
    flows = [getattr(engine, name).flow for name in ("a", "b", "c", "d", "compressor")]
    assert flows == approx([2, 1, 1.7, 0.34, 14.96], rel=EXACT)
    assert (engine.c.T, engine.c.p) == (engine.compressor.T, engine.compressor.p)


@pytest.mark.parametrize(("entry", "kpoly"), [(0, 0), (0.3, 0), (1, 0), (1, 1)])
def test_only_the_coolant_that_enters_ahead_of_a_turbine_does_work(entry, kpoly):
    """It expands from the turbine's inlet pressure, which the burner's loss sets below its own."""
    deck = ahead_of("BURNER", STATIONARY, f"BLEED SHARE=.25, TO='turbine', ENTRY={entry}")
    engine = design(given(deck, TURBINE=f"KPOLY={kpoly}"))
    hot, coolant, outlet = engine.burner, engine.bleed, engine.turbine
    power = hot.flow * turbine_work(gas_at(hot), 1400, 9.6, 0.88, kpoly)
    power += 5 * entry * turbine_work(AIR, coolant.T, 9.6, 0.88, kpoly)
    assert outlet.power == approx(power, rel=DATA)
    assert (outlet.flow, outlet.fuel_air_ratio) == approx(
        (hot.flow + 5, hot.fuel_flow / 20), rel=EXACT
    )
    assert hot.flow * hot.h + 5 * coolant.h - outlet.flow * outlet.h == approx(
        outlet.power, rel=EXACT
    )


def test_a_bleed_into_a_duct_mixes_in_ahead_of_it_at_the_duct_s_pressure():
    deck = ahead_of("BURNER", JET, "BLEED SHARE=.1, TO='duct'")
    engine = design(ahead_of("NOZZLE", deck, "DUCT LOSS=.05"))
    hot, cold, mixed = engine.turbine, engine.bleed, engine.duct
    assert (mixed.flow, mixed.p) == approx((hot.flow + 2, 0.95 * hot.p), rel=EXACT)
    enthalpy = (hot.flow * gas_at(hot).h(hot.T) + 2 * AIR.h(cold.T)) / mixed.flow
    assert mixed.T == approx(Gas(burnt=engine.fuel_flow / 20).T_at(enthalpy), rel=DATA)
