"""Follows a deck from set to set, and checks each."""

import numpy as np

from cyclecalc.core.errors import Diagnostic, error, warning
from cyclecalc.core.units import System
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import Group, WrittenDeck
from cyclecalc.deck.memory import Memory
from cyclecalc.models.model import Case, Model, system_of
from cyclecalc.models.similarity.edition import Edition
from cyclecalc.models.similarity.review import TEMPERATURES, describe_fits, outside_the_fits
from cyclecalc.models.similarity.rules import conflicts
from cyclecalc.models.similarity.variables import GROUPS, SIZING, TABLE, in_si, is_turbine

_GAS_VISCOSITIES = 1e-6, 1e-3  # Pa s; beyond these, a slip of units is the likely cause
_OF_ONE_MACHINE = *TABLE.sections["Either machine"], *TABLE.sections["A machine of another size"]


class SetReader:
    def __init__(self, deck: WrittenDeck, model: Model, edition: Edition) -> None:
        self.model, self.edition = model, edition
        self.memory = Memory(deck)
        self.cases: list[Case] = []
        self.problems = self.memory.problems
        self._written_in: dict[Entry, System] = {}
        for number, group in enumerate(deck.groups, 1):
            self._read(number, group)
        self.problems += self.memory.ignored()

    def _read(self, number: int, group: Group) -> None:
        loaded = self._load(group)
        system = system_of({"IU": self.memory.held["IU"].value})
        self._written_in |= dict.fromkeys(loaded, system)
        _, entries, complete = self.memory.in_use(group.place)
        if not complete or self.memory.deck.unreadable:
            return
        entries = {key: self._in_units(entry, system) for key, entry in entries.items()}
        values = {key: entry.value for key, entry in entries.items()}
        case = Case(self.model, number, group.place, system, values, entries)
        with np.errstate(all="ignore"):
            errors = self._errors(case)
            self.problems += errors or self._warnings(case)
        if not errors:
            self.cases.append(case)

    def _load(self, group: Group) -> list[Entry]:
        held = self.memory.held
        machine = Entry("MACHINE", GROUPS.index(group.name), None)
        if held.get("MACHINE", machine).value != machine.value:
            for variable in _OF_ONE_MACHINE:  # a turbine must not inherit a compressor's hub
                held.pop(variable.name, None)
        loaded = self.memory.load(group.entries)
        for entries in self.memory.deck.overrides, loaded:
            # A new pair takes the place of the last, which a deck cannot unset.
            if len(given := {entry.key for entry in entries}.intersection(SIZING)) > 1:
                for key in set(SIZING) - given:
                    self.memory.forget(key)
                break
        if any(entry.key == "MACHINE" for entry in loaded):
            if held["MACHINE"].value == machine.value:
                return loaded
            message = f"MACHINE contradicts the group's name, ${group.name}. Leave it out."
            self.problems.append(error(message, held["MACHINE"].place))
        held["MACHINE"] = machine
        return loaded

    def _in_units(self, entry: Entry, system: System) -> Entry:
        """A value that is carried across a change of IU keeps its meaning."""
        factor = TABLE.of(entry.key).quantity.factor(self._written_in.get(entry, "us"), system)
        return entry if factor == 1 else Entry(entry.key, entry.value * factor, entry.place)

    def _errors(self, case: Case) -> list[Diagnostic]:
        errors = []
        if is_turbine(case.values) and not {"PRS", "ETAS"} & case.values.keys():
            message = "a turbine needs its total-to-static figures. Add PRS=, ETAS= or both."
            errors.append(error(message, case.place))
        if len(sizing := [case.entries[key] for key in SIZING if key in case.values]) > 2:
            message = (
                f"{', '.join(map(str, sizing))} cannot all hold: any two of {', '.join(SIZING)} "
                "fix the others. Give just two of them in this set."
            )
            return [*errors, error(message, case.place)]
        for conflict in conflicts(case.values, in_si(case.values), self.edition):
            if conflict.where:
                first, *others = (case.entries[key] for key in conflict.keys)
                beside = f" with {' and '.join(map(str, others))}" * bool(others)
                message = f"{first} is impossible{beside}: {conflict.reason}. {conflict.remedy}."
                errors.append(error(message, first.place))
        return errors

    def _warnings(self, case: Case) -> list[Diagnostic]:
        si, entries, found = in_si(case.values), case.entries, []
        for key in TEMPERATURES:
            if key in si and outside_the_fits(si[key]) and (fits := describe_fits(case, key)):
                found.append(warning(f"{entries[key]} is {fits}.", entries[key].place))
        for key in "MUK", "MUN", "MUNEW":
            if key in si and not _GAS_VISCOSITIES[0] < si[key] < _GAS_VISCOSITIES[1]:
                unit = TABLE.of(key).quantity.unit(case.system).label
                message = f"{entries[key]} is unlike a gas's viscosity. Give it in {unit}."
                found.append(warning(message, entries[key].place))
        return found
