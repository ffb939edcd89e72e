"""Fortran output fields and carriage control, as the IBM 7094 and its line printer showed them.

A form is written as records whose first character is the carriage control, with fields such
as `{rc:F7.2}`, `{i:I2}`, `{bf:E11.4}` and `{unit:A2}`.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cyclecalc.core.arrays import Array, Mask

NEW_PAGE = "\f\n"

_FIELD = re.compile(r"\{(\w+):([AEFI])(\d+)(?:\.(\d+))?\}")
_BLANK, _DROPPED = ord(" "), 0
_OPENS, _FILLS = "\1", "\2"  # these hold a field's place while carriage control is applied
_FEW_ROWS = 12  # below this, array operations cost more than they save


class Field(NamedTuple):
    name: str
    letter: str
    width: int
    decimals: int

    def text(self, value: Any) -> str:
        """The value in exactly `width` characters, or asterisks if it does not fit."""
        _, letter, width, decimals = self
        if letter == "F":
            text = "%#*.*f" % (width, decimals, value)  # noqa: UP031 (twice as quick)
            if 0.6 < value < math.inf and len(text) == width:
                return text  # it fits, and cannot have been rounded to zero
            text = text.lstrip()
            if not text.strip("-0."):
                text = text.rstrip("0") + " " * decimals  # the 7094 printed zero as "0."
            if len(text) > width and text.startswith(("0.", "-0.")):
                text = text.replace("0.", ".", 1)
        elif letter == "A":
            return str(value).ljust(width)
        elif letter == "I":
            text = str(int(value))
        else:
            # A three-digit exponent takes the place of the letter.
            text = re.sub(r"E(?=.\d{3})", "", f"{value:.{decimals}E}")
        fits = len(text) <= width and text[-1] not in "fnFN"  # neither inf nor nan
        return text.rjust(width) if fits else "*" * width

    def codes(self, value: Any, blank: int) -> NDArray[np.uint8]:
        """`text` as bytes, with `blank` for its trailing blanks."""
        text = self.text(value).rstrip().encode()
        return np.frombuffer(text.ljust(self.width, bytes([blank])), np.uint8)

    def paint(self, values: Array, out: NDArray[np.uint8], blank: int) -> None:
        """Write `text` of each value into the columns of `out`, with `blank` after a zero."""
        rare = np.ones(len(values), bool)
        if self.letter == "F":
            rare = self._paint_usual(values, out, blank)
        for row in np.flatnonzero(rare):
            out[:, row] = self.codes(values[row], blank)

    def _paint_usual(self, values: Array, out: NDArray[np.uint8], blank: int) -> Mask:
        """Write the values of an F field digit by digit. Gives those that this gets wrong."""
        scaled = values * 10.0**self.decimals
        rounded = np.rint(scaled)
        usual = (rounded < min(10.0 ** (self.width - 1), 2.0**31)) & ~np.signbit(values)
        usual &= np.abs(scaled - rounded) < 0.4999  # near a tie, scaling may round the wrong way
        rest = np.where(usual, rounded, 0).astype(np.int32)
        is_zero = rest == 0
        point = self.width - self.decimals - 1
        out[point] = ord(".")
        for column in reversed(range(self.width)):
            if column == point:
                continue
            if column < point - 1 and not rest.any():
                break
            higher = rest // 10
            out[column] = rest - 10 * higher + ord("0")
            if column < point - 1:
                out[column][rest == 0] = _BLANK
            rest = higher
        out[point + 1 :, is_zero] = blank
        return ~usual


Line = tuple[str | Field, ...]


class Form:
    """Printer records with fields to fill in."""

    def __init__(self, *records: str) -> None:
        self.records = records

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        return tuple(_pieces(record) for record in self.records)


Filled = tuple[Form, Mapping[str, Any]]  # a form, and the values of its fields


def print_rows(forms: Iterable[Filled], sizes: Sequence[int], asa: bool) -> list[bytes]:
    """The forms, one after another, printed once for each row. Gives a text for each run of rows.

    A field's value is an array with an element for each row, or one value for all of them.
    `sizes` are the numbers of rows in the runs.
    """
    rows = sum(sizes)
    varying: list[tuple[Field, Array]] = []

    records = []
    for form, values in forms:
        for line in form.lines:
            record = ""
            for piece in line:
                if isinstance(piece, str):
                    record += piece
                elif not isinstance(value := values[piece.name], np.ndarray):
                    record += piece.text(value)
                elif rows == 1:
                    record += piece.text(value.item())
                else:
                    record += _OPENS.ljust(piece.width, _FILLS)
                    varying.append((piece, value))
            records.append(record)
    fixed = _printed(records, asa).replace(_FILLS, "").split(_OPENS)
    if not varying:
        return [fixed[0].encode() * size for size in sizes]
    runs = pairwise(accumulate(sizes, initial=0))
    if rows < _FEW_ROWS:
        texts = _write(fixed, varying, rows)
        return ["".join(texts[start:stop]).encode() for start, stop in runs]
    page = _paint(fixed, varying, rows)
    return [page[start:stop].tobytes().replace(bytes([_DROPPED]), b"") for start, stop in runs]


def _write(fixed: list[str], varying: list[tuple[Field, Array]], rows: int) -> list[str]:
    """Each row's text: the fields between the pieces of fixed text, value by value."""
    columns = [[fixed[0]] * rows]
    for (field, values), after in zip(varying, fixed[1:], strict=True):
        texts = list(map(field.text, values.tolist()))
        if after.startswith("\n"):
            texts = [text.rstrip() for text in texts]
        columns += texts, [after] * rows
    return ["".join(pieces) for pieces in zip(*columns, strict=True)]


def _paint(fixed: list[str], varying: list[tuple[Field, Array]], rows: int) -> NDArray[np.uint8]:
    """The same as character codes, for all rows at once."""
    gaps = ["", *(" " * field.width for field, _ in varying)]
    template = "".join(gap + text for gap, text in zip(gaps, fixed, strict=True))
    page = np.frombuffer(template.encode(), np.uint8)[:, None].repeat(rows, axis=1)
    start = len(fixed[0])
    with np.errstate(all="ignore"):
        for (field, values), after in zip(varying, fixed[1:], strict=True):
            blank = _DROPPED if after.startswith("\n") else _BLANK
            field.paint(values, page[start : start + field.width], blank)
            start += field.width + len(after)
    return page.T


def print_records(records: Iterable[str], asa: bool) -> bytes:
    """Records as they stand (`asa`), or as the paper showed them."""
    return _printed(records, asa).encode()


def _printed(records: Iterable[str], asa: bool) -> str:
    if asa:
        return "".join([(record.rstrip(" ") or " ") + "\n" for record in records])
    lines: list[str] = []
    for record in records:
        control, text = record[:1], record[1:].rstrip(" ")
        if control == "+":
            lines[-1] += text[len(lines[-1]) :]
            continue
        if control in ("0", "1"):
            lines.append("" if control == "0" else "\f")
        lines.append(text)
    return "".join([line + "\n" for line in lines])


def _pieces(record: str) -> Line:
    pieces: list[str | Field] = []
    position = 0
    for match in _FIELD.finditer(record):
        name, letter, width, decimals = match.groups("0")
        pieces += [record[position : match.start()], Field(name, letter, int(width), int(decimals))]
        position = match.end()
    return tuple(piece for piece in (*pieces, record[position:]) if piece)
