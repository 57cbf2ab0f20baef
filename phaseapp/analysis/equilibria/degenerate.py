"""Deciding what eigenvalues cannot: the flow along a center manifold, and round a small circle."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...solve.arrays import Floats
from ...solve.zeros import Zeros
from .linearization import Linearization

_DISTANCES = 10 ** np.linspace(-8, -1.25, 28)
_ANGLES = np.linspace(0, 2 * np.pi, 1441) + 1e-3
_QUADRANT = np.linspace(1e-12, np.pi / 2 - 1e-12, 721)
_STRETCHES = 2.0 ** np.array([0, 1, -1, 2, -2, 3, -3, 4.5, -4.5, 6, -6])
_SHEARS = (0.0, 0.4, -0.4, 0.8, -0.8)
# As shares of the greatest speed on a small circle:
_HOMOGENEOUS = 0.02  # how much the field may differ in shape from that on a circle a tenth the size
_RADIAL = 1e-6  # a speed round the point that counts as none


def center_flow(zeros: Zeros, point: Floats, scale: Floats, linear: Linearization) -> list[int]:
    """The flow on each side of a root with one zero eigenvalue: −1 if it comes in, 1 if it leaves.

    0 is a flow too weak to tell. A side outside the domain is left out. This is the sign of
    the Lyapunov–Schmidt reduced equation, at the least distance where it beats rounding.
    """
    matrix = np.nan_to_num(linear.matrix, posinf=0, neginf=0)
    size = abs(matrix).max() or 1.0
    lefts, _, rights = np.linalg.svd(matrix)
    left, right = lefts[:, -1] * np.copysign(1, lefts[:, -1] @ rights[-1]), rights[-1]
    across = np.eye(zeros.n) - np.outer(left, left)
    correction = np.linalg.pinv(matrix + size * np.outer(left, right), rcond=1e-18) @ across
    distances = _DISTANCES[np.searchsorted(_DISTANCES[:-4], 2 * linear.blur) :]
    shares = np.concatenate([distances, -distances])[:, None] * right
    with np.errstate(all="ignore"):
        flows = np.zeros(len(shares))
        for _ in range(12):
            rates, _, noise = zeros.linear(point + shares * scale)
            before, flows = flows, rates / scale @ left
            shares = shares - rates / scale @ correction.T
        clear = abs(flows) > 30 * (noise / scale @ abs(left)) + 10 * abs(flows - before)
    sides = []
    for flow, is_clear, side in zip(
        flows.reshape(2, -1), clear.reshape(2, -1), (1, -1), strict=True
    ):
        if np.isfinite(flow[0]):
            sides.append(int(np.sign(flow[is_clear.argmax()])) * side if is_clear.any() else 0)
    return sides


class Circle(NamedTuple):
    """The field on a small circle round a point, in units of the scale."""

    winding: int | None  # the index of the point; None if the field could not be followed round
    outwards: Floats
    rates: Floats
    noise: Floats


def small_circle(zeros: Zeros, point: Floats, scale: Floats, radius: float) -> Circle:
    """The field on a small circle round a point, sampled more finely where it turns sharply."""
    angles = _ANGLES
    for _ in range(40):
        circle = _sampled(zeros, point, scale, radius, angles)
        if not np.isfinite(circle.rates).all() or len(angles) > 20_000:
            break
        turns = np.diff(np.unwrap(np.arctan2(circle.rates[:, 1], circle.rates[:, 0])))
        sharp = np.flatnonzero(abs(turns) > 1)
        if not len(sharp):
            return circle._replace(winding=round(turns.sum() / (2 * np.pi)))
        angles = np.insert(angles, sharp + 1, (angles[sharp] + angles[sharp + 1]) / 2)
    return circle


def _sampled(zeros: Zeros, point: Floats, scale: Floats, radius: float, angles: Floats) -> Circle:
    outwards = np.column_stack([np.cos(angles), np.sin(angles)])
    rates, _, noise = zeros.linear(point + radius * outwards * scale)
    return Circle(None, outwards, rates / scale, noise / scale)


def lyapunov_sign(circles: Sequence[Circle]) -> int:
    """The stability as a sign, from quadratic Lyapunov functions on some circles.

    It is −1 if one falls on all the circles, 1 if one rises, and otherwise 0.
    """
    outwards, rates, noise = (np.vstack(part) for part in list(zip(*circles, strict=True))[1:])
    for stretch, shear in product(_STRETCHES, _SHEARS):
        gradients = outwards @ np.array([[stretch, shear], [shear, 1 / stretch]])
        change = (gradients * rates).sum(axis=1)
        doubt = 8 * (abs(gradients) * noise).sum(axis=1)
        for sign in (-1, 1):
            if (sign * change > doubt).all():
                return sign
    return 0


def straight_orbits(
    zeros: Zeros, point: Floats, scale: Floats, radius: float, in_quadrant: bool
) -> set[int]:
    """Whether orbits come in (−1) or leave (1) along the directions in which the field is radial.

    If the field is homogeneous near the point, every orbit ends up along one of those directions,
    so they decide its stability. Empty if it is not homogeneous, or has no such direction.
    """
    angles = _QUADRANT if in_quadrant else _ANGLES
    outer, inner = (_sampled(zeros, point, scale, r, angles) for r in (radius, radius / 10))
    shape, inner_shape = (c.rates / abs(c.rates).max() for c in (outer, inner))
    if not abs(shape - inner_shape).max() < _HOMOGENEOUS:
        return set()
    radial = (inner_shape * inner.outwards).sum(axis=1)
    turning = (inner_shape[:, ::-1] * inner.outwards) @ [1, -1]
    is_radial = abs(turning) < _RADIAL
    is_radial[1:] |= turning[1:] * turning[:-1] < 0
    if in_quadrant and (turning[0] < -_RADIAL or turning[-1] > _RADIAL):
        return set()  # orbits leave the quadrant
    speeds = radial[is_radial]
    is_clear = abs(speeds) > 2 * abs(shape - inner_shape).max() + _RADIAL
    signs = {int(sign) for sign in np.sign(speeds[is_clear])}
    return signs if 1 in signs or is_clear.all() else set()
