"""Quantities that are constant along runs."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np
import sympy

from ....model.expr import Expr
from .converting import NoFormulaError, Sym, Symbols, like_terms, shortest

_INDEPENDENT = 1e-9  # the least singular value of gradients that are scaled to length 1


def _equations(expr: Sym, variables: Sequence[Sym]) -> list[Sym]:
    """What must be 0 for an expression to vanish at every state, term by term."""
    return list(like_terms(sympy.fraction(sympy.together(expr))[0], variables).values())


def _sums(parts: Sequence[Sym], variables: Sequence[Sym], rates: Sequence[Sym]) -> list[Sym]:
    """The weighted sums of some parts that are conserved."""
    weights = [sympy.Dummy() for _ in parts]
    whole = sum(w * part for w, part in zip(weights, parts, strict=True))
    change = sum(sympy.diff(whole, x) * rate for x, rate in zip(variables, rates, strict=True))
    matrix = sympy.linear_eq_to_matrix(_equations(change, variables), weights)[0]
    found = []
    for vector in matrix.nullspace(simplify=sympy.cancel):
        if next(w for w in vector if w != 0).could_extract_minus_sign():
            vector = -vector
        first = next(w for w in vector if w != 0)
        forms = (vector / first, vector * sympy.lcm([sympy.denom(w) for w in vector]))
        sums = (sum(sympy.factor(w) * x for w, x in zip(v, parts, strict=True)) for v in forms)
        found.append(shortest(*sums))
    return found


def _potential(x: Sym, y: Sym, f: Sym, g: Sym) -> Iterator[Sym]:
    """The H for which f = ∂H/∂y and g = −∂H/∂x, if there is one."""
    if sympy.cancel(sympy.expand(f.diff(x) + g.diff(y))) != 0:
        return
    first = _integral(f, y)
    rest = sympy.cancel(sympy.expand(-g - first.diff(x)))
    if not rest.has(y):
        yield first + _integral(rest, x)


def _integral(expr: Sym, x: Sym) -> Sym:
    return sympy.integrate(sympy.expand(expr), x, conds="none")


def _multipliers(x: Sym, y: Sym, f: Sym, g: Sym) -> Iterator[Sym]:
    """Integrating factors: one that separates the variables, and powers of the two."""
    parts = sympy.separatevars(sympy.factor(f / g), [x, y], dict=True)
    if parts:
        yield parts[y] / f
    p, q = sympy.Dummy(), sympy.Dummy()
    divergence = f.diff(x) + g.diff(y) + p * f / x + q * g / y
    for powers in sympy.linsolve(_equations(divergence, [x, y]), [p, q]):
        a, b = (power.subs({p: 0, q: 0}) for power in powers)
        yield x**a * y**b


def _candidates(variables: list[Sym], rates: list[Sym]) -> Iterator[Sym]:
    totals = _sums(variables, variables, rates)
    yield from totals
    # A total, such as the N in β S I/N, is as good as a parameter.
    named = {sympy.Dummy(positive=True): whole for whole in totals if whole.is_Add}
    rates = [rate.subs({whole: name for name, whole in named.items()}) for rate in rates]
    if len(variables) == 2:
        yield from (x.xreplace(named) for x in _potential(*variables, *rates))
    for further in (sympy.log, lambda x: x**2):
        parts = [*variables, *map(further, variables)]
        yield from (x.xreplace(named) for x in _sums(parts, variables, rates))
    for (x, f), (y, g) in combinations(zip(variables, rates, strict=True), 2):
        if f != 0 and g != 0 and not sympy.cancel(f / g).has(*set(variables) - {x, y}):
            f, g = sympy.fraction(sympy.cancel(f / g))
            for factor in _multipliers(x, y, f, g):
                found = _potential(x, y, sympy.cancel(factor * f), sympy.cancel(factor * g))
                yield from (h.xreplace(named) for h in found)


def conserved_quantities(symbols: Symbols) -> Iterator[Expr]:
    """Conserved quantities, none of which is a function of the others."""
    variables, rows = symbols.variables, list[list[float]]()
    rates = [*map(symbols.of, symbols.task.steady)]
    random = np.random.default_rng(0)
    state = {x: symbols.usual(x) * random.uniform(0.5, 0.9) for x in variables}
    for found in _candidates(variables, rates):
        row = np.array(
            [symbols.usual((x * found.diff(x)).xreplace(state) + sympy.S.Zero) for x in variables]
        )
        if np.isfinite(row).all() and row.any():
            row /= np.linalg.norm(row)
            if np.linalg.matrix_rank([*rows, row.tolist()], _INDEPENDENT) > len(rows):
                with suppress(NoFormulaError):
                    yield symbols.short(found)
                    rows.append(row.tolist())
        if len(rows) >= len(variables) - any(rate != 0 for rate in rates):
            return
