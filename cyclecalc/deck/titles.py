"""Tells the titles outside a deck's sets from data that have strayed there."""

import re
from collections.abc import Collection

from cyclecalc.core.errors import Diagnostic, Place, error, excerpt, listed, nearest, warning

MANY_TITLES = 20  # lines; a text with fewer is no document
_FEW_GROUPS = 3  # which a message can name in full

ASSIGNMENT = re.compile(r"(?<![\w.])([A-Za-z]\w{0,30})\s*(?:\([\d\s,:]*\)\s*)?=")
_MARKED = re.compile(r"\s*[$&]")
_TERMINATOR = re.compile(r"[$&]([A-Za-z]\w*)?|/")
_ENDS_LIKE_DATA = re.compile(r"(?:[$&](?:END)?|/|[\d.],)$", re.IGNORECASE)
_ONLY_NUMBERS = re.compile(r"[-+\s,.*\d]*")
_PROSE = re.compile(r"(?<![\w.])[A-Za-z]")


def is_data(text: str, names: Collection[str], trailing: bool = False) -> bool:
    """Whether text is plainly no title. It is `trailing` if it follows a set on its line."""
    text = text.strip()
    ends_like_data = _ENDS_LIKE_DATA.search(text[-8:])
    if assigned := ASSIGNMENT.findall(text):
        is_known = any(name.upper() in names for name in assigned)
        has_prose = _PROSE.search(ASSIGNMENT.sub(" ", text))
        if is_known:
            return bool(trailing or ends_like_data or not has_prose)
        return bool(ends_like_data and not has_prose)
    numbers = _TERMINATOR.sub("", text)
    is_listed = ends_like_data or (trailing and "," in text)
    return bool(is_listed and _ONLY_NUMBERS.fullmatch(numbers) and re.search(r"\d", numbers))


def judge_title(
    text: str, place: Place, groups: Collection[str], names: Collection[str], trailing: bool
) -> Diagnostic | None:
    """What is wrong with text outside a set, unless it is a title."""
    shown = text.strip()
    is_few = len(groups) <= _FEW_GROUPS
    openers = _openers(groups) if is_few else "a $ and the name of its group"
    assigned = ASSIGNMENT.search(shown)
    opener = re.search(rf"[$&](\s*)({'|'.join(groups)})\b", shown, re.IGNORECASE)
    if opener and (assigned or trailing or _MARKED.match(shown)):
        fault = "takes no blank after the $" if opener[1] else "does not open a set here"
        message = f"${opener[2].upper()} {fault}. Make it the first word on its line"
        return error(f"{message}, or start the line with ! to leave it out.", place)
    if assigned and _MARKED.match(shown):
        return opens_no_set(shown.split()[0], place, groups)
    if is_data(shown, names, trailing):
        return error(
            f"{excerpt(shown)} is data outside any set. Move it before the $ that ends its set, "
            f"or open a new set with {openers}.",
            place,
        )
    if assigned and assigned.start() == 0 and assigned[1].upper() in names:
        where = f"{openers} set" if is_few else "set"
        return warning(f"this line is outside any {where}, so it is read as a title.", place)
    return None


def opens_no_set(word: str, place: Place, groups: Collection[str]) -> Diagnostic:
    meant = nearest(word[1:].upper(), groups) if len(groups) > _FEW_GROUPS else None
    openers = _openers([meant] if meant else groups)
    return error(f"{excerpt(word)} does not open a set. Write {openers}, then a blank.", place)


def _openers(groups: Collection[str]) -> str:
    return listed([f"${name}" for name in groups], most=len(groups), link="or")
