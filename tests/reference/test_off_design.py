"""Networks away from their design point, and their maps."""

import pickle

import numpy as np
import pytest
from engines import AFTERBURNING, as_pycycle, figure, points, run, text_of
from made_maps import csv_map, npss_map, with_map
from support import INPUTS

import cyclecalc
from cyclecalc.models.catalog import read_deck
from cyclecalc.study.axes import axis
from cyclecalc.study.sweep import Sweep, Tally

# From pyCycle 4.4.0's example cycles (Apache-2.0). Speeds are its rpm over the design's.
PYCYCLE = {
    "turbojet": (
        ("THRUST=11000.", "THRUST=8000., MACH=.2, ALT=5000."),
        {
            "air_flow_lb_per_s": (142.7635, 119.5484),
            "overall_pressure_ratio": (12.84080, 12.18736),
            "fuel_air_ratio": (0.01682048, 0.01539729),
            "tsfc_lb_per_lbf_h": (0.7858968, 0.8283242),
            "compressor.temperature_r": (1169.512, 1119.577),
            "burner.temperature_r": (2297.456, 2167.301),
            "turbine.pressure_ratio": (3.886835, 3.900379),
            "turbine.temperature_r": (1748.777, 1642.977),
            "turbine.speed": (7936.405 / 8070, 7698.503 / 8070),
        },
    ),
    "turboshaft": (
        ("POWER=3500., MACH=.1", "MACH=0."),
        {
            "air_flow_lb_per_s": (25.89724, 25.85841),
            "overall_pressure_ratio": (12.42972, 12.51138),
            "fuel_air_ratio": (0.01631170, 0.01637715),
            "sfc_lb_per_hph": (0.434498, 0.435587),
            "gross_thrust_lbf": (696.6211, 696.2272),
            "compressor.temperature_r": (1158.520, 1158.925),
            "burner.temperature_r": (2266.786, 2271.168),
            "turbine.pressure_ratio": (3.855606, 3.856502),
            "free.pressure_ratio": (2.686005, 2.684416),
            "turbine.speed": (7853.754 / 8070, 7862.831 / 8070),
        },
    ),
    "turbofan": (
        ("THRUST=4720.",),
        {
            "air_flow_lb_per_s": (324.633,),
            "overall_pressure_ratio": (25.21321,),
            "gross_thrust_lbf": (12576.2,),
            "tsfc_lb_per_lbf_h": (0.61883,),
            "splitter.bypass_ratio": (5.614823,),
            "burner.fuel_air_ratio": (0.0224776,),
            "hpc.temperature_r": (1205.007,),
            "burner.temperature_r": (2661.045,),
            "hpt.pressure_ratio": (3.634029,),
            "lpt.pressure_ratio": (4.366234,),
            "hpt.temperature_r": (1902.390,),
            "lpt.temperature_r": (1333.826,),
            "fan.pressure_ratio": (1.595679,),
            "booster.pressure_ratio": (1.804616,),
            "hpc.pressure_ratio": (8.887841,),
            "hpt.speed": (14251.97 / 14705.7,),
            "lpt.speed": (4301.935 / 4666.1,),
        },
    ),
}


@pytest.mark.parametrize("engine", PYCYCLE)
def test_off_design_matches_pycycle_on_its_maps(engine, tmp_path):
    settings, expected = PYCYCLE[engine]
    result = run(as_pycycle(engine, tmp_path) + points(*settings))
    for name, values in expected.items():
        found = [figure(result, name, n + 1) for n in range(len(values))]
        assert found == pytest.approx(values, rel=0.005), name


@pytest.mark.parametrize("engine", ["turbojet", "turboshaft", "turbofan", "recuperated", "mixed"])
@pytest.mark.parametrize("setting", ["DT=0.", "THROTTLE=1."])
def test_design_conditions_return_the_design_point(engine, setting):
    result = run((AFTERBURNING if engine == "mixed" else text_of(engine)) + points(setting))
    for state in result.stations.values():
        for column in ("temperature_r", "pressure_psia", "flow_lb_per_s"):
            assert state[column][1] == pytest.approx(state[column][0], rel=1e-8)


def test_every_target_finds_the_same_point():
    text = text_of("turbojet") + points("MACH=.6, ALT=20000., DT=15., T=2000.")
    first = run(text)
    targets = (
        f"THRUST={first['net_thrust_lbf'][1]}",
        f"SPEED={first.stations['turbine']['speed'][1]}",
    )
    assert run(text + points(*targets))["firing_temperature_r"][2:] == pytest.approx(2000, rel=1e-7)


def test_equal_corrected_conditions_give_equal_corrected_results():
    """Above the tropopause only the pressure changes, and an ideal gas scales with it."""
    result = run(text_of("turbojet") + points("MACH=.8, T=2000., ALT=40000.", "ALT=50000."))
    pressure = result.stations["ambient"]["pressure_psia"]
    assert (result["net_thrust_lbf"] / pressure)[1] == pytest.approx(
        (result["net_thrust_lbf"] / pressure)[2], rel=1e-7
    )


@pytest.mark.parametrize("engine", ["turbojet", "turbofan"])
def test_the_flight_envelope_solves_in_any_order(engine):
    deck = cyclecalc.read_deck(INPUTS / f"{engine}.inp")
    grid = {
        "MACH": np.linspace(0, 0.85, 5),
        "ALT": np.linspace(0, 35000, 8),
        "THROTTLE": np.linspace(0.5, 1, 5),
    }
    forward = cyclecalc.sweep(deck, grid)
    backward = cyclecalc.sweep(deck, {name: values[::-1] for name, values in grid.items()})
    assert list(forward["status"]) == ["ok"] * 200
    assert backward["net_thrust_n"][::-1] == pytest.approx(forward["net_thrust_n"], rel=1e-9)


def test_a_point_with_no_solution_names_its_limit_and_spoils_no_other():
    result = run(text_of("turbojet") + points("THRUST=50000.", "T=900.", "THRUST=9000."))
    assert "overspeeds" in result["reason"][1]
    assert "cannot be balanced" in result["reason"][2]
    assert result["net_thrust_lbf"][3] == pytest.approx(9000)


def test_a_stationary_engine_loses_power_when_hot_and_efficiency_at_part_load():
    deck = cyclecalc.read_deck(INPUTS / "recuperated.inp")
    result = cyclecalc.sweep(
        deck, {"ISCALE": [1, 0], "DT": [-20.0, 0.0, 25.0], "THROTTLE": [1.0, 0.5]}
    )
    power, efficiency = (result[c].reshape(2, 3, 2) for c in ("plant_power_kw", "efficiency"))
    assert (np.diff(power, axis=1) < 0).all()
    assert (np.diff(efficiency, axis=2) < 0).all()
    assert power[..., 1] == pytest.approx(power[..., 0] / 2)
    assert power[0, 0, 0] < 0.999 * power[1, 0, 0]  # more flow, and so greater losses


def test_a_point_past_surge_is_flagged():
    result = run(text_of("turbofan") + points("THROTTLE=.3"))
    assert (result["off_map"][1], result["surge_margin_percent"][1] < 0) == (1, True)
    assert "compressor booster is past surge" in result.warnings[0]


def test_a_map_reads_alike_from_csv_and_npss(tmp_path):
    results = []
    for name, text in {"own.csv": csv_map(), "own.map": npss_map()}.items():
        (tmp_path / name).write_text(text)
        results.append(run(with_map(tmp_path / name) + points("SPEED=.9")))
    assert results[0]["net_thrust_lbf"] == pytest.approx(results[1]["net_thrust_lbf"], rel=1e-12)
    surge_ratio, surge_flow = 1 + 12.5 * 1.2, 0.95  # the map's R-line 1, scaled to the design
    assert results[0]["surge_margin_percent"][0] == pytest.approx(
        100 * (surge_ratio / surge_flow / 13.5 - 1)
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (csv_map().replace("0.7,1.0", "0.7,one"), "own.csv:2:1: error: 'one' is not a number"),
        (csv_map().replace("0.7,1.0", "0.7,1.5"), "lacks rline"),
        (csv_map().replace(",1\n", ",0\n"), "no design point"),
        (npss_map().replace("TB_PR", "TB_X"), "no table TB_PR"),
        ("", "needs the columns"),
    ],
)
def test_a_faulty_map_is_explained(cli, tmp_path, text, words):
    (tmp_path / "own.csv").write_text(text)
    ran = cli("-", stdin=with_map("own.csv"))
    assert (ran.code, words in ran.err) == (2, True), ran.err


def test_a_map_picture_has_a_panel_for_each_compressor(cli, tmp_path):
    assert cli("plot", INPUTS / "turbofan.inp", "--kind", "map", "-o", "map.svg").code == 0
    picture = (tmp_path / "map.svg").read_text()
    assert picture.count("Corrected flow over design,") == 3
    assert "15 of 15 points solved" in picture


def test_a_stoichiometric_burner_follows_a_target():
    text = text_of("turbojet").replace("T=2370.", "BURN='STOICHIOMETRIC'")
    assert run(text + points("T=4000."))["firing_temperature_r"][1] == pytest.approx(4000)


def test_a_cool_burner_solves_at_equilibrium():
    """The search for its fuel flow passes a cool, exactly stoichiometric gas."""
    text = text_of("turbojet") + points("ALT=35000., THROTTLE=.5", "ALT=25000.")
    frozen, equilibrium = (
        run(text, model)["tsfc_lb_per_lbf_h"] for model in ("frozen", "equilibrium")
    )
    assert equilibrium == pytest.approx(frozen, rel=0.002)


@pytest.fixture
def mapped(cli, tmp_path):
    """A deck with a map of its own, in a folder with a long name that has blanks."""
    folder = tmp_path / "the engines and maps of the winter's trials, as they were delivered"
    folder.mkdir()
    (folder / "own.csv").write_text(csv_map())
    (folder / "deck.inp").write_text(with_map("own.csv") + points("SPEED=.95"))
    return folder.relative_to(tmp_path) / "deck.inp"


@pytest.mark.parametrize(
    "words",
    [
        "run -o",
        "sweep --vary SPEED=.9 -o",
        "sensitivity -o",
        "optimize --minimize tsfc --write-deck",
    ],
)
def test_no_output_replaces_a_map(cli, mapped, words):
    command, *options = words.split()
    ran = cli(command, mapped, *options, mapped.with_name("own.csv"))
    assert (ran.code, "would be overwritten" in ran.err) == (2, True)
    assert mapped.with_name("own.csv").read_text() == csv_map()


def test_a_sweep_does_not_resume_on_a_changed_map(cli, mapped):
    pytest.importorskip("pyarrow")
    command = "sweep", mapped, "--data-set", 2, "--vary", "SPEED=.9,.95", "--out-dir", "parts"
    assert [cli(*command).code for _ in range(2)] == [0, 0]
    mapped.with_name("own.csv").write_text(csv_map().replace("\n0.7,", "\n0.6,"))
    ran = cli(*command)
    assert (ran.code, "a different study" in ran.err) == (2, True)


def test_a_sweep_takes_its_maps_to_its_workers(mapped):
    deck = read_deck(str(mapped))
    sweep = Sweep(deck, None, [axis(deck.table, "SPEED", "0.9")], 2)
    sent = pickle.dumps(sweep)
    mapped.with_name("own.csv").unlink()
    (here,), (there,) = (s.blocks(0, 1, False, Tally()) for s in (sweep, pickle.loads(sent)))
    assert there.points.columns["net_thrust"] == here.points.columns["net_thrust"]


def test_a_written_deck_finds_its_map_from_another_folder(cli, mapped):
    pytest.importorskip("scipy")
    fit = "--data-set", 2, "--free", "SPEED=.9:1", "--target", "net_thrust=11000"
    assert cli("calibrate", mapped, *fit, "--write-deck", "found.inp").code == 0
    rows = cli("found.inp", "--format", "csv", "--units", "us").rows
    assert rows[1]["net_thrust_lbf"] == pytest.approx(11000, rel=1e-6)
