"""Knows a report, a program or a printout that was given in the place of a deck."""

import re
from collections.abc import Collection

from cyclecalc.core.errors import first_few
from cyclecalc.deck.cards import opened_on
from cyclecalc.deck.labels import COMMENTED_OUT, bare_cards
from cyclecalc.deck.titles import ASSIGNMENT, MANY_TITLES

_SEVERAL = 4
_OUTWEIGHS = 2  # lines of other text for each line of data

_DATA = re.compile(r"[$&][A-Za-z]|[$&/]$|[-+.\d][-+.\d\s*EeDd]*,")
_SENTENCE = re.compile(r"(?:\b[a-z]+ ){4}")
_FORTRAN = re.compile(
    r"[ \d]{6} *(?:PROGRAM|SUBROUTINE|COMMON|DIMENSION|NAMELIST|FORMAT|GO ?TO|CALL|CONTINUE|END)\b",
    re.IGNORECASE,
)


class Outline:
    """Where a text has decks of any of the `groups`, and how much of it is something else."""

    def __init__(self, lines: list[str], groups: Collection[str]) -> None:
        self.decks: list[tuple[int, int]] = []  # the first and last line of each
        self.data_lines: set[int] = set()
        self._others: list[str] = []
        numbered = enumerate(bare_cards(lines), 1)
        cards = [(n, card) for n, card in numbered if card and not COMMENTED_OUT.match(card)]
        in_deck = False
        for (n, card), (_, following) in zip(cards, [*cards[1:], (0, "")], strict=False):
            opens = opened_on(card, following, groups)
            is_data = ASSIGNMENT.match(card.lstrip()) or _DATA.match(card.lstrip())
            if opens and not in_deck:
                self.decks.append((n, n))
            if in_deck := bool(opens or (in_deck and is_data)):
                self.decks[-1] = self.decks[-1][0], n
            if is_data:
                self.data_lines.add(n)
            else:
                self._others.append(card)

    @property
    def is_document(self) -> bool:
        outweighs = len(self._others) >= max(MANY_TITLES, _OUTWEIGHS * len(self.data_lines))
        return outweighs or self.is_program

    @property
    def is_program(self) -> bool:
        statements = sum(bool(_FORTRAN.match(card)) for card in self._others)
        return statements >= max(_SEVERAL, len(self._others) / 10)

    def describe(self, has_printout: bool) -> str:
        """What the text seems to be, and where its decks are."""
        what = "a Fortran program" if self.is_program else "a document"
        spans = [str(first) if first == last else f"{first}-{last}" for first, last in self.decks]
        holds = []
        if len(spans) > 1:
            holds.append(f"decks on lines {first_few(spans)}")
        elif spans:
            holds.append(f"a deck on {'line' if spans[0].isdigit() else 'lines'} {spans[0]}")
        if has_printout:
            if not spans and sum(bool(_SENTENCE.search(card)) for card in self._others) < _SEVERAL:
                return "this seems to be a printout, not a deck."
            holds.append("a printout")
        if not holds:
            return f"this seems to be {what}. It has no $INPUT set, nor any other."
        return f"this seems to be {what} that holds {', and '.join(holds)}."
