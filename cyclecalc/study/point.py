"""One point of a deck, looked at closely."""

from dataclasses import dataclass
from functools import cached_property

from cyclecalc.core.errors import CyclecalcError, Diagnostic, NoAnswer, warning
from cyclecalc.engine.account import Account
from cyclecalc.engine.exergy import exergy_account
from cyclecalc.engine.solved import SolvedEngine
from cyclecalc.models.model import Block, Case, EngineModel
from cyclecalc.study.sets import at_its_best


@dataclass(frozen=True)
class DesignPoint:
    block: Block  # of one point, with its stations
    is_best: bool  # picked from its set's series
    warnings: tuple[Diagnostic, ...]

    @classmethod
    def of(cls, original: Case) -> "DesignPoint":
        """Raises NoAnswer if the set has no solution."""
        case, notes = at_its_best(original) if original.size > 1 else (original, [])
        block = Block(case, case.model.solve(case.inputs(), 1, True))
        if not block.points.outcomes.solved[0]:
            (code,), reasons = block.points.outcomes.reasons()
            raise NoAnswer(f"set {case.number} has no solution: {reasons[code]}.")
        review = case.model.review()
        review.see(block)
        return cls(block, bool(notes), (*notes, *review.warnings()))

    @property
    def case(self) -> Case:
        return self.block.case

    @cached_property
    def engine(self) -> SolvedEngine:
        if not isinstance(self.case.model, EngineModel):
            raise CyclecalcError(
                "this deck holds one machine, so it has no cycle to draw or to account for. To "
                "plot its results, use --kind performance with --vary."
            )
        return self.case.model.solved_engine(self.case.inputs())

    @cached_property
    def account(self) -> Account:
        return exergy_account(self.engine)

    def account_warnings(self) -> list[Diagnostic]:
        noticeable = 1e-8 * self.account.total("input")
        return [
            warning(
                f"in {self.block.describe(0)}, {item.component} lowers entropy, which no real "
                "part can do. Look for a flow that enters at a higher pressure than it has, or "
                "a burner that cools.",
                self.case.place,
            )
            for item in self.account.items
            if item.kind == "destroyed" and item.exergy < -noticeable
        ]

    def describe(self) -> str:
        best = ", its most efficient" if self.is_best else ""
        return f"{self.block.describe(0)}{best}; model {self.case.model.name}"
