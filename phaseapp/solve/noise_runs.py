"""Runs of equations with noise, at a step that a test of convergence chooses."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..model.calculus import jacobian
from ..model.errors import ModelError
from ..model.expr import ONE, names_in, substitute, walk
from ..model.model import Model
from ..model.noise import noises_in
from ..model.typeset import figure
from .arrays import Floats, Integers, floats, quietly
from .interventions import Intervention, in_force, legs
from .noise_paths import LANES, Paths
from .noise_step import Floors, step_tape
from .runs import LARGEST
from .solving import solve
from .system import System
from .tape import Exprs, symbols
from .tolerances import ROUNDING

_FEWEST_INTERVALS = 64  # of the coarse grid
_FEWEST_STEPS, _FEWEST_IF_TIMED = 128, 1024  # a pulse in time is invisible to longer steps
_FEWEST_TESTED, _MOST_TESTED = 128 // LANES, 256 // LANES  # blocks of runs
_PROBES = 16  # times at which the runs are compared
_USUAL_LENGTH = 150  # instructions of a step; a longer one counts as several against the budget
# Halving the step may move a mean or a spread by this share of the standard deviation, and the
# share of runs that died out by as much. That is the sampling error of 10,000 runs.
_TOLERANCE = 0.01
_STANDARD_ERRORS = 3  # a further allowance, since the test has a limited number of runs
_LEAST_SPREAD = 0.01  # of a variable's range over time; it stands in where there is little noise
_SAME_PATH = 0.05  # of the standard deviation: the median gap between a run's two versions
_SAME_END = 0.02  # the share of runs that may die out at only one of the two steps
# Where paths part, as in chaos, the test is blunt. It must then pass this many times in a row.
_BLUNT_PASSES = 3
_STABLE = 2.0  # the step times the fastest rate; the drift's half steps are unstable above 4
_TRIAL_STEPS = 20_000  # of the drift's own run


class NoiseRuns(NamedTuple):
    """Runs with noise, and how they were stepped."""

    states: Floats  # by run, time and variable; NaN once a run is undefined or has overflowed
    step: float  # the longest
    has_converged: bool


def why_no_noise_runs(model: Model) -> str:
    """Why a model with noise cannot be run with it, or "" if it can."""
    if any(expr.op == "lag" for expr in walk(model.equations.noisy_rates)):
        return "runs with noise need equations without delays"
    if any(name not in model.variables for r in model.resets for name, _ in r.assignments):
        return "in runs with noise, a reset can change only variables"
    return ""


@quietly
def noise_runs(
    system: System,
    start: Any,
    times: Floats,
    runs: int,
    seed: int,
    floors: Floors,
    budget: int,
    interventions: Sequence[Intervention] = (),
) -> NoiseRuns:
    """Runs of an Itô equation or of a map with noise, at some times that rise from 0.

    `budget` limits the steps of all runs together, with those of the test.
    """
    model, start = system.model, floats(start)
    if reason := why_no_noise_runs(model):
        raise ModelError(reason)
    _check_start(system, start)
    steps = budget / max(1, len(step_tape(model, floors).code) / _USUAL_LENGTH)
    blocks = math.ceil(runs / LANES)
    if model.kind == "map" and blocks * LANES * times[-1] > steps:
        raise _too_many(steps, "use fewer runs or generations")
    grid = _grid(system, times, interventions)
    paths = Paths(system, start, grid, seed, floors, interventions)
    rows = np.searchsorted(grid, times)
    if model.kind == "map" or len(grid) == 1:
        halvings, has_converged, found = 0, True, list[Floats]()
    else:
        halvings, has_converged, found = _Test(paths, rows, blocks, steps).outcome()
    states = np.empty((blocks * LANES, len(times), system.n))
    for k, block in enumerate(chain(found, paths.blocks(len(found), blocks, halvings, rows))):
        states[k * LANES : (k + 1) * LANES] = block
    step = float(np.diff(grid).max(initial=0)) / 2**halvings
    return NoiseRuns(states[:runs], step, has_converged)


def _too_many(steps: float, advice: str) -> ModelError:
    return ModelError(f"runs with noise stop at {figure(steps, 2)} steps in all; {advice}")


def _check_start(system: System, start: Floats) -> None:
    rates = system.model.equations.noisy_rates
    if system.model.kind != "map":
        shaken = substitute(rates, dict.fromkeys(noises_in(*rates), ONE))
        if not np.isfinite(system.table(shaken, [start])).all():
            raise ModelError("a rate or its noise is undefined at the start")


def _grid(system: System, times: Floats, interventions: Sequence[Intervention]) -> Floats:
    """The coarse grid: the wanted times and those of the interventions, with long gaps divided."""
    until = float(times[-1])
    if system.model.kind == "map":
        return np.arange(until + 1)
    marks = np.union1d(times, [0, *(end for end, _ in legs(interventions, system.values, until))])
    if not until:
        return marks
    counts = np.r_[0, np.ceil(np.diff(marks) / until * _FEWEST_INTERVALS - 0.01).clip(1).cumsum()]
    return np.asarray(np.interp(np.arange(counts[-1] + 1), counts, marks))


class _Test:
    """Halves the step until that no longer changes the first runs' statistics."""

    def __init__(self, paths: Paths, rows: Integers, blocks: int, steps: float) -> None:
        self.paths, self.rows, self.blocks, self.steps = paths, rows, blocks, steps
        self.tested = min(max(blocks, _FEWEST_TESTED), _MOST_TESTED)
        grid = paths.grid
        self.probes = np.unique(np.searchsorted(grid, np.linspace(0, grid[-1], _PROBES + 1)))
        self.longest = float(np.diff(grid).max())

    def outcome(self) -> tuple[int, bool, list[Floats]]:
        """The number of halvings, whether they pass the test, and the first blocks of runs."""
        paths, passes = self.paths, 0
        halvings, most = self._fewest_halvings(), self._most_halvings()
        coarse, _ = self._runs(halvings, 0)
        while True:
            halvings += 1
            fine, found = self._runs(halvings, self.blocks)
            agree, are_close = _compared(coarse, fine, paths.floors)
            is_stable = self._is_stable(fine, self.longest / 2**halvings)
            passes = passes + 1 if agree and is_stable else 0
            has_converged = passes >= (1 if are_close else _BLUNT_PASSES)
            if has_converged or (halvings >= most and is_stable):
                return halvings, has_converged, found
            if halvings >= most:
                raise self._too_stiff()
            coarse = fine

    def _too_stiff(self) -> ModelError:
        return _too_many(self.steps, "these rates are too fast for that, so shorten the time span")

    def _most_halvings(self) -> int:
        # All the coarser runs of the test together take as many steps as its finest.
        runs = LANES * (self.tested + max(self.tested, self.blocks))
        return math.floor(math.log2(self.steps / runs / (len(self.paths.grid) - 1)))

    def _fewest_halvings(self) -> int:
        paths, most = self.paths, self._most_halvings()
        if most < 1:
            raise _too_many(self.steps, "use fewer runs or rows")
        is_timed = "t" in names_in(*paths.system.model.equations.noisy_rates)
        usual = (_FEWEST_IF_TIMED if is_timed else _FEWEST_STEPS) * self.longest / paths.grid[-1]
        stable = self.longest * _fastest_rates(paths.system, paths.start[None], 0.0)[0] / _STABLE
        if stable > 2**most:
            raise self._too_stiff()
        return min(math.ceil(math.log2(max(usual, stable, 1))), most - 1)

    def _runs(self, halvings: int, kept: int) -> tuple[Floats, list[Floats]]:
        """The tested runs at the probes, and so many of their blocks at the wanted rows."""
        rows = np.union1d(self.rows, self.probes) if kept else self.probes
        probed, found = [], list[Floats]()
        for block in self.paths.blocks(0, self.tested, halvings, rows):
            probed.append(block[:, np.searchsorted(rows, self.probes)])
            if len(found) < kept:
                found.append(block[:, np.searchsorted(rows, self.rows)])
        return np.concatenate(probed), found

    def _is_stable(self, states: Floats, step: float) -> bool:
        """Whether the step suits the rates along the runs. Unstable runs can agree by accident."""
        paths, times = self.paths, self.paths.grid[self.probes]
        if np.isnan(states[:, -1, 0]).mean() > 0.5:
            drift = solve(
                paths.system, paths.start, times[-1], paths.interventions, budget=_TRIAL_STEPS
            )
            times, states = (
                drift.t[:: len(drift.t) // 100 + 1],
                drift.y[None, :: len(drift.t) // 100 + 1],
            )
            if not drift.complete:  # the runs are lost as the drift is
                return True
        for k, time in enumerate(times.tolist()):
            system = in_force(paths.system, paths.interventions, time)
            if (
                step * np.sort(_fastest_rates(system, states[:5, k], time))[len(states[:5]) // 2]
                > _STABLE
            ):
                return False
        return True


def _fastest_rates(system: System, states: Floats, time: float) -> Floats:
    """The largest size of an eigenvalue of the drift's Jacobian, at each state."""
    slopes = system.table(_slopes(system.model), states, time).reshape(-1, system.n, system.n)
    slopes[~(abs(slopes) < LARGEST)] = 0
    return np.asarray(abs(np.linalg.eigvals(slopes)).max(axis=1))


@lru_cache(maxsize=16)
def _slopes(model: Model) -> Exprs:
    return tuple(jacobian(model.equations.rates, symbols(*model.variables)))


def _compared(coarse: Floats, fine: Floats, floors: Floors) -> tuple[bool, bool]:
    """Whether the same runs at two steps agree in their statistics, and whether path by path."""

    def is_small(gaps: Floats, unit: Any) -> bool:
        error = gaps.std(axis=0) / math.sqrt(len(gaps))
        return bool((abs(gaps.mean(axis=0)) <= _TOLERANCE * unit + _STANDARD_ERRORS * error).all())

    lowest = floats([floor or 0.0 for floor in floors])
    endings = np.concatenate(
        [1.0 * (coarse == lowest) - (fine == lowest), 1.0 * np.isnan(coarse) - np.isnan(fine)],
        axis=2,
    )
    agree, are_close = is_small(endings, 1), bool(abs(endings).mean(axis=0).max() <= _SAME_END)
    is_known = ~np.isnan(coarse + fine)
    coarse, fine = np.where(is_known, coarse, 0), np.where(is_known, fine, 0)
    mean = fine.mean(axis=0)
    unit = fine.std(axis=0) + _LEAST_SPREAD * np.ptp(mean, axis=0) + ROUNDING * abs(mean)
    agree &= is_small(coarse - fine, unit) and is_small(abs(coarse - mean) - abs(fine - mean), unit)
    are_close &= bool((np.median(abs(coarse - fine), axis=0) <= _SAME_PATH * unit).all())
    return agree, are_close and bool(is_known.all())
