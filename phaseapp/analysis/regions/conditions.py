"""The equations that hold along a curve of bifurcations, as formulas.

Folds, period doublings and Hopf points make the determinant of the characteristic matrix 0
(Kuznetsov, Elements of Applied Bifurcation Theory, chapter 10). Where two branches cross, that
system is singular, so Moore's is used (Numer. Funct. Anal. Optim. 2, 1980).
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from ...model.calculus import derivatives, jacobian
from ...model.expr import ONE, TWO, ZERO, Expr, node, substitute, symbol, total
from ...model.model import Model
from ...solve.program import lag_name, lagged, lags_in
from ...solve.system import steady_equations
from ...solve.tape import Exprs, symbols
from ..equilibria.roots import cleared

Kind = Literal["fold", "crossing", "pair", "doubling"]  # "pair": of complex eigenvalues
Complex = tuple[Expr, Expr]
_MOST_MINORS = 300  # a full matrix of eight rows has 255
_FREQUENCY = symbol("#frequency")


class TooLargeError(Exception):
    """Raised where a determinant would take too long to write out."""


class Condition(NamedTuple):
    """The equations of a bifurcation curve.

    There is one fewer than their unknowns: the state, the `extras` and the two parameters.
    """

    equations: Exprs
    extras: tuple[str, ...] = ()


def row_weight(i: int) -> str:
    """The name of a constant that gives the slopes of equation i a size of about 1."""
    return f"#weight{i}"


def direction(k: int) -> str:
    """The name of a constant: how far parameter k moves in a step across the curve."""
    return f"#direction{k}"


def _determinant(matrix: Sequence[Sequence[Complex]]) -> Complex:
    """The determinant of a complex matrix, by expansion in minors that are each written once."""
    minors: dict[tuple[int, ...], Complex] = {(): (ONE, ZERO)}

    def minor(columns: tuple[int, ...]) -> Complex:
        if columns not in minors:
            if len(minors) > _MOST_MINORS:
                raise TooLargeError
            real = imaginary = ZERO
            for k, column in enumerate(columns):
                a, b = matrix[-len(columns)][column]
                if (a, b) != (ZERO, ZERO):
                    c, d = minor(columns[:k] + columns[k + 1 :])
                    a, b = (-a, -b) if k % 2 else (a, b)
                    real, imaginary = real + (a * c - b * d), imaginary + (a * d + b * c)
            minors[columns] = real, imaginary
        return minors[columns]

    return minor(tuple(range(len(matrix))))


def _shifted(model: Model, period: int, shift: Complex) -> list[list[Complex]]:
    """The Jacobian of the steady equations, less a complex multiple of the identity."""
    n, state = len(model.variables), symbols(*model.variables)
    slopes = jacobian(steady_equations(model, period), state)
    matrix = [[(slopes[i * n + j], ZERO) for j in range(n)] for i in range(n)]
    for i in range(n):
        matrix[i][i] = matrix[i][i][0] - shift[0], -shift[1]
    return matrix


def _oscillating(model: Model, period: int) -> Exprs:
    """The formulas that are zero where there is an eigenvalue iω, or a multiplier at the angle ω.

    The imaginary part is divided by ω, or else every fold would be a solution too.
    """
    if model.kind == "map":
        sine = node("sin", _FREQUENCY)
        real, imaginary = _determinant(
            _shifted(model, period, (node("cos", _FREQUENCY) - ONE, sine))
        )
        return real, imaginary / sine
    matrix, lags = _shifted(model, period, (ZERO, _FREQUENCY)), lags_in(model)
    at_rest = {symbol(lag_name(k)): lag.args[0] for k, lag in enumerate(lags)}
    for name, lag in zip(at_rest, lags, strict=True):
        j, angle = model.variables.index(lag.args[0].name), _FREQUENCY * lag.args[1]
        for row, slope in zip(
            matrix, substitute(derivatives(lagged(model), name), at_rest), strict=True
        ):
            row[j] = (
                row[j][0] + slope * (node("cos", angle) - ONE),
                row[j][1] - slope * node("sin", angle),
            )
    real, imaginary = _determinant(matrix)
    return real, imaginary / _FREQUENCY


def _crossing(model: Model, steady: Exprs, names: tuple[str, str]) -> Condition:
    """Moore's equations for a point where two branches cross.

    The further unknowns are a left null vector, and a gap that is 0 where branches truly cross.
    """
    n = len(steady)
    extras = (*(f"#left{i}" for i in range(n)), "#gap")
    *left, gap = symbols(*extras)
    rows = [symbol(row_weight(i)) * expr for i, expr in enumerate(steady)]
    projected = total(a * row for a, row in zip(left, rows, strict=True))
    *by_state, first, second = jacobian([projected], symbols(*model.variables, *names))
    equations = (
        *(row + gap * a for a, row in zip(left, rows, strict=True)),
        *by_state,
        symbol(direction(0)) * first + symbol(direction(1)) * second,
        total(a * a for a in left) - ONE,
    )
    return Condition(equations, extras)


def steady_part(model: Model, period: int) -> Exprs:
    equations = steady_equations(model, period)
    return tuple(map(cleared, equations)) if period == 1 else equations


@lru_cache(maxsize=64)
def condition(model: Model, names: tuple[str, str], kind: Kind, period: int) -> Condition:
    """The equations of one kind of bifurcation.

    They are for equilibria, or for the points of a map that return after `period` generations.
    """
    steady = steady_part(model, period)
    if kind == "crossing":
        return _crossing(model, steady, names)
    if kind == "pair":
        return Condition((*steady, *_oscillating(model, period)), (_FREQUENCY.name,))
    shift = -TWO if kind == "doubling" else ZERO
    return Condition((*steady, _determinant(_shifted(model, period, (shift, ZERO)))[0]))
