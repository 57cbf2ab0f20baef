"""A first window and time span for a model that declares none."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ..model.errors import ModelError
from ..model.model import Model, Range, Values
from ..solve.arrays import Floats, floats
from ..solve.program import program_of
from ..solve.solving import solve
from ..solve.system import System, steady_equations
from .equilibria import steady_zeros
from .roots import find_roots
from .window import Window

_MOST_SHOWN = 5


def round_up(value: float) -> float:
    unit = 10.0 ** math.floor(math.log10(value))
    steps = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
    return float(f"{next(s for s in steps if s * unit >= value * (1 - 1e-9)) * unit:.3g}")


def window_for(
    model: Model,
    values: Values,
    preset: str | None = None,
    given: Mapping[str, Range] | None = None,
) -> Window:
    """Ranges come from the caller, then from the model, then from where its equilibria are."""
    ranges = dict(model.setup(preset).window)
    for name, (low, high) in (given or {}).items():
        if not (-1e150 < low < high < 1e150 and high - low > 1e-150):
            raise ModelError(f"the window for {name} must run from a number to a higher one")
        ranges[model.variable(name)] = float(low), float(high)
    if len(ranges) < len(model.variables):
        ranges = _guess(model, tuple(values.items()))[0] | ranges
    return Window.of(ranges[name] for name in model.variables)


def window_round_equilibria(model: Model, values: Values) -> Window:
    ranges = _guess(model, tuple(values.items()))[0]
    return Window.of(ranges[name] for name in model.variables)


def span_for(model: Model, values: Values, preset: str | None = None) -> float:
    return model.setup(preset).span or _guess(model, tuple(values.items()))[1]


def _landmarks(system: System, positive: np.ndarray) -> Floats:
    """The equilibria nearest the origin, looked for at ever larger scales."""
    model = system.model
    found = np.empty((0, system.n))
    for reach in (10.0, 1e3, 1e6, 1e10) if system.n < 8 else (100.0,):
        window = Window.of((0.0 if p else -reach, reach) for p in positive)
        values = {**system.values, "t": 0.0}
        roots = find_roots(steady_equations(model), model.variables, values, window).isolated
        found = np.vstack([found, roots[(abs(roots) > (reach > 100) * reach / 1e4).any(axis=1)]])
        found = np.unique(floats([[float(f"{x:.6g}") for x in row] for row in found]), axis=0)
        found = found.reshape(-1, system.n)
        if len(found) >= _MOST_SHOWN:
            break
    return found[np.argsort(abs(found).max(axis=1), kind="stable")[:_MOST_SHOWN]]


def _span(system: System, states: Floats) -> float:
    """A few periods, or a few times the slowest decay."""
    if system.model.kind == "map":
        return 40.0
    slopes = steady_zeros(system.changed({"t": 0.0})).linear(states)[1]
    rates = np.linalg.eigvals(np.nan_to_num(slopes, posinf=0, neginf=0)).ravel()
    rates = rates[abs(rates) > 1e-7 * abs(rates).max(initial=0)]
    span = 10 / abs(rates).min() if len(rates) else 20.0
    if rates.imag.any():
        span = 5 * 2 * math.pi / abs(rates[rates.imag != 0]).min()
    return round_up(min(max(span, 1e-100, *12 * system.delays[:, 1]), 1e100))


@lru_cache(maxsize=32)
def _guess(model: Model, values: tuple[tuple[str, float], ...]) -> tuple[dict[str, Range], float]:
    system = System(model, dict(values), np.ones(len(model.variables)))
    program, setup = program_of(model), model.default
    typed = bool(setup.starts or model.equations.starts)
    start = np.nan_to_num(
        floats(model.state(setup.starts[0] if setup.starts else {}, system.values))
    )
    positive = program.logarithmic | program.kept_positive(system.values, system.scale)
    positive &= start >= 0
    if model.kind == "map":
        positive &= (system.rates(np.outer([1e-3, 0.1], np.ones(system.n))) >= 0).all(axis=0)
    marks = _landmarks(system, positive)
    if not typed and len(marks):
        largest = abs(marks).max(axis=0)
        start = np.where(largest > 0, 0.7 * largest, largest.max() or 1.0)
    span = setup.span or _span(system, marks if marks.any() or not typed else start[None])
    points = np.vstack([marks, start])
    run = solve(system, start, span, budget=5000)
    bound = (1e3 if typed else 30) * (abs(points).max() or 1.0)
    if run.complete and abs(run.y).max() < bound:
        points = np.vstack([points, run.y.min(axis=0) * 0.8, run.y.max(axis=0) * 0.8])
    ranges = {}
    for name, column, is_positive in zip(model.variables, points.T, positive, strict=True):
        low, high = np.clip([column.min(), column.max()], -1e100, 1e100).tolist()
        size = max(abs(low), abs(high), 1e-100) if column.any() else 1.0
        if is_positive or (low >= 0 and len(marks) and marks.max() > 0):
            ranges[name] = (
                0.0 if is_positive or low > 0 else -round_up(size / 2),
                round_up(1.5 * size),
            )
        else:
            ranges[name] = -round_up(1.5 * max(-low, size / 2)), round_up(1.5 * max(high, size / 2))
    return ranges, span
