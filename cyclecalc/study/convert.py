"""An $INPUT deck's engine as a network deck, which is run to see that it gives the same."""

from typing import NamedTuple

import numpy as np

from cyclecalc.core.errors import CyclecalcError, DeckError, Diagnostic, NoAnswer, refusal, warning
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.writing import spell
from cyclecalc.models.catalog import check_deck, choose_model, kind_of, parse_deck
from cyclecalc.models.glassman.edition import EQUILIBRIUM, FROZEN
from cyclecalc.models.glassman.to_engine import Conversion
from cyclecalc.models.glassman.variables import split_point
from cyclecalc.models.named.writing import write_deck
from cyclecalc.study.point import DesignPoint
from cyclecalc.study.sets import pick_sets

_AGREEMENT = 1e-6


class Converted(NamedTuple):
    text: str
    warnings: list[Diagnostic]


def convert(deck: WrittenDeck, model: str | None, only: int | None) -> Converted:
    """Of set `only`, or else the first, at its most efficient ratio under `model`."""
    kind, chosen = kind_of(deck), choose_model(deck, model, original=False)
    if kind.package != "glassman":
        what = "is a network deck already" if kind.package == "named" else f"is a {kind.title} deck"
        raise refusal(deck.source, f"convert takes an $INPUT deck, and this {what}.")
    checked = chosen.check(deck)
    notes = list(checked.warnings)
    if only is None and len(checked.cases) > 1:
        text = "set 1 is converted. Use --data-set for another."
        notes.append(Diagnostic("note", text))
    point = DesignPoint.of(*pick_sets(checked.cases, only or 1))
    case, edition = point.case, EQUILIBRIUM if checked.model.name == "equilibrium" else FROZEN
    design, _ = split_point(case.inputs())
    with np.errstate(all="ignore"):
        conversion = Conversion(design, edition, 1)
    cycle = conversion.cycle
    if code := cycle.outcomes.codes[0]:
        why = cycle.outcomes.known[code].describe()
        raise NoAnswer(f"set {case.number} has no solution on the {edition.name} gas: {why}.")
    text = write_deck(
        conversion.elements,
        case.system,
        [f"From {checked.source}, {point.block.describe(0)}.", *conversion.remarks()],
        {"ICEC": "1"} if edition is EQUILIBRIUM else {},
        {name: spell(value) for name, value in split_point(case.values)[1].items()},
    )
    return Converted(text, [*notes, *point.warnings, *_disagreement(text, conversion)])


def _disagreement(text: str, conversion: Conversion) -> list[Diagnostic]:
    """Raises NoAnswer if the new deck has no design point."""
    try:
        case = check_deck(parse_deck(text, "the network deck"), None).cases[0]
    except DeckError as failure:
        why = failure.diagnostics[0].message
        raise CyclecalcError(f"no network can describe this engine: {why}") from None
    points = case.model.solve(case.inputs(), 1, False)
    if code := points.outcomes.codes[0]:
        why = points.outcomes.known[code].reason
        raise NoAnswer(f"as a network, this engine has no solution: {why}.")
    gap = abs(float(points.columns["efficiency"][0]) / conversion.efficiency - 1)
    if gap <= _AGREEMENT:
        return []
    message = f"the network's efficiency differs from the deck's by {gap:.2g} of it"
    if conversion.has_uneven_splits:
        message += ", as it shares out each shaft's whole work although TSPLIT does not sum to 1"
    return [warning(f"{message}.")]
