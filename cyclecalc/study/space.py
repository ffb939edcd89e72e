"""A deck with some of its inputs left open, to be solved for any arrays of values."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice, product

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import CyclecalcError, DeckError, Diagnostic, warning
from cyclecalc.core.points import Outcome, Outcomes, Points
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.deck.writing import spell_value
from cyclecalc.models.model import Block, Case, Checked, DeckText, Model, idle_settings
from cyclecalc.study.names import Input
from cyclecalc.study.sets import pick_sets

_LABEL = "<study>"
_MOST_TRIED = 200  # combinations of counts and switches, in search of one that the deck allows
_SUM_TOLERANCE = 1e-6

Switches = tuple[float, ...]


class Space:
    """Counts and switches change the arrangement, so each combination is a deck of its own."""

    def __init__(
        self,
        deck: WrittenDeck,
        model: Model,
        trials: Mapping[Input, Sequence[float]],
        only: int | None,
        beside: Collection[int] = (),
    ) -> None:
        """`trials` has allowed values of each open input; `only` picks a set, and `beside` more."""
        self._deck, self._chosen = deck, model
        self.inputs = list(trials)
        self._foreseen: dict[int, tuple[dict[Hashable, int], Block]] = {}  # by set
        self._switches = [i for i in trials if i.variable.whole]
        self._stand_ins = {i: values[0] for i, values in trials.items() if not i.variable.whole}
        self._variant = lru_cache(256)(self._check)
        combinations = islice(product(*(trials[i] for i in self._switches)), _MOST_TRIED)
        variants = [self._variant(switches) for switches in combinations]
        valid = [variant for variant in variants if isinstance(variant, Checked)]
        if not valid:
            assert isinstance(variants[0], DeckError)
            raise DeckError(
                found._replace(place=None) if str(found.place) == _LABEL else found
                for found in variants[0].diagnostics
            )
        self.model = valid[0].model
        refuse_fixed(self.model, trials)
        self.set_count = len(valid[0].cases)
        picked = sorted({only, *beside}) if only else [None]
        self.cases = [case for number in picked for case in pick_sets(valid[0].cases, number)]
        # The same sets under each combination of counts and switches that was tried.
        self.variants = every = [
            variant.cases[case.number - 1] for variant in valid for case in self.cases
        ]
        for unused in (i for i in trials if not any(targets(case, i) for case in every)):
            scope = unused.variable.use.scope
            raise CyclecalcError(
                f"the deck makes no use of {unused.name}. It is used only {scope}."
            )
        self._balanced = dict.fromkeys(
            key for case in every for _, rest in _splits(case, self.inputs) for key in rest
        )
        # A value that is idle in the deck as it stands may act once the open inputs move.
        unknown = dict.fromkeys((i.key for i in self._stand_ins), np.nan)
        opened = [
            case._replace(values={**case.values, **unknown}) for case in every if deck.overrides
        ]
        revived = {*idle_settings(deck, valid[0].cases)}.difference(idle_settings(deck, opened))
        self.warnings = [
            found
            for found in valid[0].warnings
            if all(found in other.warnings for other in valid)
            and found not in revived
            and str(found.place) != _LABEL
        ]
        self.warnings += redesigning(self.cases, self.inputs)

    @property
    def names(self) -> tuple[str, ...]:
        """The open inputs, and the shares that move to keep their sum at 1."""
        return (*(i.name for i in self.inputs if not i.series), *self._balanced)

    def solve(
        self, case: Case, values: Mapping[str, Array], stations: bool = False, size: int = 0
    ) -> Block:
        """`values` are by key, for every open input, and may include that of the set's series.

        `size` is needed only if there are no values.
        """
        size = size or len(next(iter(values.values())))
        if known := self._recall(case, values):
            return known
        values, repeated = _with_series(case, values, size)
        outcomes = Outcomes(size)
        for i in self.inputs:
            allowed = np.isfinite(values[i.key]) & i.variable.allowed.holds(values[i.key])
            if i.variable.whole:
                allowed &= values[i.key] == np.floor(values[i.key])
            outcomes.fail(
                ~allowed, Outcome("invalid", f"{i.name} must be {i.variable.describe_allowed()}")
            )
        varied = {i.name: values[i.key] for i in self.inputs if not i.series}
        varied |= {key: np.full(size, np.nan) for key in self._balanced}
        parts, solved = [], []
        for switches, rows in self._by_switches(values, outcomes).items():
            variant = self._variant(switches)
            if isinstance(variant, DeckError):
                where = np.zeros(size, bool)
                where[rows] = True
                outcomes.fail(where, Outcome("invalid", variant.diagnostics[0].message.rstrip(".")))
                continue
            case = variant.cases[case.number - 1]
            inputs = self._place(case, {key: array[rows] for key, array in values.items()})
            for key in self._balanced.keys() & inputs.keys():
                varied[key][rows] = inputs[key]
            parts.append((rows, case.model.solve(inputs, len(outcomes.codes[rows]), stations)))
            solved.append(case)
        # A switch can bring columns of its own, as an ideal gas brings a surge margin.
        case = max(reversed(solved), key=lambda own: len(own.model.columns(own)), default=case)
        stems = [column.stem for column in case.model.columns(case)]
        points = Points.gather(outcomes, parts, stems, repeated)
        return Block(case, points, varied=varied)

    def foresee(self, case: Case, values: Mapping[str, Array]) -> None:
        """Solve these points with their stations, so that `solve` has any of them at hand."""
        rows = {point: row for row, point in enumerate(_points_of(values))}
        if case.number in self._foreseen and self._foreseen[case.number][0] == rows:
            return
        self._foreseen.pop(case.number, None)
        # Points under unlike switches would not have each its own columns.
        if all(np.ptp(values[i.key]) == 0 for i in self._switches):
            self._foreseen[case.number] = rows, self.solve(case, values, stations=True)

    def forget(self) -> None:
        self._foreseen.clear()

    def _recall(self, case: Case, values: Mapping[str, Array]) -> Block | None:
        if case.number not in self._foreseen:
            return None
        known, block = self._foreseen[case.number]
        if not all(point in known for point in _points_of(values)):
            return None
        rows = np.array([known[point] for point in _points_of(values)])
        varied = {name: own[rows] for name, own in block.varied.items()}
        return block._replace(points=block.points[rows], varied=varied)

    def deck_text(
        self,
        case: Case,
        values: Mapping[str, float],
        without: Collection[str] = (),
        as_one_set: bool = False,
    ) -> DeckText:
        """The text of all the inputs of one point, but for the keys in `without`.

        `as_one_set` spares it a set for the design point, where the deck's kind allows that.
        """
        variant = self._variant(tuple(values[i.key] for i in self._switches))
        assert isinstance(variant, Checked)
        arrays, _ = _with_series(case, {k: np.array([v]) for k, v in values.items()}, 1)
        own = variant.cases[case.number - 1]
        placed = self._place(own, arrays).items()
        inputs = {k: float(np.ravel(v)[0]) for k, v in placed if k not in without}
        alone = own.model.studies.building.one_set(inputs) if as_one_set else ""
        return DeckText("", alone) if alone else own.model.deck_text(inputs)

    def unbalanced(self, case: Case, values: Mapping[str, Array]) -> list[Diagnostic]:
        """A warning for shares that are all open, and do not sum to 1."""
        return [
            warning(f"{' + '.join(own)} is not 1 at every point. The shares are taken as given.")
            for own, rest in _splits(case, self.inputs)
            if not rest and (np.abs(sum(values[key] for key in own) - 1) > _SUM_TOLERANCE).any()
        ]

    def _check(self, switches: Switches) -> Checked | DeckError:
        def laid(deck: WrittenDeck, values: Iterable[tuple[Input, float]]) -> WrittenDeck:
            return deck.with_settings(
                (_LABEL, f"{i.key}={spell_value(i.variable, v)}") for i, v in values
            )

        deck = laid(self._deck, zip(self._switches, switches, strict=True))
        try:
            checked = self._chosen.check(deck)
        except DeckError:
            lacking = dict(self._stand_ins)  # the deck need not give what the study gives
        else:
            # A stand-in goes into every set, the design point too, which a blank leaves as it is.
            blank = checked.model.studies.blank
            lacking = {
                i: value if blank is None else blank
                for i, value in self._stand_ins.items()
                if not all(targets(case, i) for case in checked.cases)
                or any(i.variable.ends(entry.key) for entry in deck.entries)
            }
            if not lacking:
                return checked
        try:
            return self._chosen.check(laid(deck, lacking.items()))
        except DeckError as failure:
            return failure

    def _by_switches(
        self, values: Mapping[str, Array], outcomes: Outcomes
    ) -> dict[Switches, slice | np.ndarray]:
        valid = outcomes.solved
        columns = [values[i.key] for i in self._switches]
        if valid.all() and all((column == column[0]).all() for column in columns):
            return {tuple(float(column[0]) for column in columns): slice(None)}
        rows = np.flatnonzero(valid)
        kinds = np.zeros(len(rows), np.int64)
        for column in columns:
            _, kinds = np.unique(kinds * 1024 + column[rows].astype(np.int64), return_inverse=True)
        groups = [rows[kinds == kind] for kind in np.unique(kinds)]
        return {tuple(float(column[group[0]]) for column in columns): group for group in groups}

    def _place(self, case: Case, values: Mapping[str, Array]) -> dict[str, float | Array]:
        inputs: dict[str, float | Array] = dict(case.values)
        if case.series:
            inputs[case.series.input.key] = values[case.series.input.key]
        return inputs | placed(case, self.inputs, values)


def _points_of(values: Mapping[str, Array]) -> Iterator[Hashable]:
    return zip(*(values[key] for key in sorted(values)), strict=True)


def placed(case: Case, inputs: Sequence[Input], values: Mapping[str, Array]) -> dict[str, Array]:
    """The elements of a case that move when these open inputs take their `values`."""
    moved: dict[str, Array] = {}
    # An array's first element may stand for the others, so those are placed after it.
    for i in sorted(inputs, key=lambda i: i.key != i.variable.first):
        if not i.variable.whole:
            moved |= dict.fromkeys(targets(case, i), values[i.key])
    for own, rest in _splits(case, inputs):
        left = 1 - sum(values[key] for key in own)
        total = sum(case.values[key] for key in rest)
        for key in rest:
            share = case.values[key] / total if total else 1 / len(rest)
            moved[key] = np.where(left < -_SUM_TOLERANCE, np.nan, np.maximum(left, 0) * share)
    return moved


def _splits(case: Case, inputs: Sequence[Input]) -> list[tuple[list[str], list[str]]]:
    """For each list of shares that the study touches: its open elements, and the rest."""
    open_keys = {i.key for i in inputs}
    return [
        (
            [key for key in group if key in open_keys],
            [key for key in group if key not in open_keys],
        )
        for group in case.model.studies.split_groups(case.values)
        if open_keys.intersection(group)
    ]


def refuse_fixed(model: Model, inputs: Iterable[Input]) -> None:
    for fixed in (i for i in inputs if model.studies.is_fixed(i.key)):
        raise CyclecalcError(
            f"a study cannot vary {fixed.name}: it lays the engine out, picks the model or "
            "has no effect. Use --set."
        )


def redesigning(cases: Sequence[Case], varied: Iterable[Input]) -> list[Diagnostic]:
    """A note on the design inputs among those `varied`, if any of the sets is off design."""
    building = cases[0].model.studies.building
    return building.notes((case.values for case in cases), {i.key: i.name for i in varied})


def _with_series(
    case: Case, values: Mapping[str, Array], size: int
) -> tuple[Mapping[str, Array], dict[str, Array]]:
    """The values, with the first of the set's own series unless they give it; and its column."""
    if not case.series:
        return values, {}
    over = case.series.input
    if over.key not in values:
        values = {**values, over.key: np.full(size, case.series.values.first)}
    return values, {over.column.stem: values[over.key]}


def targets(case: Case, open_input: Input) -> list[str]:
    """The elements of a case that an input sets."""
    variable, key = open_input.variable, open_input.key
    if key == variable.first and case.values.get(variable.shared_unless) == 0:
        return [own for own in variable.keys.values() if own in case.values]
    return [key] if key in case.values or open_input.series else []


def value_of(case: Case, open_input: Input) -> float:
    if open_input.series and case.series:
        return case.series.values.first
    return case.values[targets(case, open_input)[0]]
