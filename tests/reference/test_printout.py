"""Model 1974 against the published tables and against printouts of the original program."""

import re

import numpy as np
import pytest
from printouts import mismatches
from support import FORTRAN, PUBLISHED, TABLE_I, TABLE_III, read_csv, simple, solve

from cyclecalc.core.fortran import Field, Form, print_rows


@pytest.mark.parametrize("expected", sorted(FORTRAN.glob("*.[oa][us][ta]")), ids=lambda p: p.name)
def test_matches_the_fortran(cli, expected):
    format = "asa" if expected.suffix == ".asa" else "printout"
    ran = cli(expected.with_suffix(".inp"), "--format", format)
    assert ran.code == 0
    assert mismatches(ran.out, expected.read_text()) == []


@pytest.mark.parametrize(
    "wrong",
    ["   5.00     255.88", "   5.00    255.86 ", "   5.00     255.86 X", "   5.00    -255.86"],
)
def test_the_comparison_notices_a_difference(wrong):
    assert mismatches("   5.00     255.86", wrong)
    assert not mismatches("   5.00     255.86", "   5.00     255.87")


def test_table_iii_has_the_published_digits(cli):
    def numbers(text):
        return sorted(re.findall(r"\d+\.\d+", text))

    table = cli(TABLE_III).out.split("\f")[1]
    scan = (PUBLISHED / "table_iii.scan.txt").read_text().replace("50:0C", "50.00")
    assert len(numbers(scan)) == 6 + 5 * 6 + 5 + 4 * 8 + 7
    assert numbers(table) == numbers(scan)


def test_table_ii_matches_wherever_the_scan_is_whole(cli):
    scan = (PUBLISHED / "table_ii.scan.txt").read_text(encoding="utf-8").strip().splitlines()[-20:]
    damaged = {(row["ratio"], row["column"]) for row in read_csv(PUBLISHED / "table_ii.errata.csv")}
    compared = 0
    for ours, theirs in zip(cli(TABLE_I).out.splitlines()[-20:], scan, strict=True):
        columns = zip(
            ["kw", "hp", "sfc", "efficiency", "fuel_kw"],
            ours.split()[1:],
            theirs.split()[1:],
            strict=True,
        )
        for name, a, b in columns:
            if (float(theirs.split()[0]), name) not in damaged:
                assert float(a) == pytest.approx(
                    float(b), abs=0.0101 if name in ("kw", "hp") else 0.000101
                )
                compared += 1
    assert compared == 70


def test_the_fuel_fault_is_reported_once_with_its_size(cli):
    err = cli("-", stdin=TABLE_III.read_text() + " $INPUT $\n").err
    assert err.count("--model corrected") == 1
    assert "0.1919 kW" in err
    assert "1.64" in err


@pytest.mark.parametrize(
    "args", [["--model", "corrected"], ["--set", "RC=30"], ["--set", "BF=0,CF=0"]]
)
def test_the_fuel_fault_is_not_reported_where_it_changes_nothing(cli, args):
    assert cli(TABLE_I, *args).err == ""


def test_a_message_ends_a_long_set_but_not_its_export(cli):
    deck = simple("ER=.8, RCMIN=2., RCDEL=.001, RCMAX=40.") + " $INPUT RCMAX=2. $\n"
    out = cli("-", stdin=deck).out
    assert out.count("RECUPERATOR HOT GAS INLET TEMP") == 1
    assert out.splitlines()[-1].startswith("   2.00")
    result = solve(deck)
    assert len(result["rc"]) == 38_001 + 1
    assert result.printout() == out


@pytest.mark.parametrize(
    ("field", "value", "text"),
    [
        (("F", 7, 2), 0.0, "   0.  "),
        (("F", 7, 2), -0.001, "  -0.  "),
        (("F", 5, 3), 0.88, "0.880"),
        (("F", 5, 3), -0.88, "-.880"),
        (("F", 6, 0), 306.4, "  306."),
        (("F", 7, 2), 9999.996, "*******"),
        (("F", 7, 2), float("nan"), "*******"),
        (("E", 11, 4), 1.3525e-3, " 1.3525E-03"),
    ],
)
def test_fields_follow_the_fortran_rules(field, value, text):
    assert Field("x", *field).text(value) == text


def test_many_rows_print_as_single_rows_do():
    rng = np.random.default_rng(0)
    values = rng.normal(size=3000) * 10.0 ** rng.integers(-6, 7, 3000)
    values[:1000] = np.arange(1000) / 200  # ties
    form = Form(" {a:F7.2}{word:A6}{a:F11.4}", "+" + " " * 30 + "{word:A6}")

    def printed(part):
        return print_rows([(form, {"a": part, "word": "NO"})], [1] * len(part), False)

    singly = [text for part in np.split(values, 3000) for text in printed(part)]
    assert [text for part in np.split(values, 600) for text in printed(part)] == singly
    assert printed(values) == singly
