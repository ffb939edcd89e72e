"""An $INPUT deck that has a point's variables: its cycle, built and run off design."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial

import numpy as np

from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import Diagnostic, error
from cyclecalc.core.points import Column, Outcome, Outcomes, Points
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.engine import outputs, performance
from cyclecalc.engine.conditions import operate
from cyclecalc.engine.element import LayoutError
from cyclecalc.engine.operation import BuiltEngine
from cyclecalc.engine.point_variables import PREFIX
from cyclecalc.engine.sizing import Engine
from cyclecalc.engine.solved import AMBIENT, Role, SolvedEngine
from cyclecalc.gas.equilibrium import Equilibrium
from cyclecalc.gas.mixture import Frozen, Mixture
from cyclecalc.gas.report_mixture import ReportMixture
from cyclecalc.models import engine_points
from cyclecalc.models.building import Building
from cyclecalc.models.declared import shared
from cyclecalc.models.glassman import results
from cyclecalc.models.glassman.edition import Edition
from cyclecalc.models.glassman.to_engine import Conversion
from cyclecalc.models.glassman.variables import POINT_KEYS, is_flight, split_point
from cyclecalc.models.model import Block, Case, DeckText, Inputs, Model, Outputs, system_of
from cyclecalc.models.network_printout import print_point
from cyclecalc.models.operating import conditions_of
from cyclecalc.models.panel import Panel, Unavailable
from cyclecalc.models.ratio import RATIO, RATIO_COLUMN

_GASES: Mapping[str, type[Mixture]] = {
    "corrected": ReportMixture,
    "frozen": Frozen,
    "equilibrium": Equilibrium,
}
_POINTS_AT_ONCE = 256  # few enough for the largest engine of five shafts
_AIR_FLOW = Column(
    "air_flow", "Dry air; as a share of the design's, without WAIR", units.MASS_FLOW, "Air", 3
)
_LOAD_POWER = Column(
    "load_power", "The part of plant power that POWER and THROTTLE set", units.POWER, "Load", 1
)
_MORE = (
    performance.SURGE_MARGIN,
    _AIR_FLOW,
    performance.OVERALL_RATIO,
    performance.FIRING_TEMPERATURE,
    performance.OFF_MAP,
)
_POINT_FORMS = {key.removeprefix(PREFIX): key for key in POINT_KEYS if key.startswith(PREFIX)}
_POINT_FORMS |= {"TTI(1,1)": f"{PREFIX}T", "VFLT": f"{PREFIX}MACH"}
_BUILDING = Building(
    is_off_design=lambda values: not POINT_KEYS.keys().isdisjoint(values),
    redesigns=lambda key: key not in POINT_KEYS and key not in ("IU", "KOUT", "TTOL"),
    point_form=lambda key: _POINT_FORMS.get(key, ""),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OffDesign(Model):
    design: Model  # the same edition, at the design point
    edition: Edition

    def cases(self, deck: WrittenDeck) -> tuple[list[Case], list[Diagnostic]]:
        return self.design.cases(deck)

    def columns(self, case: Case) -> tuple[Column, ...]:
        return self._columns(_flies(case.values))

    def _columns(self, flies: bool) -> tuple[Column, ...]:
        edition = self.edition
        plant_power, *plant = results.plant_columns(edition)
        flight = (
            (*results.flight_columns(edition), results.NET_THRUST, _LOAD_POWER) if flies else ()
        )
        return (
            *results.columns(edition),
            plant_power._replace(decimals=1),
            *plant,
            *flight,
            *_MORE,
            *results.emission_columns(edition, has_air_flow=True),
        )

    def solve(self, inputs: Inputs, size: int, stations: bool) -> Points:
        columns = self._columns(_flies(inputs))[1:]
        parts = []
        with np.errstate(all="ignore"):
            for rows in _alike(inputs, self.edition, size):
                own = engine_points.of_rows(inputs, rows)
                parts.append((rows, self._points(own, len(rows), columns, stations)))
        ratio = {RATIO_COLUMN.stem: inputs[RATIO] + np.zeros(size)}
        points = Points.gather(Outcomes(size), parts, [c.stem for c in columns], {})
        return replace(points, columns={**ratio, **points.columns})

    def _points(
        self, inputs: Inputs, size: int, columns: Sequence[Column], stations: bool
    ) -> Points:
        try:
            engine = self._run(inputs, size)
        except LayoutError as fault:
            outcomes = Outcomes(size)
            outcomes.fail(outcomes.solved, Outcome("invalid", fault.message.rstrip(".")))
            return Points.gather(outcomes, [], [column.stem for column in columns], {})
        found = performance.performance(engine)
        found |= _per_unit_of_dry_air(engine, found, inputs)
        points = engine_points.tabulate(engine, found, columns, stations, system_of(inputs))
        ratio = outputs.FUEL_AIR_RATIO.stem
        states = {
            name: {**state, ratio: state[ratio] * (1 + engine.humidity)}
            for name, state in points.stations.items()
        }
        return replace(points, stations=states)

    def _run(self, inputs: Inputs, size: int) -> SolvedEngine:
        design, point = split_point(inputs)
        if (size == 1 or point) and (alike := shared(design)):
            engine, built = _built_once(self.edition, tuple(alike.items()))
        else:
            engine, built = _build(self.edition, design, size)
        if not point:
            return built.solved()
        panel = Panel(engine, system_of(inputs))
        for name in point:
            try:
                panel.lever(name)
            except Unavailable as failure:
                raise LayoutError("", f"{name} {failure}") from None
        return operate(built, conditions_of(panel, point), size)

    def solved_engine(self, inputs: Inputs) -> SolvedEngine:
        with np.errstate(all="ignore"):
            return self._run(inputs, 1)

    def printouts(self, blocks: Sequence[Block], asa: bool) -> list[bytes]:
        return [
            b"".join(
                print_point([self._heading(block, row)], block, row, asa)
                for row in range(len(block.points))
            )
            for block in blocks
        ]

    def _heading(self, block: Block, row: int) -> str:
        point = [f"{name}={value:g}" for name, value in split_point(block.case.values)[1].items()]
        ratio = f"{RATIO}={block.points.columns[RATIO_COLUMN.stem][row]:g}"
        said = ", ".join(["off design" if point else "design point", ratio, *point])
        return f"set {block.case.number}: {said}; {self.name} gas".upper()

    def deck_text(self, inputs: Mapping[str, float]) -> DeckText:
        return self.design.deck_text(inputs)


@cache
def off_design_model(design: Model, edition: Edition) -> OffDesign:
    return OffDesign(
        name=design.name,
        summary=f"{design.summary}; off design, on generic maps",
        table=design.table,
        outputs=Outputs(engine_points.station_columns(), headline=("efficiency", "plant_power")),
        studies=design.studies._replace(effort=50, flaw=engine_points.FLAW, building=_BUILDING),
        review=partial(engine_points.CautionReview, {}, {}),
        libraries=design.libraries,
        design=design,
        edition=edition,
    )


def check_targets(case: Case) -> Iterator[Diagnostic]:
    """Errors for targets that no engine of this set's arrangement could hold."""
    values = case.values
    if "THRUST" in values and not is_flight(values):
        message = "needs a jet, which only a flight deck has. Use POWER or THROTTLE."
        yield error(f"{case.entries['THRUST']} {message}", case.entries["THRUST"].place)
    if "SPEED" in values and values["NSHAFT"] == 1:
        message = "needs a shaft that has no load, which this engine lacks."
        yield error(f"{case.entries['SPEED']} {message}", case.entries["SPEED"].place)


def _flies(inputs: Inputs) -> bool:
    return is_flight(inputs) or "MACH" in inputs


def _alike(inputs: Inputs, edition: Edition, size: int) -> Iterator[np.ndarray]:
    """Rows that have one layout, in parts that keep the memory small."""
    design, _ = split_point(inputs)
    layouts = np.zeros(size, int)
    if not shared(design):
        choices = [own + np.zeros(size, bool) for own in Conversion(design, edition, size).choices]
        layouts = np.unique(choices, axis=1, return_inverse=True)[1].ravel()
    for layout in np.unique(layouts):
        rows = np.flatnonzero(layouts == layout)
        yield from np.array_split(rows, -(-len(rows) // _POINTS_AT_ONCE))


def _build(edition: Edition, design: Inputs, size: int) -> tuple[Engine, BuiltEngine]:
    conversion = Conversion(design, edition, size)
    engine = Engine.of(conversion.elements, _GASES[edition.name])
    built, cycle = engine.size(size), conversion.cycle.outcomes
    # The cycle's own message says best why there is no engine to build.
    outcomes, failed = built.outcomes.copy(), np.flatnonzero(~cycle.solved)
    outcomes.adopt(failed, cycle[failed])
    return engine, replace(built, outcomes=outcomes)


@lru_cache(maxsize=1)
def _built_once(
    edition: Edition, design: tuple[tuple[str, float], ...]
) -> tuple[Engine, BuiltEngine]:
    return _build(edition, dict(design), 1)


def _per_unit_of_dry_air(
    engine: SolvedEngine, found: Mapping[str, Array], inputs: Inputs
) -> dict[str, Array]:
    """The columns that an $INPUT deck has, with their meanings there."""
    streams, nothing = engine.streams, np.zeros(len(engine.outcomes.codes))
    air, shaft_power = found["air_flow"] / (1 + engine.humidity), found["plant_power"]
    jet_power = found["net_thrust"] * engine.flight_speed
    power = shaft_power + jet_power
    (exit_,) = engine.having(Role.NOZZLE, Role.EXHAUST)

    def last_T(*starts: str) -> Array:
        return streams[[name for name in engine.stations if name.startswith(starts)][-1]].T

    # The fuel compressor is the load with no shaft, and it was charged after conversion.
    fuel_power = sum((-own.power_out for own in engine.having(Role.LOAD) if not own.shaft), nothing)
    return {
        "power": power / air,
        "sfc": found["fuel_flow"] / power,
        "specific_co2": found["co2_flow"] / power,
        "fuel_air_ratio": found["fuel_flow"] / air,
        "fuel_power": fuel_power / inputs["ETAETA"] / air,
        "compressor_exit_temperature": last_T("inlet", "intercooler", "compressor"),
        "turbine_exit_temperature": last_T("burner", "turbine", "mix"),
        "plant_power": power,
        "load_power": shaft_power,
        "heat_rate": found["heat_rate"] * shaft_power / power,
        "shaft_power": shaft_power / air,
        "jet_power": jet_power / air,
        "specific_thrust": found["net_thrust"] / air,
        "jet_velocity": exit_.velocity + nothing,
        "nozzle_pressure_ratio": streams[exit_.inlets[0]].p / streams[AMBIENT].p,
        "air_flow": air,
        "surge_margin": np.where(np.isinf(found["surge_margin"]), 0, found["surge_margin"]),
    }
