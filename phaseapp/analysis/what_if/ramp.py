"""A slow ramp: one run in which a parameter rises and falls again, while the state carries on."""

import numpy as np

from ...solve.arrays import Floats
from ...solve.interventions import Intervention
from ...solve.runs import Axis
from ...solve.solving import solve
from .experiments import Experiment

_STAIRS = 300  # each way; a stair is a pixel or three wide
_STAIRS_A_SPAN, _LEAST_GENERATIONS = 5, 5
_NUDGE = 1e-6  # or else a run that has settled exactly would stay on a branch that turns unstable
_STEPS = 200_000


def ramp(experiment: Experiment, parameter: str, axis: Axis) -> tuple[tuple[Floats, ...], str]:
    """The way up and the way back, as rows of the parameter and the state; and a note on them.

    The run first settles for one span at the low end.
    """
    begun, span = experiment.changed(parameter, axis.low), experiment.span
    stay = span / _STAIRS_A_SPAN
    if experiment.model.kind == "map":
        span, stay = int(span), max(int(stay), _LEAST_GENERATIONS)
    rising = axis.value(np.linspace(0, 1, _STAIRS + 1))
    values = np.r_[rising, rising[-2::-1]]
    times = span + stay * np.arange(len(values) + 1.0)
    stairs = [
        Intervention(time, "set", parameter, value)
        for time, value in zip(times[:-1].tolist(), values.tolist(), strict=True)
    ]
    first = experiment.model.variables[0]
    stairs += [Intervention(time, "remove", first, _NUDGE) for time in times[:-1:5].tolist()]
    run = solve(begun.system, begun.state, float(times[-1]), stairs, budget=_STEPS)
    rows = np.column_stack([np.interp(run.t, times[1:], values), run.y])
    turn = times[_STAIRS + 1]
    ways = rows[(span <= run.t) & (run.t <= turn)], rows[run.t >= turn]
    if not run.complete:
        return ways, f"the ramp ends early{f', when {run.detail}' if run.detail else ''}"
    return ways, ""
