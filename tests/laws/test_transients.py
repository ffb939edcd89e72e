"""An engine in time, against the steady solver, the balances of energy and closed forms."""

import numpy as np
import pytest
from engines import points, text_of
from support import assert_close
from transients import (
    FAN,
    GENERATOR,
    JET,
    SLUG_FT2,
    in_time,
    integral,
    jump,
    recuperated,
    schedule,
    steady,
)

GOVERNOR = " $GOVERNOR KP=12., KI=4., LAG=.25 $\n"
METAL = recuperated("MASS=4000.")
VANES = " $CONTROL VARY='compressor.VANES', HOLD='exhaust_temperature', LOW=.7, HIGH=1., LAG=2. $\n"
UNSCHEDULED_FAN = FAN[: FAN.index(" $SCHEDULE SET='THROTTLE'")]
TURBOSHAFT = text_of("turboshaft") + " $SHAFT NAME='core', RPM=20000., INERTIA=.5 $\n"
FREE_OUTPUT = " $SHAFT NAME='output', RPM=12000., INERTIA=4. $\n $GOVERNOR KP=5., KI=3. $\n"


def _gas_path(run, solved, row=-1):
    """Every temperature, pressure, flow and speed, over that of the last steady set."""
    endings = (
        "temperature_k",
        "pressure_kpa",
        "flow_kg_per_s",
        "rpm",
        "thrust_n",
        "plant_power_kw",
    )
    names = [n for n in solved.columns if n.endswith(endings) and solved[n][-1] > 0]
    assert len(names) > 15
    return [run[name][row] / solved[name][-1] for name in names]


def _kinetic_energy(inertia, rpm):
    """Its gain in kJ, for an inertia in kg m2."""
    energy = inertia * (2 * np.pi * rpm / 60) ** 2 / 2e3
    return energy - energy[0]


@pytest.mark.parametrize(
    "deck",
    [
        JET + jump("THRUST", 3000) + points("MACH=.8, ALT=30000., THRUST=3000."),
        JET + points("THROTTLE=.8"),
        UNSCHEDULED_FAN + points("THROTTLE=.3"),
        GENERATOR + GOVERNOR + VANES + points("POWER=12000., TS0=300."),
        METAL,
    ],
    ids=["thrust", "throttle", "fan", "generator", "recuperated"],
)
def test_a_steady_input_stays_steady(deck):
    run = in_time(deck, 1000, 100)
    assert_close(_gas_path(run, steady(deck), slice(None)), 1, atol=1e-8)
    assert set(run.summary) == {"status", "reason", "end_time_s"}


@pytest.mark.parametrize(
    ("engine", "start", "schedules", "end"),
    [
        (JET, "FUELFLOW=1.8", jump("FUELFLOW", 2.4), "FUELFLOW=2.4"),
        (
            JET,
            "THROTTLE=.8",
            schedule("ALT", (0, 0), (5, 2e4))
            + schedule("MACH", (1, 0), (6, 0.7))
            + schedule("nozzle.AREAFAC", (2, 1), (3, 1.05)),
            "THROTTLE=.8, ALT=20000., MACH=.7, NOZZLE.AREAFAC=1.05",
        ),
        (UNSCHEDULED_FAN, "THROTTLE=.4", jump("THROTTLE", 0.8), "THROTTLE=.8"),
        (GENERATOR + GOVERNOR + VANES, "POWER=14000.", jump("POWER", 12e3), "POWER=12000."),
        (TURBOSHAFT + FREE_OUTPUT, "POWER=3000.", jump("POWER", 2500), "POWER=2500."),
        (METAL, "THROTTLE=1.", jump("THROTTLE", 0.7), "THROTTLE=.7"),
    ],
    ids=["jet", "climb", "fan", "generator", "turboshaft", "recuperated"],
)
def test_a_run_settles_on_the_steady_solution(engine, start, schedules, end):
    run = in_time(engine + schedules + points(start), 5000, 5000)
    solved = steady(engine + points(end))
    assert abs(np.subtract(_gas_path(run, solved, 0), 1)).max() > 0.02
    assert_close(_gas_path(run, solved), 1, atol=1e-8)


def test_the_first_row_has_the_new_fuel_at_the_old_speed():
    start = JET + points("FUELFLOW=1.8")
    run, before = in_time(start + jump("FUELFLOW", 2.4), 1, 1), steady(start)
    assert_close(run["shaft.rpm"][0], before["shaft.rpm"][-1], rtol=1e-12)
    assert_close(run["fuel_flow_kg_per_s"], 2.4 * 0.45359237, rtol=1e-9)


def test_a_rotor_in_us_units_gains_what_its_losses_and_offtake_leave():
    deck = JET.replace("INERTIA=10.", "INERTIA=10., ETA=.98, OFFTAKE=300.")
    run = in_time(deck + schedule("FUELFLOW", (0, 1.8), (1, 2.5)) + points("FUELFLOW=1.8"), 1, 0.02)
    surplus = 0.98 * run["turbine.power_kw"] - run["compressor.power_kw"] - 300 * 0.74569987158227
    gained = _kinetic_energy(10 * SLUG_FT2, run["shaft.rpm"])
    assert gained[-1] > 300
    assert_close(integral(surplus, run["time_s"]) / gained[-1], gained / gained[-1], atol=1e-4)
    assert_close(run["shaft.surplus_power_kw"], surplus, atol=1e-6)


def test_a_rotor_in_si_units_gains_what_its_load_no_longer_takes():
    run = in_time(GENERATOR + GOVERNOR + jump("POWER", 9000), 2, 0.02)
    surplus = run["turbine.power_kw"] - run["compressor.power_kw"] - 9000 / 0.96
    gained = _kinetic_energy(150, run["shaft.rpm"])
    assert gained.max() > 2000
    assert_close(integral(surplus, run["time_s"]) / gained.max(), gained / gained.max(), atol=1e-5)
    assert_close(run["plant_power_kw"], 9000, rtol=1e-7)


def test_each_spool_of_a_fan_gains_its_own_surplus():
    run = in_time(FAN, 6, 0.02)
    for shaft, inertia, turbine, driven in (
        ("low", 45, "lpt", ("fan", "booster")),
        ("high", 9, "hpt", ("hpc",)),
    ):
        surplus = run[f"{turbine}.power_kw"] - sum(run[f"{own}.power_kw"] for own in driven)
        gained = _kinetic_energy(inertia * SLUG_FT2, run[f"{shaft}.rpm"])
        assert_close(integral(surplus, run["time_s"]) / gained[-1], gained / gained[-1], atol=1e-3)


def test_a_load_that_raises_its_speed_pays_for_the_rotor_s_energy():
    run = in_time(GENERATOR + schedule("load.SPEED", (0, 1), (4, 1.02)), 4, 0.5)
    speed = 11200 * np.pi / 30 * (1 + 0.005 * run["time_s"])
    to_rotor = 150 * speed * (11200 * np.pi / 30 * 0.005) / 1e3
    left = run["turbine.power_kw"] - run["compressor.power_kw"] - run["plant_power_kw"] / 0.96
    assert_close(left[1:], to_rotor[1:], rtol=1e-4)
    assert_close(run["shaft.rpm"] * np.pi / 30, speed, rtol=1e-4)  # it follows 0.01 s behind


def test_a_load_holds_its_speed_so_that_each_row_is_a_steady_point():
    run = in_time(GENERATOR + schedule("POWER", (0, 15000), (2, 5000)), 2, 1)
    assert_close(run["compressor.rpm"], 11200, rtol=1e-12)
    assert_close(_gas_path(run, steady(GENERATOR + points("POWER=10000.")), 1), 1, atol=1e-8)


def test_a_load_lets_go_of_its_speed_when_fuel_and_power_are_both_scheduled():
    run = in_time(GENERATOR + jump("FUELFLOW", 0.8) + jump("POWER", 5000), 0.002, 0.001)
    could_give = steady(GENERATOR + points("FUELFLOW=.8"))["plant_power_kw"][-1]
    gained = _kinetic_energy(150, run["shaft.rpm"])
    assert_close(gained, (could_give - 5000) / 0.96 * run["time_s"], rtol=1e-5)


def test_rows_and_figures_do_not_depend_on_the_step():
    fine, coarse = in_time(FAN, 6, 0.02), in_time(FAN, 6, 1.5)
    assert coarse.summary == fine.summary
    for name in "time_s", "net_thrust_n", "fuel_flow_kg_per_s", "low.rpm", "hpc.rline":
        assert_close(coarse[name], fine[name][::75], rtol=1e-12)


def test_the_time_to_95_percent_is_where_the_rows_cross_that_share_of_the_steady_thrust():
    run, final = in_time(FAN, 6, 0.02), steady(UNSCHEDULED_FAN + points("THROTTLE=1."))
    thrust = final["net_thrust_n"][-1]
    assert run["net_thrust_n"][-1] < 0.999 * thrust
    assert_close(run.summary["final_thrust_n"], thrust, rtol=1e-5)
    crossing = np.interp(0.95 * thrust, run["net_thrust_n"], run["time_s"])
    assert_close(run.summary["time_to_95_percent_thrust_s"], crossing, atol=3e-4)


@pytest.mark.parametrize(("power", "figure"), [(9000, "overspeed"), (14000, "underspeed")])
def test_the_peak_of_speed_is_that_of_a_parabola_through_fine_rows(power, figure):
    deck = GENERATOR + GOVERNOR + jump("POWER", power)
    run = in_time(deck if power == 9000 else deck + points("POWER=10000."), 2, 0.02)
    away = 100 * abs(run["shaft.rpm"] / 11200 - 1)
    near = slice(away.argmax() - 1, away.argmax() + 2)
    parabola = np.polynomial.Polynomial.fit(run["time_s"][near], away[near], 2)
    (time,) = parabola.deriv().roots()
    assert_close(run.summary[f"peak_{figure}_percent"], parabola(time), rtol=1e-5)
    assert_close(run.summary[f"peak_{figure}_time_s"], time, atol=2e-3)


def test_an_acceleration_rides_its_surge_margin_and_then_its_temperature():
    run = in_time(FAN, 6, 0.02)
    margin, firing = run["hpc.surge_margin_percent"], run["firing_temperature_k"] * 1.8
    assert margin.min() > 10 - 1e-6
    assert firing.max() < 2900 + 1e-6
    assert list(dict.fromkeys(run["limit"])) == ["", "hpc.surge_margin", "firing_temperature"]
    assert_close(margin[run["limit"] == "hpc.surge_margin"], 10, atol=1e-6)
    assert_close(firing[run["limit"] == "firing_temperature"], 2900, atol=1e-6)


def test_a_load_rejection_rides_its_least_fuel_air_ratio():
    run = in_time(text_of("load_rejection"), 15, 0.25)
    is_held = run["limit"] == "fuel_air_ratio"
    assert 20 < is_held.sum() < 40
    assert_close(run["fuel_air_ratio"][is_held], 0.003, rtol=1e-8)
    assert run["fuel_air_ratio"][~is_held].min() > 0.003


def test_a_limit_of_speed_is_approached_in_a_fifth_of_a_second_and_never_passed():
    limit = " $LIMIT OF='shaft.rpm', MAX=7700. $\n"
    run = in_time(JET + limit + jump("FUELFLOW", 2.6) + points("SHAFT.RPM=7680."), 2, 0.1)
    assert set(run["limit"]) == {"shaft.rpm"}
    assert_close((7700 - run["shaft.rpm"]) / 20, np.exp(-run["time_s"] / 0.2), atol=2e-3)
    assert run["shaft.rpm"].max() < 7700


def test_a_target_that_fuel_moves_at_once_is_tracked_exactly():
    run = in_time(JET + schedule("THRUST", (0, 8000), (2, 11000)) + points("THRUST=8000."), 3, 0.25)
    wanted = np.interp(run["time_s"], [0, 2], [8000, 11000])
    assert_close(run["net_thrust_n"] / 4.4482216152605, wanted, rtol=1e-8)
    assert "time constant" not in run.messages


def test_a_target_of_speed_is_approached_in_a_second():
    run = in_time(JET + jump("shaft.RPM", 7700) + points("SHAFT.RPM=7680."), 4, 0.25)
    assert_close((7700 - run["shaft.rpm"]) / 20, np.exp(-run["time_s"]), atol=1e-3)
    assert "time constant, which at the start is 1 s" in run.messages


def test_with_no_schedule_of_fuel_the_start_s_target_stays():
    run = in_time(JET + schedule("DT", (0, 0), (1, 40)) + points("FUELFLOW=2."), 2, 0.5)
    assert_close(run["fuel_flow_kg_per_s"], 2 * 0.45359237, rtol=1e-9)
    assert_close(run["ambient.temperature_k"][-1], 288.15 + 40 / 1.8, rtol=1e-9)


def test_a_flame_goes_out_when_its_fuel_air_ratio_falls_to_its_blowout():
    """At a held speed each row is a steady point, so those say when that is."""
    deck = GENERATOR.replace("LOSS=.04,", "LOSS=.04, BLOWOUT=.008,")
    ramp = schedule("FUELFLOW", (0, 0.8), (10, 0.2))
    run = in_time(deck + ramp + points("FUELFLOW=.8"), 10, 1, status="flameout")
    fuel = 0.8 - 0.06 * run.summary["end_time_s"]
    around = points(*(f"FUELFLOW={fuel * share!r}" for share in (1.0001, 1, 0.9999)))
    assert_close(steady(GENERATOR + around)["burner.fuel_air_ratio"][2], 0.008, rtol=1e-5)
    assert list(steady(deck + around)["status"][[1, 3]]) == ["ok", "flameout"]


def test_a_surge_ends_a_run_when_the_margin_is_gone():
    deck = JET + schedule("FUELFLOW", (0, 0.7), (0.2, 3)) + points("FUELFLOW=.7")
    end = in_time(deck, 0.2, 0.1, status="surge").summary["end_time_s"]
    onward = in_time(deck, 0.2, end, "--past-surge")
    assert_close(onward["surge_margin_percent"][1], 0, atol=1e-3)
    assert onward["surge_margin_percent"][-1] < -1


@pytest.mark.parametrize(("start", "share"), [("FUELFLOW=1.8", 0.9), ("THROTTLE=1.", 1.04)])
def test_a_throttle_is_followed_from_any_start_and_past_full(start, share):
    run = in_time(JET + jump("THROTTLE", share) + points(start), 20, 10)
    assert_close(run["net_thrust_n"][1:], share * steady(JET)["net_thrust_n"][0], rtol=1e-7)


def test_a_load_that_holds_its_speed_may_be_shed_wholly():
    run = in_time(GENERATOR + schedule("POWER", (0, 15000), (1, 0)), 2, 0.5)
    assert_close(run["plant_power_kw"], [15000, 7500, 0, 0, 0], atol=1e-3)


def test_the_bundled_fan_keeps_its_flame_when_its_throttle_is_closed():
    run = in_time(UNSCHEDULED_FAN + jump("THROTTLE", 0.07) + points("THROTTLE=1."), 1, 0.25)
    assert run["limit"][0] == "burner.fuel_air_ratio"
    assert_close(run["burner.fuel_air_ratio"][0], 0.005, rtol=1e-7)
