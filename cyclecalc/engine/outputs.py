"""The columns of a station. An element may declare further ones of its own."""

from cyclecalc.core import units
from cyclecalc.core.points import STATION_COLUMNS, Column

TEMPERATURE, PRESSURE = STATION_COLUMNS[:2]
# Gordon (1991), NASA CR-187208, counts every reactant that is carried on board as fuel.
FUEL_AIR_RATIO = Column(
    "fuel_air_ratio",
    "Fuel and carried oxidant in the stream, over its air and water",
    heading="Fuel/air",
)
FLOW = Column("flow", "Mass flow", units.MASS_FLOW, "Flow", 3)
ENTHALPY = Column("absolute_enthalpy", "From the elements at 298.15 K", units.SPECIFIC_ENERGY)
PRESSURE_RATIO = Column(
    "pressure_ratio", "Across a machine; over ambient at an exit", heading="Ratio", decimals=3
)
EFFICIENCY = Column("efficiency", "Of a machine; or an exchanger's effectiveness")
POWER = Column("power", "Between the gas and a machine", units.POWER, "Power", 0)
HEAT = Column("heat", "Gained in an exchanger, heater or cooler", units.POWER)
FUEL_FLOW = Column("fuel_flow", "Into a burner or gas generator", units.MASS_FLOW)
MIXTURE_RATIO = Column("mixture_ratio", "A gas generator's fuel over its oxidant")
BYPASS_RATIO = Column("bypass_ratio", "Of a splitter")
AREA = Column("area", "Of a nozzle's throat, or a mixer", units.AREA)
VELOCITY = Column("velocity", "At a nozzle's exit", units.SPEED)
THRUST = Column("thrust", "Gross", units.FORCE)
SPEED = Column("speed", "Of the shaft, over the design point's")
RPM = Column("rpm", "Of a shaft that has RPM, or of a machine on it", heading="RPM", decimals=0)
CORRECTED_SPEED = Column("corrected_speed", "Over the design point's")
CORRECTED_FLOW = Column("corrected_flow", "Over the design point's")
SURGE_MARGIN = Column("surge_margin", "At constant corrected speed", units.PERCENT)
QUALITY = Column("quality", "The vapour's share of a fluid that is boiling", heading="Quality")

# Result files keep this order.
SHARED = (
    TEMPERATURE, PRESSURE, FLOW, FUEL_AIR_RATIO, ENTHALPY, PRESSURE_RATIO, EFFICIENCY, POWER, HEAT,
    FUEL_FLOW, MIXTURE_RATIO, BYPASS_RATIO, AREA, VELOCITY, THRUST, SPEED, CORRECTED_SPEED,
    CORRECTED_FLOW, SURGE_MARGIN,
)  # fmt: skip

# These are of a whole engine, and are summed over its elements.
HEAT_INPUT = Column(
    "heat_input", "From heaters, and from sources that are cooled", units.POWER, "Heat", 1
)
PROCESS_HEAT = Column("process_heat", "Gained by what leaves as a product", units.POWER, "Heat", 1)
LOOP_FLOW = Column("loop_flow", "At the starts of all closed loops", units.MASS_FLOW, "Flow", 2)
