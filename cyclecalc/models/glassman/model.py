"""The models of an $INPUT deck: one solver, under different editions."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from cyclecalc.core.arrays import Mask
from cyclecalc.core.errors import CyclecalcError, Diagnostic
from cyclecalc.core.points import Column, Points
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.writing import complete_group
from cyclecalc.models.glassman import padding, results
from cyclecalc.models.glassman.build import build_engine
from cyclecalc.models.glassman.cycle import COMPRESSOR_TOO_HOT, RECUPERATOR_REVERSED
from cyclecalc.models.glassman.design import solve_engine
from cyclecalc.models.glassman.edition import AS_PRINTED, CORRECTED, EQUILIBRIUM, FROZEN, Edition
from cyclecalc.models.glassman.printout import print_blocks
from cyclecalc.models.glassman.review import CycleReview
from cyclecalc.models.glassman.rules import split_groups
from cyclecalc.models.glassman.sets import SetReader
from cyclecalc.models.glassman.variables import TABLE, is_flight
from cyclecalc.models.model import RATIO, Block, Case, Inputs, Model, Review

if TYPE_CHECKING:
    from cyclecalc.models.flowsheet import Account, Flowsheet


class Multishaft(Model):
    table = TABLE
    flaw = "a reheater cools the gas"
    ends_set = frozenset({COMPRESSOR_TOO_HOT.status, RECUPERATOR_REVERSED.status})

    def __init__(self, edition: Edition) -> None:
        self.name, self.summary, self.edition = edition.name, edition.summary, edition
        self.effort = edition.effort
        self._columns = results.columns(edition)
        self._flight_columns = results.flight_columns(edition)
        self._plant_columns = results.plant_columns(edition)

    def cases(self, deck: WrittenDeck) -> tuple[list[Case], list[Diagnostic]]:
        reader = SetReader(deck, self, self.edition)
        return reader.cases, reader.problems

    def solve(self, inputs: Inputs, size: int, stations: bool) -> Points:
        with np.errstate(all="ignore"):
            engine, cycle = solve_engine(build_engine(inputs, self.edition), size)
            return results.tabulate(engine, cycle, self.edition, stations)

    def family(self, case: Case) -> Hashable | None:
        # An idle burner is not exact at equilibrium, where the time goes into each point anyway.
        return None if self.edition is EQUILIBRIUM else padding.family(case)

    def solve_family(
        self, cases: Sequence[Case], stations: Callable[[Case], bool]
    ) -> list[Points | None]:
        with np.errstate(all="ignore"):
            return padding.solve_padded(cases, self.edition, stations)

    def columns(self, case: Case) -> tuple[Column, ...]:
        flies, is_sized = is_flight(case.values), "WAIR" in case.values
        columns = self._columns + self._flight_columns * flies + self._plant_columns * is_sized
        return columns + (results.NET_THRUST,) * (flies and is_sized)

    def station_columns(self) -> tuple[Column, ...]:
        return results.station_columns(self.edition)

    def printout(self, block: Block, asa: bool) -> bytes:
        return self.printouts([block], asa)[0]

    def printouts(self, blocks: Sequence[Block], asa: bool) -> list[bytes]:
        with np.errstate(all="ignore"):
            return print_blocks(blocks, self.edition, asa)

    def deck_text(self, inputs: Mapping[str, float], title: str) -> str:
        one_ratio = dict.fromkeys(TABLE.ratio, inputs[RATIO]) | {"RCDEL": 1.0}
        return complete_group("INPUT", TABLE, {**inputs, **one_ratio}, title)

    def flowsheet(self, inputs: Inputs) -> "Flowsheet":
        from cyclecalc.models.glassman.flowsheet import flowsheet

        with np.errstate(all="ignore"):
            return flowsheet(*solve_engine(build_engine(inputs, self.edition), 1))

    def account(self, inputs: Inputs) -> "Account":
        from cyclecalc.models.glassman.exergy import account

        if self.edition is AS_PRINTED:
            raise CyclecalcError(
                "model 1974 does not conserve energy, so it has no exergy account. Use --model "
                "corrected."
            )
        with np.errstate(all="ignore"):
            return account(*solve_engine(build_engine(inputs, self.edition), 1))

    def split_groups(self, values: Mapping[str, float]) -> list[list[str]]:
        return split_groups(values)

    def unphysical(self, points: Points) -> Mask:
        """A burner that cools gives fuel back, and a loss over a loss looks efficient."""
        flawed = (points.columns["power"] < 0) | (points.columns["fuel_air_ratio"] < 0)
        for name, rise in points.remarks.items():
            if name.startswith(f"{results.WARMING}burner"):
                flawed |= rise < -results.NOTICEABLE
        return flawed

    def lacks(self, column: str) -> str:
        is_plant = any(column.startswith(own.stem) for own in self._plant_columns)
        return " It needs the air flow: give WAIR." * is_plant

    def prints_stations(self, case: Case) -> bool:
        return bool(case.values["KOUT"])

    def review(self) -> Review:
        return CycleReview(self.edition)


MODELS = {
    edition.name: Multishaft(edition) for edition in (AS_PRINTED, CORRECTED, FROZEN, EQUILIBRIUM)
}
