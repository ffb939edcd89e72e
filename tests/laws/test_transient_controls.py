"""A governor, a lagging control and an exchanger's metal, against their own equations."""

import numpy as np
import pytest
from engines import points
from support import assert_close
from transients import GENERATOR, JET, in_time, integral, jump, recuperated, schedule, steady


@pytest.mark.parametrize("lag", [0, 0.4])
def test_a_governor_s_fuel_follows_from_the_speed_by_its_gains_and_its_lag(lag):
    engine = GENERATOR + f" $GOVERNOR KP=8., KI=3., LAG={lag} $\n" + points("POWER=10000.")
    run = in_time(engine + jump("POWER", 7000), 4, 0.04)
    design, start = steady(GENERATOR + points("POWER=10000."))["fuel_flow_kg_per_s"]
    times, error = run["time_s"], 1 - run["shaft.rpm"] / 11200
    valve = demand = 8 * error + 3 * integral(error, times)
    if lag:
        valve = integral(demand * np.exp(times / lag), times) * np.exp(-times / lag) / lag
    assert valve.min() < -0.1
    assert_close((run["fuel_flow_kg_per_s"] - start) / design, valve, atol=5e-6)


def test_a_governor_with_no_integral_gain_droops():
    run = in_time(GENERATOR + " $GOVERNOR KP=25., LAG=.1 $\n" + jump("POWER", 7500), 100, 100)
    speed = run["shaft.rpm"][-1] / 11200
    design, there = steady(GENERATOR + points(f"POWER=7500., LOAD.SPEED={speed:.15f}"))[
        "fuel_flow_kg_per_s"
    ]
    assert_close(speed - 1, (1 - there / design) / 25, rtol=1e-9)


def test_a_governor_does_not_wind_up_at_a_limit():
    """However long the limit has kept it from one speed, it goes alike to a lower one."""
    engine = JET + " $GOVERNOR KP=4., KI=8., LAG=.05 $\n $LIMIT OF='fuel_flow', MAX=2.2 $\n"
    after = []
    for wait in 10, 100:
        speeds = schedule("shaft.RPM", (0, 8070), (wait, 8070), (wait + 0.001, 7600))
        run = in_time(engine + speeds + points("FUELFLOW=2."), wait + 3, 0.5)
        assert list(run["limit"][-7:]) == ["fuel_flow"] + [""] * 6
        after.append(run["shaft.rpm"][-7:])
    assert_close(*after, rtol=1e-5)
    assert_close(after[0][-1], 7600, rtol=5e-4)


def test_a_control_closes_its_error_with_its_lag_as_the_time_constant():
    """The inlet's pressure is linear in its loss, so the law is exact."""
    control = " $CONTROL VARY='inlet.LOSS', HOLD='inlet.pressure_kpa', AT=100., LAG=2. $\n"
    run = in_time(GENERATOR + control + jump("control.AT", 96) + points(""), 8, 0.5)
    assert_close((run["inlet.pressure_kpa"] - 96) / 4, np.exp(-run["time_s"] / 2), atol=2e-5)


def test_a_control_with_no_lag_holds_its_output_at_each_instant():
    control = " $CONTROL VARY='nozzle.AREAFAC', HOLD='compressor.rline' $\n"
    ramp = schedule("FUELFLOW", (0, 2), (2, 2.4))
    run = in_time(JET + control + ramp + points("FUELFLOW=2."), 2, 0.25)
    assert np.ptp(run["nozzle_areafac"]) > 0.005
    assert_close(run["compressor.rline"], 2, rtol=1e-9)


def test_a_lagging_control_rests_at_its_stop_and_leaves_it_without_winding_up():
    control = (
        " $CONTROL VARY='inlet.LOSS', HOLD='inlet.pressure_kpa', AT=100., HIGH=.03, LAG=2. $\n"
    )
    wanted = schedule("control.AT", (0, 98), (100, 98), (100.001, 100))
    run = in_time(GENERATOR + control + wanted + points(""), 110, 2)
    assert_close(run["inlet_loss"][10:51], 0.03, rtol=1e-9)
    assert run["inlet_loss"][51] < 0.025


def _turned_down(metal, until=400, step=2):
    return in_time(recuperated(metal) + jump("T", 1200), until, step)


def _enthalpy_flow(run, station):
    return run[f"{station}.flow_kg_per_s"] * run[f"{station}.absolute_enthalpy_kj_per_kg"]


def test_an_exchanger_s_metal_gains_the_heat_that_its_streams_lose():
    run = _turned_down("MASS=4000.")
    entering = _enthalpy_flow(run, "compressor") + _enthalpy_flow(run, "turbine")
    leaving = _enthalpy_flow(run, "recuperator") + _enthalpy_flow(run, "recuperator_hot")
    metal = run["recuperator.metal_temperature_k"]
    stored = 4000 * 0.5 * (metal - metal[0])
    assert metal[0] - metal[-1] > 50
    assert_close(
        integral(entering - leaving, run["time_s"]) / stored[-1], stored / stored[-1], atol=3e-5
    )


def test_an_exchanger_s_time_goes_as_its_mass_times_its_specific_heat():
    light, heavy = _turned_down("MASS=4000."), _turned_down("MASS=6000., CP=1000.", 1200, 60)
    name = "recuperator.temperature_k"
    assert np.ptp(light[name]) > 50
    assert_close(heavy[name], light[name][::10], atol=1e-3)


def test_an_exchanger_s_metal_is_the_same_in_us_units():
    """4000 kg at 500 J/(kg K), with the temperatures and the flow turned to match."""
    deck = recuperated(f"MASS={4000 / 0.45359237!r}, CP={500 / 4186.8!r}").replace("IU=1", "IU=2")
    deck = deck.replace("FLOW=18.", f"FLOW={18 / 0.45359237!r}").replace("T=1400.", "T=2520.")
    name = "recuperator.temperature_k"
    run = in_time(deck + jump("T", 2160), 400, 20)
    assert_close(run[name], _turned_down("MASS=4000.")[name][::10], atol=1e-6)


def _divided_wall(run, before, capacity, cells=100):
    """The exits in K of a counterflow exchanger with the run's inlets, and a wall of many cells.

    Each side has twice the conductance that gives the first steady heat. The streams store no
    heat, and keep the heat capacities that they had then.
    """
    inlets, exits = ("compressor", "turbine"), ("recuperator", "recuperator_hot")
    (cold, hot), (warmed, cooled) = (
        [before[f"{own}.temperature_k"][0] for own in stations] for stations in (inlets, exits)
    )
    heat = 1e3 * (_enthalpy_flow(before, "recuperator") - _enthalpy_flow(before, "compressor"))[0]
    conductance = heat * np.log((hot - warmed) / (cooled - cold)) / (hot - warmed - cooled + cold)
    rates = heat / (warmed - cold), heat / (hot - cooled)
    # Each temperature is a row of weights on the cells' and on the two inlets'.
    unit = np.eye(cells + 2)
    gains, leaving = np.zeros((cells, cells + 2)), []
    for side, order in enumerate((range(cells), reversed(range(cells)))):
        units, stream = 2 * conductance / cells / rates[side], unit[cells + side]
        for cell in order:
            change = units / (1 + units / 2) * (unit[cell] - stream)
            gains[cell] -= rates[side] * change * cells / capacity
            stream = stream + change
        leaving.append(stream)
    own, driven = gains[:, :cells], gains[:, cells:]
    entering = np.array([run[f"{station}.temperature_k"] for station in inlets]).T
    wall, half = np.linalg.solve(own, -driven @ [cold, hot]), run["time_s"][1] / 2
    onward, walls = np.linalg.inv(np.eye(cells) - half * own), [wall]
    for both in entering[:-1] + entering[1:]:
        walls.append(onward @ (walls[-1] + half * (own @ walls[-1] + driven @ both)))
    return leaving @ np.hstack([walls, entering]).T


def test_an_exchanger_s_exits_follow_those_of_a_finely_divided_wall():
    run, before = _turned_down("MASS=4000."), steady(recuperated("MASS=4000."))
    warmed, cooled = _divided_wall(run, before, 4000 * 500)
    step = before["turbine.temperature_k"][0] - run["turbine.temperature_k"][-1]
    assert_close((run["recuperator.temperature_k"] - warmed) / step, 0, atol=0.04)
    assert_close((run["recuperator_hot.temperature_k"] - cooled) / step, 0, atol=0.055)
