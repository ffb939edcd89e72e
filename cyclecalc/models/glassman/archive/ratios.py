"""The range of ratios, which the echo leaves out, from the ratios of the results."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cyclecalc.core.arrays import Mask
from cyclecalc.core.series import Series

RATIO_DIGIT = 0.01
_HALF_DIGIT = 0.005001
_RATIOS_CHECKED = 200  # for ties, which only Python's own rounding settles as printing does


def is_legible(ratio: float) -> bool:
    return 0 < ratio < math.inf


def infer_ratios(printed: Sequence[float]) -> Series | None:
    """The plainest range that gives most of the printed ratios. Some may be wrong or lost."""
    legible = [n for n, ratio in enumerate(printed) if is_legible(ratio)]
    if len(legible) < 2:
        return Series(printed[0]) if legible and len(printed) == 1 else None
    steps = {(a, b): (printed[b] - printed[a]) / (b - a) for a, b in pairwise(legible)}
    rising = sorted(step for step in steps.values() if step >= 0)
    if 2 * len(rising) < len(steps):
        return None
    usual = rising[(len(rising) - 1) // 2]
    rows = sorted({n for pair, step in steps.items() if abs(step - usual) < 0.011 for n in pair})
    places = [rows[0]]
    for a, b in pairwise(rows):
        strides = round((printed[b] - printed[a]) / usual) if usual > 0.03 else 0
        places.append(places[-1] + max(b - a, strides))
    size = places[-1] + len(printed) - rows[-1]
    best = _plainest(places, [printed[n] for n in rows], size)
    if best is None:
        return None
    # Rows may be lost next to either end, too.
    for end, inner in (printed[0], printed[rows[0]]), (printed[-1], printed[rows[-1]]):
        beyond = round((end - inner) / best.step) if is_legible(end) else 0
        if abs(beyond) == 2 and abs(inner + beyond * best.step - end) < _HALF_DIGIT:
            first = min(best.first, end)
            last = max(best.first + (best.size - 1) * best.step, end)
            best = Series(first, best.step, round((last - first) / best.step) + 1)
    return best


def _plainest(places: list[int], ratios: list[float], size: int) -> Series | None:
    """The range of fewest digits that prints the most of `ratios` at their `places`."""
    at, printed = np.array(places), np.array(ratios)
    chord = (ratios[-1] - ratios[0]) / (places[-1] - places[0])
    doubt = RATIO_DIGIT / (places[-1] - places[0])
    # Many rows leave a narrow range of steps, and two scans of it find the middle.
    middle = chord
    for reach in doubt, doubt / 20:
        tried = middle + reach * np.linspace(-1, 1, 41)
        middle = float(min(tried, key=lambda step: np.ptp(printed - step * at)))
    ranges = []
    for step in dict.fromkeys(round(step, n) for n in range(9) for step in (middle, chord)):
        firsts = printed - step * at
        centres = float(firsts.max() + firsts.min()) / 2, float(np.median(firsts))
        for first in dict.fromkeys(round(centre, n) for n in range(2, 6) for centre in centres):
            if step > 0 and first > 0:
                ranges.append(Series(first, step, size))
    few = slice(None, None, 1 + len(at) // _RATIOS_CHECKED)

    def merit(series: Series) -> tuple[int, int, int]:
        ours = series.take(at)
        pairs = zip(ours[few].tolist(), ratios[few], strict=True)
        return (
            int((np.abs(ours - printed) < _HALF_DIGIT).sum()),
            sum(round(own, 2) == ratio for own, ratio in pairs),
            -len(f"{series.first}{series.step}"),
        )

    return max(ranges, key=merit, default=None)


def places_in(series: Series, ratios: Sequence[float]) -> tuple[list[int], Mask]:
    """Where in the range each row lies, or -1, and whether its ratio is that of its place."""
    printed = np.nan_to_num(ratios, nan=-1, posinf=-1)
    if len(ratios) == series.size:
        # No row is lost, so their order places them, even if a ratio is misread.
        in_order = np.abs(series.values() - printed) < _HALF_DIGIT
        if 2 * in_order.sum() >= len(ratios):
            return list(range(series.size)), in_order
    places = np.rint((printed - series.first) / (series.step or 1)).clip(0, series.size - 1)
    fits = np.abs(series.first + places * series.step - printed) < _HALF_DIGIT
    return [int(place) if fit else -1 for place, fit in zip(places, fits, strict=True)], fits
