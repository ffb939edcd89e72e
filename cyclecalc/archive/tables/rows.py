"""Which row of one table answers to which of another, by the keys that both have."""

from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from cyclecalc.archive.tables.table import Cells, Index, Table, Values
from cyclecalc.archive.tolerance import Tolerance
from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, excerpt

_ROUND_OFF = 1e-12


class RowPairs(NamedTuple):
    a: Index
    b: Index


def pair_rows(tables: Sequence[Table], sources: Sequence[str], tolerance: Tolerance) -> RowPairs:
    """Rows with the same keys pair in their order, and further copies take the other's last."""
    a, b = tables
    # What a search has found is a result as well, and so may be off as far as any other.
    slack = tolerance if a.is_search and b.is_search else Tolerance()
    codes = np.zeros(a.size + b.size, np.intp)
    for name in (name for name in a.keys if name in b.keys):
        codes = _joined(codes, _codes(a.keys[name], b.keys[name], slack))
    own = codes[: a.size], codes[a.size :]
    for n, table in enumerate(tables):
        # A label of a case says nothing that its inputs do not.
        for name in (name for name in table.keys if name not in (*tables[1 - n].keys, "case")):
            rows = np.isin(own[n], own[1 - n])
            finer = _joined(own[n], _numbered(table.keys[name].cells))
            if len(np.unique(finer[rows])) > len(np.unique(own[n][rows])):
                raise CyclecalcError(_unpairable(name, sources[n], sources[1 - n]))
    forward, backward = _partners(*own), _partners(*own[::-1])
    rows_a = np.flatnonzero(forward >= 0)
    further = np.setdiff1d(np.flatnonzero(backward >= 0), forward[rows_a])
    return RowPairs(np.append(rows_a, backward[further]), np.append(forward[rows_a], further))


def _unpairable(name: str, source: str, other: str) -> str:
    if name == "deck":
        return (
            f"{source} holds several decks, and {other} does not name its own. Compare each with "
            "its deck, or write a file for each deck with --out-dir."
        )
    remedy = "Keep one ratio in each set, or compare" if name == "rc" else "Compare"
    return (
        f"{source} has several values of {excerpt(name)}, and {other} does not say which is its "
        f"own. {remedy} each with its deck."
    )


def snapped(values: Values, onto: Array, slack: Tolerance | None = None) -> Array:
    """Each cell as the nearest of `onto`, if it may be that one, rounded."""
    cells, targets = values.cells, np.unique(onto[np.isfinite(onto)])
    if not len(targets):
        return cells
    nearest = targets[np.searchsorted(targets[:-1] / 2 + targets[1:] / 2, cells)]
    reach = 0.5001 * values.digits_at(np.arange(len(cells))) + _ROUND_OFF * abs(nearest)
    if slack:
        reach += np.maximum(slack.absolute, slack.relative * abs(nearest))
    return np.where(abs(nearest - cells) <= reach, nearest, cells)


def same_decks(a: Cells, b: Cells) -> tuple[Cells, Cells]:
    """Paths cut to the ends that most of them share, since decks are moved and copied."""
    paths = [
        {path: PurePosixPath(path.replace("\\", "/")).parts for path in set(cells.tolist())}
        for cells in (a, b)
    ]
    longest = max(len(parts) for own in paths for parts in own.values())
    best, most = [{path: path for path in own} for own in paths], 0
    for length in range(longest, 0, -1):
        ends = [{path: "/".join(parts[-length:]) for path, parts in own.items()} for own in paths]
        names = [set(own.values()) for own in ends]
        is_distinct = list(map(len, names)) == list(map(len, ends))
        if is_distinct and len(names[0] & names[1]) > most:
            best, most = ends, len(names[0] & names[1])
    cut_a, cut_b = (
        np.array([ends[path] for path in cells], object)
        for ends, cells in zip(best, (a, b), strict=True)
    )
    return cut_a, cut_b


def _codes(a: Values, b: Values, slack: Tolerance) -> Index:
    """Equal for equal cells, over the rows of both."""
    if a.name == "deck":
        cells = same_decks(a.cells, b.cells)
    elif a.has_words or b.has_words:
        cells = a.words(), b.words()
    elif a.name == "set":
        cells = a.cells, b.cells
    elif _coarseness(a) > _coarseness(b):
        cells = snapped(a, b.cells, slack), b.cells
    else:
        cells = a.cells, snapped(b, a.cells, slack)
    return _numbered(np.concatenate(cells))


def _coarseness(values: Values) -> float:
    return 0.0 if values.last_digits is None else float(values.last_digits.max(initial=0))


def _numbered(cells: Cells) -> Index:
    if cells.dtype != object:
        return np.unique(cells, return_inverse=True)[1]
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(word, len(numbers)) for word in cells.tolist()], np.intp)


def _joined(codes: Index, more: Index) -> Index:
    return _numbered(codes.astype(np.int64) * len(more) + more)


def _partners(own: Index, other: Index) -> Index:
    """For each row, the other's row of the same code and turn; or -1."""
    order, other_order = np.argsort(own, kind="stable"), np.argsort(other, kind="stable")
    turns = np.empty(len(own), np.intp)
    turns[order] = np.arange(len(own)) - np.searchsorted(own[order], own[order])
    first = np.searchsorted(other[other_order], own)
    end = np.searchsorted(other[other_order], own, side="right")
    return np.where(first < end, np.append(other_order, -1)[np.minimum(first + turns, end - 1)], -1)
