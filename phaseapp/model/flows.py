"""The flows between a model's compartments: those typed as arrows, and those found in equations.

Each rate is multiplied out into monomials. A loss of one variable pairs with the gains of others
that add up to no more than it, and what is left goes to or from outside.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import combinations

from .arrows import Flow, with_flows
from .equations import Equations
from .expr import ONE, Expr, fold, names_in, node, number, symbol, walk, without_delays
from .functions import evaluate

Monomial = frozenset[tuple[Expr, float]]  # factors with their powers
Polynomial = dict[Monomial, float]

_UNIT: Monomial = frozenset()
_MOST_TERMS = 64  # of one expression; a longer product of sums is kept whole
_MOST_GAINS = 6  # that one loss is split among; every subset of them is tried
_LARGEST = 5000  # operations; no diagram of larger equations could be read
_ROUNDING = 1e-12  # relative: what is left of 1 − 0.7 − 0.3


def times(a: Monomial, b: Monomial, power: float = 1.0) -> Monomial:
    """The product of `a` and a power of `b`, without the factors that cancel."""
    powers = dict(a)
    for factor, exponent in b:
        powers[factor] = powers.get(factor, 0.0) + power * exponent
    return frozenset(item for item in powers.items() if item[1])


def _plus(a: Polynomial, b: Polynomial, sign: float = 1.0) -> Polynomial:
    found = {m: a.get(m, 0.0) + sign * b.get(m, 0.0) for m in a | b}
    return {m: c for m, c in found.items() if abs(c) > _ROUNDING * abs(a.get(m, 0.0))}


def _whole(expr: Expr) -> Polynomial:
    return {frozenset({(expr, 1.0)}): 1.0}


class _Finder:
    """Finds the flows in rates of change."""

    def __init__(self, variables: Sequence[str], values: Mapping[str, float]) -> None:
        self.variables = variables
        self._values = {name: abs(value) or 0.1 for name, value in values.items()}
        self._sums: dict[frozenset[tuple[Monomial, float]], Expr] = {}
        self._order: dict[Expr, int] = {}

    def _varies(self, factor: Expr) -> bool:
        return not names_in(factor).isdisjoint(self.variables)

    def _state_part(self, monomial: Monomial) -> Monomial:
        return frozenset(item for item in monomial if self._varies(item[0]))

    def _as_factor(self, expr: Expr, terms: Polynomial) -> Polynomial:
        """A sum kept whole. S + I and I + S give the same factor."""
        return (
            terms
            if len(terms) == 1
            else _whole(self._sums.setdefault(frozenset(terms.items()), expr))
        )

    def _is_group(self, terms: Polynomial, other: Polynomial, own: str) -> bool:
        """Whether a sum stands for a group: everyone, as in μ(S + I), or the rest, as in N − I."""
        counted = {m: c for m, c in terms.items() if self._state_part(m)}
        names = [f.name for m in counted for f, power in m if len(m) == power == 1]
        if len(terms) < 2 or not counted or len(names) < len(counted) or not all(names):
            return False
        if len(counted) == len(terms):
            return own in names and set(counted.values()) == {1.0}
        is_rest = set(counted.values()) == {-1.0}
        return is_rest and (len(names) > 1 or any(map(self._state_part, other)))

    def _expanded(self, rate: Expr, own: str) -> Polynomial:
        def expand(expr: Expr, parts: list[Polynomial]) -> Polynomial:
            self._order.setdefault(expr, len(self._order))
            if expr.op == "number":
                return {_UNIT: expr.value} if expr.value else {}
            if expr.op == "neg":
                return _plus({}, parts[0], -1)
            if expr.op in ("+", "-") and sum(map(len, parts)) <= _MOST_TERMS:
                return _plus(parts[0], parts[1], -1 if expr.op == "-" else 1)
            if expr.op == "*" and len(parts[0]) * len(parts[1]) <= _MOST_TERMS:
                a, b = (
                    self._as_factor(arg, terms) if self._is_group(terms, other, own) else terms
                    for arg, terms, other in zip(expr.args, parts, parts[::-1], strict=True)
                )
                product: Polynomial = {}
                for m, c in a.items():
                    product = _plus(product, {times(m, n): c * d for n, d in b.items()})
                return product
            if expr.op == "/" and parts[1]:
                ((below, divisor),) = self._as_factor(expr.args[1], parts[1]).items()
                return {times(m, below, -1): c / divisor for m, c in parts[0].items()}
            if expr.op == "^" and expr.args[1].op == "number" and expr.args[0].op == "name":
                return {times(_UNIT, frozenset({(expr.args[0], expr.args[1].value)})): 1.0}
            return _whole(expr)

        return fold([rate], expand)[0]

    def _size(self, terms: Polynomial) -> float:
        """The value of the terms with every factor of the state taken as 1."""
        values = self._values | {"t": 0.3}
        return sum(
            c
            * math.prod(
                abs(evaluate(node("^", f, number(p)), values)) for f, p in m - self._state_part(m)
            )
            for m, c in terms.items()
        )

    def _clusters(self, terms: Polynomial) -> list[Polynomial]:
        """The terms, with those of a share such as γ − fγ kept together."""
        found: list[Polynomial] = []
        for m, c in terms.items():
            linked = [g for g in found if any(c * d < 0 and (m < n or n < m) for n, d in g.items())]
            found = [g for g in found if g not in linked]
            found.append({n: d for g in linked for n, d in g.items()} | {m: c})
        return found

    def flows(self, rates: Mapping[str, Expr]) -> list[Flow]:
        """The flows that add up to the rates."""
        by_state: dict[Monomial, dict[str, Polynomial]] = {}
        for name, rate in rates.items():
            for m, c in self._expanded(rate, name).items():
                by_state.setdefault(self._state_part(m), {}).setdefault(name, {})[m] = c
        joined: dict[tuple[str | None, str | None], Polynomial] = {}
        for state, changes in by_state.items():
            for source, target, terms in self._paired(state, changes):
                joined[source, target] = _plus(joined.get((source, target), {}), terms)
        return [
            Flow(*ends, self._formula(terms, ends[0])) for ends, terms in joined.items() if terms
        ]

    def _paired(
        self, state: Monomial, changes: Mapping[str, Polynomial]
    ) -> Iterator[tuple[str | None, str | None, Polynomial]]:
        """The flows among terms that depend on the state in one way."""
        gains: list[tuple[str, Polynomial]] = []
        losses: dict[str, Polynomial] = {}
        for name, terms in changes.items():
            for cluster in self._clusters(terms):
                if self._size(cluster) < 0:
                    losses[name] = _plus(losses.get(name, {}), cluster, -1)
                else:
                    gains.append((name, cluster))
        for source in sorted(losses, key=lambda name: (symbol(name), 1.0) not in state):
            others = [gain for gain in gains if gain[0] != source][:_MOST_GAINS]
            taken, rest = _largest_share(losses[source], others, is_linear=len(state) == 1)
            gains = [gain for gain in gains if gain not in taken]
            yield from ((source, target, terms) for target, terms in taken)
            yield source, None, rest
        yield from ((None, target, terms) for target, terms in gains)

    def _formula(self, terms: Polynomial, source: str | None) -> Expr:
        """The terms as a textbook writes them, with their common factors outside a bracket."""
        first, *others = map(dict, terms)
        common = frozenset(
            (factor, min(powers, key=abs))
            for factor in first
            if min(powers := [p.get(factor, 0.0) for p in (first, *others)]) * max(powers) > 0
        )
        if not others:
            return self._product(common, sum(terms.values()), source)
        inner: Expr | None = None
        for m, c in sorted(terms.items(), key=lambda item: item[1] < 0):
            part = self._product(times(m, common, -1), c if inner is None else abs(c), source)
            inner = part if inner is None else node("-" if c < 0 else "+", inner, part)
        assert inner
        self._order[inner] = -1
        return self._product(common | {(inner, 1.0)}, 1.0, source)

    def _product(self, monomial: Monomial, coefficient: float, source: str | None) -> Expr:
        def rank(item: tuple[Expr, float]) -> tuple[bool, bool, bool, int]:
            factor, varies = item[0], self._varies(item[0])
            return (
                varies,
                factor.name != source,
                varies and not factor.name,
                self._order.get(factor, 0),
            )

        above, below = number(float(f"{coefficient:.12g}")), ONE
        for factor, power in sorted(monomial, key=rank):
            if power > 0:
                above = above * factor ** number(power)
            else:
                below = below * factor ** number(-power)
        return above / below


def _largest_share(
    loss: Polynomial, gains: list[tuple[str, Polynomial]], is_linear: bool
) -> tuple[Sequence[tuple[str, Polynomial]], Polynomial]:
    """The most gains that a loss covers whatever the parameters are, and what is left of it.

    Prey are not turned into predators one for one, so a part of a number counts only in a linear
    term, as when 0.26 E is 0.25 E onwards and 0.01 E of deaths.
    """
    for count in range(len(gains), 0, -1):
        for taken in combinations(gains, count):
            rest = loss
            for _, terms in taken:
                rest = _plus(rest, terms, -1)
            is_covered = all(c > 0 or loss.get(m) == c for m, c in rest.items())
            if is_covered and (is_linear or all(loss.get(m, c) == c for m, c in rest.items())):
                return taken, rest
    return (), loss


def _add_up(equations: Equations, flows: Sequence[Flow]) -> bool:
    """Whether the flows give back the equations, at a state that has nothing special about it."""
    values = {name: 0.21 + 0.13 * math.sin(k) for k, name in enumerate([*equations.variables, "t"])}
    values |= equations.parameters

    def value(expr: Expr) -> float:
        return evaluate(without_delays([expr])[0], values)

    return not any(
        abs(value(with_flows(None, name, flows)) - value(rate))
        > 1e3 * _ROUNDING * sum(abs(value(flow.rate)) for flow in flows if name in flow[:2])
        for name, rate in zip(equations.variables, equations.rates, strict=True)
    )


@lru_cache(maxsize=64)
def flows_of(equations: Equations) -> tuple[Flow, ...]:
    """The flows of a model, which add up to its equations. A map has none."""
    if equations.kind == "map" or len(walk(equations.rates)) > _LARGEST:
        return equations.arrows
    found = _Finder(equations.variables, equations.parameters).flows(equations.own_rates)
    flows = (*found, *equations.arrows)
    return flows if _add_up(equations, flows) else ()


def inflow(equations: Equations, name: str) -> Expr:
    """The sum of all flows into a variable."""
    return with_flows(None, name, (flow for flow in flows_of(equations) if flow.target == name))
