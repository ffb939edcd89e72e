"""One set of a network deck as the start of a transient, and that transient as rows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import DeckError, NoAnswer, Place, error
from cyclecalc.core.points import TIME, Column, Outcomes, Points
from cyclecalc.core.units import Quantity, Unit
from cyclecalc.engine import emission_columns, limits, performance
from cyclecalc.engine.conditions import Target, operate, takes_throttle, with_dials
from cyclecalc.engine.element import EngineState, LayoutError, of_kind
from cyclecalc.engine.elements.exchanger import METAL_T
from cyclecalc.engine.elements.shaft import SURPLUS_POWER, Shaft, shaft_key
from cyclecalc.engine.governors.limit import Limit
from cyclecalc.engine.governors.rating import THROTTLE
from cyclecalc.engine.governors.schedule import Schedule
from cyclecalc.engine.reporting import report
from cyclecalc.engine.rig import main_throttle, output_gauge
from cyclecalc.engine.solved import Caution, MapChart
from cyclecalc.engine.transient.history import History, run
from cyclecalc.engine.transient.scenario import Scenario, Setup, starting_point
from cyclecalc.models.engine_points import as_points, tabulate
from cyclecalc.models.model import Block, Case
from cyclecalc.models.named.checks import check_matching
from cyclecalc.models.named.model import NamedNetwork

_NOTHING = 1e-7  # of the design's power or thrust
_PASSED = 1e-3  # of a limited output
_THROTTLES = np.array([0.05, *np.arange(1, 11) / 10])
_PER_OUTPUT = (
    performance.SFC,
    performance.HEAT_RATE,
    performance.TSFC,
    emission_columns.SPECIFIC_CO2,
)
_RPM = Quantity(Unit("rpm"), Unit("rpm"))


class Transient:
    """Raises DeckError if the deck lacks something for it, and NoAnswer if it has no start."""

    def __init__(
        self, case: Case, until: float, tabled: Sequence[Schedule] = (), table: Place | None = None
    ) -> None:
        """The `tabled` schedules, from that `table`, replace the deck's own of the same things."""
        model, self.until = case.model, until
        assert isinstance(model, NamedNetwork)
        engine, self.built, point = model.built_for(case.values, 1)
        if problems := list(check_matching(engine, case.place, "a transient")):
            raise DeckError(problems)
        try:
            wiring = model.wiring(engine, case.values).with_schedules(tabled)
            self.scenario = Scenario(model.conditions(wiring, point), not point, *wiring.in_time())
            self.start = starting_point(self.built, self.scenario)
            if not self.start.outcomes.solved[0]:
                (code,), reasons = self.start.outcomes.reasons()
                raise NoAnswer(f"set {case.number}, the start, has no solution: {reasons[code]}.")
            self.motion = Setup(self.built, self.scenario, self.start).motion(until)
        except LayoutError as fault:
            places = {part.name: part.place for part in (*model.parts, *model.governing)}
            places |= {own.name: table for own in tabled if table}
            place = places.get(fault.element, Place(case.place.source))
            raise DeckError([error(fault.message, place)]) from None
        shafts = of_kind(self.motion.start.elements.values(), Shaft)
        self.moving_shafts = [own.name for own in shafts if own.is_released]
        self._speeds = {
            name: Column(f"{name}.rpm", "Of that shaft", _RPM, name.capitalize(), 0)
            for name in self.moving_shafts
        }
        steady = [column for column in model.engine_columns if not column.is_dial]
        self._overall = sorted([*steady, *self.scenario.start.dials], key=lambda c: bool(c.words))
        outputs = model.outputs._replace(stations=(*model.outputs.stations, SURPLUS_POWER, METAL_T))
        case = case._replace(model=replace(model, outputs=outputs))
        self.case = with_columns(case, (TIME, *self._overall, *self._speeds.values()))

    def run(self, tolerance: float, past_surge: bool, arrive: Callable[[float], None]) -> History:
        corners = [time for own in self.scenario.schedules for time in own.breakpoints[:, 0]]
        stations = np.unique(np.clip([0, *corners, self.until], 0, self.until))
        return run(self.motion, stations, tolerance, past_surge, arrive)

    def block(self, engine: EngineState, outcomes: Outcomes, times: Array) -> Block:
        solved = with_dials(engine, outcomes, self.scenario.start.dials)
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
        return [
            own.chart()
            for own in report(self.start.state, self.start.outcomes).processes
            if own.chart
        ]

    def throttle_line(self) -> Block:
        """Steady points in the air and with the settings of the start."""
        start, throttle = self.scenario.start, main_throttle(self.built.state.elements.values())
        settings = {h: v for h, v in start.settings.items() if not takes_throttle(h, throttle)}
        governors = [
            own
            for own in start.governors
            if not any(takes_throttle(handle, throttle) for handle in own.moves)
        ]
        target = Target(THROTTLE, _THROTTLES) if throttle else None
        with np.errstate(all="ignore"):
            line = start._replace(settings=settings, target=target, governors=governors)
            solved = operate(self.built, line, len(_THROTTLES))
            found = performance.performance(solved)
            return Block(self.case, tabulate(solved, found, [*start.dials], True, self.case.system))

    def last_block(self, history: History) -> Block:
        """The row that says what cut it short."""
        assert history.ending
        outcomes, stems = Outcomes(1), (c.stem for c in self.case.model.columns(self.case))
        outcomes.fail(outcomes.solved, history.ending)
        return self._at(np.full(1, max(history.end, 0)), Points.gather(outcomes, [], stems, {}))

    def _at(self, times: Array, points: Points) -> Block:
        return Block(self.case, replace(points, columns={**points.columns, TIME.stem: times}))

    def _cautions(self, engine: EngineState) -> Iterator[Caution]:
        yield from limits.overruns(self.start.rig, engine)
        yield from (own._replace(where=own.where + engine.zero > 0) for own in self.start.cautions)
        for limit in engine.having(Limit):
            for is_most, excess in limit.excesses(engine):
                bound = f"the {'MAX' if is_most else 'MIN'} of {limit.spoken}"
                words = f"{limit.gauge.words} passes {bound}, as the throttle cannot hold it back"
                yield Caution(excess + engine.zero > _PASSED, words, limit.name)


def with_columns(case: Case, columns: tuple[Column, ...]) -> Case:
    assert isinstance(case.model, NamedNetwork)
    return case._replace(model=replace(case.model, engine_columns=columns))
