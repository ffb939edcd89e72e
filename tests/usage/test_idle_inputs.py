"""A study says when an input changes nothing, and only then."""

import re

import pytest
from support import INPUTS, SIMPLE, simple

import cyclecalc

TURBOJET, NNEP = INPUTS / "turbojet.inp", INPUTS / "nnep_separate_flow_turbofan.inp"


def idle(ran):
    return re.findall(r"(\S+) has no effect", ran.err)


@pytest.mark.parametrize(
    "words",
    [
        "sweep --vary CNOZ=.9,1 --vary ETAC=.8,.9",
        "sweep --cases cases.csv",
        "optimize --maximize efficiency --over CNOZ --over ETAC=.8:.9",
        "optimize --maximize efficiency --over CNOZ --subject-to efficiency>=.9",
        "optimize --maximize efficiency --over ETAC=.8:.9 --vary CNOZ=.9,1",
        "calibrate --free CNOZ --free ETAC --target efficiency=.3",
        "sensitivity --set CNOZ=.9 --wrt CNOZ --wrt ETAC",
        "uncertainty --vary CNOZ=normal(1,.01) --vary ETAC=normal(.9,.01) --samples 100",
    ],
)
def test_every_study_says_so_with_the_reason(cli, tmp_path, words):
    (tmp_path / "cases.csv").write_text("CNOZ,ETAC\n.9,.8\n.95,.85\nbad,.9\n1,.9\n")
    command, *options = words.split()
    ran = cli(command, SIMPLE, "--set", "RC=10", *options)
    assert set(idle(ran)) - {"CNOZ=.9"} == {"CNOZ"}
    assert "warning: CNOZ has no effect: with RSTEX=1" in ran.err


@pytest.mark.parametrize(
    ("deck", "options", "names"),
    [
        (SIMPLE, "--vary TTOL=.1,5", ["TTOL"]),
        (SIMPLE, "--vary TTOL=.1,5 --model 1974", []),
        (SIMPLE, "--vary CNOZ=.9,1 --vary RSTEX=1,.9", []),
        (SIMPLE, "--set CNOZ=.9 --vary RSTEX=1,.9", []),
        (SIMPLE, "--vary TTI=1400,1400.000001", []),
        (SIMPLE, "--vary TTI=1400,200", []),  # it only ends the solution
        (SIMPLE, "--vary PS0=9,10", []),  # it only moves the stations
        (SIMPLE, "--vary KOUT=0,1", ["KOUT"]),
        (INPUTS / "hiller_hp67.inp", "--vary T6=290,300", []),
        (TURBOJET, "--vary TURBINE.SHARE=.5,1 --vary COMPRESSOR.PR=9,10", ["TURBINE.SHARE"]),
        (TURBOJET, "--vary BURNER.FSHARE=.5,1 --vary THROTTLE=.8,1", ["BURNER.FSHARE"]),
        (NNEP, "--model frozen --data-set 2 --vary SPEC(1,3)=.6,.7", ["SPEC(1,3)"]),
        (NNEP, "--model frozen --data-set 1 --vary SPEC(1,3)=.6,.7", []),
    ],
)
def test_only_idle_inputs_are_named(cli, deck, options, names):
    ran = cli("sweep", deck, *options.split())
    assert (ran.code, idle(ran)) == (0, names)


@pytest.mark.parametrize(
    ("deck", "options", "words"),
    [
        (TURBOJET, "sweep --vary TURBINE.SHARE=1,2", "the only turbine on its shaft"),
        (TURBOJET, "sweep --vary BURNER.FSHARE=1,.5", "no FUEL in a blend"),
        (TURBOJET, "run --set TURBINE.SHARE=2", "the only turbine on its shaft"),
        (NNEP, "sweep --data-set 2 --vary SPEC(1,3)=.6,5", "control 19 varies it"),
        (NNEP, "sweep --data-set 1 --vary SPEC(5,5)=.9,1", "REACTANTS card"),
        (NNEP, "check --set SPEC(4,2)=7", "makes no use of it"),
    ],
)
def test_a_network_gives_its_reason_once(cli, deck, options, words):
    command, *options = options.split()
    ran = cli(command, deck, "--model", "frozen", *options)
    assert (ran.code, len(idle(ran)), ran.err.count(words)) == (0, 1, 1)


def test_an_input_that_acts_in_another_set_gets_a_note():
    deck = cyclecalc.parse_deck(simple("CNOZ=1") + " $INPUT RSTEX=.9 $\n")
    (note,) = cyclecalc.sweep(deck, {"CNOZ": [0.9, 1]}).warnings
    assert note.startswith("note: CNOZ has no effect in set 1:")


def test_a_setting_that_the_model_knows_to_be_idle(cli):
    ran = cli(SIMPLE, "--set", "TTOL=5", "--model", "corrected", "--strict")
    assert (ran.code, idle(ran)) == (1, ["TTOL=5"])
    assert idle(cli(SIMPLE, "--set", "TTOL=5")) == []
