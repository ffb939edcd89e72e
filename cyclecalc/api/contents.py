"""What a table of the Python API writes to a file."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cyclecalc.core.errors import CyclecalcError
from cyclecalc.output.rows import Cells, Rows, Words, typed
from cyclecalc.output.writers import NO_PRINTOUT, data_format

PRINTOUTS = ("printout", "asa")


class Contents(NamedTuple):
    parts: Sequence[Rows]
    about: Mapping[str, Any]  # what JSON and Parquet say of the whole
    key: str = "points"  # what JSON calls the rows
    printout: Callable[[str], bytes] | None = None  # in one of the PRINTOUTS

    def columns(self) -> dict[str, NDArray[Any]]:
        return {
            name: np.concatenate([_array(rows.cells[name]) for rows in self.parts])
            for name in self.parts[0].cells
        }

    def write(self, format: str, stream: BinaryIO) -> None:
        if format in PRINTOUTS:
            stream.write(self.printed(format))
            return
        data = data_format(format, list(self.parts[0].cells), self.about, self.key)
        with data.writing(stream) as write:
            for rows in self.parts:
                write(data.encode(rows))

    def printed(self, format: str) -> bytes:
        if not self.printout:
            raise CyclecalcError(NO_PRINTOUT)
        return self.printout(format)

    def plain(self) -> dict[str, Any]:
        """In built-in types and arrays. A printout needs its model, so it is printed now."""
        parts = [
            (size, {name: _plain(own) for name, own in cells.items()}, stations)
            for size, cells, stations in self.parts
        ]
        printouts = {format: self.printed(format) for format in PRINTOUTS if self.printout}
        return {"parts": parts, "about": self.about, "key": self.key, "printouts": printouts}

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> "Contents":
        parts = [
            Rows(size, {name: _cells(own) for name, own in cells.items()}, stations)
            for size, cells, stations in plain["parts"]
        ]
        printouts = plain["printouts"]
        return cls(parts, plain["about"], plain["key"], printouts.get if printouts else None)


def _array(cells: Cells) -> NDArray[Any]:
    cells = typed(cells)
    return np.array(cells.words, object)[cells.codes] if isinstance(cells, Words) else cells


def _plain(cells: Cells) -> Any:
    return (cells.codes, list(cells.words), cells.numbers) if isinstance(cells, Words) else cells


def _cells(plain: Any) -> Cells:
    cells: Cells = Words(*plain) if isinstance(plain, tuple) else plain
    return cells
