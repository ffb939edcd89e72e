"""$EVAPCOOLER."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cyclecalc.components.flow import duct
from cyclecalc.components.moisture import evaporative_cooling
from cyclecalc.core import units
from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Column
from cyclecalc.deck.variables import FRACTION, Variable
from cyclecalc.engine import outputs
from cyclecalc.engine.element import EngineState
from cyclecalc.engine.inputs import LOSS, Input, setting
from cyclecalc.engine.passage import LossSize
from cyclecalc.engine.solved import Caution
from cyclecalc.engine.wet import ADDED_WATER, WettedPoint, Wetter
from cyclecalc.gas.humidity import FREEZING_T
from cyclecalc.gas.mixture import Mixture
from cyclecalc.gas.stream import Stream

WET_BULB = Column("wet_bulb", "Of the gas that enters an evaporative cooler", units.TEMPERATURE)


@dataclass(frozen=True, kw_only=True, eq=False)
class EvaporativeCooler(Wetter):
    """Cools a gas towards its wet-bulb temperature, with water that circulates through it."""

    noun = "evaporative cooler"
    station_columns = (ADDED_WATER, WET_BULB)

    effectiveness: Input[Array] = setting(
        Variable(
            "EFF",
            "Effectiveness: the temperature drop as a fraction of the drop to the wet-bulb "
            "temperature; 0 is off",
            FRACTION,
        ),
        step=0.5,
    )
    loss: Input[Array] = setting(LOSS)

    @property
    def spoken(self) -> str:
        return f"the {self.noun}" if self.name == "evapcooler" else super().spoken

    def operate(self, size: LossSize, inlets: Sequence[Stream], engine: EngineState) -> WettedPoint:
        (inlet,) = inlets
        cooled, water = inlet, inlet.with_flow(engine.zero)
        if isinstance(inlet.gas, Mixture):
            cooled, water = evaporative_cooling(inlet, self.effectiveness)
        outlet = duct(cooled, engine.recovery(self.loss, inlet, size.corrected_flow))
        return WettedPoint(outlets=(outlet,), water=water)

    def cautions(self, point: WettedPoint, engine: EngineState) -> Iterator[Caution]:
        words = f"{self.spoken} would freeze, yet its water is taken as liquid. EFF=0 turns it off"
        yield Caution((point.water.flow > 0) & (point.water.T < FREEZING_T), words, self.name)

    def outputs(self, point: WettedPoint, engine: EngineState) -> dict[Column, Array]:
        own = {outputs.EFFICIENCY: self.effectiveness + engine.zero, WET_BULB: point.water.T}
        return super().outputs(point, engine) | own
