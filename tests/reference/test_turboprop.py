"""Flight decks against NACA TN 1497. Row names are those of the published table."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
from support import INPUTS, PUBLISHED, TABLE_I, read_csv, solve

import cyclecalc
from cyclecalc.core.arrays import as_array
from cyclecalc.core.atmosphere import standard_atmosphere
from cyclecalc.gas.combustion import humid_air

ROWS = {row["id"]: row for row in read_csv(PUBLISHED / "turboprop.csv")}
SAMPLE = INPUTS / "turboprop.inp"
FOOT_POUNDS = 778.169  # in a Btu
COOLED = {"NCOMP": 2, "RCCOSP": (0.5, 0.5), "ICOOL": 1, "RINT": 1}
REHEATED = {"NTURB": 2, "TSPLIT": (0.5, 0.5), "IBURN": (1, 1)}
FREE_TURBINE = {"NSHAFT": 2, "NCOMP": (1, 0), "NTURB": (1, 1), "TSPLIT(1,2)": 1, "IMATCH": 1}
SWEPT = {"RCMIN": 1.5, "RCDEL": 0.05, "RCMAX": 40}


@cache
def run(**values):
    return cyclecalc.solve(cyclecalc.read_deck(SAMPLE).with_values(values), "corrected", units="us")


class Point:
    """A result in the report's units."""

    def __init__(self, **values):
        self.result = run(**values)

    def __getitem__(self, name):
        station, _, column = name.rpartition(".")
        return (self.result.stations[station] if station else self.result)[column][0]

    def T(self, station):
        return self[f"{station}.temperature_r"]

    def work(self, station):
        return self[f"{station}.work_btu_per_lb"] * FOOT_POUNDS

    def H(self, station, zero):
        fuel = self[f"{station}.fuel_air_ratio"]
        air = humid_air(*map(as_array, (0, 0.18884, 0, 0)), 4184.0, 8314.46)
        gas = type(air)(air.chemistry, as_array(fuel / (1 + fuel)))
        return (gas.h(self.T(station) / 1.8, 0) - gas.h(zero / 1.8, 0)) / 2326 * FOOT_POUNDS


def appendix_e():
    b, ideal = Point(), Point(ETAB=1)
    c, t, T1 = "compressor_1_1", "turbine_1_1", b.T("inlet")
    yield from {
        "B02": T1, "B03": b["ambient.pressure_psia"], "B04": b["inlet.pressure_psia"],
        "B05": b["nozzle_pressure_ratio"], "B06": 2000 / T1, "B07": b.work(c) * 0.85 / T1,
        "B08": b.work(c) * 0.85 / 0.84, "B09": b.work(c), "B10": b.H("inlet", 400),
        "B11": b.H(c, 400), "B12": b.T(c), "B13": ideal["fuel_air_ratio"],
        "B14": b["fuel_air_ratio"], "B15": b.work(t) / 0.9, "B16": b.work(t) * 0.89 / 0.9,
        "B17": b.work(t), "B18": b.H("burner_1_1", 540), "B19": b.H(t, 540), "B20": b.T(t),
        "B21": b["jet_velocity_ft_per_s"] / 0.97 / b.T(t) ** 0.5, "B22": b["jet_velocity_ft_per_s"],
        "B23": b["jet_power_hp_s_per_lb"] * 550, "B24": b["power_hp_s_per_lb"] * 550,
        "B25": b["power_hp_s_per_lb"], "B26": b["sfc_lb_per_hph"],
    }.items()  # fmt: skip
    i, plain = (Point(**COOLED, ETAC=0.873, EINT=e) for e in (0.5, 0))
    first, cooler = "compressor_2_1", "intercooler_1_1"
    shaft = 0.873 / 0.863
    yield from {
        "I01": i[f"{first}.pressure_psia"] / i["inlet.pressure_psia"],
        "I02": 0.873 * i.work(first) / Point(**COOLED, EINT=0.5, IMATCH=1).work(first),
        "I03": i.work(first) * 0.873 / T1, "I04": i.work(first), "I05": i.H(first, 400),
        "I06": i.T(first), "I07": plain.work(c), "I08": plain.work(first) + plain.work(c),
        "I09": i.work(first) * shaft, "I10": i.T(cooler), "I11": i.work(c) * 0.873 / i.T(cooler),
        "I12": i.work(c) * shaft, "I13": i.work(c), "I14": i.H(cooler, 400), "I15": i.H(c, 400),
        "I16": i.T(c), "I17": (i.work(first) + i.work(c)) * shaft,
    }.items()  # fmt: skip
    h, plain = Point(**REHEATED, ETAT=0.88), Point(**REHEATED | {"IBURN": (1, 0)}, ETAT=0.88)
    last, shaft = "turbine_2_1", 0.87 / 0.88
    yield from {
        "H01": h["burner_1_1.pressure_psia"] / h[f"{t}.pressure_psia"],
        "H02": 0.88 * Point(**REHEATED, IMATCH=1).work(t) / h.work(t), "H03": h.work(t) / 0.88,
        "H04": h.work(t), "H05": h.H(t, 540), "H06": h.T(t), "H07": plain.work(last) / 0.88,
        "H08": plain.work(last), "H09": plain.work(t) + plain.work(last), "H10": h.work(t) * shaft,
        "H11": Point(**REHEATED, ETAT=0.88, IETAB=1, ETAB=(0.9, 1))["fuel_air_ratio"],
        "H12": h["fuel_air_ratio"], "H13": h.work(last) * shaft,
        "H14": (h.work(t) + h.work(last)) * shaft, "H15": h.work(last),
        "H16": h.H("burner_2_1", 540), "H17": h.H(last, 540), "H18": h.T(last),
    }.items()  # fmt: skip
    r = Point(ER=0.5)
    yield from {
        "R01": r.T("recuperator_cold"), "R02": Point(ER=0.5, ETAB=1)["fuel_air_ratio"],
        "R03": r["fuel_air_ratio"], "R04": r.work(t) / 0.9, "R05": r.work(t) * 0.89 / 0.9,
        "R06": r.H("burner_1_1", 540), "R07": r.H(t, 540), "R08": r.T(t),
        "R09": r.H("recuperator_cold", 400), "R10": r.H("exhaust", 540), "R11": r.T("exhaust"),
    }.items()  # fmt: skip


def claims():
    power, sfc = "power_hp_s_per_lb", "sfc_lb_per_hph"
    basic = run(**SWEPT)

    def peak(result):
        return 100 * (np.nanmax(result[power]) / np.nanmax(basic[power]) - 1)

    def lowest(result):
        return 100 * (np.nanmin(result[sfc]) / np.nanmin(basic[sfc]) - 1)

    def change(column, ratio, **values):
        return 100 * (Point(RC=ratio, **values)[column] / Point(RC=ratio)[column] - 1)

    cooled = [run(**SWEPT, **COOLED, EINT=0.5, IMATCH=1, ISPLIT=rule) for rule in (1, 2)]
    reheated = [run(**SWEPT, **REHEATED, IMATCH=1, ISPLIT=rule) for rule in (1, 2)]
    economy = Point(**COOLED, EINT=0.5, IMATCH=1, ISPLIT=2)
    deck = cyclecalc.read_deck(SAMPLE).with_values(REHEATED, IMATCH=1)
    grid = cyclecalc.sweep(deck, {"TSPLIT(1,1)": "0:.5:.002", "RC": "10:40:1"}, units="us")
    as_frugal = grid[sfc] <= np.interp(grid["rc"], basic["rc"], basic[sfc])
    yield from {
        "C01": np.nanmin(basic[sfc]), "C02": peak(cooled[0]), "C03": lowest(cooled[0]),
        "C04": lowest(cooled[1]), "C06": peak(reheated[0]), "C07": lowest(reheated[0]),
        "C05": np.log10(economy["compressor_2_1.pressure_psia"] / economy["inlet.pressure_psia"]),
        "C08": peak(reheated[1]), "C10": change(sfc, 17, **REHEATED, IMATCH=1, ISPLIT=2),
        "C11": peak({power: grid[power][as_frugal]}),
        "C12": basic["rc"][run(**SWEPT, ER=1e-6)["status"] == "ok"].max(),
        "C14": change(power, 10, ER=0.5),
        "C15": 100 * Point(RC=4)["jet_power_hp_s_per_lb"] / Point(RC=4)[power],
        "C22": 100 * (Point(RC=4)[sfc] / Point(RC=4, IJET=2)[sfc] - 1),
        "C25": change(power, 10, ALT=0), "C26": change(sfc, 10, ALT=0),
        "C27": change(power, 10, TTI=2500), "C28": change(sfc, 10, TTI=2500),
    }.items()  # fmt: skip
    for number, ratio in (16, 4), (18, 10), (20, 20):
        ideal, real = Point(RC=ratio), Point(RC=ratio, RBURN=0.95)
        yield f"C{number}", 100 * (ideal[power] / real[power] - 1)
        yield f"C{number + 1}", 100 * (1 - ideal[sfc] / real[sfc])


@pytest.mark.parametrize(("source", "count"), [(appendix_e, 71), (claims, 24)])
def test_published_values(source, count):
    ours = dict(source())
    missed = {
        k: v for k, v in ours.items() if not ROWS[k]["accept_low"] <= v <= ROWS[k]["accept_high"]
    }
    assert (missed, len(ours)) == ({}, count)


@pytest.mark.parametrize("model", ["1974", "corrected"])
@pytest.mark.parametrize(
    "shafts",
    [
        FREE_TURBINE,
        {"NSHAFT": 3, "NCOMP": (1, 1, 0), "NTURB": (1, 1, 1), "RCSHSP": (0.6, 0.4, 0), "IMATCH": 1}
        | dict.fromkeys(["RCCOSP(1,2)", "TSPLIT(1,2)", "TSPLIT(1,3)"], 1),
    ],
)
def test_more_shafts_give_the_same_engine(model, shafts):
    one, many = solve(SAMPLE, model), solve(SAMPLE, model, **shafts)
    assert many["power_kj_per_kg"] == pytest.approx(one["power_kj_per_kg"], rel=1e-5)
    assert many["power_kj_per_kg"] * 0.45359237 / 0.7457 == pytest.approx(155.4, rel=0.005)


@pytest.mark.parametrize(
    "values", [{}, {"ER": 0.7, "ETAETA": 0.8}, FREE_TURBINE, {"VFLT": 1500, "ETAETA": 0.3}]
)
def test_the_best_jet_beats_a_grid_of_nozzles(values):
    deck = cyclecalc.read_deck(SAMPLE).with_values(values, RC=4, IJET=0)
    grid = cyclecalc.sweep(deck, {"RSTEX": ".05:1:.0002"})["power_kj_per_kg"]
    best = cyclecalc.solve(deck.with_values(IJET=2), "corrected")["power_kj_per_kg"][0]
    assert np.nanmax(grid) - 1e-6 < best < np.nanmax(grid) * 1.001


def test_a_static_jet_has_thrust_but_earns_no_power():
    static = Point(VFLT=0, IJET=0, RSTEX=0.8)
    assert static["jet_power_hp_s_per_lb"] == 0 < static["specific_thrust_lbf_s_per_lb"]
    assert Point(VFLT=0, IJET=2)["jet_velocity_ft_per_s"] == 0


def test_neutral_flight_values_change_no_result():
    assert list(solve(TABLE_I, VFLT=0, ETAMC=1)["efficiency"]) == list(solve(TABLE_I)["efficiency"])


def test_the_standard_atmosphere():
    """Values at the layers' bases, from the tables of 1976."""
    T, p = standard_atmosphere(np.array([0, 11e3, 20e3, 32e3, 47e3]))
    assert pytest.approx([288.15, 216.65, 216.65, 228.65, 270.65]) == T
    assert p == pytest.approx([101325, 22632.06, 5474.889, 868.0187, 110.9063], rel=1e-6)


@pytest.mark.parametrize("kout", [0, 1])
@pytest.mark.parametrize("name", ["turboprop_fig14", "turboprop_fig15"])
def test_diff_and_recover_read_the_extra_lines(cli, name, kout):
    deck, settings = INPUTS / f"{name}.inp", ["--set", f"KOUT={kout},RCDEL=9"]
    printout = cli(deck, *settings).out
    assert cli("-", stdin=cli("recover", "-", stdin=printout).out).out == printout
    Path("a.out").write_text(
        printout.replace("945.6", "845.6").replace("SPEED= 586", "SPEED= 536", 1)
    )
    assert (
        cli("diff", "a.out", deck, *settings, "--format", "json").json["differences"][0]["quantity"]
        == "VFLT"
    )
    faster = cli("diff", "a.out", deck, *settings, "--set", "CNOZ=.9", "--format", "json").json
    assert {"thrust", "jet_velocity", "jet_power_kw"} <= {
        d["quantity"] for d in faster["differences"]
    }


def test_the_exergy_account_closes_in_flight(cli):
    settings = "ER=.6, ETAETA=.85, WCAOWA=.03, W=.002, R10=.97"
    (account,) = cli("exergy", SAMPLE, "--set", settings, "--format", "json").json["sets"]
    assert abs(account["exergy_closure"]) + abs(account["energy_closure"]) < 1e-9


@pytest.mark.parametrize(
    ("setting", "code", "words"),
    [
        ("ALT=160000", 2, "above the standard atmosphere"),
        ("IMATCH=1,KPOLY=1", 2, "Set KPOLY=0"),
        ("ISPLIT=1", 0, "nothing to place"),
        ("TS0=500", 0, "only when ALT is not given"),
    ],
)
def test_what_is_said_of_flight_values(cli, setting, code, words):
    ran = cli(SAMPLE, "--set", setting)
    assert ran.code == code
    assert words in ran.err
