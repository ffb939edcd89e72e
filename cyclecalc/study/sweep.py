"""A sweep: every set of a deck at every point of a grid, in stretches that can run anywhere."""

import hashlib
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, Diagnostic, count, listed, warning
from cyclecalc.core.points import Outcome
from cyclecalc.core.series import Series
from cyclecalc.core.units import System
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.units import IU
from cyclecalc.engine.point_variables import PREFIX, SHARED_WITH_1974
from cyclecalc.models.blocks import block_size
from cyclecalc.models.catalog import choose_model
from cyclecalc.models.model import Block, Case
from cyclecalc.study.axes import MAX_POINTS, Axis, Carried, Grid
from cyclecalc.study.effects import TRIALS, Effects
from cyclecalc.study.names import Input, find_input
from cyclecalc.study.parts import Recipe
from cyclecalc.study.space import Space, redesigning

_MOST_FAULTS = 10  # rows of a table of cases that each get a warning


@dataclass
class Tally:
    """What is kept of points once they are written."""

    points: int = 0
    unsolved: int = 0
    _warnings: dict[tuple[object, str], Diagnostic] = field(default_factory=dict)

    @property
    def warnings(self) -> list[Diagnostic]:
        return list(self._warnings.values())

    def warn(self, diagnostics: Iterable[Diagnostic]) -> None:
        """Stretches warn of one thing with different numbers, and only the first is kept."""
        for found in diagnostics:
            self._warnings.setdefault((found.place, re.sub(r"[-\d.e+]+", "", found.message)), found)

    def add(self, other: "Tally") -> None:
        self.points += other.points
        self.unsolved += other.unsolved
        self.warn(other.warnings)


class Sweep:
    """Points are numbered by set, then by axis; the deck's own series runs fastest."""

    def __init__(
        self, deck: WrittenDeck, model: str | None, axes: Sequence[Axis], only: int | None = None
    ) -> None:
        # Files are read once, so that every stretch sees the same text, on any machine.
        deck = replace(deck, files=deck.read_files())
        self._deck, self._only, self._axes = deck, only, list(axes)
        self.grid = self._grid_in(system := _likely_system(deck))
        self.space = Space(deck, choose_model(deck, model, original=False), self.grid.trials, only)
        has_units = any(axis.in_us_units for axis in axes)
        if has_units and any(i.key == IU.name for i in self.space.inputs):
            raise CyclecalcError("IU cannot be varied beside headings that have units. Use --set.")
        self._grids = {
            own: self._grid_in(own) if has_units and own != system else self.grid
            for own in {case.system for case in self.cases}
        }
        self.carried, self._of_carried = self._name_carried()
        self._varies_series = any(i.series for i in self.space.inputs)
        self._edges = [
            0,
            *accumulate(self.grid.size * self._repeats(case) for case in self.cases),
        ]
        self.size = self._edges[-1]
        if self.size > MAX_POINTS:
            raise CyclecalcError(
                f"the sweep has {self.size:,} points; the limit is {MAX_POINTS:,}."
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (Recipe(self._deck), self.space.model.name, self._axes, self._only)

    @property
    def cases(self) -> list[Case]:
        return self.space.cases

    @property
    def deck(self) -> WrittenDeck:
        return self._deck

    @property
    def is_labelled(self) -> bool:
        return any(axis.labels for axis in self.grid.axes)

    @cached_property
    def warnings(self) -> list[Diagnostic]:
        faults = [fault for axis in self.grid.axes for fault in axis.faults.values()]
        among = [warning(f"among the cases, {fault}.") for fault in faults[:_MOST_FAULTS]]
        if more := len(faults[_MOST_FAULTS:]):
            text = f"among the cases, there are gaps in {count(more, 'more row')}."
            among.append(warning(f"{text} Each has the status invalid, and its reason."))
        among += self._of_rows() if self.is_labelled else ()
        return [*self.space.warnings, *self._of_carried, *among, *self._idle_inputs()]

    @cached_property
    def fingerprint(self) -> str:
        """Of all that decides the rows. Comments and layout in the deck do not."""
        groups = [*(group.entries for group in self._deck.groups), self._deck.overrides]
        entries = [[(entry.key, entry.value) for entry in group] for group in groups]
        names = [i.name for i in self.space.inputs]
        digest = hashlib.sha256(repr((entries, self.space.model.name, self._only, names)).encode())
        digest.update(self._deck.text.encode(errors="replace") if self._deck.layout else b"")
        for text in self._deck.read_files().values():
            digest.update(text.encode(errors="replace"))
        for axis in self.grid.axes:
            digest.update(repr(list(axis.labels)).encode())
            # Labels are counted in already, as they were before any column was carried.
            for own in (own for own in axis.carried if not own.is_label):
                digest.update(repr((own.heading, list(own.cells))).encode())
            for values in axis.columns.values():
                is_range = isinstance(values, Series)
                digest.update(
                    np.array([len(values), is_range, *values[: 3 * is_range]], "<f8").tobytes()
                )
                digest.update(b"" if is_range else np.asarray(values, "<f8").tobytes())
        return digest.hexdigest()

    def blocks(self, start: int, stop: int, stations: bool, tally: Tally) -> Iterator[Block]:
        review = self.space.model.review()
        while start < min(stop, self.size):
            n = bisect_right(self._edges, start) - 1
            end = min(start + block_size(self.cases[n], stations), stop, self._edges[n + 1])
            block = self._solve(self.cases[n], start - self._edges[n], end - start, stations, tally)
            review.see(block)
            tally.points += end - start
            tally.unsolved += int(np.count_nonzero(block.points.outcomes.codes))
            yield block
            start = end
        tally.warn(review.warnings())

    def values_of(self, varied: Input, case: Case) -> Array:
        """At every point of the grid, in the units of that set."""
        positions = self.grid.positions(np.arange(self.grid.size))
        return self._grids[case.system].values(positions)[varied.key]

    def _grid_in(self, system: System) -> Grid:
        return Grid(self._deck.table, [axis.in_system(system) for axis in self._axes])

    def _name_carried(self) -> tuple[dict[str, Carried], list[Diagnostic]]:
        if not (carried := [own for axis in self._axes for own in axis.carried]):
            return {}, []
        from cyclecalc.study.carried import name_carried

        return name_carried(carried, self.space.variants, self.space.names)

    def _of_rows(self) -> Iterator[Diagnostic]:
        """A table is most often the log of one built engine, whose rows will be summed."""
        table, cases = self._deck.table, self.cases
        if len(cases) > 1:
            text = f"each row of the table runs in all {len(cases):,} sets of the deck."
            yield Diagnostic("note", f"{text} Choose one with --data-set.")
        names = [name for axis in self._axes if axis.labels for name in axis.columns]
        air = [key for name in names if (key := find_input(table, name).key) in SHARED_WITH_1974]
        air = [key for key in air if PREFIX + key in table.by_name]
        if air and not redesigning(cases, self.space.inputs):
            text = f"each row is a different engine, sized for its own {listed(air)}."
            forms = listed([PREFIX + key for key in air])
            yield Diagnostic("note", f"{text} For one engine, head the table with {forms}.")

    def _idle_inputs(self) -> list[Diagnostic]:
        effects = Effects()
        pairs = {system: grid.pairs(TRIALS) for system, grid in self._grids.items()}
        for case in self.cases:
            base, other = pairs[case.system]
            if case.series and not self._varies_series:
                spread = np.arange(TRIALS) * (case.size - 1) // (TRIALS - 1)
                base[case.series.input.key] = case.series.values.take(spread)
            effects.try_out(self.space, case, base, other)
        return effects.warnings(len(self.cases))

    def _repeats(self, case: Case) -> int:
        """How many points a set has at each point of the grid."""
        return 1 if self._varies_series else case.size

    def _solve(self, case: Case, start: int, size: int, stations: bool, tally: Tally) -> Block:
        index, repeats = np.arange(start, start + size), self._repeats(case)
        outer = index // repeats
        positions = self.grid.positions(outer)
        values = self._grids[case.system].values(positions)
        if case.series and not self._varies_series:
            values[case.series.input.key] = case.series.values.take(index - outer * repeats)
        tally.warn(self.space.unbalanced(case, values))
        block = self.space.solve(case, values, stations, size)._replace(start=start)
        for axis, rows in zip(self.grid.axes, positions, strict=True):
            if axis.labels:
                block = self._labelled(block, axis, rows.tolist())
        return block

    def _labelled(self, block: Block, axis: Axis, rows: list[int]) -> Block:
        """With what the table of cases says of the `rows` that its points come from."""
        if axis.faults:
            faults = {n: axis.faults[row] for n, row in enumerate(rows) if row in axis.faults}
            block.points.outcomes.overrule_each(
                {n: Outcome("invalid", f) for n, f in faults.items()}
            )
        texts = {"case": axis.labels} | {name: own.cells for name, own in self.carried.items()}
        return block._replace(
            texts={name: [cells[row] for row in rows] for name, cells in texts.items()},
            numbers={n: c.numbers[rows] for n, c in self.carried.items() if c.numbers is not None},
        )


def _likely_system(deck: WrittenDeck) -> System:
    """That of the last set, which serves until the sets have been checked."""
    switches = [entry.value for entry in deck.entries if entry.key == IU.name]
    return "si" if switches[-1:] == [1] else "us"


def _rebuild(recipe: Recipe, model: str, axes: list[Axis], only: int | None) -> Sweep:
    return Sweep(recipe.deck, model, axes, only)
