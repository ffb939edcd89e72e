"""Parquet files, through pyarrow."""

import json
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from cyclecalc.core.extras import require
from cyclecalc.output.arrow import number_array, word_array
from cyclecalc.output.data import DataFormat
from cyclecalc.output.rows import Rows, Words, typed

_KEY = b"cyclecalc"
_ROW_GROUP = 1 << 17


class Parquet(DataFormat):
    def encode(self, rows: Rows) -> Any:
        columns = map(typed, rows.cells.values())
        arrays = [word_array(c) if isinstance(c, Words) else number_array(c) for c in columns]
        return require("pyarrow").Table.from_arrays(arrays, list(rows.cells))

    def merge(self, parts: list[Any]) -> list[Any]:
        return [require("pyarrow").concat_tables(parts)]

    def size(self, part: Any) -> int:
        return int(8 * part.num_rows * sum(str(field.type) == "double" for field in part.schema))

    @contextmanager
    def writing(self, stream: BinaryIO) -> Iterator[Callable[[Any], object]]:
        parquet = require("pyarrow.parquet")
        waiting: list[Any] = []
        writer = None

        def flush() -> None:
            nonlocal writer
            (table,) = self.merge(waiting)
            waiting.clear()
            if writer is None:
                # Full-precision results hardly compress, and trying costs more than solving them.
                few_valued = [name for name in table.column_names if _repeats(table[name])]
                options = {
                    "use_dictionary": few_valued,
                    "compression": "none",
                    "write_statistics": False,
                }
                writer = stack.enter_context(
                    parquet.ParquetWriter(stream, table.schema, store_schema=False, **options)
                )
                writer.add_key_value_metadata({_KEY: json.dumps(self.about)})
            writer.write_table(table)

        def write(table: Any) -> None:
            waiting.append(table)
            if sum(map(len, waiting)) >= _ROW_GROUP:
                flush()

        with ExitStack() as stack:
            yield write
            if waiting:
                flush()


def read_about(path: Path) -> tuple[dict[str, Any], int] | None:
    """What a file says of itself, and its number of rows. None if it is not whole."""
    parquet = require("pyarrow.parquet")
    # Opened here, so that it is closed again before it is replaced, as Windows requires.
    with path.open("rb") as file:
        try:
            metadata = parquet.read_metadata(file)
            about = json.loads((metadata.metadata or {}).get(_KEY, "{}"))
        except (ValueError, OSError, require("pyarrow").ArrowException) as failure:
            if getattr(failure, "errno", None):  # the system's fault, and not the file's
                raise
            return None
    return (about, metadata.num_rows) if isinstance(about, dict) else None


def _repeats(column: Any) -> bool:
    """Whether a column has few values, as words and the inputs of a grid do."""
    if str(column.type) != "double":
        return True
    chunk = column.chunk(0)
    values = np.frombuffer(chunk.buffers()[1], np.float64)
    return bool(2 * (len(np.unique(values)) + chunk.null_count) <= len(values))
