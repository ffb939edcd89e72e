"""Every command with every kind of deck, file, model and format: it works, or says why not."""

import gzip
import io
import json
import re
import zipfile
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import openpyxl
import paper
import pyarrow.parquet as pq
import pytest
from circuits import GAS_LOOP, RANKINE
from made_maps import csv_map, gasturb_map, npss_map
from rigs import JET, given
from support import FORTRAN, INPUTS, ROOT, SIMPLE, read_csv

from cyclecalc.cli.main import COMMANDS
from cyclecalc.core.formats import EXTENSIONS, PICTURE_KINDS
from cyclecalc.models.catalog import KINDS, kind_of, parse_deck

NNEP = """A TURBOJET
 &D MODE=1,
 KONFIG(1,1)=4HINLT,1,0,2,0,SPEC(1,1)=100,4*0,.97,
 KONFIG(1,2)=4HCOMP,2,0,3,0,SPEC(1,2)=1.3,0,1,1001,1,1002,1,1003,1,0,0,.85,10.,1.,
 KONFIG(1,3)=4HDUCT,3,0,4,0,SPEC(1,3)=.05,0,0,2400.,.99,18300.,
 KONFIG(1,4)=4HTURB,4,0,5,0,SPEC(1,4)=3.3,0,1,1007,1,1008,1,1,0,1,.90,5000,1,
 KONFIG(1,5)=4HNOZZ,5,0,6,0,SPEC(1,5)=0,1,0,0,.985,1,1,0,1,
 KONFIG(1,6)=4HSHFT,2,4,0,0,SPEC(1,6)=9*1,
 &END
"""
NNEP_CONTROLS = """ KONFIG(1,7)=4HCNTL,SPCNTL(1,7)=1,1,4HSTAP,8,2,0,0,
 KONFIG(1,8)=4HCNTL,SPCNTL(1,8)=1,2,4HSTAP,8,4,0,0,
 KONFIG(1,9)=4HCNTL,SPCNTL(1,9)=1,4,4HSTAP,8,5,0,0,
 KONFIG(1,10)=4HCNTL,SPCNTL(1,10)=1,6,4HDOUT,8,6,0,0,
 SPEC(1,6)=9000., INERTIA(6)=5. &END
 &D SPEC(9,7)=1,SPEC(9,8)=1,SPEC(9,9)=1,SPEC(9,10)=1 &END
"""


class Sample(NamedTuple):
    """A deck of one point, two of its inputs with two values each, and an output."""

    text: str
    x: tuple[str, float, float]
    y: tuple[str, float, float]
    output: str

    @property
    def kind(self):
        return kind_of(parse_deck(self.text, "deck"))


def bundled(name):
    return (INPUTS / f"{name}.inp").read_text()


SAMPLES = {
    "input": Sample(
        bundled("simple_cycle").replace("RCMIN=4., RCDEL=2., RCMAX=40.", "RCMIN=15., RCMAX=15."),
        ("TTI", 1400, 1500),
        ("ETAC", 0.88, 0.9),
        "efficiency",
    ),
    "flight": Sample(bundled("turboprop"), ("TTI", 1950, 2050), ("ETAC", 0.84, 0.86), "efficiency"),
    "coef": Sample(
        bundled("hiller_sample").partition(" $COEF $END")[0],
        ("T1", 1050, 1100),
        ("EFFC", 0.86, 0.88),
        "efficiency",
    ),
    "network": Sample(
        bundled("turbojet"),
        ("BURNER.T", 2300, 2400),
        ("COMPRESSOR.ETA", 0.82, 0.84),
        "tsfc_g_per_kn_s",
    ),
    "nnep": Sample(NNEP, ("SPEC(4,3)", 2350, 2450), ("SPEC(12,2)", 0.84, 0.86), "tsfc_g_per_kn_s"),
    "similarity": Sample(
        bundled("similarity_compressor"), ("T2", 500, 540), ("WK", 1.8, 1.9), "new_flow_kg_per_s"
    ),
}
MAPS = {"map.csv": csv_map(), "npss.map": npss_map(), "gasturb.map": gasturb_map()}
GOVERNED = given(JET, COMPRESSOR="MAP='npss.map'") + (
    " $SCHEDULE SET='inlet.LOSS', BY='MACH', AT=0.,.5, VALUES=.02,.01 $\n"
    " $CONTROL VARY='nozzle.AREAFAC', HOLD='compressor.rline', LOW=.9, HIGH=1.2 $\n"
    " $LIMIT OF='compressor.surge_margin', MIN=5. $\n"
    " $POINT MACH=.2, T=1350. $\n"
)
# Networks that take other paths through the code. Each is tried with every command, but only once.
PLANTS = {
    "governed": Sample(GOVERNED, ("T", 1300, 1380), ("MACH", 0.1, 0.3), "net_thrust_n"),
    "loop": Sample(GAS_LOOP, ("HEATER.T", 1050, 1150), ("TURBINE.ETA", 0.88, 0.9), "efficiency"),
    "steam": Sample(RANKINE, ("HEATER.T", 700, 800), ("TURBINE.ETA", 0.84, 0.86), "efficiency"),
}
DECKS = SAMPLES | PLANTS
NETWORKS = ("network", "nnep", *PLANTS)
UNARCHIVED = (*NETWORKS, "similarity")

_NO_ACCOUNT = {
    "coef": "has no exergy account",
    "similarity": "has no cycle to draw or to account for",
}
# The cells that do not apply, with the reason that each gives. Every other cell works.
REFUSED = {
    "similarity": {name: "Use `cyclecalc run`" for name in DECKS if name != "similarity"},
    "convert": {
        name: "convert takes an $INPUT deck" for name in DECKS if name not in ("input", "flight")
    },
    "transient": dict.fromkeys(("coef", "similarity"), "has no transient")
    | {"steam": "the plant cannot run off design"},
    "recover": dict.fromkeys(UNARCHIVED, "of the 1974 or 1978 program"),
    "exergy": _NO_ACCOUNT,
    "plot exergy": _NO_ACCOUNT,
    "plot ts": {"similarity": "has no cycle to draw"},
    "plot schematic": {"similarity": "has no cycle to draw"},
    "plot exchanger": dict.fromkeys({"input", "flight", *NETWORKS} - {"loop"}, "has no recuperator")
    | {"similarity": "has no cycle to draw"},
    "plot map": dict.fromkeys(("coef", "similarity"), "only the compressors of a network")
    | {"steam": "a real fluid has no map"},
}
REFUSED_MODELS = {("exergy", "1974"): "model 1974 does not conserve energy"}
DATA = ("table", "csv", "json", "parquet")
FORMATS = {
    **dict.fromkeys(("run", "similarity"), tuple(EXTENSIONS)),
    **dict.fromkeys(
        ("sweep", "optimize", "calibrate", "sensitivity", "uncertainty", "exergy"), DATA
    ),
    "diff": ("table", "json"),
    "transient": tuple(EXTENSIONS),
}
TAKE_NO_DECK = ("vars", "example", "transcribe")
CELLS = [
    *(n for names in COMMANDS.values() for n in names if n not in (*TAKE_NO_DECK, "plot")),
    *(f"plot {picture}" for picture in PICTURE_KINDS),
]
# These are drawn from a study's columns, whatever the engine that gave them.
PICTURES_OF_STUDIES = [f"plot {own}" for own in ("performance", "carpet", "contour", "histogram")]
MODELS = sorted({model for kind in KINDS for model in kind.models})


def command_line(cli, cell, name, *model):
    """The cell's arguments, short of its output. Writes the files that they name."""
    sample = DECKS[name]
    Path("deck.inp").write_text(sample.text)
    Path("npss.map").write_text(MAPS["npss.map"])
    command, _, picture = cell.partition(" ")
    x, low, high = sample.x
    one, two = (["--vary", "{}={},{}".format(*own)] for own in (sample.x, sample.y))
    law = ["--vary", f"{x}=uniform({low},{high})", "--samples", 40]
    if command == "recover":
        assert cli("deck.inp", "-o", "deck.out", *model).code == 0
        return ["recover", "deck.out"]
    if command == "transient":
        return ["transient", "deck.inp", *in_time(name), *model]
    if name == "governed" and command in ("calibrate", "sensitivity"):
        model = (*model, "--data-set", 2)
    if command == "calibrate":
        (row,) = cli("sweep", "deck.inp", "--vary", f"{x}={(low + high) / 2}", *model).rows
        rest = ["--free", f"{x}={low}:{high}", "--target", f"{sample.output}={row[sample.output]}"]
    else:
        rest = {
            "diff": ["deck.inp"],
            "sweep": one,
            "optimize": ["--maximize", sample.output, "--over", f"{x}={low}:{high}"],
            "sensitivity": ["--wrt", x],
            "uncertainty": law,
            "plot performance": one,
            "plot carpet": one + two,
            "plot contour": one + two,
            "plot histogram": law,
        }.get(cell, [])
    return [command, "deck.inp", *rest, *(["--kind", picture] if picture else []), *model]


def in_time(name):
    """The options of a short transient. Gives the deck's free shaft its inertia."""
    text = DECKS[name].text
    if name in ("network", *PLANTS):
        text += " $SHAFT RPM=8070., INERTIA=10. $\n"
    Path("deck.inp").write_text(text.replace(" &END\n", NNEP_CONTROLS) if name == "nnep" else text)
    column, value, _ = DECKS[name].x
    column = {"nnep": column, "loop": "LOOP.INVENTORY"}.get(name, "T")
    value = 0.9 if name == "loop" else value
    Path("schedule.csv").write_text(f"TIME,{column}\n0,{value}\n")
    return ["--until", 1, "--step", 0.5, "--schedule", "schedule.csv"]


def assert_refused(ran, words):
    assert (ran.code, ran.out) == (2, "")
    (line,) = ran.err.splitlines()
    assert "error: " in line
    assert words in line


def assert_holds(path, format):
    """The file is what its format says, and holds a result."""
    if format in ("csv", "parquet"):
        rows = read_csv(path) if format == "csv" else pq.read_table(path).to_pylist()
        assert {row.get("status", "ok") for row in rows} == {"ok"}
    elif format == "json":
        assert json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)
    elif start := {"svg": b"<?xml", "png": b"\x89PNG", "pdf": b"%PDF", "html": b"<!DOC"}.get(
        format
    ):
        assert path.read_bytes().startswith(start)
    else:
        words = path.read_text(encoding="utf-8").lower().split()
        assert any(letter.isdigit() for word in words for letter in word)
        assert "nan" not in words


def try_cell(cli, cell, name, format=None, model=None):
    args = command_line(cli, cell, name, *(["--model", model] if model else []))
    if cell != "check":
        usual = {"plot": "svg", "report": "html", "diff": "json"}
        usual |= dict.fromkeys(("recover", "convert"), "inp")
        format = format or usual.get(args[0], "csv")
        args += ["-o", f"result.{format}", *["--format", format] * (cell in FORMATS)]
    ran = cli(*args)
    if words := REFUSED_MODELS.get((cell, model)) or REFUSED.get(cell, {}).get(name):
        assert_refused(ran, words)
        assert not list(Path().glob("result*"))
        return
    assert ran.code == 0, ran.err
    if cell == "check":
        assert ran.out.startswith(
            "deck.inp: ok (" + ("2 sets" if name == "governed" else "1 set, 1")
        )
    else:
        assert_holds(Path(f"result.{format}"), format)


def test_every_kind_of_deck_has_a_sample():
    assert {sample.kind for sample in SAMPLES.values()} == set(KINDS)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("cell", CELLS)
def test_every_command_with_every_deck(cli, cell, name):
    try_cell(cli, cell, name)


@pytest.mark.parametrize(
    ("cell", "name"),
    [
        (cell, name)
        for cell in CELLS
        for name in PLANTS
        # A report is slow, and is made of the pictures that are tried here singly.
        if cell not in PICTURES_OF_STUDIES and (cell != "report" or name == "steam")
    ],
)
def test_every_command_with_controls_loops_and_real_fluids(cli, cell, name):
    try_cell(cli, cell, name)


def test_an_input_that_only_a_point_has_is_found_in_its_set(cli):
    args = command_line(cli, "sensitivity", "governed")[:-2]
    assert_refused(cli(*args), "set 1 makes no use of T. Set 2 does: choose it with --data-set 2.")


@pytest.mark.parametrize(
    ("cell", "name", "format"),
    [
        (cell, name, format)
        for cell, formats in FORMATS.items()
        for name in SAMPLES
        for format in formats
        if name not in REFUSED.get(cell, {})
        and format != ("json" if cell == "diff" else "csv")
        # Searches are slow on networks, whose two kinds of deck share their results' form.
        and not (cell in ("optimize", "calibrate") and name == "nnep")
    ]
    + [("plot ts", "input", format) for format in ("png", "pdf")],
)
def test_every_other_format(cli, cell, name, format):
    try_cell(cli, cell, name, format)


@pytest.mark.parametrize(
    ("name", "model"), [(name, m) for name, own in SAMPLES.items() for m in own.kind.models]
)
@pytest.mark.parametrize(
    "cell", ["run", "check", "diff", "recover", "sweep", "sensitivity", "uncertainty", "exergy"]
)
def test_every_model(cli, cell, name, model):
    try_cell(cli, cell, name, model=model)


@pytest.mark.parametrize(
    ("name", "model"),
    [("input", "1974"), ("flight", "frozen"), ("network", "equilibrium"), ("similarity", "1989")],
)
@pytest.mark.parametrize("cell", ["calibrate", "plot ts"])
def test_slow_commands_with_models_other_than_the_default(cli, cell, name, model):
    try_cell(cli, cell, name, model=model)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("cell", [c for c in CELLS if c not in ("recover", "similarity", "diff")])
def test_the_model_of_another_kind_is_refused(cli, cell, name):
    model = next(model for model in MODELS if model not in SAMPLES[name].kind.models)
    args = command_line(cli, cell, name)
    output = {"plot": ["-o", "a.svg"], "report": ["-o", "a.html"]}.get(args[0], [])
    assert_refused(cli(*args, *output, "--model", model), f"has no model {model}")


@pytest.mark.parametrize("cell", [cell for cell in FORMATS if FORMATS[cell] != tuple(EXTENSIONS)])
def test_a_format_that_a_command_lacks_is_refused(cli, cell):
    assert_refused(cli(*command_line(cli, cell, "input"), "-o", "a.asa"), "cannot write asa")


@pytest.mark.parametrize("format", EXTENSIONS)
def test_a_batch_may_mix_every_kind(cli, format):
    Path("decks").mkdir()
    for name, sample in SAMPLES.items():
        Path("decks", f"{name}.inp").write_text(sample.text)
    for where in (["-o", "all"], ["--out-dir", "each"]):
        ran = cli("decks", "--format", format, *where)
        assert ran.code == 0
        assert "6 decks: 6 ran, 0 failed" in ran.err
    assert sorted(path.stem for path in Path("each").iterdir()) == sorted(SAMPLES)
    for path in (Path("all"), *Path("each").iterdir()):
        assert_holds(path, format)


@pytest.mark.parametrize("name", SAMPLES)
def test_parts_written_by_two_processes_agree_with_one_file(cli, name):
    args = command_line(cli, "sweep", name)
    assert cli(*args, "-o", "one.parquet").code == 0
    assert cli(*args, "--out-dir", "parts", "--part-size", 1, "--jobs", 2).code == 0
    column = SAMPLES[name].output
    whole, parts = (pq.read_table(path)[column].to_pylist() for path in ("one.parquet", "parts"))
    assert len(whole) == 2
    assert parts == pytest.approx(whole, rel=1e-9)


def test_a_report_on_a_network_keeps_to_one_model(cli):
    page = cli(*command_line(cli, "report", "network"), "--model", "equilibrium", "-o", "-").out
    assert "The printout of model equilibrium" in page
    assert "static in a jet" in cli("plot", "deck.inp", "--format", "svg", "-o", "-").out


def workbook(*rows):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(data)
    return data.getvalue()


def table(suffix, *rows):
    """Writes the rows as a CSV file or a workbook, and gives its name."""
    text = "".join(",".join(f'"{cell}"' for cell in row) + "\n" for row in rows)
    Path(f"table.{suffix}").write_bytes(workbook(*rows) if suffix == "xlsx" else text.encode())
    return f"table.{suffix}"


@pytest.mark.parametrize(("name", "suffix"), list(zip(DECKS, cycle(["csv", "xlsx"]))))
def test_every_deck_takes_a_table_of_cases_and_is_fitted_to_what_it_gave(cli, name, suffix):
    _, (x, *xs), (y, low, high), output = DECKS[name]
    command_line(cli, "run", name)
    deck = ["deck.inp", "--format=csv", *["--data-set=2"] * (name == "governed")]
    true = (2 * low + high) / 3
    cases = table(suffix, [x, "Tag"], *zip(xs, "ab", strict=True))
    rows = cli("sweep", *deck, "--cases", cases, f"--set={y}={true}").rows
    assert [(row["status"], row["Tag"]) for row in rows] == [("ok", "a"), ("ok", "b")]
    log = table(suffix, [x, output], *zip(xs, [row[output] for row in rows], strict=True))
    ran = cli("calibrate", *deck, "--cases", log, f"--free={y}={low}:{high}", "--format=json")
    assert ran.code == 0, ran.err
    assert [own["value"] for own in ran.json["inputs"]] == pytest.approx([true], rel=1e-5)


NO_ENGINE_DECK = {
    "input": "Give its air flow WAIR",
    **dict.fromkeys(("coef", "nnep", "similarity"), "Use a network or an $INPUT deck"),
    **dict.fromkeys(("loop", "steam"), "MACH=0. needs an inlet"),
}


@pytest.mark.parametrize("name", DECKS)
def test_every_deck_gives_an_engine_deck_for_aviary_or_says_why_not(cli, name):
    command_line(cli, "run", name)
    altitude = "POINT.ALT" if name in ("input", "flight") else "ALT"
    grid = [f"--vary={own}" for own in ("MACH=0,.2", f"{altitude}=0,1000", "THROTTLE=.9,1")]
    more = {"flight": ["--set=WAIR=30"], "governed": ["--data-set=2"]}.get(name, [])
    ran = cli("sweep", "deck.inp", *grid, *more, "--format=aviary")
    if name in NO_ENGINE_DECK:
        assert (ran.code, ran.out) == (2, "")
        assert NO_ENGINE_DECK[name] in ran.err.splitlines()[0]
    else:
        assert ran.code == 0, ran.err
        assert sum(line.lstrip()[0].isdigit() for line in ran.out.splitlines()) == 8


def to_tape(path):
    """Fixed records in EBCDIC, padded to a block and gzipped, in place of the file's lines."""
    lines = Path(path).read_text().splitlines()
    records = "".join(line.ljust(132) for line in lines).encode("cp037")
    Path(path).write_bytes(gzip.compress(records + bytes(-len(records) % 2048)))


@pytest.mark.parametrize("cell", [c for c in CELLS if c == "plot ts" or "plot" not in c])
def test_every_command_reads_a_tape_as_it_reads_the_text(cli, cell):
    args = command_line(cli, cell, "similarity" if cell == "similarity" else "input")
    args += {"plot": ["--format=svg", "-o-"], "report": ["-o-"]}.get(args[0], [])
    expected = cli(*args)
    to_tape(args[1])
    assert expected.code == 0 and expected.out
    assert cli(*args) == expected


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A file of each kind that some command reads, and three that none does."""
    folder = tmp_path_factory.mktemp("files")
    stored = ROOT / "tests" / "stored" / "results_v1"
    contents = {
        "deck": (FORTRAN / "free_turbine.inp").read_bytes(),
        "printout": (FORTRAN / "free_turbine.out").read_bytes(),
        "network's printout": (stored / "jet.out").read_bytes(),
        **{own: (stored / f"jet.{own}").read_bytes() for own in ("csv", "json", "parquet")},
        **{name: text.encode() for name, text in MAPS.items()},
        "cases": b"TTI,efficiency\n1400,.38\n",
        "workbook": workbook(["TTI", "efficiency"], [1400, 0.38]),
        "schedule": b"TIME,T\n0,2300\n",
        "scan": (ROOT / "tests" / "scans" / "table_i.pdf").read_bytes(),
        "empty": b"",
        "noise": bytes(range(256)) * 4,
    }
    for n, data in enumerate(contents.values()):
        (folder / f"file{n}").write_bytes(data)
    return {kind: folder / f"file{n}" for n, kind in enumerate([*contents, "missing"])}


def assert_one_error(ran, path):
    """It names the file, and may quote a line of it."""
    assert (ran.code, ran.out) == (2, ""), path
    first, *quoted = ran.err.splitlines()
    assert first.startswith(str(path)) and "error: " in first
    assert len(quoted) in (0, 2) and all(line.startswith("    ") for line in quoted)


@pytest.mark.parametrize("cell", [c for c in CELLS if c not in ("diff", "recover")])
def test_every_other_kind_of_file_is_refused_as_a_deck(cli, files, cell):
    command, _, *rest = command_line(cli, cell, "input")
    rest += {"plot": ["-o", "a.svg"], "report": ["-o", "a.html"]}.get(command, [])
    for path in (path for kind, path in files.items() if kind != "deck"):
        assert_one_error(cli(command, path, *rest), path)


# Each place where a file that is no deck is given, and the kinds that may serve there.
RESULTS = ("network's printout", "csv", "json", "parquet")
PLACES = {
    "transcribe FILE": ["scan"],
    "recover FILE": ["printout", "scan"],
    # Rows of bare numbers may be a page of a printout.
    "diff FILE FILE": ["deck", "printout", "scan", *RESULTS, "map.csv"],
    "sweep input.inp --cases FILE": ["cases", "workbook", "schedule", "map.csv", "csv"],
    "transient deck.inp --until .1 --schedule FILE": ["schedule"],
    "run mapped.inp": list(MAPS),
}


@pytest.mark.parametrize("words", PLACES)
def test_every_other_kind_of_file_is_refused_in_each_other_place(cli, files, words):
    in_time("network")
    Path("input.inp").write_text(SAMPLES["input"].text)
    for path in (path for kind, path in files.items() if kind not in PLACES[words]):
        Path("mapped.inp").write_text(given(JET, COMPRESSOR=f"MAP='{path}'"))
        ran = cli(*(path if word == "FILE" else word for word in words.split()))
        assert_one_error(ran, path)


@pytest.mark.parametrize("name", ["scan.pdf", "scan.jpg"])
def test_a_pdf_or_an_image_is_transcribed_compared_and_recovered(cli, name):
    command_line(cli, "recover", "coef")
    printout = Path("deck.out").read_text()
    assert paper.scan(printout, name) == [Path(name)]
    assert cli("transcribe", name).out.split() == printout.split()
    assert cli("diff", "deck.inp", name, "--complete").code == 0
    assert cli("recover", name, "-o", "again.inp").code == 0
    assert cli("diff", "again.inp", "deck.out").code == 0


@pytest.mark.parametrize(
    ("heading", "meant"), [("Pressure ratio", "RC"), ("Humidity ratio", "W"), ("Pressure", "PS0")]
)
def test_a_ratio_in_a_table_is_not_taken_for_the_weather(cli, heading, meant):
    ran = cli("sweep", SIMPLE, "--cases", table("csv", ["TTI", heading], [1400, 5]))
    assert re.search(r"Did you mean (\w+)", ran.err)[1] == meant


def test_a_workbook_with_an_impossible_row_is_refused(cli):
    sound = zipfile.ZipFile(io.BytesIO(workbook(["TTI"], [1400], [1500])))
    with zipfile.ZipFile("a.xlsx", "w") as damaged:
        for name in sound.namelist():
            damaged.writestr(name, sound.read(name).replace(b'<row r="3"', b'<row r="3000000000"'))
    assert_refused(cli("sweep", SIMPLE, "--cases", "a.xlsx"), "is a damaged one")
