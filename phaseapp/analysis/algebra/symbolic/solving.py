"""Equations solved factor by factor, since SymPy's own `solve` can hang on a cubic."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy

from .converting import Sym, tidy

_LONGEST_ROOT = 14  # operations; the quadratic itself says more than a longer square root


class Solution(NamedTuple):
    """One solution of a system: formulas for the unknowns, or else a polynomial that is 0.

    An unknown that has no formula is free.
    """

    formulas: dict[Sym, Sym]
    polynomial: Sym = None


def factors(expr: Sym, unknowns: Sequence[Sym]) -> list[Sym]:
    """The factors of an expression's numerator that can be 0 and hold an unknown."""
    parts = sympy.Mul.make_args(sympy.factor(sympy.fraction(sympy.together(expr))[0]))
    bases = (part.base if part.is_Pow and part.exp.is_positive else part for part in parts)
    return [base for base in bases if base.has(*unknowns) and not base.is_positive]


def linear_solution(expr: Sym, unknown: Sym) -> tuple[Sym, Sym] | None:
    """The unknown's formula and its coefficient, or None if the equation is not linear in it."""
    poly = expr.as_poly(unknown) if expr.has(unknown) else None
    if poly is None or poly.degree() != 1 or poly.free_symbols_in_domain & {unknown}:
        return None
    return -poly.nth(0) / poly.nth(1), poly.nth(1)


def solutions(equations: Sequence[Sym], unknowns: Sequence[Sym]) -> Iterator[Solution]:
    """The solutions of some equations, each of which is an expression that must be 0.

    Some may come twice. No solution makes a denominator 0, unless that denominator is also 0 where
    every unknown is.
    """
    below = (sympy.fraction(sympy.together(expr))[1] for expr in equations)
    poles = {
        f
        for expr in below
        for f in factors(expr, unknowns)
        if f.subs(dict.fromkeys(unknowns, 0)) != 0
    }
    return _solutions(_System(list(equations), list(unknowns), sorted(poles, key=str)))


class _System(NamedTuple):
    equations: list[Sym]
    unknowns: list[Sym]
    poles: list[Sym]  # that must not be 0

    def changing(self, k: int, *others: Sym) -> "_System":
        """The system with equation k replaced by others, or by none."""
        return self._replace(equations=[*self.equations[:k], *others, *self.equations[k + 1 :]])


def _solutions(system: _System) -> Iterator[Solution]:
    if 0 in system.poles:
        return
    left = [expr for expr in map(sympy.factor, system.equations) if expr != 0]
    choices = [factors(expr, system.unknowns) if system.unknowns else [] for expr in left]
    if not choices:
        yield Solution({})
    elif all(choices) and (k := next((k for k, c in enumerate(choices) if len(c) > 1), -1)) >= 0:
        for option in sorted(choices[k], key=sympy.count_ops):
            yield from _solutions(system._replace(equations=left).changing(k, option))
    elif all(choices):
        chosen = sorted((options[0] for options in choices), key=sympy.count_ops)
        yield from _eliminating(system._replace(equations=chosen))


def _with(unknown: Sym, formula: Sym, system: _System) -> Iterator[Solution]:
    rest = _System(
        [expr.subs(unknown, formula) for expr in system.equations],
        [x for x in system.unknowns if x != unknown],
        [sympy.cancel(expr.subs(unknown, formula)) for expr in system.poles],
    )
    for found in _solutions(rest):
        own = {} if found.polynomial is not None else {unknown: tidy(formula.subs(found.formulas))}
        yield found._replace(formulas=found.formulas | own)


def _eliminating(system: _System) -> Iterator[Solution]:
    """The solutions of equations that have no factors, found by eliminating an unknown."""
    equations, unknowns, _ = system
    pairs = [(k, x) for k in range(len(equations)) for x in reversed(unknowns)]
    linear = [(k, x, *found) for k, x in pairs if (found := linear_solution(equations[k], x))]
    alone = [k for k, expr in enumerate(equations) if len(expr.free_symbols & set(unknowns)) == 1]
    if linear:
        k, x, formula, slope = min(
            linear, key=lambda item: len(item[3].free_symbols & set(unknowns))
        )
        yield from _with(x, formula, system.changing(k))
        if slope.has(*unknowns):  # and where that formula divides by 0
            yield from _solutions(system.changing(k, slope, sympy.expand(equations[k] - slope * x)))
    elif alone:
        yield from _in_one_unknown(equations[alone[0]], system.changing(alone[0]))
    elif all(expr.is_polynomial(*unknowns) for expr in equations):
        basis = sympy.groebner(equations, *unknowns[::-1], order="lex").exprs
        if any(len(expr.free_symbols & set(unknowns)) < 2 for expr in basis):
            yield from _solutions(system._replace(equations=basis))
    else:
        for formulas in sympy.solve(equations, unknowns, dict=True):
            yield Solution({x: tidy(formula) for x, formula in formulas.items()})


def _in_one_unknown(expr: Sym, rest: _System) -> Iterator[Solution]:
    (x,) = expr.free_symbols & set(rest.unknowns)
    poly = expr.as_poly(x) if expr.is_polynomial(x) else None
    if poly is not None and poly.degree() == 2:
        a, b, c = poly.all_coeffs()
        root = sympy.sqrt(tidy(b**2 - 4 * a * c))
        if sympy.count_ops(root) > _LONGEST_ROOT:
            yield Solution({}, poly)
            return
        roots = [(-b + sign * root) / (2 * a) for sign in (-1, 1)]
    elif poly is not None and not (poly.degree() == 4 and poly.nth(1) == poly.nth(3) == 0):
        yield Solution({}, poly)
        return
    else:
        roots = sympy.solve(expr, x)
    for root in roots:
        yield from _with(x, root, rest)
