"""Results from a CSV file, as cyclecalc writes it or as a spreadsheet saves it again."""

import csv
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

import numpy as np

from cyclecalc.archive.tables.table import ILLEGIBLE, WORDS, Values, own_columns, refuse_if_large
from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import DeckError, Place, count, error, excerpt
from cyclecalc.listing.listing import Reading
from cyclecalc.study.cells import cell_number, decimal_mark

_AT_ONCE = 8192  # rows
_EMPTY = ("", "nan", "na", "n/a", "#n/a", "null", "none")
_GUARDED = re.compile(r"^'(?=[-=+@])")  # as text is written that a spreadsheet would evaluate

Row = tuple[int, list[str]]


class CsvFile:
    def __init__(self, source: str, lines: list[str], start: int, delimiter: str) -> None:
        """`start` is the index of the header's line."""
        self._source, self._lines, self._start, self._delimiter = source, lines, start, delimiter
        self._numbers: list[int] = []  # of each row's line

    def columns(self) -> list[Values]:
        try:
            return self._columns()
        except csv.Error as failure:
            message = f"is damaged below this line: {failure}. Write it again."
            raise self._error(max(self._numbers, default=self._start + 1), message) from None

    def _columns(self) -> list[Values]:
        header = self._cells(self._start + 1)
        if not {"set", "status"} <= {cell.lower() for cell in header}:
            raise self._error(self._start + 1, "a quotation mark is out of place here. Remove it.")
        while not header[-1]:
            header.pop()
        names = ["".join(cell.lower().split()) or f"column {n}" for n, cell in enumerate(header, 1)]
        if len(set(names)) < len(names):
            twice = excerpt(max(names, key=names.count))
            raise self._error(self._start + 1, f"{twice} heads two columns. Remove one.")
        numeric = [n for n, name in enumerate(names[: own_columns(names)]) if name not in WORDS]
        parts: dict[int, list[Array]] = {n: [np.empty(0)] for n in numeric}
        words: dict[int, dict[int, str]] = {n: {} for n in range(len(names))}
        rows, mark = self._rows(header, names), ""
        while batch := list(islice(rows, _AT_ONCE)):
            first = len(self._numbers) - len(batch)
            refuse_if_large(self._source, len(self._numbers), len(names))
            cells_by_line = ((line, cells[n]) for line, cells in batch[:500] for n in numeric)
            mark = mark or decimal_mark(cells_by_line, self._delimiter, self._error)
            for n, texts in enumerate(zip(*(cells for _, cells in batch), strict=True)):
                odd = list(range(len(texts)))
                if n in parts:
                    parts[n].append(_numbers(texts, mark))
                    odd = np.flatnonzero(np.isinf(parts[n][-1])).tolist()
                words[n].update((first + row, sys.intern(texts[row])) for row in odd if texts[row])
        return [self._values(n, name, parts.get(n), words[n]) for n, name in enumerate(names)]

    def _values(
        self, n: int, name: str, parts: list[Array] | None, words: dict[int, str]
    ) -> Values:
        numbers = np.concatenate(parts or [np.empty(0)])
        is_words = words and not np.isfinite(numbers).any()
        if parts is None or (is_words and all(word[0].isalpha() for word in words.values())):
            plain = {word: _GUARDED.sub("", word.strip()) for word in {"", *words.values()}}
            texts = [plain[words.get(row, "")] for row in range(len(self._numbers))]
            return Values.of_words(name, texts, self._numbers)
        return Values(name, numbers, read=partial(self._reading, n, numbers))

    def _reading(self, n: int, numbers: Array, row: int) -> Reading:
        line = self._numbers[row]
        cells = self._cells(line)
        text = cells[n] if n < len(cells) else repr(float(numbers[row]))
        return Reading(text, float(numbers[row]), 0, line)

    def _cells(self, line: int) -> list[str]:
        text = self._lines[line - 1]
        cells = next(csv.reader([text], delimiter=self._delimiter, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def _rows(self, header: list[str], names: list[str]) -> Iterator[Row]:
        body = (f"{line}\n" for line in islice(self._lines, self._start + 1, None))
        reader = csv.reader(body, delimiter=self._delimiter, skipinitialspace=True, strict=True)
        width, at_set, at_status = len(names), names.index("set"), names.index("status")
        # Some programs leave out the empty cells that end a row.
        own = enumerate(names[: own_columns(names)])
        needed = 1 + max(n for n, name in own if name not in ("reason", "note"))
        end = self._start + 1
        for cells in reader:
            line, end = end + 1, self._start + 1 + reader.line_num
            if len(cells) != width or not cells[at_status] or not cells[at_set].isdigit():
                cells = [cell.strip() for cell in cells]
                is_remark = not any(cells[1:]) and not "".join(cells[:1]).isdigit()
                if is_remark or cells[:width] == header:
                    continue
                if len(cells) < needed or any(cells[width:]):
                    message = (
                        f"this row has {count(len(cells), 'cell')}, and the header has {width}. "
                        "The file is damaged or cut short; write it again."
                    )
                    raise self._error(line, message)
                cells = (cells + [""] * width)[:width]
                if not (re.fullmatch(r"[0-9]+(?:[.,]0*)?", cells[at_set]) and cells[at_status]):
                    raise self._error(line, "this row lacks its set or its status. Remove it.")
            self._numbers.append(line)
            yield line, cells

    def _error(self, line: int, message: str) -> DeckError:
        place = Place(self._source, line, 1, self._lines[line - 1])
        return DeckError([error(f"{message.rstrip('.')}.", place)])


def _numbers(texts: tuple[str, ...], mark: str) -> Array:
    if mark == ".":
        with suppress(ValueError):
            return np.array([float(text or "nan") for text in texts])
    return np.array([_number(text.strip(), mark) for text in texts])


def _number(text: str, mark: str) -> float:
    if text.lower() in _EMPTY:
        return np.nan
    value = cell_number(text, mark)
    return value if value == value else ILLEGIBLE
