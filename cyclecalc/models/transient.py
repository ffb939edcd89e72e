"""One set of a deck as the start of a transient, and that transient as rows."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import Diagnostic, NoAnswer, Place
from cyclecalc.core.points import TIME, Column, Outcomes, Points
from cyclecalc.core.units import Quantity, System, Unit
from cyclecalc.engine import emission_columns, performance
from cyclecalc.engine.conditions import with_dials
from cyclecalc.engine.element import EngineState, of_kind
from cyclecalc.engine.elements.exchanger import METAL_T
from cyclecalc.engine.elements.shaft import SURPLUS_POWER, Shaft, shaft_key
from cyclecalc.engine.gauges import Gauge
from cyclecalc.engine.operation import BuiltEngine
from cyclecalc.engine.reporting import report
from cyclecalc.engine.rig import output_gauge
from cyclecalc.engine.solved import Caution, MapChart
from cyclecalc.engine.transient.history import History, run
from cyclecalc.engine.transient.motion import Motion
from cyclecalc.models.engine_points import as_points
from cyclecalc.models.model import Block, Case
from cyclecalc.models.networks import NetworkModel

_NOTHING = 1e-7  # of the design's power or thrust
_PER_OUTPUT = (
    performance.SFC,
    performance.HEAT_RATE,
    performance.TSFC,
    emission_columns.SPECIFIC_CO2,
)
_RPM = Quantity(Unit("rpm"), Unit("rpm"))


class Scheduled(NamedTuple):
    """A column of a table, in the deck's units."""

    name: str
    heading: str
    values: Array


class Timetable(NamedTuple):
    times: Array
    columns: Sequence[Scheduled]
    place: Place


# It is given the quantity of each name that may be scheduled, which raises Unavailable for others.
TableReader = Callable[[Callable[[str], Quantity], System], Timetable]


class Transient:
    """Each kind of deck makes one in its own way.

    That raises DeckError if the deck lacks something for it, and NoAnswer if it has no start.
    """

    def __init__(
        self,
        case: Case,
        until: float,
        built: BuiltEngine,
        before: EngineState,
        motion: Motion,
        corners: Sequence[float],
        dials: Mapping[Column, Gauge],
    ) -> None:
        """`before` is the steady start, and `corners` are the times that the schedules give."""
        self.until, self.built, self.before, self.motion = until, built, before, motion
        self.corners, self.dials, model = corners, dials, case.model
        self.notes: list[Diagnostic] = []
        assert isinstance(model, NetworkModel)
        shafts = of_kind(self.motion.start.elements.values(), Shaft)
        self.moving_shafts = [own.name for own in shafts if own.is_released]
        self._speeds = {
            name: Column(f"{name}.rpm", "Of that shaft", _RPM, name.capitalize(), 0)
            for name in self.moving_shafts
        }
        steady = [column for column in model.engine_columns if not column.is_dial]
        self._overall = sorted([*steady, *dials], key=lambda c: bool(c.words))
        outputs = model.outputs._replace(stations=(*model.outputs.stations, SURPLUS_POWER, METAL_T))
        case = case._replace(model=replace(model, outputs=outputs))
        self.case = with_columns(case, (TIME, *self._overall, *self._speeds.values()))

    def run(self, tolerance: float, past_surge: bool, arrive: Callable[[float], None]) -> History:
        stations = np.unique(np.clip([0, *self.corners, self.until], 0, self.until))
        return run(self.motion, stations, tolerance, past_surge, arrive)

    def block(self, engine: EngineState, outcomes: Outcomes, times: Array) -> Block:
        solved = with_dials(engine, outcomes, self.dials)
        cautions = (*solved.cautions, *self._cautions(engine))
        found = performance.performance(solved)
        found[performance.LIMIT.stem] = self.motion.binding_limit(engine)
        # An engine that gives nothing for a while has no consumption for each unit of that.
        output = output_gauge(engine.elements.values())
        least = _NOTHING * output.read(self.built.state)
        is_idle = output.read(engine) < least
        for column in performance.PLANT_POWER, performance.SPECIFIC_POWER:
            found[column.stem] = np.where(abs(output.read(engine)) < least, 0, found[column.stem])
        columns = self._overall
        sure = [column for column in columns if column.stem not in (c.stem for c in _PER_OUTPUT)]
        points = as_points(replace(solved, cautions=cautions), found, sure, True, self.case.system)
        is_solved = points.outcomes.solved
        is_blank = is_idle | ~is_solved
        rest = {c.stem: np.where(is_blank, np.nan, found[c.stem]) for c in columns if c not in sure}
        rest |= {
            c.stem: np.where(is_solved, engine.element(shaft_key(name), Shaft).rotor, np.nan)
            for name, c in self._speeds.items()
        }
        return self._at(times, replace(points, columns={**points.columns, **rest}))

    def first_block(self) -> Block:
        """The steady start, before the schedules act."""
        zero = np.zeros(1)
        with np.errstate(all="ignore"):
            return self.block(self.motion.state(self.motion.at_rest, zero, zero), Outcomes(1), zero)

    def charts(self) -> list[MapChart]:
        return [own.chart() for own in report(self.before, Outcomes(1)).processes if own.chart]

    def throttle_line(self) -> Block | None:
        """Steady points in the air and with the settings of the start, if it has a throttle."""
        return None

    def last_block(self, history: History) -> Block:
        """The row that says what cut it short."""
        assert history.ending
        outcomes, stems = Outcomes(1), (c.stem for c in self.case.model.columns(self.case))
        outcomes.fail(outcomes.solved, history.ending)
        return self._at(np.full(1, max(history.end, 0)), Points.gather(outcomes, [], stems, {}))

    def _at(self, times: Array, points: Points) -> Block:
        return Block(self.case, replace(points, columns={**points.columns, TIME.stem: times}))

    def _cautions(self, engine: EngineState) -> Iterator[Caution]:
        return iter(())


def check_start(case: Case, outcomes: Outcomes) -> None:
    if not outcomes.solved[0]:
        (code,), reasons = outcomes.reasons()
        raise NoAnswer(f"set {case.number}, the start, has no solution: {reasons[code]}.")


def with_columns(case: Case, columns: tuple[Column, ...]) -> Case:
    assert isinstance(case.model, NetworkModel)
    return case._replace(model=replace(case.model, engine_columns=columns))
