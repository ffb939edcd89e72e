"""The rows of a station table: which machine each belongs to, and its values."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cyclecalc.listing.listing import Cell, Listing, Note, Point, Reading
from cyclecalc.listing.rows import count_numbers, read_row, split_cells
from cyclecalc.models.glassman.archive.narrative import renumber, whole
from cyclecalc.models.glassman.archive.phrases import STATION_ROWS
from cyclecalc.models.glassman.engine import station
from cyclecalc.models.glassman.variables import compressors, turbines

_YES_OR_NO = re.compile(r"(Y\w\w|\wE[S5])|(N\w|\w[O0])(?![\w.])", re.IGNORECASE)
_LABEL = re.compile(
    r"\W*(?:(R\w{2,4}P\w{4,7})|S\w{3,5}\s*(\w?)\W*(?:(C[O0]\w\w|\w[O0]MP)|T\w[RK]\w|\wURB)"
    r"(?:\s{0,6}(\w)(?!\S))?)",
    re.IGNORECASE,
)
_NO_MACHINE = "it is a row of a station table, but its machine is not legible"


class StationRow(NamedTuple):
    kind: str  # a key of STATION_ROWS
    position: tuple[int, ...]  # of a machine, with 0 for a number that is not legible
    line: int
    cells: list[Cell]  # those after the label


def read_label(text: str, line: int, earlier: Sequence[StationRow]) -> StationRow | None:
    """The row that begins with a station's label, even if that is badly damaged."""
    label = _LABEL.match(text)
    if label is None:
        return None
    cells = split_cells(Cell(text[label.end() :], line, label.end()))
    if label[1]:
        return recuperator_row(line, cells, earlier)
    position = tuple(int(n) if n and n in "12345" else 0 for n in (label[4], label[2]))
    return StationRow("compressor" if label[3] else "turbine", position, line, cells)


def recuperator_row(line: int, cells: list[Cell], earlier: Sequence[StationRow]) -> StationRow:
    after_turbine = any(row.kind == "turbine" for row in earlier)
    is_hot = after_turbine or count_numbers(cells) >= len(STATION_ROWS["recuperator_hot"])
    return StationRow("recuperator_hot" if is_hot else "recuperator_cold", (), line, cells)


def read_stations(
    point: Point, rows: Sequence[StationRow], inputs: Mapping[str, Reading], listing: Listing
) -> None:
    """Give `point` the cells of its rows."""
    counts = {key: whole(reading) for key, reading in inputs.items() if key.startswith("N")}
    positions = {}
    for kind, order in ("compressor", compressors(counts)[::-1]), ("turbine", turbines(counts)):
        own = [row for row in rows if row.kind == kind]
        printed = [row.position for row in own]
        # Legible labels outrank an echo whose counts may be misread.
        if not _is_in_order(kind, printed):
            printed = list(renumber(printed, order, [row.line for row in own], listing.notes))
        positions[kind] = iter(printed)
    named = set()
    for row in rows:
        position = next(positions[row.kind]) if row.kind in positions else ()
        name = station(row.kind, position)
        if name in named or not all(position):
            listing.lost.append(Note(row.line, _NO_MACHINE))
            continue
        named.add(name)
        point.cells |= {f"{name}.{quantity}": cell for quantity, cell in _values(row).items()}


def _is_in_order(kind: str, positions: list[tuple[int, ...]]) -> bool:
    """Whether these are all the machines of some engine, in the order of the flow."""
    ascending = positions[::-1] if kind == "compressor" else positions
    i = j = 0
    for position in ascending:
        # Only a shaft's compressors may be none.
        shafts = range(j + 1, 6 if kind == "compressor" else j + 2)
        if position != (i + 1, j) and not (position[0] == 1 and position[1] in shafts):
            return False
        i, j = position
    return all(map(all, positions))


def _values(row: StationRow) -> dict[str, Reading]:
    cells, values = row.cells, {}
    if row.position and cells and (word := _YES_OR_NO.match(cells[0].text)):
        meant, (text, line, column) = "YES" if word[1] else "NO", cells[0]
        switch = "cooled" if row.kind == "compressor" else "fired"
        mended = "" if word[0].upper() == meant else meant
        values[switch] = Reading(word[0], float(meant == "YES"), 0, line, mended, column)
        rest = Cell(text[word.end() :], line, column + word.end())  # asterisks may touch it
        cells = [*split_cells(rest), *cells[1:]]
    return values | read_row(cells, STATION_ROWS[row.kind], row.line)
