"""What is asked for a global argument, and what it gives."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ....model.expr import Expr, substitute, symbol, walk
from ....model.model import Values
from ....model.tolerant import tolerant_values
from ..results import PI, Formulas, Task
from .region import Region

Pairs = tuple[tuple[str, Expr], ...]


class Question(NamedTuple):
    """One argument that is asked for, with all that it depends on. It is a key of the cache."""

    step: str
    kind: str
    variables: tuple[str, ...]
    rates: Formulas
    values: tuple[tuple[str, float], ...]  # usual ones; for a region, the present ones
    positive: frozenset[str]  # the parameters that are now above 0, and the populations
    own: Expr | None = None  # the user's multiplier or V
    region: Region | None = None

    @property
    def task(self) -> Task:
        """The question in the form that the conversion to SymPy takes."""
        names, values = self.variables, dict(self.values)
        return Task(names, self.rates, self.kind, values, self.positive, {}, (), (), self.rates[0])


class Factor(NamedTuple):
    """A power of a sum whose terms are never negative, but for their coefficients."""

    power: int
    coefficients: Formulas  # of the parameters alone


def is_condition(coefficient: Expr) -> bool:
    """Whether a coefficient has a difference in it, so that its parameters' signs leave it open."""
    return any(part.op == "-" for part in walk([coefficient]))


class Claim(NamedTuple):
    """That a product keeps one sign, which the signs of its coefficients then decide."""

    factors: tuple[Factor, ...]
    wanted: int  # 1 or −1; 0 for either

    def sign(self, values: Values) -> int:
        """The sign of the product, or 0 if these values do not establish one."""
        result = 1
        for power, coefficients in self.factors:
            found = tolerant_values(coefficients, {PI: math.pi, **values})
            if not (all(0 < x < math.inf for x in found) or all(-math.inf < x < 0 for x in found)):
                return 0
            result *= -1 if found[0] < 0 and power % 2 else 1
        return result


def all_hold(claims: tuple[Claim, ...] | None, values: Values) -> bool:
    """Whether there is a proof, and each of its claims is true at these values."""
    return claims is not None and all(
        (sign := claim.sign(values)) and claim.wanted in (0, sign) for claim in claims
    )


class Dulac(NamedTuple):
    """A multiplier B, and the divergence of B times the rates."""

    multiplier: Expr
    divergence: Expr
    positive: tuple[str, ...]  # the variables that are above 0 in the region of the proof
    claims: tuple[Claim, ...] | None  # the first is on the divergence; None if there is no proof


class Lyapunov(NamedTuple):
    """A function V and its rate of change. In both, "x*" stands for x at the equilibrium."""

    function: Expr
    change: Expr
    rest: Pairs = ()  # the equilibrium
    positive: tuple[str, ...] = ()
    claims: tuple[Claim, ...] | None = None  # that V is least at `rest`, unbounded, and never rises
    level: tuple[str, ...] = ()  # V is level just where these variables are at `rest`
    lasalle: tuple[Claim, ...] | None = None  # that no other run stays where V is level

    def written_out(self, formula: Expr) -> Expr:
        """A formula with the equilibrium's own formulas in place of its starred names."""
        return substitute([formula], {symbol(f"{name}*"): x for name, x in self.rest})[0]


class Scaling(NamedTuple):
    """The dimensionless form: new names with their formulas in the old, and the new rates."""

    variables: Pairs
    time: tuple[str, Expr]
    groups: Pairs
    rates: Formulas  # in which the new time is t


class Trapping(NamedTuple):
    """Whether no run leaves a region; None if that is undecided."""

    invariant: bool | None
    leaks_at: tuple[float, ...] | None = None
    is_bounded: bool = False  # these two are True only if they are proved
    has_no_equilibrium: bool = False


class Answer(NamedTuple):
    """What was found for a question. Only the field of its step is filled."""

    conserved: Formulas = ()
    dulac: tuple[Dulac, ...] = ()  # candidates, of which the present values choose one
    lyapunov: tuple[Lyapunov, ...] = ()
    scaling: Scaling | None = None
    trapping: Trapping | None = None
    is_finished: bool = True  # if not, it ran out of time


Answers = Mapping[Question, Answer]
