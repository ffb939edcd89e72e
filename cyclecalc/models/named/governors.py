"""From a deck's $SCHEDULE, $CONTROL, $LIMIT and $GOVERNOR groups to what acts on its engine."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import excerpt
from cyclecalc.core.points import Column
from cyclecalc.engine import gauges
from cyclecalc.engine.conditions import PERCENTAGE, subject_of, takes_throttle
from cyclecalc.engine.element import AnyElement, EngineState, LayoutError, of_kind
from cyclecalc.engine.elements.burner import Burner
from cyclecalc.engine.elements.load import Load
from cyclecalc.engine.gauges import Gauge
from cyclecalc.engine.governors.control import Regulator
from cyclecalc.engine.governors.governor import Actuator, Governor, Lever
from cyclecalc.engine.governors.limit import Limit
from cyclecalc.engine.governors.rating import THROTTLE
from cyclecalc.engine.governors.schedule import TIME, Schedule
from cyclecalc.engine.governors.speed import SpeedGovernor
from cyclecalc.engine.inputs import Declaration, deck_inputs, links_of
from cyclecalc.engine.network import Network
from cyclecalc.engine.outputs import FUEL_FLOW
from cyclecalc.engine.performance import columns_of
from cyclecalc.engine.point_variables import PREFIX
from cyclecalc.engine.rig import is_choice
from cyclecalc.engine.solved import Caution
from cyclecalc.models.panel import Panel, Reading, Unavailable

_ORDER = (Schedule, Regulator, Limit, SpeedGovernor)


class Wiring:
    """Joins governors, whose numbers are in the deck's units, to what they name."""

    def __init__(self, panel: Panel, described: Sequence[AnyElement]) -> None:
        self.panel = panel
        self.described = [own for kind in _ORDER for own in described if isinstance(own, kind)]

    def governors(self) -> list[Governor]:
        """Those that act at a steady point, in SI and in their order. Raises LayoutError."""
        return [self._wired(own) for own in self.described if not _is_by_time(own)]

    def in_time(self) -> tuple[list[Schedule], SpeedGovernor | None]:
        """Those that act only in a transient."""
        wired = [self._wired(own) for own in self.by_time()]
        return of_kind(wired, Schedule), next(iter(of_kind(wired, SpeedGovernor)), None)

    def with_schedules(self, further: Sequence[Schedule]) -> "Wiring":
        """These go by time, in place of any others that set the same things by time."""
        levers = [self._lever(own)[0] for own in further]
        kept = [
            own
            for own in self.described
            if not (isinstance(own, Schedule) and _is_by_time(own))
            or not any(_are_alike(self._lever(own)[0], lever) for lever in levers)
        ]
        wiring = Wiring(self.panel, [*kept, *further])
        if further:
            wiring.check()
        return wiring

    def lever_named(self, name: str) -> Lever:
        """What a schedule may set. Raises Unavailable."""
        return self._named(name.lower(), for_schedule=True)[0]

    def passed_at_design(self, design: EngineState) -> Iterator[Caution]:
        for own in (own for own in self.governors() if isinstance(own, Limit)):
            words = f"{own.gauge.words} is past {own.spoken}, which acts only off design"
            words += ". Add a $POINT, which may be empty"
            for _, excess in own.fitted(design, None).excesses(design):
                yield Caution(excess > 1e-6, words, own.name)

    def by_time(self) -> list[Governor]:
        return [own for own in self.described if _is_by_time(own)]

    def dials(self) -> dict[Column, Gauge]:
        """A column for each setting that they move, such as `compressor_vanes`."""
        if not self.described:
            return {}
        taken = {column.stem for column in columns_of(self.panel.engine)}
        keys, found = {element.key for element in self.panel.engine.elements}, {}
        for own in (own for own in self.described if isinstance(own, Actuator)):
            lever = self._lever(own)[0]
            if lever.handles and lever.handles[0].key in keys:
                stem = "_".join(own.lever_name.removeprefix(PREFIX.lower()).split("."))
                stem = "".join(stem.split()) + "_setting" * (stem in taken)
                heading = stem.rpartition("_")[2].capitalize()
                meaning = f"The position of {lever.words}"
                column = Column(stem, meaning, lever.quantity, heading, is_dial=True)
                found[column] = self.panel.position(lever)
        return found

    def _wired(self, own: Governor) -> Governor:
        if isinstance(own, SpeedGovernor):
            return replace(own, shaft_name=self._governed(own))
        if not _is_by_time(own):
            own = replace(own, gauge=self._reading(own).gauge)
        if isinstance(own, Actuator):
            own = replace(own, lever=self._lever(own)[0])
        if isinstance(own, Schedule):
            own = own.with_values(_lists(own))
        given = [d for d in deck_inputs(type(own)) if own.value_of(d) is not None]
        return own.with_values({d: own.value_of(d) * self._size(own, d) for d in given})

    def _governed(self, own: SpeedGovernor) -> str:
        """The shaft that it names; or else a load's, or else the first."""
        engine = self.panel.engine
        shafts = [load.shaft for load in engine.having(Load) if load.governs_shaft]
        shafts = list(dict.fromkeys([*shafts, *(e.shaft for e in engine.elements if e.shaft)]))
        if not shafts or own.shaft_name not in ("", *shafts):
            raise _fault(
                own, "shaft_name", f"names no shaft. There are: {', '.join(shafts) or 'none'}."
            )
        return own.shaft_name or shafts[0]

    def _size(self, own: Governor, declared: Declaration) -> float:
        if declared in (Schedule.values, Regulator.low, Regulator.high):
            assert isinstance(own, Actuator)
            return self._lever(own)[1]
        return 1.0 if _is_by_time(own) or declared is Regulator.lag else self._reading(own).size

    def _reading(self, own: Governor) -> Reading:
        try:
            reading = self.panel.reading(own.gauge_name, isinstance(own, Schedule))
        except Unavailable as failure:
            raise _fault(own, "gauge_name", str(failure)) from None
        if reading.gauge == THROTTLE and not isinstance(own, Schedule):
            raise _fault(own, "gauge_name", "is only a share of full throttle. Name an output.")
        return reading

    def _lever(self, own: Actuator) -> tuple[Lever, float]:
        """And the size of its unit."""
        try:
            lever, size = self._named(own.lever_name, isinstance(own, Schedule))
        except Unavailable as failure:
            raise _fault(own, "lever_name", str(failure)) from None
        if isinstance(own, Schedule):
            return lever._replace(handles=()) if lever.target else lever, size
        if not lever.handles:
            reason = "is a target, which the fuel sets. Vary T, or give the target in a $POINT."
            raise _fault(own, "lever_name", reason)
        return lever, size

    def _named(self, text: str, for_schedule: bool) -> tuple[Lever, float]:
        name, _, word = text.removeprefix(PREFIX.lower()).partition(".")
        for other in (other for other in self.described if other.name == name):
            for declared, variable in deck_inputs(type(other)).items():
                if variable.name == word.upper() and declared.is_setting:
                    if not for_schedule:  # said at once, since a control may name its own stop
                        raise Unavailable("is a setting that only a schedule moves.")
                    words = f"the {variable.name} of {other.spoken}"
                    of: Lever | Gauge = self._reading(other).gauge
                    if isinstance(other, Regulator) and declared is not Regulator.setpoint:
                        of = self._lever(other)[0]
                    lever = Lever(words, of.quantity, (other.handle(declared),))
                    return lever, self._size(other, declared)
        lever = self.panel.lever(text)
        if any(map(is_choice, lever.handles)):
            raise Unavailable(
                "is a choice or a list, which cannot move by degrees. Set it in a $POINT."
            )
        return lever, self.panel.size(lever)

    def check(self) -> list[Governor]:
        """The same as `governors`, after the checks that a deck needs only once."""
        governors = self.governors()
        self._check_stations()
        for own in (self._wired(own) for own in self.described):
            for message, about in _own_faults(own):
                raise LayoutError(own.name, f"{own.spoken} {message}", about)
        every = [*governors, *map(self._wired, self.by_time())]
        for n, own in enumerate(every):
            for other in every[:n]:
                if clash := self._clash(other, own):
                    raise LayoutError(
                        own.name, f"{other.spoken} and {own.spoken} conflict: {clash}"
                    )
        return governors

    def _check_stations(self) -> None:
        sources = [
            (own, source)
            for own in self.described
            if not _is_by_time(own) and (source := self._reading(own).source)
        ]
        if not sources:
            return
        engine = self.panel.engine
        elements = {element.key: element for element in engine.elements}
        state = Network(elements, engine.gas, engine.scales_losses, 1).run(guesses=True)
        for own, (maker, column) in sources:
            element, point = state.elements[maker.key], state.point_of(maker)
            has = [*element.outputs(point, state), *element.slow_outputs(point, state)]
            if column not in has and not (isinstance(maker, Burner) and column == FUEL_FLOW):
                stems = ", ".join(["temperature", "pressure", "flow", *(c.stem for c in has)])
                raise _fault(own, "gauge_name", f"is no output: {maker.spoken} has {stems}.")

    def _clash(self, first: Governor, second: Governor) -> str:
        if isinstance(first, Actuator) and isinstance(second, Actuator):
            is_one_kind = _is_by_time(first) == _is_by_time(second)
            if _are_alike(first.lever, second.lever) and (is_one_kind or first.moves):
                return f"both move {first.lever.words}. Keep one."
            # In time, a second target may be that of the load.
            if self._is_fuel(first) and self._is_fuel(second) and not _is_by_time(second):
                return "both decide how hard the engine runs. Keep one."
        if isinstance(first, SpeedGovernor):
            return "the engine has only one fuel valve. Keep one."
        if isinstance(first, Regulator) and first.gauge == second.gauge and not _is_by_time(second):
            if isinstance(second, Regulator):
                return f"both hold {first.gauge.words}, and neither knows its share. Keep one."
            assert isinstance(second, Limit)
            at = first.setpoint
            if at is not None and any((over > 0).any() for _, over in second.excesses_of(at)):
                return f"the one holds {first.gauge.words} where the other forbids. Change its AT."
        return ""

    def _is_fuel(self, own: Actuator) -> bool:
        throttle = self.panel.throttle
        return bool(own.lever.target) or any(takes_throttle(h, throttle) for h in own.moves)


def _is_by_time(own: Governor) -> bool:
    return isinstance(own, SpeedGovernor) or (isinstance(own, Schedule) and own.gauge_name == TIME)


def _are_alike(first: Lever, second: Lever) -> bool:
    if first.target or second.target:
        return first.target == second.target
    return not set(map(subject_of, first.handles)).isdisjoint(map(subject_of, second.handles))


def _fault(own: Governor, field: str, message: str) -> LayoutError:
    kind: type = type(own)
    written = f"{links_of(kind)[field].word}='{excerpt(getattr(own, field))}'"
    return LayoutError(own.name, f"in {own.spoken}, {written} {message}")


def _lists(own: Schedule) -> dict[Declaration, Array]:
    """Its two lists, without their empty places."""
    lists: dict[Declaration, Array] = {}
    for declared, variable in deck_inputs(Schedule).items():
        rows = own.value_of(declared)
        is_given = ~np.isnan(rows[:, 0]) if rows.ndim > 1 else np.zeros(0, bool)
        if not is_given.any() or not is_given[: is_given.sum()].all():
            message = f"{own.spoken} needs a list {variable.name}=, with no place left empty."
            raise LayoutError(own.name, message, declared)
        lists[declared] = rows[is_given]
    at, values = map(len, lists.values())
    if at != values:
        message = f"{own.spoken} has {at} in AT but {values} in VALUES. Give as many of each."
        raise LayoutError(own.name, message, Schedule.values)
    return lists


def _own_faults(own: Governor) -> Iterator[tuple[str, Declaration | None]]:
    if isinstance(own, Limit):
        if own.most is None and own.least is None:
            yield "needs MAX or MIN.", None
        elif own.most is not None and own.least is not None and (own.least >= own.most).any():
            yield "has a MIN that is not below its MAX. Swap them.", Limit.least
    if isinstance(own, Schedule):
        if (np.diff(own.breakpoints, axis=0) <= 0).any():
            yield "needs each value of AT to be above the one before.", Schedule.breakpoints
        yield from ((message, Schedule.values) for message in _value_faults(own))
    if isinstance(own, Regulator) and own.has_crossed_stops.any():
        yield "has LOW above HIGH. Swap them.", Regulator.low
    if isinstance(own, Regulator):
        for declared, variable in deck_inputs(type(own)).items():
            values = own.value_of(declared)
            is_position = declared in (Regulator.low, Regulator.high)
            if is_position and values is not None and not own.allowed.holds(values).all():
                allowed = own.allowed.describe(False)
                yield (
                    f"has an impossible {variable.name}: {own.lever.words} must be {allowed}.",
                    declared,
                )


def _value_faults(own: Schedule) -> Iterator[str]:
    values, target, words = own.values, own.lever.target, own.lever.words
    # In time, the fuel may be cut and the load shed.
    may_end = _is_by_time(own) and target in (gauges.FUEL_FLOW, gauges.POWER, THROTTLE)
    least, is_low = ("of 0 or more", values < 0) if may_end else ("above 0", values <= 0)
    lights = _is_by_time(own) and any(handle.input is Burner.T for handle in own.moves)
    listed = "values" if own.column else "VALUES"
    for is_wrong, message in (
        (is_low & bool(target), f"needs {listed} {least}, as they give {words}."),
        (
            (values >= PERCENTAGE) & bool(target and target.is_share),
            f"gives {words} as a percentage. Write shares, such as .8",
        ),
        (
            ~own.allowed.holds(values),
            f"has {'an impossible value' if own.column else 'an impossible VALUES'}: "
            f"{words} must be {own.allowed.describe(False)}.",
        ),
        (
            (values == 0) & (lights and values.any()),
            "would pass through temperatures too low for a flame. Schedule that burner's FAR.",
        ),
    ):
        if is_wrong.any():
            time = own.breakpoints[is_wrong.any(axis=1).argmax(), 0]
            yield f"{message.rstrip('.')}. See the row at {time:g} s." if own.column else message
