"""Rebuilding decks from printouts."""

import os
import re

import pytest
from measure_recovery import KINDS, echoes, trial
from printouts import mismatches
from random_decks import random_deck
from support import FORTRAN, INPUTS, OCR, PUBLISHED, ROOT, TABLE_I, simple, solve

import cyclecalc

ARCHIVED = ROOT / "golden_outputs" / "archive"
TABLE_II = (FORTRAN / "table_i.out").read_text()


def ratios(deck):
    result = solve(deck)
    return re.findall(r"^ *(\d+\.\d\d) ", result.printout(), re.M)


@pytest.mark.parametrize("printout", sorted(FORTRAN.glob("*.[oa][us][ta]")), ids=lambda p: p.name)
def test_the_deck_gives_the_same_echo(cli, printout):
    ran = cli("recover", printout)
    assert ran.code == 0
    original = printout.with_suffix(".out").read_text()
    assert echoes(solve(ran.out).printout()) == echoes(original) != []


@pytest.mark.parametrize("seed", range(100, 100 + int(os.environ.get("CYCLECALC_SEEDS", 2))))
@pytest.mark.parametrize("kind", ["sound", "tenths", "finest"])
def test_random_decks_come_back(kind, seed):
    met = trial(random_deck(seed, sets=2, **KINDS[kind]))
    assert met["same echo"]
    assert met["power within 0.1%"]


@pytest.mark.parametrize(
    "name", ["table_i", "table_iii", "hydrogen_si", "free_turbine", "messages"]
)
def test_inputs_that_are_not_echoed_are_inferred(cli, name):
    ran = cli("recover", FORTRAN / f"{name}.out")
    ours, theirs = cyclecalc.parse_deck(ran.out), cyclecalc.read_deck(FORTRAN / f"{name}.inp")
    assert [(v["W"], v["ITF"]) for v in ours.values()] == [
        (v["W"], v["ITF"]) for v in theirs.values()
    ]
    assert mismatches(solve(ran.out).printout(), (FORTRAN / f"{name}.out").read_text()) == []
    assert "! The humidity W is not in the echo" in ran.out
    assert "TTOL" in ran.out


@pytest.mark.parametrize(
    "extra",
    [
        "RCDEL=.125, RCMAX=9.",
        "RCDEL=.333, RCMAX=30.",
        "RCDEL=.002, RCMAX=5.1",
        "RCMIN=1.125, RCMAX=22.",
    ],
)
def test_steps_finer_than_the_printout(cli, extra):
    deck = simple(extra)
    assert ratios(cli("recover", "-", stdin=solve(deck).printout()).out) == ratios(deck)


def test_lost_and_misread_ratios(cli):
    damaged = re.sub(r"  (35|95)\.00.*\n", "", TABLE_II).replace("  60.00", "  80.00")
    ran = cli("recover", "-", stdin=damaged)
    assert ratios(ran.out) == ratios(TABLE_I)
    assert "lacks 2 ratios" in ran.out


def test_overflowed_fields_are_marked(cli):
    ran = cli("recover", FORTRAN / "hydrogen_si.out")
    for name in ("HVF", "HOC", "AF"):
        assert f"! {name} overflowed" in ran.out
        assert f"warning: {name} overflowed" in ran.err


def test_an_unreadable_value_must_be_filled_in(cli):
    ran = cli("recover", "-", stdin=TABLE_II.replace("EFFECTIVENESS=0.900", "EFFECTIVENESS=0.#00"))
    assert ran.code == 1
    assert "! ER is unreadable on line 3 (0.#00)" in ran.out
    assert "ER=? is not a number" in cli("-", stdin=ran.out).err


def test_a_damaged_scan_is_recovered_with_its_doubts(cli):
    ran = cli("recover", PUBLISHED / "table_ii.scan.txt")
    assert ran.code == 0
    assert "! RCSHSP=0.4,0.5 sums to 0.9" in ran.out
    assert "does not reproduce" in ran.err
    assert cyclecalc.parse_deck(ran.out).values()[0]["TS0"] == 298


@pytest.mark.parametrize(
    ("path", "words"), [(TABLE_I, "is a deck"), (PUBLISHED / "table_iii.scan.txt", "no echo")]
)
def test_what_cannot_be_recovered(cli, path, words):
    ran = cli("recover", path)
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err


def values(ran):
    return cyclecalc.parse_deck(ran.out).values()


def comments(ran):
    """The deck's comments, unwrapped."""
    return " ".join(
        line.strip(" !") for line in ran.out.split("\n") if line.strip().startswith("!")
    )


def recover(cli, deck, *misreadings):
    """From the printout of a deck, with each pair of texts swapped once."""
    printout = solve(deck).printout()
    for old, new in misreadings:
        assert old in printout
        printout = printout.replace(old, new, 1)
    return cli("recover", "-", "--strict", stdin=printout)


def test_one_rounded_temperature_is_found_and_nothing_else_changes(cli):
    ran = cli("recover", ARCHIVED / "tint.out", "--strict")
    (ours,), (theirs,) = values(ran), cyclecalc.read_deck(ARCHIVED / "tint.inp").values()
    assert (ran.code, ran.err) == (0, "")
    assert {key for key in theirs if ours[key] != theirs[key]} <= {"TTOL"}
    assert re.search(r"Fitted within.*TINT\(1,1\)=305\.6", comments(ran))


def test_many_rounded_values_leave_a_range_of_humidities(cli):
    ran = cli("recover", OCR / "r205.out", "--strict")
    (ours,) = values(ran)
    assert (ran.code, ours["ITF"]) == (0, 13)
    assert ours["W"] == pytest.approx(0.018, abs=0.0005)
    low, high = map(float, re.search(r"leaves (\S+) to (\S+) open", comments(ran)).groups())
    assert 0.016 < low < 0.018 < high < 0.02
    assert echoes(solve(ran.out).printout()) == echoes((OCR / "r205.out").read_text())


@pytest.mark.parametrize(
    ("extra", "key", "value"),
    [
        ("ETAC=.8825, KOUT=1", "ETAC(1,1)", 0.8825),
        ("RCMIN=2.004, RCMAX=17.004", "RCMIN", 2.004),
        ("W=.0137", "W", 0.0137),
        ("ER=.9, TTOL=5., RCMIN=2., RCDEL=1.", "TTOL", 5),
    ],
)
def test_a_value_that_the_echo_lacks_is_found(cli, extra, key, value):
    ran = recover(cli, simple(extra))
    assert (ran.code, values(ran)[0][key]) == (0, value)
    assert "fitted" in comments(ran).partition("Set 1")[2].lower()


@pytest.mark.parametrize("extra", ["W=.012", "W=.012, NTURB=3, TSPLIT=3*.3333, RCMAX=10."])
def test_an_echo_that_gives_the_results_is_left_alone(cli, extra):
    ran = recover(cli, simple(extra))
    assert values(ran) == cyclecalc.parse_deck(simple(extra)).values()
    assert "Fitted within" not in ran.out


def test_shares_that_print_as_more_than_the_whole_still_run(cli):
    ran = recover(cli, simple("NTURB=3, TSPLIT=.33336,.33336,.33328, ER=.5"))
    assert ran.code == 0
    assert sum(values(ran)[0][f"TSPLIT({n},1)"] for n in (1, 2, 3)) == pytest.approx(1, abs=1e-9)


def test_messages_alone_do_not_pin_the_humidity_down(cli):
    ran = recover(cli, simple("W=.02, RCMIN=1., RCMAX=1."))
    assert "W is not in the echo, and the results do not pin it down" in ran.err


def test_sets_share_what_their_echoes_lack(cli):
    later = " $INPUT RCMIN=5., RCMAX=20. $\n $INPUT RCMAX=5., TTI=2000. $\n $INPUT W=0. $\n"
    ran = recover(cli, simple("W=.02, ETAT=.9025, RCMIN=1., RCMAX=1.") + later)
    assert [own["W"] for own in values(ran)][:3] == [0.02, 0.02, 0.02]
    assert values(ran)[3]["W"] < 0.001
    assert "messages do not pin it down" in comments(ran)


def test_a_fitted_tolerance_does_not_leak_into_the_next_set(cli):
    deck = simple("ER=.9, TTOL=5., RCMIN=2., RCDEL=1.") + " $INPUT TTOL=.1 $\n"
    assert [own["TTOL"] for own in values(recover(cli, deck))] == [5, 0.1]


def test_misread_results_add_no_digits(cli):
    scan = (PUBLISHED / "table_ii.scan.txt").read_text(encoding="utf-8")
    for old, new in [
        ("298.00 DEG", "288.00 DEG"),
        ("RECOVERY EFFICIENCY=0.990", "RECOVERY EFFICIENCY=0.900"),
        ("18.450", "18.850"),
        ("239.", "288."),
        ("SUPPLY 0.5000", "SUPPLY 0.6000"),
        ("1 PROVIDES 0.4000 OF SHAFT COMPRESSION", "1 PROVIDES 1.0000 OF SHAFT COMPRESSION"),
    ]:
        scan = scan.replace(old, new)
    (ours,), (theirs,) = (
        values(cli("recover", "-", stdin=scan)),
        cyclecalc.read_deck(TABLE_I).values(),
    )
    assert ours == {**theirs, "TTOL": 0.1}


@pytest.mark.parametrize(
    ("old", "new", "blamed", "meant"),
    [
        ("2460.0", "2468.0", "TTI(1,1)=2468.0", "2460."),
        ("0.880", "0.830", "ETAC(1,1)=0.830", "0.88"),
    ],
)
def test_a_misread_input_is_named_and_not_fitted_away(cli, old, new, blamed, meant):
    ran = recover(cli, simple("W=.01"), (old, new))
    assert f"{blamed} may be misread: with {meant} and W=0.01," in ran.err
    assert values(ran)[0][blamed.partition("=")[0]] == float(new)


def test_a_misread_input_that_one_row_cannot_show_is_still_doubted(cli):
    ran = recover(cli, simple("W=.01, RCMAX=5."), ("518.70", "510.70"))
    assert "may be misread" in ran.err


def test_the_digits_of_an_overflowed_field_are_fitted(cli):
    ran = recover(cli, (FORTRAN / "hydrogen_si.inp").read_text().replace("HOC=99.", "HOC=12."))
    assert ran.code == 0
    assert values(ran)[0]["HOC"] == pytest.approx(12, rel=0.15)
    assert re.search(r"HOC overflowed its field\. \S+ is fitted", ran.err)


def test_asterisks_that_hydrogen_does_not_explain_must_be_filled_in(cli):
    ran = recover(cli, simple(), ("0.16786", "*******"))
    assert ran.code == 1
    assert "HOC=?" in ran.out


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text.partition(" PRESS.")[0],
        lambda text: re.sub(r"(?m)^ +\d+\.00 ", "  ##.## ", text),
        lambda text: re.sub(r"(?m)^ +\d{2,}\.00 ", "  ##.## ", text),
        lambda text: text.replace("  10.00 ", "  18.00 ").replace("  15.00 ", "  19.00 "),
    ],
    ids=["no table", "none legible", "one legible", "most misread"],
)
def test_no_ratio_is_made_up(cli, damage):
    ran = cli("recover", "-", stdin=damage(solve(simple()).printout()))
    assert ran.code == 1
    assert "RCMIN=?, RCMAX=?, RCDEL=?" in ran.out


def test_illegible_ratios_between_legible_ones_are_placed(cli):
    deck = simple("RCMAX=25., W=.01")
    ran = recover(cli, deck, ("  10.00 ", "  1#.## "), ("  20.00 ", "  2#.## "))
    assert values(ran) == cyclecalc.parse_deck(deck).values()


def test_the_first_turbines_temperature_is_not_made_up(cli):
    unfired = "NTURB=3, TSPLIT=.2,.4,.4, IBURN=0,1,1, ITTI=1, TTI=1100.,2400.,2300., RCMAX="
    assert "TTI(1,1)=?" in recover(cli, simple(f"{unfired}5.")).out
    assert values(recover(cli, simple(f"{unfired}30.")))[0]["TTI(1,1)"] == 1100


@pytest.mark.parametrize("gamma", [1.67, 1.6667])
def test_a_1978_printout_gives_back_its_fourth_decimal(cli, gamma):
    deck = (INPUTS / "hiller_sample.inp").read_text().replace("1.67", str(gamma))
    ran = recover(cli, deck)
    assert (ran.code, values(ran)) == (0, cyclecalc.parse_deck(deck).values())
    assert ("Fitted within" in ran.out) == (gamma != 1.67)


def test_a_range_that_rests_on_two_ratios_of_three_is_only_suggested(cli):
    ran = cli("recover", ARCHIVED / "no_ratio.txt")
    assert ran.code == 1
    assert "RCMIN=?" in ran.out
    assert "in steps of 7.6" in comments(ran)
