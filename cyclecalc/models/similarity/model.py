"""The models of a similarity deck: one solver, under two editions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cyclecalc.core.errors import Diagnostic
from cyclecalc.core.points import Column, Points
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.writing import complete_group
from cyclecalc.models.model import Block, Case, DeckText, Inputs, Model, Outputs
from cyclecalc.models.similarity.columns import columns
from cyclecalc.models.similarity.edition import AS_PRINTED, CORRECTED, Edition
from cyclecalc.models.similarity.printout import print_block
from cyclecalc.models.similarity.review import MatchReview
from cyclecalc.models.similarity.sets import SetReader
from cyclecalc.models.similarity.solver import solve_match
from cyclecalc.models.similarity.variables import GROUPS, TABLE, is_scaled, is_turbine


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Similarity(Model):
    edition: Edition

    def cases(self, deck: WrittenDeck) -> tuple[list[Case], list[Diagnostic]]:
        reader = SetReader(deck, self, self.edition)
        return reader.cases, reader.problems

    def solve(self, inputs: Inputs, size: int, stations: bool) -> Points:
        with np.errstate(all="ignore"):
            return solve_match(inputs, size, self.edition)

    def columns(self, case: Case) -> tuple[Column, ...]:
        return columns(is_turbine(case.values), is_scaled(case.values))

    def printouts(self, blocks: Sequence[Block], asa: bool) -> list[bytes]:
        return [print_block(block, asa) for block in blocks]

    def deck_text(self, inputs: Mapping[str, float]) -> DeckText:
        given = {key: value for key, value in inputs.items() if key != "MACHINE"}
        return DeckText(complete_group(GROUPS[int(inputs["MACHINE"])], TABLE, given))


MODELS = {
    edition.name: Similarity(
        name=edition.name,
        summary=edition.summary,
        table=TABLE,
        outputs=Outputs(
            headline=("new_speed", "new_inlet_pressure", "new_flow", "new_pressure_ratio"),
            lacking={("scaled_",): "To scale the machine, give DTNEW, P2NEW, WNEW or T2NEW."},
        ),
        review=MatchReview,
        edition=edition,
    )
    for edition in (CORRECTED, AS_PRINTED)
}
