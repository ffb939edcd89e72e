"""Network decks as a user meets them: faults, impossible engines and studies."""

import pytest
from engines import text_of
from support import INPUTS

import cyclecalc

TURBOJET = text_of("turbojet")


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


@pytest.mark.parametrize("ahead_of", ["$EXCHANGER", "$EXHAUST"])
def test_a_component_cannot_take_the_name_of_a_hot_side(cli, ahead_of):
    text = text_of("recuperated").replace(ahead_of, f"$DUCT NAME='recuperator_hot' $\n {ahead_of}")
    ran = cli("-", stdin=text)
    assert (ran.code, "recuperator_hot names both" in ran.err) == (2, True)


def test_the_firing_temperature_is_that_of_the_first_burner_lit_at_each_point():
    deck = cyclecalc.parse_deck(TURBOJET.replace("$BURNER", "$BURNER NAME='pre', T=0 $\n $BURNER"))
    result = cyclecalc.sweep(deck, {"PRE.T": [0, 1500]}, units="us")
    assert result["firing_temperature_r"].tolist() == pytest.approx([2370, 1500])
