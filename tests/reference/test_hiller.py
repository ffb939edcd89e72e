"""$COEF/$PARAM decks, against Hiller (1978) and against algebra.

hiller_values.csv is a model-labelled transcription of the results in appendices B and C.
"""

import csv
import random
import re
from pathlib import Path

import numpy as np
import pytest
from damage import RETYPINGS, misread_characters, misread_words
from support import INPUTS, PUBLISHED, printed, read_csv

from cyclecalc.components.machines import compress, expand, expand_for_work
from cyclecalc.gas.constant_gamma import ConstantGamma
from cyclecalc.gas.stream import Stream

SAMPLE, HP67, MODES = (INPUTS / f"hiller_{name}.inp" for name in ("sample", "hp67", "modes"))
SCAN = PUBLISHED / "hiller_sample.scan.txt"
VALUES = list(csv.DictReader((PUBLISHED / "hiller_values.csv").read_text().splitlines()))
CSV = "--format", "csv"
BEST = "--maximize", "efficiency", "--over", "RC=1:40", *CSV
COEF = {"GAMA": 1.4, "EFFT": 0.9, "EFFC": 0.8, "EFFG": 1, "FAUX": 0, "EFFB": 1}
PARAM = {"T1": 1089, "T6": 300, "ERCUP": 0.8, "PR": 2, "PDR": 1, "MODE": 4}


def deck(**changes):
    """The first HP-67 example. None leaves a variable out."""
    text = ""
    for group, usual in ("COEF", COEF), ("PARAM", PARAM):
        values = {name: changes.get(name, value) for name, value in usual.items()}
        given = ", ".join(f"{k}={v}" for k, v in values.items() if v is not None)
        text += f" ${group} {given}, $\n"
    return text


def appendix_a(GAMA, EFFT, EFFC, EFFG, FAUX, EFFB, T1, T6, ERCUP, PR, PDR, MODE):
    """Net work, heat, and the columns, by the report's equations and with no components."""
    k = (GAMA - 1) / GAMA
    prt = PR**0.5 if MODE in (1, 2) else 1
    prc = (PR * PDR) ** 0.5 if MODE in (1, 3) else 1
    T2, T4 = (T1 * (1 - EFFT * (1 - ratio**-k)) for ratio in (prt, PR / prt))
    T7, T9 = (T6 * (1 + (ratio**k - 1) / EFFC) for ratio in (prc, PR * PDR / prc))
    T10, T5 = T9 + ERCUP * (T4 - T9), T4 - ERCUP * (T4 - T9)
    work, heat = 2 * T1 - T2 - T4 + 2 * T6 - T7 - T9, 2 * T1 - T10 - T2
    columns = {f"t{n}_k": T for n, T in enumerate((T1, T2, T1, T4, T5, T6, T7, T6, T9, T10), 1)}
    columns |= {"efficiency": EFFB * EFFG * (1 - FAUX) * work / heat, "prt": prt, "prc": prc}
    return work, heat, columns | {"work_over_cp_k": work, "heat_over_cp_k": heat}


@pytest.mark.parametrize("value", VALUES, ids=lambda value: "-".join(value.values()))
def test_published_value(cli, value):
    symbol = value["symbol"]
    named = {"EFF": "efficiency", "ETA_CYCLE": "efficiency", "XK": "exponent"}
    column = named.get(symbol, symbol.lower() + "_k" * symbol.startswith("T"))
    rows = cli(INPUTS / f"{value['deck']}.inp", *CSV).rows
    assert rows[int(value["set"]) - 1][column] == printed(value["printed"])


def test_every_published_value_is_listed():
    assert [value["deck"] for value in VALUES] == ["hiller_sample"] * 22 + ["hiller_hp67"] * 11


def test_published_plant_factor(cli):
    (row,) = cli("-", *CSV, stdin=deck(EFFG=0.98, EFFB=0.89, FAUX=0.03)).rows
    assert row["efficiency"] / row["cycle_efficiency"] == printed("0.85")


def test_the_printout_is_the_published_one(cli):
    lines = [line.split() for line in SCAN.read_text().splitlines()]
    expected = [line for line in lines if line and line[0] != "PAUSE"]
    assert [line.split() for line in cli(SAMPLE).out.splitlines()] == expected
    records = cli(SAMPLE, "--format", "asa").out.splitlines()
    assert records[3] == "     1.670      .910      .870      .980     0.000"  # 5F10.3
    assert records[11] == "    4     1.039      .387"  # I5,2F10.3


def test_all_modes_follow_the_equations(cli):
    rng = random.Random(1978)
    ranges = {"GAMA": (1.05, 1.7), "T1": (600, 2000), "T6": (250, 400), "ERCUP": (0, 1)}
    ranges |= {"PR": (1, 30), "PDR": (1, 1.2), "FAUX": (0, 0.1)}
    ranges |= dict.fromkeys(("EFFT", "EFFC", "EFFG", "EFFB"), (0.7, 1))
    sets = [
        {name: rng.uniform(*ends) for name, ends in ranges.items()} | {"MODE": n % 4 + 1}
        for n in range(400)
    ]
    rows = cli("-", *CSV, stdin="".join(deck(**values) for values in sets)).rows
    assert {row["status"] for row in rows} == {"ok", "no_net_work", "no_heat_input"}
    for values, row in zip(sets, rows, strict=True):
        work, heat, columns = appendix_a(**values)
        if work > 0 and heat > 0:
            assert {name: row[name] for name in columns} == pytest.approx(columns, rel=1e-10)
        else:
            assert row["status"] == ("no_net_work" if heat > 0 else "no_heat_input")
            assert row["efficiency"] == ""


def test_the_gas_serves_every_machine():
    gas = ConstantGamma(np.float64(5 / 3))
    inlet = Stream(gas, np.array([300.0]), np.array([1e5]), np.array([1.0]))
    assert pytest.approx(300 * 32**0.5) == compress(inlet, np.log(32), 0.8, True).outlet.T
    ideal = expand(inlet, np.log(32), 1.0, False)
    assert ideal.work == pytest.approx(225)
    assert gas.s(ideal.outlet.T, ideal.outlet.p) == pytest.approx(gas.s(inlet.T, inlet.p))
    assert expand_for_work(inlet, ideal.work, 1.0, False).outlet.p == pytest.approx(1e5 / 32)


def test_presets(cli):
    presets = {"EFFT": 0.91, "EFFC": 0.87, "EFFG": 0.982, "FAUX": 0.036, "T6": 305.2, "PDR": 1}
    (row,) = cli("-", *CSV, stdin=deck(**dict.fromkeys(presets))).rows
    assert row["efficiency"] == pytest.approx(appendix_a(**COEF | PARAM | presets)[2]["efficiency"])


def test_a_loss_over_a_loss_is_no_efficiency(cli):
    trap = {"GAMA": 1.67, "EFFT": 0.91, "EFFC": 0.87, "T6": 305.2, "PR": 25, "ERCUP": 0}
    assert appendix_a(**COEF | PARAM | trap)[2]["efficiency"] == printed("1.461")
    ran = cli("-", "--strict", stdin=deck(**trap))
    assert ran.code == 1
    assert ran.out.endswith("1.000**********\nNO SOLUTION: THE GAS TAKES IN NO HEAT\n")
    Path("trap.out").write_text(ran.out)
    assert cli("diff", "-", "trap.out", stdin=deck(**trap)).code == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (deck() + " $COEF $\n $PARAM T3=900. $\n", ":4:12: warning: T3=900. has no effect"),
        (deck() + " $COEF $\n $PARAM T8=0 $\n", "T8 is overwritten by T6"),
        (deck(PR=10), "in set 1 at ratio 10, the recuperator runs backwards"),
        (deck(MODE=2, EFFT=1, EFFC=1, PR=100, ERCUP=0), "the heater cools the gas"),
        (deck(GAMA=1.8), "GAMA=1.8 is above 5/3"),
        (deck() + " $COEF $\n $PARAM $\n" * 500, "stopped after 500 sets"),
    ],
    ids=["T3", "T8", "recuperator", "heater", "gamma", "sets"],
)
def test_warning(cli, text, message):
    ran = cli("-", *CSV, stdin=text)
    assert (ran.code, ran.err.count("warning:")) == (0, 1)
    assert message in ran.err
    assert {row["status"] for row in ran.rows} == {"ok"}


def test_t3_and_t8_change_nothing(cli):
    assert cli(MODES, "--set", "T3=900", "--set", "T8=350").out == cli(MODES).out != ""


def test_an_absent_recuperator_cannot_run_backwards(cli):
    assert cli("-", "--strict", stdin=deck(PR=10, ERCUP=0)).code == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (deck(MODE=5), "MODE=5 is impossible: it must be 1 to 4"),
        (deck(MODE=0), "MODE=0 is impossible"),
        (deck(GAMA=1), "it must be above 1"),
        (deck(PDR=0.96), "it must be at least 1"),
        (deck(ERCUP=95), "For 95%, write 0.95"),
        (deck(EFFB=None), "EFFB, the heater efficiency, is missing"),
        (deck() + " $COEF PR=3 $\n $PARAM $\n", ":3:11: error: PR=3 belongs in $PARAM"),
        (deck() + " $PARAM PR=3 $\n", ":3:2: error: this $PARAM has no $COEF before it"),
        (deck() + " $COEF $\n", ":3:2: error: this $COEF has no $PARAM after it"),
        (" $COEF $\n" + deck(), ":1:2: error: this $COEF has no $PARAM after it"),
    ],
)
def test_refusal(cli, text, message):
    ran = cli("check", "-", stdin=text)
    assert (ran.code, ran.err.count("error:")) == (2, 1)
    assert message in ran.err


@pytest.mark.parametrize(
    ("gamma", "effectiveness", "ratio", "efficiency"),
    [
        (1.4, 0.8, "3.3273", "0.369654"),
        (1.4, 0.95, "2.0258", "0.463732"),
        (1.67, 0.95, "1.6532", "0.463732"),
    ],
)
def test_optimum_of_a_separate_calculation(cli, gamma, effectiveness, ratio, efficiency):
    (row,) = cli("optimize", "-", *BEST, stdin=deck(GAMA=gamma, ERCUP=effectiveness)).rows
    assert (row["rc"], row["efficiency"]) == (printed(ratio), printed(efficiency))


@pytest.mark.parametrize("e", [0, 0.5, 0.9])
def test_best_efficiency_in_closed_form(cli, e):
    """In x = PR**k, work and heat are each a quadratic over x."""
    a, b = 0.9 * 1089, 300 / 0.8
    work = np.poly1d([-b, a + b, -a])
    heat = np.poly1d([-(1 - e) * b, (1 - e) * (1089 - 300 + b) + e * a, -e * a])
    (x,) = [x for x in (work.deriv() * heat - work * heat.deriv()).roots if 1 < x < a / b]
    (row,) = cli("optimize", "-", *BEST, stdin=deck(ERCUP=e)).rows
    assert row["rc"] == pytest.approx(x**3.5, rel=1e-4)
    assert row["efficiency"] == pytest.approx(work(x) / heat(x), rel=1e-8)


@pytest.mark.parametrize(("mode", "power"), [(1, 3.5), (2, 7 / 3), (3, 7 / 3), (4, 1.75)])
def test_most_work_in_closed_form(cli, mode, power):
    search = "--maximize", "work_over_cp", "--over", "RC=1:60", "--write-deck", "best.inp"
    (row,) = cli("optimize", "-", *search, *CSV, stdin=deck(MODE=mode)).rows
    assert row["rc"] == pytest.approx((0.9 * 0.8 * 1089 / 300) ** power, rel=1e-4)
    assert cli("best.inp", *CSV).rows[0]["work_over_cp_k"] == pytest.approx(row["work_over_cp_k"])


def test_a_perfect_recuperator_has_no_interior_optimum(cli):
    (row,) = cli("optimize", "-", *BEST, stdin=deck(ERCUP=1)).rows
    assert "lower bound" in row["note"]
    assert row["efficiency"] == pytest.approx(1 - 300 / (0.9 * 0.8 * 1089), abs=1e-5)


def test_what_the_report_says_of_its_figures(cli):
    """No curve survives, so these are its claims in words, at the conditions of docs/hiller.md."""

    def peaks(*vary):
        options = [word for own in vary for word in ("--vary", own)]
        rows = cli("optimize", MODES, "--data-set", 4, *BEST, *options).rows
        return np.array([[row["efficiency"], row["rc"]] for row in rows]).T

    (base, *_), _ = peaks("T1=1089")
    for better in "EFFC=.85", "EFFT=.95", "ERCUP=.95", "T1=1255", "T6=280":  # figures 3 to 6
        assert peaks(better)[0, 0] > base + 0.01, better
    (air, helium), (air_ratio, helium_ratio) = peaks("GAMA=1.4,1.67")
    assert (air, air_ratio > helium_ratio) == (pytest.approx(helium, abs=0.01), True)
    (none, half, most), _ = peaks("PDR=1,1.06,1.12")  # figure 7 is "roughly linear"
    assert (none - half) / (none - most) == pytest.approx(0.5, abs=0.05)
    (both, reheated, intercooled), _ = peaks("MODE=1,2,3")  # figures 8 to 10
    assert base < min(reheated, intercooled) <= max(reheated, intercooled) < both


def test_where_the_reports_text_does_not_hold(cli):
    def peaks(vary, **changes):
        text = deck(EFFT=0.91, EFFC=0.87, T6=305.2, **changes)
        rows = cli("optimize", "-", *BEST, "--vary", vary, stdin=text).rows
        return [row["efficiency"] for row in rows]

    assert peaks("GAMA=1.4,1.67", PDR=1.12, ERCUP=0.9) == [printed("0.401"), printed("0.380")]
    assert peaks("MODE=4,2,3", ERCUP=0) == [printed(x) for x in ("0.335", "0.329", "0.328")]


def test_sweep_and_calibrate_find_the_published_cases(cli):
    rows = cli("sweep", HP67, "--data-set", 1, "--vary", "ERCUP=.8,.95", "--vary", "PR=2,2.4", *CSV)
    expected = [printed(x) for x in (".3329", ".3559", ".4637", ".4594")]
    assert [row["efficiency"] for row in rows.rows] == expected
    fit = "--free", "PDR", "--target", "t9_k=430.623"
    assert cli("calibrate", SAMPLE, "--data-set", 1, *fit, *CSV).rows[0]["pdr"] == printed("1.061")


def test_sensitivities(cli):
    found = {r["input"]: r["elasticity"] for r in cli("sensitivity", "-", *CSV, stdin=deck()).rows}
    assert found["EFFB"] == pytest.approx(1)
    assert found["T1"] == pytest.approx(-found["T6"])  # only their ratio matters


def test_exergy_says_why_not(cli):
    ran = cli("exergy", SAMPLE)
    assert (ran.code, ran.err.count("\n")) == (2, 1)
    assert "no exergy account" in ran.err


def test_pictures_claim_no_cp(cli):
    from cyclecalc.models.catalog import read_deck
    from cyclecalc.plots.request import Request

    (axes,) = Request(read_deck(str(MODES))).figure("ts").axes
    texts = {text.get_text() for text in axes.texts}
    assert axes.get_xlabel().endswith("over cp")
    assert {str(n) for n in range(1, 11)} <= texts
    assert not any("kPa" in text or "not numbered" in text for text in texts)
    assert cli("report", SAMPLE, "-o", "page.html").code == 0
    page = Path("page.html").read_text(encoding="utf-8")
    assert page.count("<img") == 7  # three pictures of each set, and the performance chart
    assert "kJ" not in re.sub('src="[^"]*"', "", page)


def compared(cli, text, source=SAMPLE):
    return cli("diff", source, "-", "--exact", "--format", "json", stdin=text).json


@pytest.mark.parametrize("how", RETYPINGS)
def test_the_scan_agrees_however_it_is_retyped(cli, how):
    found = compared(cli, RETYPINGS[how](SCAN.read_text()))
    assert (found["agrees"], found["counts"]["matched"]) == (True, 46)


@pytest.mark.parametrize("seed", range(10))
def test_diff_and_recover_read_through_damage(cli, seed):
    rng = random.Random(seed)
    text = misread_words(misread_characters(cli(MODES).out, rng, 12)[0], rng, 8)
    assert compared(cli, text, MODES)["counts"]["matched"] == 4 * 23
    assert cli("recover", "-", "-o", "found.inp", stdin=text).code == 0
    assert cli("found.inp").out == cli(MODES).out != ""


@pytest.mark.parametrize(
    ("old", "new", "name", "verdict"),
    [
        ("449.413", "448.418", "T5", "damage"),
        (".387", ".337", "EFF", "damage"),
        ("1.061", "1.081", "PDR", "damage"),
        ("859.771", "8#9.771", "T10", "unreadable"),
    ],
)
def test_one_misread_value(cli, old, new, name, verdict):
    (found,) = compared(cli, SCAN.read_text().replace(old, new))["differences"]
    assert (found["quantity"], found["verdict"]) == (name, verdict)


@pytest.mark.parametrize("setting", ["ERCUP=.94", "EFFB=.88", "MODE=2", "PR=1.8"])
def test_another_plant_is_not_taken_for_damage(cli, setting):
    found = compared(cli, cli(SAMPLE, "--set", setting).out)["differences"]
    assert {difference["verdict"] for difference in found} == {"real"}


def test_lost_labels(cli):
    text = re.sub(r"(?m)^(T1,T2|GAMA,).*\n", "", SCAN.read_text())
    assert compared(cli, text)["counts"]["matched"] == 46


def test_recover_fills_in_only_what_is_printed_twice(cli):
    text = SCAN.read_text().replace("1089.000", "1#89.000", 1).replace("  4  ", "  #  ", 1)
    assert cli("recover", "-", "-o", "found.inp", stdin=text).code == 0
    assert read_csv(cli("found.inp", *CSV).out) == cli(SAMPLE, *CSV).rows != []
    ran = cli("recover", "-", stdin=SCAN.read_text().replace("1.790", "1.#90", 1))
    assert ran.code == 1
    assert "PR=?" in ran.out
