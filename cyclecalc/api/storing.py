"""What the API's objects share when they are saved to a file or pickled."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

from cyclecalc.api.arguments import FilePath, path_of
from cyclecalc.core.errors import CyclecalcError
from cyclecalc.core.files import STANDARD_STREAM, open_output
from cyclecalc.core.protection import protect

PICKLE_VERSION = 1


class Pickled:
    """Its pickle has a version, and holds only built-in types, arrays and other such objects.

    No internal class is named in it, so a later release can open it.
    """

    def _state(self) -> dict[str, Any]:
        return dict(vars(self))

    def _restore(self, state: dict[str, Any]) -> None:
        vars(self).update(state)

    def __getstate__(self) -> tuple[int, dict[str, Any]]:
        return PICKLE_VERSION, self._state()

    def __setstate__(self, pickled: tuple[int, dict[str, Any]]) -> None:
        version, state = pickled
        if version > PICKLE_VERSION:
            raise CyclecalcError(
                f"this pickle has format {version}, from a later cyclecalc. Upgrade to open it."
            )
        self._restore(state)


def anchored(paths: Iterable[str]) -> tuple[str, ...]:
    """Paths that stay right if the working folder changes."""
    return tuple(os.path.abspath(path) for path in paths if path != STANDARD_STREAM)  # noqa: PTH100


@contextmanager
def saving(path: FilePath, sources: Iterable[str]) -> Iterator[BinaryIO]:
    """Opens a file to write, unless it is one of the `sources` of what is saved."""
    name = path_of("path", path)
    protect(sources, [name])
    with open_output(name) as stream:
        yield stream
