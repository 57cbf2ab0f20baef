"""Wide antialiased lines, straight into an image. Qt's own take 20 times as long."""

import math

import numpy as np

from ..arrays import Floats, Integers
from .compiling import inner, kernel


@inner
def _blended(pixel: int, color: int, weight: int) -> int:
    """A color blended over a pixel, with a weight out of 256. It takes two channels at a time."""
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
    """Draws one stroke through the points, broken at NaN, and no darker where it crosses itself.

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
    """Draws a smooth line several times quicker than `stroke`.

    It has no caps or dashes, and its crossings darken.

    Each segment is walked along its longer side. Across it, only the two outermost pixels are
    partly covered; their edges are in fixed point, with 16 bits of fraction.
    """
    zoom, opacity, before = pen[0], int(256 * pen[2] + 0.5), -1
    for k in range(1, len(points)):
        dx, dy = points[k, 0] - points[k - 1, 0], points[k, 1] - points[k - 1, 1]
        if not 0 < abs(dx) + abs(dy) < 1e300:
            continue
        long = 0 if abs(dx) > abs(dy) else 1
        short, slope = 1 - long, dy / dx if long == 0 else dx / dy
        along, across = (1, columns) if long == 0 else (columns, 1)
        a, b = points[k - 1, long] * zoom - 0.5, points[k, long] * zoom - 0.5
        # Where the walk changes sides, the two square ends would leave a notch.
        behind = a - math.copysign(0.7 * pen[1], b - a) if long != before and opacity == 256 else a
        before = long
        first, last = max(min(behind, b), pen[4 + long]), min(max(behind, b), pen[6 + long] - 1)
        half = max(pen[1] * math.sqrt(1 + slope * slope), 0.5)
        begin = math.ceil(min(first, 1e9))
        start = points[k - 1, short] * zoom + (begin - a) * slope - half
        if not abs(start) < 1e9:
            continue
        edge, rise, width = int(65536 * start), int(65536 * slope), int(2 * 65536 * half)
        low, high = int(pen[4 + short]), int(pen[6 + short])
        for major in range(begin, math.ceil(max(last, -1e9))):
            near, far = edge >> 16, (edge + width) >> 16
            if low <= near and far < high:
                place = np.uint64(major * along + near * across)
                flat[place] = _blended(flat[place], color, opacity * (~edge & 65535) >> 16)
                for _ in range(far - near - 1):
                    place += np.uint64(across)
                    flat[place] = color if opacity == 256 else _blended(flat[place], color, opacity)
                place += np.uint64(across)
                flat[place] = _blended(flat[place], color, opacity * (edge + width & 65535) >> 16)
            edge += rise


@kernel
def fill_shapes(pixels: Integers, color: int, pen: Floats, outlines: Floats, cover: Floats) -> None:
    """Fills small polygons, each by itself. `cover` is room for one row of pixels.

    An edge adds the signed area that lies to its right in each pixel, on four lines in each row.
    """
    zoom, corners = pen[0], outlines.shape[1]
    for k in range(len(outlines)):
        left, top, right, bottom = math.inf, math.inf, -math.inf, -math.inf
        total = 0.0
        for i in range(corners):
            x, y = outlines[k, i, 0] * zoom, outlines[k, i, 1] * zoom
            left, top, right, bottom = min(left, x), min(top, y), max(right, x), max(bottom, y)
            total += abs(x) + abs(y)
        if not (total < 1e9 and right - left < len(cover) - 3):
            continue
        first = math.floor(left)
        width = int(right) - first + 3
        for row in range(int(max(top, pen[5])), int(min(bottom + 1, pen[7]))):
            for j in range(width):
                cover[j] = 0.0
            for i in range(corners):
                ax, ay = outlines[k, i - 1, 0] * zoom, outlines[k, i - 1, 1] * zoom
                bx, by = outlines[k, i, 0] * zoom, outlines[k, i, 1] * zoom
                for line in range(4):
                    y = row + 0.125 + 0.25 * line
                    if (ay <= y) != (by <= y):
                        x = max(ax + (y - ay) / (by - ay) * (bx - ax) - first, 0.0)
                        j, sign = int(x), 0.25 if ay <= y else -0.25
                        cover[j] += sign * (j + 1 - x)
                        cover[j + 1] += sign * (x - j)
            inside = 0.0
            for j in range(width):
                inside += cover[j]
                if pen[4] <= first + j < pen[6]:
                    weight = int(256 * min(abs(inside), 1.0) + 0.5)
                    pixels[row, first + j] = _blended(pixels[row, first + j], color, weight)
