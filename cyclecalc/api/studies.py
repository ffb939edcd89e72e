"""Design studies, as the Python API shows them. The default model is the corrected one."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias, overload

from cyclecalc.api.answers import Answer, Fit
from cyclecalc.api.arguments import (
    Cases,
    GivenTable,
    Units,
    Values,
    check_units,
    deck_text,
    model_name,
    named_values,
    names,
    number,
    refused,
    sampling,
    set_number,
)
from cyclecalc.api.deck import AnyDeck, Deck, as_deck
from cyclecalc.api.result import Result
from cyclecalc.api.table import Table
from cyclecalc.core.errors import CyclecalcError
from cyclecalc.models.catalog import check_deck
from cyclecalc.output.results import Output
from cyclecalc.study import calibrate as calibrating
from cyclecalc.study import optimize as optimizing
from cyclecalc.study import sensitivity as differentiating
from cyclecalc.study import uncertainty as spreading
from cyclecalc.study.axes import Axis, as_numbers, axis, numbers
from cyclecalc.study.box import Bounds
from cyclecalc.study.cases import cases_in_memory, read_cases
from cyclecalc.study.sweep import Sweep, Tally

MAX_POINTS_IN_MEMORY = 50_000_000

Unknowns: TypeAlias = Mapping[str, tuple[float, float] | str | None] | Sequence[str]


def sweep(
    deck: AnyDeck,
    vary: Values | None = None,
    *,
    cases: Cases | None = None,
    sheet: str | None = None,
    model: str | None = None,
    data_set: int | None = None,
    units: Units = "si",
    stations: bool = False,
) -> Result:
    """Solve every combination of `vary`, for each row of `cases`.

    That is a CSV or .xlsx file, a mapping or data frame of columns, or a list of rows.
    """
    check_units(units)
    deck, model, data_set = as_deck(deck), model_name(model), set_number(data_set)
    axes, table = _axes(deck, vary), GivenTable("cases", cases, sheet)
    if table.path is not None:
        axes.insert(0, read_cases(table.path, deck._written.table, sheet))
    elif cases is not None:
        axes.insert(0, cases_in_memory(table.data, deck._written.table))
    plan, tally = Sweep(deck._written, model, axes, data_set), Tally()
    if plan.size > MAX_POINTS_IN_MEMORY:
        raise CyclecalcError(
            f"{plan.size:,} points are too many to hold. `cyclecalc sweep` streams them."
        )
    blocks = list(plan.blocks(0, plan.size, stations, tally))
    warnings = [*plan.warnings, *tally.warnings]
    return Result(blocks, warnings, Output("json", units), [*deck._sources, *table.files])


def optimize(
    deck: AnyDeck,
    *,
    maximize: str | None = None,
    minimize: str | None = None,
    over: Unknowns = (),
    subject_to: Sequence[str] = (),
    vary: Values | None = None,
    past_surge: bool = False,
    model: str | None = None,
    data_set: int | None = None,
    units: Units = "si",
) -> Answer:
    """The best design for each set and each point of `vary`. Constraints read "COLUMN>=X".

    "COLUMN@2" is an output at set 2. With one such, a single design is found for the sets named.
    """
    check_units(units)
    deck, model, data_set = as_deck(deck), model_name(model), set_number(data_set)
    goal = maximize or minimize
    if not goal or (maximize and minimize):
        raise CyclecalcError("give one of `maximize` and `minimize`.")
    if not isinstance(goal, str):
        raise refused("maximize" if maximize else "minimize", goal, "is not the name of an output.")
    found = optimizing.optimize(
        deck._written,
        model,
        goal,
        bool(maximize),
        _bounds(over),
        names(subject_to),
        _axes(deck, vary),
        data_set,
        past_surge=past_surge,
    )
    return Answer(found, units, deck._sources)


@overload
def calibrate(
    deck: AnyDeck,
    *,
    free: Unknowns,
    targets: Mapping[str, float],
    tolerance: float | None = None,
    past_surge: bool = False,
    model: str | None = None,
    data_set: int | None = None,
    units: Units = "si",
) -> Answer: ...


@overload
def calibrate(
    deck: AnyDeck,
    *,
    free: Unknowns,
    cases: Cases,
    sheet: str | None = None,
    sigma: Mapping[str, float | str] | None = None,
    tolerance: float | None = None,
    past_surge: bool = False,
    model: str | None = None,
    data_set: int | None = None,
    units: Units = "si",
) -> Fit: ...


def calibrate(
    deck: AnyDeck,
    *,
    free: Unknowns,
    targets: Mapping[str, float] | None = None,
    cases: Cases | None = None,
    sheet: str | None = None,
    sigma: Mapping[str, float | str] | None = None,
    tolerance: float | None = None,
    past_surge: bool = False,
    model: str | None = None,
    data_set: int | None = None,
    units: Units = "si",
) -> Answer:
    """The values of `free` that bring outputs closest to their `targets`, or to measured `cases`.

    `cases` is as for `sweep`. `sigma` maps its outputs to standard uncertainties, such as "0.5%".
    """
    check_units(units)
    deck, model, data_set = as_deck(deck), model_name(model), set_number(data_set)
    if (targets is None) == (cases is None):
        raise CyclecalcError("give one of `targets` and `cases`.")
    table, sigmas = GivenTable("cases", cases, sheet), named_values("sigma", sigma)
    tolerance = None if tolerance is None else number("tolerance", tolerance, 0)
    if targets is not None:
        if sigmas:
            raise CyclecalcError("`sigma` needs `cases`.")
        given = named_values("targets", targets)
        wanted = [(name, float(as_numbers(name, value)[0])) for name, value in given]
        found = calibrating.calibrate(
            deck._written, model, _bounds(free), wanted, tolerance, data_set, past_surge
        )
        return Answer(found, units, deck._sources)

    from cyclecalc.study.fit.calibration import calibrate_to_cases

    answers, fitted = calibrate_to_cases(
        deck._written,
        model,
        _bounds(free),
        table.read,
        sigma=sigmas,
        tolerance=tolerance,
        only=data_set,
        past_surge=past_surge,
        system=units,
    )
    return Fit(answers, fitted, units, [*deck._sources, *table.files])


def sensitivity(
    deck: AnyDeck,
    *,
    of: Sequence[str] = (),
    wrt: Sequence[str] = (),
    model: str | None = None,
    data_set: int | None = None,
    units: Units = "si",
) -> Table:
    """Derivatives and elasticities of outputs `of` by inputs `wrt`, largest first."""
    check_units(units)
    deck, model, data_set = as_deck(deck), model_name(model), set_number(data_set)
    sheet = differentiating.sensitivity(
        deck._written, model, names(of), names(wrt), data_set, units
    )
    return Table._of(sheet, deck._sources)


def uncertainty(
    deck: AnyDeck,
    vary: Mapping[str, str],
    *,
    of: Sequence[str] = (),
    samples: int = 10_000,
    seed: int | None = 0,
    model: str | None = None,
    data_set: int | None = None,
    units: Units = "si",
) -> Table:
    """Statistics of outputs `of`, when inputs follow laws such as "normal(.88,.01)"."""
    check_units(units)
    deck, model, data_set = as_deck(deck), model_name(model), set_number(data_set)
    laws = [(name, str(law)) for name, law in named_values("vary", vary)]
    spread = spreading.uncertainty(
        deck._written, model, laws, names(of), *sampling(samples, seed), data_set, units
    )
    return Table._of(spread.sheet, deck._sources)


def exergy(
    deck: AnyDeck, *, model: str | None = None, data_set: int | None = None, units: Units = "si"
) -> Table:
    """Where the fuel's work potential and heat go: a row for each line of each set's account."""
    from cyclecalc.study.exergy import exergy_sheet, solved_sets

    check_units(units)
    deck, model, data_set = as_deck(deck), model_name(model), set_number(data_set)
    checked, points = solved_sets(check_deck(deck._written, model, original=False), data_set)
    return Table._of(exergy_sheet(checked, points, units), deck._sources)


def _axes(deck: Deck, vary: Values | None) -> list[Axis]:
    return [axis(deck._written.table, name, values) for name, values in named_values("vary", vary)]


def _bounds(unknowns: Unknowns) -> list[tuple[str, Bounds]]:
    found: list[tuple[str, Bounds]] = []
    given = unknowns if isinstance(unknowns, Mapping) else dict.fromkeys(names(unknowns))
    for name, bounds in given.items():
        ends = [] if bounds is None else numbers(name, deck_text(bounds).replace(":", ","), ",")
        if len(ends) not in (0, 2):
            raise CyclecalcError(f"the bounds of {name} must be a pair (low, high), or None.")
        found.append((name, (ends[0], ends[1]) if ends else None))
    return found
