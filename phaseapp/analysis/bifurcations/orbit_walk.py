"""Following one branch of periodic orbits to its end, and saying what that end is."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...solve.arrays import Floats, floats
from ...solve.tolerances import NEARBY, SAME_STATE
from ..angles import distinct
from ..cycles.comparing import offset
from ..cycles.continuation import Continuation, Point, Step
from ..cycles.shooting import Orbit, closed
from ..results import Equilibrium, Stability
from .diagram import Bifurcation
from .domain import Domain
from .orbit_changes import LEVEL, Census, Change, changes_in
from .orbit_trail import ON_TRAIL, Row, Trail

LOST = "cycles could not be followed past"
_MOST_WORK = 100_000  # on one branch, as `Continuation.work` counts it
# An orbit is long if it has doubled twice, or takes more than so many periods of the forcing. It is
# followed only until it stops attracting, or else such orbits would fill the plot.
_LONG = 3
_VISIBLE = 1e-3  # of the parameter's scale: no branch is followed from a narrower stretch
_MOST_NEUTRAL = 8  # steps, after which orbits that all have a multiplier 1 are a closed family
_CLEAR = 10  # times its doubt: how far from 1 the multiplier of a newborn orbit must get
_SMALL, _VANISHED = 0.03, 1e-3  # amplitudes: beside a Hopf point, and too small to follow
_BESIDE_HOPF = 0.01  # of the parameter's scale
# A period grows without bound if it has grown by this factor while the parameter stood still: to
# within the first share of its scale, or the second where the branch can be followed no further.
_LONGER, _STILL, _NEARLY_STILL = 1.15, 2e-5, 3e-4
_SAME_SHAPE = 0.02  # of the swing: how far the extremes of such an orbit may move meanwhile
_PASSES = 0.1  # of the swing: how near it comes to a saddle, or to a fold
# Canards take hundreds of steps, and fill no more of the diagram than a vertical line. They show by
# short steps, a multiplier with a large logarithm, and a parameter that hardly moves in four steps.
_CRAWL, _SENSITIVE, STEEP, _EXPLODING = 0.1, 8.0, 3e-4, 4


class Seed(NamedTuple):
    """A periodic orbit at one value of the parameter, from which a branch may be followed."""

    orbit: Orbit
    value: float


@dataclass(eq=False)
class Origin:
    """A point at which a branch is born: a Hopf point, a doubling or a branch point."""

    start: Point
    row: Row
    doublings: int = 0  # and breaks of symmetry, which lead to it
    is_two_sided: bool = False
    is_done: bool = False  # its branch has been followed, from here or from the other end

    @property
    def orbit(self) -> Orbit:
        return self.start.orbit


@dataclass(frozen=True)
class Context:
    """What all the branches of one diagram share."""

    path: Continuation
    domain: Domain
    turns: dict[int, float]  # the period of each angle
    folds: list[Bifurcation]  # of equilibria
    equilibria_at: Callable[[float], list[Equilibrium]]
    origins: list[Origin] = field(default_factory=list)
    seeds: list[Seed] = field(default_factory=list)  # that wait to be followed

    def holds(self, row: Row) -> bool:
        """Whether an orbit is within the domain, whatever its angles."""
        ends = floats([np.append(end, row.value) for end in (row.low, row.high)])
        ends[:, list(self.turns)] = self.domain.low[list(self.turns)]
        return bool(self.domain.contains(ends, SAME_STATE).all())


class Walk:
    """One branch, followed one way from a point until it ends.

    It leaves its `trail`, its `marks`, the `origins` of branches on it, and a `note` if it is lost.
    """

    def __init__(self, context: Context, start: Point, row: Row, doublings: int) -> None:
        self.context, self.doublings, self.first = context, doublings, start
        self.trail = Trail(context.domain, context.turns, [row])
        self.marks: list[Bifurcation] = []
        self.origins: list[Origin] = []
        self.note, self.is_closed, self.explodes = "", False, False
        # Where a branch is born a multiplier is 1, so its stability is known only a little later.
        self._stability: Stability | None = start.orbit.stability if start.iterations else None
        limit = context.path.work + _MOST_WORK
        for step in takewhile(lambda _: context.path.work < limit, context.path.steps(start)):
            if not self._goes_on(step):
                break
        else:
            is_at_edge = self.trail.rows[-1].value in (context.path.low, context.path.high)
            if not (is_at_edge or self._is_endless(_NEARLY_STILL)):
                self.note = LOST
        if self._stability is None:
            self.trail = Trail(context.domain, context.turns, [row])

    def _goes_on(self, step: Step) -> bool:
        """Takes in a step, and says whether the branch goes on after it."""
        orbit, trail = step.end.orbit, self.trail
        row = Row.of(orbit, step.end.value)
        if not self.context.holds(row):
            if self.context.domain.confined.any():
                self.note = "cycles leave the window, and are not followed past"
            return False
        if self._stability is None:
            trail.add(row, "undecided")
            if is_decided := abs(orbit.multipliers - 1).min() > _CLEAR * orbit.variations.doubt:
                self._stability = orbit.stability
                trail.kinds = [orbit.stability] * len(trail.kinds)
            return is_decided or len(trail.kinds) < _MOST_NEUTRAL
        if self._has_met_parent(step, self._stability):
            return False
        for change in changes_in(self.context.path, step):
            trail.add(Row.of(change.point.orbit, change.point.value), self._stability)
            self._add_change(change)
            if self._stability == "stable" and (self.doublings > 1 or orbit.forcings > _LONG):
                return False
            self._stability = change.beyond
        self._stability = orbit.stability
        trail.add(row, self._stability)
        if self._explodes(step):
            return False
        has_ended = self._has_shrunk(step, self._stability) or self._has_died_out(step)
        return not (has_ended or self._has_closed(step) or self._is_endless(_STILL))

    def _add_change(self, change: Change) -> None:
        orbit, value = change.point.orbit, change.point.value
        # Cycles that are born where equilibria fold have a multiplier of 1 there, but no fold.
        reach = NEARBY * self.context.path.unit_at(value)
        is_born = orbit.amplitude < _SMALL and any(
            abs(fold.value - value) < reach for fold in self.context.folds
        )
        if change.type and not is_born:
            self._mark(change.type, value)
        is_doubling = change.type == "period-doubling"
        if (
            change.borders_stable
            and self._is_visible()
            and (is_doubling or change.type == "branch-point")
        ):
            if is_doubling:
                times = np.append(orbit.times[:-1], orbit.times[:-1] + orbit.period)
                orbit = orbit.through(times, 2)
            if orbit.is_whole:
                start, doublings = self.context.path.at_junction(orbit, value), self.doublings + 1
                self.origins.append(Origin(start, Row.of(orbit, value), doublings, not is_doubling))

    def _is_visible(self) -> bool:
        """Whether the last stretch of one stability is wide enough to be seen."""
        kinds, path = self.trail.kinds, self.context.path
        count = len([*takewhile(lambda kind: kind == kinds[-1], reversed(kinds))])
        values = [row.value for row in self.trail.rows[-count - 1 :]]
        is_first = count == len(kinds) and self.first.iterations > 0  # it goes on behind the start
        return is_first or np.ptp(values) > _VISIBLE * path.unit_at(values[0])

    def _mark(self, kind: str, value: float) -> None:
        """Marks a bifurcation on the last orbit."""
        self.marks.append(self.trail.rows[-1].mark(kind, value))

    def _end_at(self, origins: list[Origin], reach: float, stability: Stability) -> bool:
        """Ends the branch at the nearest of some origins, if one is within reach."""
        gaps = [self.trail.distance(origin.row, slice(-1, None)) for origin in origins]
        if not gaps or min(gaps) > reach:
            return False
        origin = origins[int(np.argmin(gaps))]
        origin.is_done = True
        self.trail.add(origin.row, stability)
        return True

    def _has_met_parent(self, step: Step, stability: Stability) -> bool:
        """Whether the branch has come to the one from which it doubles, or breaks a symmetry.

        There it turns back, and a multiplier touches 1 without passing it.
        """
        (a, _, b), path = step, self.context.path
        turns = a.tangent[-1] * b.tangent[-1] < -(LEVEL**2)
        touches = min(abs(p.orbit.multipliers - 1).min(initial=1) for p in (a, b)) < 0.5
        if not (turns and touches and Census.of(a.orbit) == Census.of(b.orbit)):
            return False
        unit = path.unit_at(a.value)
        reach = (step.length * abs(a.tangent[-1]) + NEARBY) * unit
        near = [o for o in self.context.origins if abs(o.row.value - a.value) < reach]
        if not self._end_at(near, 1.0, stability):
            value = float(
                np.clip(a.value + math.copysign(reach, a.tangent[-1]), path.low, path.high)
            )
            if parent := closed(a.orbit.moved(0 * a.orbit.gaps, *path.at(value))):
                self.context.seeds.append(Seed(parent.once_round(), value))
        return True

    def _has_shrunk(self, step: Step, stability: Stability) -> bool:
        """Whether the cycles have shrunk into a Hopf point."""
        orbit, value = step.end.orbit, step.end.value
        if orbit.forcing or not orbit.amplitude < min(_SMALL, step.start.orbit.amplitude):
            return False
        reach = _BESIDE_HOPF * self.context.path.unit_at(value)
        near = [
            origin
            for origin in self.context.origins
            if abs(origin.row.value - value) < reach and origin.start is not self.first
        ]
        return self._end_at(near, 1.0, stability) or orbit.amplitude < _VANISHED

    def _explodes(self, step: Step) -> bool:
        """Whether the cycles are canards, which change shape while the parameter stands still."""
        is_slow = step.length < _CRAWL and abs(step.end.tangent[-1]) < 10 * STEEP
        if not is_slow or abs(step.end.orbit.exponents[:1]).sum() < _SENSITIVE:
            return False
        rows, unit = self.trail.rows[-_EXPLODING:], self.context.path.unit_at(step.end.value)
        is_still = len(rows) == _EXPLODING and np.ptp([r.value for r in rows]) < STEEP * unit
        self.explodes = is_still and not self._has_same_shape(rows[0], rows[-1], _SAME_SHAPE / 4)
        return self.explodes

    def _has_same_shape(self, a: Row, b: Row, share: float) -> bool:
        moves = np.maximum(abs(a.low - b.low), abs(a.high - b.high))
        return bool(
            (moves <= share * (b.high - b.low + NEARBY * self.context.domain.unit[:-1])).all()
        )

    def _has_died_out(self, step: Step) -> bool:
        """Whether a population has all but gone, so that the branch joins the one without it."""
        peaks = floats([np.maximum(abs(row.low), abs(row.high)) for row in self.trail.rows])
        is_rare = (peaks[-1] < NEARBY * peaks.max(axis=0)) & step.end.orbit.coordinates.is_log
        return bool(is_rare.any() and abs(step.end.tangent[-1]) < 10 * LEVEL)

    def _has_closed(self, step: Step) -> bool:
        """Whether the branch has come round to the orbit with which it began."""
        first, (before, last) = self.trail.rows[0], self.trail.rows[-2:]
        way = self.first.tangent[-1]
        passes = (before.value - first.value) * way < 0 <= (last.value - first.value) * way
        self.is_closed = passes and self.trail.distance(first, slice(-2, None)) < ON_TRAIL
        if self.is_closed:
            self.trail.rows[-1] = first
        return self.is_closed

    def _is_endless(self, stillness: float) -> bool:
        """Whether the period grows without bound, at a loop or a fold. That is then marked."""
        rows, context = self.trail.rows, self.context
        last, unit = rows[-1], context.path.unit_at(rows[-1].value)
        shorter = [k for k, row in enumerate(rows) if _LONGER * row.period < last.period]
        if not shorter or np.ptp([row.value for row in rows[shorter[-1] :]]) > stillness * unit:
            return False
        before = rows[shorter[-1]]
        if not self._has_same_shape(before, last, _SAME_SHAPE):
            return False  # a canard, which grows while the parameter stands still

        def gap(state: Floats, row: Row) -> float:
            return offset(context.path.system, state, row.states)

        for fold in context.folds:
            if (
                abs(fold.value - last.value) < 10 * stillness * unit
                and gap(fold.state, last) < _PASSES
            ):
                self._mark("infinite-period", fold.value)
                return True
        saddles = [
            point.state
            for point in context.equilibria_at(last.value)
            if point.type == "saddle"
            and gap(point.state, last)
            < min(_PASSES, max(SAME_STATE, 0.9 * gap(point.state, before)))
        ]
        if count := len(
            distinct(saddles, context.turns, context.domain.unit[:-1]) if saddles else ()
        ):
            self._mark("homoclinic" if count == 1 else "heteroclinic", last.value)
        return count > 0
