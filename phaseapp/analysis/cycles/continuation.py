"""Following a periodic orbit as a parameter varies, by pseudo-arclength continuation."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...solve.arrays import Floats, floats
from ...solve.periodicity import forcing_period
from ...solve.system import System
from ..equilibria.classify import steady_zeros
from .coordinates import Coordinates
from .shooting import CONVERGED, Orbit

# Lengths along a branch, in the units of the coordinates, of the period and of the parameter.
FIRST_STEP, _LONGEST, _SHORTEST = 0.01, 0.3, 2e-5
_NUDGE = 1e3  # times a run's tolerance, in the parameter's unit: the step of a finite difference
# A step of Newton's method that is small enough for a picture, where the parameter's part of the
# tangent is at least the second number. Where it stands nearly still, its value must be more exact.
_ROUGHLY, _SLANTING = 1e-4, 0.1
_SENSITIVE = 30.0  # gaps that change faster than this with the parameter need a smaller nudge
_FIXED_WORK = 60  # what each linearization costs besides its pieces, in pieces
_NEWBORN = (
    0.2  # how near 1 a multiplier must still be after the first step, lest that skip a change
)
_NEW_NODES_EVERY = 4  # steps, or sooner if more are needed
_MOST_ITERATIONS, _FEW_ITERATIONS = 7, 4
_STRAIGHT, _TOO_BENT = 0.97, 0.8  # cosines of the angle by which the tangent turns in a step
_ORIENTING = 0.02  # the least part of a tangent by which its sense is known on other nodes
_SHRUNK = 0.2  # of the amplitude, in one step: the orbit has fallen onto an equilibrium
_ROUNDING = 1e-12  # of an eigenvector's largest entry


class Point(NamedTuple):
    """An orbit on a branch, with the branch's direction in its unknowns and then the parameter."""

    orbit: Orbit
    value: float
    tangent: Floats
    iterations: int = 0  # that it took to find; 0 where a branch begins, on another one


class Step(NamedTuple):
    """One step along a branch."""

    start: Point
    length: float
    end: Point


@dataclass
class Continuation:
    """The periodic orbits of a system as one parameter goes from `low` to `high`."""

    system: System
    parameter: str
    low: float
    high: float
    unit_at: Callable[[float], float]  # the parameter's unit, at each value
    stride: float  # the longest step in the parameter, in its unit
    forcing: float | None = 0.0  # its period: 0 without forcing, and None if it varies
    work: int = 0  # so far, in pieces of orbits that were linearized

    def at(self, value: float) -> tuple[System, float]:
        """The system at a value, with the period of its forcing."""
        system = self.system.changed({self.parameter: float(value)})
        return system, (forcing_period(system) or 0.0) if self.forcing is None else self.forcing

    def at_hopf(self, state: Floats, value: float, root: complex) -> Point:
        """The start of the branch that is born where the eigenvalue `root` is imaginary."""
        system, period = self.at(value)[0], 2 * math.pi / abs(root.imag)
        slopes = steady_zeros(system).linear([state])[1][0] * system.scale / system.scale[:, None]
        roots, vectors = np.linalg.eig(slopes)
        mode = vectors[:, abs(roots - root).argmin()]
        mode = np.where(abs(mode) > _ROUNDING, mode, 0) * system.scale
        count = int(np.clip(roots.real.max() * period / 2, 4, 40))
        ring = (mode * np.exp(1j * root.imag * period * np.arange(count) / count)[:, None]).real
        coordinates = Coordinates.along(system, state + _ROUNDING * ring)
        nodes, times = np.tile(state, (count, 1)), np.linspace(0, period, count + 1)
        orbit = Orbit(system, nodes, times, np.zeros(system.n), chosen=coordinates)
        way = np.append(ring / coordinates.sizes_at(state), np.zeros(count + 1))
        return Point(orbit, value, _unit(orbit, way))

    def at_junction(self, orbit: Orbit, value: float) -> Point:
        """The start of the branch that leaves an orbit with a multiplier of 1."""
        way = np.append(np.linalg.svd(orbit.jacobian)[2][-1], 0.0)
        return Point(orbit, value, _unit(orbit, way))

    def at_orbit(self, orbit: Orbit, value: float, border: Floats | None = None) -> Point | None:
        """The point of a closed orbit. It heads along `border`, or else to higher values."""
        solved = self._solve(orbit, _upwards(orbit) if border is None else border)
        return solved and Point(orbit, value, solved[1], 1)

    def steps(self, point: Point) -> Iterator[Step]:
        """The steps along a branch, until it reaches an end of the range or cannot be followed."""
        length, age = FIRST_STEP if point.iterations == 0 else 4 * FIRST_STEP, 0
        while length > _SHORTEST:
            slope, unit = point.tangent[-1], self.unit_at(point.value)
            length = min(length, _LONGEST, self.stride / (abs(slope) + 1e-300))
            edge = self.high if slope > 0 else self.low
            lands = slope != 0 and length * abs(slope) * unit >= abs(edge - point.value)
            if lands and not (length := (edge - point.value) / (slope * unit)) > 0:
                return
            enough = _ROUGHLY * (1 if abs(slope) > _SLANTING else 0.05)
            end = self.advanced(point, length, edge if lands else None, enough)
            bend = _dot(point, end) if end and point.iterations else 1.0
            if end and not point.iterations and abs(end.orbit.multipliers - 1).min() > _NEWBORN:
                end = None
            if end is None or bend < _TOO_BENT:
                length /= 2.5
                continue
            yield Step(point, length, end)
            if lands:
                return
            length *= 1.7 if end.iterations <= _FEW_ITERATIONS and bend > _STRAIGHT else 1.0
            if not end.orbit.forcing and end.orbit.amplitude < point.orbit.amplitude:
                length = min(length, end.orbit.amplitude / 5)  # so as not to leap a Hopf point
            point, age = end, age + 1
            if age == _NEW_NODES_EVERY or end.orbit.nodes_needed > 1.3 * len(end.orbit.nodes):
                point, age = self._with_new_nodes(end), 0

    def advanced(
        self, start: Point, length: float, value: float | None = None, enough: float = CONVERGED
    ) -> Point | None:
        """The point at a distance along the branch, or near there at a given value, or None."""
        unit, step, orbit = self.unit_at(start.value), length * start.tangent, start.orbit
        is_held = value is not None
        border = _upwards(orbit) if is_held else _weights(orbit) * start.tangent
        value, before = start.value + step[-1] * unit if value is None else value, math.inf
        for iteration in range(1, _MOST_ITERATIONS + 1):
            if not self.low <= value <= self.high:
                return None
            orbit = orbit.moved(step[:-1], *self.at(value))
            if not orbit.is_whole or not (solved := self._solve(orbit, border)):
                return None
            if not orbit.forcing and orbit.amplitude < _SHRUNK * start.orbit.amplitude:
                return None
            (step, tangent), size = solved, float(abs(solved[0]).max())
            if orbit.has_converged(size, before, enough):
                end = Point(orbit, value, tangent, iteration)
                return end._replace(tangent=-tangent) if _dot(start, end) < 0 else end
            if size > 2 * _LONGEST or (size > before and iteration > 2):
                return None
            value, before = value if is_held else value + step[-1] * self.unit_at(value), size
        return None

    def _solve(self, orbit: Orbit, border: Floats) -> tuple[Floats, Floats] | None:
        """Newton's step at right angles to `border`, and the tangent that heads along it."""
        self.work += _FIXED_WORK + orbit.variations.work
        if (column := self._column(orbit, 1.0)) is None:
            return None
        if (sensitivity := abs(column).max()) > _SENSITIVE:
            column = self._column(orbit, 1 / sensitivity)
        if column is None:
            return None
        matrix = np.vstack([np.column_stack([orbit.jacobian, column]), border])
        sides = np.column_stack([np.append(-orbit.gaps, 0), _upwards(orbit)])
        try:
            step, tangent = np.linalg.solve(matrix, sides).T
        except np.linalg.LinAlgError:
            return None
        return (step, _unit(orbit, tangent)) if np.isfinite(step + tangent).all() else None

    def _column(self, orbit: Orbit, share: float) -> Floats | None:
        """The derivative of the gaps by the parameter, from a share of the usual nudge.

        It is a finite difference, since the parameter may move the jumps in time, and the period.
        """
        value = orbit.system.values[self.parameter]
        nudge = math.copysign(share * _NUDGE * orbit.rtol, (self.low + self.high) / 2 - value)
        nudged = orbit.moved(0 * orbit.gaps, *self.at(value + nudge * self.unit_at(value)))
        return (nudged.gaps - orbit.gaps) / nudge if nudged.is_whole else None

    def _with_new_nodes(self, point: Point) -> Point:
        """The point with nodes that suit it now, if its direction can be carried over to them.

        What does not depend on the nodes is the parameter, and the period or the state at time 0.
        """
        old, new, n = point.orbit, point.orbit.with_new_nodes(), self.system.n
        border = np.append(np.zeros(len(new.weights)), point.tangent[-1])
        if old.forcing:
            border[:n] = point.tangent[:n]
        else:
            border[new.nodes.size : -1] = point.tangent[old.nodes.size : -1].sum()
        if abs(border).max() < _ORIENTING or not new.is_whole:
            return point
        return self.at_orbit(new, point.value, border) or point


def _weights(orbit: Orbit) -> Floats:
    return np.append(orbit.weights, 1.0)


def _upwards(orbit: Orbit) -> Floats:
    """The direction in which only the parameter grows."""
    return floats(np.arange(len(orbit.weights) + 1) == len(orbit.weights))


def _unit(orbit: Orbit, way: Floats) -> Floats:
    return np.asarray(way / np.sqrt(_weights(orbit) @ way**2))


def _dot(a: Point, b: Point) -> float:
    """The cosine of the angle between the tangents of two points with the same nodes."""
    return float(_weights(a.orbit) @ (a.tangent * b.tangent))
