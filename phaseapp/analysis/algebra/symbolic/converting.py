"""Converting between our expressions and SymPy's.

No text passes, so SymPy never parses or runs any.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy

from ....model.expr import ONE, ZERO, Expr, fold, node, number, symbol
from ..results import PI, Matrix, Task

Sym = Any
LONGEST = 110  # operations; a longer formula is no use on a blackboard
_LARGEST_DENOMINATOR = 1000
_ROUNDED = 1e-11  # relative: the weights in a total have twelve digits
_FUNCTIONS = ("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
_OPERATIONS: dict[str, Callable[..., Sym]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "neg": operator.neg,
    "sqrt": sympy.sqrt,
    **{name: getattr(sympy, name) for name in _FUNCTIONS},
}


class NoFormulaError(Exception):
    """Raised where there is no short formula in the functions that both we and SymPy know."""


def _rational(value: float) -> Sym:
    """A number as an exact fraction.

    It is taken as written in decimals, unless those are the rounding of a fraction such as 1/14.
    """
    fraction = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    is_fraction = math.isclose(fraction, value, rel_tol=_ROUNDED)
    return sympy.Rational(fraction if is_fraction else repr(value))


def shortest(*forms: Sym) -> Sym:
    return min(forms, key=sympy.count_ops)


def like_terms(expr: Sym, variables: Sequence[Sym]) -> dict[Sym, Sym]:
    """The coefficient of each function of the variables, once an expression is multiplied out."""
    terms: dict[Sym, Sym] = {}
    for term in sympy.Add.make_args(sympy.expand(expr)):
        coefficient, rest = term.as_independent(*variables, as_Add=False)
        terms[rest] = terms.get(rest, 0) + coefficient
    return terms


def tidy(expr: Sym) -> Sym:
    """An expression factored as a whole or term by term, whichever is shorter."""
    terms = sympy.Add(*(shortest(sympy.factor(term), term) for term in sympy.Add.make_args(expr)))
    whole = sympy.factor(expr)
    return shortest(whole, terms, sympy.factor_terms(whole.replace(lambda e: e.is_Add, _grouped)))


def _grouped(terms: Sym) -> Sym:
    """A sum with the common factor of some of its terms taken out, if that shortens it."""
    if len(terms.args) > 12:
        return terms
    names = sorted(terms.free_symbols, key=str)
    return shortest(terms, *(sympy.collect(terms, name, sympy.factor) for name in names))


class Symbols:
    """SymPy's symbols for one task, with conversions both ways.

    A parameter that is positive is known to SymPy to be so.
    """

    def __init__(self, task: Task) -> None:
        self.task = task
        self.by_name = {
            name: sympy.Symbol(
                name,
                real=True,
                positive=(name in task.positive and name not in task.variables) or None,
            )
            for name in task.values
        }
        self.variables = [self.by_name[name] for name in task.variables]
        self._usual = {self.by_name[name]: sympy.Float(x) for name, x in task.values.items()}
        self._order = {item: k for k, item in enumerate(self.by_name.values())}

    def define(self, name: Sym, formula: Sym) -> None:
        """Makes an abbreviation known, so that it can stand in formulas."""
        self._usual[name] = formula.xreplace(self._usual)
        self._order[name] = len(self._order)

    def of(self, root: Expr) -> Sym:
        """One of our expressions as SymPy's."""

        def convert(expr: Expr, args: list[Sym]) -> Sym:
            if expr.op == "name":
                return self.by_name[expr.name]
            if expr.op == "number":
                exact = {math.pi: sympy.pi, 2 * math.pi: 2 * sympy.pi, math.e: sympy.E}
                return exact.get(expr.value) or _rational(expr.value)
            if expr.op not in _OPERATIONS:
                raise NoFormulaError
            return _OPERATIONS[expr.op](*args)

        return fold([root], convert)[0]

    def usual(self, expr: Sym) -> float:
        """The value of an expression at the task's usual values; NaN if that is not real."""
        value = expr.xreplace(self._usual).evalf()
        return float(value) if value.is_real else math.nan

    def short(self, expr: Sym) -> Expr:
        """SymPy's expression as ours. It raises `NoFormulaError` if the formula is too long."""
        if sympy.count_ops(expr) > LONGEST:
            raise NoFormulaError
        return self.ours(expr)

    def matrix(self, matrix: Sym) -> Matrix:
        return tuple(tuple(map(self.short, row)) for row in matrix.tolist())

    def ours(self, expr: Sym) -> Expr:
        """SymPy's expression as ours, in a textbook's order.

        Parameters come before variables, and gains before losses.
        """
        if expr.is_Add:
            signed = sorted(map(self._signed, self._sorted(expr.args)), key=lambda pair: pair[0])
            first = -signed[0][1] if signed[0][0] else signed[0][1]
            return reduce(
                lambda left, term: node("-" if term[0] else "+", left, term[1]), signed[1:], first
            )
        is_negative, size = self._signed(expr)
        return -size if is_negative else size

    def _sorted(self, parts: Iterable[Sym]) -> list[Sym]:
        def rank(part: Sym) -> tuple[object, ...]:
            places = sorted(self._order[name] for name in part.free_symbols)
            return (
                bool(part.is_Pow and part.exp == sympy.S.Half),
                bool(part.as_base_exp()[0].is_Add),
                part.has(*self.variables),
                not part.is_number,
                places,
                str(part),
            )

        return sorted(parts, key=rank)

    def _signed(self, product: Sym) -> tuple[bool, Expr]:
        """Whether a product has a minus sign, and the rest of it as one fraction."""
        coefficient, factors = product.as_coeff_mul()
        is_negative, fraction = coefficient < 0, [ONE, ONE]
        if coefficient.q > 20 and 10**12 % coefficient.q == 0:
            fraction[0] = number(float(abs(coefficient)))
        else:
            fraction = [number(abs(coefficient.p)), number(coefficient.q)]
        roots = [f for f in factors if f.is_Pow and f.exp == sympy.S.Half]
        if len(roots) > 1:  # SymPy takes the root of each positive factor apart
            inside = sympy.Mul(*(root.base for root in roots))
            factors = [
                *(f for f in factors if f not in roots),
                sympy.Pow(inside, sympy.S.Half, evaluate=False),
            ]
        for factor in self._sorted(factors):
            base, power = (
                (factor, sympy.S.One) if factor.func is sympy.exp else factor.as_base_exp()
            )
            # A difference is written the way round in which it is usually positive.
            if (
                base.is_Add
                and power.is_Integer
                and self.usual(base) < 0
                and (len(factors) > 1 or power < 0)
            ):
                base, is_negative = -base, is_negative != bool(power % 2)
            is_below = bool(power.could_extract_minus_sign())
            fraction[is_below] *= self._power(base, -power if is_below else power)
        return bool(is_negative and fraction[0] is not ZERO), fraction[0] / fraction[1]

    def _power(self, base: Sym, power: Sym) -> Expr:
        if base.is_Symbol:
            inner = symbol(base.name)
        elif base is sympy.pi:
            inner = number(math.pi) if PI in self.by_name else symbol(PI)
        elif base is sympy.E:
            inner = node("exp", ONE)
        elif base.is_Function and base.func.__name__ in _FUNCTIONS:
            inner = node(base.func.__name__, self.ours(base.args[0]))
        elif base.is_Add or base.is_Rational or ((base.is_Mul or base.is_Pow) and power != 1):
            inner = self.ours(base)
        else:
            raise NoFormulaError
        return node("sqrt", inner) if power == sympy.S.Half else inner ** self.ours(power)
