"""What an outcome map holds. Every place in it is a pair of parameter values."""

from dataclasses import dataclass

from ...model.assumptions import Assumption
from ...solve.arrays import Floats
from ..bifurcations.diagram import type_name
from ..window import Window


@dataclass(frozen=True, eq=False)
class BifurcationCurve:
    """A curve of bifurcations of one type, in the plane of two parameters.

    It is a border if an attractor changes across it, and not only unstable states.
    """

    type: str
    points: Floats
    is_border: bool

    @property
    def name(self) -> str:
        return type_name(self.type)


@dataclass(frozen=True, eq=False)
class SpecialPoint:
    """A bifurcation of codimension two."""

    type: str
    at: Floats

    @property
    def name(self) -> str:
        return type_name(self.type)


@dataclass(frozen=True, eq=False)
class Region:
    """A region of the parameters that has the same attractors throughout.

    Its counts of `equilibria` and `cycles` are None where they are not known.
    """

    label: str
    equilibria: int | None
    cycles: int | None
    outlines: tuple[Floats, ...]  # closed; a point is inside an odd number of them
    attractors: str  # what was computed, for which the label may have the model's own sentence
    middles: Floats  # of its larger parts, as far from their edges as can be

    @property
    def is_undecided(self) -> bool:
        return self.equilibria is None


@dataclass(frozen=True, eq=False)
class OutcomeMap:
    """The regions of a box of two parameters, and what parts them."""

    parameters: tuple[str, str]
    box: Window
    curves: tuple[BifurcationCurve, ...] = ()
    points: tuple[SpecialPoint, ...] = ()
    regions: tuple[Region, ...] = ()
    approximate_borders: tuple[Floats, ...] = ()
    warnings: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
