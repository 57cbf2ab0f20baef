"""DOP853 for many runs at once: each instruction of the tape is applied to a row of lanes.

Only easy runs are finished here. A lane that meets trouble is given up, for the stepper to redo.
"""

import math

import numpy as np

from ..arrays import Floats, Integers
from .compiling import inner, kernel, whole
from .machine import ABS, ADD, COPY, COPY_IF, DIV, LESS, MAX, MUL, NEG, SUB, apply
from .state import END_SLOPE, KEPT, LAST_STRETCH, PEAK_FLOOR, PLAIN
from .tableaus import DOP_A, DOP_DENSE, DOP_ERRORS

# Planes of the work array, by variable and lane. The first 16 are the stages.
NOW, AFTER, BEFORE, FIFTH, THIRD, PEAK, DENSE = range(16, 23)
PLANES = DENSE + 4
# Rows of the array of lanes. A lane with no run has RUN −1.
RUN, TIME, STEP, VOTES, STEPS, ROWS = range(6)
GIVEN_UP = -1
# Below this a product of three variables underflows, so the stepper must take over.
_RAREST = 1e-100
_COLLAPSED = 1e-9  # of the time: a step this short is trouble


@inner
def execute_lanes(code: Integers, first: int, r: Floats) -> None:
    """Runs a tape from the row `first`, on registers that have a column for each lane."""
    lanes = np.uint64(r.shape[1])
    for row in range(np.uint64(first), np.uint64(len(code))):
        op, target, a, b = code[row, 0], code[row, 1], code[row, 2], code[row, 3]
        if op == MUL:
            for k in range(lanes):
                r[target, k] = r[a, k] * r[b, k]
        elif op == ADD:
            for k in range(lanes):
                r[target, k] = r[a, k] + r[b, k]
        elif op == SUB:
            for k in range(lanes):
                r[target, k] = r[a, k] - r[b, k]
        elif op == DIV:
            for k in range(lanes):
                r[target, k] = r[a, k] / r[b, k]
        elif op in (NEG, COPY):
            for k in range(lanes):
                r[target, k] = -r[a, k] if op == NEG else r[a, k]
        elif op == COPY_IF:
            for k in range(lanes):
                taken, kept = r[b, k], r[target, k]
                r[target, k] = taken if r[a, k] != 0 else kept
        elif op in (LESS, MAX):
            for k in range(lanes):
                x, y = r[a, k], r[b, k]
                r[target, k] = 1.0 * (x < y) if op == LESS else y if x < y else x
        else:
            for k in range(lanes):
                r[target, k] = abs(r[a, k]) if op == ABS else apply(op, r[a, k], r[b, k])


@inner
def _combine(w: Floats, weights: Floats, count: int, i: int, total: Floats) -> None:
    lanes = np.uint64(len(total))
    for k in range(lanes):
        total[k] = 0.0
    for j in range(count):
        weight, slopes = weights[j], w[j, i]
        for k in range(lanes if weight else np.uint64(0)):
            total[k] += weight * slopes[k]


@inner
def _step(code: Integers, first: int, r: Floats, w: Floats, steps: Floats, dense: bool) -> None:
    n, lanes = w.shape[1], np.uint64(len(steps))
    for stage in range(1, 16 if dense else END_SLOPE + 1):
        for i in range(n):
            trial, now = r[i], w[NOW, i]
            _combine(w, DOP_A[stage], stage, i, trial)
            for k in range(lanes):
                trial[k] = now[k] + steps[k] * trial[k]
            if stage in (END_SLOPE - 1, END_SLOPE):
                kept = w[AFTER if stage == END_SLOPE else BEFORE, i]
                for k in range(lanes):
                    kept[k] = trial[k]
        execute_lanes(code, first, r)
        for i in range(n):
            slopes, rates = w[stage, i], r[n + i]
            for k in range(lanes):
                slopes[k] = rates[k]
    for i in range(n):
        for row in range(2):
            _combine(w, DOP_ERRORS[row], whole(END_SLOPE), i, w[FIFTH + row, i])
        for row in range(4 if dense else 0):
            _combine(w, DOP_DENSE[row], whole(16), i, w[DENSE + row, i])


@inner
def _log_step(row: Floats, w: Floats, lanes: Floats, floors: Floats, k: int) -> None:
    """Writes a lane's step into a row of the log.

    The row holds the run, the time, the length and the state; then, if there is room, the
    interpolant.
    """
    n, h = len(floors), lanes[STEP, k]
    row[0], row[1], row[2] = lanes[RUN, k], lanes[TIME, k], h
    for i in range(n):
        row[3 + i] = w[NOW, i, k]
        if len(row) > 3 + n:
            change = w[AFTER, i, k] - w[NOW, i, k]
            row[3 + n + i], row[3 + 2 * n + i] = change, h * w[0, i, k] - change
            row[3 + 3 * n + i] = 2 * change - h * (w[0, i, k] + w[END_SLOPE, i, k])
            for j in range(4):
                row[3 + (4 + j) * n + i] = h * w[DENSE + j, i, k]
            row[3 + 8 * n + i] = KEPT if not floors[i] and w[NOW, i, k] > 0 else PLAIN


@inner
def _judge(w: Floats, floors: Floats, rtol: float, h: float, k: int) -> tuple[float, bool]:
    """A lane's error in units of the tolerance, and whether stability is what limits its step."""
    fifth = third = pull = gap = 0.0
    for i in range(len(floors)):
        now, after = w[NOW, i, k], w[AFTER, i, k]
        size = max(abs(now), abs(after))
        if floors[i]:
            size += PEAK_FLOOR * w[PEAK, i, k] + floors[i]
        elif now * after < 0 or 0 < abs(after) < _RAREST:
            return math.nan, False
        weight = 1 / (rtol * size + 1e-150)
        fifth += (w[FIFTH, i, k] * weight) ** 2
        third += (w[THIRD, i, k] * weight) ** 2
        pull += ((w[END_SLOPE, i, k] - w[END_SLOPE - 1, i, k]) * weight) ** 2
        gap += ((after - w[BEFORE, i, k]) * weight) ** 2
    error = abs(h) * fifth / math.sqrt((fifth + 0.01 * third) * len(floors)) if fifth else 0.0
    return error + 0 * pull, h * h * pull > 16 * gap


@kernel
def run_lanes(
    code: Integers,
    first: int,
    r: Floats,
    w: Floats,
    lanes: Floats,
    starts: Floats,
    floors: Floats,
    until: float,
    rtol: float,
    budget: int,
    counts: Integers,
    log: Floats,
) -> int:
    """Steps all lanes until the runs end or the log is full. Returns the number of rows logged.

    Each step is logged, and so is the end of each run.

    A row of `starts`: the state, its rates, a first step. `counts` holds the rows logged for each
    run, then the next run to launch. A variable with a floor of 0 must keep its sign.
    """
    n, used = len(floors), 0
    while used + 2 * lanes.shape[1] <= len(log):
        busy = False
        for k in range(lanes.shape[1]):
            if lanes[RUN, k] < 0 and counts[-1] < len(starts):
                run = counts[-1]
                counts[-1] += 1
                for i in range(n):
                    w[NOW, i, k], w[0, i, k], w[PEAK, i, k] = (
                        starts[run, i],
                        starts[run, n + i],
                        0.0,
                    )
                lanes[RUN, k], lanes[STEP, k] = run, starts[run, 2 * n]
                lanes[TIME, k] = lanes[VOTES, k] = lanes[STEPS, k] = 0.0
            busy |= lanes[RUN, k] >= 0
        if not busy:
            break
        _step(code, first, r, w, lanes[STEP], log.shape[1] > 3 + n)
        for k in range(lanes.shape[1]):
            run, t, h = int(lanes[RUN, k]), lanes[TIME, k], lanes[STEP, k]
            if run < 0:
                continue
            error, is_stiff = _judge(w, floors, rtol, h, k)
            if error <= 1:
                _log_step(log[used], w, lanes, floors, k)
                t = lanes[TIME, k] = until if h == until - t else t + h
                for i in range(n):
                    w[NOW, i, k], w[0, i, k] = w[AFTER, i, k], w[END_SLOPE, i, k]
                    w[PEAK, i, k] = max(w[PEAK, i, k], abs(w[NOW, i, k]))
                if t == until:
                    _log_step(log[used + 1], w, lanes, floors, k)
                used += 1 + (t == until)
                counts[run] += 1 + (t == until)
                lanes[VOTES, k] = max(0.0, lanes[VOTES, k] + (1.0 if is_stiff else -0.5))
            factor = 0.85 / math.sqrt(math.sqrt(math.sqrt(error)))
            h *= min(factor, 6.0) if factor > 0.2 else 0.2
            lanes[STEP, k] = until - t if abs(h) * (1 + LAST_STRETCH) >= abs(until - t) else h
            lanes[STEPS, k] += 1
            stiff = lanes[VOTES, k] > 15 and abs(until - t) > 1000 * abs(h)
            if (
                t == until
                or stiff
                or abs(h) <= _COLLAPSED * abs(t) + 1e-200
                or lanes[STEPS, k] > budget
            ):
                counts[run] = counts[run] if t == until else GIVEN_UP
                lanes[RUN, k], lanes[STEP, k] = -1.0, 0.0
    return used


@kernel
def deal(log: Floats, places: Integers, times: Floats, rest: Floats) -> None:
    """Moves each row of the log to the next place of its run, unless that is negative."""
    for row in range(len(log)):
        place = places[int(log[row, 0])]
        if place >= 0:
            times[place, 0], times[place, 1] = log[row, 1], log[row, 2]
            for i in range(rest.shape[1]):
                rest[place, i] = log[row, 3 + i]
            places[int(log[row, 0])] += 1
