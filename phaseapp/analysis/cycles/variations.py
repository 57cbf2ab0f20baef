"""How a small disturbance is carried along a run: the variational equation.

It is linear, so one step of Radau IIA collocation across each of the solver's own steps is a small
linear system, and NumPy solves them all at once. That method damps stiff directions as they should
be (Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.5).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.calculus import switches
from ...model.expr import names_in, walk
from ...model.model import Model
from ...solve.arrays import Floats, Integers
from ...solve.cancel import checkpoint
from ...solve.kernels.dense import sample
from ...solve.kernels.state import DENSE, NOW, RECORDED
from ...solve.program import program_of
from ...solve.runs import Outcome
from ...solve.segments import Segments, solve_segments
from ...solve.system import System
from ...solve.tolerances import TIGHTER_RTOL
from .coordinates import Coordinates

_STAGES = 4  # order 7
_SHARES = (np.sort(np.polynomial.legendre.legroots([0] * (_STAGES - 1) + [-1, 1]).real) + 1) / 2
_POWERS = np.arange(1, _STAGES + 1)
_RADAU = (_SHARES[:, None] ** _POWERS / _POWERS) @ np.linalg.inv(_SHARES[:, None] ** (_POWERS - 1))
_INSIDE = 1 - 1e-9  # the last stage is just inside its step, on this side of any jump in time
# The stiff method has order 4, so several of its steps make one of ours if they are short.
_MERGED, _SHORT = 5, 1 / 400
_RESOLVED, _MOST_ADDED = 1.2, 4000  # a rate times the length of a piece; pieces added to get that
_MOST_ENTRIES = 1_000_000  # of the linear systems that are held at once
_PIECES, _NUDGE = 16, 1e-5  # for finite differences; the nudge is a million times the runs' error
# How near 1 a multiplier may be and still be told from it: by collocation, and by differences.
_DOUBT, _DOUBT_OF_DIFFERENCES = 1e-6, 2e-4


class Variations(NamedTuple):
    """A run in pieces, and what each piece does to a small disturbance, in given coordinates."""

    times: Floats  # at which the pieces end
    firsts: Integers  # the index of each segment's first piece, and then the number of all
    matrices: Floats
    velocities: Floats  # at the end of each piece
    work: int  # what they cost, in pieces of collocation
    doubt: float  # about the error of the logarithm of a multiplier


@lru_cache(maxsize=64)
def _has_corners(model: Model) -> bool:
    """Whether the rates or their slopes jump as the state changes."""
    rates = model.equations.rates
    corners = [expr for expr in walk(rates) if expr.op in ("abs", "min", "max")]
    return not names_in(*switches(rates), *corners).isdisjoint(model.variables)


def variations(
    system: System, segments: Segments, coordinates: Coordinates, forcing: float
) -> Variations:
    """The variations along whole segments."""
    if _has_corners(system.model):
        return _by_differences(system, segments, coordinates, forcing)
    log, steps = segments.record
    end = log[-1].sum()
    is_stiff = ~steps[DENSE - NOW + 3 :: RECORDED].any(axis=1)  # its interpolant is a cubic
    is_mergeable = is_stiff & (log[:, 1] < _SHORT * end)
    is_kept = ~(is_mergeable & np.roll(is_mergeable, 1)) | (np.arange(len(log)) % _MERGED == 0)
    is_kept[segments.firsts[:-1]] = True
    if len(segments.stops):
        is_kept |= np.isin(log[:, 0], segments.stops)
    edges = np.append(log[is_kept, 0], end)
    matrices, velocities, growths = _in_chunks(system, segments, coordinates, edges)
    # The solver's steps resolve only the run itself, and not how an absent species would grow.
    if growths.max() > 2 * _RESOLVED:
        parts = np.ceil(np.clip(growths / _RESOLVED, 1, 1 + _MOST_ADDED / len(growths)))
        counts = np.append(0, np.cumsum(parts))
        edges = np.interp(np.arange(counts[-1] + 1), counts, edges)
        matrices, velocities, growths = _in_chunks(system, segments, coordinates, edges)
        matrices[growths > 4 * _RESOLVED] = np.nan  # the method would take such growth for decay
    firsts = np.searchsorted(edges, np.append(log[segments.firsts[:-1], 0], end))
    return Variations(edges[1:], firsts, matrices, velocities, len(matrices), _DOUBT)


def _in_chunks(
    system: System, segments: Segments, coordinates: Coordinates, edges: Floats
) -> list[Floats]:
    """All that `_collocated` gives for the pieces between some times, in bounded memory."""
    size = max(1, _MOST_ENTRIES // (_STAGES * system.n) ** 2)
    chunks = (edges[k : k + size + 1] for k in range(0, len(edges) - 1, size))
    parts = (_collocated(system, segments, coordinates, c[:-1], c[1:]) for c in chunks)
    return [np.concatenate(part) for part in zip(*parts, strict=True)]


def _growths(slopes: Floats) -> Floats:
    """How far the fastest mode that is not damped grows or turns, by each matrix; 0 if little."""
    growths = np.zeros(len(slopes))
    is_fast = (
        abs(np.einsum("kij,kji->k", slopes, slopes)) > _RESOLVED**2
    )  # the eigenvalues' squares
    roots = np.linalg.eigvals(np.nan_to_num(slopes[is_fast], posinf=0, neginf=0))
    turning = np.where(roots.real > -2 * _RESOLVED, abs(roots.imag), 0)
    growths[is_fast] = np.maximum(roots.real, turning).max(axis=1)
    return growths


def _collocated(
    system: System, segments: Segments, coordinates: Coordinates, begins: Floats, ends: Floats
) -> tuple[Floats, Floats, Floats]:
    """The matrix of each piece, the velocity at its end, and how much can grow in it.

    The equation is solved in the stepper's own coordinates, since those are what its steps resolve.
    """
    checkpoint()
    program, n, count = program_of(system.model), system.n, len(begins)
    lengths = ends - begins
    moments = begins[:, None] + lengths[:, None] * np.r_[0, _SHARES * _INSIDE]
    states = np.empty((moments.size, n))
    sample(*segments.record, moments.ravel(), states)
    states = states.reshape(count, -1, n)
    points = np.concatenate([states, moments[..., None]], axis=2)[:, 1:].reshape(-1, n + 1)
    table = program.tape.table(system.values, points).reshape(count, _STAGES, -1)
    table[~np.isfinite(table)] = 0
    rates, slopes = table[..., :n], table[..., -n * (n + 1) :].reshape(count, _STAGES, n, -1)
    is_per_capita = program.logarithmic & coordinates.is_log
    slopes = slopes[..., :n] * np.where(is_per_capita, states[:, 1:], 1.0)[:, :, None]
    for i in np.flatnonzero(program.logarithmic & ~is_per_capita):  # x' = x g, in x itself
        slopes[:, :, i] *= states[:, 1:, i, None]
        slopes[:, :, i, i] += rates[..., i]
        rates[..., i] *= states[:, 1:, i]
    sizes = np.where(is_per_capita, coordinates.unit, coordinates.sizes_at(states[:, [0, -1]]))
    before, after = sizes[:, 0], sizes[:, 1]
    slopes *= (lengths[:, None, None] * after[:, None] / after[:, :, None])[:, None]
    blocks = _RADAU[:, None, :, None] * slopes.transpose(0, 2, 1, 3)[:, None]
    equations = np.eye(_STAGES * n) - blocks.reshape(count, _STAGES * n, -1)
    starts = np.tile(np.eye(n), (_STAGES, 1)) * (before / after)[:, None]
    matrices = np.asarray(np.linalg.solve(equations, starts)[:, -n:], float)
    return matrices, rates[:, -1] / after, _growths(slopes[:, 1])


def _by_differences(
    system: System, segments: Segments, coordinates: Coordinates, forcing: float
) -> Variations:
    """The variations from nudged runs, which also feel a jump in the rates."""
    run = segments.run
    nodes = run.t[segments.firsts]
    each = -(-_PIECES // (len(nodes) - 1))
    times = np.interp(np.arange((len(nodes) - 1) * each + 1) / each, range(len(nodes)), nodes)
    states, budget = run.at(times), 20 * len(run.t) + 2000
    free = coordinates._replace(is_absent=np.zeros(system.n, dtype=bool))

    def ends(nudge: Floats) -> Floats:
        starts = free.moved(states[:-1], nudge)
        nudged = solve_segments(system, starts, times, forcing, rtol=TIGHTER_RTOL, budget=budget)
        return (
            free.of(nudged.ends)
            if nudged.outcome is Outcome.FINISHED
            else np.full_like(starts, np.nan)
        )

    # An absent variable is nudged only upwards, and so little that it does not crowd itself.
    ups = np.diag(np.where(coordinates.is_absent, 0.01 * _NUDGE, _NUDGE))
    downs = np.diag(np.where(coordinates.is_absent, 0.0, -_NUDGE))
    columns = [(ends(a) - ends(b)) / (a - b).sum() for a, b in zip(ups, downs, strict=True)]
    velocities = system.rates(states[1:], times[1:]) / coordinates.sizes_at(states[1:])
    firsts = each * np.arange(len(nodes))
    matrices, work = np.stack(columns, axis=2), system.n * len(run.t)
    return Variations(times[1:], firsts, matrices, velocities, work, _DOUBT_OF_DIFFERENCES)
