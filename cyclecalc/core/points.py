"""Solved points: columns of numbers in SI, and the reason wherever there are none."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cyclecalc.core import units
from cyclecalc.core.arrays import Array, Mask
from cyclecalc.core.units import Quantity, System

Rows: TypeAlias = slice | NDArray[np.int64]


class Column(NamedTuple):
    """An output. Its exported name is the stem followed by its unit."""

    stem: str
    meaning: str
    quantity: Quantity = units.NUMBER
    heading: str = ""  # in terminal tables; without one, the column is left out of them
    decimals: int = 4
    better: int = 0  # +1 if more of it is plainly better, -1 if less is
    label: str = ""  # on a picture's axis, where the stem does not read as words
    words: tuple[str, ...] = ()  # if it is text: its values are places in this list
    is_dial: bool = False  # the position of a setting that the deck has something move
    is_emission: bool = False  # it follows all other outputs in a file, and older files lack it

    def name(self, system: System) -> str:
        return self.stem + self.quantity.unit(system).suffix

    def convert(self, si: Array, system: System) -> Array:
        return si / self.quantity.unit(system).size

    def word(self, value: float) -> str:
        """What a value stands for in a column of words; empty for NaN."""
        return self.words[int(value)] if value == value else ""


TIME = Column("time", "Since a transient began", units.TIME, "Time", 3)
STATION_COLUMNS = (
    Column("temperature", "Total temperature", units.TEMPERATURE, "Temp.", 1),
    Column("pressure", "Total pressure", units.PRESSURE, "Pressure", 1),
    Column("flow_ratio", "Mass flow per unit of dry inlet air", heading="Flow"),
    Column("fuel_air_ratio", "Fuel burnt so far, per unit of dry air here", heading="Fuel/air"),
    Column("enthalpy", "Above that of the same gas at TR", units.SPECIFIC_ENERGY),
    Column("work", "Shaft work per unit of the machine's flow", units.SPECIFIC_ENERGY, "Work", 2),
)


class Outcome(NamedTuple):
    """How a point ended."""

    status: str
    reason: str = ""
    component: tuple[int, ...] = ()  # its number, and its shaft's
    quotes: str = ""  # follows the reason, with the point's two quoted numbers at {0} and {1}

    def describe(self) -> str:
        where = " (number {} of shaft {})".format(*self.component) if self.component else ""
        return self.reason + where


SOLVED = Outcome("ok")
NOT_CONVERGED = Outcome("not_converged", "the iteration finds no physical state")


class Outcomes:
    """Records the first failure of each point, with the numbers that its message quotes."""

    def __init__(self, size: int) -> None:
        self.known = [SOLVED]
        self.codes = np.zeros(size, np.int16)  # indices into `known`
        self.quoted = np.zeros((2, size))

    @property
    def solved(self) -> Mask:
        return np.logical_not(self.codes)

    def fail(self, where: Mask, outcome: Outcome, *quoted: Array) -> None:
        if not np.count_nonzero(where):
            return
        new = where & self.solved
        if outcome not in self.known:
            self.known.append(outcome)
        self.codes[new] = self.known.index(outcome)
        for row, values in zip(self.quoted, quoted, strict=False):
            np.copyto(row, values, where=new)

    def overrule(self, where: Mask, outcome: Outcome) -> None:
        """Give a better reason than the first."""
        self.codes[where] = 0
        self.fail(where, outcome)

    def reword(self, where: Mask, worded: Callable[[Outcome], str]) -> None:
        """Give the failures among these points fuller reasons."""
        for code, outcome in enumerate(self.known[1:], 1):
            if (own := where & (self.codes == code)).any():
                self.overrule(own, outcome._replace(reason=worded(outcome)))

    def overrule_each(self, outcomes: Mapping[int, Outcome]) -> None:
        """The same for many points, by row, each with a reason of its own."""
        self.known = list(dict.fromkeys([*self.known, *outcomes.values()]))
        codes = {outcome: code for code, outcome in enumerate(self.known)}
        self.codes[list(outcomes)] = [codes[outcome] for outcome in outcomes.values()]

    def adopt(self, rows: Rows, other: "Outcomes") -> None:
        """Give `rows` the outcomes of the points of `other`."""
        self.known += [outcome for outcome in other.known if outcome not in self.known]
        self.codes[rows], self.quoted[:, rows] = other.codes_among(self.known), other.quoted

    def copy(self) -> "Outcomes":
        twin = Outcomes(0)
        twin.known, twin.codes, twin.quoted = self.known[:], self.codes.copy(), self.quoted.copy()
        return twin

    @staticmethod
    def join(parts: Sequence["Outcomes"]) -> "Outcomes":
        whole = Outcomes(0)
        whole.known = list(dict.fromkeys(outcome for part in parts for outcome in part.known))
        whole.codes = np.concatenate([part.codes_among(whole.known) for part in parts])
        whole.quoted = np.concatenate([part.quoted for part in parts], axis=1)
        return whole

    def codes_among(self, known: list[Outcome]) -> NDArray[np.int16]:
        """The codes as indices into a list that holds at least these outcomes."""
        if not np.count_nonzero(self.codes):
            return self.codes
        return np.array([known.index(outcome) for outcome in self.known], np.int16)[self.codes]

    def __getitem__(self, rows: Rows) -> "Outcomes":
        """It knows only its own outcomes, and so keeps no trace of neighbours."""
        part = Outcomes.__new__(Outcomes)
        part.known, part.codes, part.quoted = [SOLVED], self.codes[rows], self.quoted[:, rows]
        if np.count_nonzero(part.codes):
            own = sorted({0, *part.codes.tolist()})
            renumbered = np.zeros(len(self.known), np.int16)
            renumbered[own] = range(len(own))
            part.known, part.codes = [self.known[code] for code in own], renumbered[part.codes]
        return part

    def runs(self, edges: Iterable[int]) -> list[tuple[Outcome, range]]:
        """The stretches of neighbouring points that ended alike, cut also at `edges`."""
        changes = np.flatnonzero(self.codes[1:] != self.codes[:-1]) + 1
        cuts = sorted({0, *edges, *changes.tolist(), len(self.codes)})
        return [(self.known[self.codes[a]], range(a, b)) for a, b in pairwise(cuts)]

    def reasons(self) -> tuple[NDArray[np.integer], list[str]]:
        """Texts, and the index of each point's. Unlike `known`, they hold the quoted numbers."""
        texts = [outcome.describe() for outcome in self.known]
        quoting = [code for code, outcome in enumerate(self.known) if outcome.quotes]
        if not quoting:
            return self.codes, texts
        codes = self.codes.astype(np.int32)
        for row in np.flatnonzero(np.isin(codes, quoting)):
            outcome, codes[row] = self.known[self.codes[row]], len(texts)
            texts.append(outcome.describe() + outcome.quotes.format(*self.quoted[:, row]))
        return codes, texts

    def statuses(self) -> NDArray[np.object_]:
        return np.array([outcome.status for outcome in self.known], object)[self.codes]


@dataclass(frozen=True)
class Points:
    """A block of points. Every array has one element for each; outputs are NaN where unsolved."""

    outcomes: Outcomes
    columns: Mapping[str, Array]  # by stem
    stations: Mapping[str, Mapping[str, Array]]
    remarks: Mapping[str, Array]  # for the model's own use; kept at unsolved points too

    @classmethod
    def of(
        cls,
        outcomes: Outcomes,
        inputs: Mapping[str, Array],
        outputs: Mapping[str, Array],
        stations: Mapping[str, Mapping[str, Array]],
        remarks: Mapping[str, Array],
    ) -> "Points":
        """From a solver's raw numbers. A point stays solved only if its outputs are finite."""
        outcomes.fail(~np.isfinite(sum(outputs.values())), NOT_CONVERGED)
        solved = outcomes.solved
        all_solved = solved.all()

        def spread(arrays: Mapping[str, Array]) -> dict[str, Array]:
            return {
                name: values if np.shape(values) == solved.shape else np.full(solved.shape, values)
                for name, values in arrays.items()
            }

        def blank(arrays: Mapping[str, Array]) -> dict[str, Array]:
            if all_solved:
                return spread(arrays)
            return {name: np.where(solved, values, np.nan) for name, values in arrays.items()}

        blanked = {name: blank(state) for name, state in stations.items()}
        return cls(outcomes, spread(inputs) | blank(outputs), blanked, spread(remarks))

    @classmethod
    def gather(
        cls,
        outcomes: Outcomes,
        parts: Sequence[tuple[Rows, "Points"]],
        stems: Iterable[str],
        inputs: Mapping[str, Array],
    ) -> "Points":
        """Put parts in their rows. `outcomes` explains the rows that are in no part."""
        size = len(outcomes.codes)
        if len(parts) == 1 and len(parts[0][1]) == size:
            return parts[0][1]

        def fill(whole: dict[str, Array], rows: Any, arrays: Mapping[str, Array]) -> None:
            for name, values in arrays.items():
                if name not in whole:
                    whole[name] = np.full(size, np.nan)
                whole[name][rows] = values

        columns = {stem: np.full(size, np.nan) for stem in stems}
        stations: dict[str, dict[str, Array]] = {}
        remarks: dict[str, Array] = {}
        for rows, part in parts:
            outcomes.adopt(rows, part.outcomes)
            fill(columns, rows, part.columns)
            fill(remarks, rows, part.remarks)
            for name, state in part.stations.items():
                fill(stations.setdefault(name, {}), rows, state)
        return cls(outcomes, {**columns, **inputs}, stations, remarks)

    @classmethod
    def join(cls, parts: Sequence["Points"]) -> "Points":
        """Parts with the same columns and stations, end to end. Remarks are left out."""
        if len(parts) == 1:
            return parts[0]

        def joined(arrays: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
            return {name: np.concatenate([own[name] for own in arrays]) for name in arrays[0]}

        stations = {
            name: joined([part.stations[name] for part in parts]) for name in parts[0].stations
        }
        outcomes = Outcomes.join([part.outcomes for part in parts])
        return cls(outcomes, joined([part.columns for part in parts]), stations, {})

    def __len__(self) -> int:
        return len(self.outcomes.codes)

    def __getitem__(self, rows: Rows) -> "Points":
        def cut(arrays: Mapping[str, Array]) -> dict[str, Array]:
            return {name: values[rows] for name, values in arrays.items()}

        stations = {name: cut(state) for name, state in self.stations.items()}
        return Points(self.outcomes[rows], cut(self.columns), stations, cut(self.remarks))
