"""The period with which the equations repeat in time, and the variables that are angles.

A period is derived from the form of the equations, so it is always a true one. Samples are used
only to shorten it, as for sin² t.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..model.expr import COMPARISONS, TIME, Expr, fold, names_in, symbol, walk
from ..model.functions import operate
from ..model.model import Model, Values
from .program import undelayed
from .system import System
from .tape import Exprs, tabulated
from .tolerances import ROUNDING

TURN = 2 * math.pi
STEPS_IN_A_PERIOD = 16  # at least, with 12 stages each, so that a short season is not missed
_OWN_PERIODS = {"sin": TURN, "cos": TURN, "tan": math.pi}
_EXACT = 1e-12  # relative: two numbers that differ only by the rounding of a short formula
# A common period holds at most so many of the longer of two periods, and of the shorter. That
# admits a week with a year of 365.25 days, and not 1 with 1.414, which stands for √2.
_MOST_LONG, _MOST_SHORT = 32, 20_000
_DIVISORS = (2, 3, 5)  # by which products and powers of sines shorten a period
_SAMPLES = 256
_Items = tuple[tuple[str, float], ...]


class _Shape(NamedTuple):
    """How a formula depends on one name x: it is `slope` times x, plus a periodic part."""

    slope: float = 0.0
    period: float = 0.0  # 0 if the periodic part does not depend on x
    value: float | None = None  # if it is a number at the present values of the parameters


def forcing_period(system: System) -> float | None:
    """The least period of the equations in time, at the present values of the parameters.

    It is None if they have none, or if time drops out. For a map it is a whole number.
    """
    if not system.model.depends_on_time:
        return None
    return _forcing_period(system.model, tuple(system.values.items()))


def angles(system: System) -> dict[int, float]:
    """The period of each variable that enters only through periodic functions, by its index.

    It is 2π whenever that is a period, so θ in sin 2θ goes round the usual circle. Maps and models
    with resets have no angles, and a variable with a lower bound is none.
    """
    if not may_have_angles(system.model):
        return {}
    return dict(_angles(system.model, tuple(system.values.items())))


@lru_cache(maxsize=64)
def may_have_angles(model: Model) -> bool:
    """Whether any variable is inside a function that can repeat. It is a quick first test."""
    repeating = (e for e in walk(undelayed(model)) if e.op in (*_OWN_PERIODS, "mod", "floor"))
    is_plain = model.kind != "map" and not model.resets
    return is_plain and not names_in(*repeating).isdisjoint(model.variables)


@lru_cache(maxsize=256)
def _forcing_period(model: Model, items: _Items) -> float | None:
    values, formulas = dict(items), undelayed(model)
    for reset in model.resets:
        if any(name in values for name, _ in reset.assignments):
            return None  # the present values do not last
        formulas += (reset.crossing, *(formula for _, formula in reset.assignments))
    period = _period_in(formulas, TIME, values)
    if not period:
        return None
    for divisor in _DIVISORS:
        while _repeats_after(period / divisor, period, formulas, model, values):
            period /= divisor
    if model.kind != "map":
        return period
    whole = _common_period(period, 1.0)
    return float(round(whole)) if whole else None


@lru_cache(maxsize=256)
def _angles(model: Model, items: _Items) -> tuple[tuple[int, float], ...]:
    values, rates, found = dict(items), undelayed(model), []
    signs = dict(model.equations.can_be_negative)
    for i, name in enumerate(model.variables):
        if signs.get(name) is False or model.variable_info[name].floor is not None:
            continue
        period = _period_in(rates, symbol(name), values)
        if period == 0:  # θ in ω − a sin θ is still an angle when a is 0
            period = _period_in(rates, symbol(name), {k: x for k, x in values.items() if x})
        if period:
            is_usual = math.isclose(_common_period(period, TURN) or 0, TURN, rel_tol=ROUNDING)
            found.append((i, TURN if is_usual else period))
    return tuple(found)


def _period_in(formulas: Sequence[Expr], name: Expr, values: Values) -> float | None:
    """A period of all the formulas in one name: 0 if they do not depend on it, None if none."""

    def shape(expr: Expr, args: list[_Shape | None]) -> _Shape | None:
        if expr is name:
            return _Shape(slope=1.0)
        if not args:
            return _Shape(value=values.get(expr.name) if expr.op == "name" else expr.value)
        return _shape_of(expr.op, args)

    shapes = fold(formulas, shape)
    if any(item is None or item.slope for item in shapes):
        return None
    return _period_of_all(item.period for item in shapes if item)


def _shape_of(op: str, given: list[_Shape | None]) -> _Shape | None:
    """The shape of an operation's result, from those of its arguments. None is any other shape."""
    numbers = [item.value if item else None for item in given]
    if None not in numbers:
        return _Shape(value=operate(op, [x or 0.0 for x in numbers]))
    if (op in ("*", "and") and 0 in numbers) or (op == "/" and numbers[0] == 0):
        return _Shape(value=0.0)
    if op == "if" and numbers[0] is not None:
        return given[1 if numbers[0] else 2]
    args = [item for item in given if item]
    period = _period_of_all(item.period for item in args)
    if len(args) < len(given) or period is None:
        return None
    if not any(item.slope for item in args):
        return _Shape(0.0, period)
    slope, own_period = _with_slope(op, args)
    period = _common_period(period, own_period)
    return _Shape(slope, period) if period is not None and math.isfinite(slope) else None


def _with_slope(op: str, args: list[_Shape]) -> tuple[float, float]:
    """The slope of an operation of which an argument has one, and the period that it adds.

    The slope is NaN if the result has no such shape.
    """
    a, b = args[0], args[-1]
    if op in ("+", "-"):
        return _sum(a.slope, b.slope if op == "+" else -b.slope), 0.0
    if op == "neg":
        return -a.slope, 0.0
    if op == "*" and (a.value or b.value):
        return (a.value or a.slope) * (b.value or b.slope), 0.0
    if op == "/" and b.value:
        return a.slope / b.value, 0.0
    if op in _OWN_PERIODS:
        return 0.0, _OWN_PERIODS[op] / abs(a.slope)
    if op == "mod" and b.value:
        return 0.0, abs(b.value / a.slope)
    if op in ("floor", "ceil"):
        return a.slope, 1 / abs(a.slope)
    if op == "^" and a.value == -1:
        return 0.0, 2 / abs(b.slope)
    if op in COMPARISONS and not _sum(a.slope, -b.slope):
        return 0.0, 0.0
    return math.nan, 0.0


def _sum(a: float, b: float) -> float:
    """The sum of two slopes, which is 0 if they cancel but for rounding."""
    return 0.0 if abs(a + b) <= _EXACT * abs(a) else a + b


def _period_of_all(periods: Iterable[float]) -> float | None:
    common: float | None = 0.0
    for period in periods:
        common = _common_period(common, period)
    return common


def _common_period(a: float | None, b: float | None) -> float | None:
    """The least common multiple of two periods, or None. A period of 0 suits any other."""
    if a is None or b is None or not math.isfinite(a + b):
        return None
    short, long = sorted((a, b))
    if not short:
        return long
    if long > _MOST_SHORT * short:
        return None
    ratio = Fraction(long / short).limit_denominator(_MOST_LONG)
    is_exact = math.isclose(ratio, long / short, rel_tol=_EXACT)
    return long * ratio.denominator if is_exact and ratio.numerator <= _MOST_SHORT else None


@lru_cache(maxsize=64)
def _timed_parts(formulas: Exprs) -> Exprs:
    """The parts of some formulas that hold t, each listed after its arguments."""
    timed = {TIME: None}
    for expr in walk(formulas):
        if any(arg in timed for arg in expr.args):
            timed[expr] = None
    return tuple(timed)


def _repeats_after(
    shift: float, period: float, formulas: Exprs, model: Model, values: Values
) -> bool:
    """Whether formulas that have a period also repeat after a shorter time, judged by samples.

    A part repeats if its arguments do, or if its samples vary and repeat.
    """
    parts, n = _timed_parts(formulas), len(model.variables)
    random = np.random.default_rng(0)
    points = np.tile(random.uniform(0.1, 1, (_SAMPLES, n + 1)), (3, 1, 1))
    points[:, :, n] = period * random.uniform(size=(3, _SAMPLES))
    points[1, :, n] = points[0, :, n] + shift
    table = tabulated(parts, (*model.variables, "t"), values, points.reshape(-1, n + 1))
    now, shifted, other = table.reshape(3, _SAMPLES, -1)
    with np.errstate(all="ignore"):
        misses, swings = (np.nan_to_num(abs(x - now)).max(axis=0) for x in (shifted, other))
    differing = {TIME}
    for part, miss, swing in zip(parts, misses, swings, strict=True):
        if differing.isdisjoint(part.args) or (not swing and _period_in([part], TIME, values) == 0):
            continue
        # The samples may have missed a narrow pulse, or a branch that other states take.
        has_branches = part.op in ("if", "min", "max") and names_in(part) & set(model.variables)
        if not swing or has_branches:
            return False
        if miss > ROUNDING * swing:
            differing.add(part)
    return differing.isdisjoint(formulas)
