from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import click

from cyclecalc.cli.console import report, show
from cyclecalc.cli.options import completing
from cyclecalc.core.errors import CyclecalcError, Diagnostic, count, excerpt, listed, suggest
from cyclecalc.core.files import open_output

if TYPE_CHECKING:
    from cyclecalc.deck.variables import Variable

Section = tuple[str, Sequence["Variable"]]  # under its title


def _names() -> list[str]:
    from cyclecalc.models.catalog import KINDS

    return [variable.name for kind in KINDS for variable in kind.table]


@click.command("vars")
@click.argument("words", nargs=-1, metavar="[NAME | WORD...]", shell_complete=completing(_names))
@click.option("--search", is_flag=True, help="Search the meanings, even if the word is a name.")
def command(words: tuple[str, ...], search: bool) -> None:
    """Explain the deck variables: meaning, units, preset and range.

    Give a name, or words to look for in the meanings, such as humidity or pressure loss. In
    NAME(I,J), I numbers a machine on its shaft and J numbers the shaft.

    \b
      cyclecalc vars ETAC
    """
    from cyclecalc.models.catalog import KINDS
    from cyclecalc.output.searching import matching

    if not words:
        _list(
            (f"{kind.title}: {section}", variables)
            for kind in KINDS
            for section, variables in kind.table.sections.items()
        )
        return
    query = " ".join(words)
    name = query.upper().partition("(")[0].strip()
    found = [(f"In {kind.title} decks", matching(query, list(kind.table))) for kind in KINDS]
    if not search and (texts := _described(name)):
        show("\n\n".join(texts) + "\n")
        word = name.lower()
        others = [v for _, own in found for v in own if name not in v.name.split(".")]
        # In capitals, the word would be the name itself.
        mentions = sum(bool({word, word.title()} & set(v.meaning.split())) for v in others)
        if mentions and len(word) > 3:
            message = f"{word} is also in the meaning of {count(mentions, 'other variable')}."
            report([Diagnostic("note", f"{message} See `cyclecalc vars --search {word}`.")])
    elif any(variables for _, variables in found):
        _list(section for section in found if section[1])
    else:
        hint = _as_output(query) or suggest(name, _names()) or " `cyclecalc vars` lists them."
        raise CyclecalcError(
            f"{excerpt(query)} is not a deck variable, nor in the meaning of one.{hint}"
        )


def _as_output(query: str) -> str:
    """A sentence that names the outputs which hold the query's words, if any do."""
    from cyclecalc.study.usual_names import common_outputs_meant

    if not (stems := common_outputs_meant(query)):
        return ""
    return f" For the output, as in --of or $LIMIT, use {listed(stems, link='or')}."


def _described(name: str) -> list[str]:
    """The variables of this name, in each kind of deck."""
    from cyclecalc.models.catalog import KINDS
    from cyclecalc.output import reference

    for series in (kind.table.series for kind in reversed(KINDS)):
        if series and name == series.key:
            meaning = f"The {series.column.meaning.lower()}, in options such as --set."
            return [f"{name}: {meaning} It replaces the range."]
    return [
        f"In {kind.title} decks, {reference.describe(variable)}"
        for kind in KINDS
        for variable in kind.table
        if kind.table.misreadings.get(name, name) in (variable.name, *variable.name.split("."))
    ]


def _list(sections: Iterable[Section]) -> None:
    from cyclecalc.output import reference
    from cyclecalc.output.terminal import console_on, new_table, title

    with open_output(None) as stream, console_on(stream) as console:
        for heading, variables in sections:
            table = new_table(["Name", "Meaning", "Units", "Preset"], left=range(4))
            names = [reference.written(variable) for variable in variables]
            name_width = max([11, *map(len, names)])  # a name is never broken
            widths = name_width, 49 - name_width, 11, 14
            for column, width in zip(table.columns, widths, strict=True):
                column.width = width
            for name, v in zip(names, variables, strict=True):
                table.add_row(name, v.meaning, reference.units(v), reference.preset(v))
            console.print(title(heading), table, "")
