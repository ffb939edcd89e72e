"""What a recovered set says of the values that its echo does not show."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from cyclecalc.deck.writing import spell
from cyclecalc.listing.fitting.digits import fitted_remark
from cyclecalc.listing.fitting.unknowns import Values
from cyclecalc.listing.listing import Reading
from cyclecalc.models.glassman.archive.hidden import PRESET_TOLERANCE, Fit
from cyclecalc.models.glassman.archive.rounding import OVERFLOWING
from cyclecalc.models.glassman.archive.sample import CARBON
from cyclecalc.models.glassman.variables import FUEL_COMPRESSED

_HUMIDITY = "The humidity W is not in the echo"
_SUPPLY = "The fuel intercoolers (ITF less 10) are not in the echo"
_WIDE = 0.01  # a range of humidities that says little
_WETTEST = 0.04  # about the most that the open air holds


class Remark(NamedTuple):
    text: str
    is_doubt: bool = False
    line: int = 0


def remarks(
    fit: Fit | None, echo: Mapping[str, Reading], itf: int, inlet_flow: float | None
) -> tuple[Values, list[Remark]]:
    """The set's W, ITF and TTOL, and how each is known."""
    said = []
    if misreading := fit and fit.misreading:
        reading = echo[misreading.key]
        text = (
            f"{misreading.key}={reading.text} may be misread: with {spell(misreading.value)} and "
            f"W={spell(misreading.unprinted['W'])}, the echo needs no further digits to give "
            "the results"
        )
        said.append(Remark(text, True, reading.line))
    if fit and fit.reproduces:
        return fit.unprinted, [*said, *_fitted(fit, inlet_flow is not None)]
    if misreading:
        return misreading.unprinted, [
            *said,
            Remark(f"{_HUMIDITY}. It is the one that goes with that value"),
        ]
    if fit and fit.is_near:
        text = "W and ITF are not in the echo, and are fitted only roughly. An input may be misread"
        return fit.unprinted, [Remark(text, True)]
    humidity = 0.0
    if inlet_flow is not None:
        humidity = round(inlet_flow - 1, 4)
        said.append(Remark(f"{_HUMIDITY}. It is the inlet flow less 1"))
    elif fit and fit.humidities:
        text = f"{_HUMIDITY}, and no value fits the results, so an input or a ratio may be misread"
        said.append(Remark(f"{text}. 0 is assumed", True))
    else:
        said.append(Remark(f"{_HUMIDITY}, and cannot be fitted to this set. 0 is assumed", True))
    if itf == FUEL_COMPRESSED:
        said.append(Remark(f"{_SUPPLY}. None is assumed", True))
    return {"W": humidity, "ITF": itf, "TTOL": PRESET_TOLERANCE}, said


def _fitted(fit: Fit, has_flows: bool) -> Iterator[Remark]:
    wide = (*OVERFLOWING, CARBON)  # these have comments of their own
    if digits := {key: spell(value) for key, value in fit.digits.items() if key not in wide}:
        yield Remark(fitted_remark(digits))
    if fit.is_strained:
        yield Remark(
            "The fit needs more than rounding usually takes off. An input may be misread", True
        )
    if fit.unprinted["TTOL"] != PRESET_TOLERANCE:
        yield Remark("TTOL is not in the echo. It is fitted, and other values may do as well")
    yield _humidity(fit, has_flows)
    if fit.unprinted["W"] > _WETTEST and not has_flows:
        yield Remark("That W is more than the open air holds, so an input may be misread", True)
    if fit.unprinted["ITF"] < FUEL_COMPRESSED:
        return
    if fit.is_borrowed:
        yield Remark(f"{_SUPPLY}. This number suits the results, but no other was tried")
    elif fit.supplies:
        yield Remark(f"{_SUPPLY}, and the results do not pin them down")
    else:
        yield Remark(f"{_SUPPLY}. They are fitted to the results")


def _humidity(fit: Fit, has_flows: bool) -> Remark:
    if fit.humidities is None:
        if fit.solved:
            return Remark(f"{_HUMIDITY}. It is fitted to a neighbouring set, and suits this one")
        return Remark(f"{_HUMIDITY}, and messages do not pin it down. It is a neighbouring set's")
    low, high = fit.humidities
    if high - low > _WIDE:
        return Remark(f"{_HUMIDITY}, and the results do not pin it down. This one suits them", True)
    if has_flows:
        return Remark(f"{_HUMIDITY}. It is fitted to the inlet flow and the other results")
    low, high = math.floor(low * 1e4) / 1e4, math.ceil(high * 1e4) / 1e4
    return Remark(
        f"{_HUMIDITY}. It is fitted to the results, and the echo's rounding leaves "
        f"{spell(low)} to {spell(high)} open"
    )
