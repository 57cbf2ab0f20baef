"""Equilibria, or a map's periodic points, as one parameter varies, and their stability.

A point on a branch is the state followed by the parameter.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...model.calculus import STEPS
from ...model.expr import walk
from ...solve.arrays import Complexes, Flags, Floats, Integers, floats
from ...solve.system import System, steady_equations
from ...solve.zeros import Zeros
from ..equilibria.delay_roots import characteristic_roots
from ..equilibria.roots import cleared
from ..window import Window
from .domain import Domain

_CORNERED = STEPS | {"abs", "min", "max", "if", "mod"}
_STEEP = 1e6  # an infinite slope counts as this many times the finite ones
_DELAY_STRIDE = 6  # characteristic roots are dear, and are found at each such point of a branch
_MOST_COUNTED = 4  # of a delay equation's unstable roots
_NEAR = 1e-25  # of the scale: so near 0 that any power of it is lost beside a constant
_NEARER = 1e-50  # its square, to see whether a slope still changes
_SAME_SLOPE = 1e-3  # relative: slopes that differ less have one limit
_ON_CIRCLE = 1e-13  # the rounding of a multiplier
_ON_AXIS = 1e-12  # of the imaginary part: the rounding of the real part
_LOST = 1e-14  # of the largest term: what rounding leaves of a 0


@dataclass
class Family:
    """A system as one parameter varies: the equations that a branch solves, and their spectra."""

    system: System
    parameter: str
    domain: Domain
    period: int = 1

    def __post_init__(self) -> None:
        model = self.system.model
        names, equations = (*model.variables, self.parameter), steady_equations(model, self.period)
        self.rates = Zeros(equations, names, self.system.values)
        self.zeros = self.rates
        if self.period == 1:
            self.zeros = Zeros([cleared(expr) for expr in equations], names, self.system.values)
        self.has_corners = any(expr.op in _CORNERED for expr in walk(model.equations.rates))

    def at(self, value: float) -> System:
        return self.system.changed({self.parameter: float(value)})

    def zeros_at(self, value: float) -> Zeros:
        model = self.system.model
        return Zeros(steady_equations(model), model.variables, self.at(value).values)

    def window_at(self, point: Floats) -> Window:
        return self.domain.window_round(point[None, :-1])

    def slopes(self, zeros: Zeros, points: Floats) -> tuple[Floats, Flags]:
        """The Jacobian by shares of the scale, with its limit where the formula fails.

        The flags tell where there is no limit, as at 0/0. The slopes there are 0.
        """
        scales = self.domain.scale_at(points)
        slopes = zeros.linear(points)[1] * scales[:, None]
        failed = ~np.isfinite(slopes).all(axis=(1, 2))
        singular = np.zeros(len(points), dtype=bool)
        if failed.any():
            sizes, skew = scales[failed], 3.0 ** -np.arange(points.shape[1])
            near, nearer, aside = (
                zeros.linear(points[failed] + nudge * sizes)[1] * sizes[:, None]
                for nudge in (_NEAR, _NEARER, _NEARER * skew)
            )
            with np.errstate(invalid="ignore"):
                is_steep = np.isinf(nearer) | (abs(nearer) > 1.2 * abs(near) + 1e-300)
                finite = np.where(is_steep, 0, nearer)
                size = abs(finite).max(axis=(1, 2), keepdims=True)
                has_limit = (is_steep | (abs(nearer - aside) <= _SAME_SLOPE * size)).all(
                    axis=(1, 2)
                )
            steep = np.sign(nearer) * np.maximum(_STEEP * size, sizes[:, :-1, None])
            limits = np.where(
                is_steep, steep, np.where(abs(nearer) < _SAME_SLOPE * abs(near), 0, nearer)
            )
            slopes[failed] = np.where(has_limit[:, None, None], limits, 0)
            singular[failed] = ~has_limit
        return slopes, singular

    def jacobian(self, point: Floats) -> Floats:
        """The Jacobian of the rates by the state, at one point."""
        slopes = self.slopes(self.rates, point[None])[0][0] / self.domain.scale_at(point)
        return np.asarray(slopes[:, :-1])

    def spectra(self, points: Floats) -> Complexes:
        """Eigenvalues at each point; for a map, multipliers."""
        if self.system.model.kind == "delay":
            rows = [characteristic_roots(self.at(p[-1]), p[:-1], _MOST_COUNTED) for p in points]
            # Where there is no linearization, a root of 0 says that nothing is decided.
            rows = [row if len(row) else np.zeros(1, complex) for row in rows]
            width = max(map(len, rows)) + 1
            return np.array([np.r_[row, np.full(width - len(row), -1e100)] for row in rows])
        slopes = self.slopes(self.rates, points)[0][:, :, :-1]
        noise = self.rates.jacobian_noise(points) * self.domain.scale_at(points)[:, None]
        slopes[abs(slopes) <= 4 * noise[:, :, :-1]] = 0
        matrices = slopes / self.domain.scale_at(points)[:, :-1, None]
        values = np.linalg.eigvals(np.nan_to_num(matrices, posinf=1e100, neginf=-1e100))
        return np.asarray(values.astype(complex) + (self.system.model.kind == "map"))

    def growth(self, spectra: Complexes) -> Floats:
        """The growth that each eigenvalue gives.

        It is positive for a direction that repels, and exactly 0 for one that rounding hides.
        """
        if self.system.model.kind == "map":
            return np.where(abs(abs(spectra) - 1) < _ON_CIRCLE, 0, abs(spectra) - 1)
        largest = abs(spectra).max(axis=1, keepdims=True) if self.system.model.kind == "flow" else 0
        doubt = _ON_AXIS * abs(spectra.imag) + _LOST * largest
        return np.where(abs(spectra.real) <= doubt, 0, spectra.real)

    def unstable_counts(self, points: Floats) -> Integers:
        """The number of unstable directions at each point of a line.

        With a delay there is no end to them, so past a few only their parity is kept.
        """

        def counts(some: Floats) -> Integers:
            found = (self.growth(self.spectra(some)) > 0).sum(axis=1)
            is_delay = self.system.model.kind == "delay"
            return np.asarray(np.minimum(found, _MOST_COUNTED + found % 2) if is_delay else found)

        return self._along(points, counts)

    def leading_signs(self, points: Floats) -> Integers:
        """The sign of the largest growth at each point of a line.

        It is −1 where the point attracts, 1 where it repels, and 0 where slopes do not decide.
        """
        return self._along(
            points, lambda some: np.sign(self.growth(self.spectra(some)).max(axis=1)).astype(int)
        )

    def _along(self, points: Floats, measure: Callable[[Floats], Integers]) -> Integers:
        return strided(points, measure) if self.system.model.kind == "delay" else measure(points)

    def crossings(self, lines: list[Floats], value: float) -> Floats:
        """The states on the branches at one value of the parameter."""
        found = [np.empty((0, self.system.n + 1))]
        for line in lines:
            gaps = line[:, -1] - value
            k = np.flatnonzero((gaps[:-1] < 0) != (gaps[1:] < 0))
            shares = (gaps[k] / (gaps[k] - gaps[k + 1]))[:, None]
            found.append((1 - shares) * line[k] + shares * line[k + 1])
        points = np.vstack(found)
        zeros, scales = self.zeros_at(value), self.domain.scale_at(points)[:, :-1]
        states, solved = zeros.polish(points[:, :-1], scales, 0.01)
        # At a singular point the rates have no value to polish.
        solved |= np.isnan(zeros.at(points[:, :-1])).any(axis=1)
        states[abs(states) < _LOST * scales] = 0
        return floats(states[solved])


def strided(points: Floats, measure: Callable[[Floats], Integers]) -> Integers:
    """A costly measure at each point of a line.

    It is taken at every few points, and between two of those only if they differ.
    """
    if len(points) < _DELAY_STRIDE:
        return measure(points)
    ends = np.unique(np.r_[0 : len(points) : _DELAY_STRIDE, len(points) - 1])
    found = np.empty(len(points), dtype=int)
    found[ends] = measure(points[ends])
    for a, b in pairwise(ends):
        is_even = found[a] == found[b] or b == a + 1
        found[a + 1 : b] = found[a] if is_even else measure(points[a + 1 : b])
    return found
