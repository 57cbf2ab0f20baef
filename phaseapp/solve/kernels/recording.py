"""The driver that records every step of a run, feeds delays from the record, and watches guards."""

import math

from ..arrays import EPSILON, Floats, Integers
from .compiling import inner, kernel, whole
from .dense import step_at, value_in, within_step
from .methods import evaluate, interpolant
from .state import (
    ACCEPTED,
    FINISHED,
    FIRED,
    FORM,
    FULL,
    NEXT,
    NOW,
    RECORDED,
    REJECTED,
    STALLED,
    TRIAL,
    UNDEFINED,
    State,
    physical,
)
from .stepper import aim, attempt, begin, commit, open_leg
from .tableaus import DOP_C

_PACE_CHECK = 2048
_CRAWL = 1e-7  # of the span: steps this short on average would never get there


@inner
def _look_back(s: State, r: Floats, lags: Floats, times: Floats, steps: Floats) -> None:
    """Puts each delayed value at each stage of the coming step into the registers.

    A row of `lags` holds a variable and its delay.
    """
    for k in range(s.lags if s.count else 0):
        for stage in range(16):
            t = min(max(s.t + DOP_C[stage] * s.step, s.earliest), s.latest) - lags[k, 1]
            value = value_in(times, steps, step_at(times, s.count, t), int(lags[k, 0]), t)
            r[s.lag_table + stage * s.lags + k] = value


@inner
def _fired(s: State, code: Integers, r: Floats, w: Floats, guards: Floats, share: float) -> int:
    """The first guard that has crossed by a share of the step, or −1 after noting their values.

    A row of `guards`: direction, last value.
    """
    for i in range(s.n):
        w[TRIAL, i] = within_step(w, whole(NOW), i, share) if share else w[NOW, i]
    evaluate(s, code, r, w, whole(TRIAL), s.t + share * s.step, s.guards_end)
    for k in range(len(guards)):
        before, now = guards[k, 1], r[s.outputs + s.n + k]
        if (guards[k, 0] >= 0 and before < 0 <= now) or (guards[k, 0] <= 0 and before > 0 >= now):
            return k
    for k in range(len(guards)):
        guards[k, 1] = r[s.outputs + s.n + k]
    return -1


@inner
def _cut_at_guard(s: State, code: Integers, r: Floats, w: Floats, guards: Floats) -> bool:
    """Shortens the step to just past the first crossing, if there is one."""
    low, high = 0.0, math.inf
    while low < 1 and high - low > EPSILON:
        share = low + 0.125 if high > 1 else (low + high) / 2
        fired = _fired(s, code, r, w, guards, share)
        if fired < 0:
            low = share
        else:
            high, s.fired = share, fired
    if high > 1:
        return False
    for i in range(s.n):
        w[NEXT, i] = within_step(w, whole(NOW), i, high)
    s.step *= high
    return True


@kernel
def record(
    state: State,
    code: Integers,
    r: Floats,
    w: Floats,
    stops: Floats,
    lags: Floats,
    guards: Floats,
    times: Floats,
    steps: Floats,
    here: Floats,
) -> int:
    """Solves from `here` through the stops, records each step, and returns a status.

    The last state is left in `here`. After the status FULL, a further call resumes the run.
    """
    s = state[0]
    if s.leg == 0:
        for i in range(s.n):
            w[NOW, i] = here[i]
        begin(s, w)
        s.stop = s.t
    status = ACCEPTED
    while status in (ACCEPTED, REJECTED):
        if s.count == len(times):
            return FULL
        if s.t == s.stop:
            if s.leg == len(stops):
                return FINISHED
            s.stop, s.step = stops[s.leg], 0.0
            low, high = min(s.t, s.stop), max(s.t, s.stop)
            s.earliest, s.latest = low + 16 * EPSILON * abs(low), high - 16 * EPSILON * abs(high)
            _look_back(s, r, lags, times, steps)
            if not open_leg(s, code, r, w):
                return UNDEFINED
            if s.leg == 0:
                _fired(s, code, r, w, guards, 0.0)
            s.leg += 1
            continue
        aim(s)
        _look_back(s, r, lags, times, steps)
        status = attempt(s, code, r, w)
        if status != ACCEPTED:
            continue
        interpolant(s, code, r, w)
        times[s.count, 0], times[s.count, 1] = s.t, s.step
        for row in range(RECORDED):
            for i in range(s.n):
                steps[RECORDED * s.count + row, i] = w[NOW + row, i]
        s.count += 1
        fired = len(guards) > 0 and _cut_at_guard(s, code, r, w, guards)
        status = commit(s, w)
        for i in range(s.n):
            here[i] = physical(w[FORM, i], w[NOW, i])
        if fired and status == ACCEPTED:
            return FIRED
        if s.steps % _PACE_CHECK == 0:
            crawling = abs(s.t - s.mark) < _CRAWL * _PACE_CHECK * max(abs(s.t), abs(s.stop))
            if crawling and s.rejections > _PACE_CHECK / 5:
                return STALLED
            s.mark, s.rejections = s.t, 0
    return status
