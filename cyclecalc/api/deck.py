"""Decks, as the Python API shows them."""

import os
import re
from collections.abc import Iterable
from typing import Any, TypeAlias

from cyclecalc.api.arguments import (
    FilePath,
    Row,
    Value,
    deck_text,
    model_name,
    named_values,
    path_of,
    refused,
)
from cyclecalc.api.storing import Pickled, anchored
from cyclecalc.core.errors import DeckError
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.models import catalog
from cyclecalc.study.parts import reread

_DECK_TEXT = re.compile(r"[$&]\w+\s.*=", re.DOTALL)


class Deck(Pickled):
    """A deck that has been read. It never changes: `with_values` gives a new one."""

    def __init__(self, written: WrittenDeck, sources: Iterable[str] = ()) -> None:
        errors = [found for found in written.problems if found.severity == "error"]
        if errors:
            raise DeckError(errors)
        self._written, self._sources = written, anchored(sources)

    def with_values(self, values: Row | None = None, /, **named: Value) -> "Deck":
        """The deck with values laid over every set, in the deck's units, as `--set` does.

        `values` is a mapping or a pandas row. A name may be an element, such as "ETAC(1,2)", or
        RC for a single pressure ratio. A list fills consecutive elements.
        """
        given = dict(named_values("values", values)) | named
        texts = [f"{name}={deck_text(value)}" for name, value in given.items()]
        return Deck(self._written.with_settings((text, text) for text in texts), self._sources)

    def values(self, model: str | None = None) -> list[dict[str, float]]:
        """For each set, every input that it uses, with presets and carried values filled in."""
        return [
            dict(case.values) for case in catalog.check_deck(self._written, model_name(model)).cases
        ]

    def __repr__(self) -> str:
        return f"<Deck {self._written.source}>"

    def _state(self) -> dict[str, Any]:
        deck = self._written
        return {
            "deck": (deck.text, deck.source, deck.read_files(), deck.settings),
            "sources": self._sources,
        }

    def _restore(self, state: dict[str, Any]) -> None:
        self._written, self._sources = reread(*state["deck"]), state["sources"]


AnyDeck: TypeAlias = Deck | str | os.PathLike[str]


def read_deck(path: FilePath) -> Deck:
    """Read a deck from a file. Raises DeckError if its text cannot be understood."""
    name = path_of("path", path)
    written = catalog.read_deck(name)
    return Deck(written, [name, *written.files])


def parse_deck(text: str, name: str = "<deck>") -> Deck:
    """Read a deck from a string. Messages call it `name`."""
    if not isinstance(text, str):
        raise refused("text", text, "is not a string. For a file, use read_deck.")
    written = catalog.parse_deck(text, name)
    return Deck(written, written.files)


def as_deck(deck: AnyDeck) -> Deck:
    if isinstance(deck, Deck):
        return deck
    if not isinstance(deck, str | os.PathLike):
        remedy = " Give its `deck`." if hasattr(type(deck), "deck") else ""
        raise refused("deck", deck, f"is neither a Deck nor the path of one.{remedy}")
    if isinstance(deck, str) and _DECK_TEXT.search(deck) and not os.path.exists(deck):  # noqa: PTH110
        raise refused("deck", deck, "is the text of a deck. Read it with parse_deck.")
    return read_deck(deck)
