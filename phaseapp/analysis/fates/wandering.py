"""Evidence about a run that neither settles nor repeats: escape, or chaos."""

import math

import numpy as np

from ...solve.flows import solve_flow
from ...solve.runs import Run
from ...solve.system import System
from ...solve.tolerances import LEAST_SWING, ROUNDING
from ..cycles.map_orbits import mean_growth
from ..equilibria.classify import steady_zeros
from .settling import late_quarters

# Sizes, in units of the scale.
_FAR, _VERY_FAR, _RARE = 30.0, 1e6, 1e-6
_SWAMPED = 1e-4  # rounding error over rate, at which the solver's steps collapse
_STEADY = 0.02  # how much the gains of a steady drift may differ
_LEAST_MAP_EXPONENT = 0.005  # for each generation
_PIECES, _NUDGE = 96, 1e-6  # a twin run is put back this near, in shares of the swing, so often
_LEAST_STRETCH = 8.0  # ln of a gap's growth in each third; shear alone gives about ln(laps) once
_TWIN_RTOL = 1e-9  # a thousandth of the gap between the twins


def escaping_variable(system: System, run: Run) -> int | None:
    """The index of a variable that is far out and not slowing down, or None.

    It is judged at the end of a run that is as long as can be.
    """
    peaks = np.array([abs(states).max(axis=0) for states in late_quarters(run)]) / system.scale
    first, second = np.diff(peaks, axis=0)
    drifts = (peaks[-1] > _FAR) & (abs(second - first) < _STEADY * first)
    if system.model.kind == "map":
        # There is no solver's error to allow for, and any slowing may end at an equilibrium.
        drifts &= second > (1 - ROUNDING) * first
    speeds_up = (peaks[-1] > _VERY_FAR) & (second > first) & (first > 0)
    escapes = drifts | speeds_up
    if run.complete and system.model.kind == "flow":
        # Such a run spans many decades of time, which shows growth as slow as a logarithm's.
        sizes = abs(run.at(run.t[-1] * np.logspace(-4, 0, 5))) / system.scale
        gains = np.diff(sizes, axis=0)
        escapes |= (gains[0] > _RARE) & (gains[1:] > (1 - _STEADY) * gains[:-1]).all(axis=0)
    return int(np.where(escapes, peaks[-1], 0).argmax()) if escapes.any() else None


def outgrows_precision(system: System, run: Run) -> bool:
    """Whether a run speeds away so far that its rates are lost in the rounding of their terms.

    A longer look would follow the rounding, and stop for reasons that are not the model's.
    """
    sizes = np.array([abs(states).max(axis=0) for states in late_quarters(run)]) / system.scale
    first, second = np.diff(sizes, axis=0)
    speeds_away = (sizes[-1] > _VERY_FAR) & (second > first) & (first > 0)
    (rates,), _, (noise,) = steady_zeros(system).linear(run.y[-1:])
    return bool((speeds_away & (noise > _SWAMPED * abs(rates))).any())


def is_invaded(system: System, run: Run) -> bool:
    """Whether a rare variable is on the rise, so that what the others do may not last."""
    logs = run.log_sizes() - np.log(system.scale)
    if len(logs) < 4:
        return False
    earlier, later = (part.max(axis=0) for part in np.array_split(logs[len(logs) // 3 :], 2))
    return bool(((later < math.log(_RARE)) & (later > earlier + 0.01)).any())


def is_chaotic(system: System, run: Run) -> bool:
    """Whether a run keeps its range, while gaps grow at a steady rate in all its later part."""
    swings = np.array([np.ptp(states, axis=0) for states in late_quarters(run)]) / system.scale
    widest = swings.max(axis=1)
    if not 0.5 * widest.max() < widest.min() or widest.min() < _RARE or is_invaded(system, run):
        return False
    if system.model.kind == "map":
        thirds = np.array_split(run.y[-12_000:], 3)
        rates = np.array([mean_growth(system, third) for third in thirds])
        least = _LEAST_MAP_EXPONENT
    elif system.model.kind == "flow" and system.n > 2:
        rates, least = _stretches(system, run, swings.max(axis=0)), _LEAST_STRETCH
    else:
        return False
    return bool(rates.min() > max(least, 0.4 * rates.max()))


def _stretches(system: System, run: Run, swing: np.ndarray) -> np.ndarray:
    """The logarithm of a gap's growth in each third of a run's later part, by Benettin's method."""
    size = (swing + LEAST_SWING * swing.max()) * system.scale
    marks = np.linspace(len(run.t) // 4, len(run.t) - 1, _PIECES + 1).astype(int)
    gap, growths = np.sin(np.arange(1.0, system.n + 1)), []
    for here, duration in zip(run.y[marks], np.diff(run.t[marks]), strict=False):
        # No variable is pushed through 0, and one that is absent stays so.
        nudge = np.clip(_NUDGE * size * gap / np.linalg.norm(gap), -abs(here) / 2, abs(here) / 2)
        twins = [
            solve_flow(system, x, duration, rtol=_TWIN_RTOL, budget=5000)
            for x in (here, here + nudge)
        ]
        gap = (twins[1].y[-1] - twins[0].y[-1]) / size
        if not (all(twin.complete for twin in twins) and gap.any()):
            return np.zeros(3)
        growths.append(math.log(np.linalg.norm(gap) / np.linalg.norm(nudge / size)))
    return np.asarray(np.reshape(growths, (3, -1)).sum(axis=1))
