"""The temperature-entropy diagram."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from cyclecalc.core.arrays import Array
from cyclecalc.core.units import PRESSURE, SPECIFIC_ENTROPY, TEMPERATURE, System, Unit
from cyclecalc.engine.solved import Role, SolvedEngine
from cyclecalc.gas.stream import Gas, Stream
from cyclecalc.plots import style
from cyclecalc.plots.labels import Labeller


class _Look(NamedTuple):
    legend: str
    colour: str
    toward: float  # where the number of the station at its end looks best, in degrees


_LOOKS = {
    Role.COMPRESSOR: _Look("Compression", style.BLUE, 150),
    Role.COOLER: _Look("Cooling", style.SKY, -90),
    Role.COLD_SIDE: _Look("Recuperation", style.GREEN, 135),
    Role.HOT_SIDE: _Look("Recuperation", style.GREEN, -45),
    Role.BURNER: _Look("Heat added", style.RED, 90),
    Role.TURBINE: _Look("Expansion", style.ORANGE, 0),
    Role.RETURN: _Look("Coolant mixing", style.INK, 180),
    Role.MIXER: _Look("Mixing", style.INK, -45),
    Role.NOZZLE: _Look("Nozzle", style.PINK, -20),
}
_RAM = _Look("Ram", "#5E3C99", 180)
_LOSS = _Look("Pressure loss", style.GREY, -30)
_POLYTROPIC = (Role.INLET, Role.COMPRESSOR, Role.TURBINE, Role.NOZZLE)
_ALONG = np.linspace(0, 1, 25)
_MOST_ISOBARS = 7
_MOST_ROOMY = 40  # stations; more get a larger page and finer lines
_MOST_IN_KEY = 26  # names in a column
_TOUCHING = 5.0  # points between stations that share a label
_LEAST_SEEN = 0.012  # of the diagram's size
_COLD_END = np.array([0.06, 0.12])  # of its width and of its height, from ambient
_MOST_NEAR_AMBIENT = 4  # stations
_COLDEST = 200.0  # K; the gases' data end here


class _Leg(NamedTuple):
    """One stream's way through a process."""

    role: Role
    look: _Look
    start: str
    end: str


def _legs(engine: SolvedEngine) -> list[_Leg]:
    """Those of the main streams. Coolant shows only by what it does to the gas that it joins."""
    legs = []
    reached = set(engine.taken_in())
    for process in engine.processes:
        role, look = process.role, _LOOKS.get(process.role, _LOSS)
        if role is Role.INLET and process.velocity:
            look = _RAM
        inlets = process.inlets if role is Role.MIXER else process.inlets[:1]
        outlets = process.outlets if role is Role.SPLITTER else process.outlets[:1]
        starts = [name for name in inlets if name in reached and engine.streams[name].flow]
        ends = [name for name in outlets if engine.streams[name].flow]
        if not starts and process.supplies:
            starts = ends  # a gas generator's stream begins at its exit
        if starts:
            legs += [_Leg(role, look, start, end) for start in starts for end in ends]
            reached.update(ends)
    return legs


class _Diagram:
    def __init__(self, engine: SolvedEngine, system: System) -> None:
        self.engine, self.numbers = engine, engine.numbers()
        self.is_dense = len(set(self.numbers.values())) > _MOST_ROOMY
        self.ambient, self.streams, self.legs = engine.ambient, engine.streams, _legs(engine)
        onward = {leg.start for leg in self.legs if leg.start != leg.end}
        self.exits = list(dict.fromkeys(leg.end for leg in self.legs if leg.end not in onward))
        self.degree, self.pressure = TEMPERATURE.unit(system), PRESSURE.unit(system)
        self.entropy, self.entropy_name = SPECIFIC_ENTROPY.unit(system), "Entropy above ambient"
        if engine.has_no_scale:
            self.entropy, self.entropy_name = Unit(""), "Entropy above the inlet's, over cp"
            self.pressure = Unit("\u00d7 inlet pressure", float(self.ambient.p))
        self.spots = {name: self.at(name) for name in self.stations()}
        self.spread = np.ptp(list(self.spots.values()), axis=0)
        self.paths = [
            (leg, self.path(leg)) for leg in self.legs if engine.differ(leg.start, leg.end)
        ]
        exits = [self.streams[name] for name in self.exits]
        self.returns = [self.way_back(gas) for gas in exits if gas.T > self.ambient.T]

    def xy(self, gas: Gas, T: Array, p: Array) -> tuple[Array, Array]:
        """Entropy counts from the same gas at ambient conditions, which leaves out its making."""
        air = self.ambient
        # Rich gas has no state below the data's end, so the air makes up the rest of the way.
        datum = air.T if self.engine.has_no_scale else np.maximum(air.T, _COLDEST)
        rest = air.gas.s(datum, air.p) - air.gas.s(air.T, air.p)
        s = gas.s(T, p + 0 * T) - gas.s(datum + 0 * T, air.p + 0 * T) + rest
        return s / self.entropy.size, T / self.degree.size

    def at(self, name: str) -> Array:
        stream = self.streams[name]
        s, T = self.xy(stream.gas, np.atleast_1d(stream.T), stream.p)
        return np.array([s.item(), T.item()])

    def path(self, leg: _Leg) -> tuple[Array, Array]:
        """Polytropic for machines; in a burner or a mixer the gas changes as it warms."""
        start, end = self.streams[leg.start], self.streams[leg.end]
        p = start.p * (end.p / start.p) ** _ALONG
        if leg.role in _POLYTROPIC:
            made = end.gas.s(end.T, end.p) - end.gas.s(start.T, start.p)
            first = Stream(end.gas, start.T + 0 * _ALONG, start.p + 0 * _ALONG, start.flow)
            T = first.after_ds(made * _ALONG, p).T
        else:
            T = start.T + (end.T - start.T) * _ALONG
        return self.xy(start.gas.blend(end.gas, _ALONG), T, p)

    def way_back(self, gas: Stream) -> tuple[Array, Array]:
        """Gas that leaves above ambient pressure first expands to it, and then it cools."""
        start = gas.after_ds(0.0, self.ambient.p).T
        T = np.append(gas.T, start + (self.ambient.T - start) * _ALONG)
        return self.xy(gas.gas, T, np.append(gas.p, self.ambient.p + 0 * _ALONG))

    def draw_paths(self, axes: Axes) -> None:
        named = set()
        for leg, path in self.paths:
            legend, colour, _ = leg.look
            # Most ducts lose too little to be seen, and the legend then leaves them out.
            is_seen = np.hypot(*(np.ptp(path, axis=1) / self.spread)) > _LEAST_SEEN
            label = legend if is_seen and legend not in named else "_"
            named.add(label)
            width = 1.3 if self.is_dense else 2.2
            if leg.role is Role.MIXER:
                axes.plot(*path, color=colour, lw=0.7 * width, ls=":", zorder=2.1, label=label)
            else:
                axes.plot(*path, color=colour, lw=width, label=label)
        for n, path in enumerate(self.returns):
            label = "_" if n else "Heat rejected"
            axes.plot(*path, color=style.GREY, lw=1, ls=(0, (4, 3)), label=label)
        size = 2.5 if self.is_dense else 4.5
        states = np.transpose(list(self.spots.values()))
        axes.plot(*states, "o", ms=size, mfc="white", mec=style.INK, mew=0.9, zorder=2.2)

    def cold_end(self) -> list[str]:
        """The stations that crowd near ambient, as a turbofan's do, if they need enlarging."""
        origin = next(iter(self.spots.values()))
        near = [
            name
            for name, spot in self.spots.items()
            if (np.abs(spot - origin) < _COLD_END * self.spread).all()
        ]
        is_crowded = len({self.numbers[name] for name in near}) > _MOST_NEAR_AMBIENT
        return near if is_crowded and not self.is_dense else []

    def stations(self) -> dict[str, _Look]:
        """The listed ones that are drawn, each with the look of the leg that it ends."""
        looks = {self.legs[0].start: _LOSS._replace(toward=-90)}
        for leg in self.legs:
            is_idle = leg.start in looks and not self.engine.differ(leg.start, leg.end)
            looks.setdefault(leg.end, looks[leg.start] if is_idle else leg.look)
        return {name: look for name, look in looks.items() if name in self.engine.stations}

    def key(self) -> dict[int, str]:
        """The name of each number: that of the first station to have it."""
        titles = self.engine.station_titles()
        return {self.numbers[name]: titles[name] for name in reversed(self.spots)}

    def draw_isobars(self, axes: Axes) -> list[tuple[str, Array, Array]]:
        """At the pressures where heat is exchanged, each for the gas that is there."""
        ends = [
            self.streams[leg.end] for leg in self.legs if leg.role in (Role.BURNER, Role.COOLER)
        ]
        streams = sorted(ends, key=lambda stream: -float(stream.p))
        hottest = max((self.streams[name] for name in self.exits), key=lambda gas: float(gas.T))
        chosen = [hottest.at(hottest.T, self.ambient.p)]
        gap = max((float(np.log(s.p / self.ambient.p)) for s in streams), default=1) / _MOST_ISOBARS
        for stream in streams:
            if all(abs(np.log(stream.p / other.p)) > gap for other in chosen):
                chosen.append(stream)
        low, high = axes.get_ylim()
        T = (np.linspace(low, high, 120) * self.degree.size).clip(min=_COLDEST)
        isobars = []
        generated = [self.streams[leg.end] for leg in self.legs if leg.start == leg.end]
        for stream in chosen:
            # A generator's gas is never cold, and its whole isobar would cross the air's paths.
            is_generated = any(stream is own for own in generated)
            x, y = self.xy(stream.gas, T[T > 0.8 * stream.T] if is_generated else T, stream.p)
            axes.plot(x, y, color=style.FAINT, lw=0.8, zorder=0, gid="faint")
            level = float(f"{stream.p / self.pressure.size:.3g}")
            isobars.append((f"{level:g} {self.pressure.label}", x, y))
        return isobars

    def number_stations(self, labeller: Labeller, axes: Axes, names: Iterable[str]) -> bool:
        """Whether there was room for all. Stations that touch share a label."""
        looks, pixels = self.stations(), axes.figure.dpi / 72
        clusters: list[tuple[Array, list[str]]] = []
        for name in names:
            spot = axes.transData.transform(self.spots[name]) / pixels
            near = (own for first, own in clusters if np.hypot(*(spot - first)) < _TOUCHING)
            if (cluster := next(near, None)) is None:
                clusters.append((spot, [name]))
            else:
                cluster.append(name)
        reach, size = (16, 7.5) if self.is_dense else (40, 9.0)
        placed = []
        for _, cluster in clusters:
            text = _spans(self.numbers[name] for name in cluster)
            x, y = np.mean([self.spots[name] for name in cluster], axis=0)
            placed.append(labeller.place(text, x, y, looks[cluster[0]].toward, reach, size=size))
        return all(placed)


def _spans(numbers: Iterable[int]) -> str:
    """Such as 2-4, 9."""
    parts = []
    for _, pairs in groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        parts += run if len(run) < 3 else [f"{run[0]}\u2013{run[-1]}"]
    return ", ".join(parts)


def _add_key(figure: Figure, names: dict[int, str]) -> None:
    if len(names) > 3 * _MOST_IN_KEY:
        return
    labels = [f"{number:\u2007>2}  {names[number]}" for number in sorted(names)]
    figure.legend(
        [Line2D([], [], ls="") for _ in labels],
        labels,
        loc="outside right center",
        ncols=1 + (len(labels) - 1) // _MOST_IN_KEY,
        handlelength=0,
        handletextpad=0,
        labelspacing=0.35,
        fontsize=8.5,
        title="Stations",
        title_fontsize=8.5,
        alignment="left",
    )


def _enlarge(diagram: _Diagram, names: list[str], panel: Axes, whole: Axes) -> None:
    """Shows some stations on a panel of their own, and frames them on the whole diagram."""
    diagram.draw_paths(panel)
    spots = np.array([diagram.spots[name] for name in names])
    margin = np.maximum(np.ptp(spots, axis=0) * (0.45, 0.15), diagram.spread / 200)
    low, high = spots.min(axis=0) - margin, spots.max(axis=0) + margin
    panel.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    panel.set_title("The framed corner, enlarged", size=9, color=style.GREY)
    panel.locator_params(axis="x", nbins=3)
    frame = Rectangle(low, *(high - low), fill=False, ec=style.GREY, lw=0.8)
    whole.add_patch(frame)


def ts_diagram(engine: SolvedEngine, system: System, title: str, subtitle: str) -> Figure:
    """Of the engine's first point."""
    with np.errstate(all="ignore"):
        return _draw(_Diagram(engine.single(), system), title, subtitle)


def _draw(diagram: _Diagram, title: str, subtitle: str) -> Figure:
    enlarged = diagram.cold_end()
    width, height = (14, 8) if diagram.is_dense else (12 if enlarged else 9.5, 5.4)
    figure = style.new_figure(width, height, title, subtitle)
    panels = list(figure.subplots(1, 2, width_ratios=(1, 3)) if enlarged else [figure.subplots()])
    axes = panels[-1]
    diagram.draw_paths(axes)
    axes.margins(0.1, 0.12)
    axes.set(xlim=axes.get_xlim(), ylim=(max(0, axes.get_ylim()[0]), axes.get_ylim()[1]))
    isobars = diagram.draw_isobars(axes)
    if enlarged:
        _enlarge(diagram, enlarged, *panels)
    axes.set_xlabel(style.with_unit(diagram.entropy_name, diagram.entropy))
    # A nozzle keeps the total temperature, so its line ends at the jet's static one.
    has_jet = bool(diagram.engine.having(Role.NOZZLE))
    name = "Temperature (total; static in a jet)" if has_jet else "Total temperature"
    panels[0].set_ylabel(style.with_unit(name, diagram.degree))
    axes.legend(loc="upper left", fontsize=9, frameon=True, edgecolor="white", framealpha=1)
    _add_key(figure, diagram.key())

    labeller = Labeller(axes)
    others = [name for name in diagram.spots if name not in enlarged]
    is_complete = diagram.number_stations(labeller, axes, others)
    if enlarged:
        is_complete &= diagram.number_stations(Labeller(panels[0]), panels[0], enlarged)
    if not is_complete:
        note = "Stations that lie too close together are not numbered."
        axes.text(1, 0.012, note, transform=axes.transAxes, ha="right", size=8, color=style.GREY)
    blank = {"fc": "white", "ec": "none", "pad": 0.5}
    for text, x, y in isobars:
        visible = np.flatnonzero(x < axes.get_xlim()[1])[::-2]
        any(
            labeller.place(text, x[n], y[n], 150, 4, size=8, color=style.GREY, bbox=blank)
            for n in visible
        )
    return figure
