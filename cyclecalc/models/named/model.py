"""A network deck's sets: its design point, and then each $POINT."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from cyclecalc.core.errors import DeckError, Diagnostic, Place, error
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.writing import Draft, quoted, spell_value
from cyclecalc.engine.conditions import Conditions, operate
from cyclecalc.engine.element import LayoutError
from cyclecalc.engine.operation import BuiltEngine
from cyclecalc.engine.point_variables import TARGET_NAMES, too_many_targets
from cyclecalc.engine.sizing import Engine
from cyclecalc.engine.solved import SolvedEngine
from cyclecalc.models.declared import given_inputs, shared
from cyclecalc.models.model import Case, DeckText, Inputs, system_of
from cyclecalc.models.named.checks import (
    DesignChecks,
    check_matching,
    check_point,
)
from cyclecalc.models.named.layout import elements_of, read_maps
from cyclecalc.models.named.reader import Part
from cyclecalc.models.named.variables import ENGINE, POINT
from cyclecalc.models.networks import NetworkModel, common_fields, impossible

_POINT = [variable.name for variable in POINT]


def choose(name: str | None, deck: WrittenDeck) -> "NamedNetwork":
    return NamedNetwork(**common_fields(name, deck), parts=deck.layout, files=frozenset(deck.files))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NamedNetwork(NetworkModel):
    parts: list[Part]
    files: frozenset[str]
    maps: Mapping[str, object] = field(default_factory=dict)  # by the name of the machine

    def engine(self, inputs: Inputs) -> Engine:
        elements = elements_of(self.parts, self.maps, inputs)
        return Engine.of(elements, self.gas(bool(inputs["ISOOT"])), bool(inputs["ISCALE"]))

    def cases(self, deck: WrittenDeck) -> tuple[list[Case], list[Diagnostic]]:
        entries = {key: Entry(key, value, None) for key, value in self.table.presets.items()}
        entries |= {
            e.key: e for group in deck.groups if group.name != "POINT" for e in group.entries
        }
        entries |= {e.key: e for e in deck.overrides if e.key not in _POINT}
        written = [*deck.overrides, *(e for group in deck.groups for e in group.entries)]
        problems = [
            found for e in written if (found := impossible(e, self.table.of(e.key).allowed))
        ]
        checks = DesignChecks(deck, entries)
        problems += checks.missing()
        if problems or any(found.severity == "error" for found in deck.problems):
            return [], problems
        values = {key: entry.value for key, entry in entries.items()}
        try:
            mapped = replace(self, maps=read_maps(self.parts, deck.read_files()))
            with np.errstate(all="ignore"):
                engine = mapped.engine(values)
            problems += checks.faults(engine)
            engine.check_sizing()
        except LayoutError as fault:
            return [], [*problems, checks.layout_error(fault)]
        except DeckError as failure:
            return [], list(failure.diagnostics)
        doubts = checks.doubts(engine)
        problems += [found for _, found in doubts.values()]
        doubted = {words: key for words, (key, _) in doubts.items()}
        idle = checks.idle_inputs(engine)
        problems += checks.idle_entries(idle)
        studies = self.studies._replace(
            why_idle=lambda _, key: idle[key].why if key in idle else ""
        )
        bound = replace(mapped, studies=studies).bound_to(engine, checks.places, doubted)

        cases: list[Case] = []
        is_matched = False
        for place, point in _points(deck, problems):
            problems += check_point(engine, point)
            if point and not is_matched:
                problems += check_matching(engine, place)
                is_matched = True
            held = entries | point
            own = values | {key: entry.value for key, entry in point.items()}
            cases.append(
                Case(
                    bound, len(cases) + 1, place, system_of(values), own, held, prints_stations=True
                )
            )
        return cases, problems

    def run(self, inputs: Inputs, size: int) -> SolvedEngine:
        design = {key: value for key, value in inputs.items() if key not in _POINT}
        point = given_inputs(Conditions, inputs)
        if (point or size == 1) and (alike := shared(design)):
            built = _built(self, tuple(alike.items()))
        else:
            built = self.engine(design).size(size)
        return operate(built, Conditions().with_values(point), size) if point else built.solved()

    def heading(self, case: Case) -> list[str]:
        point = ", ".join(f"{key}={case.values[key]:g}" for key in _POINT if key in case.values)
        return [
            f"SET {case.number}: {f'OFF DESIGN, {point}' if point else 'DESIGN POINT'}; "
            f"{self.name.upper()} GAS"
        ]

    def deck_text(self, inputs: Mapping[str, float]) -> DeckText:
        inputs = {**inputs, **self.choice}

        def given(keys: list[str], prefix: str = "") -> dict[str, str]:
            return {
                k.removeprefix(prefix): spell_value(self.table.of(k), inputs[k])
                for k in keys
                if k in inputs
            }

        text = Draft("ENGINE").text(given([variable.name for variable in ENGINE]))
        for part in self.parts:
            prefix = part.prefix
            names = {"NAME": part.name, **part.links}
            if names.get("MAP") in self.files:  # the new deck may be saved in any folder
                names["MAP"] = str(Path(names["MAP"]).absolute())
            links = {key: quoted(name) for key, name in names.items()}
            text += Draft(part.kind).text(
                links | given([key for key in inputs if key.startswith(prefix)], prefix)
            )
        return DeckText(Draft("POINT").text(given(_POINT)) if given(_POINT) else "", text)


@lru_cache(maxsize=1)
def _built(model: NamedNetwork, design: tuple[tuple[str, float], ...]) -> BuiltEngine:
    """The last one is kept, as the points of a deck or of a study come a few at a time."""
    return model.engine(dict(design)).size()


def _points(
    deck: WrittenDeck, problems: list[Diagnostic]
) -> Iterator[tuple[Place, dict[str, Entry]]]:
    """Each set's place and conditions. They carry over, but a new target replaces the old one."""
    overrides = [entry for entry in deck.overrides if entry.key in _POINT]
    groups = [(group.place, group.entries) for group in deck.groups if group.name == "POINT"]
    point: dict[str, Entry] = {}
    for place, entries in [(deck.groups[0].place, []), *groups]:
        for layer in entries, overrides:
            targets = list(dict.fromkeys(e.key for e in layer if e.key in TARGET_NAMES))
            if len(targets) > 1:
                problems.append(error(too_many_targets(targets), place))
            point = {key: e for key, e in point.items() if not (targets and key in TARGET_NAMES)}
            point |= {entry.key: entry for entry in layer}
        yield place, point
