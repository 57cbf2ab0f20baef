"""Maps, steps with noise, and birth-death runs by Gillespie's direct method."""

import math

import numpy as np

from ..arrays import Floats, Integers
from .compiling import inner, kernel
from .lanes import execute_lanes
from .machine import execute


@kernel
def iterate(
    code: Integers, first: int, r: Floats, starts: Floats, skip: int, orbits: Floats
) -> None:
    """Iterates a map from each start, and fills `orbits` after skipping `skip` generations.

    A row of `starts` holds all the inputs: the state, the generation, and any others.
    """
    inputs, n = starts.shape[1], orbits.shape[2]
    for k in range(len(starts)):
        for i in range(inputs):
            r[i] = starts[k, i]
        for generation in range(-skip, orbits.shape[1]):
            for i in range(n if generation >= 0 else 0):
                orbits[k, generation, i] = r[i]
            execute(code, first, len(code), r)
            for i in range(n):
                r[i] = r[inputs + i]
            r[n] += 1


@kernel
def step_with_noise(
    code: Integers, first: int, r: Floats, times: Floats, increments: Floats, table: Floats
) -> None:
    """Steps a row of lanes through the times, and fills `table` by time, variable and lane.

    The tape is one whole step. Its inputs are the state, the time, the step, the step's square
    root and an increment of each noise. `increments` is by interval, step, noise and lane.
    """
    intervals, steps, noises, _ = increments.shape
    n, lanes = table.shape[1], np.uint64(r.shape[1])
    for row in range(intervals):
        h = (times[row + 1] - times[row]) / steps
        for k in range(lanes):
            r[n + 1, k], r[n + 2, k] = h, math.sqrt(h)
        for step in range(steps):
            for k in range(lanes):
                r[n, k] = times[row] + step * h
            for j in range(noises):
                for k in range(lanes):
                    r[n + 3 + j, k] = increments[row, step, j, k]
            execute_lanes(code, first, r)
            for i in range(n):
                for k in range(lanes):
                    r[i, k] = r[n + 3 + noises + i, k]
        for i in range(n):
            for k in range(lanes):
                table[row, i, k] = r[i, k]


@inner
def _uniform(seed: Integers) -> float:
    """A uniform random number in (0, 1], from SplitMix64."""
    seed[0] += np.uint64(0x9E3779B97F4A7C15)
    z = seed[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((((z ^ (z >> np.uint64(31))) >> np.uint64(11)) + 1.0) / 2.0**53)


@kernel
def gillespie(
    code: Integers,
    first: int,
    r: Floats,
    changes: Floats,
    size: float,
    seed: Integers,
    budget: int,
    times: Floats,
    counts: Floats,
) -> int:
    """Fills the counts at each time from those at the first. Returns what is left of the budget.

    A count is `size` times its variable. An event that would make one negative cannot happen.
    Once the budget is used up, the counts are NaN.
    """
    events, n = changes.shape
    t = times[0]
    for row in range(1, len(times)):
        for i in range(n):
            counts[row, i] = counts[row - 1, i]
        while budget > 0:
            for i in range(n):
                r[i] = counts[row, i] / size
            execute(code, first, len(code), r)
            total = 0.0
            for event in range(events):
                possible = r[n + event] > 0
                for i in range(n):
                    possible &= counts[row, i] + changes[event, i] >= 0
                total += r[n + event] if possible else 0.0
                r[len(r) - events + event] = total
            t -= math.log(_uniform(seed)) / (total * size)
            if not t <= times[row]:
                break
            chosen, event = total * _uniform(seed), 0
            while event < events - 1 and r[len(r) - events + event] < chosen:
                event += 1
            for i in range(n):
                counts[row, i] += changes[event, i]
            budget -= 1
        # Waiting has no memory, so the draw that overshot can be dropped.
        t = times[row]
        for i in range(n if budget <= 0 else 0):
            counts[row, i] = math.nan
    return budget
