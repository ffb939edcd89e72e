"""A block of results as the 1974 program printed it."""

from collections.abc import Mapping
from typing import Any

from cyclecalc.core.arrays import Array
from cyclecalc.core.fortran import Form, print_records
from cyclecalc.core.points import SOLVED, Outcome, Points
from cyclecalc.core.units import HOUR, POUND, SPECIFIC_THRUST, SPEED, TEMPERATURE, System
from cyclecalc.deck.variables import element
from cyclecalc.models.glassman import forms
from cyclecalc.models.glassman.build import named_fuel
from cyclecalc.models.glassman.cycle import PRESSURE_TOO_LOW
from cyclecalc.models.glassman.echo import echo
from cyclecalc.models.glassman.edition import Edition
from cyclecalc.models.glassman.engine import station
from cyclecalc.models.glassman.variables import compressors, is_flight, turbines
from cyclecalc.models.model import Block, Case
from cyclecalc.models.units import DECK_PRESSURE


def print_block(block: Block, edition: Edition, asa: bool) -> bytes:
    case, points = block.case, block.points
    detailed = bool(case.values["KOUT"])
    flies = is_flight(case.values)
    heading, row = (
        (forms.FLIGHT_HEADING, forms.FLIGHT_ROW) if flies else (forms.TABLE_HEADING, forms.ROW)
    )
    parts = []
    if block.start == 0:
        records = echo(
            {**case.values, **{k: float(v) for k, v in named_fuel(case.values, edition).items()}}
        )
        if not detailed:
            records += heading.fill(forms.WORDS[case.system])
        elif points.outcomes.solved[0]:
            records.append("1")
        parts.append(print_records(records, asa))
    runs = points.outcomes.runs()
    for outcome, rows in runs:
        part = points[rows] if len(runs) > 1 else points
        if outcome != SOLVED:
            form, fields = message(case, outcome, part)
        elif detailed:
            form, fields = station_table(case, part, edition)
        else:
            form, fields = row, performance(part.columns, case.system, edition)
        parts.append(form.repeat(fields, len(part), asa))
    return b"".join(parts)


def kilowatts(power: Array, system: System) -> Array:
    """J/kg as the printout's kW, which refer to one kg/s or one lb/s of air."""
    return power * (1e-3 if system == "si" else 1e-3 * POUND)


def performance(columns: Mapping[str, Array], system: System, edition: Edition) -> dict[str, Any]:
    kw = kilowatts(columns["power"], system)
    jet = {}
    if "jet_power" in columns:
        jet = {
            "jet_power_kw": kilowatts(columns["jet_power"], system),
            "thrust": columns["specific_thrust"] / SPECIFIC_THRUST.unit(system).size,
            "jet_velocity": columns["jet_velocity"] / SPEED.unit(system).size,
        }
    return jet | {
        "rc": columns["rc"],
        "power_kw": kw,
        "power_hp": kw * (1e3 / edition.horsepower),
        "sfc": columns["sfc"] * (HOUR * (1e3 if system == "si" else edition.horsepower / POUND)),
        "efficiency": columns["efficiency"],
        "fuel_power_kw": kilowatts(columns["fuel_power"], system),
    }


def message(case: Case, outcome: Outcome, points: Points) -> tuple[Form, dict[str, Any]]:
    quantity = DECK_PRESSURE if outcome.status == PRESSURE_TOO_LOW.status else TEMPERATURE
    first, second = points.outcomes.quoted / quantity.unit(case.system).size
    i, j = outcome.component or (0, case.values["NSHAFT"])
    fields = {"rc": points.columns["rc"], "first": first, "second": second, "i": i, "j": j}
    if outcome.status in forms.MESSAGES:
        return forms.MESSAGES[outcome.status], fields
    return forms.NO_SOLUTION, fields | {"reason": outcome.reason.upper()}


def station_table(case: Case, points: Points, edition: Edition) -> tuple[Form, dict[str, Any]]:
    """One form for the whole table, with each row's fields under names of their own."""
    system, stations = case.system, points.stations
    degree, pressure = TEMPERATURE.unit(system).size, DECK_PRESSURE.unit(system).size
    energy = 1e3 if system == "si" else edition.btu / POUND
    names = list(stations)
    fields = performance(points.columns, system, edition) | forms.WORDS[system]
    records = list(forms.STATION_HEADING.records)

    def add_row(form: Form, name: str, mixed: str, **labels: Any) -> None:
        inlet, outlet = stations[names[names.index(name) - 1]], stations[name]
        row = {
            "flow": inlet["flow_ratio"],
            "inlet_pressure": inlet["pressure"] / pressure,
            "inlet_temperature": inlet["temperature"] / degree,
            "exit_pressure": outlet["pressure"] / pressure,
            "exit_temperature": outlet["temperature"] / degree,
            "mix_temperature": stations[mixed]["temperature"] / degree,
            "mix_flow": stations[mixed]["flow_ratio"],
            "work": outlet.get("work", 0.0) / energy,
            **labels,
        }
        records.extend(record.replace("{", f"{{{name}_") for record in form.records)
        fields.update({f"{name}_{field}": value for field, value in row.items()})

    def yes(switch: str, i: int, j: int) -> str:
        return "  YES" if case.values[element(switch, i, j)] else "   NO"

    beside = [forms.EFFICIENCY, forms.FUEL_POWER]
    for i, j in reversed(compressors(case.values)):
        name = station("compressor", (i, j))
        add_row(forms.COMPRESSOR_ROW, name, name, i=i, j=j, yes=yes("ICOOL", i, j))
        records += beside.pop(0).records if beside else ()
    add_row(forms.COLD_ROW, "recuperator_cold", "recuperator_cold")
    if len(beside) == 1:
        records += beside[0].records
    for i, j in turbines(case.values):
        name, mixed = station("turbine", (i, j)), station("mix", (i, j))
        add_row(forms.TURBINE_ROW, name, mixed, i=i, j=j, yes=yes("IBURN", i, j))
    add_row(forms.HOT_ROW, "recuperator_hot", "exhaust")
    if is_flight(case.values):
        records[-2:-2] = forms.JET.records  # ahead of the blank lines that close the table
    return Form.shared(*records), fields
