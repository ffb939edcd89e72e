"""Unfriendly surroundings, and network files as people save them."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from made_maps import csv_map, npss_map, with_map
from support import ENVIRONMENT, INPUTS, SIMPLE, process

import cyclecalc
from cyclecalc.engine.maps.files import parse_map

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")
NNEP = (INPUTS / "nnep_turbine_bypass_engine.inp").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a process to its limit")
def test_a_command_under_a_cap_on_memory_says_one_line():
    import resource

    ran = process(
        *("uncertainty", SIMPLE, "--set", "RC=10", "--samples", 5_000_000),
        *(f"--vary={name}=uniform(.8,.9)" for name in ("ETAC", "ETAT", "ETAB", "R10", "R65", "ER")),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (250 << 20,) * 2),
    )
    assert (ran.returncode, ran.stdout, len(ran.stderr.splitlines())) == (2, "", 1)
    assert ran.stderr.startswith("error: out of memory.")


@pytest.mark.skipif(sys.platform != "linux", reason="only forked workers see the patch")
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_worker_that_runs_out_of_memory_leaves_no_file(tmp_path, jobs):
    greedy = (
        "import numpy; from cyclecalc.study.sweep import Sweep; "
        "Sweep.blocks = lambda *_: numpy.empty(1 << 55); "
        "from cyclecalc.cli.main import main; main()"
    )
    words = f"--vary TTI=1300:1400:1 --jobs {jobs} -o grid.json".split()
    command = [sys.executable, "-c", greedy, "sweep", SIMPLE, *words]
    ran = subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True)
    assert (ran.returncode, len(ran.stderr.splitlines()), [*tmp_path.iterdir()]) == (2, 1, [])
    assert "out of memory" in ran.stderr


@posix
@pytest.mark.parametrize(
    "words",
    [
        "run -o old.csv",
        "run -o old.parquet",
        "sweep --vary ER=0,.8 -o old.json",
        "plot -o old.png",
    ],
)
def test_a_disk_that_fills_keeps_the_old_file(tmp_path, words):
    import resource

    command, *options = words.split()
    old = tmp_path / options[-1]
    old.write_text("old")
    ran = process(
        *(command, SIMPLE, *options),
        cwd=tmp_path,
        env=ENVIRONMENT | {"PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
    )
    assert ran.returncode == 2
    assert ran.stderr.splitlines()[-1].startswith(f"error: cannot write {old.name}")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    "words", ["run -o a.csv", "report -o a.html", "sweep --vary ER=0 --out-dir parts"]
)
def test_an_unwritable_folder_is_one_line(cli, monkeypatch, words):
    def guarded(real):  # permissions would not stop a test that runs as root
        def call(path, *args, **options):
            if path.resolve().is_relative_to(Path.cwd()):
                raise PermissionError(errno.EACCES, "Permission denied", str(path))
            return real(path, *args, **options)

        return call

    for name in ("open", "mkdir"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))
    command, *options = words.split()
    ran = cli(command, SIMPLE, *options)
    assert (ran.code, ran.err.count("\n"), "Permission denied" in ran.err) == (2, 1, True)


@posix
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_standard_output_by_its_name_appends_to_a_log(tmp_path, cli, name):
    log = tmp_path / "log"
    log.write_text("before\n")
    with log.open("ab") as file:
        process(SIMPLE, "-o", name, capture_output=False, stdout=file, check=True)
    assert log.read_text() == "before\n" + cli(SIMPLE).out


@posix
def test_a_closed_standard_output_is_one_line():
    ran = process(SIMPLE, preexec_fn=lambda: os.close(1))
    assert ran.returncode == 2
    assert ran.stderr == "error: cannot write standard output: it is closed.\n"


@posix
@pytest.mark.parametrize(("size", "words"), [(100, "not a text file"), (1 << 30, "the limit of")])
@pytest.mark.parametrize(
    "args",
    [
        ["odd"],
        ["recover", "odd"],
        ["diff", "odd", SIMPLE],
        ["sweep", SIMPLE, "--cases", "odd"],
        ["-"],
    ],
    ids=["deck", "recover", "diff", "cases", "map"],
)
def test_a_binary_or_huge_file_is_refused(cli, args, size, words):
    with Path("odd").open("wb") as file:
        file.truncate(size)
    ran = cli(*args, stdin=with_map("odd"))
    assert (ran.code, words in ran.err + ran.out) == (2, True)


def test_an_impossible_file_name_is_refused():
    with pytest.raises(cyclecalc.DeckError, match="no file can have this name"):
        cyclecalc.read_deck("a\0b")


@posix
@pytest.mark.parametrize(
    "words",
    ["run --format table", "run --format csv", "run --format json", "exergy", "report -o -"],
)
def test_a_c_locale_changes_no_result(tmp_path, cli, words):
    command, *options = words.split()
    Path("deck.inp").write_text("! 15 °C\n" + SIMPLE.read_text(), "utf-8")
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    ran = process(command, "deck.inp", *options, env=ENVIRONMENT | plain, encoding="utf-8")
    usual = cli(command, "deck.inp", *options)
    assert (ran.returncode, ran.stderr, ran.stdout) == (0, usual.err, usual.out)


def compressor(folder, text):
    return parse_map(text, str(folder / "own.map"), "compressor").map


HEADER, ROWS = csv_map().split("\n", 1)


@pytest.mark.parametrize(
    "text",
    [
        "Speed (rpm),R-line,Flow [kg/s],Pressure Ratio,Efficiency,Design\n" + ROWS,
        "By speed and rline: flow, pressure_ratio and efficiency\n" + csv_map(),
        csv_map().replace(",", ",\t"),
        csv_map().replace(",0\n", ",0.00\n").replace(",", ";").replace(".", ","),
    ],
    ids=["headings", "title", "tabs", "decimal commas"],
)
def test_a_map_reads_as_people_write_it(tmp_path, text):
    found, expected = compressor(tmp_path, text), compressor(tmp_path, csv_map())
    assert found.design == expected.design
    assert all(map(np.array_equal, found.table.knots, expected.table.knots))
    assert np.array_equal(found.table.coefficients, expected.table.coefficients)


FAULTY_MAPS = {
    "may be 8070 or 8.070": csv_map().replace("\n0.7,", '\n"8,070",'),
    "two columns called flow": f"{HEADER},flow\n{ROWS}",
    "this row has no rline": csv_map().replace("0.7,1.0", "0.7,"),
    "speed is 100, but the tables run": npss_map().replace("NcMapDes = 1.0", "NcMapDes = 100"),
    "1e999 is too large": npss_map().replace("NcMapDes = 1.0", "NcMapDes = 1e999"),
    "rline 1 twice in TB_Wc": npss_map().replace("{ 1.0, 2.0, 3.0 }", "{ 1.0, 1.0, 3.0 }"),
    "braces are open": npss_map() + "{" * 100_000,
}


@pytest.mark.parametrize("words", FAULTY_MAPS)
def test_a_doubtful_map_is_refused(tmp_path, words):
    with pytest.raises(cyclecalc.DeckError, match=words):
        compressor(tmp_path, FAULTY_MAPS[words])


def test_a_map_is_never_standard_input(cli):
    Path("deck.inp").write_text(with_map("-"))
    assert "cannot be read" in cli("deck.inp", stdin=csv_map()).err


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("SANFORD NEW", "4HOURS AT T=1500."),
        (" &END\n &D DRAW", " ! XNUM=4HOLD1, was 4HJUNK\n &END\n &D DRAW"),
        ("REACTANTS\n", "REACTANTS ! two\n! air\n"),
        ("298.15 F\nEND", "298.15 F ! kerosene\nEND ! of the cards"),
    ],
)
def test_prose_in_an_nnep_deck_changes_nothing(old, new):
    changed, original = (cyclecalc.parse_deck(text) for text in (NNEP.replace(old, new), NNEP))
    assert changed._written.text != original._written.text
    assert changed.values() == original.values()
    found, expected = changed._written.layout, original._written.layout
    assert found.labels == expected.labels
    assert [card.heating_value for card in found.cards] == [c.heating_value for c in expected.cards]


def test_a_short_label_may_end_its_line():
    assert cyclecalc.parse_deck(NNEP.replace("4HBPAS,", "4HBP"))._written.layout.labels[-1] == "BP"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\nC 0.5245", "\n\nC 0.5245", "6:1: error: line 5 ends the reactants"),
        (" &D MODE=1,", " D MODE=1,", "7:2: error: .* is data outside any set"),
        (" &D DRAW=F", "REACTANTS\n &D DRAW=F", "one list of REACTANTS"),
        ("4HNOZZ", "4HNOZL", "21:14: error: 4HNOZL is not known"),
    ],
)
def test_no_line_of_an_nnep_deck_is_dropped_unseen(old, new, words):
    with pytest.raises(cyclecalc.DeckError, match=words):
        cyclecalc.parse_deck(NNEP.replace(old, new))
