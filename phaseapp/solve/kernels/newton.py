"""Newton's method with the shortest step, for m equations in n unknowns, and curves of solutions.

The tape gives the m values, their m × n derivatives, and m bounds on their rounding error.
Rows of the work array: m orthonormal rows of the scaled Jacobian, then the step.
"""

import math

from ..arrays import EPSILON, Flags, Floats, Integers
from .compiling import inner, kernel, whole
from .machine import execute

NOISE = 4 * EPSILON
# What must be left of a row, scaled to 1, after the earlier ones are taken out.
_INDEPENDENT = 1e-15
_UNSEEN = 1e-20  # of the scale: an error in the point that no later use could notice
_FIRST_STEP = 1e-4  # of the scale, along a curve; it soon grows
_SHORTEST_STEP = 1e-10  # of the scale: a curve that needs a shorter one has ended
_SQUARED_MISS = 1e-3  # the corrector may move a point by about 3% of the step


@inner
def _shortest_step(r: Floats, scale: Floats, w: Floats) -> float:
    """Puts the shortest Newton step in the last row of `w`, and returns its largest entry.

    It uses Gram–Schmidt, which leaves out a row that depends on earlier ones.
    """
    m, n = len(w) - 1, len(scale)
    for j in range(n):
        w[m, j] = 0.0
    for i in range(m):
        largest = 0.0
        for j in range(n):
            w[i, j] = r[n + m + i * n + j] * scale[j]
            largest = max(largest, abs(w[i, j]))
        wanted = -r[n + i] / largest
        for j in range(n):
            w[i, j] /= largest
            wanted -= w[i, j] * w[m, j]
        for k in range(2 * i):
            overlap = 0.0
            for j in range(n):
                overlap += w[i, j] * w[k % i, j]
            for j in range(n):
                w[i, j] -= overlap * w[k % i, j]
        length = 0.0
        for j in range(n):
            length += w[i, j] * w[i, j]
        length = math.sqrt(length)
        usable = length > _INDEPENDENT and math.isfinite(wanted)
        for j in range(n):
            w[i, j] = w[i, j] / length if usable else 0.0
            w[m, j] += w[i, j] * wanted / length if usable else 0.0
    longest = 0.0
    for j in range(n):
        longest = max(longest, abs(w[m, j]))
    return longest


@inner
def _converge(
    code: Integers, first: int, r: Floats, scale: Floats, w: Floats, reach: float, most: int
) -> bool:
    """Moves the point in the first registers onto a solution, by steps no longer than `reach`."""
    m, n = len(w) - 1, len(scale)
    best, idle, retreats = math.inf, 0, 0
    for j in range(n):
        w[m, j] = 0.0
    for _ in range(most):
        execute(code, first, len(code), r)
        solved = finite = True
        for i in range(m):
            bound, unseen = r[n + m + m * n + i], 0.0
            for j in range(n):
                unseen += _UNSEEN * abs(r[n + m + i * n + j]) * scale[j]
            bound = NOISE * bound + unseen
            finite &= math.isfinite(r[n + i])
            solved &= abs(r[n + i]) <= (bound if math.isfinite(bound) else 0.0)
        if not finite:
            retreats += 1
            if best == math.inf or retreats > 60:
                return False
            for j in range(n):
                w[m, j] /= 2
                r[j] -= w[m, j] * scale[j]
            continue
        length = _shortest_step(r, scale, w)
        if solved:
            return True
        best, idle = (length, 0) if length < 0.98 * best else (best, idle + 1)
        if idle > 12 or not 0 < length < math.inf:
            return False
        for j in range(n):
            w[m, j] *= min(1.0, reach / length)
            r[j] += w[m, j] * scale[j]
    return False


@kernel
def polish(
    code: Integers,
    first: int,
    r: Floats,
    w: Floats,
    reach: float,
    points: Floats,
    scales: Floats,
    solved: Flags,
) -> None:
    """Moves each point onto a solution, and says which got there."""
    for k in range(len(points)):
        for j in range(points.shape[1]):
            r[j] = points[k, j]
        solved[k] = _converge(code, first, r, scales[k], w, reach, whole(400))
        for j in range(points.shape[1]):
            points[k, j] = r[j]


@kernel
def follow(
    code: Integers, first: int, r: Floats, w: Floats, box: Floats, heading: Floats, path: Floats
) -> int:
    """Follows a curve of solutions from path[0], until it leaves the box, closes or ends.

    The method is pseudo-arclength continuation.

    `box`: low, high, scale. Returns the number of points.
    """
    m, n, scale = len(w) - 1, len(heading), box[2]
    count, h, longest = 1, _FIRST_STEP, 0.008
    while count < len(path) and h > _SHORTEST_STEP:
        for j in range(n):
            r[j] = path[count - 1, j] + h * heading[j] * scale[j]
        solved = _converge(code, first, r, scale, w, h, whole(12))
        # The new tangent is the old one without its parts across the curve.
        miss = length = 0.0
        for j in range(n):
            w[m, j] = heading[j]
            miss += ((r[j] - path[count - 1, j]) / scale[j] - h * heading[j]) ** 2
        for i in range(m):
            overlap = 0.0
            for j in range(n):
                overlap += w[i, j] * heading[j]
            for j in range(n):
                w[m, j] -= overlap * w[i, j]
        for j in range(n):
            length += w[m, j] * w[m, j]
        if not (solved and miss < _SQUARED_MISS * h * h and length > 0.996):
            h *= 0.43
            continue
        outside, gap = False, 0.0
        for j in range(n):
            heading[j] = w[m, j] / math.sqrt(length)
            path[count, j] = r[j]
            outside |= not box[0, j] <= r[j] <= box[1, j]
            gap += ((r[j] - path[0, j]) / scale[j]) ** 2
        count += 1
        if outside:
            break
        if count > 12 and gap < h * h and count < len(path):
            for j in range(n):
                path[count, j] = path[0, j]
            return count + 1
        h = min(1.7 * h, longest)
    return count
