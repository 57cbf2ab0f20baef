"""What lies beyond the window, so that the window does not decide the answer."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..solve.arrays import Floats, floats
from ..solve.flows import solve_flow
from ..solve.periodicity import angles
from ..solve.program import program_of
from ..solve.runs import Outcome
from ..solve.system import System, steady_equations
from ..solve.tolerances import ROUGH_RTOL
from .angles import distinct, wrapped
from .cycles.planar import planar_cycles, same_cycle
from .equilibria.classify import describe
from .equilibria.populations import are_possible
from .equilibria.roots import find_distant_roots
from .results import Cycle, Equilibrium
from .window import Window

MOST_OUTSIDE = 12  # x′ = sin(x²) has no end of them
_MOST_CENTERS = 4  # whose surroundings are searched again for cycles
_TRIAL_TURNS = 12  # enough for a run that spirals out to show how far it goes
_TRIAL_STEPS = 1500
_FURTHEST_CYCLE = 1e4  # in windows
_RESOLVED = 10  # a ray samples cycles well only in a window at most this many times their size


class Outside(NamedTuple):
    """The equilibria beyond a window, nearest first."""

    equilibria: tuple[Equilibrium, ...] = ()
    has_more: bool = False
    has_impossible: bool = False  # by what the model says; these are not listed
    negative: tuple[Equilibrium, ...] = ()  # in a variable that is only guessed to be a population
    has_more_negative: bool = False


def find_outside(system: System, window: Window, near: Floats | None = None) -> Outside:
    """The equilibria beyond a window, less those that are whole turns of an angle from another.

    With `near`, which holds the equilibria of a moment ago, only those that they lead to are
    sought.
    """
    model = system.model
    if model.depends_on_time:
        return Outside()
    turns = angles(system)
    moved = partial(wrapped, angles=turns, middle=window.low + window.size / 2)
    roots = find_distant_roots(
        steady_equations(model), model.variables, system.values, window, near, moved
    )
    found: list[Equilibrium] = []
    negative: list[Floats] = []
    has_impossible = False
    seen: list[Floats] = []
    for state in roots:
        if turns and len(seen) not in distinct([*seen, state], turns, window.reaching(state).size):
            continue
        seen.append(state)
        if are_possible(system, state[None])[0]:
            if len(found) == MOST_OUTSIDE:
                return Outside(tuple(found), True, has_impossible)
            found.append(describe(system, state, window.reaching(state)))
        elif are_possible(system, state[None], with_guesses=False)[0]:
            negative.append(state)
        else:
            has_impossible = True
    room = MOST_OUTSIDE - len(found)
    others = tuple(describe(system, state, window.reaching(state)) for state in negative[:room])
    return Outside(tuple(found), False, has_impossible, others, len(negative) > room)


def outer_cycles(
    system: System, equilibria: Sequence[Equilibrium], known: Sequence[Cycle], window: Window
) -> list[Cycle]:
    """The cycles of a planar flow that a search in the window misses: too large, or far off."""
    found = list(known)
    centers = [point for point in equilibria if point.type != "saddle"]
    for center in centers[:_MOST_CENTERS]:
        is_circled = any(
            (c.low < center.state).all() and (center.state < c.high).all() for c in found
        )
        wider = None if is_circled else _room_for_cycles(system, center, window)
        if wider:
            neighbors = [point for point in equilibria if wider.contains(point.state)]
            for cycle in planar_cycles(system, neighbors, wider).cycles:
                if not any(same_cycle(other, cycle) for other in found):
                    found.append(cycle)
    return found[len(known) :]


def _room_for_cycles(system: System, center: Equilibrium, window: Window) -> Window | None:
    """A window that holds a run which leaves the equilibrium and keeps turning, if it needs one."""
    is_on_axis = (center.state[program_of(system.model).logarithmic] == 0).any()
    if is_on_axis or center.stability not in ("stable", "unstable"):
        return None
    is_inside = window.contains(center.state)
    near = window if is_inside else window.reaching(center.state)
    rates = [abs(value) for value in center.eigenvalues if value]
    direction = 1 if center.stability == "unstable" else -1
    box = near.padded(_FURTHEST_CYCLE)
    start = center.state + floats([(near.high[0] - center.state[0]) / 2, 0])
    run = solve_flow(
        system,
        start,
        direction * _FURTHEST_CYCLE / min(rates, default=1.0),
        rtol=ROUGH_RTOL,
        budget=_TRIAL_STEPS,
        box=floats([box.low, box.high]),
        turns=_TRIAL_TURNS,
    )
    if run.outcome is not Outcome.CIRCLED and not is_inside and center.type == "focus":
        return near.padded(0.5)  # a cycle may lie between the focus and that start
    if run.outcome is not Outcome.CIRCLED or window.contains(run.y).all():
        return None
    points: Floats = np.vstack([run.y, center.state])
    own = Window.of(zip(points.min(axis=0).tolist(), points.max(axis=0).tolist(), strict=True))
    if not (own.size > 0).all():
        return None
    wider = own.padded(0.25)
    return wider.hull(window) if (wider.hull(window).size < _RESOLVED * wider.size).all() else wider
