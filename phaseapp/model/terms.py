"""Rates as sums of gains and losses, which show what one variable passes to another."""

from functools import lru_cache
from typing import NamedTuple

from .expr import Expr, fold
from .flows import Monomial, times
from .model import Model

_MOST_TERMS = 64  # of one expression; a longer product of sums is kept whole


class Term(NamedTuple):
    """One term of a rate. Parameters count as positive, and are left out."""

    sign: int
    factors: Monomial  # those that depend on the state, with their powers


def _times(a: Term, b: Term, power: float = 1.0) -> Term:
    return Term(a.sign * b.sign, times(a.factors, b.factors, power))


@lru_cache(maxsize=64)
def signed_terms(model: Model) -> tuple[frozenset[Term], ...]:
    """The terms of each variable's rate, with all brackets multiplied out."""
    constant = Term(1, frozenset())

    def expand(expr: Expr, parts: list[list[Term]]) -> list[Term]:
        varies = expr.name in model.variables or any(t.factors for part in parts for t in part)
        whole = Term(1, frozenset({(expr, 1.0)})) if varies else constant
        if expr.op in ("neg", "lag"):
            sign = -1 if expr.op == "neg" else 1
            return [term._replace(sign=sign * term.sign) for term in parts[0]]
        if not varies:
            return [constant._replace(sign=-1 if expr.value < 0 else 1)]
        if expr.op in ("+", "-") and sum(map(len, parts)) <= _MOST_TERMS:
            sign = -1 if expr.op == "-" else 1
            return [*parts[0], *(term._replace(sign=sign * term.sign) for term in parts[1])]
        if expr.op == "*" and len(parts[0]) * len(parts[1]) <= _MOST_TERMS:
            return [_times(a, b) for a in parts[0] for b in parts[1]]
        if expr.op == "/":
            below = parts[1][0] if len(parts[1]) == 1 else Term(1, frozenset({(expr.args[1], 1.0)}))
            return [_times(term, below, -1) for term in parts[0]]
        if expr.op == "^" and expr.args[1].op == "number" and len(parts[0]) == 1:
            return [_times(constant, parts[0][0]._replace(sign=1), expr.args[1].value)]
        return [whole]

    return tuple(map(frozenset, fold(model.equations.rates, expand)))


class Transfer(NamedTuple):
    """A term that one variable loses and another gains, perhaps at another rate."""

    source: str
    target: str
    term: Term


@lru_cache(maxsize=64)
def transfers(model: Model) -> tuple[Transfer, ...]:
    """Every loss of one variable that has the form of another's gain."""
    rates = dict(zip(model.variables, signed_terms(model), strict=True))
    return tuple(
        Transfer(source, target, gain)
        for source, losses in rates.items()
        for target, gains in rates.items()
        for gain in gains
        if source != target and gain.sign > 0 and gain.factors and gain._replace(sign=-1) in losses
    )
