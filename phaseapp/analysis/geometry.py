"""Distances to polylines, and cutting them."""

from collections.abc import Sequence

import numpy as np

from ..solve.arrays import Floats, stretches
from ..solve.cancel import checkpoint
from ..solve.tolerances import ROUNDING


def distances(points: Floats, lines: Sequence[Floats]) -> Floats:
    """The distance from each point to the nearest of the polylines."""
    best = np.full(len(points), np.inf)
    for line in lines:
        starts = line[:-1] if len(line) > 1 else line
        along = line[-len(starts) :] - starts
        lengths = (along**2).sum(axis=1) + 1e-300
        chunk = max(1, 200_000 // len(starts))
        for first in range(0, len(points), chunk):
            checkpoint()
            offsets = points[first : first + chunk, None] - starts
            shares = np.clip(np.einsum("psn,sn->ps", offsets, along) / lengths, 0, 1)
            offsets -= shares[..., None] * along
            nearest = np.einsum("psn,psn->ps", offsets, offsets).min(axis=1)
            best[first : first + chunk] = np.fmin(best[first : first + chunk], nearest)
    return np.asarray(np.sqrt(best))


def length(line: Floats) -> float:
    return float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum())


def pieces(line: Floats, keep: np.ndarray) -> list[Floats]:
    """The stretches of a line that have at least two points in a row marked in `keep`."""
    if keep.all():
        return [line] if len(line) > 1 else []
    return [line[part] for part in stretches(keep) if part.stop - part.start > 1]


def clipped(line: Floats, low: Floats, high: Floats) -> list[Floats]:
    """The parts of a polyline inside a box, cut at its faces."""
    starts, along = line[:-1], np.diff(line, axis=0)
    slack = ROUNDING * (high - low)
    with np.errstate(all="ignore"):
        a, b = (low - slack - starts) / along, (high + slack - starts) / along
    enter = np.maximum(np.fmin(a, b).max(axis=1), 0)
    leave = np.minimum(np.fmax(a, b).min(axis=1), 1)
    seen = np.flatnonzero(enter < leave)
    cuts = np.flatnonzero((np.diff(seen) > 1) | (leave[seen[:-1]] < 1)) + 1
    return [
        np.clip(
            np.vstack(
                [
                    starts[part[0]] + enter[part[0]] * along[part[0]],
                    starts[part] + leave[part, None] * along[part],
                ]
            ),
            low,
            high,
        )
        for part in np.split(seen, cuts)
        if len(part)
    ]
