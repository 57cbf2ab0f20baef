"""A run of any kind of model."""

from collections.abc import Sequence
from typing import Any

from .flows import solve_flow
from .interventions import Intervention
from .maps import solve_map
from .runs import Run
from .system import TOLERANCE, System


def solve(
    system: System,
    start: Any,
    until: float,
    interventions: Sequence[Intervention] = (),
    *,
    rtol: float = TOLERANCE,
    budget: int = 200_000,
) -> Run:
    """A run of any kind of model, from time 0 to `until`.

    `budget` limits the steps of a flow, or the generations of a map.
    """
    if system.model.kind == "map":
        return solve_map(system, start, until, interventions, budget)
    return solve_flow(system, start, until, interventions, rtol=rtol, budget=budget)
