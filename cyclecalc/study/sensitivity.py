"""How much each input moves an output, near the deck's own values."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.points import Points
from cyclecalc.core.units import System
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.models.catalog import choose_model
from cyclecalc.models.measures import Measure, find_measure
from cyclecalc.models.model import Case
from cyclecalc.output.sheet import Row, Sheet, set_cells
from cyclecalc.study.effects import Effects
from cyclecalc.study.names import Input, find_input, find_inputs
from cyclecalc.study.nudges import Nudge, solve_nudges
from cyclecalc.study.sets import at_its_best, at_their_best
from cyclecalc.study.slopes import OFFSETS, differences
from cyclecalc.study.space import Space, redesigning, refuse_fixed, targets, value_of

_STEP = 1e-5  # relative
_NEGLIGIBLE = 1e-7  # an elasticity that is only the solver's noise
_PLAIN = 1e-3  # one that cannot be
_SETS_AT_ONCE = 100


class _Set(NamedTuple):
    case: Case  # of one point
    measures: list[Measure]
    inputs: list[Input]


class _Slope(NamedTuple):
    input: Input
    value: float
    levels: Array  # of each output
    derivatives: Array

    def acts(self, least: float) -> Mask:
        """For each output, whether its elasticity is surely above `least`."""
        return np.abs(self.derivatives) * (abs(self.value) or 1) > least * np.abs(self.levels)


def sensitivity(
    deck: WrittenDeck,
    model: str | None,
    outputs: Sequence[str] = (),
    inputs: Sequence[str] = (),
    only: int | None = None,
    system: System | None = None,
    advance: Callable[[int, int], None] = lambda done, total: None,
) -> Sheet:
    """Without `inputs`, every number that the set uses and that has an effect.

    `advance` is told how many sets are done, and how many there are.
    """
    chosen = choose_model(deck, model, original=False)
    whole_deck = Space(deck, chosen, {}, only)
    named = find_inputs(deck.table, inputs)
    if switch := next((i for i in named if i.variable.whole), None):
        raise CyclecalcError(
            f"{switch.name} is a count or a switch, so it has no derivative. Sweep it."
        )
    warnings = list(whole_deck.warnings)
    sets: list[_Set] = []
    # A lone point has no best to be found, and is solved along with its moves.
    is_lone = sum(case.size for case in whole_deck.cases) == 1
    for case, notes in [(whole_deck.cases[0], [])] if is_lone else at_their_best(whole_deck.cases):
        warnings += notes
        if unused := next((i for i in named if not targets(case, i)), None):
            users = [own.number for own in whole_deck.cases if targets(own, unused)]
            remedy = f" Set {users[0]} does: choose it with --data-set {users[0]}." if users else ""
            raise CyclecalcError(f"set {case.number} makes no use of {unused.name}.{remedy}")
        measures = [
            find_measure(case, name, system) for name in outputs or [case.model.outputs.merit]
        ]
        sets.append(_Set(case, measures, named or _every_input(case)))
        refuse_fixed(case.model, sets[-1].inputs)

    def space_of(case: Case, i: Input) -> Space:
        return Space(deck, chosen, {i: [value_of(case, i)]}, case.number)

    def nudge(case: Case, i: Input) -> Nudge:
        x = value_of(case, i)
        # Only an input that takes the place of another, as W does of RH, needs a deck of its own.
        if i.variable.replaces and any(i.variable.ends(entry.key) for entry in deck.entries):
            case = space_of(case, i).cases[0]._replace(series=case.series)
        return Nudge(case, i, x + _step(x) * np.array([0, *OFFSETS]))

    rows: list[Row] = []
    effects = Effects()
    for start in range(0, len(sets), _SETS_AT_ONCE):
        some = sets[start : start + _SETS_AT_ONCE]
        slopes = iter(_slopes([nudge(own.case, i) for own in some for i in own.inputs], some))
        for own in some:
            found = list(islice(slopes, len(own.inputs)))
            if is_lone and not any(np.isfinite(slope.levels).all() for slope in found):
                at_its_best(own.case)  # raises the reason, if it has no solution
            rows += _ranked(own, found, keeps_idle=bool(named))
            for slope in found if named else ():
                if slope.acts(_PLAIN).any():
                    effects.saw_acting(slope.input, own.case)
                else:
                    _try_input(effects, space_of(own.case, slope.input), own.case)
        advance(start + len(some), len(sets))
    if not rows:
        raise CyclecalcError("no input moves that output. Choose another with --of.")
    warnings += redesigning(whole_deck.cases, [i for own in sets for i in own.inputs])
    warnings += effects.warnings(len(whole_deck.cases))
    return Sheet(rows, chosen.name, "sensitivities", tuple(warnings), series=deck.table.series)


def _every_input(case: Case) -> list[Input]:
    table, splits = case.model.table, case.model.studies.split_groups(case.values)
    lone_shares = {keys[0] for keys in splits if len(keys) == 1}
    names = [table.series.key] if table.series else []
    for variable in table:
        keys = [
            key for key in variable.keys.values() if key in case.entries and key not in lone_shares
        ]
        if variable.replaces and any(e.place and variable.ends(k) for k, e in case.entries.items()):
            continue  # it would stand in place of what the deck gives, as W would of RH
        if keys and not variable.whole and variable.name not in table.series_names:
            names += [variable.name] if case.values.get(variable.shared_unless) == 0 else keys
    return [find_input(table, name) for name in names]


def _try_input(effects: Effects, space: Space, case: Case) -> None:
    """A slope of zero may be that of a peak, so the space's one input is moved further."""
    (open_input,) = space.inputs
    key, value = open_input.key, value_of(case, open_input)
    moved = value + (abs(value) or 1) * np.array([-0.01, 0.01, -0.2, 0.2])
    moved = moved[open_input.variable.allowed.holds(moved)]
    effects.try_out(space, case, {key: np.full(len(moved), value)}, {key: moved})


def _step(value: float) -> float:
    return _STEP * (abs(value) or 1)


def _slopes(nudges: Sequence[Nudge], sets: Sequence[_Set]) -> list[_Slope]:
    """A nudge holds its input's own value, and then that moved by each of `OFFSETS`."""
    if not nudges:
        return []
    measures = {own.case.number: own.measures for own in sets}
    stations = any(measure.station for own in sets for measure in own.measures)

    def read(case: Case, points: Points) -> Array:
        return np.array([measure.of(points) for measure in measures[case.number]])

    def slope(nudge: Nudge, found: Array) -> _Slope:
        value, (here, *moved) = float(nudge.values[0]), found.T
        return _Slope(nudge.input, value, here, differences(here, moved, _step(value)))

    def solved(own: Sequence[Nudge]) -> list[_Slope]:
        return list(map(slope, own, solve_nudges(own, read, stations)))

    slopes = solved([_shortened(nudge) for nudge in nudges])
    # Where a move has no solution, a slope takes two moves on the other side.
    if lost := [n for n, own in enumerate(slopes) if np.isnan(own.derivatives).any()]:
        for n, own in zip(lost, solved([nudges[n] for n in lost]), strict=True):
            slopes[n] = own
    return slopes


def _shortened(nudge: Nudge) -> Nudge:
    """Without the two far moves, if the input may go both ways."""
    if not nudge.input.variable.allowed.holds(nudge.values[1:3]).all():
        return nudge
    return nudge._replace(values=np.append(nudge.values[:3], [np.nan, np.nan]))


def _ranked(own: _Set, slopes: Sequence[_Slope], keeps_idle: bool) -> Iterator[Row]:
    for n, measure in enumerate(own.measures):
        entries = []
        for found in slopes:
            level, slope = found.levels[n], found.derivatives[n]
            if keeps_idle or np.isnan(slope + level) or found.acts(_NEGLIGIBLE)[n]:
                elasticity = slope * found.value / level + 0.0 if level else np.nan
                entries.append((found.input.name, found.value, slope, elasticity, level))
        entries.sort(key=lambda entry: -np.nan_to_num(abs(entry[3]), nan=-1))
        for rank, (name, value, slope, elasticity, level) in enumerate(entries, 1):
            yield {
                **set_cells(own.case),
                "output": measure.name,
                "output_value": level,
                "rank": rank,
                "input": name,
                "value": value,
                "derivative": slope,
                "elasticity": elasticity,
            }
