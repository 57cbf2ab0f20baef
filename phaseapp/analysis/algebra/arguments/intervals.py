"""Bounds on formulas over boxes of states, and the proof by them that a set is empty."""

from collections.abc import Callable, Sequence

import numpy as np

from ....model.expr import Expr, fold
from ....model.model import Values
from ....solve.arrays import Floats

Bounds = tuple[Floats, Floats]
_WIDENING = 2e-15  # relative: several units in the last place, for each operation
_MOST_BOXES, _MOST_SPLITS = 30_000, 120
_REACH = 8.0  # an endless box is cut this many times further out than it begins
_RISING: dict[str, Callable[[Floats], Floats]] = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "atan": np.arctan,
    "tanh": np.tanh,
    "sinh": np.sinh,
}


def _product(a: Bounds, b: Bounds) -> Bounds:
    ends = [np.where((x == 0) | (y == 0), 0.0, x * y) for x in a for y in b]
    return np.min(ends, axis=0), np.max(ends, axis=0)


def _inverse(a: Bounds) -> Bounds:
    has_pole = ~((a[0] > 0) | (a[1] < 0))
    return np.where(has_pole, -np.inf, 1 / a[1]), np.where(has_pole, np.inf, 1 / a[0])


def _size(a: Bounds) -> Bounds:
    return np.maximum(np.maximum(a[0], -a[1]), 0), np.maximum(-a[0], a[1])


def _power(a: Bounds, b: Bounds, exponent: float) -> Bounds:
    if exponent.is_integer():
        low, high = a if exponent % 2 else _size(a)
        whole = low ** abs(exponent), high ** abs(exponent)
        return _inverse(whole) if exponent < 0 else whole
    ends = [np.where(a[0] < 0, np.nan, x**y) for x in a for y in b]
    return np.min(ends, axis=0), np.max(ends, axis=0)


def _operated(expr: Expr, args: list[Bounds]) -> Bounds:
    a, b = args[0], args[-1]
    match expr.op:
        case "+":
            return a[0] + b[0], a[1] + b[1]
        case "-":
            return a[0] - b[1], a[1] - b[0]
        case "neg":
            return -a[1], -a[0]
        case "*":
            return _product(a, b)
        case "/":
            return _product(a, _inverse(b))
        case "^":
            return _power(a, b, expr.args[1].value if expr.args[1].op == "number" else 0.5)
        case "sin" | "cos":  # neither has a slope above 1
            middle = getattr(np, expr.op)((a[0] + a[1]) / 2)
            reach = (a[1] - a[0]) / 2 + _WIDENING * (1 + abs(a[0]))
            return np.fmax(middle - reach, -1), np.fmin(middle + reach, 1)
    if rising := _RISING.get(expr.op):
        return rising(a[0]), rising(a[1])
    return a[0] * np.nan, a[1] * np.nan


class Boxes:
    """Bounds and searches for formulas of some variables, at fixed values of the parameters."""

    def __init__(self, variables: Sequence[str], values: Values) -> None:
        self._variables, self._values = list(variables), values
        self.scale = np.array([abs(values[name]) or 1.0 for name in variables])

    def bounds(self, formulas: Sequence[Expr], low: Floats, high: Floats) -> Bounds:
        """Bounds below and above, with a row for each formula and a column for each box."""

        def bound(expr: Expr, args: list[Bounds]) -> Bounds:
            if expr.op == "name" and expr.name in self._variables:
                k = self._variables.index(expr.name)
                return low[:, k], high[:, k]
            if args:
                a, b = _operated(expr, args)
            else:
                a = b = np.full(len(low), self._values[expr.name] if expr.name else expr.value)
            a, b = a * (1 - _WIDENING * np.sign(a)), b * (1 + _WIDENING * np.sign(b))
            return np.where(np.isnan(a), -np.inf, a), np.where(np.isnan(b), np.inf, b)

        with np.errstate(all="ignore"):
            found = fold(formulas, bound)
        shape = len(formulas), len(low)
        return np.reshape([a for a, _ in found], shape), np.reshape([b for _, b in found], shape)

    def suspects(self, margins: Sequence[Expr]) -> Floats:
        """The middles of boxes in which all margins may be at least 0. If none, there is none."""
        n = len(self._variables)
        low, high = np.full((1, n), -np.inf), np.full((1, n), np.inf)
        for split in range(_MOST_SPLITS):
            kept = (self.bounds(margins, low, high)[1] >= 0).all(axis=0)
            low, high = low[kept], high[kept]
            if not 0 < len(low) < _MOST_BOXES:
                break
            k, cut = split % n, self._middles(low, high)
            low, high = np.vstack([low, low]), np.vstack([high, high])
            high[: len(cut), k] = low[len(cut) :, k] = cut[:, k]
        return self._middles(low, high)

    def is_empty(self, margins: Sequence[Expr]) -> bool:
        """Whether it is proved that at no state are all the margins at least 0."""
        return not len(self.suspects(margins))

    def _middles(self, low: Floats, high: Floats) -> Floats:
        with np.errstate(all="ignore"):
            middles = np.where(np.isinf(high), _REACH * low + self.scale, (low + high) / 2)
            middles = np.where(np.isinf(low), _REACH * high - self.scale, middles)
        return np.where(np.isinf(low) & np.isinf(high), 0.0, middles)
