"""The points on a branch of periodic orbits where a multiplier crosses the unit circle."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..cycles.continuation import Continuation, Point, Step
from ..cycles.shooting import Orbit
from ..results import Stability

_MOST_HALVINGS = 12  # of a step, to part two changes in it or to find the end of neutral orbits
_MOST_SECANT_STEPS = 24
# Logarithms of the critical multiplier: one that is on the circle, one that has passed it and not
# jumped over it, and the most that a secant step takes into account.
_LOCATED, _CRITICAL, _FAR = 1e-5, 0.05, 3.0
_EXACTLY = 1e-6  # a step of Newton's method that is small enough there
LEVEL = 1e-5  # a tangent with less of the parameter keeps it constant, as a canard's does
_REGULAR = 1e-4  # the least singular value of equations that have no multiplier near 1


class Census(NamedTuple):
    """The multipliers outside the unit circle: how many, and whether an odd number are real."""

    unstable: int
    is_odd_above: bool  # beyond 1
    is_odd_below: bool  # beyond −1

    @classmethod
    def of(cls, orbit: Orbit) -> "Census":
        outside = orbit.multipliers[orbit.exponents > orbit.variations.doubt]
        real = outside[outside.imag == 0].real
        return cls(len(outside), bool((real > 0).sum() % 2), bool((real < 0).sum() % 2))

    def is_next_to(self, other: "Census") -> bool:
        """Whether one real multiplier or one complex pair makes all the difference."""
        flips = (self.is_odd_above != other.is_odd_above) + (
            self.is_odd_below != other.is_odd_below
        )
        return (abs(self.unstable - other.unstable), flips) in ((1, 1), (2, 0))


class Change(NamedTuple):
    """A point where the multipliers outside the unit circle change."""

    point: Point
    type: str  # of bifurcation; "" if a multiplier jumps across, as where the rates have corners
    beyond: Stability  # of the orbits that come next
    borders_stable: bool  # whether the orbits on one side do not repel


_Place = tuple[float, Point]  # a distance along a step, and the point there


def changes_in(path: Continuation, step: Step) -> Iterator[Change]:
    """The changes along one step of a branch, in order."""

    def between(a: _Place, b: _Place, depth: int) -> Iterator[Change]:
        before, after = Census.of(a[1].orbit), Census.of(b[1].orbit)
        if before == after:
            return
        if not before.is_next_to(after) and depth < _MOST_HALVINGS:
            length = (a[0] + b[0]) / 2
            if middle := path.advanced(step.start, length):
                yield from between(a, (length, middle), depth + 1)
                yield from between((length, middle), b, depth + 1)
                return
        k = min(before.unstable, after.unstable, len(a[1].orbit.multipliers) - 1)
        point = _located(path, a, b, k)
        yield Change(point, _type(point, a[1], b[1], k), b[1].orbit.stability, k == 0)

    return between((0.0, step.start), (step.length, step.end), 0)


def _located(path: Continuation, a: _Place, b: _Place, k: int) -> Point:
    """The point between two places where the k-th multiplier is nearest to the unit circle.

    It is found by the Illinois method, or by bisection beside orbits that all have one on it.
    """
    doubt = a[1].orbit.variations.doubt

    def excess(point: Point) -> float:
        return float(np.clip(point.orbit.exponents[k], -_FAR, _FAR))

    (low, inner), (high, outer) = sorted((a, b), key=lambda place: excess(place[1]))
    below, above, last_side = excess(inner), excess(outer), None
    is_neutral = abs(below) <= doubt
    for _ in range(_MOST_HALVINGS if is_neutral else _MOST_SECANT_STEPS):
        share = 0.5 if is_neutral or not below < 0 < above else below / (below - above)
        length = low + share * (high - low)
        base, start = (low, inner) if share < 0.5 else (high, outer)
        if (point := path.advanced(start, length - base, enough=_EXACTLY)) is None:
            break
        if abs(found := excess(point)) < max(_LOCATED, doubt) and not is_neutral:
            return point
        if is_outside := found > doubt:
            high, outer, above, below = length, point, found, below / (1 + (last_side is True))
        else:
            low, inner, below, above = length, point, found, above / (1 + (last_side is False))
        last_side = is_outside
    return min(inner, outer, key=lambda point: abs(excess(point)))


def _type(point: Point, a: Point, b: Point, k: int) -> str:
    """The type of bifurcation at a point between two others, where the k-th multiplier crosses."""
    orbit, before, after = point.orbit, Census.of(a.orbit), Census.of(b.orbit)
    slopes = a.tangent[-1], b.tangent[-1]
    passes_one = before.is_odd_above != after.is_odd_above
    if passes_one and (slopes[0] * slopes[1] < 0 or max(map(abs, slopes)) < LEVEL):
        return "cycle-fold"
    if abs(orbit.exponents[k]) > _CRITICAL or not before.is_next_to(after):
        return ""
    if passes_one:
        # The equations leave out an absent variable, so they stay regular where it can invade.
        is_regular = np.linalg.svd(orbit.jacobian, compute_uv=False)[-1] > _REGULAR
        return (
            "transcritical" if orbit.coordinates.is_absent.any() and is_regular else "branch-point"
        )
    return "period-doubling" if before.is_odd_below != after.is_odd_below else "neimark-sacker"
