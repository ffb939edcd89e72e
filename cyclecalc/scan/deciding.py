"""Choosing each cell's character from three witnesses: the recognizer, its copies and syntax.

Each gives a score to every character. Scores are natural logarithms of odds, and so add up.
"""

from typing import NamedTuple

import numpy as np

from cyclecalc.scan.grid import CELL_HEIGHT, Grid
from cyclecalc.scan.posing import Flags, Floats
from cyclecalc.scan.syntax import ALPHABET, BLANK, in_context
from cyclecalc.scan.typeface import Labels, Typeface, softened

_ROUNDS = 4
_RECOGNIZER_WEIGHT, _SHAPE_WEIGHT, _FREQUENCY_WEIGHT = 0.6, 12.0, 0.8
_SURE = 3.0  # the least lead over the second choice
_DAMAGED = 5.0  # the misfit of a cell that is unlike its copies
_UNLIKELY, _NEVER = 6.0, 50.0


def _among(characters: str) -> Flags:
    return np.array([character in characters for character in ALPHABET])


_TALL = np.array([character.isalnum() for character in ALPHABET])
_DIGITS, _SMALL, _ROUND, _UPRIGHT, _MARKS = map(
    _among, ("0123456789", " .,-", "0O", "1I", ".,*&$()/")
)


class Decision(NamedTuple):
    """By line and column."""

    labels: Labels
    doubtful: Flags


class _Form(NamedTuple):
    """The extent and darkness of each cell's mark."""

    is_dot: Flags
    is_tall: Flags
    is_low: Flags
    peak: Floats


def decide(grid: Grid, chances: Floats, typeface: Typeface) -> Decision:
    """`chances` are the recognizer's, for the inked cells. The typeface learns from the page."""
    # A character too faint to count as inked is still sought beside the others.
    sought = with_neighbours(grid.inked)
    cells = softened(grid.cells[sought])
    form = _form(cells)
    seen = _recognizer_scores(chances, grid.inked[sought])
    seen = seen - _UNLIKELY * np.outer(form.is_dot, ~_SMALL)

    def with_syntax(own: Floats) -> Floats:
        scores = np.full((*sought.shape, len(ALPHABET)), -_NEVER, np.float32)
        scores[..., BLANK] = 0
        scores[sought] = own
        scores[grid.blotted] = 0
        return in_context(scores)[sought]

    labels = with_syntax(seen - _UNLIKELY * np.outer(form.is_low, _TALL)).argmax(axis=1)
    for _ in range(_ROUNDS):
        misfits = _with_unseen(typeface.misfits(cells, labels), seen)
        own = seen - _SHAPE_WEIGHT * np.log(misfits + 0.5) + _frequency_scores(misfits, labels)
        # A speck can be the very image of a point, so only syntax can rule it out.
        as_speck = own.max(axis=1) - _SURE * (1 + 1 / (1 + misfits.min(axis=1)))
        own[form.is_dot, BLANK] = np.maximum(own[:, BLANK], as_speck)[form.is_dot]
        scores = with_syntax(own)
        before, labels = labels, scores.argmax(axis=1)
        if (labels == before).all():
            break

    chosen = np.arange(len(cells)), labels
    second, best = np.sort(scores, axis=1)[:, -2:].T
    # Dirt can gather under a letter that the recognizer saw in none of it.
    is_seen = np.bincount(labels, seen[chosen] > -1.5) > 0.1 * np.bincount(labels)
    is_dirt = _TALL[labels] & ~is_seen[labels]
    is_damaged = _damaged(labels, misfits[chosen], seen[chosen], form)
    unsure = (best - second < _SURE) | is_damaged | is_dirt
    typeface.learn(cells[~unsure], labels[~unsure])

    text, doubtful = np.full(sought.shape, BLANK), np.zeros_like(sought)
    text[sought], doubtful[sought] = labels, unsure
    # A doubtful mark that stands alone is more likely dirt.
    crowded = np.roll(text != BLANK, 1, axis=1) | np.roll(text != BLANK, -1, axis=1)
    labels[~crowded[sought] & (is_dirt | (unsure & _MARKS[labels]))] = BLANK
    text[sought] = labels
    # A number may have lost a digit or a sign to the blank beside it.
    doubtful |= with_neighbours(doubtful & (text == BLANK)) & _DIGITS[text]
    return Decision(text, doubtful)


def with_neighbours(flags: Flags) -> Flags:
    wider = flags.copy()
    wider[:, 1:] |= flags[:, :-1]
    wider[:, :-1] |= flags[:, 1:]
    return wider


def _form(cells: Floats) -> _Form:
    peak = cells.max(axis=(1, 2))
    strokes = cells > 0.4 * peak[:, None, None]
    height, width = strokes.any(axis=2).sum(axis=1), strokes.any(axis=1).sum(axis=1)
    is_tall = height > 11
    is_dot = ~is_tall & (width <= np.minimum(height + 1, 10))
    is_low = ~strokes[:, : round(0.35 * CELL_HEIGHT)].any(axis=(1, 2))
    return _Form(is_dot, is_tall, is_low, peak)


def _damaged(labels: Labels, misfit: Floats, seen: Floats, form: _Form) -> Flags:
    """The characters that are unlike their copies, and the blanks that hold a trace of one."""
    is_blank = labels == BLANK
    # The page's only copy of a character has nothing to be unlike.
    is_lone = (np.bincount(labels)[labels] == 1) & (seen > -0.05)
    grain = np.median(form.peak[is_blank]) if is_blank.any() else 0.0
    is_trace = form.is_tall & (form.peak > 0.2 + 2 * grain)
    return np.where(is_blank, is_trace, (misfit > _DAMAGED) & ~form.is_dot & ~is_lone)


def _recognizer_scores(chances: Floats, inked: Flags) -> Floats:
    every = np.full((len(inked), len(ALPHABET)), 1e-4, np.float32)
    every[inked] = chances
    every[:, BLANK] = 0.001 + np.where(inked, 0.1, 1) * np.maximum(1 - every.sum(axis=1), 0)
    every[:, _ROUND] = every[:, _ROUND].sum(axis=1, keepdims=True)  # it cannot tell these apart
    scores: Floats = _RECOGNIZER_WEIGHT * np.log(every + 1e-6)
    return scores


def _with_unseen(misfits: Floats, seen: Floats) -> Floats:
    """A cell unlike every image may hold a new character, if the recognizer can name it."""
    best = misfits.min(axis=1, keepdims=True)
    unseen = np.maximum(best * np.where(seen > -3, 0.8, 1.4), 1.5)
    return np.where(np.isinf(misfits), unseen, misfits)


def _frequency_scores(misfits: Floats, labels: Labels) -> Floats:
    """Favours the characters that the page is known to hold.

    A rare character whose image is that of a common one is a misreading of it, and counts for
    nothing. Only O and 0, and I and 1, may share an image.
    """
    copies = np.bincount(labels, minlength=len(ALPHABET))
    likest = (misfits - 0.2 * np.log(copies + 0.2)).argmin(axis=1)
    counts = np.bincount(likest, minlength=len(ALPHABET))
    for twins in (_ROUND, _UPRIGHT):
        counts[twins] = counts[twins].max()
    scores: Floats = _FREQUENCY_WEIGHT * np.log(np.clip(counts, 0.2, 100))
    scores[(copies > 1) & (counts == 0) & ~_SMALL & ~_DIGITS] -= _UNLIKELY
    return scores
