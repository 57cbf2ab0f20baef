"""Wide antialiased lines, straight into an image. Qt's own take 20 times as long."""

import math

import numpy as np

from ...solve.arrays import Floats, Integers
from ...solve.kernels.compiling import inner, kernel


@inner
def _blended(pixel: int, color: int, weight: int) -> int:
    """Two channels at a time, with a weight out of 256."""
    rest = 256 - weight
    even = ((color & 0xFF00FF) * weight + (pixel & 0xFF00FF) * rest + 0x800080) >> 8
    odd = (color >> 8 & 0xFF00FF) * weight + (pixel >> 8 & 0xFF00FF) * rest + 0x800080
    return even & 0xFF00FF | odd & 0xFF00FF00


@inner
def _within(a: float, step: float, low: float, high: float) -> tuple[float, float]:
    """The shares of a step between which it lies in a range."""
    if step == 0:
        return (0.0, 1.0) if low <= a <= high else (1.0, 0.0)
    first, second = (low - a) / step, (high - a) / step
    return min(first, second), max(first, second)


@kernel
def stroke(
    pixels: Integers, marks: Integers, stamp: int, color: int, pen: Floats, points: Floats
) -> None:
    """One stroke through the points, which NaN breaks. Where it crosses itself it is no darker.

    `pen`: pixels for each unit, half the width, opacity, length of a dash, and the clip's left,
    top, right and bottom. `marks` holds, for each pixel, a stroke's stamp and how much it covered.
    """
    zoom, reach, opacity, dash = pen[0], pen[1] + 0.5, pen[2] / 255, pen[3]
    left, top, right, bottom = int(pen[4]), int(pen[5]), int(pen[6]), int(pen[7])
    base, gone = stamp << 8, 0.0
    for k in range(1, len(points)):
        x, y = points[k - 1, 0] * zoom - 0.5, points[k - 1, 1] * zoom - 0.5
        dx, dy = points[k, 0] * zoom - 0.5 - x, points[k, 1] * zoom - 0.5 - y
        if not abs(dx) + abs(dy) < 1e300:
            gone = 0.0
            continue
        enter, leave = _within(x, dx, left - reach - 1, right + reach)
        low, high = _within(y, dy, top - reach - 1, bottom + reach)
        enter, leave = max(enter, max(low, 0.0)), min(leave, min(high, 1.0))
        if enter > leave:
            continue
        x, y, dx, dy = x + enter * dx, y + enter * dy, (leave - enter) * dx, (leave - enter) * dy
        length = math.sqrt(dx * dx + dy * dy)
        if not length + abs(x) + abs(y) < 1e6:
            continue
        ux, uy = (dx / length, dy / length) if length else (1.0, 0.0)
        slant, spread = (ux / uy, reach / abs(uy)) if abs(uy) > 1e-4 else (0.0, 1e6)
        first, last = min(x, x + dx) - reach, max(x, x + dx) + reach
        rows = (
            max(int(min(y, y + dy) - reach + 1), top),
            min(int(max(y, y + dy) + reach + 1), bottom),
        )
        for row in range(rows[0], rows[1]):
            middle = x + (row - y) * slant
            begin = max(int(max(middle - spread, first) + 1), left)
            for column in range(begin, min(int(min(middle + spread, last) + 1), right)):
                i, j = np.uint64(row), np.uint64(column)
                old = marks[i, j] - base
                if old == 255:
                    continue
                along = (column - x) * ux + (row - y) * uy
                away, beyond = abs((column - x) * uy - (row - y) * ux), max(-along, along - length)
                if dash:
                    phase = (gone + min(max(along, 0.0), length)) % (2 * dash)
                    beyond = max(beyond, 0.0) + max(abs(phase - dash) - 0.6 * dash + pen[1], 0.0)
                if beyond > 0:
                    away = math.sqrt(away * away + beyond * beyond)
                new, old = int(255 * min(reach - away, 1.0)), max(old, 0)
                if new > old:
                    marks[i, j] = base + new
                    weight = 256 * opacity * (new - old)
                    weight = weight / (1 - opacity * old) if old else weight
                    pixels[i, j] = _blended(pixels[i, j], color, int(weight + 0.5))
        gone += length
