"""A printout of the 1974 or 1978 program as a table, to compare it with a result file."""

from collections import defaultdict

import numpy as np

from cyclecalc.archive.sides import Side
from cyclecalc.archive.tables.table import Table, Values
from cyclecalc.core.errors import refusal
from cyclecalc.listing.listing import Exported, Point, Reading

_USE_DECK = "Compare it with its deck."


def table_of_printout(side: Side, sets_wanted: int) -> Table:
    """Such a printout does not number its sets, so it must have all of them."""
    sections = side.listing.sections
    if len(sections) < sets_wanted or not all(s.opens_set for s in sections[1:]):
        message = f"does not hold every set whole, so its sets cannot be numbered. {_USE_DECK}"
        raise refusal(side.source, message)
    cells: dict[tuple[str, Exported | None, bool], dict[int, Reading]] = defaultdict(dict)
    ratios: dict[int, Reading] = {}
    sets: list[int] = []
    points: list[Point] = []
    for number, section in enumerate(sections, 1):
        first = len(points)
        for row, point in enumerate(section.points, first):
            sets.append(number)
            points.append(point)
            echo = section.inputs if row == first else {}
            for is_input, readings in (True, echo), (False, point.cells):
                for name, reading in readings.items():
                    exported = side.archive.exported(section, name)
                    if exported and exported.name == "rc":
                        ratios[row] = reading
                    elif is_input or point.status != "ok":
                        cells[name, None, is_input][row] = reading
                    else:
                        cells[name, exported, False][row] = reading
        own = [ratios[row].value for row in range(first, len(points)) if row in ratios]
        if len(set(own)) < len(own):
            raise refusal(side.source, f"has a ratio twice in set {number}. {_USE_DECK}")
    size, columns = len(points), []
    for (name, exported, is_input), by_row in cells.items():
        # What a result file never holds gets a name that it cannot have.
        other, factor = exported or Exported(f"printed {name.replace('.', ' ')}")
        values = Values.of_readings(name, by_row, size)
        columns.append(values._replace(exported=other, factor=factor, is_input=is_input))
    reasons = [side.lines[point.line - 1].partition("NO SOLUTION:")[2].strip() for point in points]
    return Table(
        {"set": Values("set", np.array(sets, float)), "rc": Values.of_readings("rc", ratios, size)},
        Values.of_words("status", [p.status for p in points], [p.line for p in points]),
        columns,
        np.array(reasons, object),
        is_printed=True,
        is_doubtful=bool(side.transcript) or not side.is_clean,
    )
