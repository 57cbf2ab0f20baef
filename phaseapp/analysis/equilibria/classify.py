"""The equilibria of a system, and the type and stability of each."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.typeset import figure
from ...solve.arrays import Complexes, Floats
from ...solve.cancel import checkpoint
from ...solve.system import System, steady_equations
from ...solve.tolerances import NEARBY, ROUNDING
from ...solve.zeros import Zeros
from ..results import BEYOND_RESET, Equilibrium, Stability, Verdict
from ..return_map import Ray
from ..window import Window
from . import lyapunov
from .degenerate import center_flow, lyapunov_sign, small_circle, straight_orbits
from .delay_roots import characteristic_roots
from .discontinuities import jumps_at, reset_objection
from .linearization import Linearization, linearize, spectrum
from .naming import equilibrium_name
from .populations import guessed_populations, populations, stay_positive
from .roots import find_roots

_BY_SIGN: dict[int, Stability] = {-1: "stable", 0: "neutral", 1: "unstable"}
_SMALL_CIRCLE = 1e-4  # of the window: higher terms are negligible on it, and rounding is too


class FoundEquilibria(NamedTuple):
    """The isolated equilibria, and a sample of those that are not isolated."""

    equilibria: tuple[Equilibrium, ...] = ()
    crowded: Floats = np.empty((0, 0))


def find_equilibria(system: System, window: Window) -> FoundEquilibria:
    model = system.model
    if model.depends_on_time:
        return FoundEquilibria()
    roots = find_roots(steady_equations(model), model.variables, system.values, window)
    points, crowded = roots.isolated, roots.crowded
    if len(crowded) and np.ptp(window.share(crowded), axis=0).max() < NEARBY:
        # A curve only touches the window.
        point = np.where(abs(crowded[-1]) < ROUNDING * window.size, 0.0, crowded[-1])
        crowded = point[None]
        if _is_hemmed_in(system, point, window):
            points, crowded = np.vstack([points, point]), crowded[:0]
    return FoundEquilibria(tuple(describe(system, p, window) for p in points), crowded)


def _is_hemmed_in(system: System, point: Floats, window: Window) -> bool:
    """Whether a point touches the window's edge only where the model says that states end.

    A curve of equilibria that leaves there has no other point that is a possible state.
    """
    stated = populations(system) & ~guessed_populations(system)
    is_on_edge = abs(window.share(point) - 0.5) > 0.5 - NEARBY
    return bool((stated & (abs(point) < NEARBY * window.size))[is_on_edge].all())


def steady_zeros(system: System, period: int = 1) -> Zeros:
    """The equations that an equilibrium solves, or a map's point of that period."""
    return Zeros(steady_equations(system.model, period), system.model.variables, system.values)


def describe(system: System, point: Floats, window: Window, period: int = 1) -> Equilibrium:
    """The equilibrium at a point, with its eigenvalues, type, stability and name.

    `period` is for a point of a map's periodic orbit.
    """
    checkpoint()
    classifier = _Classifier(system, point, window, period)
    values, verdict = {"flow": classifier.flow, "map": classifier.map, "delay": classifier.delay}[
        system.model.kind
    ]()
    if verdict.stability != "unstable" and (objection := reset_objection(system, point)):
        verdict = verdict._replace(stability="undecided", basis=objection, subtype=BEYOND_RESET)
    jacobian = classifier.linear.matrix * window.size[:, None] / window.size
    return Equilibrium(
        point + 0.0,
        tuple(map(complex, values + 0.0)),
        **verdict._asdict(),
        jacobian=jacobian + np.eye(system.n) if system.model.kind == "map" else jacobian,
        name=equilibrium_name(system, point),
    )


def _hyperbolic(growth: Floats, values: Complexes, basis: dict[str, str]) -> Verdict:
    if growth.min() < 0 < growth.max():
        return Verdict("saddle", "unstable", basis["mixed"])
    stability: Stability = "stable" if growth.max() < 0 else "unstable"
    return Verdict("focus" if values.imag.any() else "node", stability, basis[stability])


_FLOW_BASIS = {
    "stable": "Every eigenvalue has a negative real part.",
    "unstable": "An eigenvalue has a positive real part, and none a negative one.",
    "mixed": "Eigenvalues lie on both sides of the imaginary axis.",
}
_MAP_BASIS = {
    "stable": "Every multiplier lies inside the unit circle.",
    "unstable": "A multiplier lies outside the unit circle, and none inside.",
    "mixed": "Multipliers lie both inside and outside the unit circle.",
}


class _Classifier:
    """Decides the type of one equilibrium, with a method for each kind of model."""

    def __init__(self, system: System, point: Floats, window: Window, period: int) -> None:
        self.system, self.point, self.window, self.period = system, point, window, period
        self.zeros = steady_zeros(system, period)
        self.linear = linearize(self.zeros, point, window.size)
        self.jumps = jumps_at(system, point, window.size)
        if self.jumps:
            self.linear = replace(self.linear, matrix=np.full_like(self.linear.matrix, np.nan))

    def _spectrum(self) -> tuple[Complexes, Floats]:
        if not np.isfinite(self.linear.matrix).all():
            return np.empty(0, complex), np.empty(0)
        return spectrum(self.linear)

    def flow(self) -> tuple[Complexes, Verdict]:
        values, n = self._spectrum()[0], self.system.n
        critical = values.real == 0
        if n == 1 and (not self.linear.is_smooth or critical.all()):
            return values, self._on_center_manifold(np.empty(0), "The slope does not decide")
        if self.jumps:
            return values, _beyond_reach(
                np.empty(0), "The rates jump here, so there is no Jacobian"
            )
        if not self.linear.is_smooth or (n == 2 and not values.any()):
            return values, self._without_linear_part()
        if not critical.any():
            return values, self._refined(_hyperbolic(values.real, values, _FLOW_BASIS), values)
        if critical.sum() == 1:
            return values, self._on_center_manifold(values.real[~critical], "An eigenvalue is 0")
        if n == 2:
            return values, self._center_or_focus()
        opening = "Several eigenvalues have zero real part"
        return values, self._by_cubic_terms(values, values.real, opening)

    def map(self) -> tuple[Complexes, Verdict]:
        shifted, errors = self._spectrum()
        order = np.argsort(-abs(shifted + 1), kind="stable")
        values, errors = shifted[order] + 1, errors[order] + 1e-15
        values = np.where(abs(values) <= errors, 0, values)
        growth = np.where(abs(abs(values) - 1) <= errors, 0, abs(values) - 1)
        if not len(values) or (not self.linear.is_smooth and shifted.any()):
            return values, Verdict("degenerate", "undecided", "The map is not smooth here.")
        if growth.all():
            return values, _hyperbolic(growth, values, _MAP_BASIS)
        critical, others = values[growth == 0], growth[growth != 0]
        if len(critical) > 1:
            return values, self._by_cubic_terms(
                values, growth, "Several multipliers lie on the unit circle"
            )
        if critical[0].real > 0:
            return values, self._on_center_manifold(others, "A multiplier is 1")
        twice = _Classifier(self.system, self.point, self.window, 2 * self.period)
        return values, twice._on_center_manifold(others, "A multiplier is −1")

    def delay(self) -> tuple[Complexes, Verdict]:
        roots = characteristic_roots(self.system, self.point)
        if not len(roots):
            return roots, Verdict("degenerate", "undecided", "There is no linearization here.")
        if not roots[0].real:
            opening = "The rightmost characteristic root has zero real part"
            return roots, self._by_cubic_terms(roots, roots.real, opening)
        side = "negative" if roots[0].real < 0 else "positive"
        return roots, Verdict(
            "focus" if roots[0].imag else "node",
            _BY_SIGN[int(np.sign(roots[0].real))],
            f"The rightmost characteristic root has a {side} real part.",
        )

    def _by_cubic_terms(self, values: Complexes, growth: Floats, opening: str) -> Verdict:
        """The verdict of the first Lyapunov coefficient, if only one complex pair is critical."""
        critical = values[growth == 0]
        is_pair = len(critical) == 2 and critical.imag.all()
        if is_pair and self.period == 1 and growth.max() == 0:
            root = complex(critical[critical.imag.argmax()])
            if sign := lyapunov.lyapunov_sign(self.system, self.point, root, self.window.size):
                basis = f"{opening}; the higher terms {'attract' if sign < 0 else 'repel'}."
                return Verdict("focus", _BY_SIGN[sign], basis, "weak focus")
        return _beyond_reach(growth, opening)

    def _refined(self, verdict: Verdict, values: Complexes) -> Verdict:
        if len(values) != 2 or values[0] != values[1]:
            return verdict
        star = (abs(self.linear.matrix) <= self.linear.error)[[0, 1], [1, 0]].all()
        vectors = "every direction is an eigenvector" if star else "there is one eigenvector"
        basis = f"The two eigenvalues are equal, and {vectors}."
        return verdict._replace(subtype="star" if star else "improper node", basis=basis)

    def _on_center_manifold(self, others: Floats, opening: str) -> Verdict:
        linear = self.linear
        if self.system.n == 1:
            linear = Linearization(np.zeros((1, 1)), linear.error, linear.blur)
        sides = set(center_flow(self.zeros, self.point, self.window.size, linear))
        if not sides or 0 in sides:
            return _beyond_reach(others, f"{opening}, and the higher terms are too weak to measure")
        where = "nearby" if self.system.n == 1 else "along the center manifold"
        if len(sides) == 2:
            basis = f"{opening}; {where} the flow comes in on one side and leaves on the other."
            return Verdict("saddle-node", "unstable" if any(others > 0) else "semi-stable", basis)
        (side,) = sides
        basis = f"{opening}; {where} the higher terms {'attract' if side < 0 else 'repel'}."
        if any(others * side < 0):
            return Verdict("saddle", "unstable", basis)
        return Verdict("node", _BY_SIGN[side], basis)

    def _spiral(self) -> int | None:
        jacobian = self.linear.matrix * self.window.size[:, None] / self.window.size
        return Ray(self.system, self.point, jacobian, self.window).spiral()

    def _center_or_focus(self) -> Verdict:
        spiral, opening = self._spiral(), "The eigenvalues are imaginary"
        if spiral is None:
            return _beyond_reach(np.empty(0), f"{opening}, and no orbit could be followed round")
        if spiral == 0:
            return Verdict("center", "neutral", f"{opening}, and orbits followed once round close.")
        basis = f"{opening}, but orbits followed once round spiral {'in' if spiral < 0 else 'out'}."
        return Verdict("focus", _BY_SIGN[spiral], basis, "weak focus")

    def _without_linear_part(self) -> Verdict:
        is_finite = np.isfinite(self.linear.matrix).all()
        flat = is_finite and not self._spectrum()[0].any()
        opening = "Both eigenvalues are 0" if flat else "The rates are not smooth here"
        if self.system.n != 2:
            return _beyond_reach(np.empty(0), opening)
        is_corner = not (is_finite or self.point.any()) and all(stay_positive(self.system))
        radius = max(_SMALL_CIRCLE, 10 * self.linear.blur if is_finite else 0)
        place = self.zeros, self.point, self.window.size
        sign, reason = (None, "") if is_corner else self._from_circles(radius)
        if sign is None and (signs := straight_orbits(*place, radius, is_corner)):
            sign = max(signs)
            reason = {
                (-1,): "along every direction that orbits can take, they come in",
                (1,): "along every direction that orbits can take, they leave",
                (-1, 1): "orbits come in along some directions, and leave along others",
            }[tuple(sorted(signs))]
        if sign is None:
            return _beyond_reach(np.empty(0), opening)
        return Verdict("degenerate", _BY_SIGN[sign], f"{opening}; {reason}.")

    def _from_circles(self, radius: float) -> tuple[int | None, str]:
        """The stability as a sign, and the reason, from the field all round the point."""
        place = self.zeros, self.point, self.window.size
        circles = [small_circle(*place, radius), small_circle(*place, 3 * radius)]
        index = circles[0].winding
        if index not in (1, None):
            return 1, f"the field has index {figure(index)}, so some orbits must leave"
        if sign := lyapunov_sign(circles):
            way = "inwards" if sign < 0 else "outwards"
            return sign, f"the flow crosses small ellipses {way} everywhere"
        spiral = self._spiral() if index == 1 else None
        if spiral is None:
            return None, ""
        seen = {-1: "spiral in", 0: "close", 1: "spiral out"}[spiral]
        return spiral, f"orbits followed once round {seen}"


def _beyond_reach(growth: Floats, opening: str) -> Verdict:
    if any(growth > 0):
        return Verdict("degenerate", "unstable", f"{opening}, but another direction repels.")
    return Verdict("degenerate", "undecided", f"{opening}.")
