"""A comparison for programs: whole as JSON, and as one row of a CSV summary."""

import math
from collections.abc import Sequence
from typing import Any, BinaryIO

from cyclecalc.archive import wording
from cyclecalc.archive.compare import Comparison
from cyclecalc.archive.sides import Origin
from cyclecalc.listing.listing import Reading
from cyclecalc.output.data import Csv
from cyclecalc.output.rows import Rows, Words

_COUNTS = ("matched", "differed", "real", "likely_damage", "unreadable", "not_compared")


def counts(comparison: Comparison) -> dict[str, int]:
    real, damage = comparison.tally["real"], comparison.tally["damage"]
    return {
        "matched": comparison.matched,
        "differed": real + damage,
        "likely_damage": damage,
        "unreadable": comparison.tally["unreadable"],
        "not_compared": comparison.not_compared,
    }


def as_row(comparison: Comparison) -> dict[str, Any]:
    reasons = (wording.reason(comparison, lack) for lack in comparison.lacks)
    return {**counts(comparison), "real": comparison.tally["real"], "why": " ".join(reasons)}


def as_json(comparison: Comparison) -> dict[str, Any]:
    differences = []
    for d in comparison.differences:
        is_word = not d.is_input and (d.quantity == "status" or not (d.a and d.b))
        differences.append(
            {
                "set": d.set,
                "rc": d.ratio,
                "point": dict(d.point),
                "part": "input" if d.is_input else "result",
                "quantity": d.quantity,
                "a": _value(comparison.a, d.a, is_word),
                "b": _value(comparison.b, d.b, is_word),
                "verdict": d.verdict,
                "why": d.why,
            }
        )
    lacks = [
        {
            "side": lack.side.lower(),
            "cause": lack.cause,
            "values": lack.values,
            "why": wording.reason(comparison, lack),
        }
        for lack in comparison.lacks
    ]
    return {
        "a": _side(comparison, "A"),
        "b": _side(comparison, "B"),
        "agrees": comparison.agrees,
        "verdict": comparison.outcome,
        "counts": counts(comparison),
        "results_compared": comparison.results_compared,
        "differences": differences,
        "not_compared": lacks,
        "coverage": comparison.coverage,
        "notes": list(comparison.notes),
    }


def _side(comparison: Comparison, letter: str) -> dict[str, Any]:
    side = comparison.sides[letter]
    return {
        "file": side.source,
        "kind": "deck" if side.deck else "results" if side.format else "printout",
        "model": side.deck.model.name if side.deck else side.stated_model or None,
        "pages": len(side.transcript.pages) if side.transcript else None,
        "repairs": [note._asdict() for note in side.repairs],
        "unreadable_lines": comparison.unread_lines(letter),
    }


def _value(side: Origin, cell: Reading | None, is_word: bool) -> dict[str, Any] | None:
    if cell is None:
        return None
    number = cell.value if math.isfinite(cell.value) and not is_word else None
    value = {"text": cell.text, "value": number, "line": cell.line if side.shows(cell) else None}
    if side.transcript:
        value["file"], value["page"] = side.transcript.page_of(cell.line)
    return value


def write_summary(rows: Sequence[dict[str, Any]], stream: BinaryIO) -> None:
    """Each row has `a`, `b`, `verdict` and `why`, and may have the `counts`."""
    names = ("a", "b", "verdict", *_COUNTS, "why")
    cells = {name: Words.of([str(row.get(name, "")) for row in rows]) for name in names}
    table = Csv(names, {})
    with table.writing(stream) as write:
        write(table.encode(Rows(len(rows), cells)))
