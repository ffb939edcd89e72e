"""What holds for any input. FUZZ=20 in the environment tries 20 times as many, and new ones."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from circuits import GAS_LOOP, RANKINE
from engines import figure
from fuzzing import NUMBERS, check_ending, check_points, damaged, trials
from hypothesis import given
from hypothesis import strategies as st
from made_maps import csv_map, gasturb_map, npss_map, with_map
from rigs import JET, STATIONARY
from support import FORTRAN, INPUTS, PUBLISHED, ROOT, SIMPLE, assert_close, simple, solve

import cyclecalc
from cyclecalc.deck.assignments import read_number
from cyclecalc.models.nnep.cards import CardError, read_card


def design_point_of(name):
    """A deck without its off-design points, which are slow."""
    text = (INPUTS / f"{name}.inp").read_text()
    return text.partition(" &D DRAW=F,SPEC")[0]


DECKS = {
    name: design_point_of(name)
    for name in (
        *("table_i", "turboprop", "hiller_modes", "similarity_turbine", "similarity_own_gas"),
        *("turbofan", "recuperated", "nnep_turbine_bypass_engine", "nnep_separate_flow_turbofan"),
    )
}
DECKS["off_design"] = design_point_of("turbojet") + " $POINT MACH=.2, ALT=5000., THROTTLE=.9 $\n"
DECKS["loop"] = GAS_LOOP
DECKS["blend"] = simple("FUEL='CH4','CO2','H2', FSHARE=55,41,4, IVOL=1")
DECKS["formula"] = simple("FORMULA='C2H5(OH)', HVF=11530.")
VANES = " $CONTROL NAME='egt', VARY='compressor.VANES', HOLD='exhaust_temperature',\n"
GOVERNORS = (
    " $SCHEDULE SET='inlet.LOSS', BY='TS0', AT=268.,298., VALUES=.02,.01 $\n"
    f"{VANES} AT=850., LOW=.7, HIGH=1. $\n $LIMIT OF='plant_power', MAX=7000. $\n"
    " $POINT TS0=280., T=1350. $\n"
)
IN_TIME = (
    " $SHAFT RPM=11200., INERTIA=50. $\n $GOVERNOR KP=12., KI=4., LAG=.25 $\n"
    " $SCHEDULE SET='POWER', BY='TIME', AT=0.,1., VALUES=6000.,5500. $\n"
)


@pytest.mark.parametrize(
    "text", [*DECKS.values(), STATIONARY + GOVERNORS], ids=[*DECKS, "governed"]
)
def test_the_decks_are_sound_until_they_are_damaged(text):
    assert set(solve(text)["status"]) == {"ok"}


@pytest.mark.parametrize("name", DECKS)
@trials(20)
@given(data=st.data())
def test_a_damaged_deck_is_solved_or_refused(cli, name, data):
    check_points(cli("-", "--format", "json", stdin=data.draw(damaged(DECKS[name]))))


@trials(12)
@given(text=damaged(GOVERNORS))
def test_damaged_controls_are_obeyed_or_refused(cli, text):
    check_points(cli("-", "--format", "json", stdin=STATIONARY + text))


@trials(10)
@given(text=damaged(IN_TIME))
def test_a_damaged_governor_is_obeyed_or_refused(cli, text):
    check_points(cli("transient", "-", "--until=.05", "--format=json", stdin=STATIONARY + text))


@trials(15)
@given(text=damaged("TIME (s),T (K),MACH\n0,1400,0\n1,1350,0.05\n"))
def test_a_damaged_schedule_is_followed_or_refused(cli, text):
    Path("a.csv").write_text(text, "utf-8")
    deck = JET + " $SHAFT RPM=15000., INERTIA=3. $"
    check_points(
        cli("transient", "-", "--until=.05", "--schedule=a.csv", "--format=json", stdin=deck)
    )


@pytest.mark.parametrize("name", ["jet.csv", "jet.json", "jet.out"])
@trials(30)
@given(data=st.data())
def test_damaged_results_are_compared_or_refused(cli, name, data):
    stored = ROOT / "tests" / "stored" / "results_v1" / name
    Path(name).write_text(data.draw(damaged(stored.read_text("utf-8"))), "utf-8")
    check_ending(cli("diff", name, stored))


@pytest.mark.parametrize("command", ["diff", "recover"])
@pytest.mark.parametrize(
    ("printout", "deck"),
    [
        (FORTRAN / "free_turbine.out", FORTRAN / "free_turbine.inp"),
        (PUBLISHED / "hiller_sample.scan.txt", INPUTS / "hiller_sample.inp"),
    ],
    ids=["glassman", "hiller"],
)
@trials(10)
@given(data=st.data())
def test_a_damaged_printout_is_read_or_refused(cli, command, printout, deck, data):
    Path("scan.txt").write_text(data.draw(damaged(printout.read_text("utf-8"))), "utf-8")
    check_ending(cli(command, "scan.txt", *[deck] * (command == "diff")))


@pytest.mark.parametrize(
    "text", [csv_map(), npss_map(), gasturb_map()], ids=["csv", "npss", "gasturb"]
)
@trials(30)
@given(data=st.data())
def test_a_damaged_map_is_used_or_refused(cli, text, data):
    Path("own.map").write_text(data.draw(damaged(text)), "utf-8")
    place = ("--set", "COMPRESSOR.MAPSPEED=1., COMPRESSOR.MAPLINE=.5") if "Surge" in text else ()
    check_points(cli("-", "--format", "json", *place, stdin=with_map("own.map")))


@trials(40)
@given(text=damaged('TTI,"ETAC(1,1)",RC,label\n1400,.88,12,cool\n1500,0.9,20,hot\n'))
def test_damaged_cases_are_swept_or_refused(cli, text):
    Path("cases.csv").write_text(text, "utf-8")
    check_points(cli("sweep", SIMPLE, "--cases", "cases.csv", "--format", "json"))


@pytest.mark.parametrize(
    "words",
    [
        "run --set ETAC(1,1)=.9",
        "sweep --vary TTI=1300:1500:100",
        "sweep --vary ER=0,.8",
        "sensitivity --wrt ETAC(1,1)",
        "optimize --maximize efficiency --over TTI=1200:1500",
        "calibrate --free ETAC --target efficiency=.35",
    ],
)
@trials(15)
@given(data=st.data())
def test_a_damaged_option_is_obeyed_or_refused(cli, words, data):
    command, *options, value = words.split()
    value = data.draw(damaged(value).filter(lambda text: not re.search(r"1E-?9\b", text)))  # slow
    check_ending(cli(command, SIMPLE, "--set", "RC=15", *options, value))


CARDS = [
    "N 1.5606 O 0.4198 AR.0098                    100.0  M      0.0G 298.15 O",
    "C 0.5245 H 1.0000                            100.0  M-4628.066L 298.15 F",
    "C 1.     H 4.                       00       100.0  M         G 298.15 F",
    "C 1.     H 1.9    IC.1     IH.19             100.0  M  18400. L 298.15BF   .98",
]


@trials(200)
@given(
    st.sampled_from(CARDS),
    st.lists(st.tuples(st.integers(0, 79), st.sampled_from([*NUMBERS, *"CHONIBJLGß ", " " * 9]))),
)
def test_an_overpunched_card_gives_finite_numbers_or_a_column(line, punches):
    for column, text in punches[:3]:
        line = line[:column].ljust(column) + text + line[column + len(text) :]
    try:
        card = read_card(line)
    except CardError as fault:
        assert 1 <= fault.args[1] <= 80
    else:
        assert np.isfinite(card.reactant).all() and math.isfinite(card.heating_value)


@trials(100)
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from("EeDd"))
def test_any_number_reads_back_exactly(number, letter):
    assert read_number(repr(number).replace("e", letter)) == number


EFFICIENCIES = st.floats(0.75, 0.98)


@pytest.mark.parametrize("model", ["corrected", "frozen"])
@trials(25)
@given(st.floats(3, 20), st.floats(2200, 3200), EFFICIENCIES, EFFICIENCIES)
def test_a_cycle_is_below_carnot_and_gains_from_a_better_turbine(model, ratio, T, etac, etat):
    worse, better = (
        solve(simple(), model, RC=ratio, TTI=T, TS0=518.7, ETAC=etac, ETAT=eta)
        for eta in (etat, etat + 0.01)
    )
    if worse["status"][0] == "ok":
        assert 0 < worse["efficiency"][0] < better["efficiency"][0] < 1 - 518.7 / T
    else:
        assert np.isnan(worse["efficiency"][0])


@trials(15)
@given(st.floats(4, 20), st.floats(2200, 3000), st.floats(0.8, 0.95), st.floats(0.01, 100))
def test_a_turbojet_scales_with_its_thrust(ratio, T, eta, scale):
    deck = cyclecalc.read_deck(INPUTS / "turbojet.inp")
    deck = deck.with_values({"COMPRESSOR.PR": ratio, "COMPRESSOR.ETA": eta, "BURNER.T": T})
    one, other = (
        cyclecalc.solve(deck.with_values({"INLET.THRUST": 1e4 * n}), units="us") for n in (1, scale)
    )
    assert other["net_thrust_lbf"] == pytest.approx([1e4 * scale])
    assert other["air_flow_lb_per_s"] == pytest.approx(scale * one["air_flow_lb_per_s"])
    assert other["tsfc_lb_per_lbf_h"] == pytest.approx(one["tsfc_lb_per_lbf_h"])


ALL = slice(None)


def weather(dice, count):
    """Cases over the ambient temperature and the throttle, some of them at full throttle."""
    return {
        "TS0": [dice.uniform(255, 315) for _ in range(count)],
        "THROTTLE": [min(1, dice.uniform(0.4, 1.3)) for _ in range(count)],
    }


def swept(text, cases):
    return cyclecalc.sweep(cyclecalc.parse_deck(text), cases=cases, stations=True)


@trials(5)
@given(st.randoms(use_true_random=True))
def test_a_control_holds_its_output_or_rests_on_the_stop_that_comes_nearest(dice):
    at, low = dice.uniform(700, 850), dice.uniform(0.7, 0.9)
    found = swept(f"{STATIONARY}{VANES} AT={at}, LOW={low}, HIGH=1. $", weather(dice, 12))
    assert set(found["status"]) == {"ok"}
    for vanes, T in zip(found["compressor_vanes"], found["exhaust_temperature_k"], strict=True):
        assert low - 1e-9 <= vanes <= 1 + 1e-9
        # Closing the vanes heats the exhaust.
        stop = low if T < at else 1
        assert T == pytest.approx(at, rel=1e-7) or vanes == pytest.approx(stop, abs=1e-8)


@pytest.mark.parametrize("target", ["THROTTLE", "T"])
@trials(4)
@given(st.randoms(use_true_random=True))
def test_no_point_that_is_ok_is_past_a_limit(target, dice):
    most = {
        "net_thrust_n": dice.uniform(13e3, 17e3),
        "turbine.temperature_k": dice.uniform(1050, 1200),
    }
    limits = "".join(f" $LIMIT OF='{name}', MAX={value} $\n" for name, value in most.items())
    cases = weather(dice, 12)
    if target == "T":
        cases["T"] = [1450 * share**0.3 for share in cases.pop("THROTTLE")]
        cases["T"][0] = 1100  # so that one point is well within both limits
    found = swept(JET + limits, cases)
    is_ok = found["status"] == "ok"
    assert is_ok.any() and all(
        (figure(found, name, ALL)[is_ok] <= most[name] * (1 + 1e-7)).all() for name in most
    )
    if target == "THROTTLE":
        assert is_ok.all()
        return
    # A point is refused only if the engine with no limits does pass one there.
    free = swept(JET, cases)
    is_past = np.any([figure(free, name, ALL) > value for name, value in most.items()], axis=0)
    assert list(found["status"]) == ["past_limit" if own else "ok" for own in is_past]


@trials(4)
@given(st.randoms(use_true_random=True))
def test_a_schedule_gives_what_its_values_give_outright(dice):
    at = sorted(dice.sample(range(260, 310), 4))
    values = [round(dice.uniform(0, 0.05), 4) for _ in at]
    lists = f"AT={str(at)[1:-1]}, VALUES={str(values)[1:-1]}"
    cases = weather(dice, 8)
    found = swept(f"{JET} $SCHEDULE SET='inlet.LOSS', BY='TS0', {lists} $", cases)
    expected = swept(JET, cases | {"POINT.INLET.LOSS": np.interp(cases["TS0"], at, values)})
    assert_close(found["net_thrust_n"], expected["net_thrust_n"], rtol=1e-7)


@pytest.mark.parametrize(("deck", "heat"), [(GAS_LOOP, 1100), (RANKINE, 750)], ids=["gas", "steam"])
@trials(3)
@given(st.floats(0.9, 1.2), st.floats(0.01, 100))
def test_a_closed_loop_is_below_carnot_and_scales_with_its_flow(deck, heat, share, scale):
    cases = {"HEATER.T": [share * heat] * 2, "LOOP.FLOW": [10, 10 * scale]}
    found = swept(deck, cases)
    assert 0 < found["efficiency"][0] < 1 - 300 / (share * heat)  # neither is cooled below 300 K
    assert_close(found["efficiency"][1], found["efficiency"][0], rtol=1e-7)
    assert_close(found["plant_power_kw"][1], scale * found["plant_power_kw"][0], rtol=1e-7)
