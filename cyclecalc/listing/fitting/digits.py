"""The fewest further digits, in the fewest inputs, with which a deck prints given results."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.listing.fitting.linear import LinearFit
from cyclecalc.listing.fitting.survey import LOST, Survey, Tangent, sharpen
from cyclecalc.listing.fitting.unknowns import Problem, Values

_ATTEMPTS = 3  # on one tangent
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
        linear = LinearFit(problem, slopes[trusted], at_start[trusted], slack[trusted])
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
