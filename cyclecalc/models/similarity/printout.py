"""A page for each point, with the two gases side by side."""

from collections.abc import Iterator, Sequence

from cyclecalc.core.fortran import print_records
from cyclecalc.core.points import Column
from cyclecalc.core.units import PRESSURE
from cyclecalc.deck.units import DECK_PRESSURE
from cyclecalc.models.model import Block
from cyclecalc.models.similarity import columns
from cyclecalc.models.similarity.gases import NAMED
from cyclecalc.models.similarity.quantities import MOLAR_MASS, VISCOSITY
from cyclecalc.models.similarity.variables import (
    MACHINES,
    SIDES,
    TABLE,
    gas_name,
    is_scaled,
    is_turbine,
)

_LENGTHS = "DT", "DI", "DE", "DH", "BH", "BW"
_GEOMETRY = *_LENGTHS, "ALPH2", "FW"


def print_block(block: Block, asa: bool) -> bytes:
    records = []
    for row in range(len(block.points)):
        first, *rest = _Page(block, row).lines()
        records += [f"1{first}", *(f" {line}" for line in rest)]
    return print_records(records, asa)


def _line(label: str, unit: str, cells: Sequence[str]) -> str:
    return f"{label:39}{unit:10}{''.join(f' {cell:>12}' for cell in cells)}".rstrip()


class _Page:
    def __init__(self, block: Block, row: int) -> None:
        self.block, self.row, self.system = block, row, block.case.system
        self.values = {**block.case.values, **{k: float(v[row]) for k, v in block.varied.items()}}

    def lines(self) -> Iterator[str]:
        case, values, outcomes = self.block.case, self.values, self.block.points.outcomes
        machine = MACHINES[int(values["MACHINE"])]
        yield f"RADIAL {machine} SIMILARITY, SET {case.number}, MODEL {case.model.name.upper()}"
        yield ""
        yield from self._geometry(_GEOMETRY)
        yield ""
        yield from self._gases()
        if code := outcomes.codes[self.row]:
            yield from ("", f"NO SOLUTION: {outcomes.known[code].describe()}.")
            return
        turbine = is_turbine(values)
        yield from self._figures(
            columns.TURBINE if turbine else columns.COMPRESSOR, "known_", "new_"
        )
        if turbine:
            yield from ("", "EQUIVALENT IN STANDARD AIR")
            yield from self._figures(columns.STANDARD_AIR, "air_")
        if is_scaled(values):
            size_ratio = self.block.points.columns["scaled_size_ratio"][self.row]
            yield from ("", "SCALED MACHINE, IN THE NEW GAS")
            yield from self._geometry(_LENGTHS, size_ratio)
            figures = [own for own in columns.SCALED if own.stem != "tip_diameter"]
            yield from self._figures(figures, "scaled_")
        elif "RENEW" in values:
            yield from ("", "CORRECTED TO ANOTHER REYNOLDS NUMBER")
            yield from self._figures(columns.CORRECTION, "")

    def _geometry(self, keys: Sequence[str], size_ratio: float = 1.0) -> Iterator[str]:
        for variable in (TABLE.of(key) for key in keys if key in self.values):
            label = f"  {variable.meaning.partition(';')[0]}"
            unit = variable.quantity.unit(self.system).label
            yield _line(label, unit, [f"{self.values[variable.name] * size_ratio:.6g}"])

    def _gases(self) -> Iterator[str]:
        names = [gas_name(self.values, side) for side in SIDES]
        masses, gammas = [], []
        for name, letter in zip(names, SIDES.values(), strict=True):
            named = NAMED.get(name)
            masses.append(f"{named.molar_mass if named else self.values[f'M{letter}']:.3f}")
            gammas.append(f"{named.gamma if named else self.values[f'GAM{letter}']:.4f}")
        yield _line("", "", ["KNOWN GAS", "NEW GAS"])
        yield _line("", "", names)
        yield _line("  Molar mass", MOLAR_MASS.unit(self.system).label, masses)
        yield _line("  Ratio of specific heats", "", gammas)

    def _figures(self, figures: Sequence[Column], *prefixes: str) -> Iterator[str]:
        for figure in figures:
            quantity = DECK_PRESSURE if figure.quantity is PRESSURE else figure.quantity
            unit = quantity.unit(self.system)
            form = ".3E" if quantity is VISCOSITY else f".{figure.decimals}f"
            si = (self.block.points.columns[prefix + figure.stem][self.row] for prefix in prefixes)
            yield _line(f"  {figure.meaning}", unit.label, [f"{x / unit.size:{form}}" for x in si])
