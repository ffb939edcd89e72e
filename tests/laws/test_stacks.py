"""Sets that are read, solved or printed together give what each gives alone."""

import io
import random

import f90nml
import numpy as np
import pytest
from random_decks import random_deck
from support import TABLE_I, assert_close, simple

from cyclecalc.core.arrays import as_array
from cyclecalc.core.errors import DeckError
from cyclecalc.deck.assignments import read_number
from cyclecalc.deck.memory import Memory
from cyclecalc.gas.ideal import HeatCapacity, T_after_dphi
from cyclecalc.models.blocks import printed_stations, solve_cases, solve_decks
from cyclecalc.models.catalog import check_deck, parse_deck
from cyclecalc.models.glassman.edition import AS_PRINTED
from cyclecalc.output.results import write_printout

# Changes that end in a message, a long recuperator loop or a state that no gas can have.
HARSH = [
    "IBURN=0, ER=1.", "RBURN=.1, IBURN=0", "ETAT=.05", "POWFAC=5*30.", "TTI=9000.", "HVF=300.",
    "WCAOWA=.8, ER=.9", "ITF=1, TF=500., AF=0., BF=0., CF=0.", "ER=.9, TTOL=0.", "ETAC=.02",
]  # fmt: skip


def checked(text, model="1974"):
    return check_deck(parse_deck(text, "deck"), model)


def everything(points):
    """All that a user can be shown of the points, to the last bit."""
    arrays = {**points.columns, "quoted": points.outcomes.quoted}
    for name, state in points.stations.items():
        arrays |= {f"{name}.{column}": values for column, values in state.items()}
    solved = points.outcomes.solved
    assert np.isfinite(points.columns["efficiency"][solved]).all()
    arrays |= {name: values[solved] for name, values in points.remarks.items()}
    outcomes = [points.outcomes.known[code] for code in points.outcomes.codes]
    return outcomes, [(name, repr(values.tolist())) for name, values in arrays.items()]


def alone(case):
    return case.model.solve(case.inputs(), case.size, True)


@pytest.mark.parametrize("model", ["1974", "corrected", "frozen"])
def test_padding_a_set_changes_no_bit_of_its_results(model):
    texts = [random_deck(seed, sound=True, sets=2) for seed in range(20)]
    texts += [simple(change) for change in HARSH]
    texts += [simple("NCOMP=3, RCCOSP=.2,.3,.5, NTURB=3, TSPLIT=.2,.3,.5, IBURN(3,1)=1")]
    cases = [case for text in texts for case in checked(text, model).cases]
    for block in solve_cases(cases, lambda case: True):
        assert everything(block.points) == everything(alone(block.case))


@pytest.mark.parametrize("limit", [20_000, 100])
def test_a_long_fuel_loop_gives_each_point_its_own_answer(limit):
    """Among thousands, points that have stopped are dropped from the loop; among few, none is."""

    def temperatures(a, dphi):
        fuel = HeatCapacity([a, as_array(5.0), as_array(1e-3)])
        iteration = AS_PRINTED.fuel_iteration(fuel)._replace(limit=limit)
        return T_after_dphi(fuel, as_array(288.0), dphi, *iteration)

    a, dphi = np.linspace(600, 700, 4000), np.linspace(0, 500, 4000)
    together = temperatures(a, dphi)
    apart = np.concatenate(list(map(temperatures, np.split(a, 10), np.split(dphi, 10))))
    settled = ~np.isnan(together)
    assert_close(together[settled], apart[settled])
    assert np.isnan(apart[~settled]).all()
    assert settled.all() == (limit != 100)


def test_unlike_sets_are_solved_together_unless_one_does_not_settle():
    changes = ["NTURB=1", "NTURB=2, TSPLIT=.5,.5", "ER=.9, TSPLIT=.5,.48"]
    cases = checked("".join(map(simple, changes))).cases
    model = cases[0].model
    assert len({model.stacking.families.family(case) for case in cases}) == 1
    one, two, drifting = model.stacking.families.solve(cases, lambda case: True)
    assert "turbine_2_1" in two.stations
    assert "turbine_2_1" not in one.stations
    assert drifting is None


@pytest.mark.parametrize("sets", [4, 80])
@pytest.mark.parametrize("asa", [False, True])
@pytest.mark.parametrize(
    "changes",
    [
        {"TTI": [500, 700.05, 1389, 1e6], "W": [0, 0.01], "WLAOWA": [0, "-0.", 1e-5, 0.02]},
        {"BF": [-1, 5, 1e-120], "HOC": [0, 0.3, 99], "WCAOWA": [0, 0.01], "R10": [1e-4, 0.9995]},
        {"KOUT": [1], "RCMAX": [5, 10], "TTI": [400, 1389], "POWFAC": [1, 9]},
        {
            "ALT": [0, 5000.5],
            "VFLT": [0, 200],
            "FUEL(1)": ["'METHANE'"],
            "KOUT": [0, 1],
            "RCMAX": [5],
        },
    ],
    ids=["messages", "signs", "stations", "flight"],
)
def test_sets_print_together_as_they_do_singly(changes, asa, sets):
    rng, text = random.Random(sets), TABLE_I.read_text()
    for _ in range(sets):
        given = [f"{name}={rng.choice(values)}" for name, values in changes.items()]
        text += f" $INPUT {', '.join(given)} $\n"
    deck = checked(text.replace("ITF=10", "ITF=1, TF=300.").replace("RCDEL=5.", "RCDEL=30."))
    blocks = list(solve_cases(deck.cases, printed_stations, printed=True))
    assert deck.model.printouts(blocks, asa) == [deck.model.printouts([b], asa)[0] for b in blocks]


def test_a_deck_is_printed_before_its_warnings_are_given():
    stream, printed = io.BytesIO(), []

    def blocks():
        for solved in solve_decks([checked(simple() * 2)] * 2, lambda case: False):
            yield from solved
            printed.append(stream.getvalue().count(b"-SHAFT POWER SYSTEM"))

    write_printout(blocks(), stream, asa=False)
    assert printed == [2, 4]


@pytest.mark.parametrize(
    "change",
    [
        "ETAC=.8", "ETAC=1.2", "ETAC(2,2)=.7", "IETAC=1, ETAC(2,2)=.7", "ICOOL=0", "EINT=.5",
        "TINT(1,2)=306.", "NSHAFT=1, RCSHSP=1.", "ER=0.", "RCMIN=0.", "IU=2", "TF=300.", "ALT=0.",
        "ITF=0",
    ],
)  # fmt: skip
def test_following_the_set_before_finds_what_a_search_finds(change, monkeypatch):
    def read():
        sets = [change, "TTI=1400.", "ETAC=.85"]
        try:
            deck = checked(TABLE_I.read_text() + "".join(f" $INPUT {own} $\n" for own in sets))
        except DeckError as failure:
            return failure.diagnostics
        places = [[entry.place for entry in case.entries.values()] for case in deck.cases]
        return [list(case.values.items()) for case in deck.cases], places, deck.warnings

    followed = read()
    monkeypatch.setattr(Memory, "_follow", lambda *_: None)
    assert followed == read()


@pytest.mark.parametrize(
    "word", ["0", "-0", "-00", "-0.", "-0E0", "+.5", "5.", "007", "1.E2", "1e-99", "9" * 40, "1D2"]
)
def test_a_number_is_what_f90nml_reads(word):
    expected = repr(float(f90nml.reads(f"&g v={word} /")["g"]["v"]))
    assert repr(read_number(word)) == expected
    for text in f"AF={word}", f"AF = {word} ,", f"AF=1*{word}":
        (entry,) = parse_deck(f" $INPUT {text} $", "deck").groups[0].entries
        assert (repr(entry.value), entry.place.column) == (
            expected,
            9 + text.index("=") + 1 + (" " in text),
        )


def test_a_list_given_again_has_its_own_place():
    deck = parse_deck(" $INPUT NCOMP=1,2*4, $\n $INPUT ER=.5,\n   NCOMP=1,2*4, $", "deck")
    found = [(e.key, e.value, e.place.line, e.place.column) for e in deck.groups[1].entries[1:]]
    assert found == [("NCOMP(1)", 1, 3, 10), ("NCOMP(2)", 4, 3, 12), ("NCOMP(3)", 4, 3, 12)]


def test_every_station_has_a_value_for_each_ratio_at_equilibrium(cli):
    ran = cli("-", "--model", "equilibrium", "--format", "json", stdin=simple())
    assert ran.code == 0
    points = alone(checked(simple(), "equilibrium").cases[0])
    assert {np.shape(v) for state in points.stations.values() for v in state.values()} == {(3,)}
