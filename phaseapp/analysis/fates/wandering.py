"""Evidence about a run that neither settles nor repeats: escape, or an invasion."""

import math

import numpy as np

from ...solve.periodicity import angles
from ...solve.runs import Run
from ...solve.system import System
from ...solve.tolerances import ROUNDING
from ..equilibria.classify import steady_zeros
from .settling import late_quarters

# Sizes, in units of the scale.
_FAR, _VERY_FAR, _RARE = 30.0, 1e6, 1e-6
_SWAMPED = 1e-4  # rounding error over rate, at which the solver's steps collapse
_STEADY = 0.02  # how much the gains of a steady drift may differ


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
    escapes[list(angles(system))] = False  # it only goes round
    return int(np.where(escapes, peaks[-1], 0).argmax()) if escapes.any() else None


def outgrows_precision(system: System, run: Run) -> bool:
    """Whether a run speeds away so far that its rates are lost in the rounding of their terms.

    A longer look would follow the rounding, and stop for reasons that are not the model's.
    """
    sizes = np.array([abs(states).max(axis=0) for states in late_quarters(run)]) / system.scale
    first, second = np.diff(sizes, axis=0)
    speeds_away = (sizes[-1] > _VERY_FAR) & (second > first) & (first > 0)
    speeds_away[list(angles(system))] = False
    (rates,), _, (noise,) = steady_zeros(system).linear(run.y[-1:])
    return bool((speeds_away & (noise > _SWAMPED * abs(rates))).any())


def is_invaded(system: System, run: Run) -> bool:
    """Whether a rare variable is on the rise, so that what the others do may not last."""
    logs = run.log_sizes() - np.log(system.scale)
    if len(logs) < 4:
        return False
    earlier, later = (part.max(axis=0) for part in np.array_split(logs[len(logs) // 3 :], 2))
    return bool(((later < math.log(_RARE)) & (later > earlier + 0.01)).any())
