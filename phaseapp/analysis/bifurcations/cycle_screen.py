"""Ruling out cycles in the plane with one orbit for each equilibrium.

A cycle surrounds an equilibrium that is no saddle, and so it surrounds the orbit that leaves that
equilibrium, forwards or backwards in time. If this orbit escapes, there is no such cycle of any
size. If it does not, it shows how far out the innermost cycle lies.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...solve.arrays import Floats, floats
from ...solve.flows import solve_flow
from ...solve.program import program_of
from ...solve.runs import Outcome
from ...solve.system import System
from ..results import Equilibrium
from ..window import Window

_BESIDE = 1e-6  # of the window: inside any cycle that a return map could find
_AT_REST = 1e-5  # of the window
_ESCAPED = 1e5  # window sizes
_STEPS = 600
_ESCAPES = (Outcome.LEFT, Outcome.BLEW_UP, Outcome.UNDEFINED)
_DIRECTIONS = {"unstable": 1, "stable": -1}
_RTOL = 1e-7  # a tenth of the distance at which the orbit starts


class Screened(NamedTuple):
    """The equilibria that a cycle may surround, and states that the search for it should hold."""

    centers: list[Equilibrium]
    reached: Floats


def screen(
    system: System, equilibria: Sequence[Equilibrium], window: Window, has_corners: bool
) -> Screened:
    """The equilibria that a cycle may surround, without those round which there can be none."""
    program = program_of(system.model)
    logarithmic, kept = program.logarithmic, program.kept_positive(system.values, window.size)
    inner = [e for e in equilibria if e.state[logarithmic].all()]
    # With smooth rates, orbits that close near a center close all the way out.
    passed = ("saddle",) if has_corners else ("saddle", "center")
    centers = [e for e in inner if e.type not in passed]
    outside = [e for e in equilibria if e not in inner]
    links: dict[Equilibrium, Equilibrium] = {}
    reached, box = [np.empty((0, 2))], window.padded(_ESCAPED)
    for center in centers:
        if center.type not in ("node", "focus") or center.stability not in _DIRECTIONS:
            continue
        slowest = min((abs(value.real) for value in center.eigenvalues), default=0)
        if not slowest:
            continue
        direction = _DIRECTIONS[center.stability]
        size = np.where(logarithmic, np.minimum(window.size, abs(center.state)), window.size)
        start, until = center.state + _BESIDE * size * [1, 0.6], direction * 1e6 / slowest
        # No cycle crosses an axis that the flow crosses only one way.
        is_fenced = (kept | logarithmic).all() and (center.state > 0).all()
        bounds = floats([np.where(kept & is_fenced, 0, box.low), box.high])
        run = solve_flow(system, start, until, rtol=_RTOL, budget=_STEPS, box=bounds)
        late = run.y[-1:] if run.complete else run.y[-1 - len(run.y) // 4 :]
        ends = [
            e
            for e in equilibria
            if e.type != "saddle" and (abs(late - e.state) < _AT_REST * window.size).all()
        ]
        if run.outcome in _ESCAPES:
            outside.append(center)
        elif ends:
            links[center] = ends[0]
        elif run.outcome is Outcome.EXHAUSTED and _has_gone_round(late, center.state):
            reached.append(late)
    # A cycle round one end of an orbit is round the other too.
    for _ in centers:
        for a, b in links.items():
            outside += [a, b] if (a in outside) != (b in outside) else []
    return Screened([e for e in centers if e not in outside], np.vstack(reached))


def _has_gone_round(states: Floats, center: Floats) -> bool:
    return bool(((states.min(axis=0) < center) & (center < states.max(axis=0))).all())
