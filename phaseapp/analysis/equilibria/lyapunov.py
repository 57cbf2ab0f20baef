"""The first Lyapunov coefficient, from exact derivatives, for flows, delay equations and maps.

The three share one formula in their characteristic matrix Δ (Kuznetsov, Elements of Applied
Bifurcation Theory): c = p·(C(q, q, q̄) + B(q̄, h₂₀) + 2 B(q, h₁₁)) / 2, where Δq = 0, pΔ′q = 1,
and h₂₀ and h₁₁ solve Δh = B(q, q) at twice the frequency and Δh = B(q, q̄) at rest.
"""

from functools import lru_cache

import numpy as np

from ...model.calculus import derivatives
from ...model.expr import COMPARISONS, ZERO, substitute, symbol, walk
from ...model.model import Model
from ...solve.arrays import Complexes, Floats, quietly
from ...solve.program import lag_name, lagged, lags_in
from ...solve.system import System
from ...solve.tape import Exprs, symbols, tabulated

_CANCELLED = 1e-6  # a coefficient this small beside its terms is the error of the point's place
_ALSO_CRITICAL = 1e9  # a condition number above this is a further eigenvalue at 0
_RESONANT = 1e-4  # how near a multiplier may come to a low root of unity
_AT_CORNER = 1e-7  # of the scale: about how well a Hopf point is placed


def _names(model: Model) -> tuple[str, ...]:
    return (*model.variables, *map(lag_name, range(len(lags_in(model)))))


@lru_cache(maxsize=32)
def _directional(model: Model) -> tuple[tuple[str, ...], Exprs]:
    """The first three derivatives of the rates along a direction, which follows the state."""
    names, step = _names(model), symbol("#step")
    ways = tuple(f"#way {name}" for name in names)
    moved = {x: x + step * way for x, way in zip(symbols(*names), symbols(*ways), strict=True)}
    first = derivatives(substitute(lagged(model), moved), step)
    second = derivatives(first, step)
    exprs = substitute([*first, *second, *derivatives(second, step)], {step: ZERO})
    return (*names, *ways), tuple(exprs)


def _is_at_corner(system: System, place: Floats, scale: Floats) -> bool:
    corners = [
        expr.args[0] if expr.op in ("abs", "sign", "heav") else expr.args[0] - expr.args[1]
        for expr in walk(lagged(system.model))
        if expr.op in ("abs", "sign", "heav", "min", "max", *COMPARISONS)
    ]
    if not corners:
        return False
    points = place + _AT_CORNER * np.vstack([np.diag(scale), -np.diag(scale)])
    signs = np.sign(tabulated(corners, _names(system.model), system.values, points))
    return bool((signs != signs[0]).any())


class _Expansion:
    """Taylor terms at an equilibrium, in units of the scale. Delayed values follow the state."""

    def __init__(self, system: System, state: Floats, scale: Floats) -> None:
        self.system, n = system, system.n
        self.owners = np.r_[:n, system.delays[:, 0]].astype(int)
        self.delays = np.r_[np.zeros(n), system.delays[:, 1]]
        self.place, self.scale = state[self.owners], scale[self.owners]
        self.slopes = self._along(np.eye(len(self.owners)), 1).T

    def _along(self, ways: Floats, order: int) -> Floats:
        names, exprs = _directional(self.system.model)
        points = np.hstack([np.tile(self.place, (len(ways), 1)), ways * self.scale])
        table = tabulated(exprs, names, self.system.values, points).reshape(len(ways), 3, -1)
        return np.asarray(table[:, order - 1] / self.scale[: self.system.n])

    def history(self, root: complex) -> Complexes:
        """The matrix that gives the present and delayed values of a mode."""
        return np.asarray(np.eye(self.system.n)[self.owners] * np.exp(-root * self.delays)[:, None])

    def characteristic(self, root: complex) -> Complexes:
        return np.asarray(root * np.eye(self.system.n) - self.slopes @ self.history(root))

    def bilinear(self, u: Complexes, v: Complexes) -> Complexes:
        size = abs(v).max() or 1.0
        pairs = [(a, b / size) for a in (u.real, u.imag) for b in (v.real, v.imag)]
        plus, minus = (self._along(np.array([a + s * b for a, b in pairs]), 2) for s in (1, -1))
        return np.asarray(np.array([1, 1j, 1j, -1]) @ (plus - minus) * size / 4)

    def cubic(self, q: Complexes) -> Complexes:
        """C(q, q, q̄), by polarization."""
        a, b, plus, minus = self._along(
            np.array([q.real, q.imag, q.real + q.imag, q.real - q.imag]), 3
        )
        return np.asarray((4 * a + plus + minus + 1j * (4 * b + plus - minus)) / 6)


@quietly
def lyapunov_sign(system: System, state: Floats, critical: complex, scale: Floats) -> int:
    """The sign of the first Lyapunov coefficient.

    It is −1 at a supercritical point, 1 at a subcritical one, and 0 where cubic terms do not
    decide.

    `critical` is the eigenvalue on the imaginary axis, or a map's multiplier on the unit circle.
    """
    terms, is_map = _Expansion(system, state, scale), system.model.kind == "map"
    if not np.isfinite(terms.slopes).all() or _is_at_corner(system, terms.place, terms.scale):
        return 0
    if is_map and min(abs(critical**k - 1) for k in (1, 2, 3, 4)) < _RESONANT:
        return 0
    lefts, _, rights = np.linalg.svd(terms.characteristic(critical))
    p, q = lefts[:, -1].conj(), rights[-1].conj()
    mode = terms.history(critical) @ q
    p = p / (p @ (q + terms.slopes @ (terms.delays * mode)))
    double, rest = (critical**2, 1.0) if is_map else (2 * critical, 0.0)
    if np.linalg.cond(terms.characteristic(rest)) > _ALSO_CRITICAL:
        return 0
    try:
        h20 = np.linalg.solve(terms.characteristic(double), terms.bilinear(mode, mode))
        h11 = np.linalg.solve(terms.characteristic(rest), terms.bilinear(mode, mode.conj()))
    except np.linalg.LinAlgError:
        return 0
    parts = np.array(
        [
            terms.cubic(mode),
            terms.bilinear(mode.conj(), terms.history(double) @ h20),
            2 * terms.bilinear(mode, terms.history(rest) @ h11),
        ]
    )
    coefficient = ((parts @ p).sum() / (critical if is_map else 1)).real
    is_clear = abs(coefficient) > _CANCELLED * (abs(parts) @ abs(p)).sum()
    return int(np.sign(coefficient)) if is_clear else 0
