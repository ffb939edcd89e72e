"""Places one line of parts. Flow runs from left to right, and machines hang below it on shafts.

Each shaft has a row, and lies below those that it spans, so that nested spools cross nothing.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from cyclecalc.core.arrays import Array
from cyclecalc.engine.solved import Role
from cyclecalc.plots.schematic.marks import Box, collide
from cyclecalc.plots.schematic.parts import JUNCTIONS, MACHINES, ON_SHAFT, Part, Pipe, Way
from cyclecalc.plots.schematic.symbols import RISE, Symbol

_ROW = 10  # between shafts
_FOLDED_ROW = 1000  # keeps the rows of a folded line apart until they are closed up
_WAY_BACK = 2.5  # between those rows, for a pipe
_AISLE = 5  # down the middle of a folded line, for the pipes that go from row to row


class Strip:
    """A line of parts and what is on their shafts, placed from its own origin."""

    def __init__(self, parts: list[Part], symbols: Mapping[Part, Symbol], is_folded: bool) -> None:
        self.parts, self._symbols, self._is_folded = parts, symbols, is_folded
        self.line = [part for part in parts if part.role not in ON_SHAFT]
        # The pipes that join its two ends to other strips.
        self.feed = next((p for end in self.line[:1] for p in _ins(end, symbols)), None)
        self.drain = next((p for end in self.line[-1:] for p in _outs(end, symbols)), None)
        self.x: dict[Part, int] = {}
        self._spans = _spans(parts)
        self._rooms = {part: symbols[part].room() for part in parts}
        self.y = self._heights()

    @property
    def is_open_end(self) -> bool:
        return [part.role for part in self.parts] == [None]

    def _rows(self) -> dict[str, int]:
        """Counted from the top. Shafts that no other spans share the lowest row."""
        if self._is_folded:  # each has its own row, in the order in which the gas reaches them
            driven = [part.shaft for part in self.parts if part.role is Role.TURBINE]
            return {shaft: n for n, shaft in enumerate(dict.fromkeys([*driven, *self._spans]))}
        spans = dict(self._spans)
        for part in self._symbols:
            if part.role in MACHINES and part.shaft in spans and part not in self.parts:
                # The shaft goes on to another strip, and so passes under all that is in its way.
                first, last = spans[part.shaft]
                is_ahead = part.role is Role.COMPRESSOR
                spans[part.shaft] = (-1, last) if is_ahead else (first, len(self.parts))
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
            if self._is_folded:
                near = before if part.sits_on_riser else after or before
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
        boxes = [box.moved(0, y) for box in self._rooms[part]]
        if symbol.couplings and self.parts[self._spans[part.shaft][1]] is part:
            # A shaft must be seen to end, and may have to turn off toward another line.
            x = symbol.couplings["right"].gate[0]
            boxes.append(Box(x, y - 1, x + 2, y + 1))
        if symbol.couplings and self.parts[self._spans[part.shaft][0]] is part:
            x = symbol.couplings["left"].gate[0]
            boxes.append(Box(x - 1, y - 1, x, y + 1))
        for pipe, (port, *_) in (*symbol.inlets.items(), *symbol.outlets.items()):
            if pipe.is_bleed and part.role in JUNCTIONS and port.gate[1] > 0:
                boxes.append(Box(*port.gate, port.gate[0], RISE).moved(0, y))  # a way straight up
        if part.role in MACHINES and not self._is_folded:
            ends = [(p.source, symbol.inlets[p]) for p in _ins(part, self._symbols)]
            ends += [(p.target, symbol.outlets[p]) for p in _outs(part, self._symbols)]
            for other, (port, *_) in ends:
                if other in self.y:
                    x = port.gate[0]
                    boxes.append(Box(x, y + RISE, x, max(self.level(other), y + RISE) + 0.2))
        return boxes

    def pack(self, apart: Mapping[tuple[Part, Part], float], slack: int) -> None:
        """Each part goes as far left as it can. `apart` leaves room for lines that branch off."""
        taken = np.empty((0, 4))
        previous: Part | None = None
        on_shaft: dict[str, Part] = {}
        for part in self.parts:
            symbol, own = self._symbols[part], self.room(part)
            for pipe in _outs(part, self._symbols):
                if pipe.is_riser:  # it cannot move, so the machine makes room for it
                    riser = symbol.outlets[pipe][0].gate[0]
                    own += [box.moved(riser, 0) for box in self.room(pipe.target)]
            least = _clear_of(own, taken)
            least += [self.x[a] + gap for (a, b), gap in apart.items() if b is part and a in self.x]
            if symbol.couplings:
                if before := on_shaft.get(part.shaft):
                    reach = self._symbols[before].couplings["right"].gate[0]
                    least.append(self.x[before] + reach + slack - symbol.couplings["left"].gate[0])
                on_shaft[part.shaft] = part
            if part.role not in ON_SHAFT:
                if previous and part.sits_on_riser:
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
            taken = np.vstack([taken, *(box.moved(self.x[part], 0) for box in own)])
        self._centre_shaft_names()
        if self._is_folded:
            self._align_rows()

    def _gate(self, source: Part, target: Part) -> int:
        pipe = _between(source, target)
        return self.x[source] + self._symbols[source].outlets[pipe][0].gate[0]

    def _behind(self, source: Part, target: Part) -> int:
        gate = self._symbols[target].inlets[_between(source, target)][0].gate[0]
        ends = (source.role in MACHINES or source.sits_on_riser, target.role in MACHINES)
        gap = 3 if all(ends) else 0 if self.level(source) == self.level(target) else 1
        return self._gate(source, target) + gap - gate

    def _centre_shaft_names(self) -> None:
        others = np.array(self.boxes(part for part in self.parts if part.role is not Role.SHAFT))
        for shaft in self._spans:
            own = [p for p in self.parts if self._symbols[p].couplings and p.shaft == shaft]
            for before, part, after in zip(own, own[1:], own[2:], strict=False):
                if part.role is Role.SHAFT:
                    middle = (self.x[before] + self.x[after]) // 2
                    if not collide([box.moved(middle, 0) for box in self.room(part)], others):
                        self.x[part] = middle

    def _align_rows(self) -> None:
        """Closes up the rows of a folded line, with the last compressor of each in one column."""
        rows: dict[int, list[Part]] = {}
        for part in self.parts:
            rows.setdefault(self.level(part), []).append(part)
        floor = None
        for _, row in sorted(rows.items(), reverse=True):
            compressors = [self.x[part] for part in row if part.role is Role.COMPRESSOR]
            middle = max(compressors, default=min(self.x[part] for part in row) - 10)
            span = Box.union(box for part in row for box in self.room(part))
            lift = 0 if floor is None else math.floor(floor - _WAY_BACK - span.top)
            self.x |= {part: self.x[part] - middle for part in row}
            self.y |= {part: self.y[part] + lift for part in row}
            floor = span.bottom + lift

    def boxes(self, parts: Iterable[Part] | None = None) -> list[Box]:
        parts = self.parts if parts is None else parts
        return [box.moved(self.x[part], 0) for part in parts for box in self.room(part)]

    def span(self) -> Box:
        return Box.union(self.boxes())


def _clear_of(boxes: list[Box], taken: Array) -> list[float]:
    """How far each box must move to be on the right of all that is level with it."""
    _, bottom, right, top = taken.T
    level = ((box, right[(box.bottom < top) & (bottom < box.top)]) for box in boxes)
    return [float(edges.max()) - box.left for box, edges in level if edges.size]


def _spans(parts: list[Part]) -> dict[str, tuple[int, int]]:
    """The places of the first and the last part on each shaft."""
    spans: dict[str, tuple[int, int]] = {}
    for n, part in enumerate(parts):
        if part.role in (*MACHINES, *ON_SHAFT):
            spans[part.shaft] = spans.get(part.shaft, (n, n))[0], n
    return spans


def _ins(part: Part, symbols: Mapping[Part, Symbol]) -> list[Pipe]:
    """Those along the line of flow, unless they are stubs."""
    return [pipe for pipe in symbols[part].inlets if pipe.enters is Way.LINE]


def _outs(part: Part, symbols: Mapping[Part, Symbol]) -> list[Pipe]:
    return [pipe for pipe in symbols[part].outlets if pipe.leaves is Way.LINE]


def _between(source: Part, target: Part) -> Pipe:
    return next(pipe for pipe in source.outlets(Way.LINE) if pipe.target is target)
