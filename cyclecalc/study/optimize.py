"""The best design within bounds and constraints, with no starting guess."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, Diagnostic
from cyclecalc.core.extras import require
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.models.model import Case
from cyclecalc.study.axes import Axis
from cyclecalc.study.box import Bounds, Unknown
from cyclecalc.study.goals import (
    Constraint,
    Reading,
    find_reading,
    set_named,
    split_constraint,
    unspoken,
)
from cyclecalc.study.names import find_input
from cyclecalc.study.optima import Question
from cyclecalc.study.parts import Recipe, unshared
from cyclecalc.study.problem import Part, Problem
from cyclecalc.study.search import Answers, Search, searches
from cyclecalc.study.workers import run_tasks, workers


def optimize(
    deck: WrittenDeck,
    model: str | None,
    goal: str,
    maximize: bool,
    over: Sequence[tuple[str, Bounds]],
    subject_to: Sequence[str] = (),
    axes: Sequence[Axis] = (),
    only: int | None = None,
    advance: Callable[[int, int], None] = lambda done, total: None,
    past_surge: bool = False,
    jobs: int = 1,
    vet: Callable[[Sequence[Question]], None] | None = None,
) -> Answers:
    """`advance` is told how many searches are done, and how many there are.

    `vet` sees the searches before any of them starts, and may refuse them by raising an error.
    """
    require("scipy")
    plan = _Plan(Recipe.of(deck), model, goal, maximize, over, subject_to, axes, only, past_surge)
    answers, problems = plan.posed
    if vet:
        vet(answers.questions)
    advance(0, len(problems))
    if len(problems) > 1:
        found = run_tasks(plan.best, range(len(problems)), min(jobs, len(problems)))
    else:
        found = _shared_search(plan, jobs)
    with closing(found):
        for n, (problem, best) in enumerate(zip(problems, found, strict=True), 1):
            problem.report(best, answers)
            advance(n, len(problems))
    answers.conclude()
    if jobs > 1 and len(problems) == 1 and problems[0].most_parts == 1:
        answers.warnings += (unshared("this is one search, which solves its points as one array"),)
    return answers


@dataclass(frozen=True)
class _Plan:
    """All that was asked, from which any process can pose the same problems."""

    recipe: Recipe
    model: str | None
    goal: str
    maximize: bool
    over: Sequence[tuple[str, Bounds]]
    subject_to: Sequence[str]
    axes: Sequence[Axis]
    only: int | None
    past_surge: bool

    def __getstate__(self) -> dict[str, Any]:
        """Without the problems, since their models cannot be pickled."""
        return vars(replace(self))

    def best(self, problem: int) -> Array | None:
        return self.posed[1][problem].best()

    def read_part(self, part: Part) -> Array:
        return self.posed[1][0].read_part(part)

    @cached_property
    def posed(self) -> tuple[Answers, list[Problem]]:
        """The problems, and the answers as they stand before any is solved."""
        answers = Answers()
        return answers, list(self._problems(answers))

    def _problems(self, answers: Answers) -> Iterator[Problem]:
        deck, only = self.recipe.deck, self.only
        stated = [split_constraint(text) for text in self.subject_to]
        named = [set_named(name) for name in (self.goal, *(name for name, _, _ in stated))]
        # Outputs at several sets make one search, for one engine.
        numbers = [number or only or 1 for number in named] if any(named) else []
        first, bound = next(iter(numbers), only), partial(_bounded, deck, answers)
        read: dict[int, list[Reading]] = {}  # by set, since finding a station takes a solve
        for search in searches(
            deck, self.model, self.over, self.axes, first, answers, bound, numbers
        ):
            usual = (only or 1) if numbers else search.case.number
            if usual not in read:
                names = [self.goal, *(name for name, _, _ in stated)]
                read[usual] = [find_reading(search, name, usual, bool(numbers)) for name in names]
            aim, *limited = read[usual]
            constraints = [
                Constraint(own, sign, limit)
                for own, (_, sign, limit) in zip(limited, stated, strict=True)
            ]
            answers.shown = list(dict.fromkeys(own.measure for own in read[usual]))
            sets = [search.at_set(number) for number in sorted({aim.number, *numbers})]
            _check_one_engine(sets)
            inputs = {own.key: own for own in search.space.inputs}
            answers.questions.append(
                Question(
                    search.at_set(aim.number).case,
                    aim.measure,
                    self.maximize,
                    {inputs[key]: value for key, value in search.fixed.items()},
                    tuple(unknown.input for unknown in search.box.axes),
                    tuple(map(str, constraints)),
                    tuple(map(str, deck.overrides)),
                )
            )
            constraints += [
                c
                for own in sets
                for c in unspoken(own, constraints, self.past_surge, bool(numbers))
            ]
            yield Problem(sets, aim, -1 if self.maximize else 1, constraints)


def _shared_search(plan: _Plan, jobs: int) -> Generator[Array | None, None, None]:
    """The best point of a lone search, with the parts of each solve shared among processes."""
    (problem,) = plan.posed[1]
    with workers(plan.read_part, min(jobs, problem.most_parts)) as run:

        def read(parts: Sequence[Part]) -> Iterable[Array]:
            return run(parts) if len(parts) > 1 else map(problem.read_part, parts)

        best = problem.best(read)
    yield best


def _bounded(
    deck: WrittenDeck, answers: Answers, case: Case, unknowns: list[Unknown], is_range: bool
) -> list[Unknown]:
    if case.series and case.size > 1:
        over, values = case.series
        low, high = values.first, float(values.values(values.size - 1)[0])
        if is_range:
            unknowns = [*unknowns, Unknown(find_input(deck.table, over.key), low, high)]
            text = f"{over.key} is searched too, over the deck's range of {low:g} to {high:g}."
            answers.warnings += (Diagnostic("note", text),)
        unknowns = [
            Unknown(u.input, low, high) if u.input.series and math.isnan(u.low) else u
            for u in unknowns
        ]
    for unknown in unknowns:
        if math.isnan(unknown.low):
            raise CyclecalcError(
                f"{unknown.input.name} needs bounds. Write {unknown.input.name}=LOW:HIGH."
            )
    return unknowns


def _check_one_engine(sets: Sequence[Search]) -> None:
    if len(sets) == 1:
        return
    for case in (own.case for own in sets):
        if case.series and case.size > 1 and not any(i.series for i in sets[0].space.inputs):
            over = case.series.input
            raise CyclecalcError(
                f"set {case.number} has many {over.noun}s. Give one with --set {over.key}=, or use "
                f"--over {over.key}=LOW:HIGH."
            )
    corner = np.full(len(sets[0].box.axes), 0.123)  # where no input has the deck's own value
    if len({own.deck_text(corner).engine for own in sets}) > 1:
        raise CyclecalcError(
            "these inputs would change the design point, and not the engine that the later sets "
            "run. Over several sets of this deck, search only inputs that act at design alone."
        )
