"""The answers of searches, as decks that give them again."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from cyclecalc.models.model import DeckText

MARK = "! Found for set"  # begins the comment on each answer


class Found(NamedTuple):
    text: DeckText
    number: int  # of the set that was searched
    model: str

    @property
    def comment(self) -> str:
        return f"{MARK} {self.number} by model {self.model}\n"


def decks_of(answers: Iterable[Found]) -> list[str]:
    """As few decks as can hold the answers. Those with different engines need one each."""
    by_engine: dict[str, list[Found]] = defaultdict(list)
    for found in answers:
        by_engine[found.text.engine].append(found)
    return [_deck(engine, own) for engine, own in by_engine.items()]


def _deck(engine: str, answers: list[Found]) -> str:
    at_design = "".join(found.comment for found in answers if not found.text.own)
    sets = [found.comment + found.text.own for found in answers if found.text.own]
    return "\n".join(filter(None, [at_design + engine, *sets]))
