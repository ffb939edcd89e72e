"""The picture of what `optimize` finds. Expected values are closed forms of the ideal cycle."""

import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from support import ENVIRONMENT, INPUTS, SIMPLE, read_csv, without

from cyclecalc.models.catalog import parse_deck
from cyclecalc.plots.optimum import optimum_figure
from cyclecalc.study.axes import axis
from cyclecalc.study.optimize import optimize
from cyclecalc.study.problem import Problem

# With k = 1/2, the ratio for most work is T1/T6, and that work is (sqrt(T1) - sqrt(T6))**2.
IDEAL = """ $COEF GAMA=2., EFFT=1., EFFC=1., EFFB=1. $END
 $PARAM T1=1200., T6=300., ERCUP=0., PR=4., MODE=4 $END
"""
SEARCH = ["optimize", INPUTS / "hiller_modes.inp", "--maximize", "efficiency", "--over", "RC=1:40"]
ONE = [*SEARCH, "--data-set", 4]


def searched(vary, text=IDEAL, goal="work_over_cp", over=(("RC", (1, 20)),), limits=()):
    deck = parse_deck(text, "deck.inp")
    axes = [axis(deck.table, name, values) for name, values in vary.items()]
    return optimize(deck, None, goal, True, over, limits, axes)


def lines(axes):
    return {line.get_label(): line.get_xydata().T for line in axes.lines}


def test_each_curve_is_the_closed_form_in_rising_order():
    work, ratio = optimum_figure(searched({"T6": "300,400", "T1": "1600,900,1200"})).axes
    T1 = np.array([900, 1200, 1600])
    assert [*lines(work)] == ["T6=300 K", "T6=400 K"]
    for T6 in (300, 400):
        label = f"T6={T6} K"
        assert lines(work)[label] == pytest.approx(np.array([T1, (T1**0.5 - T6**0.5) ** 2]))
        assert lines(ratio)[label] == pytest.approx(np.array([T1, T1 / T6]), rel=1e-4)
    assert (ratio.get_xlabel(), ratio.get_ylabel()) == ("T1, K", "Best RC")


def test_bounds_constraints_and_missing_answers_are_marked():
    """Heat input is T1 - 300 sqrt(RC). A least value of 500 fails at 700 K, and binds at 1000 K."""
    answers = searched(
        {"T1": "700,1000,1200,1800"}, over=[("RC", (1, 5))], limits=["heat_over_cp>=500"]
    )
    work, ratio, strip = optimum_figure(answers).axes
    curve, on_bound, constrained = lines(ratio).values()
    assert np.isnan(curve[1, 0])
    assert curve[1, 1:] == pytest.approx([25 / 9, 4, 5], rel=1e-4)
    assert (on_bound.tolist(), constrained[0].tolist()) == ([[1800], [5]], [1000])
    assert [*lines(work)][1:] == [
        "An input is at a bound",
        "At a constraint, or where solutions end",
    ]
    assert strip.lines[-1].get_xdata().tolist() == [700]


def test_units_apply_to_the_goal_and_to_every_input():
    answers = searched(
        {"TS0": "280,300", "RC": "10", "TTI": "1200,1400"},
        SIMPLE.read_text(),
        "exhaust_temperature",
        [("TR", (290, 300))],
    )
    si, us = (optimum_figure(answers, system).axes for system in ("si", "us"))
    for kelvin, rankine in zip(si, us, strict=True):
        found = lines(rankine)["TS0=540 deg R, RC=10"]
        assert found == pytest.approx(1.8 * lines(kelvin)["TS0=300 K, RC=10"])
        assert rankine.get_ylabel().endswith("deg R")


def test_a_switch_along_the_axis_gives_points_that_are_not_joined():
    _, ratio = optimum_figure(searched({"MODE": "3,4", "T1": "1200"})).axes
    assert [label.get_text() for label in ratio.get_xticklabels()] == ["3", "4"]
    assert ratio.lines[0].get_linestyle() == "None"


def test_each_set_has_a_curve_and_the_table_is_still_shown(cli):
    ran = cli(
        *SEARCH,
        "--vary",
        "T1=900,1200",
        "-o",
        "best.SVG",
        "--title",
        "Layouts",
        "--set",
        "GAMA=1.67",
    )
    words = {node.text for node in ElementTree.parse("best.SVG").iter()}
    assert {"Layouts", *(f"Set {n}: MODE={n}" for n in (1, 2, 3, 4))} <= words
    assert any(word.endswith("model 1978; GAMA=1.67") for word in words if word)
    assert (ran.code, "efficiency" in ran.out) == (0, True)


def test_one_search_gives_both_the_rows_and_the_picture(cli):
    ran = cli(*ONE, "--vary", "T1=200,1200", "-o", "best.csv", "--plot", "best.pdf")
    assert [row["status"] for row in read_csv(Path("best.csv"))] == ["no_answer", "ok"]
    assert (ran.code, Path("best.pdf").read_bytes()[:4]) == (1, b"%PDF")


def test_no_picture_is_written_if_nothing_has_an_answer(cli):
    ran = cli(*ONE, "--vary", "T1=200,210", "-o", "best.png")
    assert (ran.code, Path("best.png").exists()) == (1, False)
    assert "nothing to draw" in ran.err


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["-o", "a.png"], "two or more values"),
        (["-o", "a.png", "--vary", "T1=900"], "two or more values"),
        (["-o", "a.png", "--vary", "T6=300:305:1", "--vary", "T1=900,1000"], "would have 24"),
        (["--plot", "a.jpg", "--vary", "T1=900,1000"], "must end in .png"),
        (["-o", "a.png", "--plot", "b.png"], "both name a picture"),
        (["-o", "a.png", "--write-deck", "a.png"], "one file"),
        (["-o", "no/a.png", "--vary", "T1=900,1000"], "cannot write no/a.png"),
        (["--title", "Best"], "needs a picture"),
    ],
)
def test_what_cannot_be_drawn_is_refused_before_any_search(cli, monkeypatch, args, words):
    monkeypatch.setattr(Problem, "best", lambda *_: pytest.fail("a search started"))
    ran = cli(*SEARCH, *args)
    assert (ran.code, ran.out, list(Path().iterdir())) == (2, "", [])
    assert words in ran.err


def test_a_missing_matplotlib_is_reported_before_any_search(tmp_path):
    args = [*map(str, ONE), "--vary", "T1=900,1200", "-o", tmp_path / "a.png"]
    ran = subprocess.run(
        [*without("matplotlib"), *args], env=ENVIRONMENT, capture_output=True, text=True
    )
    assert (ran.returncode, ran.stdout) == (2, "")
    assert "the extra 'plot'" in ran.stderr


def test_a_gas_is_named_in_the_table_and_on_the_axis(cli):
    search = "--minimize", "new_power", "--over", "T2=500:600", "--vary", "GASN=air,argon"
    ran = cli("optimize", INPUTS / "similarity_compressor.inp", *search, "-o", "a.svg")
    words = {node.text for node in ElementTree.parse("a.svg").iter()}
    assert {"AIR", "ARGON"} <= words.intersection(ran.out.split())


def test_an_answer_past_surge_is_ringed():
    """On one shaft at a fixed speed, overfiring drives the compressor into surge."""
    deck = parse_deck(SIMPLE.read_text(), "deck.inp").with_options(["RC=10"])
    axes = [axis(deck.table, "T", "1400,2400")]
    answers = optimize(deck, None, "power", True, [("ETAETA", (0.9, 1))], (), axes, past_surge=True)
    sound, surging = (block.points.columns["surge_margin"][0] for block in answers.blocks)
    assert surging < 0 < sound
    assert lines(optimum_figure(answers).axes[0])["Past surge or off a map"][0].tolist() == [2400]
