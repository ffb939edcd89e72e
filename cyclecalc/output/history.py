"""What a transient comes to, in words and as data; and its printout."""

from collections.abc import Iterable, Iterator, Sequence
from math import floor, log10
from typing import Any, NamedTuple

from cyclecalc.core import units
from cyclecalc.core.errors import printable
from cyclecalc.core.fortran import NEW_PAGE, print_records
from cyclecalc.core.points import Column, Outcome
from cyclecalc.core.units import System
from cyclecalc.engine.transient.figures import NEARLY, Excursion, Rise
from cyclecalc.models.measures import Measure, measures_of
from cyclecalc.models.model import Block, Case
from cyclecalc.output.terminal import number

_CELL = 11  # characters
# What a test bed would show, by stem, and in this order. Speeds follow the first three.
_SHOWN = {
    "time": "Time",
    "plant_power": "Power",
    "net_thrust": "Thrust",
    "fuel_flow": "Fuel",
    "firing_temperature": "Firing",
    "surge_margin": "Surge",
    "exhaust_temperature": "Exhaust",
    "air_flow": "Air",
    "loop_flow": "Flow",
    "heat_input": "Heat",
    "motor_power": "Motor",
}


class Verdict(NamedTuple):
    end: float  # s
    ending: Outcome | None  # what cut the run short
    rise: Rise | None = None
    excursions: Sequence[Excursion] = ()

    def sentences(self, system: System) -> Iterator[str]:
        if rise := self.rise:
            noun, unit = _output(rise, system)
            final = f"{rise.settled / unit.size:,.0f} {unit.label}"
            goal = f"{NEARLY:.0%} of its final steady value of {final}"
            if rise.time is None:
                yield f"The {noun} has not yet reached {goal}."
            else:
                yield f"The {noun} reaches {goal} at {rise.time:.3f} s."
        for shaft, share, time, is_of_design in self.excursions:
            size = f"{abs(share):.2%}{'' if is_of_design else ' of its set point'}"
            noun = "overspeed" if share > 0 else "underspeed"
            so_far = ", where the run ends" if time == self.end else ""
            yield f"The peak {noun} of {shaft.spoken} is {size}, at {time:.3f} s{so_far}."
        if self.ending:
            yield f"The run stops at {self.end:.3f} s: {self.ending.reason}."

    def data(self, system: System) -> dict[str, Any]:
        status, reason = self.ending[:2] if self.ending else ("ok", "")
        found: dict[str, Any] = {"status": status, "reason": reason, "end_time_s": self.end}
        if rise := self.rise:
            noun, unit = _output(rise, system)
            found[f"final_{noun}{unit.suffix}"] = rise.settled / unit.size
            found[f"time_to_95_percent_{noun}_s"] = rise.time
        for shaft, share, time, _ in self.excursions:
            name = "peak_overspeed" if share > 0 else "peak_underspeed"
            found[f"{name}_percent"] = 100 * abs(share)
            found |= {f"{name}_time_s": time, f"{name}_shaft": shaft.name}
        return found


def _output(rise: Rise, system: System) -> tuple[str, units.Unit]:
    noun, quantity = ("thrust", units.FORCE) if rise.is_thrust else ("power", units.POWER)
    return noun, quantity.unit(system)


def as_shown(columns: Sequence[Column], step: float) -> tuple[Column, ...]:
    """Those of a table or a printout come first, and only they have headings."""
    known = {column.stem: column for column in columns}
    shown = [
        known.pop(stem)._replace(heading=word) for stem, word in _SHOWN.items() if stem in known
    ]
    shown[0] = shown[0]._replace(decimals=max(shown[0].decimals, 1 - floor(log10(step))))
    place = sum(column.stem in list(_SHOWN)[:3] for column in shown)
    shown[place:place] = [known.pop(stem) for stem in list(known) if stem.endswith(".rpm")]
    rest = (c if c.is_dial or c.words else c._replace(heading="") for c in known.values())
    return (*shown, *(column._replace(is_dial=False) for column in rest))


def printout(
    case: Case,
    blocks: Iterable[Block],
    system: System,
    added: Sequence[str],
    verdict: Verdict,
    asa: bool,
) -> Iterator[bytes]:
    """A line for each time. Words come last, as they have no fixed width."""
    own = [c for c in case.model.columns(case) if c.heading]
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
    return column.heading or column.stem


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
