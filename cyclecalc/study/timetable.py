"""A table of times and values, as the schedules of a transient."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import Diagnostic, excerpt, warning
from cyclecalc.engine.governors.schedule import TIME
from cyclecalc.models.panel import Unavailable
from cyclecalc.models.transient import Scheduled, Timetable
from cyclecalc.study.spreadsheet import Known, RawColumn, RawTable

MAX_ROWS = 100_000


def read_timetable(
    read_table: Callable[[Known], RawTable],
    warnings: list[Diagnostic],
    quantity_of: Callable[[str], units.Quantity],
    system: units.System,
) -> Timetable:
    """A gap is an error, since each row depends on all before it."""

    def is_known(name: str) -> bool:
        with suppress(Unavailable):
            return name.lower() == TIME or bool(quantity_of(name))
        return False

    raw = read_table(is_known)
    clocks = [own for own in raw.columns if own.is_known and own.name.lower() == TIME]
    if len(clocks) != 1:
        raise raw.refusal("a table of schedules needs one column TIME, as in the heading TIME (s)")
    if not 0 < len(raw) <= MAX_ROWS:
        raise raw.refusal(f"a table of schedules has from 1 to {MAX_ROWS:,} rows")
    for row in sorted(raw.overlong):
        raise raw.refusal("this row has more cells than the header", raw.place(row))
    times = _numbers(raw, clocks[0], units.TIME, system)
    for row in (np.flatnonzero(np.diff(times) <= 0) + 1).tolist():
        message = f"TIME={times[row]:g} is not after the row before. For a jump, let 0.001 s pass"
        raise raw.refusal(message, raw.place(row))
    schedules: list[Scheduled] = []
    unused = []
    for column in raw.columns:
        if column is clocks[0] or not (column.is_known or any(column.cells)):
            continue
        try:
            quantity = quantity_of(column.name)
        except Unavailable as failure:
            unused.append(f"{excerpt(column.heading) or 'A column with no heading'} {failure}")
            continue
        values = _numbers(raw, column, quantity, system)
        schedules.append(Scheduled(column.name, excerpt(column.heading), values))
    if not schedules:
        raise raw.refusal(
            " ".join(["no column names a setting or a target.", *unused[:1]]).rstrip(".")
        )
    warnings += [warning(f"a column is not used: {why}", raw.header) for why in unused]
    return Timetable(times, schedules, raw.header)


def _numbers(
    raw: RawTable, column: RawColumn, quantity: units.Quantity, system: units.System
) -> Array:
    values = raw.numbers(column, quantity, system)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        why = raw.gap(column, row).partition(": ")[2]
        raise raw.refusal(f"{why}. A schedule needs a number in every row", raw.place(row))
    return values
