"""Puts labels beside points, clear of each other and of the lines."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from cyclecalc.core.arrays import Array
from cyclecalc.plots.style import GREY

_TURNS = (0, 30, -30, 60, -60, 90, -90, 135, -135, 180)  # from the preferred direction, in degrees
_DISTANCES = (4, 9, 16, 26, 38)  # points
_RIM = np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)])  # of a marker, in radii


class Labeller:
    """Make it once the lines and the limits of `axes` are final."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        figure: Any = axes.figure
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        self._pixels = figure.dpi / 72
        legend = axes.get_legend()
        self._taken = [legend.get_window_extent()] if legend else []
        drawn = [line for line in axes.lines if line.get_gid() != "faint"]
        self._ink = np.concatenate([np.empty((0, 2)), *map(self._dots, drawn)])

    def place(
        self, text: str, x: float, y: float, toward: float = 90, reach: int = 40, **style: Any
    ) -> bool:
        """Whether there was room. `toward` is the preferred direction; far labels get a leader."""
        axes, pixels = self._axes, self._pixels
        label = axes.annotate(
            text, (x, y), (0, 0), textcoords="offset points", ha="center", va="center", **style
        )
        label.set_annotation_clip(False)
        size = label.get_window_extent()
        half = np.array([size.width, size.height]) / 2 + 1.2 * pixels
        anchor = axes.transData.transform((x, y))
        for distance in (d for d in _DISTANCES if d <= reach):
            for turn in _TURNS:
                angle = math.radians(toward + turn)
                direction = np.array([math.cos(angle), math.sin(angle)])
                to_edge = (half / np.maximum(np.abs(direction), 1e-9)).min()
                centre = anchor + direction * (distance * pixels + to_edge)
                box = Bbox([centre - half, centre + half])
                leader = anchor + direction * np.linspace(0, distance * pixels, 12)[:, None]
                if self._is_free(box) and not any(
                    other.count_contains(leader) for other in self._taken
                ):
                    label.xyann = tuple((centre - anchor) / pixels)
                    self._taken.append(box)
                    if distance > _DISTANCES[1]:
                        ends = axes.transData.inverted().transform(leader[[0, -1]])
                        axes.plot(*ends.T, color=GREY, lw=0.5, scalex=False, scaley=False, zorder=1)
                        self._ink = np.concatenate([self._ink, leader])
                    return True
        label.remove()
        return False

    def _is_free(self, box: Bbox) -> bool:
        inside = self._axes.bbox.count_contains(box.corners()) == 4
        return inside and not box.count_overlaps(self._taken) and not box.count_contains(self._ink)

    def _dots(self, line: Any) -> Array:
        """Points along a line, a few pixels apart."""
        points: Array = line.get_transform().transform(line.get_xydata())
        if line.get_linestyle() == "None" or len(points) < 2:
            rim = _RIM * line.get_markersize() / 2 * self._pixels
            marks: Array = np.nan_to_num(points[:, None] + rim)
            return marks.reshape(-1, 2)
        steps = np.nan_to_num(np.hypot(*np.diff(points, axis=0).T)).clip(0, 5000)
        along = np.concatenate([[0], np.cumsum(steps)])
        even = np.arange(0, along[-1] + 3, 3)
        dots: Array = np.column_stack([np.interp(even, along, column) for column in points.T])
        return np.nan_to_num(dots)
