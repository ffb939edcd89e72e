"""$INPUT and NNEP89 decks in time, against their own steady runs and the same engine's network."""

from pathlib import Path

import pytest
from engines import text_of
from support import assert_close
from transients import in_time, schedule, steady

FREE_TURBINE = text_of("free_turbine").replace("$INPUT", "$INPUT WAIR=30.,", 1)
ROTOR = ("--set", "RC=16", "--set", "SHAFT_1.RPM=20000", "--set", "SHAFT_1.INERTIA=1")
NNEP = """A TURBOJET
 &D MODE=1,
 KONFIG(1,1)=4HINLT,1,0,2,0,SPEC(1,1)=100,4*0,1.,
 KONFIG(1,2)=4HCOMP,2,0,3,0,SPEC(1,2)=2.,0,1,1001,1,1002,1,1003,1,0,0,.85,10.,1.,
 KONFIG(1,3)=4HDUCT,3,0,4,0,SPEC(1,3)=.05,0,0,2400.,1.,18300.,
 KONFIG(1,4)=4HTURB,4,0,5,0,SPEC(1,4)=3.3,0,1,1007,1,1008,1,1,0,1,.90,5000,1,
 KONFIG(1,5)=4HNOZZ,5,0,6,0,SPEC(1,5)=0,1,0,0,.985,1,1,0,1,
 KONFIG(1,6)=4HSHFT,2,4,0,0,SPEC(1,6)=9000.,8*1, INERTIA(6)=5.,
 KONFIG(1,7)=4HCNTL,SPCNTL(1,7)=1,1,4HSTAP,8,2,0,0,
 KONFIG(1,8)=4HCNTL,SPCNTL(1,8)=1,2,4HSTAP,8,4,0,0,
 KONFIG(1,9)=4HCNTL,SPCNTL(1,9)=1,4,4HSTAP,8,5,0,0,
 KONFIG(1,10)=4HCNTL,SPCNTL(1,10)=1,6,4HDOUT,8,6,0,0,
 &END
 &D SPEC(9,7)=1,SPEC(9,8)=1,SPEC(9,9)=1,SPEC(9,10)=1 &END
"""
SAME_AS_A_NETWORK = """ $ENGINE ISCALE=0 $
 $INLET FLOW=100. $
 $COMPRESSOR PR=10., ETA=.85 $
 $BURNER T=2400., LOSS=.05, HVF=18300. $
 $TURBINE ETA=.9 $
 $NOZZLE SHAPE='CD', CV=.985 $
 $SHAFT RPM=9000., INERTIA=5. $
"""


def table(folder, text):
    path = folder / "schedule.csv"
    path.write_text(text)
    return "--schedule", str(path)


def test_an_input_deck_settles_on_its_own_steady_point(tmp_path):
    cooler = table(tmp_path, "TIME,T\n0,2650\n1,2400\n")
    run = in_time(FREE_TURBINE, 20, 1, *ROTOR, *cooler, "--data-set", 1)
    ends = [
        steady(FREE_TURBINE, "--model", "frozen", "--set", "RC=16", "--set", f"T={T}")
        for T in (2650, 2400)
    ]
    for name in "plant_power_kw", "fuel_flow_kg_per_s", "surge_margin_percent":
        assert_close(run[name][[0, -1]], [end[name][0] for end in ends], rtol=1e-6)
    assert run["plant_power_kw"][1] > 1.05 * run["plant_power_kw"][-1]


def test_an_nnep_deck_moves_as_the_same_engine_s_network_does(tmp_path):
    run = in_time(NNEP, 4, 0.25, *table(tmp_path, 'TIME,"SPEC(4,3)"\n0,2400\n.5,2100\n'))
    network = in_time(SAME_AS_A_NETWORK + schedule("T", (0, 2400), (0.5, 2100)), 4, 0.25)
    assert_close(run["6.rpm"], network["shaft.rpm"], rtol=1e-5)
    assert_close(run["net_thrust_n"], network["net_thrust_n"], rtol=1e-5)
    settled = steady(NNEP + " &D SPEC(4,3)=2100. &END\n")
    assert_close(run["net_thrust_n"][-1], settled["net_thrust_n"][-1], rtol=1e-5)


@pytest.mark.parametrize(
    ("deck", "columns", "words"),
    [
        (FREE_TURBINE, "T\n0,2400", "shaft shaft_1 has no INERTIA and no RPM"),
        (NNEP.replace("INERTIA(6)=5.,", ""), "SPEC(4,3)\n0,2100", "shaft 6 has no inertia"),
        (NNEP.replace("9000.,8*1", "9*1"), "SPEC(4,3)\n0,2100", "design rpm in SPEC(1,6)"),
        (NNEP.replace("INERTIA(6)", "INERTIA(2)"), "SPEC(4,3)\n0,2100", "belongs to a SHFT"),
        (NNEP.replace("=5.,", "=-5.,"), "SPEC(4,3)\n0,2100", "INERTIA(6)=-5. is impossible"),
        (NNEP.partition(" &D SPEC")[0], "SPEC(4,3)\n0,2100", "Set 1 is the design point"),
        (NNEP, "SPEC(13,2)\n0,9", "acts only at the design point"),
        (NNEP, "SPEC(1,2)\n0,1.5", "control 8 varies it"),
        (NNEP, "SPEC(5,1)\n0,9", "SPEC(5,1) must be"),
        (NNEP, "SPEC(4,3)\n0,2400\n1,0", "only temperatures"),
        (NNEP, "SPEC(6,1)\n0,1\n1,0", "changes a choice"),
    ],
)
def test_what_an_older_deck_s_transient_lacks_is_named(cli, deck, columns, words):
    Path("deck.inp").write_text(deck)
    Path("table.csv").write_text(f"TIME,{columns}\n")
    ran = cli("transient", "deck.inp", "--until", 1, "--schedule", "table.csv")
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err


def test_an_inertia_changes_no_steady_nnep_result_and_a_note_says_so():
    with_it, without = steady(NNEP), steady(NNEP.replace("INERTIA(6)=5.,", ""))
    assert list(with_it["net_thrust_n"]) == list(without["net_thrust_n"])
    assert "INERTIA(6) has no effect on a steady point" in with_it.messages
