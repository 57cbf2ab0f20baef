"""Arithmetic on a script's vectors and matrices, where their shapes leave only one meaning."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce

from ..expr import Expr, node
from .script_values import Function, Names, Unknown, Value, Vector, unknown_in


def refused(line: int, what: str) -> Unknown:
    """The Unknown that stands for a matrix operation which is not read."""
    return Unknown(line, f"{what} is not read; write it out item by item")


def is_many(value: Value) -> bool:
    """Whether a value is a vector with known items, and not just one of them."""
    return isinstance(value, Vector) and not value.is_open and len(value.values) != 1


def each(names: Names, apply: Callable[..., Value], values: Sequence[Value], line: int) -> Value:
    """Applies a function to numbers and vectors, item by item.

    A number goes with every item; nothing else is stretched to fit.
    """
    if any(isinstance(value, Vector) and value.is_unsized for value in values):
        return Unknown(line, "the length of this vector is not known")
    values = [names.single(value, line) for value in values]
    if unknown := next((value for value in values if isinstance(value, Unknown)), None):
        return unknown._replace(ends=None)
    if any(isinstance(value, Function | str) for value in values):
        return Unknown(line, "this is no arithmetic on numbers")
    vectors = [value for value in values if isinstance(value, Vector)]
    if not vectors:
        return apply(*values)
    first = vectors[0]
    if len({(v.is_row, v.is_flat) for v in vectors}) > 1:
        return refused(line, "arithmetic between a matrix, a row and a column")
    if len({len(vector.values) for vector in vectors}) > 1:
        return unknown_in(*vectors) or Unknown(line, "vectors of different lengths meet here")
    columns = [v.values if isinstance(v, Vector) else [v] * len(first.values) for v in values]
    items = [each(names, apply, row, line) for row in zip(*columns, strict=True)]
    labels = next((vector.names for vector in vectors if vector.names), {})
    return Vector(dict(enumerate(items)), labels, is_row=first.is_row, is_matrix=first.is_matrix)


def operate(names: Names, op: str, values: Sequence[Value], line: int) -> Value:
    return each(names, lambda *args: node(op, *args), values, line)


def reduced(names: Names, op: str, values: Sequence[Value], line: int) -> Value:
    """One number from all the items of some numbers and vectors."""
    items: list[Value] = []
    for value in values:
        if not isinstance(value, Vector) or (value.is_open and len(values) > 1):
            items.append(value)
        elif value.is_open or value.is_unsized:
            return Unknown(line, f"the length of {value.label or 'this vector'} is not known")
        elif not value.is_flat:
            return refused(line, "a sum, minimum or maximum over a matrix")
        else:
            items += value.values
    if not items:
        return Unknown(line, "this has no arguments")
    first = each(names, lambda x: x, items[:1], line)
    return reduce(lambda a, b: operate(names, op, [a, b], line), items[1:], first)


def product(names: Names, left: Value, right: Value, line: int) -> Value:
    """The matrix product of a matrix or a vector with a column."""
    if unknown := next((v for v in (left, right) if isinstance(v, Unknown)), None):
        return unknown._replace(ends=None)
    if not (isinstance(left, Vector) and isinstance(right, Vector)):
        return refused(line, "this matrix product")
    if right.is_row or not right.is_flat:
        return refused(line, "a product with a matrix or a row on the right")
    if not left.is_flat:
        return Vector.of([product(names, row, right, line) for row in left.values])
    if left.is_open or right.is_open or len(left.values) != len(right.values):
        return unknown_in(left, right) or Unknown(line, "the lengths in this product do not match")
    terms = each(names, lambda a, b: a * b, [replace(left, is_row=False), right], line)
    items = terms.values if isinstance(terms, Vector) else [terms]
    if not items:
        return Unknown(line, "this product is empty")
    return reduce(lambda a, b: each(names, lambda x, y: x + y, [a, b], line), items)


def transposed(value: Value, line: int) -> Value:
    if not isinstance(value, Vector) or value.is_open:
        return value
    if not value.is_flat:
        return refused(line, "the transpose of a matrix")
    return replace(value, is_row=not value.is_row)


def concatenated(rows: Sequence[Sequence[Value]], line: int) -> Value:
    """The vector or matrix that brackets make in MATLAB and Julia.

    Their items stand side by side, and row under row.
    """
    parts = [part for row in rows for part in row]
    if len(parts) == 1:
        return parts[0] if isinstance(parts[0], Unknown) or is_many(parts[0]) else Vector.of(parts)
    for part in parts:
        if isinstance(part, Unknown) and not part.is_loop_variable:  # its size is not known either
            return part._replace(ends=None)
    vectors = [part for part in parts if isinstance(part, Vector) and not part.is_open]
    if any(vector.is_unsized or not vector.is_flat for vector in vectors):
        return refused(line, "a matrix made of matrices")

    def items(row: Sequence[Value]) -> list[Value]:
        return [
            x
            for part in row
            for x in (part.values if part in vectors and isinstance(part, Vector) else [part])
        ]

    kinds = {vector.is_row for vector in vectors if len(vector.values) > 1}
    if all(len(row) == 1 for row in rows) and True not in kinds:
        return Vector.of(items(parts))
    if False in kinds or len({len(items(row)) for row in rows}) > 1:
        return refused(line, "a matrix made of columns or of uneven rows")
    whole = [replace(Vector.of(items(row)), is_row=True) for row in rows]
    return whole[0] if len(whole) == 1 else replace(Vector.of(whole), is_matrix=True)


def joined(arguments: Vector, line: int) -> Value:
    """The vector that R's c() makes, with the names that R gives its items."""
    result, keys = Vector(), {k: name for name, k in arguments.names.items()}
    if len(arguments.items) == 1 and not keys and not isinstance(arguments.items[0], Expr):
        return arguments.items[0]
    for k, value in arguments.items.items():
        if isinstance(value, Unknown) and k not in keys and not value.is_loop_variable:
            return value._replace(ends=None)  # its length and names are not known either
        inner = value if isinstance(value, Vector) and not value.is_open else Vector.of([value])
        if inner.is_matrix or inner.is_unsized:
            return refused(line, "c() of a matrix")
        own = {j: name for name, j in inner.names.items()}
        for j, item in enumerate(inner.values):
            name = own.get(j)
            if k in keys:
                ending = f".{name}" if name else str(j + 1)
                name = keys[k] + ending * (len(inner.values) > 1)
            if name:
                result.names.setdefault(name, len(result.items))
            result.put(len(result.items), item)
    return result
