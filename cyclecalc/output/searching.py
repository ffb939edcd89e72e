"""Finds deck variables by what they mean."""

import re
from collections.abc import Sequence

from cyclecalc.deck.variables import Variable

# What an engineer may type, and the phrases that the variables' meanings have for it.
_SYNONYMS = {
    "tit|tet|t4|firing( temperature)?|turbine (inlet|entry) temperature": (
        "burner exit temperature",
        "turbine inlet temperature",
    ),
    "opr": ("overall pressure ratio",),
    "fpr|fan pressure ratio": ("compressor pr",),
    "lhv|lcv|calorific( value)?": ("heating value",),
    "pressure (drop|loss)|losses": ("pressure loss", "pressure recovery"),
    "combustor|combustion chamber|afterburner|augmentor": ("burner",),
    "reheat": ("reheat", "burner ahead"),
    "regenerator|recuperator|heat exchanger|hrsg|boiler": ("recuperator", "exchanger"),
    "intercooler|chiller|precooler": ("intercooler", "cooler"),
    "fan|booster": ("compressor",),
    "spool|rotor": ("shaft", "rotor"),
    "intake": ("inlet",),
    "elevation|height": ("altitude", "height"),
    "moisture": ("humidity",),
    "isa": ("standard day", "standard atmosphere"),
    "oat|weather": ("ambient temperature",),
    "(mass|air) ?flow( rate)?": ("mass flow", "air flow"),
    "cooling( air| flow)?": ("coolant",),
    "igv|vigv|vsv": ("guide vane",),
    "degradation|deterioration|erosion": ("wear",),
    "fogging|fogger": ("evapcooler",),
    "(steam|water) injection|injection": ("injector",),
    "part load": ("throttle",),
    "molecular weight|molar mass": ("molecular weight", "molar mass"),
    "gamma|specific heat ratio": ("ratio heat capacities", "ratio specific heats"),
    "adiabatic": ("isentropic",),
    "vapor": ("vapour",),
    "gearbox": ("gear",),
    "alternator": ("generator",),
    "power extraction|hpx": ("offtake",),
    "back ?pressure": ("exhaust loss", "exhaust recovery"),
    "droop": ("governor gain",),
    "dissociation": ("equilibrium",),
    "airspeed": ("flight speed", "flight mach"),
}
_FILLERS = frozenset({"a", "an", "and", "at", "for", "in", "of", "the", "to"})
_ENDING = re.compile(r"(?<=[a-z]{4})(?:ing|ers?|ed|ies|es|e|s|y)$")
_SHORTEST_STEM = 4  # letters; a shorter word must match a whole word


def matching(query: str, variables: Sequence[Variable]) -> list[Variable]:
    """Those whose name, meaning and choices hold every word of the query, or of a synonym."""
    phrases = {" ".join(_words(query[:200]))}
    for usual, ours in _SYNONYMS.items():
        phrases |= {re.sub(rf"\b(?:{usual})\b", own, text) for text in phrases for own in ours}
    wanted = [words for phrase in phrases if (words := set(phrase.split()) - _FILLERS)]
    return [variable for variable in variables if _holds(variable, wanted)]


def _holds(variable: Variable, wanted: Sequence[set[str]]) -> bool:
    choices = (*variable.words, *(spelling for spelling, _ in variable.spellings))
    own = _words(" ".join((variable.name, variable.meaning, *choices)))
    return any(all(_is_among(word, own) for word in words) for words in wanted)


def _is_among(word: str, words: Sequence[str]) -> bool:
    if len(word) < _SHORTEST_STEM:
        return word in words
    stem = _ENDING.sub("", word)
    return any(own.startswith(stem) for own in words)


def _words(text: str) -> list[str]:
    return re.findall(r"[a-z0-9]+", text.lower())
