"""The variables of a $COEF/$PARAM deck. Hiller (1978), appendix B."""

from cyclecalc.core.units import TEMPERATURE, Quantity
from cyclecalc.deck.variables import (
    EFFICIENCY,
    FRACTION,
    POSITIVE,
    Range,
    Use,
    Variable,
    VariableTable,
)
from cyclecalc.models.ratio import overall_ratio

KELVIN = Quantity(TEMPERATURE.si, TEMPERATURE.si)  # the deck has no other units
OVERWRITTEN_BY = {"T3": "T1", "T8": "T6"}
REHEATED_MODES, INTERCOOLED_MODES = (1, 2), (1, 3)


def _overwritten(name: str, meaning: str) -> Variable:
    source = OVERWRITTEN_BY[name]
    return Variable(
        name,
        f"{meaning}; read, then overwritten by {source}",
        quantity=KELVIN,
        use=Use(lambda values: [], f"to hold a copy of {source}, which overwrites it"),
        optional=True,
    )


# In the order in which a set reads them.
GROUPS = {
    "COEF": (
        Variable("GAMA", "Ratio of heat capacities: air 1.4, helium 1.67", Range(1, low_open=True)),
        Variable("EFFT", "Isentropic efficiency of each turbine", EFFICIENCY, 0.91),
        Variable("EFFC", "Isentropic efficiency of each compressor", EFFICIENCY, 0.87),
        Variable("EFFG", "Generator efficiency", EFFICIENCY, 0.982),
        Variable("FAUX", "Share of output used by auxiliaries", Range(0, 1, high_open=True), 0.036),
        Variable("EFFB", "Heater efficiency", EFFICIENCY),
    ),
    "PARAM": (
        Variable("T1", "Turbine inlet temperature", POSITIVE, quantity=KELVIN),
        Variable("T6", "Compressor inlet temperature", POSITIVE, 305.2, KELVIN),
        _overwritten("T3", "Reheater exit temperature"),
        _overwritten("T8", "Intercooler exit temperature"),
        Variable("ERCUP", "Recuperator effectiveness; 0 for none", FRACTION),
        Variable("PR", "Overall pressure ratio of the turbines", Range(1)),
        Variable("PDR", "Pressure ratio of the compressors over that of the turbines", Range(1), 1),
        Variable(
            "MODE",
            "Layout: 1 reheat and intercooling, 2 reheat, 3 intercooling, 4 neither",
            Range(1, 4),
            whole=True,
        ),
    ),
}
GROUP_OF = {variable.name: group for group, own in GROUPS.items() for variable in own}

RATIOS = overall_ratio(("PR",), variable=next(v for v in GROUPS["PARAM"] if v.name == "PR"))
TABLE = VariableTable(
    {"Gas and efficiencies, in $COEF": GROUPS["COEF"], "The cycle, in $PARAM": GROUPS["PARAM"]},
    series=RATIOS,
)
