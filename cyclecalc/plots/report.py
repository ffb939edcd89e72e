"""One self-contained HTML page about a deck."""

import base64
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from html import escape
from itertools import islice
from pathlib import Path

from matplotlib.figure import Figure

from cyclecalc import __version__
from cyclecalc.core.errors import MOST_SHOWN, CyclecalcError, NoAnswer, in_order, printable
from cyclecalc.core.units import System
from cyclecalc.engine.solved import Role
from cyclecalc.models.blocks import printed_stations, solve_decks
from cyclecalc.models.catalog import check_deck, kind_of
from cyclecalc.models.model import Case, EngineModel
from cyclecalc.output import account as accounts
from cyclecalc.output.results import write_printout
from cyclecalc.output.table import heading, station_cells
from cyclecalc.plots import style
from cyclecalc.plots.request import Request
from cyclecalc.study.point import DesignPoint
from cyclecalc.study.sets import pick_sets

MAX_SETS = 20
_MOST_LINES = 3000  # of the deck, and of the printout
_PICTURES = {
    "schematic": "schematic",
    "ts": "T-s diagram",
    "exchanger": "exchanger diagram",
    "exergy": "exergy chart",
    "map": "operating line",
    "performance": "performance chart",
}


class Report:
    def __init__(self, request: Request) -> None:
        self.request, self.warnings = replace(request, title=None), request.warnings
        self.title = request.title
        self.deck = check_deck(request.deck, request.model, original=False)
        self.cases = pick_sets(self.deck.cases, request.only)
        if len(self.cases) > MAX_SETS:
            raise CyclecalcError(f"a report holds up to {MAX_SETS} sets. Pick one with --data-set.")
        self.warnings += self.deck.warnings
        self.has_maps = False  # known once a set has been solved

    def page(self) -> str:
        request, model = self.request, self.deck.model
        title = _text(self.title or Path(self.deck.source).name)
        body = [part for case in self.cases for part in self._set(case)]
        if self.has_maps:
            body += ["<h2>Compressor maps</h2>", self._study("map")]
        if model.table.series and sum(case.size for case in self.cases) > 1:
            body += ["<h2>All ratios</h2>", self._study("performance")]
        original = self._printout()
        changes = "".join(
            f"<p class=aside>Changed by <code>{_text(label)}</code></p>"
            for label, _ in request.deck.settings
        )
        warnings = [found for found in in_order(self.warnings) if found.severity != "note"]
        listed = "".join(
            f"<li>{_text(str(found).partition(chr(10))[0])}</li>" for found in warnings[:MOST_SHOWN]
        )
        css = Path(__file__).with_suffix(".css").read_text("utf-8")
        return "\n".join(
            [
                "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>",
                '<meta name=viewport content="width=device-width, initial-scale=1">',
                f"<title>{title}</title>\n<style>\n{css}</style>\n<h1>{title}</h1>",
                f"<p class=aside>{_text(self.deck.source)}, solved by cyclecalc {__version__} with "
                f"model <b>{model.name}</b>: {model.summary}.</p>{changes}",
                f"<h2>Warnings</h2>\n<ul>{listed}</ul>"
                if listed
                else "<p class=aside>There are no warnings.</p>",
                *body,
                f"<h2>The deck</h2>\n{_listing(request.deck.text)}",
                *original,
                "</html>\n",
            ]
        )

    def _set(self, case: Case) -> list[str]:
        try:
            point = DesignPoint.of(case)
        except NoAnswer as failure:
            return [f"<h2>Set {case.number}</h2>", f"<p>{_sentence(str(failure))}</p>"]
        system = self.request.system or case.system
        self.warnings += point.warnings
        figures = ""
        for column in (column for column in case.model.columns(case) if column.heading):
            value = column.convert(point.block.points.columns[column.stem], system)[0]
            shown = _text(column.word(value)) if column.words else f"{value:,.{column.decimals}f}"
            if not shown:
                continue
            figures += f"<div><dt>{column.heading}</dt><dd>{shown} "
            figures += f"<small>{column.quantity.unit(system).label}</small></dd></div>"
        parts = [
            f"<h2>{_sentence(point.describe().partition(';')[0])}</h2>",
            f"<dl class=figures>{figures}</dl>",
        ]
        if isinstance(case.model, EngineModel):
            parts += self._engine(point, system)
        return parts

    def _engine(self, point: DesignPoint, system: System) -> list[str]:
        def picture(kind: str) -> str:
            return _picture(kind, lambda: self.request.point_figure(kind, point, system))

        self.has_maps |= any(process.chart for process in point.engine.processes)
        # Where a real fluid's compressors have none, the page says so.
        self.has_maps |= bool(point.engine.having(Role.COMPRESSOR)) and point.engine.has_real_fluid
        parts = [picture("schematic"), picture("ts"), "<h3>Stations</h3>", _stations(point, system)]
        if point.engine.having(Role.COLD_SIDE):
            parts += ["<h3>Heat exchangers</h3>", picture("exchanger")]
        if reason := point.engine.why_no_account:
            return [*parts, "<h3>Exergy</h3>", f"<p>{_sentence(reason)}</p>"]
        account = point.account
        return [
            *parts,
            "<h3>Exergy</h3>",
            picture("exergy"),
            _table(accounts.headings(account, system), accounts.lines(account, system)),
            *(f"<p class=aside>{_text(line)}</p>" for line in accounts.basis(account, system)),
        ]

    def _study(self, kind: str) -> str:
        # A map may follow the throttle to points that the deck does not ask for, and warn of them.
        request = replace(self.request, warnings=[]) if kind == "map" else self.request
        return _picture(kind, lambda: request.figure(kind))

    def _printout(self) -> list[str]:
        """The original program's, where design work has another default; else the page's own."""
        kind = kind_of(self.request.deck)
        model = self.request.model if kind.for_runs == kind.for_design else None
        try:
            deck = check_deck(self.request.deck, model)
        except CyclecalcError as failure:
            return [
                "<h2>The original printout</h2>",
                "<p>The original program cannot run this deck:</p>",
                _listing(str(failure)),
            ]
        cases = [
            case.over(case.series.values._replace(size=min(case.size, _MOST_LINES)))
            if case.series
            else case
            for case in pick_sets(deck.cases, self.request.only)
        ]
        solved = next(solve_decks([deck._replace(cases=cases)], printed_stations, printed=True))
        stream = io.BytesIO()
        write_printout(solved, stream, asa=False)
        own = [
            found
            for found in solved.warnings()
            if found not in self.warnings and found.place and not found.place.text
        ]
        return [
            f"<h2>The printout of model {deck.model.name}</h2>",
            *(f"<p class=aside>{_sentence(found.message)}</p>" for found in own[:MOST_SHOWN]),
            _listing(stream.getvalue().decode()),
        ]


def _picture(kind: str, draw: Callable[[], Figure]) -> str:
    """The picture; or, if it passes a limit or has no point to show, the reason in its place."""
    try:
        with style.house_style():
            svg = style.encode(draw(), "svg")
    except CyclecalcError as failure:
        return f"<p>There is no {_PICTURES[kind]}: {_text(str(failure))}</p>"
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return f'<div class=scroll><img class={kind} alt="The {_PICTURES[kind]}" src="{source}"></div>'


def _stations(point: DesignPoint, system: System) -> str:
    numbers, titles = point.engine.numbers(), point.engine.station_titles()
    columns, rows = station_cells(point.case, point.block.points, 0, system)
    rows = [row for row in rows if row[0] in numbers]  # a shaft's rpm stands by its machines
    if not point.engine.published_numbers:
        rows.sort(key=lambda row: numbers[row[0]])  # the side streams come last
    lines = [(False, [titles[name], str(numbers[name]), *cells]) for name, *cells in rows]
    headings = [heading(column, system).strip() for column in columns]
    return _table(["Station", "No.", *headings], lines)


def _table(headings: Sequence[str], lines: Iterable[tuple[bool, Sequence[str]]]) -> str:
    head = "".join(f"<th>{escape(text)}</th>" for text in headings)
    rows = ""
    for is_total, cells in lines:
        row = "".join(f"<td>{_text(cell)}</td>" for cell in cells)
        rows += f"<tr{' class=total' * is_total}>{row}</tr>\n"
    return f"<div class=scroll><table><thead><tr>{head}</tr></thead>\n{rows}</table></div>"


def _listing(text: str) -> str:
    lines = text.replace("\f", "").rstrip().split("\n")
    more = f"<p class=aside>Only the first {_MOST_LINES:,} lines are shown.</p>" * (
        len(lines) > _MOST_LINES
    )
    return "<pre>\n" + "\n".join(map(_text, islice(lines, _MOST_LINES))) + f"</pre>{more}"


def _text(text: str) -> str:
    return escape(printable(text))


def _sentence(text: str) -> str:
    return _text(text[:1].upper() + text[1:])
