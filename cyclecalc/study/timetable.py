"""A table of times and values, as the schedules of a transient."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import Diagnostic, Place, excerpt, warning
from cyclecalc.engine.governors.schedule import TIME, Schedule
from cyclecalc.models.named.governors import Wiring
from cyclecalc.models.panel import Unavailable
from cyclecalc.study.spreadsheet import RawColumn, RawTable, read_table

MAX_ROWS = 100_000


class Timetable(NamedTuple):
    schedules: list[Schedule]  # in the deck's units
    place: Place
    warnings: list[Diagnostic]


def read_timetable(path: str, sheet: str | None, wiring: Wiring) -> Timetable:
    """A gap is an error, since each row depends on all before it."""

    def is_known(name: str) -> bool:
        with suppress(Unavailable):
            return name.lower() == TIME or bool(wiring.lever_named(name))
        return False

    raw = read_table(path, is_known, sheet)
    clocks = [own for own in raw.columns if own.is_known and own.name.lower() == TIME]
    if len(clocks) != 1:
        raise raw.refusal("a table of schedules needs one column TIME, as in the heading TIME (s)")
    if not 0 < len(raw) <= MAX_ROWS:
        raise raw.refusal(f"a table of schedules has from 1 to {MAX_ROWS:,} rows")
    for row in sorted(raw.overlong):
        raise raw.refusal("this row has more cells than the header", raw.place(row))
    times = _numbers(raw, clocks[0], units.TIME, wiring)
    for row in (np.flatnonzero(np.diff(times) <= 0) + 1).tolist():
        message = f"TIME={times[row]:g} is not after the row before. For a jump, let 0.001 s pass"
        raise raw.refusal(message, raw.place(row))
    schedules: list[Schedule] = []
    unused = []
    for column in (own for own in raw.columns if own is not clocks[0] and any(own.cells)):
        try:
            lever = wiring.lever_named(column.name)
        except Unavailable as failure:
            unused.append(f"{excerpt(column.heading) or 'A column with no heading'} {failure}")
            continue
        schedule = Schedule(
            name=f"in column {len(schedules) + 1}",
            column=excerpt(column.heading),
            lever_name=column.name.lower(),
            gauge_name=TIME,
            breakpoints=times[:, None],
            values=_numbers(raw, column, lever.quantity, wiring)[:, None],
        )
        schedules.append(schedule)
    if not schedules:
        raise raw.refusal(
            " ".join(["no column names a setting or a target.", *unused[:1]]).rstrip(".")
        )
    warnings = [warning(f"a column is not used: {why}", raw.header) for why in unused]
    return Timetable(schedules, raw.header, warnings)


def _numbers(raw: RawTable, column: RawColumn, quantity: units.Quantity, wiring: Wiring) -> Array:
    values = raw.numbers(column, quantity, wiring.panel.system)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        why = raw.gap(column, row).partition(": ")[2]
        raise raw.refusal(f"{why}. A schedule needs a number in every row", raw.place(row))
    return values
