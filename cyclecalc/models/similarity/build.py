"""From a deck's values to the gases and machines of the solver."""

import numpy as np

from cyclecalc.core.arrays import as_array
from cyclecalc.models.model import Inputs
from cyclecalc.models.similarity.compressor import Compressor
from cyclecalc.models.similarity.edition import Edition
from cyclecalc.models.similarity.gases import NAMED, PerfectGas
from cyclecalc.models.similarity.operation import Operation, annulus
from cyclecalc.models.similarity.resizing import Duty
from cyclecalc.models.similarity.turbine import Turbine
from cyclecalc.models.similarity.variables import SI, SIDES, gas_name, is_turbine


def build_gas(inputs: Inputs, si: SI, side: str, edition: Edition) -> PerfectGas:
    if named := NAMED.get(gas_name(inputs, side)):
        molar_mass, gamma = as_array(named.molar_mass), as_array(named.gamma)
        viscosity = named.viscosity(si["T2"])
    else:
        molar_mass, gamma, viscosity = (si[stem + SIDES[side]] for stem in ("M", "GAM", "MU"))
    return PerfectGas(edition.gas_constant / molar_mass, gamma, viscosity)


def build_operation(inputs: Inputs, si: SI, edition: Edition) -> Operation:
    return Operation(
        gas=build_gas(inputs, si, "known", edition),
        T=si["T2"],
        p=si["P2"] * edition.force_scale,
        flow=si["WK"],
        speed=si["NK"],
        ratio=si["PR"],
        efficiency=si["ETAT" if is_turbine(inputs) else "ETAC"],
    )


def build_duty(inputs: Inputs, si: SI, edition: Edition) -> Duty:
    T = si.get("T2NEW", si["T2"])
    at_inlet = {**si, "T2": T, **({"MUN": si["MUNEW"]} if "MUNEW" in si else {})}
    return Duty(
        gas=build_gas(inputs, at_inlet, "new", edition),
        T=T,
        diameter=si.get("DTNEW"),
        p=si["P2NEW"] * edition.force_scale if "P2NEW" in si else None,
        flow=si.get("WNEW"),
        reynolds=si.get("RENEW"),
    )


def build_compressor(si: SI) -> Compressor:
    return Compressor(
        diameter=si["DT"],
        inlet_area=annulus(si["DI"], si["DH"]),
        exit_area=np.pi * si["DT"] * si["BH"],
        windage=si["FW"],
        impeller_ratio=si["PRI"],
        impeller_efficiency=si.get("ETACI"),
    )


def build_turbine(si: SI) -> Turbine:
    return Turbine(
        diameter=si["DT"],
        nozzle_area=np.pi * si["DT"] * si["BW"] * np.cos(np.radians(si["ALPH2"])),
        exit_area=annulus(si["DE"], si["DH"]),
        static_ratio=si.get("PRS"),
        static_efficiency=si.get("ETAS"),
    )
