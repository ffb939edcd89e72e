"""Each Python function gives what its command gives."""

import io
import pickle
from pathlib import Path

import numpy as np
import pandas
import pytest
from PIL import Image
from support import FORTRAN, INPUTS, ROOT, SIMPLE, TABLE_I, TABLE_III, assert_close, printed

import cyclecalc

PRINTOUT = FORTRAN / "table_i.out"
REJECTION = INPUTS / "load_rejection.inp"
LOG = "TTI,efficiency (%)\n1300,35.2\n1400,36.5\n1500,37.1\n"


def assert_same_files(thing, cli, arguments, endings):
    for ending in endings:
        assert cli(*arguments, "-o", f"command{ending}").code in (0, 1)
        thing.save(f"python{ending}")
        assert Path(f"python{ending}").read_bytes() == Path(f"command{ending}").read_bytes()


def pixels(source):
    with Image.open(source) as image:
        return np.asarray(image, float)


def assert_same_picture(figure, cli, *arguments):
    """Laying a figure out a second time may move its parts by a fraction of a pixel."""
    assert cli(*arguments, "command.png").code == 0
    figure.savefig("python.png", dpi=150)
    assert np.mean(abs(pixels("python.png") - pixels("command.png")) > 128) < 1e-3


def test_diff(cli):
    found = cyclecalc.diff(cyclecalc.read_deck(TABLE_I).with_values(ER=0.85), PRINTOUT)
    assert (found.agrees, found.verdict) == (False, "differ")
    first = pandas.DataFrame(found.differences).iloc[0]
    assert first[["part", "quantity", "a", "b"]].tolist() == ["input", "ER", 0.85, 0.9]
    assert "EFFECTIVENESS=0.900" in PRINTOUT.read_text().splitlines()[int(first["b_line"]) - 1]
    assert len(found.differences["verdict"]) == found.counts["differed"]
    arguments = ["diff", TABLE_I, PRINTOUT, "--set", "ER=0.85"]
    assert str(found) == cli(*arguments).out
    found = pickle.loads(pickle.dumps(found))
    assert_same_files(found, cli, arguments, [".txt", ".csv", ".json", ".html"])


def test_the_options_of_diff(tmp_path):
    excerpt, changed = tmp_path / "excerpt.out", tmp_path / "changed.out"
    excerpt.write_text("".join(PRINTOUT.read_text().splitlines(keepends=True)[:-5]))
    assert cyclecalc.diff(TABLE_I, excerpt).agrees
    assert cyclecalc.diff(TABLE_I, excerpt, complete=True).verdict == "incomplete"
    changed.write_text(PRINTOUT.read_text().replace("255.86", "255.87"))
    assert cyclecalc.diff(TABLE_I, changed).agrees
    assert not cyclecalc.diff(TABLE_I, changed, exact=True).agrees
    assert cyclecalc.diff(TABLE_I, changed, exact=True, atol=0.02).agrees
    assert cyclecalc.diff(TABLE_I, changed, exact=True, rtol=1e-4).agrees
    assert not cyclecalc.diff(TABLE_I, PRINTOUT, model="corrected").agrees


def test_a_comparison_cannot_pass_an_assertion_by_itself():
    with pytest.raises(TypeError, match="agrees"):
        bool(cyclecalc.diff(TABLE_I, PRINTOUT))


def test_diff_reads_results_and_sweeps(cli):
    deck = cyclecalc.read_deck(INPUTS / "turbojet.inp")
    cyclecalc.solve(deck).save("a.json")
    assert cyclecalc.diff(deck, "a.json").agrees
    other = cyclecalc.diff(deck.with_values({"COMPRESSOR.PR": 9}), "a.json")
    assert "fuel_flow_kg_per_s" in other.differences["quantity"]
    assert cli("sweep", SIMPLE, "--vary", "ER=0,.5", "--out-dir", "sweep").code == 0
    cyclecalc.sweep(SIMPLE, {"ER": [0, 0.5]}).save("b.csv")
    assert cyclecalc.diff("sweep", "b.csv", complete=True).agrees


def test_diff_reads_a_scan():
    found = cyclecalc.diff(cyclecalc.read_deck(TABLE_I), [ROOT / "tests" / "scans" / "table_i.pdf"])
    assert "scan" in str(found)
    assert found.counts["matched"] > 100


def test_recover(cli):
    recovered = cyclecalc.recover(PRINTOUT)
    assert (recovered.runs, recovered.reproduces) == (True, True)
    assert cyclecalc.diff(recovered.deck, PRINTOUT, complete=True).agrees
    assert_same_files(recovered, cli, ["recover", PRINTOUT], [".inp"])
    Path("bad.out").write_text(PRINTOUT.read_text().replace("388.26", "588.26"))
    recovered = cyclecalc.recover("bad.out")
    assert (recovered.runs, recovered.reproduces) == (True, False)
    assert "does not reproduce" in "".join(recovered.warnings)


def test_convert(cli):
    deck = cyclecalc.read_deck(SIMPLE).with_values(RC=12)
    converted = cyclecalc.convert(deck)
    efficiencies = (cyclecalc.solve(own, "frozen")["efficiency"] for own in (converted.deck, deck))
    assert_close(*efficiencies, rtol=1e-6)
    assert_same_files(converted, cli, ["convert", SIMPLE, "--set", "RC=12"], [".inp"])


def test_exergy(cli):
    account = cyclecalc.exergy(TABLE_III, units="us")
    is_spent = ~np.isin(account["kind"], ["input", "internal"])
    assert account["exergy_share"][is_spent].sum() == pytest.approx(1, abs=1e-9)
    assert account.about["sets"][0]["dead_temperature_r"] == printed("518.4")
    assert_same_files(account, cli, ["exergy", TABLE_III, "--units", "us"], [".csv", ".json"])


def test_transient(cli):
    run = cyclecalc.transient(REJECTION, 1.5, step=0.5)
    assert (run.finished, run.about["transient"]["end_time_s"]) == (True, 1.5)
    arguments = ["transient", REJECTION, "--until", 1.5]
    assert_same_files(run, cli, [*arguments, "--step", 0.5], [".json", ".out"])
    assert_same_picture(run.plot(title="Trip"), cli, *arguments, "--title", "Trip", "-o")


def test_a_data_frame_schedules_a_transient(cli):
    text = (INPUTS / "turbojet.inp").read_text()
    deck = cyclecalc.parse_deck(f"{text} $SHAFT RPM=8000., INERTIA=10. $\n $POINT FUELFLOW=1.5 $")
    schedule = pandas.DataFrame({"TIME": [0, 0.1, 0.2], "FUELFLOW": [1.5, 1.5, 20]})
    run = cyclecalc.transient(deck, 0.5, schedule=schedule, stations=False)
    assert run["fuel_flow_kg_per_s"][0] == pytest.approx(1.5 * 0.45359237)
    assert (run.finished, run["status"][-1], run.stations) == (False, "surge", {})


def test_a_fit(cli):
    Path("log.csv").write_text(LOG)
    deck = cyclecalc.read_deck(SIMPLE).with_values(RC=15)
    fit = cyclecalc.calibrate(deck, free="ETAC", cases="log.csv")
    arguments = ["calibrate", SIMPLE, "--set", "RC=15", "--free", "ETAC", "--cases", "log.csv"]
    assert_same_files(fit, cli, arguments, [".json"])
    assert_same_picture(fit.plot(), cli, *arguments, "--plot")


def test_the_picture_of_an_optimum(cli):
    best = cyclecalc.optimize(
        SIMPLE, maximize="efficiency", over={"RC": (2, 90)}, vary={"TTI": [1200, 1400]}
    )
    options = ["--maximize", "efficiency", "--over", "RC=2:90", "--vary", "TTI=1200,1400"]
    assert_same_picture(best.plot(), cli, "optimize", SIMPLE, *options, "-o")


@pytest.mark.parametrize(
    ("kind", "vary"), [("ts", {}), ("contour", {"TTI": "1200:1500:100", "ER": "0,.5"})]
)
def test_plot(cli, kind, vary):
    figure = cyclecalc.plot(SIMPLE, kind, vary=vary, of=["efficiency"] * bool(vary))
    options = [f"--vary={name}={values}" for name, values in vary.items()]
    assert_same_picture(figure, cli, "plot", SIMPLE, "--kind", kind, *options, "-o")
    assert pixels(io.BytesIO(pickle.loads(pickle.dumps(figure))._repr_png_())).std() > 10


def test_a_plot_warns_as_python_does():
    with pytest.warns(UserWarning, match="2000 K"):
        cyclecalc.plot(cyclecalc.read_deck(SIMPLE).with_values(RC=20, TTI=2100))
