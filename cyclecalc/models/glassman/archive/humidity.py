"""The humidity that suits given residuals, which are nearly linear in it."""

import numpy as np

from cyclecalc.core.arrays import Array

PLAIN_DECIMALS = 3


def decimals(humidity: float) -> int:
    return len(f"{humidity:.9f}".rstrip("0").partition(".")[2])


def best_humidities(start: float | Array, residuals: Array, slopes: Array) -> tuple[Array, Array]:
    """For each row of `residuals` at `start`, the best humidity and the residuals there."""
    slopes = np.broadcast_to(np.nan_to_num(slopes), residuals.shape)
    known = np.nan_to_num(residuals)
    weights = np.isfinite(residuals) * 1.0
    for _ in range(20):  # reweighting leaves misread cells out
        stiffness = (weights * slopes**2).sum(axis=1).clip(1e-9)
        humidities = (start - (weights * slopes * known).sum(axis=1) / stiffness).clip(0, 1)
        left = residuals + slopes * (humidities - start)[:, None]
        weights = np.nan_to_num(1 / (1 + left**2))
    return humidities, left
