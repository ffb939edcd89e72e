"""The analysis of lean gas. Unlike a state, it has to be right for even the rarest species."""

from functools import cache

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.gas.cea_fits import JOINT, MAJORS, MINORS, TRACES, reaction_polynomials
from cyclecalc.gas.mass_action import pure

_MADE = MINORS | TRACES
SPECIES = (*MAJORS, *_MADE)
# By minor species, major species and point.
_PARTS = np.array([[[parts.get(name, 0.0)] for name in MAJORS] for parts in _MADE.values()])
_STEPS = 8  # each leaves a fifth of the error, or less


@cache
def _polynomials() -> Array:
    """By range, term, minor species and point."""
    return np.array([reaction_polynomials(name) for name in _MADE]).transpose(1, 2, 0)[..., None]


def lean_species(complete: Array, T: Array, bar: Array) -> Array:
    """A row for each of SPECIES, from those of MAJORS after complete combustion. In kmol/kg."""
    h, s, _ = pure(list(np.where(T < JOINT, *_polynomials())), T, np.log(T))
    log_K, majors, total = s - h / T, complete, sum(complete)
    for _ in range(_STEPS):
        logs = np.log(majors * (bar / total))
        minors = np.exp(log_K + sum((_PARTS * logs).swapaxes(0, 1))) * (total / bar)
        taken = _PARTS * minors[:, None]
        left, buffer = complete - sum(taken), sum(_PARTS * taken)
        # This is Newton's method on each major species by itself.
        majors = majors + (left - majors) * majors / (majors + buffer)
        total = sum(majors) + sum(minors)
    return np.concatenate([left, minors])  # what is left conserves every element
