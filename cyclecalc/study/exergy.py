"""The exergy account of each set of a deck, as rows."""

from collections.abc import Sequence

from cyclecalc.core.errors import Diagnostic, NoAnswer, in_order, warning
from cyclecalc.core.units import POWER, PRESSURE, SPECIFIC_ENERGY, TEMPERATURE, System
from cyclecalc.engine.account import Account, Item
from cyclecalc.models.model import Checked
from cyclecalc.output.sheet import Row, Sheet, set_cells
from cyclecalc.study.point import DesignPoint
from cyclecalc.study.sets import pick_sets


def solved_sets(deck: Checked, only: int | None) -> tuple[Checked, list[DesignPoint]]:
    """Where each set is one point, those with no solution are left out, and the deck warns so."""
    cases = pick_sets(deck.cases, only)
    points: list[DesignPoint] = []
    left_out: list[Diagnostic] = []
    for case in cases:
        try:
            points.append(DesignPoint.of(case))
        except NoAnswer as failure:
            if case.series or len(left_out) + 1 == len(cases):
                raise
            left_out.append(warning(str(failure), case.place))
    return deck._replace(warnings=(*deck.warnings, *left_out)), points


def exergy_sheet(deck: Checked, points: Sequence[DesignPoint], system: System) -> Sheet:
    """Every line of each point's account. JSON also states the dead state and the closure."""
    rows: list[Row] = []
    sets = []
    warnings = list(deck.warnings)
    for point in points:
        account, where = point.account, set_cells(point.case)
        warnings += [*point.warnings, *point.account_warnings()]
        rows += [where | _cells(item, account, system) for item in account.items]
        sets.append({**where, **_basis(account, system)})
    return Sheet(
        rows, deck.model.name, "items", in_order(warnings), {"units": system, "sets": sets}
    )


def _cells(item: Item, account: Account, system: System) -> Row:
    """Every engine has its values per unit of inlet air. One that has a size has powers too."""
    specific, power = SPECIFIC_ENERGY.unit(system), POWER.unit(system)
    # A gas generator can run an engine that takes in no air.
    air_flow = 1.0 if account.air_flow is None else account.air_flow or float("nan")
    cells: Row = {"kind": item.kind, "component": item.component, "group": item.group}
    for name, value, supplied in (
        ("exergy", item.exergy, account.total("input")),
        ("energy", item.energy, account.total("input", "energy")),
    ):
        if account.air_flow is not None:
            cells[name + power.suffix] = value / power.size
        cells[name + specific.suffix] = value / air_flow / specific.size
        cells[f"{name}_share"] = value / supplied
    return cells


def _basis(account: Account, system: System) -> dict[str, object]:
    degree, pressure, energy = (q.unit(system) for q in (TEMPERATURE, PRESSURE, SPECIFIC_ENERGY))
    fuel_exergy = account.fuel.chemical_exergy / energy.size if account.fuel else None
    return {
        f"dead_temperature{degree.suffix}": account.dead_T / degree.size,
        f"dead_pressure{pressure.suffix}": account.dead_p / pressure.size,
        "dead_mole_fractions": account.dead_mixture,
        f"fuel_chemical_exergy{energy.suffix}": fuel_exergy,
        "exergy_closure": account.closure("exergy"),
        "energy_closure": account.closure("energy"),
    }
