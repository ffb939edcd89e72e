"""A sweep as an engine deck: one built engine by Mach number, altitude and throttle."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import BinaryIO, NamedTuple

import numpy as np

from cyclecalc import __version__
from cyclecalc.core.arrays import Array
from cyclecalc.core.atmosphere import standard_atmosphere
from cyclecalc.core.errors import CyclecalcError, Diagnostic, NoAnswer, count, warning
from cyclecalc.core.units import FOOT, LENGTH, TEMPERATURE, System
from cyclecalc.deck.deck import WrittenDeck
from cyclecalc.engine.performance import OFF_MAP
from cyclecalc.engine.point_variables import POINT, PREFIX, TARGET_NAMES
from cyclecalc.engine.solved import AMBIENT
from cyclecalc.models.model import Block
from cyclecalc.output import aviary
from cyclecalc.study.barriers import is_past_surge
from cyclecalc.study.names import Input
from cyclecalc.study.sweep import Sweep, Tally

MAX_POINTS = 200_000
# Aviary takes values that lie so close for one and the same.
_MACH_TOLERANCE, _ALTITUDE_TOLERANCE = 0.01, 10.0  # -, ft
_STANDARD_T, _STANDARD_P = 0.05, 2e-4  # K, and a share; they allow for a printed atmosphere


class _Point(NamedTuple):
    mach: float
    altitude: float  # ft
    throttle: float
    row: int  # of the sweep

    @property
    def condition(self) -> tuple[float, float]:
        return self.mach, self.altitude

    def __str__(self) -> str:
        return f"Mach {self.mach:g}, {self.altitude:g} ft, throttle {self.throttle:g}"


class EngineDeck:
    """Refuses a sweep that cannot make one, before any point is solved."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        axes = _axes_of(sweep)
        _check_engine(sweep)
        _check_air(sweep)
        self._throttle = axes[-1].name
        mach, altitude, throttle = (sweep.values_of(axis, sweep.cases[0]) for axis in axes)
        feet = (altitude * LENGTH.unit(sweep.cases[0].system).size / FOOT).round(6)
        rows = zip(mach.tolist(), feet.tolist(), throttle.tolist(), range(sweep.size), strict=True)
        self._points = [_Point(*row) for row in rows]
        _check_grid([point for point in self._points if np.isfinite(point[:3]).all()])

    def write(self, stream: BinaryIO, advance: Callable[[int], None]) -> Tally:
        """The tally's warnings say what was left out."""
        sweep, tally, blocks = self._sweep, Tally(), []
        for block in sweep.blocks(0, sweep.size, True, tally):
            # Only the air is kept, which shows the day whatever has set it.
            air = block.points.stations.get(AMBIENT, {})
            blank = np.full(len(block.points), np.nan)
            own = {stem: air.get(stem, blank) for stem in ("temperature", "pressure")}
            points = replace(block.points, columns={**block.points.columns, **own}, stations={})
            blocks.append(block._replace(points=points))
            advance(len(block.points))
        columns = {
            stem: np.concatenate([block.points.columns[stem] for block in blocks])
            for stem in blocks[0].points.columns
        }
        flaws = [flaw for block in blocks for flaw in _flaws(block)]
        left_out = {point: flaw for point, flaw in zip(self._points, flaws, strict=True) if flaw}
        usable = sorted(point for point in self._points if point not in left_out)
        left_out |= _stranded(usable)
        kept = [point for point in usable if point not in left_out]
        if len({point.mach for point in kept}) < 2:
            point, flaw = next(iter(left_out.items()))
            raise NoAnswer(
                f"too few points are left for an engine deck: {len(kept):,} of {sweep.size:,}. "
                f"{_said(point, flaw)}. --format csv gives the reason for each."
            )
        left_out |= _overhang(kept)
        kept = [point for point in kept if point not in left_out]
        extrapolated = [point for point in kept if columns[OFF_MAP.stem][point.row]]
        # The file has no such column, and no point that is past surge.
        others = [found for found in tally.warnings if OFF_MAP.stem not in found.message]
        tally = Tally(tally.points, tally.unsolved)
        tally.warn([*_warnings(kept, left_out, extrapolated), *others])
        rows = [point.row for point in kept]
        T, p = standard_atmosphere(np.array([point.altitude for point in kept]) * FOOT)
        day, doubts = _day(
            columns["temperature"][rows] - T, columns["pressure"][rows] / p, sweep.cases[0].system
        )
        tally.warn(doubts)

        table: dict[str, Array] = dict(zip(aviary.INPUTS, np.array(kept).T, strict=False))
        table |= {name: values[rows] for name, values in aviary.outputs_of(columns).items()}
        comments = [
            f"Engine deck of {sweep.deck.source}, set {sweep.cases[0].number}, model "
            f"{sweep.space.model.name}, by cyclecalc {__version__}.",
            f"Throttle is the deck's {self._throttle}. Altitude is geopotential.",
            day,
            *(f"Left out: {_said(*pair)}." for pair in left_out.items()),
            *(f"Off a map, and extrapolated: {point}." for point in extrapolated),
        ]
        carried = {
            name: [cell for block in blocks for cell in block.texts[name]] for name in sweep.carried
        }
        remarks = ["; ".join(f"{n}={cells[row]}" for n, cells in carried.items()) for row in rows]
        aviary.write_aviary(stream, comments, table, remarks)
        return tally


def check_kind(deck: WrittenDeck) -> None:
    if not deck.table.by_name.keys() >= POINT.keys():
        raise CyclecalcError(
            "an engine deck needs an engine that runs at any MACH, ALT and THROTTLE, "
            "which this kind of deck has not. Use a network or an $INPUT deck."
        )


def _axes_of(sweep: Sweep) -> list[Input]:
    """The inputs that are the Mach number, the altitude and the throttle."""
    check_kind(sweep.deck)
    names, varied = sweep.deck.table.by_name, {own.key: own for own in sweep.space.inputs}
    keys = {name: PREFIX + name if PREFIX + name in names else name for name in POINT}
    for key in varied:
        if key not in keys.values() and not key.startswith(PREFIX):
            remedy = f"Vary {PREFIX}{key}" if PREFIX + key in names else "Give it with --set"
            raise CyclecalcError(
                f"an engine deck is of one built engine, so it cannot vary {key}. {remedy}."
            )
    throttle = next((name for name in TARGET_NAMES if name in varied), "THROTTLE")
    wanted = [keys["MACH"], keys["ALT"], throttle]
    if lacking := [key for key in wanted if key not in varied]:
        raise CyclecalcError(
            f"an engine deck needs {' and '.join(lacking)} varied too, as in --vary MACH=0:.8:.2 "
            f"--vary {keys['ALT']}=0,5000,10000 --vary THROTTLE=.4:1:.1."
        )
    return [varied[key] for key in wanted]


def _check_engine(sweep: Sweep) -> None:
    case = sweep.cases[0]
    if len(sweep.cases) > 1:
        raise CyclecalcError(
            f"an engine deck is of one set, and the deck has {len(sweep.cases)}. "
            "Choose one with --data-set."
        )
    if case.series and case.size > 1:
        over = case.series.input
        raise CyclecalcError(
            f"an engine deck is of one engine, and the set has {count(case.size, over.noun)}. "
            f"Choose one with --set {over.key}=."
        )
    if "net_thrust" not in (column.stem for column in case.model.columns(case)):
        raise CyclecalcError(
            "an engine deck needs thrust, and this engine has no nozzle. "
            "Put a $NOZZLE with PR in place of its $EXHAUST."
        )
    if "WAIR" in sweep.deck.table.by_name and "WAIR" not in case.values:
        raise CyclecalcError("an engine deck needs the engine's size. Give its air flow WAIR.")
    if sweep.size > MAX_POINTS:
        raise CyclecalcError(
            f"the sweep has {sweep.size:,} points; the limit of an engine deck is {MAX_POINTS:,}."
        )


def _check_air(sweep: Sweep) -> None:
    varied, names = {own.key for own in sweep.space.inputs}, sweep.deck.table.by_name
    for name, noun in (("TS0", "temperature"), ("PS0", "pressure")):
        key = PREFIX + name if PREFIX + name in names else name
        if key in sweep.cases[0].values and key not in varied:
            raise CyclecalcError(
                f"{key}={sweep.cases[0].values[key]:g} would give every altitude of the engine "
                f"deck one {noun}. Leave it out. For a hot or a cold day, use --set DT=."
            )


def _day(excess: Array, share: Array, system: System) -> tuple[str, list[Diagnostic]]:
    """A comment, and any warning, on air that is `excess` K warmer than the standard day's.

    Its pressure is `share` times that day's.
    """

    def span(values: Array, form: str) -> str:
        ends = (f"{round(end, 4) + 0.0:{form}}" for end in (values.min(), values.max()))
        return " to ".join(dict.fromkeys(ends))

    unit, gaps = TEMPERATURE.unit(system), []
    if np.abs(excess).max() > _STANDARD_T:
        gaps.append(
            f"temperature is the standard's {span(excess / unit.size, '+.4g')} {unit.label}"
        )
    if is_thin := np.abs(share - 1).max() > _STANDARD_P:
        gaps.append(f"pressure is {span(share, '.4g')} times the standard's")
    if not gaps:
        return "The day is standard.", []
    words = f"its {' and its '.join(gaps)}"
    is_even = np.ptp(excess) < _STANDARD_T and not is_thin
    remedy = "add --set DT=0" if is_even else "give DT=0, and no TS0 or PS0"
    text = f"the engine deck is not for a standard day: {words}. Aviary will take it for one."
    return f"The day is not standard: {words}.", [warning(f"{text} For that day, {remedy}.")]


def _check_grid(points: Sequence[_Point]) -> None:
    seen = Counter(point._replace(row=0) for point in points)
    for point in (point for point, times in seen.items() if times > 1):
        raise CyclecalcError(
            f"the sweep comes to {point} more than once, and an engine deck has one row for it. "
            "Give other inputs one value, with --set or a $SCHEDULE."
        )
    conditions = sorted({point.condition for point in points})
    for (mach, altitude), (next_mach, next_altitude) in pairwise(conditions):
        if 0 < next_mach - mach <= _MACH_TOLERANCE + 1e-9:
            pair = f"Mach {mach:g} and {next_mach:g}"
            raise CyclecalcError(f"Aviary takes {pair} for one. Keep them over 0.01 apart.")
        if mach == next_mach and next_altitude - altitude <= _ALTITUDE_TOLERANCE:
            pair = f"{altitude:g} and {next_altitude:g} ft"
            raise CyclecalcError(f"Aviary takes {pair} for one. Keep them over 10 ft apart.")
    for point, why in _stranded(points).items():
        raise CyclecalcError(f"an engine deck cannot hold {point}: {why}. Add another.")
    if len({point.mach for point in points}) < 2:
        raise CyclecalcError("an engine deck needs two or more Mach numbers. Add another.")


def _flaws(block: Block) -> Iterator[str]:
    """Why each point is to be left out; empty for one that is not."""
    points, flaw = block.points, block.case.model.studies.flaw
    codes, reasons = points.outcomes.reasons()
    surges = is_past_surge(points)
    for code, is_surging, is_flawed in zip(codes, surges, flaw.where(points), strict=True):
        if code:
            yield reasons[code]
        else:
            yield "a compressor is past surge" if is_surging else flaw.words if is_flawed else ""


def _stranded(points: Sequence[_Point]) -> dict[_Point, str]:
    """The points that Aviary could not interpolate from, for want of a neighbour."""
    throttles = Counter(point.condition for point in points)
    altitudes = Counter(mach for (mach, _), size in throttles.items() if size > 1)
    stranded = {}
    for point in points:
        if throttles[point.condition] < 2:
            stranded[point] = "it is the only throttle at its Mach number and altitude"
        elif altitudes[point.mach] < 2:
            stranded[point] = "it is at the only altitude of its Mach number"
    return stranded


def _overhang(points: Sequence[_Point]) -> dict[_Point, str]:
    """Aviary 1.0 sizes its arrays without the last flight condition, and fails if it is longest."""
    *others, last = Counter(point.condition for point in points).values()
    why = "Aviary cannot read more throttles at the last flight condition than at any other"
    return dict.fromkeys(points[-last : -max(others)], why)


def _said(point: _Point, flaw: str) -> str:
    """A row of a table that has a gap has no values to be called by."""
    return f"{point}: {flaw}" if np.isfinite(point[:3]).all() else flaw


def _warnings(
    kept: Sequence[_Point], left_out: dict[_Point, str], extrapolated: Sequence[_Point]
) -> Iterator[Diagnostic]:
    if left_out:
        yield warning(
            f"the engine deck leaves out {count(len(left_out), 'point')}, which its comments "
            f"list. The first is {_said(*next(iter(left_out.items())))}."
        )
    highest = {point.condition: point.throttle for point in kept}
    if lost := [p for p in left_out if p.throttle > highest.get(p.condition, np.inf)]:
        conditions = count(len({point.condition for point in lost}), "flight condition")
        yield warning(
            f"the highest throttle is left out at {conditions}, as at {max(lost)}. "
            "Aviary takes the highest that remains for full power."
        )
    if extrapolated:
        yield warning(
            f"the engine deck has {count(len(extrapolated), 'point')} where a machine is off its "
            f"map, and values are extrapolated. Its comments list them; one is {extrapolated[0]}."
        )
    *others, last = Counter(mach for mach, _ in highest).values()
    if last > max(others):
        yield warning(
            "Aviary 1.0 cannot read a deck whose highest Mach number has more altitudes than any "
            f"other. Give a lower one {last} altitudes too."
        )
    if not any(p.mach < _MACH_TOLERANCE and abs(p.altitude) < _ALTITUDE_TOLERANCE for p in kept):
        yield warning(
            "the engine deck has no point at Mach 0 and sea level, so Aviary must be given "
            "aircraft:engine:reference_sls_thrust."
        )
