"""Evidence that a run comes to rest, and is not only passing an equilibrium."""

import math

import numpy as np

from ...solve.arrays import Complexes, Floats
from ...solve.runs import Run
from ...solve.system import System
from ...solve.tolerances import ROUNDING
from ...solve.zeros import Zeros
from ..equilibria.classify import steady_zeros
from ..equilibria.delay_roots import characteristic_roots
from ..equilibria.linearization import Linearization, linearize, spectrum
from ..equilibria.roots import onto_axes

_ROUNDING = 1e-14  # relative: a number that has been through exp(ln x)
_VANISHED = 1e-30  # of the scale: on its way to 0, which the solver never lets it reach
_LEAST = 1e-295  # just above the least size that the solver gives a population
# Distances from an equilibrium, in shares of the scale.
_ARRIVED = 1e-6  # a hundred times the solver's error
_TRACE = 0.1 * _ARRIVED  # what rounding may leave of a variable that is 0 at a double root
_UNSEEN = 1e-20  # Newton's method stops at an error this small
_NEAR = 0.05  # near enough for decay at about the linear rate to go on
_CREEPING = 0.01  # near enough for decay like a power of time to go on
_FAR_REACH = 1e6  # of Newton's method, for an equilibrium that a slow run is still far from
_LEAST_CREEP = 0.97  # a quarter of a run must shrink the distance so much; t^(−1/10) just does
_SIGNED_NOISE = 1e-12  # of the scale: the error near 0 of a variable that can change sign
_EXACTLY_THERE = 1e-3  # of the usual distance of arrival, where no linear decay vouches for it
_NO_SPREAD = 1e-13  # of the widest direction of a run: a narrower one is rounding


def late_quarters(run: Run) -> list[Floats]:
    """The states in each of the last three quarters of a run's time, with both ends."""
    edges = run.t[-1] * np.linspace(0.25, 1, 4)
    ends, cuts = run.at(edges), np.searchsorted(run.t, edges)
    return [np.vstack([ends[k], run.y[cuts[k] : cuts[k + 1]], ends[k + 1]]) for k in range(3)]


def is_calming(system: System, run: Run) -> bool:
    """Whether the swings of a run keep shrinking, so that it is worth following further."""
    swings = np.array([(np.ptp(part, axis=0) / system.scale).max() for part in late_quarters(run)])
    return bool((swings[1:] < 0.9 * swings[:-1]).all())


def starts_at_rest(system: System, past: Floats) -> bool:
    """Whether states begin on an equilibrium, of whatever kind, and stay there."""
    stays = (abs(past - past[0]) <= ROUNDING * abs(past[0])).all()
    return bool(stays and steady_zeros(system).hold(past[:1], _ROUNDING * abs(past[0]))[0])


def resting_place(system: System, past: Floats, run: Run) -> Floats | None:
    """The state at which a run settles, or None. `past` holds the states that came before it."""
    quarters = late_quarters(run)
    size = np.maximum(system.scale, abs(run.y[-1]))
    guess = (quarters[-1].min(axis=0) + quarters[-1].max(axis=0)) / 2
    zeros = steady_zeros(system)
    on_axes = np.where(abs(guess) < _VANISHED * size, 0.0, guess)
    is_singular = not all(np.isfinite(part).all() for part in zeros.linear([on_axes]))
    if is_singular and _dies_out(run, on_axes, size):
        return on_axes
    (rest,), (solved,) = zeros.polish([guess if is_singular else on_axes], size)
    if not solved:
        (rest,), (solved,) = zeros.polish([guess], size, _FAR_REACH)
    if not solved:
        return None
    rest = _without_traces(zeros, np.where(abs(rest) < _VANISHED * size, 0.0, rest), size)
    exponents = _exponents(system, rest, size, np.vstack([past, run.y]))
    if exponents is None:
        return None
    gaps = np.array([abs(states - rest).max(axis=0) for states in quarters]) / size
    distances, growth = gaps.max(axis=1), exponents.real.max(initial=-math.inf)
    if growth < 0:
        settles = _decays(distances, growth * run.t[-1] / 4)
    elif growth == 0:
        noise = np.where(rest == 0, _LEAST / size, ROUNDING) + _SIGNED_NOISE * (
            run.y.min(axis=0) < 0
        )
        turns = exponents[exponents.real == 0].imag.any()
        arrived = distances[-1] < _EXACTLY_THERE * _ARRIVED and not turns
        creeps = distances[-1] < min(_CREEPING, _LEAST_CREEP * distances[-2])
        settles = (arrived or creeps) and (gaps[-1] <= gaps[-2] + noise).all()
    else:
        settles = False
    if not settles:
        return None
    # Newton's method stops just short of a point where the rates are 0/0.
    snapped = np.where(abs(rest) < _TRACE * size, 0.0, rest)
    return snapped if np.isnan(zeros.at([snapped])).any() else rest


def _without_traces(zeros: Zeros, rest: Floats, size: Floats) -> Floats:
    """The equilibrium with tiny variables at 0, where rounding cannot tell them from it.

    Others are kept, since a threshold may lie very near 0.
    """
    for share in (_TRACE, _ROUNDING):
        (snapped,) = onto_axes(zeros, rest[None], abs(rest[None]) < share * size, size)
        slack = _ROUNDING * abs(snapped)
        (holds,) = zeros.hold([snapped], slack)
        (blends,) = zeros.hold([(snapped + rest) / 2], slack + _UNSEEN * size)
        if holds and (blends or (abs(rest - snapped) < _ROUNDING * size).all()):
            return np.asarray(snapped)
    return rest


def _decays(distances: Floats, predicted: float) -> bool:
    """Whether a run has reached a stable point, or nears it as its linearization predicts."""
    if distances[-1] < 0.1 * _ARRIVED or distances[-1] < min(_ARRIVED, distances[-2]):
        return True
    with np.errstate(all="ignore"):
        misfit = abs(np.diff(np.log(distances)) / predicted - 1)
    return bool(misfit.max() < 0.02 or (distances[-1] < _NEAR and misfit[-1] < 0.3))


def _dies_out(run: Run, limit: Floats, size: Floats) -> bool:
    """Whether a run is at a limit with no linearization, such as 0/0, and nothing recovers."""
    late = np.searchsorted(run.t, run.t[-1] / 100) - 1
    if not run.complete or late < 0 or not (abs(run.y[late:] - limit) < _ARRIVED * size).all():
        return False
    logs = run.log_sizes()[late:, limit == 0]
    return bool((logs[1:] <= logs[:-1]).all())


def _exponents(system: System, rest: Floats, size: Floats, states: Floats) -> Complexes | None:
    """Rates of growth at an equilibrium, in the directions that are open to a run."""
    if system.model.kind == "delay":
        roots = characteristic_roots(system, rest)
        if len(roots) and roots[0].real > 0:
            roots = _without_absent(system, rest, states, roots)
        return roots if len(roots) else None
    linear = linearize(steady_zeros(system), rest, size)
    if not np.isfinite(linear.matrix).all():
        return None
    basis = _directions(states, rest, size)
    inside = basis.T @ linear.matrix @ basis
    leak = abs(linear.matrix @ basis - basis @ inside).max(initial=0)
    if 0 < len(inside) < system.n and leak <= ROUNDING * abs(linear.matrix).max():
        error = abs(basis.T) @ (linear.error + _ROUNDING * abs(linear.matrix)) @ abs(basis)
        linear = Linearization(inside, error, linear.blur)
    values, errors = spectrum(linear)
    if system.model.kind != "map":
        return values
    moduli = abs(values + 1)
    growth = np.where(abs(moduli - 1) <= errors + 1e-15, 0, np.log(moduli + 1e-300))
    return np.asarray(growth + 1j * np.angle(values + 1))


def _without_absent(system: System, rest: Floats, states: Floats, roots: Complexes) -> Complexes:
    """The characteristic roots of a delay equation that matter to a run.

    A run that has long been at rest does not feel a variable that it lacks altogether.
    """
    absent = ~states.any(axis=0)
    present_are_common = (abs(rest) > _ARRIVED * system.scale)[~absent].all()
    return np.zeros(1, complex) if absent.any() and present_are_common else roots


def _directions(states: Floats, rest: Floats, size: Floats) -> Floats:
    """Orthonormal columns that span a run, which may lie exactly on an axis or a diagonal."""
    offsets = states[:: 1 + len(states) // 500] - rest
    offsets = np.where(abs(offsets) <= _ROUNDING * abs(rest), 0, offsets) / size
    # Each variable counts alike, so that a rare one is not taken for an absent one.
    reach = abs(offsets).max(axis=0)
    moving = reach > 0
    if not moving.any():
        return np.eye(len(rest))
    _, weights, ways = np.linalg.svd(offsets[:, moving] / reach[moving], full_matrices=False)
    ways = ways[weights > _NO_SPREAD * weights[0]]
    if len(ways) == moving.sum():
        return np.eye(len(rest))[:, moving]
    basis = np.zeros((len(rest), len(ways)))
    basis[moving] = np.linalg.qr((ways * reach[moving]).T)[0]
    return basis
