"""Evidence that a run repeats itself, and whether it came to that orbit or began on it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...solve.arrays import Floats, quietly
from ...solve.flows import solve_flow
from ...solve.runs import Run
from ...solve.system import System
from ...solve.tolerances import ROUNDING, SAME_STATE, TIGHT_RTOL
from ..cycles.checks import attracts
from ..cycles.comparing import offset
from ..cycles.map_orbits import LONGEST_ATTRACTING, map_cycle, mean_growth, periods_of
from ..cycles.oscillations import last_lap, recurrence
from ..cycles.returns import Returns
from ..cycles.search import has_solved_cycles
from ..cycles.shooting import Orbit
from ..equilibria.classify import steady_zeros
from ..geometry import distances
from ..results import Cycle
from ..window import Window
from .wandering import is_invaded

# Gaps between the states one period apart, as shares of the swing.
_CLOSES = {"flow": 3e-7, "delay": 1e-5}  # some tens of times the solver's error
_NEARLY_CLOSES = 1e-3  # enough beside a cycle that is known to attract
_ON_ORBIT = 2e-3  # the error of the polygon that stands for an orbit
_UNRESOLVED = 1e-8  # the error of a cycle itself
_LEAST_CONTRACTION = 1e-4  # above the error of the integral of the divergence
_WORTH_SOLVING = 0.05  # near enough for the orbit to be solved for
_STAYS = 1e-4  # in all later laps, which a run beside an orbit that repels it never does
_LAPS_IN_THIRD = 24  # over which the widest gap is taken, since a run may spiral in
_AS_PREDICTED = 0.05  # relative: how well a run's approach must match a multiplier
_MAP_CLOSES = 1e-11  # of the scale: a map has no solver's error, only rounding


class Repetition(NamedTuple):
    """How a run repeats itself."""

    period: float
    cycle: Cycle | None = None  # that it approaches; None if it was on this orbit from its start
    rest: Floats | None = None  # the state, if a forced run has come to a constant one
    is_rotation: bool = False  # whether an angle goes round, on an orbit that is no cycle


def repetition(
    system: System, start: Floats, run: Run, cycles: Sequence[Cycle]
) -> Repetition | None:
    """How the end of a run repeats itself, or None if it does not.

    The run goes on from an earlier one that began at `start`.
    """
    if system.model.kind == "map":
        return _of_map(system, start, run)
    if has_solved_cycles(system) and (solved := by_shooting(system, start, run, cycles)):
        return solved
    rough = recurrence(system, run, _NEARLY_CLOSES)
    if not rough or is_invaded(system, run):
        return None
    for cycle in cycles:
        same_period = abs(rough.period / cycle.period - 1) < 10 * _NEARLY_CLOSES
        if (
            same_period
            and attracts(cycle, system)
            and offset(system, run.y[-1], cycle.points) < _ON_ORBIT
        ):
            return Repetition(cycle.period, cycle)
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
    away = offset(system, start, lap)
    if away < _ON_ORBIT and system.model.kind == "flow":
        return Repetition(found.period)
    if system.model.kind == "flow" and not _contracts(system, times, lap):
        return None
    # A slow steady drift also leads away from the start, but by no more than its laps add up to.
    drift = found.gaps[-1] * run.t[-1] / found.period
    if max(away, _ON_ORBIT) <= 10 * drift:
        return None
    if system.model.kind == "delay":
        return Repetition(found.period, last_lap(run, found.period))
    # One run does not show whether the cycle attracts from every side.
    cycle = last_lap(solve_flow(system, run.y[-1], found.period, rtol=TIGHT_RTOL), found.period)
    return Repetition(found.period, replace(cycle, stability="undecided"))


@quietly
def by_shooting(
    system: System, start: Floats, run: Run, cycles: Sequence[Cycle], forcing: float = 0.0
) -> Repetition | None:
    """How a run repeats, if it has come to a periodic orbit that is known or can be solved for."""
    if len(run.t) < 4 or is_invaded(system, run):
        return None
    returns, stable = Returns(system, run, forcing), [c for c in cycles if c.stability == "stable"]
    for laps in islice(returns.last_repeats(_WORTH_SOLVING), 2):
        if cycle := returns.cycle_reached(laps, stable):
            return Repetition(cycle.period, cycle)
        if not (orbit := returns.last_orbit(laps)):
            continue
        cycle, gaps = orbit.cycle, returns.gaps(laps)
        is_there = returns.cycle_reached(laps, [cycle]) is not None
        # A run that lacks a species stays on a cycle that the species could invade.
        stays = is_there and gaps[len(gaps) // 2 :].max() < _STAYS
        if orbit.stability == "stable":
            has_come = is_there or _nears(returns, orbit)
        else:
            has_come = stays and (orbit.is_constant or orbit.stability == "unstable")
        if has_come and orbit.is_constant:
            return Repetition(cycle.period, rest=_tidied(orbit.nodes[0], system))
        if has_come:
            return Repetition(cycle.period, cycle)
        if stays and (forcing or (orbit.shift.any() and returns.offset(start, cycle) < _ON_ORBIT)):
            return Repetition(cycle.period, is_rotation=bool(orbit.shift.any()))
    return None


def _tidied(state: Floats, system: System) -> Floats:
    return np.where(abs(state) < ROUNDING * system.scale, 0.0, state)


def _nears(returns: Returns, orbit: Orbit) -> bool:
    """Whether a run nears a stable orbit steadily, and as fast as its multiplier says."""
    thirds = np.array_split(returns.times[-3 * (len(returns.times) // 3) :], 3)
    if len(thirds[0]) < _LAPS_IN_THIRD:
        return False
    away = [
        max(returns.offset(state, orbit.cycle) for state in returns.run.at(times[:_LAPS_IN_THIRD]))
        for times in thirds
    ]
    predicted = orbit.exponents.max(initial=-1.0) * (thirds[1][0] - thirds[0][0]) / orbit.period
    return bool(abs(np.diff(np.log(away)) / predicted - 1).max() < _AS_PREDICTED)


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


def _of_map(system: System, start: Floats, run: Run) -> Repetition | None:
    tail = run.y[None, -LONGEST_ATTRACTING - 1 :]
    size = np.maximum(system.scale, abs(tail[0]).max(axis=0))
    (period,), (rough,) = periods_of(tail, size, _MAP_CLOSES), periods_of(tail, size, SAME_STATE)
    if period < 2 or period != rough or is_invaded(system, run):
        return None
    orbit = tail[0, -period:]
    growth = mean_growth(system, orbit)
    window = Window.of(zip((-size).tolist(), size.tolist(), strict=True))
    if growth < -ROUNDING:
        return Repetition(float(period), map_cycle(system, orbit, window))
    began_on_it = (abs(orbit - start) < ROUNDING * size).all(axis=1).any()
    if began_on_it:
        return Repetition(float(period))
    if growth < ROUNDING:
        return Repetition(float(period), map_cycle(system, orbit, window))
    return None
