"""Results as terminal tables: one for each set, with its best points marked."""

from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.points import Column, Points
from cyclecalc.core.units import System
from cyclecalc.models.model import Block, Case
from cyclecalc.output.terminal import new_table, number, title

MAX_ROWS = 20_000
_BEST = {"power": "most power", "efficiency": "best efficiency"}


def refuse_if_long(rows: int) -> None:
    if rows > MAX_ROWS:
        raise CyclecalcError(
            f"{rows:,} points are too many for a table, which holds {MAX_ROWS:,}. "
            "Use --format csv, or -o with a file."
        )


def show_results(console: Console, blocks: Iterable[Block], system: System | None) -> None:
    """In `system`, or else in each set's own units."""
    for _, same_set in groupby(blocks, lambda block: (block.case.place.source, block.case.number)):
        parts = list(same_set)
        case = parts[0].case
        units = system or case.system
        if console.file.tell():
            console.print()
        console.print(title(f"{case.place.source}, set {case.number}, model {case.model.name}"))
        console.print(_performance(parts, units))
        for reason in dict.fromkeys(
            b.points.outcomes.known[code].reason
            for b in parts
            for code in np.unique(b.points.outcomes.codes)
        ):
            if reason:
                console.print(Text(f"No solution where {reason}.", "dim"))
        for block in parts if case.prints_stations else ():
            for row in (
                np.flatnonzero(block.points.outcomes.solved) if block.points.stations else ()
            ):
                console.print()
                show_stations(console, block, int(row), units)


def show_stations(console: Console, block: Block, row: int, system: System) -> None:
    columns, lines = station_cells(block.case, block.points, row, system)
    table = new_table(["\nStation", *(heading(column, system) for column in columns)], left=[0])
    for line in lines:
        table.add_row(*line)
    at = block.in_series(row)
    console.print(title(f"Stations at {at}" if at else "Stations"))
    console.print(table)


def station_cells(
    case: Case, points: Points, row: int, system: System
) -> tuple[list[Column], list[list[str]]]:
    """The columns that are shown, and each station's name and numbers."""
    columns = [column for column in case.model.outputs.stations if column.heading]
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


def _input_cell(case: Case, name: str, value: float) -> str:
    variable = case.model.table.by_name.get(name.partition("(")[0])
    if variable and value in range(len(variable.words)):
        return variable.words[int(value)]
    return f"{value:g}" if value == value else ""


def _performance(blocks: Sequence[Block], system: System) -> Table:
    case = blocks[0].case
    varied = list(blocks[0].varied)
    columns = [column for column in case.model.columns(case) if column.heading]
    room = max(3, 6 - len(varied))  # what fits in 80 columns
    plant = [column for column in columns[room:] if column.stem == "plant_power"]
    columns = columns[: room - len(plant)] + plant
    numbers = {
        c.stem: np.concatenate([c.convert(b.points.columns[c.stem], system) for b in blocks])
        for c in columns
    }
    cells = [
        [_input_cell(case, key, value) for block in blocks for value in block.varied[key]]
        for key in varied
    ]
    cells += [[number(value, c.decimals) for value in numbers[c.stem].tolist()] for c in columns]
    statuses = [status for block in blocks for status in block.points.outcomes.statuses()]
    notes = {row: (s.replace("_", " "), "dim") for row, s in enumerate(statuses) if s != "ok"}
    if len(statuses) - len(notes) > 1:
        for stem, label in _BEST.items():
            if stem in numbers and np.nanmax(numbers[stem]) > np.nanmin(numbers[stem]):
                row = int(np.nanargmax(numbers[stem]))
                notes[row] = (f"< {'best of both' if row in notes else label}", "bold green")
    if "off_map" in blocks[0].points.columns:
        off_map = np.concatenate([block.points.columns["off_map"] for block in blocks])
        notes |= dict.fromkeys(np.flatnonzero(off_map == 1).tolist(), ("extrapolated", "yellow"))
    headings = [*(f"\n{key}" for key in varied), *(heading(c, system) for c in columns), ""]
    table = new_table(headings, left=[len(headings) - 1])
    for row, texts in enumerate(zip(*cells, strict=True)):
        note, style = notes.get(row, ("", ""))
        table.add_row(*texts, note, style=style)
    return table
