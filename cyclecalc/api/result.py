"""Solved points, as the Python API shows them."""

import io
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from cyclecalc.api.arguments import Units, check_units, model_name
from cyclecalc.api.contents import Contents
from cyclecalc.api.deck import AnyDeck, as_deck
from cyclecalc.api.table import Table
from cyclecalc.core.errors import Diagnostic
from cyclecalc.models.blocks import as_printed, solve_decks
from cyclecalc.models.catalog import check_deck
from cyclecalc.models.model import Block
from cyclecalc.output.results import Output, write_printout


class Result(Table):
    """A table with a row for each point. Outputs are NaN wherever `status` is not "ok"."""

    def __init__(
        self,
        blocks: Sequence[Block],
        warnings: Iterable[Diagnostic],
        how: Output,
        sources: Iterable[str],
        printout: Callable[[str], bytes] | None = None,
    ) -> None:
        cases = [block.case for block in blocks if block.start == 0]
        varied = tuple(dict.fromkeys(name for block in blocks for name in block.varied))
        how = how._replace(varied=how.varied + varied, texts=(*blocks[0].texts,))
        layout, data = how.data(cases)
        contents = Contents([*map(layout.rows, blocks)], data.about, printout=printout)
        super().__init__(contents, cases[0].model.name, warnings, sources)

    @cached_property
    def stations(self) -> dict[str, dict[str, NDArray[np.float64]]]:
        """By station, then by column. NaN at the points of a set that lacks the station."""
        size, start = len(self["status"]), 0
        stations: dict[str, dict[str, NDArray[np.float64]]] = {}
        for rows in self._contents.parts:
            for name, state in rows.stations.items():
                whole = stations.setdefault(name, {})
                for column, values in state.items():
                    if column not in whole:
                        whole[column] = np.full(size, np.nan)
                    whole[column][start : start + rows.size] = values
            start += rows.size
        return stations

    def printout(self, *, asa: bool = False) -> str:
        """The original program's printout, with its carriage-control column if `asa`."""
        return self._contents.printed("asa" if asa else "printout").decode()


def solve(
    deck: AnyDeck, model: str | None = None, *, units: Units = "si", stations: bool = True
) -> Result:
    """Solve every set at every ratio; by default as the original program did.

    Raises DeckError for missing or impossible values. `stations=False` saves memory.
    """
    check_units(units)
    deck = as_deck(deck)
    checked = check_deck(deck._written, model_name(model))
    solved = next(solve_decks([checked], lambda case: stations or case.prints_stations))
    blocks = list(solved)
    printout = partial(_printout, blocks)
    return Result(blocks, solved.warnings(), Output("json", units), deck._sources, printout)


def _printout(blocks: Sequence[Block], format: str) -> bytes:
    stream = io.BytesIO()
    write_printout(as_printed(blocks), stream, asa=format == "asa")
    return stream.getvalue()
