"""Which attractor each point of the plane goes to."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from contourpy import FillType, contour_generator

from ...solve.arrays import Floats, Integers, floats
from ...solve.cancel import checkpoint
from ...solve.kernels.planar import fates
from ...solve.periodicity import angles
from ...solve.program import program_of
from ...solve.system import System
from ...solve.tolerances import SAME_STATE, SKETCH_RTOL
from ..angles import wrapped
from ..cycles.planar import PlanarCycles
from ..results import Cycle, Equilibrium
from ..window import Window

Attractor = Equilibrium | Cycle
_CIRCLE = np.exp(2j * np.pi * np.arange(32) / 32).view(float).reshape(-1, 2)
_RADII = 0.04 * 0.5 ** np.arange(16)
_MOST_TURNS = 24  # of an angle, each way, after which a run may still come to rest
_WEAK_RADIUS = 1e-5  # of the window: the trap round a point that has no linear decay
_FLATTEST = 1e-12  # the ratio of the squared axes of an ellipse, below which it is a line
_LEAST_RADIUS = 1e-7  # of the window: so near, the linearization holds


@dataclass(frozen=True, eq=False)
class Basin:
    """The starts in the view that go to one attractor."""

    attractor: Attractor
    number: int
    outlines: tuple[Floats, ...]  # closed; a point is inside an odd number of them


class Traps:
    """Regions round the attractors that no orbit leaves, so that a run can stop early."""

    def __init__(
        self,
        system: System,
        equilibria: Sequence[Equilibrium],
        planar: PlanarCycles,
        window: Window,
    ) -> None:
        self.system, self.window = system, window
        points = [e for e in equilibria if e.stability in ("stable", "semi-stable")]
        self.attractors: list[Attractor] = [*points]
        self.attractors += [cycle for cycle in planar.cycles if cycle.stability == "stable"]
        ellipses = [(k, *e.state, *self._ellipse(e)) for k, e in enumerate(points)]
        self._ellipses = self._with_turns(floats(ellipses).reshape(-1, 6))
        gates = [(self.attractors.index(gate.attractor), *gate[1:]) for gate in planar.gates]
        self._gates = floats(gates).reshape(-1, 4)
        speeds = abs(system.rates(window.point(0.5 + 0.4 * _CIRCLE))) / window.size
        self._patience = 1e15 / (float(np.nan_to_num(speeds, posinf=0).max()) or 1.0)

    def _with_turns(self, ellipses: Floats) -> Floats:
        """The rows of a label, a center and a shape, and again at other turns of each angle.

        A point that the window shows at several turns keeps a basin for each, and gets no others.
        """
        turns = angles(self.system)
        gaps = wrapped(ellipses[:, None, 1:3] - ellipses[:, 1:3], turns) / self.window.size
        is_alone = (abs(gaps) < SAME_STATE).all(axis=2).sum(axis=1) == 1
        repeated, reach = ellipses[is_alone], _MOST_TURNS // max(len(turns), 1) ** 2
        for i, period in turns.items():
            shifts = period * np.outer(np.arange(-reach, reach + 1), np.eye(6)[1 + i])
            repeated = (repeated + shifts[:, None]).reshape(-1, 6)
        return floats(np.vstack([repeated, ellipses[~is_alone]]))

    def _ellipse(self, equilibrium: Equilibrium) -> Floats:
        """A level curve of a quadratic Lyapunov function, inside which that function falls."""
        size, form, radius = self.window.size, np.eye(2), _WEAK_RADIUS
        if (
            all(value.real < 0 for value in equilibrium.eigenvalues)
            and equilibrium.type != "degenerate"
        ):
            matrix = equilibrium.jacobian * size / size[:, None]
            matrix /= abs(matrix).max()
            adjugate = np.trace(matrix) * np.eye(2) - matrix
            form = np.linalg.det(matrix) * np.eye(2) + adjugate.T @ adjugate
            stretch, axes = np.linalg.eigh(form)
            stretch = np.maximum(stretch / stretch[1], _FLATTEST)
            form = (axes * stretch / stretch[0]) @ axes.T
            rim = _CIRCLE * np.sqrt(stretch[0] / stretch) @ axes.T
            points = equilibrium.state + (_RADII[:, None, None] * rim).reshape(-1, 2) * size
            rates = (self.system.rates(points) / size).reshape(len(_RADII), -1, 2)
            falls = ((rates * (rim @ form)).sum(axis=2) < 0).all(axis=1)
            radius = _RADII[np.logical_and.accumulate(falls[::-1])[::-1]].max(initial=_LEAST_RADIUS)
        return np.asarray((form / np.outer(size, size) / radius**2).ravel()[[0, 1, 3]])

    def labels(self, starts: Floats) -> Integers:
        """The index in `attractors` of where each start goes, or a negative number if to none."""
        tape, box = program_of(self.system.model).tape, self.window.padded(100)
        state, work = self.system.stepper(
            floats([box.low, box.high]),
            rtol=SKETCH_RTOL,
            budget=5000,
            direction=1,
            stop=self._patience,
            most_turning=2 * np.pi * 40,
        )
        machine = (state, tape.code, tape.registers(self.system.values), work)
        labels = np.empty(len(starts), dtype=np.int64)
        for first in range(0, len(starts), 128):
            checkpoint()
            part = slice(first, first + 128)
            fates(*machine, self._ellipses, self._gates, floats(starts[part]), labels[part])
        return labels


def label_grid(traps: Traps, view: Window, coarser: Integers | None = None) -> Integers:
    """A grid of attractor labels over the view: 17 by 17, or twice as fine as `coarser`.

    A finer grid solves only from the points whose neighbors disagree.
    """

    def run(count: int, rows: Integers, columns: Integers) -> Integers:
        # Off the edges and the diagonal, which are often orbits themselves.
        shares = np.column_stack([columns, rows]) / (count - 1) * [0.99997, 0.99993] + [1e-5, 3e-5]
        return traps.labels(view.point(shares))

    if coarser is None:
        return run(17, *np.indices((17, 17)).reshape(2, -1)).reshape(17, 17)
    grid = coarser.repeat(2, axis=0).repeat(2, axis=1)[:-1, :-1]
    known = np.zeros(grid.shape, dtype=bool)
    known[::2, ::2] = True
    for _ in range(24):
        padded = np.pad(grid, 1, mode="edge")
        edge = np.zeros_like(known)
        for i, j in np.ndindex(3, 3):
            edge |= padded[i : i + len(grid), j : j + len(grid)] != grid
        rows, columns = np.nonzero(edge & ~known)
        if not len(rows):
            break
        grid[rows, columns], known[rows, columns] = run(len(grid), rows, columns), True
    return grid


def basins_of(traps: Traps, grid: Integers, view: Window) -> tuple[Basin, ...]:
    """The basins, as the smoothed outlines of each label in the grid."""
    line, found = np.linspace(0, 1, len(grid)), []
    for label, attractor in enumerate(traps.attractors):
        inside = (grid == label).astype(float)
        if inside.any():
            for _ in range(2):
                padded = np.pad(inside, ((1, 1), (0, 0)), mode="edge")
                inside = ((padded[:-2] + 1.5 * inside + padded[2:]) / 3.5).T
            generator = contour_generator(line, line, inside, fill_type=FillType.OuterOffset)
            shapes = zip(*generator.filled(0.5, 2), strict=True)
            rings = [
                ring
                for points, cuts in shapes
                for ring in np.split(floats(points), np.asarray(cuts)[1:-1])
            ]
            found.append(Basin(attractor, label, tuple(map(view.point, rings))))
    return tuple(found)
