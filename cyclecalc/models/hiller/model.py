"""The model of a $COEF/$PARAM deck."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from cyclecalc.core.arrays import Mask
from cyclecalc.core.errors import Diagnostic
from cyclecalc.core.points import Column, Points
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.writing import spell_value
from cyclecalc.models.hiller import results
from cyclecalc.models.hiller.build import build_plant
from cyclecalc.models.hiller.cycle import solve_cycle
from cyclecalc.models.hiller.printout import print_points
from cyclecalc.models.hiller.review import PlantReview
from cyclecalc.models.hiller.sets import read_sets
from cyclecalc.models.hiller.variables import TABLE
from cyclecalc.models.hiller.writing import write_set
from cyclecalc.models.model import Block, Case, DeckText, Flaw, Inputs, Model, Outputs, StudyRules
from cyclecalc.models.ratio import RATIO

if TYPE_CHECKING:
    from cyclecalc.engine.solved import SolvedEngine


class Adv8(Model):
    def cases(self, deck: WrittenDeck) -> tuple[list[Case], list[Diagnostic]]:
        return read_sets(deck, self)

    def solve(self, inputs: Inputs, size: int, stations: bool) -> Points:
        with np.errstate(all="ignore"):
            plant = build_plant(inputs)
            return results.tabulate(inputs, plant, solve_cycle(plant, size), stations)

    def columns(self, case: Case) -> tuple[Column, ...]:
        return results.COLUMNS

    def printouts(self, blocks: Sequence[Block], asa: bool) -> list[bytes]:
        return [print_points(block.points, asa) for block in blocks]

    def deck_text(self, inputs: Mapping[str, float]) -> DeckText:
        values = {**inputs, "PR": inputs[RATIO]}
        texts = {v.name: spell_value(v, values[v.name]) for v in TABLE if v.name in values}
        return DeckText(write_set(texts))

    def solved_engine(self, inputs: Inputs) -> "SolvedEngine":
        from cyclecalc.models.hiller.solved import solved_engine

        plant = build_plant(inputs)
        return solved_engine(plant, solve_cycle(plant, 1))


def _unphysical(points: Points) -> Mask:
    return results.heater_cools(points) if points.remarks else np.zeros(len(points), bool)


_ADV8 = Adv8(
    name="1978",
    summary="the equations of Hiller's program ADV8, for a gas of constant cp",
    table=TABLE,
    outputs=Outputs(
        results.STATION_COLUMNS,
        headline=("efficiency", "work_over_cp"),
        lacking={
            ("power", "plant_power", "sfc", "fuel"): (
                "The deck gives no cp and no fuel. Net work is work_over_cp_k."
            )
        },
    ),
    studies=StudyRules(flaw=Flaw("the heater cools the gas", _unphysical)),
    review=PlantReview,
)
MODELS = {_ADV8.name: _ADV8}
