"""The successive peaks of one variable along a long run, for a return map."""

from typing import Any, NamedTuple

import numpy as np

from ..solve.arrays import Floats, floats
from ..solve.cancel import checkpoint
from ..solve.flows import solve_flow
from ..solve.runs import Outcome
from ..solve.system import System
from ..solve.tolerances import LEAST_SWING, SAME_STATE

_MOST_SPANS, _MOST_STEPS, _MOST_PEAKS = 400, 60_000, 2000


class Peaks(NamedTuple):
    """The heights of a variable's peaks, in the order of time."""

    heights: Floats
    note: str = ""  # why the run ended, if it could not go on


def successive_peaks(system: System, start: Any, span: float, i: int) -> Peaks:
    """The peaks of variable i of a flow, which is followed for many time spans."""
    state, budget, note = floats(start), _MOST_STEPS, ""
    times, values = [np.zeros(1)], [state[[i]]]
    for k in range(_MOST_SPANS):
        checkpoint()
        run = solve_flow(system, state, (k + 1) * span, budget=budget, begin=k * span)
        times.append(run.fine[0][1:])
        values.append(run.fine[1][1:, i])
        state, budget = run.y[-1], budget - len(run.t)
        if not run.complete or budget <= 0:
            note = "" if run.complete or run.outcome is Outcome.EXHAUSTED else run.reason
            break
    heights = _heights(np.concatenate(times), np.concatenate(values), system.scale[i])
    return Peaks(heights[:_MOST_PEAKS], note)


def _heights(t: Floats, x: Floats, scale: float) -> Floats:
    """The maxima of a sampled curve that stand clear of the solver's error, each by a parabola."""
    k = np.flatnonzero((x[1:-1] > x[:-2]) & (x[1:-1] >= x[2:])) + 1
    if not len(k):
        return np.empty(0)
    troughs = np.minimum.reduceat(x, np.r_[0, k])
    rises = x[k] - np.maximum(troughs[:-1], troughs[1:])
    k = k[rises > SAME_STATE * (abs(x[k]) + LEAST_SWING * scale)]
    before, after = t[k] - t[k - 1], t[k + 1] - t[k]
    with np.errstate(all="ignore"):
        up, down = (x[k] - x[k - 1]) / before, (x[k + 1] - x[k]) / after
        bend = (up - down) / (before + after)
        return np.asarray(x[k] + np.nan_to_num((up - bend * before) ** 2 / (4 * bend), posinf=0))
