"""Evidence that a run approaches a loop of orbits from saddle to saddle."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...solve.arrays import Floats, stretches
from ...solve.flows import solve_flow
from ...solve.runs import Run
from ...solve.system import System
from ...solve.tolerances import SAME_STATE, TRACE_OF_ZERO
from ..equilibria.classify import steady_zeros

_RTOL = 1e-12  # the solver's error decides how long a run stays by a saddle off the axes
_SLOW = 0.02  # of the top speed: a run this slow may be visiting a saddle
_ARRIVES = 1e-4  # of the scale: an orbit that misses by 1e-8 passes a saddle about this near
# A stay is measured in the time that the saddle takes to magnify a gap by e.
_LONG_STAY = 5.0
_LEAST_GAIN = 0.02  # from one lap to the next; a closed orbit gains nothing
_LONGEST_RESOLVED = 20.0  # off the axes; beyond it the gap was the solver's own error
_LONGEST_FOLLOWED = 600.0  # on an axis; beyond it the gap may have underflowed
_MOST_VISITS = 40
_ALL_BUT_STOPPED = 1e-3  # of the speeds before and after; a run that never is has no loop near it
_LEAD_IN = 60  # steps, about a lap: the run is redone from so long before it first lingers
_OFF_SADDLE = 1e-7  # of the scale: so near, the eigenvector is on the unstable orbit


class _Visit(NamedTuple):
    """One stay of a run beside a saddle."""

    saddle: Floats
    way_out: Floats  # the unstable eigenvector, on the side of the run
    rate: float
    stay: float
    is_resolved: bool


def _speeds(system: System, states: Floats) -> Floats:
    return np.asarray(np.nan_to_num(abs(system.rates(states) / system.scale).max(axis=1)))


def approached_loop(system: System, states: Floats, until: float) -> list[Floats]:
    """The saddles of the loop that a run's states approach, in order.

    There are none unless the saddles connect, and the stays beside them keep growing.
    """
    speeds = _speeds(system, states)
    before, after = np.maximum.accumulate(speeds), np.maximum.accumulate(speeds[::-1])[::-1]
    lingering = np.flatnonzero(speeds < _ALL_BUT_STOPPED * np.minimum(before, after))
    if not len(lingering):
        return []
    start = states[max(lingering[0] - _LEAD_IN, 0)]
    visits = _visits(system, solve_flow(system, start, until, rtol=_RTOL, budget=6000))
    if not visits:
        return []
    last = visits[-1]
    returns = [k for k, visit in enumerate(visits) if _same(system, visit, last)]
    if len(returns) < 2 or last.stay < _LONG_STAY:
        return []
    # Stays that grow by less and less lead to a limit cycle. An unresolved one is a lower bound.
    gains = np.diff([visits[k].stay for k in returns])
    keeps_gaining = len(gains) > 1 and gains[-1] > 0.98 * gains[-2] > 0
    if last.is_resolved and not (keeps_gaining and gains[-1] > _LEAST_GAIN):
        return []
    loop = visits[returns[-2] :]
    if all(_connects(system, a, b) for a, b in pairwise(loop)):
        return [visit.saddle for visit in loop[1:]]
    return []


def _same(system: System, a: _Visit, b: _Visit) -> bool:
    same_side = (a.way_out / system.scale) @ (b.way_out / system.scale) > 0 or not b.is_resolved
    return bool(same_side and (abs(a.saddle - b.saddle) < SAME_STATE * system.scale).all())


def _visits(system: System, run: Run) -> list[_Visit]:
    """A run's stays beside saddles, up to the first that is too long to be resolved."""
    speeds, visits = _speeds(system, run.y), list[_Visit]()
    limit = _SLOW * speeds[: 5 * _LEAD_IN].max()
    for part in list(stretches(speeds < limit))[:_MOST_VISITS]:
        if part.start == 0:
            continue
        is_open = part.stop == len(speeds)
        entry = _passing_time(run, speeds, part.start, limit)
        leaving = run.t[-1] if is_open else _passing_time(run, speeds, part.stop, limit)
        visit = _visit(system, run.y[part], speeds[part], leaving - entry)
        if visit is None:
            continue
        if is_open and visit.is_resolved:
            break
        visits.append(visit)
        if not visit.is_resolved:
            break
    return visits


def _passing_time(run: Run, speeds: Floats, step: int, limit: float) -> float:
    before, after = np.log(speeds[step - 1 : step + 1] / limit + 1e-300)
    return float(run.t[step - 1] + (run.t[step] - run.t[step - 1]) * before / (before - after))


def _visit(system: System, states: Floats, speeds: Floats, duration: float) -> _Visit | None:
    zeros, scale = steady_zeros(system), system.scale
    (saddle,), (solved,) = zeros.polish([states[speeds.argmin()]], scale, 0.05)
    saddle[abs(saddle) < TRACE_OF_ZERO * scale] = 0
    slopes = zeros.linear([saddle])[1][0] * scale / scale[:, None]
    if not solved or not np.isfinite(slopes).all():
        return None
    values, vectors = np.linalg.eig(slopes)
    leading = values.real.argmax()
    if values[leading].imag or not values.real.min() < 0 < values[leading].real:
        return None
    rate, way = float(values[leading].real), vectors[:, leading].real
    way = np.where(abs(way) < TRACE_OF_ZERO, 0, way)
    along = np.linalg.lstsq(vectors, (states[-1] - saddle) / scale, rcond=None)[0][leading].real
    # A population that invades from 0 is followed to a relative accuracy, however rare it is.
    invaders = (saddle == 0) & (way != 0) & ~(slopes - np.diag(np.diag(slopes))).any(axis=1)
    if invaders.any():
        along = (way * np.sign(states[-1]))[invaders][0]
    longest = _LONGEST_FOLLOWED if invaders.any() else _LONGEST_RESOLVED
    stay = min(rate * duration, longest)
    return _Visit(saddle, np.copysign(1, along) * way * scale, rate, stay, stay < longest)


def _connects(system: System, source: _Visit, target: _Visit) -> bool:
    start, until = source.saddle + _OFF_SADDLE * source.way_out, 1e3 / min(source.rate, target.rate)
    run = solve_flow(system, start, until, rtol=_RTOL, budget=1000)
    has_left = np.logical_or.accumulate((abs(run.y - source.saddle) > 0.01 * system.scale).any(1))
    arrived = has_left & (abs(run.y - target.saddle) < _ARRIVES * system.scale).all(axis=1)
    if not arrived.any():
        return False
    # It must go there directly, and not by spiraling out as the run itself does.
    speeds = _speeds(system, run.y)[: arrived.argmax() + 1]
    return len(list(stretches(speeds > 0.3 * speeds.max()))) <= 4
