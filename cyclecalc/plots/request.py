"""From a deck and a kind of picture to a figure: solves what that kind needs."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np
from matplotlib.figure import Figure

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, DeckError, Diagnostic, NoAnswer
from cyclecalc.core.series import Series
from cyclecalc.core.units import System
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.engine.solved import MapChart
from cyclecalc.models.catalog import check_deck
from cyclecalc.models.measures import Measure, find_measure
from cyclecalc.models.model import Case, EngineModel, Inputs, Model
from cyclecalc.plots import bars, curves, style
from cyclecalc.plots.exchangers import exchanger_diagram
from cyclecalc.plots.maps import compressor_maps, operating_line
from cyclecalc.plots.schematic.drawing import schematic
from cyclecalc.plots.ts.drawing import ts_diagram
from cyclecalc.study.axes import Axis, axis
from cyclecalc.study.names import Input, find_input
from cyclecalc.study.point import DesignPoint
from cyclecalc.study.sensitivity import sensitivity
from cyclecalc.study.sets import at_its_best, pick_sets
from cyclecalc.study.sweep import Sweep, Tally
from cyclecalc.study.uncertainty import uncertainty

MAX_POINTS = 1_000_000
MAX_ON_LINE = 2_000
_NO_MAP = "a real fluid has no map, and a plant that holds one runs only at its design point."
_NOTHING_SOLVED = "no point has a solution, so there is nothing to draw. `run` gives the reasons."


@dataclass
class Request:
    deck: WrittenDeck
    model: str | None = None
    only: int | None = None
    system: System | None = None
    vary: Sequence[tuple[str, str]] = ()
    outputs: Sequence[str] = ()
    samples: int = 10_000
    seed: int = 0
    title: str | None = None
    warnings: list[Diagnostic] = field(default_factory=list)

    def figure(self, kind: str) -> Figure:
        if self.vary and kind not in ("performance", "map", "carpet", "contour", "histogram"):
            raise CyclecalcError(f"--kind {kind} shows one point, and takes no --vary.")
        if kind in ("ts", "schematic", "exchanger", "exergy"):
            return self.point_figure(kind, *self._point())
        return {
            "performance": self._performance,
            "map": self._map,
            "carpet": self._carpet,
            "contour": self._contour,
            "tornado": self._tornado,
            "histogram": self._histogram,
        }[kind]()

    def _titles(self, usual: str, where: str) -> tuple[str, str]:
        return self.title or usual, f"{self.deck.source}, {where}"

    def _one_set(self) -> int:
        if self.only is None and self._set_count() > 1:
            self.warnings.append(Diagnostic("note", "set 1 is drawn. Use --data-set for another."))
        return self.only or 1

    def _set_count(self) -> int:
        try:
            return len(check_deck(self.deck, self.model, original=False).cases)
        except DeckError:
            return 0  # a study may supply what the deck lacks

    def _point(self) -> tuple[DesignPoint, System]:
        checked = check_deck(self.deck, self.model, original=False)
        point = DesignPoint.of(*pick_sets(checked.cases, self._one_set()))
        self.warnings += [*checked.warnings, *point.warnings]
        return point, self.system or point.case.system

    def point_figure(self, kind: str, point: DesignPoint, system: System) -> Figure:
        """One of the kinds that show a solved engine."""
        if kind == "ts":
            titles = self._titles("Temperature and entropy", point.describe())
            return ts_diagram(point.engine, system, *titles)
        if kind == "schematic":
            titles = self._titles("Layout and station values", point.describe())
            return schematic(point.engine, system, *titles)
        if kind == "exchanger":
            titles = self._titles("Temperature against heat", point.describe())
            return exchanger_diagram(point.engine, self.outputs, system, *titles)
        source = "fuel's work potential" if point.account.fuel else "work potential"
        titles = self._titles(f"Where the {source} goes", point.describe())
        self.warnings += point.account_warnings()
        return bars.exergy_bars(point.account, system, *titles)

    def _operating_line(self) -> tuple[Sweep, Inputs, str]:
        """Its points, the inputs of one of them, and what it follows."""
        table, design = self.deck.table, check_deck(self.deck, self.model, original=False).cases
        vary, only = list(self.vary), self.only
        if len(vary) > 1:
            raise CyclecalcError("an operating line follows one input. Give one --vary.")
        # The sets of a deck with a series are different engines, and so lie on different maps.
        if vary or table.series:
            only = self._one_set()
        case = pick_sets(design, only)[0]
        if not table.series and _has_real_fluid(case):
            raise CyclecalcError(_NO_MAP)
        is_at_design = (
            not _charts(case.model, case.inputs(0, 1)) if table.series else len(design) == 1
        )
        if not vary and is_at_design and "THROTTLE" in table.by_name:
            vary = [("THROTTLE", "0.3:1:0.05")]
        axes = [axis(table, *option) for option in vary]
        along = "=".join(vary[0]) if vary else f"set {only}" if only else "the deck's sets"
        if case.size > 1 and not any(find_input(table, name).series for name, _ in vary):
            case, notes = at_its_best(case)
            self.warnings += notes
            assert case.series
            axes.append(Axis({case.series.input.key: case.series.values}))
            along += f" at {case.series.input.at(case.series.values.first)}"
        return Sweep(self.deck, self.model, axes, only), case.inputs(0, 1), along

    def _map(self) -> Figure:
        (sweep, inputs, along), tally = self._operating_line(), Tally()
        if not (makers := _charts(sweep.cases[0].model, inputs)):
            raise CyclecalcError(
                "only the compressors of a network deck, or of an $INPUT deck that runs off "
                "design, have maps."
            )
        if sweep.size > MAX_ON_LINE:
            raise CyclecalcError(
                f"an operating line holds up to {MAX_ON_LINE:,} points. Use a coarser --vary."
            )
        blocks = sweep.blocks(0, sweep.size, True, tally)
        solved = [block for block in blocks if block.points.outcomes.solved.any()]
        self.warnings += [*sweep.warnings, *tally.warnings]
        if not solved:
            raise NoAnswer(_NOTHING_SOLVED)
        charts = [make() for make in makers]
        lines = [operating_line(solved, chart.station) for chart in charts]
        where = f"{along}; {tally.points - tally.unsolved} of {tally.points} points solved"
        return compressor_maps(
            charts, lines, *self._titles("Compressor maps and operating line", where)
        )

    def _tornado(self) -> Figure:
        point, system = self._point()
        (measure,) = self._measures(point.case, 1)
        sheet = sensitivity(self.deck, self.model, [measure.name], (), point.case.number, system)
        name = style.axis_label(measure).partition(",")[0]
        title = f"What moves the {name if name.isupper() else name.lower()}"
        return bars.tornado(sheet.rows, *self._titles(title, point.describe()))

    def _histogram(self) -> Figure:
        if not self.vary:
            raise CyclecalcError(
                "a histogram needs uncertain inputs, such as --vary 'ETAC=normal(.88,.01)'."
            )
        spread = uncertainty(
            self.deck,
            self.model,
            self.vary,
            self.outputs[:1],
            self.samples,
            self.seed,
            self._one_set(),
            self.system,
        )
        self.warnings += spread.sheet.warnings
        row = spread.sheet.rows[0]
        where = (
            f"{spread.sheet.where(row)}; model {spread.sheet.model}; {self.samples:,} samples, "
            f"{row['failed_share']:.1%} failed"
        )
        title = "Spread from " + ", ".join(name.strip().upper() for name, _ in self.vary)
        return bars.histogram(
            spread.samples[0], row, spread.measures[0], *self._titles(title, where)
        )

    def _measures(self, case: Case, count: int | None = None) -> list[Measure]:
        names = list(self.outputs or case.model.outputs.headline[:count])
        if len(names) != (count or len(names)) or len(names) > 4:
            raise CyclecalcError(
                f"this picture shows {count or 'up to 4'} of the outputs. Change the --of options."
            )
        return [find_measure(case, name, self.system or case.system) for name in names]

    def _solve(
        self, axes: Sequence[Axis], only: int | None, count: int | None
    ) -> tuple[Sweep, list[Measure], Array, Array]:
        """Also, at every point: rows of the set's series and of `off_map`, and of each output."""
        sweep, tally = Sweep(self.deck, self.model, axes, only), Tally()
        if sweep.size > MAX_POINTS:
            raise CyclecalcError(
                f"a picture holds up to {MAX_POINTS:,} points. Use a coarser --vary."
            )
        measures = self._measures(sweep.cases[0], count)
        blocks = sweep.blocks(0, sweep.size, any(m.station for m in measures), tally)
        series = self.deck.table.series
        extras = series.column.stem if series else "", "off_map"
        parts = [
            [
                *(b.points.columns.get(s, np.zeros(len(b.points))) for s in extras),
                *(m.of(b.points) for m in measures),
            ]
            for b in blocks
        ]
        self.warnings += [*sweep.warnings, *tally.warnings]
        if tally.unsolved == tally.points:
            raise NoAnswer(_NOTHING_SOLVED)
        values = np.concatenate(parts, axis=1)
        return sweep, measures, values[:2], values[2:]

    def _side(self, sweep: Sweep, n: int) -> curves.Side:
        found: Input = sweep.space.inputs[n]
        (values,) = sweep.grid.axes[n].columns.values()
        unit = found.variable.quantity.unit(sweep.cases[0].system)
        label = found.series.column.label if found.series else style.with_unit(found.name, unit)
        return curves.Side(
            found.name, label, values.values() if isinstance(values, Series) else values
        )

    def _performance(self) -> Figure:
        """Against the sets' own series; or, if that is one point, against the last input varied."""
        axes = [axis(self.deck.table, *option) for option in self.vary]
        table = self.deck.table
        axes.sort(key=lambda own: bool(find_input(table, next(iter(own.columns))).series))
        sweep, measures, (in_series, off_map), outputs = self._solve(axes, self.only, None)
        values = np.vstack([off_map, outputs])
        cases, sides = sweep.cases, [self._side(sweep, n) for n in range(len(axes))]
        along = sides.pop() if sides and sweep.size == sweep.grid.size * len(cases) else None
        if along:
            across = along.label
        elif table.series:
            across = table.series.column.label
        else:
            raise CyclecalcError(
                "this deck has no overall ratio to draw against. Name an input with --vary."
            )
        labels = _set_labels(cases, sweep)
        pieces: dict[Hashable, list[tuple[Array, Array]]] = {}
        start = 0
        for case in cases:
            length = len(along.values) if along else case.size
            for at in np.ndindex(*(len(side.values) for side in sides)):
                words = [
                    labels[case.number],
                    *(f"{s.name}={s.values[n]:g}" for s, n in zip(sides, at, strict=True)),
                ]
                rows = slice(start, start := start + length)
                x = along.values if along else in_series[rows]
                pieces.setdefault(", ".join(filter(None, words)), []).append((x, values[:, rows]))
                if len(pieces) > curves.MAX_CURVES:
                    raise CyclecalcError(
                        f"a picture holds up to {curves.MAX_CURVES} curves. "
                        "Use --data-set, or vary less."
                    )
        drawn = []
        for label, parts in pieces.items():
            x, order = np.unique(np.concatenate([x for x, _ in parts]), return_index=True)
            outside, *ys = np.concatenate([y for _, y in parts], axis=1)[:, order]
            drawn.append(curves.Curve(str(label), x, ys, outside == 1))
        key = "diamonds mark the best of each curve"
        key += "; crosses are past surge or off a map" * bool((off_map == 1).any())
        titles = self._titles("Performance", f"model {sweep.space.model.name}; {key}")
        return curves.performance(drawn, across, measures, *titles)

    def _grid(self, count: int) -> tuple[list[curves.Side], list[Measure], list[Array], str]:
        """The grids are that of `off_map`, and then one for each output."""
        number, axes = self._one_set(), [axis(self.deck.table, *option) for option in self.vary]
        first = Sweep(self.deck, self.model, axes, number)
        case, where = first.cases[0], f"set {number}"
        if case.series and first.size > first.grid.size and len(axes) == 1:
            axes.append(Axis({case.series.input.key: case.series.values}))
        if len(axes) != 2 or min(own.size for own in axes) < 2:
            raise CyclecalcError(
                "this picture needs two inputs of several values. Give each with --vary."
            )
        if first.size > first.grid.size and len(self.vary) == 2:
            best, notes = at_its_best(case)
            self.warnings += notes
            assert best.series
            axes.append(Axis({best.series.input.key: best.series.values}))
            where += f" at {best.series.input.at(best.series.values.first)}"
        sweep, measures, (_, off_map), values = self._solve(axes, number, count)
        grids = [row.reshape(axes[0].size, axes[1].size) for row in (off_map, *values)]
        return (
            [self._side(sweep, 0), self._side(sweep, 1)],
            measures,
            grids,
            f"{where}; model {case.model.name}",
        )

    def _carpet(self) -> Figure:
        sides, measures, (_, *grids), where = self._grid(2)
        titles = self._titles(f"Carpet of {sides[0].name} and {sides[1].name}", where)
        return curves.carpet(sides, measures[::-1], grids[::-1], *titles)

    def _contour(self) -> Figure:
        sides, (measure,), grids, where = self._grid(1)
        across, up = (np.argsort(side.values) for side in sides)
        sides = [side._replace(values=np.sort(side.values)) for side in sides]
        name = style.axis_label(measure).partition(",")[0]
        titles = self._titles(f"{name} over {sides[0].name} and {sides[1].name}", where)
        off_map, grid = (own[across][:, up] for own in grids)
        return curves.contour(sides, measure, grid, off_map == 1, *titles)


def _charts(model: Model, inputs: Inputs) -> list[Callable[[], MapChart]]:
    processes = model.solved_engine(inputs).processes if isinstance(model, EngineModel) else ()
    return [process.chart for process in processes if process.chart]


def _has_real_fluid(case: Case) -> bool:
    model = case.model
    return isinstance(model, EngineModel) and model.solved_engine(case.inputs(0, 1)).has_real_fluid


def _set_labels(cases: Sequence[Case], sweep: Sweep) -> dict[int, str]:
    """Sets that differ only in their own series share a label, and so a curve."""
    table = cases[0].model.table
    apart = (*table.series_names, "KOUT", *(i.key for i in sweep.space.inputs))
    alike: dict[Hashable, list[Case]] = {}
    for case in cases:
        alike.setdefault(
            tuple(item for item in case.values.items() if item[0] not in apart), []
        ).append(case)
    labels = curves.set_labels([same[0] for same in alike.values()], apart)
    return {case.number: labels[same[0].number] for same in alike.values() for case in same}
