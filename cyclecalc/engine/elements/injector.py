"""$INJECTOR."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cyclecalc.components.flow import duct
from cyclecalc.components.moisture import evaporate
from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.deck.units import DECK_PRESSURE
from cyclecalc.deck.variables import FRACTION, NOT_NEGATIVE, choice
from cyclecalc.engine.element import NOTICEABLE, EngineState, Failure, Fault, Opening
from cyclecalc.engine.inputs import (
    LOSS,
    Declaration,
    Input,
    link,
    option,
    optional,
    parameter,
    setting,
)
from cyclecalc.engine.passage import LossSize
from cyclecalc.engine.wet import ADDED_WATER, WettedPoint, Wetter
from cyclecalc.gas.humidity import CRITICAL_P, FREEZING_T, boiling_T
from cyclecalc.gas.mixture import Mixture
from cyclecalc.gas.stream import Stream
from cyclecalc.gas.water import HOTTEST_LIQUID, LIQUID, STEAM, is_water, mixing_enthalpy

TWO_AMOUNTS = "an injector takes FLOW or SHARE, not both."
_FLOW = optional("FLOW", "Flow of water; 0 is off", units.MASS_FLOW, NOT_NEGATIVE)
_SHARE = optional(
    "SHARE", "Water flow as a fraction of the entering gas flow; in place of FLOW", allowed=FRACTION
)
_COLD_WATER = 288.15  # K
_NEAR_BOILING = 0.5  # K; a steam table's figure may be rounded so far


@dataclass(frozen=True, kw_only=True, eq=False)
class Injector(Wetter):
    """Sprays liquid water or steam into a gas, which must take all of it up as vapour."""

    noun = "injector"
    mixes_circuits = True
    station_columns = (ADDED_WATER,)

    second_source: str = link("WITH")
    flow: Input[Array] = setting(replace(_FLOW, replaces=("SHARE",)), step=1.0)
    share: Input[Array] = setting(replace(_SHARE, replaces=("FLOW",)), step=0.02)
    phase: Input[Array] = parameter(
        choice("PHASE", "Phase of the water", ("LIQUID", "STEAM"), preset=0, optional=True)
    )
    T: Input[Array | None] = option(
        optional(
            "T", "Water temperature; if left out, liquid is at 288.15 K and steam is saturated",
            units.TEMPERATURE,
        ),
        is_setting=True,
    )  # fmt: skip
    p: Input[Array | None] = option(
        optional("P", "Water pressure; if left out, it equals the gas pressure", DECK_PRESSURE),
        is_setting=True,
    )
    loss: Input[Array] = setting(LOSS)

    @property
    def is_steam(self) -> bool:
        return bool(self.phase[0])

    @property
    def inlets(self) -> tuple[str, ...]:
        return (self.source, self.second_source) if self.second_source else (self.source,)

    @property
    def supply(self) -> str:
        return self.second_source or super().supply

    def inner_streams(self, point: WettedPoint) -> dict[str, Stream]:
        return {} if self.second_source else super().inner_streams(point)

    def why_fixed(self, setting: Declaration) -> str:
        is_told = self.second_source and setting is not Injector.loss
        return f"its water is that of station {self.second_source}" if is_told else ""

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        if self.second_source:
            if names := [
                own.variable.name for own in given if own.variable and self.why_fixed(own)
            ]:
                words = f"takes its water as station {self.second_source} has it"
                yield Fault(f"{self.spoken} {words}. Remove {', '.join(names)}, or WITH.")
        elif Injector.flow not in given and Injector.share not in given:
            yield Fault(f"{self.spoken} needs its water. Give FLOW or SHARE, or a station in WITH.")
        elif self.flow.any() and self.share.any():
            yield Fault(TWO_AMOUNTS)

    def opened(self, setting: Declaration, engine: EngineState) -> Opening:
        water, zero = engine.point_of(self).water, np.zeros(1)
        share = water.flow / engine.inlet_of(self).flow
        openings: dict[Declaration, Opening] = {
            Injector.flow: Opening({Injector.flow: water.flow, Injector.share: zero}),
            Injector.share: Opening({Injector.share: share, Injector.flow: zero}),
            Injector.T: Opening({Injector.T: water.T}),
            Injector.p: Opening({Injector.p: water.p}),
        }
        return openings.get(setting, Opening())

    def _water(self, gas: Stream) -> Stream:
        """It keeps its phase whatever its T, which `failures` judges."""
        flow, zero = self.flow + self.share * gas.flow, 0 * gas.p
        p = gas.p if self.p is None else self.p + zero
        if not self.is_steam:
            return Stream(LIQUID, zero + (_COLD_WATER if self.T is None else self.T), p, flow)
        boiling = boiling_T(p)
        return Stream(STEAM, boiling if self.T is None else np.maximum(self.T, boiling), p, flow)

    def operate(self, size: LossSize, inlets: Sequence[Stream], engine: EngineState) -> WettedPoint:
        wet = inlet = inlets[0]
        water = inlets[1] if self.second_source else self._water(inlet)
        if isinstance(inlet.gas, Mixture):
            wet = evaporate(inlet, water.flow, mixing_enthalpy(water))
        outlet = duct(wet, engine.recovery(self.loss, inlet, size.corrected_flow))
        return WettedPoint(outlets=(outlet,), water=water)

    def failures(self, point: WettedPoint, engine: EngineState) -> Iterator[Failure]:
        gas, water = engine.inlet_of(self), point.water
        reason = "has both a FLOW and a SHARE. Give one"
        yield Failure((self.flow != 0) & (self.share != 0), "invalid", reason)
        is_on = water.flow > 0
        if not is_water(water):
            reason = "has a WITH that is not water. Name a station that $SOURCE FLUID='WATER' feeds"
            yield Failure(engine.zero == 0, "invalid", reason)
        for failure in () if self.second_source else self._faults_of_supply(water):
            yield failure._replace(where=failure.where & is_on)
        reason = "has water at a lower pressure than the gas. Raise the water's"
        is_weak = water.p < gas.p * (1 - 1e-9)
        yield Failure(is_on & is_weak, "pressure_too_low", reason, (water.p, gas.p))
        yield from super().failures(point, engine)

    def _faults_of_supply(self, water: Stream) -> Iterator[Failure]:
        T, boiling = water.T if self.T is None else self.T, boiling_T(water.p)
        reason = "has water below freezing. Check the units of its T"
        yield Failure(T < FREEZING_T - NOTICEABLE, "invalid", reason)
        if self.is_steam:
            reason = "has steam above the critical pressure. Check the units of its P"
            yield Failure(water.p >= CRITICAL_P, "invalid", reason)
            reason = "has steam that would be liquid at its pressure. Raise its T, or leave T out"
            yield Failure(boiling - _NEAR_BOILING > T, "invalid", reason)
        else:
            reason = "has liquid that would boil at its pressure. Give PHASE='STEAM', or a higher P"
            yield Failure(boiling + _NEAR_BOILING < T, "invalid", reason)
            reason = f"has liquid above {HOTTEST_LIQUID:g} K, where its data end. Lower its T"
            yield Failure(T > HOTTEST_LIQUID, "invalid", reason)
