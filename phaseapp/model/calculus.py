"""Exact derivatives, and bounds on rounding error, as more expressions."""

import math
from collections.abc import Callable, Sequence

from .expr import COMPARISONS, ONE, TWO, ZERO, Expr, fold, node, number, total, walk

STEPS = frozenset({*COMPARISONS, "and", "or", "not", "sign", "heav", "floor", "ceil"})
_GAUSS = number(2 / math.sqrt(math.pi))
_NUDGE = number(1e-5)

# The slope of f at a, given a and f(a).
_SLOPES: dict[str, Callable[[Expr, Expr], Expr]] = {
    "neg": lambda a, f: -ONE,
    "exp": lambda a, f: f,
    "log": lambda a, f: ONE / a,
    "log10": lambda a, f: number(1 / math.log(10)) / a,
    "sqrt": lambda a, f: number(0.5) / f,
    "abs": lambda a, f: node("sign", a),
    "sin": lambda a, f: node("cos", a),
    "cos": lambda a, f: -node("sin", a),
    "tan": lambda a, f: ONE + f * f,
    "asin": lambda a, f: ONE / node("sqrt", ONE - a * a),
    "acos": lambda a, f: -ONE / node("sqrt", ONE - a * a),
    "atan": lambda a, f: ONE / (ONE + a * a),
    "sinh": lambda a, f: node("cosh", a),
    "cosh": lambda a, f: node("sinh", a),
    "tanh": lambda a, f: ONE - f * f,
    "asinh": lambda a, f: ONE / node("sqrt", a * a + ONE),
    "acosh": lambda a, f: ONE / node("sqrt", a * a - ONE),
    "atanh": lambda a, f: ONE / (ONE - a * a),
    "erf": lambda a, f: _GAUSS * node("exp", -(a * a)),
    "erfc": lambda a, f: -_GAUSS * node("exp", -(a * a)),
    "lgamma": lambda a, f: node("digamma", a),
    # The one slope that is a difference quotient: no tape operation gives the trigamma function.
    "digamma": lambda a, f: (
        (node("digamma", a + _NUDGE) - node("digamma", a - _NUDGE)) / (TWO * _NUDGE)
    ),
}


def _partials(expr: Expr) -> tuple[Expr, ...]:
    """The derivative of an operation by each of its arguments."""
    if expr.op in _SLOPES:
        return (_SLOPES[expr.op](expr.args[0], expr),)
    a, b = expr.args
    match expr.op:
        case "*":
            return b, a
        case "/":
            return ONE / b, -(expr / b)
        case "^":
            by_exponent = node("if", node("==", a, ZERO), ZERO, expr * node("log", a))
            return b * a ** (b - ONE), by_exponent
        case "mod":
            return ONE, -node("floor", a / b)
        case "atan2":
            return b / (a * a + b * b), -a / (a * a + b * b)
    below, above = node(expr.op, a - ONE, b), node(expr.op, a + ONE, b)
    return ZERO, (below + above if expr.op == "besseli" else below - above) / TWO


def _branch(expr: Expr, results: list[Expr]) -> Expr:
    """The result for whichever argument an `if`, `min` or `max` takes, as an expression."""
    *_, first, second = results
    if first is second:
        return first
    if expr.op == "if":
        return node("if", expr.args[0], first, second)
    return node("if", node("<=" if expr.op == "min" else ">=", *expr.args), first, second)


def derivatives(roots: Sequence[Expr], by: Expr) -> list[Expr]:
    """The exact derivative of each expression by one name."""

    def chain(expr: Expr, slopes: list[Expr]) -> Expr:
        if expr is by:
            return ONE
        if expr.op in STEPS or all(slope is ZERO for slope in slopes):
            return ZERO
        match expr.op:
            case "+":
                return slopes[0] + slopes[1]
            case "-":
                return slopes[0] - slopes[1]
            case "neg":
                return -slopes[0]
            case "/":
                return (slopes[0] - expr * slopes[1]) / expr.args[1]
            case "if" | "min" | "max":
                return _branch(expr, slopes)
        return total(p * slope for p, slope in zip(_partials(expr), slopes, strict=True))

    return fold(roots, chain)


def jacobian(roots: Sequence[Expr], by: Sequence[Expr]) -> list[Expr]:
    """The entries of the Jacobian matrix, as one list, row after row."""
    columns = [derivatives(roots, variable) for variable in by]
    return [column[row] for row in range(len(roots)) for column in columns]


def rounding(roots: Sequence[Expr]) -> list[Expr]:
    """A bound on the rounding error of each expression, in units of machine epsilon.

    A value below this bound cannot be told from zero, whatever the units.
    """

    def size(expr: Expr) -> Expr:
        return number(abs(expr.value)) if expr.op == "number" else node("abs", expr)

    def bound(expr: Expr, errors: list[Expr]) -> Expr:
        if not errors:
            return size(expr)
        if expr.op in STEPS:
            return ZERO
        if expr.op in ("+", "-", "neg"):
            return total(errors)
        if expr.op in ("if", "min", "max"):
            return _branch(expr, errors)
        if expr.op == "^":
            errors[1] = ZERO
        spread = total(size(p) * error for p, error in zip(_partials(expr), errors, strict=True))
        return spread if expr.op in ("*", "/") else spread + size(expr)

    return fold(roots, bound)


def switches(roots: Sequence[Expr]) -> list[Expr]:
    """The step functions in some expressions, which can jump only where one of these changes."""
    return [
        node("floor", expr.args[0] / expr.args[1]) if expr.op == "mod" else expr
        for expr in walk(roots)
        if expr.op in STEPS or expr.op == "mod"
    ]
