"""The frozen and equilibrium gases and the named fuels, against Cantera, cea and handbooks."""

import subprocess
from importlib.util import find_spec

import numpy as np
import pytest
from support import (
    ENVIRONMENT,
    INDEPENDENT,
    INPUTS,
    SIMPLE,
    assert_close,
    process,
    read_csv,
    reference_deck,
    solve,
    without,
)

from cyclecalc.components import flame
from cyclecalc.core.arrays import as_array
from cyclecalc.gas import species
from cyclecalc.gas.equilibrium import Equilibrium, Sooting
from cyclecalc.gas.fuels import FUELS
from cyclecalc.gas.mixture import Frozen

needs_cea = pytest.mark.skipif(not find_spec("cea"), reason="cea is not installed")
MODELS = ["frozen", pytest.param("equilibrium", marks=needs_cea)]
CYCLES = read_csv(INDEPENDENT / "independent_reference.csv")
FLAMES = read_csv(INDEPENDENT / "flames.csv")
GAS_CONSTANT = 8314.462618
FORMULAS = {
    "Jet-A": {"C": 12, "H": 23},
    "CH4": {"C": 1, "H": 4},
    "H2": {"H": 2},
    "O2": {"O": 2},
    "Air": {"N": 1.56168, "O": 0.41959, "AR": 0.009365, "C": 0.000319},
}
# Usual handbook lower heating values at 298.15 K, J/kg, and molar masses. They are model-labelled
# from memory, so Cantera's data are a second check.
HANDBOOK = {
    "METHANE": (50.016e6, 16.043),
    "ETHANE": (47.489e6, 30.069),
    "PROPANE": (46.357e6, 44.096),
    "HYDROGEN": (119.96e6, 2.016),
}


def case(row):
    return f"{row['case']:.0f}"


def fired(fuel):
    return (
        " $INPUT IU=1, TS0=288.15, PS0=10.1325, KPOLY=0, ETAC=.88, ETAT=.9, ETAB=1., RBURN=.97,\n"
        f" TTI=1400., RCMIN=15., RCMAX=15.,\n {fuel} $\n"
    )


def heating_value(fuel, model="frozen", **values):
    """The one that a run's efficiency implies, J/kg."""
    result = solve(fired(fuel), model, **values)
    assert (result["status"][0], result.warnings) == ("ok", ())
    return 3.6e6 / (result["sfc_kg_per_kwh"] * result["efficiency"])[0]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("row", CYCLES, ids=case)
def test_cycles_agree_with_cantera(row, model):
    result = solve(reference_deck(row), model)
    assert result["efficiency"][0] == pytest.approx(row[f"{model}_efficiency"], abs=0.0006)
    assert result["power_kj_per_kg"][0] == pytest.approx(
        row[f"{model}_work_kJ_per_kg_air"], rel=0.0025
    )


def from_cea(name, quantity, temperatures):
    """Of a pure species at 1 bar, in J and kg."""
    import cea

    alone, kind = cea.Mixture([name]), getattr(cea, quantity)
    return np.array([alone.calc_property(kind, np.ones(1), T, 1.0) for T in temperatures.tolist()])


FITTED = np.linspace(200, 3000, 57)
BAR = as_array(1e5)


def pure(name):
    composition = np.zeros(species.ADDED + 1)
    composition[species.NAMES.index(name)] = 1 / species.SPECIES[name].mass
    return composition


@needs_cea
@pytest.mark.parametrize("name", species.NAMES)
def test_species_heat_capacities_follow_cea(name):
    cp = Frozen(pure(name)).cp(FITTED, BAR)
    assert_close(cp, from_cea(name, "FROZEN_CP", FITTED), rtol=0.01)


@needs_cea
@pytest.mark.parametrize("name", species.NAMES)
def test_species_enthalpies_and_entropies_follow_cea(name):
    """Each error is worth less than 1 K."""
    gas, cp = Frozen(pure(name)), from_cea(name, "FROZEN_CP", FITTED)
    h = gas.h(FITTED, BAR) + species.enthalpy_offset(pure(name))
    s = gas.s(FITTED, BAR) + species.entropy_offset(pure(name))
    assert_close((h - from_cea(name, "ENTHALPY", FITTED)) / cp, 0, atol=1)
    assert_close((s - from_cea(name, "ENTROPY", FITTED)) * FITTED / cp, 0, atol=1)


def burn(row):
    """The flame's temperature and molar mass."""
    fuel, oxidant = (
        species.composition_of(FORMULAS[row[key].removesuffix("(L)")])
        for key in ("fuel", "oxidant")
    )
    ratio, p = row["fuel_oxidant_mass_ratio"], as_array(row["P_bar"] * 1e5)
    mixed = flame.reactant((oxidant + ratio * fuel) / (1 + ratio), as_array(row["h_kJ_kg"] * 1e3))
    burnt = flame.adiabatic_flame(
        Sooting if row["x_C(gr)_cantera"] else Equilibrium, mixed, as_array(1), as_array(1500), p
    )
    return burnt.T.item(), GAS_CONSTANT / burnt.gas.R(burnt.T, p).item()


@needs_cea
@pytest.mark.parametrize(
    "row",
    FLAMES,
    ids=case,
)
def test_flames_agree_with_cantera(row):
    T, molar_mass = burn(row)
    assert pytest.approx(row["T_cantera_K"], abs=3 if row["oxidant"] == "Air" else 8) == T
    assert molar_mass == pytest.approx(row["M_cantera_kg_kmol"], rel=0.001)


@needs_cea
@pytest.mark.parametrize(
    "row", [r for r in FLAMES if (r["oxidant"], r["P_bar"]) == ("Air", 1)], ids=case
)
def test_a_deck_burns_named_fuels_to_the_same_flames(row):
    """Brought to rest, the inlet's air is at 1 bar and 298.15 K."""
    fuel = {"Jet-A(L)": "JET-A", "CH4": "METHANE", "H2": "HYDROGEN"}[row["fuel"]]
    result = solve(
        " $INLET FLOW=1., ALT=5000., MACH=.5, DT=10.27 $\n"
        f" $BURNER FUEL='{fuel}', FAR={row['fuel_oxidant_mass_ratio']} $\n $NOZZLE $\n",
        "equilibrium",
    )
    assert result["firing_temperature_k"][0] == pytest.approx(row["T_cantera_K"], abs=3)


@pytest.mark.parametrize(
    ("name", "in_cantera"),
    [
        ("METHANE", "CH4"),
        ("ETHANE", "C2H6"),
        ("PROPANE", "C3H8"),
        ("HYDROGEN", "H2"),
        ("JET-A", "Jet-A(L)"),
    ],
)
def test_heating_values_agree_with_cantera(name, in_cantera):
    ct = pytest.importorskip("cantera")
    files = ("nasa_gas.yaml", "nasa_condensed.yaml")
    known = {s.name: s for file in files for s in ct.Species.list_from_file(file)}
    fuel = known[in_cantera]
    c, h = (fuel.composition.get(symbol, 0) for symbol in "CH")
    moles = {in_cantera: 1, "O2": c + h / 4, "CO2": -c, "H2O": -h / 2}
    released = sum(n * known[key].thermo.h(298.15) for key, n in moles.items())
    assert heating_value(f"FUEL='{name}'") == pytest.approx(
        released / fuel.molecular_weight, rel=0.001
    )


@pytest.mark.parametrize("name", HANDBOOK)
def test_heating_values_are_the_handbooks(name):
    assert heating_value(f"FUEL='{name}'") == pytest.approx(HANDBOOK[name][0], rel=0.001)


@pytest.mark.parametrize(
    ("fuel", "masses"),
    [
        ("FUEL='METHANE','HYDROGEN', FSHARE=.7,.3", {"METHANE": 0.7, "HYDROGEN": 0.3}),
        (
            "FUEL='METHANE','HYDROGEN', FSHARE=.7,.3, IVOL=1",
            {"METHANE": 0.7 * 16.043, "HYDROGEN": 0.3 * 2.016},
        ),
        (
            "FUEL='NATURAL-GAS'",
            {"METHANE": 0.93 * 16.043, "ETHANE": 0.05 * 30.069, "PROPANE": 0.02 * 44.096},
        ),
    ],
)
def test_blends_weigh_their_parts(fuel, masses):
    expected = np.average([HANDBOOK[name][0] for name in masses], weights=list(masses.values()))
    assert heating_value(fuel) == pytest.approx(expected, rel=0.001)


@pytest.mark.parametrize("model", MODELS)
def test_named_methane_gives_the_reference_cycle(model):
    row = CYCLES[1]
    result = solve(
        fired("FUEL='METHANE'"), model, TTI=row["turbine_inlet_K"], RC=row["pressure_ratio"]
    )
    assert result["efficiency"][0] == pytest.approx(row[f"{model}_efficiency"], abs=0.0006)
    assert result["fuel_air_ratio"][0] == pytest.approx(row[f"{model}_fuel_air_ratio"], rel=0.0025)


@pytest.mark.parametrize("model", ["corrected", *MODELS])
def test_hydrogen_needs_only_its_name(model):
    assert heating_value("FUEL='HYDROGEN'", model) == pytest.approx(119.96e6, rel=0.001)


@needs_cea
@pytest.mark.parametrize(
    ("name", "in_cea", "hottest"),
    [
        ("METHANE", "CH4", 700),
        ("ETHANE", "C2H6", 700),
        ("PROPANE", "C3H8", 700),
        ("HYDROGEN", "H2", 700),
        ("JET-A", "Jet-A(L)", 500),
    ],
)
def test_fuel_heat_capacities_follow_cea(name, in_cea, hottest):
    fuel, T = FUELS[name], np.linspace(300, hottest, 9)
    assert_close(fuel.a + fuel.b * T + fuel.c * T**2, from_cea(in_cea, "FROZEN_CP", T), rtol=0.02)


@needs_cea
def test_cea_prints_nothing():
    """The extreme points are there to make cea fail."""
    grid = ["--vary", "TTI=250,600,1400,2600,5900", "--vary", "RC=1.01,15,300"]
    ran = process("sweep", SIMPLE, "--model", "equilibrium", *grid)
    lines = ran.stdout.splitlines()
    assert (ran.returncode, len(lines)) == (0, 16)
    assert {row["model"] for row in read_csv(ran.stdout)} == {"equilibrium"}


def run_without_cea(model):
    command = [*without("cea"), SIMPLE, "--model", model]
    return subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True)


def test_a_missing_cea_is_one_line_naming_the_extra():
    ran = run_without_cea("equilibrium")
    assert (ran.returncode, ran.stdout, ran.stderr.count("\n")) == (2, "", 1)
    assert "extra 'equilibrium'" in ran.stderr


def test_frozen_needs_no_cea():
    ran = run_without_cea("frozen")
    assert (ran.returncode, ran.stderr) == (0, "")


def test_a_deck_that_needs_cea_spoils_no_other(tmp_path):
    (tmp_path / "hot.inp").write_text(" $ENGINE ICEC=1 $\n" + (INPUTS / "turbojet.inp").read_text())
    command = [*without("cea"), "hot.inp", SIMPLE, "--out-dir", "out"]
    ran = subprocess.run(command, env=ENVIRONMENT, cwd=tmp_path, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr.count("extra 'equilibrium'")) == (2, 1)
    assert "2 decks: 1 ran, 1 failed" in ran.stderr
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["simple_cycle.out"]


def test_what_a_named_fuel_replaces_gets_one_warning(cli):
    ran = cli("check", SIMPLE, "--set", "FUEL=HYDROGEN", "--model", "frozen")
    assert ran.err.count("warning") == 1
    assert "HVF=50.03E6, TR=298.15, HOC=.3357 are ignored: they are used only when" in ran.err
