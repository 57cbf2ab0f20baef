"""Periodic orbits of flows by multiple shooting, with their Floquet multipliers.

An orbit is a ring of segments, each run from a node. Newton's method moves the nodes until every
segment ends on the next node. Without forcing, the duration of each segment is an unknown too, so
that the sharp turns of a stiff cycle can move freely in time.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...solve.arrays import Complexes, Flags, Floats, quietly
from ...solve.periodicity import angles
from ...solve.runs import Outcome, Run
from ...solve.segments import Segments, solve_segments
from ...solve.system import System
from ..results import Cycle, Nodes, Stability
from .coordinates import Coordinates
from .products import grouped_products, running_products
from .variations import Variations, variations

# A stiff orbit takes thousands of steps, so along a branch it gets a looser tolerance.
_RTOL, _LOOSEST, _FEW_STEPS, _MANY_STEPS = 1e-9, 1e-7, 150, 600
_LEAST_STEPS = 24  # in a period, so that the steps also resolve the disturbances of a tiny cycle
_MOST_STEPS = 40_000
# An orbit has two nodes, and one more for each factor of 20 by which disturbances grow along it.
_LEAST_NODES, _GROWTH, _MOST_NODES = 2, 3.0, 60
_CALM = 0.1  # of a segment: how long the flow should be slow on both sides of a node
# Newton's steps, in the units of the coordinates: the longest, one that needs no other, and one
# that will do if the solver's error keeps it from shrinking.
_REACH, CONVERGED, _AT_NOISE = 0.4, 1e-7, 2e-5
_STEP_IN_AMPLITUDE = 1e-3  # a step beyond this share of the amplitude may be shrinking it to 0
_FORCED_STEP_IN_AMPLITUDE = 0.03  # the same with forcing, under which a tiny orbit can be real
_SINGULAR = 1e-8  # a direction this flat runs along a family of closed orbits, and is left alone
_COLLAPSED = 0.03  # of its first amplitude: an orbit that has shrunk so far is an equilibrium
_TOO_COARSE = 30  # times an orbit's own units: in those of so large a guess, anything seems closed
_RETURNS = 1e-4  # of the amplitude: an orbit that is back this near has gone round already
_LEAST_SIZE = 1e-298  # just above that at which the solver holds a population that falls further
_FEW_POINTS, _MANY_POINTS = 600, 5000  # of the polygon that stands for an orbit
_CONSTANT = 1e-7  # an amplitude that is only the solver's error
_UNRESOLVED = 1e-12  # of the monodromy matrix: a smaller multiplier is lost in its rounding


@dataclass(frozen=True, eq=False)
class Orbit:
    """A ring of segments that closes, or is meant to. Its first node is at time 0."""

    system: System
    nodes: Floats
    times: Floats  # of the nodes, and then the period
    shift: Floats  # the whole turns that angles gain in a period
    forcing: float = 0.0  # the period of the forcing, of which the orbit's is a multiple
    chosen: Coordinates | None = None  # if not those that suit its own run
    like: System | None = None  # as in `solve_segments`
    budget: int = _MOST_STEPS
    rtol: float = _RTOL

    @property
    def period(self) -> float:
        return float(self.times[-1])

    @property
    def forcings(self) -> int:
        """How many periods of the forcing the orbit takes, or 0 without forcing."""
        return round(self.period / self.forcing) if self.forcing else 0

    @cached_property
    def segments(self) -> Segments:
        return solve_segments(
            self.system,
            self.nodes,
            self.times,
            self.forcing,
            rtol=self.rtol,
            budget=self.budget,
            longest=self.period / _LEAST_STEPS,
            like=self.like,
        )

    @property
    def run(self) -> Run:
        return self.segments.run

    @property
    def is_whole(self) -> bool:
        """Whether every segment could be solved to its end."""
        if self.segments.outcome is not Outcome.FINISHED:
            return False
        has_underflowed = (abs(self.segments.ends) < _LEAST_SIZE) & self.coordinates.is_log
        return bool(np.isfinite(self.gaps).all() and not has_underflowed.any())

    @cached_property
    def coordinates(self) -> Coordinates:
        return self.chosen or Coordinates.along(self.system, self.run.y)

    @cached_property
    def amplitude(self) -> float:
        return self.coordinates.amplitude(self.run.y)

    @property
    def is_constant(self) -> bool:
        """Whether the orbit is a state of rest, as a forced system can have too."""
        return self.amplitude < _CONSTANT

    @cached_property
    def gaps(self) -> Floats:
        """The residuals: from each segment's end to the next node, then a 0 for each duration."""
        targets = np.vstack([self.nodes[1:], self.nodes[0] + self.shift])
        gaps = self.coordinates.of(self.segments.ends) - self.coordinates.of(targets)
        return np.append(gaps, np.zeros(0 if self.forcing else len(gaps)))

    @cached_property
    def variations(self) -> Variations:
        return variations(self.system, self.segments, self.coordinates, self.forcing)

    @cached_property
    def weights(self) -> Floats:
        """The weight of each unknown's square in a length, whatever the number of nodes."""
        m = len(self.nodes)
        return np.append(np.full(self.nodes.size, 1 / m), np.full(0 if self.forcing else m, m))

    @cached_property
    def jacobian(self) -> Floats:
        """The derivative of `gaps` by the coordinates of the nodes, and the durations in periods.

        A node can slide along the orbit at no cost. The last rows forbid that: they keep a step at
        right angles to each such slide.
        """
        (m, n), found = self.nodes.shape, self.variations
        own, following = np.arange(m), np.roll(np.arange(m), -1)
        carried = grouped_products(found.matrices, found.firsts)
        carried[:, self.coordinates.is_absent] = 0
        by_nodes = np.zeros((m, n, m, n))
        by_nodes[own, :, own] = carried
        by_nodes[own, :, following] -= np.eye(n)
        if self.forcing:
            return by_nodes.reshape(m * n, -1)
        velocities = found.velocities[found.firsts[1:] - 1] * self.period
        by_durations, slides = np.zeros((m, n, m)), np.zeros((m, m, n))
        by_durations[own, :, own], slides[own, following] = velocities, velocities / m
        rows = np.hstack([slides.reshape(m, -1), m * (np.eye(m) - np.eye(m)[following])])
        rows /= np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300
        top = np.hstack([by_nodes.reshape(m * n, -1), by_durations.reshape(m * n, -1)])
        return np.vstack([top, rows])

    def moved(self, step: Floats, system: System | None = None, forcing: float = 0.0) -> "Orbit":
        """The orbit after a step in its unknowns, and perhaps in another system and forcing."""
        size, forcing = self.nodes.size, forcing or self.forcing
        if self.forcing:
            times = self.times * (self.forcings * forcing / self.period)
        else:
            durations = np.diff(self.times)
            durations = np.maximum(durations + step[size:] * self.period, durations / 5)
            times = np.append(0.0, np.cumsum(durations))
        nodes = self.coordinates.moved(self.nodes, step[:size].reshape(self.nodes.shape))
        budget = min(_MOST_STEPS, 4 * len(self.segments.record[0]) + 1000)
        like, system = self.like or self.system, system or self.system
        fixed = self.coordinates, like, budget, self.rtol
        return Orbit(system, nodes, times, self.shift, forcing, *fixed)

    def has_converged(self, step: float, step_before: float, enough: float = CONVERGED) -> bool:
        """Whether Newton's method is done, by the sizes of its next step and of the one before."""
        is_small = step < enough or step_before / 4 < step < max(_AT_NOISE, 1e3 * self.rtol)
        if self.forcing:
            is_firm = self.is_constant or step < _FORCED_STEP_IN_AMPLITUDE * self.amplitude
        else:
            is_firm = step < _STEP_IN_AMPLITUDE * self.amplitude
        return is_small and is_firm and abs(self.gaps).max() < 10 * max(enough, 10 * self.rtol)

    @cached_property
    def _growth(self) -> tuple[Floats, Floats]:
        """The running products of the variations, across the flow if there is no forcing.

        That takes out the multiplier 1 of a slide along the orbit, exactly.
        """
        matrices, velocities = self.variations.matrices, self.variations.velocities
        if not self.forcing:
            ways = velocities / (np.linalg.norm(velocities, axis=1, keepdims=True) + 1e-300)
            across = np.eye(self.system.n) - ways[:, :, None] * ways[:, None]
            matrices = across @ matrices
            matrices[0] = matrices[0] @ across[-1]
        return running_products(np.nan_to_num(matrices, posinf=0, neginf=0))

    @cached_property
    def multipliers(self) -> Complexes:
        """The Floquet multipliers, largest first, without the 1 that every free cycle has."""
        products, exponents = self._growth
        values = np.linalg.eigvals(products[-1]).astype(complex)
        values = values[np.argsort(-abs(values))][: self.system.n - (not self.forcing)]
        values[abs(values) < _UNRESOLVED] = 0
        return np.asarray(values * math.exp(min(exponents[-1], 690)))

    @property
    def exponents(self) -> Floats:
        """The logarithm of each multiplier's modulus."""
        return np.asarray(np.log(abs(self.multipliers) + 1e-300))

    @property
    def stability(self) -> Stability:
        """The stability by the multipliers. It is neutral if the largest is on the unit circle."""
        largest = self.exponents.max(initial=-math.inf)
        if abs(largest) <= self.variations.doubt:
            return "neutral"
        return "stable" if largest < 0 else "unstable"

    @property
    def is_isolated(self) -> bool:
        """Whether no multiplier is 1, as one is in a family of closed orbits."""
        return bool((abs(self.multipliers - 1) > self.variations.doubt).all())

    def states_at(self, times: Floats) -> Floats:
        """The states at any times, as the orbit goes round and round."""
        laps, rest = np.divmod(times, self.period)
        return np.asarray(self.run.at(rest) + laps[:, None] * self.shift)

    def through(self, times: Floats, laps: float = 1.0) -> "Orbit":
        """The orbit gone round `laps` times, or a share of one, with nodes at these times."""
        nodes = self.states_at(times)
        for i, turn in angles(self.system).items():  # or else tolerances would loosen as it grows
            nodes[:, i] -= turn * round(nodes[:, i].mean() / turn)
        times = np.append(times - times[0], laps * self.period)
        return Orbit(self.system, nodes, times, laps * self.shift, self.forcing, rtol=self.rtol)

    @cached_property
    def _need(self) -> Floats:
        """How many nodes the orbit needs up to the end of each piece, for growth and for time."""
        exponents = self._growth[1]
        gains = np.cumsum(np.maximum(np.diff(exponents, prepend=exponents[0]), 0))
        return np.asarray(gains / _GROWTH + _LEAST_NODES * self.variations.times / self.period)

    @property
    def nodes_needed(self) -> int:
        return min(_MOST_NODES, round(self._need[-1]))

    def with_new_nodes(self) -> "Orbit":
        """The orbit with as many nodes as its instability needs, each where the flow is slow.

        There it matters least if a segment ends a little early or late.
        """
        ends, period = self.variations.times, self.period
        speeds = np.linalg.norm(self.variations.velocities, axis=1)
        gone = np.cumsum(speeds * np.diff(ends, prepend=0))
        laps = (
            np.r_[ends - period, ends, ends + period],
            np.r_[gone - gone[-1], gone, gone + gone[-1]],
        )
        # The last piece is left out, since it ends where the first begins.
        ends, reach = ends[:-1], _CALM * period / self.nodes_needed
        haste = np.interp(ends + reach, *laps) - np.interp(ends - reach, *laps)
        stretch, share = np.divmod(self._need[:-1] / self._need[-1] * self.nodes_needed, 1)
        order = np.lexsort((haste, abs(share - 0.5) > 0.3, stretch))  # not beside the next node
        times = ends[order[np.unique(stretch[order], return_index=True)[1]]]
        steps = len(self.run.t) / max(self.forcings, 1)
        rtol = self.rtol * (10 if steps > _MANY_STEPS else 0.1 if steps < _FEW_STEPS else 1)
        orbit = self.through(np.append(0.0, times[1:]) if self.forcing else times)
        return replace(orbit, rtol=min(max(rtol, _RTOL), _LOOSEST))

    @quietly
    def once_round(self) -> "Orbit":
        """The orbit over its least period, in case it goes round several times."""
        turns = self.shift[self.shift != 0] / self.coordinates.base[self.shift != 0]
        for laps in (2, 3, 5, 7):
            if self.forcings % laps or (np.round(turns) % laps).any():
                continue
            states = self.states_at(np.array([0, self.period / laps]))
            states[1] -= self.shift / laps
            if self.coordinates.amplitude(states) < _RETURNS * self.amplitude + _CONSTANT:
                times = self.times[self.times < 0.99 * self.period / laps]
                shorter = closed(self.through(times, 1 / laps))
                return shorter.once_round() if shorter else self
        return self

    @cached_property
    def cycle(self) -> Cycle:
        """The orbit as a result."""
        run = self.run
        steps = len(run.t) - 1
        each = max(min(8, math.ceil(_MANY_POINTS / steps)), math.ceil(_FEW_POINTS / steps))
        points = run.at(np.interp(np.arange(steps * each + 1) / each, range(steps + 1), run.t))
        points[-1] = points[0] + self.shift
        # The collocation damps a stiff direction to almost nothing, but not by the exact factor.
        values = np.where(abs(self.multipliers) < _UNRESOLVED, 0, self.multipliers)
        values = np.where(abs(values.imag) < _UNRESOLVED * abs(values), values.real, values)
        largest = float(abs(values[0])) if len(values) else None
        shift = self.shift if self.shift.any() else None
        nodes = Nodes(self.nodes, self.times, self.shift, self.forcings)
        solved = tuple(values.tolist()), shift, nodes
        return Cycle(self.period, largest, self.stability, points, run, *solved)


@quietly
def closed(guess: Orbit, tries: int = 12) -> Orbit | None:
    """The periodic orbit that Newton's method reaches from a guess, or None."""
    if not guess.is_whole:
        return None
    orbit, before, least, setbacks = guess, math.inf, math.inf, 0
    for _ in range(tries):
        gap = abs(orbit.gaps).max()
        setbacks, least = setbacks + (gap > least), min(least, gap)
        has_collapsed = not orbit.forcing and orbit.amplitude <= _COLLAPSED * guess.amplitude
        if setbacks > 2 or has_collapsed or not np.isfinite(orbit.jacobian).all():
            return None
        rows = np.maximum(abs(orbit.jacobian).max(axis=1), 1)
        step = np.linalg.lstsq(orbit.jacobian / rows[:, None], -orbit.gaps / rows, _SINGULAR)[0]
        size = float(abs(step).max())
        if orbit.has_converged(size, before):
            own = Coordinates.along(orbit.system, orbit.run.y)
            if (orbit.coordinates.unit > _TOO_COARSE * own.unit)[~own.is_log].any():
                return closed(replace(orbit, chosen=None), tries)
            return None if orbit.is_constant and not orbit.forcing else orbit
        step *= _REACH / max(size, _REACH)
        trials = (orbit.moved(step * share) for share in (1, 0.25))
        if (moved := next((trial for trial in trials if trial.is_whole), None)) is None:
            return None
        orbit, before = moved, size
    return None


def without(orbit: Orbit, absent: Flags) -> Orbit:
    """A guess at the orbit that is left when some variables have died out."""
    return replace(orbit, nodes=np.where(absent, 0.0, orbit.nodes), chosen=None)
