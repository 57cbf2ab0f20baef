"""The box of states that is looked at. Every tolerance is a share of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..model.model import Range
from ..solve.arrays import Flags, Floats, floats
from ..solve.runs import Axis
from ..solve.tolerances import ROUNDING


@dataclass(frozen=True)
class Window:
    """A box of states, with an axis for each variable."""

    axes: tuple[Axis, ...]

    @classmethod
    def of(cls, ranges: Iterable[Range]) -> "Window":
        return cls(tuple(Axis(i, low, high) for i, (low, high) in enumerate(ranges)))

    @cached_property
    def low(self) -> Floats:
        return floats([axis.low for axis in self.axes])

    @cached_property
    def high(self) -> Floats:
        return floats([axis.high for axis in self.axes])

    @cached_property
    def size(self) -> Floats:
        return self.high - self.low

    @cached_property
    def is_linear(self) -> bool:
        return not any(axis.log for axis in self.axes)

    def share(self, points: Floats) -> Floats:
        """The points as shares of the window: 0 at its low ends, and 1 at its high ends."""
        if self.is_linear:
            return (points - self.low) / self.size
        return np.stack([axis.share(points[..., i]) for i, axis in enumerate(self.axes)], axis=-1)

    def point(self, shares: Floats) -> Floats:
        """The points at some shares of the window. It is the inverse of `share`."""
        if self.is_linear:
            return self.low + shares * self.size
        return np.stack([axis.value(shares[..., i]) for i, axis in enumerate(self.axes)], axis=-1)

    def scale_at(self, points: Floats) -> Floats:
        """How much of each variable the whole box would span, at the zoom of each point."""
        if self.is_linear:
            return self.size
        spans = floats([np.diff(axis.ends())[0] for axis in self.axes])
        return np.where([axis.log for axis in self.axes], spans * abs(points) + 1e-300, spans)

    def contains(self, points: Floats, margin: float = ROUNDING) -> Flags:
        shares = self.share(points)
        return np.asarray(np.all((shares >= -margin) & (shares <= 1 + margin), axis=-1))

    def padded(self, share: float) -> "Window":
        """The window, grown on every side by a share of its size."""
        return Window(
            tuple(
                axis._replace(low=float(axis.value(-share)), high=float(axis.value(1 + share)))
                for axis in self.axes
            )
        )

    def linear(self) -> "Window":
        """The window with linear axes. One that was logarithmic reaches down to 0."""
        return Window.of((0.0 if axis.log else axis.low, axis.high) for axis in self.axes)

    def hull(self, other: "Window") -> "Window":
        """The smallest linear window that holds both this one and another."""
        a, b = self.linear(), other.linear()
        return Window.of(
            zip(np.minimum(a.low, b.low).tolist(), np.maximum(a.high, b.high).tolist(), strict=True)
        )

    def reaching(self, point: Floats) -> "Window":
        """The linear window, grown where needed to hold the point well inside."""
        linear = self.linear()
        low = np.where(point < linear.low, 2 * point - linear.low, linear.low)
        high = np.where(point > linear.high, 2 * point - linear.high, linear.high)
        return Window.of(zip(low.tolist(), high.tolist(), strict=True))

    def part(self, indices: Sequence[int]) -> "Window":
        return Window(tuple(self.axes[i] for i in indices))

    def grid(self, *shares: Any) -> Floats:
        """A grid of points at these shares of each axis.

        It is indexed by the last axis first, as images are stored.
        """
        lines = [axis.value(floats(line)) for axis, line in zip(self.axes, shares, strict=True)]
        return np.stack(np.meshgrid(*lines), axis=-1)
