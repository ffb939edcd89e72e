"""Finds the inputs of a study that change no result, by trying them.

No list of such inputs could be whole, since what an input does depends on the layout, the model
and the other inputs. So each is moved by itself, and every column and station is compared.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.errors import Diagnostic, first_few, warning
from cyclecalc.core.points import Points
from cyclecalc.models.model import Case
from cyclecalc.study.names import Input
from cyclecalc.study.space import Space

TRIALS = 24  # of an input, before it is said to have no effect
_QUICK = 2  # of them come first, since they nearly always show an effect
# A result that moves less than this, for each relative change of the input, has only been
# converged to other last digits.
_NOISE = 1e-6


class Effects:
    """Gathers what trials show, over all the sets of a study."""

    def __init__(self) -> None:
        self._acting: set[tuple[str, Hashable]] = set()  # each input's key, with an arrangement
        self._idle: dict[Input, dict[int, str]] = defaultdict(dict)  # by set: any known reason

    def try_out(
        self, space: Space, case: Case, base: Mapping[str, Array], other: Mapping[str, Array]
    ) -> None:
        """At each of the points `base`, give each open input in turn its value in `other`."""
        arrangement = case.arrangement
        doubtful = [
            i
            for i in space.inputs
            if (i.key, arrangement) not in self._acting and (base[i.key] != other[i.key]).any()
        ]
        reasons = {i: case.model.studies.why_idle(case, i.key) for i in doubtful}
        compared = set()
        for rows in slice(_QUICK), slice(_QUICK, None):
            own = {key: values[rows] for key, values in base.items()}
            if not (doubtful and len(own[doubtful[0].key])):
                break
            moves = {i.key: other[i.key][rows] for i in doubtful}
            before, *moved = _solve_moved(space, case, own, moves)
            for i, after in zip(doubtful[:], moved, strict=True):
                old, new = own[i.key], moves[i.key]
                is_moved = (
                    (old != new) & i.variable.allowed.holds(old) & i.variable.allowed.holds(new)
                )
                both = is_moved & before.outcomes.solved & after.outcomes.solved
                ends_otherwise = is_moved & (
                    before.outcomes.statuses() != after.outcomes.statuses()
                )
                # An input that is known to be the solver's first guess can still spoil a solution.
                if (ends_otherwise.any() and not reasons[i]) or _differ(
                    before, after, both, old, new
                ):
                    doubtful.remove(i)
                    self._acting.add((i.key, arrangement))
                    self._idle[i].pop(case.number, None)
                elif both.any():
                    compared.add(i)
        for i in compared.intersection(doubtful):
            self._idle[i][case.number] = reasons[i]

    def saw_acting(self, open_input: Input, case: Case) -> None:
        """Spares the trials of an input that the study's own results show to act."""
        self._acting.add((open_input.key, case.arrangement))

    def warnings(self, sets: int) -> list[Diagnostic]:
        """An input that acts in some of the study's `sets` gets only a note."""
        found = []
        for i, reasons in sorted(self._idle.items(), key=lambda item: item[0].name):
            why = next(filter(None, reasons.values()), "no result changes with it")
            if len(reasons) == sets:
                found.append(warning(f"{i.name} has no effect: {why}."))
            elif reasons:
                where = f"{'sets' if len(reasons) > 1 else 'set'} {first_few([*map(str, reasons)])}"
                found.append(Diagnostic("note", f"{i.name} has no effect in {where}: {why}."))
        return found


def _solve_moved(
    space: Space, case: Case, base: Mapping[str, Array], moves: Mapping[str, Array]
) -> Sequence[Points]:
    """The points `base`, and then the same with each move, all in one solve."""
    values = {
        key: np.concatenate([own, *(new if key == moved else own for moved, new in moves.items())])
        for key, own in base.items()
    }
    points = space.solve(case, values, stations=True).points
    size = len(points) // (len(moves) + 1)
    return [points[start : start + size] for start in range(0, len(points), size)]


def _differ(before: Points, after: Points, where: Mask, old: Array, new: Array) -> bool:
    if not where.any():
        return False
    old, new = old[where], new[where]
    noise = _NOISE * np.abs(new - old) / np.maximum(np.abs(old), np.abs(new))
    for first, second in zip(_quantities(before), _quantities(after), strict=True):
        first, second = first[:, where], second[:, where]
        size = np.fmax.reduce(np.abs(first), axis=0)
        if (np.isnan(first) != np.isnan(second)).any() or (
            np.abs(second - first) > noise * size
        ).any():
            return True
    return False


def _quantities(points: Points) -> list[Array]:
    """Each column; and each quantity at all stations, since at one it may be zero but for noise."""
    by_stem: dict[str, list[Array]] = defaultdict(list)
    for state in points.stations.values():
        for stem, values in state.items():
            by_stem[stem].append(values)
    return [*(values[None] for values in points.columns.values()), *map(np.array, by_stem.values())]
