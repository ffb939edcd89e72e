"""Tells the lines of a printout from other text, without reading them."""

import re
from collections.abc import Iterable
from itertools import groupby

from cyclecalc.listing.listing import Archive
from cyclecalc.listing.numbers import looks_numeric

_WORD = re.compile(r"[A-Z]{3,}")
_FORMAT = re.compile(r"\{[^}]*\}")
# Page headings, job accounts, dates and times of day.
_BANNER = re.compile(r"\b(?:PAGE|JOB|TIME|DATE|TABLE|FIGURE)\b|\b\d\d?([/:.-])\d\d\1\d\d", re.I)
_BLOTS = re.compile(r"[#?]{2}")  # as a typist or a program marks what it cannot read
_CARD = re.compile(
    r"^\s*(?:!|[$&][A-Za-z]{3})"
    r"|(?:^|[,$] *)[A-Za-z]\w{0,6}(?:\([\d, ]+\))? ?= ?[-.\d]\S*(?:,| *[$/])"
)
_RULE = re.compile(r"[-=_.+|*\s\u2026]*")  # a ruled line, or dots for what is left out
_DOCUMENT = 30  # lines of other text that make a file a document
_BREAK = 8  # and that part two printouts in it
_SCRAMBLED = 60  # words, which are more than a heading has


def vocabulary_of(records: Iterable[str]) -> frozenset[str]:
    return frozenset(word for text in records for word in _WORD.findall(_FORMAT.sub(" ", text)))


def is_card(line: str) -> bool:
    """Whether a line is of a deck, which a listing may quote."""
    return bool(_CARD.search(line))


def is_blotted(line: str) -> bool:
    return bool(_BLOTS.search(line))


def is_stray(line: str, vocabulary: frozenset[str]) -> bool:
    """Whether a line that could not be read seems to be a piece of a printout."""
    cells = line.split()
    if not cells or _BANNER.search(line) or is_card(line):
        return False
    words = _WORD.findall(line.upper())
    known = sum(word in vocabulary for word in words)
    numbers = sum(looks_numeric(cell.rpartition("=")[2].rstrip(",")) for cell in cells)
    if 2 * known > len(words):
        return bool(numbers) or is_blotted(line)
    is_garbled_row = len(cells) > 2 and 2 * len(words) < len(cells) and not _RULE.fullmatch(line)
    return 2 * numbers >= len(cells) or is_garbled_row or (is_blotted(line) and not words)


def is_scrambled(lines: list[str], archive: Archive) -> bool:
    """Whether a text is made of a printout's words, as one that was read in pieces is."""
    words = _WORD.findall("\n".join(lines).upper())
    return 2 * sum(word in archive.vocabulary for word in words) > max(len(words), _SCRAMBLED)


def printout_within(lines: list[str], archive: Archive) -> list[range] | None:
    """Where printouts lie in a document, as indices of lines. None if it is no document."""
    foreign = [_is_foreign(line, archive.vocabulary) for line in lines]
    if sum(foreign) < _DOCUMENT:
        return None
    anchor = re.compile(archive.anchors, re.IGNORECASE)
    parts: list[range] = []
    start = 0
    for is_foreign, run in groupby(foreign):
        stop = start + len(list(run))
        if not is_foreign and any(anchor.search(line) for line in lines[start:stop]):
            follows = parts and sum(foreign[parts[-1].stop : start]) < _BREAK
            parts.append(range(parts.pop().start if follows else start, stop))
        start = stop
    return parts


def _is_foreign(line: str, vocabulary: frozenset[str]) -> bool:
    words = _WORD.findall(line.upper())
    return len(words) > 2 and 2 * sum(word in vocabulary for word in words) < len(words)
