"""The inputs of a network deck that design its engine, and their forms on the built one."""

from collections.abc import Collection, Sequence

from cyclecalc.deck.variables import VariableTable
from cyclecalc.engine.governors.governor import Governor
from cyclecalc.engine.governors.limit import Limit
from cyclecalc.engine.point_variables import PREFIX
from cyclecalc.models.building import Building
from cyclecalc.models.named.reader import Part
from cyclecalc.models.panel import Panel, Unavailable

_SIZES = ("THRUST", "POWER")  # an inlet's, which a point has as targets


def building_of(
    panel: Panel,
    table: VariableTable,
    parts: Sequence[Part],
    point_keys: Collection[str],
    governors: Sequence[Governor],
) -> Building:
    """`parts` are the engine's components."""
    kinds = {part.name.upper(): part.kind for part in parts if not part.ceded}

    def point_form(key: str) -> str:
        name = key.partition("(")[0]
        owner, _, word = name.partition(".")
        if kinds[owner] == "INLET" and (word in _SIZES or PREFIX + name in table.aliases):
            name = word
        elif word == "ETA" and f"{PREFIX}{name}FAC" in table.by_name:
            name += "FAC"
        try:
            panel.lever(name)
        except Unavailable:
            return ""
        return PREFIX + name

    return Building(
        is_off_design=lambda values: any(key in point_keys for key in values),
        redesigns=lambda key: key not in point_keys and key.partition(".")[0] in kinds,
        point_form=point_form,
        limits={own.name.upper(): own.gauge_name for own in governors if isinstance(own, Limit)},
    )
