"""Equilibria that are not isolated."""

from collections.abc import Sequence

import numpy as np

from ...model.names import pretty
from ...model.typeset import figure
from ...solve.arrays import Flags, Floats
from ...solve.system import System, steady_equations
from ...solve.tolerances import NEARBY, ROUNDING, SAME_CURVE, SINGULAR, TRACE_OF_ZERO
from ...solve.zeros import Zeros
from ..geometry import distances, length, pieces
from ..results import EquilibriumCurve
from ..window import Window
from .classify import steady_zeros
from .roots import scattered, vanishes

_SHORTEST = 0.02  # of the window; rounding blurs a multiple root into a shorter stretch
_ON_CURVE = 1e-14  # of the window: how far rounding may put a point beside a curve or an axis
_STEEPEST = 1e300  # so that sums of slopes do not overflow
_NO_PULL = 1e-11  # of the largest slope on the curve: above rounding, below any stiffness ratio


def is_still(system: System, window: Window) -> bool:
    """Whether nothing moves anywhere."""
    return bool(steady_zeros(system).hold(scattered(window)[:100:2]).all())


def _curve(system: System, points: Floats) -> EquilibriumCurve:
    """A curve of equilibria, with whether each point attracts or repels (its pull).

    The pull comes from the Jacobian across the curve.

    With the direction along the curve left in, rounding would split a double zero into ±1e-8.
    """
    slopes = steady_zeros(system).linear(points)[1] * (system.scale / system.scale[:, None])
    slopes = np.nan_to_num(slopes, posinf=0, neginf=0).clip(-_STEEPEST, _STEEPEST)
    across = np.linalg.svd(slopes)[2][:, : max(system.n - 1, 1)]
    values = np.linalg.eigvals(across @ slopes @ across.swapaxes(1, 2))
    growth = abs(values + 1) - 1 if system.model.kind == "map" else values.real
    doubt = _NO_PULL * abs(slopes).max()
    pull = np.where(growth.max(axis=1) > doubt, 1, np.where(growth.min(axis=1) < -doubt, -1, 0))
    return EquilibriumCurve(points, np.zeros_like(pull) if system.model.kind == "delay" else pull)


def _subdivided(system: System, line: Floats) -> EquilibriumCurve:
    """The curve with more points where its pull changes, so that the change is drawn in place."""
    for _ in range(2):
        changes = np.flatnonzero(np.diff(_curve(system, line).pull))[:20]
        extra = np.linspace(line[changes], line[changes + 1], 12, axis=1)[:, 1:-1]
        extra, _ = steady_zeros(system).polish(extra.reshape(-1, system.n), system.scale, NEARBY)
        line = np.insert(line, np.repeat(changes + 1, 10), extra, axis=0)
    return _curve(system, line)


def curves_among(system: System, lines: Sequence[Floats], window: Window) -> list[EquilibriumCurve]:
    """The stretches of nullclines, given as whole states, on which every rate vanishes."""
    zeros = steady_zeros(system)
    candidates: list[Floats] = []
    for line in lines:
        scales = window.scale_at(line)
        steady = zeros.hold(line, _ON_CURVE * scales)
        if steady.sum() >= 3:
            candidates += pieces(line, steady & vanishes(zeros, line, scales))
    found: list[Floats] = []
    # Each nullcline holds the curve, but may have gaps where another of its arms crosses it.
    for piece in sorted(candidates, key=lambda piece: -length(window.share(piece))):
        is_new = distances(window.share(piece), [window.share(known) for known in found]) > NEARBY
        if is_new.mean() > 0.2:
            parts = [piece]
        else:
            parts = pieces(piece, np.convolve(is_new, np.ones(3))[1:-1] > 0)
        found += [part for part in parts if length(window.share(part)) > _SHORTEST]
    return [_subdivided(system, line) for line in found]


def on_surface(system: System, points: Floats, window: Window) -> Flags:
    """Which equilibria have two or more directions in which nothing changes."""
    points = np.where(abs(points) < TRACE_OF_ZERO * window.size, 0, points)
    slopes = np.nan_to_num(steady_zeros(system).linear(points)[1] * window.size, posinf=0, neginf=0)
    slopes /= abs(slopes).max(axis=2, keepdims=True) + 1e-300
    return np.asarray(np.linalg.svd(slopes, compute_uv=False)[:, -2] <= SINGULAR)


def surface_text(system: System, points: Floats, window: Window) -> str:
    """A sentence on equilibria that are too many to list."""
    middle = np.median(points, axis=0)
    middle[abs(middle) < TRACE_OF_ZERO * window.size] = 0
    is_fixed = np.asarray((abs(points - middle) < ROUNDING * window.size).all(axis=0))
    trial = np.where(is_fixed, middle, scattered(window)[:40:2])
    if not (is_fixed.any() and steady_zeros(system).hold(trial, ROUNDING * window.size).all()):
        return "there are whole regions of equilibria, which are not listed"
    fixed = zip(system.model.variables, middle, is_fixed, strict=True)
    where = " and ".join(
        f"{pretty(name)} = {figure(value)}" for name, value, holds in fixed if holds
    )
    return f"every state with {where} is an equilibrium"


def _curve_from(system: System, point: Floats, window: Window) -> Floats:
    """The curve of equilibria through a point.

    It is followed without the equation that the others imply, if that holds all the way.

    Left in, its rounding can pass for one more condition, which ends the curve early.
    """
    zeros, box = steady_zeros(system), (window.low, window.high, window.size)
    slopes = np.nan_to_num(zeros.linear([point])[1][0], posinf=0, neginf=0)
    left_vectors = np.linalg.svd(slopes * window.size / window.size[:, None])[0]
    equations = list(steady_equations(system.model))
    del equations[abs(left_vectors[:, -1]).argmax()]
    line = Zeros(equations, system.model.variables, system.values).curve(point, *box)
    if len(line) > 1 and zeros.hold(line, _ON_CURVE * window.size).all():
        return line
    return zeros.curve(point, *box)


def curves_through(system: System, points: Floats, window: Window) -> list[EquilibriumCurve]:
    """The curves of equilibria through sample points, by continuation. Surfaces are left out."""
    zeros = steady_zeros(system)
    if system.n == 1:
        line = window.point(np.linspace(0, 1, 2001)[:, None])
        return [_curve(system, piece) for piece in pieces(line, zeros.hold(line))]
    points = points[~on_surface(system, points, window)]
    found: list[Floats] = []
    while len(points) and len(found) < 12:
        line = _curve_from(system, points[0], window)
        line[abs(line) < _ON_CURVE * window.size] = 0
        found.append(line)
        points = points[distances(window.share(points), [window.share(line)]) > SAME_CURVE]
    kept: list[Floats] = []
    # A curve that was lost on the way is found again from another point, and then perhaps whole.
    for line in sorted(found, key=lambda line: -length(window.share(line))):
        is_new = distances(window.share(line), [window.share(other) for other in kept]) > SAME_CURVE
        if (is_new & window.contains(line)).any() and length(window.share(line)) > _SHORTEST:
            kept.append(line)
    return [_subdivided(system, line) for line in kept]
