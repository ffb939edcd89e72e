"""What burners and gas generators have in common: their fuel."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np

from cyclecalc.components.flame import fuel_reactant
from cyclecalc.core.arrays import Array, Mask, as_array
from cyclecalc.core.units import TEMPERATURE
from cyclecalc.deck import fuels as told
from cyclecalc.deck.fuels import CP_TERMS, FUEL_NAMES, MOST_PARTS
from cyclecalc.deck.units import HEATING_VALUE, HEATING_VALUES
from cyclecalc.deck.variables import ANY, EFFICIENCY, NOT_NEGATIVE, Range, Variable
from cyclecalc.engine.element import (
    AnyElement,
    Doubt,
    Element,
    EngineState,
    Failure,
    Fault,
    Idle,
    Opening,
    Point,
    S,
)
from cyclecalc.engine.fuel_supply import heated
from cyclecalc.engine.inputs import (
    Declaration,
    Input,
    internal,
    option,
    optional,
    parameter,
    setting,
)
from cyclecalc.engine.solved import Supply
from cyclecalc.gas.fuels import ELEMENTS, FUELS, NamedFuel, atoms_of, blend, of_formula
from cyclecalc.gas.mixture import Frozen, Mixture
from cyclecalc.gas.species import OXYGEN, STANDARD_T

FLAME_GUESS = 1800.0  # K
_FAR_HYDROGEN = 0.025  # of a fuel's mass; natural gases differ by less
_MOST_PREHEAT = 15e6  # J/kg, which would heat hydrogen by 1000 K


@dataclass(frozen=True, kw_only=True)
class FiredPoint(Point):
    fuel_flow: Array
    is_rich: Mask  # it was asked to be


F = TypeVar("F", bound=FiredPoint)


@dataclass(frozen=True, kw_only=True, eq=False)
class Fired(Element[S, F]):
    gives_energy = True

    # These two have a row for each place in the list, with NaN where the deck leaves it empty.
    fuel_names: Input[Array | None] = option(replace(told.FUEL, preset=0), is_setting=True)
    fuel_shares: Input[Array | None] = option(replace(told.FSHARE, optional=True), is_setting=True)
    heating_value: Input[Array] = setting(
        optional("HVF", "Lower heating value, in place of the fuel's own", HEATING_VALUE)
    )
    hydrogen_to_carbon: Input[Array | None] = option(
        optional(
            "HOC", "Hydrogen over carbon by mass, in place of the fuel's own", allowed=NOT_NEGATIVE
        ),
        is_setting=True,
    )
    preheat: Input[Array] = setting(
        optional(
            "HFUEL",
            "Enthalpy of the entering fuel, above its enthalpy at 298.15 K",
            HEATING_VALUE,
            ANY,
            0,
        )
    )
    efficiency: Input[Array] = setting(
        Variable(
            "ETA",
            "Combustion efficiency: the fraction of the heating value that is released",
            EFFICIENCY,
            1,
        )
    )
    unburnt: Input[Array] = setting(
        Variable(
            "UNBURNT",
            "Share of the fuel that passes through unburnt",
            Range(0, 1, high_open=True),
            0,
        )
    )
    by_volume: Input[Array] = setting(replace(told.IVOL, optional=True))
    formula: Input[Array | None] = option(told.FORMULA, is_setting=True)
    fuel_T: Input[Array | None] = option(
        optional("TF", "Temperature of the fuel, if not 298.15 K", TEMPERATURE), is_setting=True
    )
    cp_a: Input[Array] = parameter(
        optional("AF", "Constant term of the fuel's cp: AF + BF*T + CF*T**2", CP_TERMS[0], ANY, 0)
    )
    cp_b: Input[Array] = parameter(
        optional("BF", "Linear term of the fuel's cp", CP_TERMS[1], ANY, 0)
    )
    cp_c: Input[Array] = parameter(
        optional("CF", "Square term of the fuel's cp", CP_TERMS[2], ANY, 0)
    )
    fuel: Input[Array] = internal()  # as a reactant; it follows from the above unless it is given

    def _places(self) -> list[int]:
        if self.fuel_names is None:
            return []
        return [place for place, row in enumerate(self.fuel_names) if not np.isnan(row[0])]

    def _parts(self) -> list[NamedFuel]:
        names = self.fuel_names
        numbers = [] if names is None else [int(names[place, 0]) for place in self._places()]
        return [FUELS[FUEL_NAMES[number]] for number in numbers or [0]]

    def _shares(self) -> Array:
        """A row for each part."""
        places = self._places()
        if len(places) < 2 or self.fuel_shares is None:
            return np.ones((max(len(places), 1), 1))
        return np.nan_to_num(self.fuel_shares[places], nan=1.0)

    @property
    def substance(self) -> NamedFuel:
        """The fuel that it is given. A named one keeps its own heating value here."""
        if self.formula is None:
            fuel = blend(self._parts(), list(self._shares()), bool(self.by_volume[0]))
        else:
            counts = zip(ELEMENTS, np.nan_to_num(self.formula), strict=True)
            with np.errstate(all="ignore"):
                fuel = of_formula(dict(counts), self.heating_value)
        if self.hydrogen_to_carbon is not None:
            others = {symbol: fuel.share_of(symbol) for symbol in ELEMENTS[2:]}
            own = of_formula(atoms_of(self.hydrogen_to_carbon, others), fuel.heating_value)
            fuel = replace(fuel, atoms=own.atoms, hydrocarbon=own.hydrocarbon, entropy=own.entropy)
            if self.fuel_names is None:
                fuel = fuel.with_capacity(own.a, own.b, own.c)
        if self.cp_a.any() or self.cp_b.any() or self.cp_c.any():
            fuel = fuel.with_capacity(self.cp_a, self.cp_b, self.cp_c)
        return fuel

    @property
    def supplied_T(self) -> Array | None:
        """Of the fuel as it reaches the engine, if the deck tells it."""
        return self.fuel_T

    @property
    def burns_lean(self) -> bool:
        """Whether its inputs promise a flame with oxygen to spare."""
        return False

    def _unreleased(self, fuel: NamedFuel) -> Array:
        """What stays unburnt of a fuel that the gases cannot hold is counted with this."""
        unreleased = (1 - self.efficiency) * (1 - self.unburnt)
        if self.unburnt.any():
            unreleased = unreleased + self.unburnt * (1 - fuel.hydrocarbon[2] / fuel.heating_value)
        return self.heating_value * unreleased

    def joined(self, others: Sequence[AnyElement]) -> Self:
        return self.fuelled()

    def opened(self, setting: Declaration, engine: EngineState) -> Opening:
        if setting.owner is not Fired:
            return Opening()
        zero = np.zeros(1)
        now: dict[Declaration, Array | None] = {Fired.fuel: zero}
        if setting is Fired.hydrogen_to_carbon and self.hydrogen_to_carbon is None:
            now[setting] = np.atleast_1d(np.minimum(self.substance.hydrogen_to_carbon, 1e9))
        if setting is Fired.fuel_T and self.fuel_T is None:
            now[setting] = zero + STANDARD_T
        if setting not in (Fired.fuel_names, Fired.fuel_shares, Fired.by_volume, Fired.formula):
            return Opening(now)
        if self.formula is not None and setting in (Fired.fuel_shares, Fired.by_volume):
            return Opening(now)
        # Another fuel has its own heating value, composition and heat capacity.
        then: dict[Declaration, Array | None] = {Fired.hydrogen_to_carbon: None}
        then |= dict.fromkeys([Fired.heating_value, Fired.cp_a, Fired.cp_b, Fired.cp_c], zero)
        return Opening(
            now, then | {Fired.fuel_names if setting is Fired.formula else Fired.formula: None}
        )

    def fuelled(self) -> Self:
        """With its `fuel` worked out. A pass does that anew if the fuel may have changed."""
        if self.fuel.any():
            return self
        fuel = self.substance
        valued = replace(
            self,
            heating_value=np.where(self.heating_value > 0, self.heating_value, fuel.heating_value),
        )
        release = valued.heating_value - valued._unreleased(fuel) + self.preheat
        if (T := self.supplied_T) is not None:
            release = release + fuel.capacity.h(T) - fuel.capacity.h(as_array(STANDARD_T))
        return replace(valued, fuel=fuel_reactant(fuel, release, self.unburnt))

    def _flaws(self, fuel: NamedFuel) -> Iterator[tuple[Mask, str]]:
        """What leaves it with no fuel to work on. The words follow its name."""
        if self.formula is None:
            yield ~fuel.burns, f"has a FUEL that {told.CANNOT_BURN}. {told.ADD_A_FUEL}"
        else:
            yield ~fuel.burns, f"has a FORMULA that {told.CANNOT_BURN}"
            yield self.heating_value == 0, "has a FORMULA, which needs its heating value. Add HVF"
        if self.supplied_T is not None:
            words = "needs the heat capacity of its fuel. Name the FUEL, or give AF in its group"
            yield np.isnan(fuel.a), words
            words = "has a fuel whose AF, BF and CF give no positive heat capacity"
            yield fuel.capacity.cp(self.supplied_T) <= 0, words

    def faults(self, given: Collection[Declaration]) -> Iterator[Fault]:
        places, shares = self._places(), self.fuel_shares
        for place in places if len(places) > 1 else ():
            if shares is None or np.isnan(shares[place, 0]):
                yield Fault(f"FSHARE({place + 1})", is_missing=True)
        if places and self.formula is not None:
            yield Fault(told.NAME_OR_FORMULA)
            return
        fuel = self.substance
        flaws = list(self._flaws(fuel))
        parts_burn = [part.burns for part in self._parts()]
        if places and not told.never_burns(parts_burn, fuel.burns, self._shares().sum(axis=0)):
            del flaws[0]
        for words in [words for where, words in flaws if where.all()][:1]:
            yield Fault(f"{self.spoken} {words}.")

    def fuel_failures(self) -> Iterator[Failure]:
        return (Failure(where, "invalid", words) for where, words in self._flaws(self.substance))

    def idle_inputs(self) -> Iterator[Idle]:
        places = self._places()
        for place in range(MOST_PARTS):
            if len(places) < 2 or place not in places:
                yield Idle(Fired.fuel_shares, "it is the share of no FUEL in a blend", 1, place)
        if len(places) < 2:
            yield Idle(Fired.by_volume, "no fuels are blended")

    def doubts(self) -> Iterator[Doubt]:
        fuel = self.substance
        yield from self._doubt_heating_value(fuel)
        if self.hydrogen_to_carbon is not None and (self._places() or self.formula is not None):
            own = replace(self, hydrogen_to_carbon=None).substance
            is_far = np.abs(own.share_of("H") - fuel.share_of("H")) > _FAR_HYDROGEN
            words = "is far from that of the FUEL or FORMULA, and stands in its place. Remove one"
            yield Doubt(Fired.hydrogen_to_carbon, is_far, words)
        yield Doubt(
            Fired.preheat,
            np.abs(self.preheat) > _MOST_PREHEAT,
            "is more than any fuel holds before it burns. Check its units",
        )
        if self.fuel_T is not None:
            yield doubt_beyond_data(Fired.fuel_T, fuel, self.fuel_T)
        if len(self._places()) > 1 and self.fuel_shares is not None and self.formula is None:
            total = self._shares().sum(axis=0)
            found = "does not sum to 100%" if np.ptp(total) else f"sums to {100 * total[0]:g}%"
            words = f"is in a list that {found}. The run scales the shares to 100%"
            yield Doubt(Fired.fuel_shares, np.abs(total - 1) > told.SUM_TOLERANCE, words)
            is_moles = (self.by_volume > 0) & fuel.is_liquid
            yield Doubt(Fired.by_volume, is_moles, told.LIQUID_BY_VOLUME)

    def _doubt_heating_value(self, fuel: NamedFuel) -> Iterator[Doubt]:
        value, (low, high) = self.heating_value, HEATING_VALUES
        is_given = (value > 0) & ((value != fuel.heating_value) | (self.formula is not None))
        is_absurd = is_given & ((value < low) | (value > high))
        words = "is no fuel's heating value. Kerosene has 43E6 J/kg, or 18487 Btu/lb"
        yield Doubt(Fired.heating_value, is_absurd, words)
        if self.formula is not None:
            is_far, words = fuel.burns & ~fuel.could_give(value), told.NOT_OF_FORMULA
        elif self._places():
            is_far = np.abs(value - fuel.heating_value) > told.FAR_FROM_NAMED * fuel.heating_value
            words = "is far from the lower heating value of FUEL, whose atoms still burn. "
            words += told.USE_A_BLEND
        else:
            return
        yield Doubt(Fired.heating_value, is_given & is_far & ~is_absurd, words)

    def fuel_supply(self, point: F, engine: EngineState) -> Supply:
        own, fuel = self.fuelled(), self.substance
        supply = Supply(
            point.fuel_flow, own.fuel, own.heating_value, own._unreleased(fuel), own.preheat
        )
        if self.fuel_names is not None or self.formula is not None:
            supply = supply._replace(standard_entropy=fuel.entropy, gas_constant=fuel.gas_constant)
        if self.fuel_T is None:
            return supply
        return heated(supply, fuel.capacity, engine.intake.ambient.T, self.fuel_T)

    def needs_equilibrium(self, is_rich: Mask, engine: EngineState) -> Iterator[Failure]:
        if issubclass(engine.gas, Frozen):
            yield Failure(is_rich, "oxygen_used_up", "runs rich, which needs --model equilibrium")

    @staticmethod
    def lacks_oxygen(point: FiredPoint) -> Mask:
        gas = point.outlets[0].gas
        assert isinstance(gas, Mixture)
        lacks: Mask = gas.composition[OXYGEN] < -1e-12
        return lacks


def doubt_beyond_data(declared: Declaration, fuel: NamedFuel, T: Array) -> Doubt:
    limits = told.beyond_data(float(np.max(fuel.coldest)), float(np.min(fuel.hottest)))
    return Doubt(declared, fuel.is_beyond_data(T), f"is {limits}")
