"""The portrait at given conserved totals: found in the free variables, and told in all of them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..model.typeset import place_text
from ..solve.arrays import Floats, stretches
from ..solve.flows import solve_flow
from ..solve.interventions import Intervention
from ..solve.periodicity import forcing_period
from ..solve.runs import Run
from ..solve.segments import solve_segments
from ..solve.tolerances import TIGHT_RTOL
from .analyzer import Analyzer
from .equilibria.populations import are_possible
from .fates.basins import Basin, Traps
from .fates.fate import Fate, find_fate
from .outside import Outside
from .readouts import declaration_warnings
from .results import Cycle, Equilibrium, EquilibriumCurve, Separatrix
from .totals.sums import Reduction
from .window import Window

_STEPS_IN_SEGMENT = 8
_SAME_TOTAL = 1e-6  # relative: the solver keeps a total to about 1e-8


class ReducedAnalyzer:
    """The portrait at fixed conserved totals. It answers the same questions as an `Analyzer`."""

    def __init__(self, reduction: Reduction, window: Window, span: float) -> None:
        self.reduction, self.window = reduction, window
        self.free = Analyzer(reduction.system, reduction.window(window), span)

    def _equilibrium(self, point: Equilibrium) -> Equilibrium:
        (state,) = self.reduction.lifted(point.state[None])
        return replace(point, state=state, embedding=self.reduction.embedding)

    def _possible(self, points: Sequence[Equilibrium]) -> tuple[Equilibrium, ...]:
        """The equilibria that are possible or in the window, in all the variables.

        A state of the free variables can leave less than nothing for the others.
        """
        lifted = map(self._equilibrium, points)
        return tuple(
            point
            for point in lifted
            if self.window.contains(point.state)
            or are_possible(self.reduction.full, point.state[None])[0]
        )

    def _run(self, run: Run) -> Run:
        states = self.reduction.lifted(run.y)
        if run.record is None:
            return Run(run.t, states)
        return solve_flow(self.reduction.full, states[0], float(run.t[-1]), rtol=TIGHT_RTOL)

    def _cycle(self, cycle: Cycle) -> Cycle:
        lifted, full = self.reduction.lifted, self.reduction.full
        if not cycle.multipliers:
            return replace(cycle, points=lifted(cycle.points), run=self._run(cycle.run))
        # In one piece, a run would fall off an unstable cycle.
        times = np.append(cycle.run.t[:-1:_STEPS_IN_SEGMENT], cycle.period)
        nodes, forcing = lifted(cycle.run.at(times[:-1])), forcing_period(full) or 0.0
        run = solve_segments(full, nodes, times, forcing, rtol=TIGHT_RTOL).run
        shift = None if cycle.shift is None else self.reduction.embedding @ cycle.shift
        return replace(cycle, points=lifted(cycle.points), run=run, shift=shift)

    @cached_property
    def equilibria(self) -> tuple[Equilibrium, ...]:
        return self._possible(self.free.equilibria)

    @cached_property
    def outside(self) -> Outside:
        outside = self.free.outside
        lifted = [*map(self._equilibrium, (*outside.equilibria, *outside.negative))]
        possible = self._possible(outside.equilibria)
        negative = tuple(
            point
            for point in lifted
            if not are_possible(self.reduction.full, point.state[None])[0]
            and are_possible(self.reduction.full, point.state[None], with_guesses=False)[0]
            and not self.window.contains(point.state)
        )
        return outside._replace(equilibria=possible, negative=negative)

    @cached_property
    def curves(self) -> tuple[EquilibriumCurve, ...]:
        return tuple(part for curve in self.free.curves for part in self._possible_parts(curve))

    def _possible_parts(self, curve: EquilibriumCurve) -> list[EquilibriumCurve]:
        """The possible parts of a curve, cut exactly where a dependent variable reaches 0."""
        points, pull = self.reduction.lifted(curve.points), curve.pull
        least = points[:, self.reduction.dependent].min(axis=1)
        k = np.flatnonzero(least[1:] * least[:-1] < 0)
        shares = (least[k] / (least[k] - least[k + 1]))[:, None]
        cuts = self.reduction.lifted((1 - shares) * curve.points[k] + shares * curve.points[k + 1])
        points, pull = np.insert(points, k + 1, cuts, axis=0), np.insert(pull, k + 1, pull[k])
        parts = stretches(np.insert(least >= 0, k + 1, True))
        return [EquilibriumCurve(points[p], pull[p]) for p in parts if p.stop - p.start > 1]

    @cached_property
    def cycles(self) -> tuple[Cycle, ...]:
        return tuple(map(self._cycle, self.free.cycles))

    def cycles_near(self, before: Sequence[Cycle]) -> tuple[Cycle, ...]:
        return tuple(map(self._cycle, self.free.cycles_near(before)))

    @cached_property
    def separatrices(self) -> tuple[Separatrix, ...]:
        lifted = self.reduction.lifted
        return tuple(
            Separatrix(s.stability, lifted(s.saddle[None])[0], lifted(s.points), self._run(s.run))
            for s in self.free.separatrices
        )

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return (*declaration_warnings(self.reduction.full, self.window), *self.free.notes)

    @property
    def why_no_cycles(self) -> str:
        return self.free.why_no_cycles

    @property
    def traps(self) -> Traps | None:
        return self.free.traps

    def lifted_basin(self, basin: Basin) -> Basin:
        attractor = basin.attractor
        return replace(
            basin,
            attractor=attractor if isinstance(attractor, Cycle) else self._equilibrium(attractor),
            outlines=tuple(map(self.reduction.lifted, basin.outlines)),
        )

    def fate(
        self, run: Run, interventions: Sequence[Intervention] = (), is_draft: bool = False
    ) -> Fate:
        """The fate of a run, at the totals with which it ends. They need not be the portrait's."""
        reduction, full = self.reduction, self.reduction.full
        if not run.complete or (interventions and full.model.kind == "delay"):
            return find_fate(full, run, (), None, interventions)
        free_run = Run(run.t, run.y[:, reduction.free].copy())
        if self._has_totals_of(run.y[-1]) and not interventions:
            fate = self.free.fate(free_run, is_draft=is_draft)
            if fate.cycle:
                fate = replace(fate, cycle=self._cycle(fate.cycle))
        else:
            end = dict(zip(full.model.variables, run.y[-1].tolist(), strict=True))
            reduction = Reduction(full, reduction.sums, end, reduction.free)
            changes = [item for item in interventions if item.name in full.values]
            fate = find_fate(reduction.system.unforced(), free_run, (), None, changes)
            fate = replace(fate, cycle=None)  # it is no part of this portrait
        if fate.state is None:
            return fate
        (state,) = reduction.lifted(fate.state[None])
        text = fate.text.replace(place_text(fate.state), place_text(state), 1)
        return replace(fate, state=state, text=text)

    def _has_totals_of(self, state: Floats) -> bool:
        values = self.reduction.values
        sizes = np.abs(self.reduction.sums) @ abs(state)
        return bool((abs(self.reduction.sums @ state - values) <= _SAME_TOTAL * sizes).all())
