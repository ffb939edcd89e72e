"""A network deck's sets: its design point, and then each $POINT."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from cyclecalc.core.errors import DeckError, Diagnostic, listed
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.writing import Draft, quoted, spell_value
from cyclecalc.engine.conditions import Conditions, operate, with_dials
from cyclecalc.engine.element import LayoutError
from cyclecalc.engine.governors.limit import Limit
from cyclecalc.engine.operation import BuiltEngine
from cyclecalc.engine.performance import LIMIT
from cyclecalc.engine.point_variables import PREFIX
from cyclecalc.engine.sizing import Engine
from cyclecalc.engine.solved import SolvedEngine
from cyclecalc.models.declared import shared
from cyclecalc.models.model import Case, DeckText, Inputs, system_of
from cyclecalc.models.named.building import building_of
from cyclecalc.models.named.checks import DesignChecks, check_matching, misplaced_bounds
from cyclecalc.models.named.governors import Wiring
from cyclecalc.models.named.layout import elements_of, read_maps
from cyclecalc.models.named.points import PointReader, point_keys
from cyclecalc.models.named.reader import Part
from cyclecalc.models.named.variables import ENGINE
from cyclecalc.models.networks import ONLY_IN_TIME, NetworkModel, common_fields, impossible
from cyclecalc.models.operating import conditions_of
from cyclecalc.models.panel import Panel

_MOST_NAMED = 4


def choose(name: str | None, deck: WrittenDeck) -> "NamedNetwork":
    return NamedNetwork(
        **common_fields(name, deck),
        parts=[part for part in deck.layout if not part.is_governor],
        governing=[part for part in deck.layout if part.is_governor],
        point_keys=point_keys(deck.table, deck.layout),
        files=frozenset(deck.files),
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NamedNetwork(NetworkModel):
    parts: list[Part]
    governing: list[Part]  # its schedules, controls and limits
    point_keys: Mapping[str, str]  # those that act on the built engine, to their names in a $POINT
    files: frozenset[str]
    maps: Mapping[str, object] = field(default_factory=dict)  # by the name of the machine
    has_points: bool = False  # some set is off design

    def engine(self, inputs: Inputs) -> Engine:
        elements = elements_of(self.parts, self.maps, inputs)
        return Engine.of(elements, self.gas(bool(inputs["ISOOT"])), bool(inputs["ISCALE"]))

    def wiring(self, engine: Engine, inputs: Inputs) -> Wiring:
        """A point's own value for a governor stands in place of the deck's."""
        own = {name: inputs[key] for key, name in self.point_keys.items() if key in inputs}
        described = elements_of(self.governing, {}, {**inputs, **own})
        return Wiring(Panel(engine, system_of(inputs)), described)

    def cases(self, deck: WrittenDeck) -> tuple[list[Case], list[Diagnostic]]:
        entries = {key: Entry(key, value, None) for key, value in self.table.presets.items()}
        entries |= {
            e.key: e for group in deck.groups if group.name != "POINT" for e in group.entries
        }
        entries |= {e.key: e for e in deck.overrides}
        entries = {key: e for key, e in entries.items() if key not in self.point_keys}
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
            mapped = replace(self, maps=read_maps(self.parts, deck.read_files(), problems))
            with np.errstate(all="ignore"):
                engine = mapped.engine(values)
            problems += checks.faults(engine)
            engine.check_sizing()
            with np.errstate(all="ignore"):
                wiring = self.wiring(engine, values)
                governors = wiring.check()
        except LayoutError as fault:
            return [], [*problems, checks.layout_error(fault)]
        except DeckError as failure:
            return [], list(failure.diagnostics)
        doubts = checks.doubts(engine)
        problems += [found for _, found in doubts.values()]
        if timed := wiring.by_time():
            names = listed([own.spoken for own in timed], _MOST_NAMED)
            message = f"{names} {'has' if len(timed) == 1 else 'have'} {ONLY_IN_TIME}"
            problems.append(
                Diagnostic("note", message, checks.places[timed[0].name]._replace(text=""))
            )
        reader = PointReader(deck, wiring.panel, self.point_keys, governors, checks.places)
        points = list(reader.points())
        doubted = reader.doubted | {words: key for words, (key, _) in doubts.items()}
        idle = checks.idle_inputs(engine)
        problems += checks.idle_entries(idle)
        building = building_of(wiring.panel, self.table, self.parts, self.point_keys, governors)
        studies = self.studies._replace(
            why_idle=lambda _, key: idle[key].why if key in idle else "",
            building=building._replace(one_set=self._one_set),
        )
        bound = replace(mapped, studies=studies, has_points=any(own for _, own in points))
        bound = bound.bound_to(engine, checks.places, doubted)
        further = list(wiring.dials())
        if limits := [own for own in governors if isinstance(own, Limit)]:
            further.append(LIMIT._replace(words=("", *(own.gauge_name for own in limits))))
            problems += misplaced_bounds(deck, limits)
        bound = replace(bound, engine_columns=(*bound.engine_columns, *further))

        cases: list[Case] = []
        is_matched = False
        for place, point in points:
            if point and not is_matched:
                problems += check_matching(engine, place, next(iter(point)))
                is_matched = True
            held = entries | point
            own = values | {key: entry.value for key, entry in point.items()}
            cases.append(
                Case(
                    bound, len(cases) + 1, place, system_of(values), own, held, prints_stations=True
                )
            )
        return cases, [*problems, *reader.problems]

    @property
    def _governor_prefixes(self) -> tuple[str, ...]:
        return tuple(part.prefix for part in self.governing)

    def built_for(self, inputs: Inputs, size: int) -> tuple[Engine, BuiltEngine, Inputs]:
        """And the inputs that act on it once it is built, by their names in a $POINT."""
        governors = self._governor_prefixes
        point = {name: inputs[key] for key, name in self.point_keys.items() if key in inputs}
        design = {
            key: value
            for key, value in inputs.items()
            if key not in self.point_keys and not key.startswith(governors)
        }
        if (point or size == 1) and (alike := shared(design)):
            return *_built(self, tuple(alike.items())), point
        engine = self.engine(design)
        return engine, engine.size(size), point

    def conditions(self, wiring: Wiring, point: Inputs) -> Conditions:
        own = {name: v for name, v in point.items() if not name.startswith(self._governor_prefixes)}
        return conditions_of(wiring.panel, own, wiring.governors())._replace(dials=wiring.dials())

    def run(self, inputs: Inputs, size: int) -> SolvedEngine:
        engine, built, point = self.built_for(inputs, size)
        wiring = self.wiring(engine, inputs)
        if not point:
            solved = with_dials(built.state, built.outcomes.copy(), wiring.dials())
            passed = () if self.has_points else wiring.passed_at_design(built.state)
            return replace(solved, cautions=(*solved.cautions, *passed))
        return operate(built, self.conditions(wiring, point), size)

    def heading(self, case: Case) -> list[str]:
        given = (key for key in self.point_keys if key in case.values)
        point = ", ".join(f"{key}={case.spelt(key, case.values[key])}" for key in given)
        return [
            f"SET {case.number}: {f'OFF DESIGN, {point}' if point else 'DESIGN POINT'}; "
            f"{self.name.upper()} GAS"
        ]

    def _one_set(self, inputs: Mapping[str, float]) -> str:
        """Wear and the like size nothing, and so may stand in their components' own groups."""
        names = {key: own for key, own in self.point_keys.items() if key in inputs}
        prefixes = tuple(part.prefix for part in self.parts)
        if not all(own in self.point_keys and own.startswith(prefixes) for own in names.values()):
            return ""
        plain = {names.get(key, key): value for key, value in inputs.items()}
        return replace(self, point_keys={}).deck_text(plain).engine

    def deck_text(self, inputs: Mapping[str, float]) -> DeckText:
        inputs = {**inputs, **self.choice}

        def given(keys: list[str], prefix: str = "") -> dict[str, str]:
            return {
                k.removeprefix(prefix): spell_value(self.table.of(k), inputs[k])
                for k in keys
                if k in inputs
            }

        text = Draft("ENGINE").text(given([variable.name for variable in ENGINE]))
        for part in [*self.parts, *self.governing]:
            prefix = part.prefix
            words = {"NAME": part.name, **part.links}
            if words.get("MAP") in self.files:  # the new deck may be saved in any folder
                words["MAP"] = str(Path(words["MAP"]).absolute())
            links = {key: quoted(name) for key, name in words.items()}
            names = {variable.name for variable in self.table.sections[part.section]}
            own = [k for k in inputs if k.partition("(")[0] in names and k not in self.point_keys]
            text += Draft(part.kind).text(links | given(own, prefix))
        point = given(list(self.point_keys), PREFIX)
        return DeckText(Draft("POINT").text(point) if point else "", text)


@lru_cache(maxsize=1)
def _built(
    model: NamedNetwork, design: tuple[tuple[str, float], ...]
) -> tuple[Engine, BuiltEngine]:
    """The last one is kept, as the points of a deck or of a study come a few at a time."""
    engine = model.engine(dict(design))
    return engine, engine.size()
