"""Looking ahead along a run of a periodically forced flow."""

from collections.abc import Iterator

from ...solve.arrays import floats
from ...solve.runs import Run
from ...solve.segments import solve_segments
from ...solve.system import System

_LOOKS = ((48, 10_000), (300, 30_000), (1500, 80_000))  # periods of the forcing, and the most steps


def forced_looks(system: System, run: Run, forcing: float) -> Iterator[Run]:
    """Ever longer looks ahead from the end of a run. Each begins with a period of the forcing."""
    times = floats([run.t[-1] % forcing, forcing])
    later = solve_segments(system, run.y[-1:], times, forcing, budget=_LOOKS[0][1]).run
    if not later.complete:
        yield later
        return
    state = later.y[-1:]
    for periods, budget in _LOOKS:
        times = floats([0, periods * forcing])
        yield (later := solve_segments(system, state, times, forcing, budget=budget).run)
        state = later.y[-1:] if later.complete else later.at(later.t[-1] // forcing * forcing)
