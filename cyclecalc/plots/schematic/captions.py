"""The words on a schematic: names, states, flows and powers, in the units that were asked for."""

import math
import re
from collections.abc import Iterable, Mapping
from string import ascii_uppercase

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import printable
from cyclecalc.core.units import (
    FORCE,
    MASS_FLOW,
    POWER,
    PRESSURE,
    SPECIFIC_POWER,
    SPECIFIC_THRUST,
    TEMPERATURE,
    Quantity,
    System,
    Unit,
)
from cyclecalc.engine.solved import Process, Role, SolvedEngine
from cyclecalc.gas.real import RealStream
from cyclecalc.gas.stream import Stream
from cyclecalc.plots.schematic.parts import JUNCTIONS, Part, Pipe, Way

_DEGREE = "\u00b0"
_SUBSCRIPTS = re.compile(r"(_\d+)+$")


class Captions:
    def __init__(self, engine: SolvedEngine, system: System) -> None:
        self._engine, self._numbers, self._system = engine, engine.numbers(), system
        self._titles = engine.station_titles()
        self.has_no_scale = engine.has_no_scale
        self._inflow = sum(float(engine.streams[name].flow) for name in engine.taken_in())
        self._pressure = PRESSURE.unit(system)
        if self.has_no_scale:
            self._pressure = Unit("\u00d7 inlet", float(engine.ambient.p))

    def name(self, process: Process, word: str) -> str:
        """A deck's own name for a part. `word` says what it is, where it has only a number."""
        if process.position:
            return word
        if self._engine.is_per_unit_air:
            return self._plain(process.label or process.name).capitalize()
        return f"{word} {process.name}" if process.name.isdigit() else printable(process.name)

    def _plain(self, name: str) -> str:
        """In a fixed arrangement, the place in the picture says what the subscripts would."""
        if self._engine.is_per_unit_air:
            return _SUBSCRIPTS.sub("", name).replace("_", " ")
        is_station = name in self._engine.stations
        return printable(self._titles[name] if is_station else name.replace(":", ""))

    def station(self, pipe: Pipe) -> str:
        """A stream that lies inside an element goes by the station behind the element's bleeds."""
        while pipe.streams[0] not in self._engine.stations and pipe.target.role is Role.BLEED:
            if not (onward := pipe.target.outlets(Way.LINE)):
                break
            (pipe,) = onward
        return pipe.streams[0]

    def number(self, station: str) -> str:
        return f"[{self._numbers[station]}] " if station in self._numbers else ""

    def state(self, station: str) -> str:
        stream, degree = self._engine.streams[station], TEMPERATURE.unit(self._system)
        T, p = float(stream.T) / degree.size, float(stream.p) / self._pressure.size
        decimals = int(p < 1000) + (2 if self.has_no_scale else int(p < 10))
        state = (
            f"{self.number(station)}{T:.0f} {degree.label.replace('deg ', _DEGREE)}\n"
            f"{p:.{decimals}f} {self._pressure.label}"
        )
        quality = _quality(stream)
        return state if math.isnan(quality) else f"{state}\nx = {quality:.3g}"

    def fluid(self, circuit: str) -> str:
        name = self._engine.fluid_in(circuit)
        return name[0].upper() + name[1:]

    def flow_at(self, station: str) -> str:
        return self.flow(float(self._engine.streams[station].flow))

    def heat(self, process: Process) -> str:
        """A circuit's heaters and coolers give their duty, since no fuel flow tells it."""
        is_told = process.circuit or process.role is Role.HEATER
        return f"Heat\n{self.power(abs(float(process.heat)))}" if is_told else "Heat"

    def fuel_compression(self, burner: Process) -> str:
        """The power of a burner's own fuel compressor, which is on no shaft; or nothing."""
        own = [part for part in self._engine.having(Role.LOAD) if part.name == burner.name]
        if not (own and self._is_fuel_compressor(own[0])):
            return ""
        return self.power(-float(own[0].power_out))

    def _is_fuel_compressor(self, load: Process) -> bool:
        burners = (own for own in self._engine.having(Role.BURNER) if own.name == load.name)
        return not load.shaft and any(own.supplies[0].compression for own in burners)

    def mixed(self, junction: Part) -> str:
        """The temperature behind a junction, if it is a station at which something has changed."""
        for pipe in junction.outlets(Way.LINE):
            (station,) = pipe.streams
            if junction.role is Role.RETURN and station in self._numbers:
                return self.state(station).partition("\n")[0] + " mixed"
        return ""

    def carried(self, pipe: Pipe) -> float:
        return sum(float(self._engine.streams[name].flow) for name in pipe.streams)

    def flow(self, flow: float) -> str:
        """An engine with no size has only shares of its air."""
        if self._engine.is_per_unit_air:
            return f"{100 * flow:.3g}%"
        return self._amount(flow, MASS_FLOW)

    def intake(self, pipe: Pipe) -> str:
        return "" if self._engine.is_per_unit_air else self.flow(self.carried(pipe))

    def share(self, flow: float, whole: float) -> str:
        return f"{100 * flow / whole:.3g}%" if whole > 0 else self.flow(flow)

    def whole(self, pipe: Pipe) -> float:
        """The flow at the place where a bleed was taken; zero if a side stream began otherwise."""
        if self._engine.is_per_unit_air:
            return self._inflow
        passed = set()
        while pipe.leaves is not Way.SIDE:
            feeds = pipe.source.inlets(pipe.leaves)
            if not feeds or pipe in passed or pipe.source.role in (Role.SPLITTER, Role.MIXER):
                return 0.0
            passed.add(pipe)
            (pipe,) = feeds
        part = pipe.source
        if part.role is Role.RETURN:
            return 0.0  # this is what an element does not use of a bleed
        return sum(map(self.carried, part.outs if part.role is Role.BLEED else part.ins))

    def bleed(self, pipe: Pipe) -> str:
        """A line for each stream, with its number if it has one, its name and its share."""
        whole, streams = self.whole(pipe), self._engine.streams
        return "\n".join(
            f"{self.number(name)}{self._plain(name)} {self.share(float(streams[name].flow), whole)}"
            for name in pipe.streams
        )

    def note(self, head: str, pipes: Iterable[Pipe]) -> str:
        """Names the bleeds that have no label beside them."""
        names = ", ".join(line for pipe in pipes for line in self.bleed(pipe).split("\n"))
        return f"{head}: {names}."

    def power(self, power: float) -> str:
        quantity = SPECIFIC_POWER if self._engine.is_per_unit_air else POWER
        return "" if self.has_no_scale else self._amount(power, quantity)

    def thrust(self, thrust: Array) -> str:
        quantity = SPECIFIC_THRUST if self._engine.is_per_unit_air else FORCE
        return self._amount(float(thrust), quantity)

    def key(self, pipes: Iterable[Pipe], letters: Mapping[Pipe, str]) -> list[str]:
        engine = self._engine
        notes = ["[n] is an exit station."]
        if engine.is_per_unit_air and not self.has_no_scale:
            bleeds = ", and a bleed is % of inlet flow" if engine.having(*JUNCTIONS) else ""
            notes.append(f"Fuel is % of dry air{bleeds}.")
        elif engine.having(*JUNCTIONS):
            notes.append("A bleed is % of the flow that it leaves.")
        if any(not math.isnan(_quality(stream)) for stream in engine.streams.values()):
            notes.append("x is the vapour quality.")
        if not all(map(self.carried, pipes)):
            notes.append("A dashed line has no flow.")
        if letters:
            notes.append("A letter joins the ends of a bleed.")
        if any(load.shaft for load in engine.having(Role.LOAD)) and not self.has_no_scale:
            notes.append("Load is before generator or gear losses.")
        if engine.having(Role.NOZZLE):
            notes.append("A jet shows its static state and gross thrust.")
        apart: dict[str, float] = {}
        for process in engine.processes:
            is_apart = not (process.inlets or process.outlets or process.shaft)
            if is_apart and not self._is_fuel_compressor(process):
                apart[process.title] = apart.get(process.title, 0) + float(process.power_out)
        for title, power in apart.items():
            verb = "gives" if power > 0 else "takes"
            notes.append(f"The {printable(title)} {verb} {self.power(abs(power))}.")
        if not engine.is_per_unit_air:
            for mark in dict.fromkeys(letters.values()):
                notes.append(self.note(mark, [pipe for pipe in letters if letters[pipe] == mark]))
        return notes

    def _amount(self, value: float, quantity: Quantity) -> str:
        """To four figures, or to the unit if it is larger."""
        unit = quantity.unit(self._system)
        value = value / unit.size or 0.0  # never a negative zero
        size = abs(float(f"{value:.4g}"))
        decimals = min(max(3 - math.floor(math.log10(size)), 0), 5) if 0 < size < math.inf else 0
        return f"{value:,.{decimals}f} {unit.label}"


def _quality(stream: Stream) -> float:
    """NaN outside the dome."""
    return round(float(stream.quality), 6) + 0.0 if isinstance(stream, RealStream) else math.nan


def letter(n: int) -> str:
    """A, B and so on, and AA after Z."""
    before, last = divmod(n, len(ascii_uppercase))
    return (letter(before - 1) if before else "") + ascii_uppercase[last]
