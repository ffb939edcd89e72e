"""The scans among a command's files: which are pages of one printout, and how they are read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from cyclecalc.cli.console import progress, report
from cyclecalc.cli.folders import Skipped, survey
from cyclecalc.cli.paths import is_folder
from cyclecalc.cli.sources import IMAGE_EXTENSIONS, Source
from cyclecalc.core.files import is_scan

if TYPE_CHECKING:
    from cyclecalc.scan.transcript import Transcript


@dataclass(frozen=True)
class ScanReader:
    """A lone scan shows its pages' progress. Processes that share the cores take one each."""

    files: int
    jobs: int

    def __call__(self, paths: Sequence[str]) -> "Transcript":
        from cyclecalc.scan.reading import read_scan

        if self.files > 1:
            return read_scan(paths, threads=1 if self.jobs > 1 else None)
        with progress("Reading pages", None) as bar:
            return read_scan(paths, bar.reach)


def as_pages(arguments: Sequence[str]) -> Source | None:
    """One file; or one printout, if the arguments are all scans or are one folder of images."""
    paths = list(arguments)
    if len(paths) == 1 and is_folder(paths[0]):
        skipped = Skipped(recursive=False)
        files = survey(paths[0], skipped)
        paths = sorted((f.paths[0] for f in files if f.ends_in(IMAGE_EXTENSIONS)), key=_by_number)
        if not paths:
            return None
        skipped.files += [str(file) for file in files if not file.ends_in(IMAGE_EXTENSIONS)]
        report(skipped.notes())
    elif len(paths) > 1 and not all(map(is_scan, paths)):
        return None
    return Source.of(paths[0])._replace(paths=tuple(paths))


def two_sides(arguments: Sequence[str]) -> tuple[Source, Source]:
    """Either side may be several pages, if the other is a text."""
    for cut, text in (1, 0), (len(arguments) - 1, -1):
        is_plain = len(arguments) == 2 or (len(arguments) > 2 and not is_scan(arguments[text]))
        if is_plain and (a := as_pages(arguments[:cut])) and (b := as_pages(arguments[cut:])):
            return a, b
    raise click.UsageError(
        "Give two files, or two folders; or a deck and the images of one printout's pages."
    )


def _by_number(path: str) -> list[str]:
    """Puts page 2 ahead of page 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"([0-9]+)", path)]
