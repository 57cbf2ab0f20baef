"""A periodically forced system, seen once in each period."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..model.model import Model
from ..solve.arrays import Floats, floats
from ..solve.cancel import checkpoint
from ..solve.flows import solve_flow
from ..solve.periodicity import STEPS_IN_A_PERIOD, angles, forcing_period
from ..solve.system import System
from ..solve.tolerances import SKETCH_RTOL
from .angles import wrapped
from .window import Window

MOST_MARKS = 2000  # on one trajectory
_PERIODS_AT_ONCE = 32  # few enough for the solver to find every jump of the forcing
_FIRST_LEVELS, _HALVINGS, _MOST_LEVELS = 25, 7, 200
_STRAIGHT = 1e-3  # of the view: a bend that is under a pixel
_BEYOND = 4  # views, in which bends count too, since the graph of an angle comes back in
_FAR = 1e4  # views: a run that gets so far in one period does not come back into the picture


def strobe_period(system: System) -> float | None:
    """The time between two looks at a forced flow or delay equation, or None if it has no period.

    A forcing whose amplitude is 0 keeps its period, so that the picture lasts through a drag.
    """
    if system.model.kind == "map" or not system.model.depends_on_time:
        return None
    if period := forcing_period(system):
        return period
    if system.unforced().model.depends_on_time:
        return None
    return forcing_period(system.changed({name: 1.0 for name, x in system.values.items() if not x}))


@lru_cache(maxsize=64)
def has_strobe(model: Model) -> bool:
    """Whether a model is periodically forced, at its own values or those of a preset."""
    scale, setups = np.ones(len(model.variables)), (model.default, *model.setups.values())
    return any(strobe_period(System(model, setup.parameters, scale)) for setup in setups)


def strobe_times(period: float, until: float) -> Floats:
    """The multiples of a period from 0 up to a time, as far as they are drawn."""
    count = min(max(until, 0.0) / period * (1 + 1e-12), MOST_MARKS)
    return period * np.arange(int(count) + 1.0)


def strobed(system: System, start: Any, period: float, count: int, budget: int) -> Floats:
    """The states of a flow after each of so many periods, with angles brought into one turn.

    There are fewer if the run ends, or needs more than `budget` steps.
    """
    parts, turns = [floats(start)[None]], angles(system)
    while count > 0 and budget > 0:
        checkpoint()
        times = period * np.arange(1.0, min(count, _PERIODS_AT_ONCE) + 1)
        run = solve_flow(
            system,
            parts[-1][-1],
            times[-1],
            rtol=SKETCH_RTOL,
            budget=budget,
            longest=period / STEPS_IN_A_PERIOD,
        )
        parts.append(wrapped(run.at(run.reached(times)), turns))
        count, budget = count - len(times), (budget - len(run.t)) * run.complete
    return np.vstack(parts)[1:]


def period_map(system: System, period: float, view: Window) -> Floats:
    """The graph that takes the one variable of a flow a period on, as rows of both values.

    The second is NaN where the run does not last. Points are added where the graph bends or ends.
    """
    box = view.linear().padded(_FAR)
    ends, longest = floats([box.low, box.high]), period / STEPS_IN_A_PERIOD

    def images(shares: Floats) -> Floats:
        checkpoint()
        runs = (
            solve_flow(system, x, period, rtol=SKETCH_RTOL, budget=2000, box=ends, longest=longest)
            for x in view.point(shares[:, None])
        )
        return floats([run.y[-1, 0] if run.complete else np.nan for run in runs])

    shares = np.linspace(0, 1, _FIRST_LEVELS)
    found = images(shares)
    for _ in range(_HALVINGS):
        rough = np.flatnonzero(_is_rough(shares, view.share(found[:, None])[:, 0]))
        if not 0 < len(rough) <= _MOST_LEVELS - len(shares):
            break
        halves = (shares[rough] + shares[rough + 1]) / 2
        shares, found = (
            np.insert(shares, rough + 1, halves),
            np.insert(found, rough + 1, images(halves)),
        )
    return np.column_stack([view.point(shares[:, None]), found])


def _is_rough(x: Floats, y: Floats) -> Any:
    """For each segment of a graph in the unit square, whether it needs a point in its middle."""
    dx, dy = np.diff(x), np.diff(np.clip(y, -_BEYOND, 1 + _BEYOND))
    turning = np.nan_to_num(abs(np.diff(np.arctan2(dy, dx))))
    bends = np.maximum(np.r_[0, turning], np.r_[turning, 0]) * np.hypot(dx, dy) / 8
    return (np.nan_to_num(bends) > _STRAIGHT / 2) | (np.isnan(y[1:]) != np.isnan(y[:-1]))
