"""Reads a result file of any format, or the folder of a sweep."""

import io
import json
import re
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cyclecalc.archive.tables.csv_files import CsvFile
from cyclecalc.archive.tables.rounding import with_rounding
from cyclecalc.archive.tables.table import (
    ILLEGIBLE,
    NO_POINTS,
    WORDS,
    Table,
    Values,
    refuse_if_large,
)
from cyclecalc.archive.telling import Format, csv_header, csv_lines
from cyclecalc.core.errors import DeckError, Place, error, excerpt, refusal
from cyclecalc.core.extras import require
from cyclecalc.core.files import MEGABYTE, read_bytes, read_text, source_name
from cyclecalc.listing.listing import Reading
from cyclecalc.output.data import FORMAT_VERSION
from cyclecalc.study.dataset import MANIFEST

MAX_TEXT_BYTES = 64 * MEGABYTE
MAX_PARQUET_BYTES = 256 * MEGABYTE
_AT_ONCE = 8192  # rows
_AGAIN = "Write it again."


def read_results(path: str, format: Format) -> tuple[Table, list[str]]:
    """The rows, and the lines that their cells point to."""
    source, lines = source_name(path), []
    if format == "csv":
        lines = csv_lines(read_text(path, MAX_TEXT_BYTES))
        if not (header := csv_header(lines)):
            raise refusal(source, NO_POINTS)
        table = Table.of_file(source, CsvFile(source, lines, *header).columns())
    elif format == "json":
        table = _from_json(source, _document(source, read_text(path, MAX_TEXT_BYTES)))
    elif format == "parquet":
        table = Table.of_file(source, _from_parquet(source, [path]))
    else:
        table = _from_folder(Path(path))
    if not table.size:
        raise refusal(source, f"has no rows. {_AGAIN}")
    return with_rounding(table), lines


def _document(source: str, text: str) -> Any:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as failure:
        message = f"this JSON is damaged or cut short ({failure.msg.lower()}). {_AGAIN}"
        raise DeckError([error(message, Place(source, failure.lineno, failure.colno))]) from None
    except (ValueError, RecursionError):
        raise refusal(source, f"is JSON that cannot be read. {_AGAIN}") from None
    _check_version(source, document)
    return document


def _check_version(source: str, about: Any) -> None:
    if isinstance(about, dict) and about.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        version = excerpt(json.dumps(about["format_version"]))
        raise refusal(
            source, f"has format version {version}, which is not known. Update cyclecalc."
        )


def _from_json(source: str, document: Any) -> Table:
    points = document.get("points") if isinstance(document, dict) else document
    if not isinstance(points, list):
        raise refusal(source, NO_POINTS)
    if not points:
        raise refusal(source, f"has no rows. {_AGAIN}")
    # By station and name. A column that was asked for by name may be among the stations as well.
    found: dict[tuple[str, str], list[Any]] = {}
    for row, point in enumerate(points):
        stations = (point.pop("stations", None) or {}) if isinstance(point, dict) else None
        if not (isinstance(stations, dict) and all(isinstance(s, dict) for s in stations.values())):
            raise refusal(source, f"has something other than a point in row {row + 1}. {_AGAIN}")
        for station, state in (("", point), *stations.items()):
            for name, value in state.items():
                if (station, name) not in found:
                    refuse_if_large(source, len(points), len(found) + 1)
                    found[station, name] = [None] * len(points)
                found[station, name][row] = value
    own = [_values(name, cells) for (station, name), cells in found.items() if not station]
    table = Table.of_file(source, own)
    states = [_values(f"{at}.{name}", cells) for (at, name), cells in found.items() if at]
    return replace(table, columns=[*table.columns, *states], has_stations=bool(states))


def _values(name: str, cells: Sequence[Any]) -> Values:
    """From Python's own values, of which None is an empty cell."""
    name, kinds = name.lower(), set(map(type, cells)) - {type(None)}
    if name in WORDS or kinds == {str}:
        return Values.of_words(name, ["" if cell is None else str(cell) for cell in cells])
    if kinds <= {float}:
        return Values(name, np.array(cells, float))
    numbers = np.array([_number(cell) for cell in cells])
    return Values(name, numbers, read=lambda n: Reading(str(cells[n]), float(numbers[n]), 0, 0))


def _number(cell: Any) -> float:
    if cell is None or type(cell) is float:
        return np.nan if cell is None else cell
    return float(cell) if isinstance(cell, int) and abs(cell) < 1e300 else ILLEGIBLE


def _from_parquet(source: str, paths: Sequence[str], study: object = None) -> list[Values]:
    """The parts end to end. With a `study`, each must be of that one."""
    pyarrow, parquet = require("pyarrow"), require("pyarrow.parquet")
    tables, rows = [], 0
    for path in paths:
        data = read_bytes(path, MAX_PARQUET_BYTES)
        try:
            file = parquet.ParquetFile(io.BytesIO(data))
            about = json.loads((file.metadata.metadata or {}).get(b"cyclecalc", "{}"))
            _check_version(source_name(path), about)
            if study and not (isinstance(about, dict) and about.get("study") == study):
                raise refusal(path, "is a part of a different study. Remove it.")
            rows += file.metadata.num_rows
            refuse_if_large(source, rows, file.metadata.num_columns)
            tables.append(file.read(use_threads=False))
            tables[-1].validate(full=True)
        except (pyarrow.ArrowException, OSError, ValueError):
            message = f"is a Parquet file that is damaged or cut short. {_AGAIN}"
            raise refusal(source_name(path), message) from None
    names = tables[0].column_names
    if any(table.column_names != names for table in tables):
        raise refusal(source, "has parts whose columns differ. Run the sweep in a new folder.")
    twice, times = Counter(name.lower() for name in names or [""]).most_common(1)[0]
    if times > 1:
        raise refusal(source, f"has two columns named {excerpt(twice)}. Remove one.")
    return [_column(name, [table[name] for table in tables]) for name in names]


def _column(name: str, parts: Sequence[Any]) -> Values:
    chunks = [chunk for part in parts for chunk in part.chunks]
    kinds = {str(chunk.type) for chunk in chunks}
    if kinds <= {"double", "int64"} and name not in WORDS:
        return Values(name.lower(), np.concatenate([np.empty(0), *map(_doubles, chunks)]))
    return _values(name, [cell for chunk in chunks for cell in _python_cells(chunk)])


def _python_cells(chunk: Any) -> Iterator[Any]:
    """A word that fills a long column is held only once."""
    for start in range(0, len(chunk), _AT_ONCE):
        cells = chunk.slice(start, _AT_ONCE).to_pylist()
        yield from (sys.intern(cell) if isinstance(cell, str) else cell for cell in cells)


def _doubles(chunk: Any) -> Any:
    """Through its buffers, since `to_numpy` would import pandas."""
    valid, data = chunk.buffers()
    rows = slice(chunk.offset, chunk.offset + len(chunk))
    kind = np.float64 if str(chunk.type) == "double" else np.int64
    values = np.frombuffer(data or b"", kind, rows.stop)[rows].astype(float)
    if chunk.null_count:
        values[np.unpackbits(np.frombuffer(valid, np.uint8), bitorder="little")[rows] == 0] = np.nan
    return values


def _from_folder(folder: Path) -> Table:
    source, path = str(folder), str(folder / MANIFEST)
    manifest = _document(path, read_text(path, MEGABYTE))
    if not (isinstance(manifest, Mapping) and isinstance(manifest.get("points"), int)):
        raise refusal(path, "is damaged. Run the sweep in a new folder.")
    parts = [str(p) for p in sorted(folder.glob("*")) if re.fullmatch(r"part-\d+\.parquet", p.name)]
    if not parts:
        raise refusal(source, "holds a sweep with no finished part. Run the sweep again.")
    table = Table.of_file(source, _from_parquet(source, parts, manifest.get("study")))
    return replace(table, rows_missing=max(0, manifest["points"] - table.size))
