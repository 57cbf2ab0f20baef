"""Drawing on an axis that is an angle, where what leaves at one edge comes back at the other."""

import math
from typing import NamedTuple

import numpy as np

from ..analysis.angles import Angles
from ..solve.arrays import Floats
from ..solve.runs import Run
from ..solve.tolerances import ROUNDING
from .canvas import joined
from .plot import Plot

_MOST_TURNS = 40  # in view; beyond that, copies would be a blur
_MOST_POINTS = 50_000
_SPACING = 3.0  # pixels between the points of a line


class _Circle(NamedTuple):
    """An axis that is an angle, in pixels."""

    column: int  # 0 for x, 1 for y
    middle: float
    length: float
    turn: float

    def stride(self, every_turn: bool) -> float:
        """The distance between copies: one turn, or all the whole turns that the axis holds."""
        return self.turn * (
            1 if every_turn else max(math.floor(self.length / self.turn + ROUNDING), 1)
        )


class Wrapping(NamedTuple):
    """A plot, with those of its axes that are angles."""

    plot: Plot
    circles: tuple[_Circle, ...] = ()

    @classmethod
    def of(cls, plot: Plot, angles: Angles) -> "Wrapping":
        box, circles = plot.box, []
        for column, (axis, length) in enumerate(((plot.across, box.width), (plot.up, box.height))):
            turns = (axis.high - axis.low) / angles.get(axis.source, math.inf)
            if not axis.log and 1e-6 < turns < _MOST_TURNS and length > 0:
                circles.append(_Circle(column, box[column] + length / 2, length, length / turns))
        return cls(plot, tuple(circles))

    @classmethod
    def in_time(cls, plot: Plot, angles: Angles, run: Run) -> "Wrapping":
        """The wrapping of one run on a timeline: none if it fits, and else a single sawtooth."""
        whole = cls.of(plot, angles)
        if not (whole.circles and whole._goes_round(run)):
            return cls(plot)
        return cls(plot, tuple(c._replace(length=c.stride(False)) for c in whole.circles))

    def spots(self, pixels: Floats) -> Floats:
        """Places, of which those beyond an edge are moved by whole turns towards the middle."""
        moved = pixels.copy()
        for circle in self.circles:
            offsets, stride = pixels[:, circle.column] - circle.middle, circle.stride(False)
            is_out = abs(offsets) > circle.length / 2 + 1
            moved[is_out, circle.column] -= stride * np.round(offsets[is_out] / stride)
        return moved

    def copies(self, pixels: Floats) -> Floats:
        """Places, repeated at every turn in view."""
        for circle in self.circles:
            pixels = pixels.copy()
            offsets = pixels[:, circle.column] - circle.middle
            pixels[:, circle.column] -= circle.turn * np.round(offsets / circle.turn)
            pixels = np.vstack([pixels + shift for shift in _shifts(circle, circle.turn)])
        return pixels

    def line(self, pixels: Floats, every_turn: bool = False) -> Floats:
        """A line that comes back in where it leaves the plot, or else is repeated at every turn."""
        for circle in self.circles:
            pixels = _wrapped(pixels, circle, circle.stride(every_turn))
        return pixels

    def trace(self, run: Run, every_turn: bool = False) -> Floats:
        """A trajectory as such a line."""
        plot = self.plot
        if not (self.circles and (every_turn or self._goes_round(run))):
            return plot.trace(run)
        times = run.fine[0]
        pixels = self._pixels(run, times)
        turns = max(np.ptp(pixels[:, circle.column]) / circle.turn for circle in self.circles)
        if run.record is not None and math.isfinite(turns):  # a steady rotation takes giant steps
            even = np.linspace(times[0], times[-1], int(min(8 * turns, _MOST_POINTS)))
            times = np.union1d(times, even)[:: 1 if times[-1] >= times[0] else -1]
            pixels = self._pixels(run, times)
        gone = np.cumsum(np.hypot(*np.diff(pixels, axis=0, prepend=pixels[:1]).T)) // _SPACING
        is_kept = np.diff(gone, prepend=-1) != 0
        is_kept[-1] = True
        return self.line(pixels[is_kept], every_turn)

    def _pixels(self, run: Run, times: Floats) -> Floats:
        states, plot = run.at(times), self.plot
        across = times if plot.across.source < 0 else states[:, plot.across.source]
        return plot.pixels(np.column_stack([across, states[:, plot.up.source]]))

    def _goes_round(self, run: Run) -> bool:
        """Whether a run gets both beyond an edge, and over half a turn from the middle."""
        pixels = self._pixels(run, run.t)
        return any(
            abs(pixels[:, c.column] - c.middle).max() > max(c.length, c.turn) / 2 + 1
            for c in self.circles
        )


def _shifts(circle: _Circle, stride: float) -> list[Floats]:
    """The shifts that fill an axis with copies of its middle stride, the smallest first."""
    count = max(math.ceil((circle.length / stride - 1) / 2 - ROUNDING), 0)
    steps = sorted(range(-count, count + 1), key=abs)
    return [k * stride * np.eye(2)[circle.column] for k in steps]


def _wrapped(pixels: Floats, circle: _Circle, stride: float) -> Floats:
    """A line cut into strides that are laid over each other, and repeated to fill the axis."""
    step = stride * np.eye(2)[circle.column]
    turns = np.nan_to_num(np.round((pixels[:, circle.column] - circle.middle) / stride))[:, None]
    k = np.flatnonzero(np.diff(turns[:, 0]))
    # Each piece gets its neighbor's nearest point, so that it reaches the cut.
    ends = pixels[k + 1] - turns[k] * step, np.full((len(k), 2), np.nan)
    bridges = np.stack([*ends, pixels[k] - turns[k + 1] * step], axis=1).reshape(-1, 2)
    base = np.insert(pixels - turns * step, np.repeat(k + 1, 3), bridges, axis=0)
    lines = []
    for shift in _shifts(circle, stride):
        line = base + shift
        offsets = (line[:, circle.column] - circle.middle) / (circle.length / 2 + 4 * _SPACING)
        sides = np.pad(np.trunc(np.clip(offsets, -1, 1)), 1, mode="edge")
        is_out = abs(sides[:-2] + sides[1:-1] + sides[2:]) == 3
        line[is_out] = np.nan
        lines.append(line[~(is_out & np.r_[False, is_out[:-1]])])
    return joined(lines)
