"""The progress line on a pseudo-terminal, and Ctrl-C."""

import os
import select
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from support import ENVIRONMENT, INPUTS, SIMPLE

from cyclecalc.cli.steps import Progress

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")

EAGER = "import cyclecalc.cli.console as c, cyclecalc.cli.main as m; c._PATIENCE = 0; {}; m.main()"
# A solve that never ends, and reports nothing.
STUCK = "import time, cyclecalc.study.space as s; s.Space.solve = lambda *a, **k: time.sleep(300)"
WARNED = [INPUTS / "table_i.inp", SIMPLE, "missing.inp", "--format=csv"]


def watch(*args, setup="0", stop_at=None, stdout=None):
    """The exit code and all that was written. Ctrl-C follows the text `stop_at`."""
    ours, theirs = os.openpty()
    command = [sys.executable, "-c", EAGER.format(setup), *map(str, args)]
    options = {"env": ENVIRONMENT, "stdout": stdout or theirs, "stderr": theirs}
    shown = b""
    with subprocess.Popen(command, **options, start_new_session=True) as child:
        os.close(theirs)
        # The terminal closes only once the last worker has gone too.
        with suppress(OSError):
            while select.select([ours], [], [], 120)[0] and (chunk := os.read(ours, 65536)):
                shown += chunk
                if stop_at and stop_at.encode() in shown:
                    os.killpg(child.pid, signal.SIGINT)
                    stop_at = None
            with suppress(subprocess.TimeoutExpired):
                child.wait(10)
            child.kill()
    os.close(ours)
    return child.returncode, shown.decode()


def screen_of(shown):
    """The lines that are left, once each carriage return has had its effect."""
    lines = []
    for written in shown.split("\n"):
        line = ""
        for stroke in written.split("\r"):
            line = stroke + line[len(stroke) :]
        lines.append(line.rstrip())
    return lines


def test_the_line_leaves_results_and_warnings_whole(cli):
    plain, (code, shown) = cli(*WARNED), watch(*WARNED)
    assert "Solving" in shown
    assert "\x1b" not in shown
    assert code == plain.code
    assert sorted(screen_of(shown)) == sorted((plain.out + plain.err).split("\n"))


def test_a_pipe_gets_all_the_results_and_quiet_draws_nothing(cli):
    reading, writing = os.pipe()
    assert "Solving" in watch(SIMPLE, stdout=writing)[1]
    os.close(writing)
    with os.fdopen(reading) as pipe:
        assert pipe.read() == cli(SIMPLE).out
    assert watch(SIMPLE, "-q", "-o", "a.out") == (0, "")


@pytest.mark.skipif(sys.platform != "linux", reason="only forked workers see the patch")
@pytest.mark.parametrize("jobs", [1, 2])
def test_one_slow_step_shows_and_ends_cleanly(cli, jobs):
    study = ["uncertainty", SIMPLE, "--set=RC=9", "--vary=ETAC=normal(.9,.01)", "--samples=40000"]
    code, shown = watch(*study, "--jobs", jobs, "-o", "a.csv", setup=STUCK, stop_at="/ Sampling")
    assert (code, screen_of(shown), list(Path().iterdir())) == (130, [""], [])


def test_the_time_left_ignores_work_that_was_resumed():
    step = Progress("Sweeping", 1000)
    step.skip(400)
    step.advance(100)
    line = step.describe(step.began + 20.01, 60, "ascii")
    assert line == "| Sweeping ########........  50%  500/1,000  0:20, 1:40 left"
