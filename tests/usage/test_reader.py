"""Reading decks, and what is said about bad ones."""

import csv
from pathlib import Path

import pytest
from support import FORTRAN, INPUTS, ROOT, TABLE_I, simple, solve

import cyclecalc
from cyclecalc.models.catalog import parse_deck

DECKS = ROOT / "tests" / "decks"
with (DECKS / "refuse" / "expected.tsv").open() as file:
    REFUSALS = list(csv.DictReader(file, delimiter="\t"))


def test_table_i_element_by_element():
    (values,) = cyclecalc.read_deck(TABLE_I).values()
    assert [values[f"RCCOSP({i},2)"] for i in (1, 2, 3, 4)] == [0.2, 0.25, 0.25, 0.3]
    assert [values[f"ICOOL({at})"] for at in ("1,1", "1,2", "2,2", "3,2", "4,2")] == [1, 1, 1, 1, 0]
    assert [values[f"TSPLIT({at})"] for at in ("1,1", "2,1", "1,2", "2,2")] == [0.5, 0.5, 0.4, 0.6]
    assert (values["HVF"], values["CF"], values["TTI(2,2)"]) == (43.39e6, 1.3525e-3, 1389)


@pytest.mark.parametrize("deck", sorted((DECKS / "same").iterdir()), ids=lambda path: path.stem)
def test_every_spelling_gives_table_ii(cli, deck):
    assert cli(deck).out == (FORTRAN / "table_i.out").read_text()


@pytest.mark.parametrize("case", REFUSALS, ids=lambda case: case["file"])
def test_unreadable_decks_are_refused(cli, case):
    ran = cli(DECKS / "refuse" / case["file"])
    assert (ran.code, ran.out) == (2, "")
    (message,) = [line for line in ran.err.splitlines() if ": error: " in line]
    assert f"{case['file']}:{case['line']}:" in message
    assert case["must_contain"].lower() in message.partition("error:")[2].lower()


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("ETAC=88.", "For 88%, write 0.88"),
        ("ER=90.", "ER=90. is impossible"),
        ("WCAOWA=1.2", "WCAOWA(1,1)=1.2"),
        ("NSHAFT=6", "1 to 5"),
        ("IU=3", "1 or 2"),
        ("TTOL=-.1", "at least 0"),
        ("ITF=5", "10 to 99"),
        ("ETAC=0,88", "if 0,88 means 0.88"),
        ("WCAOWA=.6, WLAOWA=.4", "leaves none"),
        ("RCDEL=0.", "never ends"),
        ("RCDEL=-1.", "never ends"),
        ("RCDEL=1E-9", "100,000,000"),
        ("RCMAX=1E308, RCDEL=1E-3", "100,000,000"),
        ("IU=1", "HVF=18640 is left at its US preset"),
    ],
)
def test_impossible_values_are_refused_on_their_line(cli, extra, words):
    ran = cli("-", stdin=simple(extra))
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.startswith("<stdin>:3:")
    assert words in ran.err
    assert f"{extra} $" in ran.err


def test_all_errors_of_all_sets_come_at_once(cli):
    ran = cli("check", "-", stdin=simple("ETAT=90., FOO=1, ICOOL=1") + " $INPUT ER=2, W=1..2 $")
    for words in ["ETAT(1,1)=90.", "FOO is not", "TINT(1,1)", "RINT(1,1)", "ER=2", "W=1..2"]:
        assert (
            ran.err.count(words + ("," if "INT" in words else " is" if "=" in words else "")) == 1
        )


def test_a_missing_input_says_why_it_is_needed(cli):
    ran = cli("-", stdin=simple("NTURB=2, TSPLIT=2*.5, IBURN=1,1, IETAB=1"))
    assert "ETAB(2,1), the burner efficiency, is missing: IBURN(2,1)=1 asks for a burner" in ran.err


def test_the_step_is_needed_only_for_a_range(cli):
    deck = simple().replace("RCDEL=5.,", "")
    assert "RCDEL" in cli("-", stdin=deck).err
    assert list(solve(deck, RCMAX=5)["rc"]) == [5]


@pytest.mark.parametrize(
    ("extra", "ratios"),
    [
        ("RCMIN=1.2, RCDEL=.4, RCMAX=2.4", [1.2, 1.6, 2.0, 2.4]),
        ("RCMAX=14.6", [5, 10, 15]),
        ("RCMAX=14.5", [5, 10]),
        ("RCMAX=2.", [5]),
        ("RCMAX=5., RCDEL=0.", [5]),
    ],
)
def test_ratios_run_while_below_the_bound(extra, ratios):
    assert list(solve(simple(extra))["rc"]) == ratios


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("NCOMP=2, RCCOSP=.5,.4", "sum to 0.9"),
        ("RCSHSP=1.1", "RCSHSP(1) is 1.1"),
        ("NTURB=2, TSPLIT=2*.5, IBURN=1,1, ITTI=1, TTI(2,1)=1500.", "reheater 2 of shaft 1 cools"),
        ("ICOOL=1, TINT=600., RINT=1.", "intercooler 1 of shaft 1 heats the air by 81.3"),
        ("TTI=3700.", "outside 200-2000 K"),
        ("TS0=350.", "outside 200-2000 K"),
        ("IU=1, HVF=43E6, TTI=1500.", "TS0=518.7 is left at its US preset"),
        ("ETAC(2,1)=.8", "ETAC(2,1)=.8 is ignored"),
        ("NCOMP=2, RCCOSP=2*.5, ETAC=.8,.9", "Set IETAC=1"),
        ("HVF=43E6", "no fuel's heating value"),
    ],
)
def test_doubtful_decks_warn_and_still_print(cli, extra, words):
    ran = cli("-", stdin=simple(extra))
    assert ran.code == 0
    assert words in ran.err
    assert "  15.00" in ran.out
    assert cli("-", "--strict", stdin=simple(extra)).code == 1


def test_the_limits_of_the_gas_properties_are_inside_them(cli):
    assert cli("-", "--strict", stdin=simple("TTI=3600., TS0=360.")).code == 0


FUEL = "ITF=10, TFIN=500., ETACF=.8, MWF=16., CF=0., "


@pytest.mark.parametrize("model", ["1974", "corrected"])
@pytest.mark.parametrize(
    "extra",
    [
        "TTI=1E300",
        "TS0=1E-300, PS0=1E-320",
        "HVF=1.",
        "ETAC=1E-300, KPOLY=0",
        "RCSHSP=1E300",
        "TTOL=0., ER=1.",
        "TTOL=1E300, ER=.5",
        "IBURN=0, ETAC=1., ETAT=1., ER=1.",
        "RCMIN=1E300, RCMAX=1E308, RCDEL=5E307",
        "NSHAFT=2, NCOMP=1,0, NTURB=1,1, TSPLIT(1,2)=1., POWFAC=1000.",
        FUEL + "AF=0., BF=0.",
        FUEL + "AF=.5, BF=-1E-4",
        FUEL + "AF=.5, BF=1E300",
    ],
)
def test_wild_decks_end_without_nan(cli, extra, model):
    for kout in (0, 1):
        ran = cli("-", "--model", model, stdin=simple(f"{extra}, KOUT={kout}"))
        assert ran.code == 0
        assert "nan" not in (ran.out + ran.err).lower()
    for point in cli("-", "--model", model, "--format", "json", stdin=simple(extra)).json["points"]:
        assert (point["status"] == "ok") == (point["efficiency"] is not None)


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"\x7fELF\0\0", "not a text file"), (b"", "no $INPUT set"), (None, "32 MB")],
)
def test_files_that_are_no_decks(cli, content, words):
    with Path("odd.inp").open("wb") as file:
        file.truncate(40 << 20) if content is None else file.write(content)
    ran = cli("odd.inp")
    assert ran.code == 2
    assert words in ran.err


KINDS = {
    "simple_cycle": "TTI=1400.",
    "hiller_modes": "PR=9.",
    "similarity_turbine": "GASN=AIR",
    "turbojet": "PR=9.",
    "nnep_turbine_bypass_engine": "SPEC(4,4)=2000., KONFIG(1,4)=4HXXXX",
}


@pytest.fixture(params=KINDS)
def kind(request):
    """A deck of each kind as its lines, the index of its first set, and a card of data for it."""
    lines = (INPUTS / f"{request.param}.inp").read_text().splitlines()
    first = next(n for n, line in enumerate(lines) if line.lstrip()[:1] in ("$", "&"))
    return lines, first, KINDS[request.param]


def read(lines):
    """What a deck's groups assign, and what is said about its text."""
    deck = parse_deck("\n".join(lines), "deck")
    values = [(g.name, [(entry.key, entry.value) for entry in g.entries]) for g in deck.groups]
    return values, [f"{found.severity}: {found.message}" for found in deck.problems]


def assert_read_with_warning(lines, original, words):
    values, (said,) = read(lines)
    assert values == read(original)[0]
    assert said.startswith("warning")
    assert words in said


@pytest.mark.parametrize("mark", "S58\xa3")
def test_a_misread_dollar_opens_a_set(kind, mark):
    lines, first, _ = kind
    changed = [*lines[:first], mark + lines[first].lstrip()[1:], *lines[first + 1 :]]
    assert_read_with_warning(changed, lines, "is read as $")


def test_a_set_opens_after_a_title_on_its_line(kind):
    lines, first, _ = kind
    changed = [f"JOE'S CASE 4 {lines[first]}", *lines[first + 1 :]]
    assert_read_with_warning(changed, lines, "read as a title")


@pytest.mark.parametrize("mark", ["*", "  #", "C", "c ", "****"])
def test_cards_that_are_commented_out(kind, mark):
    lines, first, data = kind
    opener, _, rest = lines[first].strip().partition(" ")
    card = f"{mark} {data.replace('=AIR', '=1').split(', ')[0]},"
    inside = [*lines[:first], opener, f"{mark} {data} $", rest, *lines[first + 1 :]]
    assert_read_with_warning(inside, lines, "skipped as a comment")
    assert_read_with_warning([*lines, card, card], lines, f"lines {len(lines) + 1} to ")


@pytest.mark.parametrize(
    "group",
    [
        [" &PLOTS NCURVE=2 /"],
        [" $PLOTS", " TITLE='A/B, $5', NCURVE=2,", " 3, 4,", " $END"],
        ["$JOB ACCOUNT=7401"],
    ],
)
def test_another_programs_group_is_skipped(kind, group):
    lines, first, _ = kind
    assert_read_with_warning([*lines[:first], *group, *lines[first:]], lines, "so it is skipped")
    assert_read_with_warning([*lines, *group], lines, "so it is skipped")


def test_a_misspelt_group_is_one_error(kind):
    lines, first, data = kind
    misspelt = lines[first].split()[0] + "X"
    (said,) = read([*lines, misspelt, f" {data.replace('=AIR', '=1').split(', ')[0]},", " $"])[1]
    assert said.startswith(f"error: {misspelt} does not open a set")


def test_an_empty_open_last_set_is_skipped(kind):
    lines, first, _ = kind
    assert_read_with_warning([*lines, lines[first].split()[0]], lines, "empty and open")


@pytest.mark.parametrize("terminator", ["$", "$END", "&END", "& END", "/"])
def test_a_set_opens_after_the_end_of_another(terminator):
    sets = [f"$INPUT ER=.{n} {terminator}" for n in (1, 2, 3)]
    assert read([" ".join(sets)]) == ([("INPUT", [("ER", n / 10)]) for n in (1, 2, 3)], [])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("SINPUT ER=.5 S", "S is read as the $"),
        ("$INPUT ER=.5,\nSEND", "SEND is read as the $"),
        ("$INPUT ER=.5, # was .9 in kg/s, $5\n $", "what follows #"),
        ("$INPUT ER=.5 $ # ER=.9,", "what follows #"),
        ("$INPUT ER=.5 $\nC$INPUT ER=.9 $", "what follows C"),
        ("&PARAM NCURVE=2 /\n&INPUT ER=.5 /", "&PARAM is not a group"),
    ],
)
def test_old_habits(text, words):
    values, said = read([text])
    assert values == [("INPUT", [("ER", 0.5)])]
    assert words in said[-1]
    assert not any(message.startswith("error") for message in said)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("$INPUT", "is not closed"),
        ("$INPUT ER=.5 $\n$INPUT ER=.6", "is not closed"),
        ("$INPUT ER=.5 $INPUT ER=.6 $", "is not closed"),
        ("$INPUT ER=.5 $\n$DATA ER=.6, FOO=1 $", "$DATA does not open"),
        ("$INPUT ER=.5 $\n$INPUTS FOO=1 $", "$INPUTS does not open"),
        ("$INPUT ER=.5 $\n// $INPUT ER=.6 $", "does not open a set here"),
        ("$INPUT ER=.5 $\n$ INPUT ER=.6 $", "takes no blank"),
        ("$INPUT ER=.5 $\nR32=.9, $INPUT ER=.6 $", "data outside any set"),
        ("$INPUT ER=.5 $\n* $INPUT\n ER=.6 $", "data outside any set"),
        ("$INPUT ER=.5 $R32=.9, FOO=1 $", "$R32=.9, does not open"),
        ("$INPUT ER=#5 $", "is not a number"),
        ("$INPUT TTI=3\n*1400.,\n $", "is not a number"),
    ],
)
def test_what_may_be_data_is_never_skipped(text, words):
    (said,) = [message for message in read([text])[1] if message.startswith("error")]
    assert words in said


def test_titles_that_look_like_old_habits_are_titles():
    titles = ["SINPUT", "* Shop engine", "C  TTI=1389 K", "THE $INPUT DECK", "$DATA", "RUN 5"]
    assert read([*titles, "$INPUT ER=.5,", "CF=1. $"]) == (
        [("INPUT", [("ER", 0.5), ("CF", 1)])],
        [],
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\n", " ", "the reactant cards are run into this line"),
        ("REACTANTS\nN 1.5606 O", "REACTANTS\n\nN 1.5606 0", "so this card is not one"),
    ],
)
def test_reactant_cards_that_lost_their_lines(old, new, words):
    text = (INPUTS / "nnep_mixed_flow_turbofan.inp").read_text()
    first, *_ = read([text.replace(old, new)])[1]
    assert first.startswith("error")
    assert words in first


PROSE = ["The program reads its data, and then it prints a table of results."] * 30
REPORT = [*PROSE, "Type the values, as in", "ER=.9,", *PROSE, simple(), *PROSE]
SOURCE = ["      PROGRAM MULTI", *["      TS0=518.7", "      GO TO 10"] * 20, "      END"]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["Open with $INPUT and ER=.9", *REPORT], "a document that holds a deck on lines 64-66"),
        ([*PROSE, f"$ echo '{simple()}' > a.inp"], "a document that holds a deck on lines 31-33"),
        (SOURCE, "a Fortran program. It has no $INPUT set"),
        ([(ROOT / "docs" / "decks.md").read_text(encoding="utf-8")], "a document that holds"),
        ([(FORTRAN / "table_i.out").read_text()], "a printout, not a deck. Give a printout to"),
    ],
)
def test_what_is_no_deck_gets_a_short_answer(cli, lines, words):
    ran = cli("-", stdin="\n".join(lines))
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert words in ran.err


def test_a_sound_deck_ahead_of_its_printout_runs_with_a_note(cli):
    printout = (FORTRAN / "simple_us.out").read_text()
    ran = cli("-", "--strict", stdin=(FORTRAN / "simple_us.inp").read_text() + printout)
    assert (ran.code, ran.out) == (0, printout)
    assert "note: this seems to be a document that holds a deck on lines 1-3, and a" in ran.err


def test_a_deck_with_long_titles_still_gets_all_its_errors(cli):
    faulty = [f" $INPUT FOO{n}=1 $\n ER=.{n},\n" for n in range(10, 15)]
    ran = cli("check", "-", stdin="\n".join([*PROSE, simple(), *faulty]))
    assert ran.err.count("is not a deck variable") == ran.err.count("outside any set") == 5
