"""Reading a recorded run at any time.

Step k began at times[k, 0] and had length times[k, 1]. Its rows are steps[9k] to steps[9k + 8]:
the start, seven coefficients, and the form of each coordinate.
"""

from ..arrays import Floats
from .compiling import inner, kernel
from .state import RECORDED, physical


@inner
def within_step(rows: Floats, first: int, i: int, share: float) -> float:
    """A solver coordinate at a share of a step, from its interpolant."""
    total = 0.0
    for k in range(7, 0, -1):
        total = (total + rows[first + k, i]) * (share if k % 2 else 1 - share)
    return float(rows[first, i] + total)


@inner
def value_in(times: Floats, steps: Floats, k: int, i: int, t: float) -> float:
    """The value of variable i at a time within step k."""
    share = min(max((t - times[k, 0]) / times[k, 1], 0.0), 1.0)
    first = RECORDED * k
    return physical(steps[first + RECORDED - 1, i], within_step(steps, first, i, share))


@inner
def step_at(times: Floats, count: int, t: float) -> int:
    """The index of the step that holds a time, found by bisection."""
    low, high = 0, count
    direction = 1.0 if times[0, 1] > 0 else -1.0
    while high - low > 1:
        middle = (low + high) // 2
        if (t - times[middle, 0]) * direction >= 0:
            low = middle
        else:
            high = middle
    return low


@kernel
def sample(times: Floats, steps: Floats, moments: Floats, states: Floats) -> None:
    """Fills a row of `states` for each moment."""
    for row in range(len(moments)):
        k = step_at(times, len(times), moments[row])
        for i in range(states.shape[1]):
            states[row, i] = value_in(times, steps, k, i, moments[row])
