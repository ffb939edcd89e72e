"""The guarantee that no output is written over an input."""

import os
from collections.abc import Iterable

from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.files import STANDARD_STREAM, identity


def protect(inputs: Iterable[str], outputs: Iterable[str | None]) -> None:
    """Refuse if an output is an input, under any name."""
    named = (path for path in outputs if path and path != STANDARD_STREAM)
    written = {identity(path): path for path in named if os.path.isfile(path)}  # noqa: PTH113
    written.pop(None, None)
    for path in inputs if written else ():
        if output := written.get(identity(path)):
            raise CyclecalcError(
                f"{output} is an input, and would be overwritten. Choose another name."
            )
