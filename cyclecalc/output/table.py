"""Results as terminal tables: one for each set, with its best points marked."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, printable
from cyclecalc.core.points import TIME, Column, Points
from cyclecalc.core.units import System
from cyclecalc.models.measures import Measure, measures_of
from cyclecalc.models.model import Block, Case
from cyclecalc.output.terminal import (
    GAP,
    column_width,
    new_table,
    number,
    one_line,
    pages,
    stacked,
    title,
)

MAX_ROWS = 20_000
_BEST = {"power": "most power", "efficiency": "best efficiency"}
# What tells whether an engine can stand a point of a sweep. These are never left out of one.
_OF_A_SWEEP = {"firing_temperature": "Firing", "exhaust_temperature": "Exhaust"}
_PREFERRED = ("plant_power", "efficiency", "surge_margin")  # of those that may be
_LEADING = 2  # of a model's own outputs, which stay however narrow the terminal is


class _Column(NamedTuple):
    heading: str
    cells: list[str]
    stem: str = ""
    is_text: bool = False

    @property
    def width(self) -> int:
        return column_width(self.heading, self.cells)


def refuse_if_long(rows: int) -> None:
    if rows > MAX_ROWS:
        raise CyclecalcError(
            f"{rows:,} points are too many for a table, which holds {MAX_ROWS:,}. "
            "Use --format csv, or -o with a file."
        )


def _reasons(blocks: Sequence[Block]) -> list[str]:
    """As sentences, each once. A set of one point also gets the numbers that its reason quotes."""
    found = []
    for outcomes in (block.points.outcomes for block in blocks):
        for outcome in (outcomes.known[code] for code in np.unique(outcomes.codes) if code):
            is_alone = len(blocks) == len(outcomes.codes) == 1
            quotes = outcome.quotes.format(*outcomes.quoted[:, 0]) if is_alone else ""
            link = ", since" if outcome.status == "invalid" else " where"
            link = " for" if re.match(r"(line|row) \d+:", outcome.reason) else link
            found.append(f"No solution{link} {outcome.reason}{quotes}.")
    return list(dict.fromkeys(found))


def show_results(
    console: Console,
    blocks: Iterable[Block],
    system: System | None,
    added: Sequence[str],
    is_sweep: bool,
) -> None:
    """In `system`, or else in each set's own units. `added` names further outputs."""
    for _, same_set in groupby(blocks, lambda block: (block.case.place.source, block.case.number)):
        parts = list(same_set)
        case = parts[0].case
        units = system or case.system
        if console.file.tell():
            console.print()
        console.print(title(f"{case.place.source}, set {case.number}, model {case.model.name}"))
        for n, table in enumerate(_performance(parts, units, added, is_sweep, console.width)):
            if n:
                console.print()
            console.print(table)
        for reason in () if TIME.stem in parts[0].points.columns else _reasons(parts):
            console.print(Text(printable(reason), "dim"))
        for block in parts if case.prints_stations and not is_sweep else ():
            for row in (
                np.flatnonzero(block.points.outcomes.solved) if block.points.stations else ()
            ):
                console.print()
                show_stations(console, block, int(row), units)


def show_stations(console: Console, block: Block, row: int, system: System) -> None:
    columns, lines = station_cells(block.case, block.points, row, system)
    headings = ["\nStation", *(heading(column, system) for column in columns)]
    first, *widths = (
        column_width(text, (line[n] for line in lines)) for n, text in enumerate(headings)
    )
    at = block.in_series(row)
    console.print(title(f"Stations at {at}" if at else "Stations"))
    for page in pages(widths, console.width - first + GAP):
        table = new_table([headings[0], *(headings[n + 1] for n in page)], left=[0])
        for name, *cells in lines:
            if any(cells[n] for n in page):
                table.add_row(name, *(cells[n] for n in page))
        console.print(table)


def station_cells(
    case: Case, points: Points, row: int, system: System
) -> tuple[list[Column], list[list[str]]]:
    """The columns that are shown, and each station's name and numbers."""
    held = {stem for state in points.stations.values() for stem in state}
    columns = [c for c in case.model.outputs.stations if c.heading and c.stem in held]
    lines, previous = [], [""] * len(columns)
    for name, state in points.stations.items():
        cells = [
            number(c.convert(state[c.stem], system)[row], c.decimals) if c.stem in state else ""
            for c in columns
        ]
        # A component that changes nothing, such as an absent recuperator, gets no line.
        if any(cell and cell != before for cell, before in zip(cells, previous, strict=True)):
            lines.append([name, *cells])
        previous = cells
    return columns, lines


def heading(column: Column, system: System) -> str:
    unit = column.quantity.unit(system).label
    return f"{column.heading}\n{unit}" if unit else f"\n{column.heading}"


def _performance(
    blocks: Sequence[Block], system: System, named: Sequence[str], is_sweep: bool, width: int
) -> Iterator[Table]:
    """As many outputs as fit. Those that were asked for and do not fit get further tables."""
    case = blocks[0].case
    in_time = TIME.stem in blocks[0].points.columns
    is_sweep = is_sweep and not in_time
    own = [
        Measure(column._replace(heading=label), system)
        for column in case.model.columns(case)
        if (label := column.heading or (_OF_A_SWEEP.get(column.stem) if is_sweep else ""))
    ]
    numbers = {m.column.stem: _values(m, blocks) for m in own}
    outputs = [_column(heading(m.column, system), m, numbers[m.column.stem]) for m in own]
    inputs = [
        _Column(stacked(key), [case.spelt(key, v) for b in blocks for v in b.varied[key]])
        for key in blocks[0].varied
    ]
    along = case.series.input.column.stem if case.series else TIME.stem
    inputs += [column for column in outputs if column.stem == along]
    outputs = [column for column in outputs if column.stem != along]

    kept = {column.stem for column in outputs[:_LEADING]}
    if is_sweep:
        kept.update(_OF_A_SWEEP)
    outputs = [column for column in outputs if any(column.cells) or not column.is_text]
    kept.update(column.stem for column in outputs if column.is_text)
    dials = {measure.column.stem for measure in own if measure.column.is_dial}
    kept.update(c.stem for c in outputs if c.stem in dials and len(set(c.cells) - {""}) > 1)
    added = []
    for measure in measures_of(case, named, system):
        if measure.name in (m.name for m in own):
            kept.add(measure.column.stem)
        else:
            added.append(_column(output_heading(measure), measure, _values(measure, blocks)))

    labels, carried = _from_the_cases(blocks, width)
    inputs = [*labels, *inputs]
    added = [*carried, *added]
    notes = _notes(blocks, numbers)
    room = width + GAP - _width(inputs)
    beside_notes = room - GAP - max((len(note) for note, _ in notes.values()), default=0)
    shown = [column for column in outputs if column.stem in kept]
    beside = added if _width([*shown, *added]) <= beside_notes else []
    for column in sorted(outputs, key=lambda column: column.stem not in _PREFERRED):
        if column.stem not in kept and _width([*shown, *beside, column]) <= beside_notes:
            shown.append(column)
    parts = _pages([*(column for column in outputs if column in shown), *beside], beside_notes)
    later = [column for page in parts[1:] for column in page]
    parts[1:] = _pages(later if beside else [*later, *added], room)
    for n, page in enumerate(parts):
        yield _table([*inputs, *page], notes, has_notes=not n)


def _from_the_cases(blocks: Sequence[Block], width: int) -> tuple[list[_Column], list[_Column]]:
    """The column that names the rows of a table of cases, and those that it carries through."""
    columns = []
    for name in blocks[0].texts:
        cells = [one_line(text, width // 3) for block in blocks for text in block.texts[name]]
        heading = "Case" if name == "case" else one_line(name, width // 3)
        columns.append(_Column(f"\n{heading}", cells, name, name not in blocks[0].numbers))
    # The labels say nothing new where the columns that they are made of are carried as well.
    if any(column.is_text for column in columns[1:]) or (
        columns[1:] and all(map(str.isdigit, columns[0].cells))
    ):
        del columns[0]
    return columns[:1], columns[1:]


def _pages(columns: Sequence[_Column], room: int) -> list[list[_Column]]:
    return [[columns[n] for n in page] for page in pages((c.width for c in columns), room)]


def _values(measure: Measure, blocks: Sequence[Block]) -> Array:
    return np.concatenate([measure.of(block.points) for block in blocks])


def _column(heading: str, measure: Measure, values: Array) -> _Column:
    column = measure.column
    if column.words:
        words = [printable(column.word(value)) for value in values.tolist()]
        return _Column(heading, words, column.stem, is_text=True)
    return _Column(heading, [number(v, column.decimals) for v in values.tolist()], column.stem)


def output_heading(measure: Measure) -> str:
    stem = measure.column.stem
    name = f"{measure.station}.{stem}" if measure.station else stem
    return heading(measure.column._replace(heading=name), measure.system)


def _width(columns: Iterable[_Column]) -> int:
    return sum(column.width for column in columns)


def _notes(blocks: Sequence[Block], numbers: Mapping[str, Array]) -> dict[int, tuple[str, str]]:
    """By row, the words beside it and its style."""
    statuses = [status for block in blocks for status in block.points.outcomes.statuses()]
    notes = {row: (s.replace("_", " "), "dim") for row, s in enumerate(statuses) if s != "ok"}
    if "off_map" in blocks[0].points.columns:
        off_map = np.concatenate([block.points.columns["off_map"] for block in blocks])
        notes |= dict.fromkeys(np.flatnonzero(off_map == 1).tolist(), ("extrapolated", "yellow"))
    sound = [row for row in range(len(statuses)) if row not in notes]
    for stem, label in _BEST.items() if len(sound) > 1 else ():
        if stem in numbers and np.nanmax(values := numbers[stem][sound]) > np.nanmin(values):
            row = sound[np.nanargmax(values)]
            notes[row] = (f"< {'best of both' if row in notes else label}", "bold green")
    return notes


def _table(
    columns: Sequence[_Column], notes: Mapping[int, tuple[str, str]], has_notes: bool
) -> Table:
    headings = [column.heading for column in columns]
    left = [n for n, column in enumerate(columns) if column.is_text]
    table = new_table([*headings, ""] if has_notes else headings, left=[*left, len(columns)])
    for row, texts in enumerate(zip(*(column.cells for column in columns), strict=True)):
        note, style = notes.get(row, ("", ""))
        table.add_row(*((*texts, note) if has_notes else texts), style=style)
    return table
