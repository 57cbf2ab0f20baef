"""Evidence that a run is chaotic: a largest Lyapunov exponent that is positive, and stays so."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.typeset import figure
from ...solve.arrays import Floats
from ...solve.cancel import checkpoint
from ...solve.flows import solve_flow
from ...solve.maps import solve_map
from ...solve.periodicity import STEPS_IN_A_PERIOD, angles, forcing_period
from ...solve.runs import Run
from ...solve.system import System
from ...solve.tolerances import LEAST_SWING, SAME_STATE, SKETCH_RTOL
from ..angles import wrapped
from ..cycles.map_orbits import mean_growth
from ..equilibria.classify import find_equilibria
from ..equilibria.populations import stay_positive
from ..results import Cycle
from ..window import Window
from .settling import late_quarters
from .wandering import is_invaded

_LEAST_MAP_EXPONENT = 0.005  # for each generation
_LEAST_STRETCH = 8.0  # ln of a gap's growth in each third; shear alone gives about ln(laps) once
_STEADY = 0.4  # the least growth in a third, as a share of the most
_NUDGE = 1e-6  # of the swing: how near a twin is put back after each piece
_TWIN_RTOL = 1e-9  # a thousandth of the gap between the twins
_STEPS_IN_A_PIECE = 100  # a few laps, in which a gap stays far below the swing
_FIRST_PIECES, _FURTHER_PIECES = 96, 480  # to see chaos, and in each round of measuring it
_MOST_ROUNDS, _BLOCKS, _PRECISION = 2, 12, 0.015  # the standard error comes from the blocks
# How far a run is followed if it could yet fall to another attractor. For the Lorenz system that
# is about 25,000 laps.
_LONG_LOOKS, _PIECES_IN_A_LOOK, _LONG_GENERATIONS = 256, 32, 1_000_000
_MAP_THIRD = 4000  # generations


class Chaos(NamedTuple):
    """The largest Lyapunov exponent of a chaotic run, for each unit of time or each generation."""

    exponent: float
    lasts_to: float | None = None  # how far it was followed, if there is another attractor

    @property
    def text(self) -> str:
        number = f"Lyapunov exponent {figure(self.exponent, 2)}"
        if self.lasts_to is None:
            return f"chaotic, with {number}"
        return f"chaotic for a time of at least {figure(self.lasts_to, 2)}, with {number}"


def chaos_in(
    system: System, run: Run, cycles: Sequence[Cycle], is_brief: bool = False
) -> Chaos | None:
    """The chaos in which a long run ends, or None if it is not shown to.

    A brief test gives a rough exponent, and can take a long transient for chaos.
    """
    is_map, period = system.model.kind == "map", forcing_period(system)
    if system.model.depends_on_time and (is_map or not period):
        return None
    can_be = is_map or (system.model.kind == "flow" and system.n + bool(period) > 2)
    if not (can_be and _keeps_its_range(system, run)):
        return None
    if is_map:
        return _of_map(system, run, not is_brief and _has_rival(system, run, cycles))
    twins = _Twins(system, run, period)
    growths = twins.growths(_FIRST_PIECES)
    if is_brief:
        return Chaos(float(growths.mean()) / twins.piece) if _is_steady(growths) else None
    if growths.sum() < 2 * _LEAST_STRETCH:
        return None
    if has_rival := _has_rival(system, run, cycles):
        twins.skip_ahead()
    growths = np.empty(0)
    for _ in range(_MOST_ROUNDS):
        growths = np.r_[growths, twins.growths(_FURTHER_PIECES)]
        if growths[-_FIRST_PIECES:].sum() < _LEAST_STRETCH:
            return None
        blocks = growths.reshape(_BLOCKS, -1).mean(axis=1)
        if blocks.std() / math.sqrt(_BLOCKS) < _PRECISION * blocks.mean():
            break
    exponent, lasts_to = float(growths.mean()) / twins.piece, twins.elapsed if has_rival else None
    return Chaos(exponent, lasts_to) if _is_steady(growths) else None


def _keeps_its_range(system: System, run: Run) -> bool:
    swings = np.array([np.ptp(states, axis=0) for states in late_quarters(run)])
    for i, period in angles(system).items():
        swings[:, i] = np.minimum(swings[:, i], period)
    widest = (swings / system.scale).max(axis=1)
    return bool(widest.min() > max(widest.max() / 2, SAME_STATE)) and not is_invaded(system, run)


def _is_steady(growths: Floats) -> bool:
    """Whether a gap grows much in each third of the pieces, and at about the same rate."""
    thirds = growths.reshape(3, -1).sum(axis=1)
    return bool(thirds.min() > max(_LEAST_STRETCH, _STEADY * thirds.max()))


def _has_rival(system: System, run: Run, cycles: Sequence[Cycle]) -> bool:
    """Whether a stable cycle is known, or a stable equilibrium lies about the run."""
    if any(cycle.stability == "stable" for cycle in cycles):
        return True
    states = wrapped(run.y, angles(system))
    room = np.ptp(states, axis=0) / 4 + LEAST_SWING * system.scale
    window = Window.of(zip(states.min(axis=0) - room, states.max(axis=0) + room, strict=True))
    return any(point.stability == "stable" for point in find_equilibria(system, window).equilibria)


def _of_map(system: System, run: Run, has_rival: bool) -> Chaos | None:
    if has_rival:
        run = solve_map(system, run.y[-1], _LONG_GENERATIONS, (), _LONG_GENERATIONS)
    thirds = np.array_split(run.y[-3 * _MAP_THIRD :], 3)
    rates = np.array([mean_growth(system, third) for third in thirds])
    if not (run.complete and rates.min() > max(_LEAST_MAP_EXPONENT, _STEADY * rates.max())):
        return None
    return Chaos(float(rates.mean()), _LONG_GENERATIONS if has_rival else None)


class _Twins:
    """Two runs that go on side by side from the end of another, for Benettin's method.

    A population is compared by its logarithm, so that a gap means as much in a deep trough.
    """

    def __init__(self, system: System, run: Run, period: float | None) -> None:
        self._system, self._angles, self._period = system, angles(system), period
        late = run.y[len(run.y) // 4 :]
        self._is_log = stay_positive(system) & (late > 0).all(axis=0)
        self._is_log[list(self._angles)] = False
        swing = np.ptp(self._coordinates(wrapped(late, self._angles)), axis=0)
        self._size = swing + LEAST_SWING * np.where(self._is_log, 1, system.scale)
        self._gap = np.sin(np.arange(1.0, system.n + 1)) * late.any(axis=0)  # the absent stay so
        self.piece = float(run.t[-1] - run.t[-len(late)]) * _STEPS_IN_A_PIECE / len(late)
        self.elapsed, self._state = float(run.t[-1]), run.y[-1]
        self._phase = 0.0  # as a share of the period, in which halves add up exactly
        if period:
            self.piece = period * 2.0 ** round(math.log2(self.piece / period))
            whole = math.floor(self.elapsed / period) * period
            self.elapsed, self._state = whole, run.at(whole)[0]

    def _coordinates(self, states: Floats) -> Floats:
        return np.where(self._is_log, np.log(np.maximum(abs(states), 1e-300)), states)

    def _solve(self, start: Floats, pieces: int, rtol: float) -> Run:
        period = self._period or 0.0
        return solve_flow(
            self._system,
            start,
            self._phase * period + pieces * self.piece,
            rtol=rtol,
            budget=50 * _STEPS_IN_A_PIECE * pieces,
            begin=self._phase * period,
            longest=period / STEPS_IN_A_PERIOD,
        )

    def _move_to_end(self, run: Run, pieces: int) -> None:
        self._state = wrapped(run.y[-1], self._angles)
        self.elapsed += float(run.t[-1] - run.t[0])
        if self._period:
            self._phase = (self._phase + pieces * self.piece / self._period) % 1

    def growths(self, count: int) -> Floats:
        """The logarithm of the gap's growth in each of so many pieces; 0 once a run has ended."""
        found = np.zeros(count)
        for k in range(count):
            checkpoint()
            here, nudge = self._state, _NUDGE * self._size * self._gap / np.linalg.norm(self._gap)
            beside = here + np.where(self._is_log, here * nudge, nudge)
            run, twin = (self._solve(start, 1, _TWIN_RTOL) for start in (here, beside))
            gap = (self._coordinates(twin.y[-1]) - self._coordinates(run.y[-1])) / self._size
            if not (run.complete and twin.complete and np.linalg.norm(gap)):
                break
            self._gap, found[k] = gap, math.log(np.linalg.norm(gap) / _NUDGE)
            self._move_to_end(run, 1)
        return found

    def skip_ahead(self) -> None:
        """Moves on for a long time without a twin, so that a transient can end."""
        for _ in range(_LONG_LOOKS):
            checkpoint()
            run = self._solve(self._state, _PIECES_IN_A_LOOK, SKETCH_RTOL)
            self._move_to_end(run, _PIECES_IN_A_LOOK)
            if not run.complete:
                return
