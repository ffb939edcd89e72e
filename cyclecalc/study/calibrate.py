"""Finds unknown inputs from known outputs, by least squares on the relative residuals."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, listed
from cyclecalc.core.extras import require
from cyclecalc.core.units import TEMPERATURE
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.models.measures import find_measure
from cyclecalc.models.model import Case
from cyclecalc.study.barriers import size_of
from cyclecalc.study.box import Bounds, Unknown
from cyclecalc.study.polish import polished
from cyclecalc.study.search import Answers, Search, searches
from cyclecalc.study.slopes import slopes, values_and_slopes
from cyclecalc.study.space import value_of

_USUAL_TOLERANCE = 0.01
_STARTS = 5
_EXACT = 1e-10
_STEP = 1e-6  # in the unit cube
_SAME_VALLEY = 0.02  # in the unit cube; a start this near the best fit would only find it again
_SAME_END = 1e-6  # two starts that end this near each other have found the best fit
_REACH = 1e4  # how far an unknown with no upper bound may go from the deck's value
_TEMPERATURE_REACH = 2.5  # further out, the gas fits allow answers that no engine has
# Past this gain, the rounding of a data sheet moves the unknowns by tens of percent.
_MOST_GAIN = 300


def calibrate(
    deck: WrittenDeck,
    model: str | None,
    free: Sequence[tuple[str, Bounds]],
    targets: Sequence[tuple[str, float]],
    tolerance: float | None = None,
    only: int | None = None,
    past_surge: bool = False,
) -> Answers:
    """`tolerance` is the largest relative residual that still counts as an answer."""
    require("scipy.optimize")
    if not (free and targets):
        raise CyclecalcError("a calibration needs at least one free input and one target.")
    answers, tolerance = Answers(), _USUAL_TOLERANCE if tolerance is None else tolerance
    for search in searches(deck, model, free, (), only, answers, bounded):
        _Fit(search.barred(past_surge), targets).solve(answers, tolerance)
    answers.conclude()
    return answers


def bounded(case: Case, unknowns: list[Unknown], is_range: bool) -> list[Unknown]:
    if is_range and case.series:
        over = case.series.input
        raise CyclecalcError(
            f"set {case.number} has many {over.noun}s. Give one with --set {over.key}=, or use "
            f"--free {over.key}."
        )
    completed = []
    for unknown in unknowns:
        found, value = unknown.input, value_of(case, unknown.input)
        if found.variable.whole:
            raise CyclecalcError(
                f"{found.name} is a count or a switch, which cannot be fitted. Sweep it."
            )
        if math.isnan(unknown.low):
            is_temperature = found.variable.quantity == TEMPERATURE
            # A temperature that the deck lacks has only a stand-in of 1, which is no guide.
            if found.variable.allowed.low < 0 or value <= (1 if is_temperature else 0):
                raise CyclecalcError(f"{found.name} needs bounds. Write {found.name}=LOW:HIGH.")
            reach = _TEMPERATURE_REACH if is_temperature else _REACH
            low, high = found.series.span if found.series else (value / reach, value * reach)
            unknown = Unknown(found, low, high)
        completed.append(unknown)
    return completed


class _Fit:
    def __init__(self, search: Search, targets: Sequence[tuple[str, float]]) -> None:
        self.search, self.axes = search, search.box.axes
        self.measures = [find_measure(search.case, name) for name, _ in targets]
        if len({(m.station, m.column.stem) for m in self.measures}) < len(targets):
            raise CyclecalcError("two targets are for one output. Give each once.")
        self.wanted = np.array([value for _, value in targets], float)
        if not np.isfinite(self.wanted).all():
            raise CyclecalcError("every target must be a finite number.")
        self.scales: Array = np.where(np.abs(self.wanted) < 1e-30, 1, np.abs(self.wanted))

    def residuals(self, cube: Array) -> Array:
        gaps: Array = self.search.measure(cube, self.measures) - self.wanted[:, None]
        return gaps / self.scales[:, None]

    def _unbarred(self, cube: Array) -> Array:
        """The residuals on either side of the barriers, and then the room that is left to each."""
        barriers = self.search.barriers
        measures = [*self.measures, *(own.measure for own in barriers)]
        offsets = np.array([*self.wanted, *(own.limit for own in barriers)])
        scales = np.array(
            [*self.scales, *(own.sign * size_of(own.measure, own.limit) for own in barriers)]
        )
        found = replace(self.search, barriers=()).measure(cube, measures)
        scaled: Array = (found - offsets[:, None]) / scales[:, None]
        return scaled

    def jacobian(self, point: Array) -> Array:
        return np.nan_to_num(slopes(self.residuals, point, np.full(len(point), _STEP)))

    def _descend(self, start: Array) -> Array:
        """A fit that ends beyond a barrier is brought back, and slides along it."""
        size = len(self.measures)

        @lru_cache(2)
        def at(point: tuple[float, ...]) -> tuple[Array, Array]:
            return values_and_slopes(self._unbarred, np.array(point), np.full(len(point), _STEP))

        def scaled(cube: Array) -> Array:
            found = self._unbarred(cube)
            return np.vstack([(found[:size] ** 2).sum(axis=0), found[size:]])

        if np.isnan(at(tuple(start))[0]).any():
            return start
        with np.errstate(all="ignore"):
            end: Array = (
                require("scipy.optimize")
                .least_squares(
                    lambda x: at(tuple(x))[0][:size].copy(),
                    start,
                    lambda x: np.nan_to_num(at(tuple(x))[1][:size]),
                    bounds=(0, 1),
                    xtol=1e-14,
                    ftol=1e-10,
                    gtol=1e-14,
                    max_nfev=300,
                )
                .x
            )
        if (at(tuple(end))[0][size:] >= 0).all():
            return end
        end = polished(scaled, end)
        return end if np.isfinite(self.residuals(end[:, None])).all() else start

    def solve(self, answers: Answers, tolerance: float) -> None:
        answers.shown = self.measures
        # The deck's own values go first, so that of many answers a near one is found.
        own = np.array([u.place_of(value_of(self.search.case, u.input)) for u in self.axes])[
            :, None
        ]
        random = np.random.default_rng(0)
        count = max(32, 2048 // self.search.space.model.studies.effort)
        near = own + random.normal(size=(len(own), count)) * 10 ** random.uniform(-2, -0.5, count)
        sample = np.concatenate([own, near.clip(0, 1), random.random(near.shape)], axis=1)
        misfit = np.abs(self.residuals(sample)).max(axis=0)
        starts = [
            n for n in dict.fromkeys([0, *np.argsort(misfit)[:_STARTS]]) if np.isfinite(misfit[n])
        ]
        best, least = None, math.inf
        for n in starts:
            start = sample[:, n].clip(1e-9, 1 - 1e-9)
            if best is not None and np.abs(start - best).max() < _SAME_VALLEY:
                continue
            end = self._descend(start)
            residuals = self.residuals(end[:, None])[:, 0]
            is_confirmed = best is not None and np.abs(end - best).max() < _SAME_END
            if (cost := (residuals**2).sum()) < least * (1 - 1e-6):
                best, least = end, cost
            if is_confirmed or np.abs(residuals).max() <= max(tolerance, _EXACT):
                break
        if best is None:
            self.search.no_answer(answers, self.search.why_unsolved(sample))
            return
        self._report(answers, best, tolerance)

    def _report(self, answers: Answers, best: Array, tolerance: float) -> None:
        residuals = self.residuals(best[:, None])[:, 0]
        notes = [
            f"{measure.name} misses its target by {residual:+.2%}"
            for measure, residual in zip(self.measures, residuals, strict=True)
            if abs(residual) > max(tolerance, _EXACT)
        ]
        is_met = not notes
        answers.complete &= is_met
        notes += self.search.box.on_bounds(self.search.found(best))
        notes += self._confusion(best, is_met)
        if np.abs(residuals).max() > _EXACT and (edge := self.search.edge(best, 1e-4)):
            notes.append(edge)
        gaps = zip(self.measures, residuals * self.scales, strict=True)
        self.search.answer(answers, best, notes, {f"residual_{m.name}": gap for m, gap in gaps})

    def _confusion(self, best: Array, is_met: bool) -> list[str]:
        """Unknowns that can move together while the targets hardly do."""
        elasticities = self.jacobian(best) * self.search.box.units(best)
        _, strengths, directions = np.linalg.svd(elasticities)
        strengths = np.pad(strengths, (0, len(best) - len(strengths)))
        weak = directions[strengths < 1 / _MOST_GAIN]
        names = [
            u.input.name
            for u, weight in zip(self.axes, (weak**2).sum(axis=0), strict=True)
            if weight > 0.003
        ]
        if len(names) < 2:
            # A fit that misses may have stopped at a peak, where the slope is zero too.
            words = "the targets do not depend on {}" if is_met else "moving {} gets no nearer"
            return [words.format(name) for name in names]
        return [f"the targets cannot tell {listed(names)} apart, so other values fit as well"]
