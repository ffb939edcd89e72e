"""Lays lines on a grid, round the symbols, with few bends and few crossings.

This is Lee's maze router. The front spreads along whole rows and columns at a time, so that a
route takes about as many array steps as it has bends.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cyclecalc.plots.schematic.marks import Box, Cell

# Costs, against 10 for a cell of length. Those of a cell are for passing it along x, and along y.
_STEP, _BEND = 10, 70
_BESIDE = (8, 3)  # for running one cell, and two cells, from a parallel line or a symbol
_BLOCKED = 10**9
_CLEARANCE = 0.45  # from a line to a symbol or a word

Costs = NDArray[np.int64]
Gates = Mapping[Cell, int | None]  # each with the axis along which a line goes on, if it must


class Grid:
    """A line goes up to `detour` cells out of its way to avoid a crossing."""

    def __init__(self, span: Box, solids: Iterable[Box], detour: int) -> None:
        self._detour = detour
        self._left, self._bottom = math.floor(span.left), math.floor(span.bottom)
        shape = math.ceil(span.right) - self._left + 1, math.ceil(span.top) - self._bottom + 1
        self._costs = np.full((2, *shape), _STEP, np.int64)
        self._inked = np.zeros(shape, bool)
        self._approaches = np.zeros(shape, bool)
        near = np.zeros(shape, bool)
        for box in solids:
            self.block(box)
            near[self._cells(box.grown(1.2, 1.2))] = True
        self._costs[:, near] += _BESIDE[1]

    def _cells(self, box: Box) -> tuple[slice, slice]:
        left, bottom, right, top = box.moved(-self._left, -self._bottom)
        return (
            slice(max(math.ceil(left), 0), max(math.floor(right) + 1, 0)),
            slice(max(math.ceil(bottom), 0), max(math.floor(top) + 1, 0)),
        )

    def block(self, box: Box) -> None:
        cells = self._cells(box.grown(_CLEARANCE, _CLEARANCE))
        self._costs[:, cells[0], cells[1]] = _BLOCKED
        self._inked[cells] = True

    def is_clear(self, box: Box) -> bool:
        cells = self._cells(box.grown(_CLEARANCE, _CLEARANCE))
        return not (self._inked[cells].any() or self._approaches[cells].any())

    def keep_approach(self, gate: Cell) -> None:
        """Other lines had better not pass just in front of a gate."""
        x, y = self._cells(Box(*gate, *gate).grown(1, 1))
        self._costs[:, x, y] += 2 * _STEP
        self._approaches[x, y] = True

    def route(self, starts: Gates, ends: Gates) -> list[Cell] | None:
        """Every cell of the cheapest way from any start to any end."""
        for reach in (self._detour, max(self._inked.shape)):
            near = Box.around([*starts, *ends]).grown(reach, reach)
            x, y = self._cells(near)
            corner = self._left + x.start, self._bottom + y.start
            local = [
                {(a - corner[0], b - corner[1]): axis for (a, b), axis in gates.items()}
                for gates in (starts, ends)
            ]
            if cells := _cheapest(self._costs[:, x, y].copy(), *local):
                return [(a + corner[0], b + corner[1]) for a, b in cells]
        return None

    def lay(self, cells: list[Cell]) -> list[Cell]:
        """Takes up a route's cells, and gives those at which it crosses earlier lines."""
        crossings = [
            (x, y) for x, y in cells[1:-1] if self._inked[x - self._left, y - self._bottom]
        ]
        for end in (cells[0], cells[-1]):
            self._approaches[self._cells(Box(*end, *end).grown(1, 1))] = False
        for a, b in pairwise(corners(cells)):
            run, axis = Box.around([a, b]), int(a[0] == b[0])
            self._costs[1 - axis][self._cells(run)] += _STEP * self._detour
            self._costs[axis][self._cells(run)] = _BLOCKED
            self._inked[self._cells(run)] = True
            for distance, cost in enumerate(_BESIDE, 1):
                beside = run.grown(distance * axis, distance * (1 - axis))
                self._costs[axis][self._cells(beside)] += cost
        return crossings


def corners(cells: list[Cell]) -> list[Cell]:
    turns = zip(cells, cells[1:], cells[2:], strict=False)
    return [cells[0], *(b for a, b, c in turns if a[0] != c[0] and a[1] != c[1]), cells[-1]]


def _cheapest(costs: Costs, starts: Gates, ends: Gates) -> list[Cell] | None:
    def turning(axis: int, wanted: int | None) -> int:
        return 0 if wanted in (axis, None) else _BEND

    totals = np.full_like(costs, _BLOCKED)
    for x, y in ends:
        costs[:, x, y] = _STEP
    for (x, y), wanted in starts.items():
        totals[:, x, y] = turning(0, wanted), turning(1, wanted)
    while True:
        before = totals.copy()
        for axis in (0, 1):
            turned = np.minimum(totals[axis], totals[1 - axis] + _BEND + costs[axis])
            totals[axis] = _spread(turned, costs[axis], axis)
        if np.array_equal(before, totals):
            break
    total, axis, cell = min(
        (totals[axis][cell] + turning(axis, wanted), axis, cell)
        for cell, wanted in ends.items()
        for axis in (0, 1)
    )
    if total >= _BLOCKED:
        return None
    cells = [cell]
    while cell not in starts:
        earlier = totals[axis][cell] - costs[axis][cell]
        steps = (step for step in _along(cell, axis, costs) if totals[axis][step] == earlier)
        if step := next(steps, None):
            cells.append(cell := step)
        else:
            axis = 1 - axis
    return cells[::-1]


def _spread(totals: Costs, costs: Costs, axis: int) -> Costs:
    """The least total of each cell, by any straight run along the axis."""
    for _ in ("forwards", "backwards"):
        running = np.cumsum(costs, axis)
        totals = running + np.minimum.accumulate(totals - running, axis)
        totals, costs = np.flip(totals, axis), np.flip(costs, axis)
    return totals


def _along(cell: Cell, axis: int, costs: Costs) -> Iterator[Cell]:
    for step in (-1, 1):
        if 0 <= cell[axis] + step < costs.shape[1 + axis]:
            yield cell[0] + step * (1 - axis), cell[1] + step * axis
