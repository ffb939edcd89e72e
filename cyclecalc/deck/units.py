"""What several kinds of deck share: their switch of units, and units that no column has."""

from cyclecalc.core.units import BTU, FOOT, GRAVITY, POUND, PSI, Quantity, Unit
from cyclecalc.deck.variables import Range, Variable

IU = Variable("IU", "Units of the deck and printout: 1 SI, 2 US", Range(1, 2), 2, whole=True)
DECK_PRESSURE = Quantity(Unit("N/cm2", 1e4), Unit("psia", PSI))
HEATING_VALUE = Quantity(Unit("J/kg"), Unit("Btu/lb", BTU / POUND))
INERTIA = Quantity(Unit("kg m2"), Unit("slug ft2", POUND * GRAVITY * FOOT))
MASS = Quantity(Unit("kg"), Unit("lb", POUND))
HEATING_VALUES = (1e6, 150e6)  # J/kg, of real fuels: from lean process gas to beyond hydrogen
