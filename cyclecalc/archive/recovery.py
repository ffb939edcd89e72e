"""A deck rebuilt from a printout, and run against that printout."""

from typing import NamedTuple

from cyclecalc.archive import wording
from cyclecalc.archive.compare import compare
from cyclecalc.archive.runs import run_deck
from cyclecalc.archive.sides import Side
from cyclecalc.archive.tolerance import Tolerance
from cyclecalc.core.errors import DeckError, Diagnostic, Place, error, warning
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.listing.strays import is_blotted
from cyclecalc.models.catalog import parse_deck


class Recovery(NamedTuple):
    deck: str
    warnings: list[Diagnostic]
    runs: bool  # False if it has a ? to fill in, or is refused
    reproduces: bool


def recover_deck(side: Side | WrittenDeck) -> Recovery:
    place = Place(side.source)
    if isinstance(side, WrittenDeck):
        raise DeckError([error("is a deck already. Give a printout.", place)])
    echoed = [section for section in side.listing.sections if section.inputs.keys() - {"IU"}]
    if not echoed:
        message = (
            "has no echo of its inputs, so no deck can be rebuilt. "
            "Give a whole printout of the 1974 or 1978 program."
        )
        raise DeckError([error(message, place)])
    text, doubts, complete = side.archive.recover(
        side.listing._replace(sections=echoed), side.source
    )
    found = [*side.warnings]
    found += [warning(f"{doubt.text}.", place._replace(line=doubt.line)) for doubt in doubts]
    found += [
        warning("these results have no echo, so they give no set.", place._replace(line=s.line))
        for s in side.listing.sections
        if s not in echoed
    ]
    if blots := [line.line for line in side.listing.strays() if is_blotted(line.text)]:
        message = (
            f"the print at {wording.ranges(blots)} is illegible, so ratios or sets may be lost."
        )
        found.append(warning(message, place))
    if not complete:
        return Recovery(text, found, False, False)
    try:
        comparison = compare(side, run_deck(parse_deck(text, "<recovered>"), None), Tolerance())
    except DeckError as failure:
        found += [warning(problem.message, place) for problem in failure.diagnostics]
        return Recovery(text, found, False, False)
    summary = wording.summary(comparison)
    text += f"\n! This deck against the printout:\n! {wording.extent(comparison)}.\n! {summary}\n"
    if not comparison.agrees:
        found.append(warning(f"the deck does not reproduce it: {summary}", place))
    return Recovery(text, found, True, comparison.agrees and not blots)
