"""A comparison as lines of text."""

from collections.abc import Iterable, Iterator, Sequence

from cyclecalc.archive import wording
from cyclecalc.archive.compare import Comparison
from cyclecalc.archive.sides import Origin
from cyclecalc.archive.verdicts import Difference
from cyclecalc.core.errors import excerpt, printable
from cyclecalc.listing.listing import Note

Styled = tuple[str, str]  # a line, and its style on a terminal

OUTCOME_STYLES = {
    "differ": "red",
    "no_results": "magenta",
    "unreadable": "magenta",
    "damage": "yellow",
    "incomplete": "cyan",
    "agree": "green",
}
_STYLES = {"real": "red", "damage": "yellow", "unreadable": "magenta"}
_MOST_NOTES = 20


def unstyled(lines: Iterable[Styled]) -> str:
    return "".join(f"{printable(text)}\n" for text, _ in lines)


def as_lines(comparison: Comparison) -> Iterator[Styled]:
    sides = comparison.sides
    for letter, side in sides.items():
        yield f"{letter}: {side.source} ({wording.describe(side)})", "bold"
    for is_input, title in (True, "Inputs that differ"), (False, "Results that differ"):
        differences, more = wording.to_list(comparison, is_input)
        if differences:
            yield from [("", ""), (title, "bold")]
            yield from _table(comparison, differences)
        if more:
            yield more, _STYLES["unreadable"]
    for title, style, notes in [
        ("Lines that could not be read", "magenta", [side.listing.lost for side in sides.values()]),
        ("Read through damage", "dim", [side.repairs for side in sides.values()]),
    ]:
        if any(notes):
            yield from [("", ""), (title, "bold")]
            for letter, own in zip(sides, notes, strict=True):
                yield from ((text, style) for text in _notes(letter, sides[letter], own))
    yield "", ""
    yield from ((note, "cyan") for note in comparison.notes)
    yield wording.extent(comparison) + (":" if comparison.lacks else "."), "cyan"
    for lack in comparison.lacks:
        yield f"  {wording.reason(comparison, lack)}", "cyan"
    for limit in comparison.coverage:
        yield f"Excerpt: {limit}.", "cyan"
    style = f"bold {OUTCOME_STYLES[comparison.outcome]}"
    yield wording.conclusion(comparison), style
    yield wording.summary(comparison), style


def _notes(letter: str, side: Origin, notes: Sequence[Note]) -> Iterator[str]:
    for note in notes[:_MOST_NOTES]:
        yield f"  {_place(letter, side, note.line)}  {note.text}"
    if len(notes) > _MOST_NOTES:
        yield f"  ... and {len(notes) - _MOST_NOTES:,} more in {letter}. The JSON report has all."


def _place(letter: str, side: Origin, line: int) -> str:
    page = f" (page {side.transcript.page_of(line)[1]})" if side.transcript else ""
    return f"{letter}:{line}{page}"


def _table(comparison: Comparison, differences: list[Difference]) -> Iterator[Styled]:
    rows = [["Set", "Ratio", "Point", "Quantity", "A", "B", "Line", "Verdict"]]
    for d in differences:
        pairs = zip(comparison.sides.items(), (d.a, d.b), strict=True)
        lines = [_place(*side, cell.line) for side, cell in pairs if cell and side[1].shows(cell)]
        values = [excerpt(cell.text or "?") if cell else "absent" for cell in (d.a, d.b)]
        ratio = "" if d.ratio is None else f"{d.ratio:.2f}"
        names = [str(d.set), ratio, wording.point(d), d.quantity]
        rows.append([*names, *values, " ".join(lines), wording.verdict(d)])
    widths = [max(map(len, column)) if any(column[1:]) else 0 for column in zip(*rows, strict=True)]
    styles = ["underline", *(_STYLES[d.verdict] for d in differences)]
    for row, style in zip(rows, styles, strict=True):
        cells = zip(row, ">><<>><<", widths, strict=True)
        yield printable("  ".join(f"{c:{side}{w}}" for c, side, w in cells if w).rstrip()), style
