"""The columns of a result file that hold what the 1974 printout shows."""

from cyclecalc.core.units import POUND
from cyclecalc.listing.listing import Exported, Section

# In an SI printout and in a US one, whose powers refer to 1 kg/s and to 1 lb/s of air.
_FIGURES = {
    "power_kw": (Exported("power_kj_per_kg"), Exported("power_kj_per_kg", 1 / POUND)),
    "power_hp": (Exported("power_hp_s_per_lb", POUND), Exported("power_hp_s_per_lb")),
    "sfc": (Exported("sfc_kg_per_kwh"), Exported("sfc_lb_per_hph")),
    "fuel_power_kw": (
        Exported("fuel_power_kj_per_kg"),
        Exported("fuel_power_kj_per_kg", 1 / POUND),
    ),
    "jet_power_kw": (Exported("jet_power_kj_per_kg"), Exported("jet_power_kj_per_kg", 1 / POUND)),
    "thrust": (Exported("specific_thrust_n_s_per_kg"), Exported("specific_thrust_lbf_s_per_lb")),
    "jet_velocity": (Exported("jet_velocity_m_per_s"), Exported("jet_velocity_ft_per_s")),
    "exit_pressure": (Exported("pressure_kpa", 10), Exported("pressure_psia")),
    "exit_temperature": (Exported("temperature_k"), Exported("temperature_r")),
    "mix_temperature": (Exported("temperature_k"), Exported("temperature_r")),
    "mix_flow": (Exported("flow_ratio"), Exported("flow_ratio")),
    "work": (Exported("work_kj_per_kg"), Exported("work_btu_per_lb")),
}


def exported(section: Section, name: str) -> Exported | None:
    """A row's inlet state has none, since the row does not say which station that is."""
    if name in ("rc", "efficiency"):
        return Exported(name)
    station, _, figure = name.rpartition(".")
    if figure not in _FIGURES or "IU" not in section.inputs:
        return None
    column = _FIGURES[figure][section.inputs["IU"].value != 1]
    if figure.startswith("mix"):
        station = station.replace("turbine", "mix").replace("recuperator_hot", "exhaust")
    return column._replace(name=f"{station}.{column.name}") if station else column
