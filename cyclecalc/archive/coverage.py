"""The values of one side that the other lacks, and why it lacks them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from cyclecalc.archive.damage import is_credible
from cyclecalc.archive.pairing import Pairing
from cyclecalc.archive.sides import Side
from cyclecalc.core.errors import count
from cyclecalc.listing.listing import Cell, Point, Reading, Section

# An excerpt leaves values out; they are in lines that could not be placed; or the other side
# prints something else, which is listed as a difference.
Cause = Literal["absent", "unplaced", "unlike"]


class Surplus(NamedTuple):
    """Something of one side that the other, unless it is misread, should have too."""

    number: int  # of the set
    section: Section
    name: str  # of an input or a station; or "the ratio" or "the set"
    line: int
    point: Point | None = None
    input: Reading | None = None


@dataclass
class Coverage:
    """How far one side's values are answered by the other side."""

    lacking: Counter[Cause] = field(default_factory=Counter)
    surplus: list[Surplus] = field(default_factory=list)
    strays: list[Cell] = field(default_factory=list)  # the other's lines that hold unplaced values
    limits: list[str] = field(default_factory=list)  # how far an excerpt goes


class _Answer(NamedTuple):
    """What the other side holds of a set."""

    parts: Sequence[Section]
    points: Mapping[Point, Sequence[Point]]
    lone: Sequence[tuple[Section, Point]]  # its points that answer to none


def cover(pairing: Pairing, sides: Sequence[Side], letters: str) -> tuple[Coverage, Coverage]:
    """For the reference and for the subject. `letters` names them in that order."""
    ours, theirs = (_Surveyor(sides[n], sides[1 - n], letters[1 - n]) for n in range(2))
    forward: dict[Point, list[Point]] = defaultdict(list)
    backward: dict[Point, list[Point]] = defaultdict(list)
    for own, other, _ in (points for pair in pairing.sets for points in pair.points):
        forward[own].append(other)
        backward[other].append(own)
    for pair in pairing.sets:
        section = pair.reference
        if not (pair.parts or pair.points):
            ours.lose_set(pair.number, section)
            continue
        ours.survey(pair.number, section, _Answer(pair.parts, forward, pair.lone))
        lone = [(section, point) for point in section.points if point not in forward]
        for part in pair.parts:
            theirs.survey(pair.number, part, _Answer([section], backward, lone))
    for number, section in pairing.extra:
        theirs.lose_set(number, section)
    held = [pair.number for pair in pairing.sets if pair.parts or pair.points]
    if ours.has_lost_sets:
        numbers = ", ".join(map(str, held[:10])) + (", ..." if len(held) > 10 else "")
        limit = f"{letters[1]} holds {len(held)} of {count(len(pairing.sets), 'set')}: {numbers}"
        ours.coverage.limits.insert(0, limit)
    return ours.finish(), theirs.finish()


class _Surveyor:
    def __init__(self, own: Side, other: Side, letter: str) -> None:
        self.own, self.other, self.letter = own, other, letter
        self.coverage = Coverage()
        self.has_lost_sets = False
        self._strays: list[Cell] = []  # the other's, among the results of the latest set

    def finish(self) -> Coverage:
        """What seems left out may lie in any line that is unread, such as a page in another set."""
        coverage, lacking = self.coverage, self.coverage.lacking
        if (
            lacking["absent"]
            and not lacking["unplaced"]
            and (strays := self.other.listing.strays())
        ):
            lacking["unplaced"] = lacking.pop("absent")
            coverage.strays, coverage.limits = strays, []
        return coverage

    def lose_set(self, number: int, section: Section) -> None:
        size = len(section.inputs) + sum(len(self._printed(number, p)) for p in section.points)
        if self.other.deck:
            self._add_surplus(size, Surplus(number, section, "the set", section.line))
        else:
            self.has_lost_sets |= self._lack(size, self._strays) == "absent"
        self._strays = []

    def survey(self, number: int, section: Section, answer: _Answer) -> None:
        # A point that nothing answers and nothing bears out is only a line of numbers.
        archive = self.other.archive
        doubtful = [] if self.other.deck else answer.lone
        self._strays = [
            *(line for part in answer.parts for line in part.stray_results),
            *(Cell("", p.line) for part, p in doubtful if not is_credible(archive, part, p)),
        ]
        if not any(part.points for part in answer.parts):  # they may be jumbled in with the echo
            self._strays += [line for part in answer.parts for line in part.stray_echo]
        limits = [
            *self._survey_points(number, section, answer),
            *self._survey_inputs(number, section, answer.parts),
        ]
        if limits:
            held = " and ".join(limits)
            self.coverage.limits.append(f"of set {number}, {self.letter} holds {held}")

    def _survey_inputs(self, number: int, section: Section, parts: Sequence[Section]) -> list[str]:
        held = {name for part in parts for name in part.inputs}
        missing = [name for name in section.inputs if name not in held]
        if not missing:
            return []
        has_echo, is_whole = bool(held - {"IU"}), any(part.whole_echo for part in parts)
        strays = [line for part in parts for line in part.stray_echo]
        if has_echo and not (strays or is_whole):  # its start or end may be among the results
            strays = self._strays
        if strays:
            self._lack(len(missing), strays)
        elif is_whole or not _is_cut_off(section.inputs, missing, held - {"IU"}):
            for name in missing:
                reading = section.inputs[name]
                self._add_surplus(1, Surplus(number, section, name, reading.line, input=reading))
        else:
            self._lack(len(missing))
            stated = section.inputs.keys() - {"IU"}
            if missing != ["IU"]:
                share = f"{len(held & stated)} of {count(len(stated), 'input')}"
                return [share if has_echo else "no echo"]
        return []

    def _survey_points(self, number: int, section: Section, answer: _Answer) -> list[str]:
        # A deck prints all that it has. Of two printouts, only one can be the excerpt.
        should_have = self.other.deck or (answer.lone and not self.own.deck)
        absent_points = absent_cells = 0
        for point in section.points:
            others = answer.points.get(point, ())
            alike = [other for other in others if other.status == point.status]
            if alike:
                absent_cells += self._survey_cells(number, section, point, alike)
                continue
            size = len(self._printed(number, point))
            if others:
                self.coverage.lacking["unlike"] += size
            elif should_have:
                self._add_surplus(size, Surplus(number, section, "the ratio", point.line, point))
            else:
                absent_points += self._lack(size, self._strays) == "absent"
        total = len(section.points)
        limits = [f"{total - absent_points} of {count(total, 'ratio')}"] if absent_points else []
        if absent_cells:
            limits.append(f"all but {count(absent_cells, 'value')} of those points")
        return limits

    def _survey_cells(
        self, number: int, section: Section, point: Point, others: Sequence[Point]
    ) -> int:
        """How many of a point's values an excerpt leaves out."""
        if point.cells.keys() == others[0].cells.keys():
            return 0
        held = {name for other in others for name in other.cells}
        is_table = any(other.is_table for other in others)
        printed = point.cells if is_table else self._printed(number, point)
        missing = [name for name in printed if name not in held]
        if self.other.deck:
            stations = Counter(name.partition(".")[0] for name in missing)
            lines = {name.partition(".")[0]: point.cells[name].line for name in missing}
            for station, size in stations.items():
                self._add_surplus(size, Surplus(number, section, station, lines[station], point))
            return 0
        is_a_row = not is_table and all("." in name for name in missing)  # which has no stations
        if is_a_row or (not self._strays and _is_cut_off(point.cells, missing, held)):
            self._lack(len(missing))
            return len(missing)
        self._lack(len(missing), self._strays or [Cell("", others[0].line)])
        return 0

    def _printed(self, number: int, point: Point) -> Collection[str]:
        """The names of a point's values, less the stations that the deck did not ask for."""
        if number in self.own.brief_sets:
            return [name for name in point.cells if "." not in name]
        return point.cells

    def _lack(self, size: int, strays: Sequence[Cell] = ()) -> Cause:
        cause: Cause = "unplaced" if strays else "absent"
        self.coverage.lacking[cause] += size
        if size and strays and self.coverage.strays[-1:] != [strays[-1]]:
            self.coverage.strays += strays
        return cause

    def _add_surplus(self, size: int, surplus: Surplus) -> None:
        self.coverage.lacking["unlike"] += size
        self.coverage.surplus.append(surplus)


def _is_cut_off(cells: Mapping[str, Reading], missing: Iterable[str], held: Iterable[str]) -> bool:
    """Whether all that is missing is printed ahead of, or behind, all that is held."""
    lines = [cells[name].line for name in held if name in cells]
    first, last = min(lines, default=0), max(lines, default=0)
    return not any(first <= cells[name].line <= last for name in missing if name != "IU")
