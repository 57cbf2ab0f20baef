"""What a teacher sketches in the plane: directions, sign regions, level curves, spread starts."""

from collections.abc import Sequence

import numpy as np

from ...model.expr import Expr
from ...solve.arrays import Flags, Floats, floats
from .nullclines import Plane, contours

_FINE = np.linspace(1e-4, 1 - 1e-4, 161)
_COARSE = (np.arange(64) + 0.5) / 64


def directions(rates: Sequence[Expr], plane: Plane, shares: Floats) -> Floats:
    """The velocity at each point of the unit square, in shares of it."""
    points = plane.window.point(shares)
    with np.errstate(all="ignore"):
        return plane.zeros(*rates).at(points) / plane.window.scale_at(points)


def allowed(margins: Sequence[Expr], plane: Plane, shares: Floats) -> Flags:
    """Which points of the unit square lie in the feasible region."""
    if not margins:
        return np.ones(len(shares), dtype=bool)
    return np.asarray(np.all(plane.zeros(*margins).at(plane.window.point(shares)) >= 0, axis=1))


def sign_regions(rates: Sequence[Expr], margins: Sequence[Expr], plane: Plane) -> Floats:
    """A row for each region between nullclines: its innermost point, and the sign of each rate."""
    from scipy import ndimage  # slow to import, and this layer is off at first

    shares = np.stack(np.meshgrid(_COARSE, _COARSE), axis=-1).reshape(-1, 2)
    signs = np.sign(directions(rates, plane, shares)) * allowed(margins, plane, shares)[:, None]
    found = []
    for pair in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        inside = np.pad((signs == pair).all(axis=1).reshape(64, 64), 1)
        labels, count = ndimage.label(inside)
        depth = np.asarray(ndimage.distance_transform_edt(inside))[1:-1, 1:-1].ravel()
        for label in range(1, min(count, 30) + 1):
            own = np.where(labels[1:-1, 1:-1].ravel() == label, depth, 0)
            if own.max() >= 2:
                deepest = shares[own >= 0.95 * own.max()]
                middle = deepest[abs(deepest - deepest.mean(axis=0)).sum(axis=1).argmin()]
                found.append([*plane.window.point(middle), *pair])
    return floats(found).reshape(-1, 4)


def level_curves(expr: Expr, plane: Plane, count: int = 11) -> list[Floats]:
    """Level curves of a formula, at levels that share the window evenly between them."""
    return [*map(plane.window.point, even_levels(plane.sampled(expr, _FINE), _FINE, count))]


def even_levels(heights: Floats, line: Floats, count: int = 11) -> list[Floats]:
    """Such level curves for a square grid, which has the coordinates `line` in both directions."""
    finite = heights[np.isfinite(heights)]
    if not len(finite):
        return []
    levels = np.unique(np.quantile(finite, np.linspace(0.1, 0.97, count) ** 1.6))
    return [curve for level in levels for curve in contours(heights, line, level)]


def outside_region(margins: Sequence[Expr], plane: Plane) -> list[Floats]:
    """Closed outlines of the part of the window where some margin is negative."""
    line = np.linspace(-0.02, 1.02, 105)
    broken = [heights for m in margins if not ((heights := plane.sampled(m, line)) >= 0).all()]
    if not broken:
        return []
    least = np.min(broken, axis=0)
    walled = np.pad(np.nan_to_num(least, nan=-1), 1, constant_values=1e300)
    return [plane.window.point(ring) for ring in contours(walled, np.r_[-0.03, line, 1.03], 0.0)]
