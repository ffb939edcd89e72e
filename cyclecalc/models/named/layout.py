"""From a deck's named parts and values to an engine's elements."""

from collections.abc import Mapping, Sequence
from typing import Any

from cyclecalc.core.errors import Diagnostic
from cyclecalc.engine.element import AnyElement, LayoutError
from cyclecalc.engine.elements.bleed import Bleed
from cyclecalc.engine.inputs import deck_inputs, links_of
from cyclecalc.engine.maps.files import parse_map
from cyclecalc.engine.maps.generic import GENERIC
from cyclecalc.models.declared import given_inputs
from cyclecalc.models.model import Inputs
from cyclecalc.models.named.reader import Part


def read_maps(
    parts: Sequence[Part], files: Mapping[str, str], problems: list[Diagnostic]
) -> dict[str, object]:
    """By the name of the machine. `files` has the text of each map file."""
    maps: dict[str, object] = {}
    for part in parts:
        if (name := part.links.get("MAP", "")) in files:
            maps[part.name], warnings = parse_map(files[name], name, part.kind.lower())
            problems += warnings
        elif name:
            maps[part.name] = GENERIC[name.lower()]
    return maps


def elements_of(
    parts: Sequence[Part], maps: Mapping[str, object], inputs: Inputs
) -> list[AnyElement]:
    elements, previous = [], ""
    for part in parts:
        kind = part.element_class
        fields: dict[str, Any] = {
            declared.name: value
            for declared, value in given_inputs(kind, inputs, part.prefix).items()
            if not (declared.is_adjustment or deck_inputs(kind)[declared].name in part.ceded)
        }
        for field, link in links_of(kind).items():
            if link.word == "MAP":
                fields[field] = maps.get(part.name)
            elif name := part.links.get(link.word, previous if link.follows else ""):
                fields[field] = name
            elif link.is_required:
                what = "a name in quotes" if part.is_governor else "the station that feeds it"
                message = f"needs {link.word}= with {what}."
                raise LayoutError(part.name, f"{kind.noun} {part.name} {message}")
        element = kind(name=part.name, **fields)
        elements.append(element)
        if element.outlets and not isinstance(element, Bleed):
            previous = "" if element.ends_stream else part.name
    return elements
