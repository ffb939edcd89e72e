"""Cutting an upright page into the printer's cells, one for each character."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cyclecalc.core.extras import require
from cyclecalc.scan.pages import Grey
from cyclecalc.scan.posing import PITCH, Flags, Floats, closed, in_words, runs

cv2 = require("cv2")

CELL_HEIGHT = 40
_CAPITAL = 26  # the height of a capital letter in its cell
_REGULAR = 0.1  # the least correlation of the gaps between characters along a line
_INKED = 0.4  # of the usual darkness of a stroke


class Grid(NamedTuple):
    """Each array is indexed by printed line and by column of the paper."""

    cells: Floats  # images, from 0 for paper to about 1 for ink
    inked: Flags
    blotted: Flags  # under a hole or a blot
    x: Floats  # the centre of each cell on the upright page
    y: Floats
    centre: float  # the column at the middle of the paper

    def upside_down(self) -> "Grid":
        """Enough to try reading it so. The places of the cells are not turned."""
        return self._replace(cells=np.flip(self.cells), inked=np.flip(self.inked))


def cut(page: Grey) -> Grid | None:
    """None if the page has no characters of fixed pitch."""
    ink, solid = _ink(page)
    marks, height = _characters(in_words(ink > _INKED))
    # On its side, a page has characters that are low for the distance between them.
    if height < 0.72 * PITCH:
        return None
    middles = _line_middles(marks, height, _whole_characters(ink, height))
    if not len(middles):
        return None
    x = _column_centres(ink * marks, middles, height)
    if x is None:
        return None
    steps = np.diff(middles)
    spacing = float(np.quantile(steps, 0.2)) if len(steps) else np.inf
    y = np.repeat(middles[:, None], x.shape[1], axis=1)
    y += _sag(_sample(marks.astype(np.float32), x, y, height, spacing)) * height / _CAPITAL
    cells = _sample(ink, x, y, height, spacing)
    # Ink at the very edge of a cell has spread from its neighbour.
    smooth = cv2.GaussianBlur(cells.reshape(-1, PITCH), (0, 0), 1.2).reshape(cells.shape)
    peaks = smooth[:, :, 5:-3, 3:-3].max(axis=(2, 3))
    inked = peaks > np.clip(3 * np.quantile(peaks, 0.25), 0.17, 0.33)
    blotted = _sample(solid, x, y, height, spacing)[:, :, 7:-7].mean(axis=(2, 3)) > 0.3
    centre = float(np.interp(page.shape[1] / 2, x.mean(axis=0), np.arange(x.shape[1])))
    return Grid(cells, inked & ~blotted, blotted, x, y, centre)


def _ink(page: Grey) -> tuple[Floats, Floats]:
    """Darkness against the paper nearby, less bands and rules. Also the solid black areas."""
    smooth = cv2.GaussianBlur(page, (0, 0), 1.0)
    paper = closed(smooth, PITCH + 1, PITCH + 1)
    solid = paper < 0.45 * np.median(paper[::8, ::8])
    solid = cv2.dilate(solid.astype(np.uint8), np.ones((11, 11), np.uint8))
    paper = np.minimum(paper, closed(smooth, 15 * PITCH + 1, 1))
    paper = np.minimum(paper, closed(smooth, 1, 5 * PITCH + 1))
    ink = 255 - cv2.divide(cv2.GaussianBlur(page, (0, 0), 0.6), paper, scale=255)
    ink[solid > 0] = 0
    # Grain passes for faint ink, and more so on a shaded band.
    grain = np.minimum(cv2.medianBlur(ink[::4, ::4], 15), 2 * np.median(ink[::4, ::4]))
    ink = cv2.subtract(ink, cv2.resize(grain.astype(np.uint8), ink.shape[::-1]))
    level = max(cv2.threshold(ink, 0, 1, cv2.THRESH_OTSU)[0], 3 * np.median(grain) + 12)
    strokes = ink[ink > level]
    dark = float(np.quantile(strokes, 0.75)) if strokes.size else 255.0
    return np.minimum(ink / np.float32(dark), 1.2), solid


def _characters(inked: Flags) -> tuple[Flags, float]:
    """The ink less specks and the rims of holes, and the height of a character."""
    # This joins the dots of a matrix printer and the parts of a broken stroke.
    joined = cv2.morphologyEx(inked.astype(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(joined)
    heights = boxes[:, 3]
    likely = (heights > 0.6 * PITCH) & (heights < 2.4 * PITCH)
    if likely.sum() < 3:
        return inked, 0.0
    height = float(np.median(heights[likely]))
    is_ring = (boxes[:, 2] > 1.3 * PITCH) & (heights > 1.25 * height) & (heights < 1.9 * height)
    kept = (heights > 0.45 * height) & ~is_ring
    kept[0] = False
    return kept[labels], height


def _whole_characters(ink: Floats, height: float) -> Floats:
    """The middle row of each. Only the darker ink is taken, so that close lines come apart."""
    _, _, boxes, _ = cv2.connectedComponentsWithStats((ink > 0.6).astype(np.uint8))
    tops, heights = boxes[:, 1], boxes[:, 3]
    middles: Floats = (tops + heights / 2)[np.abs(heights - height) < 0.15 * height]
    return middles


def _line_middles(marks: Flags, height: float, centres: Floats) -> Floats:
    """The fullest lines are taken first, so that a short line is not lost beside them."""
    profile = marks.sum(axis=1).astype(float)
    # Ink alone could favour a window across two close lines, so whole characters count more.
    np.add.at(profile, centres.astype(int), PITCH * height / 2)
    window = np.ones(round(height) | 1)
    window += np.bartlett(len(window))
    middles: list[int] = []
    while (sums := np.convolve(profile, window, "same")).max() > 3 * height:
        middle = int(np.mean(runs(sums >= 0.995 * sums.max())[0]))
        if len(near := centres[np.abs(centres - middle) < 0.3 * height]) > 2:
            middle = int(np.median(near))
        if all(abs(middle - other) > 0.85 * height for other in middles):
            middles.append(middle)
        profile[max(0, middle - round(0.65 * height)) : middle + round(0.65 * height)] = 0
    return np.sort(np.array(middles, np.float32))


def _column_centres(ink: Floats, middles: Floats, height: float) -> Floats | None:
    """Follows the phase of the gaps between characters, since a scanner stretches the paper.

    None if the gaps keep to no phase, as in typeset text.
    """
    columns = ink.shape[1] // PITCH
    tops = np.maximum(0, middles - height / 2).astype(int)
    darkest = np.array([ink[top : top + round(height)].max(axis=0) for top in tops])
    wave = np.exp(2j * np.pi * np.arange(PITCH) / PITCH)
    phases = darkest[:, : columns * PITCH].reshape(len(tops), columns, PITCH) @ wave
    pairs = np.hstack([phases[:, apart:] * phases[:, :-apart].conj() for apart in range(3, 12)])
    if pairs.real.sum() <= _REGULAR * np.abs(pairs).sum():
        return None
    drift = np.zeros(columns)
    for _ in range(3):  # smoothing lags at the ends of the lines, and less so each time
        rest = phases.sum(axis=0, keepdims=True) * np.exp(-1j * drift)
        drift += np.unwrap(np.angle(_smoothed(rest, 0, 8)[0]))
    phase = drift + np.angle(_smoothed(phases * np.exp(-1j * drift), 2, 20))
    centres: Floats = PITCH * (np.arange(columns) + phase / (2 * np.pi))
    return centres


def _sag(cells: Floats) -> Floats:
    """How far below the middle of their cells the characters nearby lie."""
    rows = cells.max(axis=3) > 0.5
    top, bottom = rows.argmax(axis=2), rows[:, :, ::-1].argmax(axis=2)
    whole = np.abs(CELL_HEIGHT - top - bottom - _CAPITAL) < 0.15 * _CAPITAL
    weights = _smoothed(whole * 1.0, 0, 8) + 1e-3
    sag: Floats = _smoothed(whole * (top - bottom) / 2, 0, 8) / weights
    return sag


def _smoothed(values: NDArray[np.inexact], lines: float, columns: float) -> NDArray[np.inexact]:
    """Weighted sums over about so many lines and columns, with long tails to bridge gaps."""

    def weights(count: int, reach: float) -> Floats:
        distance = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
        return np.exp(-distance / reach) if reach else np.eye(count)

    return weights(len(values), lines) @ values @ weights(values.shape[1], columns)


def _sample(image: Floats, x: Floats, y: Floats, height: float, spacing: float) -> Floats:
    across = np.arange(PITCH) - (PITCH - 1) / 2
    down = (np.arange(CELL_HEIGHT) - (CELL_HEIGHT - 1) / 2) * height / _CAPITAL
    cells = np.empty((*x.shape, CELL_HEIGHT, PITCH), np.float32)
    for line in range(len(x)):
        maps = np.broadcast_arrays(
            (x[line, :, None] + across).ravel(), np.repeat(y[line], PITCH) + down[:, None]
        )
        strip = cv2.remap(image, *(m.astype(np.float32) for m in maps), cv2.INTER_LINEAR)
        cells[line] = strip.reshape(CELL_HEIGHT, -1, PITCH).swapaxes(0, 1)
    # Commas hang in from the line above. Close lines touch, and cannot be told from those.
    if spacing > 1.2 * height:
        above = cells[:, :, : (CELL_HEIGHT - _CAPITAL) // 2 + 1]
        above[np.logical_and.accumulate(above.max(axis=3) > 0.25, axis=2)] = 0
    # The lines above and below are left out.
    cells[:, :, np.abs(down) > max(spacing - height / 2 - 2, spacing / 2)] = 0
    return cells
