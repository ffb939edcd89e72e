import click

from cyclecalc.cli.console import show
from cyclecalc.cli.options import completing
from cyclecalc.core.errors import CyclecalcError, excerpt, suggest
from cyclecalc.core.files import open_output


def _names() -> list[str]:
    from cyclecalc.models.catalog import KINDS

    return [variable.name for kind in KINDS for variable in kind.table]


@click.command("vars")
@click.argument("name", required=False, shell_complete=completing(_names))
def command(name: str | None) -> None:
    """Explain the deck variables: meaning, units, preset and range.

    In NAME(I,J), I numbers a machine on its shaft and J numbers the shaft.

    \b
      cyclecalc vars ETAC
    """
    from cyclecalc.models.catalog import KINDS
    from cyclecalc.output import reference

    if name is None:
        from cyclecalc.output.terminal import console_on, new_table, title

        with open_output(None) as stream, console_on(stream) as console:
            for kind in KINDS:
                for section, variables in kind.table.sections.items():
                    table = new_table(["Name", "Meaning", "Units", "Preset"], left=range(4))
                    for column, width in zip(table.columns, (11, 38, 11, 14), strict=True):
                        column.width = width
                    for v in variables:
                        facts = v.meaning, reference.units(v), reference.preset(v)
                        table.add_row(reference.written(v), *facts)
                    console.print(title(f"{kind.title}: {section}"), table, "")
        return
    word = name.upper().partition("(")[0].strip()
    found = [
        f"In {kind.title} decks, {reference.describe(variable)}"
        for kind in KINDS
        for variable in kind.table
        if kind.table.misreadings.get(word, word) in (variable.name, *variable.name.split("."))
    ]
    for series in (kind.table.series for kind in KINDS):
        if series and word == series.key:
            meaning = f"The {series.column.meaning.lower()}, in options such as --set."
            found = [f"{word}: {meaning} It replaces the range."]
    if not found:
        hint = suggest(word, _names())
        raise CyclecalcError(
            f"{excerpt(name)} is not a deck variable.{hint or ' `cyclecalc vars` lists them.'}"
        )
    show("\n\n".join(found) + "\n")
