"""Runs that repeat, and the attracting cycles of a delay equation, which are found by waiting."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...solve.arrays import Floats
from ...solve.flows import solve_flow
from ...solve.runs import Run
from ...solve.system import System
from ...solve.tolerances import LEAST_SWING, SAME_STATE
from ..equilibria.roots import scattered
from ..results import Cycle, Equilibrium
from ..window import Window
from .planar import same_cycle

_LONGEST_PATTERN = 8
_SAME_PERIOD = 1e-4  # relative; the time past a saddle is far less exact than the state after it
_DELAY_CLOSES = 1e-5  # of the swing: some tens of times the error of a delay equation's run
_CLEAR_GAP = 2e-6  # of the swing: a gap that is large enough for the ratio of two to mean something
_LEFT_TO_GO = 2e-5  # of the swing: a cycle that is this near is shown
_NOISE_GAP = 2e-7  # of the swing: a gap that is all the solver's error


class Recurrence(NamedTuple):
    """How nearly the end of a run repeats itself."""

    period: float
    gaps: Floats  # between the states one period apart, as shares of the swing; the last is newest
    time: float  # of the last crossing of the section


def recurrence(system: System, run: Run, closeness: float) -> Recurrence | None:
    """How nearly the later part of a run repeats itself, or None if not within `closeness`."""
    times, states = run.t, run.y
    if len(times) < 2000:
        times, states = run.fine
    late = states[len(times) // 2 :]
    swing = np.ptp(late, axis=0)
    if (
        len(late) < 4
        or not (swing > SAME_STATE * (abs(late).max(axis=0) + LEAST_SWING * system.scale)).any()
    ):
        return None
    i = int((swing / system.scale).argmax())
    level = late[:, i].min() + 0.618 * swing[i]
    rising = np.flatnonzero((states[:-1, i] < level) & (states[1:, i] >= level))[-60:]
    low, high = times[rising], times[rising + 1]
    for _ in range(8):
        grid = np.linspace(low, high, 17, axis=1)
        after = np.maximum((run.at(grid)[:, i].reshape(grid.shape) >= level).argmax(axis=1), 1)
        low, high = grid[range(len(grid)), after - 1], grid[range(len(grid)), after]
    size = swing + LEAST_SWING * system.scale * (swing / system.scale).max()
    marks = np.hstack([run.at(high - lag) / size for lag in (0, *system.delays[:, 1])])
    for laps in range(1, min(_LONGEST_PATTERN + 1, len(marks))):
        gaps = abs(marks[laps:] - marks[:-laps]).max(axis=1)[::-laps][::-1]
        if gaps[-1] < closeness:
            periods = np.diff(high[::-laps][::-1])
            period = float(periods[-1])
            # Near a loop of saddles the states repeat, but each lap takes longer than the last.
            on_time = np.ptp(periods[-2:]) < max(3 * closeness, _SAME_PERIOD) * period
            # A run that has stopped crossing, or only jitters about the level, does not repeat.
            lap = states[(times >= high[-1 - laps]) & (times <= high[-1]), i]
            goes_on = times[-1] - high[-1] < 1.5 * period
            is_whole = len(lap) > 1 and np.ptp(lap) > 0.3 * swing[i]
            repeats = on_time and goes_on and is_whole
            return Recurrence(period, gaps, float(high[-1])) if repeats else None
    return None


def find_oscillations(
    system: System, equilibria: Sequence[Equilibrium], window: Window, span: float, tries: int = 3
) -> tuple[Cycle, ...]:
    """The attracting cycles that the runs of a delay equation lead to.

    The runs start beside each unstable equilibrium, and at a few places in the window.
    """
    model = system.model
    if model.depends_on_time or model.resets or any(e.stability == "undecided" for e in equilibria):
        return ()
    spread = scattered(window)[: 2 * tries : 2]
    waves = [(e, v) for e in equilibria for v in e.eigenvalues if v.imag > 0 and v.real > 0]
    starts = [e.state + 0.05 * (spread[0] - e.state) for e, _ in waves[:4]] + list(spread)
    span = max([span, *(20 * math.pi / value.imag for _, value in waves[:4])])
    found: list[Cycle] = []
    for start in starts[: max(tries, len(waves[:4]))]:
        cycle = _waited_for(system, start, span)
        if cycle and not any(
            same_cycle(known, cycle, _least_sizes(system, cycle)) for known in found
        ):
            found.append(cycle)
    return tuple(found)


def _least_sizes(system: System, cycle: Cycle) -> Floats:
    return np.asarray(0.1 * system.scale * ((cycle.high - cycle.low) / system.scale).max())


def last_lap(run: Run, period: float, multiplier: float | None = None) -> Cycle:
    """The last period of a run that has come to repeat, as a stable cycle."""
    steps = run.t[run.t > run.t[-1] - period]
    marks = np.r_[run.t[-1] - period, steps]
    times = np.interp(
        np.linspace(0, len(steps), max(600, 8 * len(steps))), range(len(marks)), marks
    )
    points = run.at(times)
    points[-1] = points[0]
    return Cycle(period, multiplier, "stable", points, run)


def _waited_for(system: System, start: Floats, span: float) -> Cycle | None:
    """The cycle that a run approaches, or None. It runs on until the gap is negligible."""
    for times in (1, 4, 16, 64):
        run = solve_flow(system, start, times * span, budget=40_000)
        found = recurrence(system, run, 0.2) if run.complete else None
        if not found:
            if times > 1 or not run.complete:
                return None
            continue
        found = recurrence(system, run, _DELAY_CLOSES) or found
        clear = found.gaps[found.gaps > _CLEAR_GAP]
        ratio = float(clear[-1] / clear[-2]) if len(clear) > 2 else None
        left = found.gaps[-1] / (1 - ratio) if ratio and ratio < 1 else found.gaps[-1] * 100
        if left < _LEFT_TO_GO or found.gaps[-1] < _NOISE_GAP:
            return last_lap(run, found.period, ratio if ratio and ratio < 1 else None)
    return None
