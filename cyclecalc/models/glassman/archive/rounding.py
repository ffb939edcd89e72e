"""What the echo of a set leaves open: the interval of each input, and the ways to change it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from cyclecalc.deck.variables import element
from cyclecalc.listing.fitting.unknowns import (
    LIKELY,
    NUDGE,
    Limit,
    Move,
    Problem,
    Unknown,
    Values,
    rounding_to,
)
from cyclecalc.listing.listing import Reading
from cyclecalc.models.glassman.archive.ratios import RATIO_DIGIT
from cyclecalc.models.glassman.archive.sample import CARBON, Sample, spread_out
from cyclecalc.models.glassman.rules import split_groups
from cyclecalc.models.glassman.variables import TABLE
from cyclecalc.models.model import Case

HUMIDITY = Unknown(0.0, 0.0, 1.0, 0.001)
# Hydrogen overflows these fields. Each fit starts from its value, in SI, and overflows again.
OVERFLOWING = {
    "HVF": Unknown(119.9e6, 1e8, 1e9, 1e5),
    "HOC": Unknown(99.0, 10.0, math.inf, 1.0),
    "AF": Unknown(14300.0, 1e4, 1e5, 100.0),
}
_CARBON = Unknown(0.01, 1e-6, 0.0909, 0.001)  # the same range of HOC
TRACE_OF_COOLANT = Unknown(1e-5, 1e-7, 4.9e-5, 1e-4)  # it has its line in the echo, but prints as 0

_HUMIDITY_SPREAD, _OVERFLOW_SPREAD, _CARBON_SPREAD = 50.0, 100.0, 10.0
_UNUSUAL, _RARE = 2 * LIKELY, 4 * LIKELY  # costs of moves
# The echo gives these fewer digits than decks often do.
_COARSE = ("TINT", "TR", "TF", "TFIN", "PRFIN", "RCMIN", "RCDEL")
_MOST_RATIOS = 200


def pose(
    sample: Sample, echo: Mapping[str, Reading], ratios: Mapping[int, float], mends_shares: bool
) -> Problem:
    """`ratios` are the printed ones, by their places. The first move is that of the humidity."""
    values = sample.case.values
    unknowns, moves = {"W": HUMIDITY}, [Move({"W": 1}, 0, _HUMIDITY_SPREAD)]
    for key, unknown, move in _overflowed(values, echo):
        unknowns[key] = unknown
        moves.append(move)
    rounded = dict(_rounded(values, echo)) | dict(_range(sample.case))
    for keys in split_groups(values):
        group = {key: rounded.pop(key) for key in keys if key in rounded}
        if len(group) < 2:
            continue
        gap = _rounding_gap(group)
        if keys == last_expansion(values) and (gap < 0 or values["ER"]):
            # Too much expansion is an error, and the recuperator's loop compounds too little.
            group = _made_whole(group) if mends_shares else group
        elif gap:
            moves.append(Move(dict.fromkeys(group, 1), LIKELY))
        unknowns |= group
        moves += _share_moves(group)
    by_name: dict[str, dict[str, Unknown]] = defaultdict(dict)
    for key, unknown in rounded.items():
        by_name[TABLE.of(key).name][key] = unknowns[key] = unknown
    for name, elements in by_name.items():
        moves += _moves(name, elements)
    limiting = spread_out(list(ratios.items()), _MOST_RATIOS)
    limits = [_ratio_limit(place, ratio, unknowns) for place, ratio in limiting]
    # The search for the best nozzle would not notice a small nudge.
    nudge = 0.01 if values.get("IJET") == 2 else NUDGE
    return Problem(unknowns, moves, sample.residuals, limits, nudge)


def _overflowed(values: Values, echo: Mapping[str, Reading]) -> Iterator[tuple[str, Unknown, Move]]:
    for key, unknown in OVERFLOWING.items():
        if key not in values or not math.isinf(echo[key].value):
            continue
        if key == "HOC":
            yield CARBON, _CARBON, Move({CARBON: 1}, _UNUSUAL, _CARBON_SPREAD)
        else:
            yield (
                key,
                unknown._replace(start=values[key]),
                Move({key: 1}, LIKELY / 2, _OVERFLOW_SPREAD),
            )


def _rounded(values: Values, echo: Mapping[str, Reading]) -> Iterator[tuple[str, Unknown]]:
    """An input that prints as 0 is taken to be 0. ALT stays, as the echo's TS0 follows it."""
    for key, value in values.items():
        variable, reading = TABLE.of(key), _echoed(key, echo)
        if reading is None or variable.whole or key == "ALT":
            continue
        if variable.name == "WCAOWA" and reading.value == 0:
            yield key, TRACE_OF_COOLANT
        elif value and math.isfinite(reading.value):
            yield key, rounding_to(value, reading.last_digit, variable.allowed.holds)


def _range(case: Case) -> Iterator[tuple[str, Unknown]]:
    digits = {"RCMIN": RATIO_DIGIT}
    if strides := case.size - 1:
        digits["RCDEL"] = RATIO_DIGIT / 10 ** int(math.log10(strides))
    for key, digit in digits.items():
        value = case.values[key]
        reach = min(2 * digit, value / 2)  # the printed ratios limit it more closely
        yield key, Unknown(value, value - reach, value + reach, digit)


def last_expansion(values: Values) -> list[str]:
    """The shares of the last shaft's turbines."""
    j = int(values["NSHAFT"])
    return [element("TSPLIT", i, j) for i in range(1, int(values[element("NTURB", j)]) + 1)]


def _echoed(key: str, echo: Mapping[str, Reading]) -> Reading | None:
    if key in ("TCOOL", "EINT"):  # each machine repeats them
        return next((own for name, own in echo.items() if name.startswith(key)), None)
    return echo.get(key)


def _cost(name: str, unknown: Unknown) -> float:
    if name in _COARSE:
        return LIKELY
    # A value that prints with a last 0 was probably typed with fewer digits still.
    return _UNUSUAL if round(unknown.start / unknown.digit) % 10 else _RARE


def _moves(name: str, elements: Mapping[str, Unknown]) -> Iterator[Move]:
    """Elements that all print alike are probably one shared value."""
    is_shared = len(elements) > 1 and len(set(elements.values())) == 1
    for n, (key, unknown) in enumerate(elements.items()):
        if is_shared and not n:
            yield Move(dict.fromkeys(elements, 1), _cost(name, unknown))
        yield Move({key: 1}, _cost(name, unknown) + (_RARE if is_shared else 0))


def _share_moves(group: Mapping[str, Unknown]) -> Iterator[Move]:
    """Shares keep their sum: what one gains, the last loses."""
    *others, last = group
    for key in others:
        yield Move({key: 1, last: -1}, _UNUSUAL + _cost(key, group[key]))


def _rounding_gap(group: Mapping[str, Unknown]) -> float:
    """What shares lack of 1, if rounding can account for it."""
    shares = group.values()
    could_be_whole = sum(own.low for own in shares) <= 1 <= sum(own.high for own in shares)
    return round(1 - sum(own.start for own in shares), 9) if could_be_whole else 0


def _made_whole(group: Mapping[str, Unknown]) -> dict[str, Unknown]:
    gap, whole = _rounding_gap(group), {}
    for n, (key, share) in enumerate(group.items()):
        start = min(max(round(share.start + gap / (len(group) - n), 5), share.low), share.high)
        gap -= start - share.start
        whole[key] = share._replace(start=start)
    return whole


def _ratio_limit(place: int, ratio: float, unknowns: Mapping[str, Unknown]) -> Limit:
    weights = {"RCMIN": 1.0, "RCDEL": place} if "RCDEL" in unknowns else {"RCMIN": 1.0}
    start = round(sum(weight * unknowns[key].start for key, weight in weights.items()), 9)
    interval = rounding_to(ratio, RATIO_DIGIT)
    return Limit(weights, min(interval.low, start), max(interval.high, start))
