"""Many small linear systems at once."""

import numpy as np

from cyclecalc.core.arrays import Array


def solved(matrices: Array, sides: Array) -> Array:
    """A singular matrix gives NaN, and spoils no other system."""
    try:
        return np.asarray(np.linalg.solve(matrices, sides), float)
    except np.linalg.LinAlgError:
        is_singular = (np.linalg.slogdet(matrices)[0] == 0)[..., None, None]
        found = np.linalg.solve(np.where(is_singular, np.eye(matrices.shape[-1]), matrices), sides)
        return np.where(is_singular, np.nan, found)
