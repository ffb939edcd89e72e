"""How Fortran lays out words and numbers, which tells O from 0 and a point from a speck.

A line is a path through the parts below. No rule prefers one digit to another.
"""

from string import ascii_uppercase, digits
from typing import NamedTuple

import numpy as np

from cyclecalc.scan.posing import Floats

ALPHABET = f" {digits}{ascii_uppercase}.,+-*/=()$&"
BLANK = 0

# Costs are natural logarithms of odds. Clear print outweighs even the last.
_UNUSUAL, _WRONG = 2.0, 9.0


class _Part(NamedTuple):
    characters: str
    usual: str  # the parts that may follow
    unusual: str = ""


_STARTS = "gap initial sign whole first_point star"
_PARTS = {
    "gap": _Part(" ", f"{_STARTS} equals", "dash comma symbol"),
    "initial": _Part(ascii_uppercase, "letter slash star", "gap suffix equals comma symbol"),
    "letter": _Part(ascii_uppercase, "letter gap stop comma equals slash", "suffix hyphen symbol"),
    "suffix": _Part(digits, "suffix gap comma equals symbol"),  # as in T10 and CM2
    "stop": _Part(".", "gap equals comma"),
    "sign": _Part("+-", "whole first_point"),
    "whole": _Part(digits, "whole point gap", "comma hyphen star symbol"),
    "point": _Part(".", "fraction gap comma", "star"),
    "first_point": _Part(".", "fraction"),
    "fraction": _Part(digits, "fraction gap comma exponent", "sign star symbol"),
    "exponent": _Part("E", "exponent_sign"),
    "exponent_sign": _Part("+- ", "power"),
    "power": _Part(digits, "power gap comma"),
    "star": _Part("*", "star gap whole", "initial sign comma"),
    "comma": _Part(",", "gap initial", "whole sign first_point"),
    "equals": _Part("=", _STARTS),
    "slash": _Part("/", "initial letter", "gap whole"),
    "hyphen": _Part("-", "initial"),
    "dash": _Part("+-", "gap dash"),
    "symbol": _Part("()$&/", "gap initial whole equals comma symbol"),
}


def _costs(part: _Part) -> list[float]:
    costs = dict.fromkeys(part.unusual.split(), _UNUSUAL) | dict.fromkeys(part.usual.split(), 0.0)
    return [costs.get(name, _WRONG) for name in _PARTS]


_STEPS = -np.array([_costs(part) for part in _PARTS.values()], np.float32)
_HOLDS = np.array([[c in part.characters for c in ALPHABET] for part in _PARTS.values()])


def in_context(scores: Floats) -> Floats:
    """For each line, column and character, the score of the best line that has it there.

    Scores are logarithms of chances. This is the max-sum form of the forward-backward algorithm.
    """
    own = np.stack([scores[..., holds].max(axis=2) for holds in _HOLDS], axis=2)
    before, after = np.empty_like(own), np.empty_like(own)
    before[:, 0], after[:, -1] = _STEPS[0], _STEPS[:, 0]
    for column in range(1, own.shape[1]):
        so_far = before[:, column - 1] + own[:, column - 1]
        before[:, column] = (so_far[:, :, None] + _STEPS).max(axis=1)
        to_come = after[:, -column] + own[:, -column]
        after[:, -column - 1] = (to_come[:, None, :] + _STEPS).max(axis=2)
    around = before + after
    best: Floats = np.stack([around[..., parts].max(axis=2) for parts in _HOLDS.T], axis=2)
    return scores + best
