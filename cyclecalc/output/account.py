"""An exergy account in words and cells, for the terminal and the report alike."""

from cyclecalc.core.units import POWER, PRESSURE, SPECIFIC_ENERGY, TEMPERATURE, System, Unit
from cyclecalc.engine.account import Account, Kind

KINDS: dict[Kind, str] = {
    "input": "Supplied",
    "output": "Delivered",
    "destroyed": "Destroyed within",
    "lost": "Lost to the surroundings",
    "internal": "Passed on inside",
}
IDLE_JETS = "At rest, thrust does no work, so a jet's motion counts as lost."


def unit_of(account: Account, system: System) -> Unit:
    return (SPECIFIC_ENERGY if account.air_flow is None else POWER).unit(system)


def spell(value: float, account: Account, system: System, decimals: int) -> str:
    """A power has fewer `decimals` in a large engine, so that the supply shows six digits."""
    size = unit_of(account, system).size
    if account.air_flow is None:
        return f"{value / size:.{decimals}f}"
    digits = len(f"{account.total('input') / size:.0f}")
    return f"{value / size:,.{max(decimals + min(4 - digits, 0), 0)}f}"


def headings(account: Account, system: System) -> list[str]:
    unit = unit_of(account, system).label
    basis = "Per unit of inlet air" if account.air_flow is None else "The whole engine"
    return [basis, f"Exergy\n{unit}", "%", f"Energy\n{unit}", "%"]


def lines(account: Account, system: System) -> list[tuple[bool, list[str]]]:
    """Each line's cells, after whether it is the total that heads a kind."""
    supplied = account.total("input"), account.total("input", "energy")

    def cells(name: str, *values: float) -> list[str]:
        pairs = [
            (spell(value, account, system, 2), f"{100 * value / whole:.2f}") if value else ("", "")
            for value, whole in zip(values, supplied, strict=True)
        ]
        return [name, *pairs[0], *pairs[1]]

    found = []
    for kind, title in KINDS.items():
        if items := [item for item in account.items if item.kind == kind]:
            found.append((True, cells(title, account.total(kind), account.total(kind, "energy"))))
            found += [(False, cells(item.component, item.exergy, item.energy)) for item in items]
    return found


def basis(account: Account, system: System) -> list[str]:
    degree, pressure, energy = (q.unit(system) for q in (TEMPERATURE, PRESSURE, SPECIFIC_ENERGY))
    mixture = ", ".join(f"{name} {share:.2%}" for name, share in account.dead_mixture.items())
    air = "" if account.air_flow == 0 and not account.fuel else f"; by moles {mixture}"
    said = [
        f"Dead state: {account.dead_T / degree.size:.2f} {degree.label}, "
        f"{account.dead_p / pressure.size:.3f} {pressure.label}{air}."
    ]
    if fuel := account.fuel:
        said.append(
            f"Chemical exergy of the fuel: {fuel.chemical_exergy / energy.size:,.0f} "
            f"{energy.label}, {fuel.chemical_exergy / fuel.heating_value:.4f} times its heating "
            "value."
        )
    if account.has_idle_jets and account.air_flow is not None:
        said.append(IDLE_JETS)
    return [
        *said,
        f"Unaccounted for: {abs(account.closure('exergy')):.0e} of the exergy and "
        f"{abs(account.closure('energy')):.0e} of the energy.",
    ]
