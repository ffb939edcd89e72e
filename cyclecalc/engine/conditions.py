"""An operating point as an operator names it: the air outside, and one target."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.engine.controls import Control
from cyclecalc.engine.element import AnyElement, Balance, Handle, Residual
from cyclecalc.engine.elements.burner import Burner
from cyclecalc.engine.elements.inlet import Inlet
from cyclecalc.engine.elements.load import Load
from cyclecalc.engine.elements.nozzle import Nozzle
from cyclecalc.engine.elements.shaft import Shaft, shaft_key
from cyclecalc.engine.inputs import Declaration, Declared, Input, option
from cyclecalc.engine.operation import BuiltEngine
from cyclecalc.engine.point_variables import POINT
from cyclecalc.engine.sizing import Engine
from cyclecalc.engine.solved import SolvedEngine


@dataclass(frozen=True, kw_only=True, eq=False)
class Conditions(Declared):
    """What is left out stays as at the design point."""

    altitude: Input[Array | None] = option(POINT["ALT"])
    mach: Input[Array | None] = option(POINT["MACH"])
    isa_deviation: Input[Array | None] = option(POINT["DT"])
    T: Input[Array | None] = option(POINT["T"])
    thrust: Input[Array | None] = option(POINT["THRUST"])
    power: Input[Array | None] = option(POINT["POWER"])
    speed: Input[Array | None] = option(POINT["SPEED"])
    throttle: Input[Array | None] = option(POINT["THROTTLE"])


TARGETS = (Conditions.T, Conditions.thrust, Conditions.power, Conditions.speed, Conditions.throttle)


def lacks(engine: Engine, target: Declaration) -> str:
    """What an engine would need for a condition to have a meaning; empty if it has that."""
    if target not in TARGETS:
        return ""
    if target is Conditions.thrust and not engine.having(Nozzle):
        return "a nozzle"
    if target is Conditions.power and not engine.having(Load):
        return "a load"
    if target is Conditions.speed and not _shafts_with_no_load(engine.elements):
        return "a shaft that has no load"
    is_throttled = any(element.throttle for element in engine.elements)
    return "" if (engine.having(Burner) if target is Conditions.T else is_throttled) else "a burner"


def _shafts_with_no_load(elements: Collection[AnyElement]) -> list[str]:
    """In the order of the flow through their machines."""
    held = {load.shaft for load in elements if isinstance(load, Load) and load.governs_shaft}
    return [e.shaft for e in elements if e.outlets and e.shaft and e.shaft not in held]


def operate(built: BuiltEngine, conditions: Conditions, points: int) -> SolvedEngine:
    """Run a built engine in other air, or to a target that it does not lack the means for."""
    settings = dict(_in_other_air(built, conditions))
    restated: dict[Handle, Array] = {}
    for inlet in built.having(Inlet):
        restated |= inlet.by_corrected_flow(built.state)
    if all(conditions.value_of(target) is None for target in TARGETS):
        return built.moved(settings, [], points, restated=restated).solved()

    # A burner is the throttle if there is one.
    offering = [element for element in built.state.elements.values() if element.throttle]
    main = min(offering, key=lambda element: not element.outlets)
    throttle = main.throttle
    assert throttle
    balance, controls = built.balance(), []
    if conditions.T is not None:
        settings[throttle] = conditions.T
    elif conditions.thrust is not None:
        controls = [Control(throttle, _thrust(conditions.thrust))]
    elif conditions.power is not None:
        controls = [Control(throttle, _power(conditions.power))]
    elif conditions.speed is not None:
        shaft = _shafts_with_no_load(built.state.elements.values())[0]
        speed = Handle(shaft_key(shaft), Shaft.speed)
        settings[speed] = conditions.speed
        # The throttle takes the place of that speed among the unknowns.
        unknowns = tuple(throttle if unknown == speed else unknown for unknown in balance.unknowns)
        balance = Balance(unknowns, balance.residuals)
    moved = built.moved(
        settings, controls, points, balance, {**restated, **main.throttled(built.state)}
    )
    if conditions.throttle is None:
        return moved.solved()
    if built.having(Load):
        hold = _power(conditions.throttle * moved.state.plant_power)
    else:
        hold = _thrust(conditions.throttle * moved.state.net_thrust)
    return moved.operate({}, [Control(throttle, hold)], points)


def _in_other_air(built: BuiltEngine, conditions: Conditions) -> Iterator[tuple[Handle, Array]]:
    for inlet in built.having(Inlet):
        if conditions.altitude is not None:
            yield inlet.handle(Inlet.altitude), conditions.altitude
            yield inlet.handle(Inlet.at_site), np.zeros(1)
        if conditions.mach is not None:
            yield inlet.handle(Inlet.mach), conditions.mach
        if conditions.isa_deviation is not None:
            yield inlet.handle(Inlet.isa_deviation), conditions.isa_deviation


def _thrust(target: Array) -> Residual:
    return Residual("the thrust", lambda engine: engine.net_thrust, target)


def _power(target: Array) -> Residual:
    return Residual("the power", lambda engine: engine.plant_power, target)
