"""What a comparison found, in the sentences that every form of report shares."""

from collections.abc import Iterable, Sequence

from cyclecalc.archive.compare import Comparison, Lack, Outcome
from cyclecalc.archive.sides import Origin
from cyclecalc.archive.verdicts import Difference
from cyclecalc.core.errors import count, excerpt

_LABELS = {"real": "differs", "damage": "scan damage?", "unreadable": "unreadable"}
_CONCLUSIONS: dict[Outcome, str] = {
    "differ": "The two sides are not the same run.",
    "no_results": "No results were compared, so nothing is confirmed.",
    "unreadable": "No real difference was found, but not all could be read. Check the paper.",
    "damage": "No real difference was found, but some values seem misread. Check the paper.",
    "incomplete": "All that was compared matches, but --complete asks for every value.",
    "agree": "The two sides agree.",
}
_CAUSES = {"absent": "left out", "unplaced": "there but unread", "unlike": "not printed alike"}
_MOST_RANGES = _MOST_LOST = 6
_NEAR = 12  # lines that lie closer are named as one range


def conclusion(comparison: Comparison) -> str:
    if comparison.agrees and comparison.not_compared:
        return "The two sides agree, as far as both go."
    return _CONCLUSIONS[comparison.outcome]


def summary(comparison: Comparison) -> str:
    real, damage = comparison.tally["real"], comparison.tally["damage"]
    likely = f" ({damage:,} likely scan damage)" if damage else ""
    return (
        f"{count(comparison.matched, 'value')} matched, {real + damage:,} differed{likely}, "
        f"{comparison.tally['unreadable']:,} could not be read."
    )


def extent(comparison: Comparison) -> str:
    lacking = comparison.not_compared
    total = count(comparison.in_common + lacking, "value")
    illegible = sum(any(c and not c.legible for c in (d.a, d.b)) for d in comparison.differences)
    too = f"{illegible:,} more {'is' if illegible == 1 else 'are'} illegible"
    if lacking:
        text = f"{lacking:,} of {total} {'was' if lacking == 1 else 'were'} not compared"
        return f"{text}, and {too}" if illegible else text
    if illegible:
        return f"Of {total}, only the {illegible:,} illegible could not be compared"
    return f"Both sides hold all {total}"


def in_brief(comparison: Comparison) -> str:
    """For one line of a folder's report."""
    causes = ", ".join(dict.fromkeys(_CAUSES[lack.cause] for lack in comparison.lacks))
    parts = [summary(comparison), extent(comparison) + (f" ({causes})." if causes else ".")]
    if comparison.coverage:
        parts.append("Excerpt.")
    if comparison.outcome not in ("agree", "differ"):
        parts.append(conclusion(comparison))
    return " ".join(parts)


def reason(comparison: Comparison, lack: Lack) -> str:
    """Why some values were not compared, and what to do about it."""
    letter, they = lack.side, "it" if lack.values == 1 else "them"
    values = count(lack.values, "value")
    if lack.which:
        return f"{letter} has no reading for {values} {lack.which}."
    if lack.cause == "absent":
        return f"{letter} is an excerpt, and leaves out {values}."
    if lack.cause == "unlike":
        return f"{letter} has nothing, or something else, in the place of {values}."
    side = comparison.sides[letter]
    cause = f"{values} could not be placed in {letter}, at {ranges(c.line for c in lack.lines)}."
    if side.transcript:
        return f"{cause} Scan those pages again, or transcribe them and correct the text."
    texts = [side.lines[cell.line - 1] for cell in lack.lines]
    if len(texts) > 3 and 2 * sum(len(text.split()) < 3 for text in texts) > len(texts):
        return (
            f"{cause} Text recognition took the page apart column by column, and the columns do "
            "not line up. Give the scan itself, or read it line by line (tesseract --psm 6)."
        )
    return f"{cause} Correct {they} from the paper, or give the scan itself."


def describe(side: Origin) -> str:
    if side.deck:
        return f"deck, model {side.deck.model.name}"
    if side.format or side.stated_model:
        kind = f"results in {side.format}" if side.format else "printout"
        return f"{kind}, model {side.stated_model}" if side.stated_model else kind
    kind = f"scan, {count(len(side.transcript.pages), 'page')}" if side.transcript else "printout"
    if side.within:
        spans = _listed([(part.start + 1, part.stop) for part in side.within])
        return f"{kind}, at {spans} of a longer document"
    return kind


def to_list(comparison: Comparison, inputs: bool) -> tuple[list[Difference], str]:
    """The differences of inputs or of results, less most of the inputs of a lost page of echo."""
    own = [d for d in comparison.differences if d.is_input == inputs]
    lost = [d for d in own if inputs and d.verdict == "unreadable" and not (d.a and d.b)]
    left_out = {*lost[_MOST_LOST:]}
    more = f"... and {count(len(left_out), 'more input')} that one side lacks." if left_out else ""
    return [d for d in own if d not in left_out], more


def point(difference: Difference) -> str:
    """What tells a row of a result file from the others of its set and ratio."""
    return ", ".join(
        f"{name}={excerpt(value) if isinstance(value, str) else format(value, '.12g')}"
        for name, value in difference.point
    )


def verdict(difference: Difference) -> str:
    return _LABELS[difference.verdict] + (f" ({difference.why})" if difference.why else "")


def ranges(lines: Iterable[int]) -> str:
    return _listed(_spans_of(lines))


def _spans_of(lines: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each run of lines that lie near each other."""
    spans: list[tuple[int, int]] = []
    for line in sorted(lines):
        is_near = spans and line - spans[-1][1] < _NEAR
        spans.append((spans.pop()[0] if is_near else line, line))
    return spans


def _listed(spans: Sequence[tuple[int, int]]) -> str:
    names = [f"{first}-{last}" if last > first else str(first) for first, last in spans]
    more = ", ..." if len(names) > _MOST_RANGES else ""
    noun = "line" if len(names) == 1 and "-" not in names[0] else "lines"
    return f"{noun} {', '.join(names[:_MOST_RANGES])}{more}"
