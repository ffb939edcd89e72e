"""How far another program, such as a spreadsheet, has rounded the numbers of a result file."""

from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from cyclecalc.archive.tables.table import Table, Values
from cyclecalc.core.arrays import Array

_SAMPLE = 200  # distinct values of a column
_FULL = 15  # significant digits that leave nothing to allow for
_GENERAL = 6  # the fewest that a spreadsheet keeps of a number with no format
_TELLING = 3  # distinct values, which show that a column has a format of its own
_FEWEST_DIGITS, _FEWEST_DECIMALS = 3, 2  # a whole file is never taken to be coarser


class _Digits(NamedTuple):
    """The most that any number of a column has."""

    significant: int
    decimals: int
    written: int  # with the zeros ahead of the point
    distinct: int


def with_rounding(table: Table) -> Table:
    """One short number proves nothing, since it may be exact or wrong. Its file or column must."""
    digits = {v.name: _digits(v) for v in (*table.keys.values(), *table.columns)}
    significant = max(_FEWEST_DIGITS, *(own.significant for own in digits.values()))
    decimals = max(_FEWEST_DECIMALS, *(own.decimals for own in digits.values()))

    def rounded(values: Values, is_key: bool) -> Values:
        own, units = digits[values.name], []
        if values.has_words:
            return values
        if significant < _FULL:
            kept = max(own.significant, min(significant, _GENERAL))
            units.append(_last_digits(values.cells, kept, decimals))
        # The inputs of a grid are short by nature.
        if own.distinct >= _TELLING and own.written < _FULL and not is_key:
            units.append(_last_digits(values.cells, own.written, own.decimals))
        return values._replace(last_digits=np.maximum.reduce(units)) if units else values

    keys = {name: rounded(values, is_key=True) for name, values in table.keys.items()}
    return replace(table, keys=keys, columns=[rounded(v, is_key=False) for v in table.columns])


def _digits(values: Values) -> _Digits:
    if values.has_words:
        return _Digits(0, 0, 0, 0)
    distinct = np.unique(values.cells[np.isfinite(values.cells)])
    sample = distinct[:: 1 + len(distinct) // _SAMPLE].tolist()
    numbers = [Decimal(repr(x)).normalize().as_tuple() for x in sample]
    shapes = [(len(number.digits), int(number.exponent)) for number in numbers] or [(0, 0)]
    return _Digits(
        max(length for length, _ in shapes),
        max(max(0, -exponent) for _, exponent in shapes),
        max(length + max(0, exponent) for length, exponent in shapes),
        len(distinct),
    )


def _last_digits(cells: Array, significant: int, decimals: int) -> Array:
    """Whichever of the two limits cuts each number shorter."""
    with np.errstate(all="ignore"):
        leading = np.floor(np.log10(np.abs(np.where(np.isfinite(cells), cells, 0))))
        return np.asarray(np.maximum(10.0 ** (leading + 1 - significant), 10.0**-decimals))
