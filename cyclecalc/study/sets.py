"""Picks the data sets that a study takes, and the most efficient point of each."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np

from cyclecalc.core.errors import CyclecalcError, Diagnostic, NoAnswer, count
from cyclecalc.core.series import Series
from cyclecalc.models.blocks import solve_cases
from cyclecalc.models.measures import find_measure
from cyclecalc.models.model import Block, Case
from cyclecalc.study.barriers import is_past_surge


def pick_sets(cases: list[Case], only: int | None) -> list[Case]:
    if only is not None and not 1 <= only <= len(cases):
        raise CyclecalcError(f"there is no set {only}: the deck has {count(len(cases), 'set')}.")
    return cases if only is None else [cases[only - 1]]


def at_its_best(case: Case) -> tuple[Case, list[Diagnostic]]:
    """A set of many points, cut down to its most efficient one short of surge; and a note."""
    return next(at_their_best([case]))


def at_their_best(cases: Sequence[Case]) -> Iterator[tuple[Case, list[Diagnostic]]]:
    """As `at_its_best`, with the sets solved together."""
    blocks = solve_cases(cases, lambda _: False)
    for case, (_, own) in zip(cases, groupby(blocks, lambda block: block.case.number), strict=True):
        yield _best_of(case, own)


def _best_of(case: Case, blocks: Iterable[Block]) -> tuple[Case, list[Diagnostic]]:
    best, position, reason, surges = -np.inf, None, "", False
    merit, flaw = find_measure(case, case.model.outputs.merit), case.model.studies.flaw
    for block in blocks:
        points = block.points
        usable = points.outcomes.solved & ~(flaw.where(points) & (case.size > 1))
        surging = usable & is_past_surge(points) & (case.size > 1)
        usable, surges = usable & ~surging, surges or bool(surging.any())
        scores = np.where(usable, (merit.column.better or 1) * merit.of(points), -np.inf)
        reason = reason or points.outcomes.known[points.outcomes.codes[0]].describe()
        if scores.max() > best:
            best, position = scores.max(), block.start + int(scores.argmax())
    if position is None and surges and case.series:
        over = case.series.input
        raise NoAnswer(
            f"set {case.number} is past surge at every {over.noun} that has a solution. "
            f"To take one all the same, name it with --set {over.key}=."
        )
    if position is None:
        raise NoAnswer(f"set {case.number} has no solution: {reason or flaw.words}.")
    if not case.series or case.size == 1:
        return case, []
    over, value = case.series.input, float(case.series.values.values(position, position + 1)[0])
    text = f"set {case.number} is taken at {over.at(value)}, its most efficient"
    text += f"{' short of surge' if surges else ''}. Use --set {over.key}= for another."
    return case.over(Series(value)), [Diagnostic("note", text)]
