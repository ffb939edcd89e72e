"""From a pass through an engine to the solved engine that tables and pictures read."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.atmosphere import standard_atmosphere
from cyclecalc.core.points import Column, Outcomes
from cyclecalc.engine.circuit import Circuit
from cyclecalc.engine.element import AnyElement, EngineState, Intake
from cyclecalc.engine.elements.bleed import Bleed, bleeds
from cyclecalc.engine.passage import COLDEST, TOO_COLD
from cyclecalc.engine.solved import AMBIENT, Caution, Process, Role, SolvedEngine
from cyclecalc.engine.wet import saturation_cautions
from cyclecalc.gas.mixture import Frozen, Mixture
from cyclecalc.gas.real import RealStream
from cyclecalc.gas.species import humid_air
from cyclecalc.gas.stream import Stream


def report(engine: EngineState, outcomes: Outcomes) -> SolvedEngine:
    solved = brief_report(engine, outcomes)
    streams = [solved.streams.get(name) or engine.streams[name] for name in solved.stations]
    for stream in solved.streams.values():
        _ = stream.T  # any search for it ends here, where NumPy is told to expect failed points
    outputs = dict(solved.outputs)
    for element in engine.elements.values():
        if slow := element.slow_outputs(engine.point_of(element), engine):
            outputs[_home(element)] = {**outputs.get(_home(element), {}), **slow}
    return replace(solved, outputs=outputs, cautions=tuple(_cautions(engine, streams)))


def brief_report(engine: EngineState, outcomes: Outcomes) -> SolvedEngine:
    """With no cautions and no slow outputs."""
    circuits = list(dict.fromkeys(["", *(own.circuit for own in engine.elements.values())]))
    elements = sorted(
        engine.elements.values(),
        key=lambda own: (not (own.outlets or own.inlets), circuits.index(own.circuit)),
    )
    streams = dict(engine.streams)
    processes = [process for e in elements for process in _processes(e, engine, streams)]
    named = {name for process in processes for name in (*process.inlets, *process.outlets)}
    stations = tuple(station for element in elements for station in element.outlets)
    intake = engine.intake if engine.has_air else _standard_day(engine)
    kept = {name: stream for name, stream in streams.items() if name in named}
    totals: dict[Column, Array] = {}
    outputs: dict[str, Mapping[Column, Array]] = {}
    for element in elements:
        if own := element.outputs(engine.point_of(element), engine):
            # A machine keeps its own outputs where its shaft has the same name.
            outputs[_home(element)] = {**own, **outputs.get(_home(element), {})}
        for column, value in element.totals(engine.point_of(element)).items():
            totals[column] = totals.get(column, engine.zero) + value
    return SolvedEngine(
        streams=kept if engine.has_air else {**kept, AMBIENT: intake.ambient},
        stations=(AMBIENT, *stations) if engine.has_air else stations,
        processes=tuple(processes),
        outcomes=outcomes,
        flight_speed=intake.flight_speed,
        humidity=intake.humidity,
        outputs=outputs,
        totals=totals,
        fluids={own.name: own.fluid_word for own in elements if isinstance(own, Circuit)},
    )


def _standard_day(engine: EngineState) -> Intake:
    """The surroundings of a plant that takes in no air, against which its exergy is counted."""
    zero = engine.zero
    air = Stream(engine.gas(humid_air(zero)), *standard_atmosphere(zero), zero)
    return Intake(ambient=air, flight_speed=zero, humidity=zero)


def _home(element: AnyElement) -> str:
    """The name that its outputs stand under: its first station, or else its own."""
    return (*element.outlets, element.name)[0]


def _processes(
    element: AnyElement, engine: EngineState, streams: dict[str, Stream]
) -> list[Process]:
    """Its own, and those by which bleeds join and leave it. Their streams go into `streams`."""
    point = engine.point_of(element)
    streams |= element.inner_streams(point)
    own = list(element.processes(point, engine))
    if isinstance(point, Intake):
        air = f"{element.name}: air" if AMBIENT in streams else AMBIENT
        streams[air], own[0] = point.ambient, replace(own[0], inlets=(air,))
    if element.feeds and not element.takes_coolant:
        fed, sides = f"{element.name}: fed", [b.station for b in bleeds(element.feeds, engine)]
        main, *others = own[0].inlets
        joining = Process(
            name=element.name, role=Role.RETURN, inlets=(main, *sides), outlets=(fed,)
        )
        streams[fed], own[0] = engine.inlet_of(element), replace(own[0], inlets=(fed, *others))
        own.insert(0, joining)
    for bleed in bleeds(element.feeds, engine):
        if (bleed.used != 1).any():
            side, lost = streams[bleed.station], f"{bleed.name}: unused"
            streams[lost] = side.with_flow(side.flow * (1 - bleed.used))
            n = next(n for n, process in enumerate(own) if process.role is Role.RETURN)
            own[n] = replace(own[n], outlets=(*own[n].outlets, lost))
    return _with_taps(element, own, engine, streams) if element.taps else own


def _with_taps(
    element: AnyElement, own: list[Process], engine: EngineState, streams: dict[str, Stream]
) -> list[Process]:
    def leaving(bleed: Bleed) -> str:
        return bleed.station if bleed.T is None else bleed.tap

    every, station = bleeds(element.taps, engine), element.outlets[0]
    within = tuple(leaving(bleed) for bleed in every if bleed.is_interstage)
    at_exit = tuple(leaving(bleed) for bleed in every if not bleed.is_interstage)
    n = next(n for n, process in enumerate(own) if station in process.outlets)
    unbled = f"{element.name}: unbled" if at_exit else station
    outlets = tuple(unbled if name == station else name for name in own[n].outlets)
    own[n] = replace(own[n], outlets=outlets + within)
    if at_exit:
        streams[unbled] = engine.point_of(element).outlets[0]
        own.insert(
            n + 1,
            Process(
                name=element.name, role=Role.BLEED, inlets=(unbled,), outlets=(station, *at_exit)
            ),
        )
    return own


def _cautions(engine: EngineState, streams: list[Stream]) -> Iterator[Caution]:
    has_cold_input = np.zeros(1, bool)
    for element in engine.elements.values():
        yield from element.cautions(engine.point_of(element), engine)
        for doubt in element.doubts():
            yield Caution(doubt.where, doubt.about(element.spoken), element.name)
            if TOO_COLD in doubt.words:
                has_cold_input = has_cold_input | doubt.where
    yield from saturation_cautions(engine)
    for stream in streams:
        if isinstance(stream, RealStream):
            fluid = stream.gas
            words = f"{fluid.name} passes {fluid.substance.hottest:g} K, where its data end"
            if (is_past := fluid.substance.hottest < stream.T).any():
                yield Caution(is_past, f"{words}; values there are extrapolated")
    temperatures = [stream.T for stream in streams if isinstance(stream.gas, Mixture)]
    if not temperatures:
        return
    is_cold = (reduce(np.minimum, temperatures) < COLDEST) & ~has_cold_input
    yield Caution(is_cold, f"the gas falls {TOO_COLD}; values there are extrapolated")
    if issubclass(engine.gas, Frozen):
        words = f"the gas passes {engine.gas.hottest:g} K, where only --model equilibrium holds"
        is_hot = reduce(np.maximum, temperatures) > engine.gas.hottest
        yield Caution(is_hot, f"{words}; values there are extrapolated")
