"""One trial step of each method, and the interpolant of an accepted one."""

import math

from ..arrays import EPSILON, Floats, Integers
from .compiling import inner, whole
from .machine import execute
from .state import (
    DENSE,
    END_SLOPE,
    FLOOR,
    FORM,
    KEPT,
    MATRIX,
    NEXT,
    NOW,
    PIVOTS,
    POSITIVE,
    RELATIVE,
    TRIAL,
    VANISHED,
    State,
    keep_ratios,
    physical,
)
from .tableaus import (
    DOP_A,
    DOP_C,
    DOP_DENSE,
    DOP_ERRORS,
    ROS_A,
    ROS_C,
    ROS_D,
    ROS_DENSE,
    ROS_GAMMA,
    ROS_TIMES,
)


@inner
def evaluate(s: State, code: Integers, r: Floats, w: Floats, row: int, t: float, end: int) -> None:
    """Runs the tape at the state in a row of the work array."""
    for i in range(s.n):
        r[i] = physical(w[FORM, i], w[row, i])
    if s.has_ratios:
        keep_ratios(s, r, w, row)
    # Just inside the present leg, so that a jump in time is seen from the right side.
    r[s.n] = s.earliest if t < s.earliest else s.latest if t > s.latest else t
    execute(code, s.first, end, r)


@inner
def slope(s: State, code: Integers, r: Floats, w: Floats, row: int, stage: int, t: float) -> None:
    """Puts the rates at the state in `row` into the row of a stage."""
    for k in range(s.lags):
        r[s.n + 1 + k] = r[s.lag_table + stage * s.lags + k]
    evaluate(s, code, r, w, row, t, s.rates_end)
    for i in range(s.n):
        w[stage, i] = 0.0 if w[FORM, i] == VANISHED else r[s.outputs + i]
        s.leaks |= (w[FORM, i] == KEPT) & (w[row, i] < 0) & (w[stage, i] * s.direction < 0)


@inner
def linearize(s: State, code: Integers, r: Floats, w: Floats) -> float:
    """Puts the Jacobian at MATRIX, and estimates the size of its largest eigenvalue."""
    n = s.n
    evaluate(s, code, r, w, whole(NOW), s.t, s.jacobian_end)
    for i in range(n):
        for j in range(n):
            entry = r[s.jacobian + i * (n + 1) + j] * (r[j] if abs(w[FORM, j]) == POSITIVE else 1.0)
            unused = w[FORM, i] == VANISHED or w[FORM, j] == VANISHED
            w[MATRIX + i, j] = 0.0 if unused or not math.isfinite(entry) else entry
    square = 0.0
    for i in range(n):
        for j in range(n):
            square += w[MATRIX + i, j] * w[MATRIX + j, i]
    return math.sqrt(abs(square))


@inner
def _tolerance(s: State, w: Floats, i: int) -> float:
    size = max(abs(w[NOW, i]), abs(w[NEXT, i]))
    return float(s.rtol * (w[RELATIVE, i] * size + w[FLOOR, i]) + 2 * EPSILON * size)


@inner
def explicit_stages(s: State, code: Integers, r: Floats, w: Floats, first: int, end: int) -> None:
    """Computes the DOP853 stages from `first` to before `end`."""
    for stage in range(first, end):
        row = NEXT if stage == END_SLOPE else TRIAL
        for i in range(s.n):
            total = 0.0
            for j in range(stage):
                total += DOP_A[stage, j] * w[j, i]
            w[row, i] = w[NOW, i] + s.step * total
        slope(s, code, r, w, row, stage, s.t + DOP_C[stage] * s.step)


@inner
def explicit_step(s: State, code: Integers, r: Floats, w: Floats) -> float:
    """Tries a DOP853 step, and returns its error in units of the tolerance."""
    explicit_stages(s, code, r, w, whole(1), whole(END_SLOPE + 1))
    fifth = third = 0.0
    for i in range(s.n):
        a = b = 0.0
        for j in range(END_SLOPE):
            a += DOP_ERRORS[0, j] * w[j, i]
            b += DOP_ERRORS[1, j] * w[j, i]
        weight = s.step / _tolerance(s, w, i)
        a, b = min(abs(a * weight), 1e100), min(abs(b * weight), 1e100)
        fifth += a * a
        third += b * b
    return 0.0 if fifth == 0 else fifth / math.sqrt((fifth + 0.01 * third) * s.n)


@inner
def _factor(s: State, w: Floats) -> bool:
    """Factors I − γhJ into LU, in place.

    It returns False if the determinant says that the step would damp growth.
    """
    n = s.n
    for i in range(n):
        for j in range(n):
            w[MATRIX + i, j] = (i == j) - ROS_GAMMA * s.step * w[MATRIX + i, j]
    positive = True
    for k in range(n):
        pivot = k
        for i in range(k + 1, n):
            if abs(w[MATRIX + i, k]) > abs(w[MATRIX + pivot, k]):
                pivot = i
        w[PIVOTS, k] = pivot
        for j in range(k, n):
            w[MATRIX + k, j], w[MATRIX + pivot, j] = w[MATRIX + pivot, j], w[MATRIX + k, j]
        positive ^= (pivot != k) ^ (w[MATRIX + k, k] < 0)
        for i in range(k + 1, n):
            w[MATRIX + i, k] /= w[MATRIX + k, k]
            for j in range(k + 1, n):
                w[MATRIX + i, j] -= w[MATRIX + i, k] * w[MATRIX + k, j]
    return positive


@inner
def _substitute(s: State, w: Floats, row: int) -> None:
    for k in range(s.n):
        pivot = int(w[PIVOTS, k])
        w[row, k], w[row, pivot] = w[row, pivot], w[row, k]
        for i in range(k + 1, s.n):
            w[row, i] -= w[MATRIX + i, k] * w[row, k]
    for k in range(s.n - 1, -1, -1):
        for j in range(k + 1, s.n):
            w[row, k] -= w[MATRIX + k, j] * w[row, j]
        w[row, k] /= w[MATRIX + k, k]


@inner
def stiff_step(s: State, code: Integers, r: Floats, w: Floats) -> float:
    """Tries a RODAS4 step, and returns its error.

    It must come straight after `linearize`. Its stages are rows 1 to 6.
    """
    n, h = s.n, s.step
    if not _factor(s, w):
        return 16.0
    for stage in range(7):
        row, last = stage + 1, stage == 6
        for i in range(n):
            total = w[NOW, i]
            for j in range(stage):
                total += ROS_A[stage, j] * w[j + 1, i]
            w[NEXT, i] = total
        time = s.t + (h if last else ROS_TIMES[stage] * h)
        slope(s, code, r, w, whole(NEXT), END_SLOPE if last else row, time)
        if last:
            break
        for i in range(n):
            drift = r[s.jacobian + i * (n + 1) + n]
            total = h * (w[row, i] + (h * ROS_D[stage] * drift if math.isfinite(drift) else 0.0))
            for j in range(stage):
                total += ROS_C[stage, j] * w[j + 1, i]
            w[row, i] = ROS_GAMMA * total
        _substitute(s, w, row)
    square = 0.0
    for i in range(n):
        part = min(abs(w[6, i] / _tolerance(s, w, i)), 1e100)
        square += part * part
    return math.sqrt(square / n)


@inner
def interpolant(s: State, code: Integers, r: Floats, w: Floats) -> None:
    """Puts the coefficients of the accepted step in the rows from DENSE on."""
    if not s.stiff:
        explicit_stages(s, code, r, w, whole(END_SLOPE + 1), whole(16))
    for i in range(s.n):
        change = w[NEXT, i] - w[NOW, i]
        w[DENSE, i] = change
        for k in range(1, 7):
            total = 0.0
            if s.stiff:
                for j in range(5 if k < 3 else 0):
                    total += ROS_DENSE[k - 1, j] * w[j + 1, i]
            elif k == 1:
                total = s.step * w[0, i] - change
            elif k == 2:
                total = 2 * change - s.step * (w[0, i] + w[END_SLOPE, i])
            else:
                for j in range(16):
                    total += s.step * DOP_DENSE[k - 3, j] * w[j, i]
            w[DENSE + k, i] = total if math.isfinite(total) else 0.0
