"""A deck's engine in time."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from math import ceil, floor, log10
from typing import BinaryIO

import numpy as np

from cyclecalc.core.errors import CyclecalcError, Diagnostic, refusal, warning
from cyclecalc.core.points import TIME, Outcomes
from cyclecalc.core.series import Series
from cyclecalc.core.units import System
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.transient import figures
from cyclecalc.engine.transient.history import POINTS_AT_ONCE, History
from cyclecalc.models.catalog import check_deck, choose_model, kind_of, parse_deck
from cyclecalc.models.measures import find_output
from cyclecalc.models.model import Block, Case
from cyclecalc.models.named.model import NamedNetwork
from cyclecalc.models.named.transient import NamedTransient
from cyclecalc.models.networks import ONLY_IN_TIME
from cyclecalc.models.nnep.transient import NnepTransient
from cyclecalc.models.transient import Transient, with_columns
from cyclecalc.output.history import Verdict, as_shown, printout
from cyclecalc.output.results import Output
from cyclecalc.output.terminal import console_on
from cyclecalc.study.convert import convert
from cyclecalc.study.sets import pick_sets
from cyclecalc.study.spreadsheet import Known, RawTable
from cyclecalc.study.timetable import read_timetable
from cyclecalc.study.transient_bounds import USUAL_TOLERANCE

MAX_ROWS = 1_000_000
_USUAL_ROWS = 50
_OF_COMPONENT = re.compile(r"\s*(?!POINT\.)\w+\.", re.IGNORECASE)


@dataclass(frozen=True)
class Run:
    transient: Transient
    history: History
    notes: list[Diagnostic]

    @property
    def case(self) -> Case:
        return self.transient.case

    @property
    def has_run(self) -> bool:
        return self.history.end >= 0

    def at(self, times: np.ndarray) -> Block:
        with np.errstate(all="ignore"):
            return self.transient.block(*self.history.at(times), times)

    def blocks(self, times: Series) -> Iterator[Block]:
        """The rows up to its end, and then any that says why it ended early."""
        until = self.transient.until
        for start in range(0, times.size, POINTS_AT_ONCE):
            own = np.minimum(times.values(start, start + POINTS_AT_ONCE), until)
            is_kept = own < self.history.end if self.history.ending else own <= until
            if not is_kept.any():
                break
            yield self.at(own[is_kept])
        if self.history.ending:
            yield self.transient.last_block(self.history)

    def check_outputs(self, added: Sequence[str]) -> None:
        stations = self.transient.first_block().points.stations if added else {}
        for text in added:
            find_output(self.case, text, stations=stations)

    def write(
        self,
        times: Series,
        format: str,
        system: System | None,
        added: Sequence[str],
        stream: BinaryIO,
        advance: Callable[[int], None],
    ) -> int:
        """Gives the count of rows that have no solution, beside any that tells of an ending."""
        case, shown = self.case, system or self.case.system
        unsolved = -bool(self.history.ending)
        if format in ("table", "printout", "asa"):
            case = with_columns(case, as_shown(case.model.columns(case), times.step))

        def blocks() -> Iterator[Block]:
            nonlocal unsolved
            for block in self.blocks(times):
                unsolved += int((~block.points.outcomes.solved).sum())
                yield block._replace(case=case)
                advance(len(block.points))

        if format in ("printout", "asa"):
            stream.writelines(printout(case, blocks(), shown, added, self.verdict, format == "asa"))
            return unsolved
        self.output(format, system, added).write([case], blocks(), stream)
        if format == "table" and (sentences := list(self.verdict.sentences(shown))):
            with console_on(stream) as console:
                console.print("\n".join(["", *sentences]))
        return unsolved

    def output(self, format: str, system: System | None, added: Sequence[str] = ()) -> Output:
        about = {"transient": self.verdict.data(system or "si")}
        time = (TIME.name("si"),)
        return Output(format, system, time, added=(*added,), is_sweep=True, about=about)

    @cached_property
    def verdict(self) -> Verdict:
        history = self.history
        if not self.has_run:
            return Verdict(0.0, history.ending)
        with np.errstate(all="ignore"):
            rise = figures.rise(history, self.transient.before)
            return Verdict(history.end, history.ending, rise, (*figures.excursions(history),))

    def warnings(self) -> list[Diagnostic]:
        """From the integration's own times, so that they are the same for any rows."""
        review = self.transient.case.model.review()
        with np.errstate(all="ignore"):
            for times, engine in self.history.course() if self.has_run else ():
                block = self.transient.block(engine, Outcomes(len(times)), times)
                review.see(block._replace(varied={TIME.name("si"): times.round(3)}))
        return [*self.notes, *review.warnings()]


def row_times(until: float, step: float | None) -> Series:
    """The last may lie past `until`, and then stands for it."""
    if step is None:
        decade = 10.0 ** floor(log10(until / _USUAL_ROWS))
        step = next(n * decade for n in (1, 2, 5, 10) if n * decade * _USUAL_ROWS >= until * 0.999)
    if until / step > MAX_ROWS:
        raise CyclecalcError(f"a transient has up to {MAX_ROWS:,} rows. Use a longer --step.")
    return Series(0.0, step, max(ceil(until / step - 1e-9), 1) + 1)


def transient(
    deck: WrittenDeck,
    model: str | None,
    until: float,
    only: int | None = None,
    table: Callable[[Known], RawTable] | None = None,
    tolerance: float = USUAL_TOLERANCE,
    past_surge: bool = False,
    arrive: Callable[[float], None] = lambda time: None,
) -> Run:
    """From set `only`, or else the last. `table` reads a table of further schedules."""
    notes: list[Diagnostic] = []
    choose_model(deck, model, original=False)  # a model that the deck lacks is the first fault
    if kind_of(deck).package == "glassman":
        deck, model, only = _as_network(deck, model, only, notes), None, None
    if not (kind := kind_of(deck)).is_network:
        message = f"a {kind.title} deck does not run off design, and so has no transient."
        raise refusal(deck.source, message)
    checked = check_deck(deck, model, original=False)
    (case,) = pick_sets(checked.cases, only or len(checked.cases))
    notes += [found for found in checked.warnings if ONLY_IN_TIME not in found.message]
    read_table = partial(read_timetable, table, notes) if table else None
    is_named = kind.package == "named"
    with np.errstate(all="ignore"):
        prepared = (NamedTransient if is_named else NnepTransient)(case, until, read_table)
        if not prepared.corners:
            message = "nothing is scheduled, so the engine has no cause to change. Give --schedule"
            notes.append(warning(f"{message}, or in a network deck a $SCHEDULE with BY='TIME'."))
        elif (first := min(prepared.corners)) >= until:
            message = f"the schedules begin at {first:g} s, so their first values hold throughout."
            notes.append(warning(f"{message} Count the time from 0, or raise --until."))
        history = prepared.run(tolerance, past_surge, arrive)
    return Run(prepared, history, [*notes, *prepared.notes])


def _as_network(
    deck: WrittenDeck, model: str | None, only: int | None, notes: list[Diagnostic]
) -> WrittenDeck:
    """Of an $INPUT deck. A setting that names a component, like SHAFT_1.RPM, is the network's."""
    named = [own for own in deck.settings if _OF_COMPONENT.match(own[1])]
    plain = parse_deck(deck.text, deck.source)
    plain = plain.with_settings(own for own in deck.settings if own not in named)
    text, warnings = convert(plain, model, only or len(plain.groups))
    source = f"{deck.source} as a network"
    case = check_deck(parse_deck(text, source), None).cases[0]
    assert isinstance(case.model, NamedNetwork)
    written = {part.name for part in case.model.parts}
    shafts = [own.name for own in case.model.engine(case.inputs()).having(Shaft)]
    groups = "".join(f" $SHAFT NAME='{name}' $\n" for name in shafts if name not in written)
    message = f"the engine runs on the {case.model.name} gas, as `cyclecalc convert` writes it."
    notes += [*warnings, Diagnostic("note", message)]
    design, mark, point = text.partition(" $POINT")
    return parse_deck(design + groups + mark + point, source).with_settings(named)
