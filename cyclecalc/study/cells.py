"""Numbers as a spreadsheet writes them: with either decimal mark, thousands and percent signs."""

import re
from collections.abc import Callable, Iterable

import numpy as np

from cyclecalc.core.errors import DeckError

_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[EeDd][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:([.,])[0-9]{3})(?:\1[0-9]{3})*")
_SPACES = re.compile("(?<=[0-9])[ '\u2019\xa0\u202f](?=[0-9]{3}(?![0-9]))")
# The minus sign, and the full-width signs and digits that East Asian keyboards type.
_PLAIN = {0x2212: "-", **{code: chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1A)}}


class Stored(str):
    """The text of a number that a workbook holds as a number, so that its mark is a point."""

    __slots__ = ()


def decimal_mark(
    cells: Iterable[tuple[int, str]],
    delimiter: str,
    fault: Callable[[int, str], DeckError],
    usual: str = ".",
) -> str:
    """Told from cells such as 0,88. One such as 1,389 could be either, and decides nothing.

    Each cell comes with the number of its line. Where no cell decides, the mark is `usual`.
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
    return next(iter(marks), usual)


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return any((value := cell_number(cell, mark)) == value for mark in ".,")


def cell_number(cell: str, decimal: str) -> float:
    """NaN if the cell is no number with this decimal mark."""
    decimal = "." if isinstance(cell, Stored) else decimal
    if decimal == "." and _NUMBER.fullmatch(cell):
        return float(cell.upper().replace("D", "E"))
    text = _SPACES.sub("", cell.translate(_PLAIN)).removesuffix("%").strip()
    whole, mark, decimals = text.partition(decimal)
    if _GROUPED.fullmatch(whole):
        whole = re.sub("[.,]", "", whole)
    elif "." in whole:
        return np.nan
    text = (whole + ("." if mark else "") + decimals).upper().replace("D", "E")
    if not _NUMBER.fullmatch(text):
        return np.nan
    return float(f"{float(text) / 100:.15g}") if cell.endswith("%") else float(text)
