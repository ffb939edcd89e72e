"""Diagrams and the report."""

import re
import subprocess
import sys
from html.parser import HTMLParser
from itertools import combinations, pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.text import Text
from random_decks import random_deck
from support import ENVIRONMENT, FORTRAN, INPUTS, SIMPLE, TABLE_I, TABLE_III, without

from cyclecalc.models.catalog import parse_deck
from cyclecalc.plots.request import Request
from cyclecalc.plots.style import house_style

DECKS = {
    path.stem: path.read_text()
    for path in (TABLE_I, SIMPLE, INPUTS / "free_turbine.inp", FORTRAN / "five_shafts.inp")
}
DECKS |= {f"random_{seed}": random_deck(seed, sound=True, sets=1) for seed in (1, 2, 5)}


def words(path):
    return [node.text for node in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("kind", ["ts", "schematic", "performance", "exergy"])
@pytest.mark.parametrize("deck", DECKS)
def test_no_label_collides_or_leaves_the_page(deck, kind):
    with house_style():
        figure = Request(parse_deck(DECKS[deck], deck)).figure(kind)
        figure.draw_without_rendering()
        texts = [*figure.texts, *(text for axes in figure.axes for text in axes.texts)]
        boxes = [(t.get_text(), Text.get_window_extent(t)) for t in texts if t.get_text()]
    assert len(boxes) > 1
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []
    assert all(figure.bbox.padded(1).count_contains(box.corners()) == 4 for _, box in boxes)


def test_the_paths_of_a_ts_diagram_join_the_stations_of_table_iii():
    with house_style():
        (axes,) = Request(parse_deck(TABLE_III.read_text(), ""), "1974").figure("ts").axes
    paths = [line.get_xydata() for line in axes.lines if line.get_linewidth() > 2]
    for before, after in pairwise(paths):
        assert before[-1] == pytest.approx(after[0], abs=1e-6)
    ends = np.array([path[-1, 1] for path in paths])
    for published in (361.5, 504.4, 903.9, 1389.0, 956.2, 625.1):
        assert np.abs(ends - published).min() < 0.05


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_the_extension_picks_the_format(cli, name, start):
    ran = cli("plot", SIMPLE, "-o", name)
    assert Path(name).read_bytes().startswith(start)
    assert "at ratio 30, its most efficient" in ran.err


@pytest.mark.parametrize(
    ("args", "shown"),
    [
        ([INPUTS / "free_turbine.inp"], "Total temperature, deg R"),
        ([TABLE_III, "--kind", "schematic", "--model", "1974"], "[10] 504 K"),
        ([FORTRAN / "carried_values.inp", "--kind", "performance"], "Set 4"),
        ([SIMPLE, "--kind", "performance", "--vary", "ER=0,.8", "--of", "sfc"], "ER=0.8"),
        ([SIMPLE, "--kind", "performance", "--set", "RC=9", "--vary", "TS0=250:320:10"], "TS0, K"),
        ([SIMPLE, "--kind", "carpet", "--vary", "TTI=1200:1600:200"], "Power, kJ/kg"),
        (
            [SIMPLE, "--kind", "contour", "--vary", "TTI=1200:1600:50", "--vary", "ETAC=.9,.8"],
            "TTI, K",
        ),
        ([SIMPLE, "--kind", "tornado", "--of", "power"], "TTI = 1450"),
        ([SIMPLE, "--kind", "histogram", "--vary", "ETAC=normal(.9,.01)"], "Efficiency"),
        ([SIMPLE, "--title", "$a_{$ <b> & \u4e2d"], "$a_{$ <b> & \u4e2d"),
    ],
)
def test_pictures_say_what_they_show(cli, args, shown):
    assert cli("plot", *args, "-o", "a.svg").code == 0
    assert shown in words("a.svg")


@pytest.mark.parametrize(
    ("args", "code", "message"),
    [
        (["--kind", "carpet"], 2, "two inputs"),
        (["--kind", "histogram"], 2, "--vary"),
        (["--vary", "ER=0,1"], 2, "takes no --vary"),
        (["--kind", "performance", "--vary", "TTI=1200:1600:1"], 2, "21 curves"),
        (["--data-set", "2"], 2, "no set 2"),
        (["--set", "TTI=300"], 1, "no solution"),
    ],
)
def test_what_cannot_be_drawn(cli, args, code, message):
    ran = cli("plot", SIMPLE, *args, "-o", "a.png")
    assert (ran.code, list(Path().iterdir())) == (code, [])
    assert message in ran.err


def test_without_matplotlib(tmp_path):
    command = [*without("matplotlib"), "report", SIMPLE, "-o", tmp_path / "a.html"]
    ran = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr.count("\n")) == (2, 1)
    assert "pip install matplotlib" in ran.stderr


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_the_report_is_whole_and_keeps_text_as_text(cli):
    name = "a.inp" if sys.platform == "win32" else "<img src=x>.inp"  # Windows allows no <
    Path(name).write_text("! </pre><script>alert(1)</script>\n" + TABLE_I.read_text())
    assert cli("report", name, "--title", "<i>A & B", "-o", "a.html").code == 0
    page = Page("a.html")
    assert not {"script", "i", "link", "a"} & {tag for tag, _ in page.tags}
    assert [a["src"][:19] for tag, a in page.tags if tag == "img"] == ["data:image/svg+xml;"] * 5
    assert not re.search(r"url\(|@import", page.text)
    for part in [
        "<i>A & B",
        "<script>alert(1)",
        "corrected",
        "turbine_2_2",
        "Dead state",
        "misprices",
    ]:
        assert part in page.text
    assert (FORTRAN / "table_i.out").read_text().replace("\f", "").rstrip() in page.text


def test_a_report_survives_a_set_with_no_solution(cli):
    assert (
        cli("report", "-", "-o", "a.html", stdin=SIMPLE.read_text() + " $INPUT TTI=300. $").code
        == 0
    )
    assert "Set 2 has no solution" in Page("a.html").text
