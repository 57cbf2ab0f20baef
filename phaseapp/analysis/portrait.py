"""The whole portrait of a system. Each part is worked out when it is first asked for."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..solve.arrays import Floats
from ..solve.program import undelayed
from ..solve.system import System
from .basins import Traps
from .biology import declaration_warnings
from .cycles import Circling, is_planar, planar_cycles
from .equilibria import Steady, find_equilibria
from .geometry import distances
from .nullclines import Plane, nullcline
from .oscillations import find_oscillations
from .periodic import periodic_orbits
from .results import Cycle, Equilibrium, EquilibriumCurve, Separatrix
from .roots import MOST_ROOTS
from .separatrices import find_separatrices
from .steady_curves import curves_among, curves_through, is_still, on_surface, surface_text
from .window import Window


class Slice:
    """The plane of two variables through a state, at a time."""

    def __init__(
        self, system: System, pair: Sequence[int], through: Floats, view: Window, time: float = 0.0
    ) -> None:
        names = system.model.variables
        self.system, self.pair, self.through = system, list(pair), through
        values = {**system.values, **dict(zip(names, through.tolist(), strict=True)), "t": time}
        self.plane = Plane((names[pair[0]], names[pair[1]]), values, view)
        self.rates = [undelayed(system.model)[i] for i in pair]

    @cached_property
    def nullclines(self) -> list[list[Floats]]:
        return [nullcline(rate, self.plane) for rate in self.rates]

    def states(self, points: Floats) -> Floats:
        states = np.tile(self.through, (len(points), 1))
        states[:, self.pair] = points
        return states


class Survey:
    def __init__(self, system: System, window: Window, span: float) -> None:
        self.system, self.window, self.span = system.unforced(), window, span
        self.model = self.system.model

    @cached_property
    def _steady(self) -> Steady:
        return find_equilibria(self.system, self.window)

    @cached_property
    def whole_plane(self) -> Slice:
        """Of a system with two variables."""
        return Slice(self.system, (0, 1), self.window.low, self.window)

    @cached_property
    def still(self) -> bool:
        return len(self._steady.crowded) > 0 and is_still(self.system, self.window)

    @cached_property
    def has_surface(self) -> bool:
        """Of equilibria, among three or more variables."""
        crowded = self._steady.crowded
        if self.system.n < 3 or len(crowded) < 6 or self.still:
            return False
        return bool(on_surface(self.system, crowded, self.window).mean() > 0.3)

    @cached_property
    def curves(self) -> tuple[EquilibriumCurve, ...]:
        system, window, (points, crowded) = self.system, self.window, self._steady
        suspect = len(crowded) > 0 or any(point.stability == "undecided" for point in points)
        if not suspect or self.still or self.has_surface:
            return ()
        if system.n == 2 and self.model.kind != "map":
            lines = self.whole_plane.nullclines
            return tuple(curves_among(system, lines[0] + lines[1], window))
        return tuple(curves_through(system, crowded, window)) if len(crowded) else ()

    @cached_property
    def equilibria(self) -> tuple[Equilibrium, ...]:
        found = self._steady.equilibria
        if not found or not self.curves:
            return () if self.still else found
        shares = self.window.share(np.array([point.state for point in found]))
        gaps = distances(shares, [self.window.share(curve.points) for curve in self.curves])
        return tuple(
            point
            for point, gap in zip(found, gaps, strict=True)
            if gap > 1e-3 or (gap > 1e-9 and point.type != "degenerate")
        )

    @cached_property
    def _circling(self) -> Circling:
        return planar_cycles(self.system, self.equilibria, self.window)

    @cached_property
    def cycles(self) -> tuple[Cycle, ...]:
        if self.still:
            return ()
        if is_planar(self.model):
            return self._circling.cycles
        if self.model.kind == "map":
            return periodic_orbits(self.system, self.window)
        return find_oscillations(self.system, self.equilibria, self.window, self.span)

    @cached_property
    def separatrices(self) -> tuple[Separatrix, ...]:
        if not is_planar(self.model):
            return ()
        return find_separatrices(self.system, self.equilibria, self.window)

    @cached_property
    def traps(self) -> Traps | None:
        if not is_planar(self.model):
            return None
        traps = Traps(self.system, self.equilibria, self._circling, self.window)
        return traps if traps.attractors else None

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What the lists cannot say, and what is wrong with the model's declarations."""
        notes = declaration_warnings(self.system, self.window)
        if self.model.depends_on_time:
            notes.append("the equations depend on time, so no equilibrium or cycle is claimed")
        elif self.still:
            notes.append("the field is zero everywhere: every point is an equilibrium")
        elif len(self._steady.crowded) > 5 and not self.curves:
            notes.append(surface_text(self.system, self._steady.crowded, self.window))
        if len(self.equilibria) >= MOST_ROOTS:
            notes.append(f"only {len(self.equilibria)} equilibria are listed; narrow the window")
        return tuple(notes)
