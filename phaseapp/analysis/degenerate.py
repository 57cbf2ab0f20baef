"""Deciding what eigenvalues cannot: the flow along a center manifold, and round a small circle."""

import numpy as np

from ..solve.arrays import Floats
from ..solve.zeros import Zeros
from .linearization import Linearization

_DISTANCES = 10 ** np.linspace(-8, -1.25, 28)
_ANGLES = np.linspace(0, 2 * np.pi, 1441) + 1e-3


def center_flow(zeros: Zeros, point: Floats, scale: Floats, linear: Linearization) -> list[int]:
    """For each side of a root with one zero eigenvalue: −1 if the flow comes in, 1 if it leaves.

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


def round_circle(
    zeros: Zeros, point: Floats, scale: Floats, radius: float
) -> tuple[int | None, int]:
    """The index of a point in the plane, or None; and −1 or 1 if all flow crosses in or out."""

    def sample(angles: Floats) -> tuple[Floats, Floats, Floats]:
        outwards = np.column_stack([np.cos(angles), np.sin(angles)])
        rates, _, noise = zeros.linear(point + radius * outwards * scale)
        return outwards, rates / scale, noise / scale

    angles, index = _ANGLES, None
    for _ in range(40):
        outwards, rates, noise = sample(angles)
        if not np.isfinite(rates).all() or len(angles) > 20_000:
            return None, 0
        turns = np.diff(np.unwrap(np.arctan2(rates[:, 1], rates[:, 0])))
        sharp = np.flatnonzero(abs(turns) > 1)
        if not len(sharp):
            index = round(turns.sum() / (2 * np.pi))
            break
        angles = np.insert(angles, sharp + 1, (angles[sharp] + angles[sharp + 1]) / 2)
    crossing, doubt = (rates * outwards).sum(axis=1), 8 * noise.sum(axis=1)
    return index, 1 if (crossing > doubt).all() else -1 if (crossing < -doubt).all() else 0
