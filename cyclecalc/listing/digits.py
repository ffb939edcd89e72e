"""The fewest further digits, in the fewest inputs, with which a deck prints given results."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.listing.survey import LOST, Survey, Tangent, sharpen
from cyclecalc.listing.unknowns import LIKELY, ROUNDING_SPREAD, Problem, Values

_TOLERANCES = (0.5, 0.95, 1.45)  # in last digits: from printing alike to printing within one unit
_MARGIN = 0.04  # a fit aims this share of a tolerance inside it, to leave room for rounding
_CENTRING = 1e-3  # the weight of a residual that is within its tolerance
_LIMIT_WEIGHT, _LIMIT_MARGIN = 1e2, 0.004
_NEWTON_STEPS, _ATTEMPTS = 40, 3
_STRIDES = 0.5 ** np.arange(24)
_DECIMALS = (1, 2, 4)  # beyond the printed ones
_ROUND_OFF = 1e-7
_RETOUCHED = 8  # moves
_SMOOTH = 0.3  # a roughness that may be no more than curvature


class Misses(NamedTuple):
    """How many cells a deck prints otherwise."""

    far: int  # by more than one unit of the last digit
    near: int  # by one unit


def misses(residuals: Array) -> Misses:
    far = int(np.count_nonzero(~(np.abs(residuals) < 1.5)))
    return Misses(far, int(np.count_nonzero(~(np.abs(residuals) <= 0.5))) - far)


def distance(residuals: Array) -> tuple[bool, float]:
    """A key that sorts first the deck which comes nearest to printing the cells."""
    excess = (np.nan_to_num(np.abs(residuals), nan=LOST) - 0.5).clip(0)
    return bool((excess >= 1).any()), float(np.log1p(excess).sum())


def fitted_remark(texts: Mapping[str, str]) -> str:
    """The comment that marks values as fitted."""
    listed = ", ".join(f"{key}={text}" for key, text in texts.items())
    return f"Fitted within the echo's rounding, where other values may do as well: {listed}"


class _Attempt(NamedTuple):
    steps: Array
    residuals: Array


def fit_digits(problem: Problem, survey: Survey) -> tuple[Values, Array] | None:
    """The best inputs that are found within the limits, and their residuals."""
    found = []
    for attempt in _attempts(problem, survey):
        found.append(attempt)
        if not any(misses(attempt.residuals[survey.trusted])):
            break
    if not found:
        return None
    best = min(found, key=lambda own: distance(own.residuals[survey.trusted]))
    best = _retouched(problem, survey, best)
    return problem.values(best.steps), best.residuals


def _attempts(problem: Problem, survey: Survey) -> Iterator[_Attempt]:
    yield from _on_tangent(problem, survey, survey.tangent)
    if survey.tangent.roughness.max() > _SMOOTH:
        yield from _on_tangent(problem, survey, sharpen(problem, survey))


def _on_tangent(problem: Problem, survey: Survey, tangent: Tangent) -> Iterator[_Attempt]:
    steps, residuals, slopes, slack = tangent
    trusted, chosen = survey.trusted & np.isfinite(residuals), None
    slack = np.where(slack > _SMOOTH, slack, 0)
    for attempt in range(_ATTEMPTS):
        at_start = residuals - slopes @ steps
        linear = _Linear(problem, slopes[trusted], at_start[trusted], slack[trusted])
        if not linear.can_fit():
            return
        chosen = linear.choose(chosen)
        before, steps = steps, linear.rounded(chosen)
        if attempt and np.array_equal(steps, before):
            return
        true = problem.residuals(problem.trials(steps[None], survey.choices))[0]
        if problem.allows(problem.values(steps)):
            yield _Attempt(steps, true)
        # The tangent is moved to where the solver really came out.
        residuals = np.where(np.isfinite(true), true, at_start + slopes @ steps)


def _retouched(problem: Problem, survey: Survey, best: _Attempt) -> _Attempt:
    """Try each tenth of a digit on a few moves, since no tangent can foresee a jump."""
    trusted = survey.trusted
    missed = trusted & (np.abs(best.residuals) >= 1.5)
    if not missed.any():
        return best
    effects = np.abs(survey.tangent.slopes[missed]).max(axis=0) * (problem.costs > 0)
    tried = []
    for n, tenths in product(np.argsort(-effects)[:_RETOUCHED], range(-5, 6)):
        steps = best.steps.copy()
        steps[n] = tenths / 10
        if problem.allows(problem.values(steps)):
            tried.append(steps)
    found = problem.residuals(problem.trials(np.array(tried), survey.choices)) if tried else ()
    mended = [_Attempt(*own) for own in zip(tried, found, strict=True)]
    mended = [own for own in mended if not misses(own.residuals[trusted]).far]
    return min(mended, key=lambda own: distance(own.residuals[trusted]), default=best)


class _Linear:
    """The fit on a tangent. Its rows are the cells, and then the limits."""

    def __init__(self, problem: Problem, slopes: Array, at_start: Array, slack: Array) -> None:
        self.problem, self.slack = problem, slack
        self.scales = 1 + 2 * slack  # a rough cell counts for less
        self.slopes = np.vstack([slopes / self.scales[:, None], problem.limit_slopes])
        self.is_cell = np.arange(len(self.slopes)) < len(slopes)
        self.centres = np.concatenate([-at_start / self.scales, np.zeros(len(problem.limit_low))])
        self.weights = np.where(self.is_cell, 1, _LIMIT_WEIGHT)
        self.centring = _CENTRING * self.is_cell
        self.prior = _CENTRING * (ROUNDING_SPREAD / problem.spreads) ** 2
        self.nothing = np.zeros(len(problem.moves))

    def can_fit(self) -> bool:
        """Adopt the least tolerance that all moves together can meet, if there is one."""
        centres = self.centres[self.is_cell]
        for tolerance in _TOLERANCES:
            half = (tolerance + self.slack) / self.scales
            self.low = np.concatenate([centres - half, self.problem.limit_low - _ROUND_OFF])
            self.high = np.concatenate([centres + half, self.problem.limit_high + _ROUND_OFF])
            self.margins = np.full(len(self.low), _LIMIT_MARGIN)
            self.margins[self.is_cell] = _MARGIN * half
            if self._fits(self._solve(np.ones(len(self.nothing), bool), self.nothing)):
                return True
        return False

    def _fits(self, steps: Array) -> bool:
        sums = self.slopes @ steps
        return bool(((sums >= self.low) & (sums <= self.high)).all())

    def _excess(self, sums: Array) -> Array:
        return sums - np.clip(sums, self.low + self.margins, self.high - self.margins)

    def _local(self, sums: Array) -> tuple[Array, Array]:
        """The curvature and the slope of the penalty, along each row."""
        excess = self._excess(sums)
        return (
            self.weights * (excess != 0) + self.centring,
            self.weights * excess + self.centring * (sums - self.centres),
        )

    def _solve(self, free: Mask, steps: Array) -> Array:
        """Newton's method on the squares of whatever lies outside the aims."""
        steps, slopes, prior = steps.copy(), self.slopes[:, free], self.prior[free]
        for _ in range(_NEWTON_STEPS if free.any() else 0):
            sums = self.slopes @ steps
            curvature, pull = self._local(sums)
            hessian = (slopes.T * curvature) @ slopes + np.diag(prior)
            change = -np.linalg.solve(hessian, pull @ slopes + prior * steps[free])
            ends = sums + _STRIDES[:, None] * (slopes @ change)
            penalties = (
                self._excess(ends) ** 2 @ self.weights
                + (ends - self.centres) ** 2 @ self.centring
                + (steps[free] + _STRIDES[:, None] * change) ** 2 @ prior
            )
            best = int(penalties.argmin())
            steps[free] += _STRIDES[best] * change
            if not best and np.array_equal(self._local(ends[0])[0], curvature):
                break
        return steps

    def choose(self, earlier: Mask | None) -> Mask:
        """Few moves that are enough. Those that were chosen `earlier` are tried first."""
        costs = self.problem.costs
        starts = [costs == 0, costs <= LIKELY] if earlier is None else [earlier | (costs == 0)]
        found = [self._pruned(*self._extended(start.copy())) for start in starts]
        return min(found, key=lambda chosen: costs[chosen].sum())

    def _extended(self, chosen: Mask) -> tuple[Mask, Array]:
        """Add the move that helps most, until they fit."""
        steps = self._solve(chosen, self.nothing)
        while not (self._fits(steps) or chosen.all()):
            curvature, pull = self._local(self.slopes @ steps)
            hessian = (self.slopes.T * curvature) @ self.slopes + np.diag(self.prior)
            shared = hessian[chosen]
            own = np.diag(hessian) - (shared * np.linalg.solve(shared[:, chosen], shared)).sum(0)
            slope, own = -pull @ self.slopes, np.maximum(own, self.prior)
            step = (slope / own).clip(*self.problem.reach())
            gains = step * (2 * slope - own * step) / self.problem.costs.clip(LIKELY) ** 0.1
            chosen[np.where(chosen, -np.inf, gains).argmax()] = True
            steps = self._solve(chosen, steps)
        return chosen, steps

    def _pruned(self, chosen: Mask, steps: Array) -> Mask:
        """Drop each move that the others can make up for, the dearest and smallest first."""
        costs = self.problem.costs
        for n in np.lexsort([np.abs(steps), -costs]):
            if chosen[n] and costs[n]:
                fewer = chosen & (np.arange(len(chosen)) != n)
                if self._fits(found := self._solve(fewer, steps * fewer)):
                    chosen, steps = fewer, found
        return chosen

    def rounded(self, chosen: Mask) -> Array:
        """Steps of few digits that fit, if there are any."""
        for most_decimals in _DECIMALS:
            if self._fits(steps := self._rounded_to(chosen, most_decimals)):
                break
        return steps

    def _rounded_to(self, chosen: Mask, most_decimals: int) -> Array:
        """Give one move after another the fewest digits that the rest can make up for."""
        free, steps = chosen.copy(), self._solve(chosen, self.nothing)
        problem = self.problem
        for n in np.lexsort([-np.abs(self.slopes[self.is_cell]).max(0), problem.costs > 0]):
            if not chosen[n]:
                continue
            free[n] = False
            lead = problem.unknowns[next(iter(problem.moves[n].weights))]
            origin = lead.start / lead.digit
            for decimals in range(-1, most_decimals + 1):
                trial = steps.copy()
                trial[n] = round(origin + steps[n], decimals) - origin
                is_near = abs(trial[n] - steps[n]) < 4 * problem.spreads[n]
                if is_near and self._fits(trial := self._solve(free, trial)):
                    break
            else:
                if most_decimals < _DECIMALS[-1]:
                    return trial
            steps = trial
        return steps
