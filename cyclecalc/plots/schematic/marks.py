"""What a schematic is made of: outlines, lines and words, and the room that each takes."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from numpy.typing import ArrayLike

from cyclecalc.plots.style import INK

CELL = 0.1  # inches
_POINTS = 72 * CELL  # of type, in a cell
_LEADING = 1.22

Point = tuple[float, float]
Cell = tuple[int, int]


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, points: Iterable[Point]) -> Self:
        xs, ys = zip(*points, strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @classmethod
    def union(cls, boxes: Iterable["Box"]) -> Self:
        return cls.around(corner for box in boxes for corner in (box[:2], box[2:]))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def moved(self, x: float, y: float, facing: int = 1) -> "Box":
        """With `facing` -1 it is mirrored first, as are the marks below."""
        left, right = (self.left, self.right) if facing > 0 else (-self.right, -self.left)
        return Box(left + x, self.bottom + y, right + x, self.top + y)

    def grown(self, x: float, y: float) -> "Box":
        return Box(self.left - x, self.bottom - y, self.right + x, self.top + y)

    def is_in_column_with(self, other: "Box") -> bool:
        return self.left < other.right and other.left < self.right


def collide(boxes: ArrayLike, others: ArrayLike) -> bool:
    """Whether any of some boxes overlaps any of the others."""
    one, other = np.reshape(boxes, (-1, 1, 4)), np.reshape(others, (-1, 4))
    low, high = one[..., :2], one[..., 2:]
    near = other[((low.min(0) < other[:, 2:]) & (other[:, :2] < high.max(0))).all(1)]
    return bool(((low < near[:, 2:]) & (near[:, :2] < high)).all(2).any())


class Outline(NamedTuple):
    points: Sequence[Point]
    fill: str
    edge: str

    def box(self) -> Box:
        return Box.around(self.points)

    def moved(self, x: float, y: float, facing: int = 1) -> Self:
        return self._replace(points=[(x + facing * a, y + b) for a, b in self.points])


class Stroke(NamedTuple):
    points: Sequence[Point]
    colour: str
    width: float  # points
    has_arrow: bool = False
    is_dashed: bool = False

    def box(self) -> Box:
        return Box.around(self.points)

    def moved(self, x: float, y: float, facing: int = 1) -> Self:
        return self._replace(points=[(x + facing * a, y + b) for a, b in self.points])


class Words(NamedTuple):
    """`across` and `up` are -1, 0 or 1: the side of the point on which the words lie."""

    text: str
    x: float = 0
    y: float = 0
    across: int = 0
    up: int = 0
    size: float = 8
    colour: str = INK
    is_bold: bool = False

    @property
    def width(self) -> float:
        return max(_width(line, self.size, self.is_bold) for line in self.text.split("\n"))

    @property
    def height(self) -> float:
        return (self.text.count("\n") + 1) * _LEADING * self.size / _POINTS

    def box(self) -> Box:
        x, y = self.x + self.across * self.width / 2, self.y + self.up * self.height / 2
        return Box(x, y, x, y).grown(self.width / 2, self.height / 2)

    def moved(self, x: float, y: float, facing: int = 1) -> Self:
        return self._replace(x=x + facing * self.x, y=y + self.y, across=facing * self.across)


Mark = Outline | Stroke | Words


@lru_cache(4096)
def _width(text: str, size: float, is_bold: bool) -> float:
    font = FontProperties(size=size, weight="bold" if is_bold else "normal")
    width, _, _ = text_to_path.get_text_width_height_descent(text, font, ismath=False)
    return 1.03 * float(width) / _POINTS  # hinting widens small type a little
