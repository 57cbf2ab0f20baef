"""Expressions as a shared graph: equal expressions are one object.

A long sum is a deep graph, so every walk here is a loop and not a recursion.
"""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_SIZE_CAP = 10**12


class Expr:
    """A number, a name, a user's `call`, a `lag`, or an operator or function with its arguments."""

    __slots__ = ("__weakref__", "args", "name", "op", "size", "value")

    def __init__(self, op: str, args: tuple["Expr", ...], name: str, value: float) -> None:
        self.op = op
        self.args = args
        self.name = name
        self.value = value
        self.size: int = min(_SIZE_CAP, bool(args) + sum(arg.size for arg in args))

    def __reduce__(self) -> tuple[Callable[[], "Expr"], tuple[()]]:
        """Pickles the expression so that in another process, too, equal ones are one object."""
        return partial(node, self.op, *self.args, name=self.name, value=self.value), ()

    def __add__(self, other: "Expr") -> "Expr":
        if self is ZERO or other is ZERO:
            return other if self is ZERO else self
        if self.op == other.op == "number":
            return number(self.value + other.value)
        return node("+", self, other)

    def __sub__(self, other: "Expr") -> "Expr":
        if self is ZERO or other is ZERO:
            return -other if self is ZERO else self
        if self.op == other.op == "number":
            return number(self.value - other.value)
        return ZERO if self is other else node("-", self, other)

    def __neg__(self) -> "Expr":
        if self.op == "number":
            return number(-self.value)
        return self.args[0] if self.op == "neg" else node("neg", self)

    def __mul__(self, other: "Expr") -> "Expr":
        if self is ZERO or other is ZERO:
            return ZERO
        if self is ONE or other is ONE:
            return other if self is ONE else self
        if self.op == other.op == "number":
            return number(self.value * other.value)
        return node("*", self, other)

    def __truediv__(self, other: "Expr") -> "Expr":
        return self if self is ZERO or other is ONE else node("/", self, other)

    def __pow__(self, other: "Expr") -> "Expr":
        if other is ZERO:
            return ONE
        return self if other is ONE else node("^", self, other)


_shared: WeakValueDictionary[tuple[object, ...], Expr] = WeakValueDictionary()
_sharing = threading.RLock()


def node(op: str, *args: Expr, name: str = "", value: float = 0.0) -> Expr:
    """The shared expression with this operation and these arguments, not simplified.

    The operators of Expr, by contrast, drop zeros and ones.
    """
    key = (op, name, value, *map(id, args))
    with _sharing:
        found = _shared.get(key)
        if found is None:
            found = _shared[key] = Expr(op, args, name, value)
    return found


def number(value: float) -> Expr:
    return node("number", value=float(value) + 0.0)


def symbol(name: str) -> Expr:
    return node("name", name=name)


ZERO, ONE, TWO = number(0), number(1), number(2)
TIME = symbol("t")


def walk(roots: Iterable[Expr]) -> list[Expr]:
    """Every distinct node of some expressions, each listed after its arguments."""
    order: list[Expr] = []
    seen: set[Expr] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        expr, expanded = stack.pop()
        if expanded:
            order.append(expr)
        elif expr not in seen:
            seen.add(expr)
            stack.append((expr, True))
            stack.extend([(arg, False) for arg in reversed(expr.args)])
    return order


def fold(roots: Sequence[Expr], combine: Callable[[Expr, list[T]], T]) -> list[T]:
    """A result for each root, built from the results for each node's arguments."""
    results: dict[Expr, T] = {}
    for expr in walk(roots):
        results[expr] = combine(expr, [results[arg] for arg in expr.args])
    return [results[root] for root in roots]


def rebuilt(expr: Expr, args: Sequence[Expr]) -> Expr:
    """The same operation as `expr`, on other arguments."""
    return node(expr.op, *args, name=expr.name) if args else expr


def substitute(roots: Sequence[Expr], replacements: Mapping[Expr, Expr]) -> list[Expr]:
    def replace(expr: Expr, args: list[Expr]) -> Expr:
        return replacements.get(expr) or rebuilt(expr, args)

    return fold(roots, replace)


def without_delays(roots: Sequence[Expr]) -> list[Expr]:
    """The expressions with each delayed variable, x(t - tau), replaced by x."""
    return substitute(roots, {expr: expr.args[0] for expr in walk(roots) if expr.op == "lag"})


def names_in(*roots: Expr) -> set[str]:
    return {expr.name for expr in walk(roots) if expr.op == "name"}


def total(terms: Iterable[Expr]) -> Expr:
    return sum(terms, ZERO)
