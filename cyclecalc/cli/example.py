from pathlib import Path

import click

from cyclecalc.cli.console import show
from cyclecalc.cli.options import completing
from cyclecalc.core.errors import CyclecalcError, excerpt, suggest


def bundled_decks() -> dict[str, Path]:
    """A wheel holds `inputs` inside the package; a checkout has it beside the package."""
    package = Path(__file__).parent.parent
    folder = package / "inputs" if (package / "inputs").is_dir() else package.parent / "inputs"
    return {path.stem: path for path in sorted(folder.glob("*.inp"))}


@click.command("example")
@click.argument("name", required=False, shell_complete=completing(bundled_decks))
def command(name: str | None) -> None:
    """List the bundled decks, or print one.

    \b
      cyclecalc example simple_cycle > mine.inp
    """
    decks = bundled_decks()
    if name is None:
        width = max(map(len, decks))
        titles = {
            stem: path.read_text("utf-8").partition("\n")[0].lstrip("! ")
            for stem, path in decks.items()
        }
        show("".join(f"{stem:{width}}  {title}\n" for stem, title in titles.items()))
    elif path := decks.get(name.lower().removesuffix(".inp")):
        show(path.read_text("utf-8"))
    else:
        hint = suggest(name, decks) or " `cyclecalc example` lists them."
        raise CyclecalcError(f"there is no example {excerpt(name)}.{hint}")
