"""Pictures, as matplotlib figures."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from cyclecalc.api import arguments
from cyclecalc.api.arguments import Units, Values
from cyclecalc.api.deck import AnyDeck, as_deck
from cyclecalc.api.result import Result
from cyclecalc.core.errors import CyclecalcError, in_order
from cyclecalc.core.formats import PICTURE_KINDS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Drawable(Result):
    """A result that keeps the solved engine for its picture. A pickle has only its numbers."""

    _subject: Any

    def _to_draw(self) -> Any:
        if self._subject is None:
            raise CyclecalcError(
                "a result that was pickled or copied has its numbers, but no engine to draw. "
                "Call plot() first; the figure can be pickled too."
            )
        return self._subject

    def _state(self) -> dict[str, Any]:
        return super()._state() | {"_subject": None}


def plot(
    deck: AnyDeck,
    kind: str = "ts",
    *,
    vary: Values | None = None,
    of: Sequence[str] = (),
    title: str | None = None,
    samples: int = 10_000,
    seed: int | None = 0,
    model: str | None = None,
    data_set: int | None = None,
    units: Units | None = None,
) -> "Figure":
    """Draw a cycle or a study, by default in the deck's units. Warnings are Python's own."""
    arguments.check_choice("kind", kind, PICTURE_KINDS)
    from cyclecalc.plots.request import Request
    from cyclecalc.plots.style import finished

    request = Request(
        as_deck(deck)._written,
        arguments.model_name(model),
        arguments.set_number(data_set),
        arguments.units_or_none(units),
        [(name, arguments.deck_text(own)) for name, own in arguments.named_values("vary", vary)],
        arguments.names(of),
        *arguments.sampling(samples, seed),
        title,
    )
    figure = finished(request.figure, kind)
    for found in in_order(request.warnings):
        if found.severity == "warning":  # the notes say what is drawn, as the subtitle does
            warnings.warn(str(found), stacklevel=2)
    return figure
