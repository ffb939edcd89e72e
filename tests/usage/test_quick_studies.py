"""Studies that batch or share their solves give what the plain way gives."""

import sys
from pathlib import Path

import numpy as np
import pytest
from support import INPUTS, SIMPLE, TABLE_I

import cyclecalc
from cyclecalc.models.networks import NetworkModel
from cyclecalc.study import valleys

JET = INPUTS / "turbojet.inp"


@pytest.mark.parametrize(
    ("deck", "names"),
    [
        # A share moves the rest of its list, and a first element stands for the others.
        (cyclecalc.read_deck(TABLE_I).with_values(RC=50), ["RCSHSP(1)", "ETAC", "TTI", "RC"]),
        (
            cyclecalc.parse_deck(f"{JET.read_text()} $POINT MACH=.3 $ $POINT MACH=.5 $"),
            ["COMPRESSOR.PR"],
        ),
    ],
)
def test_slopes_in_one_batch_are_those_of_sweeps(deck, names):
    table = cyclecalc.sensitivity(deck, wrt=names)
    for name in names:
        own = table["input"] == name
        value = table["value"][own][0]
        swept = cyclecalc.sweep(deck, {name: [value * 0.9999, value * 1.0001]})
        low, high = swept[table["output"][0]].reshape(-1, 2).T
        assert table["derivative"][own] == pytest.approx((high - low) / 2e-4 / value, rel=1e-4)


def floor_of(scaled, size=2):
    sample = np.hstack([np.random.default_rng(0).random((size, 81)), valleys.corners(size)])
    cost, *rooms = scaled(sample)
    energies = cost + 1e6 * sum(np.maximum(-room, 0) for room in rooms)
    return valleys.floor_of(scaled, valleys.valleys(sample, energies))


def test_the_deeper_of_two_valleys_is_found():
    def cost(x):
        """The wide valley holds the best points of the sample, and the narrow one the least."""
        wide, narrow = ((x - [[0.25], [0.3]]) ** 2).sum(0), ((x - [[0.8], [0.75]]) ** 2).sum(0)
        return (-np.exp(-8 * wide) - 1.02 * np.exp(-40 * narrow))[None]

    assert floor_of(cost) == pytest.approx([0.8, 0.75], abs=0.01)


def test_a_floor_keeps_to_a_curved_constraint_and_a_bound():
    found = floor_of(lambda x: np.array([-x.sum(0), 0.5 - (x[:2] ** 2).sum(0)]), 3)
    assert found == pytest.approx([0.5, 0.5, 1], abs=1e-7)
    assert found[2] == 1
    assert (found[:2] ** 2).sum() <= 0.5


@pytest.mark.parametrize(
    "cost",
    [
        lambda x: abs(x[0] - 0.4) + (x[1] - 0.5) ** 2,
        lambda x: np.where(x[0] > 0.4, x[0], np.nan) + (x[1] - 0.5) ** 2,
    ],
)
def test_a_kink_or_an_edge_is_left_to_evolution(cost):
    assert floor_of(lambda x: cost(x)[None]) is None


def test_a_smooth_engine_takes_few_solves(monkeypatch):
    solves, solve = [], NetworkModel.solve
    monkeypatch.setattr(NetworkModel, "solve", lambda *given: solves.append(1) or solve(*given))
    deck = cyclecalc.read_deck(JET)
    best = cyclecalc.optimize(deck, maximize="specific_thrust", over={"COMPRESSOR.PR": (5, 40)})
    assert len(solves) <= 10
    beside = best["compressor.pr"][0] * np.array([0.9999, 1.0001])
    thrust = "specific_thrust_n_s_per_kg"
    assert (cyclecalc.sweep(deck, {"COMPRESSOR.PR": beside})[thrust] < best[thrust]).all()


SAMPLING = ["uncertainty", TABLE_I, "--vary=ETAETA=normal(.98,.01)", "--samples=20000"]
SEARCHING = ["optimize", SIMPLE, "--maximize=efficiency", "--over=RC=2:100"]


@pytest.mark.parametrize(
    ("platform", "study"),
    [
        (sys.platform, [*SAMPLING, "--model=1974"]),
        ("win32", [*SEARCHING, "--vary=TTI=1200,400"]),
        (
            sys.platform,
            ["optimize", "jet.inp", "--minimize=tsfc@2", "--over=COMPRESSOR.PR=10:14",
             "--subject-to=net_thrust@1>=1"],
        ),
    ],
)  # fmt: skip
def test_jobs_change_no_bit(cli, monkeypatch, platform, study):
    Path("jet.inp").write_text(f"{JET.read_text()} $POINT MACH=.1 $")
    monkeypatch.setattr("cyclecalc.study.workers.sys", type("sys", (), {"platform": platform}))
    alone = cli(*study, "--format=csv")
    assert alone.rows
    assert alone == cli(*study, "--format=csv", "--jobs=2")


@pytest.mark.parametrize("study", [SEARCHING, [*SAMPLING, "--samples=100"]])
def test_jobs_that_can_gain_nothing_get_a_note(cli, study):
    ran = cli(*study, "--jobs=2")
    assert ran.code == 0
    assert "note: --jobs gains nothing here" in ran.err
