"""An NNEP89 deck's sets: the group that lays the engine out, and then each off-design case."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import Diagnostic, Place, error, printable, warning
from cyclecalc.core.points import Outcome
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.variables import element
from cyclecalc.deck.writing import Draft, spell_value
from cyclecalc.engine.controls import Control
from cyclecalc.engine.element import EngineState, Handle, LayoutError
from cyclecalc.engine.inputs import inputs_of
from cyclecalc.engine.operation import BuiltEngine
from cyclecalc.engine.sizing import Engine
from cyclecalc.engine.solved import AMBIENT, SolvedEngine
from cyclecalc.models.building import Building
from cyclecalc.models.declared import shared
from cyclecalc.models.given_fuel import has_fuel
from cyclecalc.models.model import Case, DeckText, Inputs, Stacking
from cyclecalc.models.networks import ONLY_IN_TIME, NetworkModel, common_fields, impossible
from cyclecalc.models.nnep.controls import controls_of
from cyclecalc.models.nnep.engine import Component, build_engine, find_components, station
from cyclecalc.models.nnep.fuel import FUEL_KEYS, FuelReader, blends
from cyclecalc.models.nnep.reader import Layout
from cyclecalc.models.nnep.variables import DESIGN_ONLY, IDLE, SLOTS, TABLE, WORDS, subscripts

DESIGN = "DESIGN "  # begins an off-design set's copy of each design value
_ON = "ON"  # an element of this name for each active control keeps unlike sets out of one stack
SUBSTITUTES = (
    "NNEP89's map tables are lost, so off-design cases run on substitute maps and are not its "
    "results"
)
# Beside the layout: all of a control but its target, and the numbers of reactant cards.
_SHAPING = TABLE.whole_keys | {
    key
    for name in ("SPCNTL", "FARRAY", "OARRAY")
    for (i, _), key in TABLE.by_name[name].keys.items()
    if (i != 6 if name == "SPCNTL" else i % 2)
}
_Value = TypeVar("_Value")


class Operation(NamedTuple):
    settings: dict[Handle, Array]
    controls: list[Control]  # they stand in place of the elements' own balances


def choose(name: str | None, deck: WrittenDeck) -> "Nnep":
    fields = common_fields(name, deck)
    return Nnep(**fields, stacking=Stacking(_SHAPING), layout=deck.layout)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Nnep(NetworkModel):
    layout: Layout
    components: dict[int, Component] = field(default_factory=dict)

    def engine(self, inputs: Inputs) -> Engine:
        with np.errstate(all="ignore"):
            return build_engine(self.components, self.layout.cards, inputs, self.gas())

    def _bound(
        self, held: Mapping[str, Entry], values: Mapping[str, float]
    ) -> tuple["Nnep", Engine]:
        bound = replace(self, components=find_components(values))
        engine = bound.engine(values)
        places = {
            str(n): place for n in bound.components if (place := held[f"KONFIG(1,{n})"].place)
        }
        building = Building(_is_off_design, frozenset(bound._design_only()).__contains__)
        studies = self.studies._replace(
            is_fixed=bound._is_fixed,
            blank=0.0,
            why_idle=bound._why_idle,
            building=building,
            split_groups=blends,
        )
        bound = replace(bound, studies=studies)
        return bound.bound_to(engine, places), engine

    def cases(self, deck: WrittenDeck) -> tuple[list[Case], list[Diagnostic]]:
        if any(found.severity == "error" for found in deck.problems):
            return [], []
        held: dict[str, Entry] = {}
        cases: list[Case] = []
        problems: list[Diagnostic] = []
        design: dict[str, float] = {}
        bound, fuel = self, FuelReader(deck)
        for group in deck.groups:
            held |= {entry.key: entry for entry in (*group.entries, *deck.overrides)}
            held = {key: e for key, e in held.items() if key not in FUEL_KEYS} | fuel.read(group)
            if fuel.has_failed:
                return [], [*problems, *fuel.problems()]
            lays_out = any(entry.key.startswith("KONFIG") for entry in group.entries)
            if not (cases or lays_out or group is deck.groups[-1]):
                continue  # the options
            values = {key: entry.value for key, entry in held.items() if key not in IDLE}
            try:
                if lays_out and cases:
                    raise LayoutError(
                        "", "only one group may give KONFIG: a second flow path is not supported."
                    )
                if not cases:
                    bound, engine = self._bound(held, values)
                active = [
                    n
                    for n, c in bound.components.items()
                    if c.type == "CNTL" and values.get(element("SPEC", 9, n))
                ]
                controls_of(bound.components, engine, values, active)
            except LayoutError as fault:
                named = held.get(f"KONFIG(1,{fault.element.partition(' ')[0]})")
                return [], [*problems, error(fault.message, named.place if named else group.place)]
            problems += bound._check_slots(held, group.place)
            values |= {element(_ON, n): 1.0 for n in active}
            for key in bound._design_only() if cases else ():
                if key in values and values[key] != (kept := design.get(DESIGN + key, 0.0)):
                    problems.append(
                        warning(
                            f"{held[key]} is not used: it acts only at the design point.",
                            held[key].place,
                        )
                    )
                    values[key] = kept
            telling = {
                key: entry for key, entry in held.items() if bound.is_telling(key) and entry.value
            }
            cases.append(
                Case(bound, len(cases) + 1, group.place, "us", values | design, telling, None, True)
            )
            design = design or {DESIGN + key: value for key, value in values.items()}
        if idle := [name for name in IDLE if name in held]:
            problems.append(
                Diagnostic(
                    "note", f"these have no effect here: {', '.join(idle)}.", Place(deck.source)
                )
            )
        if given := next((case for case in cases if has_fuel(case.values)), None):
            message = "FUEL or FORMULA stands in place of every FARRAY, and of slot 6 of each DUCT."
            if any(key.startswith("FARRAY") for key in given.values):
                problems.append(Diagnostic("note", message, Place(deck.source)))
        if len(cases) > 1:
            problems.append(warning(f"{SUBSTITUTES}.", cases[1].place._replace(text="")))
        return cases, [*problems, *fuel.problems()]

    def _is_fixed(self, key: str) -> bool:
        if key.startswith("SPEC("):
            return not self.is_telling(key)
        return key not in FUEL_KEYS and ("," not in key or key in _SHAPING)

    def _design_only(self) -> list[str]:
        return [
            element("SPEC", i, n) for n, c in self.components.items() for i in DESIGN_ONLY[c.type]
        ]

    def is_telling(self, key: str) -> bool:
        if key in FUEL_KEYS:
            return True
        i, n = subscripts(key) if key.startswith("SPEC") else (0, 0)
        slot = SLOTS[self.components[n].type].get(i) if n in self.components else None
        return bool(slot and slot.input)

    def _check_slots(self, held: Mapping[str, Entry], place: Place) -> Iterator[Diagnostic]:
        def spec(i: int, n: int, name: str = "SPEC") -> float:
            return held[key].value if (key := element(name, i, n)) in held else 0.0

        cards, is_fuelled = len(self.layout.cards), has_fuel(held)
        for key, entry in held.items():
            if key.startswith("INERTIA"):
                yield self._inertia_remark(entry)
            if "," not in key or not entry.value or key.startswith("KONFIG"):
                continue
            name, (i, n) = key.partition("(")[0], subscripts(key)
            kind = self.components[n].type if n in self.components else "no component"
            stranded = (kind, i) in (("DUCT", 9), ("COMP", 2)) and not self.components[n].links[3]
            if (name == "SPEC" and (i not in SLOTS.get(kind, ()) or stranded)) or (
                name == "SPCNTL" and i > 7
            ):
                why = (
                    "there is no outlet for that bleed"
                    if stranded
                    else f"its meaning for {kind} is not known"
                )
                yield warning(f"{entry} is not used: {why}.", entry.place)
            elif (
                name.endswith("ARRAY")
                and cards
                and not (entry.value in range(1, cards + 1) if i % 2 else entry.value > 0)
            ):
                yield error(
                    f"{entry} must be a card's number, 1 to {cards}, with a share above 0 after "
                    "it.",
                    entry.place,
                )
        for n, component in self.components.items():
            kind, at = component.type, held[element("KONFIG", 1, n)].place or place
            for i, slot in SLOTS[kind].items():
                key = element("SPEC", i, n)
                if found := impossible(held.get(key) or Entry(key, 0, at), slot.allowed):
                    yield found
            needs = ""
            if kind == "INLT" and not (spec(1, n) or spec(14, n)):
                needs = "a flow in slot 1 or 14"
            elif (
                kind == "DUCT"
                and (spec(4, n) or spec(11, n) == 1)
                and not (is_fuelled or (cards and spec(2, n, "FARRAY")) or spec(6, n))
            ):
                needs = "a fuel: FARRAY with REACTANTS cards, or a heating value in slot 6, or FUEL"
            elif kind == "GGEN" and not (
                cards and (is_fuelled or spec(2, n, "FARRAY")) and spec(2, n, "OARRAY")
            ):
                needs = "FARRAY and OARRAY, with REACTANTS cards"
            elif (
                kind == "GGEN"
                and bool(spec(1, n) or spec(2, n)) + bool(spec(4, n)) + bool(spec(5, n)) != 2
            ):
                needs = "slot 1 or 2 with one of slots 4 and 5, or else slots 4 and 5"
            if needs:
                yield error(f"{kind} {n} needs {needs}.", at)

    def _inertia_remark(self, entry: Entry) -> Diagnostic:
        n = int(entry.key.partition("(")[2].rstrip(")"))
        if n not in self.components or self.components[n].type != "SHFT":
            return error(f"{entry} belongs to a SHFT, which component {n} is not.", entry.place)
        note = Diagnostic("note", f"{entry.key} has {ONLY_IN_TIME}", entry.place)
        return impossible(entry, self.table.of(entry.key).allowed) or note

    def active(self, inputs: Mapping[str, object], prefix: str = "") -> list[int]:
        """The numbers of the controls that are on."""
        return [n for n in self.components if prefix + element(_ON, n) in inputs]

    def built_for(self, inputs: Inputs, size: int) -> tuple[BuiltEngine, Operation | None]:
        """And how an off-design set runs it."""
        prefix = DESIGN if _is_off_design(inputs) else ""
        at_design = self._at_design(inputs)
        alike = shared(at_design) if prefix else None
        designed = self.engine(alike or at_design)
        active = self.active(inputs, prefix)
        controls = controls_of(self.components, designed, alike or at_design, active)
        built = designed.size(1 if alike else size, controls)
        if not prefix:
            return built, None
        wanted = self.engine(inputs)
        controls = controls_of(self.components, wanted, inputs, self.active(inputs))
        return built, Operation(changes(designed, wanted, built.state), controls)

    def run(self, inputs: Inputs, size: int) -> SolvedEngine:
        built, operation = self.built_for(inputs, size)
        solved = built.operate(*operation, size) if operation else built.solved()
        for n, component in self.components.items():  # a study may set any slot
            for i, slot in SLOTS[component.type].items():
                key = element("SPEC", i, n)
                wrong = ~np.asarray(slot.allowed.holds(inputs.get(key, 0.0) + np.zeros(size)))
                if wrong.any():
                    solved.outcomes.overrule(
                        wrong, Outcome("invalid", f"{key} must be {slot.allowed.describe(False)}")
                    )
        return solved

    def solved_engine(self, inputs: Inputs) -> SolvedEngine:
        """Its stations keep the deck's numbers. Ambient has the one that feeds the inlet."""
        solved = super().solved_engine(inputs)
        links = {n for own in self.components.values() if own.type != "SHFT" for n in own.links}
        numbers = {station(n): n for n in sorted(links) if station(n) in solved.stations}
        inlet = next(own for own in self.components.values() if own.type == "INLT")
        return replace(solved, published_numbers={AMBIENT: inlet.links[0]} | numbers)

    def heading(self, case: Case) -> list[str]:
        inlet = next(n for n, component in self.components.items() if component.type == "INLT")
        mach, altitude = (case.values.get(element("SPEC", i, inlet), 0) for i in (5, 9))
        mode = "OFF DESIGN" if case.number > 1 else "DESIGN POINT"
        lines = [
            f"SET {case.number}: {mode}, MACH {mach:g} AT {altitude:g} FT; {self.name.upper()} GAS"
        ]
        lines += [SUBSTITUTES.upper()] * (case.number > 1)
        if self.layout.labels and case.number == 1:
            lines.append(
                "STATIONS: "
                + " ".join(f"{n}={label}" for n, label in enumerate(self.layout.labels, 1))
            )
        return [printable(line) for line in (self.layout.title, *lines) if line]

    def deck_text(self, inputs: Mapping[str, float]) -> DeckText:
        design = self._at_design(inputs) | self.choice
        cards = "".join(f"{line}\n" for line in ("REACTANTS", *self.layout.card_lines, "END"))
        engine = cards + _group(design)
        if not _is_off_design(inputs):
            return DeckText("", engine)
        settled = {*self._design_only(), *self.choice}
        own = {k: v for k, v in inputs.items() if not (k in settled or k.startswith("KONFIG"))}
        return DeckText(_group(own), engine)

    def _at_design(self, inputs: Mapping[str, _Value]) -> dict[str, _Value]:
        """The inputs that size the engine."""
        if not _is_off_design(inputs):
            return dict(inputs)
        kept = {k.removeprefix(DESIGN): v for k, v in inputs.items() if k.startswith(DESIGN)}
        # A study of an off-design set that varies one of these resizes the engine.
        return kept | {key: inputs[key] for key in self._design_only() if key in inputs}

    def _why_idle(self, case: Case, key: str) -> str:
        i, n = subscripts(key) if key.startswith("SPEC(") else (0, 0)
        kind = self.components[n].type if n in self.components else ""
        if kind in ("", "CNTL") or i not in SLOTS[kind]:
            return ""
        if not SLOTS[kind][i].input:
            return "cyclecalc accepts that slot, and makes no use of it"
        values = case.values
        if (kind, i) == ("DUCT", 6) and has_fuel(values):
            return "FUEL or FORMULA gives the fuel's heat"
        if (
            (kind, i) in (("DUCT", 5), ("DUCT", 6))
            and not has_fuel(values)
            and self.layout.cards
            and values.get(element("FARRAY", 1, n))
        ):
            return "the fuel's REACTANTS card gives its heat"
        for control in (c for c in self.components if element(_ON, c) in values):
            if [values.get(element("SPCNTL", item, control)) for item in (1, 2)] == [i, n]:
                return f"control {control} varies it, so its value is only a first guess"
        return ""


def _is_off_design(inputs: Mapping[str, object]) -> bool:
    return any(key.startswith(DESIGN) for key in inputs)


def _group(values: Mapping[str, float]) -> str:
    words = {number: f"4H{word}" for word, number in WORDS.items()}
    texts = {
        key: words[int(value)]
        if key.startswith(("KONFIG(1,", "SPCNTL(3,")) and value in words
        else spell_value(TABLE.of(key), value)
        for key, value in values.items()
        if key.partition("(")[0] in TABLE.by_name
    }
    return Draft("D").text(texts)


def changes(designed: Engine, wanted: Engine, state: EngineState) -> dict[Handle, Array]:
    """The settings that differ. What a control set at design stays, unless it is given anew."""
    found = {}
    for old, new in zip(designed.elements, wanted.elements, strict=True):
        for declared in (own for own in inputs_of(type(old)) if own.is_setting):
            if old.value_of(declared) is None:
                continue
            if (differs := old.value_of(declared) != new.value_of(declared)).any():
                kept = state.elements[old.key].value_of(declared)
                found[old.handle(declared)] = np.where(differs, new.value_of(declared), kept)
    return found
