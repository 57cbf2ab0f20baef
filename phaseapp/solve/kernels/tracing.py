"""A recorded run as a polyline that is smooth at the scale of a screen."""

import math

from ..arrays import Floats
from .compiling import inner, kernel
from .dense import step_at, value_in

_FLATNESS = 0.12
_DEEPEST = 40


@inner
def _pixel(times: Floats, steps: Floats, k: int, t: float, axes: Floats, axis: int) -> float:
    value, lag = t, axes[axis, 1]
    if axes[axis, 0] >= 0:
        step = step_at(times, len(times), t - lag) if lag else k
        value = value_in(times, steps, step, int(axes[axis, 0]), t - lag)
    if axes[axis, 2]:
        value = math.log(max(value, 1e-300))
    return float((value - axes[axis, 3]) * axes[axis, 4])


@inner
def _beside(a: float, b: float, c: float, size: float) -> bool:
    """Whether a piece lies off the screen by more than its own extent."""
    low, high = min(a, min(b, c)), max(a, max(b, c))
    return high + (high - low) < -20 or low - (high - low) > size + 20


@kernel
def trace(times: Floats, steps: Floats, end: float, axes: Floats, line: Floats) -> int:
    """Fills rows of x, y and t, and returns how many it has, or needs.

    A row of `axes`: variable (−1 for time), lag, whether logarithmic, origin, zoom, size.
    """
    count = 0
    last_x = last_y = math.inf
    for k in range(len(times)):
        start = times[k, 0]
        length = (times[k + 1, 0] if k + 1 < len(times) else end) - start
        ax, ay = _pixel(times, steps, k, start, axes, 0), _pixel(times, steps, k, start, axes, 1)
        done, depth = 0.0, 0
        bx, by, t = ax, ay, start
        while True:
            if abs(bx - last_x) + abs(by - last_y) > 0.4 or (done == 1 and k + 1 == len(times)):
                if count < len(line):
                    line[count, 0], line[count, 1], line[count, 2] = bx, by, t
                count, last_x, last_y = count + 1, bx, by
            if done == 1:
                break
            ax, ay = bx, by
            while True:
                piece = min(1 / (1 << depth), 1 - done)
                t = start + (done + piece) * length
                bx, by = _pixel(times, steps, k, t, axes, 0), _pixel(times, steps, k, t, axes, 1)
                chord = math.hypot(bx - ax, by - ay)
                bulge, hidden = 0.0, True
                for third in range(1, 3):
                    inside = t - piece * length * third / 3
                    x = _pixel(times, steps, k, inside, axes, 0)
                    y = _pixel(times, steps, k, inside, axes, 1)
                    along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / (chord * chord + 1e-30)
                    along = min(max(along, 0.0), 1.0)
                    off = abs(ax + along * (bx - ax) - x) + abs(ay + along * (by - ay) - y)
                    bulge = max(bulge, off)
                    hidden &= _beside(ax, x, bx, axes[0, 5]) or _beside(ay, y, by, axes[1, 5])
                if hidden or depth == _DEEPEST or not bulge > _FLATNESS + 1e-13 * chord:
                    break
                depth += 1
            done += piece
            if depth and (hidden or bulge < _FLATNESS / 4):
                depth -= 1
    return count
