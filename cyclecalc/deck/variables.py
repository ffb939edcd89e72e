"""The declaration of a deck variable, from which reading, checking and help all follow."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import product
from typing import Any, NamedTuple
from unicodedata import normalize

from cyclecalc.core.errors import excerpt, nearest
from cyclecalc.core.points import Column
from cyclecalc.core.units import NUMBER, Quantity

Index = tuple[int, ...]


class Range(NamedTuple):
    """Allowed values: an interval, less an optional gap inside it."""

    low: float = -math.inf
    high: float = math.inf
    low_open: bool = False
    high_open: bool = False
    gap: tuple[float, float] | None = None

    def holds(self, value: Any) -> Any:
        """Whether a number, or each element of an array, is allowed."""
        inside = (value > self.low) if self.low_open else (value >= self.low)
        inside &= (value < self.high) if self.high_open else (value <= self.high)
        if self.gap:
            inside &= (value <= self.gap[0]) | (value >= self.gap[1])
        return inside

    @property
    def interior(self) -> tuple[float, float]:
        """Bounds between which every value is allowed, for a quicker test than `holds`."""
        return self.gap[1] if self.gap else self.low, self.high

    def percent_hint(self, value: float) -> str:
        """A sentence to append, if a value that is too great may be a percentage."""
        is_percent = self.high == 1 and 2 <= value <= 100
        return f" For {value:g}%, write {value / 100:g}." if is_percent else ""

    def describe(self, whole: bool) -> str:
        if self.gap:
            parts = Range(self.low, self.gap[0]), Range(self.gap[1], self.high)
            return ", or ".join(part.describe(whole) for part in parts)
        if self.low == -math.inf and self.high == math.inf:
            return "any number"
        low, high = f"{self.low:g}", f"{self.high:g}"
        if self.high < math.inf and not (self.low_open or self.high_open):
            return f"{low} {'or' if whole and self.high == self.low + 1 else 'to'} {high}"
        start = f"above {low}" if self.low_open else f"at least {low}"
        if self.high == math.inf:
            return start
        return f"{start} and {'below' if self.high_open else 'at most'} {high}"


ANY = Range()
POSITIVE = Range(0, low_open=True)
NOT_NEGATIVE = Range(0)
EFFICIENCY = Range(0, 1, low_open=True)
FRACTION = Range(0, 1)
SWITCH = Range(0, 1)


class Use(NamedTuple):
    """Which elements of a variable a run reads, given the values of the variables before it.

    It may ask which elements are there, but for their values only if they are `whole`.
    """

    elements: Callable[[Mapping[str, float]], Iterable[Index]]
    scope: str = ""  # completes "It is used ..."
    need: str = ""  # completes "... is missing: "; {0} and {1} are the subscripts


ALWAYS = Use(lambda values: [()], need="every run needs it")


@dataclass(frozen=True)
class Variable:
    name: str
    meaning: str
    allowed: Range = ANY
    preset: float | None = None  # in US units; of the first element
    quantity: Quantity = NUMBER
    whole: bool = False  # a count or a switch: it shapes the calculation
    shape: Index = ()
    preset_rest: float | None = None  # of the other elements
    use: Use = ALWAYS
    optional: bool = False  # a set holds it only if it is given; any preset stands in otherwise
    shared_unless: str = ""  # a switch that, when 0, gives every element the first one's value
    words: tuple[str, ...] = ()  # if it is given by name: the names of its values 0, 1, ...
    spellings: tuple[tuple[str, str], ...] = ()  # other names, each with the word that it means
    remedy: Callable[[str], str] | None = None  # for a name that it lacks, if one is known
    # Reads a word as all of its elements, or raises ValueError with a remedy.
    spelt_out: Callable[[str], Sequence[float]] | None = None
    takes_percent: bool = False  # its elements are shares of 1, which a deck may give as of 100
    replaces: tuple[str, ...] = ()  # variables whose earlier values end where it is given

    @cached_property
    def indices(self) -> list[Index]:
        """In storage order: the first subscript runs fastest."""
        ranges = [range(1, size + 1) for size in reversed(self.shape)]
        return [index[::-1] for index in product(*ranges)]

    @cached_property
    def keys(self) -> dict[Index, str]:
        return {index: element(self.name, *index) for index in self.indices}

    @cached_property
    def first(self) -> str:
        return self.keys[self.indices[0]]

    def keys_from(self, key: str) -> list[str]:
        """That key and those after it, in storage order."""
        keys = list(self.keys.values())
        return keys[keys.index(key) :]

    def preset_of(self, key: str) -> float | None:
        return self.preset if key == self.first else self.preset_rest

    def describe_allowed(self) -> str:
        if self.words:
            return ", ".join(f"'{word}'" for word in self.words[:-1]) + f" or '{self.words[-1]}'"
        return self.allowed.describe(self.whole)

    @cached_property
    def _by_spelling(self) -> dict[str, int]:
        pairs = (*self.spellings, *zip(self.words, self.words, strict=True))
        return {plain(spelling): self.words.index(word) for spelling, word in pairs}

    def find_word(self, text: str) -> int | None:
        """The value that a name stands for, whatever its case, quotes and punctuation."""
        return self._by_spelling.get(plain(text))

    def unknown_word(self, text: str) -> str:
        """The message for a name that it does not take."""
        remedy = self.remedy(text) if self.remedy else ""
        if not remedy:
            near = nearest(plain(text), self._by_spelling)
            guess = f"Did you mean '{self.words[self._by_spelling[near]]}'? " if near else ""
            remedy = f"{guess}Use {self.describe_allowed()}."
        return f"{self.name}={excerpt(text)} is not known. {remedy}"

    def ends(self, key: str) -> bool:
        """Whether it replaces that element. The two belong to one component, if to any."""
        owner, _, name = key.partition("(")[0].rpartition(".")
        return name in self.replaces and owner == self.name.rpartition(".")[0]


def plain(word: str) -> str:
    return re.sub(r"[\W_]", "", normalize("NFKC", word)).upper()  # NFKC makes subscripts digits


def choice(name: str, meaning: str, words: tuple[str, ...], **more: Any) -> Variable:
    """A variable that is given by name, such as GAS='ARGON'."""
    return Variable(name, meaning, Range(0, len(words) - 1), whole=True, words=words, **more)


@cache
def element(name: str, *index: int) -> str:
    """The key of one element: `TTI(1,2)`, or `ER` for a scalar."""
    return f"{name}({','.join(map(str, index))})" if index else name


@dataclass(slots=True)  # not frozen, which would treble the time to make thousands of them
class Element:
    variable: Variable
    key: str
    preset: float | None
    above: float  # every value between these two is allowed
    below: float


class SeriesInput(NamedTuple):
    """An input that each set of a deck may run over a series of values by itself."""

    key: str  # its name in options, and among a block's inputs
    variable: Variable
    column: Column  # the output that repeats it
    noun: str  # what a message calls one of its values
    span: tuple[float, float]  # where a search looks for it, unless it is given bounds
    set_by: tuple[str, ...]  # the deck's variables that `--set KEY=` gives its value to
    step: str = ""  # and the one that spaces the series

    @property
    def deck_names(self) -> tuple[str, ...]:
        return (*self.set_by, self.step) if self.step else self.set_by

    def at(self, value: float) -> str:
        return f"{self.noun} {value:g}"


@dataclass(frozen=True)
class VariableTable:
    """The variables of one kind of deck. Each stands after those that decide its use."""

    sections: Mapping[str, tuple[Variable, ...]]
    series: SeriesInput | None = None
    misreadings: Mapping[str, str] = field(default_factory=dict)  # read as meant, with a warning
    aliases: Mapping[str, str] = field(default_factory=dict)  # other names of plain variables
    # Of a name that it lacks: the words that follow it to say where it belongs, if that is known.
    whereabouts: Callable[[str], str] | None = None

    @cached_property
    def by_name(self) -> dict[str, Variable]:
        return {v.name: v for section in self.sections.values() for v in section}

    @cached_property
    def elements(self) -> dict[str, Element]:
        """By key. An array's bare name stands for its first element."""
        found = {
            key: Element(v, key, v.preset_of(key), above, below)
            for v in self
            for above, below in [v.allowed.interior]
            for key in v.keys.values()
        }
        found |= {v.name: found[v.first] for v in self}
        return found | {alias: found[name] for alias, name in self.aliases.items()}

    @cached_property
    def telling_names(self) -> frozenset[str]:
        """Those that mark a line as data. One that has an alias is a word that a title may hold."""
        return frozenset(self.by_name.keys() - self.aliases.values())

    @cached_property
    def whole_keys(self) -> frozenset[str]:
        return frozenset(key for v in self if v.whole for key in v.keys.values())

    @cached_property
    def percent_keys(self) -> frozenset[str]:
        return frozenset(key for v in self if v.takes_percent for key in v.keys.values())

    @cached_property
    def replacing(self) -> dict[str, Variable]:
        """The variables that replace others, by their first key."""
        return {v.first: v for v in self if v.replaces}

    def ended_by(self, given: Collection[str], earlier: Collection[str]) -> set[str]:
        """Those of the `earlier` keys that the `given` ones replace."""
        new = [variable for key, variable in self.replacing.items() if key in given]
        return {key for v in new for key in earlier if v.ends(key) and key not in given}

    def left_over(self, given: Collection[str], earlier: Collection[str]) -> tuple[str, str] | None:
        """Where a list of names starts anew, but is shorter: its first key, and the first left."""
        for first, variable in self.replacing.items():
            if variable.words and first in given:
                for key in variable.keys.values():
                    if key in earlier and key not in given:
                        return first, key
        return None

    @cached_property
    def presets(self) -> dict[str, float]:
        pairs = ((key, v.preset_of(key)) for v in self if not v.optional for key in v.keys.values())
        return {key: preset for key, preset in pairs if preset is not None}

    @property
    def series_names(self) -> tuple[str, ...]:
        """The variables that only shape a set's own series."""
        return self.series.deck_names if self.series else ()

    def __iter__(self) -> Iterator[Variable]:
        return iter(self.by_name.values())

    def of(self, key: str) -> Variable:
        return self.by_name[key.partition("(")[0]]
