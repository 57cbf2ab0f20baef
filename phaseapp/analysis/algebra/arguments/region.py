"""A region of states, from inequalities or from corners, as the edges that runs may cross."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ....model.calculus import jacobian
from ....model.errors import ModelError
from ....model.expr import Expr, names_in, node, number, symbol, total
from ....model.functions import evaluate
from ....model.model import Model, Values
from ....solve.tolerances import ROUNDING

Point = tuple[float, float]
Outline = tuple[Point, ...]
MOST_EDGES = 40


class Edge(NamedTuple):
    """Where `margin` is 0 and no limit is negative. The margin is positive on the inner side."""

    margin: Expr
    limits: tuple[Expr, ...]
    ends: tuple[Point, Point] = ((0, 0), (0, 0))  # if it was drawn


class Region(NamedTuple):
    """A closed region. It has outlines if it was drawn: the outer one, and that of any hole."""

    edges: tuple[Edge, ...]
    bounds: tuple[Expr, ...]  # none is negative in it; if it was drawn, they are a box round it
    outlines: tuple[Outline, ...] = ()

    def holds(self, variables: Sequence[str], state: Sequence[float], values: Values) -> bool:
        """Whether a state lies inside it, or on its edge to rounding."""
        at = {**values, **dict(zip(variables, state, strict=True))}
        slack = ROUNDING * sum(map(abs, state))
        if not self.outlines:
            return all(evaluate(margin, at) >= -slack for margin in self.bounds)
        return sum(_encloses(line, (state[0], state[1])) for line in self.outlines) == 1 or any(
            abs(evaluate(margin, at)) <= slack and all(evaluate(x, at) >= -slack for x in limits)
            for margin, limits, _ in self.edges
        )


def change_of(formula: Expr, variables: Sequence[str], rates: Sequence[Expr]) -> Expr:
    """The rate at which a formula changes along runs."""
    slopes = jacobian([formula], [*map(symbol, variables)])
    return total(slope * rate for slope, rate in zip(slopes, rates, strict=True))


def state_formula(model: Model, text: str) -> Expr:
    """A user's formula of the variables and parameters. Any other text is a ModelError."""
    formula = model.equations.formula(text)
    if others := names_in(formula) - {*model.variables, *model.parameters}:
        raise ModelError(f"this formula may use variables and parameters, but not {min(others)}")
    return formula


def typed_region(model: Model, text: str) -> Region:
    """The region in which some inequalities hold, which are joined by "and"."""
    margins, pending = [], [state_formula(model, text)]
    while pending:
        test = pending.pop()
        if test.op == "and":
            pending += test.args[::-1]
        elif test.op not in ("<", "<=", ">", ">="):
            raise ModelError('a region is inequalities joined by "and", such as x >= 0 and x <= 1')
        elif not names_in(test) & set(model.variables):
            raise ModelError("each inequality of a region needs a variable")
        else:
            margins.append(node("-", *(test.args if ">" in test.op else test.args[::-1])))
    if len(margins := list(dict.fromkeys(margins))) > MOST_EDGES:
        raise ModelError(f"a region has at most {MOST_EDGES} inequalities")
    edges = (Edge(own, tuple(x for x in margins if x is not own)) for own in margins)
    return Region(tuple(edges), tuple(margins))


def _sides(outline: Outline) -> list[tuple[Point, Point]]:
    return list(zip(outline, (*outline[1:], outline[0]), strict=True))


def _turn(a: Point, b: Point, c: Point) -> Fraction:
    """Twice the area of a triangle, exactly; positive if it runs counterclockwise."""
    (ax, ay), (bx, by), (cx, cy) = ([Fraction(repr(float(x))) for x in p] for p in (a, b, c))
    return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)


def _meet(a: Point, b: Point, c: Point, d: Point) -> bool:
    if any(max(a[k], b[k]) < min(c[k], d[k]) or max(c[k], d[k]) < min(a[k], b[k]) for k in (0, 1)):
        return False
    return _turn(a, b, c) * _turn(a, b, d) <= 0 and _turn(c, d, a) * _turn(c, d, b) <= 0


def _encloses(outline: Outline, point: Point) -> bool:
    crossed = ((a, b) for a, b in _sides(outline) if (a[1] > point[1]) != (b[1] > point[1]))
    return sum((_turn(a, b, point) > 0) == (b[1] > a[1]) for a, b in crossed) % 2 == 1


def drawn_region(variables: Sequence[str], outlines: tuple[Outline, ...]) -> Region:
    """The inside of a polygon, less that of a second one. A tangled outline is a ModelError."""
    corners = [point for outline in outlines for point in outline]
    if len(variables) != 2 or len(outlines) > 2 or len(corners) > MOST_EDGES:
        raise ModelError(f"a drawn region needs two variables, and at most {MOST_EDGES} corners")
    if min(map(len, outlines)) < 3 or len(set(corners)) < len(corners):
        raise ModelError("an outline needs at least three corners, all different")
    sides = [side for outline in outlines for side in _sides(outline)]
    areas = [sum(_turn(line[0], *side) for side in _sides(line)) for line in outlines]
    if 0 in areas or any(_meet(*p, *q) for p, q in combinations(sides, 2) if not set(p) & set(q)):
        raise ModelError("the edges of a region must not cross or touch")
    if len(outlines) > 1 and not _encloses(outlines[0], outlines[1][0]):
        raise ModelError("the hole of a ring must lie inside it")
    x, y = map(symbol, variables)
    edges = []
    for k, (outline, area) in enumerate(zip(outlines, areas, strict=True)):
        for a, b in _sides(outline if (area > 0) == (k == 0) else outline[::-1]):
            # The differences are left unevaluated, so that the algebra has them exactly.
            dx, dy = (node("-", number(b[i]), number(a[i])) for i in (0, 1))
            margin = dx * (y - number(a[1])) - dy * (x - number(a[0]))
            limits = _box((x, y), (a, b))
            edges.append(Edge(margin, limits[:2] if a[0] != b[0] else limits[2:], (a, b)))
    return Region(tuple(edges), _box((x, y), corners), outlines)


def _box(names: Sequence[Expr], points: Sequence[Point]) -> tuple[Expr, ...]:
    ends = zip(names, np.min(points, axis=0), np.max(points, axis=0), strict=True)
    return tuple(m for x, low, high in ends for m in (x - number(low), number(high) - x))
