"""Guesses at periodic orbits, from the times at which a run comes back to where it has been."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...solve.arrays import Floats
from ...solve.periodicity import angles
from ...solve.runs import Run
from ...solve.system import System
from ...solve.tolerances import SAME_CURVE, SAME_STATE
from ..results import Cycle
from .comparing import forced_offset, offset
from .coordinates import Coordinates
from .shooting import Orbit, closed, without

MOST_LAPS = 16
_MOST_SAMPLES = 24_000
_LEVEL = 0.618  # of a swing: off its middle, on which a symmetric orbit may linger
_APPRECIABLE = 0.02  # of the widest swing: a variable that swings less is not used for a section
_FADED = 1e-9  # of the scale: a variable that stays below this, and is falling, is dying out
_DYING_DOWN = 0.5  # a swing that has fallen to this share is still shrinking, as round a focus
_MOST_TURNS = 40  # in one orbit; more show that the run's steps have leapt over laps
_TRIES = 9  # steps of Newton's method
_NEARLY = 0.15  # of the swing: a return from which Newton's method may well succeed
_NODES_IN_LAP = 4  # for an orbit that may be unstable
_ON_TIME = 0.01  # relative: how well the laps of a run beside a cycle match its period
_SAME_DURATION = 0.15  # relative: two close returns that are probably to one orbit


def longest_step(system: System, state: Floats) -> float:
    """The longest step with which a run from a state shows each turn of its angles.

    Where angles grow at a steady rate, the solver would otherwise leap over many turns at once.
    """
    if not (turns := angles(system)):
        return math.inf
    speeds = abs(system.rates([state])[0])
    fastest = max(float(speeds[i]) / turn for i, turn in turns.items())
    return 0.5 / fastest if 0 < fastest < math.inf else math.inf


class Returns:
    """The later part of a run, seen once in each lap.

    With forcing, a lap is one of its periods. Otherwise laps are counted where one variable rises
    through a level, and that is the variable which does so least often.
    """

    def __init__(self, system: System, run: Run, forcing: float = 0.0) -> None:
        self.system, self.run, self.forcing = system, run, forcing
        self._turns = angles(system)
        steps = run.t[len(run.t) // 3 :]
        count = min(4 * len(steps), _MOST_SAMPLES)
        times = np.interp(np.linspace(0, len(steps) - 1, count), range(len(steps)), steps)
        states = run.at(times)
        earlier, later = (abs(half).max(axis=0, initial=0) for half in np.array_split(states, 2))
        self._faded = (later < _FADED * system.scale) & (later <= 0.9 * earlier + 1e-290)
        self.coordinates = Coordinates.along(system, states)
        self._falling = self.coordinates.is_log & (later < 0.5 * earlier)
        features = self._features(states)
        swings = np.ptp(features[len(features) // 2 :], axis=0)
        early = np.ptp(features[: len(features) // 2], axis=0).max()
        self._dies_down = not forcing and swings.max() < _DYING_DOWN * early
        self._sizes = np.maximum(swings, _APPRECIABLE * swings.max()) + SAME_STATE
        if forcing:
            first, last = math.ceil(steps[0] / forcing), math.floor(steps[-1] / forcing + 1e-9)
            self.times = forcing * np.arange(first, last + 1.0)
        else:
            self.times = self._crossings(times, features, swings)
        self._marks = self._features(run.at(self.times)) / self._sizes

    def _features(self, states: Floats) -> Floats:
        """What is compared: the coordinates that are not dying out, with angles on a circle."""
        found = self.coordinates.of(states) * self.coordinates.unit / self.coordinates.base
        found[:, self._faded] = 0
        phases = 2 * math.pi * found[:, list(self._turns)]
        found[:, list(self._turns)] = np.sin(phases) / 2
        return np.hstack([found, np.cos(phases) / 2])

    def _crossings(self, times: Floats, features: Floats, swings: Floats) -> Floats:
        levels = features[len(features) // 2 :].min(axis=0) + _LEVEL * swings
        rises = (features[:-1] < levels) & (features[1:] >= levels)
        counts = rises.sum(axis=0)
        is_usable = (counts > 2) & (swings > max(_APPRECIABLE * swings.max(), SAME_STATE))
        if not is_usable.any():
            return np.empty(0)
        i = int(np.where(is_usable, counts, math.inf).argmin())
        k = np.flatnonzero(rises[:, i])
        low, high, below, above = times[k], times[k + 1], features[k, i], features[k + 1, i]
        for _ in range(3):  # by false position
            middle = low + (high - low) * (levels[i] - below) / (above - below + 1e-300)
            found = self._features(self.run.at(middle))[:, i]
            is_below = found < levels[i]
            low, below = np.where(is_below, middle, low), np.where(is_below, found, below)
            high, above = np.where(is_below, high, middle), np.where(is_below, above, found)
        return np.asarray(middle)

    def gaps(self, laps: int) -> Floats:
        """How far the run is from where it was so many laps before, as shares of its swing."""
        return np.asarray(abs(self._marks[laps:] - self._marks[:-laps]).max(axis=1))

    def guess(self, first: int, laps: int, count: int = 1) -> Orbit:
        """The stretch of so many laps from the lap `first`, as an orbit with `count` nodes."""
        begin, end = self.times[[first, first + laps]]
        before, after = self.run.at([begin, end])
        shift = np.zeros(self.system.n)
        for i, turn in self._turns.items():
            shift[i] = turn * round((after[i] - before[i]) / turn)
        period = laps * self.forcing or end - begin
        if not self.forcing and count == 1:  # where the flow is slow, an error in time is harmless
            k = np.flatnonzero((self.run.t >= begin - period) & (self.run.t <= begin))
            moves = abs(np.diff(self._features(self.run.y[k]), axis=0)).max(axis=1, initial=0)
            begin = (
                self.run.t[k[(moves / np.diff(self.run.t[k])).argmin()]] if len(k) > 1 else begin
            )
        times = np.linspace(0, period, count + 1)
        nodes = self.run.at(begin + times[:-1])
        for i, turn in self._turns.items():
            nodes[:, i] -= turn * round(nodes[:, i].mean() / turn)
        return without(Orbit(self.system, nodes, times, shift, self.forcing), self._faded)

    def last_repeats(self, closeness: float) -> Iterator[int]:
        """The numbers of laps after which the end of the run nearly repeats, each nearer."""
        most = min(MOST_LAPS, max(1, len(self.times) // 2 - 1))
        for laps in range(1, most + 1) if len(self.times) > 2 and not self._dies_down else ():
            # A chaotic run comes back by chance, but seldom twice running.
            if (gap := self.gaps(laps)[-laps - 2 :].max()) < closeness:
                closeness = gap / 3 if gap > SAME_STATE else 0.0
                yield laps

    def cycle_reached(self, laps: int, cycles: Sequence[Cycle]) -> Cycle | None:
        """The one of some cycles on which the last laps of the run lie, or None."""
        duration, state = self.times[-1] - self.times[-1 - laps], self.run.at(self.times[-1])[0]
        for cycle in cycles:
            rounds = duration / cycle.period
            if (
                abs(rounds - round(rounds)) < _ON_TIME * rounds
                and self.offset(state, cycle) < SAME_CURVE
            ):
                return cycle
        return None

    def offset(self, state: Floats, cycle: Cycle) -> float:
        """The distance from a cycle of a state at the end of a lap, as a share of its swing."""
        if self.forcing:
            return forced_offset(self.system, state, cycle, self.forcing)
        return offset(self.system, state, cycle.points)

    def last_orbit(self, laps: int) -> Orbit | None:
        """The periodic orbit beside the last laps of the run, or None."""
        guess = self.guess(len(self.times) - 1 - laps, laps, 1 if laps < 3 else laps)
        if not self.forcing and any(
            abs(guess.shift[i]) > _MOST_TURNS * turn for i, turn in self._turns.items()
        ):
            return None
        orbit = closed(guess, _TRIES)
        if orbit is None and self._falling.any():
            orbit = closed(without(guess, self._falling))
        return orbit and orbit.once_round()

    def close_returns(self, most_laps: int) -> Iterator[Orbit]:
        """Guesses at the unstable orbits that a wandering run comes near, the shortest first."""
        halfway = self._features(self.run.at((self.times[1:] + self.times[:-1]) / 2)) / self._sizes
        # Beside a focus every lap nearly closes, though not for its own small size.
        widths = abs(halfway - self._marks[1:]).max(axis=1) + SAME_STATE
        found: dict[float, tuple[int, int]] = {}  # the first lap and their number, by duration
        for laps in range(1, min(most_laps, len(self.times) - 1) + 1):
            gaps = self.gaps(laps) / (1 if self.forcing else widths[laps - 1 :])
            for k in np.argsort(gaps)[: np.count_nonzero(gaps < _NEARLY)].tolist():
                duration = self.times[k + laps] - self.times[k]
                if all(abs(duration / other - 1) > _SAME_DURATION for other in found):
                    found[duration] = k, laps
        for _, (k, laps) in sorted(found.items()):
            yield self.guess(k, laps, _NODES_IN_LAP * laps)
