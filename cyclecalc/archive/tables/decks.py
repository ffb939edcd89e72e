"""Solves a deck for a table, at the points that the other side holds."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cyclecalc.archive.runs import check_to_run
from cyclecalc.archive.tables.rows import snapped
from cyclecalc.archive.tables.table import TIME, Cells, Table, Values, refuse_if_large
from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.errors import CyclecalcError, DeckError, Diagnostic, count, in_order, refusal
from cyclecalc.core.units import System
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.models import catalog
from cyclecalc.models.blocks import SolvedDeck, solve_cases
from cyclecalc.models.model import Block, Case, Checked
from cyclecalc.output.rows import Layout, Words
from cyclecalc.study.axes import Axis
from cyclecalc.study.names import find_input
from cyclecalc.study.sweep import Sweep, Tally


class Solved(NamedTuple):
    table: Table
    checked: Checked
    warnings: tuple[Diagnostic, ...]
    notes: Sequence[str] = ()


def solve_deck(
    deck: WrittenDeck, model: str | None, stations: bool, system: System | None = None
) -> Solved:
    """At its own points. Without a `system`, in its own units."""
    checked = check_to_run(deck, model)
    cases = checked.cases
    refuse_if_large(deck.source, sum(c.size for c in cases), len(checked.model.columns(cases[0])))
    solved = SolvedDeck(checked, solve_cases(cases, lambda _: stations))
    table = _tabulate(deck.source, Layout.of(cases, system or cases[0].system), solved)
    return Solved(table, checked, solved.warnings())


def inputs_of(cases: Sequence[Case]) -> list[Values]:
    """With a row for each point. IU is left out, since it changes no engine."""
    found: dict[tuple[str, float], Cells] = {}
    elements, rows = cases[0].model.table.elements, len(cases)
    for row, case in enumerate(cases):
        for key, value in case.values.items():
            variable = elements[key].variable if key in elements else None
            size = variable.quantity.unit(case.system).size if variable else 1.0
            words = variable.words if variable else ()
            if (key, size) not in found:
                found[key, size] = np.full(rows, "", object) if words else np.full(rows, np.nan)
            found[key, size][row] = words[int(value)] if words else value
    return [
        Values(key, cells.repeat([case.size for case in cases]), factor=size, is_input=True)
        for (key, size), cells in found.items()
        if key != "IU"
    ]


def varied_inputs(deck: WrittenDeck, results: Table) -> list[str]:
    """The columns of a result file that set an input of this deck, wherever they stand."""
    names = [name for name in results.keys if name not in ("deck", "case", "set", "rc")]
    for values in results.columns:
        # A station's output may have the name of an input.
        if not (values.station or values.is_input or results.is_printed):
            with suppress(CyclecalcError):
                find_input(deck.table, values.name)
                names.append(values.name)
    return names


def solve_as(deck: WrittenDeck, model: str | None, results: Table, rows: Mask, of: str) -> Solved:
    """With the columns of the file `of`, and at the inputs that it varies in these `rows`."""
    if TIME in results.keys:
        message = (
            "holds a transient. Write another with `cyclecalc transient`, and compare the two."
        )
        raise refusal(of, message)
    named = {values.key for values in results.columns if values.station}
    stations = results.has_stations or bool(named)
    names = varied_inputs(deck, results)
    if names or ("rc" in results.keys and _is_series_varied(deck, model, results, rows)):
        try:
            solved = _solve_study(deck, model, results, rows, names, stations)
        except DeckError:
            raise
        except CyclecalcError as failure:
            message = f"cannot be solved at the inputs of {of}: {failure}"
            raise refusal(deck.source, message) from None
    else:
        solved = solve_deck(deck, model, stations, results.system)
    table = solved.table
    kept = [v for v in table.columns if results.has_stations or not v.station or v.key in named]
    return solved._replace(table=replace(table, columns=kept))


def _is_series_varied(deck: WrittenDeck, model: str | None, results: Table, rows: Mask) -> bool:
    """Whether some set has several ratios, and not all of them are the deck's own."""
    if results.is_printed or not deck.table.series:
        return False
    try:
        cases = catalog.check_deck(deck, model).cases
    except DeckError:
        return True  # the deck need not give what a study gives
    by_set = _rows_by_set(results, rows)
    return any(_ratios(c, results, by_set[c.number])[1] for c in cases if c.number in by_set)


def _rows_by_set(results: Table, rows: Mask) -> dict[int, Cells]:
    own = np.flatnonzero(rows)
    own = own[np.argsort(results.keys["set"].cells[own], kind="stable")]
    numbers, starts = np.unique(results.keys["set"].cells[own], return_index=True)
    return dict(zip(map(int, numbers), np.split(own, starts[1:]), strict=False))


def _ratios(case: Case, results: Table, rows: Cells) -> tuple[Array, int]:
    """The ratios of a set's rows; and how many are not the deck's, if a study chose them."""
    assert case.series
    refuse_if_large(case.place.source, case.size, 1)
    own, given = case.series.values.values(), results.keys["rc"]
    ratios = snapped(Values("rc", given.cells[rows], given.digits_at(rows)), own)
    distinct = np.unique(ratios[np.isfinite(ratios)])
    is_free = len(distinct) > 1 or results.is_search or "case" in results.keys
    return ratios, len(np.setdiff1d(distinct, own)) if is_free else 0


def _solve_study(
    deck: WrittenDeck,
    model: str | None,
    results: Table,
    rows: Mask,
    names: Sequence[str],
    stations: bool,
) -> Solved:
    inputs = {name: _numbers(deck, results.keys[name]) for name in names}
    has_series = bool(deck.table.series) and "rc" in results.keys
    model = catalog.choose_model(deck, model, original=True).name
    given = inputs | ({"rc": _numbers(deck, results.keys["rc"])} if has_series else {})
    given = {name: cells[rows] for name, cells in given.items()}
    try:
        # With the deck's own ratios, unless it has none.
        cases = _sweep(deck, model, {name: given[name] for name in names}).cases
    except DeckError:
        if not has_series:
            raise
        cases = _sweep(deck, model, given).cases
    by_set, wanted, further = _rows_by_set(results, rows), [], 0
    for case in cases:
        # A set that the file lacks is solved at its first point, to count what is left out.
        own = by_set.get(case.number, np.flatnonzero(rows)[:1])
        points = np.column_stack([np.zeros(len(own)), *(inputs[name][own] for name in names)])
        if has_series:
            assert case.series
            ratios, foreign = _ratios(case, results, own)
            further += foreign if case.number in by_set else 0
            theirs = np.column_stack([points, ratios])
            if foreign and names:
                points = theirs
            else:
                points, series = _distinct(points), case.series.values.values()
                refuse_if_large(deck.source, len(points) * len(series), len(results.columns))
                grid = points.repeat(len(series), axis=0), np.tile(series, len(points))
                points = np.vstack([np.column_stack(grid), theirs[: len(theirs) if foreign else 0]])
        wanted.append(_distinct(points)[:, 1:])
        refuse_if_large(deck.source, sum(map(len, wanted)), len(results.columns))
    sweep = _sweep(deck, model, dict(zip(given, np.vstack(wanted).T, strict=True)))
    tally = Tally()
    layout = Layout.of(sweep.cases, results.system, sweep.space.names)
    table = _tabulate(deck.source, layout, _blocks(sweep, list(map(len, wanted)), stations, tally))
    warnings = in_order([*sweep.space.warnings, *tally.warnings])
    notes = [f"The deck is solved at the varied inputs of each row: {', '.join(names)}."]
    notes = notes if names else []
    if further:
        notes.append(f"The deck is solved at {count(further, 'ratio')} that it does not ask for.")
    checked = Checked(deck.source, sweep.space.model, sweep.cases, warnings)
    return Solved(table.keyed_by(names), checked, warnings, notes)


def _sweep(deck: WrittenDeck, model: str, columns: Mapping[str, Array]) -> Sweep:
    """With labels, as a table of cases has, an impossible value spoils only its own row."""
    size = len(next(iter(columns.values()), ()))
    return Sweep(deck, model, [Axis(columns, [""] * size)] if columns else [])


def _blocks(sweep: Sweep, sizes: Sequence[int], stations: bool, tally: Tally) -> Iterator[Block]:
    """The sweep's axis has the points of all sets, and each set is solved at its own alone."""
    start, per_set = 0, sweep.size // len(sizes)
    repeats = per_set // sum(sizes)
    for n, size in enumerate(sizes):
        first = n * per_set + start * repeats
        yield from sweep.blocks(first, first + size * repeats, stations, tally)
        start += size


def _distinct(points: Array) -> Array:
    """The rows in their order, each once."""
    points = np.ascontiguousarray(points)
    whole_rows = points.view(f"V{points.itemsize * points.shape[1]}").ravel()
    return points[np.sort(np.unique(whole_rows, return_index=True)[1])]


def _numbers(deck: WrittenDeck, values: Values) -> Array:
    """An input that is given by name has a number for each name."""
    if not values.has_words:
        return values.cells
    variable = find_input(deck.table, values.name).variable
    numbers = {word: variable.find_word(word) for word in set(values.cells.tolist())}
    return np.array([numbers[word] for word in values.cells], float)


def _tabulate(source: str, layout: Layout, blocks: Iterable[Block]) -> Table:
    parts: dict[tuple[str, str], list[tuple[int, Cells]]] = {}
    size = 0
    for block in blocks:
        rows = layout.rows(block)
        for station, state in (("", rows.cells), *rows.stations.items()):
            for name, cells in state.items():
                if isinstance(cells, Words):
                    cells = np.array(cells.words, object)[cells.codes]
                parts.setdefault((station, name), []).append((size, cells))
        size += rows.size
        refuse_if_large(source, size, len(parts))
    columns: dict[bool, list[Values]] = {False: [], True: []}
    for (station, name), own in parts.items():
        has_words = any(cells.dtype == object for _, cells in own)
        whole = np.full(size, "", object) if has_words else np.full(size, np.nan)
        for start, cells in own:
            if has_words == (cells.dtype == object):
                whole[start : start + len(cells)] = cells
        columns[bool(station)].append(Values(f"{station}.{name}" if station else name, whole))
    table = Table.of_file(source, columns[False])
    stations = {values.station for values in columns[True]}
    return replace(
        table,
        columns=[*table.columns, *columns[True]],
        has_stations=bool(stations),
        all_stations=stations or None,
    )
