"""A recorded run as a polyline that is smooth at the scale of a screen."""

import math

from ..arrays import Floats
from .compiling import inner, kernel, whole
from .dense import step_at, value_in

_FLATNESS = 0.18  # pixels: a chord that strays less cannot be told from its curve
_RIM = 20  # pixels beyond a plot's box in which lines are still drawn
_DEEPEST = 40  # halvings of a step; more would be below the resolution of time


@inner
def _pixel(times: Floats, steps: Floats, k: int, t: float, axis: Floats) -> float:
    value, lag = t, axis[1]
    if axis[0] >= 0:
        step = step_at(times, len(times), t - lag) if lag else k
        value = value_in(times, steps, step, int(axis[0]), t - lag)
    if axis[2]:
        value = math.log(max(value, 1e-300))
    return float((value - axis[3]) * axis[4] + axis[5])


@inner
def _beside(a: float, b: float, c: float, d: float, axis: Floats) -> bool:
    """Whether a piece lies off the screen by more than its own extent."""
    low, high = min(min(a, b), min(c, d)), max(max(a, b), max(c, d))
    first, last = min(axis[5], axis[6]) - _RIM, max(axis[5], axis[6]) + _RIM
    return bool(high + (high - low) < first or low - (high - low) > last)


@inner
def _off_chord(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> float:
    dx, dy = bx - ax, by - ay
    along = min(max(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy + 1e-30), 0.0), 1.0)
    return math.sqrt((ax + along * dx - x) ** 2 + (ay + along * dy - y) ** 2)


@inner
def _added(line: Floats, count: int, x: float, y: float, t: float, least: float) -> int:
    """Adds a point to the line, and returns the new count of points.

    A point that lies within `least` of the last is left out.
    """
    last = min(count, len(line)) - 1
    if count and abs(x - line[last, 0]) + abs(y - line[last, 1]) < least:
        return count
    last = min(count, len(line) - 1)
    line[last, 0], line[last, 1], line[last, 2] = x, y, t
    return count + 1


@kernel
def trace(times: Floats, steps: Floats, end: float, axes: Floats, line: Floats) -> int:
    """Fills `line` with rows of x, y and t, and returns how many it has, or needs.

    Unless the horizontal axis is time, a jump breaks the line with NaN. A row of `axes` holds the
    variable (−1 for time), the lag, whether it is logarithmic, its low end, the zoom, and the
    pixels of its two ends.
    """
    count = whole(0)
    for k in range(len(times)):
        start = times[k, 0]
        length = (times[k + 1, 0] if k + 1 < len(times) else end) - start
        ax, ay = _pixel(times, steps, k, start, axes[0]), _pixel(times, steps, k, start, axes[1])
        last = min(count, len(line)) - 1
        if count and axes[0, 0] >= 0 and abs(ax - line[last, 0]) + abs(ay - line[last, 1]) > 2:
            count = _added(line, count, math.nan, math.nan, start, 0.0)
        count = _added(line, count, ax, ay, start, 0.4)
        done, depth = 0.0, 0
        while done < 1:
            piece = min(1 / (1 << depth), 1 - done)
            t, third = start + (done + piece) * length, piece * length / 3
            px, py = (
                _pixel(times, steps, k, t - 2 * third, axes[0]),
                _pixel(times, steps, k, t - 2 * third, axes[1]),
            )
            qx, qy = (
                _pixel(times, steps, k, t - third, axes[0]),
                _pixel(times, steps, k, t - third, axes[1]),
            )
            bx, by = _pixel(times, steps, k, t, axes[0]), _pixel(times, steps, k, t, axes[1])
            bulge = max(_off_chord(ax, ay, bx, by, px, py), _off_chord(ax, ay, bx, by, qx, qy))
            hidden = _beside(ax, px, qx, bx, axes[0]) or _beside(ay, py, qy, by, axes[1])
            # Through its two inner points a piece bulges an eighth as much.
            rounding = 1e-13 * (abs(bx - ax) + abs(by - ay))
            if bulge > 8 * _FLATNESS + rounding and depth < _DEEPEST and not hidden:
                depth += 1
                continue
            if bulge > _FLATNESS:
                count = _added(line, count, px, py, t - 2 * third, 0.4)
                count = _added(line, count, qx, qy, t - third, 0.4)
            ax, ay, done = bx, by, done + piece
            count = _added(
                line, count, bx, by, t, 0.0 if done == 1 and k + 1 == len(times) else 0.4
            )
            if depth and (hidden or bulge < 2 * _FLATNESS):
                depth -= 1
    return count
