"""The iterations' short cuts save time, and change no point's answer."""

import numpy as np
import pytest
from support import INPUTS

import cyclecalc
from cyclecalc.numerics.broyden import broyden
from cyclecalc.numerics.continuation import follow
from cyclecalc.numerics.newton import solutions


def test_a_singular_system_gets_its_shortest_solution_and_spoils_no_other():
    matrices = np.array([[[2, 0], [0, 4]], [[1, 1], [1, 1]], [[0.1, 0.3], [0.3, 0.9]]], float)
    found = solutions(matrices, np.array([[2, 4], [2, 2], [1, 3]], float).T)
    assert found.T == pytest.approx(np.array([[1, 1], [1, 1], [1, 3]]))


def test_broydens_method_stays_on_its_side_of_a_fold():
    guess, wanted = np.array([[0.7, -0.7]]), np.ones(2, bool)
    x, solved = broyden(lambda x, rows: x**2 - 1, guess, np.full((1, 1, 1), 2.0), wanted, 1e-12)
    assert solved.tolist() == [True, False]
    assert x[0] == pytest.approx([1, -0.7])


def test_asking_ahead_saves_calls_and_changes_no_bit_of_a_path():
    targets = np.array([0.3, 9.0, -2.0])  # the last lies beyond a fold

    def followed(spare):
        calls = []

        def residuals_at(way):
            def residuals(x, rows):
                calls.append(len(rows))
                wanted = way[rows] * targets[rows % len(targets)]
                return np.array([x[0] + x[0] ** 2 - wanted, x[1] - x[0] ** 3 / 9])

            return residuals

        return follow(residuals_at, np.zeros((2, 3)), np.ones(3, bool), 1e-10, spare=spare), calls

    (plain, many), (ahead, few) = followed(0), followed(400)
    assert plain.lost.tolist() == [False, False, True]
    assert all(np.array_equal(one, other) for one, other in zip(plain, ahead, strict=True))
    assert len(few) < len(many) / 2


@pytest.mark.parametrize(
    "vary",
    [
        {"ALT": np.linspace(5000, 39000, 20), "T": np.linspace(2400, 2800, 15)},
        {"FAN.PR": np.linspace(1.4, 1.9, 20), "SPLITTER.BPR": np.linspace(3, 6, 15)},
    ],
    ids=["off design", "design"],
)
def test_a_point_among_many_has_every_bit_that_it_has_alone(vary):
    deck = cyclecalc.read_deck(INPUTS / "turbofan.inp")
    many = cyclecalc.sweep(deck, vary)
    alone = cyclecalc.sweep(deck, {name: values[-1:] for name, values in vary.items()})
    assert alone["status"][0] == "ok"
    for name in "tsfc_g_per_kn_s", "air_flow_kg_per_s", "surge_margin_percent":
        assert many[name][-1] == alone[name][0]
