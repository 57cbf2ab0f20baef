"""Every solution of n equations in a window, found without a hint."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, reduce
from itertools import product
from operator import mul
from typing import NamedTuple

import numpy as np

from ...model.expr import ONE, Expr
from ...model.factors import vanishing_factors
from ...model.model import Values
from ...solve.arrays import EPSILON, Flags, Floats, floats
from ...solve.cancel import checkpoint
from ...solve.tolerances import NEARBY, ROUNDING, SINGULAR
from ...solve.zeros import Zeros
from ..window import Window

MOST_ROOTS = 400
_WIDEST_BLUR = 1e-3
_WIDEST_SLIDE = 1e-5  # of the scale: well beyond the blur of a double root
_NEGLIGIBLE = 1e-3  # a value at a root, beside the values a thousandth of the scale away
_FURTHEST = 1e9  # in windows: a first guess in the wrong units still reaches a world's population
_WELL_APART = 0.037  # of the scale: beyond the blur of any root, and no round number
_CLEAR_OF_NOISE = 100
_MOST_DISTANT = 60  # candidates that are examined
_LEAST_BLUR = 1e-15  # of the scale: a few units in the last place
_SAME_ROOT = 2e-11  # of the scale: twice the digits by which roots are told apart
_ON_AXIS = 1e-18  # of the scale: below the rounding of anything that it is added to
_PINNED_AT = (1e-5, 2e-3, 2e-2)  # of the scale: a curve has roots at all of these distances
_PINNED_TRIES, _PINNED_STEPS = 4, 10  # starts in each direction, and steps from each
_MOST_PINNED, _MOST_MULTIPLE = 8, 20  # variables, and roots, for which that is tried
_SAME_DISTANT = 1e-8  # of the scale: far roots are polished from a poorer guess of it


class Roots(NamedTuple):
    """The solutions that were found, as rows of states."""

    isolated: Floats
    crowded: Floats  # a sample of those that lie on a curve or surface of solutions
    singular: Floats  # those of them to which Newton's method is drawn, as where a branch meets it


@lru_cache(maxsize=256)
def cleared(expr: Expr) -> Expr:
    """A formula with the same zeros, and no denominators, exponentials or repeated factors."""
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


def _grid_line(n: int) -> Floats:
    """The places of a grid's lines, in shares: just past the edges, and off round numbers."""
    return np.linspace(-0.0113, 1.0127, 2000 if n == 1 else 72)


def _sign_changes(zeros: Zeros, lines: Sequence[Floats]) -> Floats:
    """The middles of the grid cells in which every equation changes sign."""
    n = zeros.n
    if n > 2:
        return np.empty((0, n))
    grid = np.stack(np.meshgrid(*lines), axis=-1)
    above = below = (zeros.at(grid.reshape(-1, n)) > 0).reshape(*grid.shape[:-1], n)
    for _ in range(n):
        above = (above[1:] | above[:-1]).swapaxes(0, n - 1)
        below = (below[1:] & below[:-1]).swapaxes(0, n - 1)
        grid = ((grid[1:] + grid[:-1]) / 2).swapaxes(0, n - 1)
    mixed = above & ~below
    cells = grid[mixed[..., 0] & mixed[..., -1]]
    return cells[:: 1 + len(cells) // 2000]


def vanishes(zeros: Zeros, points: Floats, scale: Floats) -> Flags:
    """At which points the values are tiny beside those nearby, as at a root but not a pole or jump.

    Their rounding error must be tiny too, or else cancellation could have made them 0.
    """
    n = zeros.n
    around = np.vstack([np.zeros(n), np.full(n, 1e-10), np.eye(n), -np.eye(n), np.ones(n)]) * NEARBY
    values, noise = zeros.with_noise((points + around[:, None] * scale).reshape(-1, n))
    values = abs(values).reshape(len(around), len(points), zeros.m)
    here = np.where(np.isnan(values[0]), values[1], values[0])
    nearby = np.fmax.reduce(values[2:])
    noise = noise.reshape(values.shape)
    allowed = _NEGLIGIBLE * np.nan_to_num(nearby, posinf=0) + 8 * noise[2:].min(axis=0)
    return np.asarray(np.all((here <= allowed) & (noise[0] <= allowed), axis=1))


def approaches(point: Floats, scale: Floats) -> Floats:
    """Points that come close to one along straight and curved paths, and to 0 from above only."""
    options = [
        size * (floats([1e-9, 1e-25, 1e-60]) if x == 0 else floats([1e-9, -1e-9, 1e-13]))
        for x, size in zip(point[:4].tolist(), scale[:4].tolist(), strict=True)
    ]
    options += [floats([1e-13 * size]) for size in scale[4:].tolist()]
    return point + floats([*product(*options)])


def _tend_to_zero(zeros: Zeros, point: Floats, scale: Floats) -> bool:
    """Whether the formulas vanish along every approach to a point where they fail, as at 0/0."""
    if np.isfinite(zeros.at([point])).all():
        return True
    nearby = abs(zeros.at(point + NEARBY * (np.eye(zeros.n) + 0.5) * scale))
    typical = np.nan_to_num(np.fmax.reduce(nearby), posinf=0)
    values, noise = zeros.with_noise(approaches(point, scale))
    # As slow a decay as that of a square root is still one.
    is_small = abs(values) <= 10 * _NEGLIGIBLE * typical
    is_known = ~np.isnan(values) & (noise <= typical)
    return bool((is_small | ~is_known).all() and is_known.any(axis=0).all())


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
    """One of each group of points that agree to eleven digits, preferring one on an axis."""
    keys = np.round(points / scale * 1e11)
    order = np.lexsort(np.vstack([(points != 0).sum(axis=1), keys.T[::-1]]))
    fresh = np.ones(len(points), dtype=bool)
    fresh[1:] = (keys[order[1:]] != keys[order[:-1]]).any(axis=1)
    return points[order[fresh]]


def is_crowded(zeros: Zeros, points: Floats, scale: Floats) -> Flags:
    """Which roots have others at any small distance."""
    slopes = np.nan_to_num(zeros.linear(points)[1] * scale, posinf=0, neginf=0)
    _, singular, right = np.linalg.svd(slopes / (abs(slopes).max(axis=2, keepdims=True) + 1e-300))
    crowded: Flags = singular[:, -1] < SINGULAR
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


def _are_multiple(zeros: Zeros, points: Floats, scale: Floats) -> Flags:
    """Which roots have a Jacobian that is singular, or that is nothing beside the one nearby."""
    if not (len(points) and 1 < zeros.n <= _MOST_PINNED):
        return np.zeros(len(points), dtype=bool)
    slopes = zeros.linear(np.vstack([points, points + NEARBY * scale]))[1] * scale
    here, near = np.split(np.nan_to_num(slopes, posinf=0, neginf=0), 2)
    sizes = np.maximum(abs(here), abs(near)).max(axis=2, keepdims=True) + 1e-300
    return np.asarray(np.linalg.svd(here / sizes, compute_uv=False)[:, -1] < SINGULAR)


def _roots_beside(original: Zeros, zeros: Zeros, point: Floats, scale: Floats) -> Floats:
    """Some other points of a curve of roots through a multiple root; none if there is no curve.

    Newton's method slides back to such a root, so here one variable is held away from it.
    """
    n = zeros.n
    ways = np.repeat(np.vstack([np.eye(n), -np.eye(n)]), _PINNED_TRIES, axis=0)
    is_free = np.tile(ways == 0, (len(_PINNED_AT), 1))
    reach = np.repeat(_PINNED_AT, len(ways))[:, None]
    shares = 2 * _scatter(n)[0][: len(ways)] - 1
    offsets = np.tile(np.where(ways == 0, shares, ways), (len(_PINNED_AT), 1)) * reach
    for _ in range(_PINNED_STEPS):
        values, slopes, _ = zeros.linear(point + offsets * scale)
        slopes = np.nan_to_num(slopes * scale, posinf=0, neginf=0)
        size = abs(slopes).max(axis=2, keepdims=True) + 1e-300
        inverse = np.linalg.pinv(slopes / size * is_free[:, None])
        steps = np.nan_to_num((inverse @ (values[..., None] / size))[..., 0]) * is_free
        offsets = np.clip(offsets - steps, -2 * reach, 2 * reach)
    ends = point + offsets * scale
    is_root = zeros.hold(ends, ROUNDING * reach * scale) & vanishes(original, ends, scale)
    at_each = is_root.reshape(len(_PINNED_AT), -1).any(axis=1)
    return np.asarray(ends[is_root & at_each.all() & (reach[:, 0] == _PINNED_AT[-1])])


def onto_axes(zeros: Zeros, points: Floats, dropped: Flags, scale: Floats) -> Floats:
    """Roots with the dropped variables at 0, and the others moved to make up for it.

    Rounding slides a multiple root along a slant, so it is off in every variable at once.
    """
    snapped = np.where(dropped, 0.0, points)
    moved = (snapped != points).any(axis=1)
    if moved.any():
        values, slopes, _ = zeros.linear(snapped[moved])
        slopes = np.nan_to_num(slopes * scale, posinf=0, neginf=0)
        size = abs(slopes).max(axis=2, keepdims=True) + 1e-300
        is_free = ~dropped[moved]
        with np.errstate(all="ignore"):
            inverse = np.linalg.pinv(slopes / size * is_free[:, None])
            steps = (inverse @ (values[..., None] / size))[..., 0] * is_free
        snapped[moved] -= np.where(abs(steps) < _WIDEST_SLIDE, steps, 0) * scale
    return snapped


def _merged(zeros: Zeros, points: Floats, scale: Floats) -> Floats:
    """One point for each group that rounding cannot tell apart, on an axis if it may be."""
    _, slopes, noise = zeros.linear(points)
    blurs = abs(blur_of(slopes, noise, scale)).sum(axis=1) + 4 * EPSILON * abs(points) / scale
    snapped = onto_axes(zeros, points, abs(points) / scale <= blurs + _LEAST_BLUR, scale)
    # A formula such as x·ln(x) has no value at the root that it tends to.
    snaps = zeros.hold(snapped, _LEAST_BLUR * scale) | np.isnan(zeros.at(snapped)).any(axis=1)
    points = np.where(snaps[:, None], snapped, points)
    shares, radii = points / scale, blurs.max(axis=1)
    left, kept = np.ones(len(points), dtype=bool), list[int]()
    for i in np.argsort(-radii, kind="stable"):
        if left[i] and len(kept) <= MOST_ROOTS:
            gaps = abs(shares - shares[i]).max(axis=1)
            group = np.flatnonzero(left & (gaps <= 3 * np.minimum(radii, radii[i]) + _SAME_ROOT))
            left[group] = False
            middle = (shares[group].min(axis=0) + shares[group].max(axis=0)) / 2
            off = abs(shares[group] - middle).max(axis=1) - (points[group] == 0).sum(axis=1)
            kept.append(group[off.argmin()])
    return floats([_roundest(zeros, points[i], scale, radii[i]) for i in sorted(kept)]).reshape(
        -1, zeros.n
    )


def _roundest(zeros: Zeros, point: Floats, scale: Floats, blur: float) -> Floats:
    """A round number in the blur of a multiple root, if it is a root too; or else the point."""
    if blur < ROUNDING:
        return point
    units = 10 ** (np.floor(np.log10(scale)) - np.arange(5)[:, None])
    rounded = floats([[float(f"{x:.12g}") for x in row] for row in np.round(point / units) * units])
    fits = zeros.hold(rounded) & (abs((rounded - point) / scale).max(axis=1) < 3 * blur)
    return rounded[fits.argmax()] if fits.any() else point


def find_roots(
    exprs: Sequence[Expr], names: Sequence[str], values: Values, window: Window, clear: bool = True
) -> Roots:
    """All the roots of some equations in a window.

    Newton's method starts from all over the window, then again from around what it found.
    """
    original = Zeros(exprs, names, values)
    zeros = Zeros([cleared(expr) for expr in exprs], names, values) if clear else original
    scale, n = window.size, len(names)

    def reached(seeds: Floats) -> Floats:
        checkpoint()
        points, solved = zeros.polish(seeds, scale)
        return points[solved][window.contains(points[solved], NEARBY)]

    cells = _sign_changes(zeros, [axis.value(_grid_line(n)) for axis in window.axes])
    found = _distinct(reached(np.vstack([scattered(window), cells])), scale)
    if 0 < len(found) < 60:
        offsets = (_scatter(n)[0][:24] - 0.5) * 10 ** -np.linspace(1, 8, 24)[:, None] * scale
        between = (found[1:] + found[:-1]) / 2
        more = reached(np.vstack([(found[:, None] + offsets).reshape(-1, n), between]))
        found = _distinct(np.vstack([found, more]), scale)
    roots = _sorted_out(original, zeros, found, scale)
    return Roots(*(points[window.contains(points)] for points in roots))


def snapped_to_axes(points: Floats, scale: Floats) -> Floats:
    """The points with each negligible coordinate set to 0.

    What is on an axis for all purposes must be a root there, and not only beside a jump.
    """
    return np.where(abs(points) < _ON_AXIS * scale, 0.0, points)


def _sorted_out(original: Zeros, zeros: Zeros, found: Floats, scale: Floats) -> Roots:
    """The solutions of the cleared equations that truly solve the original ones."""
    found = found[vanishes(original, snapped_to_axes(found, scale), scale)]
    crowded = is_crowded(zeros, found, scale)
    isolated = _merged(zeros, found[~crowded], scale)
    if not np.isfinite(original.at(isolated)).all():
        isolated = isolated[[_tend_to_zero(original, point, scale) for point in isolated]]
    on_curves, is_alone = [found[crowded]], np.ones(len(isolated), dtype=bool)
    for k in np.flatnonzero(_are_multiple(zeros, isolated, scale))[:_MOST_MULTIPLE]:
        on_curves.append(_roots_beside(original, zeros, isolated[k], scale))
        is_alone[k] = not len(on_curves[-1])
    singular = isolated[~is_alone]
    return Roots(isolated[is_alone], np.vstack([*on_curves, singular]), singular)


def _stretched(window: Window, shares: Floats, reach: float) -> Floats:
    """Shares from 0 to 1 as states: evenly spaced in the window, and geometrically beyond it."""
    return window.point(0.5 + np.sinh((2 * shares - 1) * np.arcsinh(reach)))


def _distant_seeds(zeros: Zeros, window: Window) -> Floats:
    n, (shares, dice) = zeros.n, _scatter(zeros.n)
    # Just beyond the window as densely as in it, so that the nearest of many roots is not skipped.
    around = scattered(window.padded(1))
    seeds = [around[~window.contains(around)]]
    for reach in (30.0, _FURTHEST):
        lines = _stretched(window, _grid_line(n)[:, None], reach)
        seeds.append(_sign_changes(zeros, list(lines.T))[:300])
    for part, reach in zip(
        np.split(np.arange(len(shares) // 2), 2), (30.0, _FURTHEST), strict=True
    ):
        seeds.append(np.where(dice[part] > 0.8, 0.0, _stretched(window, shares[part], reach)))
    return np.vstack(seeds)


def _stands_out(zeros: Zeros, root: Floats, scale: Floats) -> bool:
    """Whether the values beat rounding all round a root, as terms that only cancel do not."""
    ways = np.vstack([np.eye(zeros.n), -np.eye(zeros.n)])
    values, noise = zeros.with_noise(root + _WELL_APART * ways * scale)
    return bool((~(abs(values) <= _CLEAR_OF_NOISE * noise)).any(axis=1).all())


def find_distant_roots(
    exprs: Sequence[Expr],
    names: Sequence[str],
    values: Values,
    window: Window,
    near: Floats | None = None,
    moved: Callable[[Floats], Floats] | None = None,
) -> Iterator[Floats]:
    """The isolated solutions beyond the window, nearest first. Each is judged at its own scale.

    With `near`, only those are sought that Newton's method reaches from these points. `moved`
    takes solutions to others that stand for them, as whole turns of an angle do.
    """
    original = Zeros(exprs, names, values)
    zeros = Zeros([cleared(expr) for expr in exprs], names, values)
    seeds = _distant_seeds(zeros, window) if near is None else near
    checkpoint()
    points, solved = zeros.polish(seeds, np.maximum(window.size, abs(seeds)), 2.0)
    points = points[solved & window.contains(points, 100 * _FURTHEST)]
    points = moved(points) if moved else points
    points = points[~window.contains(points)]
    if not len(points):
        return
    points = points[np.argsort(abs(window.share(points) - 0.5).max(axis=1), kind="stable")]
    for _ in range(_MOST_DISTANT):
        checkpoint()
        scale = window.reaching(points[0]).size
        nearest, solved = zeros.polish(points[:1], scale)
        roots = _sorted_out(original, zeros, nearest[solved], scale)
        blur = 0.0
        for root in roots.isolated:
            _, slopes, noise = zeros.linear([root])
            blur = float(abs(blur_of(slopes, noise, scale)).sum(axis=1).max())
            if not window.contains(root, max(blur, ROUNDING)) and _stands_out(
                original, root, scale
            ):
                yield root
        if len(roots.crowded):  # the rest of that curve need not be examined point by point
            points = points[1:][~is_crowded(zeros, points[1:], scale)]
        else:
            points = points[
                abs((points - points[0]) / scale).max(axis=1) > 6 * blur + _SAME_DISTANT
            ]
        if not len(points):
            return
