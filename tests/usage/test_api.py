import inspect
import re

import numpy as np
import pytest
from support import FORTRAN, INPUTS, ROOT, TABLE_I, printed, read_csv, simple

import cyclecalc


def test_read_change_solve():
    deck = cyclecalc.read_deck(TABLE_I)
    result = cyclecalc.solve(deck.with_values(RC=50))
    assert result.model == "1974"
    assert result["power_kj_per_kg"].tolist() == [printed("646.97")]
    assert result.stations["recuperator_cold"]["temperature_k"][0] == printed("903.9")
    assert "--model corrected" in result.warnings[0]
    assert cyclecalc.solve(deck).printout() == (FORTRAN / "table_i.out").read_text()


def test_elements_and_lists():
    deck = cyclecalc.read_deck(TABLE_I).with_values(
        {"TSPLIT(1,2)": np.array([0.3, 0.7])}, itf=np.int64(11)
    )
    values = deck.values()[0]
    assert (values["TSPLIT(1,2)"], values["TSPLIT(2,2)"], values["ITF"]) == (0.3, 0.7, 11)


@pytest.mark.parametrize(
    "values", [{"ETACC": 1}, {"ER": float("nan")}, {"ER": None}, {"ER": [0.1, 0.2]}, {"ER": 2}]
)
def test_bad_values_raise(values):
    with pytest.raises(cyclecalc.DeckError, match=next(iter(values))):
        cyclecalc.solve(cyclecalc.read_deck(TABLE_I).with_values(values))


def test_sets_with_different_stations():
    deck = cyclecalc.parse_deck(simple("RCMAX=5.") + " $INPUT NTURB=2, TSPLIT=2*.5 $")
    result = cyclecalc.solve(deck, units="us")
    assert np.isnan(result.stations["turbine_2_1"]["temperature_r"]).tolist() == [True, False]
    assert result.stations["burner_1_1"]["temperature_r"] == pytest.approx([2460, 2460])


def test_saved_numbers_keep_every_digit(tmp_path):
    result = cyclecalc.solve(cyclecalc.read_deck(TABLE_I), "corrected")
    result.save(tmp_path / "a.csv")
    rows = read_csv(tmp_path / "a.csv")
    assert {name: [row[name] for row in rows] for name in rows[0]} == {
        k: v.tolist() for k, v in result.items()
    }


PAGE = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
WITHOUT_ARGUMENTS = re.sub(r"\| Argument \|.*?\n\n", "", PAGE, flags=re.S)
LISTED = " ".join(re.findall(r"^\| (`.*?) \|", WITHOUT_ARGUMENTS, re.M))


def test_the_page_lists_the_public_names_and_no_others():
    assert set(re.findall(r"`(\w+)", LISTED)) == set(dir(cyclecalc))
    assert all(inspect.getdoc(getattr(cyclecalc, name)) for name in cyclecalc.__all__)


def test_the_page_names_every_member():
    deck = cyclecalc.parse_deck(simple())
    answer = cyclecalc.optimize(deck, maximize="efficiency", over={"RC": (5, 6)})
    run = cyclecalc.transient(INPUTS / "load_rejection.inp", 0.01)
    printout = FORTRAN / "table_i.out"
    things = deck, answer, run, cyclecalc.diff(deck, printout), cyclecalc.recover(printout)
    members = {name for thing in things for name in dir(thing) if not name.startswith("_")}
    assert members - set(dir(dict)) <= set(re.findall(r"`(?:\w+\.)?(\w+)", PAGE))


@pytest.mark.parametrize("name", [name for name in cyclecalc.__all__ if name.islower()])
def test_the_page_gives_every_parameter(name):
    (written,) = re.findall(rf"`{name}\((.*?)\)`", LISTED)
    listed = set(re.findall(r"(?:^|, )(\w+)", written))
    assert listed == set(inspect.signature(getattr(cyclecalc, name)).parameters)


@pytest.mark.parametrize(
    ("function", "options"),
    [
        ("solve", {}),
        ("sweep", {"vary": {"ER": [0]}}),
        ("optimize", {"maximize": "efficiency"}),
        ("calibrate", {"free": ["ETAC"], "targets": {"efficiency": 0.5}}),
        ("sensitivity", {}),
        ("exergy", {}),
        ("plot", {}),
        ("transient", {"until": 1}),
        ("uncertainty", {"vary": {"ETAC": "normal(.88,.01)"}}),
    ],
)
def test_unknown_units_are_refused(function, options):
    with pytest.raises(cyclecalc.CyclecalcError, match="units='SI' is not known"):
        getattr(cyclecalc, function)(cyclecalc.read_deck(TABLE_I), units="SI", **options)
