"""From a map as it is written to one that can be looked up: its edges, and its side of surge."""

from collections.abc import Iterator, Sequence

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.core.errors import first_few
from cyclecalc.engine.maps.files.source import Source, Written
from cyclecalc.engine.maps.interpolation import LEVEL_BEYOND, Curve, Table, TooLarge, tabulate
from cyclecalc.engine.maps.lookup import is_within
from cyclecalc.engine.maps.tables import Tabulated, TabulatedCompressor, TabulatedTurbine
from cyclecalc.numerics.roots import find_root

_SURGE_STEPS = 16  # between two speed lines, at which a surge line of its own is met
_REACH = 0.25  # of a speed line's length: how far it is continued to meet that surge line
_FAR_ABOVE = 1.5  # times a map's usual efficiency, which may be a share, a percentage or a ratio


def assemble(source: Source, written: Written) -> TabulatedCompressor | TabulatedTurbine:
    try:
        table = tabulate(written.quantities)
        if not np.isfinite(table.coefficients).all():
            raise np.linalg.LinAlgError
        made = (_compressor if source.is_compressor else _turbine)(source, written, table)
    except TooLarge:
        message = "this map has too many different points. Give its speed lines the same ones"
        raise source.refusal(message) from None
    except np.linalg.LinAlgError:
        raise source.refusal("two of this map's speeds or lines all but coincide") from None
    _check_design(source, written, made)
    _check_values(source, written)
    return made


def _points(quantity: Curve) -> Iterator[tuple[float, float, float]]:
    """The speed, the second coordinate and the value of each."""
    for family in quantity.branches:
        for speed, line in zip(family.knots, family.branches, strict=True):
            yield from (
                (speed, x, y) for x, y in zip(line.knots, np.array(line.values), strict=True)
            )


def _check_values(source: Source, written: Written) -> None:
    """A slip of sign or of decimal point bends only a part of the map, and so would pass unseen.

    Real maps have efficiencies below 0 and ratios below 1 in their corners.
    """
    flows, efficiencies = (np.array(list(_points(written.quantities[n]))) for n in (0, -1))
    usual = np.quantile(efficiencies[:, 2], 0.75)
    for name, odd, words in (
        ("flow", flows[flows[:, 2] < 0], "Check its sign"),
        (
            "efficiency",
            efficiencies[efficiencies[:, 2] > _FAR_ABOVE * abs(usual)],
            f"The others are near {usual:.3g}, so check its decimal point",
        ),
    ):
        for speed, second, value in odd[:1]:
            source.warn(f"the {name} at {second:g} on speed line {speed:g} is {value:g}. {words}")


def _nodes(angles: Array, speeds: Array) -> tuple[Array, Array]:
    return angles.repeat(len(speeds)), np.tile(speeds, len(angles))


def _by_angle_and_speed(angles: Array, speeds: Array, rows: Sequence[Array]) -> Table:
    """Each row has its values at the `_nodes`."""
    grids = [row.reshape(len(angles), len(speeds)) for row in rows]
    families = [[Curve(speeds, values, LEVEL_BEYOND) for values in grid] for grid in grids]
    return tabulate([Curve(angles, curves, LEVEL_BEYOND) for curves in families])


def _edges(source: Source, written: Written, angles: Array, speeds: Array) -> list[Array]:
    """The lowest and highest speed and second coordinate that all its tables have, at the nodes."""

    def edges_of(family: Curve) -> list[Curve]:
        rows = [[*family.knots[[0, -1]], *line.knots[[0, -1]]] for line in family.branches]
        return [Curve(family.knots, column, LEVEL_BEYOND) for column in np.array(rows).T]

    each = []
    for quantity in written.quantities:
        by_edge = zip(*map(edges_of, quantity.branches), strict=True)
        own = tabulate([Curve(quantity.knots, list(edge), LEVEL_BEYOND) for edge in by_edge])
        each.append(own.at(*_nodes(angles, speeds)))
    (slowest, _, low, _), (_, fastest, _, high) = np.max(each, axis=0), np.min(each, axis=0)
    if (slowest >= fastest).any() or (low >= high).any():
        raise source.refusal("this map's tables do not cover the same speeds and lines")
    return [slowest, fastest, low, high]


def _turbine(source: Source, written: Written, table: Table) -> TabulatedTurbine:
    angles, speeds, _ = table.knots
    edges = _edges(source, written, angles, speeds)
    limits = tabulate(written.ratio_limits) if written.ratio_limits else None
    outline = _by_angle_and_speed(angles, speeds, [*edges, np.nan * edges[0]])
    return TabulatedTurbine(table, outline, written.design, limits)


def _compressor(source: Source, written: Written, table: Table) -> TabulatedCompressor:
    angles, speeds, lines = table.knots
    *_, low, high = edges = _edges(source, written, angles, speeds)
    surges_low = _surges_at_low_end(source, table, low, high)
    if written.surge_curve:
        steps = np.linspace(speeds[:-1], speeds[1:], _SURGE_STEPS, endpoint=False)
        speeds = np.union1d(steps, speeds)
        *_, low, high = edges = _edges(source, written, angles, speeds)
    surge, choke = (low, high) if surges_low else (high, low)
    if written.surge_curve:
        surge = _meeting(source, table, written.surge_curve, speeds, surge, choke)
    elif stall := written.stall:
        if (abs(stall.value - choke) < abs(stall.value - surge) / 3).all():
            message = f"R-line {stall.value:g} is at choke, so surge is taken at the other end"
            source.warn(message, stall.line)
        else:
            surge = np.full_like(surge, stall.value)
    return TabulatedCompressor(
        table,
        _by_angle_and_speed(angles, speeds, [*edges, surge]),
        written.design,
        stride=float(lines[-1] - lines[0]) / (2 if surges_low else -2),
        has_firm_ends=any(
            own.branches[0].branches[0].rule.beyond == 0 for own in written.quantities
        ),
    )


def _surges_at_low_end(source: Source, table: Table, low: Array, high: Array) -> bool:
    """Surge is at the end of a speed line where pressure ratio over flow is higher."""
    angles, speeds = _nodes(*table.knots[:2])
    (flow, ratio, _), (far_flow, far_ratio, _) = (table.at(angles, speeds, x) for x in (low, high))
    lead = ratio * far_flow - far_ratio * flow
    votes = np.sign(lead) * (abs(lead) > 1e-9 * abs(ratio * far_flow))
    surges_low = bool(votes.sum() >= 0)
    if (odd := np.unique(speeds[votes == (-1 if surges_low else 1)])).size:
        source.warn(
            f"surge is taken to be at the {'low' if surges_low else 'high'} end of the lines, but "
            f"they run the other way at speed {first_few([f'{speed:g}' for speed in odd])}"
        )
    return surges_low


def _meeting(
    source: Source, table: Table, curve: Curve, speeds: Array, end: Array, choke: Array
) -> Array:
    """The line at which each speed first reaches a surge curve, on its way from choke."""
    surge_ratio, angle = tabulate([curve]), table.knots[0]

    def excess(speed: Array, line: Array) -> Array:
        flow, ratio, _ = table.at(angle, speed, line)
        above: Array = ratio - surge_ratio.at(flow)[0]
        return above

    tried = np.linspace(choke, end + _REACH * (end - choke), 51)
    is_past = np.array([excess(speeds, lines) >= 0 for lines in tried])
    crosses = is_past[1:] & ~is_past[:-1]
    first, every = crosses.argmax(axis=0), np.arange(len(speeds))
    met = find_root(lambda line: excess(speeds, line), tried[first, every], tried[first + 1, every])
    if (missed := speeds[np.isnan(met) & np.isin(speeds, table.knots[1])]).size:
        names = first_few([f"{speed:g}" for speed in missed])
        source.warn(f"the surge line misses speed {names}, so surge is where that speed line ends")
    return np.where(np.isnan(met), end, met)


def _check_design(source: Source, written: Written, made: Tabulated) -> None:
    """What the file says of its design point must lie within it."""
    speed, line, ratio, angle = written.design
    if speed is None:
        return
    edges = made.outline(np.array([speed]), np.array([angle]))
    for name, value, low, high in (
        ("speed", speed, edges.lowest_speed, edges.highest_speed),
        ("rline", line, edges.low, edges.high),
        ("pressure_ratio", ratio, edges.low, edges.high),
    ):
        if value is not None and not is_within(np.array([value]), low, high).all():
            span = f"from {low[0]:g} to {high[0]:g}"
            message = f"the design point's {name} is {value:g}, but the tables run {span}"
            raise source.refusal(message, written.design_line)
