"""From a 1978 printout back to its values and its deck."""

from cyclecalc.listing.listing import Archive
from cyclecalc.models.hiller.archive.exports import exported
from cyclecalc.models.hiller.archive.reader import VOCABULARY, read_listing
from cyclecalc.models.hiller.archive.recover import recover
from cyclecalc.models.hiller.archive.redundancy import implied, would_show

ARCHIVE = Archive(
    r"NAMELIST\s*-\s*(?:COEF|PARAM)|GAMA\W+EFFT\W+EFFC|ERCUP\W+PR\W+PRT|MODE\W+PDR\W+EFF",
    r"^\W*\d*\.\d{3}(?:\W+\d*\.\d{3}){4}\W*$",
    VOCABULARY,
    read_listing,
    implied,
    would_show,
    recover,
    exported,
)
