"""A table of cases as an axis of a study: its inputs in the deck's units, and its other columns."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, DeckError, Place
from cyclecalc.core.units import NUMBER, SYSTEMS, System
from cyclecalc.deck.variables import Variable, VariableTable
from cyclecalc.study.axes import Axis, Carried, as_numbers
from cyclecalc.study.carried import carry, is_mostly_numbers
from cyclecalc.study.cells import Stored
from cyclecalc.study.names import Input, find_input
from cyclecalc.study.spreadsheet import Known, RawColumn, RawTable, read_table, split_heading

_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum):?", re.IGNORECASE)


def read_cases(path: str, table: VariableTable, sheet: str | None = None) -> Axis:
    return cases_of(read_table(path, partial(is_input, table), sheet), table)


def is_input(table: VariableTable, name: str) -> bool:
    with suppress(CyclecalcError):
        return bool(find_input(table, name))
    return False


def cases_of(raw: RawTable, table: VariableTable, needs_input: bool = True) -> Axis:
    """A row with a gap under an input is NaN under all, and has a fault."""
    inputs: dict[str, tuple[RawColumn, list[Array]]] = {}
    others: list[tuple[int, RawColumn, DeckError | None]] = []
    for n, column in enumerate(raw.columns, 1):
        if not (column.is_known and is_input(table, column.name)):
            others.append((n, column, None))
            continue
        found = find_input(table, column.name)
        try:
            values = [_values(raw, column, found, system) for system in SYSTEMS]
        except DeckError as failure:
            # It may yet be an output, as power_kj_per_kg is, or a column of labels.
            if not column.unit or (is_mostly_numbers(column) and not column.has_ending):
                raise
            others.append((n, column, failure))
            continue
        if found.key in inputs:
            raise raw.refusal(f"{found.name} heads two columns. Give each input once")
        inputs[found.key] = column, values
    if needs_input and not inputs:
        misfits = (failure for _, _, failure in others if failure)
        raise next(misfits, raw.refusal("no column names an input of the deck"))

    faults = {row: f"{raw.where(row)}: it has more cells than the header" for row in raw.overlong}
    if _ends_in_totals(raw, [column for column, _ in inputs.values()]):
        last = len(raw) - 1
        faults[last] = f"{raw.where(last)}: it holds the totals of the rows above, and is no case"
    for column, values in inputs.values():
        variable = find_input(table, column.name).variable
        _refuse_unmarked_percent(raw, column, variable, values[0])
        wanted = "a name that it takes" if variable.words else "a number"
        for row in np.flatnonzero(np.isnan(values[0])).tolist():
            faults.setdefault(row, raw.gap(column, row, wanted))
    faults = dict(sorted(faults.items()))
    if len(faults) == len(raw):
        raise raw.refusal("; ".join(["there is no usable row", *list(faults.values())[:1]]))
    for _, values in inputs.values():
        for own in values:
            own[list(faults)] = np.nan

    carried = [
        carry(raw, n, column, table, inputs.keys(), misfit)
        for n, column, misfit in others
        if column.heading or any(column.cells)
    ]
    return Axis(
        {column.name: si for column, (si, _) in inputs.values()},
        _labels(carried, len(raw)),
        faults,
        {column.name: us for column, (_, us) in inputs.values() if column.unit},
        _without_the_case(carried),
    )


def _ends_in_totals(raw: RawTable, inputs: list[RawColumn]) -> bool:
    """Whether the last row is called a total, and under some input is the sum of the others."""
    if len(raw) < 3 or not any(_TOTAL.fullmatch(column.cells[-1]) for column in raw.columns):
        return False
    readings = map(raw.readings, inputs)
    return any(np.isclose(np.nansum(own[:-1]), own[-1], rtol=1e-3, atol=0) for own in readings)


def _columns_in(cases: Any, argument: str = "cases") -> dict[str, Any]:
    """Of a mapping or a data frame of columns, or of a list of rows that are mappings."""
    if not hasattr(cases, "items"):
        rows = list(cases) if isinstance(cases, Iterable) else []
        if not (rows and all(isinstance(row, Mapping) for row in rows)):
            raise CyclecalcError(
                f"`{argument}` must be a file, a mapping of columns or a list of rows."
            )
        names = dict.fromkeys(name for row in rows for name in row)
        cases = {name: [row.get(name) for row in rows] for name in names}
    columns = {str(name): _listed(values) for name, values in cases.items()}
    sizes = {len(values) for values in columns.values()}
    if len(sizes) != 1:
        raise CyclecalcError(f"the columns of `{argument}` must be equally long.")
    return columns


def table_in_memory(cases: Any, is_known: Known, argument: str = "cases") -> RawTable:
    written = [
        split_heading(name, is_known)._replace(cells=list(map(_text, values)))
        for name, values in _columns_in(cases, argument).items()
    ]
    return RawTable(written, range(1, len(written[0].cells) + 1), Place(argument))


def cases_in_memory(cases: Any, table: VariableTable) -> Axis:
    columns = _columns_in(cases)
    numbers = range(1, len(next(iter(columns.values()))) + 1)
    if all(is_input(table, name) for name in columns):
        with suppress(CyclecalcError):  # plain numbers need not go by way of text
            arrays = {name: as_numbers(name, values) for name, values in columns.items()}
            return Axis(arrays, list(map(str, numbers)))
    raw = table_in_memory(columns, partial(is_input, table))
    if not any(column.is_known for column in raw.columns):
        find_input(table, raw.columns[0].name)
    return cases_of(raw, table)


def _listed(values: Any) -> Any:
    if isinstance(values, np.ndarray) and values.ndim:
        return values
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return Stored(repr(float(value))) if value == value else ""
    text = "" if value is None else str(value).strip()
    return "" if text in ("<NA>", "NaT") else text


def _values(raw: RawTable, column: RawColumn, found: Input, system: System) -> Array:
    """An input that is given by name takes names as well as their numbers."""
    variable = found.variable
    values = raw.numbers(column, variable.quantity, system)
    if variable.words:
        known = {cell: variable.find_word(cell) for cell in set(column.cells) if cell}
        named = np.array([known.get(cell) for cell in column.cells], float)
        values = np.where(np.isnan(named), values, named)
    return values


def _refuse_unmarked_percent(
    raw: RawTable, column: RawColumn, variable: Variable, values: Array
) -> None:
    """No row of such a column could be used, and this says what is likeliest to be wrong."""
    given, fits = values[np.isfinite(values)], variable.allowed.holds
    is_bare = variable.quantity == NUMBER and not (variable.whole or column.unit)
    if is_bare and given.size and not np.any(fits(given)) and np.all(fits(given / 100)):
        raise raw.refusal(
            f"{column.name}={given[0]:g} is impossible: it must be {variable.describe_allowed()}. "
            f"If the values are percentages, head the column {column.name} (%)"
        )


def _labels(carried: list[Carried], size: int) -> list[str]:
    """A row is called by its cells of text, or else by its number."""
    columns = [own.cells for own in carried if own.is_label]
    return [" ".join(c[row] for c in columns if c[row]) or str(row + 1) for row in range(size)]


def _without_the_case(carried: list[Carried]) -> list[Carried]:
    """The column `case` of the results repeats a table's own, unless other labels join it."""
    labels = [own for own in carried if own.is_label]
    if len(labels) == 1 and labels[0].heading.lower() == "case":
        return [own for own in carried if not own.is_label]
    return carried
