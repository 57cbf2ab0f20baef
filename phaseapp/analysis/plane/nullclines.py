"""The curves in a plane on which a formula is zero."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from contourpy import LineType, contour_generator

from ...model.calculus import jacobian
from ...model.expr import ZERO, Expr, names_in
from ...model.factors import vanishing_factors
from ...model.model import Values
from ...solve.arrays import Flags, Floats, floats
from ...solve.cancel import checkpoint
from ...solve.tape import Exprs, symbols
from ...solve.tolerances import SAME_STATE
from ...solve.zeros import Zeros
from ..equilibria.roots import vanishes
from ..geometry import clipped, distances, length, pieces
from ..window import Window

# Past the edges, so that a nullcline on an edge is crossed; and off round numbers.
_LINE = np.linspace(-0.0137, 1.0171, 112)
_CELL = float(_LINE[1] - _LINE[0])
_FLAT = 1e-4
_MOST_LINES, _MOST_REFINED = 300, 60


_names_in = lru_cache(maxsize=256)(names_in)
_ON_AXIS = 1e-15  # of the window: a few units in the last place


@dataclass(frozen=True)
class Plane:
    """A plane of two variables, in which every other name, time included, has a fixed value."""

    names: tuple[str, str]
    values: Values
    window: Window

    def __hash__(self) -> int:
        return hash((self.names, *self.values.values(), self.window))

    def narrowed_to(self, expr: Expr) -> "Plane":
        """The plane with only the values that a formula uses.

        Its cached curves then last while other values change.
        """
        used = _names_in(expr).difference(self.names)
        return Plane(self.names, {k: v for k, v in self.values.items() if k in used}, self.window)

    def zeros(self, *exprs: Expr) -> Zeros:
        return Zeros(exprs, self.names, self.values)

    def sampled(self, expr: Expr, line: Floats) -> Floats:
        grid = self.window.grid(line, line).reshape(-1, 2)
        return self.zeros(expr).at(grid).reshape(len(line), len(line))


def contours(heights: Floats, line: Floats, level: float) -> list[Floats]:
    """The contour lines of a square grid that has the coordinates `line` in both directions."""
    generator = contour_generator(line, line, heights, line_type=LineType.Separate)
    return [floats(found) for found in generator.lines(level)]


@lru_cache(maxsize=256)
def _factors(expr: Expr, names: tuple[str, str]) -> list[tuple[Expr, Exprs]]:
    """The factors of a formula that vary in the plane, each with its gradient."""
    varying = [factor for factor in vanishing_factors(expr) if names_in(factor) & set(names)]
    return [(factor, tuple(jacobian([factor], symbols(*names)))) for factor in varying]


def nullcline(expr: Expr, plane: Plane) -> list[Floats]:
    """The curves in a plane on which a formula is 0, as polylines.

    Each factor is contoured by itself, so arms cross sharply and a double root is seen.
    """
    return _nullcline(expr, plane.narrowed_to(expr))


@lru_cache(maxsize=16)
def _nullcline(expr: Expr, plane: Plane) -> list[Floats]:
    window, rate = plane.window, plane.zeros(expr)
    if not rate.at(window.grid(_LINE[3::13], _LINE[5::11]).reshape(-1, 2)).any():
        return []
    lines = []
    for factor, gradient in _factors(expr, plane.names):
        lines += _of_factor(factor, gradient, plane.narrowed_to(factor))
    if not lines:
        return []
    points = np.concatenate(lines)
    true = np.split(
        vanishes(rate, points, window.scale_at(points)), np.cumsum([*map(len, lines)])[:-1]
    )
    return [piece for line, kept in zip(lines, true, strict=True) for piece in pieces(line, kept)]


@lru_cache(maxsize=32)
def _of_factor(factor: Expr, gradient: Exprs, plane: Plane) -> list[Floats]:
    is_straight = plane.window.is_linear and not names_in(*gradient) & set(plane.names)
    return _straight(factor, plane) if is_straight else _curved(factor, gradient, plane)


def _straight(factor: Expr, plane: Plane) -> list[Floats]:
    window, zeros = plane.window, plane.zeros(factor)
    (value,), (slopes,), _ = zeros.linear([window.point(np.full(2, 0.5))])
    normal = slopes[0] * window.size
    size = float(np.hypot(*normal))
    if not abs(value[0]) < size < np.inf:
        return []
    ends = 0.5 - normal / size * (value / size) + np.outer([-1, 1], normal[::-1] * [-1, 1] / size)
    return [
        _projected(zeros, window, np.linspace(part[0], part[-1], len(_LINE)))[0]
        for part in clipped(ends, _LINE[[0, 0]], _LINE[[-1, -1]])
    ]


def _projected(zeros: Zeros, window: Window, shares: Floats) -> tuple[Floats, Flags]:
    checkpoint()
    points = window.point(shares)
    points, solved = zeros.polish(points, window.scale_at(points), _CELL)
    points[abs(points) < _ON_AXIS * window.scale_at(points)] = 0
    with np.errstate(all="ignore"):
        return points, solved & (abs(window.share(points) - shares).max(axis=1) < 2 * _CELL)


def _curved(factor: Expr, gradient: Exprs, plane: Plane) -> list[Floats]:
    window, zeros = plane.window, plane.zeros(factor)
    heights = plane.sampled(factor, _LINE)
    lines: list[Floats] = []
    for shares in _longest(contours(heights, _LINE, 0.0)):
        if length(shares) > SAME_STATE:  # or else a grid point that happens to be a zero
            lines += pieces(*_projected(zeros, window, shares))
    if len(lines) > _MOST_REFINED:  # finer than the grid, so that care would be wasted
        return _longest(lines)
    lines = [_extended(zeros, window, line) for line in lines]
    for axis, slope in enumerate(gradient):
        if slope is not ZERO and _has_valley(heights.T if axis == 0 else heights):
            for shares in _longest(
                contours(plane.sampled(slope, _LINE), _LINE, 0.0), _MOST_REFINED
            ):
                lines += _along_valley(zeros, window, shares, np.eye(2)[axis], lines)
    return [_refined(zeros, window, line) for line in lines]


def _longest(lines: list[Floats], most: int = _MOST_LINES) -> list[Floats]:
    return lines if len(lines) <= most else sorted(lines, key=len, reverse=True)[:most]


def _has_valley(heights: Floats) -> bool:
    """Whether the heights may reach 0 between two rows without changing sign on them."""
    with np.errstate(all="ignore"):
        before, at, after = heights[:-2], heights[1:-1], heights[2:]
        lowest = (at * (before - at) >= 0) & (at * (after - at) >= 0)
        return bool((lowest & (4 * abs(at) < abs(before + after - 2 * at))).any())


def _along_valley(
    zeros: Zeros, window: Window, floor: Floats, across: Floats, known: list[Floats]
) -> list[Floats]:
    found: list[Floats] = []
    for side in (-0.5, 0.5):
        points, solved = _projected(zeros, window, floor + side * _CELL * across)
        shares = window.share(points[solved])
        solved[solved] = (distances(shares, [window.share(line) for line in known]) > _CELL / 4) & (
            distances(shares, [window.share(line) for line in found]) > _FLAT
        )
        found += [line for line in pieces(points, solved) if length(window.share(line)) > _CELL]
    return found


def _extended(zeros: Zeros, window: Window, line: Floats) -> Floats:
    """The line, followed to its true end if it stops short at the edge of the formula's domain."""
    ends = window.share(line[[0, -1]])
    loose = ((ends > 0) & (ends < 1)).all(axis=1).any() and (ends[0] != ends[1]).any()
    if not (loose and window.is_linear):
        return line
    box = window.padded(0.01)
    whole = zeros.curve(line[len(line) // 2], box.low, box.high, window.size)
    covers = distances(ends, [window.share(whole)]).max() < 2 * _CELL
    return whole if covers else line


def _refined(zeros: Zeros, window: Window, line: Floats) -> Floats:
    for _ in range(6):
        shares = window.share(line)
        middles = (shares[1:] + shares[:-1]) / 2
        points, solved = _projected(zeros, window, middles)
        solved[solved] = abs(window.share(points[solved]) - middles[solved]).max(axis=1) > _FLAT
        if not solved.any() or len(line) > 20_000:
            break
        line = np.insert(line, np.flatnonzero(solved) + 1, points[solved], axis=0)
    return line
