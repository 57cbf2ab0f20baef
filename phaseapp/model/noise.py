"""Noise in expressions: its symbols, the drift that is left without it, and its coefficients.

The reader gives `dt` and each noise a name that begins with "#", which no user's name can.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .calculus import derivatives
from .errors import ModelError
from .expr import ONE, ZERO, Expr, fold, names_in, number, rebuilt, substitute, symbol
from .functions import operate

DT = symbol("#dt")
DRIFT_NOTE = "only chance runs have the noise; all else describes the drift, with the noise at 0"
_NOISE = re.compile(r"#(noise|randn|d[WBZ])(?:_(\w+))?")
_ARITHMETIC = {"+": Expr.__add__, "-": Expr.__sub__, "*": Expr.__mul__, "/": Expr.__truediv__}


class _Degree(NamedTuple):
    """The powers of dt and of noise in one term."""

    dt: float
    noise: float


_PLAIN = frozenset({_Degree(0, 0)})
_IN_A_RATE = frozenset({_Degree(0, 0), _Degree(0, 1)})
# f dt, g dW, g noise dt, and g sqrt(dt) randn as a simulation's loop has it.
_IN_A_DIFFERENTIAL = frozenset({_Degree(1, 0), _Degree(0, 1), _Degree(1, 1), _Degree(0.5, 1)})
_MOST_DEGREES = 16  # in one expression; sound equations have at most five


def noise_name(word: str, index: str = "") -> str:
    """The name of a noise that is shown as `word` ("noise", "randn", "dW", …) with an index."""
    return f"#{word}_{index}" if index else f"#{word}"


def word_and_index(name: str) -> tuple[str, str] | None:
    """The parts of a noise's name, or None for any other name."""
    match = _NOISE.fullmatch(name)
    return (match[1], match[2] or "") if match else None


def noises_in(*roots: Expr) -> tuple[Expr, ...]:
    """The noises in some expressions, in the order of their names."""
    return tuple(symbol(name) for name in sorted(names_in(*roots)) if word_and_index(name))


def is_random(*roots: Expr) -> bool:
    """Whether any of the expressions holds noise or dt, and so has no value at a state."""
    return any(name == DT.name or word_and_index(name) for name in names_in(*roots))


def with_numbers(roots: Sequence[Expr], numbers: dict[Expr, Expr]) -> list[Expr]:
    """The expressions with numbers put for some names, and simplified only where they were put."""

    def simplified(expr: Expr, args: list[Expr]) -> Expr:
        if tuple(args) == expr.args:
            return numbers.get(expr, expr)
        if expr.op in _ARITHMETIC:
            return _ARITHMETIC[expr.op](*args)
        if expr.op != "call" and all(arg.op == "number" for arg in args):
            value = operate(expr.op, [arg.value for arg in args])
            if value in (0, 1):
                return number(value)
        if expr.op == "if" and args[1] is args[2]:
            return args[1]
        return rebuilt(expr, args)

    return fold(roots, simplified)


def per_time(expr: Expr) -> Expr:
    """An expression as part of a rate: `f dt + g dW` and `f + g randn` give `f + g noise`."""
    if not is_random(expr):
        return expr
    names = {x: symbol(re.sub("^#(dW|randn)", "#noise", x.name)) for x in noises_in(expr)}
    return substitute(with_numbers([expr], {DT: ONE}), names)[0]


def drift_of(rate: Expr) -> Expr:
    """A rate with its noise set to 0."""
    noises = noises_in(rate)
    return with_numbers([rate], dict.fromkeys(noises, ZERO))[0] if noises else rate


def coefficients(rate: Expr, noises: Iterable[Expr]) -> list[Expr]:
    """What multiplies each noise in a rate that is linear in them."""
    return [derivatives([rate], noise)[0] for noise in noises]


def _degrees(expr: Expr, parts: list[frozenset[_Degree] | None]) -> frozenset[_Degree] | None:
    """The degrees of an expression's terms, or None if it is no polynomial in dt and noise."""
    if expr is DT:
        return frozenset({_Degree(1, 0)})
    if not parts:
        return frozenset({_Degree(0, 1)}) if word_and_index(expr.name) else _PLAIN
    known = [part for part in parts if part is not None and len(part) <= _MOST_DEGREES]
    if len(known) < len(parts):
        return None
    if all(part == _PLAIN for part in known):
        return _PLAIN
    first, *others = known
    if expr.op in ("+", "-", "neg"):
        return first.union(*others)
    if expr.op == "*":
        return frozenset(_Degree(a.dt + b.dt, a.noise + b.noise) for a in first for b in others[0])
    if expr.op == "/" and others[0] == _PLAIN:
        return first
    if expr.op == "if" and first == _PLAIN:
        branches = zip(expr.args[1:], others, strict=True)
        return frozenset(d for branch, part in branches if branch is not ZERO for d in part)
    is_root = expr.op == "sqrt" or (expr.op == "^" and expr.args[1].value == 0.5)
    return frozenset({_Degree(0.5, 0)}) if is_root and first == {_Degree(1, 0)} else None


def check_linear(body: Expr, is_differential: bool) -> None:
    """Raises a ModelError unless the expanded right side of a flow is an Itô equation's."""
    if body is ZERO or not (is_differential or is_random(body)):
        return
    (degrees,) = fold([body], _degrees)
    if degrees is not None and degrees <= (_IN_A_DIFFERENTIAL if is_differential else _IN_A_RATE):
        return
    if noises_in(body) and (degrees is None or any(degree.noise > 1 for degree in degrees)):
        form = "dx = f dt + g dW" if is_differential else "x' = f + g noise"
        raise ModelError(
            f"noise must enter a flow linearly, as in {form}; "
            "white noise has no square, and no function can take it"
        )
    if is_differential:
        raise ModelError("each term needs one factor dt or dW, as in dx = f dt + g dW")
    raise ModelError("a rate cannot hold dt; write x' = f + g noise, or dx = f dt + g dW")
