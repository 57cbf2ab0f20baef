"""A quick first look at what attracts over the box, for a flow in more than two variables.

There one sample takes long runs, and one face can hold both cycles and chaos. So until the samples
are in, the picture comes from one short run at each place of a grid, all solved side by side.
"""

from typing import NamedTuple

import numpy as np

from ...model.model import Start
from ...solve.arrays import Flags, Floats, floats
from ...solve.batch import easy_runs
from ...solve.tolerances import NEARBY, SKETCH_RTOL
from .attractors import CHAOS, UNDECIDED, Attractors, Sample
from .box import ParameterBox

_STEPS = 750  # of a lively run, for its transient, and as many again to measure it
_MOST_STEPS = 3 * _STEPS  # a run that needs more is left out
_LONGEST = 50  # spans, for runs that take hardly any steps
_PIECES = 6  # in which the measured part is solved; after each, the twin run is put back
_NUDGE = 5e-4  # of the scale, between twins: well above what the solver's error adds up to
_LONGER = 4  # times the measured part, for a second look at the runs whose twins drew away
_LEAST_STRETCH = 3.0  # ln of a gap's growth in each half of the measured part, for chaos
_STEADY = 0.97  # a swing that keeps this share from one half to the next is not dying down


class _Measured(NamedTuple):
    """What runs did in each half of a duration, and the states at which they ended."""

    low: Floats  # by half, run and variable
    high: Floats
    stretches: Floats  # by half and run: the logarithm of the growth of the gap to a twin run
    states: Floats


class _Runs:
    """One run for each of many pairs of parameter values. One that is lost has NaN for a state."""

    def __init__(self, box: ParameterBox, values: Floats, states: Floats) -> None:
        self._box, self._values, self.states = box, values, states

    def advance(self, duration: float) -> tuple[Floats, Floats, Floats]:
        """Runs on, and returns each run's lowest and highest values and its count of steps."""
        box, kept = self._box, np.flatnonzero(np.isfinite(self.states).all(axis=1))
        varied = dict(zip(box.names, self._values[kept].T, strict=True))
        runs = easy_runs(
            box.system, self.states[kept], duration, SKETCH_RTOL, False, _MOST_STEPS, varied
        )
        self.states, low, high = np.full((3, *self.states.shape), np.nan)
        steps = np.zeros(len(low))
        for k, run in zip(kept, runs, strict=True):
            if run:
                self.states[k], low[k], high[k] = run.y[-1], run.y.min(axis=0), run.y.max(axis=0)
                steps[k] = len(run.t)
        return low, high, steps


def first_look(
    box: ParameterBox, steady: list[Sample], start: Start, span: float
) -> list[Sample] | None:
    """The samples, which hold only equilibria, with what the run from the start shows at each.

    It is None if most of the runs cannot be solved quickly, as those of stiff equations cannot.
    """
    values = box.box.point(floats([sample.place for sample in steady]))
    states = floats([box.model.state(start, box.at(pair).values) for pair in values])
    runs, scale = _Runs(box, values, states), box.system.scale
    steps = runs.advance(trial := span / 4)[2]
    if np.median(steps) == 0:
        return None
    duration = trial * min(_STEPS / float(np.quantile(steps, 0.75)), 4 * _LONGEST)
    runs.advance(duration)
    low, high, stretches, states = _measured(box, values, runs.states, duration)
    swings, sizes = ((high - low) / scale).max(axis=2), np.maximum(high, -low) / scale
    is_gone = (sizes[1] < NEARBY) & (sizes[1] <= sizes[0] / 2)
    # In a drift, the variable that moves most has a new range in each half.
    widest = range(len(steady)), ((high - low) / scale)[1].argmax(axis=1)
    shared = ((high.min(axis=0) - low.max(axis=0)) / scale)[widest]
    swings_on = (swings[1] > NEARBY) & (shared > swings[1] / 4)
    is_steady = swings_on & (swings[1] > _STEADY * swings[0])
    has_room = (~is_gone).sum(axis=1) > 2  # a flow in the plane has no chaos
    is_suspect = swings_on & has_room & (stretches.sum(axis=0) > 0)
    stretches = np.where(is_suspect, np.nan, np.zeros_like(stretches))
    if is_suspect.sum() > 1:  # lanes take no fewer than four runs, twins included
        again = _measured(box, values[is_suspect], states[is_suspect], _LONGER * duration)
        stretches[:, is_suspect] = again.stretches
    is_chaotic = stretches.min(axis=0) > _LEAST_STRETCH
    is_regular = stretches.sum(axis=0) < 2 * _LEAST_STRETCH
    found = []
    for k, sample in enumerate(steady):
        known = sample.attractors
        if is_chaotic[k]:
            known = known._replace(other=CHAOS)
        elif is_regular[k] and (swings_on if known == UNDECIDED else is_steady)[k]:
            known = _with_cycle(known, is_gone[k])
        found.append(sample._replace(attractors=known))
    return found


def _with_cycle(known: Attractors, is_gone: Flags) -> Attractors:
    return known._replace(cycles=((0, tuple(np.flatnonzero(is_gone).tolist())),))


def _measured(box: ParameterBox, values: Floats, states: Floats, duration: float) -> _Measured:
    """Follows each run with a twin beside it, by Benettin's method."""
    count, scale = len(states), box.system.scale
    gaps = np.tile(np.sin(np.arange(1.0, box.n + 1)), (count, 1))
    lows, highs, growths = [], [], []
    for _ in range(_PIECES):
        nudges = _NUDGE * scale * np.nan_to_num(gaps / np.linalg.norm(gaps, axis=1, keepdims=True))
        nudges = np.clip(nudges, -abs(states) / 2, abs(states) / 2)  # none is pushed through 0
        twins = _Runs(box, np.tile(values, (2, 1)), np.vstack([states, states + nudges]))
        low, high, _ = twins.advance(duration / _PIECES)
        states = twins.states[:count]
        gaps = (twins.states[count:] - states) / scale
        lows.append(low[:count])
        highs.append(high[:count])
        growths.append(np.linalg.norm(gaps, axis=1) / np.linalg.norm(nudges / scale, axis=1))
    halves = (2, -1, count)
    return _Measured(
        np.reshape(lows, (*halves, box.n)).min(axis=1),
        np.reshape(highs, (*halves, box.n)).max(axis=1),
        np.log(np.reshape(growths, halves)).sum(axis=1),
        states,
    )
