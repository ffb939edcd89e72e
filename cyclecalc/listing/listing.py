"""What a printout holds."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple


class Cell(NamedTuple):
    """A piece of text, and where it stands."""

    text: str
    line: int
    column: int = 0  # counted from 0


class Reading(NamedTuple):
    """One printed value."""

    text: str
    value: float  # NaN if illegible; infinite for the asterisks of a field that overflowed
    last_digit: float  # the size of one unit in it; 0 for counts and switches
    line: int
    mended: str = ""  # what the text was read as, if it has misread characters
    column: int = 0

    @property
    def legible(self) -> bool:
        return not math.isnan(self.value)


@dataclass(slots=True, eq=False)
class Point:
    """A row, a station table or a message. Stations' cells are named STATION.QUANTITY."""

    line: int
    cells: dict[str, Reading] = field(default_factory=dict)
    status: str = "ok"
    is_table: bool = False

    @property
    def ratio(self) -> float:
        return self.cells["rc"].value if "rc" in self.cells else math.nan


@dataclass(eq=False)
class Section:
    """The printout of one set, or a part of it."""

    line: int
    inputs: dict[str, Reading] = field(default_factory=dict)
    points: list[Point] = field(default_factory=list)
    whole_echo: bool = False  # it has its beginning and its end, so what it lacks is absent
    has_table_heading: bool = False
    opens_set: bool = True  # False for a part that has lost the beginning of its echo
    # Lines that hold pieces of a printout which could not be placed.
    stray_echo: list[Cell] = field(default_factory=list)
    stray_results: list[Cell] = field(default_factory=list)

    def readings(self) -> Iterator[Reading]:
        yield from self.inputs.values()
        for point in self.points:
            yield from point.cells.values()


class Note(NamedTuple):
    line: int
    text: str


class Implied(NamedTuple):
    """What a cell must hold, to judge by other cells of the same printout."""

    value: float
    margin: float
    by: str

    def fits(self, reading: Reading) -> bool:
        return abs(self.value - reading.value) <= self.margin


class Listing(NamedTuple):
    sections: list[Section]
    notes: list[Note]  # where damage was read through
    lost: list[Note]  # lines that look like whole rows of results, but could not be placed

    def strays(self) -> list[Cell]:
        return [line for own in self.sections for line in (*own.stray_echo, *own.stray_results)]

    def readings(self) -> Iterator[Reading]:
        return (reading for section in self.sections for reading in section.readings())


class Recovered(NamedTuple):
    deck: str
    doubts: list[Note]  # each is also a comment in the deck
    complete: bool  # False if the deck has a ? to fill in


class Exported(NamedTuple):
    """The column of a result file that holds a printed value."""

    name: str
    factor: float = 1.0  # from the printed number to that column's


class Archive(NamedTuple):
    """How one kind of printout is understood."""

    landmarks: str  # a pattern for words that no deck holds
    anchors: str  # a pattern for lines that only a printout holds, and no text about one
    vocabulary: frozenset[str]  # every word that it prints
    read: Callable[[list[str]], Listing]
    implied: Callable[[Section, Point, str], Implied | None]
    # Why a real difference of this size in a value would show in the given matching cells.
    would_show: Callable[[str, float, set[str]], str | None]
    recover: Callable[[Listing, str], Recovered]
    exported: Callable[[Section, str], Exported | None]
    detail: str = ""  # the setting that makes a deck print its stations
