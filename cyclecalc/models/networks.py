"""What the models of network decks share, once a deck has been made into an engine."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from cyclecalc.core.errors import Diagnostic, Place, error
from cyclecalc.core.points import Column, Points
from cyclecalc.deck.assignments import Entry
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.variables import Range
from cyclecalc.engine import performance
from cyclecalc.engine.elements.gas_generator import GasGenerator
from cyclecalc.engine.sizing import Engine
from cyclecalc.engine.solved import SolvedEngine
from cyclecalc.gas.equilibrium import Equilibrium, Sooting
from cyclecalc.gas.mixture import Frozen, Mixture
from cyclecalc.models.engine_points import FLAW, CautionReview, solve_in_parts, station_columns
from cyclecalc.models.model import Block, Case, Inputs, Model, Outputs, StudyRules
from cyclecalc.models.network_printout import print_point

ONLY_IN_TIME = "no effect on a steady point. `cyclecalc transient` runs the engine in time."
_SUMMARIES = {
    "frozen": "a network of components on NASA's species data, burnt completely",
    "equilibrium": "a network of components, with the burnt gas in chemical equilibrium",
}


def impossible(entry: Entry, allowed: Range) -> Diagnostic | None:
    if allowed.holds(entry.value):
        return None
    # A small number may be a wrong switch, which has the same range as a share.
    hint = allowed.percent_hint(entry.value) if entry.value >= 5 else ""
    return error(f"{entry} is impossible: it must be {allowed.describe(False)}.{hint}", entry.place)


def common_fields(name: str | None, deck: WrittenDeck) -> dict[str, Any]:
    """Of the named model, or else of the one that the deck asks for."""
    if not name:
        switches = [entry.value for entry in deck.entries if entry.key == "ICEC"]
        name = "equilibrium" if any(switches[-1:]) else "frozen"
    return {
        "name": name,
        "summary": _SUMMARIES[name],
        "table": deck.table,
        "studies": StudyRules(
            effort=50, is_fixed=frozenset({"ICEC", "ISOOT"}).__contains__, flaw=FLAW
        ),
        "libraries": ("cea",) if name == "equilibrium" else (),
    }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NetworkModel(Model):
    """It serves one deck, since a deck's layout decides what its variables and columns are."""

    engine_columns: tuple[Column, ...] = ()
    points_at_once: int = 1

    def bound_to(
        self, engine: Engine, places: Mapping[str, Place], doubted: Mapping[str, str] = {}
    ) -> Self:
        """With the `places` of its elements, and the doubts that the deck has been warned of."""
        columns = performance.columns_of(engine)
        merit = "tsfc" if performance.TSFC in columns else "efficiency"
        output = "plant_power" if performance.PLANT_POWER in columns else "net_thrust"
        is_rich = self.name == "equilibrium" and bool(engine.having(GasGenerator))
        return replace(
            self,
            studies=self.studies._replace(goes_state_by_state=is_rich),
            engine_columns=columns,
            libraries=self.libraries + (("CoolProp",) if engine.real_circuits else ()),
            points_at_once=engine.points_at_once,
            outputs=Outputs(station_columns(), merit, (merit, output)),
            review=partial(CautionReview, places, doubted),
        )

    @property
    def choice(self) -> dict[str, float]:
        """What makes a deck pick this model by itself."""
        return {"ICEC": float(self.name == "equilibrium")}

    def gas(self, soots: bool = False) -> type[Mixture]:
        if self.name == "frozen":
            return Frozen
        return Sooting if soots else Equilibrium

    @abstractmethod
    def run(self, inputs: Inputs, size: int) -> SolvedEngine: ...

    @abstractmethod
    def heading(self, case: Case) -> list[str]:
        """The lines that open a set's printout."""

    def solved_engine(self, inputs: Inputs) -> SolvedEngine:
        with np.errstate(all="ignore"):
            return self.run(inputs, 1)

    def solve(self, inputs: Inputs, size: int, stations: bool) -> Points:
        return solve_in_parts(
            self.run, inputs, size, self.points_at_once, self.engine_columns, stations
        )

    def columns(self, case: Case) -> tuple[Column, ...]:
        return self.engine_columns

    def printouts(self, blocks: Sequence[Block], asa: bool) -> list[bytes]:
        return [print_point(self.heading(block.case), block, 0, asa) for block in blocks]
