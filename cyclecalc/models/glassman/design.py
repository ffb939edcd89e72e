"""What a flight deck leaves to the program: stage efficiencies, splits and the nozzle's ratio.

Loops have fixed lengths, so that no point's answer depends on its neighbours.
"""

from collections.abc import Sequence

import numpy as np

from cyclecalc.components.flight import ram
from cyclecalc.components.machines import compress, expand
from cyclecalc.core.arrays import Array
from cyclecalc.gas.stream import Stream
from cyclecalc.models.glassman import splits
from cyclecalc.models.glassman.cycle import Cycle, solve_cycle
from cyclecalc.models.glassman.engine import Compressor, Engine, Split, Turbine, station
from cyclecalc.numerics.roots import golden_section

_MATCHING_STEPS, _ROUNDS = 12, 5
_SHORTFALL_PENALTY = 100


def solve_engine(engine: Engine, size: int) -> tuple[Engine, Cycle]:
    """The engine with its choices made, and its cycle."""
    flight = engine.flight
    if flight is None:
        return engine, solve_cycle(engine, size)
    inlet = ram(engine.ambient, flight.speed)
    given = engine
    engine = _with_compressors_designed(engine, inlet)

    def with_nozzle(ratio: Array) -> Engine:
        return _with_turbines_designed(
            engine._replace(exit_static_ratio=1 / ratio), given, inlet.T, size
        )

    def merit(root: Array) -> Array:
        cycle = solve_cycle(with_nozzle(np.exp(root**2)), size)
        merit: Array = cycle.power + _SHORTFALL_PENALTY * np.minimum(cycle.last_surplus, 0)
        return merit

    if flight.nozzle == "best":
        # Searched by the root of its logarithm, to which jet speed is nearly proportional.
        highest = np.sqrt(np.maximum(np.log(engine.ratio * inlet.p / engine.ambient.p), 0))
        engine = with_nozzle(np.exp(golden_section(merit, highest) ** 2))
    else:
        engine = with_nozzle(
            inlet.p / engine.ambient.p if flight.nozzle == "ram" else 1 / engine.exit_static_ratio
        )
    return engine, solve_cycle(engine, size)


def _compressors(engine: Engine) -> list[Compressor]:
    return [machine for shaft in reversed(engine.shafts) for machine in shaft.compressors]


def _turbines(engine: Engine) -> list[Turbine]:
    return [machine for shaft in engine.shafts for machine in shaft.turbines]


def _with_compressors_designed(engine: Engine, inlet: Stream) -> Engine:
    machines, flight = _compressors(engine), engine.flight
    assert flight
    cooler = machines[1].intercooler if len(machines) == 2 else None
    effectiveness = cooler.effectiveness if cooler and flight.split != Split.GIVEN else None
    log_ratio, single = np.log(engine.ratio), [machine.eta for machine in machines]
    for _ in range(_ROUNDS if flight.matches_stages and effectiveness is not None else 1):
        if effectiveness is not None:
            eta = machines[0].eta, machines[1].eta
            if flight.split == Split.POWER:
                share = splits.intercool_for_power(log_ratio, eta, effectiveness)
            else:
                hot, turbine = engine.firing_T / inlet.T, _turbines(engine)[0].eta
                share = splits.intercool_for_economy(log_ratio, eta, effectiveness, hot, turbine)
            machines = [
                machines[0]._replace(exponent=share),
                machines[1]._replace(exponent=1 - share),
            ]
        if flight.matches_stages and len(machines) > 1:
            matched = _matched(
                inlet, [log_ratio * m.exponent for m in machines], single[0], is_turbine=False
            )
            machines = [machine._replace(eta=matched) for machine in machines]
    designed = {machine.position: machine for machine in machines}
    shafts = [
        s._replace(compressors=[designed[m.position] for m in s.compressors]) for s in engine.shafts
    ]
    return engine._replace(shafts=shafts)


def _with_turbines_designed(engine: Engine, given: Engine, inlet_T: Array, size: int) -> Engine:
    flight, last = engine.flight, engine.shafts[-1].turbines
    assert flight
    reheater = last[1].burner if len(last) == 2 and flight.split != Split.GIVEN else None
    is_matched = flight.matches_stages and len(_turbines(engine)) > 1
    for _ in range(_ROUNDS if is_matched else bool(reheater)):
        streams = solve_cycle(engine, size).streams
        names = list(streams)
        exits = [station("turbine", machine.position) for machine in _turbines(engine)]
        inlets = [streams[names[names.index(name) - 1]] for name in exits]
        logs = [
            np.log(start.p / streams[name].p) for start, name in zip(inlets, exits, strict=True)
        ]
        machines = _turbines(engine)
        if reheater:
            whole, eta, T = (
                logs[-2] + logs[-1],
                (machines[-2].eta, machines[-1].eta),
                (inlets[-2].T, reheater.T),
            )
            if flight.split == Split.POWER:
                share = splits.reheat_for_power(whole, eta, T)
            else:
                compressor = next(iter(_compressors(given)), machines[0]).eta
                share = splits.reheat_for_economy(
                    whole, eta, (T[0] / inlet_T, T[1] / inlet_T), compressor
                )
            machines[-2:] = (
                machines[-2]._replace(split=share),
                machines[-1]._replace(split=1 - share),
            )
            logs[-2:] = whole * share, whole * (1 - share)
        if is_matched:
            matched = _matched(inlets[0], logs, _turbines(given)[0].eta, is_turbine=True)
            machines = [machine._replace(eta=matched) for machine in machines]
        designed = iter(machines)
        engine = engine._replace(
            shafts=[
                s._replace(turbines=[next(designed) for _ in s.turbines]) for s in engine.shafts
            ]
        )
    return engine


def _matched(inlet: Stream, logs: Sequence[Array], single: Array, is_turbine: bool) -> Array:
    """The efficiency at which stages, with no cooling or reheat, do the work of one machine."""
    machine = expand if is_turbine else compress
    target, eta = machine(inlet, sum(logs[1:], logs[0]), single, False).work, single
    for _ in range(_MATCHING_STEPS):
        stream = inlet
        for log_ratio in logs:
            stream = machine(stream, log_ratio, eta, False).outlet
        excess = np.abs((stream.h - inlet.h) / target)
        eta = eta / excess if is_turbine else eta * excess
    return np.where(np.isfinite(eta), eta, single)
