"""Comparisons as one self-contained HTML page, with each value in question beside the paper."""

import base64
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from cyclecalc.archive import wording
from cyclecalc.archive.compare import Comparison
from cyclecalc.archive.sides import Origin
from cyclecalc.core.errors import excerpt, printable
from cyclecalc.listing.listing import Reading

_MOST_ROWS = 300  # in one table
_CONTEXT = 12  # characters on either side of a value
_LONGEST = 20  # characters in a span that is shown beside its value
_DIFFERENCES = (
    "<th class=name>Value<th class=number>A<th class=number>B<th class=verdict>Verdict"
    "<th>As printed"
)
_DOUBTS = "<th class=name>Value<th class=number>Read as<th>As printed"

Span = tuple[int, int, int]  # a line, its first column and its end column


class Entry(NamedTuple):
    """A pair, or a lone file, in the list that opens a folder's page."""

    names: str
    verdict: str
    remark: str
    details: str = ""  # from `as_html`


class _Row(NamedTuple):
    cells: list[str]  # of HTML
    spans: list[tuple[str, Span]]  # with the letter of their side


class _Table(NamedTuple):
    title: str
    heading: str
    rows: list[_Row]
    more: str = ""  # a sentence on what is left out


def pair_page(entry: Entry) -> str:
    return _page(entry.names, [entry.details])


def folder_page(title: str, closing: str, entries: Sequence[Entry]) -> str:
    rows, details = [], []
    for n, (names, verdict, remark, body) in enumerate(entries):
        link = f"<a href=#pair{n}>{_text(names)}</a>" if body else _text(names)
        rows.append(f"<td class={verdict}>{verdict}<td>{link}<td>{_text(remark)}")
        details += [f"<h2 id=pair{n}>{_text(names)}</h2>", body] if body else []
    table = _table("<th>Verdict<th>Files<th>Found", rows)
    return _page(title, [f"<p class=conclusion>{_text(closing)}</p>", table, *details])


def as_html(comparison: Comparison) -> str:
    parts = [
        f"<p class=aside>{letter}: {_text(side.source)} ({_text(wording.describe(side))})</p>"
        for letter, side in comparison.sides.items()
    ]
    reasons = [wording.reason(comparison, lack) for lack in comparison.lacks]
    reasons += [f"Excerpt: {limit}." for limit in comparison.coverage]
    reasons += comparison.notes
    parts += [
        f'<p class="conclusion {comparison.outcome}">{wording.conclusion(comparison)}</p>',
        f"<p>{wording.summary(comparison)} {wording.extent(comparison)}.</p>",
        f"<ul>{''.join(f'<li>{_text(reason)}' for reason in reasons)}</ul>",
    ]
    tables = [
        _differences(comparison, inputs=True),
        _differences(comparison, inputs=False),
        _Table("Lines that could not be read", "", list(_unread(comparison))),
        _Table("Other doubtful readings", _DOUBTS, list(_doubtful(comparison))),
    ]
    spans = [span for table in tables for row in table.rows[:_MOST_ROWS] for span in row.spans]
    shown = {
        (letter, span): html
        for letter, side in comparison.sides.items()
        for span, html in _show(side, letter, [span for own, span in spans if own == letter])
    }
    for title, heading, rows, more in (table for table in tables if table.rows):
        parts += [f"<h3>{title}</h3>", _table(heading, _lay_out(rows[:_MOST_ROWS], shown))]
        if len(rows) > _MOST_ROWS:
            has = "has more" if comparison.unlisted.total() else "has all"
            more = f"... and {len(rows) - _MOST_ROWS:,} more. The JSON report {has}."
        parts += [f"<p class=aside>{more}</p>"] if more else []
    return "\n".join(parts)


def _lay_out(rows: Sequence[_Row], shown: Mapping[tuple[str, Span], str]) -> Iterator[str]:
    """A long line needs the page's width, so it goes below the rows that speak of it."""
    for spans, alike in groupby(rows, lambda row: row.spans):
        pictures = "".join(shown[span] for span in spans)
        is_long = any(end - first > _LONGEST for _, (_, first, end) in spans)
        beside = "<td class=aside>See the line below." if is_long else f"<td>{pictures}"
        own = list(alike)
        yield from ("".join(row.cells) + beside for row in own if row.cells)
        if is_long or not own[0].cells:
            yield f"<td colspan=5>{pictures}"


def _differences(comparison: Comparison, inputs: bool) -> _Table:
    differences, more = wording.to_list(comparison, inputs)
    rows = []
    for d in differences:
        texts = [excerpt(cell.text or "?") if cell else "absent" for cell in (d.a, d.b)]
        cells = [
            _name(d.quantity, d.set, d.ratio, wording.point(d)),
            *(f"<td class=number>{_text(text)}" for text in texts),
            f"<td class={d.verdict}>{_text(wording.verdict(d))}",
        ]
        pairs = zip(comparison.sides.items(), (d.a, d.b), strict=True)
        spans = [(letter, _span(side, c)) for (letter, side), c in pairs if c and side.shows(c)]
        rows.append(_Row(cells, spans))
    return _Table(f"{'Inputs' if inputs else 'Results'} that differ", _DIFFERENCES, rows, more)


def _unread(comparison: Comparison) -> Iterator[_Row]:
    for letter, side in comparison.sides.items():
        for line in comparison.unread_lines(letter):
            yield _Row([], [(letter, _whole_line(side, line))])


def _doubtful(comparison: Comparison) -> Iterator[_Row]:
    """Values that were mended or hard to read, and that are not among the differences."""
    listed = {cell for d in comparison.differences for cell in (d.a, d.b)}
    for letter, side in comparison.sides.items():
        for number, section in enumerate(() if side.deck else side.listing.sections, 1):
            groups = [(None, section.inputs), *((p.ratio, p.cells) for p in section.points)]
            for ratio, name, cell in ((r, *item) for r, cells in groups for item in cells.items()):
                if (cell.mended or side.doubts(cell)) and cell not in listed:
                    read = f"<td class=number>{_text(excerpt(cell.mended or cell.text))}"
                    yield _Row([_name(name, number, ratio), read], [(letter, _span(side, cell))])


def _name(quantity: str, number: int, ratio: float | None, point: str = "") -> str:
    at = f", ratio {ratio:.2f}" if ratio is not None and ratio > 0 else ""
    at += f", {_text(point)}" if point else ""
    return f"<td>{_text(quantity)}<br><small>set {number}{at}</small>"


def _span(side: Origin, cell: Reading) -> Span:
    if side.format:
        return cell.line, 0, 0
    line = side.lines[cell.line - 1]
    if not (cell.text and line.startswith(cell.text, cell.column)):
        return _whole_line(side, cell.line)  # a lost cell, a status, or a sign that stands apart
    return cell.line, cell.column, cell.column + len(cell.text)


def _whole_line(side: Origin, number: int) -> Span:
    line = side.lines[number - 1]
    return number, len(line) - len(line.lstrip()), max(1, len(line.rstrip()))


def _show(side: Origin, letter: str, spans: Sequence[Span]) -> Iterator[tuple[Span, str]]:
    """Each span as a picture of the paper, or else as the text around it."""
    if side.format:  # a row of data shows no more than its cell does
        yield from ((span, f"<small>{letter}, line {span[0]}</small>") for span in spans)
        return
    if not side.transcript:
        for line, first, end in spans:
            text = side.lines[line - 1]
            before, after = text[max(0, first - _CONTEXT) : first], text[end : end + _CONTEXT]
            marked = f"{_text(before)}<mark>{_text(text[first:end])}</mark>{_text(after)}"
            yield (line, first, end), f"<code>{marked}</code><small>{letter}, line {line}</small>"
        return
    from cyclecalc.scan.reading import crops

    for span, picture in zip(spans, crops(side.transcript, spans), strict=True):
        line, first, end = span
        file, page = side.transcript.page_of(line)
        kind = " class=line" if end - first > _LONGEST else ""
        source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
        place = _text(f"{Path(file).name}, page {page}; line {line} of its text")
        yield span, f'<img{kind} alt="{place}" src="{source}"><small>{place}</small>'


def _table(heading: str, rows: Iterable[str]) -> str:
    body = "".join(f"\n<tr>{row}" for row in rows)
    return f"<div class=scroll><table>\n<thead><tr>{heading}</thead>{body}\n</table></div>"


def _page(title: str, body: Iterable[str]) -> str:
    style = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
    return "\n".join(
        [
            "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>",
            '<meta name=viewport content="width=device-width, initial-scale=1">',
            f"<title>{_text(title)}</title>\n<style>\n{style}</style>\n<h1>{_text(title)}</h1>",
            *body,
            "</html>\n",
        ]
    )


def _text(text: str) -> str:
    return escape(printable(text))
