"""What the stepper keeps between steps: a record `s` of scalars, and rows of a work array `w`."""

import math
from typing import Any

import numpy as np

from ..arrays import Floats
from .compiling import inner

State = Any
_REALS = (
    *("t", "stop", "earliest", "latest", "direction", "h", "step", "longest", "rtol"),
    *("turned", "most_turning", "chord_x", "chord_y", "mark"),
)
_WHOLES = (
    *("n", "first", "rates_end", "guards_end", "jacobian_end", "outputs", "jacobian"),
    *("lags", "lag_table", "stiff", "votes", "may_be_stiff", "rejected", "forced", "steps"),
    *("budget", "count", "leg", "fired", "rejections", "leaks", "has_ratios"),
)
STATE = np.dtype([(name, "f8") for name in _REALS] + [(name, "i8") for name in _WHOLES])

# Rows 0 to 15 hold the stages. Row 0 is the slope now, and row 12 the slope after the step.
END_SLOPE = 12
# The nine rows from NOW on describe one step, and are what a run records.
NOW, DENSE, FORM = 16, 17, 24
RECORDED = 9
NEXT, TRIAL, RELATIVE, FLOOR, SCALE, PEAK, LOW, HIGH, TREAT, PIVOTS, MATRIX = range(25, 36)

# How a solver coordinate u gives its variable: ±exp(u), u, max(u, 0), or 0 on an invariant axis.
NEGATIVE, PLAIN, POSITIVE, KEPT, VANISHED = -1.0, 0.0, 1.0, 2.0, 3.0

FINISHED, BLEW_UP, UNDEFINED, SINGULAR, STALLED, EXHAUSTED, LEFT, CIRCLED = range(8)
ACCEPTED, REJECTED, FULL, FIRED = range(8, 12)

PEAK_FLOOR = 1e-6  # of a variable's peak so far: the size below which its error counts as absolute
ERROR_FLOOR = 1e-9  # of its scale: the same, before it has had a peak
LEAST_SIZE = 1e-3  # of its scale: the size that a variable at 0 counts as, for a first step
LAST_STRETCH = 1e-9  # a last step is stretched by this much, rather than leave a sliver

# The logarithm of the least size that a variable is given: just short of underflow.
_LEAST_LOG = -690.0
# Below this logarithm (1e-87), a product of three variables is about to underflow.
_RARE_LOG = -200.0
# Sizes whose logarithms differ by this much cannot both show in a sum.
_WIDEST_GAP = 40.0


@inner
def physical(form: float, u: float) -> float:
    """The value of a variable, from its solver coordinate."""
    if form == PLAIN:
        return u
    if abs(form) == POSITIVE:
        return form * math.exp(_LEAST_LOG if u < _LEAST_LOG else u)
    return 0.0 if form == VANISHED or u < 0 else u


@inner
def keep_ratios(s: State, r: Floats, w: Floats, row: int) -> None:
    """Gives the rates stand-ins for very rare variables, with the same order and ratios.

    Only gaps too wide to matter are narrowed. So x/(x + y) stays right however rare both get.
    """
    above = stand_in = _RARE_LOG
    while True:
        largest = -math.inf
        for i in range(s.n):
            if abs(w[FORM, i]) == POSITIVE and largest < w[row, i] < above:
                largest = w[row, i]
        if largest == -math.inf:
            return
        stand_in -= min(above - largest, _WIDEST_GAP)
        above = largest
        for i in range(s.n):
            if abs(w[FORM, i]) == POSITIVE and w[row, i] == largest:
                r[i] = physical(w[FORM, i], stand_in)
