"""From SPCNTL to an engine's controls."""

from collections.abc import Callable, Mapping

import numpy as np

from cyclecalc.core.arrays import Array, as_array
from cyclecalc.core.units import HOUR, POUND, PSI, RANKINE
from cyclecalc.deck.variables import element
from cyclecalc.engine.controls import Control
from cyclecalc.engine.element import AnyElement, LayoutError, Residual
from cyclecalc.engine.elements.bleed import Bleed
from cyclecalc.engine.elements.compressor import Compressor
from cyclecalc.engine.elements.gas_generator import GasGenerator, GeneratorPoint
from cyclecalc.engine.elements.mixer import Mixer
from cyclecalc.engine.elements.nozzle import Nozzle
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.machine import Machine
from cyclecalc.engine.sizing import Engine
from cyclecalc.models.model import Inputs
from cyclecalc.models.nnep.engine import Component, slot_handle, station
from cyclecalc.models.nnep.variables import WORDS

# By DOUT item, from Gordon (1991): what it is, the size of its unit, and how it is read.
_GENERATOR_OUTPUTS: dict[int, tuple[str, float, Callable[[GeneratorPoint], Array]]] = {
    1: ("temperature", RANKINE, lambda point: point.outlets[0].T),
    2: ("mixture ratio", 1.0, lambda point: point.ratio),
    3: ("pressure", PSI, lambda point: point.outlets[0].p),
    4: ("fuel flow", POUND, lambda point: point.fuel_flow),
    5: ("oxidant flow", POUND, lambda point: point.oxidant_flow),
    6: ("total flow", POUND / HOUR, lambda point: point.outlets[0].flow),
    7: ("mixture ratio", 1.0, lambda point: point.ratio),
}
_KNOWN = (
    "STAP 2 and 8, DOUT 8 of a shaft or mixer, DOUT 5 of a compressor, and a gas generator's "
    "outputs"
)


def controls_of(
    components: Mapping[int, Component], engine: Engine, inputs: Inputs, active: list[int]
) -> list[Control]:
    """Raises LayoutError."""
    controls: list[Control] = []
    held: list[str] = []
    for n in active:
        slot, varied, where, item, at = (
            int(np.ravel(inputs.get(element("SPCNTL", i, n), 0))[0]) for i in range(1, 6)
        )
        handle = slot_handle(components, slot, varied) if varied in components else None
        if not handle:
            message = f"varies SPEC({slot},{varied}), which has no known effect."
            raise LayoutError(str(n), f"control {n} {message}")
        reader = {WORDS["STAP"]: _at_station, WORDS["DOUT"]: _of_component}.get(where)
        found = reader(engine, item, at) if reader else None
        if not found:
            message = f"aims at item {item} of {at}, whose meaning is lost. Known are {_KNOWN}."
            raise LayoutError(str(n), f"control {n} {message}")
        quantity, unit = found
        if handle in [control.vary for control in controls] or quantity.words in held:
            message = f"varies or aims at what another does. Switch one off with SPEC(9,{n})=0."
            raise LayoutError(str(n), f"control {n} {message}")
        held.append(quantity.words)
        target = np.atleast_1d(as_array(inputs.get(element("SPCNTL", 6, n), 0.0))) * unit
        words = f"{quantity.words} (control {n})"
        controls.append(Control(handle, Residual(words, quantity.read, target)))
    return controls


def aim_of(values: Mapping[str, float], n: int) -> tuple[float, ...]:
    """Of control `n`: STAP or DOUT, the item, where that is, and its target."""
    return tuple(values.get(element("SPCNTL", i, n), 0) for i in range(3, 7))


def _at_station(engine: Engine, item: int, at: int) -> tuple[Residual, float] | None:
    """What a STAP item reads, and the size of its unit."""
    name = station(at)
    for own in engine.elements:
        if item == 2 and own.outlets[:1] == (name,) and not isinstance(own, Bleed):
            return Residual(f"the pressure at station {at}", lambda now: now.streams[name].p), PSI
        if item == 8 and own.inlets == (name,):
            if isinstance(own, Machine):
                return own.flow_match, 1.0
            if isinstance(own, Nozzle):
                return own.area_match._replace(words=f"the flow of {own.spoken}"), 1.0
    return None


def _of_component(engine: Engine, item: int, at: int) -> tuple[Residual, float] | None:
    """What a DOUT item reads, and the size of its unit."""
    own: AnyElement | None = next((e for e in engine.elements if e.name == str(at)), None)
    if isinstance(own, GasGenerator) and item in _GENERATOR_OUTPUTS:
        words, unit, read = _GENERATOR_OUTPUTS[item]
        return own.residual(words, read), unit
    if isinstance(own, Shaft) and item == 8:
        return own.power_balance, 1.0
    if isinstance(own, Mixer) and item == 8:
        return own.pressure_match, 1.0
    if isinstance(own, Compressor) and item == 5:
        return Residual(f"the surge margin of {own.spoken}", own.surge_margin), 1.0
    return None
