"""Units as people write them over a column, and numbers in those units as a deck takes them."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from math import isclose, prod
from typing import NamedTuple

from cyclecalc.core.errors import CyclecalcError, excerpt
from cyclecalc.core.units import (
    BTU,
    FOOT,
    GRAVITY,
    HORSEPOWER,
    HOUR,
    POUND,
    PSI,
    RANKINE,
    Quantity,
    System,
)

# Powers of mass, length, time, temperature, amount of substance and angle.
Dimension = tuple[int, ...]
_NONE, _MASS, _TEMPERATURE = (0, 0, 0, 0, 0, 0), (1, 0, 0, 0, 0, 0), (0, 0, 0, 1, 0, 0)
_INCH, _MERCURY, _WATER = FOOT / 12, 13_595.1 * GRAVITY, 1000 * GRAVITY  # m; Pa/m; Pa/m

# Sizes in SI, each under all of its spellings. A spelling may have two meanings, as `lb` has.
_SIZES: dict[Dimension, dict[str, float]] = {
    _NONE: {"% percent pct %rh rh%": 0.01, "- 1 fraction frac ratio pu dimensionless": 1},
    _MASS: {"kg": 1, "g": 1e-3, "mg": 1e-6, "t tonne": 1e3, "lb lbm lbs": POUND,
            "klb": 1e3 * POUND, "gr grain grains": POUND / 7000, "slug": POUND * GRAVITY / FOOT},
    (0, 1, 0, 0, 0, 0): {"m meter meters metre metres": 1, "km": 1e3, "cm": 0.01, "mm": 1e-3,
                         "ft foot feet": FOOT, "kft": 1e3 * FOOT, "in inch inches": _INCH},
    (0, 0, 1, 0, 0, 0): {"s sec second seconds": 1, "ms": 1e-3, "min": 60, "h hr hour": HOUR},
    _TEMPERATURE: {"k kelvin kelvins c celsius centigrade": 1, "r rankine f fahrenheit": RANKINE},
    (0, 0, 0, 0, 1, 0): {"kmol": 1, "mol": 1e-3, "lbmol": POUND},
    (0, 0, 0, 0, 0, 1): {"deg degree degrees": 1, "rad": 57.29577951308232},
    (0, 0, -1, 0, 0, 1): {"rpm": 6, "krpm": 6e3},
    (0, 1, -1, 0, 0, 0): {"kt kts kn knot knots ktas": 1852 / HOUR, "mph": 5280 * FOOT / HOUR,
                          "kph": 1e3 / HOUR, "fps": FOOT},
    (1, 0, -1, 0, 0, 0): {"pps": POUND, "pph": POUND / HOUR, "tph": 1e3 / HOUR},
    (1, 1, -2, 0, 0, 0): {"n": 1, "dan": 10, "kn": 1e3, "kgf": GRAVITY,
                          "lbf lb lbs": POUND * GRAVITY, "klbf klb kip": 1e3 * POUND * GRAVITY},
    (1, -1, -2, 0, 0, 0): {"pa": 1, "hpa mbar mbara mb millibar millibars": 100, "kpa kpaa": 1e3,
                           "mpa": 1e6, "mPa": 1e-3, "bar bara": 1e5, "atm": 101_325,
                           "psi psia": PSI, "psf": PSI / 144, "torr": 101_325 / 760,
                           "inhg": _MERCURY * _INCH, "mmhg": _MERCURY / 1e3,
                           "inwater": _WATER * _INCH, "mmwater": _WATER / 1e3},
    (1, -1, -1, 0, 0, 0): {"cp": 1e-3},
    (1, 2, -2, 0, 0, 0): {"j": 1, "kj": 1e3, "mj": 1e6, "gj": 1e9, "btu": BTU, "mmbtu": 1e6 * BTU,
                          "kcal": 4186.8, "wh": HOUR, "kwh": 1e3 * HOUR, "mwh": 1e6 * HOUR,
                          "hph": HORSEPOWER * HOUR, "nm": 1},
    (1, 2, -3, 0, 0, 0): {"w": 1, "kw kwe": 1e3, "mw mwe": 1e6, "gw": 1e9,
                          "hp shp bhp": HORSEPOWER},
}  # fmt: skip
_ATOMS: dict[str, list[tuple[Dimension, float]]] = {}
for _dimension, _sizes in _SIZES.items():
    for _spellings, _size in _sizes.items():
        for _spelling in _spellings.split():
            _ATOMS.setdefault(_spelling, []).append((_dimension, _size))
# The reading at absolute zero.
_ZEROS = {"c": -273.15, "celsius": -273.15, "centigrade": -273.15}
_ZEROS |= {"f": -459.67, "fahrenheit": -459.67}
_GAUGE = re.compile(r"(?:psi|m?bar|[kmh]?pa)[ _]?\(?g(?:auge)?\)?", re.IGNORECASE)
_SCALE = "(?:[cfkr]|celsius|fahrenheit|kelvin|rankine)"
_RESPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in (
        (r"_", " "),
        (rf"(?:deg(?:rees?|\.)?|[°\u030a]|\bo) ?(?={_SCALE}\b)", ""),
        (r"°", "deg"),
        (r" ?\bper\b ?", "/"),
        (r"\b(in|mm)\.? ?hg\b", r"\1hg"),
        (r"\b(in|mm)\.? ?(?:h2o|wc)\b", r"\1water"),
        (r"% rh", "%"),
        (r"(?<=[a-z]) ?\(?\b(?:a|abs|absolute|asl|msl)\)?$", ""),
        (r"^(?:1|r|rev)/min$|^min\^?-1$", "rpm"),
        (r"^0 ?(?:-|to|\.\.) ?1$", "-"),
        (r"\^|\*\*", ""),
    )
]  # fmt: skip
_FACTOR = re.compile(r"(\D+?|1)(-?[1-4])?")
_MOST_FACTORS = 5

# What the quantity alone does not say about a variable or an output, by its own name.
_DIFFERENCES = ("dt",)
_MASS_RATIOS = ("w", "hoc", "fuel_air_ratio")


class _Meaning(NamedTuple):
    dimension: Dimension
    size: float
    above: Dimension  # of the numerator, which tells kJ/kWh from g/kg and from a plain number
    zero: float = 0.0


class Conversion(NamedTuple):
    """A number in the wanted unit is (reading - zero) * factor."""

    factor: float = 1.0
    zero: float = 0.0


def is_unit(text: str) -> bool:
    return bool(_meanings(text) or _GAUGE.fullmatch(text))


def conversion(unit: str, name: str, quantity: Quantity, system: System) -> Conversion:
    """From a `unit` as it is written, for the variable or output `name`."""
    wanted, own = quantity.unit(system), name.lower().rpartition(".")[2].partition("(")[0]
    # A model may have a horsepower of its own, so its own units keep their own sizes.
    for known in (known for known in quantity if known.label.lower() == unit.lower()):
        return Conversion(known.size / wanted.size)
    label = quantity.si.label or ("rpm" if own == "rpm" else "-")
    for ours, theirs in product(_meanings(label)[:1], _meanings(unit)):
        is_mass_ratio = own in _MASS_RATIOS and theirs.above == _MASS
        is_alike = ours.dimension != _NONE or ours.above == theirs.above or is_mass_ratio
        if ours.dimension == theirs.dimension and is_alike:
            factor = theirs.size / ours.size * quantity.si.size / wanted.size
            zero = 0.0 if own in _DIFFERENCES else theirs.zero
            return Conversion(1.0 if isclose(factor, 1, rel_tol=1e-14) else factor, zero)
    labels = " or ".join(dict.fromkeys(known.label or label for known in quantity))
    takes = "a plain number, or %" if label == "-" else f"a unit such as {labels}"
    if _GAUGE.fullmatch(unit):
        why = "is a gauge pressure, and pressures here are absolute"
    else:
        why = "does not fit it" if _meanings(unit) else "is not known"
    raise CyclecalcError(f"{name} has the unit {excerpt(unit)}, which {why}. It takes {takes}.")


@lru_cache(1024)
def _meanings(text: str) -> list[_Meaning]:
    """All that a unit's name could mean; nothing if it is not known."""
    text = unicodedata.normalize("NFKC", text[:60]).replace("\u2212", "-").strip()
    for pattern, plain in _RESPELLINGS:
        text = pattern.sub(plain, text)
    factors = list(_factors(text.strip()))
    if not 0 < len(factors) <= _MOST_FACTORS:
        return []
    powers = [power for _, power in factors]
    zero = _ZEROS.get(factors[0][0].lower(), 0.0) if powers == [1] else 0.0
    meanings = []
    for atoms in product(
        *(_ATOMS.get(word) or _ATOMS.get(word.lower(), []) for word, _ in factors)
    ):
        if len(atoms) > 1 and any(dimension == _NONE for dimension, _ in atoms):
            continue
        pairs = list(zip(atoms, powers, strict=True))
        whole = tuple(sum(d[n] * power for (d, _), power in pairs) for n in range(len(_NONE)))
        above = tuple(
            sum(d[n] * max(power, 0) for (d, _), power in pairs) for n in range(len(_NONE))
        )
        size = prod(float(size) ** power for (_, size), power in pairs)
        meanings.append(_Meaning(whole, size, above, zero))
    return meanings


def _factors(text: str) -> Iterator[tuple[str, int]]:
    """Each word with its power. All that follows a slash divides, as in kJ/kg K."""
    if text == "-":
        yield text, 1
        return
    # The slash within kW/(kg/s) turns the seconds back.
    text = re.sub(r"/ ?\(([^()/]+)/([^()/]+)\)$", r"/\1\\\2", text)
    sign = 1
    for word in re.findall(r"[/\\]|(?:[^\s/\\()*.·\u22c5-]|-(?=\d))+", text):
        if word in "/\\":
            sign = -1 if word == "/" else 1
        elif found := _FACTOR.fullmatch(word):
            yield found[1], sign * int(found[2] or 1)
        else:
            yield word, sign
