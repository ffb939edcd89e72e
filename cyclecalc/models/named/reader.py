"""Reads a network deck. Its components' names become part of its variables' names."""

import re
from pathlib import Path
from typing import NamedTuple

from cyclecalc.core.errors import Diagnostic, Place, error, excerpt
from cyclecalc.core.files import STANDARD_STREAM
from cyclecalc.deck.assignments import read_assignments
from cyclecalc.deck.cards import GroupText, find_groups
from cyclecalc.deck.deck import Group, WrittenDeck
from cyclecalc.deck.variables import VariableTable
from cyclecalc.engine.catalog import element_classes
from cyclecalc.engine.element import AnyElement
from cyclecalc.engine.maps.generic import GENERIC
from cyclecalc.engine.point_variables import PREFIX
from cyclecalc.models.named.variables import ENGINE, GROUPS, LINKS, POINT, named

MAX_COMPONENTS, MAX_POINTS = 200, 10_000
_OWN = {"ENGINE": ENGINE, **GROUPS, "POINT": POINT}
_WORDS = "|".join(sorted({"NAME", *(word for words in LINKS.values() for word in words)}))
_LINK = re.compile(
    rf"""(?<![^\s,])({_WORDS})\s*+=\s*+('[^'\n]*'|"[^"\n]*"|[^\s,]*)\s*+,?""",
    re.I,
)


class Part(NamedTuple):
    kind: str
    name: str
    links: dict[str, str]
    place: Place

    @property
    def prefix(self) -> str:
        """Begins the names of its variables."""
        return f"{self.name.upper()}."

    @property
    def element_class(self) -> type[AnyElement]:
        return element_classes()[self.kind]


def read(lines: list[str], source: str) -> WrittenDeck:
    names = {variable.name for variables in _OWN.values() for variable in variables}
    texts, problems, titles, is_tidy = find_groups(lines, source, _OWN, names)
    points = sum(text.name == "POINT" for text in texts)
    if points > MAX_POINTS or len(texts) - points > MAX_COMPONENTS:
        message = f"a deck holds up to {MAX_COMPONENTS} components and {MAX_POINTS:,} points."
        problems, texts = [error(message, texts[-1].place)], texts[:1]
    tables = {kind: VariableTable({kind: variables}) for kind, variables in _OWN.items()}
    sections = {"ENGINE": ENGINE, "POINT": POINT}
    parts: dict[str, Part] = {}
    groups, unreadable, files = [], set(), []
    for text in texts:
        links, rest = _links(text, problems)
        found = read_assignments(rest, text.place_of, tables[text.name])
        problems += found.problems
        prefix = ""
        if text.name in GROUPS:
            name = links.pop("NAME", text.name.lower())
            if (
                name in parts
                or name in ("ambient", "engine")
                or not re.fullmatch(r"[a-z][a-z0-9_]{0,19}", name)
            ):
                message = (
                    f"the name '{excerpt(name)}' is taken, or is not a word of up to 20 letters "
                    "and digits."
                )
                problems.append(
                    error(f"{message} Give this ${text.name} a NAME of its own.", text.place)
                )
                continue
            if "MAP" in links and not (
                text.name == "COMPRESSOR" and links["MAP"].lower() in GENERIC
            ):
                links["MAP"] = _beside(source, links["MAP"])
                files.append(links["MAP"])
            parts[name], prefix = Part(text.name, name, links, text.place), f"{name.upper()}."
            sections[name] = named(name, text.name)
        for entry in found.entries:
            entry.key = prefix + entry.key
        unreadable |= {prefix + name for name in found.unreadable}
        groups.append(Group(text.name, text.place, found.entries))
    table = VariableTable(sections, aliases={PREFIX + own.name: own.name for own in POINT})
    return WrittenDeck(
        source,
        "\n".join(lines),
        table,
        tuple(groups),
        tuple(problems),
        frozenset(unreadable),
        layout=list(parts.values()),
        files=dict.fromkeys(files),
        titles=titles,
        is_tidy=is_tidy,
    )


def _beside(source: str, name: str) -> str:
    """A path from the deck's folder, which can be taken for no generic map and no stream."""
    path = str(Path(source).parent / name)
    return f"./{path}" if path.lower() in (*GENERIC, STANDARD_STREAM) else path


def _links(text: GroupText, problems: list[Diagnostic]) -> tuple[dict[str, str], str]:
    """The names that a group gives, and its text with those blanked."""
    links, allowed = {}, ("NAME", *LINKS[text.name]) if text.name in LINKS else ()
    for match in _LINK.finditer(text.text):
        key, value = match[1].upper(), match[2].strip("'\"").strip()
        if key not in allowed or not value:
            takes = f"It takes {', '.join(allowed)}, each with a name." if allowed else "Remove it."
            problems.append(
                error(
                    f"${text.name} cannot have {excerpt(match[0])} {takes}",
                    text.place_of(match.start()),
                )
            )
        else:
            links[key] = value if key == "MAP" else value.lower()
    return links, _LINK.sub(lambda match: re.sub(r"[^\n]", " ", match[0]), text.text)
