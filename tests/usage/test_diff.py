"""Comparing decks and printouts."""

import os
import random
import re
import shutil
from pathlib import Path

import pytest
from damage import RETYPINGS, misread_characters, misread_digits, misread_words
from random_decks import random_deck
from support import (
    COMMAND,
    ENVIRONMENT,
    FORTRAN,
    PUBLISHED,
    TABLE_I,
    TABLE_III,
    on_terminal,
    read_csv,
    simple,
    solve,
)

SEEDS = range(int(os.environ.get("CYCLECALC_SEEDS", 10)))
TABLE_II = (FORTRAN / "table_i.out").read_text()


def test_the_scan_of_table_iii_passes(diff):
    report = diff((PUBLISHED / "table_iii.scan.txt").read_text(), TABLE_III)
    assert report["agrees"]
    assert report["counts"]["matched"] == 80 + 9 + 1  # numbers, YES or NO, and the units
    assert {"line": 2, "text": "50:0C is read as 50.00"} in report["a"]["repairs"]
    assert report["coverage"] == ["of set 1, A holds no echo"]


def test_a_deck_prints_stations_when_the_other_side_has_them(diff):
    report = diff((PUBLISHED / "table_iii.scan.txt").read_text(), TABLE_I)
    assert (report["agrees"], report["counts"]["matched"]) == (True, 90)
    assert "1 of 20 ratios" in report["coverage"][0]


def test_the_scan_of_table_ii_shows_its_errata_and_nothing_else(diff):
    report = diff((PUBLISHED / "table_ii.scan.txt").read_text(encoding="utf-8"), TABLE_I)
    inputs, results = report["differences"][:6], report["differences"][6:]
    assert [(d["quantity"], d["a"]["line"]) for d in inputs] == [
        ("TS0", 2), ("ER", 4), ("MWF", 7), ("TFIN", 7), ("RCSHSP(2)", 9), ("RCCOSP(1,1)", 33),
    ]  # fmt: skip
    names = {"kw": "power_kw", "hp": "power_hp", "sfc": "sfc", "fuel_kw": "fuel_power_kw"}
    errata = read_csv(PUBLISHED / "table_ii.errata.csv")
    assert [(d["rc"], d["quantity"], d["a"]["value"], d["b"]["value"]) for d in results] == [
        (row["ratio"], names[row["column"]], row["scanned"], row["fortran"]) for row in errata
    ]
    assert report["counts"] == {
        "matched": 156,
        "differed": 36,
        "likely_damage": 36,
        "unreadable": 0,
        "not_compared": 0,
    }


@pytest.mark.parametrize("printout", sorted(FORTRAN.glob("*.[oa][us][ta]")), ids=lambda p: p.name)
def test_every_number_of_a_printout_is_compared(diff, printout):
    text = printout.read_text()
    report = diff(text, printout.with_suffix(".inp"))
    assert (report["agrees"], report["coverage"], report["a"]["repairs"]) == (True, [], [])
    assert report["counts"]["matched"] > len(re.findall(r"\d\.|\*{5,}", text))


@pytest.mark.parametrize("retyping", RETYPINGS)
@pytest.mark.parametrize("seed", SEEDS[::3])
def test_retyping_changes_nothing(diff, retyping, seed):
    deck = random_deck(seed, sets=2)
    printout = solve(deck).printout()
    retyped = diff(RETYPINGS[retyping](printout), deck)
    assert (retyped["differences"], retyped["coverage"]) == ([], [])
    assert retyped["counts"] == diff(printout, deck)["counts"]


@pytest.mark.parametrize("seed", SEEDS)
def test_misread_characters_are_mended_and_listed(diff, seed):
    deck = random_deck(seed)
    damaged, lines = misread_characters(solve(deck).printout(asa=seed % 2), random.Random(seed), 25)
    report = diff(damaged, deck)
    assert (report["differences"], report["coverage"], report["agrees"]) == ([], [], True)
    assert {repair["line"] for repair in report["a"]["repairs"]} == lines


@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_words_lose_no_value(diff, seed):
    deck = random_deck(seed)
    printout = solve(deck).printout()
    report = diff(misread_words(printout, random.Random(seed), 30), deck)
    assert (report["differences"], report["coverage"]) == ([], [])
    assert report["counts"] == diff(printout, deck)["counts"]
    assert report["a"]["repairs"]


@pytest.mark.parametrize("seed", SEEDS)
def test_wrong_digits_are_found_and_taken_for_damage(diff, seed):
    deck = random_deck(seed)
    damaged, changes = misread_digits(solve(deck).printout(), random.Random(seed), 8)
    found = diff(damaged, deck)["differences"]
    assert {
        d["a"]["line"]: (d["a"]["text"].lstrip("-"), d["b"]["text"].lstrip("-")) for d in found
    } == changes
    assert {d["verdict"] for d in found if d["part"] == "result"} <= {"damage"}


@pytest.mark.parametrize(
    "change", ["ETAC=.87", "TTI=1390.", "ER=.89", "KOUT=1, PS0=10.5, RCMAX=5."]
)
def test_a_changed_input_comes_first_and_is_no_damage(cli, diff, change):
    report = diff(cli(TABLE_I, "--set", change).out, TABLE_I)
    first = report["differences"][0]
    assert (first["part"], first["why"]) == ("input", "likely cause")
    assert first["quantity"].partition("(")[0] + "=" in change
    assert report["counts"]["likely_damage"] == 0


def test_tolerances(diff):
    def agrees(power, *options):
        return diff(TABLE_II.replace("646.97", power), TABLE_I, *options)["agrees"]

    assert agrees("646.98") and agrees("646.97", "--exact")
    assert not agrees("646.98", "--exact") and not agrees("646.99")
    assert agrees("647.07", "--atol", "0.1") and not agrees("647.08", "--atol", "0.1")
    assert agrees("647.60", "--rtol", "1e-3") and not agrees("647.70", "--rtol", "1e-3")


@pytest.mark.parametrize(
    ("damaged", "quantity"),
    [
        (TABLE_II.replace("646.97", "64#.97"), "power_kw"),
        (TABLE_II.replace("646.97     868.08     0.1710", "646.97 868.08"), "sfc"),
        (TABLE_II.replace("EFFECTIVENESS=0.900", "EFFECTIVENESS=0.9#0"), "ER"),
        (TABLE_II.replace("RATIO=0.980", "RATIO=0.98?"), "RSTEX"),
        (TABLE_II.replace("  50.00", "  5?.00"), "rc"),
    ],
    ids=range(5),
)
def test_what_is_illegible_is_counted_and_does_not_pass(diff, damaged, quantity):
    report = diff(damaged, TABLE_I)
    assert not report["agrees"]
    assert report["differences"][0]["quantity"] == quantity
    assert {d["verdict"] for d in report["differences"]} == {"unreadable"}


def test_excerpts_say_how_far_they_go(diff):
    rows = diff("\n".join(TABLE_II.splitlines()[-8:-3]), TABLE_I)
    assert (rows["agrees"], rows["counts"]["matched"]) == (True, 30)
    assert rows["coverage"] == ["of set 1, A holds 5 of 20 ratios and no echo"]
    third = "\f".join((FORTRAN / "messages.out").read_text().split("\f")[4:6])
    assert diff(third, FORTRAN / "messages.inp")["coverage"] == ["A holds 1 of 4 sets: 3"]


def test_a_lost_echo_line_is_a_difference(diff):
    lines = [line for line in TABLE_II.splitlines() if "COMPRESSOR 2 IS COOLED" not in line]
    found = diff("\n".join(lines), TABLE_I)["differences"]
    assert [(d["quantity"], d["a"]) for d in found] == [("TINT(2,2)", None), ("RINT(2,2)", None)]


def test_what_a_deck_does_not_print_is_a_difference(cli, diff):
    assert diff(TABLE_II, TABLE_I, "--set", "RCMAX=95")["differences"][0]["rc"] == 100
    assert diff(TABLE_II + TABLE_II, TABLE_I)["differences"][0]["quantity"] == "the set"
    assert cli("diff", TABLE_I, TABLE_III).code == 1


def test_a_message_against_a_row(diff):
    (found,) = diff(
        TABLE_II.replace(
            "255.86     343.30     0.2204     0.3770     0.",
            "OXYGEN USED UP IN BURNER 1 ON SHAFT 1",
        ),
        TABLE_I,
    )["differences"]
    assert (found["a"]["text"], found["b"]["text"]) == ("oxygen_used_up", "ok")


def test_a_listing_may_begin_with_its_deck(diff):
    assert diff(TABLE_III.read_text() + TABLE_II, TABLE_I)["counts"]["matched"] == 192


@pytest.mark.parametrize(
    "text", ["", "Dear Sir,\n 3.5 apples\n", "\n".join(TABLE_II.splitlines()[-23:-20])]
)
def test_nothing_to_compare_is_never_a_pass(cli, text):
    Path("a.out").write_text(text)
    ran = cli("diff", "a.out", "a.out")
    assert ran.code == 2
    assert "neither a deck nor a printout" in ran.err


def test_no_overlap_is_never_a_pass(diff):
    lines = TABLE_II.splitlines()
    assert not diff("\n".join(lines[-3:]), "\n".join(lines[-9:-6]))["agrees"]
    assert not diff("\n".join(lines[-3:]), "\n".join(lines[:3]))["agrees"]


def test_folders_pair_by_stem(cli):
    for folder in ("decks", "scans"):
        Path(folder).mkdir()
    for stem in ("table_ii", "table_iii"):
        shutil.copy(PUBLISHED / f"{stem}.scan.txt", "scans")
    shutil.copy(TABLE_III, "decks/table_iii.inp")
    assert cli("diff", "decks", "scans").code == 1
    shutil.copy(TABLE_I, "decks/table_ii.inp")
    ran = cli("diff", "decks", "scans")
    assert (ran.code, ran.out.splitlines()[-1]) == (
        1,
        "2 pairs: 1 agree, 1 differ, 0 failed; 0 files unpaired.",
    )
    Path("decks/table_ii.inp").write_text(simple("ER=9."))
    ran = cli("diff", "decks", "scans", "--format", "json")
    assert ran.code == 2
    assert [pair.get("agrees") for pair in ran.json["pairs"]] == [None, True]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_colour_only_on_a_terminal(cli):
    assert "\x1b[1;32m" in on_terminal([*COMMAND, "diff", TABLE_I, TABLE_I], ENVIRONMENT)
    assert "\x1b" not in cli("diff", TABLE_I, TABLE_I).out


@pytest.mark.parametrize(
    ("deck", "format"),
    [
        ("table_i", "table"),
        ("turbojet", "table"),
        ("similarity_turbine", "printout"),
    ],
)
def test_our_other_outputs_are_not_taken_for_printouts(cli, deck, format):
    cli(TABLE_I.with_stem(deck), "--format", format, "-o", "saved")
    ran = cli("diff", "saved", "saved")
    assert (ran.code, ran.err.count("\n"), "is not read back" in ran.err) == (2, 1, True)
