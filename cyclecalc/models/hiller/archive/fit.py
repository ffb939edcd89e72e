"""The digits beyond the third decimal, as in GAMA=1.6667, fitted to a set's temperatures."""

import math

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.listing.fitting.digits import fit_digits, misses
from cyclecalc.listing.fitting.survey import survey
from cyclecalc.listing.fitting.unknowns import Move, Problem, Trials, Values, rounding_to
from cyclecalc.listing.listing import Section
from cyclecalc.models.hiller.archive.reader import ECHOED
from cyclecalc.models.hiller.model import MODELS
from cyclecalc.models.hiller.variables import TABLE
from cyclecalc.models.ratio import RATIO

(_MODEL,) = MODELS.values()


def fit_section(section: Section) -> Values:
    """The inputs that need further digits to give the results. Every input must be legible."""
    echo = {name: section.inputs[name] for name in ECHOED}
    mode = echo.pop("MODE").value
    cells = {name: own for name, own in section.points[0].cells.items() if math.isfinite(own.value)}
    if not cells:
        return {}

    def residuals(trials: Trials) -> Array:
        points = _MODEL.solve(
            {**trials, "MODE": mode, RATIO: trials["PR"]}, len(trials["PR"]), False
        )
        ours = {**points.remarks, "EFF": points.columns["efficiency"]}
        found = np.transpose(
            [(ours[name] - own.value) / own.last_digit for name, own in cells.items()]
        )
        return np.where(np.isfinite(found), found, np.nan)

    unknowns = {
        name: rounding_to(own.value, own.last_digit, TABLE.by_name[name].allowed.holds)
        for name, own in echo.items()
    }
    problem = Problem(unknowns, [Move({name: 1}) for name in unknowns], residuals)
    no_steps = np.zeros(len(unknowns))
    as_echoed = residuals(problem.trials(no_steps[None], {}))[0]
    if not (np.abs(as_echoed) >= 1.5).any():
        return {}
    found = survey(problem, no_steps)
    # So few cells cannot tell a misread one from a rounded input, so all of them must agree.
    fitted = fit_digits(problem, found) if found.trusted[np.isfinite(as_echoed)].all() else None
    if fitted is None or misses(fitted[1][found.trusted]).far:
        return {}
    return {name: value for name, value in fitted[0].items() if value != unknowns[name].start}
