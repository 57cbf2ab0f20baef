"""Following one curve of solutions through a domain, at any scale and round corners."""

from typing import Literal, NamedTuple

import numpy as np

from ...solve.arrays import Floats, floats
from ...solve.cancel import checkpoint
from ...solve.zeros import Zeros
from ..geometry import distances
from .domain import Domain

Stop = Literal["edge", "closed", "stalled", "budget"]
ON_CURVE = 3e-4  # in shares of the scale; a chord strays less than this from its curve
_MOST_POINTS, _MOST_LEGS = 12_000, 300
_CORNER_STEP = 1e-5  # well above the step at which continuation gives up, and too short to see
_FAR = 100  # window sizes, beyond which steps are longer


class Curve(NamedTuple):
    """A traced curve of solutions."""

    points: Floats
    stops: tuple[Stop, Stop]  # why it ends at its first point, and at its last


def trace(zeros: Zeros, domain: Domain, seed: Floats, heading: Floats, has_corners: bool) -> Curve:
    """The curve of solutions through a point, `seed`, followed both ways.

    The heading is the tangent there, in units of the scale.
    """
    ahead, last = _one_way(zeros, domain, seed, heading, has_corners)
    if last == "closed":
        return Curve(ahead, (last, last))
    behind, first = _one_way(zeros, domain, seed, -heading, has_corners)
    return Curve(np.concatenate([behind[:0:-1], ahead]), (first, last))


def _one_way(
    zeros: Zeros, domain: Domain, seed: Floats, heading: Floats, has_corners: bool
) -> tuple[Floats, Stop]:
    """The curve in one direction from a point, and why it stops.

    It is followed in legs, each short enough for one scale to suit it.
    """
    (low, high), legs = domain.padded, [seed[None]]
    way = first_way = heading * domain.scale_at(seed)
    while len(legs) < _MOST_LEGS and sum(map(len, legs)) < _MOST_POINTS:
        checkpoint()
        start = legs[-1][-1]
        scale = domain.scale_at(start)
        box = floats([np.maximum(low, start - scale / 2), np.minimum(high, start + scale / 2)])
        scale[:-1] *= np.where(scale[:-1] > _FAR * domain.window.size, 3, 1)
        leg, heading = zeros.arc(start, _unit(way / scale), floats([*box, scale]))
        way = heading * scale
        # The kernel closes a curve that only comes near its start, as at a narrow fold.
        came_back = len(leg) > 2 and (leg[0] == leg[-1]).all()
        leg = leg[:-1] if came_back else leg
        if len(legs) > 1 and (count := _steps_to(seed, first_way, leg, scale)):
            return np.concatenate([*legs, leg[1:count], seed[None]]), "closed"
        end = leg[-1]
        legs += [leg[1:]] if len(leg) > 1 else []
        if ((end < low) | (end > high)).any():
            return np.concatenate(legs), "edge"
        if not came_back and ((box[0] <= end) & (end <= box[1])).all():
            beyond = _past_corner(zeros, end, heading, scale) if has_corners else None
            if beyond is None:
                return np.concatenate(legs), "stalled"
            legs.append(beyond[None])
            way = beyond - end
    return np.concatenate(legs), "budget"


def _unit(vector: Floats) -> Floats:
    return np.asarray(vector / np.linalg.norm(vector))


def _steps_to(seed: Floats, way: Floats, leg: Floats, scale: Floats) -> int:
    """How many points of the leg come before it passes the seed the same way; 0 if it does not."""
    offsets, heading = (leg - seed) / scale, _unit(way / scale)
    along = offsets @ heading
    for k in np.flatnonzero((along[:-1] < 0) & (along[1:] >= 0)):
        step = offsets[k : k + 2]
        is_parallel = _unit(step[1] - step[0]) @ heading > 0.9
        if is_parallel and distances(np.zeros((1, len(seed))), [step])[0] < ON_CURVE:
            return int(k) + 1
    return 0


def _past_corner(zeros: Zeros, corner: Floats, heading: Floats, scale: Floats) -> Floats | None:
    """A point just beyond a corner, if the curve goes on in one direction only."""
    axes = np.eye(len(corner))
    ways = np.vstack([heading, axes, -axes, heading + axes, heading - axes])
    ends, solved = zeros.polish(corner + _CORNER_STEP * ways * scale, scale, _CORNER_STEP)
    offsets = (ends[solved] - corner) / scale / _CORNER_STEP
    lengths = np.linalg.norm(offsets, axis=1)
    is_apart = (lengths > 0.05) & (lengths < 5)
    found, directions = ends[solved][is_apart], offsets[is_apart] / lengths[is_apart, None]
    is_new = directions @ heading > -0.9999
    if is_new.any() and (directions[is_new] @ directions[is_new][0] > 0.99).all():
        return np.asarray(found[is_new][lengths[is_apart][is_new].argmax()])
    return None
