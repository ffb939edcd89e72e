"""The groups of a network deck, and the variables of each."""

from dataclasses import replace

from cyclecalc.core import units
from cyclecalc.core.units import Quantity
from cyclecalc.deck.variables import (
    EFFICIENCY,
    FRACTION,
    NOT_NEGATIVE,
    POSITIVE,
    SWITCH,
    Range,
    Variable,
    VariableTable,
    choice,
)
from cyclecalc.gas.fuels import FUELS
from cyclecalc.models.units import DECK_PRESSURE, HEATING_VALUE, IU

_LOSS = Variable("LOSS", "Loss of total pressure, as a share of it", Range(0, 1, high_open=True), 0)
_ETA = Variable("ETA", "Efficiency", EFFICIENCY)
_KPOLY = Variable("KPOLY", "Meaning of ETA: 0 isentropic, 1 polytropic", SWITCH, 0, whole=True)
_ALT = Variable("ALT", "Altitude in the standard atmosphere", Range(-5000), 0, units.LENGTH)
_MACH = Variable("MACH", "Flight Mach number", Range(0, 8), 0)
_DT = Variable(
    "DT", "Ambient temperature above the standard day's", Range(-200, 200), 0, units.TEMPERATURE
)


def _optional(
    name: str, meaning: str, quantity: Quantity = units.NUMBER, allowed: Range = POSITIVE
) -> Variable:
    return Variable(name, meaning, allowed, None, quantity, optional=True)


_FUEL = (
    choice(
        "FUEL",
        "Fuel at 298.15 K, or a list to blend",
        tuple(FUELS),
        preset=0,
        shape=(5,),
        optional=True,
    ),
    Variable(
        "FSHARE", "Share of each FUEL in a blend, by mass", FRACTION, shape=(5,), optional=True
    ),
    _optional("HVF", "Lower heating value, in place of the fuel's own", HEATING_VALUE),
    Variable("ETA", "Share of the heating value that is released", EFFICIENCY, 1),
    Variable(
        "UNBURNT", "Share of the fuel that passes through unburnt", Range(0, 1, high_open=True), 0
    ),
)
# These two groups' variables go by their bare names. The others' are NAME.VARIABLE.
ENGINE = (
    IU,
    Variable("ICEC", "Default model: 0 frozen, 1 equilibrium", SWITCH, 0, whole=True),
    Variable(
        "ISOOT", "Rich gas in equilibrium: 0 gases only, 1 graphite too", SWITCH, 0, whole=True
    ),
    Variable(
        "ISCALE",
        "Off design, losses and effectiveness: 0 stay, 1 follow the flow",
        SWITCH,
        1,
        whole=True,
    ),
)
TARGETS = (
    _optional("T", "Exit temperature of the first burner", units.TEMPERATURE),
    _optional("THRUST", "Net thrust", units.FORCE),
    _optional("POWER", "Power to the loads", units.POWER),
    _optional("SPEED", "Speed of the first shaft that has no load, over its design speed"),
    _optional(
        "THROTTLE", "Share of the thrust or power that the design's burner temperature gives here"
    ),
)
POINT = (*(replace(v, optional=True, preset=None) for v in (_ALT, _MACH, _DT)), *TARGETS)
GROUPS: dict[str, tuple[Variable, ...]] = {
    "INLET": (
        _optional(
            "FLOW", "Air flow; leave it out to size the engine for THRUST or POWER", units.MASS_FLOW
        ),
        _optional("THRUST", "Net thrust to size the flow for", units.FORCE),
        _optional("POWER", "Power to the loads to size the flow for", units.POWER),
        _ALT,
        _MACH,
        _DT,
        Variable("W", "Humidity: mass of water per unit of dry air", FRACTION, 0),
        _LOSS,
    ),
    "COMPRESSOR": (Variable("PR", "Pressure ratio", Range(1, low_open=True)), _ETA, _KPOLY),
    "BLEED": (
        Variable("SHARE", "Share of the flow at FROM", Range(0, 1, high_open=True)),
        _optional(
            "PRESSURE", "From within a compressor: the share of its pressure rise", allowed=FRACTION
        ),
        _optional("WORK", "From within a compressor: the share of its work", allowed=FRACTION),
        Variable(
            "ENTRY", "Into a turbine: the share that enters ahead of it, and works", FRACTION, 0
        ),
    ),
    "SPLITTER": (Variable("BPR", "Bypass ratio", POSITIVE), _LOSS),
    "DUCT": (_LOSS,),
    "COOLER": (Variable("T", "Exit temperature", POSITIVE, quantity=units.TEMPERATURE), _LOSS),
    "EXCHANGER": (
        Variable("EFF", "Effectiveness", FRACTION),
        _LOSS,
        replace(_LOSS, name="HOTLOSS", meaning="The same, on the hot side"),
    ),
    "BURNER": (
        _optional("T", "Exit temperature; 0 for unlit", units.TEMPERATURE, NOT_NEGATIVE),
        _optional("FAR", "Fuel added per unit of air, in place of T", allowed=NOT_NEGATIVE),
        choice("BURN", "Side of stoichiometric", ("LEAN", "STOICHIOMETRIC", "RICH"), preset=0),
        _LOSS,
        *_FUEL,
    ),
    "GASGEN": (
        _optional("T", "Exit temperature", units.TEMPERATURE),
        _optional("RATIO", "Fuel over oxidant; with T, it only picks lean or rich"),
        _optional("FLOW", "Fuel flow", units.MASS_FLOW),
        _optional("OXFLOW", "Oxidant flow", units.MASS_FLOW),
        _optional("P", "Pressure, if no flow enters it", DECK_PRESSURE),
        choice("OXIDANT", "Oxidant, as a gas at 298.15 K", ("OXYGEN", "AIR"), preset=0),
        *_FUEL,
    ),
    "TURBINE": (
        _ETA,
        _KPOLY,
        Variable("SHARE", "Weight in its shaft's power, if there are several", POSITIVE, 1),
    ),
    "MIXER": (
        Variable(
            "MACH", "Mach number at which the FROM stream enters", Range(0, 1, True, True), 0.3
        ),
    ),
    "NOZZLE": (
        choice("SHAPE", "CD expands fully", ("CONVERGENT", "CD"), preset=0),
        Variable("CV", "Velocity coefficient", EFFICIENCY, 1),
        Variable("CD", "Flow coefficient", EFFICIENCY, 1),
        _optional(
            "PR",
            "Total over ambient pressure, behind a load's turbine",
            allowed=Range(1, low_open=True),
        ),
    ),
    "EXHAUST": (_LOSS,),
    "SHAFT": (
        Variable("ETA", "Mechanical efficiency, applied to its turbines", EFFICIENCY, 1),
        Variable("OFFTAKE", "Power taken off", NOT_NEGATIVE, 0, units.POWER),
    ),
    "LOAD": (Variable("ETA", "Efficiency of the generator or gearbox", EFFICIENCY, 1),),
}
# What each group may give as a quoted name, besides its own NAME.
LINKS = dict.fromkeys(GROUPS, ("FROM",)) | {
    "INLET": (),
    "COMPRESSOR": ("FROM", "SHAFT", "MAP"),
    "TURBINE": ("FROM", "SHAFT", "MAP"),
    "BLEED": ("FROM", "TO"),
    "EXCHANGER": ("FROM", "HOT"),
    "MIXER": ("FROM", "WITH"),
    "SHAFT": (),
    "LOAD": ("SHAFT",),
}


def named(name: str, kind: str) -> tuple[Variable, ...]:
    return tuple(
        replace(variable, name=f"{name.upper()}.{variable.name}") for variable in GROUPS[kind]
    )


TABLE = VariableTable(
    {"$ENGINE": ENGINE, **{f"${kind}": named(kind, kind) for kind in GROUPS}, "$POINT": POINT},
)
