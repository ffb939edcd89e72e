"""`cyclecalc transient`: its formats, tables of schedules, endings and messages."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pyarrow.parquet
import pytest
from engines import points, text_of
from support import assert_close, read_csv
from transients import GENERATOR, JET, in_time, jump, recuperated, schedule

START = JET + points("FUELFLOW=1.8")
RAMP = START + schedule("FUELFLOW", (0, 1.8), (0.5, 2.4))
TIMES = [0, 0.25, 0.5, 0.75, 1]
POUND, LBF = 0.45359237, 4.4482216152605


@pytest.fixture
def transient(cli):
    """For one second, unless the options say otherwise. A `table` is the text of a CSV file."""

    def run(deck, *options, table=None):
        Path("deck.inp").write_text(deck, encoding="utf-8")
        if table is not None:
            Path("table.csv").write_text(table, encoding="utf-8")
            options = (*options, "--schedule", "table.csv")
        return cli("transient", "deck.inp", "--until", 1, *options)

    return run


@pytest.fixture
def ramp():
    """What each other format is to show."""
    return in_time(RAMP, 1, 0.25)


def column(rows, name):
    return [row[name] for row in rows]


def numbers(text, count):
    """Of the lines that hold so many numbers and nothing else."""
    lines = [line.split() for line in text.splitlines()]
    return np.array([own for own in lines if len(own) == count and own[0][0].isdigit()], float).T


def words_of(picture):
    texts = ElementTree.parse(picture).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(text.itertext()) for text in texts]


def test_a_transient_s_csv_is_in_si_with_its_verdict_apart(transient, ramp):
    ran = transient(RAMP, "--step", 0.25, "--format", "csv", "--of", "shaft.surplus_power")
    assert ran.code == 0
    assert column(ran.rows, "time_s") == TIMES
    assert column(ran.rows, "status") == ["ok"] * 5
    fuel = POUND * np.array([1.8, 2.1, 2.4, 2.4, 2.4])
    assert_close(column(ran.rows, "fuel_flow_kg_per_s"), fuel, rtol=1e-8)
    for name in "net_thrust_n", "shaft.rpm", "shaft.surplus_power_kw":
        assert_close(column(ran.rows, name), ramp[name], rtol=1e-12)
    time = ramp.summary["time_to_95_percent_thrust_s"]
    assert ran.err.startswith("The thrust reaches 95%") and ran.err.endswith(f" {time:.3f} s.\n")


def test_a_transient_s_parquet_holds_its_summary_in_the_units_asked_for(transient, ramp):
    assert transient(RAMP, "--step", 0.25, "--units", "us", "-o", "run.parquet").code == 0
    table = pyarrow.parquet.read_table("run.parquet")
    assert table["time_s"].to_pylist() == TIMES
    assert_close(table["net_thrust_lbf"].to_numpy(), ramp["net_thrust_n"] / LBF, rtol=1e-12)
    summary = json.loads(table.schema.metadata[b"cyclecalc"])["transient"]
    assert (summary["status"], summary["end_time_s"]) == ("ok", 1)
    assert_close(summary["final_thrust_lbf"], ramp.summary["final_thrust_n"] / LBF, rtol=1e-12)


@pytest.mark.parametrize(
    ("options", "count", "size", "unit"),
    [
        ((), 8, LBF, "lbf"),
        (("--format", "printout", "--units", "si", "--of", "compressor.rline"), 9, 1, "N"),
    ],
    ids=["table", "printout"],
)
def test_a_transient_s_text_shows_its_rows_and_verdict(transient, ramp, options, count, size, unit):
    ran = transient(RAMP, "--step", 0.25, *options)
    time, thrust, rpm, *rest = numbers(ran.out, count)
    assert (ran.code, ran.err, list(time)) == (0, "", TIMES)
    assert_close(thrust, ramp["net_thrust_n"] / size, atol=0.05)
    assert_close(rpm, ramp["shaft.rpm"], atol=0.5)
    if count == 9:
        assert_close(rest[-1], ramp["compressor.rline"], atol=5e-5)
    final = f"{ramp.summary['final_thrust_n'] / size:,.0f} {unit}"
    assert f"95% of its final steady value of {final}".upper() in ran.out.upper()


def test_a_transient_s_asa_is_its_printout_with_carriage_control(transient):
    plain, asa = (transient(START, "--format", own).out.splitlines() for own in ("printout", "asa"))
    assert "".join(line[0] for line in asa) == "10" + " " * 52
    assert [line[1:] for line in asa] == [line for line in plain if line]


def test_the_last_row_is_at_until_whatever_the_step(transient):
    rows = transient(START, "--step", 0.3, "--format", "csv").rows
    assert column(rows, "time_s") == [0, 0.3, 0.6, 0.9, 1]


def test_a_history_s_picture_has_its_panels_and_the_user_s_title_as_text(transient, ramp):
    title = r"$\frac{a$ & <b>slam</b>"
    assert transient(RAMP, "-o", "h.svg", "--title", title, "--of", "compressor.rline").code == 0
    words = words_of("h.svg")
    assert {title, "Time, s", "95%"} <= set(words)
    for part in "lbf", "% of design", "Surge margin", "rline":
        assert any(part in text for text in words), part
    assert any(f"at {ramp.summary['time_to_95_percent_thrust_s']:.3f} s" in own for own in words)


@pytest.mark.parametrize(
    ("kind", "name", "start"), [("history", "h.pdf", b"%PDF"), ("map", "m.png", b"\x89PNG")]
)
def test_a_transient_s_picture_has_the_format_of_its_name(transient, kind, name, start):
    assert transient(RAMP, "--kind", kind, "-o", name).code == 0
    assert Path(name).read_bytes().startswith(start)


SURGE = JET + schedule("FUELFLOW", (0, 0.7), (0.2, 3)) + points("FUELFLOW=.7")
ENDINGS = {
    "surge": (SURGE, 0.02, "the compressor surges"),
    "flameout": (START + schedule("FUELFLOW", (0, 1.8), (0.5, 0)), 0.1, "the flame goes out"),
    "run_down": (
        START.replace("INERTIA=10.", "INERTIA=1.") + schedule("FUELFLOW", (0, 1.8), (0.2, 0.05)),
        0.1,
        "the shaft runs down",
    ),
}


@pytest.mark.parametrize("status", ENDINGS)
def test_an_ending_keeps_the_rows_and_gives_its_time_and_cause(transient, status):
    deck, step, cause = ENDINGS[status]
    ran = transient(deck, "--step", step, "--format", "json")
    (*kept, last), summary = ran.json["points"], ran.json["transient"]
    end = summary["end_time_s"]
    assert (ran.code, summary["status"]) == (1, status)
    assert len(kept) > 2 and set(column(kept, "status")) == {"ok"}
    assert_close(column(kept, "time_s"), np.arange(0, end, step), atol=1e-12)
    assert (last["status"], last["time_s"], last["net_thrust_n"]) == (status, end, None)
    assert last["reason"] == summary["reason"] and cause in last["reason"]
    assert f"The run stops at {end:.3f} s: {cause}" in ran.err


def test_a_map_s_picture_is_drawn_up_to_a_surge(transient):
    assert transient(SURGE, "--kind", "map", "-o", "m.svg").code == 1
    words = words_of("m.svg")
    assert "0 s" in words and any(text.endswith(" s, surge") for text in words)


def test_a_jump_into_surge_has_only_the_row_that_says_so(transient):
    ran = transient(JET + jump("FUELFLOW", 2.2) + points("FUELFLOW=.7"), "--format", "csv")
    assert ran.code == 1
    assert [(row["time_s"], row["status"]) for row in ran.rows] == [(0, "surge")]


def test_a_run_with_nothing_scheduled_is_warned_of(transient):
    ran = transient(START, "--strict")
    assert ran.code == 1 and "nothing is scheduled" in ran.err


def test_a_transient_starts_from_the_set_that_is_chosen(transient):
    rows = transient(RAMP, "--data-set", 1, "--format", "csv").rows
    assert (rows[0]["set"], rows[0]["shaft.rpm"]) == (1, 8070)


@pytest.mark.parametrize(
    ("deck", "table"),
    [
        (START, "TIME,FUELFLOW\n0,1.8\n.5,2.4\n"),
        (START, f"Slam 3\n\nFuelFlow [kg/h];Time (ms)\n{6480 * POUND};0\n{8640 * POUND};500\n"),
        (START + jump("FUELFLOW", 1), "TIME,FUELFLOW\n0,1.8\n.5,2.4\n"),
    ],
    ids=["plain", "with units", "in place of the deck's"],
)
def test_a_table_of_schedules_acts_as_the_deck_s_own_would(transient, ramp, deck, table):
    ran = transient(deck, "--step", 0.25, "--format", "csv", table=table)
    assert ran.code == 0 and "warning" not in ran.err
    assert_close(column(ran.rows, "net_thrust_n"), ramp["net_thrust_n"], rtol=1e-8)


def test_a_workbook_s_sheet_schedules_a_target_a_setting_and_the_air(transient):
    book = openpyxl.Workbook()
    for row in ["TIME", "FUELFLOW"], [0, 1]:
        book.active.append(row)
    sheet = book.create_sheet("Hot")
    sheet.append(["Time (s)", "FUELFLOW", "nozzle.AREAFAC", "TS0 (C)", "Remark"])
    for row in [0, 1.8, 1, 15, "start"], [1, 2, 1.1, 35]:
        sheet.append(row)
    book.save("log.xlsx")
    ran = transient(START, "--schedule", "log.xlsx", "--sheet", "Hot", "--format", "json")
    middle = ran.json["points"][25]
    found = middle["fuel_flow_kg_per_s"] / POUND, middle["nozzle_areafac"]
    assert_close(
        [*found, middle["stations"]["ambient"]["temperature_k"]], [1.9, 1.05, 298.15], 1e-8
    )
    assert "a column is not used: Remark" in ran.err


@pytest.mark.parametrize(
    ("table", "line", "words"),
    [
        ("T,FUELFLOW\n0,1.8\n", 1, "needs one column TIME"),
        ("TIME,FUELFLOW\n", 1, "has from 1 to 100,000 rows"),
        ("TIME,FUELFLW\n0,1.8\n", 1, "Did you mean FUELFLOW?"),
        ("TIME,FUELFLOW (K)\n0,1.8\n", 1, "has the unit K, which does not fit it"),
        ("TIME,FUELFLOW\n0,1.8\n.5,\n1,2\n", 3, "under FUELFLOW, the cell is empty"),
        ("TIME,MACH,FUELFLOW\n0,0,\n1,.1,\n", 2, "under FUELFLOW, the cell is empty"),
        ("TIME,FUELFLOW\n0,1.8\n.5,-1\n", 1, "values of 0 or more, as they give the fuel flow"),
        ("TIME,nozzle.AREAFAC\n0,1\n.5,-1\n", 1, "See the row at 0.5 s."),
        ("TIME,T\n0,2000\n1,0\n", 1, "needs values above 0"),
        ("TIME,FUELFLOW\n0,1.8\n.5,lots\n", 3, "lots is not a number"),
        ("TIME,FUELFLOW\n0,1.8\n1,2,3\n", 3, "more cells than the header"),
        ("TIME,FUELFLOW\n0,1.8\n0,2\n", 3, "TIME=0 is not after the row before"),
        ("TIME,FUELFLOW,THRUST\n0,1.8,8000\n", 1, "FUELFLOW and the column THRUST conflict"),
    ],
)
def test_a_bad_table_of_schedules_is_refused_at_its_line(transient, table, line, words):
    ran = transient(START, table=table)
    assert (ran.code, ran.out) == (2, "")
    assert ran.err.startswith(f"table.csv:{line}:") and words in ran.err


GOVERNOR = " $GOVERNOR KP=3. $\n"
BAD_DECKS = {
    "the shaft has no INERTIA and no RPM": text_of("turbojet"),
    "the shaft has no RPM,": JET.replace("RPM=8070., ", ""),
    "shaft core has no INERTIA,": text_of("turboshaft") + " $SHAFT NAME='core', RPM=2E4 $",
    "shaft output has no INERTIA": text_of("turboshaft")
    + " $SHAFT NAME='core', RPM=2E4, INERTIA=1. $\n"
    + GOVERNOR,
    "INERTIA=0. is impossible": JET.replace("INERTIA=10.", "INERTIA=0."),
    "both move the fuel flow": RAMP + jump("FUELFLOW", 2),
    "both decide how hard the engine runs": RAMP + jump("THRUST", 9000),
    "schedule the speed that the governor is to hold": RAMP + GOVERNOR,
    "only one fuel valve": JET + GOVERNOR * 2,
    "SHAFT='low' names no shaft": JET + " $GOVERNOR KP=3., SHAFT='low' $",
    "GOVERNOR.KP is missing": JET + " $GOVERNOR KI=3. $",
    "such as LAG=2": RAMP + " $CONTROL VARY='nozzle.AREAFAC', HOLD='shaft.rpm', AT=7500. $",
    "RECUPERATOR.MASS is missing": recuperated("CP=400."),
    "belongs to the design": JET + jump("compressor.PR", 12),
    "needs a load": JET + jump("POWER", 100),
}


@pytest.mark.parametrize("words", BAD_DECKS)
def test_a_deck_that_cannot_run_in_time_is_told_why(transient, words):
    ran = transient(BAD_DECKS[words])
    assert (ran.code, ran.out, ran.err.count("error:")) == (2, "", 1)
    assert words in ran.err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--until", "nan"), "nan is not a number"),
        (("--step", 0), "--step"),
        (("--until", 1000, "--step", 1e-5, "--format", "csv"), "up to 1,000,000 rows"),
        (("--format", "png"), "A picture needs -o"),
        (("--kind", "map"), "are for a picture"),
        (("--kind", "map", "-o", "m.png", "--units", "si"), "A map shows only ratios"),
        (("--sheet", "May"), "--sheet needs --schedule"),
        (("--data-set", 3), "the deck has 2 sets"),
        (("--of", "compresor.rline"), "Did you mean compressor?"),
    ],
)
def test_a_transient_s_bad_options_are_refused(transient, options, words):
    ran = transient(START, *options)
    assert (ran.code, ran.out) == (2, "") and words in ran.err


def test_a_transient_does_not_write_over_its_table(transient):
    table = "TIME,FUELFLOW\n0,2\n"
    assert transient(START, "-o", "table.csv", table=table).code == 2
    assert Path("table.csv").read_text() == table


def test_a_start_with_no_solution_is_no_answer(transient):
    ran = transient(JET + points("THRUST=1E6"))
    assert (ran.code, ran.out) == (1, "") and "set 2, the start, has no solution" in ran.err


def test_a_heading_that_looks_like_markup_stays_text(transient):
    ran = transient(START, table="TIME,FUELFLOW,[/red]\x1b[2J\n0,1.8,1\n")
    assert ran.code == 0 and "[/red]" in ran.err and "\x1b" not in ran.err


def test_a_shaft_may_have_the_name_of_its_turbine(transient):
    governed = GENERATOR + " $GOVERNOR KP=12., KI=4., LAG=.25 $\n" + jump("POWER", 9000)
    named = governed.replace("$SHAFT", "$SHAFT NAME='turbine',")
    for group in "$COMPRESSOR", "$TURBINE", "$LOAD", "$GOVERNOR":
        named = named.replace(group, f"{group} SHAFT='turbine',")
    added = "--of", "turbine.surplus_power", "--of", "turbine.power"
    assert transient(named, "--step", 0.25, *added, "-o", "named.csv").code == 0
    rows, usual = read_csv(Path("named.csv")), in_time(governed, 1, 0.25)
    for own, other in ("rpm", "shaft"), ("surplus_power_kw", "shaft"), ("power_kw", "turbine"):
        assert_close(column(rows, f"turbine.{own}"), usual[f"{other}.{own}"], rtol=1e-9)


def test_two_transients_are_compared_at_the_times_that_they_share(cli, transient):
    for name, step in ("coarse.csv", 0.5), ("fine.parquet", 0.25):
        transient(RAMP, "--step", step, "-o", name)
    transient(RAMP, "--step", 0.25, "--set", "SHAFT.INERTIA=12", "-o", "heavy.csv")
    transient(RAMP, "--step", 0.25, "-o", "fine.csv")
    assert cli("diff", "fine.csv", "fine.parquet").code == 0
    assert cli("diff", "fine.csv", "heavy.csv").code == 1
    excerpt = cli("diff", "coarse.csv", "fine.parquet", "--format", "json").json
    assert (excerpt["agrees"], excerpt["coverage"]) == (True, ["A holds 3 of 5 points"])
    against_deck = cli("diff", "deck.inp", "fine.csv")
    assert against_deck.code == 2 and "holds a transient" in against_deck.err
