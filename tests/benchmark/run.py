"""Times whole runs of cyclecalc beside their yardsticks, and prints the ratios. For Linux."""

import csv
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import click

HERE = Path(__file__).resolve().parent
INPUTS = HERE.parent.parent / "inputs"
TABLE_I = INPUTS / "table_i.inp"
CYCLECALC = [sys.executable, "-m", "cyclecalc"]
SIMPLE = """ $INPUT IU=1, TS0=288.15, PS0=10.1325, KPOLY=0, ETAC=.88, ETAT=.9, ETAB=1.,
 RBURN=.97, TTI=1400., HVF=50.0254E6, TR=298.15, HOC=.3357, RCMIN=15., RCMAX=15. $
"""


class Taken(NamedTuple):
    seconds: float
    megabytes: float


class Bench:
    def __init__(self, scale, repeats):
        self.scale, self.repeats = scale, repeats
        self.cores = sorted(os.sched_getaffinity(0))

    def size(self, full):
        return max(1, round(full * self.scale))

    def time(self, *command, cores=1, stdin=os.devnull, repeats=None):
        """The quickest of some runs, with the output going to a file."""
        runs = []
        for _ in range(repeats or self.repeats):
            for old in Path().glob("out.*"):
                if old.is_dir():
                    shutil.rmtree(old)
                else:
                    old.unlink()
            with Path(stdin).open() as source, Path("out.txt").open("w") as sink:
                start = time.perf_counter()
                child = subprocess.Popen(
                    list(map(str, command)), stdin=source, stdout=sink, stderr=subprocess.DEVNULL,
                    preexec_fn=lambda: os.sched_setaffinity(0, self.cores[:cores]),
                )  # fmt: skip
                _, status, usage = os.wait4(child.pid, 0)
                runs.append(Taken(time.perf_counter() - start, usage.ru_maxrss / 1024))
            child.returncode = status
            if status:
                raise click.ClickException(f"this failed: {command}")
        return min(runs)

    def in_turn(self, ours, theirs, stdin=os.devnull):
        """The quickest run of each. They alternate, so that a slow spell falls on both."""
        runs = [
            (self.time(*ours, repeats=1), self.time(*theirs, stdin=stdin, repeats=1))
            for _ in range(self.repeats)
        ]
        return map(min, zip(*runs, strict=True))

    def sweep(self, points, *options, deck="simple.inp", **timing):
        """Seconds for each point of a grid of about this size, and the memory taken."""
        rows = self.size(points / 1000)
        grid = ["--vary", f"TTI=1200:{1200 + (rows - 1) / 100}:.01", "--vary", "RC=5:24.98:.02"]
        taken = self.time(*CYCLECALC, "sweep", deck, *grid, *options, **timing)
        return Taken(taken.seconds / (1000 * rows), taken.megabytes)

    def peer(self, python, script, name, points, *arguments):
        """Seconds for each point, leaving out the peer's start-up."""
        count, seconds = self.size(points), []
        for _ in range(self.repeats):
            self.time(python, HERE / script, name, count, *arguments, repeats=1)
            seconds.append(float(Path("out.txt").read_text().split()[-2]))
        return min(seconds) / count


def show(what, ours, theirs, unit="s"):
    print(
        f"| {what} | {ours:.3g} {unit} | {theirs:.3g} {unit} | {theirs / ours:,.2f} |", flush=True
    )


def start_up(bench, options):
    imports = bench.time(
        sys.executable, "-c", "import numpy, click, f90nml", repeats=5 * bench.repeats
    )
    ours = bench.time(*CYCLECALC, TABLE_I, repeats=5 * bench.repeats)
    show("Importing numpy, click and f90nml; Table I", imports.seconds, ours.seconds)


def batches(bench, options):
    text, decks = TABLE_I.read_text(), bench.size(1000)
    Path("decks").mkdir()
    for n in range(decks):
        Path(f"decks/{n}.inp").write_text(text)
    one, many = (
        bench.time(*CYCLECALC, TABLE_I),
        bench.time(*CYCLECALC, "decks", "--out-dir", "printed"),
    )
    show(f"One Table I; {decks:,} in one call", one.seconds, many.seconds)
    Path("few.inp").write_text(text * decks)
    Path("many.inp").write_text(text * 10 * decks)
    few, many = bench.time(*CYCLECALC, "few.inp"), bench.time(*CYCLECALC, "many.inp")
    show(f"A deck of {decks:,} sets; of {10 * decks:,}", few.seconds, many.seconds)


def table_i():
    """Without its comments, and with the terminator that the Fortran needs."""
    cards = [line for line in TABLE_I.read_text().splitlines() if not line.startswith("!")]
    return "\n".join(cards) + "END\n"


def against_fortran(bench, reference, what, deck):
    Path("deck.inp").write_text(deck)
    ours, theirs = bench.in_turn([*CYCLECALC, "deck.inp"], [reference], stdin="deck.inp")
    show(f"{what}, printed: ours; the Fortran", ours.seconds, theirs.seconds)


def fortran(bench, options):
    if reference := options["reference"]:
        ratios = bench.size(500_000)
        deck = table_i().replace("RCDEL=5.", f"RCDEL={95 / ratios:.8f}")
        against_fortran(bench, reference, f"Table I at {ratios:,} ratios", deck)


def many_sets(bench, options):
    if reference := options["reference"]:
        whole, count = table_i(), bench.size(10_000)
        changes = [(f"TTI={1300 + n / 50:.2f}", f"ETAC={0.8 + n / 1e5:.5f}") for n in range(count)]
        changed = [whole.replace("TTI=1389.", T).replace("ETAC=.88", eta) for T, eta in changes]
        short = [f" $INPUT {T}, {eta} $END\n" for T, eta in changes]
        for what, sets in {
            "sets of Table I": [whole] * count,
            "such sets, each with another TTI and ETAC": changed,
            "sets that give only those two": [changed[0], *short[1:]],
        }.items():
            against_fortran(bench, reference, f"{count:,} {what}", "".join(sets))


def write_random_decks(folder, count, **kind):
    random_deck = runpy.run_path(HERE.parent / "random_decks.py")["random_deck"]
    Path(folder).mkdir()
    for seed in range(count):
        Path(folder, f"{seed}.inp").write_text(random_deck(seed, **kind).replace(" $\n", " $END\n"))


def random_decks(bench, options):
    kinds = {
        "sound random decks of one set": {"sound": True, "sets": 1},
        "sound random decks of two to five sets": {"sound": True},
        "random decks of two to five sets, faults and all": {},
    }
    for n, (what, kind) in enumerate(kinds.items() if options["reference"] else ()):
        count = bench.size(1000)
        write_random_decks(f"random{n}", count, **kind)
        loop = 'mkdir out.all; for d in "$1"/*; do "$0" <"$d" >"out.all/${d#*/}"; done'
        ours, theirs = bench.in_turn(
            [*CYCLECALC, f"random{n}", "--out-dir", "out.all"],
            ["sh", "-ec", loop, options["reference"], f"random{n}"],
        )
        show(f"{count:,} {what}: ours; the Fortran, once for each", ours.seconds, theirs.seconds)


def command_of(released):
    if not released:
        return None
    python = (
        [f"PYTHONPATH={released}", sys.executable]
        if released.is_dir()
        else ["PYTHONPATH=", released]
    )
    return ["env", *python, "-m", "cyclecalc"]


def clean_diff(bench, options):
    count, released = bench.size(300), command_of(options["released"])
    write_random_decks("archived", count)
    bench.time(*CYCLECALC, "archived", "--out-dir", "printouts", repeats=1)
    diff, what = ["diff", "archived", "printouts"], f"{count:,} random decks"
    if released:
        ours, theirs = bench.in_turn([*CYCLECALC, *diff], [*released, *diff])
        show(f"`diff` of {what}: ours; the release", ours.seconds, theirs.seconds)
    else:
        run = [*CYCLECALC, "archived", "--out-dir", "out.all"]
        printing, comparing = bench.in_turn(run, [*CYCLECALC, *diff])
        show(f"Printing {what}; `diff` of them", printing.seconds, comparing.seconds)


def studies(bench, options):
    time_studies = runpy.run_path(HERE / "studies.py")["time_studies"]
    time_studies(bench, CYCLECALC, command_of(options["released"]), show)


def peers(bench, options):
    ours = {
        "Parquet": bench.sweep(10_000_000, "-o", "out.parquet").seconds,
        "CSV": bench.sweep(2_000_000, "-o", "out.csv").seconds,
    }
    for name, points in {
        "cantera": 5000,
        "cantera_closed_form": 5000,
        "tespy": 50,
        "pycycle": 20,
    }.items():
        if python := options[name.partition("_")[0]]:
            theirs = bench.peer(python, "peers.py", name, points)
            for format, seconds in ours.items():
                show(
                    f"A point of a sweep to {format}: ours; {name}",
                    seconds * 1e6,
                    theirs * 1e6,
                    "µs",
                )


def frozen(bench, options):
    corrected, frozen = (
        bench.sweep(3_000_000, "--model", model, "-o", "out.parquet").seconds
        for model in ("corrected", "frozen")
    )
    show("A point of a sweep to Parquet: corrected; frozen", corrected * 1e6, frozen * 1e6, "µs")


def equilibrium(bench, options):
    if python := options["pycycle"]:
        ours = bench.sweep(10_000, "--model", "equilibrium", "-o", "out.csv").seconds
        theirs = bench.peer(python, "peers.py", "pycycle", 20)
        show("A simple cycle at equilibrium: ours; pycycle", ours * 1e3, theirs * 1e3, "ms")


def off_design(bench, options):
    if python := options["pycycle"]:
        ours = bench.peer(sys.executable, "turbojet.py", "cyclecalc", 6)
        theirs = bench.peer(python, "turbojet.py", "pycycle", 2)
        show(
            "One off-design point, with our design point: ours; pycycle",
            ours * 1e3,
            theirs * 1e3,
            "ms",
        )
        ours -= bench.peer(sys.executable, "turbojet.py", "design", 6)
        show("One off-design point by itself: ours; pycycle", ours * 1e3, theirs * 1e3, "ms")
        deck = (INPUTS / "turbojet.inp").read_text() + " $POINT THRUST=11000. $\n"
        Path("turbojet.inp").write_text(deck)
        points = bench.size(200)
        command = ["sweep", "turbojet.inp", "--data-set", 2, "--model", "equilibrium", "--strict"]
        grid = ["--vary", f"THRUST={11000 - 15 * (points - 1)}:11000:15"]
        ours = bench.time(*CYCLECALC, *command, *grid, "-o", "out.csv").seconds / points
        theirs = bench.peer(python, "turbojet.py", "pycycle_swept", 3)
        show("The same in a sweep of thrust: ours; pycycle", ours * 1e3, theirs * 1e3, "ms")


def plants(bench, options):
    """The ranges are those of SWEPT in plants.py, with pressures in N/cm2."""
    sweeps = {
        "cgam": ("COMPRESSOR.PR", 8, 12),
        "combined_cycle": ("PUMP.P", 600, 1000),
        "combined_cycle_two_pressure": ("HP_PUMP.P", 600, 1000),
        "sco2_recompression": ("COMPRESSOR.P", 2200, 3000),
    }
    for plant, (name, low, high) in sweeps.items() if options["tespy"] else ():
        steps = bench.size(5000)
        grid = ["--vary", f"{name}={low}:{high}:{(high - low) / steps!r}"]
        sweep = (*CYCLECALC, "sweep", INPUTS / f"{plant}.inp", "--jobs", 1, "-o", "out.csv")
        start_up = bench.time(*sweep, "--vary", f"{name}={low},{high}")
        taken = bench.time(*sweep, *grid)
        with Path("out.csv").open(newline="") as file:
            rows = list(csv.DictReader(file))
        solved = sum(row["status"] == "ok" for row in rows)
        if not solved == len(rows) == steps + 1:
            raise click.ClickException(
                f"{plant}: {solved} of {len(rows)} rows are ok, for {steps + 1} points"
            )
        theirs = bench.peer(options["tespy"], "plants.py", plant, 50, steps)
        ends = float(rows[-1]["efficiency"]), float(Path("out.txt").read_text().split()[-1])
        if not abs(ends[0] - ends[1]) < 0.003:
            raise click.ClickException(f"{plant}: our last efficiency and TESPy's are {ends}")
        for words, left_out in ("", start_up.seconds), (", with our start-up", 0):
            ours = max(taken.seconds - left_out, 1e-3) / len(rows)
            show(f"A point of {plant}{words}: ours; tespy", ours * 1e3, theirs * 1e3, "ms")


def cores(bench, options):
    for deck, points, format in (
        (TABLE_I, 4e6, "parquet"),
        ("simple.inp", 2e6, "csv"),
        ("simple.inp", 2e7, "parquet"),
    ):
        two, one = (
            bench.sweep(points, "-o", f"out.{format}", "--jobs", n, deck=deck, cores=n)
            for n in (2, 1)
        )
        show(
            f"A point of {Path(deck).stem} to {format}: two jobs; one",
            two.seconds * 1e6,
            one.seconds * 1e6,
            "µs",
        )


def memory(bench, options):
    few, many = (bench.sweep(points, "-o", "out.parquet", repeats=1) for points in (4e6, 4e7))
    show(
        f"Peak memory at {bench.size(4e6):,} points; at ten times that",
        few.megabytes,
        many.megabytes,
        "MB",
    )


PARTS = {
    part.__name__: part
    for part in (
        start_up, batches, fortran, many_sets, random_decks, clean_diff, studies, peers, frozen,
        equilibrium, off_design, plants, cores, memory,
    )
}  # fmt: skip
PROGRAM = click.Path(exists=True, dir_okay=False, executable=True)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option(
    "--reference", type=PROGRAM, help="The 1974 program, compiled; it reads standard input."
)
@click.option(
    "--released",
    type=click.Path(exists=True),
    help="A checkout of an earlier cyclecalc, or a Python that has it.",
)
@click.option("--cantera", type=PROGRAM, help="A Python that has Cantera.")
@click.option("--tespy", type=PROGRAM, help="A Python that has TESPy.")
@click.option("--pycycle", type=PROGRAM, help="A Python that has om-pycycle.")
@click.option("--scale", default=1.0, help="Shrink every job by this factor.")
@click.option("--repeats", default=3)
def main(parts, scale, repeats, **options):
    options = {name: path and Path(path).absolute() for name, path in options.items()}
    print("| A; B | A | B | B / A |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("simple.inp").write_text(SIMPLE)
        for name in parts or PARTS:
            PARTS[name](Bench(scale, repeats), options)


if __name__ == "__main__":
    main()
