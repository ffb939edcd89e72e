"""Runs a deck again with the inputs that a printout echoes, to see which the results bear out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from cyclecalc.archive.matching import Mismatch, PointMatch, SetMatch, match_point
from cyclecalc.archive.runs import print_cases
from cyclecalc.archive.sides import Side, key_of
from cyclecalc.archive.tolerance import Tolerance
from cyclecalc.core.series import Series
from cyclecalc.models.model import Case

_MOST_RATIOS = 25  # in one trial
_MOST_TRIALS = 500  # in one comparison; inputs that are left untried stay in doubt


@dataclass
class Tried:
    """The names of inputs, by what the results say of the printout's value."""

    upheld: set[str] = field(default_factory=set)
    refuted: set[str] = field(default_factory=set)
    explains_most: bool = False  # one that is upheld accounts for most results that differ


class Trials:
    def __init__(self, deck: Side, tolerance: Tolerance) -> None:
        self._deck, self._tolerance, self._left = deck, tolerance, _MOST_TRIALS

    def is_possible(self, match: SetMatch, mismatch: Mismatch) -> bool:
        """Whether the deck could have the printout's value."""
        case = self._deck.case(match.pair.number)
        if case is None or (key := key_of(case, mismatch.name)) is None:
            return True
        variable, printed = case.model.table.of(key), mismatch.subject
        # A value just above zero prints as zero.
        return bool(variable.allowed.holds(printed.value or printed.last_digit / 4))

    def run(self, match: SetMatch, is_changed: bool) -> Tried:
        """Only where the run may be the deck's own can a value be refuted."""
        tried, case = Tried(), self._deck.case(match.pair.number)
        if case is None or not match.points or self._left <= 0:
            return tried
        # One input may stand in several lines of the echo.
        groups: dict[tuple[str, float, float], list[Mismatch]] = defaultdict(list)
        for m in match.inputs:
            is_amount = m.subject.last_digit and math.isfinite(m.subject.value)
            if is_amount and key_of(case, m.name) and self.is_possible(match, m):
                groups[m.name.partition("(")[0], m.reference.value, m.subject.value].append(m)
        singly = list(groups.values())[: self._left // 2]
        if not singly:
            return tried
        if match.results_differing:
            jointly = [[m for group in singly for m in group]] if len(singly) > 1 else []
            effects = self._effects(match, case, singly + jointly, margin=0)
            for group, (gained, lost) in zip(singly + jointly, effects, strict=True):
                if gained > lost and not tried.explains_most:
                    tried.upheld.update(m.name for m in group)
                    tried.explains_most = 2 * gained > match.results_differing
        if not (tried.upheld or is_changed):
            # Of the values that round to the printout's, the one nearest to the deck's is tried.
            effects = self._effects(match, case, singly, margin=0.49)
            for group, (_, lost) in zip(singly, effects, strict=True):
                if lost:
                    tried.refuted.update(m.name for m in group)
        return tried

    def _effects(
        self, match: SetMatch, case: Case, choices: Sequence[Iterable[Mismatch]], margin: float
    ) -> list[tuple[int, int]]:
        """For each choice of inputs, how many results come to match, and how many cease to."""
        self._left -= len(choices)
        places = {point: n for n, point in enumerate(match.pair.reference.points)}
        first = min(places[point.pair.reference] for point in match.points)
        rows = [(places[point.pair.reference] - first, point) for point in match.points]
        rows = [(row, point) for row, point in rows if row < _MOST_RATIOS]
        if case.series:
            own, size = case.series.values, max(row for row, _ in rows) + 1
            case = case.over(Series(float(own.values(first, first + 1)[0]), own.step, size))
        cases = [_with_inputs(case, choice, margin) for choice in choices]
        effects = []
        for section in print_cases(cases, self._deck.archive).sections:
            gained = lost = 0
            for row, before in rows:
                after = PointMatch(before.pair)
                if row < len(section.points):
                    pair = before.pair._replace(reference=section.points[row])
                    after = match_point(pair, self._tolerance)
                gained += len(after.matching - before.matching)
                lost += len(before.matching - after.matching)
            effects.append((gained, lost))
        return effects


def _with_inputs(case: Case, inputs: Iterable[Mismatch], margin: float) -> Case:
    """The case with the printout's values, moved toward the deck's by `margin` of a last digit."""
    values = dict(case.values)
    for name, own, printed in inputs:
        key = key_of(case, name) or name
        shift = math.copysign(margin * printed.last_digit, own.value - printed.value)
        values[key] = printed.value + shift
        if case.series and key in case.series.input.set_by:
            case = case.over(Series(values[key]))
    return case._replace(values=values)
