"""Writes docs/variables.md from the tables of variables: python tests/variables_page.py"""

from support import ROOT

from cyclecalc.models.catalog import KINDS
from cyclecalc.output.reference import markdown


def variables_page():
    introduction = (ROOT / "docs" / "variables.md").read_text().partition("\n## ")[0]
    return introduction + "".join(
        f"\n## {kind.title} decks\n\n{markdown(kind.table)}" for kind in KINDS
    )


if __name__ == "__main__":
    (ROOT / "docs" / "variables.md").write_text(variables_page())
