"""From a set's values to the plant that they describe."""

from cyclecalc.core.arrays import as_array
from cyclecalc.gas.constant_gamma import ConstantGamma
from cyclecalc.models.hiller.cycle import Plant
from cyclecalc.models.hiller.variables import INTERCOOLED_MODES, REHEATED_MODES
from cyclecalc.models.model import Inputs
from cyclecalc.models.ratio import RATIO


def build_plant(inputs: Inputs) -> Plant:
    given = {key: as_array(value) for key, value in inputs.items()}
    return Plant(
        gas=ConstantGamma(given["GAMA"]),
        hot_T=given["T1"],
        cold_T=given["T6"],
        turbine_ratio=given[RATIO],
        loss_ratio=given["PDR"],
        turbine_efficiency=given["EFFT"],
        compressor_efficiency=given["EFFC"],
        effectiveness=given["ERCUP"],
        conversion=given["EFFB"] * given["EFFG"] * (1 - given["FAUX"]),
        is_reheated=inputs["MODE"] in REHEATED_MODES,
        is_intercooled=inputs["MODE"] in INTERCOOLED_MODES,
    )
