"""Compares two sides value by value."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from cyclecalc.archive.coverage import Cause, cover
from cyclecalc.archive.matching import match_set
from cyclecalc.archive.pairing import pair_listings
from cyclecalc.archive.runs import with_stations
from cyclecalc.archive.sides import Origin, Side
from cyclecalc.archive.tolerance import Tolerance
from cyclecalc.archive.verdicts import Difference, Judge, Verdict
from cyclecalc.listing.listing import Cell

# From the worst: the first that holds is the outcome.
Outcome = Literal["differ", "no_results", "unreadable", "damage", "incomplete", "agree"]


class Lack(NamedTuple):
    """Values that were not compared, because one side has no reading for them."""

    side: str  # A or B
    cause: Cause
    values: int
    lines: list[Cell]  # that side's, where unplaced values lie
    which: str = ""  # words that follow their number


@dataclass
class Comparison:
    a: Origin
    b: Origin
    differences: list[Difference]  # inputs first
    matched: int
    results_compared: int
    in_common: int  # the values that both sides hold, each counted once
    lacks: list[Lack]
    coverage: list[str]  # how far an excerpt goes
    needs_all: bool = False
    unlisted: Counter[Verdict] = field(default_factory=Counter)  # further differences
    notes: Sequence[str] = ()  # on how the sides were compared

    @property
    def sides(self) -> dict[str, Origin]:
        return {"A": self.a, "B": self.b}

    @property
    def not_compared(self) -> int:
        return sum(lack.values for lack in self.lacks)

    def unread_lines(self, letter: str) -> list[int]:
        strays = {cell.line for lack in self.lacks if lack.side == letter for cell in lack.lines}
        return sorted(strays | {note.line for note in self.sides[letter].listing.lost})

    @cached_property
    def tally(self) -> Counter[Verdict]:
        tally = Counter(difference.verdict for difference in self.differences) + self.unlisted
        for letter, side in self.sides.items():
            lacks = (lack for lack in self.lacks if (lack.side, lack.cause) == (letter, "unplaced"))
            # Lost lines are counted by the values that they should hold, where that is known.
            tally["unreadable"] += sum(lack.values for lack in lacks) or len(side.listing.lost)
        return tally

    @property
    def outcome(self) -> Outcome:
        if self.tally["real"]:
            return "differ"
        if not self.results_compared:
            return "no_results"
        if self.tally["unreadable"]:
            return "unreadable"
        if self.tally["damage"]:
            return "damage"
        return "incomplete" if self.needs_all and self.not_compared else "agree"

    @property
    def agrees(self) -> bool:
        return self.outcome == "agree"


def compare(a: Side, b: Side, tolerance: Tolerance, needs_all: bool = False) -> Comparison:
    """With `needs_all`, an excerpt does not agree."""
    is_swapped = _rank(b) > _rank(a)
    reference, subject = (b, a) if is_swapped else (a, b)
    pairing = pair_listings(reference.listing.sections, subject.listing.sections)
    points = (points for pair in pairing.sets for points in pair.points)
    lacks_stations = any(p.subject.is_table and not p.reference.is_table for p in points)
    if lacks_stations and reference.deck and not subject.deck:
        reference = with_stations(reference)
        pairing = pair_listings(reference.listing.sections, subject.listing.sections)
    sides, letters = (reference, subject), "BA" if is_swapped else "AB"
    matches = [match_set(pair, reference, tolerance) for pair in pairing.sets]
    coverages = cover(pairing, sides, letters)
    differences = Judge(sides, matches, tolerance).differences(coverages)
    if is_swapped:
        differences = [d._replace(a=d.b, b=d.a) for d in differences]
    lacks = [
        Lack(letter, cause, values, coverage.strays if cause == "unplaced" else [])
        for side, letter, coverage in zip(sides, letters[::-1], coverages, strict=True)
        for cause, values in coverage.lacking.items()
        if values and (side.deck or not reference.deck)
    ]
    return Comparison(
        *(sides[::-1] if is_swapped else sides),
        differences,
        sum(match.matched for match in matches),
        sum(match.results_matching + match.results_differing for match in matches),
        sum(match.in_common for match in matches),
        lacks,
        [limit for coverage in coverages for limit in coverage.limits],
        needs_all,
    )


def _rank(side: Side) -> tuple[int, ...]:
    """A deck is the best reference, and then a printout with more sets and fewer loose parts."""
    sections = side.listing.sections
    sets = sum(section.opens_set for section in sections)
    size = sum(len(section.inputs) + len(section.points) for section in sections)
    return side.deck is not None, sets, sets - len(sections), size
