"""A small picture of part of a line, as the paper shows it."""

import numpy as np

from cyclecalc.core.extras import require
from cyclecalc.scan.pages import Grey
from cyclecalc.scan.posing import PITCH
from cyclecalc.scan.transcript import LinePlace

cv2 = require("cv2")

_CONTEXT = 12  # columns on each side
_HEIGHT = round(1.9 * PITCH)
_MARK_HEIGHT = 7
_SHADES = 16


def crop(page: Grey, place: LinePlace, first: int, end: int) -> bytes:
    """A PNG. The bar that marks the columns lies below the paper, and so hides nothing."""
    end = max(end, first + 1)
    column = (first + end) / 2
    centre = place.left + column * place.pitch, place.middle + column * place.slope
    margin = round(_CONTEXT * place.pitch)
    width = round((end - first) * place.pitch) + 2 * margin
    paper = cv2.getRectSubPix(page, (width, _HEIGHT), centre)
    mark = np.full((_MARK_HEIGHT, width), 255, np.uint8)
    mark[2:-1, margin:-margin] = 0
    # Fewer shades make a far smaller file of the paper's grain.
    picture = np.vstack([paper, mark]) // (256 // _SHADES) * (255 // (_SHADES - 1))
    return bytes(cv2.imencode(".png", picture, [cv2.IMWRITE_PNG_COMPRESSION, 9])[1])
