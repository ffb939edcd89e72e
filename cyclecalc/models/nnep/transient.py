"""An NNEP89 deck's engine in time: its shafts are let go, and its other controls stay."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cyclecalc.core.errors import DeckError, Diagnostic, error, refusal
from cyclecalc.core.units import Quantity
from cyclecalc.deck.units import INERTIA
from cyclecalc.deck.variables import element
from cyclecalc.engine.controls import Control
from cyclecalc.engine.element import AnyElement, Balance, EngineState, Handle
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.operation import BuiltEngine
from cyclecalc.engine.rig import is_choice
from cyclecalc.engine.transient.motion import Motion, Timeline, timed
from cyclecalc.models.model import Case
from cyclecalc.models.nnep.controls import aim_of
from cyclecalc.models.nnep.model import Nnep, changes
from cyclecalc.models.nnep.variables import SLOTS, WORDS, subscripts
from cyclecalc.models.panel import Unavailable
from cyclecalc.models.transient import TableReader, Timetable, Transient, check_start

_LEAST_RPM = 100


class NnepTransient(Transient):
    def __init__(self, case: Case, until: float, read_table: TableReader | None) -> None:
        assert isinstance(case.model, Nnep)
        self.case, self._model = case, case.model
        built, operation = self._model.built_for(case.inputs(), 1)
        if not operation:
            message = "a transient starts from an off-design set, whose controls match the engine."
            raise refusal(case.place.source, f"{message} Set {case.number} is the design point.")
        before, outcomes = built.reach(*operation, 1)
        check_start(case, outcomes)
        controls = dict(zip(self._model.active(case.values), operation.controls, strict=True))
        rotors = dict(self._rotors(controls, before))
        speeds = [own.handle(Shaft.speed) for own in rotors.values()]
        matching = Balance(
            tuple(own.vary for own in controls.values() if own.vary not in speeds),
            tuple(own.hold for n, own in controls.items() if n not in rotors),
        )
        elements: dict[str, AnyElement] = {own.key: own for own in rotors.values()}
        start = timed(BuiltEngine(before, outcomes).network(1), elements)
        table = read_table(self._quantity, case.system) if read_table else None
        timelines = self._timelines(table, before) if table else {}
        stores = Balance.of(*(own.stores() for own in rotors.values()))
        motion = Motion(start, stores, matching, timelines)
        super().__init__(case, until, built, before, motion, [*table.times] if table else [], {})
        for shaft in (own for own in before.having(Shaft) if own.key not in elements):
            message = f"no control varies the speed of {shaft.spoken}, so it stays as it is."
            self.notes.append(Diagnostic("note", message))

    def _rotors(
        self, controls: dict[int, Control], before: EngineState
    ) -> Iterator[tuple[int, Shaft]]:
        """Each shaft whose speed a control varies, by the control that balances its power."""
        values = self.case.values
        varied = [own.vary for own in controls.values()]
        for shaft in (own for own in before.having(Shaft) if own.handle(Shaft.speed) in varied):
            n = int(shaft.name)
            balancing = [c for c in controls if aim_of(values, c) == (WORDS["DOUT"], 8, n, 0)]
            if not balancing:
                raise self._refusal(f"{shaft.spoken} needs a control that balances its power.")
            if not (inertia := values.get(element("INERTIA", n))):
                raise self._refusal(
                    f"{shaft.spoken} has no inertia, which a transient needs. "
                    f"Give INERTIA({n}) in slug ft2, and its design rpm in SPEC(1,{n})."
                )
            if before.size_of(shaft).speed[0] < _LEAST_RPM:
                raise self._refusal(
                    f"a transient needs the true speed of {shaft.spoken}. "
                    f"Give its design rpm in SPEC(1,{n})."
                )
            rotor = replace(shaft, rpm=np.ones(1), inertia=np.full(1, inertia * INERTIA.us.size))
            yield balancing[0], rotor.released(before)

    def _refusal(self, message: str) -> DeckError:
        return refusal(self.case.place.source, message)

    def _quantity(self, name: str) -> Quantity:
        key, model = _key(name), self._model
        if not (key.startswith("SPEC(") and key in model.table.elements and model.is_telling(key)):
            raise Unavailable("is no slot of this engine that has an effect, such as SPEC(4,5).")
        if model.studies.building.redesigns(key):
            raise Unavailable("acts only at the design point.")
        if why := model.studies.why_idle(self.case, key):
            raise Unavailable(f"cannot be scheduled: {why}.")
        i, n = subscripts(key)
        if SLOTS[model.components[n].type][i].input is Shaft.speed:
            raise Unavailable("is a speed, which no schedule of an NNEP89 deck can set.")
        return model.table.of(key).quantity

    def _timelines(self, table: Timetable, before: EngineState) -> dict[Handle, Timeline]:
        model, inputs = self._model, self.case.inputs()
        steady = model.engine(inputs)
        timelines: dict[Handle, Timeline] = {}
        for column in table.columns:
            i, n = subscripts(key := _key(column.name))
            kind, values = model.components[n].type, column.values
            allowed = SLOTS[kind][i].allowed
            moved = changes(steady, model.engine({**inputs, key: values}), before)
            if not allowed.holds(values).all():
                why = f"must be {allowed.describe(False)}"
            elif (kind, i) == ("DUCT", 4) and values.max() > 0 >= values.min():
                why = "must hold only temperatures, or only 0 and negative fuel-air ratios"
            elif any(is_choice(handle) and np.ptp(own) for handle, own in moved.items()):
                why = "changes a choice, which cannot move by degrees"
            elif [_key(own.name) for own in table.columns].count(key) > 1:
                why = "is given twice. Keep one"
            else:
                timelines |= {handle: Timeline(table.times, own) for handle, own in moved.items()}
                continue
            raise DeckError([error(f"{column.heading} {why}.", table.place)])
        return timelines


def _key(name: str) -> str:
    return "".join(name.split()).upper()
