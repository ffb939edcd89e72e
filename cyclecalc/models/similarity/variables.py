"""The variables of $COMPRESSOR_MATCH and $TURBINE_MATCH, mostly under the report's names."""

from collections.abc import Mapping

from cyclecalc.core.arrays import Array, as_array
from cyclecalc.core.units import MASS_FLOW, TEMPERATURE, Quantity
from cyclecalc.deck.units import DECK_PRESSURE, IU
from cyclecalc.deck.variables import (
    EFFICIENCY,
    NOT_NEGATIVE,
    POSITIVE,
    Range,
    Use,
    Variable,
    VariableTable,
    choice,
)
from cyclecalc.models.model import Inputs, system_of
from cyclecalc.models.similarity.gases import NAMED
from cyclecalc.models.similarity.quantities import ANGLE, LENGTH, MOLAR_MASS, SPEED, VISCOSITY

MACHINES = "COMPRESSOR", "TURBINE"
GROUPS = tuple(f"{machine}_MATCH" for machine in MACHINES)
GASES = (*NAMED, "OTHER")
SIDES = {"known": "K", "new": "N"}  # the letter that ends the names of each gas's variables
SIZING = "DTNEW", "P2NEW", "WNEW", "RENEW"  # any two fix the other two

_ABOVE_ONE = Range(1, low_open=True)


def _when(key: str, value: int, scope: str, need: str) -> Use:
    return Use(lambda values: [()] if values.get(key) == value else [], scope, need)


_COMPRESSOR = _when("MACHINE", 0, "in $COMPRESSOR_MATCH", "a compressor needs it")
_TURBINE = _when("MACHINE", 1, "in $TURBINE_MATCH", "a turbine needs it")
_HEATED = Use(
    lambda values: [()] if values.get("GASN") == GASES.index("OTHER") and "T2NEW" in values else [],
    "when GASN='OTHER' and T2NEW is given",
    "GASN='OTHER' needs it with T2NEW",
)


def _scaled(name: str, what: str, quantity: Quantity) -> Variable:
    return Variable(name, f"{what} of the scaled machine", POSITIVE, None, quantity, optional=True)


def _gas(side: str) -> tuple[Variable, ...]:
    letter, gas = SIDES[side], f"the {side} gas"
    other = f"GAS{letter}='OTHER'"
    use = _when(f"GAS{letter}", GASES.index("OTHER"), f"when {other}", f"{other} needs it")
    gamma = Range(1, 1.7, low_open=True)
    return (
        choice(f"GAS{letter}", f"Name of {gas}", GASES),
        Variable(f"M{letter}", f"Molar mass of {gas}", POSITIVE, None, MOLAR_MASS, use=use),
        Variable(f"GAM{letter}", f"Ratio of specific heats of {gas}", gamma, use=use),
        Variable(f"MU{letter}", f"Viscosity of {gas} at T2", POSITIVE, None, VISCOSITY, use=use),
    )


TABLE = VariableTable(
    {
        "Units and gases": (
            IU,
            choice("MACHINE", "Kind of machine; the group's name sets it", MACHINES, optional=True),
            *_gas("known"),
            *_gas("new"),
        ),
        "Either machine": (
            Variable("DT", "Rotor tip diameter", POSITIVE, quantity=LENGTH),
            Variable(
                "DH",
                "Hub diameter; at a compressor's inlet or a turbine's exit",
                NOT_NEGATIVE,
                quantity=LENGTH,
            ),
            Variable("P2", "Inlet total pressure in the known gas", POSITIVE, None, DECK_PRESSURE),
            Variable("T2", "Inlet total temperature of both gases", POSITIVE, None, TEMPERATURE),
            Variable("WK", "Mass flow of the known gas", POSITIVE, quantity=MASS_FLOW),
            Variable("NK", "Shaft speed in the known gas", POSITIVE, quantity=SPEED),
            Variable("PR", "Total pressure ratio in the known gas", _ABOVE_ONE),
            Variable("RENEW", "Reynolds number to correct efficiency to", POSITIVE, optional=True),
        ),
        "A machine of another size": (
            _scaled("DTNEW", "Tip diameter", LENGTH),
            _scaled("P2NEW", "Inlet total pressure", DECK_PRESSURE),
            _scaled("WNEW", "Mass flow", MASS_FLOW),
            _scaled("T2NEW", "Inlet total temperature", TEMPERATURE),
            Variable(
                "MUNEW", "Viscosity of the new gas at T2NEW", POSITIVE, None, VISCOSITY, use=_HEATED
            ),
        ),
        "Compressor": (
            Variable("DI", "Inlet tip diameter", POSITIVE, quantity=LENGTH, use=_COMPRESSOR),
            Variable("BH", "Blade height at the exit", POSITIVE, quantity=LENGTH, use=_COMPRESSOR),
            Variable(
                "FW",
                "Windage work over tip speed squared",
                Range(0, 1, high_open=True),
                0.039,
                use=_COMPRESSOR,
            ),
            Variable("PRI", "Total pressure ratio of the impeller", _ABOVE_ONE, use=_COMPRESSOR),
            Variable("ETAC", "Isentropic efficiency of the stage", EFFICIENCY, use=_COMPRESSOR),
            Variable(
                "ETACI",
                "Impeller efficiency; only model 1989 prefers it to what PRI implies",
                EFFICIENCY,
                use=_COMPRESSOR,
                optional=True,
            ),
        ),
        "Turbine": (
            Variable("DE", "Exit tip diameter", POSITIVE, quantity=LENGTH, use=_TURBINE),
            Variable("BW", "Blade width at the inlet", POSITIVE, quantity=LENGTH, use=_TURBINE),
            Variable(
                "ALPH2",
                "Stator exit angle from the radius",
                Range(0, 90, high_open=True),
                quantity=ANGLE,
                use=_TURBINE,
            ),
            Variable("ETAT", "Total-to-total efficiency", EFFICIENCY, use=_TURBINE),
            Variable(
                "PRS",
                "Total-to-static pressure ratio; give it, ETAS or both",
                _ABOVE_ONE,
                use=_TURBINE,
                optional=True,
            ),
            Variable(
                "ETAS",
                "Total-to-static efficiency; only model 1989 prefers it to what PRS implies",
                EFFICIENCY,
                use=_TURBINE,
                optional=True,
            ),
        ),
    },
)

SI = Mapping[str, Array]


def is_turbine(inputs: Inputs) -> bool:
    return MACHINES[int(inputs["MACHINE"])] == "TURBINE"


def is_scaled(inputs: Inputs) -> bool:
    """RENEW by itself only corrects the efficiency."""
    return any(key in inputs for key in ("DTNEW", "P2NEW", "WNEW", "T2NEW"))


def gas_name(inputs: Inputs, side: str) -> str:
    return GASES[int(inputs[f"GAS{SIDES[side]}"])]


def in_si(inputs: Inputs) -> SI:
    """The inputs that are not switches."""
    system = system_of(inputs)
    return {
        v.name: as_array(inputs[v.name]) * v.quantity.unit(system).size
        for v in TABLE
        if v.name in inputs and not v.whole
    }
