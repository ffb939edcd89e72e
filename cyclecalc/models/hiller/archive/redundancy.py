"""What a 1978 printout says twice, and so can check against itself."""

import math

import numpy as np

from cyclecalc.listing.listing import Implied, Point, Section
from cyclecalc.models.hiller.variables import INTERCOOLED_MODES, REHEATED_MODES

_MARGIN = 0.0021  # four values, each rounded to three decimals
_TELLING_INPUTS = ("GAMA", "EFFT", "EFFC", "ERCUP", "PR", "PDR", "T1", "T6")
_SAME_AS = {"T3": "T1", "T1": "T3", "T8": "T6", "T6": "T8"}
# What one side of the recuperator loses, the other gains: the first two less the third.
_BALANCES = {
    "T4": ("T5", "T10", "T9"),
    "T5": ("T4", "T9", "T10"),
    "T9": ("T5", "T10", "T4"),
    "T10": ("T4", "T9", "T5"),
}


def implied(section: Section, point: Point, name: str) -> Implied | None:
    """For an output, and for the inputs T1, T6 and MODE."""
    printed = {key: cell.value for key, cell in (section.inputs | point.cells).items()}
    try:
        with np.errstate(all="ignore"):
            value, by = _from_others(printed, name)
    except (KeyError, ZeroDivisionError):
        return None  # a value that it needs is not in the printout, or is damaged
    return Implied(float(value), _MARGIN, by) if math.isfinite(value) else None


def would_show(name: str, gap: float, matching: set[str]) -> str | None:
    if name in _TELLING_INPUTS and _BALANCES.keys() <= matching:
        return "the recuperator's temperatures agree"
    if name in _BALANCES and gap > 10 * _MARGIN and _BALANCES.keys() - {name} <= matching:
        return "the recuperator's other temperatures agree"
    return None


def _from_others(printed: dict[str, float], name: str) -> tuple[float, str]:
    if name in _SAME_AS:
        return printed[_SAME_AS[name]], f"its {_SAME_AS[name]}"
    if name in _BALANCES:
        first, second, third = (printed[key] for key in _BALANCES[name])
        return first + second - third, "the recuperator's heat balance"
    if name == "EFF":
        T = {n: printed[f"T{n}"] for n in range(1, 11)}
        work = T[1] - T[2] + T[3] - T[4] - (T[7] - T[6]) - (T[9] - T[8])
        conversion = printed["EFFB"] * printed["EFFG"] * (1 - printed["FAUX"])
        return conversion * work / (T[1] - T[10] + T[3] - T[2]), "its work over its heat"
    if name == "MODE":
        turbine, compressor = printed["PRT"], printed["PRC"]
        mode = 4 - 2 * (turbine > 1) - (compressor > 1)
        return mode if turbine >= 1 and compressor >= 1 else math.nan, "the pair PRT, PRC"
    if name in ("T2", "PRT", "T7", "PRC") and math.isfinite(printed["MODE"]):
        return _first_stage(printed, name)
    return math.nan, ""


def _first_stage(printed: dict[str, float], name: str) -> tuple[float, str]:
    """It is either absent, or the twin of the second."""
    is_turbine = name in ("T2", "PRT")
    is_present = printed["MODE"] in (REHEATED_MODES if is_turbine else INTERCOOLED_MODES)
    if name in ("PRT", "PRC"):
        overall = printed["PR"] * (1 if is_turbine else printed["PDR"])
        return (np.sqrt(overall), "its PR") if is_present else (1.0, "its MODE")
    inlet, last_exit = ("T1", "T4") if is_turbine else ("T6", "T9")
    twin = last_exit if is_present else inlet
    return printed[twin], f"its {twin}"
