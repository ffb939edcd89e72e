"""Fits the constants of the generic maps to public NASA maps, and prints them with their errors.

    python tests/fit_generic_maps.py FOLDER

FOLDER holds LPC.map and HPC.map of NASA's public JT9D model, from nasa/T-MATS. The other maps are
those of the installed pyCycle, among which are that model's fan and turbines.
"""

import importlib
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cyclecalc.engine.maps.files import parse_map
from cyclecalc.engine.maps.generic import GENERIC, GenericCompressor, GenericTurbine, Shape

# Each map with the speed that stands for design. The fans' and the booster's 0.927 is where the
# JT9D takes off. The others are their own design speeds.
PYCYCLE_COMPRESSORS = {
    "fan": [("ncp01.NCP01", 0.927), ("Fan_map.FanMap", 0.927)],
    "booster": [("LPC_map.LPCMap", 1.0)],
    "axial": [("axi3_2.AXI3_2", 1.0), ("axi5.AXI5", 1.0)],
    "core": [("HPC_map.HPCMap", 0.976)],
}
JT9D_COMPRESSORS = {"booster": ("LPC.map", 0.927), "core": ("HPC.map", 1.0)}
# A high-pressure turbine hardly leaves its design point, so those maps only check the fit.
TURBINES = ["LPT_map.LPTMap", "lpt2269.LPT2269"]
HIGH_PRESSURE_TURBINES = ["HPT_map.HPTMap", "hpt1269.HPT1269"]
TURBINE_SPEED, TURBINE_RATIO = 100.0, 6.0
RIDGE = 2.0  # the R-line of best efficiency on all these maps
LEAST_RISE = 0.5  # of the ridge's; points deeper in choke are left out

# Each constant's start and bounds. The bounds keep a map sane beyond the data.
_RANGES = Shape(
    low_until=(0.7, 0.5, 0.85),
    high_from=(1.0, 0.9, 1.15),
    flow_low=(1, 0.8, 3),
    flow_middle=(2, 0.5, 9),
    flow_high=(0.6, 0.3, 2.5),
    flow_fade=(3, 1, 8),
    rise_low=(2, 1.9, 5),
    rise_middle=(3, 1.5, 12),
    rise_high=(1.5, 1, 2.6),
    efficiency_low=(0.1, 0, 0.5),
    efficiency_middle=(0.1, -0.5, 1),
    efficiency_high=(-0.4, -1, 0),
    width=(0.1, 0.01, 0.5),
    width_middle=(-1, -3, 0),
    width_high=(-3, -8, 0),
    height=(0.2, 0.05, 0.6),
    height_exponent=(-0.5, -1.5, 1),
    knee=(3, 0.5, 5),
    knee_exponent=(1, 0, 2),
    rise_loss=(0.5, 0.05, 3),
    flow_loss=(1, 0, 5),
)


class Published(NamedTuple):
    """A compressor map by speed and R-line, in logarithms."""

    speeds: np.ndarray  # over the design's, and not a logarithm
    ridge: np.ndarray  # flow, rise and efficiency, over the design point's
    lines: np.ndarray  # the same, over the ridge's at that speed; the first R-line is surge


def _pycycle(name):
    module, variable = name.split(".")
    source = getattr(importlib.import_module(f"pycycle.maps.{module}"), variable)
    return source, list(source.alphaMap).index(source.defaults["alphaMap"])


def _published(speeds, r_lines, tables, design_speed):
    flow, ratio, efficiency = tables
    values = np.log(np.maximum([flow, ratio - 1, efficiency], 1e-6))
    ridge = values[:, :, np.argmin(np.abs(np.array(r_lines) - RIDGE))]
    design = np.array([[np.interp(design_speed, speeds, own)] for own in ridge])
    return Published(np.array(speeds) / design_speed, ridge - design, values - ridge[:, :, None])


def pycycle_compressor(name, design_speed):
    source, angle = _pycycle(name)
    tables = np.array([source.WcMap[angle], source.PRmap[angle], source.effMap[angle]])
    return _published(source.NcMap, source.RlineMap, tables, design_speed)


def jt9d_compressor(path, design_speed):
    chart = parse_map(path.read_text(), path.name, "compressor").map
    _, speeds, r_lines = chart.table.knots
    speed, r_line = np.meshgrid(speeds, r_lines, indexing="ij")
    tables = chart.table.at(np.zeros(1), speed.ravel(), r_line.ravel())
    return _published(speeds, r_lines, np.reshape(tables, (3, *speed.shape)), design_speed)


class Errors(NamedTuple):
    """Logarithms of the generic map's values over the published one's."""

    ridge_flow: np.ndarray
    ridge_rise: np.ndarray
    ridge_efficiency: np.ndarray
    surge: np.ndarray  # of rise over flow at surge, over the ridge's
    line_flow: np.ndarray  # these two are over the ridge's, where rise over flow is the same
    line_efficiency: np.ndarray


def compressor_errors(chart, published):
    def logs(speed, from_ridge):
        return np.log(chart.at(speed, RIDGE + from_ridge)[:3])

    speeds, (flow, rise, efficiency) = published.speeds, published.lines
    ridge = logs(speeds, 0 * speeds)
    surge = logs(speeds, 0 * speeds - 1) - ridge
    margin, throttle = surge[1] - surge[0], rise - flow
    lines = logs(speeds[:, None], -throttle / margin[:, None]) - ridge[:, :, None]
    kept = rise > np.log(LEAST_RISE)
    return Errors(
        *(ridge - published.ridge),
        surge=margin - throttle[:, 0],
        line_flow=(lines[0] - flow)[kept],
        line_efficiency=(lines[2] - efficiency)[kept],
    )


def turbine_errors(chart, name):
    """Of flow and efficiency, with both maps scaled to one design point."""
    source, angle = _pycycle(name)
    speed, ratio = np.meshgrid(source.NpMap, source.PRmap, indexing="ij")
    values = np.array([source.WpMap[angle], source.effMap[angle]])
    design = values[:, (speed == TURBINE_SPEED) & (ratio == TURBINE_RATIO)]
    found = chart.at(speed / TURBINE_SPEED, (ratio - 1) / (TURBINE_RATIO - 1), TURBINE_RATIO)
    return np.log(np.array([found.flow, found.efficiency]) * design[:, :, None] / values)


def rms_percent(errors_by_map):
    """For each kind of error, with every map counting alike."""
    squares = [[np.mean(kind**2) for kind in errors] for errors in errors_by_map]
    return 100 * np.sqrt(np.mean(squares, axis=0))


def _least_squares(parts, start, bounds):
    """Each part counts by its mean square, however many points it has."""
    from scipy.optimize import least_squares

    def residuals(x):
        return np.concatenate([part.ravel() / part.size**0.5 for part in parts(x)])

    return least_squares(residuals, start, bounds=bounds, xtol=1e-12, ftol=1e-12).x.round(3)


def fit_compressor(name, maps):
    def chart(x):
        return GenericCompressor(Shape(*x), GENERIC[name].lowest_speed)

    def parts(x):
        for published in maps:
            # Engines run most near design speed, and their fuel use follows efficiency most.
            near = 0.2 / (0.05 + np.abs(np.log(published.speeds)))
            weights = Errors(2 * near, near, 5 * near, 1, 2, 2)
            yield from map(np.multiply, weights, compressor_errors(chart(x), published))

    start, *bounds = np.array(_RANGES, float).T
    return chart(_least_squares(parts, start, bounds))


def fit_turbine():
    def parts(x):
        return [turbine_errors(GenericTurbine(*x), name) for name in TURBINES]

    return GenericTurbine(*_least_squares(parts, [3, 0.1, 1, 0.5, 0.1], (0, 10)))


def main(folder):
    shapes = []
    print("rms % of", ", ".join(Errors._fields))
    for name, sources in PYCYCLE_COMPRESSORS.items():
        maps = [pycycle_compressor(*source) for source in sources]
        if name in JT9D_COMPRESSORS:
            file, design_speed = JT9D_COMPRESSORS[name]
            maps.append(jt9d_compressor(folder / file, design_speed))
        fitted = fit_compressor(name, maps)
        shapes.append(fitted.shape)
        print(name, rms_percent(compressor_errors(fitted, own) for own in maps).round(1))
    for field, values in zip(Shape._fields, np.transpose(shapes), strict=True):
        print(f"    {field + '=(':>20}{', '.join(f'{value:6.3f}' for value in values)}),")
    turbine = fit_turbine()
    for names in TURBINES, HIGH_PRESSURE_TURBINES:
        errors = rms_percent(turbine_errors(turbine, name) for name in names)
        print(*names, "rms % of flow and efficiency", errors.round(1))
    print({field: float(value) for field, value in turbine._asdict().items()})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
