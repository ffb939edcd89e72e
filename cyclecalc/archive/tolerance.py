"""When two printed values count as the same."""

import math
from typing import NamedTuple

from cyclecalc.listing.listing import Reading


class Tolerance(NamedTuple):
    exact: bool = False
    absolute: float = 0.0
    relative: float = 0.0

    def accepts(self, a: Reading, b: Reading) -> bool:
        if identical(a, b) if self.exact else within_a_digit(a, b):
            return True
        gap, size = abs(a.value - b.value), max(abs(a.value), abs(b.value))
        allowed = max(self.absolute, self.relative * size) * (1 + 1e-9)
        return bool(a.last_digit) and math.isfinite(gap) and gap <= allowed


def identical(a: Reading, b: Reading) -> bool:
    """Asterisks also answer to a number that is too long for their field."""
    if a.value == b.value:
        return True
    short, long = (a, b) if len(a.text) < len(b.text) else (b, a)
    return math.isinf(short.value) and long.legible and len(long.text) > len(short.text)


def within_a_digit(a: Reading, b: Reading) -> bool:
    return abs(a.value - b.value) <= 1.001 * max(a.last_digit, b.last_digit) or identical(a, b)
