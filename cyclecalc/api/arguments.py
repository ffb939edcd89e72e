"""Checks on what a Python caller passes. On the command line, click makes these."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np

from cyclecalc.core.errors import CyclecalcError, excerpt, listed
from cyclecalc.study.cases import table_in_memory
from cyclecalc.study.spreadsheet import Known, RawTable, read_table

FilePath: TypeAlias = str | os.PathLike[str]
Units: TypeAlias = Literal["si", "us"]
Value: TypeAlias = float | str | Iterable[float]
# A type checker takes a dictionary of unlike lists for one of plain objects, so these allow any.
Values: TypeAlias = Mapping[str, Any]


class Row(Protocol):
    """A mapping, or a row of a pandas data frame."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


class Frame(Protocol):
    """A data frame of pandas or Polars."""

    @property
    def columns(self) -> Any: ...


Cases: TypeAlias = FilePath | Frame | Mapping[str, Any] | Iterable[Mapping[str, Any]]


def refused(name: str, value: object, remedy: str) -> CyclecalcError:
    return CyclecalcError(f"{name}={excerpt(repr(value))} {remedy}")


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        known = listed([*map(repr, choices)], link="or")
        raise refused(name, value, f"is not known. Use {known}.")


def check_units(units: object) -> None:
    check_choice("units", units, ("si", "us"))


def units_or_none(units: Units | None) -> Units | None:
    if units is not None:
        check_units(units)
    return units


def number(name: str, value: object, low: float, high: float = np.inf) -> float:
    if not (isinstance(value, Real) and low <= float(value) <= high and float(value) < np.inf):
        span = f"of {low:g} or more" if high == np.inf else f"from {low:g} to {high:g}"
        raise refused(name, value, f"cannot be used. Give a number {span}.")
    return float(value)


def whole_number(name: str, value: Any, low: int) -> int:
    """Takes 1e3 for 1000."""
    if number(name, value, low) % 1:
        raise refused(name, value, "cannot be used. Give a whole number.")
    return int(value)


def set_number(data_set: object) -> int | None:
    return None if data_set is None else whole_number("data_set", data_set, 1)


def sampling(samples: object, seed: object) -> tuple[int, int]:
    """As in NumPy, a seed of None stands for a fresh one."""
    seed = int.from_bytes(os.urandom(4)) if seed is None else seed
    return whole_number("samples", samples, 2), whole_number("seed", seed, 0)


def model_name(model: object) -> str | None:
    """Takes 1974 for "1974"."""
    return None if model is None else str(model)


def path_of(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise refused(name, value, "is not the path of a file.")
    if isinstance(value, str) and "\n" in value.strip():
        raise refused(name, value, "is text, and not a path. Save it, and give the file's path.")
    return os.fsdecode(value)


def page_paths(
    name: str, pages: object, may_be_folder: Callable[[str], bool] = lambda path: False
) -> list[str]:
    """The path of one file, or those of the images of one scan."""
    paths = [path_of(name, page) for page in _listed(pages) or [pages]]
    for path in paths:
        if os.path.isdir(path) and not may_be_folder(path):  # noqa: PTH112 (never raises)
            raise refused(name, path, "is a folder. Loop over its files, or list a scan's pages.")
    return paths


def names(given: Iterable[str]) -> list[str]:
    """One name may stand for a list of one."""
    return [str(name) for name in _listed(given)]


def _listed(given: object) -> list[object]:
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        return list(given)
    return [] if given is None else [given]


def named_values(name: str, mapping: Any) -> list[tuple[str, Any]]:
    """The items of a mapping or of a pandas row, which has no truth value."""
    if mapping is None:
        return []
    if not hasattr(mapping, "items"):
        raise refused(name, mapping, "is not a mapping of names to values.")
    return [(str(key), value) for key, value in mapping.items()]


def deck_text(value: object) -> str:
    """A value or a list of values, as a deck has them."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Real):
        return repr(float(value))
    if isinstance(value, str) or not isinstance(value, Iterable):
        return str(value)
    return ",".join(map(deck_text, value))


def _unframed(table: Any) -> Any:
    """A data frame as a mapping of columns. Any other table is returned as it is."""
    if hasattr(table, "collect_schema"):
        return table.lazy().collect().to_dict(as_series=False)  # Polars
    if not (hasattr(table, "columns") and hasattr(table, "index")):
        return table
    # The index of a pandas frame may hold an input, a time or a label. Bare row numbers do not.
    levels = {}
    for n, name in enumerate(table.index.names):
        values = table.index.get_level_values(n)
        if name is not None or values.dtype.kind not in "iu":
            levels[name or ("case" if n == 0 else f"level_{n}")] = values
    return levels | dict(table.items())


class GivenTable:
    """A table that the argument `name` gives: a file, a data frame, columns or rows."""

    def __init__(self, name: str, table: Any, sheet: str | None) -> None:
        self.path = os.fsdecode(table) if isinstance(table, str | os.PathLike) else None
        if sheet is not None and self.path is None:
            raise CyclecalcError(f"`sheet` needs the name of a workbook as `{name}`.")
        self.name, self.sheet, self.data = name, sheet, _unframed(table)

    @property
    def files(self) -> list[str]:
        return [] if self.path is None else [self.path]

    def read(self, is_known: Known) -> RawTable:
        if self.path is None:
            return table_in_memory(self.data, is_known, self.name)
        return read_table(self.path, is_known, self.sheet)
