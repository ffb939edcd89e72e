"""$GASGEN."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cyclecalc.components.flame import (
    adiabatic_flame,
    carried_by,
    ratio_for,
    reactant,
    stoichiometric,
)
from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.units import DECK_PRESSURE
from cyclecalc.deck.variables import choice
from cyclecalc.engine import outputs
from cyclecalc.engine.element import AnyElement, Doubt, EngineState, Failure, Fault
from cyclecalc.engine.fired import FLAME_GUESS, Fired, FiredPoint
from cyclecalc.engine.inputs import Declaration, Input, internal, link, optional, parameter, setting
from cyclecalc.engine.passage import doubt_cold
from cyclecalc.engine.solved import Process, Role, Supply
from cyclecalc.gas import species
from cyclecalc.gas.stream import Stream

_USUAL_RATIO = 0.3  # of fuel to oxidant, to tell lean from rich where a deck gives none


@dataclass(frozen=True, kw_only=True)
class GeneratorPoint(FiredPoint):
    oxidant_flow: Array
    ratio: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class GasGenerator(Fired[None, GeneratorPoint]):
    """Burns fuel in an oxidant that the engine carries. Gordon (1991), NASA CR-187208.

    It is given its temperature or mixture ratio with either flow, or else both flows.
    An input of zero is one that is not given.
    """

    noun = "generator"

    source: str = link("FROM")
    T: Input[Array] = setting(optional("T", "Exit temperature", units.TEMPERATURE))
    ratio: Input[Array] = setting(
        optional(
            "RATIO",
            "Fuel flow over oxidant flow; if T is given too, it only selects the lean or the "
            "rich solution",
        )
    )
    fuel_flow: Input[Array] = setting(optional("FLOW", "Fuel flow", units.MASS_FLOW))
    oxidant_flow: Input[Array] = setting(optional("OXFLOW", "Oxidant flow", units.MASS_FLOW))
    p: Input[Array] = setting(
        optional("P", "Chamber pressure, used if no stream enters the generator", DECK_PRESSURE)
    )
    oxidant_name: Input[Array] = parameter(
        choice("OXIDANT", "Oxidant, as a gas at 298.15 K", ("OXYGEN", "AIR"), preset=0)
    )
    oxidant: Input[Array] = internal()  # as a reactant; it follows from its name unless given

    @property
    def inlets(self) -> tuple[str, ...]:
        return (self.source,) if self.source else ()

    def joined(self, others: Sequence[AnyElement]) -> Self:
        fuelled = super().joined(others)
        if self.oxidant.any():
            return fuelled
        oxidant = species.composition_of(species.DRY_AIR if self.oxidant_name[0] else {"O": 2})
        return replace(fuelled, oxidant=reactant(oxidant, species.formation(oxidant))[:, None])

    @property
    def is_determined(self) -> bool:
        mixture, flows = self.T.any() or self.ratio.any(), (self.fuel_flow, self.oxidant_flow)
        return int(mixture) + sum(bool(flow.any()) for flow in flows) == 2

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        yield from super().faults(given)
        if not self.is_determined:
            words = "takes T or RATIO with one of FLOW and OXFLOW, or else both flows."
            yield Fault(f"a gas generator {words}")

    def doubts(self) -> Iterator[Doubt]:
        yield from super().doubts()
        yield from doubt_cold(GasGenerator.T, self.T)

    def operate(self, size: None, inlets: Sequence[Stream], engine: EngineState) -> GeneratorPoint:
        zero, fuel = engine.zero, self.fuelled().fuel
        T, p, inflow, carried = self.T + zero, self.p + zero, zero, 0 * fuel
        if inlets:
            inflow, carried = inlets[0].flow, carried_by(inlets[0])
            p = np.where(inflow > 0, inlets[0].p, p)

        def flows(ratio: Array) -> tuple[Array, Array]:
            fuel_flow = np.where(self.fuel_flow > 0, self.fuel_flow, ratio * self.oxidant_flow)
            return fuel_flow, fuel_flow / ratio

        def feed(ratio: Array) -> tuple[Array, Array]:
            fuel_flow, oxidant_flow = flows(ratio)
            supplied = carried + fuel_flow * fuel + oxidant_flow * self.oxidant
            return supplied, inflow + fuel_flow + oxidant_flow

        ratio = np.where(self.ratio > 0, self.ratio, self.fuel_flow / self.oxidant_flow) + zero
        # With a temperature, the ratio only tells on which side of stoichiometric to look.
        exact = stoichiometric(self.oxidant, fuel) + zero
        is_rich = (np.where(self.ratio > 0, self.ratio, _USUAL_RATIO) > exact) & (T > 0)
        if T.any():
            found = ratio_for(engine.gas, feed, T, p, 1e-4 * exact, exact, is_rich)
            ratio = np.where(T > 0, found, ratio)
        outlet = adiabatic_flame(engine.gas, *feed(ratio), np.where(T > 0, T, FLAME_GUESS), p)
        fuel_flow, oxidant_flow = flows(ratio)
        return GeneratorPoint(
            outlets=(outlet,),
            fuel_flow=fuel_flow,
            is_rich=is_rich,
            oxidant_flow=oxidant_flow,
            ratio=ratio,
        )

    def processes(self, point: GeneratorPoint, engine: EngineState) -> Iterator[Process]:
        yield Process(
            name=self.name,
            role=Role.BURNER,
            inlets=self.inlets,
            outlets=self.outlets,
            supplies=(self.fuel_supply(point, engine), Supply(point.oxidant_flow, self.oxidant)),
        )

    def failures(self, point: GeneratorPoint, engine: EngineState) -> Iterator[Failure]:
        yield from self.fuel_failures()
        yield from self.needs_equilibrium(point.is_rich, engine)
        reason = "has no inflow, and so needs a pressure of its own"
        yield Failure(~(point.outlets[0].p > 0), "invalid", reason)
        reason = "cannot reach its temperature with these reactants"
        yield Failure(np.isnan(point.ratio), "oxygen_used_up", reason)
        yield from self.needs_equilibrium(self.lacks_oxygen(point), engine)

    def outputs(self, point: GeneratorPoint, engine: EngineState) -> dict[Column, Array]:
        return {outputs.FUEL_FLOW: point.fuel_flow, outputs.MIXTURE_RATIO: point.ratio}
