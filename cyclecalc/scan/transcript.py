"""What was read from a scan, and where on the paper each line lies."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from cyclecalc.core.errors import Diagnostic


class Source(NamedTuple):
    name: str
    piped: bytes | None  # the file itself, if it came through a pipe and cannot be opened again


class Pose(NamedTuple):
    """How to bring a page upright, and to the size at which it is read."""

    degrees: float  # anticlockwise
    scale: float


class LinePlace(NamedTuple):
    """Where a line lies on the upright page, in pixels."""

    left: float  # the left edge of column 0
    pitch: float
    middle: float  # the height of its characters' centres at column 0
    slope: float


class Page(NamedTuple):
    source: Source
    number: int  # within its file, from 1
    first_line: int
    pose: Pose
    places: Mapping[int, LinePlace]  # of each printed line, by its distance from the first


@dataclass(frozen=True)
class Transcript:
    """Lines count from 1 and columns from 0. A line of one form feed lies between pages."""

    lines: list[str]
    warnings: tuple[Diagnostic, ...]
    doubtful: Mapping[int, frozenset[int]]  # by line, the columns that may be misread
    pages: tuple[Page, ...]

    def page_at(self, line: int) -> Page:
        return self.pages[max(0, bisect_right(self.pages, line, key=lambda p: p.first_line) - 1)]

    def page_of(self, line: int) -> tuple[str, int]:
        """The file that holds a line, and the page of that file."""
        page = self.page_at(line)
        return page.source.name, page.number
