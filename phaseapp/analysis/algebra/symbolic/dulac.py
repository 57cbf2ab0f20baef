"""Dulac's criterion: no cycle lies in a region without holes where div(B f) keeps one sign."""

from collections.abc import Iterator
from contextlib import suppress

import sympy

from ....model.expr import Expr
from ..arguments.results import Dulac
from .converting import NoFormulaError, Sym, Symbols, shortest, tidy
from .signs import Signs

_POWERS = ((0, 0), (1, 1), (0, 1), (1, 0), (2, 1), (1, 2))  # by which B divides


def _multipliers(symbols: Symbols, rates: list[Sym]) -> list[Sym]:
    x, y = (v if v.name in symbols.task.positive else sympy.S.One for v in symbols.variables)
    # The last clears a saturating term, such as Holling's.
    below = sympy.lcm([sympy.denom(sympy.together(rate)) for rate in rates])
    cleared = sympy.factor(below).as_independent(*symbols.variables, as_Add=False)[1] / (x * y)
    return list(dict.fromkeys([*(1 / (x**p * y**q) for p, q in _POWERS), cleared]))


def dulac_candidates(symbols: Symbols, own: Expr | None) -> Iterator[Dulac]:
    """The multipliers that work for some values. The user's own is given even if it never does."""
    rates = [*map(symbols.of, symbols.task.steady)]
    populations = [x for x in symbols.variables if x.name in symbols.task.positive]
    for factor in [symbols.of(own)] if own else _multipliers(symbols, rates):
        parts = [(factor * f).diff(x) for f, x in zip(rates, symbols.variables, strict=True)]
        divergence, multiplier = sympy.factor(sum(parts)), own or symbols.ours(factor)
        # The whole plane comes first. The user's multiplier may need positive variables.
        for positive in dict.fromkeys([(), (*populations,), (*symbols.variables,) * bool(own)]):
            signs = Signs(symbols, dict.fromkeys(positive, "positive"))
            with suppress(NoFormulaError):
                claim = signs.claim(divergence, 0, is_strict=False)
                claims = (claim, *signs.smooth([multiplier, *symbols.task.steady]))
                shown = shortest(sum(map(sympy.factor, parts)), divergence)
                yield Dulac(
                    multiplier, symbols.short(shown), (*(x.name for x in positive),), claims
                )
                if signs.is_always_signed(divergence) and not own:
                    return
        if own:
            yield Dulac(own, symbols.short(tidy(divergence)), symbols.task.variables, None)
