"""What every model offers. Commands, studies and exports know models through this alone."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias, runtime_checkable

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.errors import DeckError, Diagnostic, Place, in_order, warning
from cyclecalc.core.points import Column, Points
from cyclecalc.core.series import Series
from cyclecalc.core.units import System
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.variables import SeriesInput, VariableTable
from cyclecalc.models.building import Building

if TYPE_CHECKING:
    from cyclecalc.engine.solved import SolvedEngine

# By element, in the deck's units. Counts and switches are plain numbers; the rest may be arrays.
Inputs: TypeAlias = Mapping[str, float | Array]


def system_of(inputs: Inputs) -> System:
    """The units that the switch IU picks."""
    return "si" if inputs["IU"] == 1 else "us"


class OwnSeries(NamedTuple):
    """The values that a set runs over by itself, a point for each."""

    input: SeriesInput
    values: Series


class Case(NamedTuple):
    """One set of a deck, checked and ready to solve."""

    model: "Model"
    number: int
    place: Place
    system: System
    values: Mapping[str, float]  # the elements that the set uses, in its units
    entries: Mapping[str, Entry]  # where each came from
    series: OwnSeries | None = None  # without one, the set is one point
    prints_stations: bool = False

    @property
    def size(self) -> int:
        return self.series.values.size if self.series else 1

    @property
    def arrangement(self) -> Hashable:
        """Equal for cases that can be solved together as one array."""
        model = self.model
        shaping = model.stacking.shaping_keys or model.table.whole_keys
        return model, *self.values, *map(self.values.get, shaping)

    def inputs(self, start: int = 0, stop: int | None = None) -> dict[str, float | Array]:
        """Of its points from `start` up to `stop`."""
        if not self.series:
            return dict(self.values)
        return {**self.values, self.series.input.key: self.series.values.values(start, stop)}

    def spelt(self, name: str, value: float) -> str:
        """An input's value, which is a word for such as a fuel. NaN is blank."""
        variable = self.model.table.by_name.get(name.partition("(")[0])
        if variable and value in range(len(variable.words)):
            return variable.words[int(value)]
        return f"{value:g}" if value == value else ""

    def over(self, values: Series) -> "Case":
        """The same set, with other values in its series."""
        assert self.series
        return self._replace(series=self.series._replace(values=values))


class Block(NamedTuple):
    """Consecutive points of one case."""

    case: Case
    points: Points
    start: int = 0  # the first point's position in the case
    is_last: bool = True  # of its case
    varied: Mapping[str, Array] = {}  # inputs that differ from the case's, by name
    texts: Mapping[str, Sequence[str]] = {}  # further columns of words
    ends_deck: bool = False  # its deck's warnings come next
    numbers: Mapping[str, np.ndarray] = {}  # those of the `texts` that all spell numbers, as such

    def in_series(self, row: int) -> str:
        """Where a row lies in its set's own series, in words; empty if the set has none."""
        if not self.case.series:
            return ""
        over = self.case.series.input
        return over.at(self.points.columns[over.column.stem][row])

    def describe(self, row: int) -> str:
        """Which point a row is, for a message."""
        at = [self.in_series(row)] if self.case.series else []
        at += [f"{name}={self.case.spelt(name, own[row])}" for name, own in self.varied.items()]
        return f"set {self.case.number}" + (f" at {', '.join(at)}" if at else "")


class Checked(NamedTuple):
    """A deck with no errors."""

    source: str
    model: "Model"
    cases: list[Case]
    warnings: tuple[Diagnostic, ...]


class DeckText(NamedTuple):
    """The text that gives one point's inputs."""

    own: str  # the groups of its set; empty for the design point of an `engine`
    engine: str = ""  # what must stand ahead of those, and can stand only once in a deck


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


class Outputs(NamedTuple):
    """What holds for the outputs of all of a model's cases."""

    stations: tuple[Column, ...] = ()
    merit: str = "efficiency"  # the output that makes one point better than another
    headline: tuple[str, ...] = ("efficiency", "power")  # what a picture shows unless told
    # Why a deck may lack an output, as a sentence, by how the output's name can start.
    lacking: Mapping[tuple[str, ...], str] = {}
    ends_set: frozenset[str] = frozenset()  # statuses after which a printout leaves its set


class Families(Protocol):
    """Solves small cases together although their arrangements differ."""

    def family(self, case: Case) -> Hashable | None:
        """Equal for cases that `solve` takes together; None for one that it does not take."""

    def solve(self, cases: Sequence[Case], stations: Callable[[Case], bool]) -> list[Points | None]:
        """What `Model.solve` gives for each case, or None for one that is left to it."""


@runtime_checkable
class EngineModel(Protocol):
    """A model of whole engines. Their pictures and exergy accounts follow from this."""

    def solved_engine(self, inputs: Inputs) -> "SolvedEngine":
        """Of one point that has a solution."""


class Stacking(NamedTuple):
    """Which cases can be solved as one array."""

    # The elements that are never arrays, if there are more than the table's counts and switches.
    shaping_keys: frozenset[str] | None = None
    families: Families | None = None


class Flaw(NamedTuple):
    """Solved points that no engine could be, and that a search must not choose."""

    words: str = "no engine could be as solved"
    where: Callable[[Points], Mask] = lambda points: np.zeros(len(points), bool)


class StudyRules(NamedTuple):
    """What a study must respect."""

    effort: int = 1  # roughly, the time that a point takes, against a point of the 1974 gas
    is_fixed: Callable[[str], bool] = frozenset().__contains__  # an input that it may not vary
    # Of a set's values: the lists of elements that should each sum to 1.
    split_groups: Callable[[Mapping[str, float]], list[list[str]]] = lambda values: []
    flaw: Flaw = Flaw()
    blank: float | None = None  # what any element stands for that a deck leaves out, if that is so
    # Why an input changes nothing in a case, whatever its value; empty if no reason is known.
    # Any value of the case may be NaN, for one that a study leaves open.
    why_idle: Callable[[Case, str], str] = lambda case, key: ""
    building: Building = Building()
    # Some of its gas needs a call of a library for each state, so a few points make a long solve.
    goes_state_by_state: bool = False


def idle_settings(deck: WrittenDeck, cases: Sequence[Case]) -> Iterator[Diagnostic]:
    """Warnings about the values laid over a deck that its model knows to change nothing."""
    for entry in deck.overrides:
        holding = (case for case in cases if entry.key in case.values)
        reasons = (case.model.studies.why_idle(case, entry.key) for case in holding)
        if (why := next(reasons, "")) and all(reasons):
            yield warning(f"{entry} has no effect: {why}.", entry.place)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model(ABC):
    """One way of solving one kind of deck.

    Where a deck's layout decides what can be solved, `cases` binds a new model to that layout.
    So whatever follows `check` takes its model from the `Checked` deck or from a `Case`.
    """

    name: str
    summary: str  # completes "solved with this model: ..."
    table: VariableTable
    outputs: Outputs = field(default_factory=Outputs)
    stacking: Stacking = field(default_factory=Stacking)
    studies: StudyRules = field(default_factory=StudyRules)
    review: Callable[[], Review] = Review
    libraries: tuple[str, ...] = ()  # the optional ones that solving needs

    def check(self, deck: WrittenDeck) -> Checked:
        """Raises DeckError with everything that is wrong."""
        cases, problems = self.cases(deck)
        problems = [*deck.problems, *problems]
        errors = [found for found in problems if found.severity == "error"]
        if errors:
            raise DeckError(errors)
        warned = {found.place for found in problems}
        problems += [found for found in idle_settings(deck, cases) if found.place not in warned]
        return Checked(deck.source, cases[0].model if cases else self, cases, in_order(problems))

    @abstractmethod
    def cases(self, deck: WrittenDeck) -> tuple[list[Case], list[Diagnostic]]:
        """The sets that can be solved, and the errors and warnings of all."""

    @abstractmethod
    def solve(self, inputs: Inputs, size: int, stations: bool) -> Points:
        """Solve `size` points. A point with no solution has a status; nothing is raised."""

    @abstractmethod
    def columns(self, case: Case) -> tuple[Column, ...]: ...

    @abstractmethod
    def printouts(self, blocks: Sequence[Block], asa: bool) -> list[bytes]:
        """Each block's share of the printout; the first block of a case brings the heading."""

    @abstractmethod
    def deck_text(self, inputs: Mapping[str, float]) -> DeckText:
        """Solving it must give what `solve` gives for these inputs."""
