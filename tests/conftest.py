import gc
import io
import json
import os
import signal
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pytest

# As the command does for itself. Threads only slow small matrices, and NumPy reads this once.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)  # a worker holds many libraries, which each full collection walks

import lacking
from support import read_csv

from cyclecalc.cli.main import cli as command_line
from cyclecalc.scan import reading


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def rows(self):
        return read_csv(self.out)

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capfd, monkeypatch, tmp_path):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*args, stdin=""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with pytest.raises(SystemExit) as stopped:
            command_line.main([str(arg) for arg in args], "cyclecalc")
        return Ran(stopped.value.code, *capfd.readouterr())

    yield run
    gc.unfreeze()  # a command freezes the heap, and Hypothesis then takes live objects for garbage


@pytest.fixture
def diff(cli):
    """Compares a printout's text with a deck's, or with a file."""

    def run(printout, other, *options):
        Path("a.out").write_bytes(printout.encode())
        if not isinstance(other, Path):
            Path("b").write_text(other)
            other = "b"
        ran = cli("diff", "a.out", other, "--format", "json", *options)
        assert ran.code == (0 if ran.json["agrees"] else 1)
        return ran.json

    return run


@pytest.fixture(scope="session", autouse=True)
def _commands_read_each_scan_once():
    """A page takes seconds to read, so a copy of a scan gets the transcript of the original.

    It is read on one thread, since the other cores have tests of their own.
    """
    read_scan, transcripts = reading.read_scan, {}

    def remembering(paths, progress=None, threads=None):
        if not all(Path(path).is_file() for path in paths):
            return read_scan(paths, progress, 1)
        contents = tuple(Path(path).read_bytes() for path in paths)
        if contents not in transcripts:
            transcript = read_scan(paths, progress, 1)
            if transcript.warnings:  # they name the file
                return transcript
            transcripts[contents] = list(paths), transcript
        originals, transcript = transcripts[contents]
        sources = {a: reading.Source(b, None) for a, b in zip(originals, paths, strict=True)}
        pages = tuple(page._replace(source=sources[page.source.name]) for page in transcript.pages)
        return replace(transcript, lines=list(transcript.lines), pages=pages)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reading, "read_scan", remembering)
        yield


def pytest_configure(config):
    config.pluginmanager.register(lacking)
    # A shell's background job ignores Ctrl-C, and would pass that on to the commands under test.
    signal.signal(signal.SIGINT, signal.default_int_handler)
