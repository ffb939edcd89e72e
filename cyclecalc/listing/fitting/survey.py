"""A first fit, which moves every unknown, to learn what a printout's results can tell."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.listing.fitting.unknowns import ROUNDING_SPREAD, Problem, Values

_PROBES = 12
_ROUNDS, _REWEIGHTINGS = 6, 8
_STRAIN = 3.0  # standard deviations of a chi-squared
_STARTS, _ALLOWANCES = 16, (0.2, 0.05, 0, 0, 0)
_FREEDOM = 4  # the degrees of freedom of Student's t, whose long tails allow for misread cells
LOST = 1000.0  # the residual that stands for a cell which a trial does not print
_CLEARLY_BETTER, _OUT_OF_REACH = 2.0, 40.0  # differences of cost


class Tangent(NamedTuple):
    """The residuals near some steps, as a linear function."""

    steps: Array
    residuals: Array
    slopes: Array  # by cell and move
    roughness: Array  # how far each cell strays from this, where loops stop at a tolerance


class Survey(NamedTuple):
    tangent: Tangent  # at the best steps
    choices: Values
    rivals: Mapping[str, Sequence[float]]  # the choices that do about as well, the best first
    trusted: Mask  # the cells that a deck within the limits can print; the rest may be misread
    deviations: Array  # the standard deviation of each step


class _Estimate(NamedTuple):
    cost: float
    steps: Array
    residuals: Array
    hessian: Array


def survey(
    problem: Problem, steps: Array, options: Mapping[str, Sequence[float]] | None = None
) -> Survey:
    """Gauss-Newton from `steps`. Each option takes one of its values, the first if in doubt."""
    rivals = dict(options or {})
    choices = {key: values[0] for key, values in rivals.items()}
    for _ in range(_ROUNDS):
        tangent = _tangent(problem, steps, choices)
        best, before = _estimate(problem, tangent), dict(choices)
        for key, values in rivals.items():
            if len(values) > 1:
                rivals[key], best = _rank(problem, tangent, choices, key, values)
                choices[key] = rivals[key][0]
        moved = np.abs(tangent.slopes @ (best.steps - steps)) - tangent.roughness
        steps = best.steps.clip(*problem.reach())
        if choices == before and moved.max() < 3:
            break
    trusted = np.abs(best.residuals) < 1.5 + tangent.roughness
    deviations = np.sqrt(np.diag(np.linalg.inv(best.hessian)))
    at_best = tangent._replace(steps=best.steps, residuals=best.residuals)
    return Survey(at_best, choices, rivals, trusted, deviations)


def is_strained(problem: Problem, found: Survey) -> bool:
    """Whether the steps are larger than rounding would be, given how much the results reveal."""
    revealed = max(float((1 - (found.deviations / problem.spreads) ** 2).sum()), 1)
    size = float(((found.tangent.steps / problem.spreads) ** 2).sum())
    return bool(size > revealed + _STRAIN * (2 * revealed) ** 0.5)


def sharpen(problem: Problem, found: Survey) -> Tangent:
    """A tangent on which fewer cells are rough, because it lies between the right jumps.

    A loop that stops at a tolerance makes results jump wherever it takes one pass more. So
    this starts from many likely places, and gives roughness less and less allowance.
    """
    tangent = found.tangent
    root = np.linalg.cholesky(_estimate(problem, tangent).hessian)
    draws = np.random.default_rng(0).normal(size=(len(root), _STARTS))
    steps = tangent.steps + np.linalg.solve(root.T, draws).T
    tried = []
    for allowance in _ALLOWANCES:
        steps = steps.clip(*problem.reach())
        true = problem.residuals(problem.trials(steps, found.choices))
        roughness = allowance * tangent.roughness
        near = [
            Tangent(at, own, tangent.slopes, roughness) for at, own in zip(steps, true, strict=True)
        ]
        estimates = [_estimate(problem, own) for own in near]
        steps = np.array([own.steps for own in estimates])
        if not allowance:
            tried += [(_cost(problem, own), own) for own in near]
    best = min(tried, key=lambda own: own[0])[1]
    return best._replace(roughness=np.where(np.abs(best.residuals) < 1, 0, tangent.roughness))


def _tangent(problem: Problem, steps: Array, choices: Values) -> Tangent:
    nudges = problem.nudge * problem.spreads
    probes = np.random.default_rng(0).uniform(-0.4, 0.4, (_PROBES, len(steps)))
    offsets = np.vstack([np.zeros(len(steps)), np.diag(nudges), probes, probes / 2])
    found = problem.residuals(problem.trials(steps + offsets, choices))
    nudged, far, halfway = np.split(found[1:] - found[0], [len(steps), len(steps) + _PROBES])
    slopes = np.nan_to_num(nudged.T / nudges)
    strays = far - probes @ slopes.T
    # Mere curvature strays four times as far as it does halfway, and is no roughness.
    uncurved = strays - 4 * (halfway - probes @ slopes.T / 2)
    roughness = np.nan_to_num(np.minimum(np.abs(strays), np.abs(uncurved))).max(axis=0)
    return Tangent(steps, found[0], slopes, roughness)


def _rank(
    problem: Problem, tangent: Tangent, choices: Values, key: str, values: Sequence[float]
) -> tuple[list[float], _Estimate]:
    """The values of one choice that are still worth trying, and the estimate for the best."""
    steps = np.tile(tangent.steps, (len(values), 1))
    found = problem.residuals(problem.trials(steps, {**choices, key: np.array(values)}))
    estimates = [_estimate(problem, tangent._replace(residuals=own)) for own in found]
    least = min(own.cost for own in estimates)
    best = next(n for n, own in enumerate(estimates) if own.cost < least + _CLEARLY_BETTER)
    by_cost = sorted(range(len(values)), key=lambda n: estimates[n].cost)
    others = [n for n in by_cost if estimates[n].cost < least + _OUT_OF_REACH]
    return [values[n] for n in dict.fromkeys([best, *others])], estimates[best]


def _estimate(problem: Problem, tangent: Tangent) -> _Estimate:
    """The likeliest steps, by iteratively reweighted least squares."""
    printed = np.isfinite(tangent.residuals)
    slopes, residuals = tangent.slopes[printed], tangent.residuals[printed]
    at_start = residuals - slopes @ tangent.steps
    variances = _variances(tangent)[printed]
    for _ in range(_REWEIGHTINGS):
        weighted = slopes.T * ((_FREEDOM + 1) / (variances + residuals**2))
        hessian = weighted @ slopes + np.diag(problem.spreads**-2)
        steps = np.linalg.solve(hessian, -weighted @ at_start)
        residuals = at_start + slopes @ steps
    left = tangent.residuals + tangent.slopes @ (steps - tangent.steps)
    cost = _cost(problem, tangent._replace(steps=steps, residuals=left))
    return _Estimate(cost, steps, left, hessian)


def _variances(tangent: Tangent) -> Array:
    return _FREEDOM * (ROUNDING_SPREAD**2 + (tangent.roughness / 2) ** 2)


def _cost(problem: Problem, tangent: Tangent) -> float:
    """The negative logarithm of the likelihood of its steps."""
    misfit = np.log1p(np.nan_to_num(tangent.residuals, nan=LOST) ** 2 / _variances(tangent))
    return float((_FREEDOM + 1) * misfit.sum() + ((tangent.steps / problem.spreads) ** 2).sum()) / 2
