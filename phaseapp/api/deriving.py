"""The public function `derive`, which gives the algebra of a model."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..analysis.algebra.deriving import subject_of, working_of
from ..model.assumptions import Assumption
from ..model.expr import Expr, number, substitute, symbol
from ..model.model import Model, Start, Values
from ..model.printing import to_text
from ..solve.arrays import quietly
from .inputs import assumed, setting_for


@dataclass(frozen=True)
class EquilibriumFormulas:
    """An equilibrium, as a formula for each variable.

    A variable that is its own formula can have any value.
    """

    state: list[str]


@dataclass(frozen=True)
class Derivation:
    """The algebra of a model, as formulas in the typed language."""

    jacobian: list[list[str]]
    nullclines: dict[str, list[str]]
    equilibria: list[EquilibriumFormulas]
    polynomials: list[str]
    infected: list[str]
    R0: str | None
    warnings: list[str]
    assumptions: list[Assumption] = field(default_factory=list)


@quietly
def derive(
    model: Model,
    parameters: Values | None = None,
    *,
    infected: Sequence[str] | None = None,
    preset: str | None = None,
    start: Start | None = None,
) -> Derivation:
    """The algebra of a model: its Jacobian, nullclines, equilibria and R₀ as formulas.

    The values of the parameters and the start only settle the conserved totals.
    """
    system, used, *_ = setting_for(model, {}, parameters, None, preset, start)
    infected = infected.split(",") if isinstance(infected, str) else infected
    chosen = None if infected is None else [*dict.fromkeys(map(system.model.variable, infected))]
    subject = subject_of(system, used, chosen)
    working = working_of(subject)
    totals = {symbol(name): number(value) for name, value in subject.totals}

    def text(formula: Expr) -> str:
        return to_text(substitute([formula], totals)[0])

    return Derivation(
        [[*map(text, row)] for row in working.jacobian],
        {
            line.variable: [f"{text(left)} = {text(right)}" for left, right in line.arms]
            for line in working.nullclines
        },
        [EquilibriumFormulas([*map(text, form.state)]) for form in working.equilibria],
        [*map(text, working.polynomials)],
        list(subject.infected),
        text(working.next_generation.radius) if working.next_generation else None,
        [*system.model.warnings, *working.warnings],
        [
            item
            for item in assumed(system, preset, parameters, start, used)
            if item.kind != "infected" or chosen is None
        ],
    )
