"""The hooks by which any layer keeps out of the way of a command's progress line."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, BinaryIO


class Screen:
    """A screen with no progress line. A command on a terminal puts its own in this one's place."""

    def showing(self, step: Any) -> AbstractContextManager[None]:
        """Meanwhile the line counts this step of the command."""
        return nullcontext()

    def sharing(self, stream: BinaryIO) -> AbstractContextManager[BinaryIO]:
        """The stream, made to clear the line before it writes where the line may be."""
        return nullcontext(stream)

    def resting(self, label: str = "") -> AbstractContextManager[None]:
        """No thread runs for the line meanwhile, and it shows only `label`."""
        return nullcontext()


_screens = [Screen()]


def screen() -> Screen:
    return _screens[-1]


@contextmanager
def using(chosen: Screen) -> Iterator[None]:
    _screens.append(chosen)
    try:
        yield
    finally:
        _screens.pop()
