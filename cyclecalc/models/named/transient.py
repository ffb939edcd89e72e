"""A network deck's engine in time, under its schedules, governor and limits."""

from collections.abc import Iterator

import numpy as np

from cyclecalc.core.errors import DeckError, Diagnostic, Place, error
from cyclecalc.engine import limits, performance
from cyclecalc.engine.conditions import operate
from cyclecalc.engine.element import EngineState, LayoutError
from cyclecalc.engine.governors.limit import Limit
from cyclecalc.engine.governors.schedule import TIME, Schedule
from cyclecalc.engine.solved import Caution
from cyclecalc.engine.transient.rating import SHARES, operating_line
from cyclecalc.engine.transient.scenario import Scenario, Setup, starting_point
from cyclecalc.engine.transient.selector import TARGET_APPROACH
from cyclecalc.models.engine_points import tabulate
from cyclecalc.models.model import Block, Case
from cyclecalc.models.named.checks import check_matching
from cyclecalc.models.named.model import NamedNetwork
from cyclecalc.models.transient import TableReader, Timetable, Transient, check_start

_PASSED = 1e-3  # of a limited output


class NamedTransient(Transient):
    def __init__(self, case: Case, until: float, read_table: TableReader | None) -> None:
        """A table's schedules replace the deck's own of the same things."""
        model = case.model
        assert isinstance(model, NamedNetwork)
        engine, built, point = model.built_for(case.values, 1)
        remedy = "Run the gas turbine without that circuit"
        if problems := list(check_matching(engine, case.place, "a transient", remedy)):
            raise DeckError(problems)
        own_wiring, tabled = model.wiring(engine, case.values), []
        places = {part.name: part.place for part in (*model.parts, *model.governing)}
        if read_table:
            table = read_table(lambda name: own_wiring.lever_named(name).quantity, case.system)
            tabled = list(_schedules(table))
            places |= {own.name: table.place for own in tabled}
        try:
            wiring = own_wiring.with_schedules(tabled)
            self.scenario = Scenario(model.conditions(wiring, point), not point, *wiring.in_time())
            self.start = starting_point(built, self.scenario)
            check_start(case, self.start.outcomes)
            motion = Setup(built, self.scenario, self.start).motion(until)
        except LayoutError as fault:
            place = places.get(fault.element, Place(case.place.source))
            raise DeckError([error(fault.message, place)]) from None
        corners = [time for own in self.scenario.schedules for time in own.breakpoints[:, 0]]
        dials = self.scenario.start.dials
        super().__init__(case, until, built, self.start.state, motion, corners, dials)
        if motion.selector and motion.selector.lags:
            message = (
                "the throttle cannot move this engine's target at once, so that is approached with "
                f"a time constant, which at the start is {TARGET_APPROACH:g} s."
            )
            self.notes.append(Diagnostic("note", message))

    def throttle_line(self) -> Block:
        start = self.scenario.start
        with np.errstate(all="ignore"):
            solved = operate(self.built, operating_line(self.built, start), len(SHARES))
            found = performance.performance(solved)
            return Block(self.case, tabulate(solved, found, [*start.dials], True, self.case.system))

    def _cautions(self, engine: EngineState) -> Iterator[Caution]:
        yield from limits.overruns(self.start.rig, engine)
        yield from (own._replace(where=own.where + engine.zero > 0) for own in self.start.cautions)
        for limit in engine.having(Limit):
            for is_most, excess in limit.excesses(engine):
                bound = f"the {'MAX' if is_most else 'MIN'} of {limit.spoken}"
                words = f"{limit.gauge.words} passes {bound}, as the throttle cannot hold it back"
                yield Caution(excess + engine.zero > _PASSED, words, limit.name)


def _schedules(table: Timetable) -> Iterator[Schedule]:
    for number, column in enumerate(table.columns, 1):
        yield Schedule(
            name=f"in column {number}",
            column=column.heading,
            lever_name=column.name.lower(),
            gauge_name=TIME,
            breakpoints=table.times[:, None],
            values=column.values[:, None],
        )
