"""Euler's method and classical Runge–Kutta, to set beside the true run."""

from functools import lru_cache
from typing import Any, Literal

import numpy as np

from ..model.expr import TIME, TWO, Expr, number, substitute, symbol
from ..model.model import Model
from .arrays import floats
from .kernels.discrete import iterate
from .runs import LARGEST, Run
from .system import System
from .tape import Exprs, symbols, tape_of
from .tolerances import ROUNDING

Method = Literal["euler", "rk4"]
_MOST_STEPS = 100_000
_STEP = symbol("#step")


@lru_cache(maxsize=16)
def _as_map(model: Model, method: Method) -> Exprs:
    """The formulas of one step of a method, as a map in which t counts the steps."""
    state = symbols(*model.variables)

    def moved(slopes: list[Expr], share: float) -> list[Expr]:
        return [x + number(share) * _STEP * k for x, k in zip(state, slopes, strict=True)]

    def rates(at: list[Expr], share: float) -> list[Expr]:
        places = dict(zip(state, at, strict=True)) | {TIME: (TIME + number(share)) * _STEP}
        return substitute(model.equations.rates, places)

    stages = [rates(list(state), 0)]
    if method == "euler":
        return tuple(moved(stages[0], 1))
    for share in (0.5, 0.5, 1.0):
        stages.append(rates(moved(stages[-1], share), share))
    return tuple(moved([a + TWO * (b + c) + d for a, b, c, d in zip(*stages, strict=True)], 1 / 6))


def fixed_step_run(system: System, start: Any, until: float, method: Method, step: float) -> Run:
    tape = tape_of(symbols(*system.model.variables, "t"), _as_map(system.model, method))
    states = np.empty((1, int(min(until / step + ROUNDING, _MOST_STEPS)) + 1, system.n))
    registers = tape.registers({**system.values, _STEP.name: step})
    iterate(tape.code, tape.first, registers, floats([[*start, 0]]), 0, states)
    sound = np.logical_and.accumulate((abs(states[0]) <= LARGEST).all(axis=1))
    count = max(int(sound.sum()), 1)
    return Run(step * np.arange(count, dtype=float), states[0, :count])
