"""Few steps, of few digits, that bring linear residuals within their tolerances."""

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.listing.fitting.unknowns import LIKELY, ROUNDING_SPREAD, Problem

_TOLERANCES = (0.5, 0.95, 1.45)  # in last digits: from printing alike to printing within one unit
_MARGIN = 0.04  # a fit aims this share of a tolerance inside it, to leave room for rounding
_CENTRING = 1e-3  # the weight of a residual that is within its tolerance
_LIMIT_WEIGHT, _LIMIT_MARGIN = 1e2, 0.004
_NEWTON_STEPS = 40
_STRIDES = 0.5 ** np.arange(24)
_DECIMALS = (1, 2, 4)  # beyond the printed ones
_ROUND_OFF = 1e-7


class LinearFit:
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
