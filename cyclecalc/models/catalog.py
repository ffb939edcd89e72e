"""The kinds of deck, and the models that solve each. A model is imported when it is used."""

import re
from dataclasses import replace
from importlib import import_module
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from cyclecalc.core.errors import Diagnostic, Place, refusal
from cyclecalc.core.files import read_text, source_name, split_lines
from cyclecalc.deck.cards import first_group, with_plain_quotes
from cyclecalc.deck.deck import MAX_BYTES, WrittenDeck, read_groups
from cyclecalc.deck.titles import MANY_TITLES
from cyclecalc.deck.variables import VariableTable
from cyclecalc.engine import elements, governors
from cyclecalc.engine.point_variables import PREFIX, SHARED_WITH_1974
from cyclecalc.models.model import Checked, Model

if TYPE_CHECKING:
    from cyclecalc.deck.documents import Outline
    from cyclecalc.listing.listing import Archive


class Kind(NamedTuple):
    package: str
    groups: tuple[str, ...]
    models: tuple[str, ...]
    for_runs: str = ""  # the default model of run, check and diff; for networks, the deck says
    for_design: str = ""  # and of the other commands
    archived: bool = True  # whether old printouts of it exist, to be read back

    @property
    def title(self) -> str:
        names = {"named": "network", "nnep": "&D"}
        return names.get(self.package) or "/".join(f"${group}" for group in self.groups)

    @property
    def is_network(self) -> bool:
        """Its decks have a reader of their own, and each has a model of its own."""
        return self.package in ("named", "nnep")

    @property
    def table(self) -> VariableTable:
        table: VariableTable = import_module(f"cyclecalc.models.{self.package}.variables").TABLE
        return table

    @property
    def archive(self) -> "Archive | None":
        if not self.archived:
            return None
        archive: Archive = import_module(f"cyclecalc.models.{self.package}.archive").ARCHIVE
        return archive

    def read(self, lines: list[str], source: str) -> WrittenDeck:
        if not self.is_network:
            return read_groups(lines, source, self.groups, self.table)
        deck: WrittenDeck = import_module(f"cyclecalc.models.{self.package}.reader").read(
            lines, source
        )
        return deck

    def model(self, name: str, deck: WrittenDeck) -> Model:
        module = import_module(f"cyclecalc.models.{self.package}.model")
        model: Model = module.choose(name, deck) if self.is_network else module.MODELS[name]
        return model


KINDS = (
    Kind(
        "glassman", ("INPUT",), ("1974", "corrected", "frozen", "equilibrium"), "1974", "corrected"
    ),
    Kind("hiller", ("COEF", "PARAM"), ("1978",), "1978", "1978"),
    Kind(
        "similarity",
        ("COMPRESSOR_MATCH", "TURBINE_MATCH"),
        ("corrected", "1989"),
        "corrected",
        "corrected",
        archived=False,
    ),
    Kind(
        "named",
        ("ENGINE", *elements.REGISTRY, *governors.REGISTRY, "POINT"),
        ("frozen", "equilibrium"),
        archived=False,
    ),
    Kind("nnep", ("D",), ("frozen", "equilibrium"), archived=False),
)
_BY_GROUP = {group: kind for kind in KINDS for group in kind.groups}


def read_deck(path: str) -> WrittenDeck:
    return parse_deck(read_text(path, MAX_BYTES), source_name(path))


def parse_deck(text: str, source: str) -> WrittenDeck:
    lines = split_lines(with_plain_quotes(text))
    kind = _BY_GROUP.get(first_group(lines, _BY_GROUP) or "", KINDS[0])
    deck = kind.read(lines, source)
    if deck.unreadable and not any(group.entries for group in deck.groups):
        # Another program's group may have the name of one of ours, such as $PARAM.
        other = first_group(lines, _BY_GROUP.keys() - kind.groups)
        deck = _BY_GROUP[other].read(lines, source) if other else deck
    return deck if deck.is_tidy and deck.titles < MANY_TITLES else _unless_document(deck, lines)


def _unless_document(deck: WrittenDeck, lines: list[str]) -> WrittenDeck:
    """A document is refused in one line, unless its deck can be read with no doubt."""
    outline = outline_of(lines)
    # A title may have one of a printout's phrases by chance, and a program's formats have all.
    has_printout = len(landmarks_in(lines)) > bool(deck.groups) and not outline.is_program
    if not (outline.is_document or has_printout):
        return deck
    message = outline.describe(has_printout)
    faults = {d.place.line for d in deck.problems if d.severity == "error" and d.place}
    if deck.is_tidy and not faults:
        note = Diagnostic("note", f"{message} Only its sets are read.", Place(deck.source))
        return replace(deck, problems=(*deck.problems, note))
    lie_in_sets = deck.is_tidy or (faults and faults <= outline.data_lines)
    if outline.decks and lie_in_sets and not (has_printout or outline.is_program):
        return deck  # it is a deck with long titles
    if outline.decks:
        message += " Copy a deck into a file of its own."
    if has_printout:
        message += " Give a printout to `cyclecalc diff` or `cyclecalc recover`."
    raise refusal(deck.source, message)


def archives() -> list["Archive"]:
    return [archive for kind in KINDS if (archive := kind.archive)]


def landmarks_in(lines: list[str]) -> list["Archive"]:
    """For each phrase of the text that only a printout holds, the kind of that printout."""
    words = re.sub(r"(?m)^ *!.*", "", "\n".join(lines).upper())
    return [archive for archive in archives() for _ in re.finditer(archive.landmarks, words)]


def outline_of(lines: list[str]) -> "Outline":
    from cyclecalc.deck.documents import Outline

    return Outline(lines, _BY_GROUP)


def has_group(lines: list[str]) -> bool:
    return first_group(lines, _BY_GROUP) is not None


def kind_of(deck: WrittenDeck) -> Kind:
    return _BY_GROUP[deck.groups[0].name] if deck.groups else KINDS[0]


def runs_as_network(deck: WrittenDeck) -> bool:
    """Whether it is a network, or an $INPUT deck that has the variables of a point."""
    keys = {*deck.table.aliases.values(), *(PREFIX + name for name in SHARED_WITH_1974)}
    entries = chain(deck.overrides, *(group.entries for group in deck.groups))
    return kind_of(deck).is_network or any(entry.key in keys for entry in entries)


def choose_model(deck: WrittenDeck, name: str | None, original: bool) -> Model:
    """The named model. Without a name, the `original` program or else the one for design work."""
    kind = kind_of(deck)
    if name is None:
        name = kind.for_runs if original else kind.for_design
    if (name or not kind.is_network) and name not in kind.models:
        message = f"a {kind.title} deck has no model {name}. Use {' or '.join(kind.models)}."
        raise refusal(deck.source, message)
    return kind.model(name, deck)


def check_deck(deck: WrittenDeck, model: str | None, original: bool = True) -> Checked:
    return choose_model(deck, model, original).check(deck)
