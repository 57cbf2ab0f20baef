"""Every solution of n equations in a window, found without a hint."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import mul
from typing import NamedTuple

import numpy as np

from ..model.expr import ONE, Expr
from ..model.factors import vanishing_factors
from ..model.model import Values
from ..solve.arrays import EPSILON, Flags, Floats, floats
from ..solve.cancel import checkpoint
from ..solve.zeros import Zeros
from .window import Window

MOST_ROOTS = 400
_WIDEST_BLUR = 1e-3


class Roots(NamedTuple):
    isolated: Floats
    crowded: Floats  # a sample of those that lie on a curve or surface of solutions


@lru_cache(maxsize=256)
def cleared(expr: Expr) -> Expr:
    """With the same zeros, but without denominators, exponentials or repeated factors."""
    return reduce(mul, vanishing_factors(expr), ONE)


@lru_cache(maxsize=32)
def _scatter(n: int) -> tuple[Floats, Floats]:
    random = np.random.default_rng(1)
    count = 300 if n < 3 else 900 if n < 12 else 200
    return random.uniform(size=(count, n)), random.uniform(size=(count, n))


def scattered(window: Window) -> Floats:
    """Points all over the window. Of the later ones many lie on an axis, or very near one."""
    shares, dice = _scatter(len(window.axes))
    points = window.point(shares)
    special = (window.low <= 0) & (window.high >= 0) & (np.arange(len(dice)) % 2 == 1)[:, None]
    points = np.where(special & (dice < 0.3), points * 10 ** (-30 * dice), points)
    return np.where(special & (dice > 0.65), 0.0, points)


def _sign_changes(zeros: Zeros, window: Window) -> Floats:
    """The middles of the grid cells in which every equation changes sign."""
    n = zeros.n
    if n > 2:
        return np.empty((0, n))
    line = np.linspace(-0.0113, 1.0127, 2000 if n == 1 else 72)
    grid = window.grid(*[line] * n)
    above = below = (zeros.at(grid.reshape(-1, n)) > 0).reshape(*grid.shape[:-1], n)
    for _ in range(n):
        above = (above[1:] | above[:-1]).swapaxes(0, n - 1)
        below = (below[1:] & below[:-1]).swapaxes(0, n - 1)
        grid = ((grid[1:] + grid[:-1]) / 2).swapaxes(0, n - 1)
    mixed = above & ~below
    cells = grid[mixed[..., 0] & mixed[..., -1]]
    return cells[:: 1 + len(cells) // 2000]


def vanishes(zeros: Zeros, points: Floats, scale: Floats) -> Flags:
    """Where the values are tiny beside those nearby, as they are not at a pole or a jump."""
    n = zeros.n
    around = np.vstack([np.zeros(n), np.full(n, 1e-10), np.eye(n), -np.eye(n), np.ones(n)]) * 1e-3
    values, _, noise = zeros.linear((points + around[:, None] * scale).reshape(-1, n))
    values = abs(values).reshape(len(around), len(points), zeros.m)
    here = np.where(np.isnan(values[0]), values[1], values[0])
    nearby = np.fmax.reduce(values[2:])
    blur = noise.reshape(values.shape)[2:].min(axis=0)
    return np.asarray(np.all((here <= 1e-3 * np.nan_to_num(nearby, posinf=0) + 8 * blur), axis=1))


def blur_of(slopes: Floats, noise: Floats, scale: Floats) -> Floats:
    """How far rounding may have moved each root, in shares of the scale, by each equation."""
    scaled = np.nan_to_num(slopes * scale, posinf=0, neginf=0)
    size = abs(scaled).max(axis=2, keepdims=True) + 1e-300
    left, singular, right = np.linalg.svd(scaled / size)
    with np.errstate(over="ignore"):
        relative = np.minimum(noise[..., None] / size, 1) + 1e-20
    moves = (left * relative / np.maximum(singular, 1e-30)[:, None]) @ right
    reach = abs(moves).max(axis=2, keepdims=True) + 1e-300
    return np.asarray(moves * np.minimum(8, _WIDEST_BLUR / reach))


def _distinct(points: Floats, scale: Floats) -> Floats:
    keys = np.round(points / scale * 1e11)
    order = np.lexsort(keys.T[::-1])
    fresh = np.ones(len(points), dtype=bool)
    fresh[1:] = (keys[order[1:]] != keys[order[:-1]]).any(axis=1)
    return points[order[fresh]]


def is_crowded(zeros: Zeros, points: Floats, scale: Floats) -> Flags:
    """Which roots have others at any small distance."""
    slopes = np.nan_to_num(zeros.linear(points)[1] * scale, posinf=0, neginf=0)
    _, singular, right = np.linalg.svd(slopes / (abs(slopes).max(axis=2, keepdims=True) + 1e-300))
    crowded: Flags = singular[:, -1] < 1e-6
    if crowded.any():
        n, bases = zeros.n, points[crowded]
        ways = np.concatenate([right[crowded, -1:], np.tile(np.eye(n)[:3], (len(bases), 1, 1))], 1)
        steps = np.array([2e-3, 5e-3])[:, None, None, None]
        starts = bases[:, None] + steps * np.concatenate([ways, -ways], axis=1) * scale
        ends, solved = zeros.polish(starts.reshape(-1, n), scale, 0.01)
        with np.errstate(all="ignore"):
            gone = np.linalg.norm(
                (ends.reshape(starts.shape) - bases[:, None]) / scale / steps, axis=3
            )
        crowded[crowded] = (solved.reshape(gone.shape) & (gone > 0.5) & (gone < 2)).any(2).all(0)
    return crowded


def _merged(zeros: Zeros, points: Floats, scale: Floats) -> Floats:
    """One point for each group that rounding cannot tell apart, on an axis if it may be."""
    _, slopes, noise = zeros.linear(points)
    blurs = abs(blur_of(slopes, noise, scale)).sum(axis=1) + 4 * EPSILON * abs(points) / scale
    snapped = np.where(abs(points) / scale <= blurs + 1e-15, 0.0, points)
    # A formula such as x·ln(x) has no value at the root that it tends to.
    snaps = zeros.hold(snapped, 1e-15 * scale) | np.isnan(zeros.at(snapped)).any(axis=1)
    points = np.where(snaps[:, None], snapped, points)
    shares, radii = points / scale, blurs.max(axis=1)
    left, kept = np.ones(len(points), dtype=bool), list[int]()
    for i in np.argsort(-radii, kind="stable"):
        if left[i] and len(kept) <= MOST_ROOTS:
            gaps = abs(shares - shares[i]).max(axis=1)
            group = np.flatnonzero(left & (gaps <= 3 * np.minimum(radii, radii[i]) + 2e-11))
            left[group] = False
            middle = (shares[group].min(axis=0) + shares[group].max(axis=0)) / 2
            off = abs(shares[group] - middle).max(axis=1) - (points[group] == 0).sum(axis=1)
            kept.append(group[off.argmin()])
    return floats([_roundest(zeros, points[i], scale, radii[i]) for i in sorted(kept)]).reshape(
        -1, zeros.n
    )


def _roundest(zeros: Zeros, point: Floats, scale: Floats, blur: float) -> Floats:
    """Rounding blurs a multiple root. If a round number in the blur is a root too, it is taken."""
    if blur < 1e-9:
        return point
    units = 10 ** (np.floor(np.log10(scale)) - np.arange(5)[:, None])
    rounded = floats([[float(f"{x:.12g}") for x in row] for row in np.round(point / units) * units])
    fits = zeros.hold(rounded) & (abs((rounded - point) / scale).max(axis=1) < 3 * blur)
    return rounded[fits.argmax()] if fits.any() else point


def find_roots(
    exprs: Sequence[Expr], names: Sequence[str], values: Values, window: Window, clear: bool = True
) -> Roots:
    """Newton's method from all over the window, then again from around what it found."""
    original = Zeros(exprs, names, values)
    zeros = Zeros([cleared(expr) for expr in exprs], names, values) if clear else original
    scale, n = window.size, len(names)

    def reached(seeds: Floats) -> Floats:
        checkpoint()
        points, solved = zeros.polish(seeds, scale)
        return points[solved][window.contains(points[solved], 1e-3)]

    found = _distinct(reached(np.vstack([scattered(window), _sign_changes(zeros, window)])), scale)
    if 0 < len(found) < 60:
        offsets = (_scatter(n)[0][:24] - 0.5) * 10 ** -np.linspace(1, 8, 24)[:, None] * scale
        between = (found[1:] + found[:-1]) / 2
        more = reached(np.vstack([(found[:, None] + offsets).reshape(-1, n), between]))
        found = _distinct(np.vstack([found, more]), scale)
    found = found[vanishes(original, found, scale)]
    crowded = is_crowded(zeros, found, scale)
    isolated = _merged(zeros, found[~crowded], scale)
    return Roots(isolated[window.contains(isolated)], found[crowded & window.contains(found)])
