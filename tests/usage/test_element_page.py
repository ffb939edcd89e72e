"""docs/elements.md keeps up with the elements."""

import re

from support import ROOT

from cyclecalc.engine.elements import REGISTRY

PAGE = (ROOT / "docs" / "elements.md").read_text(encoding="utf-8")


def test_every_kind_of_element_has_a_section():
    opening = r"^## .+\n\n\[`\$(\w+)`\]\(\.\./cyclecalc/engine/elements/(\w+)\.py\)"
    described = re.findall(opening, PAGE, re.M)
    declared = [(group, place.partition(".")[0]) for group, place in REGISTRY.items()]
    assert sorted(described) == sorted(declared)
