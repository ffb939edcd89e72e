"""$BURNER."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from cyclecalc.components.burner import CONVERGED, FuelCompressor
from cyclecalc.components.flame import adiabatic_flame, carried_by, ratio_for, stoichiometric
from cyclecalc.components.flow import corrected_flow, duct
from cyclecalc.core import units
from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.points import Column
from cyclecalc.deck.units import HEATING_VALUE
from cyclecalc.deck.variables import EFFICIENCY, NOT_NEGATIVE, Range, Variable, choice
from cyclecalc.engine import outputs
from cyclecalc.engine.element import (
    AnyElement,
    Doubt,
    EngineState,
    Failure,
    Fault,
    Handle,
    Idle,
    LayoutError,
    Opening,
)
from cyclecalc.engine.elements.inlet import Inlet
from cyclecalc.engine.fired import FLAME_GUESS, Fired, FiredPoint, doubt_beyond_data
from cyclecalc.engine.fuel_supply import compressed
from cyclecalc.engine.inputs import (
    LOSS,
    Declaration,
    Input,
    internal,
    link,
    option,
    optional,
    parameter,
    setting,
)
from cyclecalc.engine.passage import Passage, doubt_cold
from cyclecalc.engine.solved import ZERO, Caution, Process, Role
from cyclecalc.gas.fuels import NamedFuel
from cyclecalc.gas.species import ADDED, STANDARD_T
from cyclecalc.gas.stream import Stream

LEAN, STOICHIOMETRIC, RICH = range(3)
_BARELY_LIT = 1.0  # K
_SET_BY_COMPRESSOR = "its fuel compressor decides how hot the fuel enters"


class BurnerSize(NamedTuple):
    corrected_flow: Array
    leader_T: Array  # at the exit of the burner that it follows


class Boost(NamedTuple):
    """What the fuel compressor does to a kilogram of fuel."""

    T: Array  # at its exit
    ratio: Array  # the burner's inlet pressure over ambient
    work: Array
    warming: Array  # the part of that work which the intercoolers leave in the fuel


@dataclass(frozen=True, kw_only=True)
class BurnerPoint(FiredPoint):
    boost: Boost | None
    is_lit: bool
    is_too_cold: Mask
    turndown: Array  # below 1, the share of its temperature that a later burner is to keep


@dataclass(frozen=True, kw_only=True, eq=False)
class Burner(Passage[BurnerSize, BurnerPoint], Fired[BurnerSize, BurnerPoint]):
    """Burns fuel to a temperature, at a fuel-air ratio, or stoichiometrically; or stays unlit."""

    noun = "burner"

    leader: str = link("FOLLOW")
    T: Input[Array] = setting(
        optional("T", "Exit temperature; 0 for unlit", units.TEMPERATURE, NOT_NEGATIVE)
    )
    fuel_ratio: Input[Array] = setting(
        optional(
            "FAR",
            "Fuel-air ratio: this burner's fuel flow over the air and water that enter it; in "
            "place of T",
            allowed=NOT_NEGATIVE,
        )
    )
    regime: Input[Array] = setting(
        choice(
            "BURN",
            "Whether the flame is lean, stoichiometric or rich",
            ("LEAN", "STOICHIOMETRIC", "RICH"),
            preset=0,
        )
    )
    loss: Input[Array] = setting(LOSS)
    fuel_work: Input[Array | None] = option(
        optional(
            "WFUEL",
            "Work to compress the fuel, which is taken off the loads' power",
            HEATING_VALUE,
            NOT_NEGATIVE,
        ),
        is_setting=True,
    )
    boost_efficiency: Input[Array | None] = option(
        optional(
            "ETACF",
            "Polytropic efficiency of a fuel compressor, whose work is taken off the loads' power",
            allowed=EFFICIENCY,
        ),
        is_setting=True,
    )
    supply_ratio: Input[Array] = setting(
        optional("PRFIN", "Fuel compressor inlet pressure over ambient pressure", preset=1)
    )
    boost_inlet_T: Input[Array | None] = option(
        optional("TFIN", "Fuel compressor inlet temperature, if not 298.15 K", units.TEMPERATURE),
        is_setting=True,
    )
    boost_stages: Input[Array] = parameter(
        Variable(
            "NFCOMP",
            "Number of fuel compressor stages; the fuel is cooled to TFIN between them",
            Range(1, 10),
            1,
            whole=True,
            optional=True,
        )
    )
    blowout: Input[Array | None] = option(
        optional(
            "BLOWOUT",
            "Lean blowout limit: the fuel-air ratio, defined as for FAR, below which the "
            "flame goes out",
            allowed=Range(0, 1, low_open=True),
        )
    )
    inlet_key: str = ""  # of an inlet, if it has to know the ambient pressure
    follows: Input[Array] = internal(1.0)  # 0 once it is set apart from its leader
    # These are 1 where a target may ask for less than the first burner can give.
    hands_down: Input[Array] = internal()
    is_turned_down: Input[Array] = internal()

    @property
    def waits_for(self) -> tuple[str, ...]:
        return tuple(key for key in (self.leader, self.inlet_key) if key)

    @property
    def supplied_T(self) -> Array | None:
        return self.fuel_T if self.boost_efficiency is None else self._boost_inlet_T

    @property
    def _boost_inlet_T(self) -> Array:
        return np.full(1, STANDARD_T) if self.boost_inlet_T is None else self.boost_inlet_T

    def _fuel_compressor(self, fuel: NamedFuel) -> FuelCompressor:
        assert self.boost_efficiency is not None
        return FuelCompressor(
            self._boost_inlet_T,
            self.supply_ratio,
            self.boost_efficiency,
            fuel.gas_constant,
            self.boost_stages,
        )

    def _boost(self, inlet: Stream, engine: EngineState) -> Boost | None:
        if self.boost_efficiency is None:
            return None
        fuel, ratio = self.substance, inlet.p / engine.intake.ambient.p
        T, work = self._fuel_compressor(fuel).run(fuel.capacity, ratio, CONVERGED)
        return Boost(T, ratio, work, work / self.boost_stages)

    def joined(self, others: Sequence[AnyElement]) -> Self:
        leaders = [o.name for o in others if isinstance(o, Burner) and o.name != self.name]
        if self.leader and self.leader not in leaders:
            message = f"is to FOLLOW '{self.leader}', which is no other burner."
            raise LayoutError(self.name, f"{self.spoken} {message}")
        has_load = any(other.brakes_shaft and not other.outlets for other in others)
        for word, declared in ("WFUEL", Burner.fuel_work), ("ETACF", Burner.boost_efficiency):
            if self.value_of(declared) is not None and not has_load:
                message = f"{self.spoken} has {word}, but no $LOAD gives that work. Remove it."
                raise LayoutError(self.name, message, declared)
        joined = super().joined(others)
        if self.boost_efficiency is None:
            return joined
        return replace(joined, inlet_key=next((o.key for o in others if isinstance(o, Inlet)), ""))

    def why_fixed(self, setting: Declaration) -> str:
        if self.boost_efficiency is not None:
            return f"{_SET_BY_COMPRESSOR}. Set TFIN" if setting is Fired.fuel_T else ""
        is_of_boost = setting in (
            Burner.boost_efficiency,
            Burner.supply_ratio,
            Burner.boost_inlet_T,
        )
        return "it has no fuel compressor, as its own group has no ETACF" if is_of_boost else ""

    def _flaws(self, fuel: NamedFuel) -> Iterator[tuple[Mask, str]]:
        yield from super()._flaws(fuel)
        if self.boost_efficiency is not None:
            words = "has a liquid fuel, which ETACF cannot compress. Name a gas, or give WFUEL"
            yield fuel.is_liquid, words

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        yield from super().faults(given)
        if self.boost_efficiency is not None and self.fuel_T is not None:
            yield Fault(f"a burner takes TF or ETACF, not both: {_SET_BY_COMPRESSOR}. Give TFIN.")
        is_boosted = (self.supply_ratio != 1).any() or (self.boost_stages > 1).any()
        if self.boost_efficiency is None and (is_boosted or self.boost_inlet_T is not None):
            yield Fault("ETACF", is_missing=True)
        is_stoichiometric = (self.regime == STOICHIOMETRIC).all()
        if Burner.T in given and self.fuel_ratio.any():
            yield Fault("a burner takes T or FAR, not both.")
        elif not (Burner.T in given or self.fuel_ratio.any() or is_stoichiometric):
            yield Fault("T", is_missing=True)
        elif self.leader and (is_stoichiometric or Burner.T not in given):
            yield Fault("a burner that is to FOLLOW another is set by T alone.")

    def idle_inputs(self) -> Iterator[Idle]:
        yield from super().idle_inputs()
        if (self.regime == STOICHIOMETRIC).all():
            for declared in Burner.T, Burner.fuel_ratio:
                yield Idle(declared, "BURN='STOICHIOMETRIC' sets the fuel flow")

    def doubts(self) -> Iterator[Doubt]:
        yield from super().doubts()
        yield from doubt_cold(Burner.T, self.T)
        if self.boost_inlet_T is not None:
            yield doubt_beyond_data(Burner.boost_inlet_T, self.substance, self.boost_inlet_T)

    @property
    def is_set_by_T(self) -> bool:
        return bool(((self.T > 0) & (self.regime != STOICHIOMETRIC)).all())

    @property
    def burns_lean(self) -> bool:
        return bool((self.regime == LEAN).all())

    @property
    def throttle(self) -> Handle:
        return self.handle(Burner.T)

    def opened(self, setting: Declaration, engine: EngineState) -> Opening:
        point, zero = engine.point_of(self), np.zeros(1)
        if setting is Burner.fuel_work and self.fuel_work is None:
            return Opening({setting: zero})
        if setting is Burner.boost_inlet_T:
            return Opening({setting: self._boost_inlet_T, Fired.fuel: zero})
        if setting not in (Burner.T, Burner.fuel_ratio):
            return super().opened(setting, engine)
        inlet, (outlet,) = engine.inlet_of(self), point.outlets
        # Set by either, it cannot stay stoichiometric or follow another.
        regime = np.where(self.regime == STOICHIOMETRIC, LEAN, self.regime)
        now: dict[Declaration, Array] = {Burner.regime: regime}
        now |= dict.fromkeys([Burner.follows, Burner.T, Burner.fuel_ratio], zero)
        if setting is Burner.T:
            now[Burner.T] = np.where(point.fuel_flow > 0, outlet.T, inlet.T + _BARELY_LIT)
        else:
            now[Burner.fuel_ratio] = self._fuel_over_air(point, engine)
        return Opening(now)

    def _leader_T(self, engine: EngineState) -> Array:
        return engine.points[self.leader].outlets[0].T if self.leader else engine.zero

    def size(self, inlets: Sequence[Stream], engine: EngineState) -> BurnerSize:
        return BurnerSize(corrected_flow(inlets[0]), self._leader_T(engine))

    def operate(
        self, size: BurnerSize, inlets: Sequence[Stream], engine: EngineState
    ) -> BurnerPoint:
        inlet = duct(inlets[0], engine.recovery(self.loss, inlets[0], size.corrected_flow))
        T, regime = self.T + engine.zero, np.rint(self.regime)
        turndown, fuel_ratio = np.ones(1), self.fuel_ratio
        if self.hands_down.any():
            least = inlet.T + _BARELY_LIT
            T, turndown = np.maximum(T, least), np.minimum(T / least, 1)
        elif self.is_turned_down.any():
            kept = _turndown(engine)
            T = np.where((kept < 1) & (kept * T < inlet.T), 0, kept * T)
            fuel_ratio = kept * fuel_ratio
        elif self.leader and self.follows.any() and not engine.is_design:
            T = T * self._leader_T(engine) / size.leader_T
            T = np.where(inlet.T < T, T, 0)  # it goes out before it would cool the gas
        by_T = (T > 0) & (regime != STOICHIOMETRIC)
        is_too_cold, is_rich = by_T & (T < inlet.T) & (regime == LEAN), by_T & (regime == RICH)
        is_lit = bool(self.T.any() or self.fuel_ratio.any() or (regime == STOICHIOMETRIC).any())
        outlet, fuel_flow, boost = inlet, engine.zero, self._boost(inlets[0], engine)
        if is_lit:
            aim = np.where(by_T & ~is_too_cold, T, 0)
            outlet, fuel_flow = self._burn(inlet, aim, fuel_ratio, by_T, boost, engine)
        work = (ZERO if self.fuel_work is None else self.fuel_work) + (boost.work if boost else 0)
        return BurnerPoint(
            outlets=(outlet,),
            delivered=-work * fuel_flow if work.any() else engine.zero,
            boost=boost,
            fuel_flow=fuel_flow,
            is_rich=is_rich,
            is_lit=is_lit,
            is_too_cold=is_too_cold,
            turndown=turndown,
        )

    def _burn(
        self,
        inlet: Stream,
        T: Array,
        fuel_ratio: Array,
        by_T: Mask,
        boost: Boost | None,
        engine: EngineState,
    ) -> tuple[Stream, Array]:
        """The outlet and the fuel flow. A point `by_T` whose `T` is zero takes no fuel."""
        carried, fuel, regime = carried_by(inlet), self.fuelled().fuel, np.rint(self.regime)
        if boost:
            fuel = _warmed(fuel, boost)

        def feed(fuel_flow: Array) -> tuple[Array, Array]:
            return carried + fuel_flow * fuel, inlet.flow + fuel_flow

        exact = np.maximum(stoichiometric(carried, fuel), 0)
        air = inlet.flow - carried[ADDED]
        flow = np.where(regime == STOICHIOMETRIC, exact, fuel_ratio * air)
        if by_T.any():
            found = ratio_for(engine.gas, feed, T, inlet.p, engine.zero, exact, regime == RICH)
            flow = np.where(by_T, np.where(T > 0, found, 0), flow)
        start = np.where(T > 0, T, np.where(flow > 0, FLAME_GUESS, inlet.T))
        return adiabatic_flame(engine.gas, *feed(flow), start, inlet.p), flow

    def processes(self, point: BurnerPoint, engine: EngineState) -> Iterator[Process]:
        if not point.is_lit:
            yield self.process(Role.DUCT)
            return
        supply = self.fuel_supply(point, engine)
        if boost := point.boost:
            fuel, ambient_T = self.substance, engine.intake.ambient.T
            supply = supply._replace(reactant=_warmed(supply.reactant, boost))
            compressor = self._fuel_compressor(fuel)
            supply = compressed(supply, fuel.capacity, ambient_T, boost.T, compressor, boost.ratio)
        yield replace(self.process(Role.BURNER), supplies=(supply,))
        if boost or self.fuel_work is not None:
            # What WFUEL leaves in the fuel is counted in the fuel's own enthalpy.
            yield Process(
                name=self.name,
                role=Role.LOAD,
                power_out=point.delivered,
                friction=ZERO if self.fuel_work is None else self.fuel_work * point.fuel_flow,
                label="fuel compressor",
                group="Fuel supply",
            )

    def failures(self, point: BurnerPoint, engine: EngineState) -> Iterator[Failure]:
        if not point.is_lit:
            return
        yield from self.fuel_failures()
        yield Failure(
            point.is_too_cold, "burner_too_cold", "is set colder than the gas that enters it"
        )
        yield from self.needs_equilibrium(point.is_rich, engine)
        yield Failure(
            np.isnan(point.fuel_flow) & np.isfinite(engine.inlet_of(self).T),
            "oxygen_used_up",
            "cannot reach its temperature with this fuel and the oxygen that is left",
        )
        yield from self.needs_equilibrium(self.lacks_oxygen(point), engine)

    def late_failures(self, point: BurnerPoint, engine: EngineState) -> Iterator[Failure]:
        if self.blowout is not None:
            ratio = self._fuel_over_air(point, engine)
            is_out = (ratio > 0) & (ratio < self.blowout)
            yield Failure(is_out, "flameout", "is too lean to burn, as it falls below its BLOWOUT")

    def _fuel_over_air(self, point: BurnerPoint, engine: EngineState) -> Array:
        inlet = engine.inlet_of(self)
        ratio: Array = point.fuel_flow / (inlet.flow - carried_by(inlet)[ADDED])
        return ratio

    def cautions(self, point: BurnerPoint, engine: EngineState) -> Iterator[Caution]:
        yield from super().cautions(point, engine)
        if point.boost:
            doubt = doubt_beyond_data(Fired.fuel_T, self.substance, point.boost.T)
            words = (
                f"behind its compressor, the fuel of {self.spoken} {doubt.words}. NFCOMP cools it"
            )
            yield Caution(doubt.where & (self._boost_inlet_T < point.boost.T), words, self.name)
        if self.is_turned_down.any():
            words = (
                f"the first burner is all but out, so {self.spoken} is turned down. "
                "With FOLLOW, the two would come down together"
            )
            yield Caution(_turndown(engine) + engine.zero < 1, words, self.name)

    def outputs(self, point: BurnerPoint, engine: EngineState) -> dict[Column, Array]:
        return {outputs.FUEL_FLOW: point.fuel_flow} if point.is_lit else {}


def _warmed(fuel: Array, boost: Boost) -> Array:
    return np.array(np.broadcast_arrays(*fuel[:-1], fuel[-1] + boost.warming))


def _turndown(engine: EngineState) -> Array:
    return next(own for own in engine.points.values() if isinstance(own, BurnerPoint)).turndown
