"""The stations that a plant has."""

from typing import NamedTuple

from cyclecalc.models.hiller.cycle import Plant


class Station(NamedTuple):
    number: int  # in the report's figure 1
    name: str
    role: str  # the value of the Role of the component whose exit it is


_STATIONS = (
    Station(6, "inlet", "inlet"),
    Station(7, "first_compressor", "compressor"),
    Station(8, "intercooler", "cooler"),
    Station(9, "compressor", "compressor"),
    Station(10, "recuperator_cold", "cold side"),
    Station(1, "heater", "burner"),
    Station(2, "first_turbine", "turbine"),
    Station(3, "reheater", "burner"),
    Station(4, "turbine", "turbine"),
    Station(5, "recuperator_hot", "hot side"),
)


def stations_of(plant: Plant) -> list[Station]:
    absent: list[int] = []
    if not plant.is_intercooled:
        absent += 7, 8
    if not plant.is_reheated:
        absent += 2, 3
    return [station for station in _STATIONS if station.number not in absent]
