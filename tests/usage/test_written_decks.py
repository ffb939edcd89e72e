"""Every deck that a search writes runs, and gives the search's answer."""

from pathlib import Path

import pytest
from support import INPUTS, simple

import cyclecalc

NNEP = INPUTS / "nnep_separate_flow_turbofan.inp"
JET = """\
 $ENGINE IU=1 $
 $INLET FLOW=50. $
 $COMPRESSOR PR=10., ETA=.85 $
 $BURNER T=1300., LOSS=.04 $
 $TURBINE ETA=.88 $
 $NOZZLE $
 $POINT THROTTLE=.6 $
 $POINT ALT=5000., MACH=.6 $
"""
FIT_FLOW = ("--free", "INLET.FLOW=20:200", "--target", "net_thrust_n=20000")


@pytest.fixture
def jet(cli):
    Path("jet.inp").write_text(JET)
    return "jet.inp"


def thrusts(cli, deck):
    ran = cli(deck, "--format", "csv")
    assert ran.code == 0, ran.err
    return [row["net_thrust_n"] for row in ran.rows]


def test_answers_with_different_engines_get_a_deck_each(cli, jet):
    Path("fit-2.inp").write_text("! Found for set 2 by model frozen\n")
    ran = cli("calibrate", jet, *FIT_FLOW, "--tolerance", 0, "--write-deck", "fit.inp")
    assert (ran.code, "in fit.inp, fit-2.inp, fit-3.inp." in ran.err) == (0, True)
    found = [thrusts(cli, f"fit{end}.inp") for end in ("", "-2", "-3")]
    assert [len(own) for own in found] == [1, 2, 2]
    assert [own[-1] for own in found] == pytest.approx([20000] * 3, rel=1e-7)


def test_answers_with_one_engine_share_a_deck(cli, jet):
    fit = "--free T=1000:1300 --target firing_temperature=1200 --format csv --write-deck fit.inp"
    found = [row["net_thrust_n"] for row in cli("calibrate", jet, *fit.split()).rows]
    assert thrusts(cli, "fit.inp")[1:] == pytest.approx(found, rel=1e-7)
    assert len(found) == 3


def test_a_numbered_deck_replaces_no_other_file(cli, jet):
    Path(jet).write_text(JET.partition(" $POINT")[0])
    Path("best-2.inp").write_text("mine")
    search = (
        "optimize",
        jet,
        "--maximize=air_flow",
        "--over=INLET.FLOW=1:2",
        "--vary=BURNER.T=1200,1300",
    )
    assert "best-2.inp is taken" in cli(*search, "--write-deck", "best.inp").err
    assert (Path("best-2.inp").read_text(), Path("best.inp").exists()) == ("mine", False)
    ran = cli(*search, "--write-deck", "-", "-o", "best.csv")
    assert (ran.code, ran.out, "or use --data-set" in ran.err) == (2, "", True)


@pytest.mark.parametrize("free", ["SPEC(12,2)=.6:.95", "SPEC(4,5)=2800:3400"])
def test_an_nnep_deck_meets_its_target_in_the_model_of_the_fit(cli, free):
    """Slot 12 resizes the engine, and slot 4 only throttles it. The deck asks for equilibrium."""
    fit = ("--data-set", 2, "--model", "frozen", "--free", free, "--target", "net_thrust_n=37000")
    assert cli("calibrate", NNEP, *fit, "--write-deck", "fit.inp").code == 0
    assert thrusts(cli, "fit.inp")[1] == pytest.approx(37000, rel=1e-7)


def test_a_slot_that_an_nnep_deck_leaves_out_does_not_move_its_design_point():
    text = NNEP.read_text().replace(" &D DRAW=F,", " &D SPEC(2,3)=.05, DRAW=F,")
    deck = cyclecalc.parse_deck(text.replace("=.63,0.02,0.02,", "=.63,"))
    swept = cyclecalc.sweep(deck, {"SPEC(2,3)": [0.05]}, model="frozen", data_set=2)
    run = cyclecalc.solve(deck, "frozen")
    assert swept["net_thrust_n"][0] == pytest.approx(run["net_thrust_n"][1], rel=1e-7)


@pytest.mark.parametrize(
    ("text", "over", "goal"),
    [
        (simple() + " $INPUT ER=.8, VFLT=300., IJET=1 $\n", {"RC": (2, 30)}, "efficiency"),
        ((INPUTS / "hiller_modes.inp").read_text(), {"PR": (1.5, 30)}, "efficiency"),
        ((INPUTS / "similarity_own_gas.inp").read_text(), {"MN": (20, 60)}, "new_speed_rpm"),
    ],
    ids=["input", "hiller", "similarity"],
)
def test_other_decks_hold_all_their_answers(text, over, goal):
    answer = cyclecalc.optimize(cyclecalc.parse_deck(text), maximize=goal, over=over)
    assert answer.deck_texts == (answer.deck_text,)
    again = cyclecalc.solve(cyclecalc.parse_deck(answer.deck_text), answer.model)
    assert again[goal] == pytest.approx(answer[goal], rel=1e-9)
