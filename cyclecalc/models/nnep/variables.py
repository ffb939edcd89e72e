"""The variables of an NNEP89 deck, and what each slot of SPEC is known to mean."""

from dataclasses import replace
from typing import NamedTuple

from cyclecalc.core.units import BTU, FOOT, POUND, PSI, RANKINE
from cyclecalc.deck.fuels import SET_FORMULA, SET_FSHARE, SET_FUEL, SET_IVOL
from cyclecalc.deck.units import HEATING_VALUE, INERTIA
from cyclecalc.deck.variables import (
    ANY,
    EFFICIENCY,
    FRACTION,
    NOT_NEGATIVE,
    POSITIVE,
    SWITCH,
    Range,
    Use,
    Variable,
    VariableTable,
)
from cyclecalc.engine.elements.bleed import Bleed
from cyclecalc.engine.elements.burner import Burner
from cyclecalc.engine.elements.compressor import Compressor
from cyclecalc.engine.elements.gas_generator import GasGenerator
from cyclecalc.engine.elements.inlet import Inlet
from cyclecalc.engine.elements.mixer import Mixer
from cyclecalc.engine.elements.nozzle import Nozzle
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.elements.splitter import Splitter
from cyclecalc.engine.elements.turbine import Turbine
from cyclecalc.engine.fired import Fired
from cyclecalc.engine.inputs import Declaration
from cyclecalc.engine.machine import Machine

MAX_COMPONENTS = 200
# Hollerith words, as the numbers that stand for them.
WORDS = {
    word: 9001 + n
    for n, word in enumerate(
        [
            "INLT",
            "COMP",
            "SPLT",
            "DUCT",
            "TURB",
            "MIXR",
            "NOZZ",
            "GGEN",
            "SHFT",
            "CNTL",
            "STAP",
            "DOUT",
        ]
    )
}
IDLE = ("LONG", "DRAW", "AMAC", "NCODE", "NCOMP", "NOSTAT", "NMODES", "MODE")
_LOSS = Range(0, 1, high_open=True)


class Slot(NamedTuple):
    input: Declaration | None  # None if it has no effect here
    size: float = 1.0  # in SI
    allowed: Range = NOT_NEGATIVE
    if_zero: float = 0.0


_NO_EFFECT = Slot(None, allowed=ANY)
FIRST_MECHANICAL = 6  # a shaft's slot for the efficiency of its first machine; the others follow


def _share(declared: Declaration) -> Slot:
    return Slot(declared, allowed=FRACTION, if_zero=1)


SLOTS = {
    "INLT": {
        1: Slot(Inlet.flow, POUND),
        5: Slot(Inlet.mach, allowed=Range(0, 8)),
        6: _share(Inlet.recovery),
        9: Slot(Inlet.altitude, FOOT, Range(-5000, 154_000)),
        12: Slot(Inlet.isa_deviation, RANKINE, Range(-200, 200)),
        14: Slot(Inlet.corrected_flow, POUND),
    },
    "COMP": {
        1: Slot(Compressor.r_line, if_zero=2),
        2: Slot(Bleed.share, allowed=_LOSS),
        **dict.fromkeys([3, 4, 5, 6, 7, 8, 9, 14], _NO_EFFECT),
        12: Slot(Machine.efficiency, allowed=EFFICIENCY),
        13: Slot(Compressor.ratio, allowed=Range(1, low_open=True)),
    },
    "SPLT": {
        1: Slot(Splitter.bypass_ratio),
        2: Slot(Splitter.core_loss, allowed=_LOSS),
        3: Slot(Splitter.bypass_loss, allowed=_LOSS),
    },
    "DUCT": {
        1: Slot(Burner.loss, allowed=_LOSS),
        4: Slot(Burner.T, RANKINE, ANY),  # a negative value is minus its FAR
        5: _share(Fired.efficiency),
        6: Slot(Fired.heating_value, BTU / POUND),
        8: Slot(Bleed.used, allowed=FRACTION),
        9: Slot(Bleed.share, allowed=FRACTION),
        11: Slot(Burner.regime, allowed=Range(0, 2)),
    },
    "TURB": {
        1: Slot(Turbine.map_ratio_rise, allowed=Range(1, low_open=True)),  # the slot is 1 more
        2: Slot(Bleed.used, allowed=FRACTION),
        **dict.fromkeys([3, 4, 5, 6, 7, 8, 10, 12], _NO_EFFECT),
        9: Slot(Bleed.entry, allowed=FRACTION),
        11: Slot(Machine.efficiency, allowed=EFFICIENCY),
        13: Slot(Turbine.power_weight, if_zero=1),
    },
    "MIXR": {
        3: Slot(Mixer.mach, allowed=Range(0, 1, True, True)),
        4: _share(Mixer.velocity_coefficient),
    },
    "NOZZ": {
        2: _share(Nozzle.flow_coefficient),
        5: _share(Nozzle.velocity_coefficient),
        6: Slot(Nozzle.diverges, allowed=SWITCH),
        **dict.fromkeys([7, 9], _NO_EFFECT),
    },
    "GGEN": {
        1: Slot(GasGenerator.T, RANKINE),
        2: Slot(GasGenerator.ratio),
        3: Slot(GasGenerator.p, PSI),
        4: Slot(GasGenerator.fuel_flow, POUND),
        5: Slot(GasGenerator.oxidant_flow, POUND),
    },
    "SHFT": {
        1: Slot(Shaft.speed, allowed=POSITIVE),
        **dict.fromkeys([2, 3, 4, 5], _NO_EFFECT),
        **dict.fromkeys([6, 7, 8, 9], _share(Machine.mechanical_efficiency)),
    },
    "CNTL": {9: Slot(None, allowed=SWITCH)},
}
DESIGN_ONLY = {
    kind: [i for i, slot in slots.items() if slot.input and not slot.input.is_setting]
    for kind, slots in SLOTS.items()
}


def _array(name: str, meaning: str, rows: int, whole: bool = False) -> Variable:
    return Variable(
        name,
        meaning,
        preset=0,
        preset_rest=0,
        shape=(rows, MAX_COMPONENTS),
        whole=whole,
        optional=True,
    )


_WITH_FORMULA = Use(
    lambda values: [()] if "FORMULA(1)" in values and "FUEL(1)" not in values else [],
    "with a FORMULA",
    "a FORMULA needs it",
)
_FUEL = (
    replace(SET_FUEL, meaning=f"{SET_FUEL.meaning}, for every burner and gas generator"),
    SET_FSHARE,
    SET_IVOL,
    SET_FORMULA,
    Variable("HVF", "Lower heating value", POSITIVE, quantity=HEATING_VALUE, use=_WITH_FORMULA),
)
FUEL_TABLE = VariableTable({"Fuel": _FUEL})
_HUMID_CARD = (
    "is no variable of an NNEP89 deck. Its air is the first REACTANTS card, "
    "so add the water's H and O to that."
)
TABLE = VariableTable(
    {
        "NNEP89": (
            Variable("ICEC", "Default model: 0 frozen, 1 equilibrium", SWITCH, 0, whole=True),
            _array(
                "KONFIG",
                "Type of component J, then its two inlet and two outlet stations",
                5,
                whole=True,
            ),
            _array("SPEC", "Slot I of component J, in US units", 15),
            _array(
                "SPCNTL",
                "Control J: the slot and component to vary; STAP or DOUT, the item to hold, and "
                "its station or component; and the target value",
                9,
            ),
            _array("FARRAY", "Fuels of component J: pairs of reactant number and share", 12),
            _array("OARRAY", "Oxidants of gas generator J: pairs of reactant number and share", 12),
            Variable(
                "INERTIA",
                "Polar moment of inertia of the shaft that is component J, for a transient",
                POSITIVE,
                quantity=INERTIA,
                shape=(MAX_COMPONENTS,),
                optional=True,
            ),
            *(Variable(name, "Accepted; it has no effect", optional=True) for name in IDLE),
            *_FUEL,
        )
    },
    whereabouts=lambda name: _HUMID_CARD if name in ("W", "RH") else "",
)


def subscripts(key: str) -> tuple[int, int]:
    i, n = key.partition("(")[2].rstrip(")").split(",")
    return int(i), int(n)
