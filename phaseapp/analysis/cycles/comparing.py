"""Whether a state is on a cycle, and whether two cycles are the same. Whole turns do not count."""

import math
from collections.abc import Sequence

import numpy as np

from ...solve.arrays import Floats
from ...solve.periodicity import angles, forcing_period
from ...solve.system import System
from ...solve.tolerances import LEAST_SWING, ROUGH_PERIOD, SAME_CURVE, SAME_STATE
from ..geometry import distances
from ..results import Cycle

_SAME_PERIOD = 1e-3  # relative: a period that is read off a run is no more exact


def offset(system: System, state: Floats, points: Floats) -> float:
    """The distance of a state from the curve through some points, as a share of its swing."""
    swing = np.ptp(points, axis=0)
    size = swing + system.scale * (LEAST_SWING * (swing / system.scale).max() + SAME_STATE)
    gaps, is_joined = points - state, np.ones(len(points) - 1, dtype=bool)
    for i, turn in angles(system).items():
        laps = np.round(gaps[:, i] / turn)
        gaps[:, i] -= turn * laps
        is_joined &= laps[1:] == laps[:-1]
    lines = np.split(gaps / size, np.flatnonzero(~is_joined) + 1)
    return float(distances(np.zeros((1, system.n)), lines)[0])


def forced_offset(system: System, state: Floats, cycle: Cycle, forcing: float) -> float:
    """The distance of a state at time 0 from a forced cycle, as a share of its swing."""
    gaps = cycle.at(forcing * np.arange(round(cycle.period / forcing))) - state
    for i, turn in angles(system).items():
        gaps[:, i] -= turn * np.round(gaps[:, i] / turn)
    size = cycle.high - cycle.low + LEAST_SWING * system.scale
    return float(abs(gaps / size).max(axis=1).min())


def is_listed(system: System, cycle: Cycle, cycles: Sequence[Cycle]) -> bool:
    """Whether a cycle of a system is among some others."""
    alike = [c for c in cycles if math.isclose(c.period, cycle.period, rel_tol=_SAME_PERIOD)]
    if system.model.kind == "map":
        gaps = (abs((c.points - cycle.points[0]) / system.scale).max(axis=1).min() for c in alike)
        return any(gap < ROUGH_PERIOD for gap in gaps)
    if system.model.kind == "flow" and (forcing := forcing_period(system)):
        return any(forced_offset(system, cycle.points[0], c, forcing) < SAME_CURVE for c in alike)
    return any(offset(system, cycle.points[0], c.points) < SAME_CURVE for c in alike)


def with_reached(
    system: System, cycles: Sequence[Cycle], reached: Sequence[Cycle | None]
) -> tuple[Cycle, ...]:
    """A list of cycles, with those that runs have reached and that the search had missed."""
    found = list(cycles)
    for cycle in reached:
        if cycle and cycle not in found and not is_listed(system, cycle, found):
            found.append(cycle)
    return tuple(found)
