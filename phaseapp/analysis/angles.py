"""States that differ only by whole turns of an angle, and so are the same."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..solve.arrays import Floats, floats
from ..solve.tolerances import ROUNDING, SAME_STATE
from .results import Equilibrium

Angles = Mapping[int, float]  # the period of each angle, by the index of its variable


def wrapped(states: Any, angles: Angles, middle: Floats | None = None) -> Floats:
    """The states with each angle within half a turn of the middle, or of 0. So −π becomes π."""
    found = floats(states)
    for i, period in angles.items():
        offsets = found[..., i] - (0.0 if middle is None else middle[i])
        turns = np.nan_to_num(np.ceil(offsets / period - 0.5 - ROUNDING), posinf=0, neginf=0)
        angle = found[..., i] - period * turns
        found[..., i] = np.where(abs(angle) < ROUNDING * period * (turns != 0), 0.0, angle)
    return found


def distinct(states: Any, angles: Angles, scale: Floats) -> list[int]:
    """The indices of the states that do not repeat an earlier one some turns away."""
    rows, kept = floats(states), list[int]()
    if not angles:
        return list(range(len(rows)))
    for k, row in enumerate(rows):
        if not (abs(wrapped(rows[kept] - row, angles)) < SAME_STATE * scale).all(axis=1).any():
            kept.append(k)
    return kept


def listed_once(
    points: Sequence[Equilibrium], angles: Angles, scale: Floats, first: Sequence[object] = ()
) -> list[Equilibrium]:
    """The equilibria in their order, with one for all that are whole turns apart.

    That one is among `first` if it can be, and else has the angles that are nearest to 0.
    """
    if not angles:
        return list(points)

    def rank(point: Equilibrium) -> tuple[bool, float]:
        turns = (abs(point.state[i] / period - SAME_STATE) for i, period in angles.items())
        return point not in first, sum(turns)

    ranked = sorted(points, key=rank)
    kept = [ranked[k] for k in distinct([point.state for point in ranked], angles, scale)]
    return [point for point in points if point in kept]
