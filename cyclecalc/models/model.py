"""What every model offers. Commands, studies and exports know models through this alone."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.errors import CyclecalcError, DeckError, Diagnostic, Place, in_order, warning
from cyclecalc.core.points import Column, Points
from cyclecalc.core.series import Series
from cyclecalc.core.units import System
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.variables import VariableTable

if TYPE_CHECKING:
    from cyclecalc.models.flowsheet import Account, Flowsheet, MapChart

RATIO = "RC"  # the key of the overall pressure ratio among a block's inputs

# By element, in the deck's units. Counts and switches are plain numbers; the rest may be arrays.
Inputs: TypeAlias = Mapping[str, float | Array]


def system_of(inputs: Inputs) -> System:
    """The units that the switch IU picks."""
    return "si" if inputs["IU"] == 1 else "us"


class Case(NamedTuple):
    """One set of a deck, checked and ready to solve."""

    model: "Model"
    number: int
    place: Place
    system: System
    values: Mapping[str, float]  # the elements that the set uses, in its units
    entries: Mapping[str, Entry]  # where each came from
    ratios: Series

    @property
    def arrangement(self) -> Hashable:
        """Equal for cases that can be solved together as one array."""
        return self.model, *self.values, *map(self.values.get, self.model.shaping_keys)


class Block(NamedTuple):
    """Consecutive points of one case."""

    case: Case
    points: Points
    start: int = 0  # the first point's position in the case
    is_last: bool = True  # of its case
    varied: Mapping[str, Array] = {}  # inputs that differ from the case's, by name
    texts: Mapping[str, Sequence[str]] = {}  # further columns of words
    ends_deck: bool = False  # its deck's warnings come next

    def describe(self, row: int) -> str:
        """Which point a row is, for a message."""
        ratio = self.points.columns.get("rc")
        at = [] if ratio is None else [f"ratio {ratio[row]:g}"]
        at += [f"{name}={values[row]:g}" for name, values in self.varied.items()]
        return f"set {self.case.number}" + (f" at {', '.join(at)}" if at else "")


class Checked(NamedTuple):
    """A deck with no errors."""

    source: str
    model: "Model"
    cases: list[Case]
    warnings: tuple[Diagnostic, ...]


class Review:
    """Watches a deck's results go by, to warn of what only solving can show."""

    def __init__(self) -> None:
        self.found: dict[Hashable, Diagnostic] = {}

    def see(self, block: Block) -> None:
        """Take note of a block."""

    def warnings(self) -> list[Diagnostic]:
        return list(self.found.values())

    def warn_once(
        self, key: Hashable, block: Block, where: Mask, place: Place, say: Callable[[int], str]
    ) -> None:
        """At the first row `where` it shows, unless `key` has had its warning."""
        if key not in self.found and where.any():
            row = int(where.argmax())
            self.found[key] = warning(f"in {block.describe(row)}, {say(row)}.", place)


class Model(ABC):
    """One way of solving one kind of deck."""

    name: str
    summary: str  # completes "solved with this model: ..."
    table: VariableTable
    merit = "efficiency"  # the output that makes one point better than another
    effort = 1  # roughly, the time that a point takes, against a point of the 1974 gas
    flaw = "no engine could be as solved"  # what is wrong with a point that is `unphysical`
    ends_set: frozenset[str] = frozenset()  # statuses after which a printout leaves its set

    @property
    def libraries(self) -> tuple[str, ...]:
        """The optional ones that solving needs."""
        return ("cea",) if self.name == "equilibrium" else ()

    @property
    def shaping_keys(self) -> frozenset[str]:
        """The elements that decide how points are solved, and so are never arrays."""
        return self.table.whole_keys

    def check(self, deck: WrittenDeck) -> Checked:
        """Raises DeckError with everything that is wrong."""
        cases, problems = self.cases(deck)
        problems = [*deck.problems, *problems]
        errors = [found for found in problems if found.severity == "error"]
        if errors:
            raise DeckError(errors)
        return Checked(deck.source, self, cases, in_order(problems))

    @abstractmethod
    def cases(self, deck: WrittenDeck) -> tuple[list[Case], list[Diagnostic]]:
        """The sets that can be solved, and the errors and warnings of all."""

    @abstractmethod
    def solve(self, inputs: Inputs, size: int, stations: bool) -> Points:
        """Solve `size` points. A point with no solution has a status; nothing is raised."""

    def family(self, case: Case) -> Hashable | None:
        """Equal for cases that `solve_family` takes together, though their arrangements differ."""
        return None

    def solve_family(
        self, cases: Sequence[Case], stations: Callable[[Case], bool]
    ) -> list[Points | None]:
        """What `solve` gives for each case, or None for one that is left to `solve`."""
        return [None] * len(cases)

    @abstractmethod
    def columns(self, case: Case) -> tuple[Column, ...]: ...

    @abstractmethod
    def station_columns(self) -> tuple[Column, ...]: ...

    @abstractmethod
    def printout(self, block: Block, asa: bool) -> bytes:
        """The block's share of the printout; the first block of a case brings the heading."""

    def printouts(self, blocks: Sequence[Block], asa: bool) -> list[bytes]:
        """The `printout` of each block. A model may be quicker at many than at one at a time."""
        return [self.printout(block, asa) for block in blocks]

    @abstractmethod
    def deck_text(self, inputs: Mapping[str, float], title: str) -> str:
        """One set that gives these inputs, with their ratio."""

    @abstractmethod
    def flowsheet(self, inputs: Inputs) -> "Flowsheet":
        """Of one point that has a solution."""

    def account(self, inputs: Inputs) -> "Account":
        """The exergy account of one point that has a solution."""
        raise CyclecalcError("an exergy account is kept only for $INPUT decks.")

    def can_vary(self, key: str) -> bool:
        """Whether a study may give this input several values."""
        return True

    def map_charts(self, inputs: Inputs) -> "list[MapChart]":
        raise CyclecalcError("only the compressors of a network deck have maps.")

    def headline(self, case: Case) -> tuple[str, ...]:
        """The outputs that a picture shows unless it is told otherwise."""
        return self.merit, "power"

    def split_groups(self, values: Mapping[str, float]) -> list[list[str]]:
        """The lists of elements that should each sum to 1."""
        return []

    def unphysical(self, points: Points) -> Mask:
        """Solved points that no engine could be, and that a search must not choose."""
        return np.zeros(len(points), bool)

    def lacks(self, column: str) -> str:
        """What a deck must add to get a column, as a sentence after a blank."""
        return ""

    def prints_stations(self, case: Case) -> bool:
        return False

    def review(self) -> Review:
        return Review()
