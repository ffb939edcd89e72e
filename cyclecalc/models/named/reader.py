"""Reads a network deck. Its components' names become part of its variables' names."""

import re
from dataclasses import replace
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from cyclecalc.core.errors import Diagnostic, Place, error, excerpt, warning
from cyclecalc.core.files import STANDARD_STREAM, identity
from cyclecalc.deck.assignments import Entry, read_assignments
from cyclecalc.deck.cards import GroupText, find_groups
from cyclecalc.deck.deck import Group, WrittenDeck
from cyclecalc.deck.variables import VariableTable
from cyclecalc.engine import governors
from cyclecalc.engine.catalog import element_classes
from cyclecalc.engine.element import AnyElement
from cyclecalc.engine.elements.shaft import COMMON_SHAFT, shaft_key
from cyclecalc.engine.maps.generic import GENERIC
from cyclecalc.engine.point_variables import PREFIX
from cyclecalc.models.named.variables import (
    ENGINE,
    GROUPS,
    LINKS,
    OWN,
    POINT,
    SETTINGS,
    at_point,
    named,
)
from cyclecalc.models.named.whereabouts import Whereabouts

MAX_COMPONENTS, MAX_POINTS = 200, 10_000
_SETTINGS = "of a built engine"  # a section of the table, which no component can be called
_MACHINES = ("COMPRESSOR", "TURBINE", "LOAD", "MOTOR")
_OF_BOTH = frozenset(v.name for kind in _MACHINES for v in GROUPS[kind]).intersection(
    own.name for own in GROUPS["SHAFT"]
)
_NAME = re.compile(r"[a-z][a-z0-9_]{0,19}")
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
    ceded: frozenset[str] = frozenset()  # a shaft's variables that a machine of its name has too

    @property
    def section(self) -> str:
        """Of the deck's table."""
        return shaft_key(self.name) if self.ceded else self.name

    @property
    def prefix(self) -> str:
        """Begins the names of its variables."""
        return f"{self.name.upper()}."

    @property
    def map_file(self) -> str:
        name = self.links.get("MAP", "")
        return "" if self.kind == "COMPRESSOR" and name.lower() in GENERIC else name

    @property
    def is_governor(self) -> bool:
        return self.kind in governors.REGISTRY

    @property
    def element_class(self) -> type[AnyElement]:
        return element_classes()[self.kind]


def read(lines: list[str], source: str) -> WrittenDeck:
    names = {variable.name for variables in OWN.values() for variable in variables}
    texts, problems, titles, is_tidy = find_groups(lines, source, OWN, names)
    points = sum(text.name == "POINT" for text in texts)
    if points > MAX_POINTS or len(texts) - points > MAX_COMPONENTS:
        message = f"a deck holds up to {MAX_COMPONENTS} components and {MAX_POINTS:,} points."
        problems, texts = [error(message, texts[-1].place)], texts[:1]
    linked = [_links(text, problems) for text in texts]
    parts = _parts(texts, [links for links, _ in linked], source, problems)
    table = _table(list(parts.values()))
    assert isinstance(table.whereabouts, Whereabouts)
    tables = {
        kind: VariableTable({kind: variables}, whereabouts=replace(table.whereabouts, group=kind))
        for kind, variables in OWN.items()
    }
    tables["POINT"] = _within_point(table, tables["POINT"])
    groups, unreadable = [], set()
    for n, (text, (_, rest)) in enumerate(zip(texts, linked, strict=True)):
        found = read_assignments(rest, text.place_of, tables[text.name])
        problems += found.problems
        if text.name in governors.REGISTRY:
            problems += _repeated(text.name, found.entries)
        if text.name in GROUPS and n not in parts:
            continue
        prefix = parts[n].prefix if n in parts else ""
        for entry in found.entries:
            if n in parts and entry.key in parts[n].ceded:
                message = (
                    f"{prefix}{entry.key} is that of the component which has this shaft's name."
                )
                problems.append(error(f"{message} Give the shaft a name of its own.", entry.place))
            is_setting = text.name == "POINT" and "." in entry.key
            entry.key = (PREFIX if is_setting else prefix) + entry.key
        unreadable |= {prefix + name for name in found.unreadable}
        groups.append(Group(text.name, text.place, found.entries))
    return WrittenDeck(
        source,
        "\n".join(lines),
        table,
        tuple(groups),
        tuple(problems),
        frozenset(unreadable),
        layout=list(parts.values()),
        files=dict.fromkeys(part.map_file for part in parts.values() if part.map_file),
        titles=titles,
        is_tidy=is_tidy,
    )


def _repeated(kind: str, entries: list[Entry]) -> list[Diagnostic]:
    """The last value wins, as in any NAMELIST. Here the writer more likely meant both."""
    values: dict[str, float] = {}
    for entry in entries:
        if values.setdefault(entry.key, entry.value) != entry.value:
            message = f"this ${kind} gives {entry.key} twice, and only the last counts."
            if kind == "SCHEDULE":
                message += " Give all of AT in one list, and all of VALUES in another."
            return [warning(message, entry.place)]
    return []


def _parts(
    texts: list[GroupText], every: list[dict[str, str]], source: str, problems: list[Diagnostic]
) -> dict[int, Part]:
    """By the position of their groups."""
    parts: dict[int, Part] = {}
    taken = {"ambient", "engine"}
    chosen = {links[word] for links in every for word in ("NAME", "SHAFT") if word in links}
    machines = {
        links.get("NAME", text.name.lower())
        for text, links in zip(texts, every, strict=True)
        if text.name in _MACHINES
    }
    for n, (text, links) in enumerate(zip(texts, every, strict=True)):
        if text.name not in GROUPS:
            continue
        name = text.name.lower()
        if text.name in governors.REGISTRY:  # these need no names, so they are numbered
            numbered = (f"{text.name.lower()}_{number}" for number in count(2))
            name = next(own for own in chain([name], numbered) if own not in taken | chosen)
        name = links.pop("NAME", name)
        # A shaft is often named after its turbine.
        is_namesake = text.name == "SHAFT" and name in machines
        if (shaft_key(name) if is_namesake else name) in taken or not _NAME.fullmatch(name):
            message = (
                f"the name '{excerpt(name)}' is taken, or is not a word of up to 20 letters "
                "and digits."
            )
            problems.append(
                error(f"{message} Give this ${text.name} a NAME of its own.", text.place)
            )
            continue
        parts[n] = Part(
            text.name, name, links, text.place, _OF_BOTH if is_namesake else frozenset()
        )
        taken.add(parts[n].section)
        if parts[n].map_file:
            links["MAP"] = _beside(source, links["MAP"])
    return parts


def _table(parts: list[Part]) -> VariableTable:
    sections = {"ENGINE": ENGINE, "POINT": POINT}
    for part in parts:
        ceded = [part.prefix + name for name in part.ceded]
        sections[part.section] = tuple(
            v for v in named(part.name, part.kind) if v.name not in ceded
        )
    # A shaft that is only named has its settings too.
    shafts = (
        part.links.get("SHAFT", COMMON_SHAFT)
        for part in parts
        if "SHAFT" in LINKS[part.kind] and not part.is_governor
    )
    owners = [(name, "SHAFT") for name in dict.fromkeys(shafts) if _NAME.fullmatch(name)]
    owners += [(part.name, part.kind) for part in parts if not part.ceded]
    settings = {own.name: own for name, kind in owners for own in at_point(name, kind)}
    sections[_SETTINGS] = tuple(settings.values())
    aliases = {PREFIX + own.name: own.name for own in POINT}
    for inlet in (part for part in parts if part.kind == "INLET"):
        air = (own.name for own in SETTINGS["INLET"] if PREFIX + own.name in aliases)
        aliases |= {PREFIX + inlet.prefix + name: name for name in air}
    kinds = {part.name.upper(): part.kind for part in parts if not part.ceded}
    return VariableTable(sections, aliases=aliases, whereabouts=Whereabouts(kinds))


def _within_point(table: VariableTable, own: VariableTable) -> VariableTable:
    """In a $POINT, a setting needs no prefix."""
    settings = [replace(v, name=v.name.removeprefix(PREFIX)) for v in table.sections[_SETTINGS]]
    aliases = {PREFIX + variable.name: variable.name for variable in settings}
    for alias, name in table.aliases.items():
        aliases |= {alias: name, alias.removeprefix(PREFIX): name}
    return replace(own, sections={"POINT": (*POINT, *settings)}, aliases=aliases)


def _beside(source: str, name: str) -> str:
    """A path from the deck's folder, which can be taken for no generic map and no stream."""
    folder = Path(source).parent
    # A deck from Windows parts its folders with a backslash, which elsewhere may be in a name.
    path = str(folder / (name if identity(str(folder / name)) else name.replace("\\", "/")))
    return f"./{path}" if path.lower() in (*GENERIC, STANDARD_STREAM) else path


def _links(text: GroupText, problems: list[Diagnostic]) -> tuple[dict[str, str], str]:
    """The names that a group gives, and its text with those blanked."""
    links: dict[str, str] = {}
    allowed = ("NAME", *LINKS[text.name]) if text.name in LINKS else ()
    for match in _LINK.finditer(text.text):
        key, value = match[1].upper(), match[2].strip("'\"").strip()
        if key not in allowed or not value:
            homes = " or ".join(f"${kind}" for kind, words in LINKS.items() if key in words)
            takes = f"It takes {', '.join(allowed)}, each with a name." if allowed else "Remove it."
            if key not in (*allowed, "NAME", "FROM"):
                takes = f"{key} belongs in {homes}. {takes}"
            problems.append(
                error(
                    f"${text.name} cannot have {excerpt(match[0].strip(' ,'))}. {takes}",
                    text.place_of(match.start()),
                )
            )
            continue
        value = value if key == "MAP" else value.lower()
        if links.get(key, value) != value:
            problems.append(_second_link(text, key, text.place_of(match.start())))
        links[key] = value
    return links, _LINK.sub(lambda match: re.sub(r"[^\n]", " ", match[0]), text.text)


def _second_link(text: GroupText, key: str, place: Place) -> Diagnostic:
    """An error where it would drop a limit, a control or a schedule unseen."""
    message = f"this ${text.name} gives {key} twice"
    if text.name in governors.REGISTRY:
        return error(f"{message}. Write a ${text.name} group for each.", place)
    return warning(f"{message}, and only the last counts.", place)
