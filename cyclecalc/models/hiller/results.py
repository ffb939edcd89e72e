"""A solved cycle as columns, stations, and the remarks that its printout and review read."""

from cyclecalc.core.arrays import Array, Mask, as_array
from cyclecalc.core.points import Column, Points
from cyclecalc.core.units import TEMPERATURE
from cyclecalc.models.hiller.cycle import Cycle, Plant
from cyclecalc.models.hiller.stations import stations_of
from cyclecalc.models.model import Inputs
from cyclecalc.models.ratio import RATIO_COLUMN

_NOTICEABLE = 1e-6  # K

COLUMNS = (
    RATIO_COLUMN._replace(meaning="PR, the overall pressure ratio of the turbines", decimals=3),
    Column("efficiency", "EFF, that of the whole plant", heading="Efficiency", better=1),
    Column("cycle_efficiency", "Net work over heat input", heading="Work/heat", better=1),
    Column("work_over_cp", "Net shaft work per unit mass, over cp", TEMPERATURE, "Work/cp", 2, 1),
    Column("heat_over_cp", "Heat input per unit mass, over cp", TEMPERATURE, "Heat/cp", 2),
    Column("exhaust_temperature", "T5, after the recuperator", TEMPERATURE, "Exhaust", 1),
    *(Column(f"t{n}", f"Temperature at station {n}", TEMPERATURE, "", 3) for n in range(1, 11)),
    Column("prt", "Pressure ratio of the first turbine; 1 without reheat"),
    Column("prc", "Pressure ratio of the first compressor; 1 without intercooling"),
    Column("exponent", "(GAMA-1)/GAMA"),
)
STATION_COLUMNS = (
    Column("temperature", "Total temperature", TEMPERATURE, "Temp.", 1),
    Column("pressure_ratio", "Pressure over that at the compressor inlet", heading="p/p6"),
)


def tabulate(inputs: Inputs, plant: Plant, cycle: Cycle, stations: bool) -> Points:
    streams = cycle.streams
    states = {f"t{number}": stream.T for number, stream in streams.items()}
    states |= {"prt": streams[1].p / streams[2].p, "prc": streams[7].p / streams[6].p}
    outputs = {
        "efficiency": plant.conversion * cycle.work / cycle.heat,
        "cycle_efficiency": cycle.work / cycle.heat,
        "work_over_cp": cycle.work,
        "heat_over_cp": cycle.heat,
        "exhaust_temperature": streams[5].T,
        "exponent": plant.gas.exponent,
        **states,
    }
    by_station: dict[str, dict[str, Array]] = {
        name: {"temperature": streams[n].T, "pressure_ratio": streams[n].p / streams[6].p}
        for n, name, _ in (stations_of(plant) if stations else ())
    }
    # By ADV8's names. They are printed even where there is no efficiency.
    remarks = {key: as_array(value) for key, value in inputs.items()}
    remarks |= {stem.upper(): values for stem, values in states.items()}
    remarks["PR"] = plant.turbine_ratio
    return Points.of(cycle.outcomes, {"rc": plant.turbine_ratio}, outputs, by_station, remarks)


def recuperator_is_reversed(points: Points) -> Mask:
    return points.outcomes.solved & (points.remarks["T10"] < points.remarks["T9"] - _NOTICEABLE)


def heater_cools(points: Points) -> Mask:
    """With reheat, the net heat and work can both be positive even so."""
    return points.outcomes.solved & (points.remarks["T10"] > points.remarks["T1"] + _NOTICEABLE)
