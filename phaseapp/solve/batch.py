"""Many runs of one system."""

from .arrays import Floats
from .runs import Run
from .solving import solve
from .system import System

_BUDGET = 2_000_000


def solve_many(system: System, starts: Floats, until: float, rtol: float, dense: bool) -> list[Run]:
    return [solve(system, start, until, rtol=rtol, budget=_BUDGET) for start in starts]
