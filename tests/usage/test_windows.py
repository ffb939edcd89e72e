"""What Windows does otherwise, simulated where the tests run on another system."""

import errno
import io
import os
import stat
import sys
from concurrent.futures import process as pools
from pathlib import Path

import pytest
from made_maps import csv_map, with_map
from support import INPUTS, SIMPLE, process, simple

from cyclecalc.cli import main
from cyclecalc.core import files, host
from cyclecalc.output import terminal
from cyclecalc.study.workers import run_tasks


@pytest.fixture(autouse=True)
def _windows(monkeypatch):
    monkeypatch.setattr(host, "IS_WINDOWS", True)


def test_a_pool_has_no_more_processes_than_windows_allows(monkeypatch):
    """CPython's ProcessPoolExecutor raises ValueError there for more than 61."""
    sizes, pool = [], pools.ProcessPoolExecutor
    monkeypatch.setattr("cyclecalc.study.workers.sys", type("sys", (), {"platform": "win32"}))
    monkeypatch.setattr(
        pools, "ProcessPoolExecutor", lambda size, *rest: sizes.append(size) or pool(1, *rest)
    )
    assert (list(run_tasks(abs, [-1, -2], 64)), sizes) == ([1, 2], [61])


def unnumbered(path, **options):
    found = list(os.stat(path, **options))  # noqa: PTH116
    found[stat.ST_INO] = 0
    return os.stat_result(found)


def test_a_drive_that_numbers_no_file_still_tells_inputs_from_outputs(cli, monkeypatch):
    Path("a.inp").write_text(simple())
    Path("a.csv").write_text("old")
    monkeypatch.setattr(Path, "stat", unnumbered)
    assert cli("a.inp", "-o", "a.csv").code == 0
    assert Path("a.csv").read_text().startswith("set,")
    assert "is an input" in cli("a.inp", "-o", Path("a.inp").absolute()).err


def test_a_drive_that_numbers_no_file_still_tells_two_folders_apart(cli, monkeypatch):
    for folder, change in ("old", ""), ("new", "ETAC=.8"):
        Path(folder).mkdir()
        Path(folder, "a.out").write_text(cli("-", stdin=simple(change)).out)
    expected = cli("diff", "old", "new")
    monkeypatch.setattr(Path, "stat", unnumbered)
    ran = cli("diff", "old", "new")
    assert (ran.code, ran.out) == (1, expected.out)


def test_a_maps_path_may_have_backslashes_on_any_system(cli):
    Path("maps").mkdir()
    Path("maps/own.csv").write_text(csv_map())
    Path("unix.inp").write_text(with_map("maps/own.csv"))
    Path("windows.inp").write_text(with_map("maps\\own.csv"))
    ran = cli("windows.inp", "--format", "csv")
    assert (ran.code, ran.rows) == (0, cli("unix.inp", "--format", "csv").rows)


class Console(io.BytesIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("is_legacy", [False, True])
def test_only_a_console_that_knows_colour_codes_gets_them(monkeypatch, is_legacy):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(terminal, "detect_legacy_windows", lambda: is_legacy)
    with terminal.console_on(stream := Console()) as console:
        console.print(terminal.title("Power"))
    assert stream.getvalue() == (b"Power\n" if is_legacy else b"\x1b[1mPower\x1b[0m\n")


def test_a_closed_pipe_is_told_from_a_file_that_refuses(tmp_path, monkeypatch):
    ours, theirs = os.pipe()
    os.close(ours)
    with os.fdopen(theirs, "w") as pipe, (tmp_path / "log").open("w") as log:
        for stream, expected in ((pipe, BrokenPipeError), (log, files.CyclecalcError)):
            with monkeypatch.context() as patch:
                patch.setattr(sys, "stdout", stream)
                with pytest.raises(expected), files.open_output(None):
                    raise OSError(errno.EINVAL, "Invalid argument")


def test_a_file_that_is_open_elsewhere_is_refused_before_the_work(cli, monkeypatch):
    def locked(path, *args, real=Path.open, **options):
        if path.name == "a.csv":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, *args, **options)

    Path("a.csv").touch()
    monkeypatch.setattr(Path, "open", locked)
    monkeypatch.setattr("cyclecalc.study.streaming.write_sweep", pytest.fail)
    ran = cli("sweep", SIMPLE, "--vary", "ER=0", "-o", "a.csv")
    assert (ran.code, "If another program has it open, close it" in ran.err) == (2, True)


def test_a_new_file_that_a_scanner_holds_for_a_moment_takes_its_name(cli, monkeypatch):
    refusals = [PermissionError(errno.EACCES, "Access is denied")]

    def held(path, target, real=Path.replace):
        if refusals:
            raise refusals.pop()
        return real(path, target)

    monkeypatch.setattr(Path, "replace", held)
    assert cli(SIMPLE, "-o", "a.csv").code == 0
    assert ([path.name for path in Path().iterdir()], refusals) == (["a.csv"], [])


@pytest.mark.parametrize(
    ("word", "meant"),
    [
        ("*.inp", ["run1.inp", "run[1].inp"]),
        ("run?.inp", ["run1.inp"]),
        ("run[1].inp", ["run[1].inp"]),
        ("run[1].*", ["run[1].inp"]),
        ("*.dat", ["*.dat"]),
        ("$PATH", ["$PATH"]),
    ],
)
def test_wildcards_are_expanded_as_windows_means_them(tmp_path, monkeypatch, word, meant):
    monkeypatch.chdir(tmp_path)
    for name in ("run1.inp", "run[1].inp"):
        Path(name).touch()
    assert main._expanded(word) == meant


def test_a_deck_that_powershell_has_redirected_is_read(cli):
    """The > of Windows PowerShell writes UTF-16 with CRLF."""
    text = cli("example", "simple_cycle").out
    Path("a.inp").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert cli("a.inp").out == cli(SIMPLE).out


def test_no_file_is_read_in_the_systems_own_encoding(tmp_path):
    """On Windows that is seldom UTF-8. Python's warning shows each such reading."""
    strict = {"PYTHONWARNDEFAULTENCODING": "1", "PYTHONPATH": str(INPUTS.parent)}
    for words in (["example"], ["example", "table_i"], [INPUTS / "turbojet.inp"]):
        ran = process(*words, env=os.environ | strict, cwd=tmp_path)
        assert (ran.returncode, ran.stderr) == (0, "")
