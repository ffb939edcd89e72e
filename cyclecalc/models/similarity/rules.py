"""Inputs that cannot go together: errors in a deck, and statuses in a study."""

from collections.abc import Iterator
from typing import NamedTuple

from cyclecalc.core.arrays import Mask
from cyclecalc.models.model import Inputs
from cyclecalc.models.similarity.build import build_duty, build_gas, build_operation
from cyclecalc.models.similarity.compressor import implied_efficiency
from cyclecalc.models.similarity.edition import Edition
from cyclecalc.models.similarity.variables import SI, SIDES, gas_name


class Conflict(NamedTuple):
    where: Mask
    keys: tuple[str, ...]  # the first takes the blame
    reason: str
    remedy: str


def conflicts(inputs: Inputs, si: SI, edition: Edition) -> Iterator[Conflict]:
    for small, large in ("DH", "DI"), ("DI", "DT"), ("DH", "DE"), ("DE", "DT"):
        if small in si and large in si:
            reason = f"{small} must be less than {large}"
            yield Conflict(si[small] >= si[large], (small, large), reason, "Check the diameters")
    for low, high, why in (
        ("PR", "PRI", "a diffuser cannot raise the total pressure"),
        ("PR", "PRS", "the static pressure cannot exceed the total"),
        ("ETAS", "ETAT", "the static efficiency cannot exceed the total"),
    ):
        if low in si and high in si:
            yield Conflict(si[low] > si[high], (low, high), why, f"Make {low} at most {high}")
    if "PRI" in si:
        yield Conflict(
            implied_efficiency(build_operation(inputs, si, edition), si["PRI"]) > 1 + 1e-12,
            ("PRI", "PR", "ETAC"),
            "the impeller's efficiency would be above 1",
            "Lower PRI or ETAC",
        )
    for side, letter in SIDES.items():
        yield Conflict(
            build_gas(inputs, si, side, edition).viscosity <= 0,
            ("T2",),
            f"the fit gives {gas_name(inputs, side)} a negative viscosity",
            f"Lower T2, or use GAS{letter}='OTHER'",
        )
    if "T2NEW" in si:
        yield Conflict(
            build_duty(inputs, si, edition).gas.viscosity <= 0,
            ("T2NEW",),
            f"the fit gives {gas_name(inputs, 'new')} a negative viscosity",
            "Lower T2NEW, or use GASN='OTHER'",
        )
