"""Slider ends, exact thresholds and random settings of a model.

Set PHASEAPP_SAMPLE to a number above 1 for about that many times as many.
"""

import math
import os
import random

from scipy.optimize import brentq

from phaseapp.model.expr import COMPARISONS, names_in, walk
from phaseapp.model.functions import evaluate

SAMPLE = int(os.environ.get("PHASEAPP_SAMPLE", "1"))


def typed(value, digits):
    return float(f"{value:.{digits}g}")


def drawn(model, dice, digits):
    """A value anywhere on each slider."""
    values = {}
    for name, info in model.parameter_info.items():
        low, high = info.range
        share = dice.random()
        value = low * (high / low) ** share if info.log else low + (high - low) * share
        values[name] = min(max(typed(value, digits), low), high)
    return values


def slider_ends(model, dice):
    """Each slider at each end, all of them low, all of them high, and some other corners."""
    ranges = {name: info.range for name, info in model.parameter_info.items()}
    yield from ({name: end} for name, ends in ranges.items() for end in ends)
    yield from ({name: ends[side] for name, ends in ranges.items()} for side in (0, 1))
    for _ in range(2 * SAMPLE):
        yield {name: dice.choice(ends) for name, ends in ranges.items()}


def solved(model, comparison, name, values):
    """The values, with one moved along its slider until the two sides are equal, if it can be."""

    def gap(value):
        left, right = (evaluate(side, {**values, name: value}) for side in comparison.args)
        return left - right

    low, high = model.parameter_info[name].range
    if not gap(low) * gap(high) <= 0:
        return None
    try:
        root = brentq(gap, low, high, xtol=1e-300, rtol=1e-15, disp=False)
    except ValueError:  # it met a pole
        return None
    return {**values, name: root} if abs(gap(root)) < 1e-9 else None


def threshold(model, comparison, name, dice):
    """In numbers that a user could type, unless there are none, as with π in the condition."""
    inexact = None
    for _ in range(40):
        if values := solved(model, comparison, name, drawn(model, dice, dice.choice([1, 2]))):
            short = typed(values[name], 4)
            if math.isclose(short, values[name], rel_tol=1e-13, abs_tol=1e-15):
                return {**values, name: short}
            inexact = values
    return inexact


def thresholds(model, dice):
    conditions = [item.when for item in (*model.outcomes, *model.readouts) if item.when]
    for comparison in (expr for expr in walk(conditions) if expr.op in COMPARISONS):
        for name in sorted(names_in(comparison)) * SAMPLE:
            if values := threshold(model, comparison, name, dice):
                yield values


# Where two thresholds meet, or one that no condition names.
SPECIAL = {
    "competition": [{"K1": 110, "K2": 88, "alpha12": 1.25, "alpha21": 0.8}],
    "curved-competition": [{"a": 1, "b": 1}, {"a": 1}],
    "harvested-map": [{"R": 1, "H": 0}],
    "holling-ii": [{"q": 0.6}, {"q": 0.8}, {"q": 1}],
    "linear": [{"a": 0.3, "b": 0.9, "c": -0.1, "d": -0.3}],
    "ricker": [{"r": 1.5}, {"r": 2.3}],
    "stage-matrix": [{"f": 2, "s1": 0.5, "s2": 1, "p": 0}],
    "logistic-map": [{"r": 2}],
    "shared-resource": [{"Q": 2.5, "c2": 0.4}],
    "seir": [{"mu": 0}],
    "sir-vital": [{"mu": 0}],
    "sirs": [{"mu": 0}],
    "van-der-pol": [{"mu": 0}],
}


def settings(key, model, kind):
    dice = random.Random(f"{key} {kind}")
    if kind == "ends":
        found = slider_ends(model, dice)
    elif kind == "thresholds":
        found = [*thresholds(model, dice), *SPECIAL.get(key, [])]
    else:
        found = (drawn(model, dice, 3) for _ in range(4 * SAMPLE))
    return list({str(values): values for values in map(model.values, found)}.values())
