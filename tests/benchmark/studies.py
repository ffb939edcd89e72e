"""The part of run.py that times engines, their studies and transients."""

import math
import sys
from pathlib import Path

INPUTS = Path(__file__).resolve().parent.parent.parent / "inputs"
TURBOFAN = INPUTS / "turbofan.inp"
BYPASS = INPUTS / "nnep_turbine_bypass_engine.inp"
MIXED = INPUTS / "nnep_mixed_flow_turbofan.inp"
ACCELERATION = INPUTS / "acceleration.inp"
BYPASS_SETS = 10
STEPS = 1000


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


def lone_point(bench):
    """Seconds for one point of the turbofan off design, without start-up or its design point."""
    bench.time(sys.executable, Path(__file__).with_name("lone_point.py"), TURBOFAN, repeats=1)
    return float(Path("out.txt").read_text())


def transients(bench, ours, show):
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
        point = lone_point(bench)
        for words, left_out in ("", first.seconds), (", with our start-up", 0):
            step = max(whole.seconds - left_out, 1e-3) / steps
            words = f"One of {steps:,} {what} of the turbofan's acceleration{words}"
            show(f"{words}; a lone point off design", step * 1e3, point * 1e3, "ms")


def time_studies(bench, ours, released, show):
    """Each job beside the same one of a `released` cyclecalc, or else beside a plain run."""
    plain = [*ours, TURBOFAN, "-o", "out.csv"]
    for what, arguments in jobs(bench):
        job, yardstick = bench.in_turn(
            [*ours, *arguments], [*released, *arguments] if released else plain
        )
        if released:
            show(f"{what}: ours; the release", job.seconds, yardstick.seconds)
        else:
            show(f"The turbofan's design point; {what}", yardstick.seconds, job.seconds)
    transients(bench, ours, show)
