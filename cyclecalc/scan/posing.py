"""Finding the skew and the character pitch of a page, whatever its stated resolution."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cyclecalc.core.extras import require
from cyclecalc.scan.pages import Grey
from cyclecalc.scan.transcript import Pose

cv2 = require("cv2")

Floats = NDArray[np.floating]

PITCH = 20  # pixels to a column of the upright page
_SURVEY_SIDE = 3000  # a larger page is shrunk to this many pixels to be measured
_FAINTEST = 20  # grey levels between paper and the faintest print that can be read
_MOST_SKEW = 10.0  # degrees
_LARGEST_PAGE = 40_000_000  # upright pixels, which is room for 60,000 characters


def poses(grey: Grey) -> Iterator[Pose]:
    """One for rows and one for columns, if either looks like lines. Each may be upside down."""
    shrink = min(1.0, _SURVEY_SIDE / max(grey.shape))
    y, x = _print_pixels(_shrunk(grey, shrink))
    for turn in (0, 90) if len(x) > 100 else ():
        degrees = _squarest(x, y, turn + np.arange(-_MOST_SKEW, _MOST_SKEW + 0.1, 0.2))
        degrees = _squarest(x, y, degrees + np.arange(-0.2, 0.21, 0.02))
        turned = _turned(x, y, degrees)
        # Lines that touch come apart only at the higher level.
        pitches = [pitch for level in (0.2, 0.6) if (pitch := _pitch(*turned, level))]
        for pitch in pitches if np.ptp(pitches or 0) > 0.5 else pitches[:1]:
            scale = shrink * PITCH / pitch
            if grey.size * scale**2 < _LARGEST_PAGE and max(grey.shape) * scale < 25_000:
                yield Pose(degrees, scale)


def upright(grey: Grey, pose: Pose) -> Grey:
    """The whole page, turned about its centre."""
    small = _shrunk(grey, min(1.0, pose.scale))
    height, width = small.shape
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), pose.degrees, max(1.0, pose.scale))
    size = np.ceil(np.abs(matrix[:, :2]) @ (width, height)).astype(int)
    matrix[:, 2] += (size - (width, height)) / 2
    paper = float(np.median(small[::8, ::8]))
    turned: Grey = cv2.warpAffine(small, matrix, size, flags=cv2.INTER_CUBIC, borderValue=paper)
    return turned


def closed(grey: Grey, width: int, height: int) -> Grey:
    """The image with every dark mark painted over that a box of this size does not fit into."""
    paper: Grey = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((height, width), np.uint8))
    return paper


def runs(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The start and end of each run of true values."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _shrunk(grey: Grey, scale: float) -> Grey:
    size = [max(1, round(side * scale)) for side in grey.shape[::-1]]
    small: Grey = cv2.resize(grey, size, interpolation=cv2.INTER_AREA)
    return small


def _print_pixels(grey: Grey) -> tuple[Floats, Floats]:
    """The rows and columns of the pixels in thin dark marks, less rules and specks."""
    smooth = cv2.GaussianBlur(grey, (0, 0), 1.0)
    ink = cv2.subtract(closed(smooth, 13, 13), smooth)
    grain = float(np.median(ink[::4, ::4]))
    level = max(cv2.threshold(ink, 0, 1, cv2.THRESH_OTSU)[0], _FAINTEST + grain, 3 * grain)
    _, labels, boxes, _ = cv2.connectedComponentsWithStats((ink > level).astype(np.uint8))
    sides, area = boxes[:, 2:4], boxes[:, 4]
    kept = (sides.max(axis=1) < max(max(grey.shape) / 8, 150)) & (area >= 4)
    kept[0] = False
    y, x = np.nonzero(kept[labels])
    # Whole pixels would make a skew of exactly zero look sharper than it is.
    jitter = np.random.default_rng(0).random((2, len(x)), np.float32)
    return y + jitter[0], x + jitter[1]


def _turned(x: Floats, y: Floats, degrees: float) -> tuple[Floats, Floats]:
    cos, sin = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
    across, down = x * cos + y * sin, y * cos - x * sin
    return across - across.min(), down - down.min()


def _squarest(x: Floats, y: Floats, angles: Floats) -> float:
    """The angle at which the ink gathers best into rows."""
    step = len(x) // 40_000 + 1
    x, y = x[::step].copy(), y[::step].copy()

    def sharpness(degrees: float) -> float:
        return float(np.square(np.bincount(_turned(x, y, degrees)[1].astype(int) // 2)).sum())

    return float(max(angles, key=sharpness))


def _pitch(x: Floats, y: Floats, level: float) -> float | None:
    """The period of the gaps between characters, sought near the height of a line."""
    rows = y.astype(int)
    profile = np.convolve(np.bincount(rows), np.ones(3) / 3, "same")
    lines = runs(profile > level * np.average(profile, weights=profile))
    weights = np.array([profile[top:bottom].sum() for top, bottom in lines])
    heights = lines[:, 1] - lines[:, 0]
    height = np.quantile(np.repeat(heights, (100 * weights / weights.max()).astype(int)), 0.4)
    if height < 6:
        return None
    size = max(1 << 15, int(x.max()) + 1)
    power = np.zeros(size // 2 + 1)
    for top, bottom in lines[np.argsort(-weights)[:40]]:
        inked = np.bincount(x[(rows >= top) & (rows < bottom)].astype(int)) > 0
        power += np.abs(np.fft.rfft(inked, size)) ** 2
    first, last = int(size / (1.45 * height)), int(size / (0.45 * height))
    return float(size / (first + power[first:last].argmax()))
