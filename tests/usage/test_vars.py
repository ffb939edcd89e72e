"""`vars` finds a variable by its name, or else by its meaning."""

import re

import pytest
from support import INPUTS


def names(text):
    return set(re.findall(r"^[A-Z][A-Z0-9.]*(?=[( ])", text, re.M))


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("humidity", "W RH INLET.W"),
        ("TIT", "TTI T1 BURNER.T"),
        ("turbine inlet temperature", "TTI T1 BURNER.T"),
        ("compressor efficiency", "ETAC EFFC COMPRESSOR.ETA"),
        ("pressure drop", "RBURN DUCT.LOSS"),
        ("regenerator", "ER ERCUP EXCHANGER.EFF"),
        ("intercooling", "ICOOL T8"),
        ("bypass", "SPLITTER.BPR"),
        ("LHV", "HVF BURNER.HVF"),
        ("kerosene", "FUEL BURNER.FUEL"),
        ("Reynolds", "RENEW"),
        ("--search thrust", "THRUST THROTTLE"),
    ],
)
def test_an_engineers_words_find_the_variables(cli, words, expected):
    ran = cli("vars", *words.split())
    assert (ran.code, set(expected.split()) - names(ran.out)) == (0, set())
    assert "NSHAFT" not in ran.out


def test_a_name_wins_over_a_meaning(cli):
    ran = cli("vars", "thrust")
    assert "Range:" in ran.out
    assert "THROTTLE:" not in ran.out
    assert "cyclecalc vars --search thrust" in ran.err
    assert cli("vars", "ETAC(1,2)") == cli("vars", "etac")
    assert not cli("vars", "ETAC").err


@pytest.mark.parametrize("word", ["zeppelin", "the", "", "(("])
def test_a_word_that_is_nowhere_is_an_error(cli, word):
    ran = cli("vars", word)
    assert (ran.code, ran.out, "is not a deck variable" in ran.err) == (2, "", True)


@pytest.mark.parametrize(
    ("word", "output"), [("surge", "surge_margin"), ("EGT", "exhaust_temperature")]
)
def test_an_output_is_named_as_one(cli, word, output):
    assert f"use {output}." in cli("vars", word).err


@pytest.mark.parametrize(("deck", "words"), [("table_i", "is TTI"), ("turbojet", "T of a $BURNER")])
def test_tit_leads_to_the_firing_temperature(cli, deck, words):
    assert words in cli(INPUTS / f"{deck}.inp", "--set", "TIT=1500").err
