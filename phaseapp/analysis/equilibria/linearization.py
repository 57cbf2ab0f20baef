"""The Jacobian at a root, with how far it can be trusted, and what its eigenvalues decide."""

import math
from dataclasses import dataclass

import numpy as np

from ...solve.arrays import EPSILON, Complexes, Floats
from ...solve.tolerances import ROUNDING
from ...solve.zeros import Zeros
from .roots import approaches, blur_of

_SMOOTH = 1e-3  # the most that slopes may differ close to a root, as a share of the largest
_NEAR = 1e-30  # of the scale: so near 0 that any power of it is lost beside a constant
_NEARER = 1e-60  # its square, to see whether a slope still changes
_HAS_LIMIT = 1e-6  # of the largest slope: how much it may still change between the two
_REAL = 1e-7  # relative: rounding splits a double eigenvalue by about its own square root


@dataclass(frozen=True)
class Linearization:
    """The Jacobian at a root with its errors, in units of the scale so that entries compare."""

    matrix: Floats
    error: Floats  # of each entry: rounding, and its change over the places the root may be
    blur: float

    @property
    def is_smooth(self) -> bool:
        if not np.isfinite(self.matrix).all():
            return False
        return self.blur > ROUNDING or self.error.max() <= _SMOOTH * abs(self.matrix).max()


def _limit_of_slopes(zeros: Zeros, point: Floats, scale: Floats) -> tuple[Floats, Floats]:
    """A nearby point at which the slope's formula has a value, and the limit of the slope.

    x·√x has one at 0. At 0/0 it mostly depends on the direction of approach, and is then NaN.
    """
    units = scale / scale[:, None]
    near, nearer = zeros.linear(point + np.outer([_NEAR, _NEARER], scale))[1] * units
    others = zeros.linear(approaches(point, scale))[1] * units
    size = abs(near).max()
    is_steady = np.isfinite(near).all() and abs(near - nearer).max() <= _HAS_LIMIT * size
    if not is_steady or (abs(others - nearer) > _SMOOTH * size).any():
        return point, np.full((1, zeros.m, zeros.n), np.nan)
    return point + _NEARER * scale, np.where(abs(nearer) < _SMOOTH * abs(near), 0, nearer)[
        None
    ] / units


def linearize(zeros: Zeros, point: Floats, scale: Floats) -> Linearization:
    """The Jacobian at a root, with its errors. Where its formula fails, the limit is taken."""
    _, slopes, noise = zeros.linear([point])
    units = scale / scale[:, None]
    if np.isnan(slopes).any():
        point, slopes = _limit_of_slopes(zeros, point, scale)
    moves = np.vstack(
        [blur_of(slopes, noise, scale)[0], np.diag(4 * EPSILON * abs(point) / scale + _NEAR)]
    )
    probes = zeros.linear(point + np.vstack([moves, -moves]) * scale)[1]
    with np.errstate(invalid="ignore"):
        changes = np.abs(np.subtract(probes, slopes, out=probes), out=probes)
    change = changes.max(axis=0, where=np.isfinite(changes), initial=0)
    error = 2 * change + zeros.jacobian_noise([point])[0]
    return Linearization(slopes[0] * units, error * units, float(abs(moves).max()))


def spectrum(linear: Linearization) -> tuple[Complexes, Floats]:
    """Eigenvalues, rightmost first, and the error of each. Parts within the error are 0."""
    n = len(linear.matrix)
    if n == 2:
        return _planar_spectrum(linear)
    signs = np.sign(np.sin(np.arange(1.0, 1 + 6 * n * n) ** 2)).reshape(6, n, n)
    signs[0], signs[1] = 0, 1
    values, *others = np.linalg.eigvals(linear.matrix + signs * linear.error).astype(complex)
    errors = abs(values[:, None, None] - np.array(others)).min(axis=2).max(axis=1)
    errors = 2 * errors + 8 * EPSILON * abs(values).max()
    real = np.where(abs(values.real) <= errors, 0, values.real)
    values = real + 1j * np.where(abs(values.imag) <= errors, 0, values.imag)
    order = np.lexsort((-values.imag, -values.real))
    return values[order], errors[order]


def _planar_spectrum(linear: Linearization) -> tuple[Complexes, Floats]:
    """The eigenvalues of a 2 × 2 Jacobian, and their errors.

    They come from the trace and determinant, which keeps a small eigenvalue beside a huge one
    exact.
    """
    size = float(abs(linear.matrix).max()) or 1.0
    a, b, c, d = (linear.matrix / size).ravel().tolist()
    ea, eb, ec, ed = np.minimum(linear.error / size, 1e100).ravel().tolist()
    cross = abs(b) * ec + abs(c) * eb + eb * ec
    trace, determinant, spread = a + d, a * d - b * c, (a - d) ** 2 + 4 * b * c
    if abs(trace) <= ea + ed:
        trace = 0.0
    if abs(determinant) <= abs(a) * ed + abs(d) * ea + ea * ed + cross:
        pair = [complex(trace), 0j]
    elif (
        trace
        and determinant > 0
        and abs(spread) <= (2 * abs(a - d) + ea + ed) * (ea + ed) + 4 * cross
    ):
        pair = [complex(trace / 2)] * 2
    elif spread < 0:
        pair = [complex(trace / 2, sign * math.sqrt(-spread) / 2) for sign in (1, -1)]
    else:
        larger = (trace + math.copysign(math.sqrt(spread), trace)) / 2
        pair = [complex(larger), complex(determinant / larger if larger else 0)]
    pair.sort(key=lambda value: (-value.real, -value.imag))
    return np.array(pair) * size, np.full(2, (ea + eb + ec + ed) * size)


def eigenvectors(
    jacobian: Floats, scale: Floats, embedding: Floats | None = None
) -> list[tuple[float, Floats]]:
    """The real eigenvalues, each with a vector of length 1 in units of the scale."""
    if not np.isfinite(jacobian).all():
        return []
    if embedding is not None:
        free = scale[abs(embedding).argmax(axis=0)]
        return [(value, embedding @ vector) for value, vector in eigenvectors(jacobian, free)]
    values, vectors = np.linalg.eig(jacobian * scale / scale[:, None])
    pairs = zip(values.astype(complex), vectors.T, strict=True)
    return [(v.real, vector.real * scale) for v, vector in pairs if abs(v.imag) <= _REAL * abs(v)]
