"""Branches of equilibria, or of a map's periodic points, as one parameter varies.

A point on a branch is the state followed by the parameter.
"""

from dataclasses import dataclass, field

import numpy as np

from ..solve.arrays import Complexes, Floats, Integers
from ..solve.cancel import checkpoint
from ..solve.system import System, steady_equations
from ..solve.zeros import Zeros
from .delay_roots import characteristic_roots
from .geometry import distances
from .roots import cleared, is_crowded, scattered, vanishes
from .window import Window

_MOST_BRANCHES = 60


@dataclass
class Family:
    system: System
    parameter: str
    box: Window
    period: int = 1
    has_surface: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        model = self.system.model
        names, equations = (*model.variables, self.parameter), steady_equations(model, self.period)
        self.rates = Zeros(equations, names, self.system.values)
        self.zeros = self.rates
        if self.period == 1:
            self.zeros = Zeros([cleared(expr) for expr in equations], names, self.system.values)
        self.window = Window(self.box.axes[:-1])

    def at(self, value: float) -> System:
        return self.system.changed({self.parameter: float(value)})

    def seeds(self) -> Floats:
        """Solutions from all over the box, and from its faces at both ends of the range."""
        points = scattered(self.box)
        points[::7, -1], points[1::7, -1] = self.box.low[-1], self.box.high[-1]
        points, solved = self.zeros.polish(points, self.box.size, 0.2)
        points = points[solved][self.box.contains(points[solved], 1e-3)]
        return points[vanishes(self.rates, points, self.box.size)]

    def branches(self, seeds: Floats) -> list[Floats]:
        box, size = self.box.padded(0.01), self.box.size
        slopes = np.nan_to_num(self.zeros.linear(seeds)[1] * size, posinf=0, neginf=0)
        slopes /= abs(slopes).max(axis=2, keepdims=True) + 1e-300
        # Singular in the state alone: a curve of equilibria at one value, or at them all.
        regular = np.linalg.svd(slopes[:, :, :-1], compute_uv=False)[:, -1] > 1e-9
        self.has_surface = len(np.unique(np.round(seeds[~regular, -1] / size[-1], 2))) > 8
        seeds = seeds[regular]
        found: list[Floats] = []
        while len(seeds) and len(found) < _MOST_BRANCHES:
            checkpoint()
            line = self.zeros.curve(seeds[0], box.low, box.high, size)
            line[:, :-1][abs(line[:, :-1]) < 1e-14 * size[:-1]] = 0
            seeds = seeds[1:][distances(seeds[1:] / size, [line / size]) > 2e-4]
            if len(line) > 2 and not self._is_on_surface(line[len(line) // 2]):
                found.append(line)
        return found

    def _zeros_at(self, value: float) -> Zeros:
        model = self.system.model
        return Zeros(steady_equations(model), model.variables, self.at(value).values)

    def _is_on_surface(self, point: Floats) -> bool:
        zeros, size = self._zeros_at(point[-1]), self.window.size
        return self.has_surface and bool(is_crowded(zeros, point[None, :-1], size)[0])

    def spectra(self, points: Floats) -> Complexes:
        """Eigenvalues at each point; for a map, multipliers."""
        if self.system.model.kind == "delay":
            rows = [characteristic_roots(self.at(p[-1]), p[:-1]) for p in points]
            width = max(map(len, rows)) + 1
            return np.array([np.r_[row, np.full(width - len(row), -1e100)] for row in rows])
        scale = self.window.size
        slopes = self.rates.linear(points)[1][:, :, :-1] * scale / scale[:, None]
        values = np.linalg.eigvals(np.nan_to_num(slopes, posinf=1e100, neginf=-1e100))
        return np.asarray(values.astype(complex) + (self.system.model.kind == "map"))

    def growth(self, spectra: Complexes) -> Floats:
        """Positive for a direction that repels, and exactly 0 for one that rounding hides."""
        if self.system.model.kind == "map":
            return np.where(abs(abs(spectra) - 1) < 1e-13, 0, abs(spectra) - 1)
        largest = abs(spectra).max(axis=1, keepdims=True) * (self.system.model.kind == "flow")
        doubt = 1e-11 * abs(spectra.imag) + 1e-14 * largest
        return np.where(abs(spectra.real) <= doubt, 0, spectra.real)

    def unstable_counts(self, points: Floats) -> Integers:
        return np.asarray((self.growth(self.spectra(points)) > 0).sum(axis=1))

    def crossings(self, lines: list[Floats], value: float) -> Floats:
        """The states on the branches at one value."""
        found = [np.empty((0, self.system.n))]
        for line in lines:
            gaps = line[:, -1] - value
            k = np.flatnonzero((gaps[:-1] < 0) != (gaps[1:] < 0))
            shares = (gaps[k] / (gaps[k] - gaps[k + 1]))[:, None]
            found.append(((1 - shares) * line[k] + shares * line[k + 1])[:, :-1])
        states, solved = self._zeros_at(value).polish(np.vstack(found), self.window.size, 0.01)
        states[abs(states) < 1e-14 * self.window.size] = 0
        return states[solved]
