"""Solves the samples of `uncertainty` in parts, which any process can take."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import Diagnostic, NoAnswer, warning
from cyclecalc.core.points import Points
from cyclecalc.core.series import Series
from cyclecalc.models.catalog import choose_model
from cyclecalc.models.measures import Measure
from cyclecalc.models.model import Block, Case
from cyclecalc.study.names import find_input
from cyclecalc.study.parts import Recipe, part_size, parts_of
from cyclecalc.study.space import Space


class Task(NamedTuple):
    """Some samples of one set."""

    number: int
    values: dict[str, Array]
    measures: list[Measure]
    series: Series | None


class Solved(NamedTuple):
    outputs: Array  # a row for each measure
    failures: Counter[str]
    # The points and their varied inputs, only if they call for a warning.
    doubted: tuple[Points, Mapping[str, Array]] | None


def tasks_of(case: Case, measures: list[Measure], draws: Mapping[str, Array]) -> list[Task]:
    size, stations = len(next(iter(draws.values()))), any(own.station for own in measures)
    series = case.series.values if case.series else None
    return [
        Task(case.number, {key: drawn[rows] for key, drawn in draws.items()}, measures, series)
        for rows in parts_of(size, part_size(case, stations))
    ]


@dataclass(frozen=True)
class Sampler:
    """The job of solving samples, in any process."""

    recipe: Recipe
    model: str | None
    centres: Mapping[str, float]  # by the name of the input
    only: int | None

    def __getstate__(self) -> dict[str, Any]:
        """Without the space, since its model cannot be pickled."""
        return vars(replace(self))

    @cached_property
    def space(self) -> Space:
        deck = self.recipe.deck
        trials = {find_input(deck.table, name): [value] for name, value in self.centres.items()}
        return Space(deck, choose_model(deck, self.model, original=False), trials, self.only)

    def __call__(self, task: Task) -> Solved:
        case = self.space.cases[0 if self.only else task.number - 1]
        case = case.over(task.series) if task.series else case
        block = self.space.solve(case, task.values, any(own.station for own in task.measures))
        review, outcomes = self.space.model.review(), block.points.outcomes
        review.see(block)
        failures = Counter[str]()
        for outcome, count in zip(
            outcomes.known[1:], np.bincount(outcomes.codes)[1:].tolist(), strict=False
        ):
            failures[outcome.describe()] += count
        outputs = np.array([measure.of(block.points) for measure in task.measures])
        doubted = (block.points, block.varied) if review.warnings() else None
        return Solved(outputs, failures, doubted)


def gathered(case: Case, parts: Iterable[Solved], warnings: list[Diagnostic]) -> Array:
    """A set's outputs, from the parts of its samples."""
    found, failures, review = [], Counter[str](), case.model.review()
    for part in parts:
        found.append(part.outputs)
        failures += part.failures
        if part.doubted:
            points, varied = part.doubted
            review.see(Block(case, points, varied=varied))
    outputs = np.concatenate(found, axis=1)
    size = outputs.shape[1]
    reasons = "; ".join(f"{reason} ({count:,})" for reason, count in failures.most_common(3))
    if size - failures.total() < 2:
        raise NoAnswer(f"set {case.number} has no solution over these distributions: {reasons}.")
    if failures.total():
        share = f"{failures.total() / size:.2%} of set {case.number}'s samples"
        warnings.append(warning(f"{share} failed, and are left out of the statistics: {reasons}."))
    warnings += review.warnings()
    return outputs
