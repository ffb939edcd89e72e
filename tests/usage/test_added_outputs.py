"""`--of` on run and sweep, and which columns a terminal table shows."""

import json
from pathlib import Path

import pyarrow.parquet as parquet
import pytest
from support import INPUTS, SIMPLE, TABLE_I, printed, read_csv, solve

TURBOJET = INPUTS / "turbojet.inp"
THROTTLED = ("sweep", TURBOJET, "--vary", "THROTTLE=.8,1")
AT_RATIO_10 = ("sweep", SIMPLE, "--set", "RC=10", "--vary", "TTI=1300,1400")


def numbers_in(line):
    return [word for word in line.split() if word[-1].isdigit()]


@pytest.mark.parametrize(
    ("deck", "name", "column", "value"),
    [
        ("table_iii", "burner_1_1.temperature", "burner_1_1.temperature_k", 1389),
        ("hiller_modes", "T1", "t1_k", None),
        ("turbojet", "Compressor.Pressure_Ratio", "compressor.pressure_ratio", 13.5),
        ("turbojet", "burner.temperature", "burner.temperature_k", 2370 / 1.8),
        ("turbojet", "burner.temperature_r", "burner.temperature_r", 2370),
        ("turbojet", "net_thrust_lbf", "net_thrust_lbf", 11800),
        ("similarity_turbine", "known_speed", "known_speed_rpm", 50500),
    ],
)
def test_an_output_is_added_under_its_name_and_unit(cli, deck, name, column, value):
    ran = cli(INPUTS / f"{deck}.inp", "--of", name, "--of", name, "--format", "csv")
    header = ran.out.partition("\n")[0].split(",")
    assert (ran.code, header.count(column), header[-2:]) == (0, 1, ["model", "reason"])
    assert ran.rows[0][column] == pytest.approx(value or solve(INPUTS / f"{deck}.inp")[column][0])


def test_a_station_of_an_nnep_deck(cli):
    deck = INPUTS / "nnep_turbine_bypass_engine.inp"
    ran = cli(deck, "--model", "frozen", "--of", "station_3.flow", "--format", "json")
    points = ran.json["points"]
    added = [point["station_3.flow_kg_per_s"] for point in points]
    assert added == [point["stations"]["station_3"]["flow_kg_per_s"] for point in points]
    assert added[0] > 0


def test_every_format_of_a_sweep_has_the_column(cli):
    sweep = ("sweep", SIMPLE, "--vary", "TTI=1300:1400:1", "--of", "burner_1_1.temperature")
    for where in ("-o a.csv", "-o a.json --jobs 2", "-o a.parquet", "--out-dir a --jobs 2"):
        assert cli(*sweep, *where.split()).code == 0
    for rows in (
        read_csv(Path("a.csv")),
        json.loads(Path("a.json").read_text())["points"],
        parquet.read_table("a.parquet").to_pylist(),
        parquet.read_table("a").to_pylist(),
    ):
        assert len(rows) == 101 * 19
        assert [r["burner_1_1.temperature_k"] for r in rows] == pytest.approx(
            [r["tti"] for r in rows]
        )


def test_a_station_that_only_some_points_have(cli):
    more = ("--set", "TINT=300, RINT=1", "--vary", "ICOOL=0,1")
    rows = cli(*AT_RATIO_10, *more, "--of", "intercooler_1_1.temperature").rows
    assert [row["intercooler_1_1.temperature_k"] for row in rows] == ["", 300] * 2


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_deck_that_lacks_the_output_is_named(cli, jobs):
    ran = cli(TURBOJET, TABLE_I, "--of", "compressor.speed", "--format", "csv", "--jobs", jobs)
    assert [row["compressor.speed"] for row in ran.rows[:2]] == [1, ""]
    assert f"--of compressor.speed gives nothing for {TABLE_I}." in ran.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((TURBOJET, "--of", "tsfc"), "A printout has fixed columns"),
        ((*THROTTLED, "--of", "net_trust"), "Did you mean net_thrust?"),
        ((*THROTTLED, "--of", "compresor.speed"), "Did you mean compressor?"),
        ((*THROTTLED, "--of", "burner.speed"), "These have it: compressor, turbine"),
        ((*THROTTLED, "--of", ""), "is not an output. There are: "),
        ((*AT_RATIO_10, "--of", "heat_rate"), "give WAIR"),
        ((INPUTS / "similarity_turbine.inp", "--format", "csv", "--of", "a.b"), "no stations"),
    ],
)
def test_an_output_that_cannot_be_given_is_refused(cli, words, message):
    ran = cli(*words)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_a_table_of_a_sweep_shows_the_temperatures(cli):
    lines = cli(*THROTTLED, "--vary", "DT=0", "--vary", "MACH=0", "--format", "table").out
    (row,) = cli(TURBOJET, "--format", "csv", "--units", "us").rows
    lines = lines.splitlines()
    assert lines[1].split()[-2:] == ["Firing", "Exhaust"]
    firing, exhaust = numbers_in(lines[-1])[-2:]
    assert (firing, row["exhaust_temperature_r"]) == ("2370.0", printed(exhaust))
    assert "Exhaust" in cli(*AT_RATIO_10, "--vary", "ETAC=.8", "--format", "table").out


def test_outputs_that_do_not_fit_get_a_further_table(cli):
    names = [
        f"{s}.{c}" for s in ("compressor", "burner", "turbine") for c in ("temperature", "flow")
    ]
    out = cli(*THROTTLED, *(f"--of={name}" for name in names), "--format", "table").out
    assert set(names) < set(out.split())
    assert max(map(len, out.splitlines())) <= 80
    assert "Stations" not in out
    assert out.count("THROTTLE") == len(out.split("\n\n")) > 1
    assert "2370.0" in out.split("\n\n", 1)[1]
