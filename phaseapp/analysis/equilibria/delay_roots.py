"""The rightmost characteristic roots of a delay equation at an equilibrium."""

from functools import lru_cache

import numpy as np

from ...solve.arrays import Complexes, Floats
from ...solve.program import lag_name, lagged
from ...solve.system import System
from ...solve.tolerances import ROUNDING
from ...solve.zeros import Zeros

_SHOWN = 6
_COARSE = 28  # a grid of this order resolves the first three waves
_SPLIT = 1e-6  # relative: rounding parts a double real root by about its own square root
_ON_AXIS = 1e-11  # relative: the rounding of the grid's eigenvalues


@lru_cache(maxsize=64)
def _chebyshev(order: int) -> tuple[Floats, Floats]:
    """Nodes from 1 to −1, and the matrix that differentiates on them."""
    nodes = np.cos(np.pi * np.arange(order + 1) / order)
    weights = np.r_[2, np.ones(order - 1), 2] * (-1.0) ** np.arange(order + 1)
    matrix = np.outer(weights, 1 / weights) / (nodes[:, None] - nodes + np.eye(order + 1))
    return nodes, matrix - np.diag(matrix.sum(axis=1))


def _on_grid(present: Floats, terms: list[Floats], delays: Floats, order: int) -> Complexes:
    n, longest = len(present), float(delays.max())
    nodes, derivative = _chebyshev(order)
    generator = np.kron(derivative * 2 / longest, np.eye(n))
    generator[:n] = 0
    generator[:n, :n] = present
    basis = np.linalg.inv(np.polynomial.chebyshev.chebvander(nodes, order))
    rows = np.polynomial.chebyshev.chebvander(1 - 2 * delays / longest, order) @ basis
    for row, term in zip(rows, terms, strict=True):
        generator[:n] += np.kron(row, term)
    roots = np.linalg.eigvals(generator).astype(complex)
    # The grid resolves slow waves, and any growth; the rest are its own artefacts.
    slow = (abs(roots.imag) * longest < 0.7 * order) & (roots.real * longest > -0.5 * order)
    return roots[slow] if slow.any() else roots


def characteristic_roots(system: System, point: Floats, enough: int = 0) -> Complexes:
    """The characteristic roots of a delay equation at an equilibrium, rightmost first.

    They are the eigenvalues of the equation on a Chebyshev grid over the longest delay.

    With `enough`, a coarse grid will do if it already shows that many unstable roots.
    """
    n, (owners, delays) = system.n, system.delays.T
    names = (*system.model.variables, *map(lag_name, range(len(delays))))
    scales = np.r_[system.scale, system.scale[owners.astype(int)]]
    zeros = Zeros(lagged(system.model), names, system.values)
    slopes = zeros.linear([np.r_[point, point[owners.astype(int)]]])[1][0]
    slopes = slopes * scales / system.scale[:, None]
    if not (np.isfinite(slopes).all() and (delays >= 0).all()):
        return np.empty(0, complex)
    present, past = slopes[:, :n].copy(), slopes[:, n:]
    terms = [np.outer(past[:, k], np.eye(n)[int(owner)]) for k, owner in enumerate(owners)]
    longest = float(delays.max())
    reach = longest * float(abs(past).sum() + abs(np.linalg.eigvals(present).imag).max())
    if longest * abs(past).sum() < ROUNDING:
        roots = np.linalg.eigvals(present + sum(terms)).astype(complex)
    else:
        order = int(min(16 + 1.5 * reach, max(16, 160 // n)))
        roots = _on_grid(present, terms, delays, min(order, _COARSE) if enough else order)
        if enough and order > _COARSE and (roots.real > 0).sum() < enough:
            roots = _on_grid(present, terms, delays, order)
    roots = np.where(abs(roots.imag) < _SPLIT * abs(roots), roots.real, roots)
    roots = roots[np.lexsort((-roots.imag, -roots.real))]
    unstable = int((roots.real > 0).sum())
    roots = roots[: max(_SHOWN, unstable)]
    roots = roots[:-1] if roots[-1].imag > 0 else roots
    tiny = _ON_AXIS * (abs(roots) + abs(slopes).sum())
    return np.asarray(np.where(abs(roots.real) < tiny, 0, roots.real) + 1j * roots.imag)
