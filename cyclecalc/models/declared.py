"""From a deck's values, in its units, to the inputs that an engine's classes declare."""

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.engine.inputs import Declaration, deck_inputs
from cyclecalc.models.model import Inputs, system_of


def given_inputs(kind: type, inputs: Inputs, prefix: str = "") -> dict[Declaration, Array]:
    """In SI, those that `inputs` holds under `prefix`. A list has NaN in its empty places."""
    given = {}
    for declared, variable in deck_inputs(kind).items():
        keys = [prefix + key for key in variable.keys.values()]
        if any(key in inputs for key in keys):
            rows = np.broadcast_arrays(*(np.atleast_1d(inputs.get(key, np.nan)) for key in keys))
            values = np.array(rows) if variable.shape else rows[0]
            given[declared] = values * variable.quantity.unit(system_of(inputs)).size
    return given


def shared(inputs: Inputs) -> dict[str, float] | None:
    """The same inputs as plain numbers, if all points have the same ones."""
    if any(np.ptp(value) != 0 for value in inputs.values() if np.ndim(value)):
        return None
    return {key: float(np.ravel(value)[0]) for key, value in inputs.items()}
