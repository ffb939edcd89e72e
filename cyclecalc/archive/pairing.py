"""Which set and which point of one printout answers to which of another.

The reference is the deck, or else the fuller printout. The other side is the subject.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from typing import NamedTuple

from cyclecalc.archive.tolerance import within_a_digit
from cyclecalc.listing.listing import Point, Reading, Section

_MOST_TRIALS = 100_000  # beyond this, only near neighbours are tried
_MOST_ALIKE = 4  # a value that more points share tells none of them apart
_TELLING = 3  # figures in common; neighbouring rows may well share SFC and efficiency


class PointPair(NamedTuple):
    reference: Point
    subject: Point
    part: Section  # that holds the subject's point


@dataclass(eq=False)
class SetPair:
    """A set of the reference, with all that the subject holds of it."""

    number: int
    reference: Section
    parts: list[Section] = field(default_factory=list)
    points: list[PointPair] = field(default_factory=list)
    lone: list[tuple[Section, Point]] = field(default_factory=list)  # the subject's, unanswered


class Pairing(NamedTuple):
    sets: list[SetPair]  # one for each of the reference's
    extra: list[tuple[int, Section]]  # the subject's sets that answer to none, by their number


def pair_listings(reference: Sequence[Section], subject: Sequence[Section]) -> Pairing:
    sets = [SetPair(n, section) for n, section in enumerate(reference, 1)]
    homes = _homes(reference, subject)
    openings = (section for section in subject if section.opens_set)
    extra = [(n, section) for n, section in enumerate(openings, 1) if section not in homes]
    for part, home in homes.items():
        pair = sets[home]
        pairs = _pair_points(pair.reference, part.points)
        pair.parts.append(part)
        pair.points += [PointPair(pair.reference.points[n], part.points[m], part) for n, m in pairs]
        taken = {m for _, m in pairs}
        pair.lone += [(part, point) for m, point in enumerate(part.points) if m not in taken]
    for pair in sets:
        if pair.lone:
            _rehouse(pair, [pair, *(other for other in sets[pair.number :][:1] if not other.parts)])
    return Pairing(sets, extra)


def _pair_points(section: Section, b: Sequence[Point]) -> list[tuple[int, int]]:
    """By ratio; and where a ratio is damaged or missing, by the other values."""
    a, index, theirs = section.points, _index_of(section), [round(p.ratio, 2) for p in b]
    if index.ratios == theirs:
        return [(n, n) for n in range(len(a))]
    theirs = [index.true_ratio(point) for point in b]
    pairs: list[tuple[int, int]] = []
    if len(b) == 1 and theirs[0] in index.places:
        return [(index.places[theirs[0]], 0)]
    blocks = SequenceMatcher(None, index.ratios, theirs).get_opcodes()
    for tag, a_start, a_end, b_start, b_end in blocks:
        if tag == "equal":
            pairs += zip(range(a_start, a_end), range(b_start, b_end), strict=True)
            continue
        reach = max(3, _MOST_TRIALS // max(1, b_end - b_start))
        for m in range(b_start, b_end):
            scores = {n: _point_likeness(a[n], b[m]) for n in range(a_start, a_end)[:reach]}
            best = max(scores, key=scores.__getitem__, default=None)
            # A point with no legible ratio has to be compared with something.
            unplaced = best is not None and not (a[best].ratio > 0 and b[m].ratio > 0)
            if best is not None and (scores[best] >= 0.6 or unplaced) and not index.copy_of(b[m]):
                pairs.append((best, m))
                a_start = best + 1
    return pairs


class _Index:
    """Finds the points of a set by their ratio, and by their figures of performance."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.ratios = [round(point.ratio, 2) for point in points]
        self.places = {ratio: n for n, ratio in reversed(list(enumerate(self.ratios)))}
        self._all = points

    def true_ratio(self, point: Point) -> float:
        """The ratio of another side's point, unless its figures show that to be misread."""
        ratio = round(point.ratio, 2)
        if self.copy_of(point):
            return ratio
        sharing = (self._points.get(figure, []) for figure in _figures(point))
        votes = Counter(twin for twins in sharing if len(twins) <= _MOST_ALIKE for twin in twins)
        (twin, most), (_, next_most) = [*votes.most_common(2), (point, 0), (point, 0)][:2]
        return round(twin.ratio, 2) if most >= _TELLING and most > next_most else ratio

    def copy_of(self, point: Point) -> Point | None:
        """The point that has this one's ratio, and most of its other figures too."""
        place = self.places.get(round(point.ratio, 2))
        if place is None or len(shared := _figures(point) & _figures(self._all[place])) < _TELLING:
            return None
        return self._all[place] if 2 * len(shared) > len(_figures(point)) + 1 else None

    @cached_property
    def _points(self) -> dict[tuple[str, float], list[Point]]:
        points = defaultdict(list)
        for point in self._all:
            for figure in _figures(point):
                points[figure].append(point)
        return points


@lru_cache(maxsize=8)
def _index_of(section: Section) -> _Index:
    return _Index(section.points)


def _figures(point: Point) -> set[tuple[str, float]]:
    cells = point.cells.items()
    return {(name, c.value) for name, c in cells if "." not in name and 0 < c.value < math.inf}


def _rehouse(pair: SetPair, homes: Sequence[SetPair]) -> None:
    """Place the points of a page that is out of order or there twice, or has lost its echo."""
    for home in homes:
        index, lone = _index_of(home.reference), []
        for part, point in pair.lone:
            if twin := index.copy_of(point):
                home.points.append(PointPair(twin, point, part))
            else:
                lone.append((part, point))
        pair.lone = lone


def _homes(sets: Sequence[Section], parts: Sequence[Section]) -> dict[Section, int]:
    """Each part takes the set that it agrees with best, and in doubt the one that comes next.

    Parts that open a set keep their order, and no two take the same. The others may go anywhere.
    """
    openings = [part for part in parts if part.opens_set]
    if len(openings) > len(sets):  # each set then chooses, and some parts are left over
        chosen = {openings[n] for n in _homes(openings, sets).values()}
        parts = [part for part in parts if part in chosen or not part.opens_set]
        openings = [part for part in openings if part in chosen]
    reach = max(3, _MOST_TRIALS // 20 // max(1, len(parts)))
    homes: dict[Section, int] = {}
    free, to_come, latest, is_over = 0, len(openings), -1, True
    for part in parts:
        first, end = (free, len(sets) - to_come + 1) if part.opens_set else (0, len(sets))
        usual = min(max(first, latest + (is_over or part.opens_set)), end)
        candidates = [*range(usual, end)[:reach], *range(first, usual)[::-1][:reach]]
        latest = homes[part] = _likest(part, sets, candidates)
        is_over = bool(part.points)
        if part.opens_set:
            free, to_come = latest + 1, to_come - 1
    return homes


def _likest(section: Section, others: Sequence[Section], candidates: Sequence[int]) -> int:
    best, best_score = candidates[0], -1.0
    for m in candidates if len(candidates) > 1 else ():
        if (score := _likeness(section, others[m])) > best_score:
            best, best_score = m, score
        if score == 1:
            break
    return best


def _agreement(a: Mapping[str, Reading], b: Mapping[str, Reading]) -> tuple[int, int]:
    common = a.keys() & b.keys()
    return sum(within_a_digit(a[name], b[name]) for name in common), len(common)


def _point_likeness(a: Point, b: Point) -> float:
    agreeing, common = _agreement(a.cells, b.cells)
    same_ratio = abs(a.ratio - b.ratio) < 0.011
    return same_ratio + (a.status == b.status) * agreeing / max(1, common)


def _likeness(a: Section, b: Section) -> float:
    """The share of the values of `a` that `b` has too."""
    ours, theirs = a.points[:30], b.points
    agreeing = _agreement(a.inputs, b.inputs)[0]
    for n, m in _pair_points(b, ours):
        agreeing += _agreement(theirs[n].cells, ours[m].cells)[0]
    return agreeing / max(1, len(a.inputs) + sum(len(point.cells) for point in ours))
