"""A first window, time span and start for a model that declares none."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..model.calculus import derivatives
from ..model.errors import ModelError
from ..model.expr import symbol
from ..model.model import Model, Range, Values
from ..solve.arrays import Flags, Floats, floats, quietly
from ..solve.program import program_of
from ..solve.runs import Run
from ..solve.solving import solve
from ..solve.system import System, steady_equations
from ..solve.tape import Exprs
from .equilibria import steady_zeros
from .roots import find_roots
from .window import Window

_MOST_SHOWN, _STEPS = 5, 5000


class Guess(NamedTuple):
    ranges: dict[str, Range]
    span: float
    start: dict[str, float]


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
        ranges = guess(model, values).ranges | ranges
    return Window.of(ranges[name] for name in model.variables)


def span_for(model: Model, values: Values, preset: str | None = None) -> float:
    return model.setup(preset).span or guess(model, values).span


@quietly
def guess(model: Model, values: Values) -> Guess:
    return _guess(model, tuple(values.items()))


def _nearest_roots(system: System, equations: Exprs, positive: Flags) -> Floats:
    """Those nearest the origin, looked for at ever larger scales."""
    found = np.empty((0, system.n))
    for reach in (10.0, 1e3, 1e6, 1e10) if system.n < 8 else (100.0,):
        window = Window.of((0.0 if p else -reach, reach) for p in positive)
        values = {**system.values, "t": 0.0}
        roots = find_roots(equations, system.model.variables, values, window).isolated
        found = np.vstack([found, roots[(abs(roots) >= (reach > 100) * reach / 1e4).any(axis=1)]])
        found = np.unique(floats([[float(f"{x:.6g}") for x in row] for row in found]), axis=0)
        found = found.reshape(-1, system.n)
        if len(found) >= _MOST_SHOWN:
            break
    found = found[np.argsort(abs(found).max(axis=1), kind="stable")]
    return found[:_MOST_SHOWN]


def _landmarks(system: System, positive: Flags) -> Floats:
    """The equilibria; for one variable that has none, twice the place of its fastest growth."""
    equations = steady_equations(system.model)
    marks = _nearest_roots(system, equations, positive)
    if system.n == 1 and not marks.any():
        slope = derivatives(equations, symbol(system.model.variables[0]))
        marks = np.vstack([marks, 2 * _nearest_roots(system, tuple(slope), positive)])
    return marks


def _first_start(system: System, marks: Floats, positive: Flags) -> Floats:
    """Among the landmarks. With none, the largest parameter is often the size of a population."""
    if not marks.any():
        size = max([1.0, *(abs(value) for value in system.values.values() if abs(value) >= 10)])
        return np.asarray(
            np.r_[0.7, np.full(system.n - 1, 0.05 if size > 1 else 0.4)] * min(size, 1e90)
        )
    furthest = marks[abs(marks).argmax(axis=0), range(system.n)]
    if system.n == 1 and len(marks) > 1 and system.model.kind == "flow":
        return np.asarray(0.8 * np.sort(marks, axis=0)[-2] + 0.2 * marks.max(axis=0))
    inner = marks[(marks > 0).all(axis=1)]
    start = 0.7 * (inner[0] if len(inner) else furthest)
    return np.where(positive & (start == 0), 0.1 * abs(furthest).max(), start)


def _natural_span(system: System, states: Floats) -> float:
    """A few periods, or a few times the slowest decay."""
    if system.model.kind == "map":
        return 40.0
    slopes = steady_zeros(system.changed({"t": 0.0})).linear(states)[1]
    rates = np.linalg.eigvals(np.nan_to_num(slopes, posinf=0, neginf=0)).ravel()
    rates = rates[abs(rates) > 1e-7 * abs(rates).max(initial=0)]
    span = 10 / abs(rates).min() if len(rates) else 20.0
    if rates.imag.any():
        span = 5 * 2 * math.pi / abs(rates[rates.imag != 0]).min()
    return round_up(min(max(span, 1e-90, *12 * system.delays[:, 1]), 1e90))


def _is_growing(run: Run) -> bool:
    times, states = run.fine
    early, late = (
        abs(states[part]).max(axis=0, initial=0)
        for part in (times <= times[-1] / 2, times > times[-1] / 2)
    )
    return not run.complete or bool((late > 1.6 * early).any())


def _fitting_run(system: System, start: Floats, span: float) -> tuple[Run, float]:
    """The span is cut if the run is soon over, and stretched if it may trace out an attractor."""
    run, kind = solve(system, start, span, budget=_STEPS), system.model.kind
    times, states = run.fine
    away = abs(states - states[-1]) > 0.004 * np.ptp(states, axis=0)
    settled = float(times[away.any(axis=1)].max(initial=0))
    if run.complete and kind == "flow" and 0 < settled < span / 3:
        return run, round_up(1.3 * settled)
    may_wander = system.n > (1 if kind == "map" else 2) or kind == "delay"
    if run.complete and may_wander and settled > 0.9 * span:
        longer = solve(
            system, start, stretched := span * (25 if kind == "map" else 5), budget=_STEPS
        )
        if not _is_growing(longer):
            return longer, stretched
    return run, span


@lru_cache(maxsize=32)
def _guess(model: Model, values: tuple[tuple[str, float], ...]) -> Guess:
    system = System(model, dict(values), np.ones(len(model.variables)))
    program, setup = program_of(model), model.default
    is_typed = bool(setup.starts or model.equations.starts)
    start = floats(model.state(setup.starts[0] if setup.starts else {}, system.values))
    start = np.clip(np.nan_to_num(start), -1e90, 1e90)
    positive = program.logarithmic | program.kept_positive(system.values, system.scale)
    if model.kind == "map":
        trial = solve(system, start if is_typed else 0.1 * start, 50).y
        positive = program.logarithmic | (trial >= 0).all(axis=0)
    positive = positive & (start >= 0)
    marks = (
        np.empty((0, system.n))
        if is_typed and model.depends_on_time
        else _landmarks(system, positive)
    )
    start = (
        start
        if is_typed
        else floats([float(f"{x:.3g}") for x in _first_start(system, marks, positive)])
    )
    span = setup.span or _natural_span(system, marks if marks.any() else start[None])
    run, fitting = _fitting_run(system, start, span)
    points, path = np.vstack([marks, start]), run.fine[1]
    if _is_growing(run):
        reach = 2.5 * abs(points).max(axis=0) + 0.5 * abs(points).max() * (
            abs(points).max(axis=0) == 0
        )
        path = np.clip(path, -reach, reach) if run.complete and system.n > 1 else path[:1]
    inner = 1.4 * marks[(marks > 0).all(axis=1) & (system.n > 1)]  # room for orbits round them
    points = np.vstack([points, inner, 0.85 * path.min(axis=0), 0.85 * path.max(axis=0)])
    ranges = {}
    for name, column, is_positive in zip(model.variables, points.T, positive, strict=True):
        low, high = np.clip([column.min(), column.max()], -1e90, 1e90).tolist()
        size = max(abs(low), abs(high), 1e-90) if column.any() else 1.0
        if is_positive or (low >= 0 and marks.max(initial=0) > 0) or (low > 0 and size > 5):
            ranges[name] = (
                0.0 if is_positive or low > 0 else -round_up(size / 2),
                round_up(1.3 * size),
            )
        else:
            ranges[name] = -round_up(1.3 * max(-low, size / 2)), round_up(1.3 * max(high, size / 2))
    return Guess(
        ranges, setup.span or fitting, dict(zip(model.variables, start.tolist(), strict=True))
    )
