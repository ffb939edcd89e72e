"""Compares the pairs of a `diff`, on one core or several, and writes the report of them all."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from cyclecalc.archive import page, records, wording
from cyclecalc.archive.compare import Comparison
from cyclecalc.archive.opening import Comparer, PairReader
from cyclecalc.archive.report import OUTCOME_STYLES, Styled, as_lines, unstyled
from cyclecalc.archive.tolerance import Tolerance
from cyclecalc.cli.console import (
    BAD_INPUT,
    NO_ANSWER,
    SharedWarnings,
    progress,
    report_failure,
    show,
)
from cyclecalc.cli.pairs import Pair
from cyclecalc.cli.scans import ScanReader
from cyclecalc.cli.sources import SCAN_EXTENSIONS, Source
from cyclecalc.core.errors import CyclecalcError, Diagnostic, count, printable
from cyclecalc.core.files import MEGABYTE, open_output
from cyclecalc.output.data import json_document
from cyclecalc.study.workers import run_tasks

_MOST_PAIRS, _MOST_BYTES = 100, 2 * MEGABYTE  # that one process holds at a time


class Request(NamedTuple):
    tolerance: Tolerance
    complete: bool
    model: str | None
    settings: Sequence[str]
    format: str


class Compared(NamedTuple):
    """What the report needs of one pair. It is small enough to pass between processes."""

    pair: Pair
    verdict: str  # an outcome, or "failed"
    word: str  # "agree", "differ" if any value does, "in doubt" or "failed"
    remark: str
    details: Any = None  # lines, a JSON document, counts or HTML, as the format needs
    warnings: Sequence[Diagnostic] = ()
    failure: CyclecalcError | None = None

    @property
    def names(self) -> str:
        return " and ".join(map(str, self.pair))


@dataclass(frozen=True)
class _Job:
    request: Request
    shares: Sequence[Sequence[Pair]]
    in_folders: bool
    read_scan: ScanReader

    def __call__(self, task: int) -> list[Compared]:
        reader = PairReader(self.request.model, self.request.settings, self.read_scan)
        pairs = self.shares[task]
        comparers = reader.read([[source.paths for source in pair] for pair in pairs])
        return list(map(self._compare, pairs, comparers))

    def _compare(self, pair: Pair, comparer: Comparer | CyclecalcError) -> Compared:
        try:
            if isinstance(comparer, CyclecalcError):
                raise comparer
            comparison = comparer(self.request.tolerance, self.request.complete)
            details = self._details(comparison)
        except CyclecalcError as failure:
            if not self.in_folders:
                raise
            reason = str(failure).partition("\n")[0]
            return Compared(pair, "failed", "failed", reason, failure=failure)
        differs = comparison.tally["real"] or comparison.tally["damage"]
        word = "agree" if comparison.agrees else "differ" if differs else "in doubt"
        remark, warnings = (
            wording.in_brief(comparison),
            (*comparison.a.warnings, *comparison.b.warnings),
        )
        return Compared(pair, comparison.outcome, word, remark, details, warnings)

    def _details(self, comparison: Comparison) -> Any:
        format = self.request.format
        if format == "json":
            return records.as_json(comparison)
        if format == "csv":
            return records.as_row(comparison)
        if self.in_folders and comparison.agrees:
            return None
        return page.as_html(comparison) if format == "html" else list(as_lines(comparison))


class Comparisons:
    def __init__(self, request: Request, folders: str | None) -> None:
        """`folders` names the two that are compared, if it is not just two files."""
        self._request, self._folders = request, folders
        self._compared: list[Compared] = []

    def make(self, pairs: Sequence[Pair], jobs: int) -> None:
        shares = _share_out(pairs, jobs)
        jobs = min(jobs, len(shares))
        job = _Job(self._request, shares, bool(self._folders), ScanReader(len(pairs), jobs))
        with (
            SharedWarnings(len(pairs), "pairs") as warnings,
            closing(run_tasks(job, range(len(shares)), jobs)) as results,
            progress("Comparing", len(pairs)) as bar,
        ):
            for compared in chain.from_iterable(results):
                if compared.failure:
                    report_failure(compared.failure)
                warnings.add(str(compared.pair[0]), compared.warnings)
                self._compared.append(compared)
                bar.advance()

    def exit_code(self, unpaired: Sequence[Source]) -> int:
        verdicts = {compared.verdict for compared in self._compared}
        if "failed" in verdicts:
            return BAD_INPUT
        return NO_ANSWER if unpaired or verdicts - {"agree"} else 0

    def write(self, unpaired: Sequence[Source], output: str | None) -> None:
        format = self._request.format
        if format == "json":
            show(json_document(self._document(unpaired)), output)
        elif format == "html":
            show(self._page(unpaired), output)
        elif format == "csv":
            with open_output(output) as stream:
                records.write_summary(self._rows(unpaired), stream)
        else:
            _print(self._lines(unpaired), output)

    def _document(self, unpaired: Sequence[Source]) -> dict[str, Any]:
        documents: list[dict[str, Any]] = [
            _failed(c.pair, c.failure) if c.failure else c.details for c in self._compared
        ]
        paths = [path for source in unpaired for path in source.paths]
        return {"pairs": documents, "unpaired": paths} if self._folders else documents[0]

    def _rows(self, unpaired: Sequence[Source]) -> list[dict[str, Any]]:
        rows = [
            {
                "a": c.pair[0],
                "b": c.pair[1],
                "verdict": c.verdict,
                **(c.details or {"why": c.remark}),
            }
            for c in self._compared
        ]
        return rows + [{"a": source, "verdict": "unpaired"} for source in unpaired]

    def _page(self, unpaired: Sequence[Source]) -> str:
        entries = [
            page.Entry(c.names, c.verdict, c.remark, c.details or "") for c in self._compared
        ]
        if not self._folders:
            return page.pair_page(entries[0])
        entries += [page.Entry(str(source), "unpaired", "") for source in unpaired]
        return page.folder_page(self._folders, " ".join(self._closing(unpaired)[::-1]), entries)

    def _lines(self, unpaired: Sequence[Source]) -> list[Styled]:
        if not self._folders:
            return list(self._compared[0].details)
        lines = [line for c in self._compared if c.details for line in (*c.details, ("", ""))]
        for compared in self._compared:
            remark = "" if compared.failure else f": {compared.remark}"
            text = f"{compared.word:10}{compared.names}{remark}"
            lines.append((text, OUTCOME_STYLES.get(compared.verdict, "red")))
        lines += [(f"unpaired  {source}", "yellow") for source in unpaired]
        return [*lines, *((text, "bold") for text in self._closing(unpaired))]

    def _closing(self, unpaired: Sequence[Source]) -> list[str]:
        words = Counter(compared.word for compared in self._compared)
        doubts = f"{words['in doubt']:,} in doubt, " if words["in doubt"] else ""
        closing = (
            f"{count(len(self._compared), 'pair')}: {words['agree']:,} agree, {words['differ']:,} "
            f"differ, {doubts}{words['failed']:,} failed; {count(len(unpaired), 'file')} unpaired."
        )
        damaged = words["differ"] - sum(compared.verdict == "differ" for compared in self._compared)
        if not damaged:
            return [closing]
        return [f"In {count(damaged, 'pair')}, all that differs is likely scan damage.", closing]


def _failed(pair: Pair, failure: CyclecalcError) -> dict[str, Any]:
    a, b = ({"file": source.paths[0]} for source in pair)
    return {"a": a, "b": b, "error": str(failure)}


def _share_out(pairs: Sequence[Pair], jobs: int) -> list[list[Pair]]:
    """Runs of pairs whose decks are solved together. A scan takes long, and so goes alone."""
    most = min(_MOST_PAIRS, math.ceil(len(pairs) / jobs))
    shares: list[list[Pair]] = []
    held = 0
    for pair in pairs:
        size = sum(map(_size, pair))
        if not shares or len(shares[-1]) == most or held + size > _MOST_BYTES:
            shares.append([])
            held = 0
        shares[-1].append(pair)
        held += size
    return shares


def _size(source: Source) -> int:
    """A file that is packed, or cannot be measured, counts as large."""
    with suppress(OSError, ValueError):
        if not (source.ends_in(SCAN_EXTENSIONS) or source.paths[0].lower().endswith(".gz")):
            return Path(source.paths[0]).stat().st_size
    return _MOST_BYTES


def _print(lines: Iterable[Styled], output: str | None) -> None:
    with open_output(output) as stream:
        if not stream.isatty():
            stream.write(unstyled(lines).encode())
            return
        from cyclecalc.output.terminal import console_on

        with console_on(stream) as console:
            for text, style in lines:
                console.print(printable(text), style=style, soft_wrap=True)
