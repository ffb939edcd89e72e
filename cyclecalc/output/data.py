"""CSV and JSON, written a block of rows at a time."""

import json
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any, BinaryIO

import numpy as np

from cyclecalc.core.errors import CyclecalcError
from cyclecalc.output.arrow import joined_lines
from cyclecalc.output.digits import MANY, as_words, number_texts
from cyclecalc.output.rows import Cells, Rows, Words, typed

FORMAT_VERSION = 1
_CONTROLS = rb"[\x00-\x08\x0b-\x1f\x7f]|\xc2[\x80-\x9f]"  # in UTF-8, but for tab and line feed
_SIGNED = re.compile(r"[-+](?:[0-9.,]+(?:[Ee][-+]?[0-9]+)?%?|-*)")  # a number, or dashes for none


class DataFormat(ABC):
    """Encoding is apart from writing, so that other processes can do it."""

    def __init__(self, names: Sequence[str], about: Mapping[str, Any], key: str = "points") -> None:
        """`about` describes the whole file; `key` is what JSON calls the list of rows."""
        self.names, self.key = names, key
        self.about = {"format_version": FORMAT_VERSION, **about}

    @abstractmethod
    def encode(self, rows: Rows) -> Any: ...

    def merge(self, parts: list[Any]) -> list[Any]:
        """Encoded blocks, joined if they are better written as one."""
        return parts

    def size(self, part: Any) -> int:
        """About how many bytes an encoded block takes in a file."""
        return len(part)

    @abstractmethod
    def writing(self, stream: BinaryIO) -> AbstractContextManager[Callable[[Any], object]]:
        """Gives the function that takes each encoded block."""


class Csv(DataFormat):
    def encode(self, rows: Rows) -> bytes:
        columns = [_spelt(cells, _csv_text, "") for cells in rows.cells.values()]
        if rows.size >= MANY:
            with suppress(CyclecalcError):  # the same bytes, faster, if pyarrow is installed
                return joined_lines(columns)
        lines = [*map(",".join, zip(*(_texts(cells, "") for cells in columns), strict=True)), ""]
        return "\n".join(lines).encode(errors="surrogateescape")

    @contextmanager
    def writing(self, stream: BinaryIO) -> Iterator[Callable[[bytes], object]]:
        def show(encoded: bytes) -> object:
            return stream.write(re.sub(_CONTROLS, b"?", encoded))

        # A file gets a label's text as it is, but on a terminal its control codes would act.
        write = show if stream.isatty() else stream.write
        write(",".join(map(_csv_text, self.names)).encode(errors="replace") + b"\n")
        yield write


class Json(DataFormat):
    def encode(self, rows: Rows) -> bytes:
        columns: list[list[str]] = []

        def members(cells: Mapping[str, Cells]) -> list[str]:
            spelt = (_spelt(typed(values), json.dumps, "null") for values in cells.values())
            columns.extend(_texts(values, "null") for values in spelt)
            return [f"{_key(name)}: %s" for name in cells]

        parts = members(rows.cells)
        if rows.stations:
            states = [f"{_key(name)}: {_object(members(s))}" for name, s in rows.stations.items()]
            parts.append(f'"stations": {_object(states)}')
        template = "\n" + _object(parts)
        return ",".join([template % row for row in zip(*columns, strict=True)]).encode()

    @contextmanager
    def writing(self, stream: BinaryIO) -> Iterator[Callable[[bytes], object]]:
        opening = json.dumps({**self.about, self.key: []}, allow_nan=False)
        stream.write(opening.removesuffix("]}").encode())
        separator = b""

        def write(encoded: bytes) -> None:
            nonlocal separator
            if encoded:
                stream.write(separator + encoded)
                separator = b","

        yield write
        stream.write(b"\n]}\n")


def json_document(content: Mapping[str, Any]) -> str:
    """A small result that is not a list of rows."""
    return (
        json.dumps({"format_version": FORMAT_VERSION, **content}, indent=1, allow_nan=False) + "\n"
    )


def _key(name: str) -> str:
    return json.dumps(name).replace("%", "%%")


def _object(members: list[str]) -> str:
    return "{" + ", ".join(members) + "}"


def _spelt(cells: Cells, quote: Callable[[str], str], empty: str) -> Cells:
    """With words, and numbers that repeat, as their final text."""
    if isinstance(cells, Words):
        return Words(cells.codes, [quote(word) for word in cells.words])
    return as_words(cells, empty) or cells


def _texts(cells: Cells, empty: str) -> list[str]:
    if isinstance(cells, Words):
        texts: list[str] = np.array(cells.words, object)[cells.codes].tolist()
        return texts
    return number_texts(cells, empty)


def _csv_text(text: str) -> str:
    if text.startswith(("=", "+", "-", "@", "\t", "\r")) and not _SIGNED.fullmatch(text):
        text = "'" + text  # or a spreadsheet would take it for a formula
    if any(special in text for special in ',"\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text
