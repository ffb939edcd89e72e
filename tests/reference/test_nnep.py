"""The only results of NNEP89 that NASA CR-187208 holds."""

import pytest
from engines import RAMJET_DESIGN, run


def test_the_air_turbo_ramjet_gives_the_three_figures_that_its_deck_holds():
    # Started away from both answers, with the deck's own control on the turbine's exit pressure.
    text = RAMJET_DESIGN.replace(".67184,600.,1.644", ".5,600.,2.2").replace(
        " XNUM=", " SPEC(9,15)=1, XNUM="
    )
    stations = run(text).stations
    assert stations["station_6"]["mixture_ratio"][0] == pytest.approx(0.67184, rel=0.001)
    assert stations["station_3"]["pressure_psia"][0] == pytest.approx(28.510, rel=0.001)
    assert stations["station_6"]["fuel_flow_lb_per_s"][0] == pytest.approx(1.644, rel=0.001)
