"""Whether any run leaves a region.

No run leaves if the rates are smooth in it, and nowhere on its edge point out (Nagumo's theorem).
On a straight edge, or an ellipse, that is decided exactly. Any other needs interval bounds, which
can only show that runs come strictly in.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, islice, pairwise

import numpy as np
import sympy

from ....model.calculus import jacobian
from ....model.expr import Expr, number, substitute, symbol, total
from ....solve.arrays import Floats
from ..arguments.intervals import Boxes
from ..arguments.region import Edge, Region, change_of
from ..arguments.results import Trapping
from .converting import NoFormulaError, Sym, Symbols
from .signs import guards

_SAMPLES, _NEWTON_STEPS, _MOST_CORNERS = 3000, 14, 30
_NEAR = 1e-10  # of the scale: the half width of a box round a leak, in which the edge must lie
_FAR = 1e6  # scales; a region that reaches so far is not shown to be bounded
_ROOT_WIDTH = sympy.Rational(1, 10**30)


def _is_never_negative(expr: Sym, limits: Sequence[Sym], x: Sym) -> bool:
    """Whether a rational function of x is at least 0 on each stretch where all limits are."""
    above, below = sympy.fraction(sympy.cancel(expr))
    polys = [sympy.Poly(part, x, domain="QQ") for part in (above * below, *limits)]
    whole = sympy.prod([poly for poly in polys if not poly.is_zero], sympy.Poly(x, x)).sqf_part()
    roots = [ends for ends, _ in whole.intervals(eps=_ROOT_WIDTH)]
    if any(a[1] >= b[0] for a, b in pairwise(roots)):
        return False
    between = [roots[0][0] - 1, *((a[1] + b[0]) / 2 for a, b in pairwise(roots)), roots[-1][1] + 1]
    return all(polys[0](at) >= 0 or any(poly(at) < 0 for poly in polys[1:]) for at in between)


class _Judge:
    def __init__(self, symbols: Symbols, region: Region) -> None:
        self.symbols, self.region, self.task = symbols, region, symbols.task
        self.boxes, names = Boxes(self.task.variables, self.task.values), self.task.variables
        self._numbers = {
            symbol(k): number(x) for k, x in self.task.values.items() if k not in names
        }
        random, shape = np.random.default_rng(0), (_SAMPLES, len(names))
        sizes = self.boxes.scale * 10 ** random.normal(0, 1, (_SAMPLES, 1))
        self.samples = sizes * random.normal(size=shape)
        self.samples[::2] = abs(self.samples[::2])

    def _exact(self, formula: Expr) -> Sym:
        return self.symbols.of(substitute([formula], self._numbers)[0])

    def _inflow(self, edge: Edge) -> Expr:
        return change_of(edge.margin, self.task.variables, self.task.steady)

    def _is_linear(self, expr: Sym) -> bool:
        poly = expr.as_poly(*self.symbols.variables)
        return poly is not None and poly.total_degree() == 1

    def holds_exactly(self, edge: Edge) -> bool:
        """Whether algebra shows that the rates nowhere on the edge point out."""
        names, margin = self.symbols.variables, self._exact(edge.margin)
        rates = map(self._exact, self.task.steady)
        inflow = sympy.cancel(sum(margin.diff(x) * f for x, f in zip(names, rates, strict=True)))
        if inflow == 0:
            return True
        if self._is_linear(margin):
            limits = [x for x in map(self._exact, edge.limits) if self._is_linear(x)]
            return self._holds_on_flat(margin, inflow, limits)
        if not (margin.is_polynomial(*names) and inflow.is_polynomial(*names)):
            return False
        if sympy.cancel(inflow / margin).is_polynomial(*names):  # the edge is made of runs
            return True
        if len(names) != 2:
            return False
        x, y = names
        poly = sympy.Poly(margin, y)
        if poly.degree() != 2 or poly.LC().has(x):
            return False
        # On the edge, y = middle ± √square, and the inflow is even ± odd √square.
        middle = -poly.nth(1) / (2 * poly.LC())
        square = sympy.expand(middle**2 - poly.nth(0) / poly.LC())
        left = sympy.Poly(sympy.rem(sympy.expand(inflow.subs(y, y + middle)), y**2 - square, y), y)
        even, odd = left.nth(0), left.nth(1)
        return (
            square != 0
            and sympy.Poly(square, x).is_sqf  # so the edge has no cusp or crossing
            and all(_is_never_negative(e, [square], x) for e in (even, even**2 - odd**2 * square))
        )

    def _holds_on_flat(self, margin: Sym, inflow: Sym, limits: list[Sym]) -> bool:
        last = next(x for x in self.symbols.variables if margin.diff(x) != 0)
        free = [x for x in self.symbols.variables if x != last]
        on_edge = {last: sympy.expand(last - margin / margin.diff(last))}
        inflow, limits = sympy.cancel(inflow.subs(on_edge)), [x.subs(on_edge) for x in limits]
        if inflow.is_nonnegative or any(limit.is_negative for limit in limits):
            return True
        if len(free) == 1 and inflow.is_rational_function(*free):
            return _is_never_negative(inflow, limits, free[0])
        # Measured from a corner, along the edges that meet there, no term may be negative.
        slacks = [sympy.Dummy(nonnegative=True) for _ in free]
        for chosen in islice(combinations([*limits, *free], len(free)), _MOST_CORNERS):
            own = [
                z if x in limits else sympy.Dummy(real=True)
                for x, z in zip(chosen, slacks, strict=True)
            ]
            for place in sympy.solve(
                [x - z for x, z in zip(chosen, own, strict=True)], free, dict=True
            ):
                above, below = sympy.fraction(sympy.cancel(inflow.subs(place)))
                if sympy.expand(above * below).is_nonnegative:
                    return True
        return False

    def leak(self, edge: Edge, guesses: Floats) -> tuple[float, ...] | None:
        """A state on the edge at which bounds show that runs leave, if one is near a guess."""
        scale, points = self.boxes.scale, guesses
        slopes = jacobian([edge.margin], [*map(symbol, self.task.variables)])
        for _ in range(_NEWTON_STEPS):
            table = np.mean(self.boxes.bounds([edge.margin, *slopes], points, points), axis=0)
            normal = table[1:].T * scale
            points = points - scale * normal * (table[0] / (normal**2).sum(axis=1))[:, None]
        step = _NEAR * (scale + abs(points))
        formulas = [self._inflow(edge), *edge.limits]
        low, high = self.boxes.bounds(formulas, points - step, points + step)
        inner, outer = (points + way * step * np.sign(normal) for way in (1, -1))
        is_leak = (high[0] < 0) & (low[1:] > 0).all(axis=0)
        is_leak &= self.boxes.bounds([edge.margin], inner, inner)[0][0] > 0
        is_leak &= self.boxes.bounds([edge.margin], outer, outer)[1][0] < 0
        if not is_leak.any():
            return None
        found = np.where(abs(points) < step, 0.0, points)[is_leak]
        middlemost = abs((found - np.median(found, axis=0)) / scale).sum(axis=1).argmin()
        return tuple(found[middlemost].tolist())

    def _is_regular(self) -> bool:
        """Whether the region has an inside, and the rates and its margins are smooth on it."""
        bounds = self.region.bounds
        if not self.region.outlines and not any(
            (self.boxes.bounds(bounds, points, points)[0] > 0).all(axis=0).any()
            for points in (self.samples, self.boxes.suspects(bounds))
        ):
            return False
        return all(
            self.boxes.is_empty([*bounds, -x] if sign else [*bounds, x, -x])
            for x, sign in guards([*self.task.steady, *bounds]).items()
        )

    def verdict(self) -> Trapping:
        is_proved, bounds = True, self.region.bounds
        for edge in self.region.edges:
            if leak := self.leak(edge, self.samples):
                return Trapping(False, leak)
        for edge in self.region.edges:
            with suppress(NoFormulaError, sympy.polys.polyerrors.BasePolynomialError):
                if self.holds_exactly(edge):
                    continue
            doubts = self.boxes.suspects(
                [edge.margin, -edge.margin, *edge.limits, -self._inflow(edge)]
            )
            if len(doubts) and (leak := self.leak(edge, doubts[:: 1 + len(doubts) // _SAMPLES])):
                return Trapping(False, leak)
            is_proved &= not len(doubts)
        if not (is_proved and self._is_regular()):
            return Trapping(None)
        sizes = zip(self.task.variables, (_FAR * self.boxes.scale).tolist(), strict=True)
        far = total((symbol(name) / number(size)) ** number(2) for name, size in sizes) - number(1)
        still = [x for rate in self.task.steady for x in (rate, -rate)]
        is_planar = len(self.task.variables) == 2
        is_bounded = is_planar and self.boxes.is_empty([*bounds, far])
        return Trapping(
            True, None, is_bounded, is_bounded and self.boxes.is_empty([*bounds, *still])
        )


def trapping_of(symbols: Symbols, region: Region) -> Trapping:
    with np.errstate(all="ignore"):
        return _Judge(symbols, region).verdict()
