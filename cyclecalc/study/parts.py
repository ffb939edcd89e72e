"""How a study's solves are cut into parts, and what another process needs to take one.

The cuts never depend on the number of processes, since a point's last bits may depend on the
points that are solved with it.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from cyclecalc.core.errors import Diagnostic
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.models.blocks import block_size
from cyclecalc.models.catalog import parse_deck
from cyclecalc.models.model import Case

# The points of a part: about the fewest that take much longer than the overhead of a solve.
_OF_NETWORKS, _OF_REAL_FLUIDS, _OF_RICH_GAS = 2048, 512, 64


def part_size(case: Case, stations: bool = False) -> int:
    """The most points of a set that one process takes at a time."""
    model, most = case.model, block_size(case, stations)
    if model.studies.goes_state_by_state:
        return min(most, _OF_RICH_GAS)
    if "CoolProp" in model.libraries:
        return min(most, _OF_REAL_FLUIDS)
    return min(most, _OF_NETWORKS) if model.studies.effort > 1 else most


def parts_of(points: int, most: int) -> list[slice]:
    """Parts of equal size, so that processes finish together."""
    count = -(-points // most)
    return [slice(*ends) for ends in pairwise(points * n // count for n in range(count + 1))]


def unshared(why: str) -> Diagnostic:
    return Diagnostic("note", f"--jobs gains nothing here: {why}.")


@dataclass(frozen=True)
class Recipe:
    """A deck that can be pickled, with the text of its files, so that it needs no shared disk."""

    deck: WrittenDeck

    @classmethod
    def of(cls, deck: WrittenDeck) -> "Recipe":
        return cls(replace(deck, files=deck.read_files()))

    def __reduce__(self) -> tuple[Any, ...]:
        deck = self.deck
        return _rebuilt, (deck.text, deck.source, deck.files, deck.settings)


def reread(
    text: str, source: str, files: dict[str, str], settings: tuple[tuple[str, str], ...]
) -> WrittenDeck:
    return replace(parse_deck(text, source), files=files).with_settings(settings)


def _rebuilt(*parts: Any) -> Recipe:
    return Recipe(reread(*parts))
