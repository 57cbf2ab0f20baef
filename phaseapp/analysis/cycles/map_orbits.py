"""Periodic orbits of maps, and the Lyapunov exponent."""

import math

import numpy as np

from ...solve.arrays import Floats, Integers
from ...solve.maps import orbits
from ...solve.runs import Run
from ...solve.system import System, steady_equations
from ...solve.tolerances import ROUGH_PERIOD, ROUNDING, SAME_STATE
from ...solve.zeros import Zeros
from ..equilibria.classify import describe
from ..equilibria.populations import are_possible
from ..equilibria.roots import find_roots, scattered
from ..results import Cycle
from ..window import Window
from .products import product

LONGEST_ATTRACTING = 64
_SAME_RARITY = 1e-3  # relative; loose, since a crash magnifies the error of the size before it
_ROOT_RETURNS = 1e-5  # of the scale: an unstable orbit magnifies a root's rounding on its way round
_NEUTRAL = 1e-6  # a multiplier this near 1 leaves it to the higher terms


def periods_of(tails: Floats, scale: Floats, closeness: float = ROUNDING) -> Integers:
    """The least period of each orbit, or 0."""
    with np.errstate(all="ignore"):
        # Between its outbreaks, a population is back only if it is just as rare as it was.
        sizes = abs(tails)
        one_sign = (tails * np.sign(tails[:, :1]) > 0).all(axis=1, keepdims=True)
        breaks_out = one_sign & (sizes.max(axis=1, keepdims=True) > _SAME_RARITY * scale)
        allowed = np.minimum(
            closeness * scale, np.where(breaks_out, _SAME_RARITY * sizes[:, :1], np.inf)
        )
        back = np.asarray((abs(tails[:, 1:] - tails[:, :1]) <= allowed).all(axis=2))
    return np.where(back.any(axis=1), back.argmax(axis=1) + 1, 0)


def _from(points: Floats) -> Floats:
    return np.column_stack([points, np.zeros(len(points))])


def longest_solved(system: System) -> int:
    """The period up to which orbits are sought whether they attract or not."""
    if sum(rate.size for rate in system.model.equations.rates) >= 300:
        return 1
    return 8 if system.n == 1 else 4


def periodic_orbits(
    system: System, window: Window, only_attracting: bool = False
) -> tuple[Cycle, ...]:
    """The periodic orbits of a map.

    All with short periods are sought by root finding, and attracting ones with longer periods by
    iterating.
    """
    model, scale = system.model, window.size
    if model.depends_on_time:
        return ()
    candidates = []
    for period in () if only_attracting else range(2, longest_solved(system) + 1):
        equations = steady_equations(model, period)
        points = find_roots(equations, model.variables, system.values, window, clear=False).isolated
        paths = orbits(system, _from(points), period + 1)
        candidates += [
            path[:-1] for path in paths[periods_of(paths, scale, _ROOT_RETURNS) == period]
        ]
    tails = orbits(system, _from(scattered(window)[:32:2]), LONGEST_ATTRACTING + 1, skip=5000)
    exact, rough = periods_of(tails, scale), periods_of(tails, scale, ROUGH_PERIOD)
    attracting = [tail[:k] for tail, k, j in zip(tails, exact, rough, strict=True) if k == j > 1]
    found: list[Cycle] = []
    for i, points in enumerate(candidates + attracting):
        twins = (c.points for c in found if len(c.points) == len(points))
        if any((abs(twin - points[0]) < SAME_STATE * scale).all(axis=1).any() for twin in twins):
            continue
        if not are_possible(system, points[~window.contains(points)]).all():
            continue
        cycle = map_cycle(system, points, window)
        if i < len(candidates) or cycle.stability == "stable":
            found.append(cycle)
    return tuple(found)


def _jacobians(system: System, points: Floats) -> Floats:
    model, scale = system.model, system.scale
    # Of the map itself: in that of f(x) − x, a tiny slope is lost beside the 1.
    slopes = Zeros(model.equations.rates, model.variables, system.values).linear(points)[1]
    return np.asarray(slopes * scale / scale[:, None])


def map_cycle(system: System, points: Floats, window: Window) -> Cycle:
    """The cycle through the points of one period, with its multiplier and stability."""
    period = len(points)
    points = np.roll(points, -int(points[:, 0].argmin()), axis=0)
    matrix, exponent = product(_jacobians(system, points))
    run = Run(np.arange(period + 1.0), np.vstack([points, points[:1]]))
    if not np.isfinite(matrix).all():
        return Cycle(period, None, "undecided", points, run)
    leading = max(np.linalg.eigvals(matrix) * math.exp(min(exponent, 690)), key=abs)
    multiplier = float(abs(leading) if leading.imag else leading.real)
    if abs(abs(multiplier) - 1) < _NEUTRAL:
        stability = describe(system, points[0], window, period).stability
    else:
        stability = "stable" if abs(multiplier) < 1 else "unstable"
    return Cycle(period, multiplier, stability, points, run)


def mean_growth(system: System, orbit: Floats) -> float:
    """The logarithm of how much a small gap grows in a generation, along a piece of an orbit.

    A variable that is 0 all along it is not disturbed.
    """
    present = orbit.any(axis=0)
    slopes = _jacobians(system, orbit)[:, present][:, :, present]
    matrix, exponent = product(slopes)
    if not np.isfinite(matrix).all():
        return math.nan
    with np.errstate(divide="ignore"):
        return float(exponent + np.log(abs(np.linalg.eigvals(matrix)).max())) / len(orbit)


def lyapunov_exponent(system: System, start: Floats) -> float | None:
    """The largest Lyapunov exponent of a map, or None if the orbit leaves.

    It is per generation, and is taken over 20,000 of them.
    """
    if system.model.depends_on_time:
        return None
    orbit = orbits(system, [[*start, 0]], 20_000, skip=1000)[0]
    if not (abs(orbit) < 1e100).all():
        return None
    exponent = product(_jacobians(system, orbit))[1] / len(orbit)
    return None if math.isnan(exponent) else exponent
