"""The algebra of a model: asked of SymPy in another process, checked, and remembered."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...compute.cache import ByteCache
from ...model.calculus import jacobian
from ...model.counts import counts_in
from ...model.expr import ONE, Expr, names_in, number, symbol, total, walk
from ...model.functions import evaluate
from ...model.model import Model, Start
from ...solve.arrays import quietly
from ...solve.system import System, steady_equations
from ...solve.tape import symbols
from ...solve.tolerances import ROUNDING
from ..equilibria.populations import populations
from ..totals.starts import named_total
from ..totals.sums import (
    Reduction,
    Weights,
    general_sums,
    held_sums,
    is_bounding,
    rounded_total,
    start_formulas,
)
from .asking import asked_of_sympy
from .checking import Checker
from .epidemics import infected_compartments
from .results import Formulas, Task, Working

_LONGEST_RATES = 400  # operations
_KEPT_BYTES = 2**20  # of formulas; some hundred models
_CORNERS = ("if", "min", "max", "abs", "sign", "heav", "floor", "ceil", "mod")


class Subject(NamedTuple):
    """All that the algebra of a model depends on, and so its key in the cache."""

    model: Model
    infected: tuple[str, ...]
    following: tuple[tuple[str, Expr], ...]
    start: Formulas  # only if the disease-free state may depend on it
    population: Expr
    totals: tuple[
        tuple[str, float], ...
    ] = ()  # named terms, such as N = S + I + R, with their values


_known: ByteCache[Subject, Working] = ByteCache(_KEPT_BYTES)


def _named(formula: Expr, system: System, member: str = "") -> Expr:
    """The parameter that the model has for a total, if the formula has just that value.

    Of several, such as N_h and N_v, it is the one that ends like a member of the total.
    """
    model, value = system.model, evaluate(formula, system.values)
    own = named_total(model, set(model.variables))
    groups = [name for name in model.parameters if name[0] == "N"]
    alike = [name for name in groups if name[1:].strip("_") == member[1:].strip("_")]
    for names in (symbols(*alike), [own] if own else [], symbols(*groups)):
        same = [x for x in names if np.isclose(evaluate(x, system.values), value, ROUNDING, 0)]
        if len(same) == 1:
            return same[0]
    return formula if names_in(formula) else number(rounded_total(value))


def _lasting_sums(system: System) -> Weights:
    """The conserved totals that the algebra keeps fixed.

    One whose weights depend on parameters is left out, since it would freeze them in formulas.
    """
    sums = general_sums(system.model) if held_sums(system) else ()
    return sums if sums and is_bounding(sums) else ()


def _term_for(system: System, weights: list[float]) -> str:
    """The name that the equations give to this sum of the variables, if any."""
    terms = [
        item for item in system.model.derived if item.is_named_term and not counts_in(item.formula)
    ]
    states = np.random.default_rng(0).uniform(size=(3, system.n))
    columns = system.table([item.formula for item in terms], states).T if terms else ()
    pairs = zip(terms, columns, strict=True)
    return next((item.name for item, column in pairs if np.allclose(column, states @ weights)), "")


def subject_of(system: System, start: Start, infected: Sequence[str] | None = None) -> Subject:
    """What the algebra of a system depends on, with conserved totals at their starting values.

    If `infected` is None, the infected compartments are inferred.
    """
    model = system.model
    infected = infected_compartments(model) if infected is None else tuple(infected)
    entries, following, totals = start_formulas(model, start), {}, {}
    if (sums := _lasting_sums(system)) and np.isfinite(model.state(start, system.values)).all():
        keep = [model.variables.index(name) for name in infected]
        reduction, state = Reduction(system, sums, start, keep), symbols(*model.variables)
        weights = np.linalg.solve(np.array(sums)[:, reduction.dependent], sums).round(12)
        for i, row in zip(reduction.dependent, weights.tolist(), strict=True):
            whole = total(number(w) * x for w, x in zip(row, entries, strict=True))
            whole = _named(whole, system, model.variables[i])
            if not names_in(whole) and (name := _term_for(system, row)):
                totals[name], whole = whole.value, symbol(name)
            rest = total(number(row[k]) * state[k] for k in reduction.free)
            following[model.variables[i]] = whole - rest
    subject = Subject(
        model, infected, tuple(following.items()), (), number(0), tuple(totals.items())
    )
    is_open = bool(infected) and _leaves_susceptible_open(system, infected)
    if not (is_open or (infected and following)):
        return subject
    own = named_total(model, set(model.variables))
    # Those whom a start leaves out of its population are immune, and R₀ is not about them.
    present = evaluate(total(entries), system.values)
    if own and (not following or present <= evaluate(own, system.values)):
        population = own
    else:
        population = ONE if present < 1 and not following else _named(total(entries), system)
    population = next((symbol(k) for k, x in totals.items() if x == population.value), population)
    is_one_class = len(model.variables) - len(infected) - len(following) < 2
    return subject._replace(
        start=entries if is_open and not is_one_class else (), population=population
    )


def _leaves_susceptible_open(system: System, infected: Sequence[str]) -> bool:
    """Whether, with no disease, some other class can rest at any size."""
    is_healthy = ~np.isin(system.model.variables, infected)
    rates = system.table(steady_equations(system.model), [0.37 * system.scale * is_healthy])[0]
    return bool((rates[is_healthy] == 0).any())


def task_of(subject: Subject) -> Task:
    model = subject.model
    ranges = {name: info.range for name, info in model.parameter_info.items()}
    values = {k: x or 0.1 * ranges[k][1] or 0.1 for k, x in model.parameters.items()}
    first = model.state(model.default.first_start, model.parameters)
    for name, x in zip(
        model.variables, np.nan_to_num(first, posinf=0, neginf=0).tolist(), strict=True
    ):
        values[name] = 0.2 * model.default.window.get(name, (0, 0))[1] or abs(x) or 1.0
    values = {**dict(subject.totals), **values}
    scale = np.abs([values[name] for name in model.variables])
    counts = populations(System(model, values, scale))
    positive = {name for name, (low, _) in ranges.items() if low >= 0}
    positive |= {name for name, is_count in zip(model.variables, counts, strict=True) if is_count}
    positive |= set(dict(subject.totals))
    return Task(
        model.variables,
        steady_equations(model),
        model.kind,
        values,
        frozenset(positive),
        dict(subject.following),
        subject.infected,
        subject.start or (number(0),) * len(model.variables),
        subject.population,
    )


def obstacle_of(model: Model) -> str:
    rates = model.equations.rates
    if model.depends_on_time:
        return "the equations depend on time"
    if model.resets or any(expr.op in _CORNERS for expr in walk(rates)):
        return "the equations have jumps or corners"
    return "the equations are long" if sum(rate.size for rate in rates) > _LONGEST_RATES else ""


def known_working(subject: Subject) -> Working | None:
    """The latest algebra that was derived for a subject, or None. It may be unfinished."""
    return _known.get(subject)


@quietly
def working_of(subject: Subject) -> Working:
    """The algebra for a subject. It is derived anew, unless a finished one is known."""
    if (known := _known.get(subject)) and known.is_finished:
        return known
    model, n = subject.model, len(subject.model.variables)
    if obstacle := obstacle_of(model):
        missing = (
            "no nullclines, equilibria or R₀" if subject.infected else "no nullclines or equilibria"
        )
        working = Working(warnings=(f"{obstacle}, so {missing} are derived",))
    else:
        task = task_of(subject)
        working = Checker(task).checked(asked_of_sympy(task))
    if model.kind == "delay":
        note = "with a delay, no Jacobian decides stability; the characteristic roots do"
        working = replace(working, warnings=(*working.warnings, note))
    elif not working.jacobian and sum(rate.size for rate in model.equations.rates) > _LONGEST_RATES:
        working = replace(working, warnings=(*working.warnings, "the Jacobian is too long to give"))
    elif not working.jacobian:
        slopes = jacobian(model.equations.rates, symbols(*model.variables))
        working = replace(
            working, jacobian=tuple(tuple(slopes[k : k + n]) for k in range(0, n * n, n))
        )
    remember_working(subject, working)
    return working


def remember_working(subject: Subject, working: Working) -> None:
    """Keeps a result for `known_working`, also one that another process derived."""
    _known.put(subject, working)
