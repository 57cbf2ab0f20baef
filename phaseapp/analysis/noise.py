"""Runs with noise as a user gets them: populations kept from going negative, and with notes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..model.names import listed, pretty
from ..model.typeset import figure
from ..solve.arrays import Flags, Floats, quietly
from ..solve.interventions import Intervention
from ..solve.noise_runs import noise_runs
from ..solve.noise_step import Floors
from ..solve.system import System
from .equilibria.populations import named_as_populations, populations


class NoisyRuns(NamedTuple):
    """Runs with noise, and what must be said of them."""

    states: Floats  # by run, time and variable; NaN once a run is undefined or has overflowed
    step: float
    floors: Floors
    warnings: list[str]


def _floors(system: System, start: Any, counted: Flags) -> Floors:
    """For each variable, its declared floor, or 0 for a population; None if it starts below."""
    floors: list[float | None] = []
    infos = system.model.variable_info.values()
    for info, is_population, x in zip(infos, counted, start, strict=True):
        if info.floor and x > info.floor:
            floors.append(info.floor)
        else:
            floors.append(0.0 if is_population and x >= 0 else None)
    return tuple(floors)


@quietly
def runs_with_noise(
    system: System,
    start: Any,
    times: Floats,
    runs: int,
    seed: int,
    budget: int,
    interventions: Sequence[Intervention] = (),
) -> NoisyRuns:
    """Runs of a model with its noise. `budget` limits the steps of all runs together."""
    # A harvested N is no population in the portrait, since its drift crosses 0. In a run it is one.
    model, counted = system.model, populations(system)
    by_name = named_as_populations(model) & ~counted
    floors, warnings = _floors(system, start, counted | by_name), []
    states, step, has_converged = noise_runs(
        system, start, times, runs, seed, floors, budget, interventions
    )
    if not has_converged:
        warnings.append(
            f"the runs with noise may be inaccurate: their step of {figure(step, 2)} is the "
            "shortest that the limit allows, and has not passed the test of convergence; "
            "use fewer runs or a shorter time span"
        )
    for i in np.flatnonzero(by_name & (states[:, 1:] == 0).any(axis=(0, 1))).tolist():
        name = model.variables[i]
        warnings.append(
            f"{pretty(name)} is taken to be a population, so its runs stop at 0; "
            f'write "{name} >= 0" or "{name} can be negative" to settle that'
        )
    is_lost = np.isnan(states[:, -1, 0])
    if is_lost.any():
        was_negative = (states[is_lost] < 0).any(axis=(0, 1)) & (states[0, 0] >= 0)
        names = [x for x, was in zip(model.variables, was_negative, strict=True) if was]
        hint = f"; to stop {listed([*map(pretty, names)])} at 0, write {', '.join(names)} >= 0"
        warnings.append(
            f"{is_lost.sum()} of {runs} runs with noise blew up or left the domain of the "
            f"equations, and end there{hint * bool(names)}"
        )
    return NoisyRuns(states, step, floors, warnings)
