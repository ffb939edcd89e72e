"""What ends a transient before its time: a surge, a flameout, or an engine that runs down."""

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.points import Outcome, Outcomes
from cyclecalc.engine.element import EngineState, Intake
from cyclecalc.engine.elements.burner import Burner
from cyclecalc.engine.elements.compressor import Compressor
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.failures import outcomes_of
from cyclecalc.engine.fired import FiredPoint

LEAST_FUEL = 2e-4  # over the air flow; it warms the air by some 8 K
_SLOWEST = 0.2  # of a shaft's design speed
_SLOW = 0.7  # below this share of it, a slowing engine that loses its match has run down
_LOST = "the engine's components can be matched no longer"
_AS_ENDINGS = {"oxygen_used_up": "flameout", "power_too_low": "run_down"}


def fuel_air_ratio(engine: EngineState) -> Array:
    """Of all burners and inlets."""
    points = engine.points.values()
    fuel = sum((own.fuel_flow for own in points if isinstance(own, FiredPoint)), engine.zero)
    return fuel / sum(own.ambient.flow for own in points if isinstance(own, Intake))


def endings(engine: EngineState, past_surge: bool) -> Outcomes:
    """Of points that are matched. With `past_surge`, a surge ends nothing."""
    outcomes, zero = Outcomes(len(engine.zero)), engine.zero
    for own in () if past_surge else engine.having(Compressor):
        is_past = own.surge_margin(engine) + zero < -1e-6
        outcomes.fail(is_past, Outcome("surge", f"{own.spoken} surges"))
    if any(own.T.any() or own.fuel_ratio.any() for own in engine.having(Burner)):
        reason = (
            "the flame goes out, as next to no fuel is left to it. "
            "A $LIMIT with OF='fuel_air_ratio' and a MIN would keep it alight"
        )
        outcomes.fail(fuel_air_ratio(engine) < LEAST_FUEL, Outcome("flameout", reason))
    for shaft in (own for own in engine.having(Shaft) if own.is_released):
        reason = f"{shaft.spoken} runs down to {_SLOWEST:.0%} of its design speed"
        outcomes.fail(shaft.relative_speed(engine) + zero < _SLOWEST, Outcome("run_down", reason))
    others = outcomes_of(engine)
    others.known = [o._replace(status=_AS_ENDINGS.get(o.status, o.status)) for o in others.known]
    rows = np.flatnonzero(outcomes.solved)
    outcomes.adopt(rows, others[rows])
    return outcomes


def why_stuck(engine: EngineState, slowing: list[Shaft]) -> Outcome:
    """`engine` is the last point that could be matched."""
    for shaft in slowing:
        if (speed := float(shaft.relative_speed(engine)[0])) < _SLOW:
            reason = f"{shaft.spoken} runs down to {speed:.0%} of its design speed, where"
            return Outcome("run_down", f"{reason} {_LOST}")
    cautions = (c for e in engine.elements.values() for c in e.cautions(engine.point_of(e), engine))
    for caution in cautions:
        if caution.is_off_map and caution.where.any():
            return Outcome("off_map", f"{caution.words}, and {_LOST}")
    return Outcome("unbalanced", _LOST)
