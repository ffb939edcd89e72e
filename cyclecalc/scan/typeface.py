"""The printer's own letterforms, learned from the page as the mean image of each character.

A printer strikes the same shape every time. So the mean of a character's many copies is a better
witness than a recognizer that has never seen the typeface, and a cell unlike it is damaged.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cyclecalc.core.extras import require
from cyclecalc.scan.grid import CELL_HEIGHT
from cyclecalc.scan.posing import PITCH, Floats
from cyclecalc.scan.syntax import ALPHABET, BLANK

cv2 = require("cv2")

Labels = NDArray[np.intp]  # places in the alphabet

_DOWN, _ACROSS = range(-5, 6), range(-2, 3)  # pixels by which a strike may be out of place
_SHIFTS = list(product(_DOWN, _ACROSS))
_PALEST, _DARKEST = 0.6, 1.4  # a strike's ink, over that of the mean
_LEAST_SQUARES = 0.8  # about 1% of a character's ink
_ENOUGH = 4  # copies whose mean is worth keeping for later pages


def softened(cells: Floats) -> Floats:
    """Cells as vectors, blurred so that a shift of part of a pixel changes little."""
    blurred = np.array([cv2.GaussianBlur(cell, (0, 0), 1.0) for cell in cells])
    blurred[:, :, [0, -1]] *= 0.5  # the neighbours reach in here
    blurred[:, :3] = 0  # and commas hang down to here
    peaks = blurred.max(axis=(1, 2), keepdims=True)
    evened = blurred / np.maximum(peaks, 0.5 * np.quantile(peaks, 0.8))
    above_grain: Floats = np.maximum(evened - 0.08, 0)
    return above_grain


class Fit(NamedTuple):
    """How each cell differs from each character's image, and at which shift it differs least."""

    squares: Floats
    shifts: Labels


def _fit(cells: Floats, shapes: Floats) -> Fit:
    vectors = cells.reshape(len(cells), -1)
    moved = np.stack([np.roll(shapes, shift, (1, 2)) for shift in _SHIFTS], axis=1)
    overlaps = (vectors @ moved.reshape(-1, vectors.shape[1]).T).reshape(-1, *moved.shape[:2])
    overlap, energy = _peak(overlaps), np.square(shapes).sum(axis=(1, 2))
    gain = np.clip(overlap / (energy + 1e-9), _PALEST, _DARKEST)
    squares = np.square(vectors).sum(axis=1)[:, None] - 2 * gain * overlap + gain**2 * energy
    return Fit(np.maximum(squares, 0), overlaps.argmax(axis=2))


def _squares(cells: Floats, shapes: Floats) -> Floats:
    """Infinite for the characters that have no image."""
    squares = np.full((len(cells), len(shapes)), np.inf, np.float32)
    if (drawn := shapes.any(axis=(1, 2))).any():
        squares[:, drawn] = _fit(cells, shapes[drawn]).squares
    return squares


def _peak(overlaps: Floats) -> Floats:
    """The greatest overlap, between whole pixels too, by a parabola in each direction."""
    best = overlaps.argmax(axis=2)[..., None]
    top = np.take_along_axis(overlaps, best, 2)
    peak = top.copy()
    down, across = np.divmod(best, len(_ACROSS))
    for place, count, stride in ((down, len(_DOWN), len(_ACROSS)), (across, len(_ACROSS), 1)):
        step = stride * ((place > 0) & (place < count - 1))
        before, after = (np.take_along_axis(overlaps, best + way, 2) for way in (-step, step))
        peak += (after - before) ** 2 / (8 * (2 * top - before - after) + 1e-6)
    return peak[..., 0]


class Typeface:
    """What the pages so far have shown, for a short page that has few copies of its own."""

    def __init__(self) -> None:
        self._shapes = np.zeros((len(ALPHABET), CELL_HEIGHT, PITCH), np.float32)

    def misfits(self, cells: Floats, labels: Labels) -> Floats:
        """How unlike each character each cell is: about 1 for a sound copy, inf with no image."""
        shapes, counts = _means(cells, labels)
        squares = _squares(cells, shapes)
        is_own = labels[:, None] == np.arange(len(ALPHABET))
        # A cell is no witness for itself, so it is taken out of its own mean.
        others = counts - is_own
        squares *= np.square(np.maximum(counts, 1) / np.maximum(others, 1))
        sound = squares[is_own & (others > 1) & (labels != BLANK)[:, None]]
        usual = max(float(np.median(sound)) if len(sound) else 0.0, _LEAST_SQUARES)
        # The mean of few copies keeps some of their noise.
        misfits = np.where(others > 0, squares / usual - 0.5 / np.maximum(others, 1), np.inf)
        misfits[:, BLANK] = np.square(cells).sum(axis=(1, 2)) / usual
        # Earlier pages stand in where this one has few copies. Another typeface fits nothing.
        earlier = self._shapes * (counts < 2 * _ENOUGH)[:, None, None]
        misfits = np.minimum(misfits, _squares(cells, earlier) / usual)
        clipped: Floats = np.maximum(misfits, 0)
        return clipped

    def learn(self, cells: Floats, labels: Labels) -> None:
        shapes, counts = _means(cells, labels)
        self._shapes[counts >= _ENOUGH] = shapes[counts >= _ENOUGH]


def _means(cells: Floats, labels: Labels) -> tuple[Floats, Labels]:
    """The mean image of each character, with its copies in register, and the count of those."""
    shapes = np.zeros((len(ALPHABET), *cells.shape[1:]), np.float32)
    for label in set(labels.tolist()) - {BLANK}:
        copies = cells[labels == label]
        shifts = _fit(copies, copies.mean(axis=0, keepdims=True)).shifts[:, 0]
        for shift in set(shifts.tolist()):
            total = copies[shifts == shift].sum(axis=0)
            shapes[label] += np.roll(total, np.negative(_SHIFTS[shift]), (0, 1)) / len(copies)
    return shapes, np.bincount(labels, minlength=len(ALPHABET))
