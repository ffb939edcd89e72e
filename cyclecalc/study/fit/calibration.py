"""Fits the free inputs to every row of a table, and says how far to trust them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.errors import CyclecalcError, Diagnostic, in_order, listed, warning
from cyclecalc.core.extras import require
from cyclecalc.core.units import System
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.models.model import Block
from cyclecalc.output.fit import Compared, Estimate, Fitted
from cyclecalc.study.box import Bounds
from cyclecalc.study.carried import name_carried
from cyclecalc.study.effects import Effects
from cyclecalc.study.fit.confusion import UNFIXED, confusions
from cyclecalc.study.fit.descent import Descent, descend
from cyclecalc.study.fit.intervals import Precision
from cyclecalc.study.fit.measurements import Sigmas
from cyclecalc.study.fit.misfit import of_misfit
from cyclecalc.study.fit.residuals import USUAL_SIGMA, Indices, Residuals
from cyclecalc.study.fit.setup import Setup, set_up
from cyclecalc.study.found_decks import Found
from cyclecalc.study.search import Answers
from cyclecalc.study.space import value_of
from cyclecalc.study.spreadsheet import Known, RawTable

USUAL_TOLERANCE = 0.05  # of an output's rms relative residual
_TRIALS = 8  # of each condition, before it is said to have no effect
_MOST_NAMED = 4  # rows in a message
_FAR, _ENOUGH_ROWS = 5, 10  # in standard deviations; and the rows that it takes to know one


class Calibration(NamedTuple):
    answers: Answers  # with one block, of every row of the table
    fitted: Fitted


def calibrate_to_cases(
    deck: WrittenDeck,
    model: str | None,
    free: Sequence[tuple[str, Bounds]],
    read: Callable[[Known], RawTable],
    *,
    sigma: Sigmas = (),
    tolerance: float | None = None,
    only: int | None = None,
    past_surge: bool = False,
    system: System | None = None,
    advance: Callable[[], None] = lambda: None,
) -> Calibration:
    """`read` gives the table. Outputs are in `system`, or else in the deck's units.

    Raises NoAnswer if no row has a solution.
    """
    require("scipy.optimize")
    if not free:
        raise CyclecalcError("a calibration needs at least one free input.")
    limit = USUAL_TOLERANCE if tolerance is None else tolerance
    if not limit >= 0:
        raise CyclecalcError(f"the tolerance must be 0 or more, not {limit:g}.")
    setup = set_up(deck, model, free, read, sigma, only)
    search = setup.search.barred(past_surge)
    setup = setup._replace(search=search)
    name_carried(setup.axis.carried, [search.case], ())  # a misspelt input is refused at once
    residuals = Residuals(setup, advance)
    if not residuals.is_wanted.any():
        raise setup.raw.refusal("no row has both its conditions and a measurement")
    start = np.array([u.place_of(value_of(search.case, u.input)) for u in search.box.axes])
    descent = descend(residuals, start)
    precision = _precision(setup, residuals, descent)
    compared = list(_compared(setup, descent.block, system or search.case.system))
    estimates = _estimates(residuals, descent, precision, start)

    faults = [*_left_out(setup, residuals, descent.block)]
    faults += [
        f"{own.measure.name} misses by {own.rms:.2%} rms, and --tolerance is {limit:g}."
        for own in compared
        if own.rms > max(limit, 1e-8)
    ]
    if not descent.is_settled:
        faults.append("the fit has not settled. Start nearer, give bounds, or free fewer inputs.")
    strays = _strays(residuals, compared)
    notes = [f"{note}." for note in search.box.on_bounds(search.found(descent.point))]
    notes += [
        f"{search.box.axes[wall.axis].input.name} can go no {('lower', 'higher')[wall.side]}: "
        f"just beyond it, {wall.reason}."
        for wall in descent.walls
    ]
    notes += of_misfit(setup, residuals, start) if faults else ()
    notes += [*confusions(residuals, descent, precision), *_of_scatter(setup, compared, precision)]
    if strays.any():
        notes.append(
            f"the residuals in {_rows(setup, np.flatnonzero(strays))} are far beyond the others, "
            "and pull the fit their way. Check those readings."
        )
    block, of_carried = _labelled(setup, descent.block, estimates, compared, strays)
    review = search.space.model.review()
    review.see(descent.block)
    said = [*setup.warnings, *of_carried, *_idle_conditions(setup, descent), *review.warnings()]
    said += [*map(warning, faults), *(Diagnostic("note", note) for note in notes)]
    answers = Answers([block], in_order(said), [_as_deck(setup, descent)], complete=not faults)
    return Calibration(answers, Fitted(block, estimates, compared, (*faults, *notes)))


def _precision(setup: Setup, residuals: Residuals, descent: Descent) -> Precision:
    units = residuals.search.box.units(descent.point)
    values, slopes = residuals.linearized(descent.point, descent.rows, units)
    cells = residuals.is_measured[:, descent.rows] & np.isfinite(values)
    return Precision(
        [own[where] for own, where in zip(values, cells, strict=True)],
        [own[where] for own, where in zip(slopes, cells, strict=True)],
        [own.sigmas is not None for own in setup.measured],
    )


def _estimates(
    residuals: Residuals, descent: Descent, precision: Precision, start: Array
) -> list[Estimate]:
    search, box = residuals.search, residuals.search.box
    widths = precision.half_widths(box.gradients(descent.point))
    widths[widths >= UNFIXED * box.sizes(descent.point)] = np.nan
    values, before = search.found(descent.point), search.found(start)
    estimates = []
    for unknown, width in zip(box.unknowns, widths, strict=True):
        found, value = unknown.input, values[unknown.input.key]
        ends = [unknown.low, unknown.high]
        # A wall that several inputs meet is aslant, and bounds none of them by itself.
        if len(descent.walls) == 1 and box.axes[descent.walls[0].axis] == unknown:
            ends[descent.walls[0].side] = value
        low, high = np.clip([value - width, value + width], ends[0], ends[1]).tolist()
        unit = found.variable.quantity.unit(search.case.system).label
        estimates.append(Estimate(found.name, value, low, high, before[found.key], unit))
    return estimates


def _compared(setup: Setup, block: Block, system: System) -> Iterator[Compared]:
    for given, values, sigmas, _ in setup.measured:
        measure = given._replace(system=system)
        factor = given.column.quantity.factor(given.system, system)
        stated = None if sigmas is None else sigmas * factor
        yield Compared(measure, values * factor, measure.of(block.points), stated)


def _rows(setup: Setup, rows: Sequence[int] | Indices) -> str:
    """As in "lines 3 and 7", by their places in the table's file."""
    noun = setup.raw.where(0).split()[0]
    numbers = [str(setup.raw.lines[row]) for row in rows]
    return f"{noun}{'s' if len(numbers) > 1 else ''} {listed(numbers, _MOST_NAMED)}"


def _left_out(setup: Setup, residuals: Residuals, block: Block) -> Iterator[str]:
    """The rows that have measurements and no solution, by their reason."""
    outcomes, faults = block.points.outcomes, setup.axis.faults
    by_reason = defaultdict(list)
    for row in np.flatnonzero(residuals.is_wanted & ~outcomes.solved).tolist():
        by_reason[outcomes.known[outcomes.codes[row]].describe()].append(row)
    for reason, rows in by_reason.items():
        yield f"the fit leaves out {_rows(setup, rows)}, where {reason}."
    if faulty := [row for row in faults if residuals.is_measured[:, row].any()]:
        yield f"the fit leaves out {_rows(setup, faulty)}, for a gap; in {faults[faulty[0]]}."


def _of_scatter(setup: Setup, compared: Sequence[Compared], precision: Precision) -> Iterator[str]:
    assumed = []
    for own, scatter in zip(compared, precision.scatters, strict=True):
        if own.sigmas is not None and scatter.is_estimated:
            yield (
                f"{own.measure.name} misses by {scatter.ratio:.1f} times its stated uncertainty, "
                "and the intervals are widened to match. The uncertainty is too small, or the "
                "deck lacks something."
            )
        elif own.sigmas is None and not scatter.is_estimated and own.rows:
            assumed.append(own.measure.name)
    if assumed:
        yield (
            f"too few rows show the scatter of {listed(assumed)}, so the intervals take it as "
            f"{USUAL_SIGMA:.0%}. Give --sigma for another."
        )


def _strays(residuals: Residuals, compared: Sequence[Compared]) -> Mask:
    """Rows far from the others, by the median deviation, which they cannot inflate themselves."""
    strays = np.zeros(len(residuals.is_wanted), bool)
    for own in (own for own in compared if own.rows >= _ENOUGH_ROWS):
        gaps = own.relative / USUAL_SIGMA if own.sigmas is None else own.residuals / own.sigmas
        gaps = np.abs(gaps - np.nanmedian(gaps))
        strays |= gaps > _FAR * max(1.4826 * np.nanmedian(gaps), 0.1 if own.sigmas is None else 1)
    return strays


def _labelled(
    setup: Setup,
    block: Block,
    estimates: Sequence[Estimate],
    compared: Sequence[Compared],
    strays: Mask,
) -> tuple[Block, list[Diagnostic]]:
    """With the fit's columns and the table's own; and what is to be said of the latter."""
    size, varied = len(block.points), dict(block.varied)
    for estimate in estimates:
        varied[f"low_{estimate.name}"] = np.full(size, estimate.low)
        varied[f"high_{estimate.name}"] = np.full(size, estimate.high)
    for own in compared:
        name = own.measure.name
        varied |= {name: own.modelled} if own.measure.station else {}
        varied |= {f"measured_{name}": own.measured, f"residual_{name}": own.residuals}
    carried, said = name_carried(setup.axis.carried, [block.case], [*varied, "note"])
    is_blank = np.isnan([own.measured for own in compared]).all(axis=0)
    notes = np.select([is_blank, strays], ["nothing measured", "far from the fit"], "").tolist()
    texts = {"case": setup.axis.labels, "note": notes} | {k: c.cells for k, c in carried.items()}
    numbers = {name: own.numbers for name, own in carried.items() if own.numbers is not None}
    return block._replace(varied=varied, texts=texts, numbers=numbers), said


def _idle_conditions(setup: Setup, descent: Descent) -> list[Diagnostic]:
    search, effects = setup.search, Effects()
    found = {key: np.full(_TRIALS, value) for key, value in search.found(descent.point).items()}
    base, other = ({**own, **found} for own in setup.grid.pairs(_TRIALS))
    effects.try_out(search.space, search.case, base, other)
    return effects.warnings(1)


def _as_deck(setup: Setup, descent: Descent) -> Found:
    """The fitted engine, with no row's conditions but any that its design needs and lacks."""
    search, grid = setup.search, setup.grid
    first = grid.values([descent.rows[:1]] * len(grid.axes))
    values = {key: search.case.values.get(key, float(own[0])) for key, own in first.items()}
    values |= search.found(descent.point)
    is_off_design = search.case.model.studies.building.is_off_design
    running = [key for key in first if is_off_design({key: 0})]
    text = search.space.deck_text(search.case, values, without=running, as_one_set=True)
    return Found(text, search.case.number, search.case.model.name)
