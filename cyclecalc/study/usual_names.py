"""What weather files and plant logs call the inputs and the outputs."""

import re
from collections.abc import Iterator

from cyclecalc.engine.performance import COMMON_COLUMNS
from cyclecalc.engine.point_variables import TARGET_NAMES

_AIR = r"(?:(?:AMB(?:IENT)?|AIR|OUT(?:SIDE|DOOR)|SITE|STATION|SURFACE|ATM[A-Z]*|BARO[A-Z]*) ?)*"
_LOAD = r"(?:(?:PART|UNIT|GT|GEN(?:ERATOR)?|ENGINE|PERCENT) ?)?LOAD(?: LEVEL| SHARE| FRACTION)?"
# Each has the input that is meant, and then any others that a table might give in its place.
_INPUTS = {
    ("TS0", "DT"): rf"{_AIR}TEMP[A-Z]*(?: AIR| 2M)?|DRY ?BULB.*|T ?(?:AMB[A-Z]*|AIR|2M)|O?AT",
    ("PS0",): rf"{_AIR}PRES[A-Z]*|P ?(?:AMB|ATM|BARO)[A-Z]*|BARO[A-Z]*|AP",
    ("RH", "W"): rf"{_AIR}(?:R(?:EL(?:ATIVE)?)? ?)?HUM[A-Z]*(?: 2M)?|AH",
    ("ALT", "PS0"): r"(?:(?:SITE|FLIGHT|PRESSURE) )?ALTITUDE|SITE ELEVATION",
    ("MACH",): r"FLIGHT MACH.*",
    ("THROTTLE", *TARGET_NAMES): _LOAD,
}
# The word "ratio" passes for a unit, but these are no pressure and no relative humidity.
_RATIOS = {
    ("RC",): r"(?:(?:OVERALL|COMPRESSOR|CYCLE) )?PRES[A-Z]* RATIO",
    ("W", "RH"): rf"{_AIR}(?:HUM[A-Z]*|MIXING) RATIO",
}
_POWER_UNITS = ("w", "kw", "mw", "hp")
# By their stems. A station's outputs are told by `outputs_meant` itself.
_OUTPUTS = {
    "exhaust_temperature": r"EGT|T ?EXH[A-Z]*|EXH[A-Z]*(?: GAS)? T(?:EMP[A-Z]*)?",
    "firing_temperature": r"TIT|(?:FIRING|TURBINE INLET) T(?:EMP[A-Z]*)?",
    "exhaust_flow": r"EXH[A-Z]*(?: GAS)?(?: MASS)? FLOW(?: RATE)?",
    "fuel_flow": r"FUEL(?: GAS)?(?: MASS)?(?: FLOW)?(?: RATE| CONSUMPTION)?",
    "air_flow": r"(?:INLET )?AIR(?: MASS)? FLOW(?: RATE)?",
    "plant_power": r"(?:NET|GROSS|ACTIVE|ELEC[A-Z]*|GEN[A-Z]*|SHAFT) (?:POWER|OUTPUT)|POWER OUTPUT",
    "efficiency": r"(?:THERMAL |ELEC[A-Z]* )?EFF[A-Z]*",
}
_AT_A_STATION = re.compile(r"(\w+?)(?: (?:EXIT|OUTLET|DISCHARGE|DELIVERY))? (TEMP|PRES)[A-Z]*")


def _words(name: str) -> str:
    return " ".join(re.split(r"[\W_]+", name[:200].upper())).strip()[:60]


def inputs_meant(name: str, unit: str) -> tuple[str, ...]:
    """The input that a heading seems meant for, and then any that would serve in its place."""
    words = _words(name)
    for inputs, usual in _RATIOS.items():
        if re.fullmatch(usual, f"{words} RATIO" if unit.lower() == "ratio" else words):
            return inputs
    for inputs, usual in _INPUTS.items():
        if inputs[0] in words.split() or re.fullmatch(usual, words):
            is_power = inputs[0] == "THROTTLE" and unit.lower() in _POWER_UNITS
            return ("POWER", *inputs) if is_power else inputs
    return ()


def outputs_meant(name: str) -> Iterator[str]:
    """Those that a heading may be meant for, whether or not an engine has them."""
    words = _words(name)
    yield from (stem for stem, usual in _OUTPUTS.items() if re.fullmatch(usual, words))
    if (found := _AT_A_STATION.fullmatch(words)) and found[1] != "AMBIENT":
        yield f"{found[1].lower()}.{'temperature' if found[2] == 'TEMP' else 'pressure'}"


def common_outputs_meant(name: str) -> list[str]:
    """The stems of the outputs of every network that go by this name, or hold its words."""
    stem, meant = "_".join(name.lower().split()), set(outputs_meant(name))
    return [c.stem for c in COMMON_COLUMNS if c.stem in meant or f"_{stem}_" in f"_{c.stem}_"]
