"""The Python API. Import these names from `cyclecalc` itself."""

from cyclecalc.api.answers import Answer, Fit
from cyclecalc.api.comparison import Comparison, diff
from cyclecalc.api.deck import Deck, parse_deck, read_deck
from cyclecalc.api.made_decks import Converted, Recovered, convert, recover
from cyclecalc.api.pictures import plot
from cyclecalc.api.result import Result, solve
from cyclecalc.api.studies import calibrate, exergy, optimize, sensitivity, sweep, uncertainty
from cyclecalc.api.table import Table
from cyclecalc.api.transients import Transient, transient

__all__ = [
    "Answer",
    "Comparison",
    "Converted",
    "Deck",
    "Fit",
    "Recovered",
    "Result",
    "Table",
    "Transient",
    "calibrate",
    "convert",
    "diff",
    "exergy",
    "optimize",
    "parse_deck",
    "plot",
    "read_deck",
    "recover",
    "sensitivity",
    "solve",
    "sweep",
    "transient",
    "uncertainty",
]
