"""A network deck's sets: its design point, and then each $POINT."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from cyclecalc.core.errors import DeckError, Diagnostic, Place, error
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.writing import Draft, quoted, spell_value
from cyclecalc.models.model import Case, Inputs, system_of
from cyclecalc.models.network.burners import LEAN, STOICHIOMETRIC
from cyclecalc.models.network.graph import Balance, LayoutError, Numbers
from cyclecalc.models.network.matching import (
    design_balance,
    operating_balance,
    solve_design,
    solve_off_design,
)
from cyclecalc.models.network.model import (
    NetworkModel,
    common_fields,
    impossible,
    outputs_of,
    usual_gas,
)
from cyclecalc.models.network.named.layout import build_network
from cyclecalc.models.network.named.numbers import FLIGHT, design_numbers, in_si
from cyclecalc.models.network.named.reader import Part
from cyclecalc.models.network.named.variables import ENGINE, POINT, TARGETS
from cyclecalc.models.network.run import Run

_TARGETS = [variable.name for variable in TARGETS]
_POINT = [variable.name for variable in POINT]


def choose(name: str | None, deck: WrittenDeck) -> "NamedNetwork":
    fields = common_fields(name or usual_gas(deck), deck)
    return NamedNetwork(**fields, parts=deck.layout, _files=frozenset(deck.files))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NamedNetwork(NetworkModel):
    parts: list[Part]
    _files: frozenset[str]
    _last: list[tuple[dict[str, float], Run]] = field(default_factory=list)

    def cases(self, deck: WrittenDeck) -> tuple[list[Case], list[Diagnostic]]:
        first = deck.groups[0].place
        entries = {key: Entry(key, value, None) for key, value in self.table.presets.items()}
        entries |= {
            e.key: e for group in deck.groups if group.name != "POINT" for e in group.entries
        }
        entries |= {e.key: e for e in deck.overrides if e.key not in _POINT}
        every = [
            *entries.values(),
            *deck.overrides,
            *(e for group in deck.groups for e in group.entries),
        ]
        problems = [found for e in every if (found := impossible(e, self.table.of(e.key).allowed))]
        problems += self._missing(entries, deck)
        if problems or any(found.severity == "error" for found in deck.problems):
            return [], problems
        values = {key: entry.value for key, entry in entries.items()}
        places = {part.name + end: part.place for end in ("_hot", "") for part in self.parts}
        try:
            network = build_network(
                self.parts, values, deck.read_files(), self.name == "equilibrium"
            )
        except LayoutError as fault:
            return [], [error(fault.message, places.get(fault.component, first))]
        except DeckError as failure:
            return [], list(failure.diagnostics)
        outputs = outputs_of(network, "efficiency" if network.loads else "tsfc")
        bound = replace(self, laid_out=network, outputs=outputs, _last=[])
        problems += bound._check_design(values, first)

        cases: list[Case] = []
        point: dict[str, Entry] = {}
        sets = [(first, []), *((g.place, g.entries) for g in deck.groups if g.name == "POINT")]
        for place, own in sets:
            for layer in own, [e for e in deck.overrides if e.key in _POINT]:
                aims = {e.key: e for e in layer if e.key in _TARGETS}
                if len(aims) > 1:
                    problems.append(
                        error(
                            f"a point takes one of {', '.join(_TARGETS)}, not "
                            f"{' and '.join(aims)}.",
                            place,
                        )
                    )
                # A new target replaces the one that was carried over.
                point = {k: e for k, e in point.items() if not (aims and k in _TARGETS)} | {
                    e.key: e for e in layer
                }
            problems += bound._check_point(point, place)
            held = entries | point
            system = system_of(values)
            cases.append(
                Case(
                    bound,
                    len(cases) + 1,
                    place,
                    system,
                    {k: e.value for k, e in held.items()},
                    held,
                    prints_stations=True,
                )
            )
        return cases, problems

    def _missing(self, entries: Mapping[str, Entry], deck: WrittenDeck) -> Iterator[Diagnostic]:
        for part in self.parts:
            prefix, kind = f"{part.name.upper()}.", part.kind
            has = {
                key.removeprefix(prefix)
                for key, e in entries.items()
                if key.startswith(prefix) and (e.value or key[-2:] == ".T" or "FUEL" in key)
            }
            lacks = [
                v.name
                for v in self.table.sections[part.name]
                if not v.optional and v.name not in entries
            ]
            blended = [k for k in range(1, 6) if f"FUEL({k})" in has]
            lacks += [
                f"{prefix}FSHARE({k})"
                for k in blended
                if len(blended) > 1 and f"{prefix}FSHARE({k})" not in entries
            ]
            if kind == "BURNER" and not has & {"T", "FAR"} and entries[f"{prefix}BURN"].value != 1:
                lacks.append(f"{prefix}T")
            for name in lacks:
                if name.partition("(")[0] not in deck.unreadable:
                    yield error(
                        f"{name} is missing: this ${kind} needs it. Add "
                        f"{name.removeprefix(prefix)}= with its value.",
                        part.place,
                    )
            if kind == "BURNER" and has >= {"T", "FAR"}:
                yield error("a burner takes T or FAR, not both.", part.place)
            if kind == "GASGEN" and bool(has & {"T", "RATIO"}) + len(has & {"FLOW", "OXFLOW"}) != 2:
                yield error(
                    "a gas generator takes T or RATIO with one of FLOW and OXFLOW, or else both "
                    "flows.",
                    part.place,
                )

    def _check_design(self, values: Mapping[str, float], place: Place) -> Iterator[Diagnostic]:
        with np.errstate(all="ignore"):
            numbers = design_numbers(self.parts, values, self.table, 1)
        network = self.network
        unsized = sum(f"{node.name}.flow" not in numbers for node in network.of_kind("inlet"))
        aims = [name for name in ("thrust", "power") if f"engine.{name}" in numbers]
        if unsized != len(aims):
            yield error("an $INLET takes just one of FLOW, THRUST and POWER.", place)
        elif ("power" in aims and not network.loads) or (
            "thrust" in aims and not network.of_kind("nozzle")
        ):
            yield error("POWER needs a $LOAD, and THRUST a $NOZZLE.", place)
        elif len((balance := design_balance(network, numbers)).unknowns) != len(balance.matches):
            message = (
                "a turbine with a load expands as far as the exit lets it, and any other as far "
                "as its shaft "
                "needs. So each $LOAD needs one $EXHAUST or one $NOZZLE with PR, and each of "
                "those a $LOAD."
            )
            yield error(message, place)

    def _check_point(self, point: Mapping[str, Entry], place: Place) -> Iterator[Diagnostic]:
        network = self.network
        needs = {
            "THRUST": (network.of_kind("nozzle"), "a nozzle"),
            "POWER": (network.loads, "a load"),
            "SPEED": (set(network.shafts) - set(network.loads), "a shaft that has no load"),
        }
        for key, entry in point.items():
            having, what = needs.get(key, (True, ""))
            if key in _TARGETS and not (having and network.of_kind("burner")):
                yield error(
                    f"{entry} needs {what if not having else 'a burner'}, which this engine lacks.",
                    entry.place,
                )
        balance = operating_balance(network, "") if point else Balance([], [])
        if len(balance.unknowns) != len(balance.matches):
            message = (
                f"off design, this layout has {len(balance.unknowns)} unknowns for "
                f"{len(balance.matches)} balances."
            )
            yield error(
                f"{message} Each stream must come from an inlet, not from a gas generator alone.",
                place,
            )

    def _design(self, inputs: Inputs, size: int) -> Run:
        numbers = design_numbers(self.parts, inputs, self.table, size)
        return solve_design(self.network, numbers, Balance([], []))

    def _shared_design(self, inputs: Inputs) -> Run | None:
        """The solved design point, if all points have the same one. The last is remembered."""
        if any(np.ptp(value) != 0 for value in inputs.values() if np.ndim(value)):
            return None
        single = {key: float(np.ravel(value)[0]) for key, value in inputs.items()}
        if not self._last or self._last[0][0] != single:
            self._last[:] = [(single, self._design(single, 1))]
        design = self._last[0][1]
        return design if design.outcomes.solved.all() else None

    def run(self, inputs: Inputs, size: int) -> Run:
        network = self.network
        fixed = {key: value for key, value in inputs.items() if key not in _POINT}
        is_off_design = any(key in inputs for key in _POINT)
        design = self._shared_design(fixed) if is_off_design or size == 1 else None
        if design is None:
            design = self._design(fixed, size)
        elif is_off_design:
            design = design.spread(size)
        point = {
            key: design.zero + in_si(inputs, self.table, key) for key in _POINT if key in inputs
        }
        if not point:
            return design
        changes: Numbers = {}
        for inlet in (node.name for node in network.of_kind("inlet")):
            # The corrected flow changes far less on the way than the flow does.
            design.numbers[f"{inlet}.corrected_flow"] = design.numbers[
                f"{inlet}.design_corrected_flow"
            ]
            design.numbers[f"{inlet}.flow"] = design.zero
            changes |= {
                f"{inlet}.{name}": point[key] for key, name in FLIGHT.items() if key in point
            }
        aim = next((key.lower() for key in ("THRUST", "POWER", "SPEED") if key in point), "")
        if aim == "speed":
            changes[f"{next(s for s in network.shafts if s not in network.loads)}.speed"] = point[
                "SPEED"
            ]
        elif aim:
            changes[f"engine.{aim}"], design.numbers[f"engine.{aim}"] = (
                point[aim.upper()],
                design.zero + design.figures[aim],
            )
        elif "T" in point:
            changes[f"{network.of_kind('burner')[0].name}.T"] = point["T"]
        if aim or "T" in point or "THROTTLE" in point:
            main = network.of_kind("burner")[0]
            design.numbers[f"{main.name}.T"] = design.zero + design.streams[main.outlets[0]].T
            regime = design.numbers[f"{main.name}.regime"]
            # A throttled burner cannot stay stoichiometric.
            design.numbers[f"{main.name}.regime"] = np.where(regime == STOICHIOMETRIC, LEAN, regime)
        run = solve_off_design(design, changes, operating_balance(network, aim))
        if "THROTTLE" not in point:
            return run
        aim = "power" if network.loads else "thrust"
        run.numbers[f"engine.{aim}"] = full = run.figures[aim]
        return solve_off_design(
            run, {f"engine.{aim}": point["THROTTLE"] * full}, operating_balance(network, aim)
        )

    def heading(self, case: Case) -> list[str]:
        point = ", ".join(f"{key}={case.values[key]:g}" for key in _POINT if key in case.values)
        return [
            f"SET {case.number}: {f'OFF DESIGN, {point}' if point else 'DESIGN POINT'}; "
            f"{self.name.upper()} GAS"
        ]

    def deck_text(self, inputs: Mapping[str, float], title: str) -> str:
        def given(keys: list[str], prefix: str = "") -> dict[str, str]:
            return {
                k.removeprefix(prefix): spell_value(self.table.of(k), inputs[k])
                for k in keys
                if k in inputs
            }

        text = Draft("ENGINE", title).text(given([variable.name for variable in ENGINE]))
        for part in self.parts:
            prefix = f"{part.name.upper()}."
            names = {"NAME": part.name, **part.links}
            if names.get("MAP") in self._files:  # the new deck may be saved in any folder
                names["MAP"] = str(Path(names["MAP"]).absolute())
            links = {key: quoted(name) for key, name in names.items()}
            text += Draft(part.kind).text(
                links | given([key for key in inputs if key.startswith(prefix)], prefix)
            )
        return text + (Draft("POINT").text(given(_POINT)) if given(_POINT) else "")
