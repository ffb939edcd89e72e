"""NNEP89 decks, from NASA CR-187208."""

import re

import pytest
from engines import run, text_of

RAMJET = text_of("nnep_air_turbo_ramjet")
RAMJET_DESIGN = RAMJET[: RAMJET.index(" &D DRAW=F")]
DECKS = (
    "air_turbo_ramjet",
    "mixed_flow_turbofan",
    "separate_flow_turbofan",
    "turbine_bypass_engine",
)


def test_the_air_turbo_ramjet_gives_the_three_figures_that_its_deck_holds():
    # Started away from both answers, with the deck's own control on the turbine's exit pressure.
    text = RAMJET_DESIGN.replace(".67184,600.,1.644", ".5,600.,2.2").replace(
        " XNUM=", " SPEC(9,15)=1, XNUM="
    )
    stations = run(text).stations
    assert stations["station_6"]["mixture_ratio"][0] == pytest.approx(0.67184, rel=0.001)
    assert stations["station_3"]["pressure_psia"][0] == pytest.approx(28.510, rel=0.001)
    assert stations["station_6"]["fuel_flow_lb_per_s"][0] == pytest.approx(1.644, rel=0.001)


def test_the_sample_decks_solve_at_design_and_in_30_of_their_35_other_cases():
    results = [run(text_of(f"nnep_{name}")) for name in DECKS]
    assert [result["status"][0] for result in results] == ["ok"] * 4
    cases = [case for r in results for case in zip(r["status"][1:], r["reason"][1:], strict=True)]
    assert len(cases) == 35
    assert sum(status == "ok" for status, _ in cases) >= 30
    assert all("cannot be balanced" in reason for status, reason in cases if status != "ok")
    for result in results:
        assert "SUBSTITUTE MAPS" in result.printout()
        assert any("substitute maps" in warning for warning in result.warnings)


def test_off_design_at_design_conditions_returns_the_design_point():
    controls = ",".join(f"SPEC(9,{n})=1" for n in (10, 12, 13))
    thrust = run(RAMJET_DESIGN + f" &D {controls} &END\n")["net_thrust_lbf"]
    assert thrust[1] == pytest.approx(thrust[0], rel=1e-8)


def test_a_case_does_not_depend_on_those_before_it():
    groups = re.split(r"(?m)^(?= &D SPEC\(5,1\))", RAMJET)
    assert run(groups[0] + groups[3])["net_thrust_lbf"][-1] == pytest.approx(
        run("".join(groups[:4]))["net_thrust_lbf"][-1], rel=1e-9
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RAMJET_DESIGN.replace(" XNUM=", " SPEC(15,2)=3., XNUM="), "SPEC(15,2)=3. is not used"),
        (RAMJET_DESIGN + " &D SPEC(13,2)=3. &END\n", "acts only at the design point"),
    ],
)
def test_a_slot_is_never_ignored_silently(cli, text, words):
    assert words in cli("check", "-", stdin=text).err


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("4HNOZZ,8,0,9", "4HNOZZ,18,0,9", "NOZZ 7 takes its flow from station_18"),
        ("4HSHFT,2,8", "4HSHFT,2,0", "TURB 8 is on no shaft"),
        ("FARRAY(1,5)=2,1", "FARRAY(1,5)=7,1", "must be a card's number"),
        ("4HMIXR", "4HWINJ", "WINJ"),
    ],
)
def test_a_faulty_deck_is_explained(cli, old, new, words):
    ran = cli("-", stdin=RAMJET_DESIGN.replace(old, new))
    assert (ran.code, words in ran.err) == (2, True), ran.err


def test_a_study_of_a_design_slot_resizes_the_engine_of_an_off_design_case(cli):
    options = "--data-set", 2, "--vary", "SPEC(13,2)=1.9,2", "--format", "csv"
    low, high = (
        row["overall_pressure_ratio"] for row in cli("sweep", "-", *options, stdin=RAMJET).rows
    )
    assert high - low == pytest.approx(0.1, abs=0.01)


MATCHED = "SPEC(9,10)=1,SPEC(9,11)=1,SPEC(9,12)=1,SPEC(9,13)=1,SPEC(5,1)=.26"


@pytest.mark.parametrize(
    ("design", "first", "then"),
    [
        (RAMJET_DESIGN, MATCHED, "FARRAY(1,6)=2"),
        (RAMJET_DESIGN, MATCHED, "SPCNTL(1,11)=1"),
        # A control finds the generator's fuel flow at design, and only the last case gives another.
        (
            RAMJET_DESIGN.replace("600.,1.644", "600.,2.2").replace(" XNUM", " SPEC(9,15)=1, XNUM"),
            "SPEC(9,15)=0,SPEC(5,1)=.1",
            "SPEC(4,5)=1.7",
        ),
    ],
    ids=["fuel", "control", "controlled slot"],
)
def test_cases_in_one_deck_give_what_each_gives_alone(design, first, then):
    def thrust(*groups):
        return run(design + "".join(f" &D {group} &END\n" for group in groups))["net_thrust_lbf"]

    alone = [thrust(first)[1], thrust(f"{first},{then}")[1]]
    assert thrust(first, then)[1:].tolist() == pytest.approx(alone, rel=1e-8)
