"""Writes a sweep to one stream, a stretch at a time."""

import shutil
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.units import System
from cyclecalc.models.blocks import BLOCK_SIZE, block_size
from cyclecalc.models.measures import why_lacking
from cyclecalc.output.results import Output
from cyclecalc.study.parts import part_size
from cyclecalc.study.sweep import Sweep, Tally
from cyclecalc.study.workers import run_tasks

_STRETCH = {"csv": 2 * BLOCK_SIZE, "parquet": 8 * BLOCK_SIZE}
_TEXT_OVER_ARRAY = 16  # the memory that a number takes on its way into JSON, over that in an array
_SAMPLE = 256
_SURELY_FITS = 10_000  # points


def output_for(
    sweep: Sweep, format: str, system: System | None, added: tuple[str, ...] = ()
) -> Output:
    """`added` names further outputs, which some set of the sweep must have."""
    for text in added:
        if failure := why_lacking(sweep.space.variants, text):
            raise failure
    texts = ("case", *sweep.carried) if sweep.is_labelled else ()
    return Output(format, system, sweep.space.names, texts, added, is_sweep=True)


def _wants_stations(sweep: Sweep, output: Output) -> bool:
    return output.wants_stations(sweep.cases[0])


@dataclass(frozen=True)
class Stretch:
    """The job of solving and encoding numbered stretches of a sweep."""

    sweep: Sweep
    output: Output
    length: int

    @property
    def tasks(self) -> range:
        return range(-(-self.sweep.size // self.length))

    def __call__(self, task: int) -> tuple[list[Any], Tally]:
        layout, data = self.output.data(self.sweep.cases)
        tally, start = Tally(), task * self.length
        blocks = self.sweep.blocks(
            start, start + self.length, _wants_stations(self.sweep, self.output), tally
        )
        return data.merge([data.encode(layout.rows(block)) for block in blocks]), tally


def _stretch_length(sweep: Sweep, output: Output) -> int:
    length = _STRETCH.get(output.format) or max(
        1, min(block_size(case, True) for case in sweep.cases) // _TEXT_OVER_ARRAY
    )
    # A slow model's stretches are short, to show progress and to keep each of --jobs busy.
    slow = (2 * part_size(case) for case in sweep.cases if case.model.studies.effort > 1)
    return min([length, *slow])


def write_sweep(
    sweep: Sweep, output: Output, stream: BinaryIO, jobs: int, advance: Callable[[int], None]
) -> Tally:
    total = Tally()
    if output.format == "table":
        from cyclecalc.output.table import refuse_if_long

        refuse_if_long(sweep.size)
        output.write(
            sweep.cases, sweep.blocks(0, sweep.size, _wants_stations(sweep, output), total), stream
        )
        return total
    job = Stretch(sweep, output, _stretch_length(sweep, output))
    _, data = output.data(sweep.cases)
    results = run_tasks(job, job.tasks, min(jobs, len(job.tasks)))
    with data.writing(stream) as write, closing(results):
        for parts, tally in results:
            for part in parts:
                write(part)
            total.add(tally)
            advance(tally.points)
    return total


def check_room(sweep: Sweep, output: Output, path: str, points: int) -> None:
    """Refuse a sweep whose remaining `points` would overfill the disk, judging by a sample."""
    folder = next(
        (p for p in (Path(path).absolute(), *Path(path).absolute().parents) if p.is_dir()), None
    )
    is_device = Path(path).exists() and not (Path(path).is_file() or Path(path).is_dir())
    if points < _SURELY_FITS or output.format == "table" or folder is None or is_device:
        return
    job = Stretch(sweep, output, min(_SAMPLE, _stretch_length(sweep, output)))
    _, data = output.data(sweep.cases)
    samples = [job(len(job.tasks) * n // 8) for n in (1, 3, 5, 7)]
    size = sum(data.size(part) for parts, _ in samples for part in parts)
    needed = size / sum(tally.points for _, tally in samples) * points
    try:
        free = shutil.disk_usage(folder).free
    except OSError:  # some network drives do not tell
        return
    if needed > free:
        raise CyclecalcError(
            f"{points:,} points need about {needed / 1e9:,.2f} GB, and the disk of {path} has "
            f"{free / 1e9:,.2f} GB free. Use a coarser grid or another disk."
        )
