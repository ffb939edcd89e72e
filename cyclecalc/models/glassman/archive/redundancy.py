"""What a 1974 printout says twice, and so can check against itself."""

import math
from statistics import median

from cyclecalc.core.units import HOUR
from cyclecalc.listing.listing import Implied, Point, Section
from cyclecalc.models.glassman.edition import AS_PRINTED

_HP_PER_KW = 1e3 / AS_PRINTED.horsepower
_ENOUGH_ROWS = 25
# Inputs whose last echoed digit already moves power or efficiency.
_TELLING_INPUTS = frozenset(
    {"TS0", "R10", "R65", "R32", "R76", "RSTEX", "ER", "ETAC", "ETAT", "ETAB", "RBURN", "ETAETA"}
)


def sfc_efficiency_heating_value(iu: float) -> float:
    """The product of the three, as they are printed. Eqs. (49), (50)."""
    joules_per_hour = HOUR / AS_PRINTED.power_scale
    return joules_per_hour * (1e3 if iu == 1 else AS_PRINTED.horsepower / AS_PRINTED.btu)


def sfc_times_efficiency(section: Section) -> float:
    """The same in every row. Taken from the rows if there are enough, else from the echo."""
    products = [
        product
        for point in section.points[:_ENOUGH_ROWS]
        if 0 < (product := _value(point, "sfc") * _value(point, "efficiency")) < math.inf
    ]
    iu, hvf = section.inputs.get("IU"), section.inputs.get("HVF")
    if len(products) < 5 and iu and hvf and 0 < hvf.value < math.inf:
        return sfc_efficiency_heating_value(iu.value) / hvf.value
    return median(products) if len(products) > 2 or (products and hvf) else math.nan


def implied(section: Section, point: Point, name: str) -> Implied | None:
    if name == "power_kw":
        found = Implied(_value(point, "power_hp") / _HP_PER_KW, 0.02, "its HP")
    elif name == "power_hp":
        found = Implied(_value(point, "power_kw") * _HP_PER_KW, 0.025, "its kW")
    elif name in ("sfc", "efficiency"):
        other = _value(point, "efficiency" if name == "sfc" else "sfc") or math.nan
        value = sfc_times_efficiency(section) / other
        margin = 1.5e-4 * (1 + abs(value / other)) + 2e-4 * abs(value)
        found = Implied(value, margin, "its efficiency" if name == "sfc" else "its SFC")
    else:
        return None
    return found if math.isfinite(found.value) else None


def would_show(name: str, gap: float, matching: set[str]) -> str | None:
    power_agrees = bool(matching & {"power_kw", "power_hp"})
    if name.partition("(")[0] in _TELLING_INPUTS and power_agrees and "efficiency" in matching:
        return "power and efficiency agree"
    if name == "fuel_power_kw" and gap > 0.03 and power_agrees:
        return "net power agrees"
    moves_power = name.endswith(("flow", "temperature", "work")) and gap > 0.5
    if moves_power and power_agrees and matching & {"sfc", "efficiency"}:
        return "power and efficiency agree"
    return None


def _value(point: Point, name: str) -> float:
    return point.cells[name].value if name in point.cells else math.nan
