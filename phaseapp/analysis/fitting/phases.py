"""Parameters that only shift a sine or a cosine, and so repeat themselves."""

import math

from ...model.expr import Expr, names_in, walk
from ...model.functions import evaluate
from ...model.model import Model, Values

_WAVES = ("sin", "cos")
_LINEAR = 1e-9  # relative: how far two slopes of a straight line may differ by rounding


def _is_only_in_waves(model: Model, name: str) -> bool:
    seen, parts = set[Expr](), [*model.equations.rates]
    while parts:
        part = parts.pop()
        if part.op == "name" and part.name == name:
            return False
        if part not in seen and part.op not in _WAVES:
            seen.add(part)
            parts += part.args
    return True


def _slope(angle: Expr, name: str, values: Values) -> float:
    """The slope of an angle by a parameter; NaN unless it is the same at all times and values."""
    if not names_in(angle) <= {"t", *values}:
        return math.nan
    slopes = [
        evaluate(angle, {**values, "t": time, name: at + 1})
        - evaluate(angle, {**values, "t": time, name: at})
        for time, at in ((0.0, 0.3), (1.7, 2.9))
    ]
    return abs(slopes[0]) if math.isclose(*slopes, rel_tol=_LINEAR) else math.nan


def phase_period(model: Model, name: str, values: Values) -> float:
    """The change in a parameter that leaves the rates the same, or 0 if it is no phase."""
    waves = (part for part in walk(model.equations.rates) if part.op in _WAVES)
    slopes = [_slope(wave.args[0], name, values) for wave in waves if name in names_in(wave)]
    if not slopes or not all(slope > 0 for slope in slopes) or not _is_only_in_waves(model, name):
        return 0.0
    multiples = [slope / min(slopes) for slope in slopes]  # whole numbers, for harmonics
    is_periodic = all(math.isclose(x, round(x), rel_tol=_LINEAR) for x in multiples)
    return math.tau / min(slopes) if is_periodic else 0.0
