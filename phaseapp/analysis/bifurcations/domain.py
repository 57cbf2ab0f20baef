"""Where a bifurcation diagram looks: all the states that count, over the parameter's range.

A point is the state followed by the parameter.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...model.expr import ONE, names_in, substitute, walk
from ...solve.arrays import Flags, Floats, floats
from ...solve.system import System
from ...solve.tolerances import ROUNDING
from ..equilibria.populations import populations
from ..geometry import clipped
from ..window import Window

FARTHEST = 1e12  # in window sizes; beyond it, rounding hides the terms that do not grow
_DETAIL = 30  # a scale of this many times a value still resolves what happens at that value
_PERIODIC = ("sin", "cos", "tan")
_FINEST_UNIT = 1e-7  # of the window: finer detail would be lost in rounding


@dataclass(frozen=True, eq=False)
class Domain:
    """The box of points in which branches are followed, and the scale at each point.

    The window gives only the units, unless a variable is confined to it.
    """

    window: Window
    low: Floats
    high: Floats
    confined: Flags  # by variable
    is_population: Flags
    origin: Floats
    unit: Floats  # the scale at the origin

    @classmethod
    def of(
        cls,
        system: System,
        parameter: str,
        ends: tuple[float, float],
        window: Window,
        fixed: Collection[int],
    ) -> "Domain":
        window, (first, last) = Window.of(zip(window.low, window.high, strict=True)), ends
        confined = np.isin(range(system.n), list(fixed)) | _angles(system)
        far = FARTHEST * window.size
        is_population = _populations(system, parameter, ends, window)
        given = [system.model.variable_info[name].floor for name in system.model.variables]
        floors = floats([-np.inf if floor is None else floor for floor in given])
        floors = np.where(is_population, 0.0, np.minimum(floors, window.low))
        low = np.where(confined, window.low, np.maximum(floors, window.low - far))
        high = np.where(confined, window.high, window.high + far)
        # A positive range of many decades is resolved at its low end too.
        unit = (
            min(last - first, max(_DETAIL * first, ROUNDING * last)) if first > 0 else last - first
        )
        return cls(
            window,
            np.r_[low, first],
            np.r_[high, last],
            confined,
            is_population,
            np.r_[np.clip(0, window.low, window.high), first],
            np.r_[window.size, unit],
        )

    def resolving(self, points: Floats) -> "Domain":
        """The domain with smaller units, where the window is far larger than many of the points."""
        unit = self.unit.copy()
        for i in np.flatnonzero(~self.confined & (self.origin[:-1] == 0)):
            sizes = abs(points[:, i])
            sizes = sizes[sizes > ROUNDING * unit[i]]
            if len(sizes):
                unit[i] = np.clip(
                    _DETAIL * np.quantile(sizes, 0.1), _FINEST_UNIT * unit[i], unit[i]
                )
        return replace(self, unit=unit)

    def scale_at(self, points: Floats) -> Floats:
        """The scale at each point, of which tolerances are shares.

        It grows with the distance from the origin.
        """
        return np.asarray(np.hypot(self.unit, points - self.origin))

    def width_at(self, value: float) -> float:
        """The scale of the parameter alone."""
        return float(np.hypot(self.unit[-1], value - self.origin[-1]))

    def even(self, points: Floats) -> Floats:
        """The points in coordinates in which the scale is 1 everywhere."""
        return np.asarray(np.arcsinh((points - self.origin) / self.unit))

    def values(self, shares: Floats) -> Floats:
        """The parameter's values at shares of its range: 0 is the low end, and 1 the high end."""
        values = self.low[-1] + self.unit[-1] * np.sinh(shares * self.even(self.high)[-1])
        return floats(np.where(shares == 1, self.high[-1], values))

    @cached_property
    def padded(self) -> Floats:
        """The low and high ends with a margin, so that a bifurcation on an edge has both sides."""
        return floats(
            [self.low - 0.01 * self.scale_at(self.low), self.high + 0.01 * self.scale_at(self.high)]
        )

    def contains(self, points: Floats, margin: float) -> Flags:
        slack = margin * self.scale_at(points)
        return np.asarray(((points >= self.low - slack) & (points <= self.high + slack)).all(-1))

    def clipped(self, line: Floats) -> list[Floats]:
        """The parts of a line that are inside the domain, cut at its faces."""
        reach = self.scale_at(line).max(axis=0)
        low = np.maximum(self.low, line.min(axis=0) - reach)
        high = np.minimum(self.high, line.max(axis=0) + reach)
        return clipped(line, low, high) if (low < high).all() else []

    def window_round(self, states: Floats) -> Window:
        """The window, grown to hold the states with room, or shrunk if they are specks in it."""
        window, origin = self.window, self.origin[:-1]
        offsets = np.vstack([np.zeros_like(origin), states - origin])
        is_speck = 0 < abs(offsets / window.size).max() < 1 / _DETAIL
        zoom = self.unit[:-1] / window.size if is_speck else 1
        low = np.minimum(zoom * (window.low - origin), 1.2 * offsets.min(axis=0)) + origin
        high = np.maximum(zoom * (window.high - origin), 1.2 * offsets.max(axis=0)) + origin
        return self._limited(low, high)

    def widened(self, window: Window, factor: float) -> Window:
        margin = (factor - 1) * window.size
        return self._limited(window.low - margin, window.high + margin)

    def _limited(self, low: Floats, high: Floats) -> Window:
        low = np.where(self.confined, self.low[:-1], np.maximum(low, self.low[:-1]))
        high = np.where(self.confined, self.high[:-1], high)
        return Window.of(zip(low.tolist(), high.tolist(), strict=True))


def _angles(system: System) -> Flags:
    """The variables that appear only in periodic functions, so that all repeats without end."""
    rates = system.model.equations.rates
    waves = {expr: ONE for expr in walk(rates) if expr.op in _PERIODIC}
    inside = names_in(*waves) - names_in(*substitute(rates, waves))
    return np.array([name in inside for name in system.model.variables])


def _populations(
    system: System, parameter: str, ends: tuple[float, float], window: Window
) -> Flags:
    """The variables that are populations all through the range, and are not shown below 0."""
    systems = (system.changed({parameter: float(value)}) for value in np.linspace(*ends, 5))
    counted = [populations(replace(at, scale=window.size)) for at in systems]
    return np.asarray(np.all(counted, axis=0) & (window.low >= 0))
