"""What is kept of a branch of periodic orbits as it is followed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...solve.arrays import Floats, floats
from ...solve.periodicity import angles
from ..cycles.shooting import Orbit
from ..geometry import distances
from ..results import Stability
from .diagram import Bifurcation, Branch
from .domain import Domain

ON_TRAIL = 0.04  # the `distance` of an orbit that lies between two rows
_LEAST_SIZE = 0.05  # of the scale: what is added to a swing, when two orbits are compared
_PERIOD_WEIGHT = 2.0  # of its logarithm, beside the extremes in swings


class Row(NamedTuple):
    """One orbit of a branch, in brief."""

    value: float
    period: float
    low: Floats
    high: Floats
    states: Floats  # a coarse polygon of it
    strobed: Floats  # with forcing, its states at the start of each period
    shift: Floats

    @classmethod
    def of(cls, orbit: Orbit, value: float) -> "Row":
        low, high = orbit.cycle.low, orbit.cycle.high
        strobed = orbit.run.at(orbit.forcing * np.arange(orbit.forcings))
        for i, turn in angles(orbit.system).items():
            if orbit.shift[i]:  # a rotation passes every angle
                low[i], high[i] = -turn / 2, turn / 2
                strobed[:, i] -= turn * np.round(strobed[:, i] / turn)
        return cls(value, orbit.period, low, high, orbit.run.y, strobed, orbit.shift)

    def mark(self, kind: str, value: float) -> Bifurcation:
        """A bifurcation of this orbit."""
        if len(self.strobed):
            return Bifurcation(kind, value, self.strobed[0], high=self.strobed.max(axis=0))
        return Bifurcation(kind, value, self.states[self.states[:, 0].argmax()], high=self.high)


@dataclass(eq=False)
class Trail:
    """The rows of a branch in order, with the stability between each and the next."""

    domain: Domain
    turns: dict[int, float]  # the period of each angle
    rows: list[Row]
    kinds: list[Stability] = field(default_factory=list)

    def add(self, row: Row, stability: Stability) -> None:
        """Adds a row. An angle is moved by whole turns to lie beside that of the row before."""
        jump, last = np.zeros(len(row.low)), self.rows[-1]
        for i, turn in self.turns.items():
            jump[i] = turn * round((row.low[i] - last.low[i]) / turn)
        moved = row._replace(low=row.low - jump, high=row.high - jump, strobed=row.strobed - jump)
        self.rows.append(moved)
        self.kinds.append(stability)

    def joined_to(self, other: "Trail") -> "Trail":
        """This trail reversed, and then another that begins with the same row."""
        rows, kinds = [*self.rows[:0:-1], *other.rows], [*self.kinds[::-1], *other.kinds]
        return Trail(self.domain, self.turns, rows, kinds)

    def distance(self, row: Row, part: slice = slice(None)) -> float:
        """How unlike an orbit is to those of the trail, or of a part of it. About 1 is wholly."""
        rows = self.rows[part]
        if (rows[0].shift != row.shift).any() or len(rows[0].strobed) != len(row.strobed):
            return math.inf
        size = row.high - row.low + _LEAST_SIZE * self.domain.unit[:-1]
        ends = floats([(other.low - row.low, other.high - row.high) for other in rows])
        for i, turn in self.turns.items():
            ends[:, :, i] -= turn * np.round(ends[:, :1, i] / turn)
        values, periods = floats([(other.value, other.period) for other in rows]).T
        line = np.column_stack(
            [
                (values - row.value) / self.domain.width_at(row.value),
                _PERIOD_WEIGHT * np.log(periods / row.period),
                (ends / size).reshape(len(rows), -1) / math.sqrt(len(size)),
            ]
        )
        return float(distances(np.zeros((1, line.shape[1])), [line])[0])

    def holds(self, row: Row, stability: Stability) -> bool:
        """Whether an orbit of some stability lies on the trail."""
        return any(
            kind == stability
            and (a.value - row.value) * (b.value - row.value) <= 0
            and self.distance(row, slice(k, k + 2)) < ON_TRAIL
            for k, (a, b, kind) in enumerate(
                zip(self.rows, self.rows[1:], self.kinds, strict=False)
            )
        )

    def spans(self, value: float) -> bool:
        values = [row.value for row in self.rows]
        return min(values) <= value <= max(values)

    def branches(self, is_at_rest: bool) -> Iterator[Branch]:
        """A branch for each stretch of one stability.

        `is_at_rest` says that the orbits are all constant, as some of a forced system are.
        """
        first = 0
        for stability, group in groupby(self.kinds):
            rows = self.rows[first : first + len([*group]) + 1]
            first += len(rows) - 1
            values, periods, low, high = map(floats, zip(*(row[:4] for row in rows), strict=True))
            if is_at_rest:
                yield Branch("equilibrium", stability, values, low, low)
            else:
                points = floats([row.strobed for row in rows]) if len(rows[0].strobed) else None
                yield Branch("cycle", stability, values, low, high, periods, points)
