"""A 1974 printout, or any part of one, as sections of inputs and points."""

import math
import re
from collections.abc import Sequence

from cyclecalc.core.fortran import Field
from cyclecalc.listing.listing import Cell, Listing, Note, Point, Section
from cyclecalc.listing.rows import count_numbers, read_row, split_cells
from cyclecalc.listing.sentences import Found
from cyclecalc.listing.strays import is_card, is_stray
from cyclecalc.models.glassman import forms
from cyclecalc.models.glassman.archive import narrative
from cyclecalc.models.glassman.archive.columns import Table, opens_columns, read_columns
from cyclecalc.models.glassman.archive.narrative import ECHO, GENERAL, whole
from cyclecalc.models.glassman.archive.phrases import FLIGHT_ROW, PHRASEBOOK, ROW, VOCABULARY
from cyclecalc.models.glassman.archive.stations import (
    StationRow,
    read_label,
    read_stations,
    recuperator_row,
)

_FIGURES = (
    "ratio",
    "ratio_merged",
    "power_kw",
    "power_hp",
    "sfc",
    "efficiency",
    "fuel_power",
    "jet",
)
_MESSAGES = (*forms.MESSAGES, "no_solution")
_CLOSING = ("closing", "efficiency_kind")
_NO_ROW = "its numbers fit no row of a printout"
_LETTERS = re.compile("(?:[^A-Za-z]*+[A-Za-z]){7}")  # fewer make no sentence
_TWO_NUMBERS = re.compile(r" [0-9]+\.[0-9]+ +[0-9]+\.[0-9]+ ")
# The titles of a table that has lost whole columns: each group stands for one or two of ROW.
_TITLES = re.compile(r"\W*PRESS\W+(NET\W+NET\W+)?(FUEL\W+)?(CYCLE\b)\W*(FUEL\b)?", re.IGNORECASE)


def read_listing(lines: list[str]) -> Listing:
    reader = _Reader()
    n = columns_end = 0
    in_columns: set[int] = set()
    while n < len(lines):
        line, following = lines[n], n + 1
        if n >= columns_end and opens_columns(line):
            table, columns_end = read_columns(lines, n)
            if table:
                reader.take_table(table)
                in_columns = table.used
        if following not in in_columns and line.strip():
            found: list[Found] = []
            if _LETTERS.match(line):
                found, following = PHRASEBOOK.read(lines, n)
                reader.take_titles(line)
            for sentence in found:
                reader.take(sentence)
            if not (found or is_card(line)):
                reader.take_other(Cell(line, n + 1))
        n = following
    return reader.finish()


def _has_numbers(text: str) -> bool:
    if _TWO_NUMBERS.search(text):
        return True
    return len(text.strip()) > 3 and count_numbers(split_cells(Cell(text, 0))) > 1


class _Reader:
    def __init__(self) -> None:
        self.listing = Listing([], [], [])
        self.after_heading = False
        self.titled: Sequence[Field] = ()  # the columns that the latest titles name
        self._open_section()

    def _open_section(self) -> None:
        self.section = Section(0)
        self.sentences: list[Found] = []
        self.table: Point | None = None  # the open station table
        self.rows: list[StationRow] = []  # and its rows
        self.tables: list[tuple[Point, list[StationRow]]] = []
        self.echoed: set[str] = set()  # the names of the echo's sentences so far
        self.flies = self.in_echo = False

    @property
    def echo_closed(self) -> bool:
        return not self.echoed.isdisjoint(_CLOSING)

    def take(self, found: Found) -> None:
        name = found.name
        numbers_follow = _has_numbers(found.after.text)
        if name.endswith("_row") and not (numbers_follow or _has_numbers(found.before)):
            if name != "recuperator_row" or self.table:  # that word may stand in a banner
                self._stray(found.after._replace(line=found.line))
            return
        if name in ECHO and (self.section.points or self._restarts_echo(found)):
            self._close_section()
        if _has_numbers(found.before) or (numbers_follow and not name.endswith("_row")):
            self.listing.lost.append(Note(found.line, _NO_ROW))
        self.flies |= name.startswith("flight")
        if found.damaged:
            self.listing.notes.append(Note(found.line, "damaged words are read by their likeness"))
        if name in ECHO:
            self.echoed.add(name)
            self.in_echo = not self.echo_closed
        elif name == "heading":
            self.after_heading, self.in_echo = True, False
        elif name == "stations":
            self.table, self.in_echo = None, False
        elif name in _FIGURES:
            if self.table and found.cells.keys() & self.table.cells.keys():
                self.table = None
            self._open_table(found.line).cells |= found.cells
        elif name.endswith("_row"):
            self._take_labelled(found)
        elif name in _MESSAGES:
            cells = {k if k == "rc" else f"message_{k}": v for k, v in found.cells.items()}
            self._add(Point(found.line, cells, name))
        if found.words or name in ECHO:
            self.sentences.append(found)

    def take_titles(self, line: str) -> None:
        if titles := _TITLES.match(line):
            parts = zip((ROW[1:3], ROW[3:4], ROW[4:5], ROW[5:]), titles.groups(), strict=True)
            self.titled = [ROW[0], *(field for fields, word in parts if word for field in fields)]

    def take_table(self, table: Table) -> None:
        self.after_heading = not table.stations
        for point in table.points:
            self._add(point)
        if table.stations:
            self.table, self.rows = table.points[0], table.stations
            self.tables.append((self.table, self.rows))

    def take_other(self, line: Cell) -> None:
        """A line that holds no sentence."""
        cells = split_cells(line)
        numeric = count_numbers(cells)
        if numeric > 2 and (row := read_label(line.text, line.line, self._open_rows())):
            self.listing.notes.append(Note(line.line, "a damaged label is read by its likeness"))
            self._take_station(row)
        elif numeric < 2 or 2 * numeric < len(cells) - 1:
            if is_piece := is_stray(line.text, VOCABULARY):
                self._stray(line)
            if points := self.section.points:
                # It may be a further row, which the other side does not have.
                goes_on = is_piece and len(cells) > 3 and line.line - points[-1].line < 3
                if numeric > 2 or goes_on:
                    self.listing.lost.append(Note(line.line, _NO_ROW))
        elif numeric > 2 and not self._open_rows() and (point := self._row(cells, numeric)):
            self._add(point)
        else:
            if self.section.points or self.after_heading:
                self.listing.lost.append(Note(line.line, _NO_ROW))
            self._stray(line)

    def finish(self) -> Listing:
        self._close_section()
        return self.listing

    def _row(self, cells: list[Cell], numeric: int) -> Point | None:
        flies = self.flies or (not self.echo_closed and numeric > len(ROW) + 1)
        fields = FLIGHT_ROW if flies else ROW
        is_narrow = len(cells) == len(self.titled) < len(ROW)
        row = read_row(cells, self.titled if is_narrow else fields, cells[0].line)
        return (
            Point(cells[0].line, row) if any(math.isfinite(c.value) for c in row.values()) else None
        )

    def _stray(self, line: Cell) -> None:
        (self.section.stray_echo if self.in_echo else self.section.stray_results).append(line)

    def _restarts_echo(self, found: Found) -> bool:
        """Lines may be out of order, so only an opening or a sound repeat begins another set."""
        if (name := found.name) not in GENERAL:
            return False
        is_repeat = name in self.echoed and not (found.damaged or self.echoed <= set(GENERAL))
        return self.echo_closed or is_repeat or (name == "opening" and bool(self.echoed))

    def _add(self, point: Point) -> None:
        points = self.section.points
        # A heading repeats on a new page, but the ratios start again only in a new set.
        if self.after_heading and points and point.ratio <= points[-1].ratio:
            self._close_section()
        self.section.points.append(point)
        self.table, self.after_heading, self.in_echo = None, False, False

    def _open_table(self, line: int) -> Point:
        if self.table is None:
            self._add(point := Point(line, is_table=True))
            self.table, self.rows = point, []
            self.tables.append((point, self.rows))
        return self.table

    def _open_rows(self) -> list[StationRow]:
        """The rows so far of a station table that awaits more."""
        is_open = self.table and self.rows and self.rows[-1].kind != "recuperator_hot"
        return self.rows if is_open else []

    def _take_labelled(self, found: Found) -> None:
        cells, kind = split_cells(found.after), found.name.removesuffix("_row")
        if kind == "recuperator":
            self._take_station(recuperator_row(found.line, cells, self._open_rows()))
        else:
            position = whole(found.cells.get("i")), whole(found.cells.get("j"))
            self._take_station(StationRow(kind, position, found.line, cells))

    def _take_station(self, row: StationRow) -> None:
        if self.rows and not self._open_rows():
            self.table = None
        self._open_table(row.line)
        self.rows.append(row)

    def _close_section(self) -> None:
        section, sentences = self.section, self.sentences
        section.inputs = narrative.read_units(sentences)
        section.inputs |= narrative.read_inputs(sentences, self.listing.notes)
        for point, rows in self.tables:
            read_stations(point, rows, section.inputs, self.listing)
        # A ratio whose results are gone is no point, but it shows that they were there.
        section.stray_results += [Cell("", p.line) for p in section.points if _is_bare(p)]
        section.points = [point for point in section.points if not _is_bare(point)]
        names = {found.name for found in sentences}
        section.opens_set = "opening" in names
        # Only the first set of an excerpt may begin below its first line.
        has_start = section.opens_set or ("inlet" in names and bool(self.listing.sections))
        section.whole_echo = has_start and bool(section.points or self.echo_closed)
        section.has_table_heading = "heading_units" in names
        has_broken_table = section.has_table_heading and section.stray_results
        if section.points or section.inputs.keys() - {"IU"} or has_broken_table:
            section.line = min([f.line for f in sentences[:1]] + [p.line for p in section.points])
            self.listing.sections.append(section)
        self._open_section()


def _is_bare(point: Point) -> bool:
    return point.status == "ok" and point.cells.keys() <= {"rc"}
