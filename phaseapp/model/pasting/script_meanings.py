"""What each form on the list in script_forms means. A use that it does not cover is unknown."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..expr import COMPARISONS, ONE, ZERO, Expr, node, number
from . import script_arrays as arrays
from .script_values import Names, Unknown, Value, Vector, unknown_in

LONGEST = 1000  # items of a vector


class Use(NamedTuple):
    """One use of a form (an operator or a function) in a script, with its arguments."""

    written: str
    arguments: Vector
    names: Names
    line: int

    @property
    def values(self) -> list[Value]:
        return self.arguments.values

    def has(self, *counts: int) -> bool:
        """Whether the use has one of these numbers of arguments, none of them by name."""
        return len(self.values) in counts and not self.arguments.names

    def refused(self) -> Unknown:
        return Unknown(self.line, f'this use of "{self.written}" is not understood')

    def size(self, value: Value | None) -> int | None:
        """A value as the length of a vector, or None if it is no fitting whole number."""
        found = self.names.constant(value)
        is_size = found is not None and found.is_integer() and 0 <= found <= LONGEST
        return int(found or 0) if is_size else None


Form = Callable[[Use], Value]


def by_item(meaning: str | Callable[..., Value], count: int, matrices: bool = False) -> Form:
    """A form that works on numbers, and on vectors item by item."""

    def form(use: Use) -> Value:
        if not use.has(count):
            return use.refused()
        if not matrices and any(isinstance(v, Vector) and not v.is_flat for v in use.values):
            return arrays.refused(use.line, f'"{use.written}" of a matrix')
        if isinstance(meaning, str):
            return arrays.operate(use.names, meaning, use.values, use.line)
        return arrays.each(use.names, meaning, use.values, use.line)

    return form


def numbers_only(form: Form, places: slice = slice(None)) -> Form:
    """The form, refused if an argument at `places` is a vector: there it means something else."""

    def checked(use: Use) -> Value:
        if any(map(arrays.is_many, use.values[places])):
            return arrays.refused(use.line, f'"{use.written}" with a vector or matrix')
        return form(use)

    return checked


def is_truth(value: Value, names: Names) -> bool:
    """Whether a value is true or false, rather than a number."""
    if isinstance(value, Vector):
        return bool(value.items) and all(is_truth(item, names) for item in value.values)
    if not isinstance(value, Expr):
        return False
    if value in names:
        return is_truth(names[value].formula or ZERO, names)
    if value.op in ("*", "if"):
        test = all if value.op == "*" else any
        return test(is_truth(arg, names) for arg in value.args[-2:])
    return value.op in (*COMPARISONS, "and", "or", "not")


def truths_only(op: str) -> Form:
    """The form of & or |, for true and false only: between whole numbers they work on bits."""

    def form(use: Use) -> Value:
        if all(is_truth(value, use.names) for value in use.values):
            return by_item(op, 2)(use)
        return unknown_in(*use.values) or use.refused()

    return form


def no_truths(forms: dict[str, Form]) -> dict[str, Form]:
    """The forms, refused for true or false, which NumPy works out to only three digits."""

    def checked(form: Form) -> Form:
        return lambda use: use.refused() if is_truth(use.arguments, use.names) else form(use)

    return {name: checked(form) for name, form in forms.items()}


def python_logic(op: str) -> Form:
    """The form of Python's `and` or `or`, which gives one of its operands."""

    def form(use: Use) -> Value:
        if all(is_truth(value, use.names) for value in use.values):
            return by_item(op, 2)(use)
        return by_item(lambda a, b: node("if", a, *((b, a) if op == "and" else (a, b))), 2)(use)

    return numbers_only(form)


def python_sum(use: Use) -> Value:
    """Python's +, refused between two conditions.

    To NumPy, true plus true is true; to Python it is 2.
    """
    if all(is_truth(value, use.names) for value in use.values):
        return Unknown(use.line, "a sum of two conditions is not understood")
    return by_item("+", 2, matrices=True)(use)


def product(use: Use) -> Value:
    left = use.values[0] if use.has(2) else None
    if left is None or (isinstance(left, Vector) and left.is_row):
        return use.refused()
    return arrays.product(use.names, left, use.values[1], use.line)


def times(columns_by_item: bool) -> Form:
    """The form of * in MATLAB and Julia.

    Julia takes two columns only under @., and so multiplies them item by item.
    """

    def form(use: Use) -> Value:
        left, right = use.values
        if not (isinstance(left, Vector) and all(map(arrays.is_many, use.values))):
            return by_item("*", 2, matrices=True)(use)
        if left.is_row or left.is_matrix:
            return arrays.product(use.names, left, right, use.line)
        if columns_by_item:
            return by_item("*", 2)(use)
        return arrays.refused(use.line, "a product with a column on the left")

    return form


def reduced(op: str, most: int = 1) -> Form:
    def form(use: Use) -> Value:
        if not use.has(*range(1, most + 1)):
            return use.refused()
        return arrays.reduced(use.names, op, use.values, use.line)

    return form


def extreme(op: str, most: int, is_by_item: bool) -> Form:
    """The form of min or max: of the items of one vector, or else of several arguments."""

    def form(use: Use) -> Value:
        if use.has(1) or not use.has(*range(2, most + 1)):
            return reduced(op)(use)
        return (pairwise(op) if is_by_item else numbers_only(pairwise(op)))(use)

    return form


def pairwise(op: str) -> Form:
    def form(use: Use) -> Value:
        if not use.values or use.arguments.names:
            return use.refused()
        result = use.values[0]
        for value in use.values[1:]:
            result = by_item(op, 2)(use._replace(arguments=Vector.of([result, value])))
        return result

    return form


def r_ifelse(use: Use) -> Value:
    """R's ifelse(), whose result is only as long as its condition."""
    is_long = use.has(3) and arrays.is_many(use.values[0])
    return (by_item("if", 3) if is_long else numbers_only(by_item("if", 3)))(use)


def converted(flat_only: bool = True, **changes: object) -> Form:
    """A form that copies a vector as another kind. A number stays as it is."""

    def form(use: Use) -> Value:
        if not use.has(1):
            return use.refused()
        (value,) = use.values
        if not isinstance(value, Vector) or value.is_open:
            return value
        if flat_only and not value.is_flat:
            return arrays.refused(use.line, f'"{use.written}" of a matrix')
        return replace(value, **changes)  # type: ignore[arg-type]

    return form


def numpy_array(use: Use) -> Value:
    def deep(value: Value, depth: int = 0) -> Value:
        if not isinstance(value, Vector) or value.is_open:
            return value
        if depth > 1:
            return use.refused()
        items = {k: deep(item, depth + 1) for k, item in value.items.items()}
        is_integer = value.is_integer and not kinds
        return replace(value, items=items, is_list=False, is_integer=is_integer)

    given, *kinds = [*use.arguments.unnamed, *use.arguments.named.values()] or [use.refused()]
    is_plain = kinds in ([], ["float"], ["float64"]) and set(use.arguments.names) <= {"dtype"}
    if not is_plain:
        return use.refused()
    is_same = use.written == "asarray" and isinstance(given, Vector) and not given.is_list
    return given if is_same and not kinds else deep(given)


def _filled(count: int | None, value: Value = ZERO, **kind: bool) -> Vector:
    """A vector of `count` equal items. With no count, the items that are set give its length."""
    made = Vector.of([value] * (count or 0))
    return replace(made, filling=ZERO, is_unsized=count is None, **kind)  # type: ignore[arg-type]


def zeros(use: Use) -> Value:
    """A vector of zeros, from zeros() in NumPy and Julia, or numeric() and vector() in R."""
    sizes = [value for value in use.values if value not in ("float", "float64", "numeric")]
    size = use.names.single(sizes[0], use.line) if sizes else ZERO
    if len(sizes) > 1 or isinstance(size, Vector | str):
        return arrays.refused(use.line, f'this use of "{use.written}"')
    return _filled(use.size(size))


def matlab_zeros(use: Use) -> Value:
    sizes = use.values
    if use.has(1) and isinstance(sizes[0], Unknown):  # such as size(y), where y has no start
        return _filled(None)
    if use.has(1):
        sizes = sizes[0].values if isinstance(sizes[0], Vector) else sizes * 2
    counts = [use.size(size) for size in sizes]
    if len(counts) != 2 or 1 not in counts:
        return arrays.refused(use.line, "a matrix of zeros")
    return _filled(counts[counts[0] == 1], is_row=counts[1] != 1)


def zeros_like(use: Use) -> Value:
    like = use.values[0] if use.values else None
    is_float = use.arguments.named == {"dtype": "float"}
    if not (isinstance(like, Vector) and like.is_flat and (use.has(1) or is_float)):
        return use.refused()
    count = None if like.is_open or like.is_unsized else len(like.values)
    return _filled(count, is_row=like.is_row, is_integer=like.is_integer and not is_float)


def length(use: Use) -> Value:
    vector = use.values[0] if use.has(1) else None
    if not isinstance(vector, Vector) or vector.is_open or vector.is_unsized or not vector.is_flat:
        return use.refused()
    count = number(len(vector.values))
    if use.written == "size":
        both = [ONE, count] if vector.is_row else [count, ONE]
        return unknown_in(vector) or replace(Vector.of(both), is_row=True)
    return unknown_in(vector) or count


def rep(use: Use) -> Value:
    if len(use.values) != 2 or use.arguments.names not in ({}, {"times": 1}):
        return use.refused()
    value, count = use.values[0], use.size(use.values[1])
    if not isinstance(value, Expr) or (count is None and value is not ZERO):
        return use.refused()
    return _filled(count, value)


def diagonal(use: Use) -> Value:
    vector = use.values[0] if use.has(1) else ZERO
    if not (isinstance(vector, Vector) and arrays.is_many(vector) and vector.is_flat):
        return use.refused()
    items = list(enumerate(vector.values))
    rows = [Vector.of([x if j == k else ZERO for j, _ in items]) for k, x in items]
    return replace(Vector.of(rows), is_matrix=True)


def r_bound(use: Use) -> Value:
    """R's cbind() or rbind(), of numbers only.

    The result is marked as a row, so that it takes no part in a matrix product.
    """
    if any(map(arrays.is_many, use.values)):
        return arrays.refused(use.line, f'"{use.written}" of vectors')
    return replace(use.arguments, is_row=True)


def numpy_joined(use: Use) -> Value:
    parts = use.values[0] if use.has(1) else None
    if not isinstance(parts, Vector) or any(
        isinstance(part, Vector) and (part.is_open or not part.is_flat) for part in parts.values
    ):
        return use.refused()
    result = arrays.joined(parts, use.line)
    return replace(result, is_list=False) if isinstance(result, Vector) else result


def by_name(use: Use) -> Value:
    return use.refused() if use.arguments.unnamed else use.arguments


def struct(use: Use) -> Value:
    keys, result = use.values[::2], Vector()
    if len(use.values) % 2 or not all(isinstance(key, str) for key in keys):
        return use.refused()
    for key, value in zip(keys, use.values[1::2], strict=True):
        result.put(str(key), use.names.give(str(key), value, use.line))
    return result


def named_tuple(use: Use) -> Value:
    """Python's namedtuple(), as a vector with names and no items, which a call fills."""
    if not use.has(2):
        return use.refused()
    given = use.values[1]
    fields = given.values if isinstance(given, Vector) else str(given).replace(",", " ").split()
    return Vector(names={str(field): k for k, field in enumerate(fields)})


def spaced(first_name: str, last_name: str) -> Form:
    """The form of linspace() or seq(). Only the ends are kept, for the span of the run."""

    def form(use: Use) -> Value:
        named, rest = use.arguments.named, use.arguments.unnamed
        if use.written in ("arange", "range") and use.has(1):
            rest = [ZERO, *rest]
        first, last = (
            named[key] if key in named else rest.pop(0) if rest else None
            for key in (first_name, last_name)
        )
        if last is None and first_name not in named and use.has(1):
            return use.refused()
        return sequence(first, last, use.line)

    return form


def sequence(first: Value | None, last: Value | None, line: int) -> Unknown:
    """A sequence of numbers, as an Unknown that keeps its two ends."""
    unknown = Unknown(line, "this is a whole sequence of numbers")
    if not isinstance(first, Expr):
        return unknown
    return unknown._replace(ends=(first, last if isinstance(last, Expr) else first))


def transposed(use: Use) -> Value:
    return arrays.transposed(use.values[0], use.line) if use.has(1) else use.refused()


def colon(use: Use) -> Value:
    first, last = use.values
    return sequence(
        first.ends[0] if isinstance(first, Unknown) and first.ends else first, last, use.line
    )


def numpy_step(x: Expr, at_zero: Expr) -> Expr:
    if at_zero in (ZERO, ONE):
        return node("heav", x) if at_zero is ONE else node(">", x, ZERO)
    return node("if", node("==", x, ZERO), at_zero, node("heav", x))


def remainder(a: Expr, b: Expr) -> Expr:
    """Julia's %, which has the sign of a."""
    return node("sign", a) * node("mod", node("abs", a), node("abs", b))


def matlab_dot(use: Use) -> Value:
    """MATLAB's dot(), of two vectors. It takes rows too, but means something else by a matrix."""
    vectors = [replace(v, is_row=False) for v in use.values if isinstance(v, Vector) and v.is_flat]
    return product(use._replace(arguments=Vector.of(vectors))) if use.has(2) else use.refused()
