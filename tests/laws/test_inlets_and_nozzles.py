"""A network's inlet, nozzle and exhaust, and the totals that follow from them."""

import pytest
from cantera_gas import DATA, Gas, gas_at, methane_heating_value
from pytest import approx
from rigs import EXACT, FREE_TURBINE, JET, MIXED, STATIONARY, ahead_of, design, given, solved

CRUISE = given(JET, INLET="MACH=.8, ALT=11000.")
TURBOPROP = given(FREE_TURBINE, INLET="MACH=.6").replace("$EXHAUST", "$NOZZLE PR=1.5")
TWO_JETS = given(MIXED, INLET="MACH=.5").replace(
    "$MIXER FROM='splitter_bypass', WITH='turbine', MACH=.4 $\n $NOZZLE",
    "$BURNER NAME='reheat', T=1500., FUEL='METHANE' $\n $NOZZLE $\n"
    " $NOZZLE NAME='cold', FROM='splitter_bypass'",
)


@pytest.mark.parametrize(
    ("altitude", "T", "p"),
    [(0, 288.15, 101325), (11000, 216.65, 22632.06), (20000, 216.65, 5474.889),
     (32000, 228.65, 868.0187), (47000, 270.65, 110.9063)],
)  # fmt: skip
def test_the_air_is_that_of_the_1976_atmosphere_and_dt_only_warms_it(altitude, T, p):
    """The bases of the standard's layers, by geopotential altitude."""
    air = design(given(JET, INLET=f"ALT={altitude}., DT=12.")).ambient
    assert (air.T, air.p) == approx((T + 12, p), rel=1e-6)


@pytest.mark.parametrize("mach", [0.8, 2.0])
def test_ram_brings_the_air_to_rest_without_loss_ahead_of_the_inlet_s_own(mach):
    engine, air = design(given(JET, INLET=f"MACH={mach}, ALT=11000., LOSS=.07")), Gas()
    ambient, inlet = engine.ambient, engine.inlet
    assert inlet.h - ambient.h == approx((mach * air.sound_speed(ambient.T)) ** 2 / 2, rel=DATA)
    assert air.isentropic_T(ambient.T, inlet.p / 0.93 / ambient.p) == approx(inlet.T, rel=DATA)


def test_an_inlet_keeps_its_loss_off_design():
    point = solved(given(JET, INLET="LOSS=.07"), "T=1100.")[1]
    assert point.inlet.p == approx(0.93 * 101325, rel=EXACT)


def test_humidity_is_water_per_unit_of_dry_air():
    engine = design(given(JET, INLET="W=.03, DT=20."))
    assert engine.inlet.h == approx(Gas(water=0.03).h(308.15), rel=DATA)
    assert engine.inlet.flow == approx(20, rel=EXACT)


def test_a_convergent_nozzle_chokes_and_adds_pressure_thrust():
    engine = design(JET)
    total, jet = engine.turbine, engine.nozzle
    throat = gas_at(total).at_mach(total, 1)
    assert throat.p > 1.5 * 101325
    assert (jet.T, jet.p, jet.velocity, jet.area) == approx(
        (throat.T, throat.p, throat.velocity, throat.area), rel=DATA
    )
    assert jet.thrust == approx(
        total.flow * throat.velocity + (throat.p - 101325) * throat.area, rel=DATA
    )
    assert jet.pressure_ratio == approx(total.p / 101325, rel=EXACT)


@pytest.mark.parametrize("shape", ["CONVERGENT", "CD"])
def test_a_nozzle_below_the_critical_ratio_has_its_throat_at_ambient_pressure(shape):
    engine = design(given(TURBOPROP, NOZZLE=f"SHAPE='{shape}'"))
    total, jet = engine.free, engine.nozzle
    section = gas_at(total).at_pressure(total, 101325)
    assert (total.p, jet.p) == approx((1.5 * 101325, 101325), rel=EXACT)
    assert (jet.area, jet.thrust) == approx((section.area, total.flow * section.velocity), rel=DATA)


def test_a_divergent_nozzle_expands_to_ambient_behind_a_sonic_throat():
    engine = design(given(JET, NOZZLE="SHAPE='CD'"))
    total, jet, gas = engine.turbine, engine.nozzle, gas_at(engine.turbine)
    assert jet.p == approx(101325, rel=EXACT)
    assert jet.thrust == approx(total.flow * gas.at_pressure(total, 101325).velocity, rel=DATA)
    assert jet.area == approx(gas.at_mach(total, 1).area, rel=DATA)


@pytest.mark.parametrize("shape", ["CONVERGENT", "CD"])
def test_cv_slows_the_jet_and_cd_only_widens_the_throat(shape):
    ideal = design(given(JET, NOZZLE=f"SHAPE='{shape}'")).nozzle
    engine = design(given(JET, NOZZLE=f"SHAPE='{shape}', CV=.9, CD=.8"))
    jet = engine.nozzle
    assert (jet.velocity, jet.area) == approx((0.9 * ideal.velocity, ideal.area / 0.8), rel=EXACT)
    assert jet.thrust == approx(ideal.thrust - 0.1 * ideal.flow * ideal.velocity, rel=EXACT)
    assert engine.turbine.h - jet.h == approx(jet.velocity**2 / 2, rel=EXACT)


def test_a_nozzle_passes_its_flow_through_the_same_throat_off_design():
    built, *others = solved(
        given(JET, NOZZLE="CD=.9"), "MACH=.8, ALT=9000.", "ALT=0., MACH=0., T=850."
    )
    machs = []
    for point in others:
        total, gas = point.turbine, gas_at(point.turbine)
        throat = gas.at_pressure(total, max(gas.at_mach(total, 1).p, point.ambient.p))
        assert throat.area == approx(0.9 * built.nozzle.area, rel=DATA)
        machs.append(throat.mach)
    assert machs[0] == approx(1)
    assert machs[1] < 0.98


def test_an_exhaust_discharges_at_ambient_pressure_behind_its_loss():
    engine = design(given(STATIONARY, INLET="ALT=11000.", EXHAUST="LOSS=.2"))
    assert (0.8 * engine.turbine.p, engine.exhaust.p) == approx((engine.ambient.p,) * 2, rel=EXACT)
    assert engine.exhaust.T == approx(engine.turbine.T, rel=EXACT)


def flight_speed(engine):
    return (2 * (engine.inlet.h - engine.ambient.h)) ** 0.5


def test_net_thrust_is_gross_thrust_less_the_ram_drag_of_all_the_air():
    """A bleed that goes overboard has been slowed too, and gives no thrust."""
    engine = design(ahead_of("BURNER", TWO_JETS, "BLEED SHARE=.05"))
    gross = engine.nozzle.thrust + engine.cold.thrust
    net = gross - 50 * flight_speed(engine)
    assert (engine.gross_thrust, engine.net_thrust, engine.specific_thrust) == approx(
        (gross, net, net / 50), rel=EXACT
    )


def test_the_totals_count_every_burner_compressor_and_exit():
    engine = design(given(TWO_JETS, INLET="LOSS=.03"))
    fuel = engine.nozzle.flow + engine.cold.flow - 50
    assert (engine.air_flow, engine.fuel_flow, engine.fuel_air_ratio, engine.tsfc) == approx(
        (50, fuel, fuel / 50, fuel / engine.net_thrust), rel=EXACT
    )
    assert engine.overall_pressure_ratio == approx(3 * 0.98 * 6, rel=EXACT)
    assert (engine.firing_temperature, engine.exhaust_temperature) == approx((1600, 1500))
    margins = engine.fan.surge_margin, engine.compressor.surge_margin
    assert engine.surge_margin == min(margins) < max(margins)


@pytest.mark.parametrize("deck", [CRUISE, TURBOPROP, STATIONARY], ids=["jet", "both", "shaft"])
def test_efficiency_is_shaft_and_thrust_power_over_the_fuel_s_heating_value(deck):
    """The fuel is charged in full, whatever share of its heat the burner releases."""
    engine = design(given(deck, BURNER="ETA=.9"))
    power = getattr(engine, "plant_power", 0) + getattr(engine, "net_thrust", 0) * flight_speed(
        engine
    )
    assert engine.efficiency == approx(power / engine.fuel_flow / methane_heating_value(), rel=DATA)


def test_an_engine_is_sized_for_its_net_thrust_or_its_delivered_power():
    jet = design(CRUISE.replace("FLOW=20.", "THRUST=9000."))
    assert jet.nozzle.thrust - jet.air_flow * flight_speed(jet) == approx(9000, rel=EXACT)
    plant = design(given(STATIONARY, LOAD="ETA=.9").replace("FLOW=20.", "POWER=3000."))
    assert 0.9 * (plant.turbine.power - plant.compressor.power) == approx(3e6, rel=EXACT)
    assert (plant.power, plant.sfc) == approx(
        (3e6 / plant.air_flow, plant.fuel_flow / 3e6), rel=EXACT
    )


def test_two_inlets_both_count():
    engine = design(
        CRUISE + " $INLET NAME='side', FLOW=30., MACH=.8, ALT=11000. $\n"
        " $COMPRESSOR NAME='fan', PR=1.4, ETA=.9 $\n $NOZZLE NAME='cold' $\n"
    )
    assert engine.air_flow == approx(50, rel=EXACT)
    assert engine.gross_thrust - engine.net_thrust == approx(50 * flight_speed(engine), rel=EXACT)
