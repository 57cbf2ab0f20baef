"""The strobed states of a forced flow along a parameter, where no stable branch holds them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...solve.arrays import Floats, floats, quietly
from ...solve.periodicity import angles, forcing_period
from ...solve.runs import Axis
from ...solve.system import System
from ..angles import wrapped
from ..strobe import strobed
from .diagram import Branch, Diagram

_FIRST_COLUMNS, _BETWEEN = 61, 4  # 300 in all where they are needed, a few pixels apart
_SETTLING, _TRIES, _KEPT = 64, 3, 128  # periods in one wait for a run to settle; waits; points
_STEPS = 400  # for each period, on average; a run that needs more is left out
_ON_BRANCH = 5e-3  # of the scale: about the width of a branch's line
_NEAR_BRANCH = 0.04  # beside a bifurcation, a branch bends sharply and a run nears it slowly
_SHOWN_EVERY = 20  # columns


def with_strobed_points(
    system: System, axis: Axis, start: Sequence[float], diagram: Diagram
) -> Iterator[tuple[float, Diagram]]:
    """The diagram with ever more strobed points, each with the share of the work that is done.

    Each run goes on from where that of the value before ended, as if the parameter rose slowly.
    """
    columns = _Columns(system, floats(start), diagram)
    shares = np.linspace(0, 1, _FIRST_COLUMNS)
    state, ends, is_open = columns.start, [], []
    for k, share in enumerate(shares):
        state, has_points = columns.add(float(axis.value(share)), state)
        ends.append(state)
        is_open.append(has_points)
        if k % _SHOWN_EVERY == _SHOWN_EVERY - 1:
            yield 0.3 * share, columns.diagram()
    for k, state in enumerate(ends[:-1]):
        for value in axis.value(np.linspace(shares[k], shares[k + 1], _BETWEEN + 2)[1:-1]).tolist():
            if is_open[k] or is_open[k + 1] or not len(columns.stable_points(value)):
                state, _ = columns.add(value, state)
        if (is_open[k] or is_open[k + 1]) and k % (_SHOWN_EVERY // _BETWEEN) == 0:
            yield 0.3 + 0.7 * shares[k], columns.diagram()
    yield 1.0, columns.diagram()


class _Columns:
    """The strobed points as they are found, one value of the parameter at a time."""

    def __init__(self, system: System, start: Floats, diagram: Diagram) -> None:
        self.start, self._system, self._diagram = start, system, diagram
        self._rows = [np.empty((0, 1 + system.n))]
        self._stable = [branch for branch in diagram.branches if branch.stability == "stable"]

    def diagram(self) -> Diagram:
        return replace(self._diagram, strobed=np.vstack(self._rows))

    def stable_points(self, value: float) -> Floats:
        """The strobed states of all stable branches at a value."""
        found = [_points_at(branch, value) for branch in self._stable]
        return np.vstack([np.empty((0, self._system.n)), *found])

    @quietly
    def add(self, value: float, state: Floats) -> tuple[Floats, bool]:
        """Adds the points at a value. Returns the state to go on from, and whether it has any."""
        system = self._system.changed({self._diagram.parameter: value})
        if not (period := forcing_period(system)):
            return state, False
        stable = self.stable_points(value)
        states = _late_states(system, state, period, stable)
        # A run can cling to a state that has lost its stability, as when a disease was absent.
        if len(states) > 1 and (np.ptp(states, axis=0) < _ON_BRANCH * system.scale).all():
            states = _late_states(system, self.start, period, stable)
        if len(states) > 1:
            self._rows.append(np.column_stack([np.full(len(states), value), states]))
        return states[-1] if len(states) else self.start, len(states) > 1


def _late_states(system: System, state: Floats, period: float, stable: Floats) -> Floats:
    """The late strobed states of a run: only the last on a branch, none if it ends or drifts."""
    for count in (*[_SETTLING] * _TRIES, _KEPT):
        states = strobed(system, state, period, count, _STEPS * count)
        if len(states) < count:
            return states[:0]
        state = states[-1]
        gaps = abs(wrapped(states[:, None] - stable, angles(system))) / system.scale
        distances = gaps.max(axis=2).min(axis=1, initial=np.inf)
        if distances[-8:].max() < _ON_BRANCH:
            return states[-1:]
    if distances.max() < _NEAR_BRANCH:
        return states[-1:]
    return states[:0] if _drifts(system, states) else states


def _drifts(system: System, states: Floats) -> bool:
    """Whether a variable that is no angle only ever moves one way, and so is on no attractor."""
    is_one_way = abs(np.sign(np.diff(states, axis=0)).sum(axis=0)) == len(states) - 1
    goes_far = np.ptp(states, axis=0) > _NEAR_BRANCH * system.scale
    return any(i not in angles(system) for i in np.flatnonzero(is_one_way & goes_far))


def _points_at(branch: Branch, value: float) -> Floats:
    """The strobed states of a branch wherever it passes a value."""
    points = branch.low[:, None] if branch.points is None else branch.points
    gaps = branch.values - value
    k = np.flatnonzero((gaps[:-1] * gaps[1:] <= 0) & (gaps[:-1] != gaps[1:]))
    shares = (gaps[k] / (gaps[k] - gaps[k + 1]))[:, None, None]
    return np.asarray(points[k] + shares * (points[k + 1] - points[k])).reshape(-1, points.shape[2])
