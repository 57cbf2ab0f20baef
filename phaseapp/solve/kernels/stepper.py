"""Adaptive stepping: the size of each step, the choice of method, and why no step is possible."""

import math

from ..arrays import EPSILON, Floats, Integers
from .compiling import inner, whole
from .methods import explicit_step, linearize, slope, stiff_step
from .state import (
    ACCEPTED,
    BLEW_UP,
    CIRCLED,
    END_SLOPE,
    ERROR_FLOOR,
    EXHAUSTED,
    FLOOR,
    FORM,
    HIGH,
    KEPT,
    LAST_STRETCH,
    LEAST_SIZE,
    LEFT,
    LOW,
    NEGATIVE,
    NEXT,
    NOW,
    PEAK,
    PEAK_FLOOR,
    PLAIN,
    POSITIVE,
    REJECTED,
    RELATIVE,
    SCALE,
    SINGULAR,
    TREAT,
    UNDEFINED,
    VANISHED,
    State,
    physical,
)

# A population that has faded this far is held just short of underflow, so that it can come back.
_FADING, _LEAST = 1e-250, 1e-300
# Of the scale. One that starts at 0 is followed to a relative accuracy once it is past this.
_PRESENT = 1e-12
_BLOWING_UP = 1e-4  # of its size: growth this large in the shortest step has no end
_HARMLESS = 1e-11  # of its size: a change in the shortest step that is far below the tolerance


@inner
def begin(s: State, w: Floats) -> None:
    """Turns the state in row NOW into solver coordinates."""
    in_orthant = True
    for i in range(s.n):
        in_orthant &= w[TREAT, i] == PLAIN or w[NOW, i] >= 0
    for i in range(s.n):
        x = w[NOW, i]
        w[PEAK, i] = abs(x)
        if w[TREAT, i] == POSITIVE:
            w[FORM, i] = POSITIVE if x > 0 else NEGATIVE if x < 0 else VANISHED
            w[NOW, i] = math.log(abs(x)) if x else 0.0
            w[RELATIVE, i], w[FLOOR, i] = 0.0, 1.0
        else:
            w[FORM, i] = w[TREAT, i] if in_orthant else PLAIN
            w[RELATIVE, i], w[FLOOR, i] = 1.0, PEAK_FLOOR * abs(x) + ERROR_FLOOR * w[SCALE, i]
            if w[FORM, i] == KEPT and x > 0:
                w[PEAK, i] = max(x, _PRESENT * w[SCALE, i])
    s.h = s.turned = s.chord_x = s.chord_y = 0.0
    s.stiff = s.votes = s.rejected = s.forced = s.leaks = 0


@inner
def open_leg(s: State, code: Integers, r: Floats, w: Floats) -> bool:
    """Takes the slope afresh, and picks a first step. False if there is no slope."""
    slope(s, code, r, w, whole(NOW), whole(0), s.t)
    pace = linearize(s, code, r, w)
    for i in range(s.n):
        if not math.isfinite(w[0, i] + w[NOW, i]):
            return False
        size = 1.0 if w[TREAT, i] == POSITIVE else abs(w[NOW, i]) + LEAST_SIZE * w[SCALE, i]
        pace = max(pace, abs(w[0, i]) / size)
    if s.h == 0 and not math.isnan(pace):  # as it is if the Jacobian overflows both ways
        s.h = 0.1 / pace
    return True


@inner
def _shortest(s: State) -> float:
    return float(4 * EPSILON * abs(s.t) + 1e-290)


@inner
def aim(s: State) -> None:
    """Sets the length of the coming step, so that it does not pass the stop."""
    remaining = abs(s.stop - s.t)
    h = max(min(s.h, s.longest), _shortest(s))
    s.step = s.direction * (remaining if remaining <= h * (1 + LAST_STRETCH) else h)


@inner
def _at_shortest_step(s: State, w: Floats, finite: bool) -> int:
    """The status of a run whose step is rejected and can get no shorter.

    A harmless jump in the rates is stepped over. Anything else ends the run.
    """
    harmless = finite and s.forced < 50
    for i in range(s.n):
        logarithmic = w[TREAT, i] == POSITIVE
        size = 1.0 if logarithmic else abs(w[NOW, i]) + w[SCALE, i]
        outwards = w[0, i] * s.step * (1.0 if logarithmic or w[NOW, i] > 0 else -1.0)
        if outwards > _BLOWING_UP * size:
            return BLEW_UP
        harmless &= abs(w[NEXT, i] - w[NOW, i]) < _HARMLESS * size
    s.forced += 1
    return ACCEPTED if harmless else SINGULAR if finite else UNDEFINED


@inner
def attempt(s: State, code: Integers, r: Floats, w: Floats) -> int:
    """Tries one step, and adapts the length and the method to its error."""
    h = abs(s.step)
    if s.may_be_stiff and (s.stiff or s.steps % 8 == 7) and not s.rejected:
        stiffness = h * linearize(s, code, r, w)
        wants_other = stiffness < 0.7 if s.stiff else stiffness > 2.5
        s.votes = s.votes + 1 if wants_other else 0
        if s.votes >= (6 if s.stiff else 3):
            s.stiff, s.votes = 1 - s.stiff, 0
    elif s.stiff:
        linearize(s, code, r, w)
    error = stiff_step(s, code, r, w) if s.stiff else explicit_step(s, code, r, w)
    if s.leaks:
        # The sample that said no variable can fall below 0 has missed the place where one does.
        for i in range(s.n):
            if w[FORM, i] == KEPT:
                w[FORM, i], w[FLOOR, i] = PLAIN, PEAK_FLOOR * w[PEAK, i] + ERROR_FLOOR * w[SCALE, i]
        s.leaks = 0
        return REJECTED
    finite = math.isfinite(error)
    for i in range(s.n):
        finite &= math.isfinite(w[NEXT, i] + w[END_SLOPE, i])
    root = math.sqrt(math.sqrt(error))
    factor = 0.85 / (root if s.stiff else math.sqrt(root)) if finite else 0.2
    if finite and error <= 1:
        s.h = max(h * min(factor, 1.0 if s.rejected else 6.0), s.h if factor > 1 else 0.0)
        s.rejected = 0
        if h > 1e3 * _shortest(s):
            s.forced = 0
        return ACCEPTED
    if h <= _shortest(s):
        return _at_shortest_step(s, w, finite)
    s.h, s.rejected = h * max(factor, 0.2), 1
    s.rejections += 1
    return REJECTED


@inner
def commit(s: State, w: Floats) -> int:
    """Moves to the end of an accepted step, and says whether the run may go on."""
    s.t = s.stop if s.step == s.stop - s.t else s.t + s.step
    s.steps += 1
    status = EXHAUSTED if s.steps >= s.budget else ACCEPTED
    if s.most_turning:
        x, y = w[NEXT, 0] - w[NOW, 0], w[NEXT, 1] - w[NOW, 1]
        x /= 1.0 if w[TREAT, 0] == POSITIVE else w[SCALE, 0]
        y /= 1.0 if w[TREAT, 1] == POSITIVE else w[SCALE, 1]
        cross, dot = s.chord_x * y - s.chord_y * x, s.chord_x * x + s.chord_y * y
        s.turned += math.atan2(cross, dot) if cross else 0.0
        s.chord_x, s.chord_y = x, y
        if abs(s.turned) > s.most_turning:
            status = CIRCLED
    for i in range(s.n):
        least = _LEAST if 0 < w[NOW, i] < _FADING else 0.0
        w[NOW, i] = max(w[NEXT, i], least) if w[FORM, i] == KEPT else w[NEXT, i]
        w[0, i] = w[END_SLOPE, i]
        x = physical(w[FORM, i], w[NOW, i])
        if not w[LOW, i] <= x <= w[HIGH, i]:
            status = LEFT
        if w[RELATIVE, i]:
            w[PEAK, i] = max(w[PEAK, i], abs(x))
            # A rare population can come back, and when it does depends on how rare it was.
            followed_down = w[FORM, i] == KEPT and x > 0 and w[PEAK, i] >= _PRESENT * w[SCALE, i]
            w[FLOOR, i] = (
                1e-280 if followed_down else PEAK_FLOOR * w[PEAK, i] + ERROR_FLOOR * w[SCALE, i]
            )
    return status


@inner
def advance(s: State, code: Integers, r: Floats, w: Floats) -> int:
    """Tries steps until one is accepted or none can be, and returns the status."""
    status = REJECTED
    while status == REJECTED:
        aim(s)
        status = attempt(s, code, r, w)
    return status
