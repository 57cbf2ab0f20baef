"""What an outcome map is of: a system, a box of two parameters, and the states that count.

A point is a state followed by the two parameters. Some have further unknowns in between.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ...solve.arrays import Complexes, Flags, Floats, floats
from ...solve.system import System, steady_equations
from ...solve.tolerances import NEARBY
from ...solve.zeros import Zeros
from ..bifurcations.domain import FARTHEST, Domain
from ..bifurcations.family import Family
from ..equilibria.delay_roots import characteristic_roots
from ..equilibria.populations import populations
from ..equilibria.roots import cleared, scattered, snapped_to_axes, vanishes
from ..window import Window

_DECADES = 4  # beyond the window, over which equilibria are sought
_ON_EDGE = 1e-7  # of the scale: how well a curve that runs along an edge of the states is placed
_MOST_ROOTS = 4  # of a delay equation, that need be known to be unstable


class ParameterBox:
    """A system over the ranges of two of its parameters.

    `fixed` are the variables whose range in the window the caller chose.
    """

    def __init__(
        self,
        system: System,
        names: tuple[str, str],
        box: Window,
        window: Window,
        fixed: Collection[int],
    ) -> None:
        self.names, self.box, self.window, self.fixed = names, box, window, fixed
        self.system = system
        self.model, self.n = system.model, system.n
        self.unknowns = (*self.model.variables, *names)
        self._states = Domain.of(self.system, names[0], box.axes[0][1:3], window, fixed)
        self.is_confined = bool(self._states.confined.any())
        corners = box.point(floats([[0.02, 0.03], [0.02, 0.97], [0.98, 0.03], [0.98, 0.97]]))
        everywhere = np.all([populations(self.at(values)) for values in corners], axis=0)
        self.is_population: Flags = everywhere & (window.low >= 0)

    def at(self, values: Floats) -> System:
        return self.system.changed(dict(zip(self.names, values.tolist(), strict=True)))

    def rates(self, period: int = 1) -> Zeros:
        return Zeros(steady_equations(self.model, period), self.unknowns, self.system.values)

    def domain(self, units: Sequence[float] = ()) -> Domain:
        """The domain in which curves are followed, with further unknowns of about these sizes."""
        states, box, extra = self._states, self.box, floats(units)
        is_log = np.array([axis.log for axis in box.axes])
        free = np.zeros(len(extra) + 1, dtype=bool)
        low = np.where(self.is_population, np.maximum(states.low[:-1], 0), states.low[:-1])
        sizes = np.r_[states.window.size, extra, box.size[:1]]
        return Domain(
            Window.of((0, size) for size in sizes.tolist()),
            np.r_[low, -FARTHEST * extra, box.low],
            np.r_[states.high[:-1], FARTHEST * extra, box.high],
            np.r_[states.confined, free],
            np.r_[self.is_population, free],
            np.r_[states.origin[:-1], 0 * extra, np.where(is_log, 0, box.low)],
            np.r_[states.unit[:-1], extra, np.where(is_log, box.low, box.size)],
        )

    def plain(self, points: Floats) -> Floats:
        """The points without their further unknowns: only the state and the two parameters."""
        return np.hstack([points[:, : self.n], points[:, -2:]])

    def holds(self, points: Floats) -> Flags:
        """Which points have a state that counts: one in the domain and the feasible region."""
        domain, n = self.domain(), self.n
        points = self.plain(points)
        slack = _ON_EDGE * domain.scale_at(points)
        holds = ((points >= domain.low - slack) & (points <= domain.high + slack))[:, :n].all(1)
        if self.model.feasible:
            margins = Zeros(self.model.feasible, self.unknowns, self.system.values).at(points)
            holds &= (margins >= -slack[:, :n].sum(axis=1, keepdims=True)).all(axis=1)
        return np.asarray(holds)

    def scattered_equilibria(self) -> Floats:
        """Points on every sheet of equilibria over the box, also far beyond the window."""
        n, random = self.n, np.random.default_rng(3)
        states = np.tile(scattered(self.window)[:300], (3, 1))
        powers = random.uniform(size=states.shape) ** 2 * _DECADES
        powers[::2] = powers[::2, :1]
        states[450:] *= np.where(self._states.confined, 1, 10 ** powers[450:])
        points = np.hstack([states, self.box.point(random.uniform(size=(len(states), 2)))])
        equations = [cleared(expr) for expr in steady_equations(self.model)]
        zeros, domain = Zeros(equations, self.unknowns, self.system.values), self.domain()
        # First the states alone move, so that the points stay spread over the box.
        for freedom in (NEARBY, 1):
            scales = domain.scale_at(points) * np.r_[np.ones(n), freedom, freedom]
            points, solved = zeros.polish(points, scales, 0.3)
            points = points[solved & domain.contains(points, NEARBY)]
        scales = domain.scale_at(points)
        points = points[vanishes(self.rates(), snapped_to_axes(points, scales), scales)]
        self._states = self._states.resolving(points[:, :-1])
        return points

    def slopes(self, points: Floats, period: int = 1) -> Floats:
        """The Jacobian of the rates by the state and the parameters, in shares of their scales."""
        points = self.plain(points)
        scales = self.domain().scale_at(points)
        slopes = self.rates(period).linear(points)[1] * scales[:, None] / scales[:, :-2, None]
        return np.asarray(np.nan_to_num(slopes, posinf=1e100, neginf=-1e100))

    def spectra(self, points: Floats, period: int = 1) -> Complexes:
        """Eigenvalues, a map's multipliers, or the rightmost roots of a delay equation."""
        if self.model.kind != "delay":
            values = np.linalg.eigvals(self.slopes(points, period)[:, :, :-2]).astype(complex)
            return np.asarray(values + (self.model.kind == "map"))
        rows = [characteristic_roots(self.at(p[-2:]), p[: self.n], _MOST_ROOTS) for p in points]
        width = max([2, *map(len, rows)])
        padded = [np.r_[row, np.full(width - len(row), -1e100)] for row in rows]
        return np.array(padded, complex).reshape(len(points), width)

    def family(self, point: Floats, k: int) -> Family:
        """The family of systems along parameter k, through a point."""
        system, ends = self.at(point[-2:]), self.box.axes[k][1:3]
        domain = Domain.of(system, self.names[k], ends, self.window, self.fixed)
        unit = np.r_[self._states.unit[:-1], domain.unit[-1]]
        return Family(system, self.names[k], replace(domain, unit=unit))
