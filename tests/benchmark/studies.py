"""The part of run.py that times engines and their studies against an earlier cyclecalc."""

import csv
import math
import re
from itertools import product
from pathlib import Path

import click

INPUTS = Path(__file__).resolve().parent.parent.parent / "inputs"
TURBOFAN = INPUTS / "turbofan.inp"
BYPASS = INPUTS / "nnep_turbine_bypass_engine.inp"
MIXED = INPUTS / "nnep_mixed_flow_turbofan.inp"
ACCELERATION = INPUTS / "acceleration.inp"
BYPASS_SETS = 10
STEPS = 1000
TOLERANCE = 2e-4
COMPARED = ("net_thrust_n", "tsfc_g_per_kn_s", "air_flow_kg_per_s", "exhaust_temperature_k")


def grid(altitudes, temperatures):
    """Off design, from sea level to 39,600 ft and over the top 495 R of firing temperature."""
    return [
        f"--vary={name}={','.join(f'{top - span * n / max(1, count - 1):g}' for n in range(count))}"
        for name, top, span, count in (
            ("ALT", 39600, 39600, altitudes),
            ("T", 2857, 495, temperatures),
        )
    ]


def jobs(bench):
    """Each one's words and arguments. A lone search or run is too small to shrink."""
    for model, altitudes, temperatures in ("frozen", 100, 100), ("equilibrium", 40, 50):
        sides = [max(1, round(count * bench.scale**0.5)) for count in (altitudes, temperatures)]
        yield (
            f"A sweep of the turbofan off design, {model}, {sides[0] * sides[1]:,} points",
            ["sweep", TURBOFAN, "--model", model, *grid(*sides), "-o", "out.parquet"],
        )
    yield "`sensitivity` of the turbofan", ["sensitivity", TURBOFAN, "-o", "out.csv"]
    # The first group has the options, and each later one is a set.
    sets = min(BYPASS_SETS, bench.size(BYPASS_SETS))
    Path("bypass.inp").write_text(
        "&END".join([*BYPASS.read_text().split("&END")[: sets + 1], "\n"])
    )
    yield (
        f"`sensitivity` of the turbine bypass engine, {sets} of its {BYPASS_SETS} sets",
        ["sensitivity", "bypass.inp", "-o", "out.csv"],
    )
    over = ["--over", "FAN.PR=1.3:2", "--over", "SPLITTER.BPR=3:10"]
    yield (
        "`optimize` of the turbofan over two inputs",
        ["optimize", TURBOFAN, "--minimize", "tsfc", *over, "-o", "out.csv"],
    )
    yield "The mixed-flow turbofan's deck", [MIXED, "-o", "out.csv"]


def write_plane_maps():
    """A turbofan on maps that are planes, which any interpolation reads alike.

    The generic maps differ between versions, so only on these can results off design be compared.
    """
    compressor = ["speed,rline,flow,pressure_ratio,efficiency,design"]
    turbine = ["speed,pressure_ratio,flow,efficiency,design"]
    for speed, place in product((0.7, 1, 1.3), (-1, 0, 1)):
        off, design = speed - 1, int((speed, place) == (1, 0))
        flow, ratio = 1 + 1.3 * off + 0.1 * place, 2 + 2.2 * off - 0.2 * place
        compressor.append(f"{speed},{2 + place},{flow},{ratio},{0.88 - 0.05 * off},{design}")
        turbine.append(f"{speed},{4 + 2 * place},{1 + 0.02 * place},{0.9 + 0.05 * off},{design}")
    for name, rows in ("compressor", compressor), ("turbine", turbine):
        Path(f"{name}.csv").write_text("\n".join(rows) + "\n")
    mapped = re.sub(
        r"\$(COMPRESSOR|TURBINE)",
        lambda found: f"{found[0]} MAP='{found[1].lower()}.csv',\n",
        TURBOFAN.read_text(),
    )
    Path("planes.inp").write_text(mapped)


def largest_difference(bench, ours, theirs):
    """At equilibrium, over the whole range of the timed sweep. Gives the count of points too."""
    write_plane_maps()
    side = max(2, round(6 * bench.scale**0.5))
    sweep = ["sweep", "planes.inp", "--model", "equilibrium", *grid(side, side), "-o", "out.csv"]
    tables = []
    for command in ours, theirs:
        bench.time(*command, *sweep, repeats=1)
        with Path("out.csv").open(newline="") as file:
            tables.append(list(csv.DictReader(file)))
    if any(row["status"] != "ok" for table in tables for row in table):
        raise click.ClickException("a point of the turbofan on plane maps has no solution")
    worst = max(
        abs(float(new[name]) / float(old[name]) - 1)
        for new, old in zip(*tables, strict=True)
        for name in COMPARED
    )
    return worst, side * side


def lone_point(bench, python):
    """Seconds for one point of the turbofan off design, without start-up or its design point."""
    bench.time(*python, Path(__file__).with_name("lone_point.py"), TURBOFAN, repeats=1)
    return float(Path("out.txt").read_text())


def transients(bench, ours, python, show):
    """The table has a corner at every row, so that the integration must take as many steps.

    Our start-up is the time of the deck's steady run, which finds the idle that it starts from.
    """
    steps = bench.size(STEPS)
    throttle = (0.07 + 0.93 * math.sin(math.pi / 2 * n / STEPS) ** 2 for n in range(steps + 1))
    rows = "".join(f"{n / 100},{share}\n" for n, share in enumerate(throttle))
    Path("throttle.csv").write_text("TIME,THROTTLE\n" + rows)
    run = [*ours, "transient", ACCELERATION, "--step", 0.01, "--until", steps / 100]
    steady = [*ours, ACCELERATION, "-o", "out.csv"]
    for what, table in ("rows", []), ("rows and steps", ["--schedule", "throttle.csv"]):
        whole, first = bench.in_turn([*run, *table, "-o", "out.csv"], steady)
        point = lone_point(bench, python)
        for words, left_out in ("", first.seconds), (", with our start-up", 0):
            step = max(whole.seconds - left_out, 1e-3) / steps
            words = f"One of {steps:,} {what} of the turbofan's acceleration{words}"
            show(f"{words}; a lone point of the release", step * 1e3, point * 1e3, "ms")


def against_release(bench, ours, theirs, show):
    worst, points = largest_difference(bench, ours, theirs)
    if not worst <= TOLERANCE:
        raise click.ClickException(f"equilibrium results are {worst:.1e} from the release's")
    print(
        f"| The turbofan at equilibrium on plane maps, {points} points: the largest difference "
        f"from the release; the limit | {worst:.1e} | {TOLERANCE:.0e} | |",
        flush=True,
    )
    for what, arguments in jobs(bench):
        new, old = bench.in_turn([*ours, *arguments], [*theirs, *arguments])
        show(f"{what}: ours; the release", new.seconds, old.seconds)
    transients(bench, ours, theirs[: theirs.index("-m")], show)
