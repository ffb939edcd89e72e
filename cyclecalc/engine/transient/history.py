"""A transient that has been run: the engine at any time up to its end."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.points import NOT_CONVERGED, Outcome, Outcomes
from cyclecalc.engine.controls import TOLERANCE
from cyclecalc.engine.element import EngineState
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.transient.endings import endings, why_stuck
from cyclecalc.engine.transient.motion import Motion
from cyclecalc.numerics.continuation import follow
from cyclecalc.numerics.marching import march, matched
from cyclecalc.numerics.newton import Residuals
from cyclecalc.numerics.radau import Steps

POINTS_AT_ONCE = 2048
MAX_STEPS = 500_000
_FEWEST_STEPS = 8
_AGES = np.append(0, 10.0 ** np.arange(7))  # s, over which an engine is let settle
_SETTLING, _MOST_SETTLING_ROUNDS = 1e-3, 60
_ROUNDS_UNWATCHED = 8  # of the integration, between looks for an ending
_SAMPLES, _NARROWINGS = 33, 3  # find an instant to 1 part in 30,000 of the span that holds it


@dataclass(frozen=True)
class History:
    motion: Motion
    steps: Steps  # they may go on past its end
    past_surge: bool
    end: float  # the last time at which the engine ran; negative if it never did
    ending: Outcome | None = None  # what cut it short

    def at(self, times: Array) -> tuple[EngineState, Outcomes]:
        x, is_matched = matched(self.motion.system, self.steps, times)
        state = self.motion.state(x, times)
        outcomes = endings(state, self.past_surge)
        outcomes.overrule(~is_matched, NOT_CONVERGED)
        return state, outcomes

    @property
    def times(self) -> Array:
        """Those at which the integration solved the engine, and its end."""
        times = np.append(0, self.steps.times)
        return np.append(times[times < self.end], self.end)

    def course(self) -> Iterator[tuple[Array, EngineState]]:
        """At its own times, in parts that keep the memory small."""
        times = self.times
        for own in np.array_split(times, -(-len(times) // POINTS_AT_ONCE)):
            yield own, self.motion.state(self.steps.at(own), own)

    def trace(self, read: Callable[[EngineState], Array]) -> Array:
        """Its last axis runs over the history's own times."""
        return np.concatenate([read(engine) + engine.zero for _, engine in self.course()], axis=-1)

    def first(self, has_come: Callable[[Array], np.ndarray], early: float, late: float) -> Array:
        """Two close times, between which something comes that is there `late` but not `early`."""
        span = np.array([early, late])
        for _ in range(_NARROWINGS):
            times = np.linspace(span[0], span[1], _SAMPLES)
            n = int(np.argmax([*has_come(times[1:-1]), True]))
            span = times[n : n + 2]
        return span

    def settled(self) -> EngineState | None:
        """Where the engine would come to rest, if anywhere, with the schedules as at its end."""
        motion, end = self.motion, np.full(1, self.end)

        def results(x: Array, times: Array) -> Array:
            return motion.results(x, end + 0 * times)

        system, x = motion.system._replace(results=results), self.steps.at(end)[:, 0]
        onward = Steps.joined([*islice(march(system, x, _AGES, _SETTLING), _MOST_SETTLING_ROUNDS)])
        if onward.edges[-1] < _AGES[-1] or np.ptp(onward.values[-1], axis=0).max() > _SETTLING:
            return None
        state = motion.state(matched(system, onward, _AGES[-1:])[0], end)
        return state if endings(state, self.past_surge).solved[0] else None


def run(
    motion: Motion,
    stations: Array,
    tolerance: float,
    past_surge: bool,
    arrive: Callable[[float], None],
) -> History:
    """Up to the last of the `stations`, which are times at which a schedule may have a corner."""
    until = float(stations[-1])
    x, ending = _at_time_zero(motion, past_surge)
    size, branches = len(x), len(motion.selector.bounds) if motion.selector else 1
    done = [Steps(np.zeros(1), np.empty((0, 4, size)), np.empty((0, size - 1 + branches, size)))]
    if ending:
        return History(motion, done[0], past_surge, -1.0, ending)
    even = np.linspace(0, until, _FEWEST_STEPS + 1)
    is_apart = np.abs(even[:, None] - stations).min(axis=1) > until / _FEWEST_STEPS / 4
    stations, taken = np.union1d(stations, even[is_apart]), 0
    for steps in _batches(march(motion.system, x, stations, tolerance)):
        done.append(steps)
        arrive(float(steps.edges[-1]))
        if not (
            runs := endings(motion.state(steps.at_nodes, steps.times), past_surge).solved
        ).all():
            times, n = np.append(steps.edges[0], steps.times), int(runs.argmin())
            return _ended(History(motion, Steps.joined(done), past_surge, until), *times[n : n + 2])
        if (taken := taken + len(steps.values)) > MAX_STEPS and steps.edges[-1] < until:
            reason = f"the integration has taken its limit of {MAX_STEPS:,} steps"
            ending = Outcome(NOT_CONVERGED.status, reason)
            return History(motion, Steps.joined(done), past_surge, float(steps.edges[-1]), ending)
    history = History(motion, Steps.joined(done), past_surge, until)
    if (end := float(history.steps.edges[-1])) == until:
        return history
    last = motion.state(history.steps.at_nodes[:, -1:] if end else x[:, None], np.full(1, end))
    return replace(history, end=end or -1.0, ending=why_stuck(last, _slowing(motion, last)))


def _at_time_zero(motion: Motion, past_surge: bool) -> tuple[Array, Outcome | None]:
    """The gas answers a schedule's first value at once, while the stores stay as they are."""
    m, zero = motion.system.states, np.zeros(1)

    def whole(own: Array) -> Array:
        return np.vstack([np.zeros((m, own.shape[1])), own])

    def residuals_at(way: Array) -> Residuals:
        return lambda own, rows: motion.mismatch(whole(own), zero[rows], way[rows])

    found = follow(residuals_at, motion.at_rest[m:], zero == 0, TOLERANCE, lenience=3)
    state = motion.state(whole(found.x), zero, found.way)
    outcomes = endings(state, past_surge)
    ending = outcomes.known[outcomes.codes[0]] if outcomes.codes[0] else None
    if found.lost[0] and ending in (None, NOT_CONVERGED):
        ending = why_stuck(state, [])
    return whole(found.x)[:, 0], ending


def _batches(rounds: Iterator[Steps]) -> Iterator[Steps]:
    held: list[Steps] = []
    for steps in rounds:
        held += [steps] * bool(held or len(steps.values))
        if len(held) == _ROUNDS_UNWATCHED:
            yield Steps.joined(held)
            held = []
    if held:
        yield Steps.joined(held)


def _ended(history: History, early: float, late: float) -> History:
    span = history.first(lambda times: ~history.at(times)[1].solved, early, late)
    _, outcomes = history.at(np.array([span[1], late]))
    ending = next((outcomes.known[code] for code in outcomes.codes if code), NOT_CONVERGED)
    return replace(history, end=float(span[0]), ending=ending)


def _slowing(motion: Motion, engine: EngineState) -> list[Shaft]:
    rates = zip(motion.stores.unknowns, motion.rates(engine)[:, 0], strict=True)
    return [
        engine.element(key, Shaft) for (key, own), rate in rates if own is Shaft.rotor and rate < 0
    ]
