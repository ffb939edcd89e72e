"""Gas-turbine cycles from the NAMELIST decks of NASA TN D-7589.

The names in `__all__` are the public API. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cyclecalc.api import (
        Answer,
        Comparison,
        Converted,
        Deck,
        Fit,
        Recovered,
        Result,
        Table,
        Transient,
        calibrate,
        convert,
        diff,
        exergy,
        optimize,
        parse_deck,
        plot,
        read_deck,
        recover,
        sensitivity,
        solve,
        sweep,
        transient,
        uncertainty,
    )
    from cyclecalc.core.errors import CyclecalcError, DeckError

__version__ = "0.2.0"
__all__ = [
    "Answer",
    "Comparison",
    "Converted",
    "CyclecalcError",
    "Deck",
    "DeckError",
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


def __getattr__(name: str) -> Any:
    # Deferred, so that `cyclecalc --help` need not load NumPy.
    if name not in __all__:
        raise AttributeError(f"module 'cyclecalc' has no attribute {name!r}")
    home = "core.errors" if name.endswith("Error") else "api"
    return getattr(import_module(f"cyclecalc.{home}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
