import click

from cyclecalc.cli import options
from cyclecalc.cli.console import progress, report, show
from cyclecalc.core.protection import protect


@click.command("transcribe")
@click.argument("scans", nargs=-1, required=True, type=options.FILE, metavar="SCAN...")
@click.option("-o", "--output", type=options.FILE, metavar="FILE", help="Write the text to a file.")
def command(scans: tuple[str, ...], output: str | None) -> None:
    """Read the text of a scanned printout.

    A scan is a PDF, TIFF, PNG or JPEG file. Several are the pages of one printout, in order.
    Needs the extra 'ocr'.

    \b
      cyclecalc transcribe tests/scans/table_i.pdf -o table_i.txt
    """
    from cyclecalc.scan.reading import read_scan

    protect(scans, [output])
    with progress("Reading pages", None) as bar:
        transcript = read_scan(scans, bar.reach)
    show("\n".join(transcript.lines) + "\n", output)
    report(transcript.warnings)
