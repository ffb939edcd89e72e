"""Small methane-fired networks on which to try one law at a time, and their results in SI."""

from functools import cache
from types import SimpleNamespace

from engines import points, run

# The solver leaves residuals of 2e-10, so a law that needs no gas data holds this well.
EXACT = 1e-8

JET = """ $ENGINE IU=1 $
 $INLET FLOW=20. $
 $COMPRESSOR PR=10., ETA=.85 $
 $BURNER T=1400., LOSS=.04, FUEL='METHANE' $
 $TURBINE ETA=.88 $
 $NOZZLE $
"""
STATIONARY = JET.replace("$NOZZLE $", "$EXHAUST $\n $LOAD $")
FREE_TURBINE = JET.replace(
    "$NOZZLE $", "$TURBINE NAME='free', ETA=.9, SHAFT='out' $\n $EXHAUST $\n $LOAD SHAFT='out' $"
)
MIXED = """ $ENGINE IU=1 $
 $INLET FLOW=50. $
 $COMPRESSOR NAME='fan', PR=3., ETA=.86 $
 $SPLITTER BPR=1.2, LOSS=.02 $
 $COMPRESSOR PR=6., ETA=.86, SHAFT='high' $
 $BURNER T=1600., FUEL='METHANE' $
 $TURBINE NAME='hpt', ETA=.9, SHAFT='high' $
 $TURBINE ETA=.9 $
 $MIXER FROM='splitter_bypass', WITH='turbine', MACH=.4 $
 $NOZZLE $
"""

_SHORT_NAMES = {"temperature": "T", "pressure": "p", "absolute_enthalpy": "h"}
_UNITS = {
    "_kj_per_kg": 1e3, "_kpa": 1e3, "_kw": 1e3, "_g_per_kn_s": 1e-6, "_kg_per_kwh": 1 / 3.6e6,
    "_n_s_per_kg": 1, "_kg_per_s": 1, "_m_per_s": 1, "_m2": 1, "_k": 1, "_n": 1, "_percent": 1,
}  # fmt: skip


def _in_si(columns, row):
    values = {}
    for name in columns:
        ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
        stem, value = name.removesuffix(ending), columns[name][row]
        values[_SHORT_NAMES.get(stem, stem)] = value * _UNITS[ending] if ending else value
    return values


@cache
def solved(deck, *settings):
    """Every set of a deck, and then a `$POINT` for each setting. All of them must solve.

    A set has its columns and its stations as attributes, without the endings of their units.
    """
    result = run(deck + points(*settings), units="si")
    assert set(result["status"]) == {"ok"}, result["reason"]
    return [
        SimpleNamespace(
            **_in_si(result, row),
            **{name: SimpleNamespace(**_in_si(at, row)) for name, at in result.stations.items()},
        )
        for row in range(len(result["status"]))
    ]


def design(deck):
    return solved(deck)[0]


def given(deck, **groups):
    """Adds to the first group of each name: `given(JET, NOZZLE="CV=.9")`."""
    for group, text in groups.items():
        head, tail = deck.split(f"${group} ", 1)
        own, rest = tail.split("$", 1)
        deck = f"{head}${group} {own}\n {text} ${rest}"
    return deck


def ahead_of(group, deck, *added):
    """Puts further groups before the first of a name."""
    assert f"${group} " in deck
    return deck.replace(f"${group} ", "".join(f"${own} $\n " for own in added) + f"${group} ", 1)


def corrected_flow(station):
    return station.flow * station.T**0.5 / station.p
