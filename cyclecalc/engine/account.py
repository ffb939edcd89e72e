"""The lines of an exergy account, and the ledger in which they are summed."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias, get_args

Kind: TypeAlias = Literal["input", "output", "destroyed", "lost", "internal"]

# Smaller values are left out: in J/kg, and as a share of the supply where balances were iterated.
_ROUND_OFF, _RESIDUAL = 1e-6, 1e-10


class Item(NamedTuple):
    """A line of the account, in W; or in J per kg of dry inlet air, if the engine has no size."""

    kind: Kind
    component: str
    group: str  # what it is counted with in a summary
    exergy: float
    energy: float


class Fuel(NamedTuple):
    """All that an engine burns, as one blend. Both fields are in J/kg."""

    chemical_exergy: float
    heating_value: float


class Account(NamedTuple):
    items: list[Item]
    dead_T: float
    dead_p: float
    dead_mixture: Mapping[str, float]  # mole fractions
    fuel: Fuel | None
    air_flow: float | None  # kg/s, or None if the items are per unit of it
    has_idle_jets: bool  # they push an engine at rest, and so do no work

    def total(self, kind: Kind, of: Literal["exergy", "energy"] = "exergy") -> float:
        return float(sum(getattr(item, of) for item in self.items if item.kind == kind))

    def closure(self, of: Literal["exergy", "energy"]) -> float:
        """What is unaccounted for, as a share of the inputs."""
        spent = self.total("output", of) + self.total("destroyed", of) + self.total("lost", of)
        return 1 - spent / self.total("input", of)


class Ledger:
    """Sums the entries that have the same name, in the order of their first."""

    def __init__(self, terms: Mapping[str, str]) -> None:
        self._terms = terms
        self._items: dict[tuple[Kind, str], Item] = {}

    def add(self, kind: Kind, component: str, group: str, exergy: float, energy: float) -> None:
        component, group = (self._terms.get(words, words) for words in (component, group))
        if earlier := self._items.get((kind, component)):
            group, exergy, energy = earlier.group, earlier.exergy + exergy, earlier.energy + energy
        self._items[kind, component] = Item(kind, component, group, float(exergy), float(energy))

    def add_work(self, kind: Kind, component: str, group: str, power: float) -> None:
        self.add(kind, component, group, power, power)

    def items(self, is_per_unit_air: bool) -> list[Item]:
        least = _ROUND_OFF
        if not is_per_unit_air:
            least = _RESIDUAL * max(abs(item.exergy) for item in self._items.values())
        kept = []
        for item in self._items.values():
            exergy, energy = (0.0 if abs(own) < least else own for own in item[3:])
            if item.kind == "output" and exergy < 0:
                kept.append(item._replace(kind="input", exergy=-exergy, energy=-energy))
            elif exergy or energy:
                kept.append(item._replace(exergy=exergy, energy=energy))
        return sorted(kept, key=lambda item: get_args(Kind).index(item.kind))
