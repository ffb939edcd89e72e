"""Finding the skew and the character pitch of a page, whatever its stated resolution."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cyclecalc.core.extras import require
from cyclecalc.scan.pages import MOST_PIXELS, Grey
from cyclecalc.scan.transcript import Pose

cv2 = require("cv2")

Floats = NDArray[np.floating]
Flags = NDArray[np.bool_]

PITCH = 20  # pixels to a column of the upright page
_SURVEY_SIDE = 3000  # a larger page is shrunk to this many pixels to be measured
_FAINTEST = 20  # grey levels between paper and the faintest print that can be read
_MOST_SKEW = 10.0  # degrees


def poses(grey: Grey) -> Iterator[Pose]:
    """The likely poses, with the page as it lies and on its side. Each may be upside down."""
    # A strip of many pages is shrunk by its width, or its print would vanish.
    side = min(max(grey.shape), 2 * max(min(grey.shape), _SURVEY_SIDE))
    shrink = min(1.0, _SURVEY_SIDE / side)
    marks = _thin_marks(_shrunk(grey, shrink))
    for turn in (0, 90):
        y, x = _pixels(in_words(marks.T).T if turn else in_words(marks))
        if len(x) < 100:
            continue
        degrees = _squarest(x, y, turn + np.arange(-_MOST_SKEW, _MOST_SKEW + 0.1, 0.2))
        degrees = _squarest(x, y, degrees + np.arange(-0.2, 0.21, 0.02))
        turned = _turned(x, y, degrees)
        # Lines that touch come apart only at the higher level.
        pitches = [pitch for level in (0.2, 0.6) if (pitch := _pitch(*turned, level))]
        for pitch in pitches if np.ptp(pitches or 0) > 0.5 else pitches[:1]:
            scale = shrink * PITCH / pitch
            if grey.size * scale**2 <= MOST_PIXELS and np.hypot(*grey.shape) * scale < 2**15 - 2:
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


def in_words(marks: Flags) -> Flags:
    """Without the holes, perforations and row numbers of the paper, which are narrow or thin."""
    joined = cv2.dilate(marks.astype(np.uint8, order="C"), np.ones((3, PITCH + 1), np.uint8))
    words = cv2.erode(joined, np.ones((9, 3 * PITCH + 1), np.uint8))
    near: Grey = cv2.dilate(words, np.ones((PITCH + 1, 3 * PITCH + 1), np.uint8))
    return marks & (near > 0)


def runs(flags: Flags) -> NDArray[np.intp]:
    """The start and end of each run of true values."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def _shrunk(grey: Grey, scale: float) -> Grey:
    size = [max(1, round(side * scale)) for side in grey.shape[::-1]]
    small: Grey = cv2.resize(grey, size, interpolation=cv2.INTER_AREA)
    return small


def _thin_marks(grey: Grey) -> Flags:
    """The pixels that are darker than the paper around them, less rules and specks."""
    smooth = cv2.GaussianBlur(grey, (0, 0), 1.0)
    ink = cv2.subtract(closed(smooth, 13, 13), smooth)
    grain = float(np.median(ink[::4, ::4]))
    level = max(cv2.threshold(ink, 0, 1, cv2.THRESH_OTSU)[0], _FAINTEST + grain, 3 * grain)
    _, labels, boxes, _ = cv2.connectedComponentsWithStats((ink > level).astype(np.uint8))
    sides, area = boxes[:, 2:4], boxes[:, 4]
    kept = (sides.max(axis=1) < max(max(grey.shape) / 8, 150)) & (area >= 4)
    kept[0] = False
    marks: Flags = kept[labels]
    return marks


def _pixels(marks: Flags) -> tuple[Floats, Floats]:
    y, x = np.nonzero(marks)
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
    gaps, strokes = np.zeros((2, size // 2 + 1))
    for top, bottom in lines[np.argsort(-weights)[:40]]:
        ink = np.bincount(x[(rows >= top) & (rows < bottom)].astype(int))
        gaps += np.abs(np.fft.rfft(ink > 0, size)) ** 2
        strokes += np.abs(np.fft.rfft(ink, size)) ** 2
    first, last = int(size / (1.45 * height)), int(size / (0.45 * height))
    rough = first + gaps[first:last].argmax()
    # The columns of a table make false peaks nearby, but those have weak overtones.
    near = np.arange(int(0.75 * rough), int(1.3 * rough))
    power = sum(n * strokes.take(n * near, mode="clip") for n in (1, 2, 3))
    near = near[np.abs(near / near[np.argmax(power)] - 1) < 0.04]
    return float(size / near[gaps[near].argmax()])
