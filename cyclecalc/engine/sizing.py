"""An engine as it is described, and the design point that sizes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from cyclecalc.core.points import Outcomes
from cyclecalc.engine.circuit import Circuit
from cyclecalc.engine.circuit_checks import check_circuits
from cyclecalc.engine.controls import TOLERANCE, Control, Equations, combined
from cyclecalc.engine.element import AnyElement, Balance, E, EngineState, LayoutError, of_kind
from cyclecalc.engine.elements.inlet import Inlet
from cyclecalc.engine.elements.load import Load
from cyclecalc.engine.elements.nozzle import Nozzle
from cyclecalc.engine.elements.turbine import Turbine
from cyclecalc.engine.failures import blame, outcomes_of, undetermined
from cyclecalc.engine.graph import arrange
from cyclecalc.engine.machine import Machine
from cyclecalc.engine.network import Network
from cyclecalc.engine.operation import BuiltEngine
from cyclecalc.engine.starting import from_neighbours, guessed
from cyclecalc.gas.mixture import Mixture
from cyclecalc.numerics.newton import newton_among

_REFINEMENTS = 8
_MOST_POINTS = 4096
_JACOBIAN_ENTRIES = 2_000_000  # of all points at once; a solve holds some ten such arrays


@dataclass(frozen=True)
class Engine:
    """Elements that are joined, with their design values. Its maps and areas are still open."""

    elements: tuple[AnyElement, ...]  # in flow order
    gas: type[Mixture]
    scales_losses: bool = True

    @classmethod
    def of(
        cls,
        elements: Sequence[AnyElement],
        gas: type[Mixture],
        scales_losses: bool = True,
        spoken: Mapping[str, str] = {},
    ) -> "Engine":
        """From elements in any order. Raises LayoutError, with the `spoken` names if any."""
        return cls(tuple(arrange(elements, spoken)), gas, scales_losses)

    def having(self, kind: type[E]) -> list[E]:
        return of_kind(self.elements, kind)

    def design_balance(self, controls: Sequence[Control] = ()) -> Balance:
        return combined((element.design_balance() for element in self.elements), controls)

    def operating_balance(self) -> Balance:
        return combined(element.operating_balance() for element in self.elements)

    @property
    def points_at_once(self) -> int:
        """As many as keep the memory of a solve small."""
        unknowns = len(self.elements)  # about one each
        return max(min(_MOST_POINTS, _JACOBIAN_ENTRIES // unknowns**2), 1)

    def check_sizing(self) -> None:
        """Raises LayoutError unless its design point has as many balances as unknowns."""
        if not any(element.gives_energy for element in self.elements):
            message = "the engine has no $BURNER, $GASGEN or $HEATER."
            raise LayoutError("", f"{message} `cyclecalc example turbojet` shows a deck.")
        inlets = self.having(Inlet)
        thrusts = [inlet for inlet in inlets if inlet.thrust is not None]
        powers = [inlet for inlet in inlets if inlet.power is not None]
        unsized = [inlet for inlet in inlets if not inlet.has_flow]
        if len(unsized) != len(thrusts + powers) or max(len(thrusts), len(powers)) > 1:
            culprit = (thrusts + powers + unsized)[-1]
            raise LayoutError(culprit.name, "an $INLET takes just one of FLOW, THRUST and POWER.")
        if (powers and not self.having(Load)) or (thrusts and not self.having(Nozzle)):
            message = "POWER needs a $LOAD, and THRUST a $NOZZLE."
            raise LayoutError((powers + thrusts)[0].name, message)
        check_circuits(self.elements)
        unknowns, residuals = self.design_balance()
        if len(unknowns) != len(residuals):
            raise self._pressure_fault(is_overdetermined=len(residuals) > len(unknowns))

    @property
    def real_circuits(self) -> list[AnyElement]:
        """The loops and sources that hold a real fluid."""
        return [own for own in self.elements if isinstance(own, Circuit) and own.is_real]

    def _pressure_fault(self, is_overdetermined: bool) -> LayoutError:
        fixed = [own for own in self.having(Turbine) if not own.fellows]
        if is_overdetermined and fixed:
            message = (
                f"{fixed[-1].spoken} has its exit pressure set, but its shaft or exit sets it too."
            )
            return LayoutError(
                fixed[-1].name, f"{message} Remove P, or add a $LOAD.", Machine.exit_p
            )
        rule = (
            "A turbine with a load expands as far as the exit lets it, and any other as far as "
            "its shaft needs. So each $LOAD needs one $EXHAUST or one $NOZZLE with PR, and each "
            "of those a $LOAD."
        )
        exits = [e for e in self.elements if e.ends_stream and e.design_balance().residuals]
        if not (is_overdetermined and exits):
            shafted = [element for element in self.elements if element.governs_shaft]
            turbined = {turbine.shaft for turbine in self.having(Turbine)}
            for drive in (e for e in shafted if e.drives_shaft and e.shaft in turbined):
                message = (
                    f"nothing sets how {drive.spoken} and the turbine share their shaft's work."
                )
                return LayoutError(drive.name, f"{message} Give it POWER.")
            culprit = (shafted or list(self.elements))[-1]
            message = f"no exit sets how far the turbine of {culprit.spoken} expands."
            return LayoutError(culprit.name, f"{message} {rule}")
        if nozzles := [element for element in exits if isinstance(element, Nozzle)]:
            message = f"{nozzles[-1].spoken} has PR, but the turbines set its pressure already."
            remedy = "Remove PR, or add a $LOAD."
            return LayoutError(nozzles[-1].name, f"{message} {remedy} {rule}", Nozzle.ratio)
        message = f"the turbines do not bring the gas to the pressure of {exits[-1].spoken}."
        return LayoutError(exits[-1].name, f"{message} Make it a $NOZZLE, or add a $LOAD. {rule}")

    def size(self, points: int = 1, controls: Sequence[Control] = ()) -> BuiltEngine:
        """Solve the design point. Its values are arrays of `points` numbers, or of one."""
        described = Network({e.key: e for e in self.elements}, self.gas, self.scales_losses, points)
        balance = self.design_balance(controls)
        if not balance.unknowns:
            design = described.run(guesses=True)
            return BuiltEngine(design, outcomes_of(design))
        # Each state of a real fluid is a call of its own, so there it pays to save passes.
        start = from_neighbours(described, balance) if self.real_circuits else guessed(described)
        design, outcomes = _solve(start, balance)
        starved = np.flatnonzero(outcomes.statuses() == "oxygen_used_up")
        if not starved.size:
            return BuiltEngine(design, outcomes)
        # A poor guess can ask for more fuel than the solution does, with no way back from there.
        is_starved = np.isin(np.arange(points), starved)
        others = {
            handle: np.where(is_starved, value, start.value(handle))
            for element in start.elements.values()
            for handle, value in element.second_guess().items()
        }
        design, again = _solve(start.at(None, others), balance)
        rescued = starved[again.solved[starved]]
        outcomes.adopt(rescued, again[rescued])
        return BuiltEngine(design, outcomes)


def _solve(start: Network, balance: Balance) -> tuple[EngineState, Outcomes]:
    everyone, x = np.arange(start.points), np.zeros((len(balance.unknowns), start.points))
    solved = np.ones(start.points, bool)
    for _ in range(_REFINEMENTS):
        equations = Equations(start, balance)
        x, solved = newton_among(
            equations.residuals(),
            x,
            solved,
            TOLERANCE,
            limit=60,
            patience=60,
            spare=start.spare_points,
        )
        design = equations.state(x, everyone)
        values = {
            handle: np.where(solved, value, start.value(handle))
            for element in design.elements.values()
            for handle, value in element.refinements(design.point_of(element), design).items()
        }
        if all((value == start.value(handle)).all() for handle, value in values.items()):
            break
        start = start.at(None, values)
    outcomes, failed = outcomes_of(design), everyone[~solved]
    if failed.size:
        outcomes.adopt(failed, blame(design, balance, equations.errors(design, everyone))[failed])
    # In other engines, the count of unknowns and balances is proof enough.
    if any(own.circuit or own.flow_conditions for own in start.elements.values()):
        loose = undetermined(equations, x, everyone[solved])
        outcomes.adopt(everyone[~loose.solved], loose[everyone[~loose.solved]])
    return design, outcomes
