"""Finds the NAMELIST groups in a deck's text, among titles, comments and other programs' groups."""

import re
from bisect import bisect_right
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import accumulate
from typing import NamedTuple

from cyclecalc.core.errors import Diagnostic, Place, error, excerpt, warning
from cyclecalc.deck.labels import COMMENTED_OUT, LABEL_START, ambiguous_integer, bare_cards
from cyclecalc.deck.titles import ASSIGNMENT, is_data, judge_title, opens_no_set

# What scanners, typists and national code pages make of a $ or an &.
_MISREAD = "Ss58@\xa2\xa3\xa4\xa5\xa7\u20ac"
_OPENING = re.compile(r"\s*([$&])([A-Za-z]\w*)")
_MISREAD_OPENING = re.compile(rf"\s*([{_MISREAD}])([A-Za-z]\w*)")
_ANY_OPENING = re.compile(rf"([$&]|(?<!\S)[{_MISREAD}])([A-Za-z]\w*+)\s*+")
_MISREAD_CLOSING = re.compile(r"[^=\s]\s*?[\s,]([S\xa2-\xa7](?:END)?|[58]END)$")
# Quotations are matched only to be passed over.
_CLOSING = re.compile(r"""'[^']*'|"[^"]*"|[$&](?:\s*END\b|([A-Za-z]\w*))?|/|\#""", re.IGNORECASE)
_NOTABLE = re.compile("[$&/#]")
_DIVISOR = re.compile(r"\s{0,18}[-+(]?\.?\d")
_EMPTY_BODY = re.compile(r"\s*(?:[$&](?:END)?|/)$", re.IGNORECASE)
_GOES_ON = re.compile(r"""\s*(?:[-+.,\d'"$&/]|[TF]\b)|.*=|.*,$""")
_OTHER_COMMENT = re.compile(r"\s*(?://|--|[;%]|REM\b)", re.IGNORECASE)
_WORD = re.compile(r"\S")
_CURLY = "\u2018-\u201e"
_TYPESET = re.compile(
    rf"""(?<=[=,\s])[{_CURLY}]([^{_CURLY}'"\r\n]{{1,300}})[{_CURLY}](?=[,\s$&/])"""
)


@dataclass(slots=True)
class GroupText:
    """What stands between a group's opening and its terminator, as a part for each line."""

    name: str
    place: Place
    column: int  # of the first part
    lines: list[str]  # of the whole deck
    parts: list[str]
    _starts: list[int] | None = None

    @property
    def text(self) -> str:
        return "\n".join(self.parts)

    def place_of(self, offset: int) -> Place:
        if self._starts is None:
            self._starts = list(accumulate((len(part) + 1 for part in self.parts[:-1]), initial=0))
        part = bisect_right(self._starts, offset) - 1
        line, column = self.place.line + part, 1 if part else self.column
        return Place(
            self.place.source, line, column + offset - self._starts[part], self.lines[line - 1]
        )


class Cards(NamedTuple):
    groups: list[GroupText]
    problems: list[Diagnostic]
    titles: int  # lines of text outside any group, comments apart
    is_tidy: bool  # every group is opened and closed as it should be, and no data stray


def with_plain_quotes(text: str) -> str:
    """A word processor curls the quotes around a name. An apostrophe within a word is kept."""
    return text if text.isascii() else _TYPESET.sub(r"'\1'", text)


def first_group(lines: list[str], known: Collection[str]) -> str | None:
    """The name of the first group that is one of `known`. One that starts a line goes first."""
    openings = (_OPENING.match(line) for line in lines)
    if name := next((m[2].upper() for m in openings if m and m[2].upper() in known), None):
        return name
    cards = [card for card in bare_cards(lines) if card and not COMMENTED_OUT.match(card)]
    pairs = zip(cards, [*cards[1:], ""], strict=False)
    return next(filter(None, (opened_on(card, after, known) for card, after in pairs)), None)


def opened_on(card: str, following: str, known: Collection[str]) -> str | None:
    """The first of the `known` groups to be opened anywhere on a card, with an assignment next."""
    for opening in _ANY_OPENING.finditer(card):
        if opening[2].upper() in known and (
            ASSIGNMENT.match(card, opening.end())
            or (opening.end() == len(card) and ASSIGNMENT.match(following.lstrip()))
        ):
            return opening[2].upper()
    return None


def find_groups(
    lines: list[str], source: str, groups: Collection[str], names: Collection[str]
) -> Cards:
    """Split a deck into the `groups` it may hold. `names` helps to tell data from titles."""
    return _Reader(lines, source, groups, names).read()


class _Reader:
    """Takes a card at a time. Each step gives the column to go on from, or None for the next."""

    def __init__(
        self, lines: list[str], source: str, groups: Collection[str], names: Collection[str]
    ) -> None:
        self.lines, self.source, self.groups, self.names = lines, source, groups, names
        self.cards = bare_cards(lines)
        self.number = 0  # of the line
        self.open: GroupText | None = None  # one of ours, or of another program
        self.found: list[GroupText] = []
        self.problems: list[Diagnostic] = []
        self.titles = 0
        self.is_tidy = True
        self.last_stray = self.last_skipped = -1  # lines, so that a run of them is reported once

    def read(self) -> Cards:
        for card in self.cards:
            self.number += 1
            at: int | None = 0
            while at is not None:
                at = self._inside(self.open, card, at) if self.open else self._outside(card, at)
        if self.open:
            self._end_of_file(self.open)
        return Cards(self.found, self.problems, self.titles, self.is_tidy)

    def _place(self, at: int) -> Place:
        return Place(self.source, self.number, at + 1, self.lines[self.number - 1])

    def _untidy(self, problem: Diagnostic) -> None:
        self.problems.append(problem)
        self.is_tidy = False

    def _begin(self, opening: re.Match[str]) -> int:
        name, at = opening[2].upper(), opening.end(2)
        self.open = GroupText(name, self._place(opening.start(1)), at + 1, self.lines, [])
        if name in self.groups:
            self.found.append(self.open)
        return at

    def _inside(self, group: GroupText, card: str, at: int) -> int | None:
        if not at and COMMENTED_OUT.match(card):
            self._skip_comment(len(card) - len(card.lstrip()))
            group.parts.append("")
            return None
        is_ours = group.name in self.groups
        if not (is_ours or at or not card or _GOES_ON.match(card)):
            self._end_foreign(group)  # job cards have no terminator
            return 0
        closing = _closing(card, at) if _NOTABLE.search(card, at) else None
        if closing is None:
            group.parts.append(card[at : self._end_of_data(card)] if is_ours else card[at:])
            return None
        group.parts.append(card[at : closing.start()])
        if closing[0] == "#":
            self._skip_comment(closing.start())
            return None
        self.open = None
        if not is_ours:
            self._end_foreign(group)
        elif closing[1] and closing[1].upper() in self.groups:
            self._untidy(_left_open(group, self._place(closing.start())))
        if closing[1]:
            return closing.start()
        return closing.end() if closing.end() < len(card) else None

    def _end_of_data(self, card: str) -> int:
        """Where the values end on a card with no terminator."""
        if len(card) > LABEL_START and (lone := ambiguous_integer(card)):
            message = (
                f"{lone[0]} stands alone in columns 73-80, so it may be a value or a card's "
                "sequence number. Put a comma after it, or delete it."
            )
            self.problems.append(error(message, self._place(lone.start())))
            return lone.start()
        if card[-1:] not in ",." and (misread := _MISREAD_CLOSING.search(f", {card}"[-20:])):
            end = len(card) - len(misread[1])
            message = f"{misread[1]} is read as the $ that ends the set."
            self.problems.append(warning(message, self._place(end)))
            self.open = None
            return end
        return len(card)

    def _skip_comment(self, at: int) -> None:
        """Cards that are commented out one after another share a warning."""
        place, card = self._place(at), self.cards[self.number - 1]
        message = f"what follows {card[at]} is skipped as a comment"
        is_whole = not card[:at].strip()
        if is_whole and self.last_skipped == self.number - 1:
            place = self.problems.pop().place or place
            message = f"lines {place.line} to {self.number} are skipped as comments"
        self.last_skipped = self.number if is_whole else -1
        self.problems.append(warning(f"{message}. A comment after ! gets no warning.", place))

    def _end_foreign(self, group: GroupText) -> None:
        """Skip another program's group, unless it is more likely one of ours, misspelt."""
        self.open = None
        assigned = [name.upper() for name in ASSIGNMENT.findall(group.text)]
        ours = sum(name in self.names for name in assigned)
        is_near = get_close_matches(group.name[:80], list(self.groups), cutoff=0.75)
        word = group.place.text[group.place.column - 1 : group.column - 1]
        if assigned and (is_near or 2 * ours >= len(assigned)):
            self._untidy(opens_no_set(word, group.place, self.groups))
        else:
            message = f"{excerpt(word)} is not a group of this kind of deck, so it is skipped."
            self.problems.append(warning(message, group.place))

    def _end_of_file(self, group: GroupText) -> None:
        if group.name not in self.groups:
            self._end_foreign(group)
        elif group.text.strip() or len(self.found) == 1:
            self._untidy(_left_open(group, group.place))
        else:
            message = f"the last ${self.found.pop().name} is empty and open, so it is skipped."
            self.problems.append(warning(message, group.place))

    def _outside(self, card: str, at: int) -> int | None:
        opening = _OPENING.match(card, at)
        if opening and opening[2].upper() in self.groups:
            return self._begin(opening)
        if not (word := _WORD.search(card, at)):
            return None
        if comment := COMMENTED_OUT.match(card, at):
            text = card[comment.end() :]
            problem = judge_title(text, self._place(at), self.groups, self.names, trailing=False)
            if problem and problem.severity == "error":
                self._skip_comment(word.start())
            return None
        if opening and opening[2].upper() != "END" and self._has_body(card, opening.end()):
            return self._begin(opening)
        misread = _MISREAD_OPENING.match(card, at)
        if misread and self._opens_a_set(card, misread):
            message = f"{misread[0].strip()} is read as ${misread[2].upper()}."
            self.problems.append(warning(message, self._place(misread.start(1))))
            return self._begin(misread)
        return self._title(card, word.start(), trailing=bool(card[:at].strip()))

    def _title(self, card: str, at: int, trailing: bool) -> int | None:
        """Text outside any set, up to a set that opens later on its line."""
        openings = () if _OTHER_COMMENT.match(card, at) else _ANY_OPENING.finditer(card, at)
        opening = next((m for m in openings if self._opens_a_set(card, m)), None)
        end = opening.start() if opening else len(card)
        problem = judge_title(card[at:end], self._place(at), self.groups, self.names, trailing)
        if problem and problem.severity == "error":
            if self.last_stray != self.number - 1:
                self._untidy(problem)
            self.last_stray = self.number
        else:
            self.problems += [problem] if problem else []
            self.titles += not trailing
        if opening is None:
            return None
        message = (
            f"${opening[2].upper()} opens a set here, and what precedes it is read as a title."
        )
        self._untidy(warning(message, self._place(end)))
        return end

    def _opens_a_set(self, card: str, opening: re.Match[str]) -> bool:
        """An opening that is misread or in mid-line counts only if data follow it."""
        if opening[2].upper() not in self.groups:
            return False
        word = _WORD.search(card, opening.end())
        if word is None:
            return self._next_card_assigns()
        is_empty = _EMPTY_BODY.match(card, word.start()) and opening[1] not in "$&"
        first = ASSIGNMENT.match(card, word.start())
        # Many a word is one letter away from &D.
        is_chance = first and len(opening[2]) == 1 and first[1].upper() not in self.names
        return bool(is_empty or (first and not is_chance))

    def _has_body(self, card: str, at: int) -> bool:
        """Whether a word such as $PLOTS opens a group, and is no title such as $DATA."""
        if at == len(card):
            return self._next_card_assigns()
        if card[at] in "=(":
            return False  # it is a variable, after a $ that came too soon
        return bool(ASSIGNMENT.search(card, at) or _EMPTY_BODY.match(card, at))

    def _next_card_assigns(self) -> bool:
        later = (self.cards[n] for n in range(self.number, len(self.cards)))
        card = next((card for card in later if card and not COMMENTED_OUT.match(card)), "")
        first = ASSIGNMENT.match(card.lstrip())
        is_foreign = first and first[1].upper() not in self.names
        return bool(is_foreign or (first and (card.endswith(",") or is_data(card, self.names))))


def _closing(card: str, at: int) -> re.Match[str] | None:
    """The terminator, the opening or the # that ends a card's values."""
    for found in _CLOSING.finditer(card, at):
        mark, start = found[0][0], found.start()
        # The slash of 1/2, and a # within a word, are left for the value's own error.
        divides = mark == "/" and _DIVISOR.match(card, found.end())
        is_in_word = mark == "#" and card[start - 1] not in " ,."
        if not (mark in "'\"" or divides or is_in_word):
            return found
    return None


def _left_open(group: GroupText, place: Place) -> Diagnostic:
    where = "the file ends" if place is group.place else "this one opens"
    return error(
        f"the ${group.name} set that opens on line {group.place.line} is not closed when {where}. "
        "End it with $ or $END.",
        place,
    )
