"""Many decks in one call."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import COMMAND, ENVIRONMENT, FORTRAN, INPUTS, SIMPLE, TABLE_I, on_terminal, simple

from cyclecalc.cli.folders import find_printouts
from cyclecalc.cli.pairs import pair_folders

DECK, PRINTOUT = TABLE_I.read_bytes(), (FORTRAN / "table_i.out").read_bytes()
PICTURE = b"\x89PNG\r\n\x1a\n"


@pytest.fixture
def folder(cli):
    Path("decks").mkdir()
    for deck in FORTRAN.glob("[cmst]*.inp"):
        shutil.copy(deck, "decks")
    Path("decks/d_bad.inp").write_text(simple("ER=90."))
    Path("decks/notes.md").write_text("not a deck")
    return Path("decks")


def test_a_bad_deck_spoils_no_other(cli, folder):
    ran = cli(folder, "--out-dir", "out/new")
    assert ran.code == 2
    assert "d_bad.inp:3:" in ran.err
    assert ran.err.splitlines()[-1].startswith("6 decks: 5 ran, 1 failed")
    written = {path.name: path.read_text() for path in Path("out/new").iterdir()}
    assert written == {path.name: path.read_text() for path in FORTRAN.glob("[cmst]*.out")}


def test_an_unwritable_output_spoils_no_other(cli, folder):
    Path("out/messages.csv").mkdir(parents=True)
    assert "2 failed" in cli(folder, "--out-dir", "out", "--format", "csv").err
    assert Path("out/simple_us.csv").read_text().count("simple_us.inp") == 12


def test_one_file_names_each_rows_deck(cli, folder):
    rows = cli(folder, "--format", "csv").rows
    assert [p["deck"] for p in cli(folder, "--format", "json").json["points"]] == [
        r["deck"] for r in rows
    ]
    for deck in set(folder.glob("*.inp")) - {folder / "d_bad.inp"}:
        own = [
            {k: v for k, v in row.items() if k != "deck"}
            for row in rows
            if row["deck"] == str(deck)
        ]
        assert own == cli(deck, "--format", "csv").rows


def test_printouts_follow_each_other_on_new_pages(cli):
    assert cli(TABLE_I, SIMPLE).out == cli(TABLE_I).out + "\f\n" + cli(SIMPLE).out


def test_a_name_is_never_a_formula(cli):
    shutil.copy(SIMPLE, "=1+1,a.inp")
    assert cli("=1+1,a.inp", SIMPLE, "--format", "csv").rows[0]["deck"] == "'=1+1,a.inp"


def test_two_inputs_never_share_an_output(cli, folder):
    ran = cli(folder, TABLE_I, "--out-dir", "out")
    assert ran.code == 2
    assert "would both be written" in ran.err
    assert not Path("out").exists()


def test_no_input_is_overwritten(cli):
    shutil.copy(SIMPLE, "a.out")
    os.link("a.out", "link.csv")
    for args in [
        ("a.out", "--out-dir", "."),
        ("a.out", "-o", "link.csv"),
        ("recover", "a.out", "-o", "a.out"),
    ]:
        assert "is an input" in cli(*args).err
    assert Path("a.out").read_text() == SIMPLE.read_text()


def test_an_empty_folder_is_an_error(cli):
    assert cli(".").code == 2


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress():
    eager = "import cyclecalc.cli.console as c; c._PATIENCE = -1"
    eager += "; from cyclecalc.cli.main import main; main()"
    shown = on_terminal([COMMAND[0], "-c", eager, TABLE_I, SIMPLE, "-o", os.devnull], ENVIRONMENT)
    assert "Solving" in shown
    assert "2 decks: 2 ran" in shown


def lay_out(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content)


def contents(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@pytest.fixture
def mixed(folder):
    """Decks of every kind, a bad one, and three with the same warning."""
    for name in ("hiller_sample", "similarity_turbine", "turbojet"):
        shutil.copy(INPUTS / f"{name}.inp", folder)
    return folder


@pytest.mark.parametrize("format", ["printout", "asa", "csv", "json", "parquet"])
def test_jobs_change_nothing_in_one_file(cli, mixed, format):
    if format == "parquet":
        pytest.importorskip("pyarrow")
    alone, shared = (cli(mixed, "--format", format, "-o", n, "--jobs", n) for n in "12")
    assert alone == shared
    assert "9 decks: 8 ran, 1 failed" in shared.err
    assert Path("1").read_bytes() == Path("2").read_bytes()


@pytest.mark.parametrize(("platform", "format"), [(sys.platform, "table"), ("win32", "printout")])
def test_jobs_change_nothing_in_a_folder(cli, mixed, monkeypatch, platform, format):
    """Standard input is among the decks, and one output cannot be written."""
    monkeypatch.setattr("cyclecalc.study.workers.sys", type("sys", (), {"platform": platform}))
    ran = {}
    for jobs in "12":
        for name in ("messages.out", "messages.txt"):
            Path("out", name).mkdir(parents=True)
        options = ("--out-dir", "out", "--format", format, "--set", "IU=2", "--jobs", jobs)
        ran[jobs] = cli(mixed, "-", *options, stdin=simple()), contents("out")
        shutil.rmtree("out")
    assert ran["1"] == ran["2"]
    assert any(name.startswith("stdin.") for name in ran["2"][1])


def test_a_long_deck_keeps_its_place_among_shared_ones(cli, folder, monkeypatch):
    monkeypatch.setattr("cyclecalc.cli.shares._USUAL_ROWS", 15)
    monkeypatch.setattr("cyclecalc.cli.shares._MOST_ROWS", 30)
    assert cli(folder, "--jobs", 2) == cli(folder)


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_stops_all_jobs_without_a_word(cli):
    slow = simple("RCDEL=.0001, RCMAX=20., ER=.5, TTOL=0.").encode()
    lay_out({f"in/{n}.inp": slow for n in range(50)})
    command = [*COMMAND, "in", "--out-dir", "out", "--jobs", "2"]
    options = {"env": ENVIRONMENT, "stderr": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen(command, **options) as running:
        while running.poll() is None and not Path("out/0.out").exists():
            time.sleep(0.01)
        os.killpg(running.pid, signal.SIGINT)
        assert running.communicate(timeout=60)[1] == b""
    assert running.returncode == 130
    assert not list(Path("out").glob(".*"))


@pytest.mark.parametrize("command", ["run", "check"])
def test_quiet_keeps_results_errors_and_the_exit_code(cli, folder, command):
    Path("decks/a.inp").write_text(simple("TSO=500."))
    usual, quiet = (cli(command, folder, *flag) for flag in ([], ["-q"]))
    assert (quiet.code, quiet.out) == (usual.code, usual.out)
    assert quiet.err == cli(command, folder / "d_bad.inp").err
    assert cli(command, "decks/a.inp", "--quiet", "--strict")[::2] == (1, "")
    assert "warning" in cli(command, "decks/a.inp").err


def test_a_shared_warning_is_said_once_with_a_count(cli):
    lay_out({f"in/{n}.inp": DECK.replace(b"PRFIN=35.", b"PRFIN=3%d." % n) for n in range(5)})
    lay_out({"in/own.inp": simple("TSO=500.").encode()})
    first, count, own, *_, closing = cli("in").err.splitlines()
    assert first == cli(Path("in/0.inp")).err.strip()
    assert count.startswith("note: 5 decks have such a warning")
    assert "TSO is read as TS0" in own
    assert "6 with warnings" in closing
    assert "--all-warnings" in count
    assert cli("in", "--all-warnings").err.count("misprices fuel compression") == 5


def test_warnings_that_differ_only_in_names_and_units_are_shared(cli):
    extras = ["ETAC(2,1)=.8", "ETAC(2,2)=.7, ETAC(3,2)=.7", "ETAC(4,1)=.6"]
    lay_out({f"in/{n}.inp": simple(extra).encode() for n, extra in enumerate(extras)})
    assert cli("check", "in").err.count(" ignored") == 1


@pytest.fixture
def archive(cli):
    decks = ["a.inp", "DECK003", "RUN4.DAT;1", "RUN4.DAT;2", "RUN5.DAT;7", "old/1974/a.dat"]
    decks += ["cards.001", "cards.002", "deck.txt", ".hidden/b.inp", "out/stale.inp"]
    lay_out({f"in/{name}": DECK for name in decks})
    lay_out({"in/FOR006.DAT;1": PRINTOUT, "in/notes": b"See a.inp.", "in/photo": PICTURE})
    return Path("in")


def test_a_folder_run_says_what_it_skipped(cli, archive):
    note, closing = cli("check", archive).err.replace(os.sep, "/").splitlines()
    assert "skipped 10 files (in/" in note
    assert "2 subfolders (in/old, in/out). --recursive" in note
    assert closing.startswith("1 deck: 1 ok")


def test_recursive_tells_decks_by_content_and_mirrors_subfolders(cli, archive):
    ran = cli(archive, "-r", "--out-dir", "in/out")
    names = ["a", "DECK003", "RUN4;1", "RUN4;2", "RUN5", "old/1974/a", "cards.001", "cards.002"]
    expected = {f"{name}.out": PRINTOUT for name in [*names, "deck"]}
    assert contents("in/out") == expected | {"stale.inp": DECK}
    assert ran.code == 0
    assert "skipped 3 files" in ran.err
    Path("in/out/stale.inp").unlink()
    Path("in/FOR006.DAT;1").unlink()
    Path("in/photo").unlink()
    pairs, unpaired, _ = pair_folders("in", "in/out", recursive=True)
    assert (len(pairs), unpaired) == (9, [])


@pytest.mark.skipif(os.name != "posix", reason="needs links and named pipes")
def test_recursive_follows_no_link_and_opens_no_pipe(cli):
    lay_out({"in/sub/a.inp": DECK})
    Path("in/sub/loop").symlink_to("..")
    os.mkfifo("in/pipe")
    ran = cli("check", "in", "-r")
    assert "1 file (in/pipe) and 1 subfolder (in/sub/loop)" in ran.err
    assert "1 deck: 1 ok" in ran.err


def names(source):
    return " ".join(Path(path).name for path in source.paths)


@pytest.mark.parametrize(
    ("decks", "printouts", "expected"),
    [
        ("a.inp b.inp.gz", "a.scan.txt b.out.gz", {"a.inp": "a.scan.txt", "b.inp.gz": "b.out.gz"}),
        ("x.1.inp x.2.inp", "x.2.out", {"x.2.inp": "x.2.out"}),
        ("DECK003 DECK004", "DECK003.OUT", {"DECK003": "DECK003.OUT"}),
        ("R.DAT;1 R.DAT;2", "R.LIS;1 R.LIS;3", {"R.DAT;1": "R.LIS;1"}),
        ("R.DAT;2", "R.LIS;5", {"R.DAT;2": "R.LIS;5"}),
        ("r4.inp", "r4_p10.jpg r4-2.png r4-1.png", {"r4.inp": "r4-1.png r4-2.png r4_p10.jpg"}),
        ("r4.inp", "r4page2.tif r4.1.tif", {"r4.inp": "r4.1.tif r4page2.tif"}),
        ("r4.inp", "r4-1.png", {"r4.inp": "r4-1.png"}),
        ("r-1.inp r-2.inp", "r-1.png r-2.png", {"r-1.inp": "r-1.png", "r-2.inp": "r-2.png"}),
        ("r.inp", "r-1.pdf r-2.pdf r.pdf", {"r.inp": "r.pdf"}),
    ],
)
@pytest.mark.parametrize("other", ["a", "b"])
def test_pairs(cli, other, decks, printouts, expected):
    lay_out({f"a/{name}": DECK for name in decks.split()})
    for name in printouts.split():
        is_scan = name.endswith((".png", ".jpg", ".tif", ".pdf"))
        lay_out({f"{other}/{name}": PICTURE if is_scan else PRINTOUT})
    pairs, _, _ = pair_folders("a", other, recursive=True)
    assert [(names(a), names(b)) for a, b in pairs] == list(expected.items())


def test_subfolders_pair_by_their_path(cli):
    lay_out({"a/x/r.inp": DECK, "a/y/r.inp": DECK, "b/y/r.out": PRINTOUT, "b/plot.png": PICTURE})
    pairs, unpaired, skipped = pair_folders("a", "b", recursive=True)
    assert [tuple(map(Path, map(str, pair))) for pair in pairs] == [
        (Path("a/y/r.inp"), Path("b/y/r.out"))
    ]
    assert [Path(str(source)) for source in unpaired] == [Path("a/x/r.inp")]
    assert list(map(Path, skipped.files)) == [Path("b/plot.png")]


def test_printouts_are_found_with_their_pages_together(cli):
    images = ["r 1.png", "r 2.png", "own-1.png", "own-2.png"]
    lay_out({f"in/{name}": PICTURE for name in images})
    lay_out({"in/own-1.inp": DECK, "in/own-2.inp": DECK, "in/t.lis": PRINTOUT, "in/T6": PRINTOUT})
    scans = {"own-1": "own-1.png", "own-2": "own-2.png", "r": "r 1.png r 2.png"}
    for arguments, recursive, expected in [
        (["in"], False, scans | {"t": "t.lis"}),
        (["in"], True, scans | {"t": "t.lis", "T6": "T6"}),
        ([f"in/{name}" for name in images], False, scans),
    ]:
        sources, _ = find_printouts(arguments, recursive)
        assert {source.stem: names(source) for source in sources} == expected
