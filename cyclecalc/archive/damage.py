"""What the results of a set show by themselves: a misreading, or a different run.

A misreading strikes one value. A different run moves many, in ways that fit together.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from cyclecalc.archive.matching import Mismatch, PointMatch, SetMatch
from cyclecalc.archive.sides import Side
from cyclecalc.listing.listing import Archive, Point, Reading, Section
from cyclecalc.listing.numbers import decimals_of

Key = tuple[PointMatch, str]  # a point, and the name of one of its values

_MOST = 0.6  # of a quantity's values
_FEWEST_SHIFTED = 3
_BY_CHANCE = 0.01  # the share of a long table's rows in which misreadings may fit together


@dataclass
class Evidence:
    is_changed: bool = False  # readings that owe nothing to each other show a different run
    proved: dict[Key, str] = field(default_factory=dict)  # misreadings, with the proof
    likely: dict[Key, str] = field(default_factory=dict)  # and those that hold if nothing changed


def weigh(match: SetMatch, sides: Sequence[Side]) -> Evidence:
    evidence, archive = Evidence(), sides[0].archive
    open_questions: list[tuple[PointMatch, Mismatch]] = []
    changed = 0  # points
    for point in match.points:
        pair, upheld = point.pair, set()
        if not point.ends_alike:
            is_placed = pair.reference.ratio == pair.subject.ratio
            changed += is_placed and is_credible(archive, pair.part, pair.subject)
        for mismatch in (m for m in point.mismatches if m.legible):
            name, key = mismatch.name, (point, mismatch.name)
            gap = abs(mismatch.reference.value - mismatch.subject.value)
            proof, is_upheld = _cross_check(match, point, mismatch, sides)
            if proof:
                evidence.proved[key] = proof
            elif is_upheld:
                upheld.add(mismatch.subject.value)  # a number that is printed twice counts once
            elif why := archive.would_show(name, gap, point.matching):
                evidence.likely[key] = why
            else:
                open_questions.append((point, mismatch))
        changed += len(upheld) > 1
    evidence.is_changed = changed > _BY_CHANCE * len(match.points)
    if open_questions and not evidence.is_changed:
        drift = _Drift(match, evidence)
        quantities = {_quantity(mismatch.name) for _, mismatch in open_questions}
        evidence.is_changed = any(map(drift.has_shifted, quantities))
        for point, mismatch in open_questions:
            if why := _likely_misread(point, mismatch, drift, sides):
                evidence.likely[point, mismatch.name] = why
    return evidence


def is_credible(archive: Archive, section: Section, point: Point) -> bool:
    """Whether a point is a message, or has values that bear each other out."""
    implied = ((archive.implied(section, point, name), c) for name, c in point.cells.items())
    return point.status != "ok" or any(by and c.value and by.fits(c) for by, c in implied)


def is_misshapen(a: Reading, b: Reading) -> bool:
    """Whether they cannot both have come from one field. Zero is printed without decimals."""
    are_numbers = all(r.last_digit and r.value and math.isfinite(r.value) for r in (a, b))
    return are_numbers and decimals_of(a.text) != decimals_of(b.text)


def is_slip(a: Reading, b: Reading) -> bool:
    """Whether one digit is wrong, lost or doubled, two are swapped, or the point is astray."""
    if not (math.isfinite(a.value) and math.isfinite(b.value)):
        return False
    short, long = sorted((re.sub(r"\D", "", r.mended or r.text) for r in (a, b)), key=len)
    if not (a.value and b.value):
        short = short.ljust(len(long), "0")  # zero is printed without its decimals
    if len(short) != len(long):
        return any(long[:n] + long[n + 1 :] == short for n in range(len(long)))
    wrong = [n for n in range(len(long)) if short[n] != long[n]]
    if len(wrong) == 2 and wrong[1] == wrong[0] + 1:
        return (short[wrong[0]], short[wrong[1]]) == (long[wrong[1]], long[wrong[0]])
    return len(wrong) <= 1


def _cross_check(
    match: SetMatch, point: PointMatch, mismatch: Mismatch, sides: Sequence[Side]
) -> tuple[str, bool]:
    """Any proof that a printout is misread here; and whether each is borne out by itself."""
    pair, is_upheld = point.pair, True
    for side, section, own_point, own, other in (
        (sides[1], pair.part, pair.subject, mismatch.subject, mismatch.reference),
        (sides[0], match.pair.reference, pair.reference, mismatch.reference, mismatch.subject),
    ):
        if side.deck:
            continue
        implied = side.archive.implied(section, own_point, mismatch.name)
        if implied and implied.fits(other) and not implied.fits(own):
            decimals = round(-math.log10(own.last_digit))
            return f"{implied.by} gives {implied.value:.{decimals}f}", False
        is_upheld &= bool(implied and implied.fits(own) and not implied.fits(other))
    return "", is_upheld


class _Drift:
    """How each quantity moves over a set, counting the gaps that the tolerance lets pass."""

    def __init__(self, match: SetMatch, evidence: Evidence) -> None:
        self._values: dict[str, set[tuple[float, float]]] = defaultdict(set)
        self._slight: Counter[str] = Counter()  # by quantity
        self._slight_nearby: Counter[tuple[PointMatch, bool]] = Counter()  # in figures or stations
        for point, name, a, b in self._sound_values(match, evidence):
            self._values[_quantity(name)].add((a.value, b.value))
            if _is_slight(a, b):
                self._slight[_quantity(name)] += 1
                self._slight_nearby[point, "." in name] += 1

    def has_shifted(self, quantity: str) -> bool:
        """Whether most values of this quantity have moved one way, and by no wild factor."""
        values = [(a, b) for a, b in self._values[quantity] if a or b]
        ways = Counter(a < b for a, b in values if a != b and a and 0.5 < b / a < 2)
        most = max(ways.values(), default=0)
        return most >= _FEWEST_SHIFTED and most > _MOST * len(values)

    def has_company(self, point: PointMatch, mismatch: Mismatch) -> bool:
        """Whether other values nearby are slightly off, as a small change would leave them."""
        name, is_slight = mismatch.name, _is_slight(*mismatch.readings)
        others = self._slight_nearby[point, "." in name] - is_slight
        if "." not in name and others:
            return True
        # A point has so many values of stations that a few may be off by chance.
        return is_slight and (others > 2 or self._slight[_quantity(name)] > 2)

    @staticmethod
    def _sound_values(
        match: SetMatch, evidence: Evidence
    ) -> Iterator[tuple[PointMatch, str, Reading, Reading]]:
        for point in match.points:
            for name in (*point.matching, *(m.name for m in point.mismatches if m.legible)):
                a, b = point.pair.reference.cells[name], point.pair.subject.cells[name]
                is_explained = (point, name) in evidence.proved or (point, name) in evidence.likely
                if not (is_explained or (a.value != b.value and is_misshapen(a, b))):
                    yield point, name, a, b


def _likely_misread(
    point: PointMatch, mismatch: Mismatch, drift: _Drift, sides: Sequence[Side]
) -> str:
    """Why a value that nothing else bears on seems misread, if it does."""
    if point.results_matching < sum(m.legible and m.name != "rc" for m in point.mismatches):
        return ""
    if mismatch.name == "rc":
        return "the rest of the row agrees" if point.results_matching else ""
    if is_misshapen(*mismatch.readings):
        return "its decimals are wrong, and its neighbours agree"
    if drift.has_company(point, mismatch):
        return ""
    if is_slip(*mismatch.readings):
        return "one digit, and its neighbours agree"
    if any(side.doubts(reading) for side, reading in zip(sides, mismatch.readings, strict=True)):
        return "it is hard to read, and its neighbours agree"
    return ""


def _is_slight(a: Reading, b: Reading) -> bool:
    return 0 < abs(a.value - b.value) < 9.5 * a.last_digit


def _quantity(name: str) -> str:
    return name.rpartition(".")[2]
