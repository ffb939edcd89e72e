"""Some of a set's printed results, and how far trial decks come from printing them."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.points import SOLVED, Points
from cyclecalc.listing.fitting.unknowns import Trials
from cyclecalc.listing.listing import Point
from cyclecalc.models.glassman import printout
from cyclecalc.models.glassman.edition import AS_PRINTED
from cyclecalc.models.glassman.model import MODELS
from cyclecalc.models.model import Case
from cyclecalc.models.ratio import RATIO

T = TypeVar("T")

_MOST_ROWS, _MOST_TABLES, _MOST_MESSAGES = 20, 3, 4
_WILD = 1e9  # last digits
_COARSELY = 0.002
CARBON = (
    "carbon"  # its share of the fuel's mass, in which results are linear, as not in a large HOC
)
_STATUS = "status"  # a cell of every point, whose residual is 0 or NaN
# Each pair says one thing twice, so a scan may have damaged one of each.
_PAIRS = (("power_kw", "power_hp"), ("sfc", "efficiency"))


class Placed(NamedTuple):
    place: int  # in the set's range of ratios
    point: Point


class Sample:
    def __init__(self, case: Case, placed: Sequence[Placed], most_rows: int = _MOST_ROWS) -> None:
        self.case = case
        solved = [own for own in placed if own.point.status == SOLVED.status]
        messages = [own for own in placed if own.point.status != SOLVED.status]
        self.has_stations = any("." in name for _, point in solved for name in point.cells)
        taken = spread_out(solved, min(most_rows, _MOST_TABLES) if self.has_stations else most_rows)
        self.solved = len(taken)
        self._taken = taken = taken + spread_out(messages, _MOST_MESSAGES)
        self.places = np.array([place for place, _ in taken])
        self.statuses = np.array([point.status for _, point in taken], object)

        cells = [(row, _STATUS, 0.0, 1.0) for row in range(len(taken))] + [
            (row, name, cell.value, cell.last_digit)
            for row, (_, point) in enumerate(taken)
            for name, cell in point.cells.items()
            if name != "rc" and cell.last_digit and math.isfinite(cell.value)
        ]
        self.rows = np.array([cell[0] for cell in cells], int)
        self.names = np.array([cell[1] for cell in cells], object)
        self.printed = np.array([cell[2] for cell in cells])
        self.digits = np.array([cell[3] for cell in cells])
        self._columns = {name: np.flatnonzero(self.names == name) for name in set(self.names)}

    def brief(self) -> "Sample":
        """A few of its rows, for sifting many trials."""
        return Sample(self.case, self._taken, 2 if self.has_stations else 4)

    def residuals(self, trials: Trials) -> Array:
        """In last digits, by trial and cell. NaN where a trial's point ends otherwise."""
        count = len(next(iter(trials.values())))
        supplies = trials.get("ITF", np.full(count, self.case.values["ITF"]))
        found = np.empty((count, len(self.rows)))
        for itf in set(supplies.tolist()):  # a switch has one value in each solve
            alike = supplies == itf
            found[alike] = self._cells({key: own[alike] for key, own in trials.items()}, itf)
        residuals = ((found - self.printed) / self.digits).clip(-_WILD, _WILD)
        return np.where(np.isfinite(found), residuals, np.nan)

    def misfits(self, trials: Trials) -> Array:
        """A coarse measure of each trial, by the relative errors of its cells."""
        errors = np.abs(self.residuals(trials)) / (
            1 + _COARSELY * np.abs(self.printed / self.digits)
        )
        misfits: Array = np.log1p(np.nan_to_num(errors, nan=1e4)).sum(axis=1)
        return misfits

    def _cells(self, trials: Trials, itf: float) -> Array:
        shape = len(next(iter(trials.values()))), len(self.places)
        inputs: dict[str, float | Array] = {
            key: own[0] if (own == own[0]).all() else own.repeat(shape[1])
            for key, own in trials.items()
        }
        inputs = {**self.case.values, **inputs, "ITF": itf}
        if CARBON in inputs:
            inputs["HOC"] = 1 / inputs[CARBON] - 1
        inputs[RATIO] = inputs["RCMIN"] + inputs["RCDEL"] * np.tile(self.places, shape[0])
        points = MODELS["1974"].solve(inputs, math.prod(shape), self.has_stations)
        ends_alike = points.outcomes.statuses().reshape(shape) == self.statuses
        fields = self._fields(points)
        cells = np.full((shape[0], len(self.rows)), np.nan)
        for name, columns in self._columns.items():
            field = fields.get(name.replace(".", "_"), np.nan)
            by_row = np.broadcast_to(field, len(points)).reshape(shape)
            cells[:, columns] = by_row[:, self.rows[columns]]
        return np.where(ends_alike[:, self.rows], cells, np.nan)

    def _fields(self, points: Points) -> Mapping[str, float | Array]:
        if self.has_stations:
            _, fields = printout.station_table(self.case, points, AS_PRINTED)
        else:
            fields = printout.performance(points.columns, self.case.system, AS_PRINTED)
        for code, outcome in enumerate(points.outcomes.known):
            _, quoted = printout.message(self.case, outcome, points)
            for name in "first", "second":
                earlier = fields.get(f"message_{name}", np.nan)
                is_own = points.outcomes.codes == code
                fields[f"message_{name}"] = np.where(is_own, quoted[name], earlier)
        return fields | {_STATUS: 0.0}

    def is_borne_out(self, agrees: Mask) -> bool:
        """Whether so many cells agree that the others can be put down to misreading."""
        for pair in _PAIRS:
            own = (self.names == pair[0]) | (self.names == pair[1])
            if 3 * len(set(self.rows[own & agrees])) < 2 * len(set(self.rows[own])):
                return False
        return bool(agrees.mean() > (0.8 if self.has_stations or not self.solved else 0.5))


def spread_out(items: Sequence[T], most: int) -> list[T]:
    """At most `most` items, evenly spaced from the first to the last."""
    if len(items) <= most:
        return list(items)
    return [items[round(n * (len(items) - 1) / (most - 1))] for n in range(most)]
