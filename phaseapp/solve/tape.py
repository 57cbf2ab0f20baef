"""Expressions as a tape of instructions, so that a new model needs no compiling."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..model.expr import ONE, Expr, fold, node, rebuilt, symbol, walk
from ..model.model import Values
from .arrays import Floats, floats
from .kernels.machine import OPCODES, tabulate
from .uncompiled import or_stand_in

Exprs = tuple[Expr, ...]
_CODES = {name: code for code, name in enumerate(OPCODES)}
_MIRRORED = {">": "<", ">=": "<="}
_NO_POINT = np.empty((1, 0))


def _lowered(expr: Expr, args: list[Expr]) -> Expr:
    if expr.op in _MIRRORED:
        return node(_MIRRORED[expr.op], *args[::-1])
    if expr.op == "^" and args[1].op == "number" and abs(args[1].value) in range(1, 7):
        power = args[0]
        for _ in range(int(abs(args[1].value)) - 1):
            power = node("*", power, args[0])
        return power if args[1].value > 0 else node("/", ONE, power)
    return rebuilt(expr, args)


class Tape:
    """Expressions as a list of instructions on an array of registers, which kernels interpret.

    The registers hold the inputs, then the outputs, then the rest.

    Every name that is no input is a parameter. The code before `first` needs only parameters,
    and runs once; running on from there to `ends[k]` gives the sections up to k.
    """

    def __init__(self, inputs: Exprs, sections: Sequence[Exprs]) -> None:
        outputs = fold([expr for section in sections for expr in section], _lowered)
        self.outputs = len(outputs)
        places = {expr: i for i, expr in enumerate(inputs)}
        varying = set(inputs)
        for i, expr in enumerate(outputs, len(inputs)):
            places.setdefault(expr, i)
        initial = [0.0] * (len(inputs) + len(outputs))
        self._parameters: dict[str, int] = {}
        setup: list[tuple[int, ...]] = []
        body: list[tuple[int, ...]] = []
        done = set(inputs)
        ends = []
        count = 0
        for section in sections:
            roots = outputs[count : count + len(section)]
            for expr in walk(roots):
                if expr in done:
                    continue
                done.add(expr)
                if expr not in places:
                    places[expr] = len(initial)
                    initial.append(0.0)
                if expr.op == "name":
                    self._parameters[expr.name] = places[expr]
                elif expr.op == "number":
                    initial[places[expr]] = expr.value
                elif varying.isdisjoint(expr.args):
                    setup += _instructions(expr, places)
                else:
                    varying.add(expr)
                    body += _instructions(expr, places)
            for i, expr in enumerate(roots, len(inputs) + count):
                if places[expr] != i:
                    (body if expr in varying else setup).append(
                        (_CODES["copy"], i, places[expr], 0)
                    )
            count += len(section)
            ends.append(len(body))
        self.code = np.array(setup + body, dtype=np.uint32).reshape(-1, 4)
        self.first = len(setup)
        self.ends = [self.first + end for end in ends]
        self._initial = floats(initial)

    def registers(self, values: Values) -> Floats:
        """Fresh registers that hold the parameters' values, and all that depends only on them."""
        registers = self._initial.copy()
        for name, place in self._parameters.items():
            registers[place] = values[name]
        if self.first:
            or_stand_in(tabulate)(self.code, 0, self.first, registers, _NO_POINT, _NO_POINT)
        return registers

    def table(self, values: Values, points: Any) -> Floats:
        """A row of all outputs for each row of inputs."""
        rows = floats(points)
        table = np.empty((len(rows), self.outputs))
        registers = self.registers(values)
        or_stand_in(tabulate)(self.code, self.first, self.ends[-1], registers, rows, table)
        return table


def _instructions(expr: Expr, places: dict[Expr, int]) -> list[tuple[int, ...]]:
    target, args = places[expr], [places[arg] for arg in expr.args]
    if expr.op == "if":
        return [(_CODES["copy"], target, args[2], 0), (_CODES["copy if"], target, args[0], args[1])]
    return [(_CODES[expr.op], target, args[0], args[-1])]


@lru_cache(maxsize=512)
def tape_of(inputs: Exprs, *sections: Exprs) -> Tape:
    return Tape(inputs, sections)


@lru_cache(maxsize=512)
def symbols(*names: str) -> Exprs:
    return tuple(map(symbol, names))


def tabulated(exprs: Sequence[Expr], inputs: Sequence[str], values: Values, points: Any) -> Floats:
    """A row of the formulas' values for each row of inputs."""
    return tape_of(symbols(*inputs), tuple(exprs)).table(values, points)
