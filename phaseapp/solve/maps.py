"""Runs of maps."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..model.names import pretty
from ..model.typeset import figure
from .arrays import Floats, floats
from .interventions import Intervention, legs
from .kernels.discrete import iterate
from .runs import LARGEST, Outcome, Run
from .system import System
from .tape import symbols, tape_of


def orbits(system: System, inputs: Any, count: int, skip: int = 0, varied: str = "") -> Floats:
    """The states of a map over `count` generations, from each row of `inputs`.

    A row holds the state, the generation, and the value of the parameter `varied` if one is named.
    """
    names = (*system.model.variables, "t", *filter(None, [varied]))
    tape = tape_of(symbols(*names), system.model.equations.rates)
    found = np.empty((len(inputs), count, system.n))
    iterate(tape.code, tape.first, tape.registers(system.values), floats(inputs), skip, found)
    return found


def solve_map(
    system: System, start: Any, until: float, interventions: Sequence[Intervention], budget: int
) -> Run:
    """A run of a map, for at most `budget` generations."""
    outcome = Outcome.FINISHED if until <= budget else Outcome.EXHAUSTED
    until = min(until, budget)
    states = np.empty((int(until) + 1, system.n))
    states[0], now, changes = start, 0, []
    for time, intervention in legs(interventions, system.values, until):
        end = int(time)
        states[now : end + 1] = orbits(system, [[*states[now], now]], end - now + 1)[0]
        now = end
        if intervention:
            system, states[now] = intervention.applied(system, states[now])
            changes.append((float(now), system.values))
    return replace(_ended(system, states, outcome), changes=tuple(changes))


def _ended(system: System, states: Floats, outcome: Outcome) -> Run:
    """The run up to the generation at which it overflows or falls through a floor."""
    variables = list(system.model.variable_info.values())
    floors = floats([-np.inf if v.floor is None else v.floor for v in variables])
    fell = (states[1:] < floors) & (states[:-1] >= floors)
    bad = np.flatnonzero(fell.any(axis=1) | ~(abs(states[1:]) <= LARGEST).all(axis=1))
    detail = ""
    if len(bad) and fell[bad[0]].any():
        i = int(fell[bad[0]].argmax())
        states = states[: bad[0] + 2]
        states[-1, i] = floors[i]
        outcome, detail = Outcome.FLOOR, f"{pretty(variables[i].name)} reached {figure(floors[i])}"
    elif len(bad):
        outcome = Outcome.UNDEFINED if np.isnan(states[bad[0] + 1]).any() else Outcome.LEFT
        states = states[: bad[0] + 1]
    return Run(np.arange(len(states), dtype=float), states, outcome, detail)
