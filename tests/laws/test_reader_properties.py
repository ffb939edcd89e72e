"""The same data give the same answer, in whichever form and order they are written."""

import csv
import gzip
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from fuzzing import trials
from hypothesis import given
from hypothesis import strategies as st
from made_maps import gasturb_file, npss_file, tables_of
from rigs import JET
from support import INPUTS, SIMPLE, assert_close, simple, solve

from cyclecalc.core.files import split_lines
from cyclecalc.core.tapes import decode
from cyclecalc.deck.fuels import read_formula
from cyclecalc.engine.maps.files import parse_map

DICE = st.randoms(use_true_random=True)
EXAMPLES = {path.stem: path.read_text() for path in sorted(INPUTS.glob("*.inp"))}


def tape_of(text, dice):
    """Its lines in records or with line ends, in any code, with the last block filled out."""
    lines = text.splitlines()
    length = dice.choice([0, *(n for n in (80, 132, 133) if n >= max(map(len, lines)))])
    fill, end = dice.choice(" \0"), "" if length else dice.choice(["\n", "\r\n", "\r"])
    body = "".join(line.ljust(length, fill) + end for line in lines)
    body += dice.choice([fill, "\0", "\x1a"]) * (-len(body) % dice.choice([1, 512, 800, 2048]))
    return body.encode(dice.choice(["ascii", "cp037", "cp500", "cp1140"]))


@trials(150)
@given(st.sampled_from(list(EXAMPLES)), DICE)
def test_any_example_has_its_own_lines_on_any_tape(name, dice):
    lines = split_lines(decode(tape_of(EXAMPLES[name], dice)))
    assert [line.rstrip() for line in lines] == split_lines(EXAMPLES[name])


@pytest.mark.parametrize(
    "name",
    ["table_iii", "hiller_sample", "similarity_turbine", "turbofan", "nnep_turbine_bypass_engine"],
)
@trials(3)
@given(DICE)
def test_any_kind_of_deck_gives_its_own_answer_from_any_tape(cli, name, dice):
    text = EXAMPLES[name].partition(" &D DRAW=F,SPEC")[0]  # NNEP89's later sets are slow
    Path("deck").write_text(text)
    expected = cli("deck", "--format=csv")
    Path("deck").write_bytes(dice.choice([bytes, gzip.compress])(tape_of(text, dice)))
    assert expected.code == 0
    assert cli("deck", "--format=csv") == expected


def shuffled(items, dice):
    return dice.sample(list(items), len(items))


def csv_text(header, rows, dice):
    """With its rows and its columns in any order, and as a spreadsheet of any country saves it."""
    order = shuffled(range(len(header)), dice)
    delimiter, mark = dice.choice([",.", ";,", "\t.", "\t,"])
    cells = [header, *([str(cell).replace(".", mark) for cell in row] for row in rows)]
    return "".join(delimiter.join(row[n] for n in order) + "\r\n" for row in cells)


@trials(15)
@given(DICE)
def test_a_map_in_any_format_passes_through_its_own_points(dice):
    speeds, lines = (
        [n / 16 for n in sorted(dice.sample(range(*span), dice.randint(2, 6)))]
        for span in ((8, 20), (0, 17))
    )
    points = {
        (speed, line): tuple(
            round(value * dice.uniform(0.99, 1.01), 6)
            for value in (90 * speed * (1 + line), 1 + 9 * speed * (2 - line), 0.85)
        )
        for speed in speeds
        for line in lines
    }
    rows = [(*place, *values) for place, values in shuffled(points.items(), dice)]
    rules = f'N.interp = "lagrange{dice.choice("23")}"; R.interp = "lagrange{dice.choice("23")}";'
    places = {speed: shuffled(lines, dice) for speed in shuffled(speeds, dice)}
    for text in (
        csv_text(["speed", "rline", "flow", "pressure_ratio", "efficiency"], rows, dice),
        npss_file(tables_of(lambda s, x, _: points[s, x], places), rules=rules),
        gasturb_file(lambda *at: points[at], speeds[:: dice.choice([1, -1])], lines),
    ):
        table = parse_map(text, "map", "compressor").map.table
        found = table.at(np.zeros(1), *np.array(list(points)).T)
        assert_close(found.T, list(points.values()), rtol=1e-9)


@pytest.mark.parametrize(
    ("deck", "ranges", "output"),
    [
        (
            simple().replace("RCMAX=15.", "RCMAX=5."),
            {"TTI": (2000, 2800), "ETAC": (0.8, 0.9), "ER": (0.1, 0.9)},
            "efficiency",
        ),
        (JET, {"TS0": (260, 310), "MACH": (0, 0.6), "T": (1200, 1400)}, "net_thrust_n"),
    ],
    ids=["design", "off design"],
)
@trials(4)
@given(DICE)
def test_a_table_of_cases_in_any_order_gives_what_set_gives(cli, deck, ranges, output, dice):
    Path("deck.inp").write_text(deck)
    rows = [[round(dice.uniform(*span), 4) for span in ranges.values()] for _ in range(3)]
    if dice.random() < 0.5:
        Path("cases").write_bytes(csv_text(list(ranges), rows, dice).encode())
    else:
        book, order = openpyxl.Workbook(), shuffled(range(len(ranges)), dice)
        for row in (list(ranges), *rows):
            book.active.append([row[n] for n in order])
        book.save("cases")
    found = cli("sweep", "deck.inp", "--cases=cases", "--model=frozen").rows
    for row, result in zip(rows, found, strict=True):
        settings = [f"--set={name}={value}" for name, value in zip(ranges, row, strict=True)]
        alone = cli("deck.inp", *settings, "--model=frozen", "--format=csv").rows[-1]
        assert_close(result[output], alone[output], rtol=1e-7)


@trials(15)
@given(DICE)
def test_diff_finds_one_changed_value_in_any_order_of_rows(cli, dice):
    header, *rows = csv.reader(cli(SIMPLE, "--format=csv").out.splitlines())
    rows = shuffled(rows, dice)

    def counts():
        Path("a.csv").write_text("\n".join(map(",".join, [header, *rows])))
        return cli("diff", SIMPLE, "a.csv", "--format=json").json["counts"]

    before = counts()
    row = dice.choice(rows)
    n = dice.choice([n for n, cell in enumerate(row) if len(cell) > 12])
    row[n] = repr(float(row[n]) * (1 + dice.choice([-1, 1]) * 10 ** dice.uniform(-5, 0)))
    assert before["matched"] == sum(before.values()) > 0
    assert counts() == before | {"matched": before["matched"] - 1, "differed": 1}


ATOMS = st.lists(
    st.tuples(st.sampled_from(["C", "H", "O", "N", "Ar"]), st.integers(1, 99)),
    min_size=1,
    max_size=4,
)


@trials(50)
@given(st.lists(st.tuples(ATOMS, st.integers(1, 9)), min_size=1, max_size=4))
def test_a_formula_has_the_atoms_of_its_groups(groups):
    text, expected = "", dict.fromkeys(["C", "H", "O", "N", "Ar"], 0)
    for atoms, times in groups:
        group = "".join(f"{symbol}{count if count > 1 else ''}" for symbol, count in atoms)
        text += f"({group}){times}" if times > 1 else group
        for symbol, count in atoms:
            expected[symbol] += times * count
    assert read_formula(text) == list(expected.values())


@trials(8)
@given(DICE)
def test_a_blend_burns_alike_in_any_order_of_its_parts(dice):
    names = ["CH4", *dice.sample(["H2", "CO", "C3H8", "N2", "CO2", "NH3"], 2)]
    parts, basis = list(zip(names, (0.7, 0.2, 0.1), strict=True)), dice.randint(0, 1)

    def efficiency(parts):
        fuels, shares = (str(own)[1:-1] for own in zip(*parts, strict=True))
        return solve(simple(f"FUEL={fuels}, FSHARE={shares}, IVOL={basis}"), "frozen")["efficiency"]

    assert_close(efficiency(parts[::-1]), efficiency(parts), rtol=1e-10)


def test_a_formula_is_read_whole_or_not_at_all():
    assert read_formula("CH3" + "CH2" * 60 + "OH") == [61, 124, 1, 0, 0]
    with pytest.raises(ValueError, match="too long"):
        read_formula("CH3" + "CH2" * 70 + "OH")
