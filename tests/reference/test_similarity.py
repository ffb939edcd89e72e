"""Gas-to-gas similarity, against NASA CR-182263 and against its own definition."""

import csv
from decimal import Decimal
from itertools import combinations

import pytest
from support import INPUTS, PUBLISHED, SIMPLE

COMPRESSOR, TURBINE, OWN_GAS = (
    INPUTS / f"similarity_{name}.inp" for name in ("compressor", "turbine", "own_gas")
)
with (PUBLISHED / "cummings.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))

COMPRESSORS = {"4.25": "II", "5.976": "III", "6.44": "IV", "6.50": "V"}
TURBINES = {"4.59": "VIII", "4.97": "IX", "6.02": "X", "7.65": "XI"}
TABLES = [*COMPRESSORS.values(), *TURBINES.values()]
GASES = {"AIR": "AIR", "ARGON": "ARGON", "HE/XE(39.95)": "HE-XE"}
PAIRS = """
    P2 P2N inlet_pressure_psia, T2 T2N inlet_temperature_r, WK WN flow_lb_per_s, NK NN speed_rpm,
    PR PRN pressure_ratio, PRI PRIN impeller_pressure_ratio, PRS PRSN static_pressure_ratio,
    ETAC ETACN efficiency, ETAT ETATN efficiency, ETACI ETACIN impeller_efficiency,
    ETAS ETASN static_efficiency, MU2K MU2N viscosity_lb_per_ft_s, TR TRN temperature_ratio,
    VT2 VT2N inlet_velocity_ratio, VT3 VT3N exit_velocity_ratio, DR DRN density_ratio,
    NKEQU NNEQU corrected_speed_rpm, UTK UTN tip_speed_ft_per_s, FCW FCWN work_coefficient,
    FS FSN slip_factor, PHI PHIN flow_coefficient, NS NSN specific_speed, REK REN reynolds,
    VACR2 VACR2N stator_critical_ratio, V2 V2N stator_velocity_ft_per_s, NU NUN blade_jet_ratio,
    VJI VJIN jet_velocity_ft_per_s, EPSI EPSIN gamma_factor, VACR3 VACR3N exit_critical_ratio,
    DELH DELHN work_btu_per_lb, TAU TAUN torque_in_lbf
"""
COLUMNS = {
    symbol: f"{side}_{stem}"
    for *symbols, stem in map(str.split, PAIRS.split(","))
    for side, symbol in zip(("known", "new"), symbols, strict=True)
}
IN_AIR = {
    "WEQU": "air_flow_lb_per_s",
    "NKEQU": "air_speed_rpm",
    "PREQU": "air_pressure_ratio",
    "PRSEQU": "air_static_pressure_ratio",
    "NUEQU": "air_static_blade_jet_ratio",
    "DHEQU": "air_work_btu_per_lb",
    "TAUEQU": "air_torque_in_lbf",
}
ERRATA = {("IV", "VT3N"), *(("X", symbol) for symbol in IN_AIR if symbol != "PREQU")}
# The listings' data sets, and the table whose machine each is a conversion of.
STORED = {
    "BRAYCOMP 2000": "II",
    "BRAYCOMP 2070": "III",
    "BRAYCOMP 2080": "IV",
    "BRAYTURB 2002": "X",
    "BRAYTURB 3002": "IX",
    "BRAYTURB 2032": "XI",
    "BRAYTURB 2042": "X",
    "BRAYTURB 2082": "VIII",
}
ROUNDED_TO_100_RPM = {("BRAYCOMP 2000", "NN"), ("BRAYCOMP 2080", "NN")}


def published(table, role, case=None):
    rows = (r for r in ROWS if (r["table"], r["role"]) == (table, role) and r["as_read"])
    return {r["symbol"]: r["as_read"] for r in rows if case in (None, r["case"])}


def gases(table):
    known, new = next(r["case"] for r in ROWS if r["table"] == table).split(" to ")
    return {"GASK": GASES[known], "GASN": GASES[new]}


def to_last_digit(text):
    return pytest.approx(float(text), abs=10.0 ** Decimal(text).as_tuple().exponent, rel=0)


def results(row):
    return {name: x for name, x in row.items() if isinstance(x, float) and name != "set"}


def deck_of(table, **changes):
    values = published(table, "input") | gases(table) | changes
    group = "TURBINE_MATCH" if table in TURBINES.values() else "COMPRESSOR_MATCH"
    lines = [f" {key}={value},\n" for key, value in values.items() if value is not None]
    return f" ${group}\n{''.join(lines)} $END\n"


@pytest.fixture
def convert(cli):
    def run(table, model="corrected", **changes):
        options = "--model", model, "--format", "csv", "--units", "us"
        ran = cli("similarity", "-", *options, stdin=deck_of(table, **changes))
        assert ran.code == 0, ran.err
        return ran.rows[0]

    return run


@pytest.mark.parametrize("table", TABLES)
def test_1989_gives_the_published_table(convert, table):
    row = convert(table, "1989")
    names = COLUMNS | IN_AIR if table in TURBINES.values() else COLUMNS
    outputs = published(table, "output")
    assert len(outputs) >= 32
    missed = {(table, s) for s, text in outputs.items() if row[names[s]] != to_last_digit(text)}
    assert missed == {erratum for erratum in ERRATA if erratum[0] == table}


@pytest.mark.parametrize("listing", STORED)
def test_1989_gives_the_stored_data_sets(convert, listing):
    row = convert(STORED[listing], "1989", **gases(listing))
    stored = published(listing, "stored")
    assert len(stored) >= 4
    for symbol, text in stored.items():
        if (listing, symbol) in ROUNDED_TO_100_RPM:
            assert round(row[COLUMNS[symbol]], -2) == float(text)
        else:
            assert row[COLUMNS[symbol]] == to_last_digit(text), symbol


@pytest.mark.parametrize(("summary", "machines"), [("I", COMPRESSORS), ("VII", TURBINES)])
def test_summary_tables(convert, summary, machines):
    for diameter, table in machines.items():
        reynolds = published(summary, "summary", diameter)["REK"]
        assert convert(table, "1989")["known_reynolds"] == to_last_digit(reynolds)


@pytest.mark.parametrize("model", ["1989", "corrected"])
@pytest.mark.parametrize(
    ("name", "machines", "target"), [("VI", COMPRESSORS, 5.30e6), ("XII", TURBINES, 131.59e3)]
)
def test_reynolds_correction(convert, model, name, machines, target):
    efficiencies = []
    for diameter, table in list(machines.items())[:3]:
        row, printed = convert(table, model, RENEW=target), published(name, "output", diameter)
        assert row["reynolds_ratio"] == to_last_digit(printed["RE_RATIO"])
        assert row["reynolds_ratio"] ** 0.2 == to_last_digit(printed["RE_RATIO_POW"])
        assert 1 - row["efficiency"] == to_last_digit(printed["LOSS_NEW"])
        assert row["efficiency"] == to_last_digit(printed["ETA_NEW"])
        efficiencies.append(row["efficiency"])
    assert sum(efficiencies) / 3 == to_last_digit(published(name, "output", "mean")["ETA_NEW"])


@pytest.mark.parametrize("table", TABLES)
def test_a_gas_converted_to_itself_is_unchanged(convert, table):
    row = convert(table, GASN=gases(table)["GASK"])
    for name in (name for name in row if name.startswith("new_")):
        assert row[name] == pytest.approx(row[name.replace("new_", "known_")], rel=1e-10), name
    for symbol, text in published(table, "input").items():
        if symbol in COLUMNS:
            assert row[COLUMNS[symbol]] == pytest.approx(float(text), rel=1e-12)


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("gas", [("AIR", None, None, None), ("OTHER", 146.06, 1.1, 1.1e-5)])
def test_a_round_trip_closes(convert, table, gas):
    there = convert(table, **dict(zip(("GASN", "MN", "GAMN", "MUN"), gas, strict=True)))
    start = {s: float(text) for s, text in published(table, "input").items() if s in COLUMNS}
    new = {s: COLUMNS[s].replace("known_", "new_") for s in start}
    back = convert(
        table,
        GASN=gases(table)["GASK"],
        **dict(zip(("GASK", "MK", "GAMK", "MUK"), gas, strict=True)),
        **{symbol: there[name] for symbol, name in new.items()},
    )
    assert there["new_pressure_ratio"] < start["PR"] - 0.05
    assert {s: back[name] for s, name in new.items()} == pytest.approx(start, rel=1e-9)


def test_the_similarity_numbers_are_kept_across_a_change_of_gamma(convert):
    row = convert("III", GASN="AIR")
    for name in "density_ratio", "flow_coefficient", "work_coefficient", "reynolds":
        assert row[f"new_{name}"] == pytest.approx(row[f"known_{name}"], rel=1e-10)


def test_corrected_specific_speed_is_that_of_the_new_gas_column(convert):
    assert convert("XI")["known_specific_speed"] == to_last_digit(published("XI", "output")["NSN"])


def test_standard_air_is_its_own_equivalent(convert):
    row = convert("IX", GASK="AIR", T2=518.67, P2=14.69594878)
    for name in IN_AIR.values():
        if (known := name.replace("air_", "known_")) in row:
            assert row[name] == pytest.approx(row[known], rel=1e-8)


def test_either_static_figure_is_enough(convert):
    ratio = convert("X", PRS=None)["known_static_pressure_ratio"]
    assert ratio == to_last_digit(published("X", "input")["PRS"])
    assert convert("X", PRS=ratio, ETAS=None)["new_static_efficiency"] == pytest.approx(0.824)


def test_si_and_us_decks_agree_and_carried_values_keep_their_meaning(cli):
    si = """ $COMPRESSOR_MATCH IU=1, DT=16.51, DI=10.16, DH=5.7912, BH=.89154,
      P2=18.20215925, T2=288.888888889, WK=.8482177319 $\n"""
    deck = deck_of("V") + " $COMPRESSOR_MATCH IU=1 $\n" + si
    us, *others = cli("-", "--format", "csv", stdin=deck).rows
    assert [results(row) for row in others] == [pytest.approx(results(us), rel=1e-8)] * 2


@pytest.mark.parametrize("model", ["1989", "corrected"])
def test_stacked_sets_match_sets_solved_alone(cli, convert, model):
    options = "--model", model, "--format", "csv", "--units", "us"
    rows = cli("-", *options, stdin="".join(map(deck_of, TABLES))).rows
    for table, row in zip(TABLES, rows, strict=True):
        assert row["status"] == "ok"
        assert results(row) == pytest.approx(results(convert(table, model)), rel=1e-12)


@pytest.mark.parametrize("model", ["1989", "corrected"])
@pytest.mark.parametrize(
    ("table", "change", "status", "reason"),
    [
        ("II", {"WK": 5}, "choked", "inlet"),
        ("II", {"BH": 0.02}, "choked", "impeller exit"),
        ("II", {"NK": 5e5}, "invalid", "windage"),
        ("II", {"RENEW": 1}, "no_efficiency", "Reynolds"),
        ("X", {"WK": 1}, "choked", "stator"),
        ("X", {"DE": 2}, "choked", "rotor exit"),
    ],
)
def test_points_with_no_solution_have_a_status(convert, model, table, change, status, reason):
    row = convert(table, model, **change)
    assert (row["status"], row["new_speed_rpm"]) == (status, "")
    assert reason in row["reason"]


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        (deck_of("II", DH=3), "DH must be less than DI"),
        (deck_of("II", PRI=1.5), "Make PR at most PRI"),
        (deck_of("II", PRI=3), "efficiency would be above 1"),
        (deck_of("II", T2=5000), "HE-XE a negative viscosity"),
        (deck_of("II", GASN="NEON"), "'ARGON'"),
        (deck_of("II", GASN="OTHER"), "MN, the molar mass of the new gas, is missing"),
        (deck_of("II", MACHINE="TURBINE"), "contradicts"),
        (deck_of("X", PRS=None, ETAS=None), "Add PRS=, ETAS= or both"),
        (deck_of("II") + deck_of("X", DH=None), "DH, the hub diameter, is missing"),
    ],
)
def test_bad_decks_are_refused(cli, deck, message):
    ran = cli("similarity", "-", stdin=deck)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_warnings(cli):
    assert "range of the viscosity fit" in cli("check", TURBINE, "--set", "T2=2500").err
    assert "T2=2100, T2 is outside" in cli("sweep", TURBINE, "--vary", "T2=1900,2100").err
    assert "unlike a gas's viscosity" in cli("check", OWN_GAS, "--set", "MUN=15").err
    assert "slip factor is above 1" in cli(COMPRESSOR, "--set", "NK=24000").err


def test_the_command_is_run_for_one_kind_of_deck(cli):
    ran = cli("similarity", COMPRESSOR, "--strict")
    assert ran == cli(COMPRESSOR, "--model", "corrected")
    assert "Shaft speed rpm 32000 32000" in " ".join(ran.out.split())
    assert max(map(len, ran.out.splitlines())) <= 80
    refused = cli("similarity", SIMPLE)
    assert (refused.code, refused.err.count("\n")) == (2, 1)


def test_studies(cli):
    def rows(*args):
        return cli(*args, "--format", "csv").rows

    swept = rows("sweep", COMPRESSOR, "--vary", "DH=2,5")
    assert [row["status"] for row in swept] == ["ok", "invalid"]
    (slope,) = rows("sensitivity", TURBINE, "--of", "new_speed")
    assert (slope["input"], slope["elasticity"]) == ("NK", pytest.approx(1))
    assert "rc" not in slope
    (found,) = rows("calibrate", TURBINE, "--free", "ETAT", "--target", "efficiency=.867")
    assert found["etat"] == to_last_digit("0.860")


def test_a_report_needs_no_stations(cli, tmp_path):
    assert cli("report", TURBINE, "-o", "page.html").code == 0
    assert "RADIAL TURBINE SIMILARITY" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_study_writes_a_deck_that_gives_its_answer(cli):
    target = "--target", "new_speed=40000"
    assert cli("calibrate", OWN_GAS, "--free", "MN", *target, "--write-deck", "fit.inp").code == 0
    (row,) = cli("fit.inp", "--strict", "--format", "csv").rows
    assert row["new_speed_rpm"] == pytest.approx(40000)


def bundled(table):
    kind, machines = (
        ("turbine", TURBINES) if table in TURBINES.values() else ("compressor", COMPRESSORS)
    )
    diameter = next(diameter for diameter, own in machines.items() if own == table)
    return INPUTS / f"cummings_{kind}_{diameter.replace('.', '_')}.inp"


@pytest.fixture
def run_bundled(cli):
    def run(table):
        ran = cli(bundled(table), "--model", "1989", "--format", "csv", "--units", "us", "--strict")
        assert ran.code == 0, ran.err
        return ran.rows

    return run


@pytest.mark.parametrize("table", TABLES)
def test_a_bundled_deck_starts_with_the_inputs_of_its_table(run_bundled, convert, table):
    assert results(run_bundled(table)[0]) == pytest.approx(results(convert(table, "1989")))


@pytest.mark.parametrize("listing", STORED)
def test_the_bundled_decks_give_the_stored_data_sets(run_bundled, listing):
    row = run_bundled(STORED[listing])[gases(listing)["GASN"] == "AIR"]
    for symbol, text in published(listing, "stored").items():
        found = row[COLUMNS[symbol]]
        found = round(found, -2) if (listing, symbol) in ROUNDED_TO_100_RPM else found
        assert found == to_last_digit(text), symbol


@pytest.mark.parametrize(("name", "machines"), [("VI", COMPRESSORS), ("XII", TURBINES)])
def test_the_test_machines_scale_to_the_space_stations_efficiency(run_bundled, name, machines):
    """The turbines are given no Reynolds number: it follows from size, flow and temperature."""
    *tested, (diameter, table) = machines.items()
    for own, own_table in tested:
        row = run_bundled(own_table)[-1]
        assert row["scaled_tip_diameter_ft"] * 12 == pytest.approx(float(diameter))
        assert row["scaled_reynolds"] == to_last_digit(published(table, "output")["REK"])
        assert row["reynolds_ratio"] == to_last_digit(published(name, "output", own)["RE_RATIO"])
        assert row["scaled_efficiency"] == to_last_digit(published(name, "output", own)["ETA_NEW"])


def test_the_small_turbine_scales_to_the_one_that_shares_its_shape(convert):
    """Table VII's 4.59 and 6.02 in. turbines are alike within 0.4%, and have one flow and T2."""
    row = convert("VIII", "1989", GASN="ARGON", DTNEW=6.02, WNEW=0.611)
    large = published("VII", "summary", "6.02")
    assert round(row["scaled_speed_rpm"], -2) == float(large["NK"])
    assert row["scaled_reynolds"] == to_last_digit(large["REK"])
    # Its inlet pressure and efficiency do not reproduce; see docs/similarity.md.


def as_built(table, row):
    """The inputs of the scaled machine, as if it had been made and tested in the new gas."""
    given = published(table, "input")
    lengths = given.keys() & {"DT", "DI", "DE", "DH", "BH", "BW"}
    inputs = {key: float(given[key]) * row["scaled_size_ratio"] for key in lengths}
    for symbol in given.keys() & {"P2", "T2", "WK", "NK", "PR", "ETAC", "ETAT"}:
        inputs[symbol] = row[COLUMNS[symbol].replace("known_", "scaled_")]
    return inputs | ({"PRS": 3} if "PRS" in given else {"PRI": inputs["PR"]})


@pytest.mark.parametrize(("model", "rel"), [("1989", 1e-4), ("corrected", 1e-9)])
@pytest.mark.parametrize(
    ("table", "numbers"),
    [
        ("II", ["inlet_velocity_ratio", "flow_coefficient", "work_coefficient"]),
        ("X", ["stator_critical_ratio", "temperature_ratio"]),
    ],
)
def test_the_scaled_machine_is_similar_when_solved_as_a_known_one(
    convert, model, rel, table, numbers
):
    """That solver works from the dimensions, and has none of the scaling laws in it.

    The 1989 programs iterate their velocities only to 1e-4.
    """
    row = convert(table, model, GASN="AIR", DTNEW=9, P2NEW=31, T2NEW=800)
    built = convert(table, model, GASK="AIR", GASN="AIR", **as_built(table, row))
    for name in numbers:
        assert built[f"known_{name}"] == pytest.approx(row[f"new_{name}"], rel=rel), name
    shared = [n for n in row if n.startswith("scaled_") and n.replace("scaled_", "known_") in built]
    assert len(shared) >= 11
    for name in shared:
        assert built[name.replace("scaled_", "known_")] == pytest.approx(row[name], rel=rel), name
    asked = "tip_diameter_ft", "inlet_pressure_psia", "inlet_temperature_r"
    assert [row[f"scaled_{name}"] for name in asked] == pytest.approx([9 / 12, 31, 800])
    assert (row["reynolds"], row["efficiency"]) == (
        row["scaled_reynolds"],
        row["scaled_efficiency"],
    )


@pytest.mark.parametrize("table", ["II", "X"])
def test_any_two_of_size_pressure_flow_and_reynolds_number_fix_the_others(convert, table):
    row = convert(table, DTNEW=9, P2NEW=31, T2NEW=800)
    four = {"DTNEW": 9, "P2NEW": 31, "WNEW": row["scaled_flow_lb_per_s"], "RENEW": row["reynolds"]}
    for pair in combinations(four.items(), 2):
        assert results(convert(table, T2NEW=800, **dict(pair))) == pytest.approx(results(row))


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ({"DTNEW": 9, "T2NEW": 800}, ["pressure"]),
        ({"T2NEW": 800}, ["size", "pressure"]),
        ({"P2NEW": 31}, ["size"]),
        ({"WNEW": 2}, ["size"]),
        ({"RENEW": 5e6, "T2NEW": 800}, ["size"]),
    ],
)
def test_what_is_not_given_keeps_the_size_and_then_the_pressure(convert, given, kept):
    row = convert("II", **given)
    pressure = row["scaled_inlet_pressure_psia"] / row["new_inlet_pressure_psia"]
    ratios = {"size": row["scaled_size_ratio"], "pressure": pressure}
    assert [name for name, ratio in ratios.items() if ratio == pytest.approx(1)] == kept


def test_a_gas_of_ones_own_has_its_own_viscosity_at_the_new_temperature(convert):
    gas = {"GASN": "OTHER", "MN": 44, "GAMN": 1.3, "MUN": 1e-5}
    row = convert("X", **gas, T2NEW=1500, MUNEW=0.8e-5, DTNEW=12, WNEW=3)
    assert row["reynolds"] == pytest.approx(2 * 3 / 0.8e-5)  # 2 W / (viscosity DT), with DT 1 ft


def test_a_new_pair_replaces_the_last_and_one_value_changes_it(cli, convert):
    deck = deck_of("X", DTNEW=9, P2NEW=31) + " $TURBINE_MATCH DTNEW=8. $\n"
    deck += " $TURBINE_MATCH WNEW=2., RENEW=1.E5 $\n" + deck_of("II")
    ran = cli("-", "--format", "csv", "--units", "us", "--strict", stdin=deck)
    alone = convert("X", DTNEW=8, P2NEW=31), convert("X", WNEW=2, RENEW=1e5), convert("II")
    assert [results(row) for row in ran.rows[1:]] == [pytest.approx(results(a)) for a in alone]
    pair = "--set", "WNEW=2", "--set", "RENEW=1E5"
    ran = cli("-", "--format", "csv", "--units", "us", *pair, stdin=deck_of("X", DTNEW=9, P2NEW=31))
    assert results(ran.rows[0]) == pytest.approx(results(alone[1]))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"DTNEW": 9, "WNEW": 2, "RENEW": 5e6}, "Give just two of them"),
        ({"DTNEW": 0}, "DTNEW=0 is impossible"),
        ({"T2NEW": 5000}, "Lower T2NEW"),
        (
            {"GASN": "OTHER", "MN": 4, "GAMN": 1.6, "MUN": 1e-5, "T2NEW": 600},
            "MUNEW, the viscosity",
        ),
    ],
)
def test_bad_scalings_are_refused(cli, changes, message):
    ran = cli("similarity", "-", stdin=deck_of("II", **changes))
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err


def test_scaling_in_printouts_and_studies(cli):
    printout = " ".join(cli(COMPRESSOR, "--set", "DTNEW=13").out.partition("SCALED")[2].split())
    for line in "Inlet tip diameter in 8 ", "exit in 0.702 ", "Shaft speed rpm 16000 ":
        assert line in printout
    swept = cli("sweep", TURBINE, "--vary", "DTNEW=4.59,9.18", "--vary", "T2NEW=1950,2100")
    assert [row["scaled_speed_rpm"] for row in swept.rows[::2]] == pytest.approx([50500, 25250])
    assert "T2NEW is outside" in swept.err
    assert "T2NEW=2100 is outside" in cli("check", TURBINE, "--set", "T2NEW=2100").err
    assert "give DTNEW" in cli("sensitivity", TURBINE, "--of", "scaled_speed").err
