"""First guesses for a fit, however far the sliders are from the data.

A model's parameters have units, which can be read off its rates: if time ran twice as fast, or a
variable were twice as large, each parameter would change by some power of 2. So the sliders' values
are first brought to the size of the data, and then tried at many speeds.
"""

import math

import numpy as np

from ...model.names import start_name
from ...solve.arrays import Floats, floats
from ...solve.program import lags_in
from ...solve.system import steady_equations
from ...solve.tolerances import ROUGH_RTOL
from ...solve.zeros import Zeros
from .problem import Problem, predicted

_SPREADS = (0.3, 0.7, 1.2, 2.0)  # of the logarithm of each value, in turn
_SPEED_SPREAD = 1.5
_OFF_ZERO = 0.01  # of a slider or a window: where a positive value that is 0 begins
_STEPS = 2000


def small_sizes(problem: Problem) -> Floats:
    """A small size for each free value: a share of its slider or its window."""
    model = problem.system.model
    sizes = {name: info.range[1] - info.range[0] for name, info in model.parameter_info.items()}
    sizes |= dict(zip(map(start_name, model.variables), problem.system.scale.tolist(), strict=True))
    return _OFF_ZERO * floats([sizes[name] for name in problem.free])


def usual_sizes(problem: Problem) -> Floats:
    """A typical size for each free value, which is never 0."""
    present = abs(np.nan_to_num(problem.present, posinf=0, neginf=0))
    sizes = np.where(present > 0, present, small_sizes(problem))
    return np.where(problem.is_phase, problem.periods(present) / math.tau, sizes)


def given_guess(problem: Problem) -> Floats:
    """The first guess that the sliders and the start give, with positive values moved off 0."""
    present = np.nan_to_num(problem.present, posinf=0, neginf=0)
    return np.where(problem.is_positive, usual_sizes(problem), present)


def _with_first_rows(problem: Problem, point: Floats) -> Floats:
    """The point with each free start that was observed early set to its first observation."""
    point = point.copy()
    for name, (times, values, _) in problem.observed.items():
        if start_name(name) in problem.free and times[0] <= 0.2 * problem.last_time:
            k, first = problem.free.index(start_name(name)), values[times == times[0]].mean()
            point[k] = (
                first
                if first > 0 or not problem.is_positive[k]
                else _OFF_ZERO * abs(values).max() or point[k]
            )
    return point


def _powers(problem: Problem, point: Floats) -> Floats:
    """How each free value scales: a row for each variable's size, and a last one for the speed."""
    system, model, n = problem.system, problem.system.model, problem.system.n
    own = [k for k, name in enumerate(problem.free) if name in model.parameters]
    names = [problem.free[k] for k in own]
    states = np.random.default_rng(0).uniform(0.1, 0.9, (8 + len(own), n)) * system.scale
    points = np.hstack([states, np.tile(point[own], (len(states), 1))])
    zeros = Zeros(steady_equations(model), (*model.variables, *names), {**system.values, "t": 1.0})
    rates, slopes, _ = zeros.linear(points)
    slopes = slopes * points[:, None]
    wanted = np.dstack([rates[:, :, None] * np.eye(n) - slopes[:, :, :n], rates])
    weights = 1 / (abs(slopes).max(axis=2, keepdims=True) + 1e-300)
    left, right = (
        np.nan_to_num(part * weights, posinf=0, neginf=0).reshape(len(states) * n, -1)
        for part in (slopes[:, :, n:], wanted)
    )
    powers = np.zeros((n + 1, len(point)))
    powers[:, own] = np.clip(np.linalg.lstsq(left, right, rcond=1e-6)[0].T, -3, 3)
    delays = {lag.args[1].name for lag in lags_in(model)}
    for k, name in enumerate(problem.free):
        powers[:n, k] += [start_name(variable) == name for variable in model.variables]
        powers[n, k] -= name in delays
    return powers


def _size_ratios(problem: Problem, point: Floats, span: float) -> Floats:
    """The logarithm of how much larger the data are than the run, for each variable."""
    system, run = problem.run(point, ROUGH_RTOL, _STEPS, span)
    times, ratios = np.linspace(0, run.t[-1], 100), dict[str, float]()
    for name, series in problem.observed.items():
        ratio = np.log(
            np.quantile(abs(series.heights), 0.8)
            / np.quantile(abs(predicted(system, run, name, times)), 0.8)
        )
        ratios |= {name: ratio} if np.isfinite(ratio) else {}
    usual = np.mean(list(ratios.values())) if ratios else 0.0
    return floats([ratios.get(name, usual) for name in system.model.variables])


def scattered_guesses(problem: Problem, span: float, count: int) -> Floats:
    """Random first guesses, a row for each, scaled to the size and speed of the data.

    `span` is the time over which the model, as it is set, shows what it does.
    """
    given, random = given_guess(problem), np.random.default_rng(0)
    sizes = np.where(given != 0, given, usual_sizes(problem))
    powers, ratios = _powers(problem, sizes), _size_ratios(problem, given, span)
    is_map = problem.system.model.kind == "map"
    speed = 0.0 if is_map else np.log(span / problem.last_time)
    guesses = []
    for k in range(count):
        # One in five keeps the sliders' own sizes, and one their own speed, which may be right.
        scaling = np.r_[
            ratios * (k % 5 != 3), speed * (k % 5 != 4) + _SPEED_SPREAD * random.normal()
        ]
        noise = _SPREADS[k % len(_SPREADS)] * random.normal(size=len(given))
        point = sizes * np.exp(np.clip(scaling @ powers + noise, -200, 200))
        point *= np.where(problem.is_positive | (random.random(len(given)) < 0.75), 1, -1)
        if problem.is_phase.any():
            phases = problem.periods(point) * random.uniform(-0.5, 0.5, len(given))
            point = np.where(problem.is_phase, phases, point)
        guesses.append(_with_first_rows(problem, point))
    return floats([_with_first_rows(problem, given), *guesses])
