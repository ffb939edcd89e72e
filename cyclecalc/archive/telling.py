"""Tells result files and the printouts of networks by how they begin, at little cost."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from cyclecalc.core.files import STANDARD_STREAM, begins_with, read_start, split_lines

Format = Literal["csv", "json", "parquet", "sweep"]

# A set's heading, after any carriage control: its number, its point, and its gas.
NETWORK_HEADING = re.compile(
    r"[1\f]? *SET +([0-9]{1,9}): +(DESIGN POINT|OFF DESIGN)(.*); +(\w+) GAS *$",
    re.IGNORECASE,
)
_ENOUGH = 16 << 10  # bytes
_HEADER_WITHIN = 30  # lines
_SHEET = re.compile(r"(?:[a-z0-9_.]+[,;]){2,}model\b")  # the header of a study's findings
_JSON = re.compile(r'\W{0,3}?\s*(?:\[\s*)?\{\s*"')


class ResultFile(NamedTuple):
    """Not yet read."""

    path: str
    format: Format


class NetworkText(NamedTuple):
    """The printout of a network, not yet read."""

    source: str
    lines: list[str]


def is_sweep(path: str) -> bool:
    """Whether this is a folder that `sweep --out-dir` has written."""
    if path == STANDARD_STREAM or not os.path.isdir(path):  # noqa: PTH112 (never raises)
        return False
    from cyclecalc.study.dataset import MANIFEST

    return os.path.isfile(Path(path, MANIFEST))  # noqa: PTH113 (never raises)


def sweep_files(path: str) -> list[str]:
    """The manifest and the parts in the folder of a sweep. Any other path has none."""
    return [str(file) for file in Path(path).glob("[_p]*")] if is_sweep(path) else []


def format_of_results(path: str) -> Format | None:
    """None if the file does not begin as data do."""
    if is_sweep(path):
        return "sweep"
    if begins_with(path, b"PAR1"):
        return "parquet"
    start = read_start(path, _ENOUGH)
    if _JSON.match(start) or '{"format_version":' in start:
        return "json"
    return "csv" if _SHEET.match(start) or _has_header(start) else None


def _has_header(start: str) -> bool:
    return "status" in start.lower() and csv_header(csv_lines(start)) is not None


def holds_points(path: str) -> bool:
    """Whether a file is of results, and not a table of cases, a map or a report."""
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        return False  # a pipe might never answer
    format = format_of_results(path)
    if format == "json":
        return bool(re.search(r'"points":\s*\[', read_start(path, _ENOUGH)))
    return _has_header(read_start(path, _ENOUGH)) if format == "csv" else format is not None


def is_network_printout(path: str) -> bool:
    is_file = os.path.isfile(path)  # noqa: PTH113 (never raises)
    return is_file and has_network_heading(split_lines(read_start(path, _ENOUGH)))


def has_network_heading(lines: Sequence[str]) -> bool:
    return any(NETWORK_HEADING.match(line) for line in lines if ";" in line)


def csv_lines(text: str) -> list[str]:
    """Unlike those of a deck, they keep their tabs."""
    return text.removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n").split("\n")


def csv_header(lines: Sequence[str]) -> tuple[int, str] | None:
    """The index of the line that names the columns, and its delimiter."""
    for n, line in enumerate(lines[:_HEADER_WITHIN]):
        for delimiter in ",;\t|":
            cells = {cell.strip(' "\xef\xbb\xbf').lower() for cell in line.split(delimiter)}
            if {"set", "status"} <= cells:
                return n, delimiter
    return None
