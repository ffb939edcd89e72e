"""An engine's equations: its elements' own balances, and the controls that are laid over them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.engine.element import Balance, EngineState, Handle, Residual
from cyclecalc.engine.inputs import cut
from cyclecalc.engine.network import Network
from cyclecalc.numerics.newton import Residuals, Rows, in_batches

TOLERANCE = 2e-10
# A pass keeps some 500 bytes for each element and point, so this bounds it near 100 MB.
_ELEMENT_POINTS = 200_000


class Control(NamedTuple):
    """Varies one input to hold one quantity at its target."""

    vary: Handle
    hold: Residual


def combined(balances: Iterable[Balance], controls: Sequence[Control] = ()) -> Balance:
    return Balance.of(*balances, *(Balance((vary,), (hold,)) for vary, hold in controls))


@dataclass(frozen=True)
class Equations:
    """Residuals as a function of `x`, the scaled change of each unknown from the `start`.

    The `settings` are reached at the end of a way, which goes from 0 to 1. A way may run over
    the points several times, and rows past the last point then start again at the first.
    """

    start: Network
    balance: Balance
    settings: Mapping[Handle, Array] = field(default_factory=dict)

    def state(self, x: Array, rows: Rows, way: Array | None = None) -> EngineState:
        values, left = {}, 0 if way is None else 1 - way[rows]
        rows = rows % self.start.points
        for handle, wanted in self.settings.items():
            end = cut(wanted, rows)
            values[handle] = end + left * (cut(self.start.value(handle), rows) - end)
        for handle, change in zip(self.balance.unknowns, x, strict=True):
            first = cut(self.start.value(handle), rows)
            if handle.input.step:
                values[handle] = first + handle.input.step * change
            else:  # by its logarithm, so that it stays positive
                values[handle] = np.where(first > 0, first * np.exp(change), first + change)
        return self.start.at(rows, values).run()

    def errors(self, engine: EngineState, rows: Rows) -> Array:
        """A row for each residual: as a share of its target, unless that is zero."""
        found = np.empty((len(self.balance.residuals), len(rows)))
        for row, (_, read, target) in zip(found, self.balance.residuals, strict=True):
            wanted = cut(target, rows)
            row[:] = (read(engine) - wanted) / np.where(wanted == 0, 1, np.abs(wanted))
        return found

    def residuals(self, way: Array | None = None) -> Residuals:
        def found(x: Array, rows: Rows) -> Array:
            return self.errors(self.state(x, rows, way), rows % self.start.points)

        return in_batches(found, max(_ELEMENT_POINTS // len(self.start.elements), 1))
