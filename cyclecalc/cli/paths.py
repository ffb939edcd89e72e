"""Where a command writes."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from cyclecalc.cli.sources import Source
from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.files import STANDARD_STREAM
from cyclecalc.core.protection import protect


def is_folder(path: str) -> bool:
    return path != STANDARD_STREAM and os.path.isdir(path)  # noqa: PTH112 (never raises)


def outputs_in(folder: str, sources: Sequence[Source], extension: str) -> list[str]:
    """A file for each source, by its subfolder and its stem. Makes the folders."""
    namesakes = Counter(source.key for source in sources)
    owners: dict[str, Source] = {}
    outputs = []
    for source in sources:
        is_in_stem = source.version in Path(source.paths[0]).stem
        version = source.version if is_in_stem or namesakes[source.key] > 1 else ""
        output = str(Path(folder, source.subfolder, source.stem + version + extension))
        # Some file systems take names that differ only in case for the same file.
        if output.casefold() in owners:
            raise CyclecalcError(
                f"{owners[output.casefold()]} and {source} would both be written to {output}. "
                "Rename one, or run them into separate folders."
            )
        owners[output.casefold()] = source
        outputs.append(output)
    protect((path for source in sources for path in source.paths), outputs)
    for needed in sorted({Path(folder, source.subfolder) for source in sources}):
        try:
            needed.mkdir(parents=True, exist_ok=True)
        except OSError as failure:
            raise CyclecalcError(f"cannot make the folder {needed}: {failure.strerror}.") from None
    return outputs
