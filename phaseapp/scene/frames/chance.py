"""The chance runs of a scene: those of its noise, or else of its births and deaths."""

import numpy as np

from ...analysis.noise import runs_with_noise
from ...model.errors import ModelError
from ...solve.arrays import Floats, floats
from ...solve.chance import chance_runs
from ...solve.interventions import as_steps
from ...solve.tolerances import ROUNDING
from ..state.scene import Scene, system_of
from ..state.trajectories import Chance, Trajectory
from .frame import ChanceRuns

_MOST_EVENTS = _MOST_STEPS = 40_000_000
_ROWS, _ROWS_OF_A_MAP = 400, 1001  # the latter holds every generation of a usual span
_BAND = (0.1, 0.9)


def chance_of(
    scene: Scene, trajectory: Trajectory, chance: Chance, most_steps: int = _MOST_STEPS
) -> ChanceRuns | str:
    """The chance runs from a trajectory's start, or why there are none."""
    try:
        if scene.model.has_noise:
            return _with_noise(scene, trajectory, chance, most_steps)
        return _births_and_deaths(scene, trajectory, chance)
    except ModelError as error:
        return error.cause


def _times(scene: Scene, trajectory: Trajectory) -> Floats:
    """Even times, and those just before and after each intervention."""
    times = np.linspace(0, scene.span, _ROWS)
    if scene.model.kind == "map":
        return np.unique(np.floor(np.linspace(0, scene.span, _ROWS_OF_A_MAP) * (1 + ROUNDING)))
    steps = as_steps(trajectory.interventions, scene.values)
    breaks = [item.time * share for item in steps for share in (1 - ROUNDING, 1)]
    return np.union1d(times, np.minimum(breaks, scene.span))


def _births_and_deaths(scene: Scene, trajectory: Trajectory, chance: Chance) -> ChanceRuns:
    times, system = _times(scene, trajectory), system_of(scene)
    states = chance_runs(
        system,
        scene.state(trajectory),
        times,
        chance.runs,
        chance.seed,
        chance.size,
        _MOST_EVENTS,
        trajectory.interventions,
        may_stop_early=True,
    )
    notes = []
    if count := np.isnan(states[:, -1, 0]).sum():
        notes.append(
            f"{count} of {chance.runs} chance runs had too many events, and are drawn as far as "
            "they got; a smaller population or fewer runs would go further"
        )
    band = np.quantile(states, _BAND, axis=0)
    return ChanceRuns(times, states, band, np.zeros(system.n), tuple(notes))


def _with_noise(scene: Scene, trajectory: Trajectory, chance: Chance, budget: int) -> ChanceRuns:
    times, start = _times(scene, trajectory), scene.state(trajectory)
    found = runs_with_noise(
        system_of(scene), start, times, chance.runs, chance.seed, budget, trajectory.interventions
    )
    # Noise such as sqrt(x) dW takes a variable to exactly 0 and leaves it there, whatever its name.
    has_died = ((found.states[:, -1] == 0) & (found.states[:, 0] > 0)).any(axis=0)
    gone_at = [
        floor if floor is not None and floor >= 0 else 0.0 if died else np.nan
        for floor, died in zip(found.floors, has_died, strict=True)
    ]
    band = np.quantile(found.states, _BAND, axis=0)
    step = None if scene.model.kind == "map" else found.step
    return ChanceRuns(times, found.states, band, floats(gone_at), tuple(found.warnings), step)
