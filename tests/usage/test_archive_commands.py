"""`diff` and `recover` on scans and folders, and the forms of their reports."""

import base64
import gzip
import html
import io
import json
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from paper import draw, save, scan
from PIL import Image, ImageFilter
from support import ENVIRONMENT, FORTRAN, OCR, ROOT, SIMPLE, TABLE_I, simple, solve, without

TABLE_II = (FORTRAN / "table_i.out").read_text()
SHORT = solve(simple()).printout()


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """Two images of a printout on which one figure was changed."""
    row = next(line for line in SHORT.split("\n") if line.startswith("  10.00"))
    assert "149.59" in row
    text = SHORT.replace(row, row.replace("149.59", "149.89"))
    return scan(text, tmp_path_factory.mktemp("pages") / "run-1.png", bands=True, holes=True)


def test_a_scanned_pdf_agrees_with_its_deck(cli):
    report = cli(
        "diff", TABLE_I, ROOT / "tests/scans/table_i.pdf", "--complete", "--format", "json"
    )
    assert (report.code, report.json["counts"]["matched"], report.json["b"]["pages"]) == (0, 192, 2)


def test_the_page_shows_a_value_beside_its_crop(cli, pages):
    name = "&b.inp" if sys.platform == "win32" else "<b>&.inp"  # Windows allows no < in a name
    Path(name).write_text(simple())
    assert cli("diff", name, *pages, "-o", "report.html").code == 1
    page = Path("report.html").read_text(encoding="utf-8")
    assert html.escape(name) in page and "<b>" not in page
    (row,) = [row for row in page.split("<tr>") if "149.89" in row]
    assert "149.59" in row and "scan damage?" in row and pages[1].name in row
    crop = Image.open(io.BytesIO(base64.b64decode(re.search(r'base64,([^"]+)', row)[1])))
    assert 3 < crop.width / crop.height < 20 and min(crop.convert("L").getextrema()) < 100
    assert not re.search(r'(?:src|href)="(?!data:)', page)


def test_a_changed_deck_differs_from_a_folder_of_pages(cli, pages):
    Path("deck.inp").write_text(simple("W=.002"))
    report = cli("diff", pages[0].parent, "deck.inp", "--format", "json").json
    assert (report["verdict"], report["counts"]["likely_damage"]) == ("differ", 0)
    assert {d["a"]["file"] for d in report["differences"]} == {str(pages[1])}


@pytest.mark.parametrize("what", ["echo", "table", "last rows"])
def test_smeared_print_is_not_taken_for_an_excerpt(cli, what):
    deck = simple("RCMAX=50.")
    Path("deck.inp").write_text(deck)
    images = list(draw(solve(deck).printout(), skew=0.2, bands=True, holes=True))
    page = images[what != "echo"]
    box = (0, page.height * 6 // 10 if what == "last rows" else 0, *page.size)
    page.paste(page.crop(box).filter(ImageFilter.GaussianBlur(9)), box)
    save(images, "scan.pdf")
    report = cli("diff", "deck.inp", "scan.pdf", "--format", "json").json
    assert not report["agrees"]
    assert [lack["cause"] for lack in report["not_compared"]] == ["unplaced"]
    if what == "last rows":
        assert cli("recover", "scan.pdf", "--strict").code == 1


def test_a_scan_that_lacks_a_page_or_has_a_blank_one_is_an_excerpt(cli):
    Path("deck.inp").write_text(simple())
    options = {"bands": True, "holes": True, "border": True, "noise": 14, "specks": 40}
    _, table = draw(SHORT, **options)
    (blank,) = draw("\n".join([" " * 99 + ".", *[""] * 9, "."]), **options)
    save([blank, table], "scan.pdf")
    report = cli("diff", "deck.inp", "scan.pdf", "--format", "json").json
    assert (report["agrees"], report["not_compared"][0]["cause"]) == (True, "absent")


def test_a_deck_is_recovered_from_pages(cli, pages):
    ran = cli("recover", *pages, "--strict")
    assert ran.code == 1  # for the figure that was changed
    assert solve(ran.out).printout() == SHORT


@pytest.mark.parametrize("command", [["diff", SIMPLE], ["recover"]], ids=["diff", "recover"])
def test_a_scan_names_the_extra_that_it_needs(command, pages):
    line = [*without("rapidocr", "onnxruntime", "pypdfium2"), *map(str, [*command, pages[0]])]
    ran = subprocess.run(line, env=ENVIRONMENT, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr.count("\n")) == (2, 1)
    remedy = ".[ocr]" if find_spec("onnxruntime") else "extra 'ocr'"  # some platforms have no build
    assert remedy in ran.stderr


@pytest.mark.parametrize("sides", [[SIMPLE], [SIMPLE] * 3, [SIMPLE, FORTRAN]], ids=range(3))
def test_sides_that_are_not_two_are_refused(cli, sides):
    ran = cli("diff", *sides)
    assert (ran.code, "two files, or two folders" in ran.err) == (2, True)


@pytest.fixture
def archive(cli):
    """A folder with one pair for each verdict."""
    printouts = {
        "same": TABLE_II,
        "=part": TABLE_II.rpartition(" 100.00")[0],
        "other": solve(TABLE_I, ER=0.8).printout(),
        "misread": TABLE_II.replace("646.97", "648.97"),
        "torn": TABLE_II.replace("646.97", "64#.97"),
        "columns": (OCR / "table_i.poor.default.txt").read_text(encoding="utf-8"),
        "letter": "Dear Sir,\n",
    }
    Path("old").mkdir()
    for name, text in printouts.items():
        shutil.copy(TABLE_I, f"old/{name}.inp")
        Path(f"old/{name}.out").write_text(text, encoding="utf-8")
    shutil.copy(SIMPLE, "old/alone.inp")
    return "old"


def test_the_summary_of_a_folder_tells_damage_from_difference(cli, archive):
    ran = cli("diff", archive, archive, "--format", "csv")
    assert ran.code == 2
    counts = ("verdict", "real", "likely_damage", "unreadable", "not_compared")
    rows = {Path(row["a"]).stem: [row[name] for name in counts] for row in ran.rows}
    assert rows.pop("other")[::2] == ["differ", 0, 0]
    assert rows == {
        "same": ["agree", 0, 0, 0, 0],
        "=part": ["agree", 0, 0, 0, 6],
        "misread": ["damage", 0, 1, 0, 0],
        "torn": ["unreadable", 0, 0, 1, 0],
        "columns": ["no_results", 0, 0, 120, 120],
        "letter": ["failed", "", "", "", ""],
        "alone": ["unpaired", "", "", "", ""],
    }


def test_every_report_of_a_folder_says_what_was_not_compared(cli, archive):
    ran = cli("diff", archive, archive)
    assert re.search(r"agree .*=part.*6 of 192 values were not compared \(left out\)", ran.out)
    assert re.search(r"in doubt .*columns.*120 of 192 .* \(there but unread\)", ran.out)
    assert ran.out.endswith("7 pairs: 2 agree, 2 differ, 2 in doubt, 1 failed; 1 file unpaired.\n")
    assert ran.err.count("misprices fuel") == 1
    pairs = cli("diff", archive, archive, "--format", "json").json["pairs"]
    assert [p["counts"]["not_compared"] for p in pairs if "error" not in p] == [6, 120, 0, 0, 0, 0]
    page = cli("diff", archive, archive, "--format", "html").out
    assert page.count("120 of 192 values were not compared") == 2
    assert "<mark>648.97</mark>" in page


@pytest.mark.parametrize("format", ["table", "json", "csv", "html"])
def test_jobs_change_no_report(cli, archive, format):
    alone, shared = (cli("diff", archive, archive, "--format", format, "--jobs", n) for n in (1, 2))
    assert alone == shared


def test_quiet_keeps_the_report_and_the_errors(cli, archive):
    loud, quiet = cli("diff", archive, archive), cli("diff", archive, archive, "--quiet")
    assert (quiet.code, quiet.out) == (loud.code, loud.out)
    assert quiet.err.count("\n") == quiet.err.count("error") == 1


def test_a_tape_archive_is_paired_by_content(cli):
    Path("tape/1974").mkdir(parents=True)
    for deck, printout in ("DECK003", "DECK003.LIS.gz"), ("1974/RUN4.DAT;1", "1974/RUN4.LIS;1"):
        Path("tape", deck).write_text(simple())
        data = "".join(line.ljust(132) for line in SHORT.replace("\f", "").split("\n")).encode(
            "cp037"
        )
        Path("tape", printout).write_bytes(gzip.compress(data) if "gz" in printout else data)
    ran = cli("diff", "tape", "tape", "--recursive", "--complete")
    assert (ran.code, "2 pairs: 2 agree" in ran.out) == (0, True)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_folder_is_recovered_and_a_bad_printout_spoils_no_other(cli, archive, jobs):
    ran = cli("recover", archive, "--out-dir", "found", "--jobs", jobs)
    assert ran.code == 2
    closing = "7 printouts: 3 reproduced, 2 not reproduced, 1 to fill in, 1 failed."
    assert ran.err.splitlines()[-1] == closing
    assert solve(Path("found/same.inp")).printout() == TABLE_II
    assert len(list(Path("found").iterdir())) == 6
    good = Path("old/same.out"), Path("old/other.out")
    assert cli("recover", *good, "--out-dir", "found", "--strict").code == 0


def test_strict_needs_the_printout_reproduced(cli, archive):
    codes = [cli("recover", "old/misread.out", *strict).code for strict in ([], ["--strict"])]
    assert codes == [0, 1]


def test_recover_writes_over_no_deck_of_the_archive(cli, archive):
    ran = cli("recover", archive, "--out-dir", archive)
    assert (ran.code, f"{Path('old/same.inp')} holds another deck" in ran.err) == (2, True)
    assert Path("old/same.inp").read_text() == TABLE_I.read_text()
    assert "--out-dir" in cli("recover", archive).err
    assert cli("recover", "old/same.out", "--out-dir", "found").code == 0
    Path("found/same.inp").write_text(filled := Path("found/same.inp").read_text() + "! Checked\n")
    assert cli("recover", "old/same.out", "--out-dir", "found").code == 2
    assert Path("found/same.inp").read_text() == filled


def test_version_1_of_the_json_report_keeps_its_keys_and_their_values(cli, monkeypatch):
    def holds(new, old):
        if isinstance(old, dict):
            return all(holds(new[key], value) for key, value in old.items())
        if isinstance(old, list):
            return len(new) == len(old) and all(map(holds, new, old))
        return new == old

    monkeypatch.chdir(ROOT)
    sides = "golden_outputs/published/table_ii.scan.txt", "inputs/table_i.inp"
    stored = json.loads((ROOT / "tests/stored/diff_v1.json").read_text(encoding="utf-8"))
    assert holds(cli("diff", *sides, "--format", "json").json, stored)
