"""The outputs. Most figures come twice, as `known_...` and `new_...`."""

from functools import cache

from cyclecalc.core import units
from cyclecalc.core.points import Column
from cyclecalc.models.similarity.quantities import SPEED, TORQUE, VISCOSITY

_FLOW = Column("flow", "Mass flow", units.MASS_FLOW)
_SPEED = Column("speed", "Shaft speed", SPEED, decimals=0)
_RATIO = Column("pressure_ratio", "Total pressure ratio")
_STATIC_RATIO = Column("static_pressure_ratio", "Total-to-static pressure ratio")
_WORK = Column("work", "Specific work", units.SPECIFIC_ENERGY, decimals=2)
_TORQUE = Column("torque", "Torque", TORQUE, decimals=3)
_OPERATION = (
    Column("inlet_pressure", "Inlet total pressure", units.PRESSURE, decimals=3),
    Column("inlet_temperature", "Inlet total temperature", units.TEMPERATURE, decimals=1),
    _FLOW,
    _SPEED,
    _RATIO,
    Column("efficiency", "Total-to-total efficiency"),
)
_TIP_SPEED = Column("tip_speed", "Tip speed", units.SPEED, decimals=1)
_POWER = Column("power", "Shaft power", units.POWER, decimals=2)
_VISCOSITY = Column("viscosity", "Inlet viscosity", VISCOSITY)
_REYNOLDS = Column("reynolds", "Reynolds number", decimals=0)
_EITHER = (
    Column("temperature_ratio", "Exit over inlet total temperature"),
    _TIP_SPEED,
    _WORK,
    _POWER,
    Column("specific_speed", "Specific speed"),
    _VISCOSITY,
    _REYNOLDS,
)
COMPRESSOR = (
    *_OPERATION,
    Column("impeller_pressure_ratio", "Impeller pressure ratio"),
    Column("impeller_efficiency", "Impeller efficiency"),
    Column("implied_impeller_efficiency", "Impeller efficiency, from the ratios"),
    Column("inlet_velocity_ratio", "Inlet velocity / total sound speed"),
    Column("exit_velocity_ratio", "Exit velocity / total sound speed"),
    Column("density_ratio", "Impeller static density ratio"),
    Column("corrected_speed", "Speed at standard temperature", SPEED, decimals=0),
    Column("work_coefficient", "Work coefficient"),
    Column("slip_factor", "Slip factor"),
    Column("flow_coefficient", "Flow coefficient"),
    *_EITHER,
)
TURBINE = (
    *_OPERATION,
    _STATIC_RATIO,
    Column("static_efficiency", "Total-to-static efficiency"),
    Column("implied_static_efficiency", "Static efficiency, from the ratios"),
    Column("stator_critical_ratio", "Stator velocity / critical speed"),
    Column("stator_velocity", "Stator exit velocity", units.SPEED, decimals=1),
    Column("exit_critical_ratio", "Exit velocity / critical speed"),
    Column("jet_velocity", "Ideal jet velocity", units.SPEED, decimals=1),
    Column("blade_jet_ratio", "Blade-jet speed ratio"),
    Column("gamma_factor", "Gamma factor of equivalent flow"),
    _TORQUE,
    *_EITHER,
)
STANDARD_AIR = (
    _FLOW,
    _SPEED,
    _RATIO,
    _STATIC_RATIO,
    Column("static_blade_jet_ratio", "Blade-jet speed ratio, to static"),
    _WORK,
    _TORQUE,
)
SCALED = (
    Column("size_ratio", "Size over that of the known machine"),
    Column("tip_diameter", "Rotor tip diameter", units.LENGTH, decimals=3),
    *_OPERATION,
    _TIP_SPEED,
    _WORK,
    _POWER,
    _TORQUE,
    _VISCOSITY,
    _REYNOLDS,
)
CORRECTION = (
    Column("reynolds", "Reynolds number", heading="Reynolds", decimals=0),
    Column("reynolds_ratio", "Known Reynolds number over this one"),
    Column("efficiency", "Total-to-total efficiency", heading="Efficiency", better=1),
)
_HEADINGS = {
    "new_inlet_pressure": "New inlet",
    "new_flow": "New flow",
    "new_speed": "New speed",
    "new_pressure_ratio": "New PR",
    "scaled_size_ratio": "Size ratio",
    "scaled_inlet_pressure": "Scaled inlet",
    "scaled_flow": "Scaled flow",
    "scaled_speed": "Scaled speed",
    "scaled_pressure_ratio": "Scaled PR",
}


def _of(side: str, figures: tuple[Column, ...]) -> list[Column]:
    place = {"air": "standard air", "scaled": "the scaled machine"}.get(side, f"the {side} gas")
    return [
        figure._replace(
            stem=f"{side}_{figure.stem}",
            meaning=f"{figure.meaning}, in {place}",
            heading=_HEADINGS.get(f"{side}_{figure.stem}", ""),
        )
        for figure in figures
    ]


@cache
def columns(turbine: bool, is_scaled: bool = False) -> tuple[Column, ...]:
    """The new operating point comes first, since it is the answer."""
    figures = TURBINE if turbine else COMPRESSOR
    new, lead = _of("new", figures), len(_OPERATION)
    air = _of("air", STANDARD_AIR) if turbine else []
    scaled = _of("scaled", SCALED) if is_scaled else []
    if is_scaled:  # a terminal's table has room for one operating point
        new = [column._replace(heading="") for column in new]
    return *new[:lead], *reversed(CORRECTION), *scaled, *new[lead:], *_of("known", figures), *air
