"""Whether each difference is real, is a misreading, or cannot be told from one."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from cyclecalc.archive.coverage import Coverage, Surplus
from cyclecalc.archive.damage import Evidence, is_credible, is_misshapen, weigh
from cyclecalc.archive.matching import Mismatch, PointMatch, SetMatch
from cyclecalc.archive.sides import Side
from cyclecalc.archive.tolerance import Tolerance
from cyclecalc.archive.trials import Trials, Tried
from cyclecalc.listing.listing import Point, Reading

Verdict = Literal["real", "damage", "unreadable"]
Ruling = tuple[Verdict, str]  # with its reason

ILLEGIBLE: Ruling = ("unreadable", "")
UNCONFIRMED: Ruling = ("unreadable", "nothing confirms this reading")
_BORNE_OUT: Ruling = ("damage", "the results agree")


class Difference(NamedTuple):
    set: int
    ratio: float | None
    is_input: bool
    quantity: str
    a: Reading | None  # None where a side lacks it
    b: Reading | None
    verdict: Verdict
    why: str = ""
    point: tuple[tuple[str, float | str], ...] = ()  # in a result file: its deck, case and inputs


class Judge:
    """Its differences have the reference as A, and the subject as B."""

    def __init__(
        self, sides: Sequence[Side], matches: Sequence[SetMatch], tolerance: Tolerance
    ) -> None:
        self._sides, self._archive = sides, sides[0].archive
        self._matches = {match.pair.number: match for match in matches}
        self._trials = Trials(sides[0], tolerance)
        self._evidence: dict[int, Evidence] = {}
        self._tried: dict[int, Tried] = {}
        for number, match in self._matches.items():
            if all(side.deck for side in sides):
                self._evidence[number] = Evidence(is_changed=match.results_differing > 0)
                continue
            evidence = self._evidence[number] = weigh(match, sides)
            if match.inputs and not (evidence.is_changed and self._are_clean):
                self._tried[number] = self._trials.run(match, evidence.is_changed)
                evidence.is_changed |= bool(self._tried[number].upheld)

    def differences(self, coverages: Sequence[Coverage]) -> list[Difference]:
        """Inputs first, and then set by set."""
        results = [
            difference
            for match in self._matches.values()
            for point in match.points
            for difference in self._of_point(match, point)
        ]
        changed = {difference.set for difference in results if difference.verdict == "real"}
        inputs = [
            Difference(number, None, True, *m, *self._rule_on_input(match, m, number in changed))
            for number, match in self._matches.items()
            for m in match.inputs
        ]
        surplus = [
            self._of_surplus(side, found, found.number in changed)
            for side, coverage in enumerate(coverages)
            for found in coverage.surplus
        ]
        return sorted([*inputs, *results, *surplus], key=lambda d: (not d.is_input, d.set))

    @cached_property
    def _are_clean(self) -> bool:
        return all(side.deck or side.is_clean for side in self._sides)

    @cached_property
    def _is_sound(self) -> bool:
        """Whether neither side shows any sign of damage, so that a lone reading can be trusted."""
        is_misread = any(
            (evidence.proved or evidence.likely) and not evidence.is_changed
            for evidence in self._evidence.values()
        )
        is_misread |= any(tried.refuted for tried in self._tried.values())
        return self._are_clean and not is_misread

    def _is_doubtful(self, mismatch: Mismatch) -> bool:
        if all(side.deck for side in self._sides):
            return False
        pairs = zip(self._sides, mismatch.readings, strict=True)
        return is_misshapen(*mismatch.readings) or any(side.doubts(r) for side, r in pairs)

    def _of_point(self, match: SetMatch, point: PointMatch) -> Iterator[Difference]:
        number, (reference, subject, _) = match.pair.number, point.pair
        evidence = self._evidence[number]
        ratio = next(filter(math.isfinite, (reference.ratio, subject.ratio)), None)
        ruling: Ruling
        if not point.ends_alike:
            a, b = (Reading(own.status, 0, 0, own.line) for own in (reference, subject))
            ruling = ("real", "") if evidence.is_changed or self._is_sound else UNCONFIRMED
            yield Difference(number, ratio, False, "status", a, b, *ruling)
        for mismatch in point.mismatches:
            key = point, mismatch.name
            if not mismatch.legible:
                ruling = ILLEGIBLE
            elif key in evidence.proved and not (evidence.is_changed and self._are_clean):
                # In another run, a misread witness can point to the deck's value by chance.
                is_safe = not evidence.is_changed or len(point.mismatches) == 1
                ruling = ("damage", evidence.proved[key]) if is_safe else UNCONFIRMED
            elif key in evidence.likely and not evidence.is_changed:
                ruling = "damage", evidence.likely[key]
            elif (evidence.is_changed or self._is_sound) and not self._is_doubtful(mismatch):
                ruling = "real", ""
            else:
                ruling = UNCONFIRMED
            yield Difference(number, ratio, False, *mismatch, *ruling)

    def _rule_on_input(self, match: SetMatch, mismatch: Mismatch, is_changed: bool) -> Ruling:
        if not mismatch.legible:
            return ILLEGIBLE
        tried = self._tried.get(match.pair.number, Tried())
        is_possible = self._trials.is_possible(match, mismatch)
        is_plain = is_possible and not self._is_doubtful(mismatch)
        if is_changed:
            is_needless = tried.explains_most and not self._is_sound
            is_cause = mismatch.name in tried.upheld or (is_plain and not is_needless)
            return ("real", "likely cause") if is_cause else UNCONFIRMED
        results_agree = match.results_matching > max(1, match.results_differing)
        has_printout = not all(side.deck for side in self._sides)
        if results_agree and has_printout and not is_misshapen(*mismatch.readings):
            is_switch = not mismatch.reference.last_digit
            is_telling = is_switch or not is_possible or mismatch.name in tried.refuted
            if is_telling or (not self._sides[0].deck and self._would_show(match, mismatch)):
                return _BORNE_OUT
        if is_plain and self._is_sound:
            return "real", "the results do not depend on it" if results_agree else ""
        if not match.results_matching:
            return "unreadable", "no result confirms either value"
        return "unreadable", "the results do not tell which is right"

    def _would_show(self, match: SetMatch, mismatch: Mismatch) -> bool:
        """Stands in for a trial where there is no deck to run."""
        gap = abs(mismatch.reference.value - mismatch.subject.value)
        return any(self._archive.would_show(mismatch.name, gap, p.matching) for p in match.points)

    def _is_further_row(self, found: Surplus, point: Point) -> bool:
        """Whether a row bears itself out, and is not just one of the other side's, misread."""
        pair = self._matches[found.number].pair
        is_none_missing = len(pair.points) >= len(pair.reference.points)
        is_row = point.status == "ok" and math.isfinite(point.ratio)
        is_placed = is_none_missing or len(pair.lone) > max(1, len(pair.points))
        return is_row and is_placed and is_credible(self._archive, found.section, point)

    def _of_surplus(self, side: int, found: Surplus, is_changed: bool) -> Difference:
        own, other = self._sides[side], self._sides[1 - side]
        ratio = found.point.ratio if found.point else math.nan
        if own.deck and other.deck:
            is_real = True
        elif found.input and not other.deck:  # a line of the other's echo may be lost
            match = self._matches.get(found.number)
            is_real = self._is_sound and (is_changed or not (match and match.results_matching))
        elif found.name == "the set":
            credible = (is_credible(self._archive, found.section, p) for p in found.section.points)
            is_real = self._is_sound or (found.section.whole_echo and any(credible))
        elif found.name == "the ratio" and found.point:
            is_real = self._is_sound or is_changed or self._is_further_row(found, found.point)
        else:
            is_real = self._is_sound or is_changed
        if not is_real:
            ruling: Ruling = "unreadable", "a line may be lost or misplaced"
        else:
            ruling = "real", "likely cause" if found.input and is_changed else ""
        present = found.input or Reading("present", 0, 0, found.line)
        a, b = (None, present) if side else (present, None)
        at = ratio if math.isfinite(ratio) else None
        return Difference(found.number, at, bool(found.input), found.name, a, b, *ruling)
