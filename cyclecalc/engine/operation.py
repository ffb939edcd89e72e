"""A built engine, whose maps and areas are fixed, and how it gets from one point to another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.points import Outcomes
from cyclecalc.engine.controls import TOLERANCE, Control, Equations, combined
from cyclecalc.engine.element import E, EngineState, Handle
from cyclecalc.engine.failures import blame, outcomes_of
from cyclecalc.engine.network import Network
from cyclecalc.engine.reporting import report
from cyclecalc.engine.solved import SolvedEngine
from cyclecalc.numerics.continuation import follow


@dataclass(frozen=True)
class BuiltEngine:
    """It holds the sizes that its design point fixed, and a solved point to start from."""

    state: EngineState
    outcomes: Outcomes

    @property
    def points(self) -> int:
        return len(self.state.zero)

    def having(self, kind: type[E]) -> list[E]:
        return self.state.having(kind)

    def solved(self) -> SolvedEngine:
        """At its design point."""
        return report(self.state, self.outcomes.copy())

    def network(self, points: int) -> Network:
        state = self.state
        return Network(state.elements, state.gas, state.scales_losses, points, state.sizes)

    def outcomes_for(self, points: int) -> Outcomes:
        """Of the design point of each of so many points."""
        return self.outcomes[np.arange(points) % self.points]

    def operate(
        self, settings: Mapping[Handle, Array], controls: Sequence[Control], points: int
    ) -> SolvedEngine:
        return report(*self.reach(settings, controls, points))

    def reach(
        self, settings: Mapping[Handle, Array], controls: Sequence[Control], points: int
    ) -> tuple[EngineState, Outcomes]:
        """Run it with other settings, under these controls alone, in place of its own balance."""
        assert all(handle.input.is_setting for handle in settings), "a parameter would resize it"
        whole = combined([], controls)
        held = {key: value for key, value in settings.items() if key not in whole.unknowns}
        equations = Equations(self.network(points), whole, held)
        earlier, x = self.outcomes_for(points), np.zeros((len(whole.unknowns), points))
        reached = follow(
            equations.residuals, x, earlier.solved, TOLERANCE, spare=equations.start.spare_points
        )
        state = equations.state(reached.x, np.arange(points), reached.way)
        return state, outcomes_at(state, equations, reached.lost, earlier)


def outcomes_at(
    state: EngineState, equations: Equations, lost: Mask, earlier: Outcomes
) -> Outcomes:
    """At the end of a path. A point that had failed `earlier` keeps that failure."""
    outcomes, everyone = outcomes_of(state), np.arange(len(lost))
    if lost.any():
        errors = equations.errors(state, everyone)
        outcomes.adopt(everyone[lost], blame(state, equations.balance, errors)[everyone[lost]])
    failed = everyone[~earlier.solved]
    outcomes.adopt(failed, earlier[failed])
    return outcomes
