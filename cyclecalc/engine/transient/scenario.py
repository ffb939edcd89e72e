"""What is to happen to an engine, and the equations that follow from it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.engine import gauges, limits
from cyclecalc.engine.conditions import (
    Conditions,
    Reached,
    reach,
    subject_of,
    takes_throttle,
    turndown,
)
from cyclecalc.engine.controls import combined
from cyclecalc.engine.element import (
    AnyElement,
    Balance,
    EngineState,
    Handle,
    LayoutError,
    Residual,
)
from cyclecalc.engine.elements.burner import Burner
from cyclecalc.engine.elements.load import Load
from cyclecalc.engine.elements.shaft import Shaft, shaft_key
from cyclecalc.engine.gauges import Gauge
from cyclecalc.engine.governors.control import Regulator
from cyclecalc.engine.governors.rating import RATING, THROTTLE, Rating
from cyclecalc.engine.governors.schedule import Schedule
from cyclecalc.engine.governors.speed import SpeedGovernor
from cyclecalc.engine.network import Network
from cyclecalc.engine.operation import BuiltEngine
from cyclecalc.engine.rig import main_throttle, output_gauge, rigged
from cyclecalc.engine.transient import rating
from cyclecalc.engine.transient.endings import LEAST_FUEL, fuel_air_ratio
from cyclecalc.engine.transient.motion import Motion, Timeline, timed
from cyclecalc.engine.transient.selector import Bound, stated_bounds


class Scenario(NamedTuple):
    start: Conditions
    is_at_design: bool  # it starts from the design point, where no governor acts
    schedules: Sequence[Schedule]  # by time
    governor: SpeedGovernor | None


class Goal(NamedTuple):
    gauge: Gauge
    wanted: Callable[[EngineState], Array]
    is_setting: bool = False  # its gauge reads the throttle
    most: float = 0.0  # of what is wanted, if that is known ahead


def timeline_of(schedule: Schedule) -> Timeline:
    return Timeline(schedule.breakpoints[:, 0], schedule.values[:, 0])


def starting_point(built: BuiltEngine, scenario: Scenario) -> Reached:
    if not scenario.is_at_design:
        return reach(built, scenario.start, 1)
    governors = scenario.start.governors
    rated = Rating(gauge=output_gauge(built.state.elements.values()))
    rig = rigged(built, 1, {}, [*governors, rated], None)
    return Reached(rig, rig.equations(None).start.run(), built.outcomes, [])


class Setup:
    """Raises LayoutError where a scenario cannot be run."""

    def __init__(self, built: BuiltEngine, scenario: Scenario, start: Reached) -> None:
        self.built, self.scenario, self.start = built, scenario, start
        self.governor = scenario.governor
        self.main = main_throttle(built.state.elements.values())
        self.timelines: dict[Handle, Timeline] = {}
        self.throttle = self.main
        self.goal: Goal | None = None  # of the throttle, if the schedules give it one
        self.demand: Goal | None = None  # of a load that does not hold its speed
        self._take_schedules()

    def _take_schedules(self) -> None:
        goals: dict[Schedule, Goal] = {}
        held = [self.governor.shaft_name] if self.governor else []
        for own in self.scenario.schedules:
            line, gauge = timeline_of(own), own.lever.target
            key = shaft_key(gauge.shaft) if gauge and gauge.shaft else ""
            if gauge and key and (gauge.shaft in held or self.main == Handle(key, Shaft.speed)):
                self.timelines[Handle(key, Shaft.speed if gauge.is_share else Shaft.rpm)] = line
            elif gauge:
                goals[own] = Goal(gauge, line.read, most=line.values.max())
            elif takes_throttle(own.moves[0], self.main) and own.moves[0].input is not Shaft.speed:
                self.throttle = own.moves[0]
                gauge = gauges.of_setting(self.throttle, own.lever.words)
                goals[own] = Goal(gauge, line.read, is_setting=True)
            else:
                self.timelines |= dict.fromkeys(own.moves, line)
        loads = [own for own, goal in goals.items() if goal.gauge in (gauges.POWER, THROTTLE)]
        if self._loaded and (self.governor or len(goals) > 1):
            power = gauges.POWER.read(self.start.state)
            self.demand = goals.pop(loads[0]) if loads else Goal(gauges.POWER, lambda _: power)
        rivals = [*self._own_firing(), *filter(None, [self.governor]), *goals]
        if len(rivals) > 1:
            message = "conflict: both decide how hard the engine runs. Keep one"
            if self.governor in rivals[:2]:
                message += ", or schedule the speed that the governor is to hold"
            raise LayoutError(
                rivals[1].name, f"{rivals[0].spoken} and {rivals[1].spoken} {message}."
            )
        self.goal = next(iter(goals.values()), None)

    def _own_firing(self) -> list[AnyElement]:
        """The steady control or schedule that moves the throttle itself, if any."""
        steady = self.scenario.start.governors
        return [own for own in steady if any(takes_throttle(h, self.main) for h in own.moves)]

    @cached_property
    def _loaded(self) -> str:
        """The shaft whose load may let go of its speed."""
        shafts = [own.shaft for own in self.built.having(Load) if own.governs_shaft]
        named = [self.governor.shaft_name] if self.governor else shafts
        return next((name for name in named if name in shafts), "")

    def _standing_goal(self) -> Goal | None:
        """That of the starting point, or None for full throttle."""
        start, state = self.scenario.start, self.start.state
        if start.target:
            value = start.target.value
            return Goal(start.target.gauge, lambda _: value, most=value.max())
        for own in start.governors:
            if isinstance(own, Schedule) and own.lever.target:
                return Goal(own.lever.target, partial(_scheduled, own.key), most=own.values.max())
        assert self.throttle
        if self.start.rig.throttle:
            return None
        taken = (own for own in start.settings if takes_throttle(own, self.main))
        self.throttle = next(
            (own for own in taken if own.input is not Burner.regime), self.throttle
        )
        burner = state.elements[self.throttle.key]
        if isinstance(burner, Burner) and not burner.is_set_by_T:
            self.throttle = burner.handle(Burner.fuel_ratio)
        gauge = gauges.of_setting(self.throttle, f"the setting of {burner.spoken}")
        setting = gauge.read(self.built.state if self.scenario.is_at_design else state)
        return Goal(gauge, lambda _: setting, is_setting=True)

    def motion(self, until: float) -> Motion:
        is_speed_set = (
            self.main and self.main.input is Shaft.speed and self._moves_speed(self.main.key)
        )
        if not self.main or self._own_firing() or is_speed_set:
            self.throttle = None
        elif not (self.goal or self.governor):
            self.goal = self._standing_goal()
        start, timelines = self._opened()
        start = self._released(start)
        if THROTTLE in self._gauges():
            unknowns = self.start.rig.balance.unknowns
            lines = {h: own for h, own in self.timelines.items() if subject_of(h) not in unknowns}
            full = rating.full_throttle(self.built, self.scenario.start, lines, until)
            timelines[Handle(RATING, Rating.output)] = full
            start = start.at(None, {Handle(RATING, Rating.output): full.values[:1]})
        stores = Balance.of(*(own.stores() for own in start.elements.values()))
        matching = combined(own.operating_balance() for own in start.elements.values())
        if self.demand:
            load = Residual(self.demand.gauge.words, self._excess_of(self.demand))
            matching = Balance.of(matching, Balance((), (load,)))
        if not self.throttle:
            return Motion(start, stores, matching, timelines)
        matching = Balance.of(matching, Balance((self.throttle,)))
        bounds = list(self._bounds())
        motion = Motion(start, stores, matching, timelines).throttled(bounds)
        assert motion.selector
        if any(own.is_target and own not in motion.selector.bounds for own in bounds):
            words = self.goal.gauge.words if self.goal else "its valve"
            raise LayoutError("", f"at the start, the throttle has no effect on {words}.")
        return motion

    def _gauges(self) -> list[Gauge]:
        # Where a control sets the firing, steady points too count as full throttle.
        read = [] if self._own_firing() else [own.gauge for own in self.scenario.start.governors]
        return [*read, *(own.gauge for own in (self.goal, self.demand) if own)]

    def _opened(self) -> tuple[Network, dict[Handle, Timeline]]:
        """The start in terms of what is to move, and all that then changes with time."""
        state, throttle = self.start.state, self.throttle
        for handle in self.timelines:
            if handle.key not in state.elements:
                message = "is scheduled by TIME, but rests, as the last point sets the same thing."
                raise LayoutError(handle.key, f"{handle.key} {message}")
        first = {handle: own.values[:1] for handle, own in self.timelines.items()}
        fresh = None if throttle == self.start.rig.throttle else throttle
        rig = rigged(BuiltEngine(state, self.start.outcomes), 1, first, [], fresh)
        timelines = {handle: Timeline(np.zeros(1), value) for handle, value in rig.settings.items()}
        flags = {
            own.handle(flag): np.zeros(1)
            for own in state.having(Burner)
            for flag in (Burner.hands_down, Burner.is_turned_down)
        }
        if throttle and not (self.goal and self.goal.gauge == gauges.FIRING_TEMPERATURE):
            conditions = self.scenario.start._replace(
                settings={**self.scenario.start.settings, **first}
            )
            flags |= turndown(self.built, conditions, throttle)
        return rig.start.at(None, flags if throttle else {}), timelines | self.timelines

    def _moves_speed(self, key: str) -> bool:
        moved = [*self.timelines, *(h for own in self.scenario.start.governors for h in own.moves)]
        return Handle(key, Shaft.speed) in map(subject_of, moved)

    def _released(self, start: Network) -> Network:
        steady, design = start.run(), self.built.state
        elements: dict[str, AnyElement] = {
            RATING: Rating(gauge=output_gauge(design.elements.values()))
        }
        for key, own in start.elements.items():
            if isinstance(own, Shaft):
                own = replace(own, is_island=bool(self.demand) and own.name == self._loaded)
                is_throttled = self.throttle == own.handle(Shaft.speed)
                if own.is_governed and not (
                    own.is_island or is_throttled or self._moves_speed(key)
                ):
                    elements[key] = own
                    continue
            elements[key] = own.released(steady)
        for control in (own for own in elements.values() if isinstance(own, Regulator)):
            _check_lag(control)
        for burner in steady.having(Burner):
            _check_lighting(burner, self.timelines.get(burner.handle(Burner.fuel_ratio)))
        if self.governor:
            elements[self.governor.key] = self._fitted_governor(elements).released(steady)
        if self.main and self._keeps_to_design():
            share = self.goal.most if self.goal and self.goal.gauge == THROTTLE else None
            value = rating.hardest_setting(self.built, self.scenario.start, share)
            elements[RATING] = elements[RATING].with_values({Rating.design_setting: value})
        return timed(start, elements)

    def _fitted_governor(self, elements: Mapping[str, AnyElement]) -> SpeedGovernor:
        governor, throttle = self.governor, self.throttle
        assert governor
        shaft = elements[shaft_key(governor.shaft_name)]
        assert isinstance(shaft, Shaft)
        if not throttle or (shaft.is_governed and not shaft.is_island):
            why = f"a motor holds the speed of {shaft.spoken}" if shaft.is_governed else "no burner"
            raise LayoutError(governor.name, f"{governor.spoken} has nothing to do: {why}.")
        gauge = gauges.FUEL_FLOW if throttle.input is Burner.T else gauges.of_setting(throttle, "")
        return replace(governor, gauge=gauge).fitted(self.built.state, None)

    def _excess_of(self, goal: Goal) -> Callable[[EngineState], Array]:
        scale = goal.gauge.scale(self.built.state)
        return lambda engine: (goal.gauge.read(engine) - goal.wanted(engine)) / scale

    def _keeps_to_design(self) -> bool:
        """Whether the design's setting bounds the throttle, as it does a steady full throttle."""
        goes_to_full = not self.governor and (not self.goal or self.goal.gauge == THROTTLE)
        return goes_to_full and not limits.is_limited(self.start.rig, gauges.FIRING_TEMPERATURE)

    def _bounds(self) -> Iterator[Bound]:
        assert self.throttle
        if self.governor:
            yield Bound(partial(_past_valve, self.governor.key), is_target=True, is_setting=True)
        elif self.goal:
            is_fuel = self.goal.gauge in (gauges.FUEL_FLOW, gauges.FIRING_TEMPERATURE)
            yield Bound(self._excess_of(self.goal), True, is_fuel or self.goal.is_setting)
        if self._keeps_to_design():
            yield Bound(partial(limits.over_design, throttle=self.throttle))
        yield from stated_bounds(self.start.state)
        if isinstance(self.start.state.elements[self.throttle.key], Burner):
            # The equations need some fuel. With so little, the run has ended as a flameout.
            yield Bound(lambda engine: 50 * (LEAST_FUEL / 2 - fuel_air_ratio(engine)))


def _scheduled(key: str, engine: EngineState) -> Array:
    return engine.element(key, Schedule).wanted(engine)


def _past_valve(key: str, engine: EngineState) -> Array:
    return -engine.element(key, SpeedGovernor).withheld(engine)


def _check_lighting(burner: Burner, fuel: Timeline | None) -> None:
    if fuel and burner.blowout is not None and fuel.values.min() == 0 < fuel.values.max():
        message = "would pass below its BLOWOUT as its FAR leaves or reaches 0. Leave BLOWOUT out."
        raise LayoutError(burner.name, f"{burner.spoken} {message}")


def _check_lag(control: Regulator) -> None:
    moves_speed = any(subject_of(handle).input is Shaft.speed for handle in control.moves)
    if control.lag is None and (moves_speed or control.gauge.shaft):
        what = f"moves {control.lever.words}" if moves_speed else f"holds {control.gauge.words}"
        message = f"{control.spoken} {what}, which in a transient cannot change at once."
        raise LayoutError(control.name, f"{message} Give it a time constant, such as LAG=2.")
