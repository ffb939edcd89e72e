"""Several cases laid end to end, to be solved or printed as one array."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import accumulate, chain, pairwise

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.models.model import Case


def alike(kinds: Iterable[Hashable]) -> list[list[int]]:
    """The positions of each kind, but for the kind None."""
    positions: dict[Hashable, list[int]] = defaultdict(list)
    for position, kind in enumerate(kinds):
        if kind is not None:
            positions[kind].append(position)
    return list(positions.values())


def rows_of(cases: Sequence[Case]) -> list[slice]:
    edges = accumulate((case.size for case in cases), initial=0)
    return [slice(start, stop) for start, stop in pairwise(edges)]


def stacked_values(sets: Sequence[Mapping[str, float]]) -> dict[str, float | Array]:
    """Of sets with the same keys in the same order. A value that differs becomes an array."""
    stacked: dict[str, float | Array] = dict(sets[0])
    if len(sets) > 1:
        keys = list(stacked)
        numbers = chain.from_iterable(values.values() for values in sets)
        table = np.fromiter(numbers, float).reshape(len(sets), len(keys))
        bits = table.view(np.int64)  # these tell 0. from -0., as a printout does
        for column in np.flatnonzero((bits != bits[0]).any(axis=0)):
            stacked[keys[column]] = table[:, column]
    return stacked


def stacked_inputs(
    cases: Sequence[Case], sets: Sequence[Mapping[str, float]]
) -> dict[str, float | Array]:
    """The values `sets` of the cases, with a row for each of their points."""
    sizes = np.array([case.size for case in cases])
    inputs = {
        key: value.repeat(sizes) if isinstance(value, np.ndarray) else value
        for key, value in stacked_values(sets).items()
    }
    series = [case.series for case in cases if case.series]
    if series:
        made = {values: values.values() for values in {own.values for own in series}}
        inputs[series[0].input.key] = np.concatenate([made[own.values] for own in series])
    return inputs
