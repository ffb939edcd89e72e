"""Numbers, through the usual misreadings."""

import math
import re

from cyclecalc.core.fortran import Field
from cyclecalc.listing.listing import Cell, Reading

# What text recognition takes digits and the point for, in capitals. A dotted or slashed zero
# comes out as a ringed or barred sign.
LOOKALIKES = {
    **dict.fromkeys("OCQDU@\u00a9\u00ae\u00d8\u0398", "0"),
    **dict(zip("LI|!ZSGB:;,\u00b7", "11112568....", strict=True)),
}
_MEND = str.maketrans(LOOKALIKES)
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]*)?")
_EXPONENT = re.compile(r"(.+?)(?:[ED]([-+]?\w\w)|([-+][0-9]{3}))")


def read_number(cell: Cell, field: Field) -> Reading:
    """The cell is as it was printed, and may be empty."""
    text, line, column = cell
    last_digit = 0.0 if field.letter == "I" else 10.0**-field.decimals
    if _PLAIN.fullmatch(text):
        return Reading(text, float(text), last_digit, line, "", column)
    illegible = Reading(text, math.nan, last_digit, line, "", column)
    digits, power = text.replace(" ", "").upper(), "0"
    if len(digits) > 2 and not digits.strip("*"):
        return illegible._replace(value=math.inf)
    if field.letter == "E" and (parts := _EXPONENT.fullmatch(digits)):
        digits, power = parts[1], parts[2] or parts[3]
    mended, exponent = digits.translate(_MEND), power.translate(_MEND)
    if not (_NUMBER.fullmatch(mended) and re.fullmatch(r"[-+]?[0-9]+", exponent)):
        return illegible
    value = float(f"{mended}E{exponent}")
    if not abs(value) < 1e200:
        return illegible
    note = mended + (f"E{exponent}" if power != "0" else "")
    is_mended = (mended, exponent) != (digits, power)
    last_digit *= 10.0 ** min(int(exponent), 200)
    return Reading(text, value, last_digit, line, note if is_mended else "", column)


def decimals_of(text: str) -> int | None:
    """How many characters follow the point, or None if there is not just one point."""
    parts = text.replace(" ", "").upper().translate(_MEND).split(".")
    return len(parts[1]) if len(parts) == 2 else None


def looks_numeric(text: str) -> bool:
    """Whether a cell is, or once was, a number with a decimal point."""
    if "." in text and text.replace(".", "", 1).isdigit():
        return True
    mended = text.upper().translate(_MEND)
    if mended.count(".") != 1 or ":" in text[-1:]:
        return text.startswith("*****")
    digits = sum(map(str.isdigit, mended))
    return digits >= max(1, len(text) - 3) and (len(text) == 2 or any(map(str.isdigit, text)))
