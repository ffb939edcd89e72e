"""What is wrong or doubtful in a network deck, with its place."""

from collections.abc import Container, Iterator, Mapping, Sequence

from cyclecalc.core.errors import Diagnostic, Place, error, warning
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.engine.conditions import TARGETS, Conditions, lacks
from cyclecalc.engine.element import LayoutError
from cyclecalc.engine.inputs import Declaration, deck_inputs
from cyclecalc.engine.sizing import Engine
from cyclecalc.models.named.reader import Part

TARGET_NAMES = {deck_inputs(Conditions)[target].name: target for target in TARGETS}
_NO_EFFECT = "has no effect, as "


class DesignChecks:
    def __init__(self, deck: WrittenDeck, entries: Mapping[str, Entry]) -> None:
        self.deck, self.entries = deck, entries
        parts: Sequence[Part] = deck.layout
        self.parts = {part.name: part for part in parts}
        self.places = {part.name + end: part.place for end in ("_hot", "") for part in parts}

    def missing(self) -> Iterator[Diagnostic]:
        for part in self.parts.values():
            for variable in self.deck.table.sections[part.name]:
                if not variable.optional and variable.name not in self.entries:
                    yield from self._missing(part, variable.name.removeprefix(part.prefix))

    def _missing(self, part: Part, name: str) -> Iterator[Diagnostic]:
        if part.prefix + name.partition("(")[0] not in self.deck.unreadable:
            message = f"is missing: this ${part.kind} needs it. Add {name}= with its value."
            yield error(f"{part.prefix}{name} {message}", part.place)

    def _entry(self, name: str, declared: Declaration | None, place: int = 0) -> Entry | None:
        if not (declared and declared.variable and name in self.parts):
            return None
        key = list(declared.variable.keys.values())[place]
        return self.entries.get(self.parts[name].prefix + key)

    def layout_error(self, fault: LayoutError) -> Diagnostic:
        entry = self._entry(fault.element, fault.about)
        place = self.places.get(fault.element, self.deck.groups[0].place)
        return error(fault.message, (entry and entry.place) or place)

    def findings(self, engine: Engine) -> Iterator[Diagnostic]:
        for element in engine.elements:
            part = self.parts.get(element.name)
            if not part or not isinstance(element, part.element_class):
                continue  # a hot side, or a shaft that is only named
            given = [own for own in deck_inputs(type(element)) if self._entry(part.name, own)]
            for found in element.check(given):
                if found.is_missing:
                    yield from self._missing(part, found.words)
                elif entry := self._entry(part.name, found.input, found.place):
                    yield Diagnostic(found.severity, f"{entry} {found.words}", entry.place)
                else:
                    yield Diagnostic(found.severity, found.words, part.place)

    def doubts(self, engine: Engine) -> dict[str, Diagnostic]:
        """By the words in which a solved engine would say the same."""
        return {
            doubt.about(element.spoken): warning(f"{entry} {doubt.words}.", entry.place)
            for element in engine.elements
            for doubt in element.doubts()
            if doubt.where.any() and (entry := self._entry(element.name, doubt.input))
        }


def why_idle(engine: Engine, part: Part, key: str, given: Container[str]) -> str:
    """The reason in any finding that the part's input `key` has no effect."""
    element = next(own for own in engine.elements if own.name == part.name)
    inputs = deck_inputs(type(element))
    for found in element.check([i for i in inputs if part.prefix + inputs[i].first in given]):
        variable = found.input.variable if found.input else None
        keys = [part.prefix + own for own in variable.keys.values()] if variable else []
        if keys and keys[found.place] == key and found.words.startswith(_NO_EFFECT):
            return found.words.removeprefix(_NO_EFFECT).removesuffix(".")
    return ""


def check_point(engine: Engine, point: Mapping[str, Entry]) -> Iterator[Diagnostic]:
    for key, entry in point.items():
        if key in TARGET_NAMES and (lacking := lacks(engine, TARGET_NAMES[key])):
            yield error(f"{entry} needs {lacking}, which this engine lacks.", entry.place)


def check_matching(engine: Engine, place: Place) -> Iterator[Diagnostic]:
    unknowns, residuals = map(len, engine.operating_balance())
    if unknowns != residuals:
        message = f"off design, this layout has {unknowns} unknowns for {residuals} balances."
        remedy = "Each stream must come from an inlet, not from a gas generator alone."
        yield error(f"{message} {remedy}", place)
