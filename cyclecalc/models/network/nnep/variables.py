"""The variables of an NNEP89 deck, and what each slot of SPEC is known to mean."""

from typing import NamedTuple

from cyclecalc.core.units import BTU, FOOT, POUND, PSI, RANKINE
from cyclecalc.deck.variables import (
    ANY,
    EFFICIENCY,
    FRACTION,
    NOT_NEGATIVE,
    POSITIVE,
    SWITCH,
    Range,
    Variable,
    VariableTable,
)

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
    quantity: str  # the network's name for it; empty if it has no effect here
    size: float = 1.0  # in SI
    allowed: Range = NOT_NEGATIVE
    if_zero: float = 0.0


_NO_EFFECT = Slot("", allowed=ANY)
_COEFFICIENT = Slot("velocity_coefficient", allowed=FRACTION, if_zero=1)
SLOTS = {
    "INLT": {
        1: Slot("flow", POUND),
        5: Slot("mach", allowed=Range(0, 8)),
        6: Slot("recovery", allowed=FRACTION, if_zero=1),
        9: Slot("altitude", FOOT, Range(-5000, 154_000)),
        12: Slot("warming", RANKINE, Range(-200, 200)),
        14: Slot("corrected_flow", POUND),
    },
    "COMP": {
        1: Slot("line", if_zero=2),
        2: Slot("share", allowed=_LOSS),
        **dict.fromkeys([3, 4, 5, 6, 7, 8, 9, 14], _NO_EFFECT),
        12: Slot("eta", allowed=EFFICIENCY),
        13: Slot("ratio", allowed=Range(1, low_open=True)),
    },
    "SPLT": {
        1: Slot("bypass"),
        2: Slot("loss", allowed=_LOSS),
        3: Slot("bypass_loss", allowed=_LOSS),
    },
    "DUCT": {
        1: Slot("loss", allowed=_LOSS),
        4: Slot("T", RANKINE, ANY),
        5: Slot("eta", allowed=FRACTION, if_zero=1),
        6: Slot("heating_value", BTU / POUND),
        8: Slot("used", allowed=FRACTION),
        9: Slot("share", allowed=FRACTION),
        11: Slot("regime", allowed=Range(0, 2)),
    },
    "TURB": {
        1: Slot("map_rise", allowed=Range(1, low_open=True)),
        2: Slot("used", allowed=FRACTION),
        **dict.fromkeys([3, 4, 5, 6, 7, 8, 10, 12], _NO_EFFECT),
        9: Slot("entry", allowed=FRACTION),
        11: Slot("eta", allowed=EFFICIENCY),
        13: Slot("share", if_zero=1),
    },
    "MIXR": {3: Slot("mach", allowed=Range(0, 1, True, True)), 4: _COEFFICIENT},
    "NOZZ": {
        2: Slot("flow_coefficient", allowed=FRACTION, if_zero=1),
        5: _COEFFICIENT,
        6: Slot("diverges", allowed=SWITCH),
        **dict.fromkeys([7, 9], _NO_EFFECT),
    },
    "GGEN": {
        1: Slot("T", RANKINE),
        2: Slot("ratio"),
        3: Slot("p", PSI),
        4: Slot("fuel_flow", POUND),
        5: Slot("oxidant_flow", POUND),
    },
    "SHFT": {
        1: Slot("speed", allowed=POSITIVE),
        **dict.fromkeys([2, 3, 4, 5], _NO_EFFECT),
        **{n: Slot(f"mechanical_{n - 6}", allowed=FRACTION, if_zero=1) for n in (6, 7, 8, 9)},
    },
    "CNTL": {9: Slot("", allowed=SWITCH)},
}


DESIGN_ONLY = {"COMP": (12, 13), "TURB": (11, 13), "MIXR": (3,)}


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
            _array("SPCNTL", "Control J: slot, component, STAP or DOUT, item, where, target", 9),
            _array("FARRAY", "Fuels of component J: pairs of reactant number and share", 12),
            _array("OARRAY", "Oxidants of gas generator J, likewise", 12),
            *(Variable(name, "Accepted; it has no effect", optional=True) for name in IDLE),
        )
    },
)
