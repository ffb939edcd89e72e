"""From a deck and a table to a search, its conditions row by row, and what was measured."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from cyclecalc.core.errors import CyclecalcError, Diagnostic, excerpt, listed, warning
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.engine.point_variables import POINT, PREFIX, TARGET_NAMES
from cyclecalc.models.model import Case
from cyclecalc.study.axes import Axis, Grid
from cyclecalc.study.box import Bounds, Unknown
from cyclecalc.study.calibrate import bounded
from cyclecalc.study.cases import cases_of, is_input
from cyclecalc.study.fit.measurements import (
    Measured,
    Sigmas,
    is_measurement,
    measurements,
    near_misses,
    output_named,
)
from cyclecalc.study.names import find_input, find_inputs
from cyclecalc.study.search import Answers, Search, searches
from cyclecalc.study.space import redesigning, targets
from cyclecalc.study.spreadsheet import Known, RawColumn, RawTable, split_heading

MAX_ROWS = 100_000
# What reads each target, in a row that runs to another.
_OUTPUTS = {
    "T": "firing_temperature",
    "THRUST": "net_thrust",
    "POWER": "plant_power",
    "FUELFLOW": "fuel_flow",
}


class Setup(NamedTuple):
    search: Search
    raw: RawTable
    axis: Axis  # with the labels, the faults and the carried columns
    grid: Grid  # of the conditions
    measured: list[Measured]
    warnings: list[Diagnostic]


def set_up(
    deck: WrittenDeck,
    model: str | None,
    free: Sequence[tuple[str, Bounds]],
    read: Callable[[Known], RawTable],
    sigma: Sigmas,
    only: int | None,
) -> Setup:
    # The outputs depend on the table's inputs, as an $INPUT deck has more of them off design.
    # So the deck's own outputs serve to find the header, and the headings are then read again.
    plain = None
    with suppress(CyclecalcError):
        plain = next(searches(deck, model, free, (), only or 1, Answers(), _at_any_ratio)).case
    raw = read(lambda name: is_input(deck.table, name) or _is_measurement(plain, name))
    if not 0 < len(raw) <= MAX_ROWS:
        raise raw.refusal(f"a fit takes 1 to {MAX_ROWS:,} rows, and the table has {len(raw):,}")

    freed = {i.key for i in find_inputs(deck.table, [name for name, _ in free])}
    candidates = [own for own in raw.columns if _is_condition(deck, plain, own, freed)]
    axis = cases_of(replace(raw, columns=candidates), deck.table, needs_input=False)
    conditions = [own for own in candidates if own.name in axis.columns]
    for found in (i for name in axis.columns if (i := find_input(deck.table, name)).key in freed):
        raise raw.refusal(f"{found.name} is free, and so cannot head a column of conditions too")
    _refuse_two_targets(raw, deck, conditions)
    answers, axes = Answers(), [axis.in_system(plain.system if plain else "si")] * bool(conditions)
    search = next(searches(deck, model, free, axes, only or 1, answers, bounded))
    case = search.case

    rest = [_read_again(own, case) for own in raw.columns if own not in conditions]
    readings = [own for own in rest if own.is_known]
    others = [own for own in rest if not own.is_known]
    measured, problems = measurements(replace(raw, columns=readings), case, sigma)
    doubts = [*_doubts(deck, case, conditions), *near_misses(case, others)]
    if not measured:
        raise raw.refusal(_nothing_measured(case, conditions, [*problems, *doubts]))
    axis = cases_of(replace(raw, columns=[*conditions, *others]), deck.table, needs_input=False)
    grid = Grid(deck.table, [axis.in_system(case.system)] * bool(conditions))
    of_all_inputs = redesigning([case], search.space.inputs)
    warnings = [own for own in answers.warnings if own not in of_all_inputs]
    warnings += [*_redesigning(search), *doubts, *problems]
    if only is None and search.space.set_count > 1:
        warnings.append(Diagnostic("note", "set 1 is fitted. Use --data-set for another."))
    return Setup(search, raw, axis, grid, measured, warnings)


def _at_any_ratio(case: Case, unknowns: list[Unknown], _: bool) -> list[Unknown]:
    return bounded(case, unknowns, False)


def _is_measurement(case: Case | None, name: str) -> bool:
    return bool(case and is_measurement(case, name))


def _is_condition(deck: WrittenDeck, case: Case | None, column: RawColumn, freed: set[str]) -> bool:
    """A name such as low.rpm is a design input and an output. Rows share a design: it is read."""
    if not (column.is_known and is_input(deck.table, column.name)):
        return False
    found = find_input(deck.table, column.name)
    is_of_point = found.key in POINT or found.key.startswith(PREFIX)
    # Hiller's T1 is an output only as an echo of the input, which no fit of others could move.
    is_echo = case and "." not in found.key and found.key not in freed and targets(case, found)
    return bool(is_of_point or is_echo or found.series or not _is_measurement(case, column.name))


def _read_again(column: RawColumn, case: Case) -> RawColumn:
    again = split_heading(column.heading, lambda name: is_measurement(case, name))
    return again._replace(cells=column.cells)


def _refuse_two_targets(raw: RawTable, deck: WrittenDeck, conditions: Sequence[RawColumn]) -> None:
    """A log has both firing temperature and power, and either heading may name a target."""
    keys = {excerpt(own.heading): find_input(deck.table, own.name).key for own in conditions}
    targets = {heading: key for heading, key in keys.items() if key in TARGET_NAMES}
    if len(set(targets.values())) > 1:
        outputs = [
            f"{_OUTPUTS[key]} for {name}" for name, key in targets.items() if key in _OUTPUTS
        ]
        advice = f" Head a measurement with its output: {', '.join(outputs)}" if outputs else ""
        raise raw.refusal(f"{listed(list(targets))} are targets, and a row runs to one.{advice}")


def _redesigning(search: Search) -> list[Diagnostic]:
    """The note on the free inputs alone. A target is no use in place of the engine's size."""
    building = search.case.model.studies.building

    def point_form(key: str) -> str:
        form = building.point_form(key)
        return "" if form.removeprefix(PREFIX) in TARGET_NAMES else form

    free = {own.input.key: own.input.name for own in search.box.unknowns}
    return building._replace(point_form=point_form).notes([search.case.values], free)


def _doubts(deck: WrittenDeck, case: Case, conditions: Sequence[RawColumn]) -> Iterator[Diagnostic]:
    """About conditions that may be meant otherwise."""
    building = case.model.studies.building
    inputs = [find_input(deck.table, column.name) for column in conditions]
    designing = [i for i in inputs if building.redesigns(i.key)]
    forms = [form for i in designing if (form := building.point_form(i.key))]
    if not (designing or building.is_off_design(case.values)):
        # An $INPUT deck at its design point has a model that knows of no built engine.
        designing = [i for i in inputs if is_input(deck.table, PREFIX + i.name)]
        forms = [PREFIX + i.name for i in designing]
    if designing:
        advice = f" For one engine, head the table with {listed(forms)}." if forms else ""
        names = listed([i.name for i in designing])
        yield warning(f"each row is a different engine, sized for its own {names}.{advice}")
    for column, found in zip(conditions, inputs, strict=True):
        if found.key == "POWER" and not column.name.upper().startswith(PREFIX):
            text = f"{excerpt(column.heading)} is a condition: each row runs at that POWER."
            yield Diagnostic("note", f"{text} To fit it as a measurement, head it plant_power.")


def _nothing_measured(
    case: Case, conditions: Sequence[RawColumn], doubts: Sequence[Diagnostic]
) -> str:
    examples = [name for name in case.model.outputs.headline if output_named(case, name)]
    text = f"no column holds measurements. Head one with an output, such as {listed(examples)}."
    if conditions:
        text += f" These name inputs: {listed([excerpt(own.heading) for own in conditions])}."
    return " ".join([text, *(f"Note that {own.message}" for own in doubts[:1])])
