"""Where values fall in a box of pixels."""

import sys
from functools import lru_cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..solve.arrays import Floats
from ..solve.runs import Axis, Projector, Run
from .canvas import Box


def _bounded(shares: Any) -> Any:
    return np.minimum(np.maximum(shares, -1e12), 1e12)


class Plot(NamedTuple):
    """A box of pixels with a horizontal and a vertical axis, which converts values to pixels."""

    box: Box
    across: Axis
    up: Axis

    def x(self, values: Any) -> Any:
        return self.box.left + self.box.width * _bounded(self.across.share(values))

    def y(self, values: Any) -> Any:
        return self.box.bottom - self.box.height * _bounded(self.up.share(values))

    def pixels(self, points: Floats) -> Floats:
        return np.column_stack([self.x(points[:, 0]), self.y(points[:, 1])])

    def from_shares(self, shares: Floats) -> Floats:
        return shares * [self.box.width, -self.box.height] + [self.box.left, self.box.bottom]

    def shares(self, x: float, y: float) -> tuple[float, float]:
        return (x - self.box.left) / self.box.width, (self.box.bottom - y) / self.box.height

    def values(self, x: float, y: float) -> tuple[float, float]:
        a, b = self.shares(x, y)
        return float(self.across.value(a)), float(self.up.value(b))

    def grid(self, spacing: float) -> Floats:
        """Points about `spacing` pixels apart, as shares of the plot's width and height."""
        counts = (max(round(size / spacing), 2) for size in (self.box.width, self.box.height))
        return np.stack(np.meshgrid(*((np.arange(k) + 0.5) / k for k in counts)), -1).reshape(-1, 2)

    def trace(self, run: Run, steps: int = sys.maxsize) -> Floats:
        """A trajectory's first steps as a line in pixels.

        It is kept with the trajectory, for frames that only add another.
        """
        known = _traces.setdefault(run, {})
        line = known.get((self, steps))
        if line is None:
            line = run.line(_projector(self), steps)[:, :2]
            if len(known) > 8:
                known.clear()
            known[self, steps] = line
        return line


@lru_cache(maxsize=16)
def _projector(plot: Plot) -> Projector:
    box = plot.box
    return Projector(plot.across, plot.up, (box.left, box.right), (box.bottom, box.top))


_traces: WeakKeyDictionary[Run, dict[tuple[Plot, int], Floats]] = WeakKeyDictionary()
