"""A built engine, whose maps and areas are fixed, and how it gets from one point to another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Outcomes
from cyclecalc.engine.controls import TOLERANCE, Control, Equations, combined
from cyclecalc.engine.element import Balance, E, EngineState, Handle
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
        return [element for element in self.state.elements.values() if isinstance(element, kind)]

    def solved(self) -> SolvedEngine:
        """Where it stands: at its design point, unless it has been `moved`."""
        return report(self.state, self.outcomes.copy())

    def balance(self) -> Balance:
        """Its elements' own: flows fit the maps and the throats, and shafts turn freely."""
        return combined(element.operating_balance() for element in self.state.elements.values())

    def operate(
        self,
        settings: Mapping[Handle, Array],
        controls: Sequence[Control],
        points: int,
        balance: Balance | None = None,
    ) -> SolvedEngine:
        """Run it with other settings, under these controls and its own balance or another."""
        return self.moved(settings, controls, points, balance).solved()

    def moved(
        self,
        settings: Mapping[Handle, Array],
        controls: Sequence[Control],
        points: int,
        balance: Balance | None = None,
        restated: Mapping[Handle, Array] = {},
    ) -> "BuiltEngine":
        """The same engine, standing where `operate` takes it.

        The `restated` settings give its present point in other terms, and so hold from the start.
        """
        assert all(handle.input.is_setting for handle in settings), "a parameter would resize it"
        state, everyone = self.state, np.arange(points)
        start = Network(state.elements, state.gas, state.scales_losses, points, state.sizes)
        whole = combined([self.balance() if balance is None else balance], controls)
        held = {key: value for key, value in settings.items() if key not in whole.unknowns}
        equations = Equations(start.at(None, restated), whole, held)
        earlier = self.outcomes[everyone % self.points]
        x, way, lost = np.zeros((0, points)), np.ones(points), np.zeros(points, bool)
        if whole.unknowns:
            x, way, lost = follow(
                equations.residuals, len(whole.unknowns), earlier.solved, TOLERANCE
            )
        reached = equations.state(x, everyone, way)
        outcomes = outcomes_of(reached)
        if lost.any():
            errors = equations.errors(reached, everyone)
            outcomes.adopt(everyone[lost], blame(reached, whole, errors)[everyone[lost]])
        failed = everyone[~earlier.solved]
        outcomes.adopt(failed, earlier[failed])
        return replace(self, state=reached, outcomes=outcomes)
