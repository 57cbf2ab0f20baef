"""The whole portrait of a system. Each part is worked out when it is first asked for."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..model.expr import Expr, substitute, symbol
from ..model.typeset import place_text
from ..solve.arrays import Floats
from ..solve.interventions import Intervention
from ..solve.periodicity import forcing_period
from ..solve.program import undelayed
from ..solve.runs import Run
from ..solve.system import System
from ..solve.tolerances import NEARBY, ROUNDING
from .cycles.map_orbits import periodic_orbits
from .cycles.oscillations import find_oscillations
from .cycles.planar import PlanarCycles, is_planar, planar_cycles
from .cycles.search import OrbitSearch, has_solved_cycles
from .equilibria.classify import FoundEquilibria, find_equilibria
from .equilibria.curves import curves_among, curves_through, is_still, on_surface, surface_text
from .equilibria.discontinuities import has_sliding
from .equilibria.populations import are_possible
from .equilibria.roots import MOST_ROOTS
from .fates.basins import Traps
from .fates.fate import Fate, find_fate
from .geometry import distances
from .outside import Outside, find_outside, outer_cycles
from .plane.nullclines import Plane, nullcline
from .plane.separatrices import find_separatrices
from .readouts import declaration_warnings
from .results import Cycle, Equilibrium, EquilibriumCurve, Separatrix
from .totals.sums import Reduction
from .window import Window

# Scattered starts of the runs that look for cycles. Forcing often leaves several attractors.
_FREE_RUNS, _FORCED_RUNS = 1, 6
_STEPS_IN_A_DRAFT = 200  # an unstable cycle that takes more waits until a drag rests
_HUGE = 1e150  # about the largest number that has a square


class Slice:
    """A slice of the states: the plane of two variables through one state, at one time.

    With a reduction, a variable that is off the axes and set by a total follows that total.
    """

    def __init__(
        self,
        system: System,
        pair: Sequence[int],
        through: Floats,
        view: Window,
        time: float = 0.0,
        reduction: Reduction | None = None,
    ) -> None:
        names = system.model.variables
        self.system, self.pair, self.through = system, list(pair), through
        values = {**system.values, **dict(zip(names, through.tolist(), strict=True)), "t": time}
        self.rates = [undelayed(system.model)[i] for i in pair]
        self.margins = list(system.model.feasible)  # each is at least 0 where a state is possible
        self.constraints: list[Expr] = []  # each is 0 on the line to which a total keeps the runs
        self._following: dict[int, Expr] = {}
        if reduction:
            values = {**reduction.system.values, **values}
            for i, formula in zip(reduction.dependent, reduction.formulas, strict=True):
                if i in pair:
                    self.constraints.append(symbol(names[i]) - formula)
                else:
                    self._following[i] = formula
            changes = {symbol(names[i]): formula for i, formula in self._following.items()}
            self.rates = substitute(self.rates, changes)
            self.margins = [*substitute(self.margins, changes), *changes.values()]
        self.plane = Plane((names[pair[0]], names[pair[1]]), values, view)

    @cached_property
    def nullclines(self) -> list[list[Floats]]:
        return [nullcline(rate, self.plane) for rate in self.rates]

    def states(self, points: Floats) -> Floats:
        """The whole states at some points of the plane."""
        states = np.tile(self.through, (len(points), 1))
        states[:, self.pair] = points
        if self._following:
            states[:, list(self._following)] = self.plane.zeros(*self._following.values()).at(
                points
            )
        return states


class Analyzer:
    """The portrait of one system in a window. Each part is found when it is first asked for.

    With `near`, the search beyond the window only follows these states, which is quicker.
    """

    def __init__(
        self, system: System, window: Window, span: float, near: Floats | None = None
    ) -> None:
        self._near = near
        self.system, self.window, self.span = system.unforced(), window, span
        self.model = self.system.model

    @cached_property
    def _steady(self) -> FoundEquilibria:
        return find_equilibria(self.system, self.window)

    @cached_property
    def whole_plane(self) -> Slice:
        """The slice that is the whole plane of a system with two variables."""
        return Slice(self.system, (0, 1), self.window.low, self.window)

    @cached_property
    def still(self) -> bool:
        """Whether the field is zero everywhere."""
        return len(self._steady.crowded) > 0 and is_still(self.system, self.window)

    @cached_property
    def has_surface(self) -> bool:
        """Whether the equilibria form a surface, among three or more variables."""
        crowded = self._steady.crowded
        if self.system.n < 3 or len(crowded) < 6 or self.still:
            return False
        return bool(on_surface(self.system, crowded, self.window).mean() > 0.3)

    @cached_property
    def curves(self) -> tuple[EquilibriumCurve, ...]:
        """The curves of which every point is an equilibrium."""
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
        """The isolated equilibria in the window."""
        found = self._steady.equilibria
        if not found or not self.curves:
            return () if self.still else found
        shares = self.window.share(np.array([point.state for point in found]))
        gaps = distances(shares, [self.window.share(curve.points) for curve in self.curves])
        return tuple(
            point
            for point, gap in zip(found, gaps, strict=True)
            if gap > NEARBY or (gap > ROUNDING and point.type != "degenerate")
        )

    @cached_property
    def outside(self) -> Outside:
        """The equilibria beyond the window. None are listed if those in it already have no end."""
        if self.still or self.has_surface or len(self.equilibria) >= MOST_ROOTS:
            return Outside()
        return find_outside(self.system, self.window, self._near if self.equilibria else None)

    @property
    def all_equilibria(self) -> tuple[Equilibrium, ...]:
        return (*self.equilibria, *self.outside.equilibria)

    @cached_property
    def _planar_cycles(self) -> PlanarCycles:
        return planar_cycles(self.system, self.equilibria, self.window)

    @cached_property
    def _forcing(self) -> float:
        """The period of the forcing, or 0."""
        return forcing_period(self.system) or 0.0

    @cached_property
    def _search(self) -> OrbitSearch | None:
        """The search by shooting, once it has followed its runs. Not every model has one."""
        if self.still or not has_solved_cycles(self.system):
            return None
        search = OrbitSearch(self.system, self.window, self.span, self._forcing)
        search.follow_runs(self.all_equilibria, _FORCED_RUNS if self._forcing else _FREE_RUNS)
        return search

    def _solved_cycles(self, search: OrbitSearch | None) -> list[Cycle]:
        """The cycles that a search has found so far: the stable ones first, and then by period."""
        found = [
            orbit.cycle
            for orbit in (search.orbits if search else ())
            if not orbit.is_constant
            and are_possible(self.system, orbit.run.y[~self.window.contains(orbit.run.y)]).all()
        ]
        return sorted(found, key=lambda cycle: (cycle.stability != "stable", cycle.period))

    @cached_property
    def _other_cycles(self) -> tuple[Cycle, ...]:
        """The cycles that are not found by shooting: in the plane, of a map, or with a delay."""
        if self.still:
            return ()
        if is_planar(self.model):
            near = self._planar_cycles.cycles
            return (*near, *outer_cycles(self.system, self.all_equilibria, near, self.window))
        if self.model.kind == "map":
            return periodic_orbits(self.system, self.window)
        if self.model.kind == "delay":
            return find_oscillations(self.system, self.all_equilibria, self.window, self.span)
        return ()

    @cached_property
    def stable_cycles(self) -> tuple[Cycle, ...]:
        """The stable cycles. Beyond the plane they are quicker to find than all the `cycles`."""
        found = (*self._other_cycles, *self._solved_cycles(self._search))
        return tuple(cycle for cycle in found if cycle.stability == "stable")

    @cached_property
    def cycles(self) -> tuple[Cycle, ...]:
        """The isolated periodic orbits, with those that reach beyond the window."""
        if self._search:
            self._search.add_parents()
            self._search.add_unstable(self.all_equilibria)
        return (*self._other_cycles, *self._solved_cycles(self._search))

    def cycles_near(self, before: Sequence[Cycle]) -> tuple[Cycle, ...]:
        """The cycles for a draft, in which shooting only follows those of a moment ago.

        If none of those attracts now, it also looks briefly where the model's own run goes.
        """
        if self.still or not has_solved_cycles(self.system):
            return self.cycles
        search = OrbitSearch(self.system, self.window, self.span, self._forcing)
        search.follow_cycles(
            [c for c in before if c.stability == "stable" or len(c.run.t) < _STEPS_IN_A_DRAFT]
        )
        if not any(orbit.stability == "stable" for orbit in search.orbits):
            search.follow_runs((), 0, is_brief=True)
        return (*self._other_cycles, *self._solved_cycles(search))

    @property
    def why_no_cycles(self) -> str:
        """What an empty list of cycles means for this model, in words."""
        model, n = self.model, self.system.n
        if model.depends_on_time and not has_solved_cycles(self.system):
            return "not sought, since the equations depend on time"
        if model.depends_on_time:
            return "no isolated periodic solution found, other than any constant one"
        if model.resets:
            return "not sought, since the model has resets"
        if model.kind == "flow" and n == 1:
            return (
                "no rotation found"
                if has_solved_cycles(self.system)
                else "a flow in one variable can have none"
            )
        if model.kind == "delay" and any(e.stability == "undecided" for e in self.all_equilibria):
            return "not sought, since the stability of an equilibrium is undecided"
        if model.kind == "map":
            return "no periodic orbit found"
        if model.kind == "delay":
            return "no attracting cycle found; with a delay, no others are sought"
        if not is_planar(model):
            return "no cycle found"
        if any(point.stability == "neutral" for point in self.all_equilibria):
            return "no limit cycle; the orbits round the center are closed"
        return "no limit cycle found"

    @cached_property
    def separatrices(self) -> tuple[Separatrix, ...]:
        if not is_planar(self.model):
            return ()
        return find_separatrices(self.system, self.equilibria, self.window)

    @cached_property
    def traps(self) -> Traps | None:
        """Regions round the attractors that no orbit leaves. Only a planar flow has them."""
        if not is_planar(self.model):
            return None
        traps = Traps(self.system, self.all_equilibria, self._planar_cycles, self.window)
        return traps if traps.attractors else None

    def fate(
        self, run: Run, interventions: Sequence[Intervention] = (), is_draft: bool = False
    ) -> Fate:
        """The fate of a run. That of a draft does not wait for the search by shooting."""
        cycles = self._other_cycles if is_draft else self.cycles
        return find_fate(self.system, run, cycles, self.traps, interventions)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Warnings on what the lists cannot say, and on what is wrong with the declarations."""
        notes = declaration_warnings(self.system, self.window)
        if self.model.depends_on_time:
            if not has_solved_cycles(self.system):
                notes.append("the equations depend on time, so no equilibrium or cycle is claimed")
        elif self.still:
            notes.append("the field is zero everywhere: every point is an equilibrium")
        elif len(crowded := self._steady.crowded) and not self.curves:
            if np.ptp(self.window.share(crowded), axis=0).max() < NEARBY:
                notes.append(
                    f"a curve of equilibria touches the window at {place_text(crowded[0])}"
                )
            elif len(crowded) > 5:
                notes.append(surface_text(self.system, crowded, self.window))
        if max(map(abs, self.system.values.values()), default=0) > _HUGE:
            notes.append("a parameter is so large that numbers overflow, so results may be missing")
        if has_sliding(self.system, self.window):
            notes.append(
                "runs can stick or slide where the rates jump; "
                "states of rest on the jump are not listed"
            )
        if len(self.equilibria) >= MOST_ROOTS:
            notes.append(f"only {len(self.equilibria)} equilibria are listed; narrow the window")
        return tuple(notes)
