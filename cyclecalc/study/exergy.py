"""The exergy account of each set of a deck, as rows."""

from cyclecalc.core.errors import in_order
from cyclecalc.core.units import PRESSURE, SPECIFIC_ENERGY, TEMPERATURE, System
from cyclecalc.models.model import Checked
from cyclecalc.output.sheet import Row, Sheet, set_cells
from cyclecalc.study.point import DesignPoint
from cyclecalc.study.space import pick_sets


def exergy_sheet(deck: Checked, only: int | None, system: System) -> Sheet:
    """Every line of each set's account. JSON also states the dead state and the closure."""
    energy = SPECIFIC_ENERGY.unit(system)
    rows: list[Row] = []
    sets = []
    warnings = list(deck.warnings)
    for point in map(DesignPoint.of, pick_sets(deck.cases, only)):
        account, case = point.account(), point.case
        warnings += point.warnings
        where = set_cells(case)
        supplied = account.total("input"), account.total("input", "energy")
        rows += [
            where
            | {"kind": item.kind, "component": item.component, "group": item.group}
            | {
                f"exergy{energy.suffix}": item.exergy / energy.size,
                "exergy_share": item.exergy / supplied[0],
            }
            | {
                f"energy{energy.suffix}": item.energy / energy.size,
                "energy_share": item.energy / supplied[1],
            }
            for item in account.items
        ]
        degree, pressure = TEMPERATURE.unit(system), PRESSURE.unit(system)
        sets.append(
            {
                **where,
                f"dead_temperature{degree.suffix}": account.dead_T / degree.size,
                f"dead_pressure{pressure.suffix}": account.dead_p / pressure.size,
                "dead_mole_fractions": account.dead_mixture,
                f"fuel_chemical_exergy{energy.suffix}": account.fuel_exergy / energy.size,
                "exergy_closure": account.closure("exergy"),
                "energy_closure": account.closure("energy"),
            }
        )
    return Sheet(
        rows, deck.model.name, "items", in_order(warnings), {"units": system, "sets": sets}
    )
