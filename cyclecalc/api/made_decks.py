"""Decks that cyclecalc writes: converted from another kind, or rebuilt from a printout."""

from collections.abc import Iterable, Sequence

from cyclecalc.api.arguments import FilePath, model_name, page_paths, set_number
from cyclecalc.api.deck import AnyDeck, Deck, as_deck
from cyclecalc.api.notebook import text_html
from cyclecalc.api.storing import Pickled, anchored, saving
from cyclecalc.core.errors import Diagnostic, in_order
from cyclecalc.models.catalog import parse_deck


class Converted(Pickled):
    """A deck that cyclecalc has written, with the warnings about it."""

    def __init__(self, text: str, warnings: Iterable[Diagnostic], sources: Iterable[str]) -> None:
        self.text = text
        self.warnings: tuple[str, ...] = tuple(map(str, in_order(warnings)))
        self._sources = anchored(sources)

    @property
    def deck(self) -> Deck:
        """Raises DeckError if the text has a value to fill in."""
        return Deck(parse_deck(self.text, f"<{type(self).__name__.lower()}>"), self._sources)

    def save(self, path: FilePath) -> None:
        """Write the text to a file."""
        with saving(path, self._sources) as stream:
            stream.write(self.text.encode(errors="surrogateescape"))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} deck of {len(self.text.splitlines())} lines>"

    def _repr_html_(self) -> str:
        return text_html(self.text, self.warnings)


class Recovered(Converted):
    """A deck that is rebuilt from a printout. Its comments mark what the printout does not hold."""

    runs: bool  # False if it has a value to fill in, or is refused
    reproduces: bool  # it gives the printout again


def convert(deck: AnyDeck, *, model: str | None = None, data_set: int | None = None) -> Converted:
    """An $INPUT deck's engine as a network deck; by default set 1, at its most efficient ratio."""
    from cyclecalc.study import convert as converting

    deck = as_deck(deck)
    text, warnings = converting.convert(deck._written, model_name(model), set_number(data_set))
    return Converted(text, warnings, deck._sources)


def recover(printout: FilePath | Sequence[FilePath]) -> Recovered:
    """Rebuild the deck of a printout or a scan. A list of images holds the pages of one scan."""
    from cyclecalc.archive.opening import read_side, scan_of
    from cyclecalc.archive.recovery import recover_deck

    paths = page_paths("printout", printout)
    recovery = recover_deck(read_side(paths, scan_of))
    recovered = Recovered(recovery.deck, recovery.warnings, paths)
    recovered.runs, recovered.reproduces = recovery.runs, recovery.reproduces
    return recovered
