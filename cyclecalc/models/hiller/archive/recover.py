"""Rebuilds a deck from a 1978 printout, which echoes every input to three decimals."""

import math

from cyclecalc.deck.writing import spell
from cyclecalc.listing.fitting.digits import fitted_remark
from cyclecalc.listing.listing import Listing, Note, Recovered, Section
from cyclecalc.models.hiller.archive.fit import fit_section
from cyclecalc.models.hiller.archive.reader import ECHOED
from cyclecalc.models.hiller.archive.redundancy import implied
from cyclecalc.models.hiller.variables import TABLE
from cyclecalc.models.hiller.writing import write_set

_UNKNOWN = "?"


def recover(listing: Listing, source: str) -> Recovered:
    sets, doubts, complete = [], [], True
    for number, section in enumerate(listing.sections, 1):
        found = {name: _input(section, name) for name in ECHOED}
        texts = {name: text for name, (text, _) in found.items()}
        own = [doubt for _, doubt in found.values() if doubt]
        comments = [doubt.text for doubt in own]
        if not own and (fitted := fit_section(section)):
            spelt = {name: spell(value) for name, value in fitted.items()}
            texts |= spelt
            comments.append(fitted_remark(spelt))
        title = f"Set {number} of {source}, which gives three decimals of each value"
        sets.append(write_set(texts, title, comments))
        doubts += own
        complete &= _UNKNOWN not in texts.values()
    return Recovered("".join(sets), doubts, complete)


def _input(section: Section, name: str) -> tuple[str, Note | None]:
    """The value as a deck spells it, and any doubt about it."""
    variable, reading = TABLE.by_name[name], section.inputs.get(name)
    line = reading.line if reading else section.line
    other = implied(section, section.points[0], name)

    def is_possible(value: float) -> bool:
        is_fraction = variable.whole and value % 1
        return math.isfinite(value) and variable.allowed.holds(value) and not is_fraction

    if reading and is_possible(reading.value):
        text = spell(reading.value, variable.whole)
        if other and abs(other.value - reading.value) > other.margin:
            doubt = f"{name} is printed as {reading.text}, but {other.by} gives {other.value:g}"
            return text, Note(line, doubt)
        if reading.mended:
            return text, Note(line, f"{name} is printed as {reading.text}, and read as {text}")
        return text, None
    flaw = f"cannot be {reading.text}" if reading and reading.text else "cannot be read"
    if other and is_possible(other.value):
        return spell(other.value, variable.whole), Note(line, f"{name} {flaw}; {other.by} gives it")
    return _UNKNOWN, Note(line, f"{name} {flaw}. Put its value in place of the {_UNKNOWN}")
