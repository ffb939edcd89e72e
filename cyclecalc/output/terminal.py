"""The look of every terminal table."""

import io
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import BinaryIO

from rich import box
from rich.cells import cell_len
from rich.console import Console, detect_legacy_windows
from rich.table import Table
from rich.text import Text

from cyclecalc.core.errors import printable

GAP = 2  # between the columns of a table


@contextmanager
def console_on(stream: BinaryIO) -> Iterator[Console]:
    """A console that shows text as it is: no markup, and colour only on a terminal."""
    on_terminal = stream.isatty()
    encoding = sys.stdout.encoding if on_terminal else "utf-8"
    text = io.TextIOWrapper(io.BytesIO(), encoding, errors="replace", newline="\n")
    width = shutil.get_terminal_size().columns if on_terminal else 80
    yield Console(
        file=text,
        width=width,
        force_terminal=on_terminal,
        # The older console of Windows would show the codes of the colours as text.
        color_system=None if detect_legacy_windows() else "auto",
        legacy_windows=False,  # or Rich would lay a file out otherwise on Windows
        markup=False,
        highlight=False,
        emoji=False,
    )
    text.seek(0)
    stream.write("".join(line.rstrip() + "\n" for line in text).encode(encoding, "replace"))


def new_table(headings: Iterable[str], left: Iterable[int] = ()) -> Table:
    """Columns are right-aligned numbers, apart from those numbered in `left`."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    words = set(left)
    for n, heading in enumerate(headings):
        table.add_column(Text(heading), justify="left" if n in words else "right", overflow="fold")
    return table


def stacked(name: str) -> str:
    """A dotted name as a heading, with a line for each part, so that no word need be broken."""
    return name.replace(".", ".\n")


def one_line(text: str, most: int) -> str:
    """A user's text as a cell of at most so many characters."""
    text = printable(" ".join(text.split()))
    return text if len(text) <= most else text[: most - 3] + "..."


def column_width(heading: str, cells: Iterable[str]) -> int:
    """With the gap to the next column."""
    return max(map(cell_len, (*heading.split("\n"), *cells))) + GAP


def pages(widths: Iterable[int], room: int) -> list[list[int]]:
    """The places of columns so wide, as many at a time as fit."""
    found: list[list[int]] = []
    left = 0
    for n, width in enumerate(widths):
        if width > left:
            found.append([])
            left = room
        found[-1].append(n)
        left -= width
    return found


def title(text: str) -> Text:
    return Text(printable(text), style="bold")


def number(value: float, decimals: int) -> str:
    if value != value:
        return ""
    return f"{value:.{decimals}f}" if abs(value) < 1e9 else f"{value:.3e}"


def figure(value: float, digits: int = 6) -> str:
    return "" if value != value else f"{value:.{digits}g}"


def bar(value: float, full: float, width: int = 24) -> str:
    return "\u2588" * round(width * value / full) if 0 < value <= full else ""
