"""One side of a comparison: a printout or a scan as it is, or a deck as it prints."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from cyclecalc.core.errors import CyclecalcError, Diagnostic
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.listing.listing import Archive, Listing, Note, Reading
from cyclecalc.models.model import Case, Checked

if TYPE_CHECKING:
    from cyclecalc.scan.transcript import Transcript

MAX_LINES = 250_000


@dataclass(frozen=True)
class Origin:
    """What a report says of a side, and shows of it."""

    source: str
    lines: list[str]
    listing: Listing
    warnings: tuple[Diagnostic, ...] = ()
    deck: Checked | None = None
    transcript: "Transcript | None" = None
    within: Sequence[range] = ()  # in a document, the indices of the lines that are a printout
    format: str = ""  # of a result file
    stated_model: str = ""  # as a file names it

    def shows(self, reading: Reading | None) -> bool:
        """Whether a value stands in a line that the user can look at."""
        return bool(reading and reading.line and not self.deck)

    @cached_property
    def repairs(self) -> list[Note]:
        """Every place where damage was read through, by line."""
        cells = () if self.deck else self.listing.readings()
        mended = [Note(c.line, f"{c.text} is read as {c.mended}") for c in cells if c.mended]
        return sorted({*self.listing.notes, *mended})

    @property
    def is_clean(self) -> bool:
        """Whether the text shows no sign of having been misread."""
        is_legible = all(reading.legible for reading in self.listing.readings())
        return is_legible and not (self.repairs or self.listing.lost or self.listing.strays())

    def doubts(self, reading: Reading) -> bool:
        """Whether the scan has a character in this value that was hard to read."""
        columns = self.transcript.doubtful.get(reading.line, ()) if self.transcript else ()
        return any(0 <= column - reading.column < len(reading.text) for column in columns)


@dataclass(frozen=True, kw_only=True)
class Side(Origin):
    """In the form of an archived printout."""

    archive: Archive
    written: WrittenDeck | None = None
    brief_sets: frozenset[int] = frozenset()  # the deck's sets that did not ask for their stations

    def case(self, number: int) -> Case | None:
        """The deck's set that prints section `number`."""
        is_known = self.deck and len(self.deck.cases) == len(self.listing.sections)
        return self.deck.cases[number - 1] if self.deck and is_known else None

    def given(self, number: int, name: str) -> float | None:
        """The deck's value of an echoed input, with all of its digits."""
        case = self.case(number)
        return case.values.get(key_of(case, name) or "") if case else None


def unrelated(a: str, b: str) -> CyclecalcError:
    remedy = "Give a deck and what it wrote, or two files of one kind of deck."
    return CyclecalcError(f"{a} and {b} come from different programs. {remedy}")


def key_of(case: Case, echoed: str) -> str | None:
    """The input that an echoed value shows. The echo repeats some single ones for each machine."""
    return next((key for key in (echoed, echoed.partition("(")[0]) if key in case.values), None)
