"""The variables of an operating point. They stand apart, so that a deck's table loads no solver."""

from dataclasses import replace

from cyclecalc.core import units
from cyclecalc.deck.units import DECK_PRESSURE
from cyclecalc.deck.variables import FRACTION, POSITIVE, Range, Variable

ALTITUDE = Variable("ALT", "Altitude in the standard atmosphere", Range(-5000), 0, units.LENGTH)
MACH = Variable("MACH", "Flight Mach number", Range(0, 8), 0)
ISA_DEVIATION = Variable(
    "DT",
    "Ambient temperature above the standard day's, or above TS0",
    Range(-200, 200),
    0,
    units.TEMPERATURE,
)
SITE_T = Variable(
    "TS0",
    "Ambient temperature, in place of the standard day's",
    POSITIVE,
    quantity=units.TEMPERATURE,
    optional=True,
)
SITE_P = Variable(
    "PS0",
    "Ambient pressure, in place of the standard day's",
    POSITIVE,
    quantity=DECK_PRESSURE,
    optional=True,
)
HUMIDITY = Variable("W", "Humidity: mass of water per unit of dry air", FRACTION, 0)
RELATIVE_HUMIDITY = Variable(
    "RH", "Relative humidity over liquid water, in place of W", FRACTION, optional=True
)
T = Variable("T", "Exit temperature of the first burner", POSITIVE, quantity=units.TEMPERATURE)
THRUST = Variable("THRUST", "Net thrust", POSITIVE, quantity=units.FORCE)
POWER = Variable("POWER", "Power to the loads", POSITIVE, quantity=units.POWER)
SPEED = Variable(
    "SPEED", "Speed of the first shaft that has no load, over its design speed", POSITIVE
)
THROTTLE = Variable(
    "THROTTLE",
    "Thrust or power, as a fraction of the most that the limits allow at this flight "
    "condition and weather",
    POSITIVE,
)
FUEL_FLOW = Variable("FUELFLOW", "Fuel flow of all burners", POSITIVE, quantity=units.MASS_FLOW)

_AIR = ALTITUDE, MACH, ISA_DEVIATION, SITE_T, SITE_P, HUMIDITY, RELATIVE_HUMIDITY
_TARGETS = T, THRUST, POWER, SPEED, THROTTLE, FUEL_FLOW
TARGET_NAMES = tuple(target.name for target in _TARGETS)
POINT = {
    variable.name: replace(variable, optional=True, preset=None) for variable in (*_AIR, *_TARGETS)
}
PREFIX = "POINT."  # may stand before any of these names
SHARED_WITH_1974 = ("ALT", "TS0", "PS0", "W")  # an $INPUT deck has these for its design
# What a new value ends, of those that earlier points gave.
REPLACES = {"ALT": ("TS0", "PS0"), "TS0": ("DT",), "W": ("RH",), "RH": ("W",)}
# An altitude that is laid over every set leaves each its own temperature.
OVERRIDE_REPLACES = {**REPLACES, "ALT": ("PS0",)}
TWO_HUMIDITIES = "the air takes W or RH, not both."


def too_many_targets(names: list[str]) -> str:
    return f"a point takes one of {', '.join(TARGET_NAMES)}, not {' and '.join(names)}."
