"""A sweep: every set of a deck at every point of a grid, in stretches that can run anywhere."""

import hashlib
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from cyclecalc.core.errors import CyclecalcError, Diagnostic, warning
from cyclecalc.core.points import Outcome
from cyclecalc.core.series import Series
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.models.blocks import block_size
from cyclecalc.models.catalog import choose_model, parse_deck
from cyclecalc.models.model import Block, Case
from cyclecalc.study.axes import MAX_POINTS, Axis, Grid
from cyclecalc.study.effects import TRIALS, Effects
from cyclecalc.study.space import Space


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
        self._deck, self._only = deck, only
        self.grid = Grid(deck.table, axes)
        self.space = Space(deck, choose_model(deck, model, original=False), self.grid.trials, only)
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
        deck = self._deck
        return _rebuild, (
            deck.text,
            deck.source,
            deck.settings,
            deck.files,
            self.space.model.name,
            self.grid.axes,
            self._only,
        )

    @property
    def cases(self) -> list[Case]:
        return self.space.cases

    @property
    def is_labelled(self) -> bool:
        return any(axis.labels for axis in self.grid.axes)

    @cached_property
    def warnings(self) -> list[Diagnostic]:
        faults = [fault for axis in self.grid.axes for fault in axis.faults.values()]
        among = [warning(f"among the cases, {fault}.") for fault in faults]
        return [*self.space.warnings, *among, *self._idle_inputs()]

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

    def _idle_inputs(self) -> list[Diagnostic]:
        effects = Effects()
        base, other = self.grid.pairs(TRIALS)
        for case in self.cases:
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
        values = self.grid.values(positions)
        if case.series and not self._varies_series:
            values[case.series.input.key] = case.series.values.take(index - outer * repeats)
        tally.warn(self.space.unbalanced(case, values))
        block = self.space.solve(case, values, stations, size)._replace(start=start)
        for axis, rows in zip(self.grid.axes, positions, strict=True):
            if axis.labels:
                block = block._replace(texts={"case": [axis.labels[row] for row in rows.tolist()]})
                for row in axis.faults.keys() & set(rows.tolist()):
                    block.points.outcomes.overrule(
                        rows == row, Outcome("invalid", axis.faults[row])
                    )
        return block


def _rebuild(
    text: str,
    source: str,
    settings: Sequence[tuple[str, str]],
    files: Mapping[str, str],
    model: str,
    axes: list[Axis],
    only: int | None,
) -> Sweep:
    deck = replace(parse_deck(text, source), files=files)
    return Sweep(deck.with_settings(settings), model, axes, only)
