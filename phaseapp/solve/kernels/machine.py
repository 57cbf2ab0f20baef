"""The interpreter of instruction tapes. A row of code is: operation, target, first, second."""

import math

import numpy as np

from ..arrays import Floats, Integers
from .compiling import inner, kernel

OPCODES = (
    *("*", "+", "-", "/", "neg", "copy", "abs", "copy if", "exp", "^", "log", "sqrt", "sin"),
    *("cos", "<", "<=", "==", "!=", "and", "or", "not", "sign", "heav", "floor", "ceil", "mod"),
    *("min", "max", "log10", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh"),
    *("asinh", "acosh", "atanh", "erf", "erfc", "lgamma", "digamma"),
    *("besselj", "bessely", "besseli"),
)
MUL, ADD, SUB, DIV, NEG, COPY, ABS, COPY_IF, EXP, POW, LOG, SQRT, SIN = range(13)
COS, LESS, AT_MOST, EQUAL, UNEQUAL, AND, OR, NOT, SIGN, HEAV, FLOOR, CEIL, MOD = range(13, 26)
MIN, MAX, LOG10, TAN, ASIN, ACOS, ATAN, ATAN2, SINH, COSH, TANH = range(26, 37)
ASINH, ACOSH, ATANH, ERF, ERFC, LGAMMA, DIGAMMA, BESSEL_J, BESSEL_Y, BESSEL_I = range(37, 47)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@inner
def _bessel(op: int, order: float, x: float) -> float:
    """A Bessel function J, Y or I.

    It uses Schläfli's integrals, one over an angle and one over a tail, by Gauss–Legendre panels.
    """
    if not abs(x) + abs(order) < 1e4:
        return math.nan
    panels = 24 + int(abs(x) + abs(order))
    has_tail = op == BESSEL_Y or order != np.floor(order)
    reach = math.asinh((60 + 12 * abs(order)) / x) + 1 if x > 0 else math.nan
    total = 0.0
    for k in range(8 * panels):
        share = (k // 8 + (_NODES[k % 8] + 1) / 2) / panels
        angle, far = math.pi * share, reach * share
        if op == BESSEL_I:
            arc = math.exp(x * math.cos(angle)) * math.cos(order * angle)
            tail = math.sin(order * math.pi) * math.exp(-x * math.cosh(far) - order * far)
        elif op == BESSEL_J:
            arc = math.cos(x * math.sin(angle) - order * angle)
            tail = math.sin(order * math.pi) * math.exp(-x * math.sinh(far) - order * far)
        else:
            arc = math.sin(x * math.sin(angle) - order * angle)
            tail = math.exp(order * far) + math.cos(order * math.pi) * math.exp(-order * far)
            tail *= math.exp(-x * math.sinh(far))
        total += _WEIGHTS[k % 8] * (arc - (tail * reach / math.pi if has_tail else 0.0))
    return total / (2 * panels)


@inner
def _digamma(x: float) -> float:
    total = 0.0
    if x < 0:
        total, x = -math.pi / math.tan(math.pi * x), 1 - x
    while x < 12:
        total, x = total - 1 / x, x + 1
    q = 1 / (x * x)
    return total + math.log(x) - 0.5 / x - q * (1 / 12 - q * (1 / 120 - q * (1 / 252 - q / 240)))


@inner
def apply(op: int, a: float, b: float) -> float:
    """The result of one operation of a tape, for any but plain arithmetic."""
    if op == EXP:
        return math.exp(a)
    if op == POW:
        return math.pow(a, b)
    if op == LOG:
        return math.log(a)
    if op == SQRT:
        return math.sqrt(a)
    if op == SIN:
        return math.sin(a)
    if op == COS:
        return math.cos(a)
    if op == LESS:
        return 1.0 * (a < b)
    if op == AT_MOST:
        return 1.0 * (a <= b)
    if op == EQUAL:
        return 1.0 * (a == b)
    if op == UNEQUAL:
        return 1.0 * (a != b)
    if op == AND:
        return 1.0 * ((a != 0) & (b != 0))
    if op == OR:
        return 1.0 * ((a != 0) | (b != 0))
    if op == NOT:
        return 1.0 * (a == 0)
    if op == SIGN:
        return 1.0 * (a > 0) - 1.0 * (a < 0)
    if op == HEAV:
        return 1.0 * (a >= 0)
    if op == FLOOR:
        return float(np.floor(a))
    if op == CEIL:
        return float(np.ceil(a))
    if op == MOD:
        return a % b
    if op == MIN:
        return b if b < a else a
    if op == MAX:
        return b if b > a else a
    if op == LOG10:
        return math.log10(a)
    if op == TAN:
        return math.tan(a)
    if op == ASIN:
        return math.asin(a)
    if op == ACOS:
        return math.acos(a)
    if op == ATAN:
        return math.atan(a)
    if op == ATAN2:
        return math.atan2(a, b)
    if op == SINH:
        return math.sinh(a)
    if op == COSH:
        return math.cosh(a)
    if op == TANH:
        return math.tanh(a)
    if op == ASINH:
        return math.asinh(a)
    if op == ACOSH:
        return math.acosh(a)
    if op == ATANH:
        return math.atanh(a)
    if op == ERF:
        return math.erf(a)
    if op == ERFC:
        return math.erfc(a)
    if op == LGAMMA:
        return math.lgamma(a)
    return _digamma(a) if op == DIGAMMA else _bessel(op, a, b)


@inner
def execute(code: Integers, first: int, end: int, registers: Floats) -> None:
    """Runs the rows of a tape from `first` to before `end`."""
    # Unsigned indices spare numba its test for negative ones.
    for row in range(np.uint64(first), np.uint64(end)):
        op, target = code[row, 0], code[row, 1]
        a, b = registers[code[row, 2]], registers[code[row, 3]]
        if op == MUL:
            registers[target] = a * b
        elif op == ADD:
            registers[target] = a + b
        elif op == SUB:
            registers[target] = a - b
        elif op == DIV:
            registers[target] = a / b
        elif op == NEG:
            registers[target] = -a
        elif op == COPY:
            registers[target] = a
        elif op == ABS:
            registers[target] = abs(a)
        elif op == COPY_IF:
            registers[target] = b if a != 0 else registers[target]
        else:
            registers[target] = apply(op, a, b)


@kernel
def tabulate(
    code: Integers, first: int, end: int, registers: Floats, points: Floats, table: Floats
) -> None:
    """Runs a tape at each row of `points`, and puts its outputs in that row of `table`.

    The inputs are the first registers, and the outputs follow them.
    """
    inputs = points.shape[1]
    for row in range(len(points)):
        for i in range(inputs):
            registers[i] = points[row, i]
        execute(code, first, end, registers)
        for i in range(table.shape[1]):
            table[row, i] = registers[inputs + i]
