"""R₀ by the next-generation matrix (van den Driessche and Watmough, Math. Biosci. 180, 2002)."""

from collections.abc import Iterator, Sequence
from functools import partial, reduce
from itertools import chain

import numpy as np
import sympy

from ....model.expr import node
from ..results import NextGeneration
from .converting import NoFormulaError, Sym, Symbols, tidy
from .solving import solutions

_NEUTRAL = 1e-7  # of the largest slope: what rounding makes of a double eigenvalue 0


def is_pool(factor: Sym, state: Sequence[Sym], infected: Sequence[Sym]) -> bool:
    """Whether a sum such as 1 − I, or N − E − I, stands for the susceptible."""
    if not (factor.is_Add and factor.is_polynomial(*state)):
        return False
    constant, rest = sympy.expand(factor).as_independent(*state, as_Add=True)
    is_linear = rest != 0 and sympy.Poly(rest, *state).total_degree() == 1
    falls = any(rest.diff(x).could_extract_minus_sign() for x in infected)
    return bool(is_linear and falls and constant != 0 and not constant.is_Add)


def terms_of(expr: Sym, state: Sequence[Sym], infected: Sequence[Sym]) -> Iterator[Sym]:
    """The terms of an expression, multiplied out.

    Sums of parameters, sums that stand for the susceptible, and sums with functions stay whole.
    """
    for term in sympy.Add.make_args(expr):
        parts = sympy.Mul.make_args(term)
        sums = [p for p in parts if p.is_Add and p.has(*state) and not p.atoms(sympy.Function)]
        if whole := next((p for p in sums if not is_pool(p, state, infected)), None):
            rest = sympy.Mul(*(p for p in parts if p is not whole))
            for part in whole.args:
                yield from terms_of(rest * part, state, infected)
        else:
            yield term


def _new_cases(
    symbols: Symbols, rate: Sym, own: Sym, infected: Sequence[Sym], place: dict[Sym, Sym]
) -> Sym:
    """The gains that need someone susceptible, and those by which cases beget their own kind."""
    state, found = symbols.variables, []
    for term in terms_of(rate, state, infected):
        slopes = [term.diff(x) for x in infected]
        is_transition = not any(slope.has(*state) for slope in slopes) and (
            not term.has(own) or symbols.task.kind == "map"
        )
        if not is_transition and sum(symbols.usual(slope.subs(place)) for slope in slopes) > 0:
            found.append(term)
    return sympy.Add(*found)


def _disease_free(
    symbols: Symbols, rates: list[Sym], infected: Sequence[Sym]
) -> Iterator[dict[Sym, Sym]]:
    """The disease-free states. Where the equations leave it open, everybody is susceptible."""
    task, healthy = symbols.task, dict.fromkeys(infected, sympy.S.Zero)
    others = [x for x in symbols.variables if x not in infected]
    totals = [symbols.by_name[k] - symbols.of(formula) for k, formula in task.following.items()]
    gains = sympy.Add(*(rates[symbols.variables.index(x)] for x in infected))
    for found in solutions([expr.subs(healthy) for expr in (*rates, *totals)], others):
        if found.polynomial is not None:
            continue
        free = [x for x in others if x not in found.formulas]
        at_risk = [x for x in free if symbols.usual(gains.diff(x)) > 0]
        starts = dict(zip(symbols.variables, map(symbols.of, task.start), strict=True))
        chosen = {x: starts[x] if x in at_risk else sympy.S.Zero for x in free}
        chosen |= {at_risk[0]: symbols.of(task.total)} if len(at_risk) == 1 else {}
        place = {x: tidy(formula.subs(chosen)) for x, formula in found.formulas.items()} | chosen
        if len(at_risk) == 1 and not all(symbols.usual(value) >= 0 for value in place.values()):
            place = dict.fromkeys(others, sympy.S.Zero) | {at_risk[0]: symbols.of(task.total)}
        if all(symbols.usual(value) >= 0 for value in place.values()):
            yield place | healthy


def _wholly_susceptible(
    symbols: Symbols, rates: list[Sym], infected: Sequence[Sym]
) -> Iterator[dict[Sym, Sym]]:
    """The state before a campaign that in the end leaves nobody susceptible, if there is one."""
    gains = sympy.Add(*(rates[symbols.variables.index(x)] for x in infected))
    at_risk = [
        x for x in symbols.variables if x not in infected and symbols.usual(gains.diff(x)) > 0
    ]
    if len(at_risk) == 1 and (total := symbols.of(symbols.task.total)) != 0:
        yield dict.fromkeys(symbols.variables, sympy.S.Zero) | {at_risk[0]: total}


def _repels(symbols: Symbols, rates: list[Sym], place: dict[Sym, Sym]) -> bool:
    """Whether the healthy leave a state even with no disease, as they do an Allee threshold."""
    healthy = [k for k, x in enumerate(symbols.variables) if x.name not in symbols.task.infected]
    if not healthy:
        return False
    slopes = sympy.Matrix(rates).jacobian(symbols.variables).extract(healthy, healthy).subs(place)
    numbers = np.nan_to_num([[symbols.usual(x) for x in row] for row in slopes.tolist()])
    return bool(np.linalg.eigvals(numbers).real.max() > _NEUTRAL * abs(numbers).max())


def _radii(matrix: Sym) -> list[Sym]:
    """The spectral radius of each block on the diagonal of a matrix with no negative entry."""
    radii = []
    for part in matrix.strongly_connected_components():
        block = matrix.extract(part, part)
        if len(part) == 1 or block.rank(simplify=True) == 1:
            radii.append(block.trace())
        elif len(part) == 2:
            half, spread = block.trace() / 2, ((block[0, 0] - block[1, 1]) / 2) ** 2
            root = sympy.Pow(
                sympy.factor(spread + block[0, 1] * block[1, 0]), sympy.S.Half, evaluate=False
            )
            radii.append(root if half == 0 else sympy.Add(half, root))
        elif block.trace() == 0 and block.rank(simplify=True) == 2:  # its roots are 0 and ±R₀
            radii.append(sympy.Pow(tidy((block**2).trace() / 2), sympy.S.Half, evaluate=False))
        else:
            raise NoFormulaError
    return [radius for radius in dict.fromkeys(radii) if radius != 0]


def next_generation(symbols: Symbols) -> NextGeneration:
    """F, V and R₀ for a task. It raises `NoFormulaError` if R₀ has no short formula."""
    task = symbols.task
    rates, infected = [*map(symbols.of, task.steady)], [symbols.by_name[k] for k in task.infected]
    own = sympy.Matrix([rates[task.variables.index(name)] for name in task.infected])
    candidates: list[tuple[tuple[bool, float], dict[Sym, Sym], Sym, Sym]] = []
    steady = [*_disease_free(symbols, rates, infected)]
    fallback = (p for p in _wholly_susceptible(symbols, rates, infected) if not candidates)
    for place in chain(steady, fallback):
        pairs = zip(own, infected, strict=True)
        new = sympy.Matrix([_new_cases(symbols, rate, x, infected, place) for rate, x in pairs])
        f, v = (part.jacobian(infected).subs(place).applyfunc(tidy) for part in (new, new - own))
        if (size := symbols.usual(sum(f))) > 0 and sympy.factor(v.det("berkowitz")) != 0:
            candidates.append(((not _repels(symbols, rates, place), size), place, f, v))
    if not candidates:
        raise NoFormulaError
    _, place, f, v = max(candidates, key=lambda item: item[0])
    inverse = v.inv("LU").applyfunc(sympy.factor)
    radii = [symbols.short(r if r.is_Pow else tidy(r)) for r in _radii(f * inverse)]
    if not radii:
        raise NoFormulaError
    return NextGeneration(
        task.infected,
        tuple(symbols.short(place[x]) for x in symbols.variables),
        symbols.matrix(f),
        symbols.matrix(v),
        reduce(partial(node, "max"), radii),
        place in steady,
    )
