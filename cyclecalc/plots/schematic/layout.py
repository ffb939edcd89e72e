"""Where each symbol goes. Flow runs from left to right, and machines hang below it on their shafts.

Each shaft has a row, and lies below those that it spans, so that nested spools cross nothing.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import count, pairwise
from typing import NamedTuple

from cyclecalc.engine.solved import Role
from cyclecalc.plots.schematic.marks import Box, Cell
from cyclecalc.plots.schematic.parts import MACHINES, ON_SHAFT, Part, Parts, Pipe, Way
from cyclecalc.plots.schematic.symbols import RISE, Port, Symbol, sits_on_riser

_ROW = 10  # between shafts
_FOLDED_ROW = (
    23  # between shafts that each have their own line of flow, and a way back to its start
)
_AISLE = 5  # down the middle of a folded line, for the pipes that go from row to row
_LABEL = 7
_TRACK = 5  # above a line of flow, for a bleed and its label


class _Spot(NamedTuple):
    x: int
    y: int
    facing: int = 1  # -1 for flow from right to left


class _Strip:
    """A line of parts and what is on their shafts, placed from its own origin."""

    def __init__(self, parts: list[Part], symbols: Mapping[Part, Symbol], is_folded: bool) -> None:
        self.parts, self._symbols, self._is_folded = parts, symbols, is_folded
        self.line = [part for part in parts if part.role not in ON_SHAFT]
        self.x: dict[Part, int] = {}
        self.y = self._heights()

    def _rows(self) -> dict[str, int]:
        """Counted from the top. Also sets the span of each shaft, as places in `parts`."""
        places: dict[str, list[int]] = {}
        for n, part in enumerate(self.parts):
            if part.role in MACHINES or part.role in ON_SHAFT:
                places.setdefault(part.shaft, []).append(n)
        self._spans = spans = {shaft: (own[0], own[-1]) for shaft, own in places.items()}
        rows: dict[str, int] = {}
        outermost = set(spans)
        for shaft in sorted(spans, key=lambda shaft: spans[shaft][1] - spans[shaft][0]):
            first, last = spans[shaft]
            inner = [other for other in rows if spans[other][0] < last and first < spans[other][1]]
            rows[shaft] = max((rows[other] + 1 for other in inner), default=0)
            outermost -= set(inner)
        return rows | dict.fromkeys(outermost, max(rows.values(), default=0))

    def _heights(self) -> dict[Part, int]:
        rows, heights = self._rows(), {}
        pitch = _FOLDED_ROW if self._is_folded else _ROW
        machines = [(n, part) for n, part in enumerate(self.parts) if part.role in MACHINES]
        for n, part in enumerate(self.parts):
            if part.role in MACHINES or part.role in ON_SHAFT:
                heights[part] = -pitch * rows[part.shaft]
                continue
            before = [rows[machine.shaft] for place, machine in machines if place < n][-1:]
            after = [rows[machine.shaft] for place, machine in machines if place > n][:1]
            if sits_on_riser(part):
                near = before
            elif self._is_folded:
                near = after or before
            else:
                over = [rows[shaft] for shaft, (a, b) in self._spans.items() if a < n < b]
                near = before + after + over
            heights[part] = RISE - pitch * min(near, default=0)
        return heights

    def level(self, part: Part) -> int:
        """The height of the line of flow at a part."""
        return self.y[part] + (RISE if part.role in (*MACHINES, *ON_SHAFT) else 0)

    def room(self, part: Part) -> list[Box]:
        """From the part's own x. A machine's pipes rise as far as its neighbours' lines."""
        symbol, y = self._symbols[part], self.y[part]
        boxes = [box.moved(0, y) for box in symbol.room()]
        if symbol.couplings and self.parts[self._spans[part.shaft][1]] is part:
            # A shaft must be seen to end, and may have to turn off toward another line.
            x = symbol.couplings["right"].gate[0]
            boxes.append(Box(x, y - 1, x + 2, y + 1))
        if symbol.couplings and self.parts[self._spans[part.shaft][0]] is part:
            x = symbol.couplings["left"].gate[0]
            boxes.append(Box(x - 1, y - 1, x, y + 1))
        if part.role in MACHINES and not self._is_folded:
            ends = [(p.source, symbol.inlets[p]) for p in part.inlets(Way.LINE)]
            ends += [(p.target, symbol.outlets[p]) for p in part.outlets(Way.LINE)]
            for other, (port, *_) in ends:
                if other in self.y:
                    x = port.gate[0]
                    boxes.append(Box(x, y + RISE, x, max(self.level(other), y + RISE) + 0.2))
        return boxes

    def pack(self, apart: Mapping[tuple[Part, Part], float], slack: int) -> None:
        """Each part goes as far left as it can. `apart` leaves room for lines that branch off."""
        taken: list[Box] = []
        previous: Part | None = None
        on_shaft: dict[str, Part] = {}
        for part in self.parts:
            symbol, own = self._symbols[part], self.room(part)
            least = [
                other.right - box.left for box in own for other in taken if box.is_level_with(other)
            ]
            least += [self.x[a] + gap for (a, b), gap in apart.items() if b is part and a in self.x]
            if symbol.couplings:
                if before := on_shaft.get(part.shaft):
                    reach = self._symbols[before].couplings["right"].gate[0]
                    least.append(self.x[before] + reach - symbol.couplings["left"].gate[0])
                on_shaft[part.shaft] = part
            if part.role not in ON_SHAFT:
                if previous and sits_on_riser(part):
                    least = [self._gate(previous, part)]
                elif previous and self._is_folded and self.level(previous) != self.level(part):
                    row = [other for other in self.x if self.level(other) == self.level(part)]
                    ends = [self.x[other] + box.right for other in row for box in self.room(other)]
                    least.append(max(ends, default=0) + _AISLE - Box.union(own).left)
                elif previous:
                    least.append(self._behind(previous, part))
                    least = [max(least) + slack]
                previous = part
            self.x[part] = math.ceil(max(least, default=0) - 1e-9)
            taken += [box.moved(self.x[part], 0) for box in own]
        self._centre_shaft_names()
        if self._is_folded:
            self._align_rows()

    def _gate(self, source: Part, target: Part) -> int:
        pipe = _between(source, target)
        return self.x[source] + self._symbols[source].outlets[pipe][0].gate[0]

    def _behind(self, source: Part, target: Part) -> int:
        gate = self._symbols[target].inlets[_between(source, target)][0].gate[0]
        ends = (source.role in MACHINES or sits_on_riser(source), target.role in MACHINES)
        gap = 3 if all(ends) else 0 if self.level(source) == self.level(target) else 1
        return self._gate(source, target) + gap - gate

    def _centre_shaft_names(self) -> None:
        for shaft in self._spans:
            own = [p for p in self.parts if self._symbols[p].couplings and p.shaft == shaft]
            for before, part, after in zip(own, own[1:], own[2:], strict=False):
                if part.role is Role.SHAFT:
                    middle = (self.x[before] + self.x[after]) // 2
                    others = self.boxes(without=part)
                    if not _collide([box.moved(middle, 0) for box in self.room(part)], others):
                        self.x[part] = middle

    def _align_rows(self) -> None:
        """The rows of a folded line meet where their compressors end."""
        rows: dict[int, list[Part]] = {}
        for part in self.parts:
            rows.setdefault(self.level(part), []).append(part)
        for row in rows.values():
            compressors = [self.x[part] for part in row if part.role is Role.COMPRESSOR]
            middle = max(compressors, default=min(self.x[part] for part in row) - 10)
            self.x |= {part: self.x[part] - middle for part in row}

    def boxes(self, without: Part | None = None) -> list[Box]:
        parts = (part for part in self.parts if part is not without)
        return [box.moved(self.x[part], 0) for part in parts for box in self.room(part)]

    def span(self) -> Box:
        return Box.union(self.boxes())


class Layout:
    """`symbols` holds each part's symbol in its place.

    A folded layout is narrower and taller: the core starts again from the left on each shaft.
    `slack` is added to every length of pipe, to open out a small engine.
    """

    def __init__(
        self, parts: Parts, symbols: Mapping[Part, Symbol], is_folded: bool, slack: int
    ) -> None:
        self._shapes, self._pipes = symbols, parts.pipes
        self.symbols: dict[Part, Symbol] = {}
        self._origins: dict[Part, Cell] = {}
        self._taken: list[Box] = []
        self._tracked: set[Part] = set()
        self._neighbours = {pair for line in parts.lines for pair in pairwise(line)}
        lines = _with_shafts(parts)
        strips = [_Strip(line, symbols, is_folded and not n) for n, line in enumerate(lines)]
        apart: dict[tuple[Part, Part], float] = {}
        for strip in reversed(strips):
            strip.pack(apart, slack)
            feed, drain = _ends(strip)
            if feed and drain:
                apart[feed.source, drain.target] = (
                    strip.span().right - strip.span().left + 2 * _lead(strip) + 1
                )
        while strips:
            joined = [strip for strip in strips if any(self._anchors(strip))]
            strip = min(joined, key=lambda strip: len(strip.parts) > 1, default=strips[0])
            strips.remove(strip)
            if len(strip.parts) > 1:
                self._keep_tracks()
            self._place(strip, *self._find_room(strip))
        self.shafts = {shaft: self._along(shaft, lines) for shaft in parts.shafts}

    def _along(self, shaft: str, lines: list[list[Part]]) -> list[Part]:
        """What is on a shaft, from left to right. Its lengths in two lines join end to end."""
        lengths = [
            [p for p in line if self.symbols[p].couplings and p.shaft == shaft] for line in lines
        ]
        ordered = sorted(filter(None, lengths), key=lambda length: self._origins[length[0]])
        return [part for length in ordered for part in length]

    def span(self) -> Box:
        return Box.union(self._taken)

    def is_in_line(self, pipe: Pipe) -> bool:
        """Whether a pipe joins two neighbours in one line of parts."""
        return (
            pipe.leaves is pipe.enters is Way.LINE
            and (pipe.source, pipe.target) in self._neighbours
        )

    def _anchors(self, strip: _Strip) -> tuple[list[Port], list[Port]]:
        """The ports that a strip is fed from and drains into, if they have been placed."""
        feed, drain = _ends(strip)
        source = self.symbols.get(feed.source) if feed else None
        target = self.symbols.get(drain.target) if drain else None
        return (
            source.outlets.get(feed, []) if source and feed else [],
            target.inlets.get(drain, []) if target and drain else [],
        )

    def _find_room(self, strip: _Strip) -> _Spot:
        """The first free spot, of those that suit the way in which the strip is joined."""
        clearance = 2 if len(strip.parts) > 1 else 0.8  # a pipe may have to pass between two lines
        boxes = [box.grown(clearance, clearance) for box in strip.boxes()]

        def is_free(spot: _Spot) -> bool:
            own = [box.moved(*spot) for box in boxes] + self._ways(strip, spot)[:1]
            return not _collide(own, self._taken)

        return next(filter(is_free, self._spots(strip)))

    def _spots(self, strip: _Strip) -> Iterator[_Spot]:
        """The last that are tried lie outside the picture, so that one is sure to be free."""
        span, (starts, ends) = strip.span(), self._anchors(strip)
        if not self._taken:
            yield _Spot(0, 0)
        left, right = (ports[0].gate[0] if ports else 0 for ports in (starts, ends))
        facing = 1
        if starts and len(strip.parts) == 1 and not _ends(strip)[1]:
            (feed,) = strip.parts[0].ins
            is_alone = len(feed.source.outlets(feed.leaves)) == 1
            yield from _beside(starts, strip.y[feed.target], span, (-1, 1) if is_alone else (-1,))
        if starts and ends and right > left:
            x = round((left + right - span.left - span.right) / 2)
        elif starts and _is_plain(strip) and strip.line[0].ins[0].leaves is Way.GUEST:
            facing, x = -1, math.floor(left - 1 + span.left)
        elif starts:
            x = math.ceil(left + _lead(strip) - span.left)
        elif ends:
            x = math.floor(right - 1 - span.right)
        else:
            x = math.ceil(self.span().left - span.left)
        if not starts and (y := self._shaft_height(strip)) is not None:
            clear = math.floor(self.span().left - span.right) - 4
            yield from (_Spot(further, y) for further in range(x, clear, -1))
        if starts or ends:
            lowest = max(ports[0].gate[1] for ports in (starts, ends) if ports)
            yield from (_Spot(x, y, facing) for y in count(lowest - strip.y[strip.line[0]]))
        yield _Spot(x, math.floor(self.span().bottom - span.top) - 2 * _TRACK)

    def _ways(self, strip: _Strip, spot: _Spot) -> list[Box]:
        """The room for a strip's pipes to the parts that it joins: across, and then up or down."""
        gates = [ports[0].gate for ports in self._anchors(strip) if ports]
        if not gates or (strip.line[0].role in (None, *MACHINES) and len(strip.parts) > 1):
            return []
        level = spot.y + strip.y[strip.line[0]]
        across = Box.around([(spot.x, level), *((x, level) for x, _ in gates)]).grown(0, 0.8)
        return [across, *(Box.around([(x, y), (x, level)]).grown(0.5, 0) for x, y in gates)]

    def _place(self, strip: _Strip, x: int, y: int, facing: int) -> None:
        self._taken += self._ways(strip, _Spot(x, y, facing))
        self._taken += [box.moved(x, y, facing) for box in strip.boxes()]
        for part in strip.parts:
            self._origins[part] = x + facing * strip.x[part], y + strip.y[part]
            self.symbols[part] = self._shapes[part].moved(*self._origins[part], facing)
        for a, b in pairwise(strip.line):
            level = y + max(strip.level(a), strip.level(b))
            ends = [(self._origins[part][0], level) for part in (a, b)]
            self._taken.append(Box.around(ends).grown(0, 0.5))

    def _shaft_height(self, strip: _Strip) -> int | None:
        """The y that brings one of the strip's machines into line with the rest of its shaft."""
        placed = {part.shaft: y for part, (_, y) in self._origins.items() if part.role in MACHINES}
        shared = (part for part in strip.parts if part.role in MACHINES and part.shaft in placed)
        return next((placed[part.shaft] - strip.y[part] for part in shared), None)

    def _keep_tracks(self) -> None:
        """Leaves a way over the symbols for each pipe that passes them, below what comes next."""
        for pipe in self._pipes:
            source, target = self.symbols.get(pipe.source), self.symbols.get(pipe.target)
            is_overhead = pipe.enters in (Way.SIDE, Way.GUEST) and pipe.source not in self._tracked
            if is_overhead and source and target and pipe in source.outlets:
                self._tracked.add(pipe.source)
                trunk = [p for p in pipe.source.outlets(pipe.leaves) if p.target in self.symbols]
                way = Box.around(self._origins[p] for t in trunk for p in (t.source, t.target))
                under = [
                    box.top for box in self._taken if box.left < way.right and way.left < box.right
                ]
                top = max(under, default=way.top)
                self._taken.append(way._replace(bottom=top, top=top + _TRACK))


def _with_shafts(parts: Parts) -> list[list[Part]]:
    """Puts a shaft's name ahead of its first turbine, and its loads behind its last machine."""
    lines = [list(line) for line in parts.lines]
    for shaft, (name, *loads) in parts.shafts.items():
        for line in lines:
            if own := [p for p in line if p.role in MACHINES and p.shaft == shaft]:
                behind = line.index(own[-1]) + 1
                if behind < len(line) and sits_on_riser(line[behind]):
                    behind += 1
                line[behind:behind] = loads
                later = own[1:] if _is_all_here(own, parts) else own
                turbines = [part for part in later if part.role is Role.TURBINE] or own[1:]
                line.insert(line.index(turbines[0]) if turbines else behind, name)
                break
        else:
            lines.append([*loads[:1], name, *loads[1:]])
    return lines


def _is_all_here(machines: list[Part], parts: Parts) -> bool:
    every = (part for line in parts.lines for part in line if part.role in MACHINES)
    return sum(part.shaft == machines[0].shaft for part in every) == len(machines)


def _ends(strip: _Strip) -> tuple[Pipe | None, Pipe | None]:
    """The pipes that join a strip's two ends to other strips."""
    if not strip.line:
        return None, None
    feeds, drains = strip.line[0].inlets(Way.LINE), strip.line[-1].outlets(Way.LINE)
    return next(iter(feeds), None), next(iter(drains), None)


def _lead(strip: _Strip) -> int:
    """The length of pipe ahead of a strip. That of a bleed has a label along it."""
    return _LABEL if strip.line[0].ins[0].leaves is Way.SIDE else 1


def _is_plain(strip: _Strip) -> bool:
    """Whether it leads straight out of the engine, and may be drawn from right to left."""
    plain = (None, Role.DUCT, Role.RETURN, Role.EXHAUST, Role.NOZZLE, Role.COOLER)
    return strip.line[-1].role is None and all(part.role in plain for part in strip.parts)


def _beside(ports: list[Port], level: int, span: Box, sides: tuple[int, ...]) -> Iterator[_Spot]:
    """Spots for an open end, at the side of a pipe that goes straight on from a port."""
    for distance in count():
        for (_, edge), (x, y) in ports:
            if y >= edge or distance < 3:
                y += distance if y >= edge else -distance
                for facing in sides:
                    yield _Spot(x - facing * math.floor(span.left), y - level, facing)


def _between(source: Part, target: Part) -> Pipe:
    return next(pipe for pipe in source.outlets(Way.LINE) if pipe.target is target)


def _collide(boxes: list[Box], others: list[Box]) -> bool:
    whole = Box.union(boxes)
    near = [other for other in others if other.overlaps(whole)]
    return any(box.overlaps(other) for box in boxes for other in near)
