"""What searches find, as the Python API shows it."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from cyclecalc.api.arguments import Units, units_or_none
from cyclecalc.api.pictures import Drawable
from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.units import System
from cyclecalc.output.results import Output
from cyclecalc.study.found_decks import decks_of
from cyclecalc.study.search import Answers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cyclecalc.output.fit import Fitted


class Answer(Drawable):
    """What a search has found: a row for each, whose `note` says what limits it."""

    def __init__(
        self, answers: Answers, units: System, sources: Iterable[str], about: Mapping[str, Any] = {}
    ) -> None:
        super().__init__(
            answers.blocks, answers.warnings, Output("json", units, about=about), sources
        )
        self.found: bool = answers.complete
        # A network deck holds one engine, so answers with different engines need several.
        self.deck_texts: tuple[str, ...] = tuple(decks_of(answers.found))
        self.deck_text: str = next(iter(self.deck_texts), "")
        self._subject = answers

    def plot(self, *, title: str | None = None, units: Units | None = None) -> "Figure":
        """The best value and the chosen inputs of `optimize`, against the last input of `vary`."""
        from cyclecalc.plots.optimum import optimum_figure
        from cyclecalc.plots.style import finished

        answers: Answers = self._to_draw()
        if not answers.questions:
            raise CyclecalcError("a calibration to targets has no picture. One to `cases` has.")
        return finished(optimum_figure, answers, units_or_none(units), title)


class Fit(Answer):
    """One engine that is fitted to a table of cases: a row for each case, with its residuals."""

    def __init__(
        self, answers: Answers, fitted: "Fitted", units: System, sources: Iterable[str]
    ) -> None:
        super().__init__(answers, units, sources, fitted.summary())
        self.inputs: dict[str, float] = {own.name: own.value for own in fitted.estimates}
        self.intervals: dict[str, tuple[float, float]] = {
            own.name: (own.low, own.high) for own in fitted.estimates
        }
        self.rms: dict[str, float] = {own.measure.name: own.rms for own in fitted.compared}
        self._subject = fitted

    def plot(self, *, title: str | None = None, units: Units | None = None) -> "Figure":
        """The model's outputs against the measured ones, in the units of the fit."""
        from cyclecalc.plots.parity import parity
        from cyclecalc.plots.style import finished

        if units not in (None, self.about["units"]):
            raise CyclecalcError("a fit is drawn in its own units. Give `units` to calibrate.")
        return finished(parity, self._to_draw(), title)
