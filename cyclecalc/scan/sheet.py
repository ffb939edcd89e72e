"""Reading one page: which way is up, what each cell holds, and which marks are not print."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cyclecalc.scan.deciding import decide, with_neighbours
from cyclecalc.scan.grid import Grid, cut
from cyclecalc.scan.pages import Grey
from cyclecalc.scan.posing import PITCH, Flags, Floats, poses, upright
from cyclecalc.scan.recognizer import Recognizer
from cyclecalc.scan.smears import USUAL_COLUMNS, smeared_lines
from cyclecalc.scan.syntax import ALPHABET
from cyclecalc.scan.transcript import LinePlace, Pose
from cyclecalc.scan.typeface import Typeface

_LEGIBLE = 0.6  # the least mean chance of the likeliest characters, on a page of print
_PLAIN = 0.9  # a page that reads this well is the right way up
_MOST_DOUBTFUL = 0.5  # of a page's characters
_WORD = re.compile(r"\w{3}|\w+\.\w*|\.\d\d|\*{3}")
_BLOT = "?"


class Line(NamedTuple):
    """Columns count from the left edge of the paper."""

    text: str
    doubtful: frozenset[int]
    place: LinePlace


class Sheet(NamedTuple):
    pose: Pose
    centre: float  # the column at the middle of the paper
    lines: dict[int, Line]  # by distance from the first

    @property
    def left(self) -> int:
        return min(len(line.text) - len(line.text.lstrip()) for line in self.lines.values())

    @property
    def width(self) -> int:
        return max(len(line.text) for line in self.lines.values()) - self.left


def read_sheet(grey: Grey, recognizer: Recognizer, typeface: Typeface) -> Sheet | None:
    """None if the page has no legible print of fixed pitch."""
    found = _right_way_up(grey, recognizer)
    if found is None:
        return None
    pose, page, grid = found
    chances = np.concatenate(list(map(recognizer.read, grid.cells, grid.inked)))
    labels, doubtful = decide(grid, chances, typeface)
    text = np.where(grid.blotted, _BLOT, np.array(list(ALPHABET))[labels])
    doubtful |= with_neighbours(grid.blotted)
    stray = _stray(text, doubtful)
    text[stray], doubtful[stray] = " ", False
    printed = np.flatnonzero((text != " ").any(axis=1))
    if not len(printed) or doubtful[text != " "].mean() > _MOST_DOUBTFUL:
        return None
    lines = {
        float(grid.y[n].mean()): _line(text[n], doubtful[n], grid.x[n], grid.y[n]) for n in printed
    }
    x = grid.x[printed].mean(axis=0)
    for y, filled in smeared_lines(page, np.array(list(lines)), x):
        lines[y] = _line(np.where(filled, _BLOT, " "), filled, x, np.full_like(x, y))
    heights = sorted(lines)
    rows = zip(_rows(np.array(heights)), heights, strict=True)
    return Sheet(pose, grid.centre, {row: lines[y] for row, y in rows})


def blotted_sheet(grey: Grey) -> Sheet:
    """One line of blots, which stands for a page whose print cannot be read."""
    scale = USUAL_COLUMNS * PITCH / max(grey.shape)
    height, width = np.multiply(grey.shape, scale)
    columns = max(2, int(width / PITCH))
    line = Line(_BLOT * columns, frozenset(), LinePlace(0, PITCH, height / 2, 0))
    return Sheet(Pose(0, scale), columns / 2, {0: line})


def _line(text: NDArray[np.str_], doubtful: Flags, x: Floats, y: Floats) -> Line:
    columns = frozenset(np.flatnonzero(doubtful).tolist())
    return Line("".join(text).rstrip(), columns, _place(x, y, text != " "))


def _right_way_up(grey: Grey, recognizer: Recognizer) -> tuple[Pose, Grey, Grid] | None:
    """The pose that reads best, with the upright page and its cells."""
    # Microfilm is often a negative.
    prints = [~grey, grey] if np.median(grey[::8, ::8]) < 128 else [grey]
    best, found = _LEGIBLE, None
    for image, pose in ((each, pose) for each in prints for pose in poses(each)):
        if grid := cut(upright(image, pose)):
            for is_inverted, turned in ((False, grid), (True, grid.upside_down())):
                if (score := _legibility(turned, recognizer)) > best:
                    best, found = score, (image, pose, grid, is_inverted)
        if best > _PLAIN:
            break
    if found is None:
        return None
    image, pose, grid, is_inverted = found
    if is_inverted:
        pose = pose._replace(degrees=pose.degrees + 180)
    page = upright(image, pose)
    grid = cut(page) if is_inverted else grid
    return (pose, page, grid) if grid else None


def _legibility(grid: Grid, recognizer: Recognizer) -> float:
    """The mean chance of the likeliest characters, in a sample of the fullest lines."""
    chances: list[Floats] = [np.zeros(1)]
    for line in np.argsort(-grid.inked.sum(axis=1))[:8:2]:
        sample = grid.inked[line] & (np.cumsum(grid.inked[line]) <= 30)
        chances.append(recognizer.read(grid.cells[line], sample).max(axis=1))
    return float(np.concatenate(chances).mean())


def _stray(text: NDArray[np.str_], doubtful: Flags) -> Flags:
    """The marks in the margins, such as holes and row numbers, and on lines that hold no word."""
    sure = ["".join(line) for line in np.where(doubtful, " ", text)]
    words = [found.span() for line in sure for found in _WORD.finditer(line)]
    left = min((start for start, _ in words), default=text.shape[1])
    right = max((end for _, end in words), default=0)
    stray = np.ones(text.shape, bool)
    for n, line in enumerate(map("".join, text)):
        if not re.search(r"\w[\w.]|\.\d|\*{3}", line):
            continue
        stray[n, left:right] = False
        for found in re.finditer(r"[^ ?]+(?: [^ ?]+)*", line):
            if (found.end() > left and found.start() <= right + 1) or _WORD.search(found[0]):
                stray[n, found.start() : found.end()] = False
    return stray


def _rows(heights: Floats) -> list[int]:
    """The row of each printed line, counting the blank ones between."""
    steps = np.diff(heights)
    single = steps[steps < 1.5 * steps.min(initial=np.inf)]
    # Lines further apart than this are double-spaced, at six to the inch.
    spacing = np.median(single) if len(single) and single.min() < 3 * PITCH else PITCH * 10 / 6
    return [0, *np.cumsum(np.maximum(1, np.rint(steps / spacing))).astype(int).tolist()]


def _place(x: Floats, y: Floats, printed: Flags) -> LinePlace:
    first, last = np.flatnonzero(printed)[[0, -1]]
    if first == last:
        first, last = 0, len(printed) - 1
    pitch, slope = (float((along[last] - along[first]) / (last - first)) for along in (x, y))
    left, middle = x[first] - (first + 0.5) * pitch, y[first] - first * slope
    return LinePlace(float(left), pitch, float(middle), slope)
