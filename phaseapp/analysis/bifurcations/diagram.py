"""The contents of a bifurcation diagram."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...model.assumptions import Assumption
from ...model.model import Range
from ...solve.arrays import Floats
from ..results import Stability

_NAMES = {
    "hopf": "Hopf",
    "cycle-fold": "fold of cycles",
    "period-doubling": "period doubling",
    "neimark-sacker": "Neimark–Sacker",
    "branch-point": "branch point",
    "homoclinic": "homoclinic loop",
    "heteroclinic": "heteroclinic loop",
    "infinite-period": "infinite period",
    "degenerate": "change of stability",
    "bogdanov-takens": "Bogdanov–Takens",
    "generalized-hopf": "generalized Hopf",
}
_NEAR_ESCAPE = 0.04  # of the range; nearer an asymptote, a branch would dwarf all the rest


def type_name(kind: str) -> str:
    """A type of bifurcation as people write it."""
    return _NAMES.get(kind, kind)


@dataclass(frozen=True, eq=False)
class Bifurcation:
    """A point at which a branch changes, at `value` of the parameter."""

    type: str
    value: float
    state: Floats
    subtype: str = ""  # "supercritical" or "subcritical"
    high: Floats | None = None  # on a cycle: the largest value of each variable that is drawn

    @property
    def drawn_state(self) -> Floats:
        """The value of each variable at which a diagram of it shows the bifurcation."""
        return self.state if self.high is None else self.high

    @property
    def name(self) -> str:
        return type_name(self.type)

    @property
    def label(self) -> str:
        return f"{self.subtype} {self.name}".strip()


@dataclass(frozen=True, eq=False)
class Branch:
    """A stretch of equilibria or cycles that has one stability.

    `low` and `high` are the extremes of cycles. For equilibria they are both the states.
    `points` holds, for each value, the states of a map's cycle, or those of a forced flow's at the
    start of each period of the forcing.
    """

    kind: str  # "equilibrium" or "cycle"
    stability: Stability
    values: Floats
    low: Floats
    high: Floats
    periods: Floats | None = None
    points: Floats | None = None

    def drawn_levels(self, i: int) -> list[Floats]:
        """The lines by which a diagram of one variable shows the branch."""
        if self.points is not None:
            return [*self.points[:, :, i].T]
        return [self.low[:, i], self.high[:, i]] if self.kind == "cycle" else [self.low[:, i]]


@dataclass(frozen=True, eq=False)
class Diagram:
    """A bifurcation diagram: the branches and bifurcations along one parameter."""

    parameter: str
    low: float
    high: float
    branches: tuple[Branch, ...] = ()
    bifurcations: tuple[Bifurcation, ...] = ()
    warnings: tuple[str, ...] = ()
    escapes: tuple[float, ...] = ()  # the values at which a branch runs off to infinity
    visited: Mapping[str, Range] = field(default_factory=dict)  # by a map's late generations
    assumptions: tuple[Assumption, ...] = ()
    ramp: tuple[
        Floats, ...
    ] = ()  # the way up and the way back: rows of the parameter and the state
    strobed: Floats | None = None  # of forced runs that no branch holds: the parameter, the state

    def levels(self, i: int) -> Floats:
        """The values of one variable that a picture of the whole diagram must hold."""
        found = [np.array([mark.drawn_state[i] for mark in self.bifurcations])]
        for branch in self.branches:
            gaps = abs(branch.values[:, None] - np.array(self.escapes)).min(axis=1, initial=np.inf)
            kept = gaps > _NEAR_ESCAPE * (self.high - self.low)
            found += [line[kept] for line in branch.drawn_levels(i)]
        return np.concatenate(found if self.strobed is None else [*found, self.strobed[:, 1 + i]])
