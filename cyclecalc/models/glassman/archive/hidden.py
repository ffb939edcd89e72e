"""What the echo leaves out or rounds away, fitted to the results. The plainest deck wins."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import compress, product
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.listing.fitting.digits import distance, fit_digits, misses
from cyclecalc.listing.fitting.survey import Survey, is_strained, survey
from cyclecalc.listing.fitting.unknowns import Problem, Values, stacked
from cyclecalc.listing.listing import Section
from cyclecalc.models.glassman.archive.humidity import PLAIN_DECIMALS, best_humidities, decimals
from cyclecalc.models.glassman.archive.misreading import Misreading, find_misreading
from cyclecalc.models.glassman.archive.ratios import places_in
from cyclecalc.models.glassman.archive.rounding import HUMIDITY, OVERFLOWING, last_expansion, pose
from cyclecalc.models.glassman.archive.sample import CARBON, Placed, Sample
from cyclecalc.models.glassman.variables import FUEL_COMPRESSED
from cyclecalc.models.model import Case

PRESET_TOLERANCE = 0.1
_TOLERANCES = (PRESET_TOLERANCE, 0.05, 0.01, 1.0, 0.5, 0.2, 2.0, 5.0, 10.0)
_SUPPLIES = range(FUEL_COMPRESSED, FUEL_COMPRESSED + 10)
_FIRST_HUMIDITIES = (*np.arange(0, 0.05, 0.0025), *np.arange(0.05, 0.3, 0.02))
_SURVEYS = 3  # of choices that do about as well as each other
_DEVIATIONS = 3  # to either side, in the range that is stated for the humidity
_FAR_BEHIND = 8.0  # in misfit
_FEW = 0.1


class Fit(NamedTuple):
    unprinted: Values  # W, ITF and TTOL
    digits: Values = MappingProxyType({})  # the inputs that differ from the echo's
    reproduces: bool = False  # the results, but for some that look misread
    is_near: bool = False  # to them, as it would be if only rounding stood in the way
    solved: int = 0  # the number of rows or tables that it rests on, besides messages
    is_borrowed: bool = False  # from a neighbouring set
    humidities: tuple[float, float] | None = None  # the range that rounding leaves open
    supplies: Sequence[float] = ()  # other values of ITF that may do as well
    is_strained: bool = False  # it needs more than rounding is likely to have taken off
    misreading: Misreading | None = None


class _Candidate(NamedTuple):
    values: Values
    residuals: Array


def fit(case: Case, section: Section, neighbour: Fit | None) -> Fit:
    """`case` is the set as its echo has it. Sets usually share what their echoes do not show."""
    usual = {"W": 0.0, "ITF": case.values["ITF"], "TTOL": PRESET_TOLERANCE}
    assert case.series
    places, fits = places_in(case.series.values, [point.ratio for point in section.points])
    placed = list(map(Placed, places, section.points))
    sample = Sample(case, [own for own in placed if own.place >= 0])
    if not sample.places.size:
        return Fit(usual)
    if neighbour:
        usual |= {key: neighbour.unprinted[key] for key in ("W", "TTOL")}
        if min(usual["ITF"], neighbour.unprinted["ITF"]) >= FUEL_COMPRESSED:
            usual["ITF"] = neighbour.unprinted["ITF"]
    ratios = {place: point.ratio for place, point in compress(placed, fits)}

    def search(mends_shares: bool) -> Fit:
        own = _Search(sample, pose(sample, section.inputs, ratios, mends_shares), section, usual)
        # Misread values can be wild. Trials that they spoil come out as NaN, and fit nothing.
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            return (neighbour and own.borrow(neighbour.digits)) or own.run()
        return Fit(usual)

    # Equal shares that miss a sum of 1, as 3*.3333 do, may well have been typed so.
    shares = [case.values[key] for key in last_expansion(case.values)]
    if len(set(shares)) == 1 and round(sum(shares), 9) != 1:
        as_typed = search(mends_shares=False)
        if as_typed.reproduces and not as_typed.digits:
            return as_typed
    return search(mends_shares=True)


class _Search:
    def __init__(self, sample: Sample, problem: Problem, section: Section, usual: Values) -> None:
        self.sample, self.problem, self.section, self.usual = sample, problem, section, usual
        self.echo = self.problem.values(np.zeros(len(self.problem.moves)))
        deck = {**sample.case.values, **self.echo}
        expansion = sum(deck[key] for key in last_expansion(deck))
        self.drifts = bool(deck["ER"]) and expansion < 1 - 1e-9

    def borrow(self, digits: Values) -> Fit | None:
        """The echo with the usual unprinted values, or with `digits` too, if that prints alike."""
        shared = {
            key: value
            for key, value in digits.items()
            if (own := self.problem.unknowns.get(key)) and own.low <= value <= own.high
        }
        plain = {**self.echo, **self.usual}
        decks = (
            [plain, plain | shared] if shared and self.problem.allows(plain | shared) else [plain]
        )
        for deck, cells in zip(decks, self.problem.residuals(stacked(decks)), strict=True):
            if not any(misses(cells)):
                return self._concluded(deck)._replace(is_borrowed=True)
        return None

    def run(self) -> Fit:
        if not (tolerances := self._tolerances()):
            return Fit(self.usual)
        found = survey(self.problem, *self._first_guess(tolerances))
        centre = float(found.tangent.steps[0]) * HUMIDITY.digit
        best = self._plainest(found, max(centre, 0))
        is_near = self.sample.is_borne_out(found.trusted)
        if is_near and not _will_do(best, found.trusted):
            best = self._finest(found, best)
        agrees = _agreeing(best, found)
        if self.sample.is_borne_out(agrees):
            result = self._concluded(best.values)
        else:
            result = Fit({**found.choices, "W": round(min(max(centre, 0), 1), 4)}, is_near=is_near)
        reach = _DEVIATIONS * float(found.deviations[0]) * HUMIDITY.digit
        ends = centre - reach, centre + reach, result.unprinted["W"]
        return result._replace(
            humidities=(max(min(ends), 0), max(ends)),
            is_strained=bool(result.digits) and is_strained(self.problem, found),
            supplies=[itf for itf in found.rivals["ITF"] if itf != result.unprinted["ITF"]],
            misreading=self._misreading(result, agrees if result.reproduces else found.trusted),
        )

    def _concluded(self, deck: Values) -> Fit:
        # Shares that were made whole differ from the echo's from the start.
        printed = {**self.echo, **self.sample.case.values}
        digits = {key: deck[key] for key in self.echo if key != "W" and deck[key] != printed[key]}
        unprinted = {key: deck[key] for key in self.usual}
        return Fit(unprinted, digits, reproduces=True, is_near=True, solved=self.sample.solved)

    def _tolerances(self) -> list[float]:
        """The values of TTOL to try, the likeliest first."""
        usual, values = self.usual["TTOL"], self.sample.case.values
        if not values["ER"]:
            return [usual]  # it then ends only loops that converge too fast for it to show
        if not self.drifts:
            return _led_by(usual, _TOLERANCES)
        # The loop ends only if a pass drifts by less than TTOL. Each that does not takes seconds.
        ending = []
        for tolerance in sorted(_TOLERANCES, reverse=True) if self.sample.solved else ():
            deck = {**self.echo, **self.usual, "TTOL": tolerance}
            if np.isnan(self.problem.residuals(stacked([deck]))).mean() > 0.5:
                break
            ending.append(tolerance)
        return [own for own in _led_by(usual, _TOLERANCES) if own in ending]

    def _first_guess(self, tolerances: list[float]) -> tuple[Array, dict[str, list[float]]]:
        """The steps of the echo with the nearest of a few humidities, and the choices to try."""
        usual, brief = {**self.usual, "TTOL": tolerances[0]}, self.sample.brief()
        supplies = _led_by(usual["ITF"], _SUPPLIES if usual["ITF"] >= FUEL_COMPRESSED else ())
        humidities = _led_by(usual["W"], _FIRST_HUMIDITIES)
        decks = [{**self.echo, **usual, "ITF": n, "W": w} for n, w in product(supplies, humidities)]
        misfits = brief.misfits(stacked(decks)).reshape(len(supplies), -1)
        behind = misfits.min(axis=1) - misfits.min()
        order = [n for n in np.argsort(behind > 1, kind="stable") if behind[n] < _FAR_BEHIND]
        steps = np.zeros(len(self.problem.moves))
        steps[0] = humidities[misfits[order[0]].argmin()] / HUMIDITY.digit
        return steps, {"ITF": [supplies[n] for n in order], "TTOL": tolerances}

    def _plainest(self, found: Survey, centre: float) -> _Candidate:
        """The echo as it stands, with the best humidity, fuel supply and tolerance."""
        decks = [
            {**self.echo, "W": centre, "ITF": itf, "TTOL": ttol}
            for itf, ttol in product(*found.rivals.values())
        ]
        slopes = found.tangent.slopes[found.trusted, 0] / HUMIDITY.digit
        at_centre = self.problem.residuals(stacked(decks))[:, found.trusted]
        humidities, left = best_humidities(centre, at_centre, slopes)
        far = [misses(cells / 2).far for cells in left]
        usual = self.usual["W"]
        decks = [
            {**deck, "W": plain}
            for deck, humidity, own in zip(decks, humidities.tolist(), far, strict=True)
            if own == min(far)
            for plain in dict.fromkeys([usual, *(round(humidity, n) for n in range(1, 7))])
        ]

        def rank(candidate: _Candidate) -> tuple[float, ...]:
            far, near = misses(candidate.residuals[found.trusted])
            length = 0 if candidate.values["W"] == usual else decimals(candidate.values["W"])
            return far, max(length, PLAIN_DECIMALS) if far else 0, near > 0, length

        return min(map(_Candidate, decks, self.problem.residuals(stacked(decks))), key=rank)

    def _finest(self, first: Survey, best: _Candidate) -> _Candidate:
        """The deck with further digits that comes nearest, if it is nearer than `best`."""
        tried = [first.choices]
        if misses(best.residuals[first.trusted]).far < _FEW * first.trusted.sum():
            tried.insert(0, {key: best.values[key] for key in first.choices})
        for place in range(1, _SURVEYS):
            rivals = [(key, own[place]) for key, own in first.rivals.items() if place < len(own)]
            tried += [{**first.choices, key: value} for key, value in rivals]
        steps = first.tangent.steps.clip(*self.problem.reach())
        for choices in [own for n, own in enumerate(tried) if own not in tried[:n]][:_SURVEYS]:
            found = first
            if choices != first.choices:
                found = survey(self.problem, steps, {key: [own] for key, own in choices.items()})
            if finer := fit_digits(self.problem, found):
                candidate = _Candidate({**finer[0], **choices}, finer[1])
                best = min(best, candidate, key=lambda own: distance(own.residuals[first.trusted]))
                if _agreeing(best, found)[first.trusted].all():
                    break
        return best

    def _misreading(self, result: Fit, explained: Mask) -> Misreading | None:
        """One misread input that accounts for the results more plainly than `result` does."""
        wide = {key: own for key, own in result.digits.items() if key in (CARBON, *OVERFLOWING)}
        is_plain = wide == result.digits and decimals(result.unprinted["W"]) <= PLAIN_DECIMALS
        if self.drifts or not self.sample.solved or (result.reproduces and is_plain):
            return None
        start = {**self.echo, **wide, **result.unprinted}
        to_match = explained if result.is_near else None
        found = find_misreading(self.sample, self.problem, self.section.inputs, start, to_match)
        if found and result.reproduces and wide == result.digits:
            # The fit has changed nothing but W, so a rival matters only if its W is another.
            return found if abs(found.unprinted["W"] - start["W"]) > HUMIDITY.digit / 2 else None
        return found


def _led_by(first: float, values: Sequence[float]) -> list[float]:
    return list(dict.fromkeys([first, *values]))


def _agreeing(candidate: _Candidate, found: Survey) -> Mask:
    """The cells that it prints within one unit, or within the jumps of the solver's loops."""
    return np.abs(candidate.residuals) < 1.5 + found.tangent.roughness


def _will_do(plain: _Candidate, trusted: Mask) -> bool:
    """Whether the echo needs no further digits."""
    far, near = misses(plain.residuals[trusted])
    if decimals(plain.values["W"]) > PLAIN_DECIMALS:
        return not (far or near)
    # Where some cells are plainly misread, a few more may be misread by little.
    return not far or (not trusted.all() and far + near < _FEW * trusted.sum())
