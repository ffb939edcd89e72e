"""The columns of a result file that hold what the 1978 printout shows."""

from cyclecalc.listing.listing import Exported, Section

_COLUMNS = {
    "PR": "rc",
    "EFF": "efficiency",
    "PRT": "prt",
    "PRC": "prc",
    **{f"T{n}": f"t{n}_k" for n in range(1, 11)},
}


def exported(section: Section, name: str) -> Exported | None:
    return Exported(_COLUMNS[name]) if name in _COLUMNS else None
