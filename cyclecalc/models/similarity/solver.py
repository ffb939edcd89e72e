"""Solves a block of points, and lays the figures out as columns."""

import numpy as np

from cyclecalc.core.points import Outcome, Outcomes, Points
from cyclecalc.models.model import Inputs
from cyclecalc.models.similarity import build, compressor, turbine
from cyclecalc.models.similarity.edition import Edition
from cyclecalc.models.similarity.operation import Figures, efficiency_at
from cyclecalc.models.similarity.resizing import resize, resized_figures
from cyclecalc.models.similarity.rules import conflicts
from cyclecalc.models.similarity.variables import in_si, is_scaled, is_turbine

ALL_LOSS = Outcome("no_efficiency", "the Reynolds correction leaves no efficiency")


def solve_match(inputs: Inputs, size: int, edition: Edition) -> Points:
    si = {key: np.broadcast_to(value, size) for key, value in in_si(inputs).items()}
    outcomes = Outcomes(size)
    for conflict in conflicts(inputs, si, edition):
        outcomes.fail(conflict.where, Outcome("invalid", conflict.reason))
    point = build.build_operation(inputs, si, edition)
    gas = build.build_gas(inputs, si, "new", edition)
    if is_turbine(inputs):
        fixed_loss, ratio_for = turbine.FIXED_LOSS, turbine.ratio_for
        sides = turbine.match_turbine(build.build_turbine(si), point, gas, edition, outcomes)
    else:
        fixed_loss, ratio_for = compressor.FIXED_LOSS, compressor.ratio_for
        machine = build.build_compressor(si)
        sides = compressor.match_compressor(machine, point, gas, edition, outcomes)

    matched = sides["known"]["reynolds"]
    duty = build.build_duty(inputs, si, edition) if is_scaled(inputs) else None
    scaled = resize(sides["new"], si["DT"], duty) if duty else None
    reynolds = si.get("RENEW", scaled.reynolds if scaled else matched)
    efficiency = efficiency_at(point.efficiency, matched / reynolds, fixed_loss)
    outcomes.fail(efficiency <= 0, ALL_LOSS)
    if scaled:
        # Similar velocity triangles fix the work, so the change of loss shows in the ratio.
        ratio = ratio_for(scaled.point, scaled.work, efficiency)
        outcomes.fail(np.isinf(ratio), turbine.TOO_MUCH_WORK)
        scaled = scaled._replace(point=scaled.point._replace(ratio=ratio, efficiency=efficiency))
        sides["scaled"] = resized_figures(scaled, sides["new"], si["DT"])
    outputs = {"reynolds": reynolds, "reynolds_ratio": matched / reynolds, "efficiency": efficiency}
    for side, figures in sides.items():
        outputs |= {f"{side}_{stem}": value for stem, value in _reported(figures, edition).items()}
    return Points.of(outcomes, {}, outputs, {}, {})


def _reported(figures: Figures, edition: Edition) -> Figures:
    """Undo the edition's pound-force and Btu, so that US units show the numbers it printed."""
    force, heat = edition.force_scale, edition.heat_scale
    scales = {"inlet_pressure": force, "torque": force, "work": heat, "power": heat}
    return {stem: value / scales.get(stem, 1.0) for stem, value in figures.items()}
