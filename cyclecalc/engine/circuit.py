"""What starts a circuit: a path of some fluid other than the engine's air."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.deck.units import DECK_PRESSURE
from cyclecalc.deck.variables import POSITIVE, Range, Variable, choice
from cyclecalc.engine.element import (
    AnyElement,
    Balance,
    Element,
    EngineState,
    Failure,
    Fault,
    Idle,
    P,
    S,
)
from cyclecalc.engine.inputs import (
    Declaration,
    Input,
    internal,
    option,
    optional,
    parameter,
    setting,
)
from cyclecalc.gas.stream import Gas
from cyclecalc.gas.working import FLUIDS, HELIUM_MASS, HELIUM_XENON, XENON_MASS, WorkingFluid

BACKWARDS = "would need no flow, or one that runs backwards, to meet the conditions that set it"
NO_FLOW = 1e-7  # of what is usual; the solver cannot tell that from zero
FLOW_GUESS = 50.0  # kg/s, as an inlet's
_STEAM_PER_GAS = 0.1  # about what a gas turbine's exhaust raises


@dataclass(frozen=True, kw_only=True, eq=False)
class Circuit(Element[S, P]):
    takes_any_fluid = True

    fluid_name: Input[Array] = parameter(
        choice(
            "FLUID",
            "Working fluid",
            tuple(FLUIDS),
            spellings=tuple((own, name) for name in FLUIDS for own in FLUIDS[name].spellings),
        )
    )
    p: Input[Array] = parameter(
        Variable("P", "Pressure at the start of the circuit", POSITIVE, quantity=DECK_PRESSURE)
    )
    flow: Input[Array] = setting(
        optional(
            "FLOW",
            "Mass flow; leave it out if a power target, an exchanger or a junction sets it",
            units.MASS_FLOW,
        )
    )
    molar_mass: Input[Array | None] = option(
        optional("MOLAR", "Molar mass of HELIUM-XENON", allowed=Range(4, 131.3))
    )
    gamma: Input[Array | None] = option(
        optional(
            "GAMMA",
            "A constant ratio of heat capacities, in place of an ideal gas's own",
            allowed=Range(1, 2, low_open=True),
        )
    )
    flow_level: Input[Array] = internal(float(np.arcsinh(1)), step=1.0)

    @property
    def fluid(self) -> WorkingFluid:
        return FLUIDS[self.fluid_word]

    @property
    def fluid_word(self) -> str:
        return list(FLUIDS)[int(self.fluid_name[0])]

    @property
    def is_real(self) -> bool:
        return self.fluid.real is not None

    def gas(self, engine: EngineState) -> Gas:
        mass = (
            None if self.molar_mass is None else np.clip(self.molar_mass, HELIUM_MASS, XENON_MASS)
        )
        return self.fluid.gas(mass, self.gamma, engine.zero)

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        if self.fluid is HELIUM_XENON and self.molar_mass is None:
            yield Fault("MOLAR", is_missing=True)

    def idle_inputs(self) -> Iterator[Idle]:
        if self.fluid is not HELIUM_XENON:
            yield Idle(Circuit.molar_mass, "its FLUID has a molar mass of its own")
        if self.is_real:
            yield Idle(Circuit.gamma, "its FLUID is no ideal gas")

    @property
    def free_flows(self) -> int:
        return int(not self.flow.any())

    def sought(self) -> Balance:
        return Balance((self.handle(Circuit.flow_level),) if self.free_flows else ())

    def design_flow(self, engine: EngineState) -> Array:
        """One that is sought can pass through zero, which shows that there is no solution."""
        if self.flow.any():
            return self.flow + engine.zero
        first = next(iter(engine.streams.values()), None)
        share = _STEAM_PER_GAS if first and self.fluid is FLUIDS["WATER"] else 1.0
        usual = first.flow if first else FLOW_GUESS + engine.zero
        return share * usual * np.sinh(self.flow_level)

    def late_failures(self, point: P, engine: EngineState) -> Iterator[Failure]:
        yield Failure(self.flow_level < NO_FLOW, "flow_reversed", BACKWARDS)


def circuit_of(element: AnyElement, others: Sequence[AnyElement]) -> Circuit[Any, Any] | None:
    return next((o for o in others if isinstance(o, Circuit) and o.name == element.circuit), None)
