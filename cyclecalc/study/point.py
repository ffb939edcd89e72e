"""One point of a deck, looked at closely."""

from typing import NamedTuple

from cyclecalc.core.errors import CyclecalcError, Diagnostic
from cyclecalc.engine.solved import SolvedEngine
from cyclecalc.models.flowsheet import Account, Flowsheet
from cyclecalc.models.model import Block, Case, EngineModel
from cyclecalc.study.space import at_its_best


class DesignPoint(NamedTuple):
    block: Block  # of one point, with its stations
    is_best: bool  # picked from its set's series
    warnings: tuple[Diagnostic, ...]

    @classmethod
    def of(cls, original: Case) -> "DesignPoint":
        case, notes = at_its_best(original)
        block = Block(case, case.model.solve(case.inputs(), 1, True))
        review = case.model.review()
        review.see(block)
        return cls(block, bool(notes), (*notes, *review.warnings()))

    @property
    def case(self) -> Case:
        return self.block.case

    def engine(self) -> SolvedEngine:
        if not isinstance(self.case.model, EngineModel):
            raise CyclecalcError(
                "this deck holds one machine, so it has no cycle to draw or to account for. To "
                "plot its results, use --kind performance with --vary."
            )
        return self.case.model.solved_engine(self.case.inputs())

    def flowsheet(self) -> Flowsheet:
        return self.case.model.flowsheet(self.case.inputs())

    def account(self) -> Account:
        return self.case.model.account(self.case.inputs())

    def describe(self) -> str:
        best = ", its most efficient" * self.is_best
        return f"{self.block.describe(0)}{best}; model {self.case.model.name}"
