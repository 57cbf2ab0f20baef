"""Wide antialiased lines, straight into an image. Qt's own take 20 times as long."""

import math

import numpy as np

from ..arrays import Floats, Integers
from .compiling import inner, kernel


@inner
def _blended(pixel: int, color: int, weight: int) -> int:
    """Two channels at a time, with a weight out of 256."""
    rest = 256 - weight
    even = ((color & 0xFF00FF) * weight + (pixel & 0xFF00FF) * rest + 0x800080) >> 8
    odd = (color >> 8 & 0xFF00FF) * weight + (pixel >> 8 & 0xFF00FF) * rest + 0x800080
    return even & 0xFF00FF | odd & 0xFF00FF00


@inner
def _clamped(value: float, most: float) -> float:
    return (abs(value) - abs(value - most) + most) / 2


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
            end = min(int(min(middle + spread, last) + 1), right)
            along, across = (begin - x) * ux + (row - y) * uy, (begin - x) * uy - (row - y) * ux
            i = np.uint64(row)
            # No branch here hangs on the pixel: a wrong guess costs more than the work it saves.
            for j in range(np.uint64(begin), np.uint64(max(begin, end))):
                nearest = _clamped(along, length)
                beyond = along - nearest
                if dash:
                    phase = (gone + nearest) % (2 * dash)
                    beyond = abs(beyond) + max(abs(phase - dash) - 0.6 * dash + pen[1], 0.0)
                cover = _clamped(reach - math.sqrt(across * across + beyond * beyond), 1.0)
                old = max(marks[i, j] - base, 0)
                new = max(int(255 * cover + 0.5), old)
                weight = 256 * opacity * (new - old) / (1.000001 - opacity * old)
                marks[i, j] = base + new
                pixels[i, j] = _blended(pixels[i, j], color, int(weight + 0.5))
                along, across = along + ux, across + uy
        gone += length


@kernel
def strands(flat: Integers, columns: int, color: int, pen: Floats, points: Floats) -> None:
    """For a crowd of thin, smooth lines: quicker, but with no caps or dashes, and crossings darken.

    Each segment is walked along its longer side, and shaded across it.
    """
    zoom, opacity = pen[0], 256 * pen[2]
    for k in range(1, len(points)):
        dx, dy = points[k, 0] - points[k - 1, 0], points[k, 1] - points[k - 1, 1]
        if not 0 < abs(dx) + abs(dy) < 1e300:
            continue
        long = 0 if abs(dx) > abs(dy) else 1
        short, slope = 1 - long, dy / dx if long == 0 else dx / dy
        strides = (1, columns) if long == 0 else (columns, 1)
        a, b = points[k - 1, long] * zoom - 0.5, points[k, long] * zoom - 0.5
        origin = points[k - 1, short] * zoom - 0.5
        slant = math.sqrt(1 + slope * slope)
        reach, low, high = (pen[1] + 0.5) * slant, pen[4 + short], pen[6 + short]
        width, fade = int(2 * reach) + 1, 1 / slant
        first, last = max(min(a, b), pen[4 + long]), min(max(a, b), pen[6 + long] - 1)
        for major in range(math.ceil(min(first, 1e9)), math.ceil(max(last, -1e9))):
            middle = origin + (major - a) * slope
            if low <= middle - reach + 1 and middle - reach + 1 + width <= high:
                minor = int(middle - reach + 1)
                place, off = np.uint64(major * strides[0] + minor * strides[1]), minor - middle
                for _ in range(width):
                    weight = int(opacity * _clamped((reach - abs(off)) * fade, 1.0) + 0.5)
                    flat[place] = _blended(flat[place], color, weight)
                    place, off = place + np.uint64(strides[1]), off + 1
