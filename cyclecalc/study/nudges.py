"""Solves sets with one input moved at a time, with all the moves in as few solves as can be."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Points
from cyclecalc.models.blocks import block_size
from cyclecalc.models.model import Case
from cyclecalc.models.stacks import alike, stacked_values
from cyclecalc.study.names import Input
from cyclecalc.study.space import placed


class Nudge(NamedTuple):
    """A set of one point, and values to give one of its inputs in turn."""

    case: Case
    input: Input
    values: Array


class _Row(NamedTuple):
    case: int  # the position of the first nudge that has it
    changes: tuple[tuple[str, float], ...]


def solve_nudges(
    nudges: Sequence[Nudge], read: Callable[[Case, Points], Array], stations: bool
) -> list[Array]:
    """What `read` gives for each nudge, with a column for each of its values.

    That is NaN for a value that the input may not have.
    """
    firsts: dict[int, int] = {}
    owners = [firsts.setdefault(id(nudge.case), n) for n, nudge in enumerate(nudges)]
    cases = {n: nudges[n].case for n in firsts.values()}
    bases = {n: _inputs_of(case) for n, case in cases.items()}
    wanted = [list(_rows(nudge, n, bases[n])) for nudge, n in zip(nudges, owners, strict=True)]
    # Each set's own point is there for every input, and is solved once.
    rows = list(dict.fromkeys(row for own in wanted for row in own if row))
    kinds: dict[object, int] = {}
    kind_of = {n: kinds.setdefault(case.arrangement, n) for n, case in cases.items()}
    found: dict[_Row, Array] = {}
    for stack in alike(kind_of[row.case] for row in rows):
        first = cases[rows[stack[0]].case]
        length = block_size(first, stations)
        for start in range(0, len(stack), length):
            block = [rows[n] for n in stack[start : start + length]]
            points = first.model.solve(_stacked(block, bases), len(block), stations)
            for own in alike(row.case for row in block):
                outputs = read(cases[block[own[0]].case], points[np.array(own)])
                found.update(zip((block[n] for n in own), outputs.T, strict=True))
    nothing = np.full_like(next(iter(found.values())), np.nan)
    return [np.array([found[row] if row else nothing for row in own]).T for own in wanted]


def _inputs_of(case: Case) -> dict[str, float]:
    own = {case.series.input.key: case.series.values.first} if case.series else {}
    return {**case.values, **own}


def _rows(nudge: Nudge, owner: int, base: Mapping[str, float]) -> Iterator[_Row | None]:
    case, open_input, values = nudge
    moved = placed(case, [open_input], {open_input.key: values})
    allowed = np.isfinite(values) & open_input.variable.allowed.holds(values)
    for n, is_allowed in enumerate(allowed):
        changes = tuple((key, float(own[n])) for key, own in moved.items() if own[n] != base[key])
        yield _Row(owner, changes) if is_allowed else None


def _stacked(
    rows: Sequence[_Row], bases: Mapping[int, Mapping[str, float]]
) -> dict[str, float | Array]:
    owners, places = np.unique([row.case for row in rows], return_inverse=True)
    inputs = stacked_values([bases[n] for n in owners.tolist()])
    moved = {key for row in rows for key, _ in row.changes}
    arrays = {
        key: np.broadcast_to(value, owners.shape)[places].astype(float)
        for key, value in inputs.items()
        if key in moved or np.ndim(value)
    }
    for n, row in enumerate(rows):
        for key, value in row.changes:
            arrays[key][n] = value
    return inputs | arrays
