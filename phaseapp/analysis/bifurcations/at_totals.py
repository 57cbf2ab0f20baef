"""A bifurcation diagram at fixed values of the conserved totals.

Without fixing them, the equilibria would form whole curves.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...model.model import Start
from ...solve.arrays import Floats, floats, stretches
from ...solve.system import System
from ..totals.sums import Reduction, held_sums
from ..window import Window
from .diagram import Branch, Diagram
from .sweep import sweeping

_NEGLIGIBLE = 1e-7  # of a total: where a branch meets an axis, it is located about this well


def sweeping_at_totals(
    system: System,
    start: Start,
    parameter: str,
    low: float,
    high: float,
    window: Window,
    span: float,
    fixed: Collection[int] = (),
    keep: Sequence[int] = (),
) -> Iterator[tuple[float, Diagram]]:
    """Ever fuller bifurcation diagrams, with any totals of populations fixed by the start.

    In all else it is like `sweeping`.

    The extremes of cycles are known for the variables in `keep`.
    """
    inner = np.interp([0.317, 0.829], [0, 1], [low, high]).tolist()
    sums = held_sums(system.changed({parameter: inner[0]}), parameter, inner[1:])
    state = floats(system.model.state(start, system.values))
    if not sums or not np.isfinite(state).all():
        yield from sweeping(system, parameter, low, high, window, span, fixed, state)
        return
    reduction = Reduction(system, sums, start, keep)
    kept = [k for k, i in enumerate(reduction.free) if i in fixed]
    box, state = reduction.window(window), state[reduction.free]
    for share, diagram in sweeping(reduction.system, parameter, low, high, box, span, kept, state):
        yield share, _lifted(reduction, diagram)


def _lifted(reduction: Reduction, diagram: Diagram) -> Diagram:
    least = -_NEGLIGIBLE * abs(reduction.values).max()

    def whole(states: Floats, values: Floats) -> Floats:
        return reduction.lifted(states, (diagram.parameter, values))

    branches = []
    for branch in diagram.branches:
        if branch.kind == "cycle":
            if not _exceeds_a_total(reduction, diagram.parameter, branch, least):
                branches.append(_lifted_cycles(reduction, diagram.parameter, branch))
            continue
        states = whole(branch.low, branch.values)
        for part in stretches((states[:, reduction.dependent] >= least).all(axis=1)):
            if part.stop - part.start > 1:
                kept = states[part]
                branches.append(replace(branch, values=branch.values[part], low=kept, high=kept))
    marks = []
    for mark in diagram.bifurcations:
        state, high = whole(floats([mark.state, mark.drawn_state]), floats([mark.value] * 2))
        high[list(reduction.dependent)] = state[list(reduction.dependent)]
        marks.append(replace(mark, state=state, high=high))
    return replace(
        diagram,
        branches=tuple(branches),
        bifurcations=tuple(m for m in marks if m.state[list(reduction.dependent)].min() >= least),
    )


def _exceeds_a_total(reduction: Reduction, parameter: str, branch: Branch, least: float) -> bool:
    """Whether each cycle of a branch needs a negative population, as its lows alone show."""
    is_remainder = (reduction.embedding[list(reduction.dependent)] <= 0).all(axis=1)
    rest = reduction.lifted(branch.low, (parameter, branch.values))[:, reduction.dependent]
    return bool((rest[:, is_remainder] < least).any(axis=1).all())


def _lifted_cycles(reduction: Reduction, parameter: str, branch: Branch) -> Branch:
    """A branch of cycles in all the variables, with NaN for the dependent ones.

    The extremes of a dependent variable do not follow from those of the others.
    """
    ends = [reduction.lifted(end, (parameter, branch.values)) for end in (branch.low, branch.high)]
    for end in ends:
        end[:, reduction.dependent] = np.nan
    points = branch.points
    if points is not None:
        varied = parameter, branch.values.repeat(points.shape[1])
        whole = reduction.lifted(points.reshape(-1, points.shape[2]), varied)
        points = whole.reshape(*points.shape[:2], -1)
    return replace(branch, low=ends[0], high=ends[1], points=points)
