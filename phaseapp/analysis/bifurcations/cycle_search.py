"""Finding the cycles at single values of a bifurcation diagram's parameter, wherever they lie."""

from functools import cache

import numpy as np

from ...solve.arrays import Floats
from ..cycles.oscillations import find_oscillations
from ..cycles.planar import is_planar, planar_cycles
from ..equilibria.classify import describe
from ..results import Cycle, Equilibrium
from ..window import Window
from .cycle_screen import Screened, screen
from .family import Family

_SCOUTED = 30  # window sizes; the return map's samples thin out too much in anything wider
_CLEAR = 1e-7  # a real part this far above 0, beside the largest eigenvalue, is no rounding error
_OUTGROWN = 1.3  # a window that has grown by this much is worth a second search


class CycleSearch:
    """Finds the cycles at values of the parameter, and keeps them by value in `found`.

    Each search has room for the cycles that were found at nearby values.
    """

    def __init__(self, family: Family, lines: list[Floats], span: float) -> None:
        self.family, self.lines, self.span = family, lines, span
        self.planar = is_planar(family.system.model)
        self.found: dict[float, tuple[Cycle, ...]] = {}
        self._searched: dict[float, Window] = {}
        self._extents: dict[float, Floats] = {}
        self._states = cache(lambda value: family.crossings(lines, value))
        self.equilibria = cache(self._equilibria)
        self._screened = cache(self._screen)

    def _equilibria(self, value: float) -> list[Equilibrium]:
        return [self._described(np.r_[state, value]) for state in self._states(value)]

    def _described(self, point: Floats) -> Equilibrium:
        """The equilibrium at a point, classified from its spectrum alone where that is clear.

        This is far quicker than the full classification.
        """
        family, state = self.family, point[:-1]
        roots, is_delay = family.spectra(point[None])[0], family.system.model.kind == "delay"
        roots = roots[:1] if is_delay else roots
        if not (abs(roots.real) > _CLEAR * abs(roots).max()).all():
            return describe(family.at(point[-1]), state, family.window_at(point))
        is_mixed = roots.real.min() < 0 < roots.real.max()
        return Equilibrium(
            state,
            tuple(roots.tolist()),
            "saddle" if is_mixed else "focus" if roots.imag.any() else "node",
            "stable" if roots.real.max() < 0 else "unstable",
            basis="",
            subtype="",
            jacobian=family.jacobian(point),
        )

    def _screen(self, value: float) -> Screened:
        window = self.family.domain.window_round(self._states(value))
        return screen(
            self.family.at(value), self.equilibria(value), window, self.family.has_corners
        )

    def window(self, value: float) -> Window:
        """The window in which cycles are sought at a value."""
        below = max((known for known in self._extents if known < value), default=value)
        above = min((known for known in self._extents if known > value), default=value)
        extents = [
            self._extents[known] for known in (below, value, above) if known in self._extents
        ]
        centers, reached = self._screened(value)
        states = np.vstack([reached, *extents, *(center.state for center in centers)])
        return self.family.domain.window_round(states)

    def scout(self, value: float) -> None:
        """Looks far beyond the window, for cycles that none inside it lead to."""
        if self.planar and not self.family.domain.confined.all():
            self._in_plane(value, self.family.domain.widened(self.window(value), _SCOUTED))

    def cycles(self, value: float) -> tuple[Cycle, ...]:
        if value not in self.found:
            if self.planar:
                self._searched[value] = self.window(value)
                self.found[value] = self._in_plane(value, self._searched[value])
            else:
                self.found[value] = self._from_runs(value)
        return self.found[value]

    def forget_if_cramped(self, value: float) -> None:
        """Forgets the search at a value, if cycles since found nearby call for more room.

        That value is then searched again.
        """
        if (self.window(value).size > _OUTGROWN * self._searched[value].size).any():
            self.found.pop(value, None)

    def _in_plane(self, value: float, window: Window) -> tuple[Cycle, ...]:
        centers = self._screened(value).centers
        if not centers:
            return ()
        saddles = [e for e in self.equilibria(value) if e.type == "saddle"]
        cycles = planar_cycles(self.family.at(value), centers + saddles, window).cycles
        if cycles:
            corners = [corner for cycle in cycles for corner in (cycle.low, cycle.high)]
            self._extents[value] = np.vstack([*corners, *self._extents.get(value, ())])
        return cycles

    def _from_runs(self, value: float) -> tuple[Cycle, ...]:
        equilibria = self.equilibria(value)
        spirals_out = any(v.imag and v.real > 0 for e in equilibria for v in e.eigenvalues)
        if not spirals_out and any(e.stability == "stable" for e in equilibria):
            return ()
        window = self.family.domain.window_round(self._states(value))
        return find_oscillations(self.family.at(value), equilibria, window, self.span, 1)
