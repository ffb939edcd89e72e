"""Map files as people write them, what is said of their faults, and their picture."""

import re
from pathlib import Path

import numpy as np
import pytest
from engines import points, run
from made_maps import LINES, SPEEDS, csv_map, gasturb_map, npss_map, own_map, with_map

import cyclecalc
from cyclecalc.engine.maps.files import parse_map
from cyclecalc.models.catalog import check_deck, parse_deck

CSV, NPSS, GASTURB = csv_map(), npss_map(), gasturb_map()
HEADER, ROWS = CSV.split("\n", 1)
PLACE = "MAPSPEED=1., MAPLINE=.5,"
REYNOLDS = """ Subelement CompressorReynoldsEffects S_Re {
  Table s_effRe(real RNI) { RNI = { 0.1, 1.0 } s_effRe = { 0.97, 1.0 } }
 }
"""


def deck_with(folder, text, settings=""):
    (folder / "own.map").write_text(text)
    return with_map(folder / "own.map").replace("$COMPRESSOR", f"$COMPRESSOR {settings}")


def beside_tables(text):
    return NPSS.replace(" Table TB_Wc", f"{text}\n Table TB_Wc")


ALIKE = {
    "a link in a comment": "/* https://example.org */\n" + NPSS,
    "a comment in a string": beside_tables('description = "see http://example.org /* here";'),
    "neutral settings": NPSS.replace("R.interp", "extrapIsError = 0; printExtrap = 1; R.interp"),
    "one line": re.sub(r"//.*|\n", " ", NPSS),
    "no angle": re.sub(r"real ALPHA, |  ALPHA = 0.0 \{\n|  \}\n(?=  R)", "", NPSS),
    "units": f"{HEADER}\nrpm,-,kg/s,1,%,\n{ROWS}",
    "units in brackets": f"{HEADER}\n[1/min],,[lb/s],[-],[-],\n{ROWS}",
    "an origin in the title": "# From TB_Wc, TB_PR and TB_eff\n" + CSV,
    "remarks": f"```csv\n{HEADER}\n# measured, 2019\n#0.5,1,9,2,.8\n#####\n{ROWS}```\n",
    "a short speed line": re.sub(r"\n0.7,3.0.*", "", CSV),
    "betas": "speed,beta,flow,pressure_ratio,efficiency,design\n"
    + re.sub(r"(?m)^([\d.]+),([\d.]+)", lambda row: f"{row[1]},{1.5 - float(row[2]) / 2}", ROWS),
}


@pytest.mark.parametrize("text", ALIKE.values(), ids=ALIKE)
def test_these_are_one_map(tmp_path, text):
    expected, found = (run(deck_with(tmp_path, own) + points("SPEED=.9")) for own in (CSV, text))
    assert found.warnings == ()
    for column in "net_thrust_lbf", "surge_margin_percent":
        assert found[column] == pytest.approx(expected[column], rel=1e-8)


@pytest.mark.parametrize(
    "text",
    [
        GASTURB,
        GASTURB.upper().replace("\n", "\r\n"),
        GASTURB.split("\n", 2)[2],
        GASTURB.replace(".", ","),
        re.sub(r" (?=\d+\.\d{12})", ",", GASTURB).replace("Flow\n", "Flow,,,\n"),
    ],
    ids=["plain", "capitals", "no title", "decimal commas", "saved as CSV"],
)
def test_gasturb_s_map_has_the_margin_of_the_same_map_in_csv(tmp_path, text):
    expected, found = run(deck_with(tmp_path, CSV)), run(deck_with(tmp_path, text, PLACE))
    assert found.warnings == ()
    assert found["surge_margin_percent"] == pytest.approx(expected["surge_margin_percent"])


WARNED = {
    "3:1: warning: the correction for Reynolds number is not applied": beside_tables(REYNOLDS),
    "2:1: warning: the correction for Reynolds": GASTURB.replace("f=1 ", "f=0.97 "),
    "table TB_noise is not used": beside_tables("Table TB_noise(real x) { x = {1} y = {2} }"),
    "the setting s_WcDes is not honoured": beside_tables("s_WcDes = 1.1;"),
    "the setting extrapIsError is not": NPSS.replace("R.interp", "extrapIsError = 1; R.interp"),
    "the setting Q.interp is not honoured": NPSS.replace("R.interp", "Q.interp"),
    'interp = "akima" is none of linear, lagrange2': NPSS.replace('"linear"', '"akima"'),
    "'#include <more.map>' is not understood": "#include <more.map>\n" + NPSS,
    "the block 'void preexecute()' is not used": beside_tables("void preexecute() { x = 2; }"),
    "may be cut short": NPSS.removesuffix("}\n"),
    "R-line 3 is at choke": beside_tables("RlineStall = 3.0;"),
    "makes no use of the column reynolds": CSV.replace("design", "design,reynolds"),
    "they run the other way at speed 0.7": CSV.replace("0.7,1.0", "0.7,4.0").replace(
        "0.7,2.0", "0.7,3.5"
    ),
    "the block 'Flutter Line' is not used": GASTURB + "Flutter Line\n 2.003 1 2\n 1 3 4\n",
    "efficiency at 2 on speed line 0.7 is 86. The others": CSV.replace(",0.86,", ",86,", 1),
    "flow at 2 on speed line 1 is -100. Check its sign": NPSS.replace(" 100.0,", " -100.0,"),
    "no block Surge Line": GASTURB[: GASTURB.index("Surge")],
    "the surge line misses speed 0.7, 1, 1.1": GASTURB[: GASTURB.index("Surge")]
    + "Surge Line\n 2.003 10 200\n 1 50 90\n",
}


@pytest.mark.parametrize("words", WARNED)
def test_what_is_not_honoured_gets_one_warning(words):
    (found,) = parse_map(WARNED[words], "own.map", "compressor").warnings
    assert words in str(found)


def test_the_command_shows_a_map_s_warning(cli, tmp_path):
    ran = cli("-", stdin=deck_with(tmp_path, beside_tables(REYNOLDS)))
    assert (ran.code, ran.err.count("own.map:3:1: warning: the correction")) == (0, 1)


REFUSED = {
    ":1:1: error: .* This line lacks efficiency": CSV.replace("efficiency", "eta"),
    ":3:1: error: 'kg/s' is not a number": CSV.replace("0.7,2.0", "kg/s,-,-,-,-\n0.7,2.0"),
    ":3:1: error: '#REF!' is not a number": CSV.replace("0.7,2.0", "#REF!,2.0"),
    ":2:1: error: '#NV' is not a number": f"{HEADER}\n#NV,#NV,#NV,#NV,#NV\n{ROWS}",
    ":5:1: error: 'x' is not a number": NPSS.replace("{ 1.0, 2.0,", "{ 1.0, x,"),
    ":6:1: error: TB_Wc has 3 values here for 2": NPSS.replace("{ 1.0, 2.0,", "{ 1.0,"),
    ":7:1: error: TB_Wc has speed 0.7 twice": NPSS.replace("SPED = 1.0", "SPED = 0.7"),
    ":7:1: error: speed 0.7 of TB_Wc is still open": NPSS.replace("} }\n", "}\n", 1),
    "table TB_Wc is given twice": NPSS + NPSS,
    "do not cover the same speeds": NPSS.replace("SPED = ", "SPED = 1", 3),
    ":4:1: error: Mass Flow has 15 numbers": GASTURB.replace(" 0.700000000000", "", 1),
    ":4:1: error: Mass Flow must start with its size": GASTURB.replace("4.004000", "4.000000"),
    ":6:1: error: the speeds of Mass Flow are out": GASTURB.replace("\n 1.0000", "\n 0.5000", 1),
    "no block Efficiency, which a compressor's": GASTURB.replace("Efficiency", "Eta"),
    "too many different points": f"{HEADER}\n"
    + "".join(f"{s},{x + s / 1000},9,2,.8\n" for s in range(1, 300) for x in (1, 2, 3)),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_faulty_map_is_refused_at_its_line(words):
    with pytest.raises(cyclecalc.DeckError, match=words):
        parse_map(REFUSED[words], "own.map", "compressor")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("", "needs MAPSPEED=, as its map has no design point. Give a value from 0.7 to 1.1"),
        ("MAPSPEED=1.,", "needs MAPLINE=, .* from 0 to 1"),
        ("MAPSPEED=100., MAPLINE=.5,", "at MAPSPEED=100, but its map runs from 0.7 to 1.1"),
        ("MAPSPEED=1., MAPLINE=2.,", "at MAPLINE=2, but its map runs from 0 to 1"),
        ("MAPSPEED=1., MAPPR=20.,", "at MAPPR=20, but its map runs from 8.2 to 11.8"),
    ],
)
def test_the_design_point_must_lie_on_the_map(tmp_path, settings, words):
    with pytest.raises(cyclecalc.DeckError, match=words):
        run(deck_with(tmp_path, GASTURB, settings))


def test_a_place_that_a_map_cannot_have_is_said_to_be_idle(tmp_path):
    deck = deck_with(tmp_path, CSV, "MAPANGLE=5., MAPLINE=1.5, MAPPR=10.,")
    result = run(deck.replace("$TURBINE", "$TURBINE MAPPR=3., MAPLINE=0.,"))
    idle = re.findall(r"(\w+\.MAP\w+)=\S+ has no effect", "".join(result.warnings))
    assert idle == [
        *("COMPRESSOR.MAPANGLE", "COMPRESSOR.MAPLINE"),
        *("TURBINE.MAPPR", "TURBINE.MAPLINE"),
    ]


@pytest.mark.parametrize("gap", ["", "\n  "])
def test_a_path_may_hold_an_exclamation_mark(cli, gap):
    Path("new!.csv").write_text(CSV)
    deck = (
        with_map("new!.csv").replace("MAP=", f"MAP={gap}").replace(".csv',", ".csv', ! it's PR=2")
    )
    assert cli("-", stdin=deck).code == 0


@pytest.mark.parametrize(
    ("text", "settings"), [(ALIKE["betas"], ""), (GASTURB, PLACE)], ids=["csv", "gasturb"]
)
def test_the_picture_s_speed_lines_run_from_surge_to_choke(tmp_path, text, settings):
    (case,) = check_deck(parse_deck(deck_with(tmp_path, text, settings), "deck"), None).cases
    (chart,) = (own.chart() for own in case.model.solved_engine(case.values).processes if own.chart)
    assert chart.speeds[chart.is_drawn] == pytest.approx(np.arange(14, 23) / 20)
    for row, speed in (0, SPEEDS[0]), (-1, SPEEDS[-1]):
        ends = [own_map(speed, line)[0] / 100 for line in (LINES[0], LINES[-1])]
        assert chart.flow[row, [0, -1]] == pytest.approx(ends)
