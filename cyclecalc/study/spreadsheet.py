"""A table of cases, from a CSV file as a spreadsheet saves it."""

import csv
import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from cyclecalc.core.errors import CyclecalcError, DeckError, Place, error, excerpt, refusal
from cyclecalc.core.files import MEGABYTE, read_text, source_name
from cyclecalc.deck.variables import VariableTable
from cyclecalc.study.axes import Axis
from cyclecalc.study.names import find_input

MAX_BYTES = 32 * MEGABYTE
_MOST_FAULTS = 1000
_HEADER_WITHIN = 30
_LABELS = ("case", "name", "label", "id", "no", "no.", "#", "run", "note", "notes", "comment", "")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[EeDd][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:([.,])[0-9]{3})(?:\1[0-9]{3})*")
_SPACES = re.compile("(?<=[0-9])[ '\u2019\xa0\u202f](?=[0-9]{3}(?![0-9]))")

Row = tuple[int, list[str]]


def read_cases(path: str, table: VariableTable) -> Axis:
    text, source = read_text(path, MAX_BYTES), source_name(path)
    lines = re.sub("\r\n?", "\n", text.removesuffix("\x1a")).splitlines(keepends=True)
    try:
        return _Sheet(lines, source, table).axis()
    except csv.Error as failure:
        raise refusal(source, f"is not a CSV file: {failure}.") from None


class _Sheet:
    def __init__(self, lines: list[str], source: str, table: VariableTable) -> None:
        self.lines, self.source, self.table = lines, source, table
        starts = [(n, d) for n in range(min(len(lines), _HEADER_WITHIN)) for d in ",;\t|"]
        best = max(
            starts, key=lambda start: sum(map(self._is_input, self._header(*start))), default=None
        )
        if best is None or not any(map(self._is_input, self._header(*best))):
            raise self._error(
                1, "there is no header of deck variables. Start with a line such as TTI,RC"
            )
        self.start, self.delimiter = best
        self.header = self._header(*best)
        self.inputs = [n for n, name in enumerate(self.header) if self._is_input(name)]
        cells = ((line, cells[n]) for line, cells in self._rows() for n in self.inputs)
        self.mark = decimal_mark(cells, self.delimiter, self._error)

    def axis(self) -> Axis:
        others = self._other_columns()
        columns = [array("d") for _ in self.inputs]
        labels: list[str] = []
        faults: dict[int, str] = {}
        for line, cells in self._rows():
            values = [cell_number(cells[n], self.mark) for n in self.inputs]
            fault = "it has more cells than the header" if any(cells[len(self.header) :]) else ""
            for n, value in zip(self.inputs, values, strict=True):
                if value != value:
                    state = (
                        f"{excerpt(cells[n])} is not a number" if cells[n] else "the cell is empty"
                    )
                    fault = fault or f"under {self.header[n]}, {state}"
            if fault:
                faults[len(labels)] = f"line {line}: {fault}"
                if len(faults) > _MOST_FAULTS:
                    raise self._error(line, f"{fault}; over {_MOST_FAULTS:,} rows have such faults")
            for column, value in zip(columns, values, strict=True):
                column.append(np.nan if fault else value)
            labels.append(" ".join(cells[n] for n in others if cells[n]) or str(len(labels) + 1))
        if len(faults) == len(labels):
            raise self._error(
                self.start + 1,
                f"there is no usable row{''.join(f'; {f}' for f in islice(faults.values(), 1))}",
            )
        return Axis(
            {self.header[n]: np.array(c) for n, c in zip(self.inputs, columns, strict=True)},
            labels,
            faults,
        )

    def _error(self, line: int, message: str) -> DeckError:
        text = self.lines[line - 1].rstrip() if self.lines else ""
        return DeckError(
            [error(f"{message.rstrip('.')}.".replace("?.", "?"), Place(self.source, line, 1, text))]
        )

    def _header(self, line: int, delimiter: str) -> list[str]:
        # An unquoted ETAC(1,2) holds a comma of its own.
        text = re.sub(r"\((\s*\d+\s*),(\s*\d+\s*)\)", "(\\1\ue000\\2)", self.lines[line][:10_000])
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
        return [cell.replace("\ue000", ",").strip() for cell in cells]

    def _is_input(self, name: str) -> bool:
        with suppress(CyclecalcError):
            return bool(find_input(self.table, name))
        return False

    def _rows(self) -> Iterator[Row]:
        body = islice(self.lines, self.start + 1, None)
        reader = csv.reader(body, delimiter=self.delimiter, skipinitialspace=True)
        for raw in reader:
            cells = [cell.strip() for cell in raw] + [""] * (len(self.header) - len(raw))
            is_remark = cells[0].startswith(("#", "!", "```")) and not any(cells[1:])
            if any(cells) and cells != self.header and not is_remark:
                yield self.start + 1 + reader.line_num, cells

    def _other_columns(self) -> list[int]:
        """Columns that only label the rows. One of numbers is more likely a misspelt input."""
        others = [n for n in range(len(self.header)) if n not in self.inputs]
        names = [self.header[n].upper() for n in self.inputs]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise self._error(self.start + 1, f"{twice} heads two columns. Give each input once")
        for n in others:
            cells = [cells[n] for _, cells in islice(self._rows(), 50) if cells[n]]
            numeric = sum(np.isfinite(cell_number(cell, self.mark)) for cell in cells)
            if self.header[n].lower() not in _LABELS and 2 * numeric > len(cells):
                try:
                    find_input(self.table, self.header[n])
                except CyclecalcError as failure:
                    raise self._error(
                        self.start + 1, f"{failure} A column of labels is called case"
                    ) from None
        return others


def decimal_mark(
    cells: Iterable[tuple[int, str]], delimiter: str, fault: Callable[[int, str], DeckError]
) -> str:
    """Told from cells such as 0,88. One such as 1,389 could be either, and decides nothing.

    Each cell comes with the number of its line.
    """
    marks: dict[str, int] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for line, cell in ((line, cell.rstrip("% ")) for line, cell in cells):
        grouped = _GROUPED.fullmatch(cell)
        if grouped and cell.count(grouped[1]) == 1:
            doubtful.setdefault(grouped[1], (line, cell))
        elif not grouped and (last := re.search(r"([.,])[0-9]+(?:[Ee][-+]?[0-9]+)?$", cell)):
            marks.setdefault(last[1], line)
    if len(marks) > 1:
        raise fault(max(marks.values()), "both points and commas mark decimals. Use one")
    unsure = doubtful.get(",") or (doubtful.get(".") if delimiter == ";" else None)
    if unsure and not marks:
        raise fault(unsure[0], f"{unsure[1]} may have decimals or thousands. Write it plainly")
    return next(iter(marks), ".")


def cell_number(cell: str, decimal: str) -> float:
    """NaN if the cell is no number with this decimal mark."""
    if decimal == "." and _NUMBER.fullmatch(cell):
        return float(cell.upper().replace("D", "E"))
    text = _SPACES.sub("", cell.replace("\u2212", "-")).removesuffix("%").strip()
    whole, mark, decimals = text.partition(decimal)
    if _GROUPED.fullmatch(whole):
        whole = re.sub("[.,]", "", whole)
    elif "." in whole:
        return np.nan
    text = (whole + ("." if mark else "") + decimals).upper().replace("D", "E")
    if not _NUMBER.fullmatch(text):
        return np.nan
    return float(f"{float(text) / 100:.15g}") if cell.endswith("%") else float(text)
