"""What is wrong or doubtful in a network deck, with its place."""

from collections.abc import Iterator, Mapping, Sequence

from cyclecalc.core.errors import Diagnostic, Place, error, warning
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.engine.element import Idle, LayoutError
from cyclecalc.engine.elements.inlet import Inlet
from cyclecalc.engine.governors.limit import Limit
from cyclecalc.engine.inputs import Declaration, deck_inputs
from cyclecalc.engine.point_variables import PREFIX
from cyclecalc.engine.sizing import Engine
from cyclecalc.models.named.reader import Part
from cyclecalc.models.named.variables import GROUPS


class DesignChecks:
    def __init__(self, deck: WrittenDeck, entries: Mapping[str, Entry]) -> None:
        self.deck, self.entries = deck, entries
        parts: Sequence[Part] = deck.layout
        self.parts = {part.name: part for part in parts if not part.ceded}
        self.places = {part.name + end: part.place for end in ("_hot", "") for part in parts}
        self.places |= {part.name: part.place for part in self.parts.values()}

    def missing(self) -> Iterator[Diagnostic]:
        for part in self.parts.values():
            for variable in self.deck.table.sections[part.name]:
                if not variable.optional and variable.name not in self.entries:
                    yield from self._missing(part, variable.name.removeprefix(part.prefix))

    def _missing(self, part: Part, name: str, instead: str = "") -> Iterator[Diagnostic]:
        if part.prefix + name.partition("(")[0] not in self.deck.unreadable:
            message = f"is missing: this ${part.kind} needs it. Add {name}= with its value."
            message += f" {instead} would serve as well." if instead else ""
            yield error(f"{part.prefix}{name} {message}", part.place)

    def _key(self, name: str, declared: Declaration | None, place: int = 0) -> str:
        if not (declared and declared.variable and name in self.parts):
            return ""
        return self.parts[name].prefix + list(declared.variable.keys.values())[place]

    def _entry(self, name: str, declared: Declaration | None) -> Entry | None:
        return self.entries.get(self._key(name, declared))

    def layout_error(self, fault: LayoutError) -> Diagnostic:
        entry = self._entry(fault.element, fault.about)
        place = self.places.get(fault.element, self.deck.groups[0].place)
        return error(fault.message, (entry and entry.place) or place)

    def faults(self, engine: Engine) -> Iterator[Diagnostic]:
        for element in engine.elements:
            part = self.parts.get(element.name)
            if not part or not isinstance(element, part.element_class):
                continue  # a hot side, or a shaft that is only named
            given = [own for own in deck_inputs(type(element)) if self._entry(part.name, own)]
            for fault in element.faults(given):
                if fault.is_missing:
                    yield from self._missing(part, fault.words, fault.instead)
                else:
                    yield error(fault.words, part.place)

    def idle_inputs(self, engine: Engine) -> dict[str, Idle]:
        """By key."""
        return {
            self._key(element.name, idle.input, idle.place): idle
            for element in engine.elements
            for idle in element.idle_inputs()
        }

    def idle_entries(self, idle: Mapping[str, Idle]) -> Iterator[Diagnostic]:
        """Those of the deck itself. What is laid over it is checked as for any kind of deck."""
        for key, own in idle.items():
            entry = self.entries.get(key)
            if entry and entry.value != own.neutral and entry not in self.deck.overrides:
                yield warning(f"{entry} has no effect: {own.why}.", entry.place)

    def doubts(self, engine: Engine) -> dict[str, tuple[str, Diagnostic]]:
        """Each input's key and warning, by the words in which a solved engine says the same."""
        return {
            doubt.about(element.spoken): (
                entry.key,
                warning(f"{entry} {doubt.words}.", entry.place),
            )
            for element in engine.elements
            for doubt in element.doubts()
            if doubt.where.any() and (entry := self._entry(element.name, doubt.input))
        }


def check_matching(
    engine: Engine, place: Place, key: str, remedy: str = "Leave that out"
) -> Iterator[Diagnostic]:
    """`key` is that of an input which takes it off design."""
    unknowns, residuals = map(len, engine.operating_balance())
    if real := engine.real_circuits:
        why = f"{real[0].spoken} holds a real fluid, so the plant cannot run off design"
        inlets = [own for own in engine.having(Inlet) if key in (v.name for v in GROUPS["INLET"])]
        remedy = f"{inlets[0].name.upper()}.{key} would redesign it" if inlets else remedy
        yield error(f"{why}, as {key} asks. {remedy}.", place._replace(text=""))
    elif unknowns != residuals:
        message = f"off design, this layout has {unknowns} unknowns for {residuals} balances."
        remedy = "Each stream must come from an inlet, not from a gas generator alone."
        yield error(f"{message} {remedy}", place)


def misplaced_bounds(deck: WrittenDeck, limits: Sequence[Limit]) -> Iterator[Diagnostic]:
    """LIMIT is only the first unnamed limit, so `--set LIMIT.MAX=` may well mean another one."""
    written = {entry.key for group in deck.groups for entry in group.entries}
    by_name = {own.name.upper(): own for own in limits}
    for entry in deck.overrides:
        name, _, bound = entry.key.removeprefix(PREFIX).rpartition(".")
        others = [own for own in by_name if f"{own}.{bound}" in written]
        if name == Limit.noun.upper() and name in by_name and others and name not in others:
            message = (
                f"{entry} bounds {by_name[name].gauge_name}, for which the deck gives no {bound}. "
                f"To change the limit on {by_name[others[0]].gauge_name}, use {others[0]}.{bound}."
            )
            yield warning(message, entry.place)
