"""Opens files, tells decks from printouts and scans, and makes sides of them."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from cyclecalc.archive.runs import Run, run_deck, solve_runs
from cyclecalc.archive.sides import MAX_LINES, Side
from cyclecalc.core.errors import CyclecalcError, refusal
from cyclecalc.core.files import MEGABYTE, is_scan, read_text, source_name, split_lines
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.listing.listing import Archive
from cyclecalc.listing.strays import is_scrambled, printout_within
from cyclecalc.models import catalog

if TYPE_CHECKING:
    from cyclecalc.scan.transcript import Transcript

MAX_BYTES = 16 * MEGABYTE
_LONGEST_LINE = 1000
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")  # as a captured terminal has them
# What cyclecalc writes besides the original printouts. Their rows of numbers would be misread.
_OTHER_OUTPUTS = re.compile(
    r"SET \d+: (?:DESIGN POINT|OFF DESIGN)|SIMILARITY, SET \d|, SET \d+, MODEL \w"
    r'|(?:^|,)SET,.*,STATUS,|"FORMAT_VERSION":',
    re.MULTILINE,
)

Paths = Sequence[str]  # one file, or the pages of a scan
ScanReader = Callable[[Paths], "Transcript"]


class _Text(NamedTuple):
    """A file that seems to be a printout, not yet read."""

    source: str
    lines: list[str]
    archives: list[Archive]  # that may be its own
    transcript: "Transcript | None" = None


def read_side(paths: Paths, read_scan: ScanReader) -> Side | WrittenDeck:
    """A printout, read; or a deck, not yet run."""
    opened = _open(paths, read_scan)
    return opened if isinstance(opened, WrittenDeck) else _read(opened)


class PairReader(NamedTuple):
    model: str | None
    settings: Sequence[str]
    read_scan: ScanReader

    def read(self, pairs: Sequence[Sequence[Paths]]) -> Iterator[list[Side] | CyclecalcError]:
        """The two sides of each pair, or what is wrong with it. All files are held at once."""
        opened = [self._open(pair) for pair in pairs]
        files = (file for pair in opened if isinstance(pair, list) for file in pair)
        solving = solve_runs([file for file in files if isinstance(file, Run)])
        for pair in opened:
            if isinstance(pair, CyclecalcError):
                yield pair
            else:
                yield self._read([next(solving) if isinstance(f, Run) else f for f in pair])

    def _open(self, pair: Sequence[Paths]) -> list[Run | _Text] | CyclecalcError:
        opened: dict[int, Run | _Text] = {}
        try:
            # A scan comes last, so that a fault in its deck is found before the wait.
            for n in sorted(range(2), key=lambda n: is_scan(pair[n][0])):
                file = _open(pair[n], self.read_scan)
                if isinstance(file, WrittenDeck):
                    opened[n] = Run.of(file.with_options(self.settings), self.model)
                else:
                    opened[n] = file
        except CyclecalcError as failure:
            return failure
        return [opened[0], opened[1]]

    def _read(self, pair: Sequence[Run | _Text]) -> list[Side] | CyclecalcError:
        try:
            a, b = (file.read_back() if isinstance(file, Run) else file for file in pair)
            sides = [self._side(a, b), self._side(b, a)]
        except CyclecalcError as failure:
            return failure
        if sides[0].archive is not sides[1].archive:
            names = " and ".join(side.source for side in sides)
            return CyclecalcError(f"{names} come from different programs.")
        return sides

    def _side(self, own: Side | _Text, other: Side | _Text) -> Side:
        if isinstance(own, Side):
            return own
        if isinstance(other, Side) and other.lines == own.lines and not own.transcript:
            return Side(own.source, other.archive, own.lines, other.listing)  # read only once
        if isinstance(side := _read(own), Side):
            return side
        return run_deck(side.with_options(self.settings), self.model)


def _open(paths: Paths, read_scan: ScanReader) -> _Text | WrittenDeck:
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
        raise refusal(source, message)
    if len(lines) > MAX_LINES:
        raise refusal(source, f"has more than {MAX_LINES:,} lines. Split it.")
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
            return Side(
                source,
                archive,
                lines,
                listing,
                warnings,
                transcript=transcript,
                within=within or (),
            )
    if not catalog.has_group(text.lines):
        if any(is_scrambled(lines, archive) for archive in text.archives):
            message = (
                "has the words of a printout, but not in their lines. Give the scan itself, or "
                "read it line by line (tesseract --psm 6)."
            )
            raise refusal(source, message)
        kinds = "is no printout" if transcript else "is neither a deck nor a printout"
        raise refusal(source, f"{kinds} of the 1974 or 1978 program, which are those read.")
    if transcript:
        message = "is a scan of a deck. Read it with `cyclecalc transcribe`, and check its text."
        raise refusal(source, message)
    return catalog.parse_deck("\n".join(text.lines), source)


def _plain(line: str) -> str:
    """With no colours, plain digits for superscripts and wide ones, and one kind of dash."""
    line = _COLOURS.sub("", line) if "\x1b" in line else line
    if line.isascii():
        return line
    return re.sub("[\u2010-\u2015]", "-", unicodedata.normalize("NFKC", line))
