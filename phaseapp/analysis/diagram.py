"""What a sweep finds."""

from dataclasses import dataclass

from ..solve.arrays import Floats
from .results import Stability

_NAMES = {
    "hopf": "Hopf",
    "cycle-fold": "fold of cycles",
    "period-doubling": "period doubling",
    "neimark-sacker": "Neimark–Sacker",
    "branch-point": "branch point",
    "homoclinic": "homoclinic loop",
    "infinite-period": "infinite period",
}


@dataclass(frozen=True, eq=False)
class Bifurcation:
    type: str
    value: float
    state: Floats
    subtype: str = ""  # "supercritical" or "subcritical"

    @property
    def name(self) -> str:
        return _NAMES.get(self.type, self.type)

    @property
    def label(self) -> str:
        return f"{self.subtype} {self.name}".strip()


@dataclass(frozen=True, eq=False)
class Branch:
    """A stretch of one stability. For equilibria `low` and `high` are both the states."""

    kind: str  # "equilibrium" or "cycle"
    stability: Stability
    values: Floats
    low: Floats
    high: Floats
    periods: Floats | None = None


@dataclass(frozen=True, eq=False)
class Diagram:
    parameter: str
    low: float
    high: float
    branches: tuple[Branch, ...] = ()
    bifurcations: tuple[Bifurcation, ...] = ()
    warnings: tuple[str, ...] = ()
