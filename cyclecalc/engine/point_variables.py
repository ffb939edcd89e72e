"""The variables of an operating point. They stand apart, so that a deck's table loads no solver."""

from dataclasses import replace

from cyclecalc.core import units
from cyclecalc.deck.variables import POSITIVE, Range, Variable

ALTITUDE = Variable("ALT", "Altitude in the standard atmosphere", Range(-5000), 0, units.LENGTH)
MACH = Variable("MACH", "Flight Mach number", Range(0, 8), 0)
ISA_DEVIATION = Variable(
    "DT",
    "Ambient temperature above the standard day's, or above TS0",
    Range(-200, 200),
    0,
    units.TEMPERATURE,
)
T = Variable("T", "Exit temperature of the first burner", POSITIVE, quantity=units.TEMPERATURE)
THRUST = Variable("THRUST", "Net thrust", POSITIVE, quantity=units.FORCE)
POWER = Variable("POWER", "Power to the loads", POSITIVE, quantity=units.POWER)
SPEED = Variable(
    "SPEED", "Speed of the first shaft that has no load, over its design speed", POSITIVE
)
THROTTLE = Variable(
    "THROTTLE",
    "Share of the thrust or power that the design's burner temperature gives here",
    POSITIVE,
)

TARGET_NAMES = tuple(target.name for target in (T, THRUST, POWER, SPEED, THROTTLE))
POINT = {
    variable.name: replace(variable, optional=True, preset=None)
    for variable in (ALTITUDE, MACH, ISA_DEVIATION, T, THRUST, POWER, SPEED, THROTTLE)
}
PREFIX = "POINT."  # may stand before any of these names


def too_many_targets(names: list[str]) -> str:
    return f"a point takes one of {', '.join(TARGET_NAMES)}, not {' and '.join(names)}."
