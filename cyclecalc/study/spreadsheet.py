"""The columns of a table as they are written, in a CSV file or an .xlsx workbook.

`read_table` finds the header and parts each heading into a name and a unit. `RawTable.numbers`
gives a column in the unit that its reader wants. What the columns mean is left to that reader.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import (
    CyclecalcError,
    DeckError,
    Place,
    error,
    excerpt,
    first_few,
    listed,
    refusal,
)
from cyclecalc.core.files import MEGABYTE, begins_with, read_bytes, read_text, source_name
from cyclecalc.core.unit_names import conversion, is_unit
from cyclecalc.core.units import PERCENT, Quantity, System
from cyclecalc.study.cells import Stored, cell_number, decimal_mark, is_number
from cyclecalc.study.usual_names import inputs_meant
from cyclecalc.study.workbook import UNSAVED, Workbook

MAX_BYTES = 32 * MEGABYTE
MAX_COLUMNS = 1000
MAX_CELLS = 20_000_000  # rows times columns
LABELS = ("case", "name", "label", "id", "no", "no.", "#", "run", "note", "notes", "comment", "")
_HEADER_WITHIN = 30  # lines
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BRACKETED = re.compile(r"(.*?)[\s_,]*(?:\[([^][]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\})")
_BEFORE_A_UNIT = re.compile(r" in |[ _,/:]+|(?=[%°])")
_REMARK = re.compile(
    r"!|```|#(?!N/A|NO VALUE|[A-Z/0]+[!?])"
)  # a spreadsheet's errors are no remarks
# Text that is not UTF-8 arrives as Latin-1, which has controls where Windows has these letters.
_WINDOWS = {code: bytes([code]).decode("cp1252", "ignore") or "?" for code in range(0x80, 0xA0)}
_END = "\ue001"  # a line past the last, which only an open quotation takes in
_NO_HEADER = "there is no header of deck variables"

Row = tuple[int, list[str]]  # with the number of its line
Known = Callable[[str], bool]  # whether a name is one that the table's reader looks for


class RawColumn(NamedTuple):
    heading: str  # as written, and then in brackets any unit from a row of units
    name: str  # the heading without its unit
    unit: str  # as written; empty if there is none
    cells: list[str]  # one for each row; empty in a gap
    is_known: bool = False
    has_ending: bool = False  # the unit has no brackets, so that it may be a part of the name


@dataclass(frozen=True)
class RawTable:
    columns: list[RawColumn]
    lines: Sequence[int]  # where each row starts; in a workbook, its number
    header: Place
    overlong: frozenset[int] = frozenset()  # the rows that have more cells than the header
    delimiter: str = ""  # of a CSV file
    texts: Sequence[str] = ()  # and its lines

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> Place:
        return self._at(self.lines[row])

    def where(self, row: int) -> str:
        return f"{'line' if self.delimiter else 'row'} {self.lines[row]}"

    def refusal(self, message: str, place: Place | None = None) -> DeckError:
        """At the header, unless there is another `place`."""
        return _refusal(message, place or self.header)

    def numbers(self, column: RawColumn, quantity: Quantity, system: System) -> Array:
        """The cells in the quantity's unit of `system`, and NaN for each that is no number.

        A column with no unit is taken to have that one. A unit that does not fit is a DeckError.
        """
        values = self.readings(column)
        is_percent = np.array([cell.endswith("%") for cell in column.cells], bool)
        try:
            factor, zero = (
                conversion(column.unit, column.name, quantity, system) if column.unit else (1, 0)
            )
        except CyclecalcError as failure:
            raise self.refusal(f"in the heading {excerpt(column.heading)}, {failure}") from None
        # A cell with a percent sign has a unit of its own, which only a pure number can have.
        shares = values * (100 if quantity == PERCENT else np.nan if quantity.si.label else 1)
        if (factor, zero) != (1, 0):
            # Rounded, so that 15 C is the same number as 288.15 K.
            with np.errstate(over="ignore"):
                converted = ((values - zero) * factor).tolist()
            values = np.array([float(f"{value:.15g}") for value in converted])
        return np.where(is_percent, shares, values)

    def readings(self, column: RawColumn) -> Array:
        """The cells as numbers in whatever unit they have, and NaN for each that is no number."""
        mark = self._mark or self._mark_of([column]) or "."
        values = np.array([cell_number(cell, mark) for cell in column.cells], float)
        return np.where(np.isfinite(values), values, np.nan)

    def gap(self, column: RawColumn, row: int, wanted: str = "a number") -> str:
        """Why a cell gave no number, for a message."""
        cell = column.cells[row]
        if cell == UNSAVED:
            state = "the formula has no saved value; open the workbook and save it again"
        else:
            state = f"{excerpt(cell)} is not {wanted}" if cell else "the cell is empty"
        return f"{self.where(row)}: under {column.heading}, {state}"

    @cached_property
    def _mark(self) -> str:
        return self._mark_of(column for column in self.columns if column.is_known)

    def _mark_of(self, columns: Iterable[RawColumn]) -> str:
        """Only numbers have a say, so that an unreadable cell spoils no other."""
        cells = (
            (line, cell)
            for column in columns
            for cell, line in dict(zip(column.cells[::-1], self.lines[::-1], strict=True)).items()
            if ("." in cell or "," in cell) and not isinstance(cell, Stored) and is_number(cell)
        )
        return decimal_mark(
            sorted(cells), self.delimiter, lambda n, why: self.refusal(why, self._at(n)), usual=""
        )

    def _at(self, line: int) -> Place:
        return _place(self.header.source, self.texts, line)


def read_table(path: str, is_known: Known, sheet: str | None = None) -> RawTable:
    """The header is the line, among the first 30, that has the most known names."""
    is_known, source = cache(is_known), source_name(path)
    if begins_with(path, _OLD_EXCEL):
        raise refusal(source, "is an .xls workbook, or has a password. Save it as .xlsx or CSV.")
    if begins_with(path, _ZIP):
        return _from_workbook(
            Workbook(read_bytes(path, MAX_BYTES), source), source, is_known, sheet
        )
    if sheet is not None:
        raise refusal(source, "is not a workbook, and so has no sheets. Leave the sheet out.")
    text = read_text(path, MAX_BYTES).removesuffix("\x1a")
    if not text.isascii() and max(text) <= "\xff":
        text = text.translate(_WINDOWS)
    try:
        return _from_csv(re.findall(r".*\n|.+", re.sub("\r\n?", "\n", text)), source, is_known)
    except csv.Error as failure:
        raise refusal(source, f"is not a CSV file: {failure}.") from None


def split_heading(heading: str, is_known: Known) -> RawColumn:
    """A column with no cells yet, from a heading such as TS0 (C), TS0 [degF] or ts0_k."""
    text = " ".join(heading[:200].split())
    text = text.lstrip("# ") or text  # as NumPy writes a header
    if is_known(text):
        return RawColumn(heading, text, "", [], True)
    if (found := _BRACKETED.fullmatch(text)) and found[1]:
        unit = (found[2] or found[3] or found[4] or "").strip()
        if found[3] and re.fullmatch(r"[\d, ]+", unit):  # subscripts
            return RawColumn(heading, text, "", [])
        if is_known(found[1]):
            return RawColumn(heading, found[1], unit, [], True)
    splits = [(text[: m.start()], text[m.end() :]) for m in _BEFORE_A_UNIT.finditer(text, 1)]
    splits = [(name, unit) for name, unit in splits[:8] if unit != "1" and is_unit(unit)]
    for name, unit in (split for split in splits if is_known(split[0])):
        return RawColumn(heading, name, unit, [], True, has_ending=True)
    if found and found[1]:
        return RawColumn(heading, found[1], unit, [])
    name, unit = splits[0] if splits else (text, "")
    return RawColumn(heading, name, unit, [], has_ending=bool(unit))


def _from_csv(lines: list[str], source: str, is_known: Known) -> RawTable:
    starts = [(n, mark) for n in range(min(len(lines), _HEADER_WITHIN)) for mark in ",;\t|"]
    headers = [_csv_header(lines, *start) for start in starts]
    best = _most_known([cells for cells, _ in headers], is_known)
    if best is None:
        n, message = _no_header([cells for cells, _ in headers], is_known)
        raise _refusal(message, _place(source, lines, starts[n][0] + 1 if starts else 1))
    (start, delimiter), (header, height) = starts[best], headers[best]

    def rows() -> Iterator[Row]:
        body = chain(islice(lines, start + height, None), [_END])
        reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
        line = start + height + 1
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                message = "a quotation mark opens a cell here, and none closes it"
                raise _refusal(message, _place(source, lines, line))
            yield line, [cell.strip() for cell in cells]
            line = start + height + 1 + reader.line_num

    return _table(header, rows(), is_known, _place(source, lines, start + 1), delimiter, lines)


def _csv_header(lines: list[str], start: int, delimiter: str) -> tuple[list[str], int]:
    """The cells, and the number of lines that they take."""
    # An unquoted ETAC(1,2) holds a comma of its own.
    texts = (
        re.sub(r"\((\s*\d+\s*),(\s*\d+\s*)\)", "(\\1\ue000\\2)", line[:100_000])
        for line in lines[start : start + _HEADER_WITHIN]
    )
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    return [cell.replace("\ue000", ",").strip() for cell in next(reader, [])], reader.line_num


def _from_workbook(book: Workbook, source: str, is_known: Known, sheet: str | None) -> RawTable:
    names = book.visible
    if sheet is not None:
        names = [name for name in book.names if name.strip().lower() == sheet.strip().lower()]
        if not names:
            raise refusal(source, f"has no sheet {excerpt(sheet)}. It has {first_few(book.names)}.")
    starts = {name: _most_known(book.rows(name, _HEADER_WITHIN), is_known) for name in names}
    found = {name: start for name, start in starts.items() if start is not None}
    if not found:
        heads = [cells for name in names for cells in book.rows(name, _HEADER_WITHIN)]
        raise refusal(source, f"{_no_header(heads, is_known)[1]}.")
    if len(found) > 1:
        message = f"has cases in the sheets {first_few(list(found))}. Choose one with --sheet."
        raise refusal(source, message)
    ((name, start),) = found.items()
    rows = book.rows(name)
    place = Place(f"{source}[{name}]", start + 1)
    return _table(rows[start], islice(enumerate(rows, 1), start + 1, None), is_known, place)


def _most_known(rows: Sequence[list[str]], is_known: Known) -> int | None:
    counts = [
        sum(
            split_heading(cell, is_known).is_known
            for cell in cells[:MAX_COLUMNS]
            if cell.lstrip("# ")[:1].isalpha()
        )
        for cells in rows
    ]
    return counts.index(max(counts)) if any(counts) else None


def _no_header(rows: Sequence[list[str]], is_known: Known) -> tuple[int, str]:
    """The row that is likeliest to be meant for the header, and what to do about it."""

    def renamings(cells: list[str]) -> list[str]:
        found: dict[str, str] = {}
        for cell in (cell for cell in cells[:MAX_COLUMNS] if cell[:1].isalpha()):
            column = split_heading(cell, is_known)
            for name in filter(is_known, inputs_meant(column.name, column.unit)[:1]):
                unit = f" ({excerpt(column.unit)})" if column.unit else ""
                found.setdefault(name, f"{excerpt(cell)} to {name}{unit}")
        return list(found.values())

    advice = list(map(renamings, rows))
    if not any(advice):
        return 0, f"{_NO_HEADER}. Start with a line such as Time,TS0 (C),RH (%)"
    # A row that was split at the wrong mark is one long cell, which may hold an input's name.
    n = max(range(len(rows)), key=lambda n: (len(advice[n]), len(rows[n])))
    return n, f"{_NO_HEADER}. Rename {listed(advice[n])}"


def _table(
    header: list[str],
    rows: Iterator[Row],
    is_known: Known,
    place: Place,
    delimiter: str = "",
    texts: Sequence[str] = (),
) -> RawTable:
    width = len(header)
    if width > MAX_COLUMNS:
        raise _refusal(f"the table has more than the limit of {MAX_COLUMNS:,} columns", place)
    columns = [split_heading(heading, is_known) for heading in header]
    known = [n for n, column in enumerate(columns) if column.is_known]
    lines: list[int] = []
    overlong, units, previous = set(), None, header
    shared: dict[str, str] = {}  # a log repeats its values, which are then held once
    for line, cells in rows:
        if not any(cells) or (_REMARK.match(cells[0]) and not any(cells[1:])):
            continue
        cells += [""] * (width - len(cells))
        follows_header, previous = previous == header, cells
        if cells in (header, units):
            continue
        if not any(cells[n][-1:].isdigit() and is_number(cells[n]) for n in known):
            has_units = follows_header and _is_row_of_units(columns, cells)
            if has_units and not lines and units is None:
                units = cells
                columns = [
                    _with_unit(c, cell, place) for c, cell in zip(columns, cells, strict=False)
                ]
                continue
            if has_units or _is_another_header(columns, cells, is_known):
                message = "the headings or units change here. Give each table a file of its own"
                raise _refusal(message, _place(place.source, texts, line))
        if any(cells[width:]):
            overlong.add(len(lines))
        lines.append(line)
        if len(lines) * width > MAX_CELLS:
            raise _refusal(f"the table has more than the limit of {MAX_CELLS:,} cells", place)
        for column, cell in zip(columns, cells, strict=False):
            column.cells.append(cell if type(cell) is Stored else shared.setdefault(cell, cell))
    return RawTable(columns, lines, place, frozenset(overlong), delimiter, texts)


def _bare(unit: str) -> str:
    found = _BRACKETED.fullmatch(unit[:200])
    return (found[2] or found[3] or found[4] or "").strip() if found and not found[1] else unit


def _is_row_of_units(columns: Sequence[RawColumn], cells: Sequence[str]) -> bool:
    """As against a gap in the first row. A unit that is not known must not pass for a gap."""
    pairs = [(column, cell) for column, cell in zip(columns, cells, strict=False) if cell]
    if any(cell.lower().strip("#: ") in ("unit", "units") for _, cell in pairs):
        return True
    # Beside a time stamp or a reading, a single letter is a logger's flag, as M is for missing.
    has_data = any(cell[0].isdigit() and not is_unit(cell) for _, cell in pairs)
    return any(
        cell != _bare(cell) or cell.lower().startswith(("deg", "°")) or is_unit(cell)
        for column, cell in pairs
        if cell not in ("-", "1")
        and (column.is_known or not (has_data or column.heading.lower() in LABELS))
        and not (has_data and len(cell) == 1)
    )


def _is_another_header(columns: Sequence[RawColumn], cells: Sequence[str], known: Known) -> bool:
    """A single letter, such as T, is more likely a logger's flag."""
    under = [cell for c, cell in zip(columns, cells, strict=False) if c.is_known and len(cell) > 1]
    return bool(under) and all(split_heading(cell, known).is_known for cell in under)


def _with_unit(column: RawColumn, cell: str, place: Place) -> RawColumn:
    unit = _bare(cell)
    unit = "" if unit == "-" and column.unit else unit  # a dash leaves the heading's unit
    if not unit or unit.lower() == column.unit.lower() or column.heading.lower() in LABELS:
        return column
    if column.unit and column.is_known:
        message = (
            f"{excerpt(column.heading)} has another unit, {excerpt(unit)}, in the row under it"
        )
        raise _refusal(f"{message}. Give it one", place)
    if not column.is_known and (unit == "-" or unit.lower().strip("#: ") in ("unit", "units")):
        return column
    name = column.heading if column.unit else column.name
    return column._replace(
        heading=f"{column.heading} ({unit})", name=name, unit=unit, has_ending=False
    )


def _place(source: str, lines: Sequence[str], line: int) -> Place:
    return Place(source, line, 1, lines[line - 1].rstrip() if lines else "")


def _refusal(message: str, place: Place) -> DeckError:
    return DeckError([error(f"{message.rstrip('.')}.".replace("?.", "?"), place)])
