"""The branches of periodic orbits of a flow, free or forced, by continuation.

They are followed from Hopf points, from the orbits that runs lead to, and from the doublings and
branch points of those.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...model.names import pretty
from ...model.typeset import figure
from ...solve.arrays import Floats, floats, quietly
from ...solve.periodicity import angles, forcing_period
from ...solve.system import System
from ..cycles.continuation import Continuation
from ..cycles.search import OrbitSearch
from ..equilibria.classify import steady_zeros
from ..results import Equilibrium
from .diagram import Bifurcation, Branch
from .domain import Domain
from .orbit_trail import Row, Trail
from .orbit_walk import LOST, STEEP, Context, Origin, Seed, Walk

# Shares of the range at which runs look for orbits. At the first few, unstable ones are sought too.
_SEEDED, _FULLY_SEEDED = (0.473, 0.987, 0.013, 0.243, 0.737, 0.121, 0.359, 0.613, 0.863), 3
_GENERIC = (math.pi / 10, math.e / 5, math.sqrt(0.7))  # shares at which no two periods fit by luck
_STRIDE = 0.06  # of the parameter's scale: the longest step, for a smooth picture
_MOST_WORK = 80_000  # after which no new branch is begun, as `Continuation.work` counts it
# Orbits within this factor of the shortest period are a diagram's backbone, and get more work.
_SHORT, _MORE_IF_SHORT = 1.8, 4
_MOST_DOUBLINGS = 3  # that are followed, one after another; the next is still marked
# The logarithm of a multiplier: a forced state of rest that repels so hard is no use as a seed.
_HOPELESS = 30.0
_RETRACES = 0.01  # the `Trail.distance` within which most of a branch lies, if it is a known one


def forcing_over(system: System, parameter: str, domain: Domain) -> list[float | None]:
    """The period of the forcing at a few values of a parameter."""
    values = domain.values(floats(_GENERIC)).tolist()
    return [forcing_period(system.changed({parameter: value})) for value in values]


class OrbitSweep:
    """Follows the periodic orbits of a flow along a parameter.

    `explore` fills in the `branches`, the `marks` of their bifurcations, and `notes` on gaps. In a
    plane without forcing it follows only rotations. `known` are the bifurcations of equilibria.
    """

    def __init__(
        self,
        system: System,
        parameter: str,
        domain: Domain,
        known: Sequence[Bifurcation],
        equilibria_at: Callable[[float], list[Equilibrium]],
    ) -> None:
        periods = set(forcing_over(system, parameter, domain))
        forcing = (periods.pop() or 0.0) if len(periods) == 1 else None
        low, high = float(domain.low[-1]), float(domain.high[-1])
        system = replace(system, scale=domain.unit[:-1])
        self._path = Continuation(system, parameter, low, high, domain.width_at, _STRIDE, forcing)
        turns = angles(self._path.at(low + _GENERIC[0] * (high - low))[0])
        folds = [mark for mark in known if mark.type == "fold"]
        self._context = Context(self._path, domain, turns, folds, equilibria_at)
        hopfs = [mark for mark in known if mark.type == "hopf" and system.n > 2]
        self._context.origins.extend(filter(None, map(self._at_hopf, hopfs)))
        self._shortest = min((o.row.period for o in self._context.origins), default=math.inf)
        self._trails: list[Trail] = []
        self._explosions: list[Trail] = []  # that end in canards, and have met no other
        self._lost: defaultdict[str, list[float]] = defaultdict(list)  # values, by the note on them
        self._is_cut = False  # for want of time
        self.branches: list[Branch] = []
        self.marks: list[Bifurcation] = []

    @property
    def notes(self) -> list[str]:
        notes, lost = (
            ["cycles of longer periods are not all followed"] * self._is_cut,
            {**self._lost},
        )
        if self._explosions:
            note = "cycles change explosively (as canards), and are not followed past"
            lost[note] = [trail.rows[-1].value for trail in self._explosions]
        for note, values in lost.items():
            places = [*dict.fromkeys(map(figure, sorted(values)))]
            listed = ", ".join(places[:3]) + (" and more" if len(places) > 3 else "")
            notes.append(f"{note} {pretty(self._path.parameter)} = {listed}")
        return notes

    def explore(self, span: float, start: Floats | None = None) -> Iterator[float]:
        """Follows the branches, and yields the share that is done. Runs also begin at `start`."""
        for origin in [*self._context.origins]:
            self._follow_origin(origin)
            yield 0.0
        for k, value in enumerate(self._context.domain.values(floats(_SEEDED)).tolist()):
            self._add_seeds(k, value, span, start)
            share = 0.5 * k / len(_SEEDED)
            yield share
            yield from (share for _ in self._follow_waiting(only_short=True))
        for _ in self._follow_waiting(only_short=False):
            yield min(0.5 + 0.5 * self._path.work / _MOST_WORK, 0.99)

    def _follow_waiting(self, only_short: bool) -> Iterator[None]:
        """Follows the seeds and origins that wait, the shortest first, while there is time."""
        origins, seeds = self._context.origins, self._context.seeds
        while seeds or not all(origin.is_done for origin in origins):
            tasks: list[Origin | Seed] = [*(o for o in origins if not o.is_done), *seeds]
            task = min(tasks, key=_length)
            self._shortest = min(self._shortest, _length(task))
            is_short = _length(task) < _SHORT * self._shortest
            if only_short and not is_short:
                return
            is_due = self._path.work < _MOST_WORK * (_MORE_IF_SHORT if is_short else 1)
            if isinstance(task, Seed):
                seeds.remove(task)
                self._follow_seed(task, is_due)
            elif is_due:
                self._follow_origin(task)
            else:
                task.is_done = self._is_cut = True
            yield

    @quietly
    def _at_hopf(self, mark: Bifurcation) -> Origin | None:
        system, state = self._path.at(mark.value)[0], mark.state
        slopes = steady_zeros(system).linear([state])[1][0]
        roots = np.linalg.eigvals(slopes) if np.isfinite(slopes).all() else np.empty(0)
        if not len(roots := roots[roots.imag > 0]):
            return None
        start = self._path.at_hopf(state, mark.value, roots[abs(roots.real / roots.imag).argmin()])
        period, no_states = start.orbit.period, np.empty((0, system.n))
        return Origin(
            start, Row(mark.value, period, state, state, state[None], no_states, 0 * state)
        )

    @quietly
    def _add_seeds(self, k: int, value: float, span: float, start: Floats | None) -> None:
        """Adds the orbits that are found at the k-th value to those that wait."""
        (system, forcing), equilibria = self._path.at(value), self._context.equilibria_at(value)
        if system.model.depends_on_time and not forcing:
            return
        states = floats([point.state for point in equilibria]).reshape(-1, system.n)
        search = OrbitSearch(system, self._context.domain.window_round(states), span, forcing)
        search.follow_runs(equilibria, 2 if forcing else 1, start, first=2 * k)
        search.add_parents()
        if k < _FULLY_SEEDED and (forcing or not any(t.spans(value) for t in self._trails)):
            search.add_unstable(equilibria)
        for orbit in search.orbits:
            if not (orbit.is_constant and orbit.exponents[0] > _HOPELESS):
                self._context.seeds.append(Seed(orbit, value))

    @quietly
    def _follow_seed(self, seed: Seed, is_due: bool) -> None:
        """Follows a seed both ways, if it is on no known branch and there is time."""
        (orbit, value), row = seed, Row.of(*seed)
        if not self._context.holds(row) or any(t.holds(row, orbit.stability) for t in self._trails):
            return
        if not is_due:
            self._is_cut = True
            return
        renewed = orbit.with_new_nodes()
        if not (start := self._path.at_orbit(renewed if renewed.is_whole else orbit, value)):
            self._lost[LOST].append(value)
            return
        walks = [Walk(self._context, start, row, 0)]
        if not walks[0].is_closed:
            walks.append(Walk(self._context, start._replace(tangent=-start.tangent), row, 0))
        trail = walks[1].trail.joined_to(walks[0].trail) if walks[1:] else walks[0].trail
        self._keep(trail, walks, orbit.is_constant)

    @quietly
    def _follow_origin(self, origin: Origin) -> None:
        if origin.is_done:
            return
        origin.is_done = True
        for sign in (1, -1)[: 1 + origin.is_two_sided]:
            start = origin.start._replace(tangent=sign * origin.start.tangent)
            walk = Walk(self._context, start, origin.row, origin.doublings)
            self._keep(walk.trail, [walk], False)

    def _keep(self, trail: Trail, walks: list[Walk], is_at_rest: bool) -> None:
        """Adds a trail, with all that was found along it, unless it retraces a known one."""
        sample = trail.rows[:: 1 + len(trail.rows) // 8]
        gaps = [min([1.0, *(known.distance(row) for known in self._trails)]) for row in sample]
        if np.quantile(gaps, 0.8) < _RETRACES and len(trail.rows) > 1:
            return
        self._trails.append(trail)
        self.branches += trail.branches(is_at_rest)
        for walk in walks:
            self.marks += walk.marks
            self._context.origins.extend(o for o in walk.origins if o.doublings <= _MOST_DOUBLINGS)
            if walk.explodes:
                self._add_explosion(walk.trail)
            if walk.note:
                self._lost[walk.note].append(walk.trail.rows[-1].value)

    def _add_explosion(self, trail: Trail) -> None:
        """Joins a trail that ends in canards to one that ends in them from the other side."""
        row, unit = trail.rows[-1], self._path.unit_at(trail.rows[-1].value)
        near = [t for t in self._explosions if abs(t.rows[-1].value - row.value) < STEEP * unit]
        if not near:
            self._explosions.append(trail)
            return
        self._explosions.remove(other := near[0])
        between = replace(trail, rows=[other.rows[-1], row], kinds=["undecided"])
        self.branches += between.branches(False)
        if {trail.kinds[-1], other.kinds[-1]} == {"stable", "unstable"}:
            stable = (trail if trail.kinds[-1] == "stable" else other).rows[-1]
            # Both come to the fold from one side, so the one that got further is nearer to it.
            way = np.sign(row.value - trail.rows[-4].value)
            value = max(row.value, other.rows[-1].value, key=lambda value: way * value)
            self.marks.append(stable.mark("cycle-fold", value))


def _length(task: Origin | Seed) -> float:
    """The period of an orbit, in periods of the forcing if there is one."""
    return task.orbit.forcings or task.orbit.period
