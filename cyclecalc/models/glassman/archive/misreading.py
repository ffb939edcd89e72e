"""Looks for one misread digit in the echo, which a fit could otherwise make up for."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.listing.fitting.digits import misses
from cyclecalc.listing.fitting.unknowns import Problem, Values, stacked
from cyclecalc.listing.listing import Reading
from cyclecalc.models.glassman.archive.humidity import PLAIN_DECIMALS, best_humidities
from cyclecalc.models.glassman.archive.sample import Sample
from cyclecalc.models.glassman.variables import TABLE

# A misread share shows in its sum. Wild heat capacities would keep the fuel's loop running long.
_NOT_TRIED = ("RCSHSP", "RCCOSP", "TSPLIT", "AF", "BF", "CF")
_LARGEST_CHANGE = 0.25  # of a value
_SHORTLIST, _REFINEMENTS = 24, 2
_NUDGE = 1e-4  # of the humidity


class Misreading(NamedTuple):
    key: str
    value: float  # with which the results are reproduced
    unprinted: Values  # and the W, ITF and TTOL that go with it


def find_misreading(
    sample: Sample,
    problem: Problem,
    echo: Mapping[str, Reading],
    start: Values,
    fitted: Mask | None,
) -> Misreading | None:
    """A deck one digit from `start` that does, with a plain W, as well as the `fitted` cells."""
    changes = [
        (key, value)
        for key, unknown in problem.unknowns.items()
        if key in echo and math.isfinite(echo[key].value) and not key.startswith(_NOT_TRIED)
        for value in _one_digit_off(key, unknown.start, unknown.digit)
    ]
    if not changes:
        return None
    trials = {key: np.full(len(changes), value) for key, value in start.items()}
    for n, (key, value) in enumerate(changes):
        trials[key][n] = value
    brief = sample.brief()
    here, nudged = brief.residuals(stacked([start, {**start, "W": start["W"] + _NUDGE}]))
    slopes = (nudged - here) / _NUDGE
    humidities, left = best_humidities(start["W"], brief.residuals(trials), slopes)
    shortlist = _distances(left).argsort(kind="stable")[:_SHORTLIST]
    trials = {key: values[shortlist] for key, values in (trials | {"W": humidities}).items()}
    for _ in range(_REFINEMENTS):
        trials["W"], _ = best_humidities(trials["W"], brief.residuals(trials), slopes)
    trials["W"] = trials["W"].round(PLAIN_DECIMALS)
    found = sample.residuals(trials)
    best = int(_distances(found).argmin())
    if fitted is None:
        does_as_well = sample.is_borne_out(np.abs(found[best]) < 1.5)
    else:
        does_as_well = not any(misses(found[best][fitted]))
    unprinted = {key: float(trials[key][best]) for key in ("W", "ITF", "TTOL")}
    key, value = changes[shortlist[best]]
    return Misreading(key, value, unprinted) if does_as_well else None


def _distances(residuals: Array) -> Array:
    distances: Array = np.log1p(np.nan_to_num(residuals, nan=1e4) ** 2).sum(axis=1)
    return distances


def _one_digit_off(key: str, value: float, digit: float) -> Iterator[float]:
    units = round(value / digit)
    for place in (10**n for n in range(len(str(units)))):
        for change in range(-(units // place % 10), 10 - units // place % 10):
            other = round((units + change * place) * digit, 9)
            is_near = 0 < abs(change * place) <= _LARGEST_CHANGE * units
            if is_near and TABLE.of(key).allowed.holds(other):
                yield other
