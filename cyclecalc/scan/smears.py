"""Print that is too smeared to be read. Without a trace of it, a page would seem shorter."""

import numpy as np

from cyclecalc.core.extras import require
from cyclecalc.scan.pages import Grey
from cyclecalc.scan.posing import PITCH, Flags, Floats, closed, runs, upright
from cyclecalc.scan.transcript import Pose

cv2 = require("cv2")

_SHRINK = 4  # grain averages out at this fraction of the size at which a page is read
_DARKER = 14  # grey levels below the paper around it
_FEWEST_WORDS = 3  # in a row of results; a rule or the paper's edge is all in one piece
USUAL_COLUMNS = 150  # across a page


def has_words(grey: Grey) -> bool:
    """Whether a page that could not be read has marks like words, one way up or the other."""
    scale = USUAL_COLUMNS * PITCH / max(grey.shape)
    turns = (upright(grey, Pose(degrees, scale)) for degrees in (0, 90))
    return any(cv2.connectedComponents(_words(page))[0] > 2 * _FEWEST_WORDS for page in turns)


def smeared_lines(page: Grey, read: Floats, columns: Floats) -> list[tuple[float, Flags]]:
    """The height of each row of words that is none of those `read`, and the columns that it fills.

    `page` is upright, and `columns` holds the centre of each.
    """
    words = _words(page).astype(bool)
    heights = (np.arange(len(words)) + 0.5) * _SHRINK
    words[(np.abs(heights[:, None] - read) < 1.1 * PITCH).any(axis=1)] = False
    places = (columns / _SHRINK).astype(int).clip(0, words.shape[1] - 1)
    lines = []
    for top, bottom in runs(np.asarray(words.any(axis=1))):
        filled = np.asarray(words[top:bottom, places].any(axis=0))
        if len(runs(filled)) >= _FEWEST_WORDS and bottom - top > 1:
            lines.append((float(heights[top:bottom].mean()), filled))
    return lines


def _words(page: Grey) -> Grey:
    """On a small copy of the page, the marks that are as high as a line and three columns wide."""
    size = [max(1, side // _SHRINK) for side in page.shape[::-1]]
    pitch = PITCH // _SHRINK
    small = cv2.blur(cv2.resize(page, size, interpolation=cv2.INTER_AREA), (pitch, 1))
    if np.median(small) < 128:
        small = ~small
    # The scanner's lid and the holes in the paper are darker than any line of print.
    solid = (closed(small, pitch, pitch) < 0.4 * np.median(small)).astype(np.uint8)
    near_solid = cv2.dilate(solid, np.ones((4 * pitch, 4 * pitch), np.uint8))
    # What is as high as a shaded band, or far longer than a number, is part of the paper.
    paper = np.minimum(closed(small, 1, 3 * pitch), closed(small, 15 * pitch, 1))
    is_darker = cv2.subtract(paper, small) > _DARKER
    marks = (is_darker & (near_solid == 0)).astype(np.uint8)
    words: Grey = cv2.morphologyEx(marks, cv2.MORPH_OPEN, np.ones((3, 3 * pitch), np.uint8))
    return words
