"""The public function `derive`, which gives the algebra of a model."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..analysis.algebra.arguments.proving import (
    answers_to,
    conserved_at,
    proved_dulac,
    proved_lyapunov,
    question_for,
    why_no_arguments,
)
from ..analysis.algebra.arguments.region import typed_region
from ..analysis.algebra.arguments.results import Answer, Scaling, Trapping
from ..analysis.algebra.deriving import subject_of, working_of
from ..model.assumptions import Assumption
from ..model.expr import TIME, Expr, number, substitute, symbol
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
class ScaledForm:
    """The dimensionless form. The last of the `variables` is the new time."""

    variables: dict[str, str]
    groups: dict[str, str]
    equations: dict[str, str]


@dataclass(frozen=True)
class RegionVerdict:
    """Whether no run leaves a region, or None if undecided; and a state at which one does."""

    invariant: bool | None
    leaks_at: list[float] | None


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
    conserved: list[str] = field(default_factory=list)
    dulac: str | None = None
    lyapunov: str | None = None
    scaled: ScaledForm | None = None
    region: RegionVerdict | None = None


_SOUGHT = {
    "conserved": "conserved quantities",
    "region": "a verdict on the region",
    "dulac": "a Dulac multiplier",
    "lyapunov": "a Lyapunov function",
    "scaling": "the dimensionless form",
}


def _scaled_form(scaling: Scaling) -> ScaledForm:
    rates = substitute(scaling.rates, {TIME: symbol(scaling.time[0])})
    return ScaledForm(
        {name: to_text(x) for name, x in (*scaling.variables, scaling.time)},
        {name: to_text(x) for name, x in scaling.groups},
        {name: to_text(rate) for (name, _), rate in zip(scaling.variables, rates, strict=True)},
    )


@quietly
def derive(
    model: Model,
    parameters: Values | None = None,
    *,
    infected: Sequence[str] | None = None,
    preset: str | None = None,
    start: Start | None = None,
    region: str | None = None,
) -> Derivation:
    """The algebra of a model: its Jacobian, nullclines, equilibria and R₀ as formulas.

    It also gives the global arguments that hold at these values of the parameters, and says
    whether runs leave a `region`, such as "S >= 0 and I >= 0 and S + I <= N".
    """
    system, used, *_ = setting_for(model, {}, parameters, None, preset, start)
    infected = infected.split(",") if isinstance(infected, str) else infected
    chosen = None if infected is None else [*dict.fromkeys(map(system.model.variable, infected))]
    subject = subject_of(system, used, chosen)
    bounded = None if region is None else typed_region(system.model, region)
    working = working_of(subject)
    asked = {step: question_for(step, subject, system.values, region=bounded) for step in _SOUGHT}
    answers = answers_to(filter(None, asked.values()))
    found = {step: answers[question] if question else Answer() for step, question in asked.items()}
    late = [
        f"the search for {_SOUGHT[step]} took too long, and was stopped"
        for step, answer in found.items()
        if not answer.is_finished
    ]
    if bounded and (reason := why_no_arguments(system.model)):
        late.append(f"{reason}, so the region is undecided")
    values = {**system.values, **dict(subject.totals)}
    dulac = proved_dulac(found["dulac"].dulac, values)
    lyapunov = proved_lyapunov(found["lyapunov"].lyapunov, values)
    conserved = (q := asked["conserved"]) and conserved_at(q, found["conserved"], values)
    invariant, leak, *_ = found["region"].trapping or Trapping(None)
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
        [*system.model.warnings, *working.warnings, *late],
        [
            item
            for item in assumed(system, preset, parameters, start, used)
            if item.kind != "infected" or chosen is None
        ],
        [*map(text, conserved or ())],
        text(dulac.multiplier) if dulac else None,
        text(lyapunov.written_out(lyapunov.function)) if lyapunov else None,
        _scaled_form(scaling) if (scaling := found["scaling"].scaling) else None,
        RegionVerdict(invariant, list(leak) if leak else None) if bounded else None,
    )
