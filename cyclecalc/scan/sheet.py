"""Reading one page: which way is up, what each cell holds, and which marks are not print."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cyclecalc.scan.grid import Grid, cut
from cyclecalc.scan.pages import Grey
from cyclecalc.scan.posing import PITCH, Floats, poses, runs, upright
from cyclecalc.scan.recognizer import ALPHABET, Recognizer
from cyclecalc.scan.spelling import respell
from cyclecalc.scan.transcript import LinePlace, Pose

_LEGIBLE = 0.6  # the least mean chance of the likeliest characters, on a page of print
_WORD = re.compile(r"\w{3}|\w\.\w*|\.\d+|\*{3}")
_PLAIN = 0.93  # a page that reads this well is the right way up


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


def read_sheet(grey: Grey, recognizer: Recognizer) -> Sheet | None:
    """None if the page has no legible print of fixed pitch."""
    found = _right_way_up(grey, recognizer)
    if found is None:
        return None
    pose, grid = found
    chances = np.concatenate(list(map(recognizer.read, grid.cells, grid.inked)))
    text = np.full(grid.inked.shape, " ")
    text[grid.inked] = np.where(
        chances.max(axis=1) > 0.02, np.array(list(ALPHABET))[chances.argmax(axis=1)], " "
    )
    _clear_margins(text)
    doubtful = np.zeros_like(grid.inked)
    doubtful[grid.inked] = chances.max(axis=1) < 0.6
    printed = np.flatnonzero((text != " ").any(axis=1))
    if not len(printed):
        return None
    lines = {
        row: Line(
            respell("".join(text[n]).rstrip()),
            frozenset(np.flatnonzero(doubtful[n] & (text[n] != " ")).tolist()),
            _place(grid, n),
        )
        for n, row in zip(printed.tolist(), _rows(grid.y[printed].mean(axis=1)), strict=True)
    }
    return Sheet(pose, grid.centre, lines)


def _right_way_up(grey: Grey, recognizer: Recognizer) -> tuple[Pose, Grid] | None:
    best, found = _LEGIBLE, None
    for pose in poses(grey):
        if grid := cut(upright(grey, pose)):
            for turn, turned in ((0, grid), (180, grid.upside_down())):
                if (score := _legibility(turned, recognizer)) > best:
                    best, found = score, (pose._replace(degrees=pose.degrees + turn), grid, turn)
        if best > _PLAIN:
            break
    if found is None:
        return None
    pose, grid, turn = found
    grid = cut(upright(grey, pose)) if turn else grid
    return (pose, grid) if grid else None


def _legibility(grid: Grid, recognizer: Recognizer) -> float:
    """The mean chance of the likeliest characters, in a sample of the fullest lines."""
    chances = [np.zeros(1)]
    for line in np.argsort(-grid.inked.sum(axis=1))[:8:2]:
        sample = grid.inked[line] & (np.cumsum(grid.inked[line]) <= 30)
        chances.append(recognizer.read(grid.cells[line], sample).max(axis=1))
    return float(np.concatenate(chances).mean())


def _clear_margins(text: NDArray[np.str_]) -> None:
    """Blanks the short marks beside the print, such as torn holes and the paper's row numbers."""
    lines = ["".join(line) for line in text]
    words = [found.span() for line in lines for found in _WORD.finditer(line)]
    left = min((start for start, _ in words), default=text.shape[1])
    right = max((end for _, end in words), default=0)
    for n, line in enumerate(lines):
        for found in re.finditer(r"\S+(?: \S+)*", line):
            if found.end() < left or found.start() > right:
                text[n, found.start() : found.end()] = " "


def _rows(heights: Floats) -> list[int]:
    """The row of each printed line, counting the blank ones between."""
    steps = np.diff(heights)
    single = steps[steps < 2.3 * PITCH]
    spacing = np.median(single) if len(single) else PITCH * 10 / 6
    return [0, *np.cumsum(np.maximum(1, np.rint(steps / spacing))).astype(int).tolist()]


def _place(grid: Grid, line: int) -> LinePlace:
    first, last = runs(grid.inked[line])[[0, -1], [0, 1]] - (0, 1)
    x, y = grid.x[line], grid.y[line]
    pitch = (x[last] - x[first]) / (last - first) if last > first else PITCH
    slope = (y[last] - y[first]) / max(1, last - first)
    left, middle = x[first] - (first + 0.5) * pitch, y[first] - first * slope
    return LinePlace(float(left), float(pitch), float(middle), float(slope))
