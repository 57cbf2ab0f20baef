"""Cusps, Bogdanov–Takens points and generalized Hopf points, on the curves that hold them."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...solve.arrays import Floats
from ...solve.cancel import checkpoint
from ...solve.tolerances import NEARBY, ROUNDING
from ..equilibria.lyapunov import lyapunov_sign
from .results import SpecialPoint
from .tracing import Tracer

_ZOOMS = 6  # each narrows the place of a cusp fourfold, and its parameters sixteenfold
_SIGNS_TRIED, _HALVINGS = 14, 14


def cusps(tracer: Tracer, line: Floats) -> Iterator[SpecialPoint]:
    """The cusps on a curve of folds, where it turns straight back in the parameters."""
    box = tracer.box
    steps = np.diff(box.box.share(line[:, -2:]), axis=0)
    moving = np.flatnonzero(abs(steps).max(axis=1) > ROUNDING)
    turns = (steps[moving[1:]] * steps[moving[:-1]]).sum(axis=1) < 0
    for before, after in zip(moving[:-1][turns], moving[1:][turns], strict=True):
        points, way = line[[before, after + 1]], steps[before]
        for _ in range(_ZOOMS):
            points = tracer.polished(np.linspace(points[0], points[-1], 9), NEARBY)[0]
            k = int((box.box.share(points[:, -2:]) @ way).argmax())
            tip, points = points[k : k + 1], points[max(k - 1, 0) : k + 2]
        # Two mirrored folds also turn back where they meet, on a pitchfork.
        if (
            box.holds(tip)[0]
            and tracer.are_on_one_sheet(tip)[0]
            and not _is_mirrored(tracer, line, before)
        ):
            yield SpecialPoint("cusp", tip[0, -2:])


def _is_mirrored(tracer: Tracer, line: Floats, k: int) -> bool:
    """Whether the curve leaves point k by the very way that it came."""
    points = tracer.polished(np.linspace(line[k], line[min(k + 2, len(line) - 1)], 33), NEARBY)[0]
    signs = tracer.box.slopes(points, tracer.period)
    lefts = np.linalg.svd(signs[:, :, :-2])[0][:, :, -1]
    lefts *= np.sign(lefts @ lefts[0])[:, None]
    normals = np.einsum("ki,kij->kj", lefts, signs[:, :, -2:])
    return bool(normals[0] @ normals[-1] <= 0)


def double_zeros(tracer: Tracer, line: Floats) -> Iterator[SpecialPoint]:
    """The Bogdanov–Takens points, where a curve of Hopf points ends on one of folds.

    Beyond them lie only neutral saddles.
    """
    for end in (line[:1], line[-1:]):
        is_on_fold = tracer.are_on_one_sheet(end)[0] and tracer.box.holds(end)[0]
        if tracer.has_double_zero(end[0]) and is_on_fold:
            yield SpecialPoint("bogdanov-takens", end[0, -2:])


def criticality(tracer: Tracer, point: Floats) -> int:
    """The sign of a Hopf point: −1 if supercritical, 1 if subcritical, 0 if undecided."""
    box, n = tracer.box, tracer.box.n
    checkpoint()
    scale = tracer.domain.scale_at(point)[:n]
    return lyapunov_sign(box.at(point[-2:]), point[:n], 1j * point[n], scale)


def criticalities(tracer: Tracer, line: Floats) -> dict[int, int]:
    """The `criticality` at some points of a curve of Hopf points, by their indices in it."""
    places = np.unique(np.linspace(1, len(line) - 2, _SIGNS_TRIED).astype(int)).tolist()
    return {k: criticality(tracer, line[k]) for k in places}


def generalized_hopfs(
    tracer: Tracer, line: Floats, signs: dict[int, int]
) -> Iterator[SpecialPoint]:
    """The points where the first Lyapunov coefficient changes sign, found by bisection."""
    for a, b in pairwise(k for k, sign in signs.items() if sign):
        if signs[a] == signs[b]:
            continue
        low, high = float(a), float(b)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            k, share = divmod(middle, 1)
            guess = (1 - share) * line[int(k)] + share * line[int(k) + 1]
            point = tracer.polished(guess[None], NEARBY)[0][0]
            if not (sign := criticality(tracer, point)):
                break
            low, high = (middle, high) if sign == signs[a] else (low, middle)
        yield SpecialPoint("generalized-hopf", point[-2:])
