"""Sweeps: grids, tables of cases, files, cores and clusters."""

import json
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pyarrow.parquet as parquet
import pytest
from support import (
    COMMAND,
    ENVIRONMENT,
    FORTRAN,
    ROOT,
    SIMPLE,
    TABLE_I,
    assert_close,
    process,
    read_csv,
    solve,
    without,
)

import cyclecalc
from cyclecalc.models.catalog import parse_deck
from cyclecalc.output.data import Csv
from cyclecalc.output.rows import Rows, Words
from cyclecalc.study.axes import axis
from cyclecalc.study.sweep import Sweep, Tally

GRID = ["--vary", "TTI=1100:1700:2", "--vary", "ER=0,.8", "--vary", "RC=2:30:.1"]


@pytest.mark.parametrize(
    ("name", "study"),
    [
        ("TTI", ["sweep", "--vary=tti=1300,1400"]),
        ("RC", ["sweep", "--cases=ratios.csv"]),
        ("TTI", ["optimize", "--vary=TTI=1300,1400", "--maximize=efficiency", "--over=ER=0:.5"]),
        ("TTI", ["uncertainty", "--vary=TTI=normal(1400,5)", "--samples=100"]),
        ("TTI", ["plot", "--kind=performance", "--vary=TTI=1300,1400", "-o", "curves.svg"]),
    ],
)
def test_a_setting_that_the_study_overrules_is_noted(cli, name, study):
    Path("ratios.csv").write_text("RC\n15\n")
    ran = cli(*study, SIMPLE, "--set=TTI=1500", "--set=RC=10")
    (note,) = [line for line in ran.err.splitlines() if "its own values" in line]
    assert note.startswith(f"--set {name}=") and f"note: the study gives {name} " in note
    assert ran.code == 0


def test_every_row_is_what_a_run_gives(cli):
    vary = [
        "--vary",
        "TTI=1100:1300:100",
        "--vary",
        "KPOLY=0,1",
        "--vary",
        "er=0,.9",
        "--vary",
        "ITF=0,11",
    ]
    rows = cli("sweep", TABLE_I, *vary, "--set", "RCDEL=45").rows
    assert len(rows) == 3 * 2 * 2 * 2 * 3
    assert [row["rc"] for row in rows[:4]] == [5, 50, 95, 5]
    for row in rows[::5]:
        values = {name: row[name] for name in ("tti", "kpoly", "er", "itf", "rc")}
        assert row["efficiency"] == solve(TABLE_I, "corrected", **values)["efficiency"][0]


def test_one_element_moves_alone():
    swept = cyclecalc.sweep(cyclecalc.read_deck(TABLE_I), {"TTI(2,2)": [1300], "RC": [50]})
    each = {"ITTI": 1, "TTI": [1389, 1389], "TTI(1,2)": [1389, 1300]}
    assert swept["efficiency"] == solve(TABLE_I, "corrected", RC=50, **each)["efficiency"]


def test_the_other_shares_keep_the_sum(cli):
    (row,) = cli("sweep", TABLE_I, "--vary", "RCSHSP(1)=.25", "--vary", "RC=50").rows
    assert row["rcshsp(2)"] == 0.75
    assert (
        row["efficiency"] == solve(TABLE_I, "corrected", RC=50, RCSHSP=[0.25, 0.75])["efficiency"]
    )
    assert (
        "is not 1" in cli("sweep", TABLE_I, "--vary", "RCSHSP(1)=.2", "--vary", "RCSHSP(2)=.2").err
    )


def test_unsolved_points_stay_with_their_reason(cli):
    ran = cli("sweep", SIMPLE, "--vary", "NSHAFT=1,2", "--vary", "RC=10,900", "--strict")
    assert ran.code == 1
    assert [row["status"] for row in ran.rows] == ["ok", "compressor_too_hot", "invalid", "invalid"]
    assert "NCOMP(2)" in ran.rows[2]["reason"]


def test_every_set_is_swept_unless_one_is_picked(cli):
    deck = FORTRAN / "carried_values.inp"
    assert [r["set"] for r in cli("sweep", deck, "--vary", "RC=20").rows] == [1, 2, 3, 4]
    assert [r["set"] for r in cli("sweep", deck, "--vary", "RC=20", "--data-set", "3").rows] == [3]


def test_the_deck_need_not_give_what_is_varied(cli):
    deck = " $INPUT ETAC=.88, ETAT=.9, ETAB=.98, RBURN=.97 $"
    assert (
        cli("sweep", "-", "--vary", "TTI=2460", "--vary", "RC=10", stdin=deck).rows[0]["status"]
        == "ok"
    )


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("TTl=1", "Did you mean TTI"),
        ("TTI", "Write it as in"),
        ("TTI=1:2", "START:STOP:STEP"),
        ("TTI=1500:1000:50", "never reaches"),
        ("TTI=1000:1500:0", "never reaches"),
        ("TTI=nan", "not a number"),
        ("ER=0:1.2:.1", "ER=1.1 is impossible"),
        ("KPOLY=0:1:.5", "whole number"),
        ("TF=300", "only when ITF=1"),
        ("ETAC(6,1)=.8", "not an element"),
        ("RCMIN=3", "Use RC"),
        ("TTI=1000:2000:1E-9", "limit"),
        ("TTI=1000:2000:1E-6", "limit"),
    ],
)
def test_bad_grids_are_refused(cli, vary, words):
    ran = cli("sweep", SIMPLE, "--vary", vary)
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err


@pytest.mark.parametrize(
    "content",
    [
        b'TTI,"ETAC(1,1)",RC\n1400.5,.88,10\n1500,0.9,12\n',
        b"tti,ETAC(1,1),rc\r\n1400.5,88%,10\r\n,,\r\n1.5E+03,90%,12\r\n",
        b"\xef\xbb\xbfsep=;\nTTI;ETAC(1,1);RC\n1.400,5;0,88;10\n1.500;0,9;12\n",
        b'Cases for May,,\n\nTTI,ETAC(1,1),RC,\n"1,400.5",0.88,10,\n"1,500",0.9,12,',
        "Case\tTTI\tETAC(1,1)\tRC\n1\t1400.5\t.88\t10\n2\t1500\t.9\t12\n".encode("utf-16"),
    ],
)
def test_cases_as_spreadsheets_save_them(cli, content):
    Path("cases.csv").write_bytes(content)
    rows = cli("sweep", SIMPLE, "--cases", "cases.csv").rows
    assert [(r["case"], r["tti"], r["etac(1,1)"], r["rc"]) for r in rows] == [
        (1, 1400.5, 0.88, 10),
        (2, 1500, 0.9, 12),
    ]


def test_a_bad_case_spoils_no_other(cli):
    Path("cases.csv").write_text(
        "name,TTI,ER,RC\nhot,1500,0,9\ngap,,0,9\nword,n/a,0,9\n=big,1500,90,9\nlong,1500,0,8,9\n"
    )
    rows = cli("sweep", SIMPLE, "--cases", "cases.csv").rows
    assert [row["case"] for row in rows] == ["hot", "gap", "word", "'=big", "long"]
    assert [row["reason"] for row in rows] == [
        "",
        "line 3: under TTI, the cell is empty",
        "line 4: under TTI, n/a is not a number",
        "ER must be 0 to 1",
        "line 6: it has more cells than the header",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("TTI,ETACC\n1400,.8\n", "Did you mean ETAC"),
        ('TTI,RC\n"1,400",10\n', "decimals or thousands"),
        ("TTI;ER\n1400.5;0,8\n", "both points and commas"),
        ("TTI,tti\n1,2\n", "two columns"),
        ("1400,10\n", "no header"),
        ("TTI\n", "no usable row"),
        ("", "no header"),
    ],
)
def test_doubtful_tables_are_refused(cli, text, words):
    Path("cases.csv").write_text(text)
    ran = cli("sweep", SIMPLE, "--cases", "cases.csv")
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err


def test_numbers_are_spelt_alike_in_long_and_short_columns():
    rng = np.random.default_rng(0)
    values = np.concatenate(
        [rng.normal(size=9000) * 10.0 ** rng.integers(-12, 20, 9000), [0, -0.0, 5, np.nan]]
    )
    odd = np.arange(len(values)) % 2
    cells = {
        "x": values,
        "n": np.arange(len(values)),
        "w": Words(odd, ["", 'a, "b"']),
        "y": odd / 2,
    }
    lines = Csv(list(cells), {}).encode(Rows(len(values), cells)).decode().split("\n")
    assert lines.pop() == ""
    assert lines == [
        ",".join([repr(v) if v == v else "", str(n), '"a, ""b""",0.5' if n % 2 else ",0.0"])
        for n, v in enumerate(values.tolist())
    ]


def columns(path):
    return parquet.read_table(path).to_pydict()


def test_formats_and_cores_give_the_same_rows(cli):
    for name, jobs in ("one.csv", 1), ("two.csv", 2), ("one.parquet", 1), ("two.parquet", 2):
        assert process("sweep", SIMPLE, *GRID, "-o", name, "--jobs", jobs).returncode == 0
    assert Path("one.csv").read_bytes() == Path("two.csv").read_bytes()
    table = columns("one.parquet")
    assert table == columns("two.parquet")
    rows = read_csv(Path("one.csv"))
    assert len(rows) == 301 * 2 * 281
    assert table == {
        name: [None if r[name] == "" and name != "reason" else r[name] for r in rows]
        for name in rows[0]
    }


def test_a_block_of_a_large_engine_holds_under_40_megabytes():
    ducts = "".join(f" $DUCT NAME='d{n}', LOSS=.001 $\n" for n in range(100))
    deck = parse_deck(f" $INLET FLOW=9., MACH=2. $\n{ducts} $BURNER T=3000. $\n $NOZZLE $\n", "")
    sweep = Sweep(deck, None, [axis(deck.table, "D0.LOSS", "0:.1:.000001")])
    points = next(sweep.blocks(0, sweep.size, True, Tally())).points
    assert points.outcomes.solved.all()
    assert 1e6 < sum(v.nbytes for state in points.stations.values() for v in state.values()) < 40e6


def test_the_api_sweeps_cases_and_grids():
    result = cyclecalc.sweep(
        cyclecalc.read_deck(SIMPLE), {"RC": "10:20:10"}, cases={"TTI": [1400, 1500], "W": [0, 0.01]}
    )
    assert_close(result["tti"], [1400, 1400, 1500, 1500])
    assert (
        result["efficiency"][3]
        == solve(SIMPLE, "corrected", TTI=1500, W=0.01, RC=20)["efficiency"][0]
    )


SMALL = ["--vary", "TTI=1100:1700:50", "--part-size", "50"]


def test_a_data_set_resumes_from_its_finished_parts(cli):
    cli("sweep", SIMPLE, *SMALL, "--out-dir", "set")
    # A copy is read, since pyarrow closes files late and Windows removes none that is open.
    whole = columns(shutil.copytree("set", "copy"))
    kept = Path("set/part-000000.parquet").stat().st_mtime_ns
    Path("set/part-000001.parquet").unlink()
    Path("set/part-000002.parquet").write_bytes(b"PAR1 cut short")
    ran = cli("sweep", SIMPLE, *SMALL, "--out-dir", "set")
    assert "Resuming: 147 of 247 points" in ran.err
    assert (columns("set"), Path("set/part-000000.parquet").stat().st_mtime_ns) == (whole, kept)
    assert whole["efficiency"] == [
        r["efficiency"] or None for r in cli("sweep", SIMPLE, *SMALL[:2]).rows
    ]


@pytest.mark.parametrize("spoilt", ["start", b'"unsolved"', b'{"format_version"'])
def test_a_part_with_a_damaged_footer_is_made_again(cli, spoilt):
    cli("sweep", SIMPLE, *SMALL, "--out-dir", "set")
    part = Path("set/part-000001.parquet")
    whole = part.read_bytes()
    footer = len(whole) - 8 - int.from_bytes(whole[-8:-4], "little")
    at = footer if spoilt == "start" else whole.index(spoilt) + 1
    filling = b"\xff" * 40 if spoilt == "start" else b"x"
    part.write_bytes(whole[:at] + filling + whole[at + len(filling) :])
    ran = cli("sweep", SIMPLE, *SMALL, "--out-dir", "set")
    assert (ran.code, "Resuming: 197 of 247 points" in ran.err) == (0, True)
    assert part.read_bytes() == whole


def test_a_stored_sweep_of_format_1_resumes(cli):
    shutil.copytree(ROOT / "tests" / "stored" / "sweep_v1", "set")
    ran = cli(
        "sweep",
        "set/_deck.inp",
        "--vary",
        "TTI=2400,2500",
        "--vary",
        "RC=5:15:5",
        "--out-dir",
        "set",
    )
    assert (ran.code, ran.err.splitlines()[0]) == (0, "Resuming: 4 of 6 points are done.")
    assert columns("set")["rc"] == [5, 10, 15] * 2


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("network", "--data-set 2 --vary THROTTLE=.7,.8 --vary COMPRESSOR.PR=9,10"),
        ("nnep", "--data-set 1 --model frozen --vary SPEC(4,5)=3000:3300:100"),
    ],
)
def test_a_stored_sweep_of_a_network_keeps_its_columns(cli, name, options):
    shutil.copytree(ROOT / "tests" / "stored" / f"sweep_v1_{name}", "set")
    started = parquet.read_schema("set/part-000000.parquet")
    sweep = ("sweep", "set/_deck.inp", *options.split(), "--out-dir")
    mixed = f"versions 0.1.0 (1 part) and {cyclecalc.__version__} (1 part)"
    for done in 2, 4:
        ran = cli(*sweep, "set")
        assert (ran.code, f"Resuming: {done} of 4" in ran.err, mixed in ran.err) == (0, True, True)
        assert "on generic maps they do differ" in ran.err
    assert parquet.read_schema("set/part-000001.parquet").equals(started)
    assert "mixes" not in cli(*sweep, "anew").err + cli(*sweep, "anew").err
    anew = columns("anew")
    for column, values in columns("set").items():
        assert values[2:] == anew[column][2:]
    assert columns("set")["status"] == anew["status"]


def test_a_sweep_resumes_only_with_the_outputs_that_it_started_with(cli):
    sweep, added = ("sweep", SIMPLE, *SMALL, "--out-dir"), ("--of", "inlet.pressure")
    cli(*sweep, "plain")
    cli(*sweep, "set", *added)
    whole = columns("set")
    Path("set/part-000001.parquet").unlink()
    assert "with inlet.pressure_kpa. Give the --of" in cli(*sweep, "set").err
    assert "without inlet.pressure_kpa. Give the --of" in cli(*sweep, "plain", *added).err
    assert (cli(*sweep, "set", *added).code, columns("set")) == (0, whole)


def test_parts_of_another_study_are_refused(cli):
    cli("sweep", SIMPLE, *SMALL, "--out-dir", "set")
    for change in (["--set", "ETAC=.8"], ["--model", "1974"], ["--units", "us"], ["--vary", "W=0"]):
        assert "different study" in cli("sweep", SIMPLE, *SMALL, *change, "--out-dir", "set").err
    cli("sweep", SIMPLE, *SMALL, "--set", "ETAC=.8", "--out-dir", "other")
    shutil.copy("other/part-000001.parquet", "set")
    assert (
        "part-000001.parquet, a part of a different"
        in cli("sweep", SIMPLE, *SMALL, "--out-dir", "set").err
    )
    assert "no part of a sweep" in cli("sweep", SIMPLE, *SMALL, "--out-dir", ".").err
    Path("other/_study.json").write_text(json.dumps({"format_version": 2, "part_size": 50}))
    assert "does not know" in cli("sweep", SIMPLE, *SMALL, "--out-dir", "other").err


@pytest.mark.parametrize("where", [("-o", "a.csv"), ("-o", "a.parquet"), ("--out-dir", "a")])
def test_a_sweep_too_large_for_the_disk_never_starts(cli, monkeypatch, where):
    usage = shutil.disk_usage(".")._replace(free=1 << 20)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    ran = cli("sweep", SIMPLE, *GRID, *where)
    assert (ran.code, list(Path().iterdir())) == (2, [])
    assert "GB free" in ran.err


@pytest.mark.parametrize(
    ("library", "args"),
    [
        ("pyarrow", ["sweep", SIMPLE, "--vary", "ER=0", "-o", "a.parquet"]),
        (
            "distributed",
            ["sweep", SIMPLE, "--vary", "ER=0", "-o", "a", "--scheduler", "127.0.0.1:1"],
        ),
        ("scipy", ["optimize", SIMPLE, "--maximize", "efficiency"]),
    ],
)
def test_a_missing_extra_is_one_line(tmp_path, library, args):
    ran = subprocess.run(
        [*without(library), *args], env=ENVIRONMENT, cwd=tmp_path, capture_output=True, text=True
    )
    assert (ran.returncode, ran.stderr.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])
    assert f"pip install {library}" in ran.stderr


def wait_until(holds, seconds=120):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_cluster_gives_the_local_result_though_a_worker_is_killed(cli):
    from distributed import Client

    with ExitStack() as stack:

        def start(*args):
            child = stack.enter_context(
                subprocess.Popen(args, env=ENVIRONMENT, stderr=subprocess.DEVNULL)
            )
            stack.callback(child.kill)
            return child

        dask = [sys.executable, "-m", "dask"]
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        start(*dask, "scheduler", *local, "--port", "0", "--scheduler-file", "scheduler.json")
        wait_until(
            lambda: (
                Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}")
            )
        )
        address = json.loads(Path("scheduler.json").read_text())["address"]
        workers = [
            start(*dask, "worker", address, *local, "--nthreads", "1", "--no-nanny")
            for _ in range(2)
        ]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        sweep = start(
            *COMMAND,
            "sweep",
            SIMPLE,
            *GRID,
            "--part-size",
            "1000",
            "--scheduler",
            address,
            "-o",
            "set",
        )
        wait_until(lambda: len(list(Path("set").glob("part-*"))) > 10)
        workers[0].kill()
        assert len(list(Path("set").glob("part-*"))) < 170
        assert sweep.wait(200) == 0
        sampling = ["uncertainty", SIMPLE, "--vary=ETAC=normal(.9,.01)", "--samples=40000"]
        sampling += ["--format=csv"]
        assert cli(*sampling, "--scheduler", address) == cli(*sampling)
    cli("sweep", SIMPLE, *GRID, "-o", "local.parquet")
    assert columns("set") == columns("local.parquet")
