"""The printout of one solved set of a network: its stations, and then its performance."""

from collections.abc import Iterator

import numpy as np

from cyclecalc.core.fortran import print_records
from cyclecalc.engine import outputs
from cyclecalc.models.model import Block

_SHOWN = (
    outputs.TEMPERATURE,
    outputs.PRESSURE,
    outputs.FLOW,
    outputs.FUEL_AIR_RATIO,
    outputs.PRESSURE_RATIO,
    outputs.EFFICIENCY,
    outputs.POWER,
    outputs.AREA,
    outputs.SPEED,
    outputs.SURGE_MARGIN,
)
_CELL = 11  # characters


def print_set(heading: list[str], block: Block, asa: bool) -> bytes:
    first, *rest = heading
    return print_records([f"1{first}", *(f" {line}" for line in rest), *_listing(block)], asa)


def _listing(block: Block) -> Iterator[str]:
    case, points = block.case, block.points
    codes, reasons = points.outcomes.reasons()
    if codes[0]:
        yield f"0NO SOLUTION: {reasons[codes[0]].upper()}"
        return
    width = max(map(len, points.stations)) + 1
    headings = (column.heading or column.stem.partition("_")[0] for column in _SHOWN)
    labels = (column.quantity.unit(case.system).label for column in _SHOWN)
    yield "0" + "STATION".ljust(width) + "".join(text.upper().rjust(_CELL) for text in headings)
    yield " " + " " * width + "".join(text.upper().rjust(_CELL) for text in labels)
    for name, state in points.stations.items():
        cells = []
        for column in _SHOWN:
            value = np.nan
            if column.stem in state:
                value = column.convert(state[column.stem], case.system)[0]
            decimals = column.decimals if column.heading or value < 5 else 1
            cells.append(" " * _CELL if np.isnan(value) else f"{value:{_CELL}.{decimals}f}")
        yield f" {name.upper():{width}}" + "".join(cells)
    yield " "
    for column in case.model.columns(case):
        value = column.convert(points.columns[column.stem], case.system)[0]
        name, unit = column.stem.replace("_", " "), column.quantity.unit(case.system).label
        yield f" {name:24}{value:12.{column.decimals}f} {unit}".upper()
