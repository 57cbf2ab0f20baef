"""Starts that were left out, and starts that respect a conserved total."""

import re
from collections.abc import Sequence

import numpy as np

from ...model.calculus import derivatives
from ...model.expr import ONE, Expr, names_in, number, symbol, total, walk
from ...model.functions import evaluate
from ...model.model import Model, Start, Values
from ...model.printing import to_text
from ...model.terms import signed_terms, transfers
from ...solve.arrays import floats
from ...solve.program import program_of, undelayed
from ...solve.system import System, steady_equations
from ...solve.tolerances import ROUNDING
from ..equilibria.populations import populations
from .sums import Reduction, held_sums, keeps_sum, rounded_total, start_formulas

_NAMES_A_TOTAL = re.compile(r"N0?|(N_?)?(tot(al)?|pop(ulation)?)", re.IGNORECASE)
_SUSCEPTIBLE = re.compile(r"[Ss](_?\w{1,2})?|(?i:sus\w*|healthy)")
_FIRST_CASES = 0.01  # the share of a population that is infected at first, if none is said to be
_LEAST_POPULATION = 10  # a smaller number under a fraction bar is no head count


def left_out(model: Model, start: Start) -> list[str]:
    """The variables for which neither the start nor the equations give a number."""
    return [name for name in model.variables if name not in {*start, *model.equations.starts}]


def adding_up(model: Model, values: Values, start: Start) -> Start:
    """The start, with what it leaves out filled in where the equations suggest a number.

    Compartments begin empty, and the susceptible take the rest of their population. If nothing
    would then happen, a few are infected. A speed is 0. Anything else stays left out.
    """
    missing = left_out(model, start)
    if not missing:
        return start
    system = System(model, values, np.ones(len(model.variables)))
    filled: dict[str, float | str] = dict(start)
    if model.kind != "map":
        rates = zip(model.variables, model.equations.rates, strict=True)
        filled |= {r.name: 0.0 for name, r in rates if r.name in missing and name not in missing}
    merged: dict[str, dict[str, None]] = {}
    for group in compartments(system, missing):
        ordered = sorted(group, key=lambda name: not _SUSCEPTIBLE.fullmatch(name))
        merged.setdefault(ordered[0], {}).update(dict.fromkeys(ordered))
    groups = [[*group] for group in merged.values()]
    sources = {group[0] for group in groups}
    filled |= {name: 0.0 for group in groups for name in group if name in {*missing} - sources}
    whole = _with_sources(system, groups, filled)
    first, is_other = (
        floats([model.state(whole, values)]),
        [n not in sources for n in model.variables],
    )
    if groups and not (
        first[0, is_other].any() and system.table(steady_equations(model), first)[0, is_other].any()
    ):
        whole = _with_sources(
            system, groups, {**filled, **_first_cases(system, groups[0], whole, missing)}
        )
    state = dict(zip(model.variables, model.state(whole, values), strict=True))
    return {name: x for name, x in whole.items() if name in start or state[name] >= 0}


def compartments(system: System, missing: Sequence[str]) -> list[list[str]]:
    """The groups of variables that share one population."""
    model = system.model
    if sums := held_sums(system):
        # Beside S + I + R + D, a sum such as R − 10 D says how a flow splits, and is no population.
        sums = tuple(row for row in sums if set(row) <= {0, 1}) or sums
        return [[name for name, w in zip(model.variables, row, strict=True) if w] for row in sums]
    whole = named_total(model, set(model.variables))
    if whole is not None and keeps_sum(system, system.table([whole], [system.scale])[0, 0]):
        return [list(model.variables)]
    counted = {name for name, p in zip(model.variables, populations(system), strict=True) if p}
    moves = [item for item in transfers(model) if counted >= {item.source, item.target}]
    groups: list[set[str]] = []
    for item in moves:
        joined = [group for group in groups if group & {item.source, item.target}]
        groups = [group for group in groups if group not in joined]
        groups.append({item.source, item.target}.union(*joined))
    # Prey feed predators too, but only compartments have one that empties into the next.
    draining = {item.source for item in moves if item.term.factors == {(symbol(item.source), 1)}}
    return [
        [name for name in model.variables if name in group]
        for group in groups
        if (group & draining and group - {*missing})
        or (any(map(_SUSCEPTIBLE.fullmatch, group)) and (group & draining or "I" in group))
    ]


def _population(system: System, group: Sequence[str], is_alone: bool, others: float) -> Expr:
    """The size of a group, of which `others` are outside its first compartment."""
    model = system.model
    if (whole := named_total(model, set(group), is_alone)) is not None:
        return whole
    # With births and deaths, it is the level at which the first compartment settles by itself.
    rate = undelayed(model)[model.variables.index(group[0])]
    (slope,) = derivatives([rate], symbol(group[0]))
    inflow, decay = system.table([rate, slope], [np.zeros(system.n)])[0]
    if inflow > 0 > decay:
        return number(float(f"{inflow / -decay:.6g}") + others)
    return ONE if others < 1 else number(others / _FIRST_CASES)


def _with_sources(system: System, groups: Sequence[Sequence[str]], start: Start) -> Start:
    """The start, with the first compartment of each group given the rest of its population."""
    model, filled = system.model, dict(start)
    for source, *others in groups:
        if source in left_out(model, filled):
            entries = dict(zip(model.variables, start_formulas(model, filled), strict=True))
            taken = total(entries[name] for name in others)
            size = _population(
                system, [source, *others], len(groups) == 1, evaluate(taken, system.values)
            )
            filled[source] = _entry(size - taken)
    return filled


def _first_cases(
    system: System, group: Sequence[str], start: Start, missing: Sequence[str]
) -> Start:
    """A few cases, in the first compartment left out on which a susceptible's loss depends."""
    model, source = system.model, group[0]
    terms = signed_terms(model)[model.variables.index(source)]
    drivers = names_in(*(factor for term in terms if term.sign < 0 for factor, _ in term.factors))
    can_die_out = dict(zip(model.variables, program_of(model).logarithmic, strict=True))
    names = [name for name in missing if name != source and name in drivers and name in start]
    if not names:
        return {}
    name = max(names, key=lambda other: (other[0] in "Ii", can_die_out[other]))
    entries = dict(zip(model.variables, start_formulas(model, start), strict=True))
    present = total(entries[other] for other in group)
    if source in missing:
        return {name: _entry(number(_FIRST_CASES) * _population(system, group, True, 0.0))}
    size = evaluate(present, system.values)
    whole = named_total(model, set(group)) or (ONE if size < 1 else present + ONE)
    has_room = evaluate(whole, system.values) > size
    return {name: _entry(whole - present if has_room else number(_FIRST_CASES) * present)}


def _entry(formula: Expr) -> float | str:
    """A start's entry: a formula if it follows a slider, and otherwise a number."""
    return to_text(formula) if names_in(formula) else rounded_total(evaluate(formula, {}))


def named_total(model: Model, members: set[str], is_alone: bool = True) -> Expr | None:
    """The parameter that gives the size of a population, if there is one.

    It is called N or the like, or else it is the one thing that divides a rate of meeting.
    Among several populations it is named as the susceptible are: Nh for Sh.
    """
    endings = {name[1:] for name in members if _SUSCEPTIBLE.fullmatch(name)} - {""}
    for name in model.parameters:
        if (is_alone and _NAMES_A_TOTAL.fullmatch(name)) or (
            name[0] == "N" and name[1:] in endings
        ):
            return model.equations.formula(name)
    if not is_alone:
        return None
    divisors = {
        part.args[1]
        for part in walk(model.equations.rates)
        if part.op == "/"
        and len(names_in(part.args[0]) & members) > 1
        and (part.args[1].name in model.parameters or part.args[1].value >= _LEAST_POPULATION)
    }
    return divisors.pop() if len(divisors) == 1 else None


def keeping_totals(reduction: Reduction, start: Start) -> Start:
    """A start with its dependent variables set by the totals, pulled in until none is negative."""
    model, dependent = reduction.full.model, list(reduction.dependent)
    free = floats(model.state(start, reduction.full.values))[reduction.free]
    empty, rest = reduction.lifted(floats([0 * free, free]))[:, dependent]
    is_short = (rest < 0) & (empty > 0)
    if is_short.any():
        free = free * (empty[is_short] / (empty - rest)[is_short]).min()
    state = reduction.lifted(free[None])[0].tolist()
    kept: dict[str, float | str] = dict(zip(model.variables, state, strict=True))
    entries = start_formulas(model, reduction.start)
    if len(dependent) == 1 and names_in(*entries):
        # The total follows a slider, and so must this start.
        weights = floats(reduction.sums[0]) / reduction.sums[0][dependent[0]]
        whole = total(number(w) * entry for w, entry in zip(weights, entries, strict=True))
        taken = rounded_total(float(weights[reduction.free] @ free))
        kept[model.variables[dependent[0]]] = to_text(_tidied(whole - number(taken), reduction))
    return kept


def _tidied(formula: Expr, reduction: Reduction) -> Expr:
    """A formula as a·N + b if it is linear in one parameter, so that clicks do not lengthen it."""
    names = names_in(formula)
    if len(names) != 1:
        return formula
    (name,), system = names, reduction.full
    zero, one, two = (
        system.changed({name: value}).table([formula], [system.scale])[0, 0] for value in (0, 1, 2)
    )
    slope = float(f"{one - zero:.9g}")
    if not abs(two - zero - 2 * slope) <= ROUNDING * abs(slope):
        return formula
    return number(slope) * system.model.equations.formula(name) - number(rounded_total(-zero))
