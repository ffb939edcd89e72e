"""Units of decks and of exported columns. Everything between the two is in SI."""

from typing import Literal, NamedTuple, TypeAlias

System: TypeAlias = Literal["si", "us"]
SYSTEMS: tuple[System, ...] = ("si", "us")

POUND = 0.45359237  # kg
FOOT = 0.3048  # m
GRAVITY = 9.80665  # m/s2
RANKINE = 1 / 1.8  # K
PSI = 6894.757293168361  # Pa
HORSEPOWER = 745.6998715822702  # W
BTU = 1055.05585262  # J, International Table
HOUR = 3600.0  # s
GAS_CONSTANT = 8314.46261815324  # J/(kmol K)


class Unit(NamedTuple):
    label: str
    size: float = 1.0  # in SI
    suffix: str = ""  # ends a column's name


class Quantity(NamedTuple):
    si: Unit
    us: Unit

    def unit(self, system: System) -> Unit:
        return self.si if system == "si" else self.us

    def factor(self, source: System, target: System) -> float:
        """What multiplies a value in one system's unit to give it in the other's."""
        return self.unit(source).size / self.unit(target).size

    def with_us_size(self, size: float) -> "Quantity":
        return Quantity(self.si, self.us._replace(size=size))


NUMBER = Quantity(Unit(""), Unit(""))
TEMPERATURE = Quantity(Unit("K", 1.0, "_k"), Unit("deg R", RANKINE, "_r"))
PRESSURE = Quantity(Unit("kPa", 1e3, "_kpa"), Unit("psia", PSI, "_psia"))
SPECIFIC_ENERGY = Quantity(
    Unit("kJ/kg", 1e3, "_kj_per_kg"), Unit("Btu/lb", BTU / POUND, "_btu_per_lb")
)
SPECIFIC_POWER = Quantity(SPECIFIC_ENERGY.si, Unit("hp s/lb", HORSEPOWER / POUND, "_hp_s_per_lb"))
FUEL_PER_WORK = Quantity(
    Unit("kg/kWh", 1 / (1e3 * HOUR), "_kg_per_kwh"),
    Unit("lb/hp h", POUND / (HORSEPOWER * HOUR), "_lb_per_hph"),
)
MASS_FLOW = Quantity(Unit("kg/s", 1.0, "_kg_per_s"), Unit("lb/s", POUND, "_lb_per_s"))
POWER = Quantity(Unit("kW", 1e3, "_kw"), Unit("hp", HORSEPOWER, "_hp"))
HEAT_RATE = Quantity(
    Unit("kJ/kWh", 1 / HOUR, "_kj_per_kwh"), Unit("Btu/kWh", BTU / (1e3 * HOUR), "_btu_per_kwh")
)
SPECIFIC_ENTROPY = Quantity(Unit("kJ/(kg K)", 1e3), Unit("Btu/(lb deg R)", BTU / POUND / RANKINE))
LENGTH = Quantity(Unit("m", 1.0, "_m"), Unit("ft", FOOT, "_ft"))
SPEED = Quantity(Unit("m/s", 1.0, "_m_per_s"), Unit("ft/s", FOOT, "_ft_per_s"))
FORCE = Quantity(Unit("N", 1.0, "_n"), Unit("lbf", POUND * GRAVITY, "_lbf"))
SPECIFIC_THRUST = Quantity(
    Unit("N s/kg", 1.0, "_n_s_per_kg"), Unit("lbf s/lb", GRAVITY, "_lbf_s_per_lb")
)
TSFC = Quantity(
    Unit("g/(kN s)", 1e-6, "_g_per_kn_s"), Unit("lb/(lbf h)", 1 / (GRAVITY * HOUR), "_lb_per_lbf_h")
)
AREA = Quantity(Unit("m2", 1.0, "_m2"), Unit("in2", (FOOT / 12) ** 2, "_in2"))
TIME = Quantity(Unit("s", 1.0, "_s"), Unit("s", 1.0, "_s"))
PERCENT = Quantity(Unit("%", 1.0, "_percent"), Unit("%", 1.0, "_percent"))
