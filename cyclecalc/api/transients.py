"""Runs in time, as the Python API shows them."""

import io
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from cyclecalc.api import arguments
from cyclecalc.api.arguments import Cases, GivenTable, Units
from cyclecalc.api.deck import AnyDeck, as_deck
from cyclecalc.api.pictures import Drawable
from cyclecalc.core.errors import in_order
from cyclecalc.core.formats import TRANSIENT_PICTURE_KINDS
from cyclecalc.core.series import Series
from cyclecalc.core.units import System
from cyclecalc.study import transient_bounds as bounds

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cyclecalc.study.transient import Run


class Transient(Drawable):
    """A table with a row for each time. If the run ends early, its last row says why."""

    def __init__(
        self, run: "Run", times: Series, units: System, stations: bool, sources: Iterable[str]
    ) -> None:
        def printout(format: str) -> bytes:
            stream = io.BytesIO()
            run.write(times, format, None, (), stream, lambda rows: None)
            return stream.getvalue()

        blocks = [
            block if stations else block._replace(points=replace(block.points, stations={}))
            for block in run.blocks(times)
        ]
        how = run.output("json", units)
        super().__init__(blocks, in_order(run.warnings()), how, sources, printout)
        self.finished: bool = bool((self["status"] == "ok").all())
        self._subject = run

    def plot(
        self,
        kind: str = "history",
        *,
        of: Sequence[str] = (),
        title: str | None = None,
        units: Units | None = None,
    ) -> "Figure":
        """The outputs against time, or with "map" the path on the compressor maps."""
        from cyclecalc.plots.style import finished
        from cyclecalc.plots.transient import transient_figure

        arguments.check_choice("kind", kind, TRANSIENT_PICTURE_KINDS)
        system, added = arguments.units_or_none(units), arguments.names(of)
        if kind == "map" and (added or system):
            raise arguments.refused("kind", kind, "shows only ratios. Drop `of` and `units`.")
        return finished(transient_figure, self._to_draw(), kind, system, added, title)


def transient(
    deck: AnyDeck,
    until: float,
    *,
    step: float | None = None,
    schedule: Cases | None = None,
    sheet: str | None = None,
    tolerance: float = bounds.USUAL_TOLERANCE,
    past_surge: bool = False,
    stations: bool = True,
    model: str | None = None,
    data_set: int | None = None,
    units: Units = "si",
) -> Transient:
    """Run an engine from the deck's last set until a time in seconds, with a row at each `step`.

    `schedule` is a file, a data frame, columns or rows, with a column TIME.
    """
    from cyclecalc.study import transient as integrating

    arguments.check_units(units)
    until = arguments.number("until", until, *bounds.DURATIONS)
    step = None if step is None else arguments.number("step", step, *bounds.ROW_STEPS)
    times, deck = integrating.row_times(until, step), as_deck(deck)
    table = GivenTable("schedule", schedule, sheet)
    run = integrating.transient(
        deck._written,
        arguments.model_name(model),
        until,
        arguments.set_number(data_set),
        None if schedule is None else table.read,
        arguments.number("tolerance", tolerance, *bounds.TOLERANCES),
        past_surge,
    )
    return Transient(run, times, units, stations, [*deck._sources, *table.files])
