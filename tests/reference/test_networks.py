"""Networks at their design point."""

import pytest
from engines import AFTERBURNING, as_pycycle, figure, run, text_of
from support import INPUTS, solve

import cyclecalc
from cyclecalc.gas.species import SPECIES
from cyclecalc.models.catalog import check_deck

TURBOJET = text_of("turbojet")
# From pyCycle 4.4.0's example cycles (Apache-2.0), with its equilibrium gas.
PYCYCLE = {
    "turbojet": {
        "air_flow_lb_per_s": 147.6232,
        "tsfc_lb_per_lbf_h": 0.7985014,
        "burner.fuel_air_ratio": 0.01772966,
        "compressor.temperature_r": 1190.178,
        "turbine.pressure_ratio": 3.879754,
        "turbine.temperature_r": 1807.953,
        "nozzle.area_in2": 246.5743,
    },
    "turboshaft": {
        "air_flow_lb_per_s": 27.26534,
        "sfc_lb_per_hph": 0.430869,
        "gross_thrust_lbf": 800.8535,
        "burner.fuel_air_ratio": 0.01755866,
        "turbine.pressure_ratio": 3.876811,
        "free.pressure_ratio": 2.814813,
        "nozzle.area_in2": 147.4618,
    },
    "turbofan": {
        "air_flow_lb_per_s": 344.303,
        "tsfc_lb_per_lbf_h": 0.63072,
        "gross_thrust_lbf": 14232.2,
        "overall_pressure_ratio": 30.094,
        "burner.fuel_air_ratio": 0.02491989,
        "hpc.temperature_r": 1276.476,
        "hpt.pressure_ratio": 3.61475,
        "lpt.pressure_ratio": 4.36563,
        "hpt.temperature_r": 2052.072,
        "lpt.temperature_r": 1443.644,
        "core_nozzle.area_in2": 425.187,
        "fan_nozzle.area_in2": 1410.699,
    },
}
ROCKET_FED = """ $ENGINE ICEC=1 $
 $INLET FLOW=100. $
 $COMPRESSOR PR=2., ETA=.85 $
 $GASGEN {}, P=600., FUEL='METHANE' $
 $TURBINE ETA=.8 $
 $NOZZLE NAME='hot' $
 $NOZZLE FROM='compressor' $
"""


@pytest.mark.parametrize("engine", PYCYCLE)
def test_design_points_match_pycycle(engine):
    result = run(as_pycycle(engine))
    found = {name: figure(result, name) for name in PYCYCLE[engine]}
    assert found == pytest.approx(PYCYCLE[engine], rel=0.002)


@pytest.mark.parametrize("model", ["frozen", "equilibrium"])
def test_the_recuperated_network_matches_the_same_input_deck(model):
    chain = solve(
        " $INPUT IU=1, TS0=288.15, PS0=10.1325, WAIR=18., R10=.99, RCMIN=9., RCMAX=9., KPOLY=0,\n"
        " ETAC=.85, ER=.88, R32=.98, R76=.96, TTI=1400., RBURN=.97, ETAB=.995, FUEL='METHANE',\n"
        " ETAT=.88, R65=.99, ETAETA=.97 $\n",
        model,
    )
    network = solve(INPUTS / "recuperated.inp", model)
    for column in ("efficiency", "plant_power_kw", "fuel_flow_kg_per_s"):
        assert network[column][0] == pytest.approx(chain[column][0], rel=1e-6)


@pytest.mark.parametrize("model", ["frozen", "equilibrium"])
@pytest.mark.parametrize("point", ["", " $POINT MACH=1.2, T=2900. $\n"])
def test_mass_and_energy_close(model, point):
    result = run(AFTERBURNING + point, model, "si")
    assert result["status"][-1] == "ok"
    at = {name: {k: v[-1] for k, v in state.items()} for name, state in result.stations.items()}

    def energy(name):
        return at[name]["flow_kg_per_s"] * at[name]["absolute_enthalpy_kj_per_kg"]

    fuel = [at[name]["fuel_flow_kg_per_s"] for name in ("burner", "reheat")]
    air, jet = at["inlet"]["flow_kg_per_s"], at["nozzle"]
    assert jet["flow_kg_per_s"] == pytest.approx(air + sum(fuel), rel=1e-10)
    # Hydrogen brings no enthalpy. Methane brings -74.600 kJ/mol (NASA TP-2002-211556).
    entering = energy("inlet") + at["cooler"]["heat_kw"] + 0.8 * fuel[0] * -74600 / 16.04246
    leaving = energy("nozzle") + jet["flow_kg_per_s"] * jet["velocity_m_per_s"] ** 2 / 2e3
    assert leaving == pytest.approx(entering, abs=1e-8 * sum(fuel) * 50e3)
    assert at["hpt"]["power_kw"] == pytest.approx(at["compressor"]["power_kw"], rel=1e-8)


def test_a_gas_generator_gives_one_state_however_it_is_specified():
    first = run(ROCKET_FED.format("T=2960., RATIO=.7, FLOW=3.")).stations["gasgen"]
    ratio = first["mixture_ratio"][0]
    for given in (
        f"T=2960., RATIO=.7, OXFLOW={3 / ratio}",
        f"RATIO={ratio}, FLOW=3.",
        f"RATIO={ratio}, OXFLOW={3 / ratio}",
        f"FLOW=3., OXFLOW={3 / ratio}",
    ):
        state = run(ROCKET_FED.format(given)).stations["gasgen"]
        for column in ("temperature_r", "flow_lb_per_s", "fuel_flow_lb_per_s"):
            assert state[column][0] == pytest.approx(first[column][0], rel=1e-6)


def test_a_burner_reaches_its_temperature_on_either_side_of_stoichiometric():
    text = TURBOJET.replace("THRUST=11800.", "FLOW=100.")
    text = text.replace(" $NOZZLE", " $BURNER NAME='reheat', T=3800., BURN='{}' $\n $NOZZLE")
    lean, exact, rich = (
        run(text.format(side), "equilibrium").stations["reheat"]
        for side in ("LEAN", "STOICHIOMETRIC", "RICH")
    )
    assert lean["temperature_r"][0] == pytest.approx(3800) == rich["temperature_r"][0]
    assert lean["fuel_air_ratio"][0] < exact["fuel_air_ratio"][0] < rich["fuel_air_ratio"][0]
    assert exact["fuel_air_ratio"][0] == pytest.approx(0.0682, rel=0.002)  # of C12H23
    assert "--model equilibrium" in run(text.format("RICH"))["reason"][0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (" $NOZZLE", "! ", "the turbine has an outlet, turbine, that leads nowhere"),
        (" $TURBINE", "! ", "the compressor is on a shaft with no turbine"),
        ("$TURBINE", "$TURBINE FROM='burnr',", "takes its flow from burnr, where none arrives"),
        ("$TURBINE", "$TURBINE FROM='compressor',", "Divide it with a splitter"),
        ("PR=13.5,", "", "COMPRESSOR.PR is missing"),
        ("ETA=.83", "ETA=83.", "COMPRESSOR.ETA=83. is impossible"),
        ("THRUST=11800.", "", "just one of FLOW, THRUST and POWER"),
        (
            "$COMPRESSOR",
            "$MIXER WITH='b' $\n $BLEED NAME='b', FROM='burner', SHARE=.1 $\n $COMPRESSOR",
            "loop",
        ),
    ],
)
def test_a_faulty_deck_is_explained(cli, old, new, words):
    ran = cli("-", stdin=TURBOJET.replace(old, new))
    assert ran.code == 2
    assert words in " ".join(ran.err.split())


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("BURNER.T=1000", "the burner is set colder than the gas that enters it"),
        ("BURNER.T=5400", "the burner cannot reach its temperature"),
        ("TURBINE.ETA=.2", "the turbine cannot give the power"),
        ("TURBINE.ETA=.45", "the nozzle gets a pressure below ambient"),
    ],
)
def test_an_impossible_engine_names_its_component(cli, setting, words):
    ran = cli(INPUTS / "turbojet.inp", "--set", setting, "--format", "table")
    assert words in " ".join(ran.out.split())


def test_a_point_is_the_same_alone_as_among_good_and_bad_ones():
    deck = cyclecalc.read_deck(INPUTS / "turbofan.inp")
    swept = cyclecalc.sweep(deck, {"BURNER.T": [900.0, 2857.0, 3100.0]})
    assert list(swept["status"]) == ["burner_too_cold", "ok", "ok"]
    assert swept["tsfc_g_per_kn_s"][1] == pytest.approx(
        cyclecalc.solve(deck)["tsfc_g_per_kn_s"][0], rel=1e-9
    )


def test_the_best_design_is_written_as_a_deck_that_gives_it_again(cli):
    found = cli(
        "optimize", INPUTS / "turbofan.inp", "--minimize", "tsfc", "--over", "FAN.PR=1.4:2",
        "--write-deck", "best.inp", "--format", "csv",
    )  # fmt: skip
    grid = cli("sweep", INPUTS / "turbofan.inp", "--vary", "FAN.PR=1.4:2:.01", "--format", "csv")
    best = found.rows[0]["tsfc_g_per_kn_s"]
    assert best <= min(row["tsfc_g_per_kn_s"] for row in grid.rows if row["status"] == "ok")
    assert cli("best.inp", "--format", "csv").rows[0]["tsfc_g_per_kn_s"] == pytest.approx(best)


def test_a_study_refuses_an_input_that_it_could_not_follow(cli):
    ran = cli("sweep", INPUTS / "turbojet.inp", "--vary", "ICEC=0,1")
    assert (ran.code, "cannot vary ICEC" in ran.err) == (2, True)


def test_graphite_changes_only_a_very_rich_gas():
    def turbine_exit(given, soot):
        return run(ROCKET_FED.format(given), ISOOT=soot).stations["turbine"]["temperature_r"][0]

    rich, lean = "RATIO=1.4, FLOW=8.", "RATIO=.04, FLOW=.6"
    assert turbine_exit(rich, 1) > turbine_exit(rich, 0) + 10  # graphite gives off heat as it forms
    assert turbine_exit(lean, 1) == pytest.approx(turbine_exit(lean, 0), rel=1e-9)


@pytest.mark.parametrize("model", ["frozen", "equilibrium"])
def test_unburnt_fuel_gives_no_heat_and_must_be_warmed(model):
    text = TURBOJET.replace("THRUST=11800.", "FLOW=100.").replace("JET-A", "HYDROGEN")
    whole, part = (run(text, model, "si", **{"BURNER.UNBURNT": share}) for share in (0, 0.2))
    # Hydrogen takes 30.4 kJ/mol to reach the burner's 1316.7 K, and gives 241.8.
    # What burns also warms its own product: water takes 39.7 kJ/mol, less 16.9 for its oxygen.
    # The figures are model-labelled, after the JANAF tables.
    net = 241.8 - (39.7 - 16.9)
    expected = net / (0.8 * net - 0.2 * 30.4)
    assert part["fuel_air_ratio"][0] / whole["fuel_air_ratio"][0] == pytest.approx(
        expected, rel=0.001
    )


def test_elements_close():
    """The jet's hydrogen is what came with the humid air and the fuels; so is its carbon."""
    (case,) = check_deck(cyclecalc.parse_deck(AFTERBURNING)._written, "equilibrium").cases
    streams = case.model.flowsheet(case.values).streams
    air, jet = (
        dict(zip(SPECIES, s.gas.composition[:, 0] * s.flow, strict=False))
        for s in (streams["inlet"], streams["nozzle"])
    )
    fuel = {
        name: state["fuel_flow_kg_per_s"][0]
        for name, state in run(AFTERBURNING, "equilibrium", "si").stations.items()
        if "fuel_flow_kg_per_s" in state
    }
    methane = 0.8 * fuel["burner"] / 16.04246
    hydrogen = (0.2 * fuel["burner"] + fuel["reheat"]) / 2.01588
    gained = {name: jet[name] - air[name] for name in SPECIES}
    assert gained["CO2"] == pytest.approx(methane, rel=1e-8)
    assert gained["H2O"] == pytest.approx(2 * methane + hydrogen, rel=1e-8)
    assert gained["O2"] == pytest.approx(-2 * methane - hydrogen / 2, rel=1e-8)
    assert gained["N2"] == pytest.approx(0, abs=1e-8 * air["N2"])


@pytest.mark.parametrize("ahead_of", ["$EXCHANGER", "$EXHAUST"])
def test_a_component_cannot_take_the_name_of_a_hot_side(cli, ahead_of):
    text = text_of("recuperated").replace(ahead_of, f"$DUCT NAME='recuperator_hot' $\n {ahead_of}")
    ran = cli("-", stdin=text)
    assert (ran.code, "recuperator_hot names both" in ran.err) == (2, True)


def test_the_firing_temperature_is_that_of_the_first_burner_lit_at_each_point():
    deck = cyclecalc.parse_deck(TURBOJET.replace("$BURNER", "$BURNER NAME='pre', T=0 $\n $BURNER"))
    result = cyclecalc.sweep(deck, {"PRE.T": [0, 1500]}, units="us")
    assert result["firing_temperature_r"].tolist() == pytest.approx([2370, 1500])
