"""Terminal tables of what a study has found."""

from collections.abc import Sequence
from itertools import groupby

from rich.console import Console

from cyclecalc.core.points import Column
from cyclecalc.core.units import System
from cyclecalc.engine.account import Account
from cyclecalc.engine.emission_columns import COMPOSITION
from cyclecalc.models.measures import Measure
from cyclecalc.models.model import Block
from cyclecalc.output import account as accounts
from cyclecalc.output.sheet import Row, Sheet
from cyclecalc.output.table import output_heading
from cyclecalc.output.terminal import (
    bar,
    column_width,
    figure,
    new_table,
    number,
    pages,
    stacked,
    title,
)

_RESIDUAL = "residual_"


def show_answer(
    console: Console, block: Block, system: System | None, more: Sequence[tuple[str, float]]
) -> None:
    """One design: its inputs, its outputs with `more` of them, and how they meet any targets."""
    case = block.case
    console.print(title(f"{case.place.source}, set {case.number}, model {case.model.name}"))
    if not block.points.outcomes.solved[0]:
        return
    system = system or case.system
    inputs = new_table(["Input", "Value", "Unit"], left=[0, 2])
    for key, value in _in_series(block).items():
        inputs.add_row(key, figure(value))
    for name in block.varied:
        if not name.startswith(_RESIDUAL):
            inputs.add_row(
                name,
                _input(block, name, 6),
                case.model.table.of(name).quantity.unit(case.system).label,
            )
    console.print(inputs)

    repeated = case.series.input.column.stem if case.series else ""
    outputs = {
        c.name(system): _value(block, c, system)
        for c in case.model.columns(case)
        if c.stem != repeated
        and not c.words
        and (c not in COMPOSITION or _RESIDUAL + c.name(system) in block.varied)
    }
    has_targets = any(name.startswith(_RESIDUAL) for name in block.varied)
    table = new_table(["Output", "Value", *["Target", "Residual"] * has_targets], left=[0])
    for name, value in (dict(more) | outputs).items():
        cells = [name, figure(value)]
        if _RESIDUAL + name in block.varied:
            gap = block.varied[_RESIDUAL + name][0]
            target = value - gap
            cells += [
                figure(target),
                f"{round(gap / abs(target), 6) + 0.0:+.3%}" if target else figure(gap),
            ]
        table.add_row(*cells, style="bold" if name in dict(more) else "")
    for column in (column for column in case.model.columns(case) if column.words):
        if word := column.word(block.points.columns[column.stem][0]):
            table.add_row(column.stem, word)
    console.print("", table)


def answer_names(blocks: Sequence[Block]) -> list[str]:
    """What a note calls each answer: its set, unless a set has several."""
    sets = [f"set {block.case.number}" for block in blocks]
    return sets if len(set(sets)) == len(sets) else [f"row {n + 1}" for n in range(len(sets))]


def show_answers(console: Console, blocks: Sequence[Block], measures: Sequence[Measure]) -> None:
    """Many designs, one to a line. Columns that do not fit get further tables."""
    names = list(dict.fromkeys(name for block in blocks for name in block.varied))
    headings = [*map(stacked, (*names, *_in_series(blocks[0]))), *map(output_heading, measures)]
    rows, notes = [], []
    for block in blocks:
        values = [*_in_series(block).values(), *(m.of(block.points)[0] for m in measures)]
        rows.append([*(_input(block, name, 5) for name in names), *(figure(v, 5) for v in values)])
        is_solved, note = block.points.outcomes.solved[0], block.texts["note"][0]
        notes.append("see note" * bool(note) if is_solved else "no answer")
    called = [name.split() for name in answer_names(blocks)]
    labels = {called[0][0].title(): [number for _, number in called]}
    labels["Set"] = [str(block.case.number) for block in blocks]
    widths = [
        column_width(heading, cells)
        for heading, cells in zip(headings, zip(*rows, strict=True), strict=True)
    ]
    room = (
        console.width - sum(column_width(*pair) for pair in labels.items()) - max(map(len, notes))
    )
    case = blocks[0].case
    console.print(title(f"{case.place.source}, model {case.model.name}"))
    for page, shown in enumerate(pages(widths, room)):
        own = [*labels, *(headings[n] for n in shown), ""]
        table = new_table(own, left=[len(own) - 1])
        for row, note, *label in zip(rows, notes, *labels.values(), strict=True):
            table.add_row(*label, *(row[n] for n in shown), "" if page else note)
        console.print(*[""] * bool(page), table)


def show_sensitivities(console: Console, sheet: Sheet) -> None:
    for _, same in groupby(sheet.rows, lambda row: (row["set"], row["output"])):
        rows = list(same)
        level = figure(float(rows[0]["output_value"]))
        console.print(title(f"{rows[0]['output']} = {level}, {_where(sheet, rows[0])}"))
        table = new_table(["Input", "Value", "Derivative", "Elasticity", ""], left=[0, 4])
        largest = abs(float(rows[0]["elasticity"]))
        for row in rows:
            value, slope, elasticity = (
                float(row[name]) for name in ("value", "derivative", "elasticity")
            )
            cells = (
                figure(value),
                figure(slope, 4),
                number(elasticity, 4),
                bar(abs(elasticity), largest),
            )
            table.add_row(str(row["input"]), *cells)
        console.print(table, "")
    console.print("Elasticity is the change in percent for 1% more of the input.")


def show_spreads(console: Console, sheet: Sheet) -> None:
    for row in sheet.rows:
        console.print(title(f"{row['output']}, {_where(sheet, row)}"))
        headings = {
            "nominal": "Nominal",
            "mean": "Mean",
            "std": "Std. dev.",
            "p5": "5%",
            "p50": "Median",
            "p95": "95%",
        }
        table = new_table([*headings.values(), "Failed"])
        table.add_row(
            *(figure(float(row[name]), 5) for name in headings), f"{float(row['failed_share']):.2%}"
        )
        shares = {
            k.removeprefix("share_").upper(): float(v)
            for k, v in row.items()
            if k.startswith("share_")
        }
        causes = new_table(["Input", "Share of variance", ""], left=[0, 2])
        for name in sorted(shares, key=lambda name: -shares[name]):
            causes.add_row(name, f"{shares[name]:.1%}", bar(shares[name], 1))
        console.print(table, "", causes, "")
    console.print(f"From {sheet.rows[0]['samples']:,} samples, with seed {sheet.rows[0]['seed']}.")


def show_account(console: Console, heading: str, account: Account, system: System) -> None:
    table = new_table(accounts.headings(account, system), left=[0])
    for is_total, (name, *cells) in accounts.lines(account, system):
        table.add_row(name if is_total else f"  {name}", *cells, style="bold" if is_total else "")
    console.print(title(heading), table, "", *accounts.basis(account, system), "", sep="\n")


def _where(sheet: Sheet, row: Row) -> str:
    return f"{sheet.where(row, figure)}, model {sheet.model}"


def _in_series(block: Block) -> dict[str, float]:
    """The input that the set's own series runs over, if it has one, at the block's one point."""
    if not block.case.series:
        return {}
    over = block.case.series.input
    return {over.key: block.points.columns[over.column.stem][0]}


def _input(block: Block, name: str, digits: int) -> str:
    """An input that is given by name, such as a fuel, is shown by name."""
    value = block.varied[name][0] if name in block.varied else float("nan")
    variable = block.case.model.table.by_name.get(name.partition("(")[0])
    return block.case.spelt(name, value) if variable and variable.words else figure(value, digits)


def _value(block: Block, column: Column, system: System) -> float:
    return float(column.convert(block.points.columns[column.stem], system)[0])
