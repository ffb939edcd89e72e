"""Reads a 1978 printout: five labels to a set, each over a row of numbers."""

import re
from difflib import SequenceMatcher
from functools import lru_cache

from cyclecalc.core.points import NOT_CONVERGED
from cyclecalc.listing.listing import Cell, Listing, Note, Point, Reading, Section
from cyclecalc.listing.numbers import LOOKALIKES, looks_numeric, read_number
from cyclecalc.listing.rows import count_numbers, read_row, split_cells
from cyclecalc.listing.strays import is_stray, vocabulary_of
from cyclecalc.models.hiller.cycle import NO_HEAT, NO_WORK
from cyclecalc.models.hiller.forms import LABELS, NO_SOLUTION, PROMPTS, ROWS
from cyclecalc.models.hiller.variables import OVERWRITTEN_BY, TABLE

ECHOED = tuple(name for name in TABLE.by_name if name not in OVERWRITTEN_BY)

_STATUSES = {f"{NO_SOLUTION} {o.reason}": o.status for o in (NO_HEAT, NO_WORK, NOT_CONVERGED)}
_PHRASES = (*LABELS, *PROMPTS, *_STATUSES)
VOCABULARY = vocabulary_of(_PHRASES)
_SHAPES = str.maketrans(LOOKALIKES)
_LEAST_LIKENESS = 0.7
# Breaks that no blank marks: before a number that fills its field, and a delimiter after MODE.
_BREAK = re.compile(r"(?<=\.\d{3})(?=\d{6}\.\d{3})|(?<![\d.]\d)(?<=\d)[,;](?=\s*\d+\.)")


def read_listing(lines: list[str]) -> Listing:
    reader = _Reader()
    for number, line in enumerate(lines, 1):
        reader.read(line, number)
    reader.finish()
    sections = [section for section in reader.listing.sections if _has_numbers(section)]
    for section in sections:
        section.whole_echo = len(section.inputs) == len(ECHOED)
    return reader.listing._replace(sections=sections)


class _Reader:
    def __init__(self) -> None:
        self.listing = Listing([], [], [])
        self.position = len(LABELS)  # of the latest label, among those of a set
        self.awaits_row = False
        self.is_prompted = False  # a prompt has announced a set that has no label yet

    def read(self, line: str, number: int) -> None:
        if "=" in line:
            return  # the deck, as it was typed after a prompt
        cells = split_cells(Cell(_BREAK.sub(" ", line), number))
        numbers = count_numbers(cells)
        if numbers >= 2 and 2 * numbers >= len(cells) - 1:
            self._row(cells, number)
        elif (phrase := _phrase(line)) in LABELS:
            if _letters(line) != _letters(phrase):
                self.listing.notes.append(Note(number, f"the label is read as {phrase}"))
            self._label(LABELS.index(phrase), number)
        elif phrase in PROMPTS:
            self.position, self.awaits_row, self.is_prompted = len(LABELS), False, True
        elif phrase in _STATUSES and self.listing.sections:
            self.listing.sections[-1].points[0].status = _STATUSES[phrase]
        elif self.listing.sections and is_stray(line, VOCABULARY):
            self.listing.sections[-1].stray_results.append(Cell(line, number))

    def finish(self) -> None:
        """An excerpt may end between a label and its row."""
        if self.awaits_row and not (section := self.listing.sections[-1]).stray_results:
            for field in ROWS[LABELS[self.position]]:
                self._home_of(field.name, section).pop(field.name)

    def _label(self, position: int, number: int) -> None:
        if position <= self.position:
            self.listing.sections.append(Section(number, points=[Point(number)]))
        self.position, self.awaits_row, self.is_prompted = position, True, False
        # Until their row is found, the values count as illegible.
        self._store({f.name: read_number(Cell("", number), f) for f in ROWS[LABELS[position]]})

    def _row(self, cells: list[Cell], number: int) -> None:
        if not self.awaits_row:
            position = 0 if self.is_prompted else self.position + 1
            if position >= len(LABELS) or len(cells) != len(ROWS[LABELS[position]]):
                self.listing.lost.append(Note(number, " ".join(cell.text for cell in cells)))
                return
            self.listing.notes.append(Note(number, f"a row with no label is {LABELS[position]}"))
            self._label(position, number)
        fields = ROWS[LABELS[self.position]]
        if fields[0].letter == "I" and len(cells) != len(fields):
            mode = Cell("", number) if looks_numeric(cells[0].text) else cells.pop(0)
            self._store({fields[0].name: read_number(mode, fields[0])})
            fields = fields[1:]
        self._store(read_row(cells, fields, number))
        self.awaits_row = False

    def _store(self, readings: dict[str, Reading]) -> None:
        for name, reading in readings.items():
            self._home_of(name, self.listing.sections[-1])[name] = reading

    @staticmethod
    def _home_of(name: str, section: Section) -> dict[str, Reading]:
        return section.inputs if name in ECHOED else section.points[0].cells


def _has_numbers(section: Section) -> bool:
    return bool(section.stray_results) or any(cell.text for cell in section.readings())


def _letters(text: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", text.upper())


@lru_cache(maxsize=1024)
def _phrase(line: str) -> str:
    """The fixed line of the printout that this one is most like, or nothing."""
    seen = _letters(line).translate(_SHAPES)
    best, least = "", _LEAST_LIKENESS
    for phrase in _PHRASES:
        matcher = SequenceMatcher(None, seen, _letters(phrase).translate(_SHAPES))
        if matcher.real_quick_ratio() > least and matcher.ratio() > least:
            best, least = phrase, matcher.ratio()
    return best
