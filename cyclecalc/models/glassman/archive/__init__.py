"""From a 1974 printout back to its values and its deck."""

from cyclecalc.listing.listing import Archive
from cyclecalc.models.glassman.archive.exports import exported
from cyclecalc.models.glassman.archive.phrases import VOCABULARY
from cyclecalc.models.glassman.archive.reader import read_listing
from cyclecalc.models.glassman.archive.recover import recover
from cyclecalc.models.glassman.archive.redundancy import implied, would_show

ARCHIVE = Archive(
    r"SHAFT\s*POWER\s*SYSTEM\s*OPERATING|PRESSURE\s*RECOVERY\s*=|NET\s*POWER\s*=|VALUES\s*REFER",
    r"(?:RECOVERY|EFFICIENCY|POWER) ?= *\d+\.\d|SHAFT *\d\W+(?:COMP|TURB) *\d\s+(?:YES|NO)"
    r"|\d\.\d\d(?:\s+\d+\.\d\d){2}(?:\s+0?\.\d{4}){2}|\d\.\d\d {3}.*(?:ON SHAFT|TEMP \() *\d",
    VOCABULARY,
    read_listing,
    implied,
    would_show,
    recover,
    exported,
    detail="KOUT=1",
)
