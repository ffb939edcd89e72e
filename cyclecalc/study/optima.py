"""What `optimize` was asked and what it found, in the form that a picture of its answers needs."""

from collections.abc import Mapping
from typing import NamedTuple

from cyclecalc.models.measures import Measure
from cyclecalc.models.model import Case
from cyclecalc.study.names import Input


class Question(NamedTuple):
    """One search, as it is posed. Values are in the units of its set."""

    case: Case  # the set whose output is the goal
    goal: Measure
    maximize: bool
    varied: Mapping[Input, float]  # its point of the grid, in the order of the axes
    free: tuple[Input, ...]  # without the last of a list of shares, which the others fix
    constraints: tuple[str, ...]  # those that the user stated
    settings: tuple[str, ...]  # the values that take the place of the deck's own


class Optimum(NamedTuple):
    """The answer to a `Question`."""

    goal: float  # in the units of the question's measure
    chosen: Mapping[str, float]  # by key, in the units of the set
    is_on_bound: bool
    is_constrained: bool  # by a constraint, or by the edge of the region that has solutions
    is_off_map: bool
