"""Equations to be made zero: their values, derivatives and rounding error, and their solutions."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..model.calculus import jacobian, rounding
from ..model.model import Values
from .arrays import Flags, Floats, floats
from .kernels.newton import NOISE, follow, polish
from .tape import Exprs, Tape, symbols, tape_of
from .uncompiled import or_stand_in

_MOST_POINTS = 3000


@lru_cache(maxsize=256)
def _tape(exprs: Exprs, unknowns: Exprs) -> Tape:
    return tape_of(unknowns, (*exprs, *jacobian(exprs, unknowns), *rounding(exprs)))


@lru_cache(maxsize=256)
def _value_noise_tape(exprs: Exprs, unknowns: Exprs) -> Tape:
    return tape_of(unknowns, (*exprs, *rounding(exprs)))


@lru_cache(maxsize=64)
def _slope_noise_tape(exprs: Exprs, unknowns: Exprs) -> Tape:
    return tape_of(unknowns, tuple(rounding(jacobian(exprs, unknowns))))


def _noise(bounds: Floats) -> Floats:
    return NOISE * np.where(np.isfinite(bounds), bounds, 0)


class Zeros:
    """Some formulas as functions of the unknowns, with every other name at a fixed value."""

    def __init__(self, exprs: Sequence[Any], unknowns: Sequence[str], values: Values) -> None:
        self._exprs, self._unknowns, self._values = tuple(exprs), symbols(*unknowns), values
        self._tape = _tape(self._exprs, self._unknowns)
        self.m, self.n = len(exprs), len(unknowns)

    def at(self, points: Any) -> Floats:
        return tape_of(self._unknowns, self._exprs).table(self._values, points)

    def linear(self, points: Any) -> tuple[Floats, Floats, Floats]:
        """The values, the Jacobian, and how far rounding may have moved a value, at each point."""
        m, table = self.m, self._tape.table(self._values, points)
        return table[:, :m], table[:, m:-m].reshape(-1, m, self.n), _noise(table[:, -m:])

    def with_noise(self, points: Any) -> tuple[Floats, Floats]:
        """The values and their rounding errors. Unlike `linear`, it is quick for many unknowns."""
        table = _value_noise_tape(self._exprs, self._unknowns).table(self._values, points)
        return table[:, : self.m], _noise(table[:, self.m :])

    def jacobian_noise(self, points: Any) -> Floats:
        """How far rounding may have moved each entry of the Jacobian, at each point."""
        table = _slope_noise_tape(self._exprs, self._unknowns).table(self._values, points)
        return _noise(table).reshape(-1, self.m, self.n)

    def hold(self, points: Any, slack: Any = 0.0) -> Flags:
        """At which points the equations hold to rounding, if a point may be off by `slack`."""
        values, slopes, noise = self.linear(points)
        moved = (abs(np.where(np.isfinite(slopes), slopes, 0)) * np.atleast_2d(slack)[:, None]).sum(
            2
        )
        return np.asarray(np.all(np.isfinite(values) & (abs(values) <= 4 * noise + moved), axis=1))

    def polish(self, points: Any, scales: Any, reach: float = 0.5) -> tuple[Floats, Flags]:
        """The solution nearest to each point, and which were reached. Distances are in `scales`."""
        moved = floats(points)
        solved = np.empty(len(moved), dtype=bool)
        sizes = np.empty_like(moved)
        sizes[:] = scales
        # A nullcline has few enough points for a stand-in; a search for equilibria has not.
        kernel = or_stand_in(polish) if self.m < self.n else polish
        kernel(*self._machine(), reach, moved, sizes, solved)
        return moved, solved

    def curve(self, point: Floats, low: Floats, high: Floats, scale: Floats) -> Floats:
        """The curve of solutions through a point, both ways."""
        slopes = np.nan_to_num(self.linear([point])[1][0] * scale)
        slopes /= abs(slopes).max(axis=1, keepdims=True) + 1e-300
        heading = np.linalg.svd(slopes)[2][-1]
        halves = []
        for sign in (1, -1):
            path = self.arc(point, sign * heading, floats([low, high, scale]))[0]
            if len(path) > 2 and (path[0] == path[-1]).all():
                return path
            halves.append(path)
        return np.concatenate([halves[1][:0:-1], halves[0]])

    def arc(self, point: Floats, heading: Floats, box: Floats) -> tuple[Floats, Floats]:
        """The curve one way from a point, until it leaves the box, closes or ends.

        `box` is low, high and scale. The heading, in units of the scale, is also given at the end.
        """
        path, heading = np.empty((_MOST_POINTS, self.n)), floats(heading)
        path[0] = point
        return path[: or_stand_in(follow)(*self._machine(), box, heading, path)], heading

    def _machine(self) -> tuple[Any, int, Floats, Floats]:
        tape = self._tape
        return tape.code, tape.first, tape.registers(self._values), np.empty((self.m + 1, self.n))
