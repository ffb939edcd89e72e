"""The overall pressure ratio, over which the sets of the 1974 and 1978 programs run."""

from cyclecalc.core.points import Column
from cyclecalc.deck.variables import POSITIVE, SeriesInput, Variable

RATIO = "RC"  # its key among a block's inputs
RATIO_COLUMN = Column(
    "rc", "Overall pressure ratio", heading="Ratio", decimals=2, label="Overall pressure ratio"
)


def overall_ratio(
    set_by: tuple[str, ...], step: str = "", variable: Variable | None = None
) -> SeriesInput:
    """`variable` is for a deck that gives the ratio as one variable, with a range of its own."""
    return SeriesInput(
        key=RATIO,
        variable=variable or Variable(RATIO, RATIO_COLUMN.meaning, POSITIVE),
        column=RATIO_COLUMN,
        noun="ratio",
        span=(1.0, 1e3),
        set_by=set_by,
        step=step,
    )
