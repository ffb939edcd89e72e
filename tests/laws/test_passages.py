"""A network's ducts, splitters, coolers, heat exchangers and mixers, on and off design."""

import pytest
from cantera_gas import DATA, Gas, gas_at
from pytest import approx
from rigs import EXACT, FREE_TURBINE, MIXED, ahead_of, corrected_flow, design, given, solved

AIR = Gas()
RECUPERATED = ahead_of(
    "BURNER",
    given(FREE_TURBINE, EXHAUST="FROM='exchanger_hot', LOSS=.02"),
    "DUCT LOSS=.01",
    "COOLER T=450., LOSS=.025",
    "EXCHANGER HOT='free', EFF=.7, LOSS=.03, HOTLOSS=.05",
)


@pytest.mark.parametrize(("scales", "power"), [(1, 2), (0, 0)])
@pytest.mark.parametrize(
    ("inlet", "outlet", "loss"),
    [
        ("compressor", "duct", 0.01),
        ("duct", "cooler", 0.025),
        ("cooler", "exchanger", 0.03),
        ("exchanger", "burner", 0.04),
        ("free", "exchanger_hot", 0.05),
        ("exchanger_hot", "exhaust", 0.02),
    ],
)
def test_a_loss_goes_as_the_square_of_the_corrected_flow(inlet, outlet, loss, scales, power):
    built, point = map(vars, solved(given(RECUPERATED, ENGINE=f"ISCALE={scales}"), "T=1100."))
    flow = corrected_flow(point[inlet]) / corrected_flow(built[inlet])
    assert abs(flow - 1) > 0.005
    assert 1 - built[outlet].p / built[inlet].p == approx(loss, rel=1e-7)
    assert 1 - point[outlet].p / point[inlet].p == approx(loss * flow**power, rel=1e-7)


def test_a_duct_keeps_the_temperature_and_a_cooler_sets_it():
    for point in solved(RECUPERATED, "T=1100."):
        assert (point.duct.T, point.cooler.T) == approx((point.compressor.T, 450), rel=EXACT)
        heat = point.duct.flow * (AIR.h(450) - AIR.h(point.duct.T))
        assert point.cooler.heat == approx(heat, rel=DATA)


def test_a_splitter_divides_the_flow_and_each_side_s_loss_follows_its_own():
    built, point = solved(MIXED, "T=1350.")
    assert (built.splitter.flow, built.splitter_bypass.flow) == approx((50 / 2.2, 60 / 2.2))
    ratio = point.splitter_bypass.flow / point.splitter.flow
    assert point.splitter.bypass_ratio == approx(ratio, rel=EXACT)
    assert abs(ratio - 1.2) > 0.05
    for side in ("splitter", "splitter_bypass"):
        then, now = getattr(built, side), getattr(point, side)
        flow = (now.flow / then.flow) * (now.T / then.T) ** 0.5 * (built.fan.p / point.fan.p)
        assert then.p == approx(0.98 * built.fan.p, rel=EXACT)
        assert (now.T, now.p) == approx(
            (point.fan.T, (1 - 0.02 * flow**2) * point.fan.p), rel=EXACT
        )


def most_heat(cold, hot):
    """What the cold stream could take, and what the hot one could give."""
    return [side.flow * (gas_at(side).h(hot.T) - gas_at(side).h(cold.T)) for side in (cold, hot)]


@pytest.mark.parametrize(("bled", "weaker"), [(0, 0), (0.4, 1)], ids=["cold", "hot"])
def test_an_exchanger_s_effectiveness_is_that_of_its_weaker_stream(bled, weaker):
    engine = design(ahead_of("EXHAUST", RECUPERATED, f"BLEED FROM='free', SHARE={bled}"))
    cold, hot = engine.cooler, engine.free
    limits = most_heat(cold, hot)
    assert limits[weaker] < 0.97 * limits[1 - weaker]
    heat = engine.exchanger.heat
    assert heat == approx(0.7 * limits[weaker], rel=DATA)
    assert cold.flow * (engine.exchanger.h - cold.h) == approx(heat, rel=EXACT)
    assert hot.flow * (hot.h - engine.exchanger_hot.h) == approx(heat, rel=EXACT)
    assert engine.exchanger_hot.heat == approx(-heat, rel=EXACT)


@pytest.mark.parametrize("scales", [1, 0])
def test_an_exchanger_s_conductance_goes_as_the_0_8_power_of_the_cold_flow(scales):
    """Equal streams in counterflow have the effectiveness NTU / (1 + NTU), with NTU = UA / C."""
    built, point = solved(given(RECUPERATED, ENGINE=f"ISCALE={scales}"), "T=1100.")
    flow = point.cooler.flow / built.cooler.flow
    assert flow < 0.85
    transfer_units = 0.7 / 0.3 * (flow**0.8 / flow if scales else 1)
    effectiveness = transfer_units / (1 + transfer_units)
    assert point.exchanger_hot.efficiency == approx(effectiveness, rel=EXACT)
    assert point.exchanger.heat == approx(
        effectiveness * min(most_heat(point.cooler, point.free)), rel=DATA
    )


def inlet_sections(engine):
    cold = AIR.at_mach(engine.splitter_bypass, 0.4)
    return cold, gas_at(engine.turbine).at_pressure(engine.turbine, cold.p)


def test_a_mixer_takes_both_streams_in_at_one_static_pressure():
    built, point = solved(MIXED, "T=1350.")
    cold, hot = inlet_sections(built)
    assert (built.mixer.area, point.mixer.area) == approx([cold.area + hot.area] * 2, rel=DATA)
    assert AIR.at_area(point.splitter_bypass, cold.area).p == approx(
        gas_at(point.turbine).at_area(point.turbine, hot.area).p,
        abs=DATA * (built.splitter_bypass.p - cold.p),
    )


@pytest.mark.parametrize("row", [0, 1], ids=["design", "off design"])
def test_a_mixer_conserves_mass_energy_and_momentum(row):
    sets = solved(MIXED, "T=1350.")
    areas = [section.area for section in inlet_sections(sets[0])]
    cold, hot, mixed = sets[row].splitter_bypass, sets[row].turbine, sets[row].mixer

    def impulse(station, area):
        section = gas_at(station).at_area(station, area)
        return section.p * area + station.flow * section.velocity

    assert mixed.flow == approx(cold.flow + hot.flow, rel=EXACT)
    assert mixed.flow * (mixed.h - cold.h) == approx(hot.flow * (hot.h - cold.h), rel=EXACT)
    # The species data all but cancel here.
    assert impulse(mixed, sum(areas)) == approx(
        impulse(cold, areas[0]) + impulse(hot, areas[1]), rel=2e-5
    )
