"""The groups of a network deck. All but $ENGINE follow from what the engine's classes declare."""

from dataclasses import replace

from cyclecalc.deck.units import IU
from cyclecalc.deck.variables import SWITCH, Variable, VariableTable
from cyclecalc.engine import point_variables
from cyclecalc.engine.catalog import element_classes
from cyclecalc.engine.inputs import deck_inputs, links_of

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
POINT = tuple(point_variables.POINT.values())
GROUPS = {group: tuple(deck_inputs(kind).values()) for group, kind in element_classes().items()}
# What each group may give as a quoted name, besides its own NAME.
LINKS = {
    group: tuple(sorted((link.word for link in links_of(kind).values()), key="FROM".__ne__))
    for group, kind in element_classes().items()
}


def named(name: str, kind: str) -> tuple[Variable, ...]:
    return tuple(
        replace(variable, name=f"{name.upper()}.{variable.name}") for variable in GROUPS[kind]
    )


TABLE = VariableTable(
    {"$ENGINE": ENGINE, **{f"${kind}": named(kind, kind) for kind in GROUPS}, "$POINT": POINT},
)
