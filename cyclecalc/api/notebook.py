"""The HTML that a notebook shows for the API's objects."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from numpy.typing import NDArray

from cyclecalc.core.errors import MOST_SHOWN, printable

_END_ROWS = 10  # a long table shows this many from its start, and as many from its end


def table_html(columns: Mapping[str, NDArray[Any]], caption: str, warnings: Sequence[str]) -> str:
    size = len(next(iter(columns.values())))

    def rows(numbers: Iterable[int]) -> list[str]:
        return [_row("td", [n, *(values[n] for values in columns.values())]) for n in numbers]

    if size > 3 * _END_ROWS:
        gap = _row("td", ["..."] * (len(columns) + 1))
        body = [*rows(range(_END_ROWS)), gap, *rows(range(size - _END_ROWS, size))]
    else:
        body = rows(range(size))
    return _plain_html(
        '<div style="overflow-x:auto"><table class="dataframe" style="white-space:nowrap">'
        f"<thead>{_row('th', ['', *columns])}</thead><tbody>{''.join(body)}</tbody></table></div>"
        f"<p>{_text(caption)}</p>",
        warnings,
    )


def text_html(text: str, warnings: Sequence[str]) -> str:
    return _plain_html(_preformatted(text), warnings)


def _plain_html(body: str, warnings: Sequence[str]) -> str:
    """The classes keep a notebook from typesetting what lies between two dollar signs."""
    notes = _preformatted("\n".join(warnings[:MOST_SHOWN])) if warnings else ""
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}{notes}</div>'


def _preformatted(text: str) -> str:
    return "<pre>" + "\n".join(map(_text, text.split("\n"))) + "</pre>"


def _row(tag: str, cells: Iterable[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{_text(_cell(cell))}</{tag}>" for cell in cells) + "</tr>"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if value == value else ""
    return str(value)


def _text(text: str) -> str:
    return escape(printable(text))
