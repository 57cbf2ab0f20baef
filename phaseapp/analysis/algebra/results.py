"""What is asked of the algebra, and what it gives. Every formula is one of our expressions."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...model.expr import Expr

Formulas = tuple[Expr, ...]
Matrix = tuple[Formulas, ...]
PI = "pi"  # as a name in a formula, so that it prints as one
LEFT_OUT = "no short formula for some equilibria was found"


class Task(NamedTuple):
    """What SymPy is asked: a model's equations, and what is known of the names in them.

    `steady` is 0 at an equilibrium. `following` gives the variables that totals determine.
    """

    variables: tuple[str, ...]
    steady: Formulas
    kind: str
    values: Mapping[str, float]  # usual ones, also of the variables, which orient differences
    positive: frozenset[str]  # parameters, and variables that are populations
    following: Mapping[str, Expr]
    infected: tuple[str, ...]
    start: Formulas
    total: Expr  # the population, if nothing else says how many are susceptible


class Nullcline(NamedTuple):
    """The nullcline of one variable: its rate in factors, and where each factor is 0."""

    variable: str
    rate: Expr
    arms: tuple[tuple[Expr, Expr], ...]  # the two sides of each equation


class Condition(NamedTuple):
    """An inequality, `larger` > `smaller`, with the reason why it must hold."""

    reason: str  # in LaTeX
    larger: Expr
    smaller: Expr


class Linearized(NamedTuple):
    """The Jacobian at an equilibrium, and the conditions under which that is stable.

    It is in the variables that no total determines. `conditions` is None if they are not known.
    """

    jacobian: Matrix
    trace: Expr | None
    determinant: Expr | None
    conditions: tuple[Condition, ...] | None


@dataclass(frozen=True)
class ClosedForm:
    """An equilibrium as formulas. A variable that is its own formula can have any value.

    A long one is also given in `steps`: names with formulas, each of which may use those before.
    """

    state: Formulas
    exists: tuple[Condition, ...] = ()
    linearized: Linearized | None = None
    steps: tuple[tuple[str, Expr], ...] = ()
    forces: tuple[tuple[str, Expr], ...] = ()  # of infection, among the steps: what each stands for


class NextGeneration(NamedTuple):
    """The matrices F and V at the disease-free state, and R₀, the spectral radius of F V⁻¹."""

    infected: tuple[str, ...]
    disease_free: Formulas
    new_cases: Matrix
    transitions: Matrix
    radius: Expr
    is_at_rest: bool = True  # False for everybody susceptible, which vaccination does not leave so


@dataclass(frozen=True)
class Working:
    """The algebra of a model: all the formulas that were derived for it.

    `polynomials` are 0 at the equilibria that have no short closed form.
    """

    jacobian: Matrix = ()
    nullclines: tuple[Nullcline, ...] = ()
    equilibria: tuple[ClosedForm, ...] = ()
    polynomials: Formulas = ()
    anywhere: Linearized | None = None  # in the variables, for any equilibrium
    next_generation: NextGeneration | None = None
    warnings: tuple[str, ...] = ()
    is_finished: bool = True  # if not, it ran out of time, and another try may find more
