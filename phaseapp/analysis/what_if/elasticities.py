"""Elasticities: by how many percent a measure changes for one percent more of a parameter."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...solve.tolerances import TIGHTER_RTOL
from .experiments import Experiment
from .measures import Measure, Reading, readings

# In the logarithm of a parameter. A period is known to fewer digits than the other measures.
_STEP, _STEP_FOR_PERIOD = 1e-4, 1e-3
# The slopes on the two sides must agree to this share of their size, and this much besides.
_AGREE, _SLACK = 0.05, 0.005


class Sensitivity(NamedTuple):
    """A measure's reading, and its elasticity to each parameter."""

    reading: Reading
    elasticities: dict[str, Reading]


def sensitivity(experiment: Experiment, measure: Measure) -> Sensitivity:
    """Finds d ln measure / d ln parameter by central differences."""
    step = _STEP_FOR_PERIOD if measure.kind == "period" else _STEP
    trials = [
        experiment.changed(name, value * math.exp(way * step))
        for name, value in experiment.values
        for way in (-1, 1)
    ]
    (middle, *beside), *_ = readings([experiment, *trials], [measure], TIGHTER_RTOL)
    found = {
        name: _elasticity(value, middle, beside[2 * k : 2 * k + 2], step)
        for k, (name, value) in enumerate(experiment.values)
    }
    return Sensitivity(middle, found)


def _elasticity(value: float, middle: Reading, beside: Sequence[Reading], step: float) -> Reading:
    if math.isnan(middle.value):
        return Reading(math.nan, "the measure has no value")
    if not (value and middle.value):
        return Reading(math.nan, "the measure is 0" if value else "the parameter is 0")
    below, above = (side.value / middle.value for side in beside)
    if below > 0 and above > 0:
        left, right = -math.log(below) / step, math.log(above) / step
        if abs(left - right) <= _AGREE * max(abs(left), abs(right)) + _SLACK:
            return Reading((left + right) / 2 + 0.0)
    return Reading(math.nan, "the measure jumps or has a corner here")
