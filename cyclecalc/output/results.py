"""Solved blocks in any format, on any stream."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from cyclecalc.core.fortran import NEW_PAGE
from cyclecalc.core.units import System
from cyclecalc.models.measures import station_in
from cyclecalc.models.model import Block, Case

if TYPE_CHECKING:
    from cyclecalc.output.data import DataFormat
    from cyclecalc.output.rows import Layout

_PRINTED_AT_ONCE = 4096  # points


class Output(NamedTuple):
    """How results are to be written. Each format is imported only when it is used."""

    format: str
    system: System | None = None  # None: SI in data, and the deck's units in a table
    varied: tuple[str, ...] = ()  # further columns of numbers
    texts: tuple[str, ...] = ()  # and of words
    added: tuple[str, ...] = ()  # further outputs, as the user named them
    is_sweep: bool = False
    only: tuple[str, ...] = ()  # if given, the columns of a data file, in place of all
    about: Mapping[str, object] = {}  # what else JSON and Parquet are to say of the whole

    @property
    def as_printed(self) -> bool:
        return self.format in ("printout", "asa")

    def shows_stations(self, case: Case) -> bool:
        if self.as_printed or self.format == "table":
            return case.prints_stations and not self.is_sweep
        return self.format == "json"

    def wants_stations(self, case: Case) -> bool:
        return self.shows_stations(case) or any(map(station_in, self.added))

    def trimmed(self, block: Block) -> Block:
        """Without the stations that are neither shown nor named, so that it is small to hold."""
        if not block.points.stations or self.shows_stations(block.case):
            return block
        named = set(map(station_in, self.added))
        kept = {name: state for name, state in block.points.stations.items() if name in named}
        return block._replace(points=replace(block.points, stations=kept))

    def data(self, cases: Sequence[Case]) -> tuple["Layout", "DataFormat"]:
        from cyclecalc.output.rows import Layout
        from cyclecalc.output.writers import data_format

        layout = Layout.of(cases, self.system or "si", self.varied, self.texts, self.added)
        layout = layout._replace(
            names=self.only or layout.names, has_stations=self.format == "json"
        )
        models = ", ".join(dict.fromkeys(case.model.name for case in cases))
        about = {"model": models, "units": layout.system, **self.about}
        return layout, data_format(self.format, layout.names, about)

    def write(self, cases: Sequence[Case], blocks: Iterable[Block], stream: BinaryIO) -> None:
        if self.as_printed:
            write_printout(blocks, stream, asa=self.format == "asa")
        elif self.format == "table":
            from cyclecalc.output.table import refuse_if_long, show_results
            from cyclecalc.output.terminal import console_on

            refuse_if_long(0 if self.is_sweep else sum(case.size for case in cases))
            with console_on(stream) as console:
                show_results(
                    console, map(self.trimmed, blocks), self.system, self.added, self.is_sweep
                )
        else:
            layout, data = self.data(cases)
            with data.writing(stream) as write:
                for block in blocks:
                    write(data.encode(layout.rows(block)))


def write_printout(blocks: Iterable[Block], stream: BinaryIO, asa: bool) -> None:
    for n, text in enumerate(printed(blocks, asa)):
        stream.write(text if n else text.removeprefix(NEW_PAGE.encode()))


def printed(blocks: Iterable[Block], asa: bool) -> Iterator[bytes]:
    """The printout of the blocks, in pieces."""
    for batch in _batches(blocks):
        yield b"".join(
            text
            for model, own in groupby(batch, lambda block: block.case.model)
            for text in model.printouts(list(own), asa)
        )


def _batches(blocks: Iterable[Block]) -> Iterator[list[Block]]:
    """Blocks to print together. A deck's last is not held back, so that its warnings follow it."""
    batch: list[Block] = []
    size = 0
    for block in blocks:
        batch.append(block)
        size += len(block.points)
        if size >= _PRINTED_AT_ONCE or block.ends_deck:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
