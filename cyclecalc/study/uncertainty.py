"""How sure an output is, when inputs are known only as distributions."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from itertools import islice
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, Diagnostic, excerpt
from cyclecalc.core.units import System
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.writing import spell
from cyclecalc.models.catalog import choose_model
from cyclecalc.models.measures import Measure, find_measure
from cyclecalc.models.model import Case
from cyclecalc.output.sheet import Sheet, set_cells
from cyclecalc.study.axes import numbers
from cyclecalc.study.effects import TRIALS, Effects
from cyclecalc.study.names import find_inputs
from cyclecalc.study.parts import Recipe, unshared
from cyclecalc.study.sampling import Sampler, Solved, gathered, tasks_of
from cyclecalc.study.sets import at_its_best
from cyclecalc.study.workers import run_tasks

MAX_SAMPLES = 5_000_000
PERCENTILES = (2.5, 5, 25, 50, 75, 95, 97.5)
FORMS = (
    "normal(MEAN,SD), uniform(LOW,HIGH), triangular(LOW,MODE,HIGH) or lognormal(MEDIAN,SD_OF_LN)"
)


class Distribution(NamedTuple):
    kind: str
    parameters: list[float]

    @property
    def centre(self) -> float:
        first, second = self.parameters[:2]
        return {"uniform": (first + second) / 2, "triangular": second}.get(self.kind, first)

    def draw(self, random: np.random.Generator, size: int) -> Array:
        first, *rest = self.parameters
        drawn: Array = getattr(random, self.kind)(
            np.log(first) if self.kind == "lognormal" else first, *rest, size
        )
        return drawn


def parse_distribution(name: str, text: str) -> Distribution:
    match = re.fullmatch(r"\s*(normal|uniform|triangular|lognormal)\s*\((.*)\)\s*", text.lower())
    found = Distribution(match[1], numbers(name, match[2], ",")) if match else Distribution("", [])
    match found:
        case ("normal", [_, spread]) if 0 <= spread < 1e150:
            return found
        case ("lognormal", [median, spread]) if median > 0 and 0 <= spread < 50:
            return found
        case ("uniform", [low, high]) if -1e150 < low <= high < 1e150:
            return found
        case ("triangular", [low, mode, high]) if (
            -1e150 < low <= mode <= high < 1e150 and low < high
        ):
            return found
    raise CyclecalcError(f"{excerpt(name)}={excerpt(text)} is not a distribution. Write {FORMS}.")


class Spread(NamedTuple):
    sheet: Sheet
    samples: list[Array]  # of the output, for each row of the sheet; NaN where a point failed
    measures: list[Measure]


def uncertainty(
    deck: WrittenDeck,
    model: str | None,
    vary: Sequence[tuple[str, str]],
    outputs: Sequence[str] = (),
    samples: int = 10_000,
    seed: int = 0,
    only: int | None = None,
    system: System | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    advance: Callable[[int, int], None] = lambda done, total: None,
) -> Spread:
    """`advance` is told how many samples are solved, and how many there are in all the sets."""
    if not (vary and 2 <= samples <= MAX_SAMPLES and seed >= 0):
        raise CyclecalcError(
            f"give an input to vary, 2 to {MAX_SAMPLES:,} samples, and a seed of 0 or more."
        )
    chosen = choose_model(deck, model, original=False)
    inputs = find_inputs(deck.table, [name for name, _ in vary])
    laws = {i: parse_distribution(i.name, text) for i, (_, text) in zip(inputs, vary, strict=True)}
    for i, law in laws.items():
        if i.variable.whole:
            raise CyclecalcError(
                f"{i.name} is a count or a switch, which cannot be sampled. Sweep it."
            )
        i.check([law.centre])
    sampler = Sampler(Recipe.of(deck), model, {i.name: law.centre for i, law in laws.items()}, only)
    space = sampler.space
    # A stream for each input, so that adding another leaves its draws as they were.
    draws = {
        i.key: law.draw(np.random.default_rng([seed, *i.key.encode()]), samples)
        for i, law in laws.items()
    }
    centres = {i.key: np.array([law.centre]) for i, law in laws.items()}
    warnings: list[Diagnostic] = list(space.warnings)
    cases = space.cases
    if not any(i.series for i in inputs) and any(case.size > 1 for case in cases):
        central = deck.with_options(f"{i.key}={spell(law.centre)}" for i, law in laws.items())
        cases = list(_at_best_ratios(cases, chosen.check(central).cases, warnings))
    names = [outputs or [case.model.outputs.merit] for case in cases]
    measures = [
        [find_measure(case, name, system) for name in own]
        for case, own in zip(cases, names, strict=True)
    ]
    tasks = [tasks_of(case, own, draws) for case, own in zip(cases, measures, strict=True)]
    every = [task for own in tasks for task in own]
    if jobs > 1 and len(every) == 1:
        warnings.append(unshared(f"{samples:,} samples are solved at once"))

    def counted(results: Iterable[Solved]) -> Iterator[Solved]:
        done = 0
        advance(done, samples * len(cases))
        for solved in results:
            done += solved.outputs.shape[1]
            advance(done, samples * len(cases))
            yield solved

    spread = Spread(Sheet([], chosen.name, "outputs", series=deck.table.series), [], [])
    effects = Effects()
    base = {key: drawn[:TRIALS] for key, drawn in draws.items()}
    other = {key: np.roll(drawn, 1) for key, drawn in base.items()}
    with closing(run_tasks(sampler, every, min(jobs, len(every)), scheduler)) as running:
        parts = counted(running)
        for case, own_measures, own_tasks in zip(cases, measures, tasks, strict=True):
            results = gathered(case, islice(parts, len(own_tasks)), warnings)
            effects.try_out(space, case, base, other)
            nominal = space.solve(case, centres, stations=True).points
            for measure, values in zip(own_measures, results, strict=True):
                row = set_cells(case) | {i.series.column.stem: np.nan for i in inputs if i.series}
                row |= {
                    "output": measure.name,
                    "nominal": measure.of(nominal)[0],
                    **_statistics(values),
                }
                shares = {f"share_{i.name.lower()}": _share(draws[i.key], values) for i in inputs}
                spread.sheet.rows.append(row | {"samples": samples, "seed": seed} | shares)
            spread.samples.extend(results)
            spread.measures.extend(own_measures)
    warnings += effects.warnings(len(space.cases))
    return spread._replace(sheet=spread.sheet._replace(warnings=tuple(warnings)))


def _at_best_ratios(
    cases: Sequence[Case], central: Sequence[Case], warnings: list[Diagnostic]
) -> Iterator[Case]:
    """`central` has all the deck's sets, with each input at the centre of its distribution."""
    for case in cases:
        if case.size == 1:
            yield case
            continue
        best, notes = at_its_best(central[case.number - 1])
        warnings += notes
        yield case._replace(series=best.series)


def _statistics(values: Array) -> dict[str, float]:
    solved = values[np.isfinite(values)]
    levels = zip(PERCENTILES, np.percentile(solved, PERCENTILES).tolist(), strict=True)
    return {
        "mean": float(solved.mean()),
        "std": float(solved.std(ddof=1)),
        **{f"p{percentile:g}".replace(".", "_"): level for percentile, level in levels},
        "failed_share": 1 - len(solved) / len(values),
    }


def _share(drawn: Array, values: Array) -> float:
    """The share of the variance that one input explains alone: its first-order Sobol index.

    It is the variance of the means of bins along the input, less what chance would give.
    """
    solved = np.isfinite(values)
    ordered = values[solved][np.argsort(drawn[solved])]
    bins = np.array_split(ordered - ordered.mean(), max(2, int(len(ordered) ** 0.5 / 2)))
    total = len(ordered) * ordered.var()
    if ordered.std() <= 1e-12 * abs(ordered.mean()) or len(ordered) <= len(bins):
        return 0.0
    between = sum(len(own) * own.mean() ** 2 for own in bins)
    by_chance = (total - between) * (len(bins) - 1) / (len(ordered) - len(bins))
    return float(np.clip((between - by_chance) / total, 0, 1))
