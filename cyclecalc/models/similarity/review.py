"""Warnings about results that are solved but doubtful."""

from typing import NamedTuple

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.units import TEMPERATURE
from cyclecalc.models.model import Block, Case, Review
from cyclecalc.models.similarity.gases import FIT_RANGE, NAMED
from cyclecalc.models.similarity.variables import SIDES, gas_name, in_si


class _Temperature(NamedTuple):
    column: str
    gases: tuple[str, ...]  # the sides whose viscosity is taken at it


TEMPERATURES = {
    "T2": _Temperature("known_inlet_temperature", tuple(SIDES)),
    "T2NEW": _Temperature("scaled_inlet_temperature", ("new",)),
}


def outside_the_fits(T: Array) -> Mask:
    return (FIT_RANGE[0] - 1e-6 > T) | (FIT_RANGE[1] + 1e-6 < T)


def describe_fits(case: Case, key: str) -> str:
    """Completes "T2 is ...", for a `key` of TEMPERATURES. Empty if no fit is used there."""
    names = dict.fromkeys(gas_name(case.values, side) for side in TEMPERATURES[key].gases)
    fitted = " and ".join(name for name in names if name in NAMED)
    unit = TEMPERATURE.unit(case.system)
    low, high = (T / unit.size for T in FIT_RANGE)
    return fitted and (
        f"outside the range of the viscosity fit for {fitted}, {low:.5g} to {high:.5g} "
        f"{unit.label}. For a better viscosity, give the gas as 'OTHER'"
    )


class MatchReview(Review):
    def see(self, block: Block) -> None:
        case, columns = block.case, block.points.columns
        si = in_si(case.values)
        for key in (key for key in TEMPERATURES if key in si):
            # The deck's own value has had its warning; a study's values have not.
            if (fits := describe_fits(case, key)) and not outside_the_fits(si[key]):
                is_outside = outside_the_fits(columns[TEMPERATURES[key].column])
                self._note(block, is_outside, f"{key} is {fits}")
        if "known_slip_factor" in columns:
            doubt = "the slip factor is above 1: the tip speed is too low for PR. Check DT and NK"
            self._note(block, columns["known_slip_factor"] > 1, doubt)

    def _note(self, block: Block, where: Mask, doubt: str) -> None:
        """Warn once in a set, at the first point `where` the doubt arises."""
        self.warn_once((block.case.number, doubt), block, where, block.case.place, lambda _: doubt)
