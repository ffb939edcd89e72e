"""The values that hold at each of a network deck's points, and what is wrong with them."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from cyclecalc.core.errors import Diagnostic, Place, error, warning
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.variables import VariableTable
from cyclecalc.engine.conditions import Conditions, subject_of, takes_throttle
from cyclecalc.engine.element import Handle
from cyclecalc.engine.elements.burner import Burner
from cyclecalc.engine.elements.injector import TWO_AMOUNTS
from cyclecalc.engine.elements.inlet import Inlet
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.governors.governor import Actuator, Governor, Lever
from cyclecalc.engine.inputs import deck_inputs
from cyclecalc.engine.point_variables import (
    OVERRIDE_REPLACES,
    PREFIX,
    REPLACES,
    TARGET_NAMES,
    TWO_HUMIDITIES,
    too_many_targets,
)
from cyclecalc.models.named.reader import Part
from cyclecalc.models.named.variables import ADJUSTMENTS, ENGINE
from cyclecalc.models.operating import conditions_of, is_replaced
from cyclecalc.models.panel import Panel, Unavailable

Point = dict[str, Entry]  # by key

# As REPLACES has it, within one component.
_REPLACES_OWN = {
    "T": ("FAR", "BURN"),
    "FAR": ("T", "BURN"),
    "FLOW": ("SHARE",),
    "SHARE": ("FLOW",),
    "FUEL": ("HVF", "HOC", "FORMULA"),
    "FORMULA": ("HVF", "HOC", "FUEL", "FSHARE", "IVOL"),
}
_FIRING = (Burner.T, Burner.fuel_ratio)  # at a point, either ends stoichiometric burning


def _name(key: str) -> str:
    """As a $POINT has it, with no subscript."""
    return key.removeprefix(PREFIX).partition("(")[0]


def point_keys(table: VariableTable, parts: Sequence[Part]) -> dict[str, str]:
    """The keys that act on the built engine, each with its name in a $POINT."""
    designed = {variable.name for part in parts for variable in table.sections[part.section]}
    adjusted = {part.prefix + own.name for part in parts for own in ADJUSTMENTS[part.kind]}
    designed = designed.difference(adjusted).union(variable.name for variable in ENGINE)
    return {
        key: key.removeprefix(PREFIX)
        for variable in table
        if variable.name not in designed
        for key in variable.keys.values()
    }


class PointReader:
    def __init__(
        self,
        deck: WrittenDeck,
        panel: Panel,
        keys: Collection[str],
        governors: Sequence[Governor],
        places: Mapping[str, Place],
    ) -> None:
        """`keys` are those that act on the built engine; `places` are the components'."""
        self.deck, self.panel, self.keys = deck, panel, keys
        self.governors, self.places = governors, places
        self.problems: list[Diagnostic] = []
        self.doubted: dict[str, str] = {}  # keys, by the words in which a solved engine says so
        self._levers: dict[str, Lever | None] = {}
        self._checked: set[frozenset[str]] = set()

    def points(self) -> Iterator[tuple[Place, Point]]:
        """Each set's place and values. They carry over, unless a new value replaces them."""
        groups = self.deck.groups
        first = [entry for group in groups if group.name != "POINT" for entry in group.entries]
        later = [(group.place, group.entries) for group in groups if group.name == "POINT"]
        overrides = [entry for entry in self.deck.overrides if entry.key in self.keys]
        point: Point = {}
        for n, (place, entries) in enumerate([(groups[0].place, first), *later]):
            point = self._laid(point, [e for e in entries if e.key in self.keys], place, REPLACES)
            point = self._laid(point, overrides, place, OVERRIDE_REPLACES)
            if n and not point and self.governors:
                yield place, self._design_air(place)
                continue
            if frozenset(point) not in self._checked:
                self._checked.add(frozenset(point))
                self.problems += [
                    found for found in self._faults(point) if found not in self.problems
                ]
            yield place, point

    def _design_air(self, place: Place) -> Point:
        """An empty $POINT is the design's flight condition, with the governors at work."""
        moved = {handle for own in self.governors for handle in own.moves}
        offtakes = [
            f"{PREFIX}{shaft.name.upper()}.OFFTAKE" for shaft in self.panel.engine.having(Shaft)
        ]
        names = ("MACH", "DT") if self.panel.engine.having(Inlet) else offtakes
        name = min(names, key=lambda own: self.panel.lever(own).handles[0] in moved)
        lever = self.panel.lever(name)
        value = self.panel.designed(lever.handles[0])
        assert value is not None
        return {name: Entry(name, value[0].item() / self.panel.size(lever), place)}

    def _lever(self, entry: Entry) -> Lever | None:
        """None for a governor's own variable, or for one that this engine cannot take."""
        name = _name(entry.key)
        if name not in self._levers:
            self._levers[name] = None
            try:
                if name.partition(".")[0].lower() not in self._governor_names:
                    self._levers[name] = self.panel.lever(name)
            except Unavailable as failure:
                self.problems.append(error(f"{entry} {failure}", entry.place))
        return self._levers[name]

    @property
    def _governor_names(self) -> set[str]:
        return {own.name for own in self.governors}

    def _is_target(self, entry: Entry) -> bool:
        if entry.key in TARGET_NAMES:
            self._lever(entry)
            return True
        lever = self._lever(entry)
        return bool(lever and (lever.target or any(map(self._takes_throttle, lever.handles))))

    def _shaft_of(self, entry: Entry) -> str:
        """The key of the shaft whose speed it sets outright, if any."""
        lever = self._lever(entry)
        handles = lever.handles if lever and not lever.target else ()
        return next((own.key for own in handles if subject_of(own).input is Shaft.speed), "")

    def _takes_throttle(self, handle: Handle) -> bool:
        return takes_throttle(handle, self.panel.throttle)

    def _laid(
        self, point: Point, layer: list[Entry], place: Place, replaces: Mapping[str, Sequence[str]]
    ) -> Point:
        names = {_name(entry.key) for entry in layer}
        place = (layer[-1].place if layer and layer[-1] in self.deck.overrides else None) or place
        targets = list(dict.fromkeys(_name(e.key) for e in layer if self._is_target(e)))
        if len(targets) > 1:
            self.problems.append(error(too_many_targets(targets), place))
        if names >= {"W", "RH"}:
            self.problems.append(error(TWO_HUMIDITIES, place))
        speeds: dict[str, str] = {}
        for entry in layer:
            shaft, name = self._shaft_of(entry), _name(entry.key)
            if shaft and speeds.setdefault(shaft, name) != name:
                message = f"{speeds[shaft]} and {entry} both set the speed of {shaft}. Keep one."
                self.problems.append(error(message, entry.place))
        ended = {old for name in names for old in replaces.get(name, ())}
        for owner, _, word in (name.rpartition(".") for name in names):
            ended |= {f"{owner}.{old}" for old in _REPLACES_OWN.get(word, ()) if owner}
        fresh = {e.key.removeprefix(PREFIX) for e in layer}
        # A list of fuels that starts anew leaves nothing of the old one.
        ended |= {_name(key) for key in fresh if key.endswith(".FUEL(1)")}
        kept = {
            key: entry
            for key, entry in point.items()
            if _name(key) not in ended and key.removeprefix(PREFIX) not in fresh
            if self._shaft_of(entry) not in speeds
            if not (targets and self._is_target(entry))
        }
        return kept | {entry.key: entry for entry in layer}

    def _faults(self, point: Point) -> Iterator[Diagnostic]:
        usable = {key: entry for key, entry in point.items() if self._lever(entry)}
        values = {key.removeprefix(PREFIX): entry.value for key, entry in usable.items()}
        conditions = conditions_of(self.panel, values)
        yield from self._of_elements(usable, conditions)
        target = next((entry for entry in usable.values() if self._is_target(entry)), None)
        for own in (own for own in self.governors if isinstance(own, Actuator)):
            if is_replaced(own, conditions):
                if own.moves:
                    message = f"{own.spoken} rests where a point sets {own.lever.words} itself."
                    yield warning(message, self.places[own.name])
            elif target and (own.lever.target or any(map(self._takes_throttle, own.moves))):
                message = (
                    f"{target} and {own.spoken} conflict: both decide how hard the engine runs. "
                    "Leave the target out, or make a $LIMIT of what is to be held."
                )
                yield error(message, target.place)

    def _of_elements(self, point: Point, conditions: Conditions) -> Iterator[Diagnostic]:
        """What the components' own groups would be told of the same values."""
        entries = {_name(key): entry for key, entry in point.items()}
        for element in self.panel.engine.elements:
            own = {h.input: v for h, v in conditions.settings.items() if h.key == element.key}
            prefix = f"{element.name.upper()}."
            variables = deck_inputs(type(element))
            given = {d: entries.get(prefix + variables[d].name) for d in own if d in variables}
            if not (place := next((entry.place for entry in given.values() if entry), None)):
                continue
            changed = element.with_values(own)
            if all(prefix + word in entries for word in ("T", "FAR")):
                yield error("a burner takes T or FAR, not both.", place)
            if all(prefix + word in entries for word in ("FLOW", "SHARE")):
                yield error(TWO_AMOUNTS, place)
            for fault in changed.faults(list(variables)):
                if fault.is_missing and fault not in element.faults(list(variables)):
                    yield error(f"{prefix}{fault.words} is missing. Add it to the point.", place)
            for doubt in changed.doubts():
                if doubt.where.any() and (entry := given.get(doubt.input)):
                    self.doubted[doubt.about(element.spoken)] = entry.key
                    yield warning(f"{entry} {doubt.words}.", entry.place)
            for idle in changed.idle_inputs():
                entry = given.get(idle.input)
                is_listed = bool(variables[idle.input].shape)
                if (
                    entry
                    and not is_listed
                    and entry.value != idle.neutral
                    and idle.input not in _FIRING
                ):
                    yield warning(f"{entry} has no effect: {idle.why}.", entry.place)
