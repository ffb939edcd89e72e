"""A short table of findings that are not points, such as sensitivities."""

from collections.abc import Callable, Mapping, Sequence
from typing import BinaryIO, NamedTuple, TypeAlias

import numpy as np

from cyclecalc.core.errors import Diagnostic
from cyclecalc.deck.variables import SeriesInput
from cyclecalc.models.model import Case
from cyclecalc.output.rows import Cells, Rows, Words
from cyclecalc.output.writers import data_format

Row: TypeAlias = dict[str, float | str]


class Sheet(NamedTuple):
    rows: list[Row]
    model: str
    key: str  # what JSON calls the rows
    warnings: tuple[Diagnostic, ...] = ()
    about: Mapping[str, object] = {}
    series: SeriesInput | None = None  # of the deck; rows have its column

    def where(self, row: Row, spell: Callable[[float], str] = "{:g}".format) -> str:
        """Which set a row is about, and where in that set's own series."""
        where = f"set {row['set']}"
        if self.series and not np.isnan(value := float(row[self.series.column.stem])):
            where += f" at {self.series.noun} {spell(value)}"
        return where

    def cells(self) -> dict[str, Cells]:
        names = dict.fromkeys(name for row in self.rows for name in row)
        columns = {name: _column([row.get(name, np.nan) for row in self.rows]) for name in names}
        return columns | {"model": Words.of([self.model] * len(self.rows))}

    def head(self) -> dict[str, object]:
        """What JSON and Parquet say of the whole."""
        return {"model": self.model, **self.about}

    def write(self, format: str, stream: BinaryIO) -> None:
        cells = self.cells()
        data = data_format(format, list(cells), self.head(), self.key)
        with data.writing(stream) as write:
            write(data.encode(Rows(len(self.rows), cells)))


def set_cells(case: Case) -> Row:
    """The cells that say which set a row is about, for a set of one point."""
    if not case.series:
        return {"set": case.number}
    return {"set": case.number, case.series.input.column.stem: case.series.values.first}


def _column(values: Sequence[float | str]) -> Cells:
    if any(isinstance(value, str) for value in values):
        return Words.of([value if isinstance(value, str) else "" for value in values])
    return np.array(values)
