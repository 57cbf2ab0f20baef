"""The long run of a linear map with no negative entry, such as a Leslie or Lefkovitch matrix.

Its variables are stages. A *group* is a largest set of stages that all lead to each other, and it
is *dominant* if by itself it grows as fast as the whole. Which groups those are, and which lead to
which, decides what can be said (Perron–Frobenius theory, for reducible matrices too).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..model.calculus import jacobian, switches
from ..model.expr import ZERO, names_in, substitute
from ..model.model import Model
from ..model.names import listed, pretty
from ..model.tolerant import tolerant_values
from ..solve.arrays import Flags, Floats, floats
from ..solve.program import lags_in
from ..solve.system import System
from ..solve.tape import Exprs, symbols
from ..solve.tolerances import ROUNDING

_TIED = 1e-12  # relative: growth factors this near differ only by the rounding of an eigenvalue
_LARGEST = 1e130  # entry; beyond it LAPACK scales the matrix down, and small entries underflow
_MOST_NAMED = 5  # stages in a note


@dataclass(frozen=True, eq=False)
class StageStructure:
    """The growth factor, stable stage distribution and reproductive values of a linear map.

    A vector is None where no single one holds. The notes say why, and what limits the rest.
    """

    growth_factor: float
    stable_distribution: Floats | None = None  # adds up to 1
    reproductive_values: Floats | None = None  # the first that is not 0 is 1
    settles: bool = False  # the shares approach that distribution, from any start with every stage
    notes: tuple[str, ...] = ()


@lru_cache(maxsize=64)
def linear_terms(model: Model) -> Exprs:
    """The entries of a linear map's matrix by rows, then its constant terms; none for others."""
    if model.kind != "map" or model.depends_on_time or model.resets or lags_in(model):
        return ()
    rates, state = model.equations.rates, symbols(*model.variables)
    entries = jacobian(rates, state)
    if not names_in(*entries, *switches(rates)).isdisjoint(model.variables):
        return ()
    return (*entries, *substitute(rates, dict.fromkeys(state, ZERO)))


def stage_structure(system: System) -> StageStructure | None:
    """The long run of a linear map with no negative entry in its matrix; None for other systems."""
    if not (formulas := linear_terms(system.model)):
        return None
    terms = floats(tolerant_values(formulas, system.values)).reshape(-1, system.n)
    matrix, has_constant = terms[:-1], bool(terms[-1].any())
    if not (np.isfinite(terms).all() and 0 <= matrix.min() <= matrix.max() < _LARGEST):
        return None
    with np.errstate(all="ignore"):
        return _LifeCycle(matrix, system.model.variables).structure(has_constant)


class _LifeCycle:
    """The graph of a matrix, in which stage j leads to stage i if entry (i, j) is above 0."""

    def __init__(self, matrix: Floats, names: Sequence[str]) -> None:
        self.matrix, self.names = matrix, names
        self.reaches = _closure(matrix > 0)  # (i, j): j leads to i, in any number of steps
        groups = np.unique(self.reaches & self.reaches.T, axis=0)
        factors = floats([abs(np.linalg.eigvals(matrix[np.ix_(g, g)])).max() for g in groups])
        self.factor = 1.0 if abs(factors.max() - 1) < _TIED else float(factors.max())
        self.dominant: Flags = groups[factors >= factors.max() * (1 - _TIED)]
        members = self.dominant.argmax(axis=1)
        feeds = self.reaches[np.ix_(members, members)] & ~np.eye(len(members), dtype=bool)
        self.is_chained = bool(feeds.any())
        # The dominant groups that lead to no other, and those to which no other leads.
        self.last, self.first = self.dominant[~feeds.any(axis=0)], self.dominant[~feeds.any(axis=1)]

    def structure(self, has_constant: bool) -> StageStructure:
        if has_constant and self.factor <= 1:
            note = "the constant term is left out: the factor is that of the gap between two runs"
            return StageStructure(self.factor, notes=(note,))
        if self.factor == 0:
            return StageStructure(0.0, notes=(f"nothing is left after {self._lifetime()}",))
        shares = self._vector(self.matrix, self.reaches, self.last)
        values = self._vector(self.matrix.T, self.reaches.T, self.first)
        notes = [*self._notes(shares, values)]
        idle = np.asarray(~self.reaches[self.dominant.any(axis=0)].any(axis=0))
        if has_constant:
            notes.append("this holds only once growth has left the constant term far behind")
        elif idle.any():
            notes.append(f"none of this holds for a start with only {self._named(idle)}")
        return StageStructure(
            self.factor,
            None if shares is None else shares / shares.sum(),
            None if values is None else values / values[values > 0][0],
            shares is not None and self._period(self.last[0]) == 1,
            tuple(notes),
        )

    def _vector(self, matrix: Floats, reaches: Flags, groups: Flags) -> Floats | None:
        """The eigenvector that is above 0 in all that a group leads to, and exactly 0 elsewhere.

        It is None if there are several groups, or if rounding has spoiled any of its entries.
        """
        if len(groups) > 1:
            return None
        own = np.flatnonzero(groups[0])
        block = matrix[np.ix_(own, own)]
        # The rest are solved for in terms of the stage that matters most, so they are well defined.
        pivot = own[(_rough_vector(block) * _rough_vector(block.T)).argmax()]
        rest = np.flatnonzero(reaches[:, pivot] & (np.arange(len(matrix)) != pivot))
        vector, step = np.eye(len(matrix))[pivot], matrix / self.factor
        vector[rest] = _lasting_stock(step[np.ix_(rest, rest)], step[rest, pivot])
        vector /= vector.max()
        holds = (abs(step @ vector - vector) <= ROUNDING * vector).all()
        return vector if holds and (vector[rest] > 0).all() else None

    def _period(self, group: Flags) -> int:
        """The greatest common divisor of the lengths of a group's loops."""
        links = floats(self.matrix[np.ix_(group, group)] > 0)
        walks, period = links, 0
        for length in range(1, len(links) + 1):
            period = math.gcd(period, length * bool(walks.diagonal().any()))
            walks = np.sign(walks @ links)
        return period

    def _lifetime(self) -> str:
        present, steps = np.ones(len(self.matrix), dtype=bool), 0
        while present.any() and steps < len(present):
            present, steps = np.asarray(self.matrix[:, present].any(axis=1)), steps + 1
        return "one step" if steps == 1 else f"{steps} steps"

    def _named(self, stages: Flags) -> str:
        names = [pretty(name) for name, is_in in zip(self.names, stages, strict=True) if is_in]
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
        return listed(names)

    def _notes(self, shares: Floats | None, values: Floats | None) -> Iterator[str]:
        if len(self.last) > 1:
            yield "separate groups of stages have this factor, so the start decides the shares"
        elif (period := self._period(self.last[0])) > 1:
            repeat = f"they can repeat every {period} steps, and the factor is a mean over those"
            yield f"the shares {'need' if self.is_chained else 'do'} not settle: {repeat}"
        if len(self.first) > 1:
            yield "no one set of reproductive values holds, since several groups have this factor"
        if self.is_chained:
            yield "a group with this factor feeds another, so all this is approached only slowly"
        if (shares is None and len(self.last) == 1) or (values is None and len(self.first) == 1):
            yield "the entries differ too much in size for the rest to be computed"
        if shares is not None and not shares.all():
            yield f"the share of {self._named(shares == 0)} falls to 0"


def _closure(links: Flags) -> Flags:
    """Which stages lead to which in any number of steps, none included (Warshall's method)."""
    reaches = links | np.eye(len(links), dtype=bool)
    for k in range(len(links)):
        reaches |= reaches[:, [k]] & reaches[k]
    return np.asarray(reaches)


def _rough_vector(block: Floats) -> Floats:
    """The dominant eigenvector of a group, in which small entries may be all rounding."""
    values, vectors = np.linalg.eig(block)
    return floats(abs(vectors[:, values.real.argmax()]))


def _lasting_stock(step: Floats, inflow: Floats) -> Floats:
    """The solution of x = step x + inflow, for a step that shrinks every x.

    Gauss–Jordan elimination without exchanges only adds numbers of one sign here, but on the
    diagonal. So a share of 1e-30 comes out as exactly as a large one, which LAPACK's does not.
    """
    rows = np.column_stack([np.eye(len(step)) - step, inflow])
    for k in range(len(rows)):
        row = rows[k] / rows[k, k]
        rows -= np.outer(rows[:, k], row)
        rows[k] = row
    return rows[:, -1]
