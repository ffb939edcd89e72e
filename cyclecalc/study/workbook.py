"""The sheets of an .xlsx workbook as rows of text, through openpyxl."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from cyclecalc.core.errors import CyclecalcError, refusal
from cyclecalc.core.extras import require
from cyclecalc.core.files import MEGABYTE
from cyclecalc.study.cells import Stored

MAX_UNPACKED_BYTES = 128 * MEGABYTE
MAX_CELLS = 5_000_000
_LAST_ROW = 1 << 20  # of any sheet. The library would count up to a damaged number, row by row.
UNSAVED = "#NO VALUE"  # stands for a formula whose value the file does not hold
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^]]*\]')  # in a number format
_DAMAGED = "is not an .xlsx workbook, or is a damaged one. Save it again as .xlsx or CSV."


class Workbook:
    def __init__(self, data: bytes, source: str) -> None:
        self._data, self._source = data, source
        with self._reading(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"{MAX_UNPACKED_BYTES // MEGABYTE} MB"
                raise refusal(source, f"unpacks to more than the limit of {limit}. Save it as CSV.")
            self._book = self._load(values=True)
        sheets = self._book.worksheets
        self.names: list[str] = [sheet.title for sheet in sheets]
        self.visible: list[str] = [s.title for s in sheets if s.sheet_state == "visible"]

    def rows(self, name: str, most: int | None = None) -> list[list[str]]:
        """Every row from the first, empty ones too. With `most`, only a look at so many."""
        rows: list[list[str]] = []
        valueless, cells = set(), 0
        with self._reading():
            for row in _rows_of(self._book[name], most):
                if (cells := cells + len(row)) > MAX_CELLS:
                    message = f"has more than {MAX_CELLS:,} cells in a sheet. Save it as CSV."
                    raise refusal(self._source, message)
                if len(rows) == _LAST_ROW:
                    raise refusal(self._source, _DAMAGED)
                if any(map(_may_be_unsaved, row)):
                    valueless.add(len(rows))
                rows.append([_text(cell) for cell in row])
            if valueless and most is None:
                # Only a second reading tells such a formula from a cell that is empty.
                formulas = _rows_of(self._load(values=False)[name], max(valueless) + 1)
                for n, (texts, row) in enumerate(zip(rows, formulas, strict=False)):
                    for at, cell in enumerate(row if n in valueless else ()):
                        if cell.data_type == "f" and not texts[at]:
                            texts[at] = UNSAVED
        return rows

    def _load(self, values: bool) -> Any:
        return require("openpyxl").load_workbook(
            io.BytesIO(self._data), read_only=True, data_only=values, keep_links=False
        )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # of styles and other such parts
                yield
        except (CyclecalcError, MemoryError):
            raise
        except Exception:  # the library lets through whatever its parsers raise
            raise refusal(self._source, _DAMAGED) from None


def _rows_of(sheet: Any, most: int | None) -> Any:
    sheet.reset_dimensions()  # some programs state too small a size
    return sheet.iter_rows(max_row=most)


def _may_be_unsaved(cell: Any) -> bool:
    """A cell that stands in the file with no value. A formula that gave "" has the type of text."""
    return cell.value is None and cell.data_type == "n" and hasattr(cell, "row")


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if "%" in cell.number_format and "%" in _LITERAL.sub("", cell.number_format):
            return Stored(f"{100 * value:.15g}%")
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime):
        shows_time = "h" in _LITERAL.sub("", cell.number_format).lower()
        is_day = not shows_time and value.time() == datetime.time()
        return value.date().isoformat() if is_day else value.isoformat(" ")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
        return f"{'-' if value.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip()
