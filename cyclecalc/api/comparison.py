"""Comparisons of decks, printouts, scans and result files, as the Python API shows them."""

import io
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

import numpy as np

from cyclecalc.api import arguments
from cyclecalc.api.arguments import FilePath
from cyclecalc.api.contents import Contents
from cyclecalc.api.deck import Deck
from cyclecalc.api.notebook import text_html
from cyclecalc.api.storing import Pickled, anchored, saving
from cyclecalc.api.table import Table
from cyclecalc.core.errors import CyclecalcError, in_order
from cyclecalc.core.formats import comparison_format
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.output.data import json_document
from cyclecalc.output.rows import Cells, Rows, Words

if TYPE_CHECKING:
    from cyclecalc.archive import compare

Side: TypeAlias = Deck | FilePath | Sequence[FilePath]


class Comparison(Pickled):
    """The verdict on two sides. `str()` gives the report that the command line prints."""

    def __init__(self, found: "compare.Comparison", sources: Iterable[str]) -> None:
        from cyclecalc.archive import records

        document, warnings = records.as_json(found), [*found.a.warnings, *found.b.warnings]
        self.agrees: bool = found.agrees
        self.verdict: str = found.outcome
        self.counts: dict[str, int] = records.counts(found)
        self.warnings: tuple[str, ...] = tuple(map(str, in_order(warnings)))
        self._sources = anchored(sources)
        contents = Contents([_rows(document["differences"])], {}, "differences")
        self.differences = Table(contents, "", (), self._sources)
        self._reports = _reports(found, document)

    def save(self, path: FilePath) -> None:
        """Write the report as `-o` does: as .html, .json, .csv or else text."""
        format = comparison_format(arguments.path_of("path", path))
        with saving(path, self._sources) as stream:
            stream.write(self._reports[format].encode(errors="surrogateescape"))

    def __bool__(self) -> NoReturn:
        # Any object is true by default, so `assert diff(a, b)` would pass whatever the verdict.
        raise TypeError("a comparison is neither true nor false. Test its `agrees`.")

    def __str__(self) -> str:
        return self._reports["table"]

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict}>"

    def _repr_html_(self) -> str:
        return text_html(str(self), self.warnings)


def diff(
    a: Side,
    b: Side,
    *,
    complete: bool = False,
    exact: bool = False,
    atol: float = 0.0,
    rtol: float = 0.0,
    model: str | None = None,
) -> Comparison:
    """Compare two sides by value. Each is a deck, a printout, a scan or a file of results.

    A list of images holds the pages of one scan.
    """
    from cyclecalc.archive.opening import PairReader, scan_of
    from cyclecalc.archive.tolerance import Tolerance

    gaps = arguments.number("atol", atol, 0), arguments.number("rtol", rtol, 0)
    (left, left_files), (right, right_files) = _side("a", a), _side("b", b)
    (comparer,) = PairReader(arguments.model_name(model), (), scan_of).read([(left, right)])
    if isinstance(comparer, CyclecalcError):
        raise comparer
    return Comparison(comparer(Tolerance(exact, *gaps), complete), [*left_files, *right_files])


def _side(name: str, side: Side) -> tuple[WrittenDeck | Sequence[str], Sequence[str]]:
    """What to compare, and the files that it comes from."""
    from cyclecalc.archive.telling import is_sweep, sweep_files

    if isinstance(side, Deck):
        return side._written, side._sources
    if isinstance(side, Table):
        raise arguments.refused(name, side, "is not a file. Save it, and give the file's path.")
    paths = arguments.page_paths(name, side, may_be_folder=is_sweep)
    return paths, [*paths, *sweep_files(paths[0])]


def _reports(found: "compare.Comparison", document: Mapping[str, Any]) -> dict[str, str]:
    """In each format. They are made now, since a scan's file may change before one is saved."""
    from cyclecalc.archive import page, records, wording
    from cyclecalc.archive.report import as_lines, unstyled

    a, b = found.a.source, found.b.source
    summary = io.BytesIO()
    row = {"a": a, "b": b, "verdict": found.outcome, **records.as_row(found)}
    records.write_summary([row], summary)
    entry = page.Entry(f"{a} and {b}", found.outcome, wording.in_brief(found), page.as_html(found))
    return {
        "table": unstyled(as_lines(found)),
        "json": json_document(document),
        "csv": summary.getvalue().decode(errors="surrogateescape"),
        "html": page.pair_page(entry),
    }


def _rows(differences: Sequence[Mapping[str, Any]]) -> Rows:
    """The differences of the JSON report, with a column for each of their members."""

    def words(texts: Iterable[str]) -> Words:
        return Words.of(list(texts))

    def of_side(side: str, member: str) -> list[Any]:
        return [(own[side] or {}).get(member) for own in differences]

    cells: dict[str, Cells] = {
        "set": np.array([own["set"] for own in differences], np.int64),
        "rc": np.array([own["rc"] for own in differences], float),
        "point": words(
            ", ".join(f"{k}={v}" for k, v in own["point"].items()) for own in differences
        ),
        **{name: words(own[name] for own in differences) for name in ("part", "quantity")},
        **{side: np.array(of_side(side, "value"), float) for side in "ab"},
        **{f"{side}_text": words(text or "" for text in of_side(side, "text")) for side in "ab"},
        **{f"{side}_line": np.array(of_side(side, "line"), float) for side in "ab"},
        **{name: words(own[name] for own in differences) for name in ("verdict", "why")},
    }
    return Rows(len(differences), cells)
