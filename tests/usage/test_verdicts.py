"""A verdict on an archive is true, whatever text recognition has made of the printout."""

import os
import random
import re
from pathlib import Path

import pytest
from damage import by_columns, garble
from random_decks import random_deck
from support import FORTRAN, INPUTS, OCR, PUBLISHED, TABLE_I, TABLE_III, simple, solve

import cyclecalc

SEEDS = range(int(os.environ.get("CYCLECALC_SEEDS", 12)))
TEXTS = sorted(OCR.glob("*.txt"))
TABLE_II, STATIONS = ((FORTRAN / f"{name}.out").read_text() for name in ("table_i", "table_iii"))
ECHO, _, ROWS = TABLE_II.partition("\f\n")
# The humidity is not echoed, and the ambient pressure moves no figure of performance.
STEPS = {"W": 0.003, "PS0": 0.1, "ETAETA": -0.002, "TS0": 0.5, "ETAT(1,1)": -0.001, "TR": 2}


def a_change(deck, rng):
    name = rng.choice(list(STEPS))
    return "--set", f"{name}={deck.values()[0][name] + STEPS[name]:.4f}"


def verdicts(report):
    return {difference["verdict"] for difference in report["differences"]}


def misread(report):
    """The values of the printout that are said to be misread."""
    damaged = (d for d in report["differences"] if d["verdict"] == "damage")
    return {(d["a"]["line"], d["a"]["text"]) for d in damaged}


def blotted(text, start, pattern, blot):
    at = text.index(start)
    return text[:at] + re.sub(pattern, blot, text[at:])


def check_both_ways(diff, text, deck, change):
    true, changed = diff(text, deck), diff(text, deck, *change)
    assert "real" not in verdicts(true)
    assert changed["verdict"] in ("differ", "unreadable", "no_results")
    # What matches the true deck was read rightly, so to call it damage would hide the change.
    wrong = {(d["a"]["line"], d["a"]["text"]) for d in true["differences"] if d["a"]}
    assert misread(changed) <= wrong


@pytest.mark.parametrize("text", TEXTS, ids=lambda path: path.stem)
def test_the_verdicts_on_real_text_recognition(diff, text):
    deck = OCR / f"{text.name.partition('.')[0]}.inp"
    change = a_change(cyclecalc.read_deck(deck), random.Random(text.name))
    check_both_ways(diff, text.read_text(encoding="utf-8"), deck, change)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_verdicts_on_garbled_printouts(diff, seed):
    deck, rng = random_deck(seed, sets=1), random.Random(seed)
    text = garble(solve(deck).printout(), rng, rate=rng.choice([0.003, 0.01, 0.03]))
    check_both_ways(diff, text, deck, a_change(cyclecalc.parse_deck(deck), rng))


@pytest.mark.parametrize("seed", SEEDS)
def test_any_run_of_lines_with_a_result_is_an_honest_excerpt(cli, diff, seed):
    deck, rng = random_deck(seed), random.Random(seed)
    lines = solve(deck).printout().split("\n")
    whole = diff("\n".join(lines), deck)["counts"]["matched"]
    results = [n for n, line in enumerate(lines) if re.match(r" +\d+\.\d\d  |SHAFT . - ", line)]
    for kept in rng.sample(results, min(4, len(results))):
        excerpt = lines[max(0, kept - rng.randrange(40)) : kept + rng.randrange(1, 40)]
        for other in deck, "\n".join(lines):
            report = diff("\n".join(excerpt), other)
            assert report["agrees"], "\n".join(excerpt)
            assert report["counts"]["matched"] + report["counts"]["not_compared"] == whole
    start = rng.randrange(len(lines) - 9)
    Path("a.out").write_text("\n".join(lines[start : start + 30]))
    assert "differs" not in cli("diff", "a.out", "b").out


@pytest.mark.parametrize(
    "change",
    [
        "PS0=10.131",  # moves no result
        "TFIN=289.",  # is one unit of its last printed digit
        "TINT=306.2",  # is not in the echo's digits
        "W=.0101",  # is not echoed, and moves only last digits
        "ETAB=.9797",  # moves only the last digits of SFC and efficiency
        "MWF=18.9",
        "ITF=11",
    ],
)
@pytest.mark.parametrize("deck", [TABLE_I, TABLE_III], ids=lambda path: path.stem)
def test_the_slightest_change_in_a_clean_printout_is_real(diff, deck, change):
    printout = (FORTRAN / f"{deck.stem}.out").read_text()
    assert verdicts(diff(printout, deck, "--set", change)) == {"real"}


@pytest.mark.parametrize("model", ["corrected", "frozen"])
@pytest.mark.parametrize("deck", [TABLE_I, TABLE_III], ids=lambda path: path.stem)
def test_another_model_is_no_damage(cli, diff, deck, model):
    assert verdicts(diff(cli(deck, "--model", model).out, deck)) == {"real"}


def test_an_input_that_rounds_either_way_matches(diff):
    deck = TABLE_I.read_text().replace("TINT=306.", "TINT=306.5")
    printout = solve(deck).printout()
    assert diff(re.sub(r"TO  30[67]\.", "TO  306.", printout), deck)["agrees"]
    assert diff(re.sub(r"TO  30[67]\.", "TO  307.", printout), deck)["agrees"]


def test_an_input_that_no_result_can_confirm_is_not_ruled_on_in_a_damaged_text(diff):
    report = diff(TABLE_II.replace("10.130", "10.180").replace("255.86", "255.B6"), TABLE_I)
    assert [(d["quantity"], d["verdict"]) for d in report["differences"]] == [("PS0", "unreadable")]


def test_the_input_that_explains_the_results_stands_out_from_misread_ones(diff):
    text = (OCR / "r205.poor.pdflayout.txt").read_text(encoding="utf-8")
    report = diff(text, OCR / "r205.inp", "--set", "ETAETA=.926")
    inputs = [d for d in report["differences"] if d["part"] == "input"]
    assert [d["quantity"] for d in inputs if d["verdict"] == "real"] == ["ETAETA"]
    assert len(inputs) > 1


def test_two_printouts_are_judged_without_a_deck(diff):
    report = diff(TABLE_II.replace("OF  288.00", "OF  298.00"), FORTRAN / "table_i.out")
    assert [(d["quantity"], d["verdict"]) for d in report["differences"]] == [("TS0", "damage")]
    assert verdicts(diff(solve(TABLE_I, PS0=10.2).printout(), FORTRAN / "table_i.out")) == {"real"}


@pytest.mark.parametrize(
    "text", [ECHO, ECHO + "\n".join(ROWS.split("\n")[:3])], ids=["echo", "heading"]
)
def test_an_echo_alone_does_not_agree(diff, text):
    report = diff(text, TABLE_I)
    assert (report["verdict"], report["results_compared"]) == ("no_results", 0)
    assert (report["counts"]["matched"], report["counts"]["not_compared"]) == (72, 120)


def test_complete_refuses_an_excerpt(diff):
    excerpt = TABLE_II.rpartition(" 100.00")[0]
    assert diff(excerpt, TABLE_I)["not_compared"][0]["cause"] == "absent"
    report = diff(excerpt, TABLE_I, "--complete")
    assert (report["verdict"], report["counts"]["not_compared"]) == ("incomplete", 6)
    assert diff(TABLE_II, TABLE_I, "--complete")["agrees"]


def test_rows_in_the_place_of_station_tables_are_an_excerpt(diff):
    report = diff(solve(TABLE_III, KOUT=0).printout(), TABLE_III)
    assert (report["agrees"], report["counts"]["not_compared"]) == (True, 83)


@pytest.mark.parametrize(
    ("text", "deck", "values"),
    [
        (re.sub(r"  35\.00.*", "  3S OO  S9S 43  7Y8 9E  O l7Zb  O 48l4", TABLE_II), TABLE_I, 6),
        (TABLE_II.rpartition(" 100.00")[0] + " 1OO OO  73S l4  98b 39  O l7OZ\n", TABLE_I, 6),
        (blotted(TABLE_II, "  95.00", r"\d", "#"), TABLE_I, 12),
        (re.sub(r"  35\.00.*", " ******" * 6, TABLE_II), TABLE_I, 6),
        (blotted(STATIONS, "SHAFT 2 - TURB 2", r"\S", "?"), TABLE_III, 16),
        (re.sub(r"SHAFT 1 - TURB 2.*\n", "", STATIONS), TABLE_III, 9),
        (re.sub(r"(?m)^(SHAFT . - |RECUPERATOR  ).{40,86}", "", STATIONS), TABLE_III, 83),
        ((OCR / "table_iii.good.default.txt").read_text(encoding="utf-8"), TABLE_III, 84),
    ],
    ids=[
        "garbled row",
        "garbled last row",
        "blots",
        "asterisks",
        "blotted stations",
        "lost station",
        "lost stations",
        "broken columns",
    ],
)
def test_results_that_are_there_but_unread_are_not_absent(diff, text, deck, values):
    report = diff(text, deck)
    assert report["verdict"] == "unreadable"
    assert (report["counts"]["not_compared"], report["counts"]["unreadable"]) == (values, values)
    assert [lack["cause"] for lack in report["not_compared"]] == ["unplaced"]
    assert report["a"]["unreadable_lines"]


def columns_of(printout):
    """Each table of a printout, column by column, without the remarks at its right."""
    echo, _, table = printout.rpartition("\f\n")
    if "COOL  " not in table:
        return echo + by_columns(
            [re.split(r"(POWER VALUES|TO ONE|OF INLET)", row)[0] for row in table.split("\n")]
        )
    rows = table.strip("\n").split("\n")
    figures = "\n".join(row[100:].strip() for row in rows[:5])
    return f"{echo}{by_columns([row[:100] for row in rows])}\n{figures}\n"


@pytest.mark.parametrize(
    "deck",
    [TABLE_I.read_text(), TABLE_III.read_text(), simple("VFLT=500.")],
    ids=["rows", "stations", "flight"],
)
def test_a_table_is_read_column_by_column(diff, deck):
    text = columns_of(solve(deck).printout())
    assert diff(text, deck, "--complete")["agrees"]
    assert diff(text, deck, "--set", "W=.03")["verdict"] == "differ"


def test_a_column_that_has_lost_a_cell_is_not_guessed(cli, diff):
    report = diff(columns_of(TABLE_II).replace("459.75\n", ""), TABLE_I)
    assert (report["counts"]["matched"], report["counts"]["not_compared"]) == (172, 20)
    assert "column by column" in report["not_compared"][0]["why"]
    assert "--psm 6" in cli("diff", "a.out", TABLE_I).out


@pytest.mark.parametrize(
    "name", ["table_iii.good.psm6", "table_iii.poor.psm6pdflayout"], ids=["labels", "line order"]
)
def test_damage_invents_no_machine_and_no_set(diff, name):
    report = diff((OCR / f"{name}.txt").read_text(encoding="utf-8"), TABLE_III)
    assert report["counts"]["not_compared"] == 0
    assert all(d["a"] and d["b"] and d["set"] == 1 for d in report["differences"])


@pytest.mark.parametrize("zero", "©@®Ø")
def test_a_dotted_or_slashed_zero_is_read(cli, diff, zero):
    text = re.sub(r"(?<![\d.])0\.", f"{zero}.", TABLE_II)
    assert diff(text, TABLE_I, "--complete")["agrees"]
    assert cli("recover", "a.out", "--strict").code == 0


def test_a_misread_ratio_that_is_another_row_s_does_not_move_its_row(diff):
    (found,) = diff("\n".join(ROWS.split("\n")[17:18]).replace("75.00", "15.00"), TABLE_I)[
        "differences"
    ]
    assert (found["quantity"], found["rc"], found["verdict"]) == ("rc", 75, "damage")


def test_a_page_that_is_there_twice_or_has_lost_its_echo_finds_its_set(diff):
    assert diff(TABLE_II + "\n".join(ROWS.split("\n")[8:12]), TABLE_I, "--complete")["agrees"]
    deck = simple("KOUT=1") + " $INPUT RCMIN=20., RCMAX=25., TTI=2600. $\n"
    pages = solve(deck).printout().split("\f")
    report = diff("\f".join(pages[:2] + pages[3:]), deck)
    assert (report["agrees"], report["coverage"]) == (True, ["of set 2, A holds no echo"])


def test_two_tables_of_one_set_are_both_compared(diff):
    tables = [
        (PUBLISHED / f"table_{n}.scan.txt").read_text(encoding="utf-8") for n in ("iii", "ii")
    ]
    report = diff("\n".join([TABLE_I.read_text(), *tables]), TABLE_I)
    assert (report["counts"]["matched"], report["verdict"]) == (90 + 156, "damage")


PROSE = "The engine was tried on the test bed, where many gauges watched over it.\n" * 40
OTHER_TABLE = "  1.50   2.25   3.38   5.06\n" * 50


def test_a_document_gets_a_short_answer(cli):
    Path("report.txt").write_text(PROSE + OTHER_TABLE + PROSE + TABLE_II + PROSE + OTHER_TABLE)
    ran = cli("diff", TABLE_I, "report.txt", "--complete")
    assert (ran.code, ran.out.count("\n")) == (0, 6)
    assert f"at lines 131-{130 + TABLE_II.count(chr(10))} of a longer document" in ran.out
    Path("report.txt").write_text(PROSE + OTHER_TABLE)
    ran = cli("diff", TABLE_I, "report.txt")
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)


def test_page_headings_do_not_make_a_long_printout_a_document(diff):
    deck = simple("RCDEL=.05")
    heading = "LEWIS RESEARCH CENTER COMPUTING SERVICES\n"
    text = re.sub(r"((?:.*\n){5})", rf"\1{heading}", solve(deck).printout())
    assert diff(text, deck, "--complete")["agrees"]


def test_misreadings_that_fit_together_by_chance_do_not_condemn_a_long_table(diff):
    deck = simple("RCDEL=.02")
    row = re.search(r"  12\.00 +(\S+) +(\S+)", printout := solve(deck).printout())
    scaled = f"  12.00 {float(row[1]) / 10:.2f} {float(row[2]) / 10:.2f}"
    text = garble(printout.replace(row[0], scaled), random.Random(0), rate=0.01)
    assert diff(text, deck)["verdict"] == "unreadable"
    assert diff(printout.replace(row[0], scaled), deck)["verdict"] == "differ"


@pytest.mark.parametrize("change", ["RCMAX=95.", "RCMIN=5.5"])
def test_other_ratios_are_real_in_a_damaged_text_too(diff, change):
    report = diff(TABLE_II.replace("255.86", "255.B6"), TABLE_I, "--set", change)
    assert {(d["quantity"], d["verdict"]) for d in report["differences"]} == {("the ratio", "real")}


def test_a_printout_in_pieces_is_told_how_to_be_read(cli):
    words = ECHO.split()
    Path("a.out").write_text("\n\n".join(random.Random(0).sample(words, len(words))))
    ran = cli("diff", TABLE_I, "a.out")
    assert (ran.code, ran.out, "--psm 6" in ran.err) == (2, "", True)


def test_an_illegible_row_may_be_one_that_the_deck_lacks(diff):
    text = blotted(TABLE_II, " 100.00", r"\d", "#")
    assert diff(text, TABLE_I, "--set", "RCMAX=95.")["verdict"] == "unreadable"


def test_pages_out_of_order_hide_no_input(diff):
    swapped = ROWS + "\f\n" + ECHO
    assert diff(swapped, solve(TABLE_I, PS0=20.26).printout())["verdict"] == "differ"
    assert diff(swapped, TABLE_I, "--complete")["agrees"]


def test_two_printouts_must_echo_the_same_last_digit(diff):
    assert diff(TABLE_II.replace("AT  298.", "AT  297."), TABLE_II)["verdict"] == "differ"


def test_a_slight_change_of_one_row_is_no_slip(diff):
    text = TABLE_II.replace("868.08", "868.10").replace("0.1919", "0.1929")
    assert verdicts(diff(text, TABLE_I)) == {"real"}


def test_a_1978_printout_may_be_cut_anywhere_but_not_blotted(cli, diff):
    deck = INPUTS / "hiller_sample.inp"
    printout = cli(deck).out
    lines = printout.splitlines(keepends=True)
    assert all(diff("".join(lines[:end]), deck)["agrees"] for end in range(6, len(lines)))
    second = "".join(lines[12:])
    assert diff(blotted(printout, second, r"\d", "#"), deck)["verdict"] == "unreadable"
