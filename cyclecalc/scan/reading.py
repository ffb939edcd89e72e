"""Scans to text, and spans of that text back to pictures. The extra loads only when they run."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from cyclecalc.core.errors import (
    CyclecalcError,
    Diagnostic,
    Place,
    refusal,
    warning,
)
from cyclecalc.core.files import MEGABYTE, STANDARD_STREAM, is_scan, read_bytes, source_name
from cyclecalc.scan.transcript import Page, Source, Transcript

if TYPE_CHECKING:
    from cyclecalc.scan.sheet import Sheet

__all__ = ["Transcript", "crops", "read_scan"]

MOST_PAGES = 2000
_LARGEST_PIPED = 500 * MEGABYTE
_NO_PRINT = "no legible line-printer text"


def read_scan(
    paths: Sequence[str],
    progress: Callable[[int, int], None] | None = None,
    threads: int | None = None,
) -> Transcript:
    """Read the files as the pages of one printout. `progress` gets pages done and pages in all."""
    if paths.count(STANDARD_STREAM) > 1:
        raise CyclecalcError("standard input can be read only once. Give - once.")
    sources = [_source(path) for path in paths]

    from cyclecalc.scan.pages import open_pages
    from cyclecalc.scan.recognizer import recognizer
    from cyclecalc.scan.sheet import blotted_sheet, read_sheet
    from cyclecalc.scan.smears import has_words
    from cyclecalc.scan.typeface import Typeface

    total = 0
    for source in sources:
        with open_pages(source) as pages:
            total += pages.count
        if total > MOST_PAGES:
            message = f"goes past the limit of {MOST_PAGES:,} pages. Split it into parts."
            raise refusal(source.name, message)
    sheets: list[tuple[Source, int, Sheet]] = []
    legible: list[Sheet] = []
    warnings: list[Diagnostic] = []
    typeface = Typeface()
    if progress:
        progress(0, total)
    for source in sources:
        with open_pages(source) as pages:
            for number in range(1, pages.count + 1):
                grey = pages.grey(number)
                if sheet := read_sheet(grey, recognizer(threads), typeface):
                    legible.append(sheet)
                else:
                    sheet = blotted_sheet(grey) if has_words(grey) else None
                    fate = "stands as a line of ?" if sheet else "is passed over"
                    message = f"page {number} has {_NO_PRINT}, and {fate}."
                    warnings.append(warning(message, Place(source.name)))
                if sheet:
                    sheets.append((source, number, sheet))
                if progress:
                    progress(len(legible) + len(warnings), total)
    if not legible:
        others = ", nor have the other files" if len(sources) > 1 else ""
        message = f"has {_NO_PRINT}{others}. Give a scan of a printout, at 200 dpi or more."
        raise refusal(sources[0].name, message)
    return _bind(sheets, max(legible, key=lambda sheet: sheet.width), warnings)


def crops(transcript: Transcript, spans: Sequence[tuple[int, int, int]]) -> list[bytes]:
    """A PNG of the paper around each span, which is a line, a first column and an end column."""
    from cyclecalc.scan.cropping import crop
    from cyclecalc.scan.pages import open_pages
    from cyclecalc.scan.posing import upright

    wanted = defaultdict(list)
    for span in spans:
        wanted[transcript.page_at(span[0]).first_line].append(span)
    pictures = {}
    needed = (page for page in transcript.pages if page.first_line in wanted)
    for source, own in groupby(needed, lambda page: page.source):
        with open_pages(source) as pages:
            for page in own:
                paper = upright(pages.grey(page.number), page.pose)
                for line, first, end in wanted[page.first_line]:
                    row = min(page.places, key=lambda row: abs(page.first_line + row - line))
                    pictures[line, first, end] = crop(paper, page.places[row], first, end)
    return [pictures[span] for span in spans]


def _source(path: str) -> Source:
    name = source_name(path)
    if not is_scan(path):
        # Reading it gives the reason if it is missing or locked.
        message = "is not a scan" if read_bytes(path, _LARGEST_PIPED) else "is empty"
        raise refusal(name, f"{message}. Give a PDF, TIFF, PNG or JPEG file.")
    is_piped = path == STANDARD_STREAM or not Path(path).is_file()
    return Source(name, read_bytes(path, _LARGEST_PIPED) if is_piped else None)


def _bind(
    sheets: list[tuple[Source, int, "Sheet"]], widest: "Sheet", warnings: list[Diagnostic]
) -> Transcript:
    lines: list[str] = []
    doubtful = {}
    pages = []
    for source, number, sheet in sheets:
        margin = _margin(sheet, widest)
        if lines:
            lines.append("\f")
        first_line = len(lines) + 1
        lines += [""] * (max(sheet.lines) + 1)
        places = {}
        for row, (text, columns, place) in sheet.lines.items():
            lines[first_line + row - 1] = text[margin:]
            if shifted := frozenset(column - margin for column in columns if column >= margin):
                doubtful[first_line + row] = shifted
            places[row] = place._replace(
                left=place.left + margin * place.pitch, middle=place.middle + margin * place.slope
            )
        pages.append(Page(source, number, first_line, sheet.pose, places))
    return Transcript(lines, tuple(warnings), doubtful, tuple(pages))


def _margin(sheet: "Sheet", widest: "Sheet") -> int:
    """The column of the paper that is the printer's first, which a page of rows leaves empty."""
    indent = round((sheet.left - sheet.centre) - (widest.left - widest.centre))
    return sheet.left - max(0, min(indent, widest.width - sheet.width, sheet.left))
