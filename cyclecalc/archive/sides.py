"""One side of a comparison: a printout or a scan as it is, or a deck as it prints."""

import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from cyclecalc.core.errors import CyclecalcError, DeckError, Diagnostic, Place, error
from cyclecalc.core.files import MEGABYTE, is_scan, read_text, source_name, split_lines
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.listing.listing import Archive, Listing, Note, Reading
from cyclecalc.listing.strays import printout_within
from cyclecalc.models import catalog
from cyclecalc.models.blocks import solve_cases, solve_decks
from cyclecalc.models.model import Block, Case, Checked
from cyclecalc.output.results import write_printout

if TYPE_CHECKING:
    from cyclecalc.scan.transcript import Transcript

MAX_BYTES = 16 * MEGABYTE
MAX_LINES = 250_000
_LONGEST_LINE = 1000
# What cyclecalc writes besides the original printouts. Their rows of numbers would be misread.
_OTHER_OUTPUTS = re.compile(
    r"SET \d+: (?:DESIGN POINT|OFF DESIGN)|SIMILARITY, SET \d|, SET \d+, MODEL \w"
    r'|(?:^|,)SET,.*,STATUS,|"FORMAT_VERSION":',
    re.MULTILINE,
)

ScanReader = Callable[[Sequence[str]], "Transcript"]


@dataclass(frozen=True)
class Side:
    source: str
    archive: Archive
    lines: list[str]
    listing: Listing
    warnings: tuple[Diagnostic, ...] = ()
    deck: Checked | None = None
    written: WrittenDeck | None = None
    brief_sets: frozenset[int] = frozenset()  # the deck's sets that did not ask for their stations
    transcript: "Transcript | None" = None
    within: Sequence[range] = ()  # in a document, the indices of the lines that are a printout

    @cached_property
    def repairs(self) -> list[Note]:
        """Every place where damage was read through, by line."""
        cells = () if self.deck else self.listing.readings()
        mended = [Note(c.line, f"{c.text} is read as {c.mended}") for c in cells if c.mended]
        return sorted({*self.listing.notes, *mended})

    @property
    def is_clean(self) -> bool:
        """Whether the text shows no sign of having been misread."""
        has_strays = any(s.stray_echo or s.stray_results for s in self.listing.sections)
        is_legible = all(reading.legible for reading in self.listing.readings())
        return is_legible and not (self.repairs or self.listing.lost or has_strays)

    def doubts(self, reading: Reading) -> bool:
        """Whether the scan has a character in this value that was hard to read."""
        columns = self.transcript.doubtful.get(reading.line, ()) if self.transcript else ()
        return any(0 <= column - reading.column < len(reading.text) for column in columns)

    def case(self, number: int) -> Case | None:
        """The deck's set that prints section `number`."""
        is_known = self.deck and len(self.deck.cases) == len(self.listing.sections)
        return self.deck.cases[number - 1] if self.deck and is_known else None

    def given(self, number: int, name: str) -> float | None:
        """The deck's value of an echoed input, with all of its digits."""
        case = self.case(number)
        return case.values.get(key_of(case, name) or "") if case else None


class _Text(NamedTuple):
    """A file that seems to be a printout, not yet read."""

    source: str
    lines: list[str]
    archives: list[Archive]  # that may be its own
    transcript: "Transcript | None" = None


def key_of(case: Case, echoed: str) -> str | None:
    """The input that an echoed value shows. The echo repeats some single ones for each machine."""
    return next((key for key in (echoed, echoed.partition("(")[0]) if key in case.values), None)


def read_side(paths: Sequence[str], read_scan: ScanReader) -> Side | WrittenDeck:
    """A printout, read; or a deck, not yet run. Several paths are the pages of a scan."""
    opened = _open(paths, read_scan)
    return opened if isinstance(opened, WrittenDeck) else _read(opened)


def read_pair(
    files: Sequence[Sequence[str]], model: str | None, settings: Sequence[str], scans: ScanReader
) -> list[Side]:
    def run(deck: WrittenDeck) -> Side:
        return run_deck(deck.with_options(settings), model)

    # A scan comes last, so that a fault in its deck is found before the wait.
    opened: dict[int, Side | _Text] = {}
    for n in sorted(range(2), key=lambda n: is_scan(files[n][0])):
        file = _open(files[n], scans)
        opened[n] = run(file) if isinstance(file, WrittenDeck) else file
    sides = []
    for own, other in (opened[0], opened[1]), (opened[1], opened[0]):
        if isinstance(own, Side):
            sides.append(own)
        elif isinstance(other, Side) and other.lines == own.lines and not own.transcript:
            sides.append(Side(own.source, other.archive, own.lines, other.listing))
        else:
            sides.append(side if isinstance(side := _read(own), Side) else run(side))
    if sides[0].archive is not sides[1].archive:
        names = " and ".join(side.source for side in sides)
        raise CyclecalcError(f"{names} come from different programs.")
    return sides


def run_deck(deck: WrittenDeck, model: str | None) -> Side:
    """The deck's printout, read back."""
    kind = catalog.kind_of(deck)
    if kind.archive is None:
        message = f"a {kind.title} deck has no archived form of printout. Compare its CSV files."
        raise _refusal(deck.source, message)
    checked = catalog.check_deck(deck, model)
    too_long = _refusal(deck.source, f"prints more than {MAX_LINES:,} lines, too many to compare.")
    if sum(case.ratios.size for case in checked.cases) > MAX_LINES:
        raise too_long
    solved = next(solve_decks([checked], checked.model.prints_stations, printed=True))
    lines = _printed(solved)
    if len(lines) > MAX_LINES:
        raise too_long
    listing = kind.archive.read(lines)
    return Side(deck.source, kind.archive, lines, listing, solved.warnings(), checked, deck)


def with_stations(side: Side) -> Side:
    """A deck's side with station tables in every set, whatever the deck asks for."""
    if not (side.deck and side.written):
        return side
    model, cases = side.deck.model, side.deck.cases
    brief = frozenset(case.number for case in cases if not model.prints_stations(case))
    detailed = run_deck(side.written.with_options([side.archive.detail]), model.name)
    return replace(detailed, brief_sets=brief, warnings=side.warnings)


def print_cases(cases: Sequence[Case], archive: Archive) -> Listing:
    return archive.read(_printed(solve_cases(cases, cases[0].model.prints_stations, printed=True)))


def _printed(blocks: Iterable[Block]) -> list[str]:
    stream = io.BytesIO()
    write_printout(blocks, stream, asa=False)
    return split_lines(stream.getvalue().decode())


def _open(paths: Sequence[str], read_scan: ScanReader) -> _Text | WrittenDeck:
    """A listing may well begin with its own deck, so a printout's words decide."""
    source, transcript = source_name(paths[0]), None
    if len(paths) > 1 or is_scan(paths[0]):
        transcript = read_scan(paths)
        lines = transcript.lines
    else:
        lines = split_lines(read_text(paths[0], MAX_BYTES))
    likely = list(dict.fromkeys(catalog.landmarks_in(lines)))
    if not (likely or transcript) and catalog.has_group(lines):
        return catalog.parse_deck("\n".join(lines), source)
    if not likely and _OTHER_OUTPUTS.search("\n".join(lines)[:_LONGEST_LINE].upper()):
        message = "holds results, but only a printout of the 1974 or 1978 program is read back."
        raise _refusal(source, message)
    if len(lines) > MAX_LINES:
        raise _refusal(source, f"has more than {MAX_LINES:,} lines. Split it.")
    return _Text(source, lines, likely or catalog.archives(), transcript)


def _read(text: _Text) -> Side | WrittenDeck:
    source, transcript = text.source, text.transcript
    lines = [_plain(line[:_LONGEST_LINE]) for line in text.lines]
    for archive in text.archives:
        within, own = printout_within(lines, archive), lines
        if within is not None:
            kept = {n for part in within for n in part}
            own = [line if n in kept else "" for n, line in enumerate(lines)]
        if (listing := archive.read(own)).sections:
            warnings = transcript.warnings if transcript else ()
            side = Side(source, archive, lines, listing, warnings)
            return replace(side, transcript=transcript, within=within or ())
    if not catalog.has_group(text.lines):
        kinds = "is no printout" if transcript else "is neither a deck nor a printout"
        raise _refusal(source, f"{kinds} of the 1974 or 1978 program, which are those read.")
    if transcript:
        message = "is a scan of a deck. Read it with `cyclecalc transcribe`, and check its text."
        raise _refusal(source, message)
    return catalog.parse_deck("\n".join(text.lines), source)


def _plain(line: str) -> str:
    """With plain digits for superscripts and wide ones, and a hyphen for each kind of dash."""
    if line.isascii():
        return line
    return re.sub("[\u2010-\u2015]", "-", unicodedata.normalize("NFKC", line))


def _refusal(source: str, message: str) -> DeckError:
    return DeckError([error(message, Place(source))])
