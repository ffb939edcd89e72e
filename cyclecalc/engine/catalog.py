"""The classes of the registered elements."""

from functools import cache
from importlib import import_module

from cyclecalc.engine.element import AnyElement
from cyclecalc.engine.elements import REGISTRY


@cache
def element_classes() -> dict[str, type[AnyElement]]:
    """By the name of their group in a deck."""
    paths = {group: path.split(".") for group, path in REGISTRY.items()}
    return {
        group: getattr(import_module(f"cyclecalc.engine.elements.{module}"), name)
        for group, (module, name) in paths.items()
    }
