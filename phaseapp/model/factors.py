"""Expressions as products, which show invariant axes and the separate arms of a nullcline."""

from .expr import ONE, ZERO, Expr, fold, node, number, walk

Powers = dict[Expr, float]
_MOST_FACTORS = 24


def _product(powers: Powers) -> Expr:
    result = ONE
    for factor, power in powers.items():
        result = result * factor ** number(power)
    return result


def _merged(a: Powers, b: Powers, times: float) -> Powers:
    merged = {f: a.get(f, 0.0) + times * b.get(f, 0.0) for f in a | b}
    return {factor: power for factor, power in merged.items() if power}


def _factor_step(expr: Expr, parts: list[Powers]) -> Powers:
    if sum(map(len, parts)) > _MOST_FACTORS:
        return {expr: 1.0}
    match expr.op:
        case "*" | "/":
            return _merged(parts[0], parts[1], 1 if expr.op == "*" else -1)
        case "neg":
            return _merged(parts[0], {-ONE: 1.0}, 1)
        case "^" if expr.args[1].op == "number" and expr.args[1].value.is_integer():
            return _merged({}, parts[0], expr.args[1].value)
        case "+" | "-":
            a, b = parts
            if ZERO in b:
                return a
            common = {f: min(a.get(f, 0.0), b.get(f, 0.0)) for f in a | b}
            rest = node(expr.op, *(_product(_merged(part, common, -1)) for part in parts))
            return _merged(common, {rest: 1.0}, 1)
    return {expr: 1.0}


def vanishing_factors(expr: Expr) -> list[Expr]:
    """Expressions whose zeros include those of `expr`, with denominators cleared."""
    found: list[Expr] = []
    pending = [expr]
    while pending:
        for factor, power in fold([pending.pop()], _factor_step)[0].items():
            if power < 0 or factor.op == "exp":
                continue
            if factor.op in ("abs", "sqrt"):
                pending.append(factor.args[0])
            elif factor not in found:
                found.append(factor)
    return found


def per_capita(rate: Expr, variable: Expr) -> Expr | None:
    """The per-capita rate g, where rate = variable * g.

    It is None if the variable cannot be divided out, or if g has a pole at 0.
    """
    quotients: dict[Expr, Expr | None] = {}
    for expr in walk([rate]):
        quotient = ONE if expr is variable else None
        first, second, *_ = [quotients[arg] for arg in expr.args] + [None, None]
        if expr.op == "/" and second:
            return None
        if expr.op in ("+", "-") and first and second:
            quotient = node(expr.op, first, second)
        elif expr.op == "*" and (first or second):
            quotient = first * expr.args[1] if first else expr.args[0] * (second or ONE)
        elif expr.op == "/" and first:
            quotient = first / expr.args[1]
        elif expr.op == "neg" and first:
            quotient = -first
        elif expr.op == "^" and first and expr.args[1].op == "number":
            base, exponent = expr.args
            if exponent.value < 0:
                return None
            quotient = first * base ** (exponent - ONE) if exponent.value >= 1 else None
        quotients[expr] = quotient
    return quotients[rate]
