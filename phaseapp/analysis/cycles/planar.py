"""Limit cycles in the plane.

Each surrounds a singular point or an equilibrium that is no saddle, so it is a fixed point of the
return map on a ray from one.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...model.model import Model
from ...solve.arrays import Floats
from ...solve.program import program_of
from ...solve.system import System
from ...solve.tolerances import SAME_CURVE
from ..equilibria.roots import scattered
from ..geometry import distances
from ..results import Cycle, Equilibrium
from ..return_map import Ray
from ..window import Window
from .checks import checked_planar_cycle
from .indices import singular_points
from .return_scan import Gate, ReturnScan, divergences_of

_SAME_PERIOD = 1e-4  # relative: a few times the error that a period is allowed


class PlanarCycles(NamedTuple):
    """The limit cycles of a flow in the plane, innermost first."""

    cycles: tuple[Cycle, ...] = ()
    gate_finders: tuple[Callable[[], Iterable[Gate]], ...] = ()

    @property
    def gates(self) -> list[Gate]:
        """The segments that lead to each attractor, found only when basins or fates ask."""
        return [gate for find in self.gate_finders for gate in find()]


def is_planar(model: Model) -> bool:
    """Whether the theory of flows in the plane applies."""
    plain = model.kind == "flow" and not model.depends_on_time and not model.resets
    return plain and len(model.variables) == 2


def _may_be_circled(system: System, equilibrium: Equilibrium, window: Window) -> bool:
    logarithmic, foot = program_of(system.model).logarithmic, equilibrium.state
    if equilibrium.type == "saddle" or (foot[logarithmic] == 0).any():
        return False
    if equilibrium.type != "node":
        return True
    points = scattered(window.padded(0.2))
    points = np.vstack([foot + (points - foot) * zoom for zoom in (1, 0.1, 0.01)])
    points = points[(points[:, logarithmic] * foot[logarithmic] > 0).all(axis=1)]
    divergences = system.table(divergences_of(system.model), points)
    return not ((divergences < 0).all(axis=0) | (divergences > 0).all(axis=0)).any()


def planar_cycles(
    system: System, equilibria: Sequence[Equilibrium], window: Window
) -> PlanarCycles:
    """The limit cycles of a flow in the plane.

    They come from a scan of the return map round each point that a cycle could surround.
    """
    cycles: list[Cycle] = []
    gate_finders = []
    centers = [e for e in equilibria if _may_be_circled(system, e, window)][:24]
    feet: list[tuple[Ray, Equilibrium | None]]
    feet = [(Ray(system, e.state, e.jacobian, window), e) for e in centers]
    for point in singular_points(system, equilibria, window):
        feet.append((Ray(system, point, np.eye(2), window), None))
    for ray, center in feet:
        scan = ReturnScan(ray, center.stability if center else "undecided")
        attractors: list[tuple[float, Equilibrium | Cycle]] = [(0.0, center)] if center else []
        for radius, found in scan.cycles():
            cycle = checked_planar_cycle(system, found, equilibria)
            known = next((other for other in cycles if same_cycle(other, cycle)), None)
            cycles += [] if known else [cycle]
            attractors.append((radius, known or cycle))
        gate_finders.append(partial(scan.gates, attractors, equilibria))
    cycles.sort(key=lambda cycle: float(cycle.high[0] - cycle.low[0]))
    return PlanarCycles(tuple(cycles), tuple(gate_finders))


def same_cycle(a: Cycle, b: Cycle, least: Floats | float = 1e-300) -> bool:
    """Whether two cycles are the same one.

    `least` is the size below which a variable, such as one that dies out, does not count.
    """
    if a.stability != b.stability or not math.isclose(a.period, b.period, rel_tol=_SAME_PERIOD):
        return False
    size = a.high - a.low + 1e-6 * abs(a.high) + least
    return bool(distances(b.points[:1] / size, [a.points / size])[0] < SAME_CURVE)
