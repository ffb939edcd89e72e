"""How sure an output is, when inputs are known only as distributions."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, Diagnostic, NoAnswer, excerpt, warning
from cyclecalc.core.units import System
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.writing import spell
from cyclecalc.models.blocks import block_size
from cyclecalc.models.catalog import choose_model
from cyclecalc.models.measures import Measure, find_measure
from cyclecalc.models.model import Case
from cyclecalc.output.sheet import Sheet, set_cells
from cyclecalc.study.axes import numbers
from cyclecalc.study.effects import TRIALS, Effects
from cyclecalc.study.names import find_inputs
from cyclecalc.study.space import Space, at_its_best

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
) -> Spread:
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
    space = Space(deck, chosen, {i: [law.centre] for i, law in laws.items()}, only)
    # A stream for each input, so that adding another leaves its draws as they were.
    draws = {
        i.key: law.draw(np.random.default_rng([seed, *i.key.encode()]), samples)
        for i, law in laws.items()
    }
    centres = {i.key: np.array([law.centre]) for i, law in laws.items()}
    central = deck.with_options(f"{i.key}={spell(law.centre)}" for i, law in laws.items())

    spread = Spread(Sheet([], chosen.name, "outputs", series=deck.table.series), [], [])
    warnings: list[Diagnostic] = list(space.warnings)
    effects = Effects()
    base = {key: drawn[:TRIALS] for key, drawn in draws.items()}
    other = {key: np.roll(drawn, 1) for key, drawn in base.items()}
    for case in space.cases:
        if case.size > 1 and not any(i.series for i in inputs):
            best, notes = at_its_best(chosen.check(central).cases[case.number - 1])
            case, warnings = case._replace(series=best.series), warnings + notes
        measures = [
            find_measure(case, name, system) for name in outputs or [case.model.outputs.merit]
        ]
        results = _sample(space, case, draws, measures, warnings)
        effects.try_out(space, case, base, other)
        nominal = space.solve(case, centres, stations=True).points
        for measure, values in zip(measures, results, strict=True):
            row = set_cells(case) | {i.series.column.stem: np.nan for i in inputs if i.series}
            row |= {
                "output": measure.name,
                "nominal": measure.of(nominal)[0],
                **_statistics(values),
            }
            shares = {f"share_{i.name.lower()}": _share(draws[i.key], values) for i in inputs}
            spread.sheet.rows.append(row | {"samples": samples, "seed": seed} | shares)
        spread.samples.extend(results)
        spread.measures.extend(measures)
    warnings += effects.warnings(len(space.cases))
    return spread._replace(sheet=spread.sheet._replace(warnings=tuple(warnings)))


def _sample(
    space: Space,
    case: Case,
    draws: dict[str, Array],
    measures: list[Measure],
    warnings: list[Diagnostic],
) -> Array:
    size = len(next(iter(draws.values())))
    results, failures, review = [], Counter[str](), space.model.review()
    stations = any(measure.station for measure in measures)
    length = block_size(case, stations)
    for start in range(0, size, length):
        values = {key: drawn[start : start + length] for key, drawn in draws.items()}
        block = space.solve(case, values, stations)
        review.see(block)
        outcomes = block.points.outcomes
        counts = np.bincount(outcomes.codes).tolist()
        failures.update(
            {outcomes.known[n].describe(): count for n, count in enumerate(counts) if n}
        )
        results.append([measure.of(block.points) for measure in measures])
    reasons = "; ".join(f"{reason} ({count:,})" for reason, count in (+failures).most_common(3))
    if size - failures.total() < 2:
        raise NoAnswer(f"set {case.number} has no solution over these distributions: {reasons}.")
    if failures.total():
        share = f"{failures.total() / size:.2%} of set {case.number}'s samples"
        warnings.append(warning(f"{share} failed, and are left out of the statistics: {reasons}."))
    warnings += review.warnings()
    return np.concatenate(results, axis=1)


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
