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
        "ISOOT",
        "Products of a rich flame in equilibrium: 0 gases only, 1 gases and graphite",
        SWITCH,
        0,
        whole=True,
    ),
    Variable(
        "ISCALE",
        "Losses and effectiveness off design: 0 keep their design values, 1 scale with the flow",
        SWITCH,
        1,
        whole=True,
    ),
)
POINT = tuple(point_variables.POINT.values())
GROUPS = {group: tuple(deck_inputs(kind).values()) for group, kind in element_classes().items()}
OWN = {"ENGINE": ENGINE, **GROUPS, "POINT": POINT}
# Those that may change on a built engine. A load's speed is its shaft's.
SETTINGS = {
    group: tuple(variable for own, variable in deck_inputs(kind).items() if own.is_setting)
    for group, kind in element_classes().items()
}
SETTINGS["LOAD"] += tuple(variable for variable in SETTINGS["SHAFT"] if variable.name == "SPEED")
# Those that act only on a built engine, wherever they are given.
ADJUSTMENTS = {
    group: tuple(variable for own, variable in deck_inputs(kind).items() if own.is_adjustment)
    for group, kind in element_classes().items()
}
# What each group may give as a quoted name, besides its own NAME.
LINKS = {
    group: tuple(sorted((link.word for link in links_of(kind).values()), key="FROM".__ne__))
    for group, kind in element_classes().items()
}


def named(name: str, kind: str) -> tuple[Variable, ...]:
    return tuple(
        replace(variable, name=f"{name.upper()}.{variable.name}") for variable in GROUPS[kind]
    )


def at_point(name: str, kind: str) -> tuple[Variable, ...]:
    """A component's settings. The air is the same for all inlets, so it has the point's own."""
    return tuple(
        replace(
            variable,
            name=f"{point_variables.PREFIX}{name.upper()}.{variable.name}",
            preset=None,
            preset_rest=None,
            optional=True,
        )
        for variable in SETTINGS[kind]
        if not (kind == "INLET" and variable.name in point_variables.POINT)
    )


TABLE = VariableTable(
    {"$ENGINE": ENGINE, **{f"${kind}": named(kind, kind) for kind in GROUPS}, "$POINT": POINT},
)
