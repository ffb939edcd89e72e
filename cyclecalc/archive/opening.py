"""Opens files, tells decks from printouts, scans and results, and makes sides of them."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from cyclecalc.archive.compare import Comparison, compare
from cyclecalc.archive.runs import Run, check_to_run, run_deck, solve_runs
from cyclecalc.archive.sides import MAX_LINES, Side, unrelated
from cyclecalc.archive.telling import (
    NetworkText,
    ResultFile,
    format_of_results,
    has_network_heading,
)
from cyclecalc.archive.tolerance import Tolerance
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
# What cyclecalc writes for people alone: tables, and the pages of similarity.
_OTHER_OUTPUTS = re.compile(r", SET \d+, MODEL \w")

Paths = Sequence[str]  # one file, or the pages of a scan
ScanReader = Callable[[Paths], "Transcript"]
Comparer = Callable[[Tolerance, bool], Comparison]  # takes the tolerance, and whether all is needed


class _Text(NamedTuple):
    """A file that seems to be a printout, not yet read."""

    source: str
    lines: list[str]
    archives: list[Archive]  # that may be its own
    transcript: "Transcript | None" = None


_Opened: TypeAlias = _Text | WrittenDeck | ResultFile | NetworkText


def scan_of(paths: Paths) -> "Transcript":
    """A ScanReader that shows no progress."""
    from cyclecalc.scan.reading import read_scan

    return read_scan(paths)


def read_side(paths: Paths, read_scan: ScanReader) -> Side | WrittenDeck:
    """A printout, read; or a deck, not yet run."""
    opened = _open(paths, read_scan)
    if isinstance(opened, ResultFile | NetworkText) or _is_for_people(opened):
        what = "is a network's printout" if isinstance(opened, NetworkText) else "holds results"
        message = (
            f"{what}, with no echo of the inputs, so no deck can be rebuilt. "
            "Give a printout of the 1974 or 1978 program."
        )
        raise refusal(source_name(paths[0]), message)
    return opened if isinstance(opened, WrittenDeck) else _read(opened)


class PairReader(NamedTuple):
    model: str | None
    settings: Sequence[str]
    read_scan: ScanReader

    def read(
        self, pairs: Sequence[Sequence[Paths | WrittenDeck]]
    ) -> Iterator[Comparer | CyclecalcError]:
        """What compares each pair, or what is wrong with it. All texts are held at once."""
        opened = [self._open(pair) for pair in pairs]
        files = (file for pair in opened if isinstance(pair, list) for file in pair)
        solving = solve_runs([file for file in files if isinstance(file, Run)])
        for pair in opened:
            if isinstance(pair, list):
                yield self._read([next(solving) if isinstance(f, Run) else f for f in pair])
            else:
                yield pair

    def _open(
        self, pair: Sequence[Paths | WrittenDeck]
    ) -> list[Run | _Text] | Comparer | CyclecalcError:
        opened: dict[int, _Opened] = {}
        try:
            # A scan comes last, so that a fault in its deck is found before the wait.
            are_scans = [not isinstance(own, WrittenDeck) and is_scan(own[0]) for own in pair]
            for n in sorted(range(2), key=are_scans.__getitem__):
                if isinstance(deck := opened.get(1 - n), WrittenDeck) and are_scans[n]:
                    check_to_run(deck, self.model)
                given = pair[n]
                file = given if isinstance(given, WrittenDeck) else _open(given, self.read_scan)
                if isinstance(file, WrittenDeck):
                    file = file.with_options(self.settings)
                opened[n] = file
            files = [opened[0], opened[1]]
            archived = [
                file
                for file in files
                if isinstance(file, _Text)
                or (
                    isinstance(file, WrittenDeck)
                    and catalog.kind_of(file).archived
                    and not catalog.runs_as_network(file)
                )
            ]
            if len(archived) < len(files):
                return partial(self._compare_as_tables, files)
            return [Run.of(f, self.model) if isinstance(f, WrittenDeck) else f for f in archived]
        except CyclecalcError as failure:
            return failure

    def _compare_as_tables(
        self, pair: Sequence[_Opened], tolerance: Tolerance, needs_all: bool
    ) -> Comparison:
        from cyclecalc.archive.tables.matching import compare_tables
        from cyclecalc.archive.tables.sides import operands

        def read(text: _Text) -> Side | WrittenDeck:
            side = _read(text)
            return side if isinstance(side, Side) else side.with_options(self.settings)

        a, b = operands([read(f) if isinstance(f, _Text) else f for f in pair], self.model)
        return compare_tables(a, b, tolerance, needs_all)

    def _read(self, pair: Sequence[Run | _Text]) -> Comparer | CyclecalcError:
        try:
            a, b = (file.read_back() if isinstance(file, Run) else file for file in pair)
            sides = self._side(a, b), self._side(b, a)
        except CyclecalcError as failure:
            return failure
        if sides[0].archive is not sides[1].archive:
            return unrelated(sides[0].source, sides[1].source)
        return partial(compare, *sides)

    def _side(self, own: Side | _Text, other: Side | _Text) -> Side:
        if isinstance(own, Side):
            return own
        if isinstance(other, Side) and other.lines == own.lines and not own.transcript:
            return Side(
                own.source, own.lines, other.listing, archive=other.archive
            )  # read only once
        if isinstance(side := _read(own), Side):
            return side
        return run_deck(side.with_options(self.settings), self.model)


def _open(paths: Paths, read_scan: ScanReader) -> _Opened:
    """A listing may well begin with its own deck, so a printout's words decide."""
    source, transcript = source_name(paths[0]), None
    if len(paths) > 1 or is_scan(paths[0]):
        transcript = read_scan(paths)
        lines = transcript.lines
    elif format := format_of_results(paths[0]):
        return ResultFile(paths[0], format)
    else:
        lines = split_lines(read_text(paths[0], MAX_BYTES))
    is_network = has_network_heading(lines)
    if is_network and transcript:
        message = (
            "is a scan of a network's printout. Compare its text, from `cyclecalc transcribe`."
        )
        raise refusal(source, message)
    likely = list(dict.fromkeys(catalog.landmarks_in(lines)))
    if not (likely or transcript or is_network) and catalog.has_group(lines):
        return catalog.parse_deck("\n".join(lines), source)
    if len(lines) > MAX_LINES:
        raise refusal(source, f"has more than {MAX_LINES:,} lines. Split it.")
    if is_network and not likely:
        return NetworkText(source, [_plain(line[:_LONGEST_LINE]) for line in lines])
    return _Text(source, lines, likely or catalog.archives(), transcript)


def _is_for_people(file: _Opened) -> bool:
    if not isinstance(file, _Text):
        return False
    start = "\n".join(file.lines[:_LONGEST_LINE])[:_LONGEST_LINE].upper()
    return bool(_OTHER_OUTPUTS.search(start)) and not catalog.landmarks_in(file.lines)


def _read(text: _Text) -> Side | WrittenDeck:
    source, transcript = text.source, text.transcript
    if _is_for_people(text):
        message = "holds results in a form that is not read back. Write them with -o FILE.csv."
        raise refusal(source, message)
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
                lines,
                listing,
                warnings,
                archive=archive,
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
        if transcript:
            message = "is no printout of the 1974 or 1978 program, which are those read."
        else:
            message = (
                "is neither a deck nor a printout of the 1974 or 1978 program or of a network, "
                "nor results with the columns `set` and `status`."
            )
        raise refusal(source, message)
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
