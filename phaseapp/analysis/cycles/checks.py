"""Results checked against one another. One that fails is undecided."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...solve.arrays import Flags, Floats, floats
from ...solve.system import System, steady_equations
from ...solve.tolerances import ROUNDING
from ..results import Cycle, Equilibrium
from ..window import Window
from .indices import indexed_cells

# A multiplier this near 1 fits any stability: a multiple cycle is placed only roughly.
_NEAR_ONE = 0.05
_BESIDE = 1e-3  # of the scale: where the field is compared with that at a state of rest


def multiplier_agrees(cycle: Cycle) -> bool:
    """Whether a cycle's multiplier lies on the side of 1 that its stability says."""
    if cycle.multiplier is None:
        return True
    excess = abs(cycle.multiplier) - 1
    if abs(excess) < _NEAR_ONE or cycle.stability == "undecided":
        return True
    return cycle.stability == ("unstable" if excess > 0 else "stable")


def cycle_warnings(cycles: Sequence[Cycle]) -> list[str]:
    """A warning that cycles may be missing, if any is semi-stable.

    No sign changes at a semi-stable cycle, so no search can be sure to have found them all.
    """
    has_one = any(cycle.stability == "semi-stable" for cycle in cycles)
    return ["semi-stable cycles are easily missed, so there may be more"] * has_one


def _encloses(ring: Floats, points: Floats) -> Flags:
    offsets = (ring - points[:, None]) / (np.ptp(ring, axis=0) + 1e-300)
    angles = np.unwrap(np.arctan2(offsets[..., 1], offsets[..., 0]), axis=1)
    return np.asarray(abs(angles[:, -1] - angles[:, 0]) > np.pi)


def indices_agree(system: System, cycle: Cycle, equilibria: Sequence[Equilibrium]) -> bool:
    """Whether the indices inside a cycle in the plane add up to 1, the field's turns along it."""
    inside = _encloses(cycle.points, floats([e.state for e in equilibria]).reshape(-1, 2))
    by_type = {"saddle": -1, "saddle-node": 0}
    if (
        sum(by_type.get(e.type, 1) for e, within in zip(equilibria, inside, strict=True) if within)
        == 1
    ):
        return True
    # The list holds no singular point, nor what lies beyond the window; so ask the field itself.
    box = Window.of(zip(cycle.low.tolist(), cycle.high.tolist(), strict=True))
    middles, indices = indexed_cells(system, box)
    return int(indices[_encloses(cycle.points, middles)].sum()) == 1


def checked_planar_cycle(system: System, cycle: Cycle, equilibria: Sequence[Equilibrium]) -> Cycle:
    """The cycle, with its stability and multiplier withdrawn if they fail a check."""
    if multiplier_agrees(cycle) and indices_agree(system, cycle, equilibria):
        return cycle
    return replace(cycle, stability="undecided", multiplier=None)


def attracts(attractor: Equilibrium | Cycle, system: System) -> bool:
    """Whether an attractor that a fate would name agrees with its own numbers."""
    if attractor.stability not in ("stable", "semi-stable"):
        return False
    if isinstance(attractor, Cycle):
        return multiplier_agrees(attractor)
    return is_at_rest(system, attractor.state)


def is_at_rest(system: System, state: Floats) -> bool:
    """Whether the field at a state, or just beside it if it is 0/0, is tiny beside that nearby."""
    size = np.maximum(system.scale, abs(state))
    ways = np.vstack([np.ones(system.n), np.eye(system.n), -np.eye(system.n)])
    points = np.vstack([state, state + ROUNDING * _BESIDE * size, state + _BESIDE * size * ways])
    speeds = abs(system.table(steady_equations(system.model), points) / size).max(axis=1)
    here = speeds[1] if np.isnan(speeds[0]) else speeds[0]
    return bool(here <= 0.01 * np.fmax.reduce(speeds[2:]))
