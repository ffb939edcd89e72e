"""Every command with every kind of deck, model and format: it works, or says why not in a line."""

import json
from pathlib import Path
from typing import NamedTuple

import pyarrow.parquet as pq
import pytest
from support import INPUTS, read_csv

from cyclecalc.cli.main import COMMANDS
from cyclecalc.cli.plot import KINDS as PICTURES
from cyclecalc.core.formats import EXTENSIONS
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
        bundled("similarity_compressor"), ("T2", 500, 540), ("WK", 1.8, 1.9), "new_speed_rpm"
    ),
}
NETWORKS = ("network", "nnep")
UNARCHIVED = (*NETWORKS, "similarity")

_NO_ACCOUNT = {
    "coef": "has no exergy account",
    "similarity": "has no cycle to draw or to account for",
}
# The cells that do not apply, with the reason that each gives. Every other cell works.
REFUSED = {
    "similarity": {name: "Use `cyclecalc run`" for name in SAMPLES if name != "similarity"},
    "convert": {
        name: "convert takes an $INPUT deck" for name in SAMPLES if name not in ("input", "flight")
    },
    "transient": dict.fromkeys(("coef", "similarity"), "has no transient"),
    "recover": dict.fromkeys(UNARCHIVED, "of the 1974 or 1978 program"),
    "exergy": _NO_ACCOUNT,
    "plot exergy": _NO_ACCOUNT,
    "plot ts": {"similarity": "has no cycle to draw"},
    "plot schematic": {"similarity": "has no cycle to draw"},
    "plot exchanger": dict.fromkeys(("input", "flight", *NETWORKS), "has no recuperator")
    | {"similarity": "has no cycle to draw"},
    "plot map": dict.fromkeys(("coef", "similarity"), "only the compressors of a network"),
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
    *(f"plot {picture}" for picture in PICTURES),
]
MODELS = sorted({model for kind in KINDS for model in kind.models})


def command_line(cli, cell, name, *model):
    """The cell's arguments, short of its output. Writes the files that they name."""
    sample = SAMPLES[name]
    Path("deck.inp").write_text(sample.text)
    command, _, picture = cell.partition(" ")
    x, low, high = sample.x
    one, two = (["--vary", "{}={},{}".format(*own)] for own in (sample.x, sample.y))
    law = ["--vary", f"{x}=uniform({low},{high})", "--samples", 40]
    if command == "recover":
        assert cli("deck.inp", "-o", "deck.out", *model).code == 0
        return ["recover", "deck.out"]
    if command == "transient":
        return ["transient", "deck.inp", *in_time(name), *model]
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
    text = SAMPLES[name].text
    if name == "network":
        text += " $SHAFT RPM=8070., INERTIA=10. $\n"
    Path("deck.inp").write_text(text.replace(" &END\n", NNEP_CONTROLS) if name == "nnep" else text)
    column, value = {"input": ("T", 1400), "flight": ("T", 1950), "nnep": ("SPEC(4,3)", 2350)}.get(
        name, ("T", 2300)
    )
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
        assert ran.out.startswith("deck.inp: ok (1 set, 1 point")
    else:
        assert_holds(Path(f"result.{format}"), format)


def test_every_kind_of_deck_has_a_sample():
    assert {sample.kind for sample in SAMPLES.values()} == set(KINDS)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("cell", CELLS)
def test_every_command_with_every_deck(cli, cell, name):
    try_cell(cli, cell, name)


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
