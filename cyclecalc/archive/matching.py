"""The values that both sides hold for a set: those that match, and those that do not."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from cyclecalc.archive.pairing import PointPair, SetPair
from cyclecalc.archive.sides import Side
from cyclecalc.archive.tolerance import Tolerance, identical
from cyclecalc.listing.listing import Point, Reading

_SINGLE_PRECISION = 1e-7  # the IBM 7094 held an input in 27 bits


class Mismatch(NamedTuple):
    name: str
    reference: Reading
    subject: Reading

    @property
    def readings(self) -> tuple[Reading, Reading]:
        return self.reference, self.subject

    @property
    def legible(self) -> bool:
        return self.reference.legible and self.subject.legible


@dataclass(eq=False, slots=True)
class PointMatch:
    pair: PointPair
    matching: set[str] = field(default_factory=set)
    mismatches: list[Mismatch] = field(default_factory=list)

    @property
    def ends_alike(self) -> bool:
        return self.pair.reference.status == self.pair.subject.status

    @property
    def results_matching(self) -> int:
        """The ratio is an input, and a message is a result in itself."""
        is_message = self.ends_alike and self.pair.subject.status != "ok"
        return len(self.matching) - ("rc" in self.matching) + is_message


@dataclass(eq=False)
class SetMatch:
    pair: SetPair
    points: list[PointMatch]
    inputs_matching: int = 0
    inputs: list[Mismatch] = field(default_factory=list)

    @property
    def matched(self) -> int:
        return self.inputs_matching + sum(len(point.matching) for point in self.points)

    @property
    def in_common(self) -> int:
        """How many of the reference's values the subject holds, whether once or twice."""
        held: dict[Point, set[str]] = defaultdict(set)
        for point in self.points:
            held[point.pair.reference].update(point.matching, (m.name for m in point.mismatches))
        echoed = {name for part in self.pair.parts for name in part.inputs}
        return len(echoed & self.pair.reference.inputs.keys()) + sum(map(len, held.values()))

    @property
    def results_matching(self) -> int:
        return sum(point.results_matching for point in self.points)

    @property
    def results_differing(self) -> int:
        """Those that are legible."""
        differing = (m for point in self.points for m in point.mismatches if m.name != "rc")
        return sum(m.legible for m in differing) + sum(not p.ends_alike for p in self.points)


def match_set(pair: SetPair, reference: Side, tolerance: Tolerance) -> SetMatch:
    match = SetMatch(pair, [match_point(points, tolerance) for points in pair.points])
    for part in pair.parts:
        for name, own in pair.reference.inputs.items():
            if (other := part.inputs.get(name)) is None:
                continue
            # An input is copied, not computed, so only rounding may move its last digit.
            given = None if identical(own, other) else reference.given(pair.number, name)
            is_exact = given is None or not _rounds_to(given, other)
            if (tolerance._replace(exact=True) if is_exact else tolerance).accepts(own, other):
                match.inputs_matching += 1
            else:
                match.inputs.append(Mismatch(name, own, other))
    return match


def match_point(pair: PointPair, tolerance: Tolerance) -> PointMatch:
    match, others = PointMatch(pair), pair.subject.cells
    for name, own in pair.reference.cells.items() if match.ends_alike else ():
        if (other := others.get(name)) is None:
            continue
        if own.value == other.value or tolerance.accepts(own, other):
            match.matching.add(name)
        else:
            match.mismatches.append(Mismatch(name, own, other))
    return match


def _rounds_to(value: float, printed: Reading) -> bool:
    return abs(value - printed.value) <= printed.last_digit / 2 + _SINGLE_PRECISION * abs(value)
