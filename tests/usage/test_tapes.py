"""Decks and printouts as tapes hold them: fixed records, EBCDIC, padding and gzip."""

import gzip
import io
import os
import random
import textwrap
from pathlib import Path

import pytest
from support import FORTRAN, TABLE_I, TABLE_III, simple

from cyclecalc.core.files import is_scan, read_bytes, read_text, split_lines

CARDS = [
    "SHOP ENGINE, 12/3/74",
    "! A comment ends with its card [as in Fortran 90]",
    *(FORTRAN / "simple_us.inp").read_text().splitlines(),
]
TEXT = "\n".join(CARDS) + "\n"
PRINTOUT = (FORTRAN / "simple_us.out").read_text()
ASA = (FORTRAN / "table_iii.asa").read_text().splitlines()


def records(lines, length, fill=" "):
    assert max(map(len, lines)) <= length
    return "".join(line.ljust(length, fill) for line in lines)


def blocks(text, used, size):
    return records([text[n : n + used] for n in range(0, len(text), used)], size, "\0")


def lines_of(data, limit=1 << 20):
    Path("tape").write_bytes(data)
    return [line.rstrip() for line in split_lines(read_text("tape", limit))]


FORMS = {
    "cards": records(CARDS, 80),
    "132": records(CARDS, 132),
    "133": records(CARDS, 133),
    "final line end": records(CARDS, 80) + "\r\n\x1a",
    "short last record": records(CARDS, 133).rstrip(),
    "blanks fill the block": records(CARDS, 80).ljust(2048),
    "NULs fill the block": records(CARDS, 132).ljust(2048, "\0"),
    "NULs fill each record": records(CARDS, 80, "\0"),
    "NULs fill each block of records": blocks(records(CARDS, 80), 240, 256),
    "lines": TEXT,
    "NULs after lines": TEXT.ljust(512, "\0"),
    "NULs end each line": "".join(card.ljust(80, "\0") + "\n" for card in CARDS),
    "NULs fill each block of lines": blocks(TEXT, 100, 128),
    "Ctrl-Z fills the block": TEXT.ljust(512, "\x1a"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_cards(cli, form):
    for encoding in ("ascii", "cp037", "cp500", "cp1140"):
        data = FORMS[form].encode(encoding)
        assert lines_of(data) == CARDS, encoding
        assert lines_of(gzip.compress(data) + bytes(700)) == CARDS, encoding


@pytest.mark.parametrize(
    "data",
    [
        TEXT.replace("\n", "\x85").encode("cp037"),
        records(CARDS, 80).encode("cp037") + b"\n",
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("utf-16") + bytes(33),
        gzip.compress(TEXT[:50].encode()) + gzip.compress(TEXT[50:].encode()),
    ],
    ids=["NL", "ASCII line end", "UTF-16LE", "UTF-16BE", "padded UTF-16", "two members"],
)
def test_other_encodings(cli, data):
    assert lines_of(data) == CARDS


def test_wide_characters_may_count_as_one_column_or_as_their_bytes(cli):
    cards = ["! 15 \xb0C \u2192 59 \xb0F", *CARDS]
    assert lines_of(records(cards, 80).encode()) == cards
    assert lines_of(b"".join(card.encode().ljust(80) for card in cards)) == cards


def test_a_tape_runs_from_standard_input(cli, monkeypatch):
    cards = [card.ljust(72) + f"{10 * n:08}" for n, card in enumerate(CARDS)]
    tape = gzip.compress("".join(cards).encode("cp037"))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(tape)))
    assert not is_scan("-")
    text = read_text("-", 1 << 20)
    assert text.splitlines() == cards
    assert cli("-", stdin=text) == (0, PRINTOUT, "")


@pytest.mark.parametrize(("length", "number"), [(80, 133), (80, 132), (132, 80), (133, 80)])
def test_the_length_is_told_by_the_content_not_by_the_size(cli, length, number):
    cards = (CARDS * number)[:number]
    assert lines_of(records(cards, length).encode()) == cards


def test_cards_that_are_filled_to_their_last_column(cli):
    cards = textwrap.wrap(TABLE_I.read_text().partition("$")[2].replace(", ", ","), 80)
    cards = [*CARDS[:2], "TTI=1389.,".rjust(76) + "ER=1", "R32=.98,", *cards]
    assert lines_of(records(cards, 80).encode()) == cards


@pytest.mark.parametrize("gap", [0, 1, 2, 3, 9, 20])
def test_a_deck_on_one_line_is_not_cut(cli, gap):
    body = " ".join(TABLE_I.read_text().partition("$")[2].split()).replace(", ", "," + " " * gap)
    for indent in range(80):
        line = " " * indent + "$" + body
        lines = lines_of(line.ljust(len(line) + -len(line) % 80).encode())
        assert " ".join(lines).replace(",", " ").split() == line.replace(",", " ").split()


@pytest.mark.parametrize("length", [132, 133])
def test_a_printout_in_records_is_compared_in_full(cli, length):
    lines = ASA if length == 133 else [line[1:] for line in ASA]
    Path("tape").write_bytes(records(lines, length).encode("cp037"))
    ran = cli("diff", TABLE_III, "tape", "--format", "json")
    assert (ran.code, ran.json["counts"]["matched"]) == (0, 161)
    assert cli("diff", TABLE_III, "tape", "--set", "TTI=1200").code == 1


def test_a_table_of_cases_keeps_its_lines(cli):
    Path("cases.csv").write_bytes(gzip.compress(f"{'TTI,':80}RC\n{'2000,':80}7\n".encode()))
    (row,) = cli("sweep", "-", "--cases", "cases.csv", stdin=simple()).rows
    assert (row["tti"], row["rc"]) == (2000, 7)


PACKED = gzip.compress(TEXT.encode())
REFUSED = {
    "noise": (random.Random(1).randbytes(4000), "is not a text file"),
    "noise with no NUL": (random.Random(2).randbytes(4000).replace(b"\0", b""), "is not a text"),
    "only NULs": (bytes(800), "is not a text file"),
    "a hole": (TEXT.replace("2460", "24" + "\0" * 512).encode(), "is not a text file"),
    "a hole in a card": (records(CARDS, 80).replace("460", "\0\0\0").encode(), "is not a text"),
    "a hole over cards": (
        FORMS["cards"][:216].encode() + bytes(104) + FORMS["cards"][320:].encode(),
        "is not a text",
    ),
    "UTF-32": (TEXT.encode("utf-32"), "is not a text file"),
    "cut gzip": (PACKED[:-20], "damaged or cut short"),
    "damaged gzip": (PACKED[:40] + b"x" + PACKED[41:], "damaged or cut short"),
    "PDF": (b"%PDF-1.4\n", "`cyclecalc transcribe`"),
    "TIFF": (b"MM\0*\0\0", "`cyclecalc transcribe`"),
    "gzipped scan": (gzip.compress(b"\x89PNG\r\n"), "is a gzipped scan"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_what_is_not_text_gets_one_line(cli, kind):
    data, words = REFUSED[kind]
    Path("a.inp").write_bytes(data)
    ran = cli("a.inp")
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert words in ran.err


def test_the_unpacked_size_is_limited(cli):
    Path("a.gz").write_bytes(gzip.compress(b" " * (1 << 20)) * 4000)
    assert "unpacks to more than the limit of 32 MB" in cli("a.gz").err


def test_a_gzipped_deck_goes_by_its_inner_name(cli):
    Path("in").mkdir()
    Path("in/a.inp.gz").write_bytes(PACKED)
    Path("in/DECK7").write_bytes(gzip.compress(FORMS["cards"].encode("cp037")))
    assert cli("in", "--out-dir", "out").code == 0
    assert [path.name for path in Path("out").iterdir()] == ["a.out"]
    assert cli("in", "-r", "--out-dir", "out").code == 0
    assert Path("out/a.out").read_text() == Path("out/DECK7.out").read_text() == PRINTOUT


@pytest.mark.skipif(
    os.name != "posix" or not Path("/dev/fd").is_dir(), reason="needs a pipe with a name"
)
def test_a_pipe_loses_no_bytes_to_a_look():
    ours, theirs = os.pipe()
    os.write(theirs, b"%PDF-1.7 and the rest")
    os.close(theirs)
    assert is_scan(f"/dev/fd/{ours}")
    assert read_bytes(f"/dev/fd/{ours}", 100) == b"%PDF-1.7 and the rest"
    os.close(ours)


@pytest.mark.parametrize("path", ["missing.pdf", ".", "a\0b"])
def test_what_cannot_be_read_is_no_scan(path):
    assert not is_scan(path)
