"""Stand-ins for the kernels that the field and nullclines need, while those are being compiled."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, cast

import numpy as np

from ..model.functions import operate
from .arrays import F, Floats, Integers
from .kernels import machine
from .kernels.caching import cache_is_coming

Operation = Callable[[Any, Any], Any]

_UNARY = ("abs", "exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor", "ceil")
_BESSEL = ("besselj", "bessely", "besseli")
_IN_NUMPY: dict[str, Operation] = {
    "*": lambda a, b: a * b,
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "/": lambda a, b: a / b,
    "neg": lambda a, _: -a,
    "copy": lambda a, _: a,
    "^": np.power,
    "mod": np.mod,
    "atan2": np.arctan2,
    "<": np.less,
    "<=": np.less_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "and": np.logical_and,
    "or": np.logical_or,
    "min": lambda a, b: np.where(b < a, b, a),
    "max": lambda a, b: np.where(b > a, b, a),
}


def _operation(name: str) -> Operation:
    """An operation of a tape, for arrays. A rare one is done a number at a time."""
    if name in _IN_NUMPY:
        return _IN_NUMPY[name]
    if name in _UNARY:
        function = getattr(np, name)
        return lambda a, _: function(a)
    arity = 2 if name in _BESSEL else 1
    return cast(Operation, np.vectorize(lambda *ab: operate(name, ab[:arity]), otypes=[float]))


_OPERATIONS = [_operation(name) for name in machine.OPCODES]


def _execute(code: Integers, first: int, end: int, registers: Floats) -> None:
    """As `machine.execute`, but a register may be a row that has a number for each point."""
    with np.errstate(all="ignore"):
        for op, target, i, j in code[first:end].tolist():
            a, b = registers[i], registers[j]
            if op == machine.COPY_IF:
                registers[target] = np.where(a != 0, b, registers[target])
            else:
                registers[target] = _OPERATIONS[op](a, b)


def _tabulate(
    code: Integers, first: int, end: int, registers: Floats, points: Floats, table: Floats
) -> None:
    """As `machine.tabulate`, for all points at once."""
    if len(points):
        inputs, rows = points.shape[1], np.repeat(registers[:, None], len(points), axis=1)
        rows[:inputs] = points.T
        _execute(code, first, end, rows)
        table[:] = rows[inputs : inputs + table.shape[1]].T
        registers[:] = rows[:, -1]


@cache
def _in_python(kernel: Any) -> Any:
    """A kernel's own source, with that of its callees, to be run by Python."""
    if kernel is machine.tabulate or kernel is machine.execute:
        return _tabulate if kernel is machine.tabulate else _execute
    source = kernel.py_func
    used = {name: source.__globals__.get(name) for name in source.__code__.co_names}
    callees = {name: _in_python(item) for name, item in used.items() if hasattr(item, "py_func")}
    return FunctionType(source.__code__, source.__globals__ | callees)


def or_stand_in(kernel: F) -> F:
    """The kernel, or a slow stand-in for it while other processes compile it."""
    return cast(F, _in_python(kernel)) if cache_is_coming() else kernel
