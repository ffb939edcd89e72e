"""The path from the design point to an operating point.

An engine's equations can have several solutions. The one that an operator would reach lies on the
operating line, which runs through the point that is similar to the design's in the new air.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cyclecalc.core.arrays import Array, Mask
from cyclecalc.engine.controls import TOLERANCE, Equations
from cyclecalc.engine.element import Balance, EngineState, Residual
from cyclecalc.engine.elements.inlet import Inlet
from cyclecalc.engine.elements.shaft import Shaft
from cyclecalc.engine.failures import outcomes_of
from cyclecalc.engine.governors.control import Regulator
from cyclecalc.engine.governors.governor import Actuator
from cyclecalc.engine.inputs import cut
from cyclecalc.engine.rig import Aim, Rig
from cyclecalc.numerics.broyden import broyden
from cyclecalc.numerics.continuation import Followed, follow
from cyclecalc.numerics.newton import Residuals, Rows, newton_among, with_jacobians

_STRIDE = 1 / 3  # of a careful path, so that it jumps to no other branch
_ROUGH = 1e-4  # the tolerance at a point that is only passed through
_STEPS_BACK = np.linspace(1, 0.5, 21)  # shares of the throttle's design setting
_LENIENCE = 3  # stops, schedules and limits put kinks in the residuals


class Arrival(NamedTuple):
    """For each point, its solution; or if it is `lost`, the attempt that it gave up."""

    equations: Equations
    x: Array
    way: Array
    lost: Mask
    state: EngineState

    def amended(self, where: Mask, other: "Followed | Arrival") -> "Arrival":
        if not where.any():
            return self
        x, way = np.where(where, other.x, self.x), np.where(where, other.way, self.way)
        lost = np.where(where, other.lost, self.lost)
        return Arrival(self.equations, x, way, lost, _state(self.equations, x, way))


def at_throttle(rig: Rig, value: Array) -> Aim:
    """Holds the throttle itself."""
    throttle = rig.throttle
    assert throttle

    def read(engine: EngineState) -> Array:
        own: Array = engine.elements[throttle.key].value_of(throttle.input)
        return own

    return Aim(Residual(f"the setting of {rig.start.elements[throttle.key].spoken}", read, value))


def seek(
    rig: Rig, aim: Aim | None, wanted: Mask, near: Array | None = None, setting: Array | None = None
) -> Arrival:
    """Broyden's method goes the whole way first, from `near` or else from the similar point.

    Its answer stands if it is on the maps, and failing that Newton's. Other points take the
    careful path.
    `setting` is the throttle's at the solution, if that is known.
    """
    equations = rig.equations(aim)
    guess = _similar(rig, equations) if near is None else near
    if rig.throttle and setting is not None:
        guess[-1] = np.log(setting / rig.start.value(rig.throttle))
    if rig.having(Regulator):  # their stops and their several solutions need true slopes
        return _arrived(equations, _by_newton(rig, aim, equations, guess, wanted))
    x, solved = _by_design_slopes(rig, equations, guess, wanted)
    first = _arrived(equations, Followed(x, np.ones(rig.points), wanted & ~solved))
    if not (doubted := wanted & ~(solved & _is_sound(first.state))).any():
        return first
    return first.amended(doubted, _by_newton(rig, aim, equations, guess, doubted))


def _by_design_slopes(
    rig: Rig, equations: Equations, guess: Array, wanted: Mask
) -> tuple[Array, Mask]:
    """The unknowns are logarithms, so the design's Jacobian nearly holds at any similar point."""
    unknowns, holds = equations.balance
    if not unknowns:
        return guess, wanted
    design = rig.start.at(np.arange(rig.points if rig.start.varies else 1), {})
    rows, untargeted = np.arange(design.points), [Residual(*own[:2]) for own in holds]
    readings = Equations(design, Balance(unknowns, tuple(untargeted))).residuals()
    here, slopes = with_jacobians(readings, np.zeros((len(unknowns), len(rows))), rows)
    # What has a target goes by its logarithm too, as thrust may be many times the design's.
    targeted = [(n, own.target > 0) for n, own in enumerate(holds) if (own.target > 0).any()]
    for n, is_logged in targeted:
        scale = here[n] if is_logged.all() else np.where(is_logged, here[n], 1)
        slopes = np.repeat(slopes, len(scale) // len(slopes), axis=0)
        slopes[:, n] /= scale[:, None]
    residuals = equations.residuals()

    def logged(x: Array, rows: Rows) -> Array:
        found = residuals(x, rows)
        for n, is_logged in targeted:
            found[n] = np.where(cut(is_logged, rows), np.log1p(found[n]), found[n])
        return found

    return broyden(logged, guess, slopes, wanted, TOLERANCE)


def _by_newton(
    rig: Rig, aim: Aim | None, equations: Equations, guess: Array, wanted: Mask
) -> Followed:
    x, solved = _newton(equations, guess, wanted)
    if _stopped(rig) and (unsolved := wanted & ~solved).any():
        midway = _from_midway(rig, aim, equations, unsolved)
        is_found = unsolved & ~midway.lost
        x, solved = np.where(is_found, midway.x, x), solved | is_found
    way, lost = np.ones(rig.points), wanted & ~solved
    doubted, rows = lost.copy(), np.flatnonzero(solved)
    if rows.size:
        doubted[rows] = ~_is_sound(equations.state(x[:, rows], rows))
    if not doubted.any():
        return Followed(x, way, lost)
    careful = _careful(rig, equations, doubted)
    takes = doubted & ~(careful.lost & solved)
    pairs = zip(careful, (x, way, lost), strict=True)
    return Followed(*(np.where(takes, its, own) for its, own in pairs))


def _arrived(equations: Equations, end: Followed) -> Arrival:
    return Arrival(equations, *end, _state(equations, end.x, end.way))


def _is_sound(state: EngineState) -> Mask:
    return is_on_maps(state) & outcomes_of(state).solved


def throttled_back(
    rig: Rig, wanted: Mask, is_enough: Callable[[EngineState], Mask]
) -> tuple[Array, Mask]:
    """Lowers the throttle in steps from its design setting. Gives the first that `is_enough`."""
    assert rig.throttle
    design = rig.start.value(rig.throttle)
    first = seek(rig, at_throttle(rig, design), wanted, setting=design)
    x, going, found = first.x, wanted & ~first.lost, np.zeros_like(wanted)
    for share in _STEPS_BACK:
        equations = rig.equations(at_throttle(rig, design * share))
        x, going = _newton(equations, x, going)
        found |= going & is_enough(_state(equations, x, np.ones(rig.points)))
        if not (going := going & ~found).any():
            break
    return x, found


def is_on_maps(state: EngineState) -> Mask:
    on_maps = np.ones(len(state.zero), bool)
    for element in state.elements.values():
        for caution in element.cautions(state.point_of(element), state):
            if caution.is_off_map:
                on_maps &= ~caution.where
    return on_maps


def _state(equations: Equations, x: Array, way: Array) -> EngineState:
    return equations.state(x, np.arange(len(way)), way)


def _newton(equations: Equations, guess: Array, wanted: Mask) -> tuple[Array, Mask]:
    residuals, spare = equations.residuals(), equations.start.spare_points
    return newton_among(residuals, guess, wanted, TOLERANCE, 25, 2, _LENIENCE, spare)


def _similar(rig: Rig, equations: Equations) -> Array:
    """The unknowns that keep the design's corrected speeds in colder air.

    In warmer air that would fire above the design, so they stay as they are.
    """
    unknowns = equations.balance.unknowns
    x = np.zeros((len(unknowns), rig.points))
    if not rig.built.state.has_air:
        return x
    inlet = rig.built.having(Inlet)[0]
    inlet_only = rig.start.at(None, rig.settings).up_to(inlet.key).run()
    warming = inlet_only.point_of(inlet).outlets[0].T / rig.built.state.point_of(inlet).outlets[0].T
    for row, handle in zip(x, unknowns, strict=True):
        exponent = 0.5 if handle.input is Shaft.speed else float(handle == rig.throttle)
        row[:] = exponent * np.log(np.fmin(warming, 1))
    return x


def _careful(rig: Rig, equations: Equations, wanted: Mask) -> Followed:
    """First to the similar point in the new air, and from there along the operating line."""
    similar = _similar(rig, equations)
    design = np.zeros_like(similar)

    def followed(
        residuals_at: Callable[[Array], Residuals], start: Array, where: Mask, tolerance: float
    ) -> Followed:
        return follow(
            residuals_at, start, where, tolerance, _STRIDE, _LENIENCE, rig.start.spare_points
        )

    if not rig.throttle:
        return followed(equations.residuals, design, wanted, TOLERANCE)
    level = rig.equations(at_throttle(rig, rig.start.value(rig.throttle) * np.exp(similar[-1])))
    there = followed(level.residuals, design, wanted, _ROUGH)
    along = followed(lambda way: equations.residuals(), there.x, wanted & ~there.lost, TOLERANCE)
    # Where the similar point does not exist, the air and the target have to change together.
    direct = followed(equations.residuals, design, there.lost, TOLERANCE)
    return Followed(
        np.where(there.lost, direct.x, along.x),
        np.where(there.lost, direct.way, 1),
        direct.lost | along.lost,
    )


def _from_midway(rig: Rig, aim: Aim | None, equations: Equations, wanted: Mask) -> Followed:
    """First with each control pinned between its stops, and then with them let go.

    That passes by a dip in a control's output next to a stop, where the careful path turns back.
    """
    middles = {own: (own.stops[0] + own.stops[1]) / 2 for own in _stopped(rig)}
    ends = Regulator.low, Regulator.high
    pins = [(own.handle(end), own) for own in middles for end in ends]
    pinned = replace(
        rig.with_values({pin: own.origin for pin, own in pins}),
        settings={**rig.settings, **{pin: middles[own] for pin, own in pins}},
    )
    there = _careful(pinned, pinned.equations(aim), wanted)
    x, unknowns = there.x.copy(), equations.balance.unknowns
    for own, middle in middles.items():
        x[unknowns.index(own.handle(Actuator.travel))] = (middle - own.origin) / own.span
    freed = follow(
        lambda way: equations.residuals(),
        x,
        wanted & ~there.lost,
        TOLERANCE,
        lenience=_LENIENCE,
        spare=rig.start.spare_points,
    )
    return freed._replace(lost=there.lost | freed.lost)


def _stopped(rig: Rig) -> list[Regulator]:
    return [own for own in rig.having(Regulator) if own.low is not None and own.high is not None]
