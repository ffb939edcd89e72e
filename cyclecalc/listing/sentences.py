"""Finds a printout's sentences in lines of text, blind to spacing, case and light damage."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from cyclecalc.core.fortran import Field, Form
from cyclecalc.listing.alignment import MATCH, Alignment, align
from cyclecalc.listing.listing import Cell, Reading
from cyclecalc.listing.numbers import read_number

_LEAST_SCORE = 6 * MATCH
_LEAST_SCORE_CUT_SHORT = 18 * MATCH
_CANDIDATES = 5
_CLEAN = {
    "I": r"([0-9])",
    "F": r"([-0-9.]++|\*++)",
    "E": r"([0-9.]++(?:E[-+]?[0-9][0-9]|[-+][0-9]{3}))",
}
_WORD = re.compile("[A-Z]{4}")
_DIGITS_ALIKE = str.maketrans("123456789", "0" * 9)


class Sentence(NamedTuple):
    name: str
    pieces: tuple[str | Field, ...]  # single characters, and number fields
    words: Mapping[str, str]  # what this variant has in the form's text fields


def sentences(
    name: str, record: str, choices: Iterable[Mapping[str, str]] = ({},)
) -> list[Sentence]:
    """A printer record as sentences: one for each way to fill its text fields."""
    (line,) = Form(record[1:]).lines
    variants = {}
    for words in choices:
        used = {p.name: words[p.name] for p in line if isinstance(p, Field) and p.letter == "A"}
        pieces: list[str | Field] = []
        for piece in line:
            if isinstance(piece, Field) and piece.letter != "A":
                pieces.append(piece)
            else:
                pieces += (piece if isinstance(piece, str) else used[piece.name]).replace(" ", "")
        variants[tuple(pieces)] = Sentence(name, tuple(pieces), used)
    return list(variants.values())


def every(**options: Iterable[str]) -> list[dict[str, str]]:
    return [dict(zip(options, words, strict=True)) for words in product(*options.values())]


class Found(NamedTuple):
    name: str
    line: int
    cells: dict[str, Reading]
    words: Mapping[str, str]  # those that the text makes certain
    damaged: bool  # in its words
    cut_short: bool
    score: int
    before: str  # the text ahead of it, if it is the first
    after: Cell  # the text up to the next sentence


class _Hit(NamedTuple):
    sentence: Sentence
    at: Alignment
    words: Mapping[str, str]
    damaged: bool


class _Place(NamedTuple):
    """Where a sentence lies in a text, blanks and all."""

    hit: _Hit
    opening: int
    fields: list[tuple[Field, tuple[int, int]]]
    after: tuple[int, int]


class Phrasebook:
    def __init__(self, known: Iterable[Sentence]) -> None:
        self._known = sorted(known, key=lambda sentence: -len(sentence.pieces))
        # Each sentence's pattern ends in an empty group, whose number tells which one has matched.
        self._clean = re.compile("|".join(f"{_pattern(sentence)}()" for sentence in self._known))
        self._by_group: dict[int, tuple[Sentence, list[Field]]] = {}
        group = 0
        for sentence in self._known:
            fields = [piece for piece in sentence.pieces if isinstance(piece, Field)]
            group += len(fields) + 1
            self._by_group[group] = sentence, fields
        self._pairs = [
            _pairs("".join(p if isinstance(p, str) else " " for p in s.pieces)) for s in self._known
        ]
        self._places = lru_cache(4096)(self._locate)

    def read(self, lines: list[str], start: int) -> tuple[list[Found], int]:
        """The sentences of line `start`, with any that it wraps into; and the next index."""
        taken = [start]
        found = self._find(lines, taken)
        if _may_be_a_tail(lines, start, found):
            # From a skewed page, the end of a line can come out above its beginning.
            swapped = self._find(lines, [start + 1, start])
            if _total(swapped) > _total([*found, *self._find(lines, [start + 1])]):
                taken, found = [start + 1, start], swapped
        while found and found[-1].cut_short and len(taken) < 6:
            if (following := start + len(taken)) == len(lines):
                break
            joined = self._find(lines, [*taken, following])
            if _total(joined) <= _total([*found, *self._find(lines, [following])]):
                break
            taken, found = [*taken, following], joined
        whole = [f for f in found if not f.cut_short or f.score >= _LEAST_SCORE_CUT_SHORT]
        return whole, start + (len(taken) if whole else 1)

    def _find(self, lines: list[str], taken: Sequence[int]) -> list[Found]:
        """The sentences of the lines with these indices, read in this order."""
        text = "\n".join([lines[n] for n in taken])

        def cell(start: int, end: int) -> Cell:
            if len(taken) == 1:
                return Cell(text[start:end], taken[0] + 1, start)
            line = taken[text.count("\n", 0, start)] + 1
            return Cell(text[start:end], line, start - text.rfind("\n", 0, start) - 1)

        # Sound lines that differ only in their digits have one layout, which is worked out once.
        places = self._places(text.translate(_DIGITS_ALIKE), True) or self._places(text, False)
        return [
            Found(
                hit.sentence.name,
                cell(opening, opening).line,
                {field.name: read_number(cell(*span), field) for field, span in fields},
                hit.words,
                hit.damaged,
                hit.at.used < len(hit.sentence.pieces),
                hit.at.score,
                "" if n else text[:opening],
                cell(*after),
            )
            for n, (hit, opening, fields, after) in enumerate(places)
        ]

    def _locate(self, text: str, sound_only: bool) -> list[_Place]:
        where = [n for n, character in enumerate(text) if not character.isspace()]
        packed = "".join(text[n].upper()[0] for n in where)
        hits = self._search(packed)
        if hits is None:
            hits = [] if sound_only else self._search_damaged(packed, 0)
        where.append(len(text))
        limits = [
            0,
            *(n for hit in hits for n in (where[hit.at.start], where[hit.at.end - 1] + 1)),
            len(text),
        ]
        places = []
        for n, hit in enumerate(hits):
            before, opening, stop, following = limits[2 * n : 2 * n + 4]
            fields = []
            for field, (start, end) in reversed(hit.at.fields.items()):
                left, right = where[start], where[end - 1] + 1 if end > start else where[start]
                # No word bounds a field at either end of its sentence, so blanks must.
                if field == hit.sentence.pieces[0]:
                    left = right - len(_last_number(text[before:left], text[left:right], field))
                elif field == hit.sentence.pieces[-1]:
                    printed = _first_number(text[left:right], text[right:following], field)
                    stop = right = left + len(printed)
                fields.append((field, (left, right)))
            places.append(_Place(hit, opening, fields, (stop, following)))
        return places

    def _search(self, packed: str) -> list[_Hit] | None:
        """The sound sentences, or None if there are other words too."""
        hits, rest, end = [], [], 0
        for match in self._clean.finditer(packed):
            last = match.lastindex or 0
            sentence, fields = self._by_group[last]
            spans = {field: match.span(last - n) for n, field in enumerate(reversed(fields), 1)}
            score = MATCH * (len(sentence.pieces) - len(fields))
            at = Alignment(score, *match.span(), spans, len(sentence.pieces))
            hits.append(_Hit(sentence, at, sentence.words, False))
            rest.append(packed[end : at.start])
            end = at.end
        has_other_words = _WORD.search(" ".join([*rest, packed[end:]]))
        return None if has_other_words else hits

    def _likely(self, packed: str) -> list[Sentence]:
        """Alignment is slow, so it is tried only on sentences that share pairs of letters."""
        seen = _pairs(packed)
        likeness: dict[str, float] = {}
        for sentence, own in zip(self._known, self._pairs, strict=True):
            shared = len(seen & own)
            if shared > max(3, 0.45 * min(len(seen), len(own))):
                likeness[sentence.name] = max(likeness.get(sentence.name, 0), shared**2 / len(own))
        names = sorted(likeness, key=likeness.__getitem__)[-_CANDIDATES:]
        return [sentence for sentence in self._known if sentence.name in names]

    def _search_damaged(self, packed: str, offset: int) -> list[_Hit]:
        """The best sentence anywhere, then the best on either side of it."""
        tried = [(sentence, align(sentence.pieces, packed)) for sentence in self._likely(packed)]
        tried = [(s, at) for s, at in tried if _is_credible(at, packed)]
        if not tried:
            return []
        sentence, at = max(
            tried, key=lambda pair: (pair[1].score, pair[1].used - len(pair[0].pieces))
        )
        rivals = [s for s, other in tried if s.name == sentence.name and other.score == at.score]
        words = {k: w for k, w in sentence.words.items() if all(s.words[k] == w for s in rivals)}
        literal = "".join(p for p in sentence.pieces[: at.used] if isinstance(p, str))
        kept = (
            n for n in range(at.start, at.end) if not any(a <= n < b for a, b in at.fields.values())
        )
        damaged = "".join(packed[n] for n in kept) != literal
        spans = {field: (a + offset, b + offset) for field, (a, b) in at.fields.items()}
        moved = at._replace(start=at.start + offset, end=at.end + offset, fields=spans)
        return [
            *self._search_damaged(packed[: at.start], offset),
            _Hit(sentence, moved, words, damaged),
            *self._search_damaged(packed[at.end :], offset + at.end),
        ]


def _pattern(sentence: Sentence) -> str:
    return "".join(
        re.escape(p) if isinstance(p, str) else _CLEAN[p.letter] for p in sentence.pieces
    )


def _may_be_a_tail(lines: list[str], start: int, found: list[Found]) -> bool:
    """Whether a line that opens with no sound sentence is indented past the next line's start."""
    if start + 1 == len(lines) or (found and not (found[0].damaged or found[0].before.strip())):
        return False
    own, following = (len(line) - len(line.lstrip()) for line in lines[start : start + 2])
    return own > following + 8 and bool(lines[start + 1].strip())


def _last_number(before: str, aligned: str, field: Field) -> str:
    if field.letter == "I":
        return aligned
    return re.split(r"\s\s|\t", re.split(r"\s", before)[-1] + aligned)[-1]


def _first_number(aligned: str, after: str, field: Field) -> str:
    if field.letter == "I":
        return aligned
    if spread := re.match(rf"\d+\s*[.,](?:\s*\d){{{field.decimals}}}(?![^\s,])", aligned + after):
        return spread[0]  # it has all of its decimals, however far apart they stand
    return re.split(r"\s\s|\t|\s(?![.\d])", aligned + re.split(r"[\s,]", after)[0])[0]


def _is_credible(at: Alignment, packed: str) -> bool:
    """A heading can resemble a sentence, but it has no numbers where the sentence has them."""
    fields = "".join(packed[a:b] for field, (a, b) in at.fields.items() if field.letter != "I")
    has_numbers = bool(re.search(r"[\d*]|^[OC][.:]", fields)) or all(
        f.letter == "I" for f in at.fields
    )
    fits = all(end - start <= field.width + 4 for field, (start, end) in at.fields.items())
    return has_numbers and fits and at.score >= max(_LEAST_SCORE, 0.45 * MATCH * at.used)


def _pairs(text: str) -> set[str]:
    return set(re.findall(r"(?=([^\d. ]{2}))", text))


def _total(found: list[Found]) -> int:
    return sum(sentence.score for sentence in found)
