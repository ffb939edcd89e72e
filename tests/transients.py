"""Small engines with rotors, and their runs in time through the command line."""

import io
import json
from contextlib import redirect_stderr
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import click
import numpy as np
import pytest
from engines import text_of

from cyclecalc.cli.main import cli
from cyclecalc.numerics.marching import System, march

SLUG_FT2 = 1.3558179483314  # kg m2
JET = text_of("turbojet") + " $SHAFT RPM=8070., INERTIA=10. $\n"
FAN = text_of("acceleration")
GENERATOR = """ $ENGINE IU=1 $
 $INLET POWER=15000., LOSS=.01 $
 $COMPRESSOR PR=16., ETA=.85 $
 $BURNER T=1450., LOSS=.04, FUEL='METHANE' $
 $TURBINE ETA=.88 $
 $EXHAUST LOSS=.02 $
 $LOAD ETA=.96 $
 $SHAFT RPM=11200., INERTIA=150. $
"""


def recuperated(metal):
    """Its load holds its speed, so only the metal takes time."""
    return text_of("recuperated").replace("EFF=.88,", f"EFF=.88, {metal},")


def schedule(name, *corners):
    """Each corner is a time and a value."""
    times, values = (",".join(repr(float(n)) for n in own) for own in zip(*corners, strict=True))
    return f" $SCHEDULE SET='{name}', BY='TIME',\n AT={times},\n VALUES={values} $\n"


def jump(name, value):
    """To that value, at time 0."""
    return schedule(name, (0, value), (1, value))


class Rows(NamedTuple):
    code: int
    messages: str
    summary: dict
    columns: dict  # a station's are named as in 'turbine.power_kw'

    def __getitem__(self, name):
        return self.columns[name]


@cache
def _rows(command, deck, *options):
    with TemporaryDirectory() as folder, redirect_stderr(io.StringIO()) as messages:
        source, result = Path(folder, "deck.inp"), Path(folder, "result.json")
        source.write_text(deck)
        with pytest.raises(SystemExit) as stopped:
            cli.main([command, str(source), "-o", str(result), *map(str, options)], "cyclecalc")
        assert result.exists(), messages.getvalue()
        found = json.loads(result.read_text())
    rows = found["points"]
    for row in rows:
        for station, own in (row.pop("stations", None) or {}).items():
            row |= {f"{station}.{name}": value for name, value in own.items()}
    columns = {
        name: np.array([np.nan if row.get(name) is None else row[name] for row in rows])
        for name in rows[0]
    }
    return Rows(stopped.value.code, messages.getvalue(), found.get("transient"), columns)


def in_time(deck, until, step, *options, status="ok"):
    found = _rows("transient", deck, "--until", until, "--step", step, *options)
    assert found.summary["status"] == status, found.messages
    assert set(found["status"][:-1]) <= {"ok"}
    assert found["status"][-1] == status
    return found


def steady(deck, *options):
    """The ordinary solver's row for each set."""
    return _rows("run", deck, *options)


def integral(rates, times):
    """From the first of evenly spaced times to each, by cubics through four rows at a time."""
    before, after = (np.dot([4, -6, 4, -1], ends[:4]) for ends in (rates, rates[::-1]))
    padded = np.concatenate([[before], rates, [after]])
    parts = np.convolve(padded, [-1, 13, 13, -1], "valid") / 24 * np.diff(times)
    return np.append(0, parts.cumsum())


def marched(results, states, start, times, tolerance=np.inf):
    """The integrator's steps as their ends, and the unknowns there. By default, no others."""
    system = System(lambda x, t: np.array(results(x, t)), states)
    with np.errstate(invalid="ignore"):
        rounds = list(march(system, np.array(start, float), times, tolerance))
    return (
        np.concatenate([steps.edges[1:] for steps in rounds]),
        np.concatenate([steps.values[:, -1] for steps in rounds]).T,
    )


def on_a_fixed_mesh(deck, until, step):
    """With no error control, so that the steps end only at the corners of its schedules."""
    command = cli.get_command(click.Context(cli), "transient")
    (tolerance,) = (own for own in command.params if own.name == "tolerance")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tolerance, "type", click.FLOAT)
        return in_time(deck, until, step, "--tolerance", "inf")
