"""Many runs in the plane that record nothing: laps round an equilibrium, and runs into traps."""

import math

from ..arrays import EPSILON, Floats, Integers
from .compiling import inner, kernel, whole
from .dense import within_step
from .methods import interpolant
from .state import (
    ACCEPTED,
    FLOOR,
    FORM,
    LEFT,
    NEXT,
    NOW,
    POSITIVE,
    RELATIVE,
    STALLED,
    State,
    physical,
)
from .stepper import advance, begin, commit, open_leg

ESCAPED, UNTRAPPED = -1, -2
# In one lap. Crossing a jump in the rates takes a few dozen; sliding along it takes no end of them.
_MOST_REJECTIONS = 1000


@inner
def _launch(s: State, code: Integers, r: Floats, w: Floats, x: float, y: float) -> bool:
    w[NOW, 0], w[NOW, 1] = x, y
    s.t, s.steps, s.rejections = 0.0, 0, 0
    begin(s, w)
    return open_leg(s, code, r, w)


@inner
def _level(w: Floats, y: float) -> float:
    """A value of y in solver coordinates; NaN where the run cannot reach it."""
    return math.log(y * w[FORM, 1]) if abs(w[FORM, 1]) == POSITIVE else y


@inner
def _crossing(s: State, code: Integers, r: Floats, w: Floats, level: float) -> float:
    """The share of the step at which it crosses a level, or NaN."""
    before, after = w[NOW, 1] - level, w[NEXT, 1] - level
    if not (before < 0 <= after or before > 0 >= after):
        return math.nan
    interpolant(s, code, r, w)
    low, high = 0.0, 1.0
    while high - low > 8 * EPSILON:
        middle = (low + high) / 2
        if (within_step(w, whole(NOW), whole(1), middle) > level) == (before > 0):
            low = middle
        else:
            high = middle
    return high


@inner
def _across(w: Floats, share: float) -> float:
    return physical(w[FORM, 0], within_step(w, whole(NOW), whole(0), share))


@kernel
def laps(
    state: State, code: Integers, r: Floats, w: Floats, ray: Floats, radii: Floats, found: Floats
) -> None:
    """Follows each start on a horizontal ray until it has gone once round the ray's foot.

    `ray`: x, y, side, and the height of an orbit for each unit of its radius.
    A row of `found`: radius on return, time, and the lowest and highest x and y.
    """
    s = state[0]
    for k in range(len(radii)):
        x = ray[0] + ray[2] * radii[k]
        found[k, 0] = found[k, 1] = math.nan
        found[k, 2], found[k, 3], found[k, 4], found[k, 5] = x, x, ray[1], ray[1]
        status = ACCEPTED if _launch(s, code, r, w, x, ray[1]) and w[0, 1] else LEFT
        for i in range(2):
            # Errors count against the size of the orbit, however small it is or far from 0.
            size = radii[k] * (ray[3] if i else 1.0)
            logarithmic = abs(w[FORM, i]) == POSITIVE
            w[RELATIVE, i], w[FLOOR, i] = 0.0, min(1.0, size / abs(ray[i])) if logarithmic else size
        level, upwards, winding = w[NOW, 1], w[0, 1] * s.direction > 0, 0
        while status == ACCEPTED and s.t != s.stop and advance(s, code, r, w) == ACCEPTED:
            share = _crossing(s, code, r, w, level)
            radius = (_across(w, share) - ray[0]) * ray[2]
            if radius > 0 and share > 0:
                winding += 1 if (w[NOW, 1] < level) == upwards else -1
                if winding == 1:
                    found[k, 0], found[k, 1] = radius, abs(s.t + share * s.step)
                    break
            status = commit(s, w) if s.rejections < _MOST_REJECTIONS else STALLED
            for i in range(2):
                value = physical(w[FORM, i], w[NOW, i])
                found[k, 2 + 2 * i] = min(found[k, 2 + 2 * i], value)
                found[k, 3 + 2 * i] = max(found[k, 3 + 2 * i], value)


@inner
def _trap(s: State, code: Integers, r: Floats, w: Floats, ellipses: Floats, gates: Floats) -> int:
    x, y = physical(w[FORM, 0], w[NEXT, 0]), physical(w[FORM, 1], w[NEXT, 1])
    for k in range(len(ellipses)):
        a, b = x - ellipses[k, 1], y - ellipses[k, 2]
        if ellipses[k, 3] * a * a + 2 * ellipses[k, 4] * a * b + ellipses[k, 5] * b * b < 1:
            return int(ellipses[k, 0])
    for k in range(len(gates)):
        share = _crossing(s, code, r, w, _level(w, gates[k, 1]))
        if share > 0 and gates[k, 2] <= _across(w, share) <= gates[k, 3]:
            return int(gates[k, 0])
    return UNTRAPPED


@kernel
def fates(
    state: State,
    code: Integers,
    r: Floats,
    w: Floats,
    ellipses: Floats,
    gates: Floats,
    starts: Floats,
    labels: Integers,
) -> None:
    """Fills `labels` with the label of the trap that each start falls into.

    An ellipse: label, x, y, and its quadratic form. A gate: label, y, lowest x, highest x.
    """
    s = state[0]
    for k in range(len(starts)):
        label = UNTRAPPED
        status = ACCEPTED if _launch(s, code, r, w, starts[k, 0], starts[k, 1]) else -1
        while status == ACCEPTED and label == UNTRAPPED and s.t != s.stop:
            status = advance(s, code, r, w)
            if status == ACCEPTED:
                label = _trap(s, code, r, w, ellipses, gates)
                status = commit(s, w)
        labels[k] = ESCAPED if label == UNTRAPPED and status == LEFT else label
