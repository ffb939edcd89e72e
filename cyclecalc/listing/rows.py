"""Rows of numbers, whose cells may be split, lost or joined by specks."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cache

from cyclecalc.core.fortran import Field
from cyclecalc.listing.listing import Cell, Reading
from cyclecalc.listing.numbers import decimals_of, looks_numeric, read_number

_WORD = re.compile(r"\S+")
_CELL = re.compile(r"(?<![^\s*])\*{5,}|\*{5,}(?![^\s*])|(?:[^\s*]|(?<!\*)\*{1,4}(?!\*))+")
_RULING = re.compile(r'(?<!\S)[|+](?!\S)|"')
_DELIMITED = re.compile(r"\.[0-9]* *([,;]) *[0-9]*\.")  # as a spreadsheet saves a row
_UNUSUAL = re.compile(r'[|+",;*]')
_MOST_PIECES = 3  # of one number
_MOST_SURPLUS = 6  # cells in a row
# Scores of the ways to share a row's cells among its fields.
_WHOLE, _ZERO, _DIGITS, _JUNK, _JOIN, _SPECK = 30, 20, 10, 2, -3, -5

Way = tuple[int, frozenset[tuple[str, Cell | None]]]  # a score, and the fields' cells that reach it


def split_cells(row: Cell) -> list[Cell]:
    """The cells of a row. Asterisks fill their field, and so touch their neighbours."""
    text, line, column = row
    pattern = _WORD
    if _UNUSUAL.search(text):
        text, pattern = _RULING.sub(" ", text), _CELL
        if delimited := _DELIMITED.search(text):
            text = text.replace(delimited[1], " ")
    return [Cell(match[0], line, column + match.start()) for match in pattern.finditer(text)]


def count_numbers(cells: Sequence[Cell]) -> int:
    return sum([looks_numeric(cell.text) for cell in cells])


def read_row(cells: Sequence[Cell], fields: Sequence[Field], line: int) -> dict[str, Reading]:
    """Give each field its cell. Where the count is wrong, only certain ones are read."""
    if len(cells) != len(fields):
        placed = _place(cells, fields) if len(cells) <= len(fields) + _MOST_SURPLUS else {}
        cells = [placed.get(field.name) or Cell("", line) for field in fields]
    return {f.name: read_number(cell, f) for cell, f in zip(cells, fields, strict=True)}


def _place(cells: Sequence[Cell], fields: Sequence[Field]) -> dict[str, Cell | None]:
    """The cell of each field on which all of the best ways agree."""

    def ways(n: int, m: int) -> Iterator[Way]:
        """To share the cells from n on among the fields from m on."""
        if n < len(cells):
            score, choices = best(n + 1, m)
            yield score + _SPECK, choices
        if m < len(fields):
            field = fields[m]
            score, choices = best(n, m + 1)
            is_unlikely = m == 0 and len(cells) >= len(fields) - 1  # to be the one that is lost
            yield score - is_unlikely, choices | {(field.name, None)}
            # A lone digit ahead of a row is its carriage control.
            most = (
                1 if n == 0 and re.fullmatch(r"\d \d.*", _joined(cells[:2]).text) else _MOST_PIECES
            )
            for end in range(n + 1, min(n + most, len(cells)) + 1):
                cell, (score, choices) = _joined(cells[n:end]), best(end, m + 1)
                gain = _fit(cell, field) + _JOIN * (end - n - 1)
                yield score + gain, choices | {(field.name, cell)}

    @cache
    def best(n: int, m: int) -> Way:
        found = list(ways(n, m))
        top = max((score for score, _ in found), default=0)
        return top, frozenset().union(*(choices for score, choices in found if score == top))

    placed: dict[str, Cell | None] = {}
    for name, cell in best(0, 0)[1]:
        placed[name] = None if name in placed else cell
    return placed


def _joined(cells: Sequence[Cell]) -> Cell:
    return cells[0]._replace(text=" ".join(cell.text for cell in cells)) if cells else Cell("", 0)


def _fit(cell: Cell, field: Field) -> int:
    value = read_number(cell, field).value
    if len(cell.text.replace(" ", "")) > field.width + 1 or cell.text.count(".") > 1:
        return _JUNK if " " not in cell.text else 2 * _SPECK
    if math.isinf(value) or (decimals_of(cell.text) == field.decimals and not math.isnan(value)):
        return _WHOLE
    if value == 0:
        return _ZERO
    return _DIGITS if re.search(r"\d", cell.text) else _JUNK
