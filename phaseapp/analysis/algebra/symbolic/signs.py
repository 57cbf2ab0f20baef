"""Reducing the sign of a formula, over all states of a region, to signs of its coefficients."""

from collections.abc import Iterable, Mapping

import sympy

from ....model.expr import Expr, walk
from ..arguments.results import Claim, Factor
from .converting import NoFormulaError, Sym, Symbols, like_terms

_SMOOTH = (
    "name",
    "number",
    "+",
    "-",
    "*",
    "neg",
    "exp",
    "sin",
    "cos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
)


def guards(formulas: Iterable[Expr]) -> dict[Expr, int]:
    """What must be above 0 (marked 1), or just not 0 (marked 0), for formulas to be smooth.

    They are taken as typed, since SymPy would cancel a pole against a factor.
    """
    found: dict[Expr, int] = {}
    for expr in walk(formulas):
        is_whole = expr.op == "^" and expr.args[1].op == "number" and expr.args[1].value % 1 == 0
        if expr.op == "/":
            found.setdefault(expr.args[1], 0)
        elif is_whole and expr.args[1].value < 0:
            found.setdefault(expr.args[0], 0)
        elif expr.op in ("^", "log", "sqrt") and not is_whole:
            found[expr.args[0]] = 1
        elif not is_whole and expr.op not in _SMOOTH:
            raise NoFormulaError
    return found


class Signs:
    """Claims on the states in which some variables are positive, or at least 0.

    Each method raises `NoFormulaError` if no values of the parameters would prove its claim.
    """

    def __init__(self, symbols: Symbols, kinds: Mapping[Sym, str]) -> None:
        """`kinds` gives "positive" or "nonnegative" for the variables that are not just real."""
        self.symbols = symbols
        self._known = {x: sympy.Dummy(**{kinds.get(x, "real"): True}) for x in symbols.variables}

    def claim(self, expr: Sym, wanted: int, is_strict: bool = True) -> Claim:
        """That an expression keeps a sign. Unless that is strict, it may be 0 on curves."""
        factors, names = [], list(self._known.values())
        for part in sympy.Mul.make_args(sympy.factor(expr)):
            base, power = part.args if part.is_Pow and part.exp.is_Integer else (part, 1)
            terms = like_terms(base.xreplace(self._known), names)
            may_vanish = not is_strict and power > 0
            if may_vanish and power % 2 == 0 and base.is_polynomial(*self._known):
                terms = dict([min(terms.items(), key=lambda item: sympy.count_ops(item[1]))])
            elif not all(rest.is_nonnegative for rest in terms) or not (
                may_vanish or any(rest.is_positive for rest in terms)
            ):
                raise NoFormulaError
            sizes = [*map(sympy.factor, terms.values())]
            if 0 in sizes or (
                any(x.is_positive for x in sizes) and any(x.is_negative for x in sizes)
            ):
                raise NoFormulaError
            factors.append(Factor(int(power), tuple(map(self.symbols.short, sizes))))
        return Claim(tuple(factors), wanted)

    def is_always_signed(self, expr: Sym) -> bool:
        """Whether the signs of the parameters alone give an expression one strict sign."""
        known = expr.xreplace(self._known)
        return bool(known.is_positive or known.is_negative)

    def smooth(self, formulas: Iterable[Expr]) -> tuple[Claim, ...]:
        """That some formulas are smooth at all these states."""
        return tuple(self.claim(self.symbols.of(x), sign) for x, sign in guards(formulas).items())
