"""What the names of a script stand for: formulas, vectors of them, functions, or nothing known."""

import math
from collections import ChainMap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple, TypeAlias

from ..errors import ModelError
from ..expr import Expr, fold, rebuilt, symbol, walk
from ..functions import evaluate
from .script_expressions import Node

_AGES = count()


class Unknown(NamedTuple):
    """A value that could not be worked out, and why. It is harmless until the model needs it."""

    line: int
    cause: str
    ends: tuple[Expr, Expr] | None = None  # if it is a sequence of times
    is_solution: bool = False  # it may come from a solver's result
    is_loop_variable: bool = False

    def error(self) -> ModelError:
        cause, mark, advice = self.cause.partition("; ")
        return ModelError(f"{cause}, and the model depends on it{mark}{advice}", self.line)


class Function(NamedTuple):
    node: Node
    scope: Any  # where it was defined; None if it sees the names of its caller
    defaults: "Vector | None" = None  # Python works them out where the function is defined
    name: str = ""

    @property
    def parameters(self) -> list[str]:
        return [parameter.text for parameter in self.node.args[1:]]


class Store(dict[Any, "Value"]):
    """The names of a scope, or the items of a vector. A later store has a higher `age`."""

    def __init__(self, *content: Any) -> None:
        super().__init__(*content)
        self.age = next(_AGES)
        self.filling: Value | None = None


@dataclass(eq=False)
class Vector:
    """A script's vector, list, dictionary or structure.

    Items are counted from 0. `dataclasses.replace` makes a copy.
    """

    items: dict[int, "Value"] = field(default_factory=dict)
    names: dict[str, int] = field(default_factory=dict)
    label: str = ""
    line: int = 0  # where it was first assigned
    is_open: bool = False  # its items are not given, so each is made when it is first asked for
    is_list: bool = False  # Python's, for which + and * are no arithmetic
    whole: Expr | None = None  # if an open one was used as a single number
    filling: Expr | None = None  # of the items that were not set
    is_unsized: bool = False  # there may be more items, each the filling
    is_row: bool = False  # in MATLAB and Julia; a column otherwise
    is_matrix: bool = False  # its items are its rows
    is_integer: bool = False  # NumPy would round what is put into it

    def __post_init__(self) -> None:
        self.items = self.store = Store(self.items)
        self.store.filling, self.names = self.filling, dict(self.names)

    @classmethod
    def of(cls, values: Sequence["Value"]) -> "Vector":
        return cls(dict(enumerate(values)))

    @property
    def values(self) -> list["Value"]:
        missing: Value = self.filling or Unknown(0, f"an item of {self.label} is not given")
        return [self.items.get(k, missing) for k in range(max(self.items, default=-1) + 1)]

    @property
    def named(self) -> dict[str, "Value"]:
        return {name: self.items[k] for name, k in self.names.items() if k in self.items}

    @property
    def unnamed(self) -> list["Value"]:
        return [value for k, value in self.items.items() if k not in self.names.values()]

    @property
    def is_flat(self) -> bool:
        """Whether no item is itself a vector. An open one counts as a number."""
        return not any(isinstance(v, Vector) and not v.is_open for v in self.items.values())

    def place(self, key: int | str) -> int:
        """The index of the item with this key. A new name is given the next one."""
        if isinstance(key, int):
            return key
        return self.names.setdefault(key, max([*self.items, *self.names.values(), -1]) + 1)

    def put(self, key: int | str, value: "Value") -> None:
        self.items[self.place(key)] = value


Value: TypeAlias = Expr | Vector | Function | Unknown | str
Scope: TypeAlias = ChainMap[str, Value]


def parts_of(value: Value | None) -> Iterator[Value]:
    """The value, and all that it holds at any depth."""
    pending, seen = [value], set[int]()
    while pending:
        if (part := pending.pop()) is not None and id(part) not in seen:
            seen.add(id(part))
            yield part
            pending += reversed(part.items.values()) if isinstance(part, Vector) else ()


def unknown_in(*values: Value | None) -> Unknown | None:
    """The first Unknown that the values hold at any depth, or None."""
    parts = (part for value in values for part in parts_of(value))
    return next((part._replace(ends=None) for part in parts if isinstance(part, Unknown)), None)


def holds_solution(value: Value | None) -> bool:
    """Whether any part of a value may come from a solver's result."""
    return any(isinstance(part, Unknown) and part.is_solution for part in parts_of(value))


@dataclass
class Named:
    """A parameter, term or variable of the model."""

    name: str
    formula: Expr | None
    line: int
    is_automatic: bool = False  # such as y1, until the script gives it a name


class Names(dict[Expr, Named]):
    """The parameters, terms and variables found in a script, by their symbols.

    Each has a symbol of its own, since a script may use one name for several things.
    """

    def add(self, name: str, formula: Expr | None, line: int, is_automatic: bool = False) -> Expr:
        key = symbol(f"#{len(self)}")
        self[key] = Named(name, formula, line, is_automatic)
        return key

    def give(self, name: str, value: Value, line: int) -> Value:
        """Names a value. Returns the symbol for a formula, and any other value as it is."""
        if isinstance(value, Vector):
            value.label = value.label or name
        if not isinstance(value, Expr):
            return value
        if value.op != "name":
            return self.add(name, value, line)
        if (known := self.get(value)) and known.is_automatic:
            known.name, known.is_automatic = name, False
        return value

    def single(self, value: Value, line: int) -> Value:
        """The value as one number if it can be: a vector of one item counts as that item."""
        if not isinstance(value, Vector):
            return value
        if value.is_open and not value.items:
            value.whole = value.whole or self.add(value.label, None, line)
            return value.whole
        if value.is_open:
            return Unknown(line, f"the length of {value.label} is not known")
        return self.single(value.items[0], line) if list(value.items) == [0] else value

    def needed(self, roots: list[Expr]) -> list[Expr]:
        """The names that the formulas rest on, in the order in which they were made."""
        found, pending = set[Expr](), roots
        while pending:
            new = [key for key in walk(pending) if key in self and key not in found]
            found.update(new)
            pending = [formula for key in new if (formula := self[key].formula)]
        return [key for key in self if key in found]

    def expanded(self, root: Expr) -> Expr:
        """The expression with each name that has a formula replaced by that formula."""
        done: dict[Expr, Expr] = {}

        def step(expr: Expr, args: list[Expr]) -> Expr:
            formula = self[expr].formula if expr in self else None
            if formula and expr not in done:
                done[expr] = fold([formula], step)[0]
            return done.get(expr) or rebuilt(expr, args)

        return fold([*self.needed([root]), root], step)[-1]

    def constant(self, value: Value | None) -> float | None:
        """The number that a value comes to, if it is a fixed one."""
        if not isinstance(value, Expr):
            return None
        root = self.expanded(value)
        if any(part.op == "name" and part.name != "pi" for part in walk([root])):
            return None
        result = evaluate(root, {"pi": math.pi})
        return result if math.isfinite(result) else None
