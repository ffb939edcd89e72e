"""A network's burners and gas generators, against heat balances on Cantera's species data."""

import pytest
from cantera_gas import DATA, Gas, fuel_for, gas_at, methane_enthalpy, methane_heating_value
from pytest import approx
from rigs import EXACT, JET, ahead_of, design, given, solved

ROCKET_FED = """ $ENGINE IU=1 $
 $INLET FLOW=20. $
 $COMPRESSOR PR=2., ETA=.85 $
 $NOZZLE $
 $GASGEN P=400., FUEL='METHANE' $
 $TURBINE ETA=.8 $
 $NOZZLE NAME='hot' $
"""


def reheated(words):
    return ahead_of("NOZZLE", JET, f"BURNER NAME='reheat', FUEL='METHANE', {words}")


@pytest.mark.parametrize(("eta", "unburnt"), [(1, 0), (0.9, 0), (1, 0.2), (0.9, 0.2)])
def test_a_burner_takes_the_fuel_that_its_heat_balance_needs(eta, unburnt):
    """`ETA` withholds heat from the fuel that burns. What is `UNBURNT` leaves as hot methane."""
    engine = design(given(JET, BURNER=f"ETA={eta}, UNBURNT={unburnt}"))
    enthalpy = methane_enthalpy() - (1 - eta) * (1 - unburnt) * methane_heating_value()
    ratio = fuel_for(engine.compressor.T, 1400, enthalpy, unburnt=unburnt)
    assert engine.burner.fuel_flow == approx(20 * ratio, rel=DATA)
    assert (engine.burner.T, engine.burner.flow) == approx((1400, 20 + engine.fuel_flow), rel=EXACT)


def test_a_given_heating_value_replaces_the_fuel_s_own():
    engine = design(given(JET, INLET="MACH=.5", BURNER="HVF=40E6"))
    ratio = fuel_for(engine.compressor.T, 1400, methane_enthalpy() + 40e6 - methane_heating_value())
    assert engine.fuel_air_ratio == approx(ratio, rel=DATA)
    thrust_power = engine.net_thrust * (engine.gross_thrust - engine.net_thrust) / 20
    assert engine.efficiency == approx(thrust_power / (40e6 * engine.fuel_flow), rel=EXACT)


def test_a_second_burner_heats_the_first_one_s_products_too():
    engine = design(reheated("T=1900."))
    ratio = fuel_for(engine.turbine.T, 1900, methane_enthalpy(), engine.turbine.fuel_air_ratio)
    assert engine.reheat.fuel_flow == approx(20 * ratio, rel=DATA)


def test_far_is_the_fuel_added_per_unit_of_air():
    engine = design(reheated("FAR=.015"))
    inlet, outlet = engine.turbine, engine.reheat
    assert outlet.fuel_flow == approx(0.015 * 20, rel=EXACT)
    assert outlet.fuel_air_ratio == approx(inlet.fuel_air_ratio + 0.015, rel=EXACT)
    enthalpy = (inlet.flow * gas_at(inlet).h(inlet.T) + 0.3 * methane_enthalpy()) / outlet.flow
    assert outlet.T == approx(gas_at(outlet).T_at(enthalpy), rel=DATA)


def test_a_stoichiometric_burner_uses_the_oxygen_that_is_left():
    """A kilomole of air is 28.9651 kg, and holds 0.209476 of O2. Two burn 16.0425 kg of CH4."""
    engine = design(reheated("BURN='STOICHIOMETRIC'"))
    assert engine.fuel_air_ratio == approx(0.209476 / 2 * 16.0425 / 28.9651, rel=1e-5)


def test_an_unlit_burner_only_loses_pressure():
    engine = design(reheated("T=0, LOSS=.06"))
    inlet, outlet = engine.turbine, engine.reheat
    assert (outlet.T, outlet.p, outlet.flow) == approx(
        (inlet.T, 0.94 * inlet.p, inlet.flow), rel=EXACT
    )


def test_a_target_moves_only_the_first_burner():
    point = solved(reheated("T=1700."), "T=1350.")[1]
    assert (point.burner.T, point.reheat.T) == approx((1350, 1700), rel=EXACT)


@pytest.mark.parametrize(("oxidant", "fuel"), [("OXYGEN", 0.1), ("AIR", 0.12)])
def test_a_gas_generator_gives_the_adiabatic_flame_of_its_reactants(oxidant, fuel):
    engine = design(given(ROCKET_FED, GASGEN=f"FLOW={fuel}, OXFLOW=4., OXIDANT='{oxidant}'"))
    masses = {"air": 0, oxidant.lower(): 4}
    entering = 4 * Gas(**masses).h(298.15) + fuel * methane_enthalpy()
    flame = Gas(**masses, burnt=fuel).T_at(entering / (4 + fuel))
    outlet = engine.gasgen
    assert outlet.T == approx(flame, rel=DATA)
    assert (outlet.p, outlet.flow, outlet.mixture_ratio) == approx(
        (4e6, 4 + fuel, fuel / 4), rel=EXACT
    )
    assert engine.fuel_flow == approx(fuel, rel=EXACT)
    assert engine.tsfc == approx((4 + fuel) / engine.net_thrust, rel=EXACT)


def test_a_gas_generator_with_an_inflow_burns_in_it_at_its_pressure():
    engine = design(
        JET.replace("$BURNER T=1400., LOSS=.04,", "$GASGEN FROM='compressor', FLOW=.5, OXFLOW=1.,")
    )
    inlet, outlet = engine.compressor, engine.gasgen
    entering = 20 * Gas().h(inlet.T) + 0.5 * methane_enthalpy()
    assert outlet.T == approx(Gas(air=20, oxygen=1, burnt=0.5).T_at(entering / 21.5), rel=DATA)
    assert (outlet.p, outlet.flow) == approx((inlet.p, 21.5), rel=EXACT)
