"""What a transient comes to, in words and as data; and its printout."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from cyclecalc.core import units
from cyclecalc.core.errors import printable
from cyclecalc.core.fortran import NEW_PAGE, print_records
from cyclecalc.core.points import Outcome
from cyclecalc.core.units import System
from cyclecalc.engine.transient.figures import NEARLY, Excursion, Rise
from cyclecalc.models.measures import Measure, measures_of
from cyclecalc.models.model import Block, Case
from cyclecalc.output.terminal import number

_CELL = 11  # characters
_SHOWN_TOO = {"exhaust_temperature": "Exhaust"}


class Verdict(NamedTuple):
    end: float  # s
    ending: Outcome | None  # what cut the run short
    rise: Rise | None = None
    excursions: Sequence[Excursion] = ()

    def sentences(self, system: System) -> Iterator[str]:
        if rise := self.rise:
            noun, unit = _output(rise, system)
            goal = f"{NEARLY:.0%} of its final steady value, {rise.settled / unit.size:,.0f} {unit.label}"
            if rise.time is None:
                yield f"The {noun} has not yet reached {goal}."
            else:
                yield f"The {noun} reaches {goal}, at {rise.time:.3f} s."
        for shaft, share, time in self.excursions:
            noun = "overspeed" if share > 0 else "underspeed"
            so_far = ", where the run ends" if time == self.end else ""
            yield f"The peak {noun} of {shaft.spoken} is {abs(share):.2%}, at {time:.3f} s{so_far}."
        if self.ending:
            yield f"The run stops at {self.end:.3f} s: {self.ending.reason}."

    def data(self, system: System) -> dict[str, Any]:
        status, reason = self.ending[:2] if self.ending else ("ok", "")
        found: dict[str, Any] = {"status": status, "reason": reason, "end_time_s": self.end}
        if rise := self.rise:
            noun, unit = _output(rise, system)
            found[f"final_{noun}{unit.suffix}"] = rise.settled / unit.size
            found[f"time_to_95_percent_{noun}_s"] = rise.time
        for shaft, share, time in self.excursions:
            name = "peak_overspeed" if share > 0 else "peak_underspeed"
            found[f"{name}_percent"] = 100 * abs(share)
            found |= {f"{name}_time_s": time, f"{name}_shaft": shaft.name}
        return found


def _output(rise: Rise, system: System) -> tuple[str, units.Unit]:
    noun, quantity = ("thrust", units.FORCE) if rise.is_thrust else ("power", units.POWER)
    return noun, quantity.unit(system)


def printout(
    case: Case,
    blocks: Iterable[Block],
    system: System,
    added: Sequence[str],
    verdict: Verdict,
    asa: bool,
) -> Iterator[bytes]:
    """A line for each time. Words come last, as they have no fixed width."""
    own = [c for c in case.model.columns(case) if c.heading or c.stem in _SHOWN_TOO]
    measures = [*(Measure(column, system) for column in own), *measures_of(case, added, system)]
    measures = sorted(dict.fromkeys(measures), key=lambda measure: bool(measure.column.words))
    names = [_heading(measure) for measure in measures]
    widths = [max(_CELL, len(name) + 2) for name in names]

    def line(cells: Iterable[str]) -> str:
        pairs = zip(cells, widths, measures, strict=True)
        return "".join(f"  {c}" if m.column.words else c.rjust(n) for c, n, m in pairs).upper()

    title = f"1TRANSIENT FROM SET {case.number}; {case.model.name} GAS".upper()
    labels = line(m.column.quantity.unit(m.system).label for m in measures)
    yield print_records([title, f"0{line(names)}", f" {labels}"], asa).removeprefix(
        NEW_PAGE.encode()
    )
    for block in blocks:
        columns = [_cells(measure, block) for measure in measures]
        rows = zip(zip(*columns, strict=True), _remarks(block), strict=True)
        yield print_records((f" {line(cells).rstrip()}{remark}" for cells, remark in rows), asa)
    yield print_records((f"0{text.upper()}" for text in verdict.sentences(system)), asa)


def _heading(measure: Measure) -> str:
    column = measure.column
    if measure.station:
        return f"{measure.station}.{column.stem}"
    return column.heading or _SHOWN_TOO.get(column.stem, column.stem)


def _cells(measure: Measure, block: Block) -> list[str]:
    column, values = measure.column, measure.of(block.points).tolist()
    return [
        printable(column.word(v)) if column.words else number(v, column.decimals) for v in values
    ]


def _remarks(block: Block) -> Iterator[str]:
    points = block.points
    off_map = points.columns.get("off_map", points.outcomes.codes * 0.0)
    for status, is_off in zip(points.outcomes.statuses(), off_map == 1, strict=True):
        yield (
            f"  {status.replace('_', ' ').upper()}"
            if status != "ok"
            else "  EXTRAPOLATED" * bool(is_off)
        )
