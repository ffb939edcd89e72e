"""Real logs as tables of cases: units, carried columns, near misses, gaps and workbooks."""

import csv
import datetime
import io
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pyarrow import parquet
from support import COMMAND, ENVIRONMENT, INPUTS, SIMPLE, assert_close, on_terminal, simple

import cyclecalc

PLANT = """ $ENGINE IU=1 $
 $INLET POWER=15000. $
 $COMPRESSOR PR=17., ETA=.85 $
 $BURNER T=1400., LOSS=.04, FUEL='METHANE' $
 $TURBINE ETA=.87 $
 $EXHAUST $
 $LOAD $
 $LIMIT OF='plant_power', MAX=15500. $
"""
LOG = (
    "Time,Unit,TS0 (C),RC,Wind (m/s),Remark\n"
    '06:00,007,15,15,-3.5,"[red]<b>a, b"\n'
    "07:00,1E3,,15,,=1+1\n"
    "08:00,012,25,15,4,Zürich\n"
)
CARRIED = {
    "Time": ["06:00", "07:00", "08:00"],
    "Unit": ["007", "1E3", "012"],
    "Wind (m/s)": [-3.5, None, 4],
    "Remark": ["[red]<b>a, b", "=1+1", "Zürich"],
}


@pytest.fixture
def sweep(cli):
    def run(table, *options, deck=SIMPLE):
        Path("cases.csv").write_text(table, "utf-8")
        Path("plant.inp").write_text(PLANT)
        return cli("sweep", deck, "--cases", "cases.csv", *options)

    return run


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


# The factors are those of NIST Special Publication 811, appendix B, to their seven digits.
@pytest.mark.parametrize(
    ("heading", "cell", "column", "in_si"),
    [
        ("TS0 (C)", "15", "ts0", 288.15),
        ("TS0 [°C]", "-40", "ts0", 233.15),
        ("ts0_degF", "-40", "ts0", 233.15),
        ("TS0 (℉)", "59", "ts0", 288.15),
        ("TS0 in deg R", "540", "ts0", 300),
        ("TS0/K", "300", "ts0", 300),
        ("DT (F)", "18", "dt", 10),
        ("DT (C)", "-5", "dt", -5),
        ("PS0 (mbar)", "1000", "ps0", 10),
        ("PS0 [hPa]", "1000", "ps0", 10),
        ("PS0 kPa", "100", "ps0", 10),
        ("PS0 (psia)", "10", "ps0", 6.894757),
        ("PS0 (in. Hg)", "30", "ps0", 30 * 0.3386389),
        ("PS0 (mmHg)", "750", "ps0", 750 * 0.01333224),
        ("RH (%)", "60", "rh", 0.6),
        ("RH (%)", "60%", "rh", 0.6),
        ("W (g/kg)", "6.4", "w", 0.0064),
        ("ALT (ft)", "1000", "alt", 304.8),
        ("ALT (km)", "1.5", "alt", 1500),
        ("POWER (MW)", "12", "power", 12_000),
        ("POWER [hp]", "10000", "power", 7456.999),
        ("FUELFLOW (lb/h)", "3600", "fuelflow", 0.4535924),
        ("POINT.INLET.LOSS (%)", "1.5", "point.inlet.loss", 0.015),
    ],
)
def test_a_unit_in_a_heading_is_converted(sweep, heading, cell, column, in_si):
    (row,) = sweep(f"{heading}\n{cell}\n", deck="plant.inp").rows
    assert row["status"] == "ok"
    assert_close(row[column], in_si, rtol=5e-7)


def test_one_table_serves_sets_in_either_units(sweep):
    Path("both.inp").write_text(
        simple() + " $INPUT IU=1, TTI=1400., TS0=1., PS0=1., TR=298., HVF=43E6 $"
    )
    us, si = sweep("TS0 (C),PS0 (atm),RC\n15,1,10\n", deck="both.inp").rows
    assert_close([us["ts0"], us["ps0"]], [518.67, 14.69595], rtol=5e-7)
    assert (si["ts0"], si["ps0"]) == (288.15, 10.1325)


def test_units_may_stand_in_a_row_of_their_own(sweep):
    rows = sweep("Station 12\nTime;TS0;PS0;RC\n;°C;hPa;-\n6 h;15,5;1000;15\n").rows
    assert [(r["Time"], r["ts0"], r["ps0"]) for r in rows] == [("6 h", 288.65, 10)]


def test_columns_are_carried_to_every_format(sweep):
    ran = sweep(LOG, "--format", "json")
    assert "only carried through: Time, Unit, Wind (m/s), Remark." in ran.err
    assert {name: [point[name] for point in ran.json["points"]] for name in CARRIED} == CARRIED
    assert [point["status"] for point in ran.json["points"]] == ["ok", "invalid", "ok"]

    sweep(LOG, "-o", "a.parquet")
    assert parquet.read_table("a.parquet").select(list(CARRIED)).to_pydict() == CARRIED

    rows = list(csv.DictReader(io.StringIO(sweep(LOG).out)))
    as_text = {"Wind (m/s)": ["-3.5", "", "4"], "Remark": ["[red]<b>a, b", "'=1+1", "Zürich"]}
    assert {name: [row[name] for row in rows] for name in CARRIED} == CARRIED | as_text

    shown = sweep(LOG, "--format", "table").out
    assert all(cell in shown for cell in (*CARRIED["Unit"], *CARRIED["Remark"], "-3.5"))


def test_a_carried_column_never_takes_the_place_of_a_result(sweep):
    ran = sweep("TTI,RC,efficiency,Status,tag,tag\n1400,15,9,trip,a,b\n")
    (row,), (plain,) = ran.rows, sweep("TTI,RC\n1400,15\n").rows
    assert (row["efficiency"], row["status"]) == (plain["efficiency"], "ok")
    carried = [row[name] for name in ("given_efficiency", "given_Status", "tag", "tag_2")]
    assert carried == [9, "trip", "a", "b"]
    assert "efficiency (as given_efficiency)" in ran.err


def test_diff_passes_over_carried_columns(cli, sweep):
    sweep(LOG, "-o", "a.csv")
    sweep(LOG, "-o", "a.parquet")
    assert cli("diff", "a.csv", "a.parquet", "--complete").code == 0
    assert cli("diff", "a.csv", SIMPLE, "--complete").code == 0


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("TSO (C),RH\n15,.6", "Did you mean TS0?"),
        ("TS0,THROTLE\n288,.6", "Did you mean THROTTLE?"),
        ("TS0,Inlet loss (%)\n288,1", "Did you mean INLET.LOSS?"),
        ("TS0,COMPRESSOR.EFFICIENT\n288,1", "is not a deck variable"),
        (
            "Temperature (C),Pressure (hPa),Relative Humidity (%)\n15,990,60",
            "Temperature (C) to TS0 (C), Pressure (hPa) to PS0 (hPa) and Relative Humidity (%)",
        ),
        ("TS0 (mbar)\n3", "mbar, which does not fit it"),
        ("TS0 (Re)\n3", "Re, which is not known"),
        ("PS0 (psig)\n1", "gauge pressure"),
        ("TS0 (C),TS0 (F)\n15,59", "heads two columns"),
        ("TS0 (C),RH\n15,60\n16,70", "head the column RH (%)"),
        ("TS0 (C)\nF\n59", "has another unit"),
        ("TS0 (C),RH\n15,.6\nTS0 (F),RH\n59,.6", "headings or units change here"),
        ('TS0,note\n288,"open\n289,shut', "none closes it"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(sweep, table, words):
    ran = sweep(table, deck="plant.inp")
    assert (ran.code, ran.out, words in ran.err) == (2, "", True), ran.err
    assert ran.err.startswith("cases.csv:")


@pytest.mark.parametrize(
    ("heading", "cell", "meant"),
    [
        ("Dry-bulb (C)", "15", "TS0"),
        ("Ambient Temperature [F]", "59", "TS0"),
        ("surface_pressure (hPa)", "990", "PS0"),
        ("Relative humidity (%)", "60", "RH"),
        ("Ambient TS0 (C)", "15", "TS0"),
        ("Load (%)", "60", "THROTTLE"),
        ("Unit load (MW)", "9", "POWER"),
        ("BURNER.FEUL", "HYDROGEN", "BURNER.FUEL"),
    ],
)
def test_a_column_that_may_be_meant_for_an_input_gets_a_warning(sweep, heading, cell, meant):
    ran = sweep(f"MACH,{heading}\n0,{cell}\n", "--strict", deck="plant.inp")
    assert f"warning: {heading} is not a deck variable. Did you mean {meant}?" in ran.err
    assert (ran.code, len(ran.rows)) == (1, 1)


def test_the_usual_columns_of_a_log_get_no_warning(sweep):
    table = "Year,Hr,TS0 (C),Temperature (F),Dew point (C),NOx,MW\n2025,1,15,59,8,30,14\n"
    assert sweep(table, "--strict", deck="plant.inp").code == 0


def test_gaps_spoil_no_other_row_however_many_they_are(sweep):
    gaps = ["", "M", "#N/A", "NaN", "-9999"] * 250
    ran = sweep("n,TS0 (C),RC\n" + "".join(f"a,{gap},15\nb,15,15\n" for gap in gaps))
    (alone,) = sweep("TS0,RC\n288.15,15\n").rows
    assert {row["status"] for row in ran.rows[::2]} == {"invalid"}
    assert [row["efficiency"] for row in ran.rows[1::2]] == [alone["efficiency"]] * len(gaps)
    assert ran.rows[2]["reason"] == "line 4: under TS0 (C), M is not a number"
    assert len(ran.err.splitlines()) < 20


def test_a_sweep_resumes_with_its_carried_columns_and_no_others(sweep):
    parts = "--out-dir", "set", "--part-size", 1
    sweep(LOG, *parts)
    Path("set/part-000001.parquet").unlink()
    assert sweep(LOG.replace("-3.5", "-3.6"), *parts).code == 2
    assert "Resuming: 2 of 3" in sweep(LOG, *parts, "--jobs", 2).err
    assert parquet.read_table("set").select(list(CARRIED)).to_pydict() == CARRIED


def test_a_workbook_gives_what_it_shows(cli):
    rows = [
        ["Plant log"],
        ["Time", "TS0 (°F)", "ETAC", "RC", "Unit"],
        [datetime.datetime(2025, 7, 1, 6), 59, 0.88, 15, "007"],
        [datetime.datetime(2025, 7, 1, 7), "=B3+1", 0.88, 15, "007"],
        [],
        [datetime.datetime(2025, 7, 1, 8), "68", 0.885, 15, "008"],
    ]
    book = workbook(About=[["Nothing here"]], Log=rows)
    book["Log"]["C6"].number_format = "0%"
    book.save("log.xlsx")
    first, unsaved, last = cli("sweep", SIMPLE, "--cases", "log.xlsx", "--format", "json").json[
        "points"
    ]
    assert (first["Time"], first["Unit"], first["ts0"]) == ("2025-07-01 06:00:00", "007", 288.15)
    assert unsaved["reason"].startswith("row 4: under TS0 (°F), the formula has no saved value")
    assert (last["ts0"], last["etac"]) == (293.15, 0.885)


def test_a_workbook_with_two_tables_needs_the_sheet_named(cli):
    workbook(May=[["TTI"], [1400]], June=[["TTI"], [1500]]).save("log.xlsx")
    command = "sweep", SIMPLE, "--set", "RC=15", "--cases", "log.xlsx"
    assert "sheets May, June. Choose one with --sheet" in cli(*command).err
    assert "has no sheet July" in cli(*command, "--sheet", "July").err
    assert [row["tti"] for row in cli(*command, "--sheet", "june").rows] == [1500]


def test_a_workbook_that_cannot_be_read_is_one_line(cli, monkeypatch):
    workbook(Log=[["TTI"], [1400]]).save("log.xlsx")
    Path("cut.xlsx").write_bytes(Path("log.xlsx").read_bytes()[:900])
    Path("old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    with zipfile.ZipFile("other.zip", "w") as archive:
        archive.writestr("a.csv", "TTI\n1400\n")

    def refusal(name):
        ran = cli("sweep", SIMPLE, "--cases", name)
        assert (ran.code, ran.err.count("\n")) == (2, 1)
        return ran.err

    assert all("as .xlsx or CSV" in refusal(n) for n in ("cut.xlsx", "old.xls", "other.zip"))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "pip install openpyxl" in refusal("log.xlsx")


def test_the_api_takes_files_columns_and_rows(tmp_path):
    (tmp_path / "log.csv").write_text("Unit,TS0 (C)\n007,15\n008,\n")
    columns = {"Unit": ["007", "008"], "TS0 (C)": [15.0, None]}
    rows = [{"Unit": "007", "TS0 (C)": 15}, {"Unit": "008"}]
    deck = cyclecalc.read_deck(SIMPLE).with_values(RC=15)
    for cases in tmp_path / "log.csv", columns, rows:
        result = cyclecalc.sweep(deck, cases=cases)
        assert (result["Unit"].tolist(), result["ts0"][0]) == (["007", "008"], 288.15)
        assert result["status"].tolist() == ["ok", "invalid"]
    with pytest.raises(cyclecalc.CyclecalcError, match="Did you mean ETAC"):
        cyclecalc.sweep(deck, cases={"TTI": [1400], "ETACC": [0.8]})


def test_the_limit_is_a_word_in_every_format(cli):
    Path("a.inp").write_text(PLANT + " $POINT TS0=260. $\n $POINT TS0=300. $\n")
    words = ["", "plant_power", ""]
    assert [row["limit"] for row in cli("a.inp", "--format", "csv").rows] == words
    assert [point["limit"] for point in cli("a.inp", "--format", "json").json["points"]] == words
    cli("a.inp", "-o", "a.parquet")
    assert parquet.read_table("a.parquet")["limit"].to_pylist() == words
    assert cyclecalc.solve(cyclecalc.read_deck("a.inp"))["limit"].tolist() == words
    assert cli("a.inp", "--format", "table").out.count("plant_power") == 1

    printout = cli("a.inp").out
    Path("a.out").write_text(printout)
    Path("b.out").write_text(printout.replace("PLANT_POWER\n", "    LOW.RPM\n"))
    assert [cli("diff", name, "a.parquet").code for name in ("a.out", "b.out")] == [0, 1]


def test_a_table_of_stations_has_no_empty_column(cli):
    assert "RPM" not in cli(INPUTS / "turbojet.inp", "--format", "table").out


def test_rows_that_are_not_each_one_point_of_one_engine_get_a_note(sweep):
    assert "For one engine, head the table with POINT.TS0." in sweep("TS0 (C),RC\n35,15\n").err
    assert not sweep("POINT.TS0 (C)\n35\n", "--set=RC=15").err
    assert not sweep("TS0 (C)\n35\n", deck="plant.inp").err
    Path("sets.inp").write_text(simple() + " $INPUT ER=.8 $\n")
    assert "runs in all 2 sets" in sweep("RC\n5\n", deck="sets.inp").err
    assert not sweep("RC\n5\n", "--data-set=2", deck="sets.inp").err


def test_a_table_in_the_code_page_of_windows_keeps_its_rows(cli):
    """In Latin-1, the byte of the ellipsis is a line end."""
    text = "case,TTI (K),hour,RC\r\nworn… badly,1420,1,15\r\nnew €,1450,2,15\r\n"
    Path("cases.csv").write_bytes(text.encode("cp1252"))
    rows = cli("sweep", SIMPLE, "--cases", "cases.csv").rows
    found = [(row["case"], row["tti"], row["hour"]) for row in rows]
    assert found == [("worn… badly", 1420, 1), ("new €", 1450, 2)]


STEERING = "label,TTI,RC\n[bold]x[/nope],1400,15\n\x1b[31mred\x07,1400,15\nx,\x1b[2J,15\n"


def test_a_table_shows_labels_and_no_control_code(sweep):
    ran = sweep(STEERING, "--format", "table")
    assert all(label in ran.out for label in ("[bold]x[/nope]", "?[31mred?"))
    assert not {"\x1b", "\x07"} & set(ran.out + ran.err)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_csv_keeps_control_codes_from_a_terminal_alone(sweep):
    assert sweep(STEERING).rows[1]["label"] == "\x1b[31mred\x07"
    shown = on_terminal([*COMMAND, "sweep", SIMPLE, "--cases", "cases.csv"], ENVIRONMENT)
    assert ("?[31mred?" in shown, "\x1b" in shown) == (True, False)


@pytest.mark.parametrize(
    ("last", "status"), [("Total,25,30", "invalid"), ("Total,20,12", "ok"), ("Hot,25,30", "ok")]
)
def test_a_row_of_totals_is_no_case(sweep, last, status):
    rows = sweep(f"Site,TS0 (C),RC\nA,10,15\nB,15,15\n{last}\n").rows
    assert [row["status"] for row in rows] == ["ok", "ok", status]


@pytest.mark.parametrize("rows", ["-,%,-\n12.5,88,15", "\uff11\uff12\uff0e\uff15,.88,15"])
def test_dashes_for_units_and_full_width_digits_are_read(sweep, rows):
    assert [row["ts0"] for row in sweep(f"TS0 (C),ETAC,RC\n{rows}\n").rows] == [285.65]
