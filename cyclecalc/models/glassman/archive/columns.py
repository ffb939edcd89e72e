"""Tables that text recognition has given column by column, with one cell to a line.

A column is read only if its heading is legible, and it has a whole number for each row.
"""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from cyclecalc.core.fortran import Field
from cyclecalc.listing.listing import Cell, Point
from cyclecalc.listing.numbers import decimals_of, read_number
from cyclecalc.models.glassman.archive.phrases import FLIGHT_ROW, STATION_ROWS
from cyclecalc.models.glassman.archive.stations import StationRow, read_label

_OPENING = re.compile(r"\s*(?:PRESS\W{0,2}|PRESSURE\s+RATIO|NET|FUEL|CYCLE)\s*", re.IGNORECASE)
_STATIONS = re.compile(r"\s*PRESSURE\s+RATIO\s*", re.IGNORECASE)
_REMARK = re.compile(r"VALUES REFER|TO ONE|OF INLET|=", re.IGNORECASE)
_LEADS = re.compile(r"-?[^-+., ]")  # a number has a digit ahead of its point
_WIDEST = 24  # characters other than blanks, in a line of one column
# The words that name each column. The first that fits is taken.
_HEADINGS = {
    "switch": {"BURN"},
    "flow": {"INLET", "FLOW"},
    "inlet_pressure": {"INLET", "PRESS"},
    "inlet_temperature": {"INLET", "TEMP"},
    "exit_pressure": {"EXIT", "PRESS"},
    "exit_temperature": {"EXIT", "TEMP"},
    "mix_temperature": {"MIX", "TEMP"},
    "mix_flow": {"MIX", "FLOW"},
    "work": {"WORK"},
    "rc": {"RATIO"},
    "sfc": {"CONSUMP"},
    "efficiency": {"CYCLE"},
    "fuel_power_kw": {"FUEL", "POWER"},
    "power_kw": {"NET", "KW"},
    "power_hp": {"NET", "HP"},
    "jet_power_kw": {"JET", "POWER"},
    "thrust": {"THRUST"},
    "jet_velocity": {"VEL"},
}
_WORDS = [
    *{word for words in _HEADINGS.values() for word in words},
    *"PRESSURE EFF COOL OR KG LB N M FT PSIA DEG JLS BTU GM".split(),  # noqa: SIM905
]
_FIRST_WORDS = ("PRESS", "NET", "FUEL", "CYCLE", "JET", "COOL", "INLET", "EXIT", "MIX", "WORK")


class Table(NamedTuple):
    """The rows of a table of performance, or one point with the rows of its stations."""

    points: list[Point]
    stations: list[StationRow]
    used: set[int]  # the numbers of the lines that were read


class _Column(NamedTuple):
    words: list[str]
    heading: list[Cell]
    entries: list[Cell]

    @property
    def name(self) -> str:
        return next((name for name, words in _HEADINGS.items() if words <= {*self.words}), "")


def opens_columns(line: str) -> bool:
    return bool(_OPENING.fullmatch(line))


def read_columns(lines: list[str], start: int) -> tuple[Table | None, int]:
    """The table that opens at index `start`, if it is unambiguous; and the index of its end."""
    cells, end = [], start
    while end < len(lines) and len("".join(lines[end].split())) <= _WIDEST:
        line = lines[end]
        if end > start and _STATIONS.fullmatch(line):
            break
        end += 1
        if line.strip() and not _REMARK.search(line):
            cells.append(Cell(line.strip(), end, len(line) - len(line.lstrip())))
    found = _split(cells)
    names = [column.name for column in found]
    columns = {column.name: column for column in found if names.count(column.name) == 1}
    if "rc" not in columns:
        return None, end
    return (_stations if _STATIONS.fullmatch(lines[start]) else _performance)(columns), end


def _split(cells: Sequence[Cell]) -> list[_Column]:
    columns = [_Column([], [], [])]
    for cell in cells:
        words = _heading_words(cell.text)
        if not words:
            columns[-1].entries.append(cell)
            continue
        last = columns[-1]
        # A column may have lost its entries, so its first word alone can end the one before.
        if last.entries or (last.name and words[0] in _FIRST_WORDS):
            columns.append(_Column([], [], []))
        columns[-1].words.extend(words)
        columns[-1].heading.append(cell)
    return columns


@lru_cache(maxsize=1024)
def _heading_words(text: str) -> tuple[str, ...]:
    words = re.findall(r"[A-Z]+", text.upper())
    if not words or re.search(r"\d\W*\d|\d\W*\.|\.\W*\d", text):
        return ()
    close = get_close_matches(words[0], _WORDS, n=1, cutoff=0.75 if len(words[0]) > 3 else 1)
    if not close:
        return ()
    return (*close, "RATIO") if close == ["PRESSURE"] else tuple(close)


def _entries(column: _Column | None, field: Field, rows: int | None = None) -> list[Cell] | None:
    """A cell for each row, if the column has just so many and most are whole numbers."""
    cells = [cell for cell in column.entries if len(cell.text) <= field.width] if column else []
    if rows is not None and len(cells) > rows:
        cells = [cell for cell in cells if re.search(r"[\d.,*]", cell.text)]

    def is_whole(cell: Cell) -> bool:
        reading = read_number(cell, field)
        has_all = decimals_of(cell.text) == field.decimals and bool(_LEADS.match(cell.text))
        return has_all or reading.value == 0 or cell.text.startswith("***")

    fits = rows in (None, len(cells)) and 2 * sum(map(is_whole, cells)) > len(cells)
    return cells if fits else None


def _performance(columns: dict[str, _Column]) -> Table | None:
    ratios = _entries(columns["rc"], FLIGHT_ROW[0])
    if ratios is None:
        return None
    table = Table([Point(cell.line) for cell in ratios], [], set())
    for field in FLIGHT_ROW:
        if cells := _entries(columns.get(field.name), field, len(ratios)):
            table.used.update(cell.line for cell in (*columns[field.name].heading, *cells))
            for point, cell in zip(table.points, cells, strict=True):
                point.cells[field.name] = read_number(cell, field)
    return table if len(table.points[0].cells) > 1 else None


def _stations(columns: dict[str, _Column]) -> Table | None:
    """All of the columns are needed, as they alone show that they belong to these labels."""
    ratio, *labels = columns["rc"].entries or [Cell("", 0)]
    rows: list[StationRow] = []
    for label in labels:
        if row := read_label(label.text, label.line, rows):
            rows.append(row._replace(cells=[]))
    machines = [row for row in rows if row.position]
    if (switch := columns.get("switch")) and len(switch.entries) == len(machines):
        for row, cell in zip(machines, switch.entries, strict=True):
            row.cells.append(cell)
    for field in STATION_ROWS["turbine"]:
        own = [row for row in rows if field.name in [f.name for f in STATION_ROWS[row.kind]]]
        cells = _entries(columns.get(field.name), field, len(own))
        if cells is None:
            return None
        for row, cell in zip(own, cells, strict=True):
            row.cells.append(cell)
    point = Point(ratio.line, {"rc": read_number(ratio, FLIGHT_ROW[0])}, is_table=True)
    headings = (cell for column in columns.values() for cell in column.heading)
    used = [ratio, *headings, *labels, *(cell for row in rows for cell in row.cells)]
    return Table([point], rows, {cell.line for cell in used})
