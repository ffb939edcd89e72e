"""Points as rows of named values, wherever they came from."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cyclecalc.archive.tables.endings import is_in_us_units, name_in_si, split_name
from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.errors import refusal
from cyclecalc.core.units import System
from cyclecalc.listing.listing import Reading

MAX_VALUES = 20_000_000  # rows times columns
NO_SOLUTION = "no_solution"  # the status of a printed point that gives only its reason
ILLEGIBLE = np.inf
# The columns that never hold numbers.
WORDS = ("deck", "case", "status", "model", "reason", "note", "limit")
TIME = "time_s"  # of a transient
_KEYS = ("deck", "case", "set", "rc", TIME)
# A model named for its year, to which a spreadsheet has given thousands or decimals.
_YEAR = re.compile(r"^([0-9])\W?([0-9]{3})(?:[.,]0*)?$")

# Numbers, with NaN for an empty cell; or else words, as objects.
Cells: TypeAlias = NDArray[Any]
Index: TypeAlias = NDArray[np.intp]


class Values(NamedTuple):
    """One column."""

    name: str
    cells: Cells
    last_digits: Array | None = None  # the size of one unit in each; None at full precision
    read: Callable[[int], Reading] | None = None  # a row's cell as it stands in the file
    exported: str = ""  # the name of the same output in a result file, if it is another
    factor: float = 1.0  # to the unit of that name
    is_input: bool = False
    unread: Mask | None = None  # of words: the rows that lack their line, and so are not empty

    @classmethod
    def of_readings(cls, name: str, readings: Mapping[int, Reading], size: int) -> "Values":
        """From the printed cells of some rows."""
        rows, cells, last_digits = list(readings), np.full(size, np.nan), np.zeros(size)
        values = np.array([reading.value for reading in readings.values()], float)
        cells[rows] = np.where(np.isnan(values), ILLEGIBLE, values)
        last_digits[rows] = [reading.last_digit for reading in readings.values()]
        return cls(name, cells, last_digits, readings.__getitem__)

    @classmethod
    def of_words(cls, name: str, words: Sequence[str], lines: Sequence[int] = ()) -> "Values":
        cells = np.array(words, object)

        def read(row: int) -> Reading:
            return Reading(cells[row], np.inf, 0, lines[row] if lines else 0)

        return cls(name, cells, read=read)

    @property
    def key(self) -> str:
        """Equal for columns that hold the same thing, in whatever units."""
        name = self.exported or self.name
        return f"input {name}" if self.is_input else name_in_si(name)

    @property
    def station(self) -> str:
        return "" if self.is_input else (self.exported or self.name).rpartition(".")[0]

    @property
    def has_words(self) -> bool:
        return bool(self.cells.dtype == object)

    @property
    def present(self) -> Mask:
        return np.asarray(self.cells != "" if self.has_words else ~np.isnan(self.cells))

    def says(self, rows: Index) -> Mask:
        """Whether it gives a word, if only an empty one, in each of these rows."""
        return np.ones(len(rows), bool) if self.unread is None else ~self.unread[rows]

    def words(self) -> Cells:
        if self.has_words:
            return self.cells
        return np.array([f"{x:.12g}" if x == x else "" for x in self.cells.tolist()], object)

    def digits_at(self, rows: Index) -> Array:
        return np.zeros(len(rows)) if self.last_digits is None else self.last_digits[rows]

    def reading(self, row: int) -> Reading:
        value = self.cells[row]
        if self.has_words:
            return self.read(row) if self.read else Reading(value, np.inf, 0, 0)
        if np.isnan(value):
            return Reading("", np.inf, 0, 0)
        reading = self.read(row) if self.read else Reading(repr(float(value)), float(value), 0, 0)
        return reading._replace(value=np.nan) if np.isinf(value) else reading


@dataclass(frozen=True)
class Table:
    keys: Mapping[str, Values]  # what tells the rows apart: the deck, the set, and varied inputs
    statuses: Values
    columns: Sequence[Values]
    reasons: Cells | None = None
    models: Cells | None = None
    is_printed: bool = False  # a result may then be off by one unit of its last digit
    is_doubtful: bool = False  # it shows signs of having been misread
    has_stations: bool = False  # all of them, and not just some that were asked for
    all_stations: Collection[str] | None = None  # of a deck, whose stations are known
    is_search: bool = False  # its ratios may have been found, and not given
    rows_missing: int = 0  # of a sweep that is not finished

    @classmethod
    def of_file(cls, source: str, columns: Iterable[Values]) -> "Table":
        """A result file has its varied inputs between `set` and `status`."""
        named = {values.name: values for values in columns}
        if not {"set", "status"} <= named.keys():
            raise refusal(source, NO_POINTS)
        names = list(named)[: own_columns(list(named))]
        named = {name: _as_written(named[name]) for name in names}
        varied = names[names.index("set") + 1 : names.index("status")]
        varied = [name for name in varied if not name.startswith("residual_")]  # of `calibrate`
        varied = [name for name in varied if name != TIME]
        if any(name in ("efficiency", *WORDS) or split_name(name)[1].si for name in varied):
            varied = []  # the columns have been put in another order
        keys = {name: named.pop(name) for name in names if name in (*_KEYS, *varied)}
        sets = keys["set"].cells
        if keys["set"].has_words or not ((abs(sets) < 1e9) & (sets == sets.round())).all():
            raise refusal(source, "has a row whose `set` is no whole number. Write it again.")
        for name in (name for name in ("rc", TIME) if name in keys and keys[name].has_words):
            raise refusal(source, f"has text in place of numbers under `{name}`. Write it again.")
        statuses = named.pop("status")
        reasons, models, notes = (named.pop(name, None) for name in ("reason", "model", "note"))
        return cls(
            keys,
            statuses,
            list(named.values()),
            reasons.cells if reasons else None,
            models.cells if models else None,
            is_search=notes is not None,
        )

    @property
    def size(self) -> int:
        return len(self.statuses.cells)

    @property
    def system(self) -> System:
        return "us" if any(is_in_us_units(values.name) for values in self.columns) else "si"

    @cached_property
    def by_key(self) -> dict[str, list[Values]]:
        found: dict[str, list[Values]] = {}
        for values in self.columns:
            found.setdefault(values.key, []).append(values)
        return found

    @cached_property
    def solved(self) -> Mask:
        return np.asarray(self.statuses.cells == "ok")

    def model_names(self, rows: Mask | slice = slice(None)) -> list[str]:
        names = [] if self.models is None else self.models[rows].tolist()
        return [name for name in dict.fromkeys(names) if name]

    def keyed_by(self, names: Collection[str]) -> "Table":
        """With these columns among the keys, where they are not so already."""
        moved = {v.name: v for v in self.columns if v.name in names and not v.is_input}
        rest = [values for values in self.columns if values.name not in moved]
        return replace(self, keys={**self.keys, **moved}, columns=rest) if moved else self


NO_POINTS = (
    "holds no points, since it lacks the column `set` or `status`. Give results of `run`, "
    "`sweep`, `optimize` or `calibrate`."
)


def _as_written(values: Values) -> Values:
    """A status or a model as cyclecalc wrote it, whatever another program has made of it."""
    if values.name not in ("status", "model"):
        return values
    words = values.cells.tolist()
    plain = {word: _YEAR.sub(r"\1\2", word.strip().lower()) for word in set(words)}
    return values._replace(cells=np.array([plain[word] for word in words], object))


def own_columns(names: Sequence[str]) -> int:
    """How many columns are results. Those that a table of cases carried through follow them."""
    lower = [name.lower() for name in names]
    end = lower.index("reason") + 1 if "reason" in lower else 0
    is_intact = (
        lower[:2] == ["case", "set"] and "status" in lower[:end] and lower[end - 2] == "model"
    )
    return end if is_intact else len(names)


def refuse_if_large(source: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_VALUES:
        message = f"holds more than {MAX_VALUES:,} values, too many to compare. Split it."
        raise refusal(source, message)
