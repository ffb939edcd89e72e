from typing import TYPE_CHECKING

import click

from cyclecalc.cli import findings, options
from cyclecalc.cli.console import progress

if TYPE_CHECKING:
    from cyclecalc.core.units import System


@click.command("uncertainty")
@options.deck
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="'NAME=LAW'",
    help="normal(MEAN,SD), uniform(LOW,HIGH), triangular(LOW,MODE,HIGH) or "
    "lognormal(MEDIAN,SD_OF_LN). Repeatable.",
)
@findings.outputs
@findings.samples
@findings.seed
@options.jobs
@click.option("--scheduler", metavar="ADDRESS", help="Solve the samples on a Dask cluster.")
@findings.usual_options
def command(
    deck: str,
    vary: tuple[str, ...],
    of: tuple[str, ...],
    samples: int,
    seed: int,
    jobs: int,
    scheduler: str | None,
    model: str | None,
    settings: tuple[str, ...],
    data_set: int | None,
    format: str | None,
    units: "System | None",
    output: str | None,
) -> None:
    """Sample uncertain inputs, for percentiles and their causes.

    \b
      cyclecalc uncertainty inputs/simple_cycle.inp --set RC=15 \\
        --vary 'ETAC=normal(.9,.005)' --vary 'TTI=uniform(1420,1480)'
    """
    from cyclecalc.output.findings import show_spreads
    from cyclecalc.study.axes import split_option
    from cyclecalc.study.uncertainty import uncertainty

    if scheduler and jobs > 1:
        raise click.UsageError("Give --jobs or --scheduler, not both.")
    format = findings.prepare(format, output)
    laws = [split_option(text, "--vary 'ETAC=normal(.88,.01)'") for text in vary]
    system = units or (None if format == "table" else "si")
    written = options.load(deck, settings, output)
    options.note_overruled(written, [name for name, _ in laws])
    with progress("Sampling", None) as bar:
        spread = uncertainty(
            written, model, laws, of, samples, seed, data_set, system, jobs, scheduler, bar.reach
        )
    findings.write_sheet(spread.sheet, format, output, show_spreads)
