"""Searches, derivatives and sampling, against grids, identities and the report's figures."""

from pathlib import Path

import numpy as np
import pytest
from support import INPUTS, SIMPLE, TABLE_I, printed, solve

import cyclecalc

SIMPLE_DECK, TABLE_I_DECK = cyclecalc.read_deck(SIMPLE), cyclecalc.read_deck(TABLE_I)


@pytest.mark.parametrize(
    ("column", "sign"), [("efficiency", 1), ("power_kj_per_kg", 1), ("sfc_kg_per_kwh", -1)]
)
def test_the_best_ratio_is_that_of_a_fine_grid(cli, column, sign):
    goal = "--maximize" if sign > 0 else "--minimize"
    (row,) = cli("optimize", SIMPLE, goal, column, "--over", "RC=1:1000", "--format", "csv").rows
    grid = cyclecalc.sweep(SIMPLE_DECK, {"RC": "2:100:.001"})
    best = np.nanargmax(sign * grid[column])
    assert row["rc"] == pytest.approx(grid["rc"][best], abs=0.002)
    assert sign * (row[column] - grid[column][best]) > -1e-12
    assert row["note"] == ""


def test_several_variables_and_a_constraint_beat_a_grid():
    answer = cyclecalc.optimize(
        TABLE_I_DECK,
        maximize="efficiency",
        over={"RC": (5, 200), "RCSHSP": None},
        subject_to=["power>=760"],
    )
    grid = cyclecalc.sweep(TABLE_I_DECK, {"RC": "5:200:.5", "RCSHSP(1)": "0:1:.005"})
    best = np.nanmax(np.where(grid["power_kj_per_kg"] >= 760, grid["efficiency"], np.nan))
    assert best <= answer["efficiency"][0] < best + 1e-4
    assert 760 <= answer["power_kj_per_kg"][0] < 760.001
    assert answer["rcshsp(1)"] + answer["rcshsp(2)"] == pytest.approx(1, abs=1e-15)
    assert answer["note"][0] == "power_kj_per_kg>=760 binds"


def test_equal_compressors_share_equally():
    """From one inlet temperature, with the same efficiency, equal ratios take the least work."""
    deck = SIMPLE_DECK.with_values(
        RC=30, NCOMP=3, RCCOSP=[0.6, 0.3, 0.1], ICOOL=[1, 1], TINT=288.15, RINT=1, WCAOWA=0
    )
    # With a perfect recuperator, the burner does not see how the air was compressed.
    answer = cyclecalc.optimize(deck.with_values(ER=1), maximize="power", over=["RCCOSP"])
    assert [answer[f"rccosp({i},1)"][0] for i in (1, 2, 3)] == pytest.approx([1 / 3] * 3, abs=1e-5)


def test_an_answer_on_a_bound_says_so(cli):
    ran = cli(
        "optimize",
        SIMPLE,
        "--maximize",
        "efficiency",
        "--over",
        "RC=2:20",
        "--over",
        "KPOLY",
        "--format",
        "csv",
    )
    assert (ran.code, ran.rows[0]["rc"]) == (0, 20)
    assert "RC is at its upper bound, 20" in ran.err


def test_an_answer_on_the_edge_of_what_solves():
    answer = cyclecalc.optimize(
        SIMPLE_DECK.with_values(ER=0.9), maximize="rc", over={"RC": (2, 1000)}
    )
    assert answer["turbine_exit_temperature_k"] == pytest.approx(
        answer["compressor_exit_temperature_k"], abs=1e-3
    )
    assert "just beyond it, exhaust is colder" in answer["note"][0]


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["--subject-to", "efficiency>=.9"], "nearest: 0.369"),
        (["--set", "TTI=300"], "has a solution"),
    ],
)
def test_no_answer(cli, args, words):
    ran = cli(
        "optimize",
        SIMPLE,
        "--maximize",
        "power",
        "--over",
        "RC=2:100",
        *args,
        "--format",
        "json",
        "--write-deck",
        "a.inp",
    )
    assert ran.code == 1
    assert words in ran.err
    assert (ran.json["points"][0]["status"], ran.json["points"][0]["rc"]) == ("no_answer", None)
    assert not Path("a.inp").exists()


def test_a_search_never_gains_from_a_reheater_that_cools():
    answer = cyclecalc.optimize(
        TABLE_I_DECK.with_values(RC=50), minimize="fuel_air_ratio", over={"TTI(2,2)": (500, 1400)}
    )
    assert (
        answer.stations["burner_2_2"]["temperature_k"]
        >= answer.stations["mix_1_2"]["temperature_k"] - 1e-5
    )


def test_the_winning_deck_gives_the_winning_row(cli):
    over = ["--over", "TSPLIT", "--over", "ETAC(2,2)=.8:.9", "--over", "RC=20:200"]
    (row,) = cli(
        "optimize",
        TABLE_I,
        "--maximize",
        "efficiency",
        *over,
        "--write-deck",
        "best.inp",
        "--format",
        "csv",
    ).rows
    result = solve(Path("best.inp"), "corrected")
    assert (result["efficiency"][0], result.warnings) == (row["efficiency"], ())


def test_figure_3_with_the_efficiencies_of_its_caption(cli):
    """Nothing is fitted here. The text's 43% and 45% do not reproduce; see docs/studies.md."""
    settings = "--set", "ETAC=.88", "--set", "ETAT=.9", "--set", "ETAETA=.95"
    search = "--maximize", "efficiency", "--over", "RC=2:600", "--over", "RCSHSP"
    vary = "--vary", "TTI=1090,1370,1650", "--format", "csv"
    rows = cli("optimize", INPUTS / "figure_3.inp", *settings, *search, *vary).rows
    cool, middle, hot = np.reshape([row["efficiency"] for row in rows], (3, 3)).T
    assert (middle[0], hot[2]) == (printed("0.39"), printed("0.50"))
    assert all(1.20 < gain < 1.25 for gain in middle / cool)
    assert all(1.10 < gain < 1.15 for gain in hot / middle)


def test_figure_3_of_the_report():
    """Its text gives whole percents at 1370 K, about 50 at 1650 K, and the best ratio 30."""
    deck = cyclecalc.read_deck(INPUTS / "figure_3.inp")
    answer = cyclecalc.optimize(
        deck,
        maximize="efficiency",
        over={"RC": (2, 600), "RCSHSP": None},
        vary={"TTI": [1370, 1650]},
    )
    assert answer["efficiency"][[0, 4, 5]] == pytest.approx([0.39, 0.45, 0.50], abs=0.01)
    # Its 43% for intercooling alone does not reproduce; see docs/studies.md.
    assert answer["efficiency"][0] < answer["efficiency"][2] < answer["efficiency"][4]
    assert answer["rc"][0] == pytest.approx(30, rel=0.1)


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["optimize", "--maximize", "eficiency"], "Did you mean efficiency"),
        (["optimize", "--maximize", "power", "--over", "TTI"], "needs bounds"),
        (["optimize", "--maximize", "power", "--over", "ER=.9:.1"], "must rise"),
        (["optimize", "--maximize", "power", "--over", "ER=0:2"], "ER=2 is impossible"),
        (["optimize", "--maximize", "power", "--subject-to", "power=3"], "not a constraint"),
        (["optimize", "--maximize", "plant_power_kw"], "give WAIR"),
        (["optimize", "--maximize", "turbine_9_9.work"], "no station"),
        (["calibrate", "--free", "ETAC", "--target", "efficiency=.3"], "--set RC="),
        (["calibrate", "--free", "KPOLY", "--free", "RC", "--target", "efficiency=.3"], "Sweep it"),
        (["sensitivity", "--wrt", "TF"], "no use of TF"),
        (["uncertainty", "--vary", "ETAC=normal(.9,-1)"], "not a distribution"),
        (["uncertainty", "--vary", "ETAC=normal(90,1)"], "impossible"),
        (["uncertainty", "--vary", "ETAC=normal(.9,.1)", "--samples", "10000000000"], "5,000,000"),
    ],
)
def test_bad_studies_are_refused(cli, args, words):
    ran = cli(args[0], SIMPLE, *args[1:])
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err


def test_calibration_finds_the_inputs_behind_a_data_sheet():
    truth = {"ETAC": 0.86, "ETAT": 0.84, "RC": 21.0, "WAIR": 83.0}
    sheet = solve(SIMPLE, "corrected", **truth)
    names = ["efficiency", "plant_power_kw", "compressor_exit_temperature_k"]
    targets = {name: sheet[name][0] for name in names} | {
        "delivery.pressure_kpa": 101.325 * 0.99 * 21
    }
    answer = cyclecalc.calibrate(SIMPLE_DECK, free=list(truth), targets=targets)
    assert (answer.found, answer["note"][0]) == (True, "")
    assert {name: answer[name.lower()][0] for name in truth} == pytest.approx(truth, rel=1e-7)
    assert abs(answer["residual_plant_power_kw"][0]) < 1e-5


@pytest.mark.parametrize(
    ("free", "targets", "code", "words"),
    [
        (["ETAC", "ETAT"], ["efficiency=.36"], 0, "cannot tell ETAC and ETAT apart"),
        (["R10", "R65"], ["efficiency=.34", "sfc=.21164"], 0, "cannot tell R10 and R65 apart"),
        (["ETAC", "PS0"], ["efficiency=.35", "sfc=.20559"], 0, "do not depend on PS0"),
        (["ETAC"], ["efficiency=.6"], 1, "misses its target"),
    ],
)
def test_calibration_says_what_it_cannot_do(cli, free, targets, code, words):
    options = [word for name in free for word in ("--free", name)] + [
        w for t in targets for w in ("--target", t)
    ]
    ran = cli("calibrate", SIMPLE, "--set", "RC=15", *options)
    assert ran.code == code
    assert words in ran.err
    assert "Residual" in ran.out


def test_plant_columns_follow_from_the_air_flow():
    result = solve(SIMPLE, "corrected", RC=15, WAIR=100, W=0.01)
    assert result["plant_power_kw"] == pytest.approx(100 * result["power_kj_per_kg"])
    assert result["plant_power_kw"] == pytest.approx(
        result["fuel_flow_kg_per_s"] * 50030 * result["efficiency"]
    )
    assert result["heat_rate_kj_per_kwh"] == pytest.approx(3600 / result["efficiency"])
    assert result["exhaust_flow_kg_per_s"] == pytest.approx(101 + result["fuel_flow_kg_per_s"])
    assert solve(SIMPLE, WAIR=100).printout() == solve(SIMPLE).printout()


def test_sensitivities(cli):
    rows = cli("sensitivity", SIMPLE, "--set", "RC=15", "--set", "ETAETA=1", "--format", "csv").rows
    by_input = {row["input"]: row for row in rows}
    assert [abs(r["elasticity"]) for r in rows] == sorted(
        (abs(r["elasticity"]) for r in rows), reverse=True
    )
    assert by_input["ETAETA"]["elasticity"] == pytest.approx(1, abs=1e-8)  # from one side
    assert by_input["R10"]["elasticity"] == pytest.approx(by_input["R65"]["elasticity"], abs=1e-7)
    assert "PS0" not in by_input
    low, high = (
        solve(SIMPLE, "corrected", RC=15, ETAETA=1, TTI=T)["efficiency"][0] for T in (1449, 1451)
    )
    assert by_input["TTI"]["derivative"] == pytest.approx((high - low) / 2, rel=1e-4)


def test_many_ratios_are_taken_at_the_best():
    table = cyclecalc.sensitivity(SIMPLE_DECK, wrt="RC")
    assert table["rc"][0] == 30
    assert "most efficient" in table.warnings[0]


def test_uncertainty_of_a_product_of_known_laws():
    """Plant power is proportional to ETAETA and to WAIR."""
    laws = {"ETAETA": "uniform(.9,1)", "WAIR": "normal(100,6)"}
    deck = SIMPLE_DECK.with_values(RC=15)
    table = cyclecalc.uncertainty(deck, laws, of=["plant_power_kw", "efficiency"], samples=200_000)
    unit = solve(SIMPLE, "corrected", RC=15, ETAETA=1)
    first, second, both = 100**2 * 0.1**2 / 12, 0.95**2 * 36, 36 * 0.1**2 / 12
    assert table["mean"][0] == pytest.approx(95 * unit["power_kj_per_kg"][0], rel=1e-3)
    assert table["std"][0] == pytest.approx(
        (first + second + both) ** 0.5 * unit["power_kj_per_kg"][0], rel=1e-2
    )
    assert table["share_wair"] == pytest.approx([second / (first + second + both), 0], abs=0.01)
    assert table["p5"][1] == pytest.approx(0.905 * unit["efficiency"][0], rel=1e-3)


def test_sampling_is_seeded_and_counts_failures(cli):
    args = ["uncertainty", SIMPLE, "--vary", "ETAETA=triangular(.9,1,1.1)", "--format", "csv"]
    ran = cli(*args)
    assert ran == cli(*args) != cli(*args, "--seed", "1")
    assert ran.rows[0]["failed_share"] == pytest.approx(0.5, abs=0.02)
    assert "ETAETA must be" in ran.err


def test_a_calibration_keeps_a_near_answer_that_fits(cli):
    """A firing temperature of 35,000 K would fit these rounded figures a little better."""
    targets = (
        "efficiency=.334",
        "exhaust_temperature_k=834",
        "plant_power_kw=45000",
        "exhaust_flow_kg_per_s=145.1",
    )
    ran = cli(
        "calibrate", SIMPLE, "--model=frozen", "--set=RC=12.8", "--format=csv",
        *(f"--free={name}" for name in ("ETAT", "TTI", "WAIR")),
        *(f"--target={target}" for target in targets),
    )  # fmt: skip
    assert 1300 < ran.rows[0]["tti"] < 1600


def test_a_vanishing_target_counts_as_zero(cli):
    options = "--set=RC=15", "--free=ETAC", "--format=csv"
    tiny, zero = (
        cli("calibrate", SIMPLE, *options, f"--target=efficiency={aim}") for aim in ("1E-300", "0")
    )
    assert tiny.rows[0]["etac"] == pytest.approx(zero.rows[0]["etac"])
