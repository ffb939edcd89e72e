"""The guarantee that no output is written over an input."""

import os
import stat
from collections.abc import Iterable
from pathlib import Path

from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.files import STANDARD_STREAM


def protect(inputs: Iterable[str], outputs: Iterable[str | None]) -> None:
    """Refuse if an output is an input, under any name."""
    written = {_identity(path): path for path in outputs if path and path != STANDARD_STREAM}
    written.pop(None, None)
    for path in inputs if written else ():
        if output := written.get(_identity(path)):
            raise CyclecalcError(
                f"{output} is an input, and would be overwritten. Choose another name."
            )


def _identity(path: str) -> tuple[int, int] | None:
    try:
        found = os.fstat(0) if path == STANDARD_STREAM else Path(path).stat()
    except OSError:
        return None
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else None
