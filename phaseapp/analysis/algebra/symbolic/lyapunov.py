"""Lyapunov functions that hold for all states, or for all positive populations.

A proof has three parts. V is least at the equilibrium, and grows without bound away from it. Its
rate of change is a sum with a term for each variable, none positive, or else a negative definite
quadratic form. And where V is level, the rates leave no run at rest but the equilibrium (LaSalle).
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product

import sympy

from ....model.expr import ZERO, Expr, node, number, symbol
from ..arguments.results import Claim, Lyapunov
from .converting import NoFormulaError, Sym, Symbols, tidy
from .signs import Signs
from .solving import solutions

_MOST_VARIABLES, _MOST_EQUILIBRIA = 3, 8


def _plus(left: Expr, size: Expr, shape: Expr) -> Expr:
    """left + size × shape, with the sign of the size in front."""
    if size.op == "neg" or size.value < 0:
        return left - (-size) * shape
    return left + size * shape


class _Proof:
    """Tries functions for one equilibrium, on the states in which some variables are positive."""

    def __init__(self, symbols: Symbols, rest: dict[Sym, Sym], positive: Sequence[Sym]) -> None:
        self.symbols, self.rest, self.positive = symbols, rest, positive
        self.rates = dict(zip(symbols.variables, map(symbols.of, symbols.task.steady), strict=True))
        # Runs that tend to an axis come near it, so there the rates must be smooth on it too.
        self.absent = [x for x in positive if rest[x] == 0]
        kinds = {x: "nonnegative" if x in self.absent else "positive" for x in positive}
        self.signs = Signs(symbols, kinds)
        if any(sympy.cancel(self.rates[x].subs(x, 0)) != 0 for x in self.absent):
            raise NoFormulaError
        inside = (self.signs.claim(rest[x], 1) for x in positive if x not in self.absent)
        self.given = (*inside, *self.signs.smooth(symbols.task.steady))

    def _star(self, x: Sym) -> Expr:
        return self.symbols.ours(self.rest[x]) if self.rest[x].is_Atom else symbol(f"{x.name}*")

    def _gap(self, x: Sym) -> Expr:
        return symbol(x.name) - self._star(x)

    def _shape(self, x: Sym) -> tuple[Sym, Expr]:
        """One variable's term of V, for SymPy and as it is shown."""
        e, own = self.rest[x], symbol(x.name)
        if x in self.absent:
            return x, own
        if x in self.positive:
            return x - e * sympy.log(x), own - self._star(x) * node("log", own)
        return (x - e) ** 2, self._gap(x) ** number(2)

    def candidates(self) -> Iterator[tuple[Sym, Expr]]:
        """Sums whose weights cancel or balance the cross terms, then a plane's other forms."""
        names, rest = self.symbols.variables, self.rest
        own = {x: sympy.cancel(f / x) if x in self.positive else f for x, f in self.rates.items()}
        slopes = {(x, y): sympy.factor(own[x].diff(y).subs(rest)) for x in names for y in names}
        for signs in product((-1, 1), repeat=len(names) - 1):
            weights = {names[0]: sympy.S.One}
            for y, sign in zip(names[1:], signs, strict=True):
                linked = (x for x in weights if slopes[x, y] != 0 and slopes[y, x] != 0)
                ratios = [weights[x] * slopes[x, y] / slopes[y, x] for x in linked]
                weights[y] = sympy.factor(sign * [*ratios, sympy.S.One][0])
            if not any(w.is_negative for w in weights.values()):
                shown = ZERO
                for x, w in weights.items():
                    shown = _plus(shown, self.symbols.short(w), self._shape(x)[1])
                yield sum(w * self._shape(x)[0] for x, w in weights.items()), shown
        if len(names) != 2 or self.positive:
            return
        (x, f), (y, g) = self.rates.items()
        (a, b), (c, d) = ([slopes[p, q] for q in names] for p in names)
        u, v = x - rest[x], y - rest[y]
        # This solves Lyapunov's equation: for a linear system it changes as 2 tr det (u² + v²).
        forms = [(a * d - b * c) * (u**2 + v**2) + (a * v - c * u) ** 2 + (b * v - d * u) ** 2]
        if f.is_polynomial(x, y) and g.is_polynomial(x, y):  # an oscillator's energy
            forms.append(f.subs(x, rest[x]).integrate(y) - g.subs(y, rest[y]).integrate(x))
        yield from ((form, self.symbols.short(form)) for form in forms)

    def _divided(self, expr: Sym, x: Sym) -> tuple[Sym, int]:
        """The q and the greatest k with which an expression is q (x − x*)ᵏ."""
        for power in range(7):
            above, below = sympy.fraction(expr := sympy.cancel(expr))
            if sympy.cancel(above.subs(x, self.rest[x])) != 0:
                return tidy(above / below), power
            expr /= x - self.rest[x]
        raise NoFormulaError

    def _least_at_rest(self, function: Sym) -> list[Claim]:
        """The claims by which V is least at the equilibrium, and has bounded level sets."""
        names, claims = self.symbols.variables, []
        slopes = [sympy.cancel(function.diff(x)) for x in names]
        if any(slope.has(*set(names) - {x}) for x, slope in zip(names, slopes, strict=True)):
            hessian = sympy.hessian(function, names).applyfunc(sympy.cancel)
            is_flat = all(sympy.cancel(slope.subs(self.rest)) == 0 for slope in slopes)
            if self.positive or hessian.has(*names) or not is_flat:
                raise NoFormulaError
            return [self.signs.claim(hessian[:k, :k].det(), 1) for k in range(1, len(names) + 1)]
        for x, slope in zip(names, slopes, strict=True):
            is_inner = x in self.positive and x not in self.absent
            size, power = self._divided(slope * x if is_inner else slope, x)
            # A positive polynomial stays away from 0, so V grows without bound, also as x → 0.
            if not size.is_polynomial(x) or (x not in self.absent and power % 2 == 0):
                raise NoFormulaError
            claims.append(Signs(self.symbols, {}).claim(size, 1))
        return claims

    def _lasalle(self, level: list[Sym]) -> tuple[Claim, ...] | None:
        """The claims by which a run that keeps these variables at rest keeps all there."""
        held, claims = list(level), []
        for x in held:  # which grows, as each rate that must stay 0 holds a further variable
            rate = sympy.cancel(self.rates[x].subs({y: self.rest[y] for y in held}))
            if len(others := [y for y in self.rest if rate.has(y)]) == 1:
                with suppress(NoFormulaError):
                    claims.append(self.signs.claim(self._divided(rate, others[0])[0], 0))
                    held += others
        return tuple(claims) if len(held) == len(self.rest) else None

    def proved(self, function: Sym, shown: Expr) -> Lyapunov:
        """The function with its proof. It raises `NoFormulaError` if there is none."""
        short, rest = self.symbols.short, self.rest
        change = sympy.cancel(sum(function.diff(x) * f for x, f in self.rates.items()))
        terms = {
            x: sympy.cancel(change.subs({y: e for y, e in rest.items() if y != x})) for x in rest
        }
        cross = sympy.cancel((change - sum(terms.values())) / sympy.prod(x - rest[x] for x in rest))
        if cross.has(*rest) or (cross != 0 and len(rest) != 2):
            raise NoFormulaError
        parts = {x: self._divided(term, x) for x, term in terms.items() if term != 0}
        claims, said = [*self._least_at_rest(function), *self.given], ZERO
        for x, (size, power) in parts.items():
            if not power or (power % 2 and x not in self.absent):
                raise NoFormulaError
            claims.append(self.signs.claim(size, -1))
            said = _plus(said, short(size), self._gap(x) ** number(power))
        if cross != 0:
            if [power for size, power in parts.values() if not size.has(*rest)] != [2, 2]:
                raise NoFormulaError
            claims.append(
                self.signs.claim(4 * sympy.prod(q for q, _ in parts.values()) - cross**2, 1)
            )
            first, second = map(self._gap, rest)
            said = _plus(said, short(tidy(cross)), first * second)
        if not parts:
            raise NoFormulaError
        return Lyapunov(
            shown,
            said,
            tuple((x.name, short(e)) for x, e in rest.items()),
            tuple(x.name for x in self.positive),
            tuple(claims),
            tuple(x.name for x in parts),
            self._lasalle(list(parts)),
        )


def _equilibria(symbols: Symbols, rates: list[Sym]) -> Iterator[dict[Sym, Sym]]:
    """Those that are ratios of polynomials in the parameters, the innermost first."""
    names, found = symbols.variables, []
    for formulas, _ in islice(solutions(rates, names), _MOST_EQUILIBRIA):
        rest = {x: formulas.get(x, x) for x in names}
        is_plain = all(
            e.is_rational_function() and not e.has(*names, sympy.I) for e in rest.values()
        )
        if is_plain and rest not in found and all(sympy.cancel(f.subs(rest)) == 0 for f in rates):
            found.append(rest)
    yield from sorted(found, key=lambda rest: list(rest.values()).count(0))


def _is_simple(rates: list[Sym], names: list[Sym]) -> bool:
    """Whether each rate is linear, or linear per capita. Others take long, and rarely yield."""
    forms = ((f, sympy.cancel(f / x)) for f, x in zip(rates, names, strict=True))
    return all(
        any(g.is_polynomial(*names) and sympy.Poly(g, *names).total_degree() < 2 for g in pair)
        for pair in forms
    )


def lyapunov_candidates(symbols: Symbols, own: Expr | None) -> Iterator[Lyapunov]:
    """The functions that work for some values. The user's own is given even if it never does."""
    names, rates = symbols.variables, [*map(symbols.of, symbols.task.steady)]
    if own:
        change = sum(symbols.of(own).diff(x) * f for x, f in zip(names, rates, strict=True))
        yield Lyapunov(own, symbols.short(tidy(change)), positive=symbols.task.variables)
    populations = tuple(x for x in names if x.name in symbols.task.positive)
    if len(names) > _MOST_VARIABLES or (
        len(names) > 2 and not own and not _is_simple(rates, names)
    ):
        return
    if not own and not all(rate.is_polynomial(*names) for rate in rates):
        return  # a saturating term leaves a cross term that no weight cancels
    for rest in _equilibria(symbols, rates):
        for positive in dict.fromkeys([populations, ()] if own else [populations]):
            with suppress(NoFormulaError):
                proof = _Proof(symbols, rest, positive)
                for function, shown in [(symbols.of(own), own)] if own else proof.candidates():
                    with suppress(NoFormulaError):
                        smooth = proof.signs.smooth([own] if own else [])
                        found = proof.proved(function, shown)
                        yield found._replace(claims=(*(found.claims or ()), *smooth))
