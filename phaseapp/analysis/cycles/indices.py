"""Points of the plane round which the field turns, whether or not they are equilibria."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...model.calculus import switches
from ...model.expr import names_in, walk
from ...model.model import Model
from ...solve.arrays import Floats, Integers, floats
from ...solve.program import program_of
from ...solve.system import System
from ...solve.tolerances import SAME_STATE
from ..results import Equilibrium
from ..window import Window

# Uneven, so that no line of a grid lies on an axis or passes through the middle of its box.
_COARSE = np.linspace(0.0013, 0.9971, 41)
_FINE = np.linspace(-1.53, 1.47, 13)  # in cells of the grid before
_ZOOMS = 14  # each by 4, which places a point to 1e-10 of the box
_MOST_POINTS = 12


def _cell_indices(system: System, xs: Floats, ys: Floats) -> tuple[Floats, Integers]:
    """The middle and the index of each cell of a grid that the field turns round."""
    grid = np.stack(np.meshgrid(xs, ys), axis=-1)
    rates = system.rates(grid.reshape(-1, 2))
    with np.errstate(all="ignore"):
        # Stretching a component changes no index, and evens out a fast and a slow one.
        rates /= np.median(np.nan_to_num(abs(rates)), axis=0) + 1e-300
        angles = np.arctan2(rates[:, 1], rates[:, 0]).reshape(grid.shape[:2]) / (2 * np.pi)
        across, up = ((np.diff(angles, axis=axis) + 0.5) % 1 - 0.5 for axis in (1, 0))
    turns = np.nan_to_num(across[:-1] + up[:, 1:] - across[1:] - up[:, :-1]).round().astype(int)
    middles = (grid[1:, 1:] + grid[:-1, :-1]) / 2
    return middles[turns != 0], turns[turns != 0]


def _narrowed(system: System, point: Floats, cell: Floats) -> Floats | None:
    """A point round which the field turns, located on ever finer grids.

    It is None if the turn was only the coarseness of the grid.
    """
    for _ in range(_ZOOMS):
        xs, ys = point[:, None] + cell[:, None] * _FINE
        middles, indices = _cell_indices(system, xs, ys)
        middles = middles[indices > 0]
        if not len(middles):
            return None
        point = middles[abs((middles - point) / cell).max(axis=1).argmin()]
        cell = cell * (_FINE[1] - _FINE[0])
    return point


def indexed_cells(system: System, box: Window) -> tuple[Floats, Integers]:
    """Roughly where in a box the field has an index other than 0, and those indices."""
    xs, ys = box.low[:, None] + box.size[:, None] * _COARSE
    return _cell_indices(system, xs, ys)


@lru_cache(maxsize=64)
def _may_be_singular(model: Model) -> bool:
    """Whether a rate jumps, or has an operation on both variables that can fail at a point."""
    rates = model.equations.rates
    operands = []
    for expr in walk(rates):
        if expr.op == "/":
            operands.append(names_in(expr.args[1]))
        elif expr.op == "^" and expr.args[1].op == "number" and expr.args[1].value >= 0:
            continue
        elif expr.op in ("^", "log", "log10", "atan", "atan2"):
            operands.append(names_in(expr))
    return bool(switches(rates)) or any(names >= set(model.variables) for names in operands)


def singular_points(
    system: System, equilibria: Sequence[Equilibrium], window: Window
) -> list[Floats]:
    """The singular points that a cycle could surround: of positive index, and no equilibria."""
    if not _may_be_singular(system.model):
        return []
    cell, logarithmic = (
        window.size * (_COARSE[1] - _COARSE[0]),
        program_of(system.model).logarithmic,
    )
    known = floats([e.state for e in equilibria if e.type != "saddle"]).reshape(-1, 2)
    middles, indices = indexed_cells(system, window)
    found = []
    for middle in middles[indices > 0][:_MOST_POINTS]:
        if (abs(known - middle) < 1.5 * cell).all(axis=1).any():
            continue
        point = _narrowed(system, middle, cell)
        # No cycle crosses an invariant axis.
        if point is not None and (abs(point) > SAME_STATE * cell)[logarithmic].all():
            found.append(point)
            known = np.vstack([known, point])
    return found
