"""Blocks of results as the 1974 program printed them."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import accumulate
from typing import Any

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.fortran import Filled, Form, print_records, print_rows
from cyclecalc.core.points import SOLVED, Outcome, Points
from cyclecalc.core.units import HOUR, POUND, SPECIFIC_THRUST, SPEED, TEMPERATURE, System
from cyclecalc.deck.units import DECK_PRESSURE
from cyclecalc.deck.variables import element
from cyclecalc.models.glassman import forms
from cyclecalc.models.glassman.build import named_fuel
from cyclecalc.models.glassman.cycle import PRESSURE_TOO_LOW
from cyclecalc.models.glassman.echo import echo, wording
from cyclecalc.models.glassman.edition import Edition
from cyclecalc.models.glassman.engine import station
from cyclecalc.models.glassman.variables import compressors, is_flight, turbines
from cyclecalc.models.model import Block, Case
from cyclecalc.models.stacks import alike, stacked_values

# A jet's line stands between the table's last row and the blank lines that close it.
_HOT_ROW, _TWO_BLANK_LINES = Form(*forms.HOT_ROW.records[:1]), Form(*forms.HOT_ROW.records[1:])


def print_blocks(blocks: Sequence[Block], edition: Edition, asa: bool) -> list[bytes]:
    """The text of each block. Those that take the same forms are printed as one array."""
    texts: dict[int, bytes] = {}
    kinds = (
        (block.case.arrangement, wording(block.case.values), *block.points.stations)
        for block in blocks
    )
    for positions in alike(kinds):
        stack = [blocks[position] for position in positions]
        openings = _openings([block.case for block in stack], edition, asa)
        results = _results(stack, edition, asa)
        for position, block, opening, own in zip(positions, stack, openings, results, strict=True):
            if block.start:
                opening = b""
            elif block.case.values["KOUT"] and block.points.outcomes.solved[0]:
                opening += print_records(["1"], asa)
            texts[position] = b"".join([opening, *own])
    return [texts[position] for position in range(len(blocks))]


def _openings(cases: Sequence[Case], edition: Edition, asa: bool) -> list[bytes]:
    """Each set's echo, and the heading of its table."""
    values = stacked_values([case.values for case in cases])
    parts = list(echo(values | named_fuel(values, edition)))
    if not values["KOUT"]:
        heading = forms.FLIGHT_HEADING if is_flight(values) else forms.TABLE_HEADING
        parts.append((heading, forms.WORDS[cases[0].system]))
    return print_rows(parts, [1] * len(cases), asa)


def _results(blocks: Sequence[Block], edition: Edition, asa: bool) -> list[list[bytes]]:
    """For each block, the text of each run of its points that ended alike."""
    points = Points.join([block.points for block in blocks])
    ends = list(accumulate(len(block.points) for block in blocks))
    runs = points.outcomes.runs(ends)
    texts: dict[int, bytes] = {}
    for numbers in alike(outcome for outcome, _ in runs):
        outcome, rows = runs[numbers[0]][0], [runs[n][1] for n in numbers]
        part = points
        if len(numbers) < len(runs):
            part = points[np.concatenate([np.arange(own.start, own.stop) for own in rows])]
        filled = _filled(blocks[0].case, outcome, part, edition)
        texts.update(zip(numbers, print_rows(filled, list(map(len, rows)), asa), strict=True))
    by_block: list[list[bytes]] = [[] for _ in blocks]
    for n, (_, own) in enumerate(runs):
        by_block[bisect_right(ends, own.start)].append(texts[n])
    return by_block


def _filled(case: Case, outcome: Outcome, points: Points, edition: Edition) -> list[Filled]:
    """What is printed for points that ended alike: a message, a station table or a row."""
    if outcome != SOLVED:
        return [message(case, outcome, points)]
    if case.values["KOUT"]:
        table, fields = station_table(case, points, edition)
        return [(form, fields) for form in table]
    row = forms.FLIGHT_ROW if is_flight(case.values) else forms.ROW
    return [(row, performance(points.columns, case.system, edition))]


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


def message(case: Case, outcome: Outcome, points: Points) -> Filled:
    quantity = DECK_PRESSURE if outcome.status == PRESSURE_TOO_LOW.status else TEMPERATURE
    first, second = points.outcomes.quoted / quantity.unit(case.system).size
    i, j = outcome.component or (0, case.values["NSHAFT"])
    fields = {"rc": points.columns["rc"], "first": first, "second": second, "i": i, "j": j}
    if outcome.status in forms.MESSAGES:
        return forms.MESSAGES[outcome.status], fields
    return forms.NO_SOLUTION, fields | {"reason": outcome.reason.upper()}


def station_table(
    case: Case, points: Points, edition: Edition
) -> tuple[list[Form], dict[str, Any]]:
    """The table's forms and their fields. Those of a row begin with its station's name."""
    system, stations = case.system, points.stations
    degree, pressure = TEMPERATURE.unit(system).size, DECK_PRESSURE.unit(system).size
    energy = 1e3 if system == "si" else edition.btu / POUND
    names = list(stations)
    fields = performance(points.columns, system, edition) | forms.WORDS[system]
    table = [forms.STATION_HEADING]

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
        table.append(_at_station(form, name))
        fields.update({f"{name}_{field}": value for field, value in row.items()})

    def yes(switch: str, i: int, j: int) -> str:
        return "  YES" if case.values[element(switch, i, j)] else "   NO"

    beside = [forms.EFFICIENCY, forms.FUEL_POWER]
    for i, j in reversed(compressors(case.values)):
        name = station("compressor", (i, j))
        add_row(forms.COMPRESSOR_ROW, name, name, i=i, j=j, yes=yes("ICOOL", i, j))
        if beside:
            table.append(beside.pop(0))
    add_row(forms.COLD_ROW, "recuperator_cold", "recuperator_cold")
    if len(beside) == 1:
        table += beside
    for i, j in turbines(case.values):
        name, mixed = station("turbine", (i, j)), station("mix", (i, j))
        add_row(forms.TURBINE_ROW, name, mixed, i=i, j=j, yes=yes("IBURN", i, j))
    add_row(_HOT_ROW, "recuperator_hot", "exhaust")
    if is_flight(case.values):
        table.append(forms.JET)
    return [*table, _TWO_BLANK_LINES], fields


@cache
def _at_station(form: Form, name: str) -> Form:
    return Form(*(record.replace("{", f"{{{name}_") for record in form.records))
