"""How any deck tells its fuel: by names and shares, or by a formula."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any
from unicodedata import normalize

from cyclecalc.core.units import BTU, POUND, RANKINE, Quantity, Unit
from cyclecalc.deck.variables import (
    FRACTION,
    NOT_NEGATIVE,
    SWITCH,
    Index,
    Use,
    Variable,
    choice,
    element,
    plain,
)

MOST_PARTS = 12
SUM_TOLERANCE = 2.6e-4  # lets five shares pass that are rounded to four decimals
FAR_FROM_NAMED = 0.05  # of a heating value; kerosenes differ by less, and a higher value by more
CP_TERMS = tuple(
    Quantity(Unit(f"J/(kg K{power})"), Unit(f"Btu/(lb R{power})", BTU / POUND / RANKINE**n))
    for n, power in enumerate(("", "2", "3"), 1)
)

# The names of `gas.fuels`, each with its other spellings. A stored result holds their numbers.
_NAMES = {
    "JET-A": "KEROSENE KEROSINE JET-A1 JET-FUEL JP-8 C12H23",
    "METHANE": "CH4 C1",
    "NATURAL-GAS": "NG",
    "HYDROGEN": "H2",
    "ETHANE": "C2H6 C2",
    "PROPANE": "C3H8 C3 N-PROPANE",
    "NITROGEN": "N2",
    "CARBON-DIOXIDE": "CO2",
    "CARBON-MONOXIDE": "CO",
    "BUTANE": "C4H10 C4 N-BUTANE N-C4H10 N-C4",
    "AMMONIA": "NH3",
    "OCTANE": "C8H18 N-OCTANE N-C8H18",
    "ISOBUTANE": "I-BUTANE I-C4H10 ISO-C4H10 I-C4 METHYLPROPANE",
    "PENTANE": "C5H12 C5 N-PENTANE N-C5H12 N-C5",
    "ISOPENTANE": "I-PENTANE I-C5H12 ISO-C5H12 I-C5 METHYLBUTANE",
    "HEXANE": "C6H14 C6 N-HEXANE N-C6H14 N-C6 HEXANES",
    "HEPTANE": "C7H16 C7 N-HEPTANE N-C7H16 N-C7 HEPTANES",
    "ETHYLENE": "C2H4 ETHENE",
    "PROPYLENE": "C3H6 PROPENE",
    "ACETYLENE": "C2H2 ETHYNE",
    "METHANOL": "CH3OH CH4O",
    "ETHANOL": "C2H5OH CH3CH2OH",
    "WATER-VAPOR": "H2O WATER-VAPOUR STEAM",
    "OXYGEN": "O2",
    "ARGON": "AR",
}
FUEL_NAMES = tuple(_NAMES)
_NO_SULFUR = "The gases hold no sulfur. Leave a trace of it out, and the other shares are scaled."
_BY_ANALYSIS = "Its composition varies, so list its parts in FUEL, with FSHARE and IVOL=1."
_BY_FORMULA = "Give its FORMULA, with its heating value in HVF."
_REMEDIES = {
    plain(name): remedy
    for names, remedy in {
        "H2S HYDROGEN-SULFIDE HYDROGEN-SULPHIDE SO2 COS SULFUR SULPHUR": _NO_SULFUR,
        "HE HELIUM": "The gases hold no helium. In an analysis by volume, count it as 'ARGON', "
        "which takes as much heat but weighs more.",
        "WATER": "Write 'WATER-VAPOR' for the moisture in a gas. No fuel holds liquid water.",
        "AIR": "List it as 'NITROGEN', 'OXYGEN' and 'ARGON'.",
        "NEOPENTANE NEO-C5": "Count it as 'ISOPENTANE'.",
        "BIOGAS SYNGAS LPG LNG LANDFILL-GAS BLAST-FURNACE-GAS COKE-OVEN-GAS": _BY_ANALYSIS,
        "DIESEL GASOLINE PETROL NAPHTHA FUEL-OIL BIODIESEL ISOOCTANE DME BENZENE": _BY_FORMULA,
    }.items()
    for name in names.split()
}

_SYMBOLS = ("C", "H", "O", "N", "AR")
_LONGEST_FORMULA = 200  # characters
_COUNT = r"((?:0|[1-9]\d{0,5})?\.\d{1,12}|[1-9]\d{0,5}|)"
_PART = re.compile(rf"(?:(AR|[CHON])|\(([^()]+)\)){_COUNT}")


def read_formula(text: str) -> list[float]:
    """The atoms of C, H, O, N and Ar in one such as C2H5OH. Raises ValueError, with a remedy."""
    atoms = _atoms(normalize("NFKC", text).strip("'\"").strip().upper())
    return [atoms[symbol] for symbol in _SYMBOLS]


def _atoms(formula: str) -> dict[str, float]:
    atoms: dict[str, float] = dict.fromkeys(_SYMBOLS, 0.0)
    if len(formula) > _LONGEST_FORMULA:
        raise ValueError("It is too long. Give each element once, with its count, as in 'C16H34'.")
    if not formula or _PART.sub("", formula):
        raise ValueError("Write one of C, H, O, N and Ar only, such as 'C2H5OH' or 'CH1.8O0.1'.")
    for symbol, group, times in _PART.findall(formula):
        for own, number in (_atoms(group) if group else {symbol: 1.0}).items():
            atoms[own] += number * float(times or 1)
    return atoms


def _remedy(word: str) -> str:
    """For a name that is no misspelling, but a substance of its own."""
    if plain(word) in _REMEDIES:
        return _REMEDIES[plain(word)]
    if re.search(r"[,:;+%=]", word):
        return "Give each part its own quotes, such as FUEL='METHANE','NITROGEN', FSHARE=.85,.15."
    try:
        read_formula(word)
    except ValueError:
        return ""
    return _BY_FORMULA


def named_fuels(values: Mapping[str, object]) -> list[Index]:
    return list(takewhile(lambda at: element("FUEL", *at) in values, FUEL.indices))


def _in_order(variable: Variable) -> Variable:
    """Each element is looked for only once the one before it has been found."""
    name = variable.name
    use = Use(
        lambda values: (
            (k,) for (k,) in variable.indices if k == 1 or element(name, k - 1) in values
        ),
        f"from {name}(1) on, with no gap",
    )
    return replace(variable, use=use)


FUEL = choice(
    "FUEL",
    "Named fuel, or a list to blend",
    FUEL_NAMES,
    shape=(MOST_PARTS,),
    optional=True,
    spellings=tuple((own, name) for name, others in _NAMES.items() for own in others.split()),
    remedy=_remedy,
    replaces=("FORMULA",),
)
FSHARE = Variable(
    "FSHARE",
    "Share of each FUEL in a blend; they sum to 1, or as percentages to 100",
    FRACTION,
    shape=(MOST_PARTS,),
    takes_percent=True,
)
IVOL = Variable("IVOL", "Basis of FSHARE: 0 mass, 1 volume", SWITCH, 0, whole=True)
FORMULA = Variable(
    "FORMULA",
    "A fuel of your own, such as 'C2H5OH', with HVF; or its atoms of C, H, O, N and Ar",
    NOT_NEGATIVE,
    shape=(len(_SYMBOLS),),
    optional=True,
    spelt_out=read_formula,
    replaces=("FUEL", "FSHARE", "IVOL"),
)
_IN_BLEND = Use(
    lambda values: places if len(places := named_fuels(values)) > 1 else [],
    "for each FUEL of a blend",
    "the blend has a FUEL({0})",
)
_IF_BLENDED = Use(lambda values: [()] if "FUEL(2)" in values else [], "when fuels are blended")
# As the decks read them whose sets have one fuel for all burners.
SET_FUEL, SET_FORMULA = _in_order(FUEL), _in_order(FORMULA)
SET_FSHARE, SET_IVOL = replace(FSHARE, use=_IN_BLEND), replace(IVOL, use=_IF_BLENDED)

# What every kind of deck says of the same faults.
CANNOT_BURN = "holds nothing that would burn in air"
ADD_A_FUEL = "Give it a share of a fuel, such as 'METHANE'"
NAME_OR_FORMULA = "a fuel is given by FUEL or by FORMULA, not both."
USE_A_BLEND = (
    "A gas with inerts is a blend, such as FUEL='METHANE','NITROGEN', FSHARE=.85,.15, IVOL=1"
)
NOT_OF_FORMULA = "is far from the lower heating value that any fuel of this FORMULA has"
LIQUID_BY_VOLUME = "takes FSHARE as moles, which for a liquid are not its volume. Give masses"


def never_burns(parts_burn: Sequence[Any], blend_burns: Any, total: Any) -> bool:
    """Whether a blend is an error. Shares that do not sum to 1 may be a study's, yet to be set."""
    return not any(parts_burn) or bool((~blend_burns & (abs(total - 1) <= SUM_TOLERANCE)).all())


def beyond_data(coldest: float, hottest: float, in_rankine: bool = False) -> str:
    rankine = f" ({coldest / RANKINE:g}-{hottest / RANKINE:g} deg R)" if in_rankine else ""
    return f"outside {coldest:g}-{hottest:g} K{rankine}, so the fuel's heat is extrapolated"
