"""Evidence that a run repeats itself, and whether it came to that orbit or began on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...solve.arrays import Floats
from ...solve.runs import Run
from ...solve.system import System
from ...solve.tolerances import LEAST_SWING, ROUNDING, SAME_STATE
from ..cycles.checks import attracts
from ..cycles.map_orbits import LONGEST_ATTRACTING, mean_growth, periods_of
from ..cycles.oscillations import recurrence
from ..equilibria.classify import steady_zeros
from ..geometry import distances
from ..results import Cycle
from .wandering import is_invaded

# Gaps between the states one period apart, as shares of the swing.
_CLOSES = {"flow": 3e-7, "delay": 1e-5}  # some tens of times the solver's error
_NEARLY_CLOSES = 1e-3  # enough beside a cycle that is known to attract
_ON_ORBIT = 2e-3  # the error of the polygon that stands for an orbit
_UNRESOLVED = 1e-8  # the error of a cycle itself
_LEAST_CONTRACTION = 1e-4  # above the error of the integral of the divergence
_MAP_CLOSES = 1e-11  # of the scale: a map has no solver's error, only rounding


class Repetition(NamedTuple):
    """How a run repeats itself."""

    period: float
    is_approached: bool  # False if the run was on this orbit from its start


def repetition(
    system: System, start: Floats, run: Run, cycles: Sequence[Cycle]
) -> Repetition | None:
    """How the end of a run repeats itself, or None if it does not.

    The run goes on from an earlier one that began at `start`.
    """
    if system.model.kind == "map":
        return _of_map(system, start, run)
    rough = recurrence(system, run, _NEARLY_CLOSES)
    if not rough or is_invaded(system, run):
        return None
    for cycle in cycles:
        same_period = abs(rough.period / cycle.period - 1) < 10 * _NEARLY_CLOSES
        if (
            same_period
            and attracts(cycle, system)
            and _offset(system, run.y[-1], cycle.points) < _ON_ORBIT
        ):
            return Repetition(cycle.period, True)
    closes = _CLOSES[system.model.kind]
    found = recurrence(system, run, closes)
    if not found or len(found.gaps) < 2 or found.gaps[-2] > _NEARLY_CLOSES:
        return None
    # A run that nears a cycle from alternate sides closes sooner after two laps than after one.
    if found.period > 1.5 * rough.period and rough.gaps[-1] < 1000 * found.gaps[-1]:
        return None
    began = found.time - found.period
    steps = np.r_[began, run.t[(run.t > began) & (run.t < found.time)], found.time]
    times = np.interp(np.linspace(0, len(steps) - 1, 32 * len(steps)), range(len(steps)), steps)
    lap = run.at(times)
    offset = _offset(system, start, lap)
    if offset < _ON_ORBIT and system.model.kind == "flow":
        return Repetition(found.period, False)
    if system.model.kind == "flow" and not _contracts(system, times, lap):
        return None
    # A slow steady drift also leads away from the start, but by no more than its laps add up to.
    drift = found.gaps[-1] * run.t[-1] / found.period
    return Repetition(found.period, True) if max(offset, _ON_ORBIT) > 10 * drift else None


def _contracts(system: System, times: Floats, lap: Floats) -> bool:
    """Whether volumes shrink along a lap. If not, only the solver's error can have led to it."""
    divergence = np.trace(steady_zeros(system).linear(lap)[1], axis1=1, axis2=2)
    parts = (divergence[1:] + divergence[:-1]) / 2 * np.diff(times)
    return bool(parts.sum() < -_LEAST_CONTRACTION * (1 + abs(parts).sum()))


def starts_on_repeller(start: Floats, cycle: Cycle) -> bool:
    """Whether a start is too near a cycle that repels for its side to be known."""
    size = cycle.high - cycle.low
    if cycle.stability == "stable" or (abs(start - (cycle.low + cycle.high) / 2) > size).any():
        return False
    middle, reach = cycle.period / 2, cycle.period / 2
    for _ in range(3):
        times = middle + reach * np.linspace(-1, 1, 201)
        points = cycle.at(times) / size
        middle, reach = times[abs(points - start / size).sum(axis=1).argmin()], reach / 50
    return bool(distances(start[None] / size, [points])[0] < _UNRESOLVED)


def _offset(system: System, state: Floats, orbit: Floats) -> float:
    """The distance from an orbit, as a share of its swing."""
    swing = np.ptp(orbit, axis=0)
    size = swing + LEAST_SWING * system.scale * (swing / system.scale).max()
    return float(distances(state[None] / size, [orbit / size])[0])


def _of_map(system: System, start: Floats, run: Run) -> Repetition | None:
    tail = run.y[None, -LONGEST_ATTRACTING - 1 :]
    size = np.maximum(system.scale, abs(tail[0]).max(axis=0))
    (period,), (rough,) = periods_of(tail, size, _MAP_CLOSES), periods_of(tail, size, SAME_STATE)
    if period < 2 or period != rough or is_invaded(system, run):
        return None
    orbit = tail[0, -period:]
    growth = mean_growth(system, orbit)
    if growth < -ROUNDING:
        return Repetition(float(period), True)
    began_on_it = (abs(orbit - start) < ROUNDING * size).all(axis=1).any()
    if began_on_it or growth < ROUNDING:
        return Repetition(float(period), not began_on_it)
    return None
