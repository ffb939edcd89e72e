"""`diff` on result files and on the printouts of networks."""

import csv
import gzip
import io
import json
import re
import shutil
from pathlib import Path

import pytest
from support import FORTRAN, INPUTS, PUBLISHED, ROOT, SIMPLE, TABLE_I, TABLE_III

STORED = ROOT / "tests" / "stored"
JET = STORED / "results_v1" / "jet.inp"  # a design point, one off design, and one with no solution
NNEP = INPUTS / "nnep_turbine_bypass_engine.inp"
GRID = "--vary", "TTI=1200,1400", "--vary", "ER=0,.8", "--set", "RCMAX=8"
OUTPUTS = 8 + 10  # in a row of an $INPUT deck: those of the cycle, and those of its emissions


@pytest.fixture
def compare(cli):
    def run(a, b, *options):
        ran = cli("diff", a, b, "--format", "json", *options)
        assert ran.code == (0 if ran.json["agrees"] else 1), ran.err
        return ran.json

    return run


@pytest.fixture
def refused(cli):
    """The one line with which a pair is refused."""

    def run(*args):
        ran = cli("diff", *args)
        assert (ran.code, ran.out, ran.err.count("error:")) == (2, "", 1), ran
        return ran.err.splitlines()[0]

    return run


@pytest.fixture
def grid(cli):
    """The rows of a small sweep, with their header, and its deck."""
    Path("deck.inp").write_text(SIMPLE.read_text().replace("RCMAX=40.", "RCMAX=8."))
    assert cli("sweep", "deck.inp", *GRID, "-o", "grid.csv").code == 0
    return list(csv.reader(io.StringIO(Path("grid.csv").read_text())))


def save(rows, name="edited.csv", **dialect):
    with Path(name).open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, **dialect).writerows(rows)
    return name


def edited(path, old, new):
    text = path.read_text()
    assert old in text
    Path("edited").write_text(text.replace(old, new, 1))
    return "edited"


def found(report):
    return [(d["set"], d["quantity"], d["verdict"]) for d in report["differences"]]


@pytest.mark.parametrize(
    "deck",
    [
        TABLE_III,
        *(INPUTS / f"{n}.inp" for n in ("turboprop", "turbojet", "turboshaft", "microturbine")),
        *(INPUTS / f"{n}.inp" for n in ("hiller_sample", "similarity_turbine")),
    ],
    ids=lambda deck: deck.stem,
)
def test_a_deck_agrees_with_its_results_in_every_format_and_system(cli, compare, deck):
    for name in "si.csv", "us.parquet", "si.json", "us.json":
        cli(deck, "-o", name, "--units", name[:2])
    for pair in (deck, "si.csv"), ("us.json", deck), ("si.csv", "us.parquet"):
        assert compare(*pair, "--complete", "--exact")["agrees"]
    # Every number of the file is compared, so the ending of each column is known.
    numbers = []
    points = json.loads(Path("us.json").read_text(), parse_float=numbers.append)["points"]
    expected = len(numbers) + sum((p["status"] != "ok") - ("rc" in p) for p in points)
    report = compare("si.json", "us.json", "--complete", "--exact")
    assert (report["agrees"], report["counts"]["matched"]) == (True, expected)


@pytest.mark.parametrize("format", ["out", "csv", "json", "parquet"])
def test_stored_results_agree_with_their_deck_and_each_other(compare, format):
    """Version 0.1.0 wrote them on other generic maps, which give the design only its margin."""
    stored = JET.with_suffix(f".{format}")
    report = compare(JET, stored)
    at_design = [name for number, name, _ in found(report) if number == 1]
    assert report["counts"]["matched"] > 10
    assert "version 0.1.0" in str(report)
    assert at_design and all("surge" in name for name in at_design)
    assert compare(stored, JET.with_suffix(".json"))["agrees"]
    other = compare(INPUTS / "turbojet.inp", stored, "--set", "TURBINE.ETA=.85")
    assert any(name.startswith("tsfc") for _, name, _ in found(other))


@pytest.mark.parametrize("deck", [INPUTS / "turbofan.inp", NNEP], ids=["named", "nnep"])
def test_a_network_agrees_with_its_printouts(cli, compare, deck):
    for name in "a.out", "a.asa":
        cli(deck, "-o", name, "--model", "frozen")
    Path("a.txt").write_text(Path("a.out").read_text().replace("\f", "").lower(), newline="\r\n")
    for pair in (deck, "a.out"), ("a.asa", "a.out"), ("a.txt", "a.asa"):
        report = compare(*pair, "--complete", "--exact")
        assert (report["agrees"], report["a"]["model"]) == (True, "frozen")


def test_every_number_of_a_printout_is_compared(compare):
    original = Path("a")
    original.write_text(JET.with_suffix(".out").read_text().partition("\f")[0])
    lines = original.read_text().split("\n")
    for number, line in enumerate(lines):
        for end in (last.start() for last in re.finditer(r"(?<![A-Z])\d(?!\S)", line)):
            other = str((int(line[end]) + 5) % 10)
            changed = [*lines[:number], line[:end] + other + line[end + 1 :], *lines[number + 1 :]]
            Path("b").write_text("\n".join(changed))
            (difference,) = compare(original, "b")["differences"]
            assert (difference["verdict"], difference["b"]["line"]) == ("real", number + 1)


@pytest.mark.parametrize(
    ("old", "new", "options", "verdict", "quantities"),
    [
        ("11800.0 LBF", "11800.1 LBF", [], "agree", []),
        ("11800.0 LBF", "11800.1 LBF", ["--exact"], "differ", ["net_thrust_lbf"]),
        ("11800.0 LBF", "11800.2 LBF", [], "differ", ["net_thrust_lbf"]),
        ("11800.0 LBF", "11803.0 LBF", ["--atol", 3], "agree", []),
        ("11800.0 LBF", "11803.0 LBF", ["--rtol", 2e-4], "differ", ["net_thrust_lbf"]),
        ("11800.0 LBF", "11800.0 N", [], "differ", ["net_thrust_lbf"]),
        ("0.8320 LB", "   0.8 LB", [], "differ", ["tsfc_lb_per_lbf_h"]),
        ("11800.0 LBF", "118#0.0 LBF", [], "unreadable", ["net_thrust_lbf"]),
        ("11800.0 LBF", "118OO.0 LBF", [], "agree", []),
        ("           0\n", "           1\n", [], "differ", ["off_map"]),
        ("ALT=5000", "ALT=5001", [], "differ", ["ALT"]),
        ("\nINLET     ", "\nINTAKE    ", [], "differ", ["intake"]),
        ("\nINLET      ", "\nINLET ", [], "unreadable", []),
        ("SET 3:", "SET 4:", [], "differ", ["the set", "the set"]),
        ("SET 2:", "SET?2:", [], "unreadable", []),
        ("DEG R       PSIA", "    K       PSIA", [], "differ", None),
    ],
)
def test_changes_to_a_printout(cli, compare, old, new, options, verdict, quantities):
    reference = original = JET.with_suffix(".out")
    if quantities == ["intake"]:  # only a deck is known to have no further station
        reference, original = JET, Path("present.out")
        original.write_text(cli(JET).out)
    report = compare(reference, edited(original, old, new), *options)
    assert report["verdict"] == verdict
    assert quantities in (None, [quantity for _, quantity, _ in found(report)])


def test_a_printout_may_lack_sets_and_lines_or_have_more_lines(compare):
    original = JET.with_suffix(".out")
    Path("first").write_text(original.read_text().partition("\f")[0])
    report = compare(original, "first", "--complete")
    assert (report["verdict"], report["coverage"]) == ("incomplete", ["B holds 1 of 3 points"])
    Path("cut").write_text(original.read_text().partition("NO SOLUTION")[0])
    assert compare(original, "cut")["coverage"] == ["B holds 2 of 3 points"]
    longer = edited(original, "OFF MAP", "BLEED HEAT                      12.5 KW\nOFF MAP")
    (lack,) = compare(original, longer)["not_compared"]
    assert lack["why"] == "A has no reading for 1 value of the column bleed_heat_kw."


def test_a_reason_in_other_words_confirms_nothing(compare):
    original = JET.with_suffix(".out")
    report = compare(original, edited(original, "NO SOLUTION:", "NO SOLUTION: ICE;"), "--complete")
    assert (report["verdict"], report["counts"]["not_compared"]) == ("incomplete", 1)
    assert (3, "status", "real") in found(compare(JET, original, "--set", "T=2000"))


def test_two_networks_are_compared_by_their_inputs_and_results(compare):
    deck = INPUTS / "turbojet.inp"
    assert compare(deck, deck, "--complete")["agrees"]
    report = compare(deck, edited(deck, "13.5", "13.5001"))
    first = report["differences"][0]
    assert (first["quantity"], first["part"], first["why"]) == (
        "COMPRESSOR.PR",
        "input",
        "likely cause",
    )
    assert (1, "overall_pressure_ratio", "real") in found(report)
    assert (3, "the set", "real") in found(compare(JET, deck))


@pytest.mark.parametrize(
    ("printout", "deck"),
    [
        (FORTRAN / "table_i.out", TABLE_I),
        (FORTRAN / "table_iii.out", TABLE_III),
        (PUBLISHED / "hiller_sample.scan.txt", INPUTS / "hiller_sample.inp"),
    ],
    ids=lambda path: path.name,
)
def test_an_archived_printout_is_compared_where_the_values_correspond(cli, compare, printout, deck):
    change = "EFFT=.9" if "hiller" in deck.name else "ER=.89"
    for units in "si", "us":
        cli(deck, "-o", "same.json", "--units", units)
        report = compare(printout, "same.json")
        assert (report["verdict"], report["results_compared"] >= 22) == ("agree", True)
    assert compare(printout, "same.json", "--complete")["verdict"] == "incomplete"
    cli(deck, "-o", "other.csv", "--set", change)
    assert (1, "efficiency") in [d[:2] for d in found(compare("other.csv", printout))]


@pytest.mark.parametrize(
    ("deck", "study"),
    [
        (SIMPLE, "sweep --vary RC=3,7 --vary FUEL=METHANE,HYDROGEN --model frozen"),
        (SIMPLE, "sweep --cases cases.csv"),
        (SIMPLE, "optimize --maximize efficiency --over RC=2:40 --vary TTI=1200,1400"),
        (TABLE_I, "sweep --vary RCCOSP(1,2)=.1,.3 --vary ICOOL(2,2)=0,1"),
        (INPUTS / "hiller_sample.inp", "sweep --vary PR=1.5,2 --vary T1=900,1000"),
        (INPUTS / "turbojet.inp", "sweep --vary BURNER.T=900,2300"),
    ],
)
def test_a_deck_is_solved_at_the_inputs_of_a_study(cli, compare, deck, study):
    Path("cases.csv").write_text("case,TTI,RC\nlow,1200,7\n=hot,1500,9\nbad,x,9\nlow,1200,7\n")
    command, *options = study.split()
    cli(command, deck, *options, "-o", "a.csv")
    cli(command, deck, *options, "-o", "a.parquet", "--units", "us")
    assert compare(deck, "a.csv", "--complete")["agrees"]
    assert compare("a.parquet", "a.csv", "--complete")["agrees"]
    change = {"hiller_sample": "EFFT=.9", "turbojet": "TURBINE.ETA=.8"}.get(deck.stem, "R10=.95")
    assert compare("a.parquet", deck, "--set", change)["verdict"] == "differ"


def test_rows_are_paired_by_their_inputs_and_columns_by_their_names(compare, grid):
    header, *rows = grid
    shuffled = save([row[::-1] for row in (header, *rows[::-1])])
    assert compare("grid.csv", shuffled, "--complete")["agrees"]
    assert compare("deck.inp", shuffled, "--complete")["agrees"]
    at = header.index("efficiency")
    rows[4][at] = repr(float(rows[4][at]) * (1 + 1e-7))
    for other in "grid.csv", "deck.inp":
        (difference,) = compare(other, save([header, *rows[::-1]]))["differences"]
        assert (difference["point"], difference["rc"]) == ({"tti": 1200, "er": 0.8}, 6)
        assert (difference["quantity"], difference["b"]["line"]) == ("efficiency", len(rows) - 3)
    assert compare("grid.csv", "edited.csv", "--rtol", 2e-7)["agrees"]


@pytest.mark.parametrize(
    ("column", "text", "verdict", "not_compared"),
    [
        ("efficiency", "0.2", "differ", 0),  # it is short, but its column is not rounded
        ("efficiency", "", "agree", 1),
        ("efficiency", "#VALUE!", "unreadable", 0),
        ("status", "no_fuel", "differ", 2 * OUTPUTS),
        ("tti", "1201", "differ", 2 * OUTPUTS),
        ("set", "2", "differ", 2 * OUTPUTS),
    ],
)
def test_changes_to_a_cell(compare, grid, column, text, verdict, not_compared):
    grid[1][grid[0].index(column)] = text
    report = compare("grid.csv", save(grid))
    assert (report["verdict"], report["counts"]["not_compared"]) == (verdict, not_compared)
    assert not compare("deck.inp", "edited.csv", "--complete")["agrees"]


def test_missing_rows_and_columns_are_counted(compare, grid):
    at = grid[0].index("efficiency")
    fewer = save([row[:at] + row[at + 1 :] for row in grid[:-1]])
    for other in "grid.csv", "deck.inp":
        report = compare(other, fewer)
        assert (report["verdict"], report["coverage"]) == ("agree", ["B holds 11 of 12 points"])
        assert [lack["values"] for lack in report["not_compared"]] == [OUTPUTS, 11]
        assert compare(other, fewer, "--complete")["verdict"] == "incomplete"
    assert compare("grid.csv", save([row[:at] for row in grid]))["verdict"] == "no_results"


def test_a_repeated_row_is_compared_too(compare, grid):
    wrong = [*grid[1][:5], "0.5", *grid[1][6:]]
    assert found(compare("grid.csv", save([*grid, grid[2], wrong]))) == [(1, "efficiency", "real")]


@pytest.mark.parametrize("form", ["{:.9g}", "{:.4g}", "{:.3f}", "{:.2E}"])
def test_a_spreadsheet_may_round_and_write_commas(compare, grid, form):
    def spelt(cell):
        return form.format(float(cell)).replace(".", ",") if "." in cell else cell

    rows = [["Results of the grid"], [], grid[0], *([spelt(c) for c in row] for row in grid[1:])]
    report = compare("deck.inp", save(rows, delimiter=";"), "--complete")
    assert report["agrees"]
    assert form == "{:.9g}" or "B is rounded" in report["notes"][-1]
    rows[3][5] = spelt(repr(float(grid[1][5]) + 0.002))
    assert found(compare("grid.csv", save(rows, delimiter=";"))) == [(1, "efficiency", "real")]


def test_stations_are_compared_in_json_and_as_columns(cli, compare):
    shutil.copy(JET.with_suffix(".json"), "whole.json")
    document = json.loads(Path("whole.json").read_text())
    flat = [
        {"set": p["set"], "status": p["status"], "burner.temperature_k": state / 1.8}
        for p in document["points"][:2]
        for state in [p["stations"]["burner"]["temperature_r"]]
    ]
    columns = save([flat[0], *(row.values() for row in flat)])
    report = compare("whole.json", columns)
    assert (report["verdict"], report["results_compared"]) == ("agree", 2)
    document["points"][1]["stations"]["burner"]["temperature_r"] += 0.001
    Path("b.json").write_text(json.dumps(document, indent=1, sort_keys=True))
    assert found(compare("whole.json", "b.json")) == [(2, "burner.temperature_r", "real")]
    assert found(compare(columns, "b.json")) == [(2, "burner.temperature_k", "real")]


@pytest.mark.parametrize("command", [["run"], ["sweep", "--vary", "BURNER.T=2300,2400"]])
def test_outputs_that_were_asked_for_are_compared(cli, compare, command):
    deck, asked = INPUTS / "turbojet.inp", ["--of", "burner.pressure", "--of", "turbine.speed"]
    cli(*command, deck, *asked, "-o", "a.csv", "--units", "us")
    cli(*command, deck, *asked, "-o", "a.json")
    for name in "a.csv", "a.json":
        assert compare(deck, name, "--complete")["agrees"]
    # The column is a copy of a station's value, and each of the two is compared.
    document = json.loads(Path("a.json").read_text())
    document["points"][0]["burner.pressure_kpa"] += 1
    Path("a.json").write_text(json.dumps(document))
    assert found(compare("a.csv", "a.json")) == [(1, "burner.pressure_psia", "real")]


def test_a_file_of_several_decks(cli, compare, refused):
    for folder in "old", "new":
        Path(folder).mkdir()
        for deck in SIMPLE, INPUTS / "turbojet.inp":
            shutil.copy(deck, folder)
        cli(folder, "-o", f"{folder}.csv", "--units", "us" if folder == "old" else "si")
    assert compare("old.csv", "new.csv", "--complete")["agrees"]
    for deck in SIMPLE, "new/turbojet.inp":
        report = compare(deck, "old.csv")
        assert report["agrees"]
        assert "belong to other decks" in report["not_compared"][0]["why"]
    assert "none is" in refused(TABLE_I, "old.csv")


def test_the_folder_of_a_sweep(cli, compare, refused, grid):
    cli("sweep", "deck.inp", *GRID, "--out-dir", "parts", "--part-size", 3)
    assert compare("parts", "grid.csv", "--complete")["agrees"]
    assert "is an input" in refused("parts", "grid.csv", "-o", "parts/_study.json")
    Path("parts/part-000001.parquet").unlink()
    for other in "deck.inp", "grid.csv":
        report = compare("parts", other, "--complete")
        assert (report["verdict"], report["counts"]["not_compared"]) == ("incomplete", 3 * OUTPUTS)
    assert compare(STORED / "sweep_v1", STORED / "sweep_v1" / "_deck.inp")["agrees"]
    shutil.copy(STORED / "sweep_v1" / "part-000000.parquet", "parts")
    assert "a different study" in refused("parts", "grid.csv")


def test_folders_pair_results_by_stem(cli):
    for folder in "decks", "out":
        Path(folder).mkdir()
    for deck in SIMPLE, TABLE_I:
        shutil.copy(deck, "decks")
    Path("decks/cases.csv").write_text("TTI\n1200\n")
    cli("decks", "--out-dir", "out", "--format", "csv")
    assert "2 pairs: 2 agree, 0 differ, 0 failed; 0 files" in cli("diff", "decks", "out").out
    shutil.copy("out/table_i.csv", "out/study.csv")
    assert "unpaired  out/study.csv" in cli("diff", "decks", "out").out.replace("\\", "/")
    # Beside printouts, a result with no partner is passed over.
    cli(TABLE_I, "-o", "out/table_i.out")
    assert cli("diff", "decks", "out").code == 0
    cli(SIMPLE, "-o", "out/simple_cycle.csv", "--set", "ER=.5")
    ran = cli("diff", "decks", "out", "--format", "csv")
    assert (ran.code, [row["verdict"] for row in ran.rows]) == (1, ["differ", "agree", "agree"])


def test_reports_name_the_point_and_keep_text_as_text(cli):
    Path("cases.csv").write_text("case,TTI\n<b>[red],1200\n")
    cli("sweep", SIMPLE, "--cases", "cases.csv", "-o", "a.csv")
    sides = "diff", SIMPLE, "a.csv", "--set", "ER=.1"
    assert "case=<b>[red], tti=1200  efficiency" in cli(*sides).out
    page = cli(*sides, "--format", "html").out
    assert ("<b>" in page, "case=&lt;b&gt;[red]" in page, "B, line 2" in page) == (
        False,
        True,
        True,
    )


def test_differences_beyond_those_listed_are_counted(cli, compare):
    cli("sweep", SIMPLE, "--vary", "TTI=1300:1500:5", "-o", "a.parquet")
    report = compare(SIMPLE, "a.parquet", "--set", "ETAB=.9")
    counts = report["counts"]
    assert len(report["differences"]) == 1000 < counts["differed"]
    assert counts["differed"] + counts["matched"] == 41 * 19 * OUTPUTS
    assert f"not {counts['differed'] - 1000:,} more differences" in report["notes"][-1]


def test_results_may_be_packed_or_piped(cli, compare, grid):
    Path("grid.csv.gz").write_bytes(gzip.compress(Path("grid.csv").read_bytes()))
    assert compare("grid.csv.gz", save(grid, delimiter="\t"), "--complete")["agrees"]
    assert cli("diff", "deck.inp", "-", stdin=Path("grid.csv").read_text()).code == 0


@pytest.mark.parametrize(
    ("format", "damage", "message"),
    [
        ("csv", lambda data: data[:400], "cut short"),
        ("csv", lambda data: data.partition(b"\n")[0], "has no rows"),
        ("csv", lambda data: data.replace(b"\n2,", b'\n"2,'), "is damaged"),
        ("csv", lambda data: data.replace(b"\n2,", b"\nx,"), "lacks its set"),
        ("csv", lambda data: data.replace(b"off_map", b"efficiency"), "heads two columns"),
        ("csv", lambda data: data.replace(b"status", b"state"), "holds no points"),
        ("json", lambda data: data[:400], "cut short"),
        ("json", lambda data: data.replace(b'version": 1', b'version": 2'), "format version 2"),
        ("json", lambda data: data.replace(b'"points": [', b'"points": [7,'), "in row 1"),
        ("json", lambda data: data.replace(b'"set": 2', b'"set": 1e99'), "no whole number"),
        ("json", lambda data: b'{"a":' * 100_000, "cannot be read"),
        ("parquet", lambda data: data[:-100], "cut short"),
    ],
)
def test_a_damaged_file_is_refused(refused, format, damage, message):
    Path("bad").write_bytes(damage(JET.with_suffix(f".{format}").read_bytes()))
    assert message in refused(JET, "bad")


@pytest.mark.parametrize("format", ["csv", "json", "parquet", "out"])
def test_too_many_values_are_refused(refused, monkeypatch, format):
    monkeypatch.setattr("cyclecalc.archive.tables.table.MAX_VALUES", 20)
    assert "too many to compare" in refused(*[JET.with_suffix(f".{format}")] * 2)


def test_pairs_that_cannot_be_compared_are_refused_with_a_remedy(cli, refused, grid):
    cli("deck.inp", "-o", "run.csv")
    cli("sensitivity", "deck.inp", "--wrt", "TTI", "-o", "slopes.csv")
    cli(INPUTS / "hiller_sample.inp", "-o", "two_sets.csv")
    assert "several values of tti" in refused("grid.csv", "run.csv")
    assert "holds no points" in refused("deck.inp", "slopes.csv")
    assert "cannot be numbered" in refused(FORTRAN / "table_i.out", "two_sets.csv")
    assert "tti is not a deck variable" in refused(JET, save([row[:-2] for row in grid]))
    for other in "grid.csv", FORTRAN / "table_i.out", INPUTS / "hiller_sample.inp":
        assert "come from different programs" in refused(JET, other)
    assert "come from different programs" in refused(TABLE_I, JET.with_suffix(".out"))


@pytest.mark.parametrize("format", ["out", "csv", "json", "parquet"])
def test_recover_says_that_it_cannot(cli, format):
    ran = cli("recover", JET.with_suffix(f".{format}"))
    assert (ran.code, ran.err.count("\n"), "no deck can be rebuilt" in ran.err) == (2, 1, True)


@pytest.mark.parametrize(
    ("format", "year"), [("csv", '"1,974"'), ("csv", "1974.00"), ("json", "1974.0")]
)
def test_another_program_may_respell_the_model_and_the_status(cli, format, year):
    text = cli(SIMPLE, "--format", format).out
    text = re.sub(r'"1974"|(?<=,)1974(?=,)', year, text).replace("ok", "OK ")
    Path("saved").write_text(text)
    assert year in text
    assert cli("diff", SIMPLE, "saved", "--complete").code == 0


def test_a_stray_quotation_mark_in_the_header_is_refused(cli):
    Path("a.csv").write_text(cli(SIMPLE, "--format=csv").out.replace("rc,", '"rc,', 1))
    ran = cli("diff", SIMPLE, "a.csv")
    assert ran.code == 2
    assert ran.err.startswith("a.csv:1:1: error: a quotation mark is out of place here.")


def test_text_in_place_of_the_ratios_is_refused(cli, refused, grid):
    at = grid[0].index("rc")
    rows = [grid[0], *([*row[:at], "x", *row[at + 1 :]] for row in grid[1:])]
    assert "has text in place of numbers under `rc`" in refused("deck.inp", save(rows))
